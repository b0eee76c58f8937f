"""Which paper, inks and order are chosen, and the mapping that keeps chroma."""

import json
from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest
import skimage.data

from inkd.colour.lab import xyz_to_lab
from inkd.separation.ink_library import is_white
from inkd.separation.plates import gamut_map
from inkd.separation.quantize import Palette
from inkd.separation.search import Choices, search
from inkd.separation.selection import Selection
from inkd.separation.squeeze import Style
from support.files.pictures import LIBRARY, PROCESS, as_xyz, portrait, press_of


@pytest.fixture(scope="module")
def coffee():
    return Palette.of(as_xyz(skimage.data.coffee()[::4, ::4] / 255))


def best(palette, count, library=LIBRARY, objective="balanced"):
    selection = Selection(library, count, (), palette, Style(), objective, pilot=LIBRARY.whitest)
    return selection.best_first("auto", 0, lambda _: None)[0]


@pytest.mark.slow
def test_four_inks_keep_the_coffees_cup_white(coffee):
    chosen, lightest = best(coffee, 4), coffee.lab[:, 0] > 85
    tint = xyz_to_lab(chosen.mapping(coffee.colours[:, lightest]).T) - coffee.lab[lightest]
    assert is_white(chosen.press.paper) and np.abs(tint[:, 1:]).mean() < 4


def test_one_ink_keeps_its_black_dark_unless_the_objective_is_the_published_one(coffee):
    darkest = coffee.colours[:, [coffee.lab[:, 0].argmin()]]
    balanced, published = (best(coffee, 1, objective=objective) for objective in ("balanced", "published"))
    lightness = [xyz_to_lab(choice.mapping(darkest).T)[0, 0] for choice in (balanced, published)]
    assert lightness[0] < 20 and lightness[1] > 45 and published.error < balanced.error


@pytest.mark.slow
@pytest.mark.parametrize("count", [1, 2, 3])
def test_a_choice_among_all_papers_is_the_best_of_those_among_fewer(coffee, count):
    library = replace(LIBRARY, papers=LIBRARY.papers[::3], inks=LIBRARY.inks[: {2: 8}.get(count, 11)])
    alone = [best(coffee, count, replace(library, papers=(paper,))).cost for paper in library.papers]
    assert best(coffee, count, library).cost == min(alone)


def test_the_chroma_mapping_prints_yellow_leaves_greys_and_turns_no_gradient_back():
    pure = np.array([[1, 1, 0], [0, 1, 0], [0, 1, 1], [0, 0, 1], [1, 0, 0], [0.5, 0.5, 0.5]])
    steps = np.linspace(0, 1, 51)[:, None]
    ramps = as_xyz(np.array([np.vstack([steps * colour, colour + steps[1:] * (1 - colour)]) for colour in pure]))
    colours = ramps.reshape(3, -1)
    faithful, vivid = (
        xyz_to_lab(gamut_map(press_of(PROCESS), colours, Style(keeps_chroma=keeps))(colours).T).reshape(6, -1, 3)
        for keeps in (False, True)
    )
    assert faithful[0, 50, 2] < 22 and vivid[0, 50, 2] > 55
    assert np.abs(vivid[5] - faithful[5]).max() < 1
    # Past the deepest shadows, where blue turns back under either mapping.
    lightness = vivid[:, 10:, 0]
    assert (np.maximum.accumulate(lightness, axis=1) - lightness).max() < 0.2


@pytest.mark.parametrize("method", ["exhaustive", "genetic", "annealing"])
def test_a_search_takes_one_ink_of_each_group(method):
    lab = np.random.default_rng(0).uniform(0, 100, (22, 3))
    choices = Choices(lab[:2], lab[2:], 4, (frozenset({10, 11, 12}), frozenset({17, 19})))
    tried = search(choices, lambda choice: 1.0 + choice[0] + sum(choice[1]), method, 0, lambda _: None)
    allowed = [inks for inks in combinations(range(20), 4) if {10, 11, 12} & {*inks} and {17, 19} & {*inks}]
    assert choices.size == 2 * len(allowed) and {inks for _, inks in tried} <= set(allowed)
    assert next(iter(tried)) == (0, (0, 1, 10, 17))


def test_the_order_is_darkest_first_or_given_or_searched(inkd, tmp_path):
    portrait(48).save(tmp_path / "a.png")
    found = {}
    for order in ("darkest", "given", "search"):
        flags = ("--use", "yellow,warm-red,black", "--paper", "white", "--variation", "H", "--order", order)
        flags += ("--mapping", "cubic")
        assert inkd("separate", tmp_path / "a.png", *flags, "-o", tmp_path / order)[0] == 0
        found[order] = json.loads((tmp_path / order / "separation.json").read_text())["candidates"][0]
    assert found["given"]["inks"] == found["darkest"]["inks"][::-1] == ["Yellow", "Warm Red", "Black"]
    costs = {order: choice["error"] + choice["faults"] for order, choice in found.items()}
    assert costs["search"] < costs["darkest"] != costs["given"]


def test_the_page_names_the_chroma_mapping(inkd, tmp_path):
    portrait(12).save(tmp_path / "a.png")
    flags = ("--use", "yellow,warm-red,black", "--paper", "luna-matte", "--mapping", "chroma")
    assert inkd("separate", tmp_path / "a.png", *flags, "-o", tmp_path / "out")[0] == 0
    assert "<b>chroma</b>" in (tmp_path / "out/index.html").read_text()

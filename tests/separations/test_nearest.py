"""The usual mapping, which gives up some hue to keep colour."""

from itertools import permutations

import numpy as np
import pytest
import skimage.data
from PIL import Image

from inkd.colour.lab import xyz_to_lab
from inkd.separation.folder import read_plates
from inkd.separation.plates import gamut_map, separate
from inkd.separation.press import Press
from inkd.separation.quantize import Palette
from inkd.separation.selection import Selection
from inkd.separation.soft_proof import differences, proof
from inkd.separation.squeeze import Style
from support.files.pictures import LIBRARY, PROCESS, as_xyz, gradients, press_of

USUAL, CHROMA = Style.named("nearest", 0.3), Style.named("chroma", 0.3)
WHITE = "Centura Plus Dull"


def reduced(pixels):
    (image := Image.fromarray(pixels)).thumbnail((200, 200))
    return image


@pytest.fixture(scope="module")
def astronaut():
    return as_xyz(np.asarray(reduced(skimage.data.astronaut())) / 255)


def printed(press, picture, style=USUAL):
    preview, plates = separate(press, gamut_map(press, Palette.of(picture).sample, style), picture)
    return preview, plates, proof(press, plates)


def chroma_of(colours):
    return np.hypot(*xyz_to_lab(colours.T).T[1:])


def test_yellow_beside_black_and_orange_leaves_the_suit_orange(astronaut):
    suit = np.s_[:, 130:150, 30:50]
    errors, chromas = {}, {}
    for name, inks, style in (("two", "", USUAL), ("three", ",Yellow", USUAL), ("published", ",Yellow", Style())):
        preview, _, found = printed(press_of(f"Black,Orange 021{inks}", paper=WHITE), astronaut, style)
        assert differences(preview, found).mean() < 0.2
        errors[name], chromas[name] = differences(astronaut, found).mean(), chroma_of(found[suit]).mean()
    assert errors["three"] < errors["two"] < 11 and errors["published"] > 19
    assert chromas["three"] > 0.85 * chroma_of(astronaut[suit]).mean() > 3 * chromas["published"]


@pytest.mark.parametrize("seed", range(12))
def test_an_added_ink_never_raises_the_error(astronaut, seed):
    random, palette = np.random.default_rng(seed), Palette.of(astronaut, 200)
    paper, order = LIBRARY.papers[random.integers(len(LIBRARY.papers))], random.permutation(len(LIBRARY.inks))
    selection = Selection(LIBRARY, 1, (), palette, USUAL)
    presses = (Press(paper, [LIBRARY.inks[i] for i in sorted(order[:count])], 3.0) for count in range(1, 6))
    assert np.diff([selection._real(press).error for press in presses]).max() <= 0.3


@pytest.mark.parametrize(
    ("paper", "fewer", "more"),
    [
        ("Productolith Dull", "Orange 021,Yellow 012", "Orange 021,Yellow 012,Yellow"),
        ("Aqua Exact", "Yellow 012", "Green,Yellow 012"),
    ],
)
def test_nor_does_one_that_moves_every_tone(paper, fewer, more):
    palette = Palette.of(as_xyz(np.asarray(reduced(skimage.data.coffee())) / 255))
    selection = Selection(LIBRARY, 1, (), palette, USUAL)
    before, after = (selection._real(press_of(inks, paper=paper)).error for inks in (fewer, more))
    assert after < before + 0.3


@pytest.mark.slow
def test_with_a_free_choice_three_inks_do_better_than_two(astronaut):
    palette = Palette.of(astronaut)
    two, three = (
        Selection(LIBRARY, count, (), palette, USUAL, "balanced").best_first("auto", 0, lambda _: None)[0]
        for count in (2, 3)
    )
    assert three.error < two.error - 1 and three.cost < two.cost


def test_keeping_chroma_never_gives_a_pure_colour_less_than_the_usual_mapping():
    colours = np.hstack([gradients(61)["bright hues"][:, 0], as_xyz(np.array([[[0, 0, 1], [1, 0, 1.0]]]))[:, 0]])
    press = press_of(PROCESS, paper=WHITE)
    usual, strong = (chroma_of(gamut_map(press, colours, style)(colours)) for style in (USUAL, CHROMA))
    assert (strong > usual - 0.5).all() and strong.mean() > usual.mean() + 3
    assert strong[-2] >= 40 and strong[-1] >= 54


@pytest.mark.parametrize("inks", [PROCESS, "Black,Orange 021", "Black,Orange 021,Yellow"])
@pytest.mark.parametrize("paper", [WHITE, "Peach Exact"])
def test_white_is_bare_paper_and_gradients_have_no_jump(inks, paper):
    press = press_of(inks, paper=paper)
    for name, picture in gradients(4000).items():
        _, plates, found = printed(press, picture)
        assert np.abs(np.diff(plates)).max() < 0.02, name
        if name == "black to white":
            assert plates[..., -1].max() < 0.002 and np.diff(found[1, 0]).min() > -1e-4


def test_two_inks_that_are_alike_do_not_follow_the_pictures_noise():
    noisy = as_xyz(np.clip(0.4 + np.random.default_rng(0).normal(0, 0.01, (30, 30, 3)), 0, 1))
    _, plates, _ = printed(press_of("Black,Process Black"), noisy)
    assert (plates[0] - plates[1]).std() < 0.01


@pytest.mark.parametrize("mapping", ["cubic", "nearest"])
def test_the_best_of_a_few_orders_is_found(inkd, tmp_path, mapping):
    (cat := reduced(skimage.data.chelsea())).save(tmp_path / "cat.png")
    inks = ("Process Cyan", "Process Magenta", "Yellow")
    flags = ["--paper", "productolith-dull", "--objective", "published", "--order", "search", "--mapping", mapping]
    assert inkd("separate", tmp_path / "cat.png", "--use", ",".join(inks), *flags, "-o", tmp_path / "out")[0] == 0
    press = press_of(",".join(inks))
    selection = Selection(LIBRARY, 3, (), Palette.of(as_xyz(np.asarray(cat) / 255)), Style.named(mapping, 0.3))
    errors = [selection._real(Press(press.paper, order, 3.0)).error for order in permutations(press.inks)]
    assert read_plates(tmp_path / "out")[0].candidates[0].error == pytest.approx(min(errors), abs=0.02)
    assert np.ptp(errors) > 0.1


def test_pale_inks_are_remarked_on(inkd, tmp_path):
    reduced(skimage.data.chelsea()).save(tmp_path / "cat.png")
    for inks, is_pale in (("orange-021,yellow", True), ("orange-021,black", False)):
        out = inkd("separate", tmp_path / "cat.png", "--use", inks, "--paper", "white", "-o", tmp_path / "out")[1]
        assert ("shadows are pale" in out) == is_pale

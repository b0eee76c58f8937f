"""Gamut mapping, separations and the choice of inks."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from inkd.colour.lab import xyz_to_lab
from inkd.models.colour.overprint import covered, overprints
from inkd.separation.ink_library import built_in, named
from inkd.separation.plates import gamut_map, separate
from inkd.separation.press import Press
from inkd.separation.quantize import Palette
from inkd.separation.rays import coordinates, reach
from inkd.separation.seams import feather
from inkd.separation.search import search
from inkd.separation.selection import Selection
from inkd.separation.soft_proof import differences, misregistered, proof
from inkd.separation.squeeze import Style, squeeze
from support.files.pictures import LIBRARY, PROCESS, as_xyz, gradients, portrait, press_of

PHOTO = as_xyz(np.asarray(portrait()) / 255)
SIX = PROCESS + ", Green, Orange 021"


def separated(press, picture, style=None):
    return separate(press, gamut_map(press, picture.reshape(3, -1), style or Style()), picture)


def test_the_library_holds_the_published_values():
    assert (len(LIBRARY.papers), len(LIBRARY.inks)) == (8, 16)
    library = built_in("H")
    (paper,), inks = named(library.papers, ["luna-matte"], ""), named(library.inks, ["PANTONE Green", "yellow"], "")
    # At 550 nm, from tables, through eq. 3.7, 3.8 and 3.2.
    green = 0.0012 + 0.7760**2 * 0.8482
    yellow, both = (0.0015 + 0.9688**2 * under for under in (0.8482, green))
    green, yellow, both = (0.7489 * each / (1 - 0.2511 * each) for each in (green, yellow, both))
    wanted = 0.0228 * (0.0228 * 0.8482 + 0.9772 * yellow) + 0.9772 * (0.0831 * green + 0.9169 * both)
    assert overprints(paper, inks)[3, 17] == pytest.approx(wanted)
    assert covered(np.array(0.5), np.array(inks[0].gamma)) == pytest.approx(1 - 0.5 ** (1 / 0.5195))


@given(st.lists(st.floats(0, 1), min_size=4, max_size=4), st.sampled_from(["clamped", "linear", "cubic"]))
def test_squeezing_keeps_order_and_leaves_alone_what_fits(ends, shape):
    span, room = sorted(ends[:2]), sorted(ends[2:])
    found = squeeze(values := np.linspace(*span, 50), span, room, shape)
    assert np.all(np.diff(found) > -1e-6) and room[0] <= found.min() and found.max() <= room[1]
    if room[0] <= span[0] and span[1] <= room[1]:
        assert found == pytest.approx(values, abs=1e-6)


def test_the_three_shapes_differ_as_in_figure_4_1():
    values = np.array([0.02, 0.5, 0.9, 1.0])
    clamped, linear, cubic = (squeeze(values, (0, 1), (0, 0.6), shape) for shape in ("clamped", "linear", "cubic"))
    assert clamped == pytest.approx([0.02, 0.5, 0.6, 0.6]) and linear == pytest.approx(0.6 * values)
    assert cubic[0] == pytest.approx(0.02, rel=0.02) and linear[1] < cubic[1] < 0.5 and cubic[2] < cubic[3] == 0.6


@pytest.mark.parametrize("kappa", [0, 0.05, 0.3, 1])
def test_ellipsoidal_coordinates_invert_the_published_equations(kappa):
    points = np.random.default_rng(0).uniform(-1, 1, (3, 500)) * np.array([[0.5], [0.02], [1]])
    r, h, phi = coordinates(points, kappa)
    back = [r * np.cos(h) * np.cos(phi), r * np.sin(h) * np.cos(phi), (1 - kappa**2 + kappa * r) * np.sin(phi)]
    assert np.array(back) == pytest.approx(points, abs=1e-5)


def test_rays_meet_a_twisted_patch_where_they_should():
    # The surface u = 1 + vy / 4, around the ray of hue 0.
    patch = np.array([(1 + v * y / 4, v, y) for y in (-2, 2) for v in (-2, 2)], np.float32)[..., None]
    found = reach(patch, 1.0, (8, 5))
    assert found[[0, 1, 4], 2] == pytest.approx([1, np.sqrt(2), 0], abs=1e-4)
    assert found[0, 3] == pytest.approx(np.sqrt(2), abs=0.01)


@pytest.mark.parametrize("inks", ["Black", "Process Blue, Orange 021", "Black, Yellow"])
def test_one_ink_or_two_give_back_the_amounts_of_a_picture_that_they_printed(inks):
    press = press_of(inks)
    amounts = np.random.default_rng(0).uniform(0.1, 0.8, (len(press.inks), 20, 20)).astype(np.float32)
    assert separated(press, proof(press, amounts), Style("clamped"))[1] == pytest.approx(amounts, abs=0.02)


@pytest.mark.parametrize("n", [1, 3])
@pytest.mark.parametrize("inks", ["Reflex Blue", "Process Blue, Orange 021", "Black, Process Black"])
def test_one_ink_or_two_keep_every_printable_luminance(inks, n):
    plain = press_of(inks)
    press = Press(replace(plain.paper, n=n), plain.inks, 3.0)
    preview, _ = separated(press, PHOTO, Style("clamped"))
    wanted = np.clip(PHOTO[1], press.primaries[:, 1].min(), press.primaries[0, 1])
    assert np.abs(116 * (np.cbrt(preview[1]) - np.cbrt(wanted))).max() < (0.05 if n == 1 else 0.5)


@pytest.mark.parametrize(
    ("inks", "total_ink", "style", "n"),
    [
        (PROCESS, 3.0, Style(), 1),
        (PROCESS, 1.2, Style("linear", 0), 1),
        (PROCESS, 2.0, Style(), 3),
        (SIX, 3.0, Style("clamped", 1), 1),
        ("Warm Red, Red 032, Yellow", 3.0, Style(), 1),
        ("Blue 072, Reflex Blue, Purple", 1.5, Style(), 1),
    ],
)
def test_plates_print_the_preview_within_the_ink_limit(inks, total_ink, style, n):
    plain = press_of(inks)
    press = Press(replace(plain.paper, n=n), plain.inks, total_ink)
    preview, plates = separated(press, PHOTO, style)
    assert differences(preview, proof(press, plates)).mean() < 0.5
    assert plates.min() >= 0 and plates.max() <= 1 and plates.sum(axis=0).max() <= total_ink + 1e-5


def test_a_picture_well_inside_the_gamut_is_not_changed():
    press = press_of(PROCESS)
    picture = proof(press, np.random.default_rng(0).uniform(0.15, 0.4, (4, 30, 30)).astype(np.float32))
    assert differences(picture, separated(press, picture)[0]).max() < 0.05


def test_kappa_trades_lightness_for_colour():
    green = as_xyz(np.array([[[0.2, 1.0, 0.2]]]))
    cylinder, sphere = (xyz_to_lab(separated(press_of(PROCESS), green, Style("clamped", k))[0].ravel()) for k in (0, 1))
    assert cylinder[0] == pytest.approx(xyz_to_lab(green.ravel())[0], abs=0.1)
    assert sphere[0] < cylinder[0] - 5 and sphere[1] < cylinder[1] - 10


def test_white_takes_no_ink_even_beside_black():
    picture = as_xyz(np.kron(np.eye(2), np.ones((9, 9)))[..., None] * np.ones(3))
    assert separated(press_of(SIX), picture)[1][:, :9, :9].max() < 0.002


@pytest.mark.parametrize("inks", ["Black, Orange 021", "Process Cyan, Rubine Red, Yellow", PROCESS, SIX])
def test_gradients_give_plates_without_jumps(inks):
    for name, picture in gradients(2048).items():
        assert np.abs(np.diff(separated(press_of(inks), picture)[1])).max() < 0.035, name


def test_a_seam_between_two_mixtures_of_one_colour_is_spread_out_and_a_real_edge_is_not():
    press = press_of(PROCESS)
    greys = as_xyz(np.repeat([0.5, 0.8], [70, 30])[None, :, None] * np.ones(3))
    references = np.repeat(np.array([[1, 0, 0, 0], [0, 1, 1, 1]], np.float32).T, [60, 40], axis=1)
    plates = press.amounts_for(greys[:, 0], references, pull=0.5)[:, None]
    assert np.abs(plates[:, 0, 60] - plates[:, 0, 59]).max() > 0.3
    feather(press, greys, plates)
    steps = np.abs(np.diff(plates[:, 0])).max(axis=0)
    assert steps[:69].max() < 0.03 and steps[69] > 0.15 and differences(greys, proof(press, plates)).mean() < 2


def test_misregistration_moves_each_plate_its_own_way():
    plates = np.zeros((4, 9, 9), np.float32)
    plates[:, 4, 4] = 1
    assert [divmod(int(plate.argmax()), 9) for plate in misregistered(plates, 3)] == [(4, 7), (7, 4), (4, 1), (1, 4)]


def test_a_palette_keeps_a_small_bright_object():
    picture = np.full((40, 50, 3), 0.5)
    picture[:2, :2] = 1, 0, 0
    assert sorted(Palette.of(as_xyz(picture)).weights) == pytest.approx([0.002, 0.998])


@cache
def every_choice_of_three():
    selection = Selection(replace(LIBRARY, papers=LIBRARY.papers[4:7]), 3, (), Palette.of(PHOTO[:, ::6, ::6]), Style())
    return selection, search(selection.choices, selection.rough_error, "exhaustive", 0, lambda _: None)


@pytest.mark.slow
def test_both_searches_find_the_exhaustive_optimum_for_three_inks():
    selection, costs = every_choice_of_three()
    assert len(costs) == 3 * 560
    for method in ("genetic", "annealing"):
        for seed in range(3):
            tried = search(selection.choices, costs.__getitem__, method, seed, lambda _: None)
            assert next(iter(tried)) == next(iter(costs)) and len(tried) < 0.8 * len(costs)


def test_the_inks_that_printed_a_picture_are_chosen_for_it():
    press = press_of("Purple, Green", paper="Peach Exact")
    picture = proof(press, np.random.default_rng(0).random((2, 12, 12), np.float32))
    selection = Selection(LIBRARY, 2, press.inks[:1], Palette.of(picture), Style())
    best, second, *_ = selection.ranked(
        list(search(selection.choices, selection.rough_error, "auto", 0, lambda _: None))
    )
    assert (best.press.paper, best.press.inks) == (press.paper, press.inks) and best.error < 1 < second.error

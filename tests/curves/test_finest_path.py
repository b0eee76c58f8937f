"""The model of grain and the path that it leads to, on inks whose effect is known exactly."""

import numpy as np
import pytest

from inkd.curves._paths.finest import finest_path
from inkd.curves._paths.grain import dot_noise, dot_noise_slope, grain_of, slopes_of
from inkd.curves.quad import Quad
from inkd.procedures.verdicts._grain import GrainAndInk
from inkd.procedures.verdicts.banding import cliffs_of

STRENGTHS = np.array([0.05, 0.15, 0.4, 1.0])
LIMITS, LOAD, NO_TONER = np.array([1.0, 1.0, 1.0, 0.75]), 0.8, np.zeros(256)


def beer(amounts):
    return 15 + 80 * np.exp(-6 * amounts @ STRENGTHS)


def pooling(amounts):
    """Each ink darkens far more in a heavy coat than its first drops promise."""
    ratio = (amounts * (3 + 60 * amounts * STRENGTHS)) @ STRENGTHS
    return 112 * np.cbrt(1 + ratio - np.sqrt(ratio**2 + 2 * ratio)) - 16


def test_slopes_are_those_of_each_ink_even_at_its_two_ends():
    amounts = np.array([[0.0, 0.3, 1.0, 0.0], [0.5, 0.0, 0.1, 0.02]])
    assert slopes_of(lambda rows: 90 - 50 * rows @ STRENGTHS, amounts) == pytest.approx(
        np.tile(-50 * STRENGTHS, (2, 1))
    )


def test_one_grey_is_grainier_from_a_little_dark_ink_than_from_much_pale_ink():
    alike = np.diag(0.04 / STRENGTHS)
    grain = grain_of(alike, slopes_of(beer, alike))
    assert np.ptp(beer(alike)) < 1e-9 and (np.diff(grain) > 0).all()
    # The scatter of drops placed at random grows with the root of their strength, and sparse ones show more.
    assert np.sqrt(20) < grain[-1] / grain[0] < 1.4 * np.sqrt(20)
    assert grain_of(np.zeros((1, 4)), slopes_of(beer, np.zeros((1, 4)))) == 0


def test_the_slope_of_dot_noise_is_its_derivative():
    amounts = np.array([0.001, 0.01, 0.3])
    assert dot_noise_slope(amounts) == pytest.approx((dot_noise(amounts + 1e-7) - dot_noise(amounts)) / 1e-7, rel=1e-4)


@pytest.mark.parametrize("printer", [beer, pooling])
def test_the_path_is_linear_evenly_loaded_and_smooth_and_each_ink_comes_once(printer):
    path = finest_path(printer, LIMITS, LOAD, NO_TONER, {})
    assert path[0] == pytest.approx(0) and path[-1] == pytest.approx([0, 0, 0, 0.75])
    assert printer(path) == pytest.approx(np.linspace(*printer(path[[0, -1]]), 256), abs=0.1)
    assert path[90:].sum(axis=1) == pytest.approx(LOAD, abs=0.07)
    assert not cliffs_of(Quad.from_amounts(("A", "B", "C", "K"), path, 1.0))
    assert (np.diff(path.argmax(axis=0)) > 0).all()
    assert (np.abs(np.diff(path > 0.002, axis=0)).sum(axis=0) == [2, 2, 2, 1]).all()


def test_other_inks_make_up_for_one_that_is_limited():
    path = finest_path(beer, np.array([1.0, 0.3, 1.0, 0.75]), LOAD, NO_TONER, {})
    assert path[:, 1].max() == pytest.approx(0.3, abs=0.005)
    assert path[90:].sum(axis=1).min() > 0.7


def test_the_greys_leave_room_for_toner_only_where_it_is():
    toner = 0.3 * np.exp(-0.5 * ((np.arange(256) - 190) / 20) ** 2)
    load = finest_path(beer, LIMITS, LOAD, toner, {}).sum(axis=1)
    assert load[[110, 190]] == pytest.approx([0.8, 0.5], abs=0.05)


def test_an_ink_begins_earlier_if_asked_but_never_after_the_lighter_one_has_given_out():
    def start_of_black(asked):
        path = finest_path(beer, LIMITS, LOAD, NO_TONER, asked)
        assert not cliffs_of(Quad.from_amounts(("A", "B", "C", "K"), path, 1.0))
        return beer(path)[np.argmax(path[:, -1] > 0.002)]

    assert start_of_black({}) < 36 and start_of_black({3: 55}) == pytest.approx(55, abs=4)
    assert start_of_black({3: 17}) > beer(np.array([0, 0, LOAD, 0]))


def test_one_ink_alone_is_only_made_linear():
    path = finest_path(lambda rows: beer(rows * [0, 0, 0, 1]), np.array([0.7]), LOAD, NO_TONER, {})
    assert beer(path * [0, 0, 0, 1]) == pytest.approx(np.linspace(95, 15 + 80 * np.exp(-4.2), 256), abs=0.1)


def test_the_fall_in_load_counts_from_the_highest_before_it():
    load = np.interp(np.arange(256), [0, 50, 100, 255], [0, 0.8, 0.6, 1.0])
    assert GrainAndInk(np.zeros(256), load).fall_in_load == pytest.approx(0.25)


def test_bumps_in_the_black_make_no_cliff():
    def bumpy(rows):
        black = rows[:, -1] * (1 + 0.04 * np.sin(40 * rows[:, -1]))
        return beer(np.column_stack([rows[:, :-1], black]))

    path = finest_path(bumpy, LIMITS, LOAD, NO_TONER, {})
    assert (np.diff(bumpy((path[1:] + path[:-1]) / 2)) < 0).all()
    assert np.abs(np.diff(path[:245], 2, axis=0)).max() < 0.015

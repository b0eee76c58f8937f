"""Published values are from Kuhlmann (2025), Methods to Linearize Monochrome Inkjet Printer Response."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.interpolate import CubicSpline

from inkd.curves.blend import HermiteBump, blend
from inkd.curves.limits import blackness_limit
from inkd.curves.quad import BLACKNESS, Quad
from inkd.curves.response import InkResponse, fit_response
from inkd.curves.shift import linearize, source_positions
from inkd.curves.smoothing import smooth_within_noise
from inkd.curves.toner import toner_curve
from inkd.models.grey.mixture import MeasuredInk
from support.published import BLACK, INKS, PAPER, SHIFTED, STEPS, TABLE_9_1

RAMP = Quad(("K",), 257 * np.arange(256)[:, None])


def corrected(lightness, steps=STEPS):
    return linearize(RAMP, steps, lightness, np.full(len(steps), np.nan))


@pytest.mark.parametrize("name", TABLE_9_1)
def test_a_fit_under_an_ink_limit_gives_the_last_column_of_table_9_1(name):
    floor, n, _, s_at_60 = TABLE_9_1[name]
    fit = fit_response(STEPS, INKS[name].lightness(0.6 * STEPS), PAPER, noise=0.1)
    assert fit.rate / 100**fit.exponent == pytest.approx(s_at_60, abs=3e-6)
    assert (fit.floor, fit.exponent) == pytest.approx((floor, n), abs=1e-3)


@pytest.mark.parametrize(
    ("name", "amount", "limit"),
    [("M", 1, 82.7), ("C", 1, 90.1), ("LC", 1, 66.95), ("LM", 1, 52.88), ("M", 0.6, 71.08), ("C", 0.6, 82.13)],
)
def test_blackness_limits(name, amount, limit):
    assert 100 * blackness_limit(INKS[name], amount, BLACK) == pytest.approx(limit, abs=0.05)


def test_amount_for_inverts_the_response_and_knows_what_is_out_of_reach():
    assert INKS["M"].amount_for(INKS["M"].lightness(STEPS)) == pytest.approx(STEPS)
    assert INKS["K"].amount_for(BLACK) == np.inf


def test_a_fit_ignores_a_misread_step():
    lightness = INKS["C"].lightness(STEPS) + np.random.default_rng(0).normal(0, 0.15, 21)
    lightness[6] += 15
    fit = fit_response(STEPS, lightness, PAPER, noise=0.15)
    assert np.abs(fit.lightness(STEPS) - INKS["C"].lightness(STEPS)).max() < 0.3


def measured(lightness):
    return MeasuredInk.fit(STEPS, np.outer(lightness, [1, 0, 0]), noise=0.1)


def test_the_limit_of_matte_black_is_near_his_60_percent():
    assert measured(INKS["K"].lightness(STEPS)).limit == pytest.approx(0.6, abs=0.06)


def test_the_limit_comes_before_a_flood_lightens_the_print():
    ink = measured(INKS["K"].lightness(STEPS) + 30 * np.maximum(STEPS - 0.45, 0) ** 2)
    assert 0.45 < ink.limit < 0.6


def test_a_hermite_bump_is_level_at_its_ends_and_peak():
    bump = HermiteBump(0.2, 0.5, 0.5, 0.9)
    assert bump(np.array([0.1, 0.2, 0.35, 0.5, 0.7, 0.9, 1])) == pytest.approx([0, 0, 0.5, 1, 0.5, 0, 0])
    assert bump(np.array([0.2001, 0.4999, 0.8999])) == pytest.approx([0, 1, 0], abs=1e-6)


def test_the_blend_overlaps_widely_and_keeps_each_ink_in_its_place():
    responses, limits = list(INKS.values()), [1, 1, 1, 1, 0.8, 0.6]
    amounts = blend(responses, limits)
    used, black = amounts > 0, responses[-1].lightness(0.6)
    assert amounts[-1] == pytest.approx([0, 0, 0, 0, 0, 0.6])
    assert not used[BLACKNESS < 0.3, 3:].any()
    assert not used[BLACKNESS < 0.45, 4:].any()
    assert ((used[:, 1:] & used[:, :-1]).mean(axis=0) >= 0.15).all()
    for column, response, limit in zip(used.T, responses, limits, strict=True):
        assert BLACKNESS[column].max() <= blackness_limit(response, limit, black)


@given(st.lists(st.floats(0.02, 0.9), max_size=9), st.floats(0.2, 1), st.floats(0.7, 2), st.floats(0, 0.7))
def test_any_ink_set_blends_within_its_limit(dilutions, limit, exponent, delay):
    responses = [InkResponse(95, 10, 9 * strength**exponent, exponent) for strength in [*sorted(dilutions), 1]]
    amounts = blend(responses, [limit] * len(responses), delay)
    assert not amounts[0].any()
    assert (amounts[1:].sum(axis=1) > 0).all()
    assert (amounts.sum(axis=1) <= limit + 1e-9).all()


@pytest.mark.parametrize("table", SHIFTED)
def test_the_shift_returns_the_published_table(table):
    shifted = np.array(SHIFTED[table].split(), dtype=float) / 100
    lightness = PAPER - (PAPER - BLACK) * shifted
    exact = source_positions(np.interp(BLACKNESS, STEPS, lightness))
    assert np.interp(shifted, BLACKNESS, exact) == pytest.approx(STEPS, abs=5e-4)
    smoothed = corrected(lightness).quad.amounts[:, 0]
    assert np.interp(shifted, BLACKNESS, smoothed) == pytest.approx(STEPS, abs=0.007)


def test_the_shift_gives_quadtonerips_own_example():
    # Listing 1 of the Quad Ink Descriptor specification.
    lightness = np.interp(BLACKNESS, [0, 0.05, 0.1, 0.15, 0.2, 1], [94.17, 90.51, 86.93, 84.10, 81.50, 4.03])
    inputs = np.interp([0.05, 0.1, 0.15, 0.2], source_positions(lightness), BLACKNESS)
    assert 100 * inputs == pytest.approx([4.06, 8.03, 11.17, 14.06], abs=0.03)


@given(st.lists(st.floats(-1.5, 9), min_size=2, max_size=50))
def test_any_wedge_gives_a_rising_shift_from_paper(falls):
    lightness = 95 - np.cumsum([0, *falls, 10 + 1.5 * len(falls)])
    amounts = corrected(lightness, np.linspace(0, 1, len(lightness))).quad.amounts[:, 0]
    assert amounts[0] == 0
    assert (np.diff(amounts) >= 0).all()


@pytest.mark.parametrize(("steps", "noise"), [(21, 0.2), (256, 0.5)])
def test_noise_on_a_straight_wedge_is_not_copied_into_the_curve(steps, noise):
    blackness = np.linspace(0, 1, steps)
    wobble = np.random.default_rng(3).normal(0, noise, steps)
    wobble[[0, -1]] = 0  # The ends define the straight line.
    amounts = corrected(95 - 77 * blackness + wobble, blackness).quad.amounts[:, 0]
    assert 77 * np.abs(amounts - BLACKNESS).max() < 0.6 * np.abs(wobble).max()
    assert np.abs(np.diff(amounts) * 255 - 1).max() < 0.1


@pytest.mark.parametrize("misread", [12, -12])
def test_a_misread_step_is_set_aside(misread):
    lightness = 95 - 77 * STEPS
    lightness[8] += misread
    result = corrected(lightness)
    assert result.stray_blackness == pytest.approx([0.4])
    assert result.quad.amounts[:, 0] == pytest.approx(BLACKNESS, abs=1e-3)


def test_a_curve_that_floods_ends_at_its_deepest_step():
    result = corrected(np.interp(STEPS, [0, 0.85, 1], [95, 18, 21]))
    assert result.quad.amounts[-1, 0] == pytest.approx(0.85, abs=1e-3)


def test_smoothing_keeps_a_real_kink():
    kinked = 10 * np.abs(STEPS - 0.5)
    assert np.abs(smooth_within_noise(STEPS, kinked, np.full(21, 0.1)) - kinked).max() <= 0.25


def test_the_toner_curve_follows_table_15_2():
    places = np.linspace(0, 1, 11)
    pearl = np.array([0, 2.7, 6.1, 10.0, 14.6, 19.5, 24.6, 28.7, 30.6, 26.2, 0]) / 100
    toner = toner_curve(BLACKNESS, CubicSpline(places, pearl)(BLACKNESS), np.ones(256), np.ones(256))
    assert toner[0] == toner[-1] == 0
    assert np.interp(places[:9], BLACKNESS, toner) == pytest.approx(pearl[:9], abs=0.005)


@given(st.lists(st.floats(0, 1), min_size=4, max_size=4), st.floats(0.1, 3))
def test_rounding_never_crosses_the_total_ink_limit(row, total):
    quad = Quad.from_amounts(("K", "C", "M", "Y"), np.tile(row, (256, 1)), total)
    assert quad.counts.max() <= 65535
    assert quad.counts[0].sum() <= total * 65535

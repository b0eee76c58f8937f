"""Published values are from Kuhlmann (2025), Livens (2002), and Milder and Tarasov."""

from itertools import product

import colour
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from inkd.colour.difference import delta_e94, density_of, lightness_of
from inkd.curves.blend import blend, gauss
from inkd.curves.limits import blackness_limit
from inkd.curves.pigment import fit_pigment
from inkd.curves.quad import BLACKNESS
from inkd.curves.recipe import FreeCurve, Recipe
from inkd.curves.response import InkResponse, fit_response, through_readings
from inkd.curves.shift import source_positions
from inkd.curves.targets import Target, g_deviation
from inkd.curves.trajectory import Trajectory
from inkd.formats.readings.ramps import read_ramps
from inkd.models.grey.coverage import by_pigment, by_stacking
from support.published import BLACK, DILUTIONS, DRAWN_BLACKS, DRAWN_GREYS, INKS, PAPER, SHIFTED, STEPS

SECOND_BLACK = InkResponse(PAPER, 18.3813, 0.078907 * 100**1.0138, 1.0138)


def test_the_g_curve_of_table_10_1():
    assert g_deviation(np.array([0, 0.5, 0.75, 1])) == pytest.approx([0, -3.93, -7.64, 0], abs=0.005)
    half = Target("g", 0.5).lightness(np.array([0.75]), PAPER, BLACK)
    assert half == pytest.approx(PAPER - 0.75 * (PAPER - BLACK) - 3.82, abs=0.005)


@given(st.sampled_from(["g", "gamma", "density"]), st.floats(0.3, 3), st.floats(2, 40), st.booleans())
def test_every_target_falls_from_paper_to_black_on_any_range(kind, amount, black, negative):
    lightness = Target(kind, amount, negative=negative).lightness(BLACKNESS, 92.0, black)
    assert (np.diff(lightness) < 0).all() and lightness[[0, -1]] == pytest.approx([92, black])


def test_gamma_and_density_targets():
    assert Target("gamma", 2.2).lightness(np.array([0.5]), PAPER, BLACK) == pytest.approx(18.7 + 76.95 * 0.5**2.2)
    assert np.ptp(np.diff(density_of(Target("density").lightness(STEPS, PAPER, BLACK)))) < 1e-9
    assert lightness_of(np.array([0, 1.0, 2.5])) == pytest.approx([100, 37.84, 2.856], abs=0.005)


def test_a_gauss_function_has_its_width_at_half_height():
    assert gauss(np.array([0.68, 0.61, 0.75]), 0.68, 0.14) == pytest.approx([1, 0.5, 0.5])


def test_the_infinity_limit():
    assert blackness_limit(INKS["LK"], np.inf, BLACK) == pytest.approx((PAPER - 24.1714) / (PAPER - BLACK))


RECIPES = st.builds(
    Recipe,
    shape=st.sampled_from(["hermite", "gauss"]),
    power=st.floats(0.5, 4),
    asymmetry=st.floats(0.7, 4),
    overlap=st.none() | st.floats(0.03, 0.8),
    reach=st.sampled_from(["alpha", "100", "infinity"]),
)


@given(RECIPES, st.floats(0.3, 1), st.sets(st.sampled_from(list(DILUTIONS))), st.none() | st.floats(10, 99))
def test_any_recipe_blends_from_paper_to_the_black_alone_within_the_limits(recipe, limit, greys, start):
    responses = [INKS[ink] for ink in INKS if ink in greys or ink == "K"]
    amounts = blend(responses, [limit] * len(responses), recipe=recipe, starts=greys and start and {1: start})
    assert np.isfinite(amounts).all() and amounts.min() >= 0 and amounts.max() <= limit
    assert amounts[0].max() == 0 and amounts[-1].tolist() == pytest.approx([0] * len(greys) + [limit], abs=1e-4)
    assert (amounts[1:].sum(axis=1) > 0).all()


def spans(recipe):
    inked = blend(list(INKS.values()), [0.6] * 6, recipe=recipe) > 0
    return np.array([BLACKNESS[column][[0, -1]] for column in inked.T])


def test_overlap_asymmetry_and_reach_move_the_ends_of_the_inks():
    narrow = spans(Recipe(overlap=0.15))
    assert narrow[:-1, 1] - narrow[1:, 0] == pytest.approx([0.15] * 5, abs=0.012)
    tails = spans(Recipe(overlap=0.15, asymmetry=1.3))
    assert (tails[:, 0] == narrow[:, 0]).all() and (tails[:4, 1] > narrow[:4, 1] + 0.03).all()
    ends = [spans(Recipe(overlap=0.8, reach=reach))[2, 1] for reach in ("alpha", "100", "infinity")]
    assert ends[:2] == pytest.approx([0.711, 0.827], abs=0.01) and ends[2] > 0.85


def test_the_global_fit_of_section_6_1():
    ramps = [(STEPS, INKS[ink].lightness(STEPS)) for ink in DILUTIONS]
    fit, pigment = fit_pigment(ramps, list(DILUTIONS.values()), PAPER), np.linspace(0, 1, 101)
    his = 23.94 + (PAPER - 23.94) * np.exp(-0.1248 * (100 * pigment) ** 0.8304)
    assert np.abs(fit.lightness(pigment) - his).max() < 0.7


def test_both_normalizations_lay_down_the_same_pigment_and_12_6_favours_the_light_inks():
    shared, strengths = InkResponse(96.41, 0.5, 0.058 * 100**0.94, 0.94), np.array(list(DILUTIONS.values()))
    responses = [shared.thinned(1 / strength) for strength in strengths]
    plain, weighted = (blend(responses, [9, 9, 9, 9, 0.8], weights=weights) for weights in (None, strengths))
    assert plain @ strengths == pytest.approx(weighted @ strengths, rel=0.02)
    assert plain @ strengths == pytest.approx(
        shared.amount_for(np.linspace(96.41, shared.lightness(0.8), 256)), rel=0.03
    )
    assert plain[:, 0].sum() > 1.1 * weighted[:, 0].sum()


@pytest.mark.parametrize(("power", "least", "most"), [(1.7, 0, 1), (1, 5.3, 5.9)])
def test_table_13_1_through_equation_13_12(power, least, most):
    curves = [FreeCurve(a / 100, height / 100, power, b / 100, c / 100) for a, b, c, height in DRAWN_GREYS]
    curves += [FreeCurve(start / 100, height / 100, exponent) for start, height, exponent in DRAWN_BLACKS]
    amounts = np.stack([curve(BLACKNESS) for curve in curves], axis=1)
    kinds = ["photo"] * 5 + ["matte"] * 2
    lightness = by_pigment([*INKS.values(), SECOND_BLACK], [*DILUTIONS.values(), 1, 1], kinds, amounts)
    assert least <= np.abs(lightness - np.linspace(PAPER, BLACK, 256)).max() <= most


def test_equation_13_36_term_by_term():
    responses, amounts = list(INKS.values()), np.random.default_rng(0).uniform(0, 0.3, (5, 6))
    floors = np.array([response.floor for response in responses])
    covered = np.array(
        [(PAPER - r.lightness(own)) / (PAPER - r.floor) for r, own in zip(responses, amounts.T, strict=True)]
    ).T
    reduction = sum(
        np.where(present, covered, 1 - covered).prod(axis=1) * (PAPER - floors[list(present)].mean())
        for present in product([True, False], repeat=6)
        if any(present)
    )
    assert by_stacking(responses, amounts) == pytest.approx(PAPER - reduction)


def test_an_overlap_factor_lightens_only_where_both_inks_print():
    responses, amounts = [INKS["LM"], INKS["LC"]], np.array([[0.1, 0], [0.1, 0.1]])
    one, other = (1 - np.exp(-r.rate * 0.1**r.exponent) for r in responses)
    lighter = by_stacking(responses, amounts, [2.2]) - by_stacking(responses, amounts)
    assert lighter == pytest.approx([0, 1.2 * one * other * (PAPER - (36.1862 + 30.7429) / 2)])


def test_a_spline_follows_a_step_that_the_formula_cannot():
    lightness = INKS["M"].lightness(STEPS) - 4 * np.clip((STEPS - 0.3) / 0.1, 0, 1)
    formula = fit_response(STEPS, lightness, PAPER, 0.1)
    spline = through_readings(formula, STEPS, lightness)
    assert (
        np.abs(spline.lightness(STEPS) - lightness).max()
        < 0.35
        < 1
        < np.abs(formula.lightness(STEPS) - lightness).max()
    )
    assert spline.amount_for(spline.lightness(STEPS)) == pytest.approx(STEPS) and spline.amount_for(5.0) == np.inf


def test_the_moving_average_keeps_closer_to_table_b_2_than_the_polynomial():
    shifted = np.interp(BLACKNESS, STEPS, np.array(SHIFTED["B.2"].split(), dtype=float) / 100)
    raw, average, polynomial = (
        source_positions(PAPER - 77 * shifted, smoothing=how) for how in ("noise", "average", "polynomial")
    )
    assert np.abs(average - raw).max() < np.abs(polynomial - raw).max() < 0.006
    bends = [np.abs(np.diff(positions, 2)).max() for positions in (raw, average, polynomial)]
    assert bends[0] > 4 * max(bends[1:])


def test_delta_e94_agrees_with_colour_science():
    one, other = np.random.default_rng(0).uniform([0, -80, -80], [100, 80, 80], (2, 50, 3))
    assert delta_e94(one, other) == pytest.approx(colour.delta_E(one, other, method="CIE 1994"))


@pytest.fixture
def canvas(shared):
    ramps = read_ramps([shared / "data/ramps_cmykog_canvas.lin"], ["C", "M", "Y", "K", "OR", "GR"])
    return {channel: (Trajectory.fit(*ramps.ramp(channel)), ramps.ramp(channel)[1]) for channel in ramps.channels}


def test_the_real_canvas_inks_are_limited_where_they_hook(canvas):
    cyan, fine = canvas["C"][0], np.linspace(0, 1, 101)
    assert cyan.hook == pytest.approx(0.68, abs=0.01) and fine[cyan.curvature(fine).argmax()] == pytest.approx(0.94)
    assert canvas["K"][0].hook is None
    for channel in ("C", "M", "GR"):
        path, lab = canvas[channel]
        assert path.hook == pytest.approx(STEPS[np.hypot(*lab[:, 1:].T).argmax()], abs=0.12)
    for channel in ("Y", "OR"):
        path, lab = canvas[channel]
        assert np.hypot(*path.lab(np.array([path.hook]))[0, 1:]) > 0.95 * np.hypot(*lab[-1, 1:])


def test_their_steps_are_even_in_delta_e94(canvas):
    for path, _ in canvas.values():
        lab = path.lab(path.even_steps(path.hook or 1, 21))
        steps = delta_e94(lab[:-1], lab[1:])
        assert np.abs(steps / steps.mean() - 1).max() < 0.1


def test_yellow_alone_goes_by_chroma(canvas):
    assert [channel for channel, (path, _) in canvas.items() if path.natural_quantity() == "chroma"] == ["Y"]
    yellow = canvas["Y"][0]
    chroma = np.linalg.norm(yellow.lab(yellow.even_steps(yellow.hook, 11, "chroma"))[:, 1:] - yellow.paper[1:], axis=1)
    assert np.ptp(np.diff(chroma)) < 0.01

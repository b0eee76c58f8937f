"""The mathematics that printer models and separations share."""

import warnings

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import approx_fprime, minimize

from inkd.colour.illuminants import lab_under
from inkd.colour.spectra import WAVELENGTHS
from inkd.models.colour.halftone import RGB, DotGain, primaries_from, prior_covariance
from inkd.models.colour.inversion import Limits, invert
from inkd.models.colour.kriging import Kernel
from inkd.models.colour.neugebauer import areas, mix, trapped, with_derivatives
from inkd.models.grey.coverage import _stacked
from support.files.colour_charts import halftone

SEEDS = st.integers(0, 10**6)


def test_areas_are_demichels():
    assert areas(np.array([[0.2], [0.5], [0.9]]))[:, 0] == pytest.approx(
        [0.04, 0.01, 0.04, 0.01, 0.36, 0.09, 0.36, 0.09]
    )


def test_trapping_is_stollnitz_eq_3_3():
    g, (a1, a2, a3), (t1, t2, t3) = np.random.default_rng(0).random(8), (0.3, 0.6, 0.8), (0.98, 0.92, 0.86)
    by_hand = (1 - t1 * a1) * (
        (1 - t1 * a2) * ((1 - t1 * a3) * g[0] + t1 * a3 * g[4]) + t1 * a2 * ((1 - t2 * a3) * g[2] + t2 * a3 * g[6])
    ) + t1 * a1 * (
        (1 - t2 * a2) * ((1 - t2 * a3) * g[1] + t2 * a3 * g[5]) + t2 * a2 * ((1 - t3 * a3) * g[3] + t3 * a3 * g[7])
    )
    assert mix(trapped(g[:, None], (t1, t2, t3)), np.array([[a1], [a2], [a3]]))[0, 0] == pytest.approx(by_hand)


def test_kuhlmanns_stacking_is_the_same_model():
    floors, coverage = np.array([35.0, 28.0, 22.0, 18.0]), np.random.default_rng(0).random((20, 4))
    holds = np.arange(1, 16)[:, None] >> np.arange(4) & 1
    primaries = np.append(95.0, holds @ floors / holds.sum(axis=1))
    assert mix(primaries[:, None], coverage.T)[0] == pytest.approx(_stacked(95.0, coverage, floors))


@given(SEEDS, st.integers(1, 6))
def test_slopes_are_exact(seed, inks):
    random = np.random.default_rng(seed)
    primaries, coverage = random.random((2**inks, 3)), random.random(inks)
    slopes = mix(with_derivatives(primaries), coverage[:, None]).reshape(-1, 3)[1:]
    assert pytest.approx(approx_fprime(coverage, lambda at: mix(primaries, at[:, None])[:, 0]), abs=1e-5) == slopes.T


@given(SEEDS, st.integers(2, 6), st.sampled_from([0.8, 2.0, np.inf]))
def test_inversion_finds_what_a_general_solver_does(seed, inks, total):
    random = np.random.default_rng(seed)
    matrix, wanted, reference = random.normal(0, 5, (3, inks)), random.normal(0, 5, (3, 1)), random.random((inks, 1))
    limits = Limits(random.uniform(0.5, 1, inks), total)

    def cost(amounts):
        return np.sum((matrix @ amounts - wanted[:, 0]) ** 2) + np.sum((amounts - reference[:, 0]) ** 2)

    def miss_of(amounts, data):
        return matrix @ amounts - data, np.repeat(matrix.T[..., None], amounts.shape[1], axis=2)

    found = invert(miss_of, wanted, reference, 1.0, limits, 1e-9)[:, 0]
    within = {"type": "ineq", "fun": lambda amounts: min(total, 9) - amounts.sum()}
    best = minimize(cost, 0 * found, bounds=[(0, top) for top in limits.each], constraints=within)
    assert np.all((found >= 0) & (found <= limits.each)) and found.sum() <= total + 1e-9
    assert cost(found) <= best.fun + 1e-3


def test_rgb_becomes_ink_by_zuffi_and_schettinis_equations():
    def f(amount, gain):
        return amount + gain * amount * (1 - amount)

    inks, secondaries = np.outer([0.1, 0.2, 0.3, 0.4], [1, 0, 0]), np.outer([0.15, 0.25, 0.35], [1, 0, 0])
    found = DotGain(RGB, inks, secondaries, np.array([0.5, 0, 0])).coverage(np.array([[0.1, 0.5, 0.8]]))
    # Black 0.2, and above it cyan 0.7 and magenta 0.3, of which 0.3 make blue.
    black = 0.2 + (0.7 + 0.3 + 0.2) * 0.5 * 0.2 * 0.8
    assert found[:, 0] == pytest.approx([f(0.4, 0.1) + f(0.3, 0.35), f(0.3, 0.35), 0, f(black, 0.4)])


def test_primaries_stand_for_the_weights_that_were_fitted():
    random = np.random.default_rng(0)
    coverage, weights = random.random((5, 12)), random.normal(size=(12, 2))
    assert pytest.approx(prior_covariance(coverage) @ weights) == mix(primaries_from(coverage, weights), coverage).T


def test_the_kernels_slopes_are_exact():
    random = np.random.default_rng(0)
    device, chosen, weights = random.random((15, 3)), random.normal(0, 0.3, 8), np.cov(random.random((15, 30)))

    def kernel(at):
        return Kernel(np.exp(at[2:5]), at[5:], at[1], np.exp(at[0]))

    by_nudging = approx_fprime(chosen, lambda at: np.sum(kernel(at).between(device, device) * weights), 1e-7)
    assert kernel(chosen).gradient(device, weights) == pytest.approx(by_nudging, abs=1e-5)


@pytest.mark.parametrize("light", ["D65", "A", "F1", "F2", "F3"])
def test_lab_under_other_lights_agrees_with_colour_science(light):
    spectrum = halftone(np.array([[0.2, 0.9, 0.4]]))[0]
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        import colour

        shape = colour.SpectralShape(380, 780, 5)
        power = colour.SDS_ILLUMINANTS[light.replace("F", "FL")].copy().align(shape)
        observer = colour.MSDS_CMFS["CIE 1931 2 Degree Standard Observer"].copy().align(shape)
        sample, white = (
            colour.sd_to_XYZ(
                colour.SpectralDistribution(each, WAVELENGTHS).align(shape), observer, power, method="Integration"
            )
            for each in (spectrum, np.ones(36))
        )
        wanted = colour.XYZ_to_Lab(sample / 100, colour.XYZ_to_xy(white))
    assert lab_under(light, spectrum, WAVELENGTHS) == pytest.approx(wanted, abs=0.05)

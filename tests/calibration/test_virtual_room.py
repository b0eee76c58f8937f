"""The simulator against the figures it is meant to reproduce (Kuhlmann 2025)."""

import numpy as np
import pytest

from inkd.curves.quad import BLACKNESS
from inkd.inks import MODELS, PRESETS
from inkd_drivers.virtual.physics import Physics
from support.trials import run_virtual

CHANNELS = MODELS["R2880"]


def alone(channel, amounts):
    return np.outer(amounts, [c == channel for c in CHANNELS])


def nominal(finish):
    return Physics(0, finish, CHANNELS, PRESETS["gcvt"], variation=0)


@pytest.mark.parametrize(
    ("finish", "channel", "paper", "floor", "s", "n"),
    [
        ("matte", "K", 95.65, 18.7142, 0.074695, 1.0634),
        ("matte", "M", 95.65, 24.6009, 0.046408, 0.84380),
        ("matte", "LLK", 95.65, 31.1981, 0.036471, 0.83798),
        ("glossy", "LM", 96.9, 17.929, 0.0153, 0.773),
        ("glossy", "C", 96.9, -6.637, 0.0284, 0.909),
    ],
)
def test_single_inks_follow_tables_9_1_and_15_1(finish, channel, paper, floor, s, n):
    percent = np.arange(0, 101, 5)
    lightness = nominal(finish).lab(alone(channel, percent / 100))[:, 0]
    assert lightness == pytest.approx(floor + (paper - floor) * np.exp(-s * percent**n), abs=0.05)


@pytest.mark.parametrize(("finish", "warmest", "toner"), [("matte", 7, (0.06, 0.075)), ("glossy", 14, (0.28, 0.33))])
@pytest.mark.slow
def test_warmth_and_the_toner_needed_are_near_the_papers(tmp_path, finish, warmest, toner):
    as_published = {"paper": finish, "curve": {"path": "least-ink"}}
    result = run_virtual(tmp_path, **as_published, printer={"variation": 0, "noise": 0}, instrument={"noise": 0})
    design = result.history.sheets[-1].plan.design
    untoned = design.amounts(BLACKNESS, np.zeros(256))
    assert nominal(finish).lab(untoned)[:, 2].max() == pytest.approx(warmest, abs=0.5)
    assert toner[0] <= design.toner_in(result.quad).max() <= toner[1]
    misfit = np.abs(nominal(finish).lab(untoned) - design.guess(untoned))[:, 0].max()
    assert 0.5 < misfit < 4, "mixtures should be near, but not on, what single inks predict"


def test_mid_tones_lighten_by_up_to_two_mostly_in_the_first_hour():
    from inkd.colour.lab import xyz_to_lab
    from inkd.colour.spectra import spectra_to_xyz

    ramp, physics = alone("C", np.linspace(0, 1, 21)), nominal("glossy")
    wet, hour = (physics.lab(ramp) - xyz_to_lab(spectra_to_xyz(physics.spectra(ramp, age))) for age in (0, 3600))
    assert 1.5 < wet[:, 0].max() < 2.8
    assert 0 < hour[:, 0].max() < 0.2


@pytest.mark.slow
def test_a_seed_gives_the_same_run_again_and_another_seed_does_not(tmp_path):
    curves = []
    for folder, seed in (("a", 4), ("b", 4), ("c", 5)):
        (tmp_path / folder).mkdir()
        curves.append(run_virtual(tmp_path / folder, printer={"seed": seed}).quad.amounts)
    assert np.abs(curves[0] - curves[1]).max() < 1e-3 < np.abs(curves[0] - curves[2]).max()

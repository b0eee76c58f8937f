"""What a verdict says beyond lightness and tone, and that a black point is held."""

from dataclasses import replace

import numpy as np
import pytest

from inkd.durations import DAY
from inkd.procedures.verdicts._remarks import remarks_on
from inkd.procedures.verdicts.tolerance import judge_sheet
from support.outcomes import found
from support.trials import run_virtual

pytestmark = pytest.mark.slow

WEEK = 7 * DAY


def true_black(studio):
    """Of the curve in force, as the printer is now."""
    sheet = studio.room.sheets[studio.last_sheet]
    return sheet.physics.lab(sheet.quad.amounts[-1:] * sheet.flow)[0, 0]


def test_a_black_point_is_held_through_slow_drift(studio, method):
    studio.calibrated(method=method, black_point=24, on_drift="recalibrate").serve()
    for week in range(1, 11):
        studio.drift(-2 * week).wait(WEEK + DAY * (week == 1))
        if studio.service.profile().health == "steady":
            assert true_black(studio) == pytest.approx(24, abs=1.2)
    assert len(studio.versions()) > 2 and true_black(studio) == pytest.approx(24, abs=1.2)


def test_a_check_fails_on_black_alone(studio):
    profile = studio.calibrated(black_point=24).profile
    sheet = studio.run("check")["sheet"]
    with studio.journal() as journal:
        verdict = judge_sheet(replace(profile, black_point=22.5), journal.sheet(sheet).measured())
    assert not verdict.passes and verdict.worst_lightness == pytest.approx(1.5, abs=0.3)


def test_a_verdict_gives_black_and_what_has_been_lost_since_the_first_curve(studio):
    first = studio.edit(ink_limit=30).run("calibrate")
    assert first["black"] == pytest.approx(true_black(studio), abs=0.3) and first["dmax_lost"] is None
    assert first["dmax"] == pytest.approx(-np.log10(((first["black"] + 16) / 116) ** 3), abs=0.001)
    assert f"Black is L* {first['black']:.1f}, Dmax {first['dmax']:.2f}." in first["message"]
    assert "black_lost" not in found(studio.run("check"))
    studio.drift(-7).calibrated().drift(-14)
    for later in (studio.run("calibrate"), studio.run("check")):
        assert later["dmax_lost"] == pytest.approx(first["dmax"] - later["dmax"], abs=0.001)
        assert found(later)["black_lost"] == {"dmax_lost": later["dmax_lost"], "version": 1}
    assert studio.edit(black_point=30).run("calibrate")["dmax_lost"] is None


@pytest.mark.parametrize(
    ("keys", "is_weak"),
    [({}, False), ({"ink_limit": 18}, True), ({"black_point": 33}, False), ({"paper": "glossy"}, False)],
    ids=str,
)
def test_a_weak_black_is_remarked_on_unless_it_was_asked_for(studio, keys, is_weak):
    result = studio.edit(**keys).run("calibrate")
    assert result["status"] == "released" and ("weak_black" in found(result)) is is_weak


@pytest.fixture(scope="module")
def released(tmp_path_factory):
    return run_virtual(tmp_path_factory.mktemp("released"))


def test_a_good_curve_draws_no_warning(released):
    assert released.outcome.remarks.warnings == ()


@pytest.mark.parametrize(("cast", "words"), [(3.3, "a* redder"), (-3.3, "a* greener")])
def test_a_cast_in_a_is_told(released, cast, words):
    proof = released.history.sheets[-1]
    lab = proof.inspection.lab.copy()
    lab[:, 1] = cast * np.sin(np.pi * proof.rows / 255)
    tinted = replace(proof, inspection=replace(proof.inspection, lab=lab))
    remarks = remarks_on(released.profile, tinted, proof.plan.expected, None)
    assert remarks.a_cast == pytest.approx(cast, abs=0.05) and f"up to 3.3 {words}" in str(remarks)


def test_likely_banding_reaches_the_verdict(studio):
    def ripple(amounts, age=np.inf):
        return spectra(amounts * (1 + 0.07 * np.sin(amounts[:, 1:2] * 90)), age)

    studio.run("dry-test", "--at", "1s,2s,3s,4s")
    physics = studio.room.sheets[studio.last_sheet].physics
    spectra, physics.spectra = physics.spectra, ripple
    result = studio.edit(tolerance={"lightness": 5, "tone": 5}).run("calibrate")
    assert result["status"] == "released" and "banding" in found(result)
    assert "banding" in found(studio.run("check"))

"""Bumps in the shadows, and what a second paper takes from the first."""

import json
import shutil
from dataclasses import replace

import numpy as np
import pytest

from inkd.clock import SystemClock
from inkd.config._stored_settings import Setup
from inkd.procedures.twin.fit import twin_of
from support.outcomes import answers_to, assert_released_well, found
from support.printers.heads import press_with_head
from support.trials import run_foreign, run_virtual

pytestmark = pytest.mark.slow


def printer(seed=25, paper=0, **drift):
    """Its black runs through five bumps of nearly 4% in the last quarter of the scale."""

    def make(profile):
        press = press_with_head(profile, SystemClock(), "dots", "waves", seed, 0.3, paper)
        press.drift(**drift)
        return press

    return make


@pytest.fixture(scope="module")
def first(tmp_path_factory):
    folder = tmp_path_factory.mktemp("first")
    return folder, run_foreign(folder, printer(), paper="glossy")


@pytest.fixture
def second(first, tmp_path):
    shutil.copytree(first[0], tmp_path, dirs_exist_ok=True)
    return lambda press, name="other": run_foreign(tmp_path, press, name=name, paper="glossy")


def test_bumps_in_the_shadows_are_followed_from_two_sheets(first):
    assert_released_well(first[1], sheets=2)
    assert first[1].outcome.patches <= 300 and first[1].truth().lightness < 0.6


def test_a_second_paper_is_as_true_from_150_patches_and_owes_that_to_the_first(second):
    result = second(printer(paper=1))
    assert_released_well(result, sheets=2)
    assert result.outcome.patches == 150 and result.truth().lightness < 0.6
    assert not found(result).keys() & {"inks_differ", "weak_channel"}
    probe, amounts = result.history.sheets[0], result.quad.amounts
    alone = replace(probe, plan=replace(probe.plan, prior=None))
    with_prior, without = (
        np.std((twin_of(result.profile, [sheet]).lab(amounts) - result.press.lab(amounts))[:, 0])
        for sheet in (probe, alone)
    )
    assert with_prior < 0.85 * without


def test_another_heads_bumps_leave_the_curve_within_tolerance(second):
    assert_released_well(second(printer(seed=26, paper=1)))


def test_another_heads_bumps_are_noticed_and_the_proof_is_longer(tmp_path):
    keys = {"paper": "glossy", "curve": {"path": "least-ink"}}
    run_foreign(tmp_path, printer(), **keys)
    result = run_foreign(tmp_path, printer(seed=26, paper=1), name="other", **keys)
    assert found(result)["inks_differ"] == {"profile": "rag"} and "fresh" in answers_to(result)
    assert len(result.history.sheets[1].rows) == 120 and result.truth().lightness < 1


def test_an_ink_that_has_weakened_a_little_since_is_named_in_the_verdict(second):
    outcome = second(printer(paper=1, M=-20)).outcome
    (weak,) = [each for each in outcome.findings if each.code == "weak_channel"]
    assert weak.facts["channel"] == "M" and 0.75 < weak.facts["strength"] <= 0.85
    assert outcome.status == "released" and str(weak) in outcome.message and str(weak) in outcome.remarks.warnings


def test_a_third_paper_learns_from_the_one_that_was_measured_in_full(second):
    second(printer(paper=1))
    assert second(printer(paper=2), "third").history.sheets[0].plan.prior.profile == "rag"


def test_fresh_takes_no_readings(first, tmp_path):
    shutil.copytree(first[0], tmp_path, dirs_exist_ok=True)
    result = run_virtual(tmp_path, fresh=True, name="other", paper="glossy", max_sheets=1)
    assert result.history.sheets[0].plan.prior is None and result.outcome.patches == 210


def test_only_settings_that_choose_drops_keep_readings_from_another_paper():
    def drops(settings):
        return Setup(json.dumps({"channels": []} | settings)).drop_sizes

    assert drops({"resolution": "1440", "media_type": "Luster"}) == drops({"resolution": "1440", "media_type": "Matte"})
    assert drops({"options": {"Resolution": "1440"}}) != drops({"options": {"Resolution": "2880"}})

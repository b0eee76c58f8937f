"""Released curves: provenance, checks and recalibration."""

import hashlib
import json
import shutil
import sqlite3
from contextlib import closing

import numpy as np
import pytest

from inkd.errors import InputError
from support.outcomes import assert_released_well, assert_stopped
from support.trials import run_virtual

pytestmark = pytest.mark.slow

DRIFT = {"drift": {"M": -12, "C": 9, "LC": -8, "LLK": 10}}


@pytest.fixture(scope="module")
def calibrated(tmp_path_factory):
    folder = tmp_path_factory.mktemp("calibrated")
    return folder, run_virtual(folder)


def test_the_classic_method_recalibrates_by_proving_the_old_curve_first(tmp_path):
    first = run_virtual(tmp_path, method="classic")
    second = run_virtual(tmp_path, method="classic", printer=DRIFT)
    assert_released_well(second, sheets=2)
    assert np.array_equal(second.history.sheets[0].plan.quad.counts, first.quad.counts)
    changed = run_virtual(tmp_path, method="classic", printer={"drift": dict.fromkeys(first.quad.channels, -28)})
    assert changed.story[:2] == [("proof", "shifted"), "survey"]
    assert_released_well(changed)


def test_the_method_can_be_changed_either_way(tmp_path, first):
    classic = run_virtual(tmp_path, method="classic")
    assert_released_well(classic)
    assert classic.story[0] == "separation"
    twin = run_virtual(tmp_path, printer=DRIFT)
    assert_released_well(twin)
    assert set(twin.story) == {"proof"}


@pytest.fixture
def first(calibrated, tmp_path):
    """A copy, which also shows that a state folder can move."""
    shutil.copytree(calibrated[0], tmp_path, dirs_exist_ok=True)
    return calibrated[1]


def test_provenance_names_the_proof_and_the_file(tmp_path, first):
    quad = tmp_path / "state" / first.outcome.quad
    provenance = json.loads(quad.with_suffix(".json").read_text())
    assert provenance["sha256"] == hashlib.sha256(quad.read_bytes()).hexdigest()
    assert provenance["based_on"] == [sheet.id for sheet in first.history.sheets]
    assert (provenance["format"], provenance["version"], provenance["condition"]) == (3, 1, "M2")


def test_a_check_is_one_small_wedge_through_the_released_curve(tmp_path, first):
    result = run_virtual(tmp_path, "check")
    assert (result.outcome.status, result.outcome.exit_status) == ("in_tolerance", 0)
    assert (result.outcome.sheets, result.outcome.patches) == (1, 45)
    assert np.array_equal(result.history.sheets[0].plan.quad.counts, first.quad.counts)


def test_drift_is_found_and_corrected_from_the_released_curve(tmp_path, first):
    drifted = run_virtual(tmp_path, "check", printer=DRIFT)
    assert (drifted.outcome.status, drifted.outcome.exit_status) == ("drifted", 1)
    second = run_virtual(tmp_path, printer=DRIFT)
    assert_released_well(second, sheets=1)
    assert second.outcome.quad.endswith("rag-v2.quad") and (tmp_path / "state" / first.outcome.quad).exists()
    assert run_virtual(tmp_path, "check", printer=DRIFT).outcome.status == "in_tolerance"


def test_steady_drift_grows_with_time(tmp_path, first):
    creeping = {"drift_per_month": 15}
    assert run_virtual(tmp_path, "check", printer=creeping, drying="30d").outcome.status == "in_tolerance"
    assert run_virtual(tmp_path, "check", printer=creeping).outcome.status == "drifted"


def test_a_large_change_is_probed_before_it_is_believed(tmp_path, first):
    result = run_virtual(tmp_path, printer={"drift": dict.fromkeys(first.quad.channels, -24)})
    assert result.story[:2] == [("proof", "shifted"), "probe"]
    assert_released_well(result)


@pytest.mark.parametrize("kind", ["check", "calibrate"])
def test_a_clog_is_not_drift_and_the_earlier_curve_stays_in_force(tmp_path, first, kind):
    result = run_virtual(tmp_path, kind, printer={"faults": [{"kind": "dead_channel", "channels": ["LC"]}]})
    assert_stopped(result, "dead_channel", 3, "channel LC ")
    assert run_virtual(tmp_path, "check").outcome.quad == first.outcome.quad


def test_a_new_tone_aim_needs_no_new_probe(tmp_path, first):
    result = run_virtual(tmp_path, tone=-1)
    assert_released_well(result)
    assert "probe" not in result.story


@pytest.mark.parametrize("change", [{"paper": "glossy"}, {"total_ink": 50}, {"fresh": True}])
def test_another_setup_starts_from_nothing(tmp_path, first, change):
    result = run_virtual(tmp_path, **change)
    assert_released_well(result)
    assert result.story[0] == "probe"


def test_a_check_needs_a_curve_for_this_setup(tmp_path, first):
    with pytest.raises(InputError, match="other total_ink"):
        run_virtual(tmp_path, "check", total_ink=50)


def test_a_deleted_curve_comes_back(tmp_path, first):
    path = tmp_path / "state" / first.outcome.quad
    content = path.read_bytes()
    path.unlink()
    run_virtual(tmp_path, "check")
    assert path.read_bytes() == content


def test_a_journal_from_a_newer_inkd_is_left_alone(tmp_path, first):
    with closing(sqlite3.connect(tmp_path / "state/journal.sqlite")) as database:
        database.execute("PRAGMA user_version = 99")
    with pytest.raises(InputError, match="newer inkd"):
        run_virtual(tmp_path)

"""Several papers with a scanner, from a base curve or by the classic method."""

import shutil

import pytest

from inkd.durations import DAY
from support.studio import open_studio

pytestmark = pytest.mark.slow


@pytest.fixture
def studio(tmp_path, inkd):
    with open_studio(tmp_path, inkd) as studio:
        yield studio.edit(drift_check=None)


def test_a_scan_follows_an_ink_that_its_curve_lacks_from_its_second_check(studio):
    studio.with_papers("toned").calibrated(tone="none", check_instrument="flatbed", reread_wait="0s")
    studio.others["toned"] = {"tone": "paper", "check_instrument": None}
    studio.edit().room.scans_the_kept_proof = True
    assert studio.run("check")["others"] == {"toned": "unknown"}
    assert studio.wait(DAY).run("check")["others"] == {"toned": "in_tolerance"}
    studio.room.clog = {"Y": 0.5}
    result = studio.wait(DAY).run("check")
    assert (result["drift"]["state"], result["drift"]["channels"]) == ("starved", ["Y"])


@pytest.mark.parametrize("keys", [{"method": "classic"}, {"base_curve": "own.quad"}], ids=str)
def test_any_methods_curve_is_carried_over(studio, keys):
    shutil.copy(studio.calibrated(curve={"path": "least-ink"}).quad(), studio.folder / "own.quad")
    studio.with_papers("other", curve=None, **keys).wait(DAY).room.drift = {"C": 13}
    studio.command("note", "p", "refill", "--channels", "C")
    assert studio.run("check")["others"] == {"other": "drifted"} and studio.true_error("other") > 1.2
    assert studio.run("calibrate", "--no-print", name="other")["status"] == "released"
    assert studio.true_error("other") < 0.8 and studio.run("check", name="other")["proved"]
    assert studio.run("calibrate", name="other")["status"] == "released" and studio.true_error("other") < 1

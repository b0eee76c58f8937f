"""White and uptake are the paper's, and its box's."""

import pytest

from inkd.durations import DAY
from support.outcomes import answers_to, blamed, found
from support.printers.true_room import Paper

pytestmark = pytest.mark.slow


def test_a_calibration_on_another_paper_asks_which_it_is(studio):
    studio.calibrated().room.wrong_paper = Paper(uptake=0.9, bluer=2.4)
    assert answers_to(studio.run("check")) == ["check", "box"]
    stop = studio.run("calibrate")
    assert (stop["cause"], stop["sheets"], studio.versions()) == ("paper", 1, [1]) and "box" in answers_to(stop)
    studio.room.wrong_paper = None
    assert studio.run("calibrate")["status"] == "released" and studio.true_error() < 1


@pytest.mark.parametrize("asked_by", ["check", "calibrate"])
@pytest.mark.parametrize("bluer", [1.8, 4.0])
def test_a_new_box_is_asked_about_once_and_the_sheet_that_asked_is_not_wasted(studio, asked_by, bluer):
    studio.calibrated().room.boxes["rag"] = Paper(uptake=0.92, bluer=bluer)
    assert "box" in answers_to(studio.run(asked_by))
    printed = len(studio.room.sheets)
    assert studio.command("answer", "rag", "box")[0] == 0
    was_set_aside = asked_by == "check" and bluer > 3
    assert len(studio.room.sheets) - printed == 1 + was_set_aside and studio.true_error() < 1
    assert found(studio.run("check")).keys() == {"steady"}


def test_the_service_asks_too_and_the_button_recalibrates(studio):
    studio.calibrated(drift_check="7d", on_drift="recalibrate").room.boxes["rag"] = Paper(uptake=0.92, bluer=1.8)
    studio.serve()
    (need,) = studio.wait(8 * DAY).service.status().needs
    assert [choice.answer for choice in need.choices] == ["check", "box", "dismiss"] and studio.versions() == [1]
    studio.service.commands.answer(need.id, "box")
    profile = studio.wait(DAY).service.profile()
    assert (profile.health, studio.versions(), [note.kind for note in profile.notes]) == ("steady", [2, 1], ["box"])


@pytest.mark.parametrize("bluer", [1.8, 4.0])
def test_a_clog_is_seen_on_a_box_that_nobody_has_told_of(seven_inks, bluer):
    studio = seven_inks
    studio.room.boxes["rag"] = Paper(uptake=0.95, bluer=bluer)
    assert "paper" in found(studio.run("check"))
    studio.wait(28 * DAY).room.clog = {"M": 0.68}
    result = studio.run("check")
    assert "starved" in found(result) and blamed(result) == ["M"] and "paper" in result["message"]


def test_a_slightly_other_white_makes_the_paper_a_suspect(seven_inks):
    studio = seven_inks
    studio.room.boxes["rag"] = Paper(bluer=1.15)
    assert found(studio.run("check"))["paper_suspect"]["white_change"] == pytest.approx(1.15, abs=0.15)
    studio.room.boxes["rag"] = Paper(uptake=0.94, bluer=1.15)
    result = studio.run("check")
    assert found(result).keys() == {"paper"} and not blamed(result) and "box" in answers_to(result)
    assert studio.run("calibrate")["cause"] == "paper"


def test_a_release_on_a_slightly_other_white_says_so(studio):
    studio.calibrated().room.boxes["rag"] = Paper(bluer=1.0)
    assert {"released", "paper_suspect"} <= found(studio.run("calibrate")).keys()

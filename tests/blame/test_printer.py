"""What one paper's sheets show of the printer holds for all its papers."""

import json
from dataclasses import replace

import numpy as np
import pytest

from inkd.durations import DAY
from inkd.procedures._printer.knowledge import PrinterKnowledge
from inkd.procedures._printer.measuring import flow_between
from inkd.procedures._printer.records import FlowReading
from inkd.procedures.twin.fit import twin_of
from support.outcomes import answers_to, blamed, found
from support.printers.true_room import Paper

pytestmark = pytest.mark.slow


@pytest.mark.parametrize("keys", [{}, {"paper": "glossy"}, {"method": "classic"}], ids=str)
def test_a_second_paper_is_not_calibrated_over_a_clog(seven_inks, keys):
    studio = seven_inks
    studio.room.clog, studio.others = {"M": 0.6}, {"baryta": keys}
    stop = studio.edit().run("calibrate", name="baryta")
    assert (stop["status"], stop["cause"], stop["exit_status"], blamed(stop)) == ("failed", "dead_channel", 3, ["M"])
    assert studio.healths() == {"rag": "unknown", "baryta": "stopped"}
    studio.room.clog = {}
    assert studio.run("calibrate", name="baryta")["status"] == "released" and studio.true_error("baryta") < 1
    assert studio.healths() == {"rag": "steady", "baryta": "steady"}


def test_a_toner_that_only_looks_weaker_on_another_finish_is_no_clog(studio):
    studio.model, studio.room.seed, studio.others = "R2880", 3, {"etching": {"paper": "matte"}}
    result = studio.calibrated(inks="gcvt", paper="glossy").run("calibrate", name="etching")
    assert result["status"] == "released" and studio.healths() == {"rag": "steady", "etching": "steady"}


def test_a_start_from_nothing_takes_a_weak_ink_as_it_is_and_says_what_that_means_for_the_rest(seven_inks):
    studio = seven_inks
    studio.room.drift, studio.others = {"M": -40}, {"baryta": {}}
    result = studio.edit().run("calibrate", "--fresh", name="baryta")
    assert result["status"] == "released" and found(result)["weak_channel"]["channel"] == "M"
    assert found(result)["other_papers"] == {"profiles": ["rag"]} and studio.healths()["rag"] != "steady"


def test_an_ink_that_one_paper_finds_stronger_flags_the_others_at_once(seven_inks):
    studio = seven_inks.with_papers("baryta").wait(DAY)
    studio.room.drift = {"LC": 18}
    assert found(studio.run("check"))["other_papers"] == {"profiles": ["baryta"]}
    assert studio.healths() == {"rag": "drifted", "baryta": "drifted"}
    assert studio.run("calibrate")["sheets"] == 1
    status = studio.serve().status()
    (need,), moved = status.needs, found(status.profiles[1])["moved"]
    assert need.profile == "baryta" and moved["flows"] == {"LC": pytest.approx(1.18, abs=0.04)}
    assert studio.true_error("baryta") > 1.5
    assert studio.predicted("baryta")["worst_lightness"] == pytest.approx(studio.true_error("baryta"), abs=0.4)
    studio.stop()
    studio.room.drift = {}
    studio.run("calibrate")
    assert studio.healths()["baryta"] == "steady"


def test_what_one_paper_could_explain_by_itself_only_casts_doubt_on_the_others(studio):
    studio.calibrated().with_papers("baryta").run("check")
    assert studio.healths() == {"rag": "steady", "baryta": "steady"}
    studio.room.boxes["rag"] = Paper(uptake=0.9)
    studio.wait(DAY).run("check")
    assert studio.healths() == {"rag": "drifted", "baryta": "unknown"}
    assert studio.run("check", name="baryta")["status"] == "in_tolerance"
    assert studio.healths() == {"rag": "drifted", "baryta": "steady"}


def test_a_clog_is_cleared_for_the_others_by_a_good_check_on_any_paper(studio):
    studio.calibrated().with_papers("baryta", "third").room.clog = {"C": 0.5}
    studio.run("check")
    assert studio.healths() == {"rag": "starved", "baryta": "unknown", "third": "unknown"}
    studio.room.clog = {}
    studio.run("check", name="baryta")
    assert studio.healths() == {"rag": "starved", "baryta": "steady", "third": "steady"}


def test_a_sudden_change_on_one_paper_leaves_no_other_steady(studio):
    studio.calibrated().with_papers("baryta").drift(22)
    assert "sudden" in found(studio.run("check")) and studio.healths()["baryta"] == "unknown"


def test_after_a_rollback_a_prediction_is_for_the_printer_as_it_is_now(studio):
    studio.calibrated().drift(-9).run("calibrate", "--fresh")
    studio.command("rollback", "rag")
    assert studio.versions() == [1, 2, 1] and studio.true_error() > 1.5
    assert studio.predicted()["worst_lightness"] == pytest.approx(studio.true_error(), abs=0.4)


def test_a_step_is_called_a_step_and_not_noise(seven_inks):
    studio = seven_inks
    studio.room.noise = 1.0
    for _ in range(3):
        before = studio.run("check")
    studio.room.drift = dict.fromkeys(studio.profile.channels, -8)
    result = studio.run("check")
    assert found(result)["drifted"]["step"] == pytest.approx(2.1, abs=0.6)
    assert result["drift"]["trend"][0] == pytest.approx(studio.true_error(), abs=0.5)
    assert result["drift"]["noise"][0] < 1.2 * before["drift"]["noise"][0]


def test_many_inks_that_step_at_once_are_not_taken_for_noise(studio):
    studio.edit().room.noise = 1.0
    studio.calibrated().room.drift = {"K": -7, "C": -7, "M": 7, "Y": 7, "LC": 7, "LM": 7, "LK": -7, "LLK": -7}
    result = studio.run("check")
    assert found(result)["drifted"]["step"] > 1 and result["drift"]["noise"][0] < 0.5
    assert result["drift"]["trend"][0] == pytest.approx(studio.true_error(), abs=0.5)


def wandering(studio, *percents, name="rag"):
    for percent in percents:
        result = studio.drift(percent).wait(DAY).run("check", name=name)
    return result


@pytest.mark.parametrize("checked", ["rag", "baryta"])
def test_a_proof_is_withdrawn_when_later_sheets_on_any_paper_show_that_it_was_luck(studio, checked):
    studio.edit().room.noise = 1.0
    studio.calibrated().with_papers("baryta")
    assert not studio.serve().profile().curves[0].withdrawn
    studio.stop()
    last = wandering(studio, 6, -2, 7, 1, name=checked)
    profile = studio.serve().profile()
    assert profile.curves[0].withdrawn and profile.health != "steady"
    assert json.loads(studio.command("history", "rag", "--json")[1])["profiles"][0]["curves"][0]["withdrawn"]
    assert checked != "rag" or "proof_withdrawn" in found(last)


def test_a_step_is_not_taken_for_wander_on_one_sheet_nor_once_it_has_lasted(studio):
    studio.edit().room.noise = 1.0
    assert "proof_withdrawn" not in found(wandering(studio.calibrated(), 6))
    assert "proof_withdrawn" not in found(wandering(studio, 6, 6, 6, 6))


def test_a_new_paper_on_a_printer_that_is_known_to_wander_is_not_proved_by_two_sheets_that_agree(studio):
    wandering(studio.calibrated(), 6, -4, 5, -5, 2)
    studio.others = {"baryta": {}}
    assert studio.edit().run("calibrate", name="baryta")["sheets"] > 2


@pytest.mark.parametrize("is_served", [False, True])
@pytest.mark.parametrize(("answer", "first_sheet"), [("same", "proof"), ("other", "probe")])
def test_a_printer_with_a_new_name_is_asked_about(studio, answer, first_sheet, is_served):
    studio.calibrated().with_papers("baryta").edit(printer="attic")
    printed = len(studio.room.sheets)
    refusal = studio.run("calibrate")
    assert refusal["exit_status"] == 2 and answers_to(refusal) == ["same", "other"]
    assert len(studio.room.sheets) == printed
    if is_served:
        studio.serve().commands.answer(studio.service.status().needs[0].id, answer)
    else:
        assert studio.command("answer", "rag", answer)[0] == 0
    assert set(studio.healths().values()) == {"steady" if answer == "same" else "unknown"}
    studio.stop()
    run = studio.run("calibrate", name="baryta")["run"]
    with studio.journal() as journal:
        assert journal.sheet(f"{run}-1").plan.kind == first_sheet


@pytest.mark.parametrize(
    ("trouble", "words"), [("none", ""), ("clog", "annel C"), ("drift", "Drifted"), ("far", "baryta")]
)
def test_printing_a_picture_warns_of_what_is_wrong(studio, trouble, words):
    studio.calibrated().with_papers("baryta").room.print_picture = lambda *_: None
    studio.room.clog = {"C": 0.5} if trouble == "clog" else {}
    studio.drift(-8 if trouble in ("drift", "far") else 0).run("check", name="baryta" if trouble == "far" else "rag")
    status, out, errors = studio.command("print", "bulls-eye", "--profile", "rag")
    assert status == 0 and "Sent" in out and ("Warning" in errors) == bool(words) and words in errors


def test_a_sheet_that_no_flow_explains_leaves_the_printer_known(seven_inks):
    studio = seven_inks.with_papers("baryta")
    with studio.journal() as journal:
        sheets = [journal.sheet(sheet).measured() for sheet in journal.in_force("rag").basis]
        marks = tuple(journal.printers.mark_of(sheet.id) for sheet in sheets)
    proof = sheets[-1]
    for tint in ([0, 0, -400], [0, 300, 0], [-90, 0, 0]):
        lab = proof.inspection.lab + np.outer((proof.rows > 0) & (proof.rows < 255), tint)
        misprint = replace(proof, inspection=replace(proof.inspection, lab=lab))
        assert flow_between(twin_of(studio.profile, sheets), sheets[0], misprint, marks).is_finite
    broken = FlowReading(marks[1], marks[0], ("M",), np.ones((1, 1)), np.full(1, np.nan))
    assert PrinterKnowledge([broken], [], marks, {}).wander == (0, 0)

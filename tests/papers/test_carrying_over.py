"""Correcting a curve from another paper's sheets, with no print."""

import json
from pathlib import Path

import numpy as np
import pytest

from inkd.formats.curves.quad import read_quad
from inkd.runs.releases.curve_library import open_journal
from support.outcomes import found
from support.printers.presses import Clog

pytestmark = pytest.mark.slow


@pytest.fixture
def refilled(papers):
    papers.wait(7).press.drift(LC=13, LM=-8, C=10)
    papers.command("note", "p", "refill", "--channels", "LC,LM,C")
    assert papers.run("check", "rag")["others"]["etching"] == "drifted"
    return papers


def assert_refused(papers, name, words):
    before, sheets = papers.quad(name), len(papers.printed_on)
    result = papers.run("calibrate", name, "--no-print")
    assert (result["status"], result["exit"], result["sheets"], result["proved"]) == ("failed", 1, 0, False)
    assert words in result["message"] and (papers.quad(name), len(papers.printed_on)) == (before, sheets)


@pytest.mark.charts
def test_a_curve_is_corrected_and_marked_everywhere_until_its_next_check(refilled):
    papers = refilled
    assert papers.error("etching") > 1.3
    result = papers.run("calibrate", "etching", "--no-print")
    assert (result["status"], result["exit"], result["sheets"], result["proved"]) == ("released", 0, 0, False)
    assert papers.error("etching") < 0.7 and papers.printed_on == ["rag"]
    quad = Path(result["quad"])
    assert json.loads(quad.with_suffix(".json").read_text())["proof"] is None
    assert "not proved" in papers.command("print", "bulls-eye", "--profile", "etching")[2]
    for text in (quad.read_text(), Path(result["report"]).read_text(), papers.command("history", "etching")[1]):
        assert "carried over, not proved" in text.lower()
    shown = papers.serve().profile("etching")
    assert (shown.health, shown.curves[0].awaits_proof, shown.curves[0].accepted) == ("steady", True, False)

    check = papers.wait(1).run("check", "etching")
    assert (check["status"], check["proved"]) == ("in_tolerance", True) and "proves_the_curve" in found(check)
    assert "accepted_tolerance" not in found(check) and not papers.service.profile("etching").curves[0].awaits_proof


def test_a_carried_curve_follows_the_printer_again_and_outlasts_its_journal(refilled):
    papers = refilled
    first = papers.run("calibrate", "etching", "--no-print")["quad"]
    assert papers.run("calibrate", "etching", "--no-print")["quad"] == first
    papers.wait(7).press.drift()
    papers.command("note", "p", "refill", "--channels", "LC,LM,C")
    assert papers.run("check", "rag")["others"]["etching"] == "drifted"
    second = papers.run("calibrate", "etching", "--no-print")["quad"]
    assert second != first and papers.error("etching") < 0.7
    (papers.state / "journal.sqlite").unlink()
    check = papers.run("check", "etching")
    assert (check["status"], check["quad"]) == ("in_tolerance", second) and "proves_the_curve" in found(check)


def test_a_carried_curve_keeps_the_ink_path_that_was_proved(refilled):
    load = read_quad(refilled.quad("etching")).amounts.sum(axis=1).mean()
    assert refilled.edit(curve={"path": "finest-grain"}).run("calibrate", "etching", "--no-print")["exit"] == 0
    assert read_quad(refilled.quad("etching")).amounts.sum(axis=1).mean() == pytest.approx(load, rel=0.1)


def test_a_recalibration_starts_from_the_printers_newest_sheets(refilled):
    result = refilled.run("calibrate", "etching")
    assert (result["status"], result["sheets"], result["proved"]) == ("released", 1, True)
    assert refilled.error("etching") < 0.7


def test_all_inks_together_need_a_second_witness(papers):
    papers.wait(7).press.flow = lambda _: np.full(8, 1.1)
    assert papers.run("check", "rag")["others"] == {"etching": "unknown", "baryta": "unknown"}
    papers.run("calibrate", "rag")
    assert_refused(papers, "etching", "could explain by itself")
    papers.run("check", "baryta")
    assert papers.error("etching") > 1
    result = papers.run("calibrate", "etching", "--no-print")
    assert result["status"] == "released", result["message"]
    assert papers.error("etching") < 0.7


def test_a_paper_whose_white_came_and_went_is_no_witness_alone(papers):
    papers.wait(7).press.other_paper = (1.0, 0.05)
    assert "new box" in papers.run("check", "rag")["message"]
    # The white is as it was, but this box takes as much more ink as the printer has lost.
    papers.press.other_paper = (1.08, 0.0)
    papers.press.flow = lambda _: np.full(8, 1 / 1.08)
    assert papers.run("check", "rag")["status"] == "in_tolerance" and papers.error("etching") > 1
    assert_refused(papers, "etching", "has not always been the same")


def test_another_look_on_the_same_paper_is_no_second_witness(papers):
    papers.add_look("warm", "rag", tone="warm").run("calibrate", "warm")
    papers.wait(7).press.heads["rag"]._uptake *= 1.09
    for name in ("rag", "warm"):
        papers.run("check", name)
    assert_refused(papers, "etching", "could explain by itself")


def test_what_the_sheets_do_not_say_is_refused_with_what_would(papers):
    assert_refused(papers, "baryta", "No sheet has shown the printer since")
    papers.wait(1).run("check", "rag")
    papers.command("note", "p", "refill", "--channels", "LC")
    assert_refused(papers, "etching", "since the refill")
    papers.run("check", "rag")
    papers.command("note", "baryta", "box")
    assert_refused(papers, "baryta", "new box")
    papers.profiles["etching"]["tone"] = "warm"
    assert_refused(papers.edit(), "etching", "other aims")
    del papers.profiles["etching"]["tone"]
    assert_refused(papers.edit().wait(15), "etching", "15 days have passed")
    papers.press.clog = Clog("M", 0.5)
    papers.run("check", "rag")
    assert_refused(papers, "etching", "has shown a fault")
    assert papers.command("calibrate", "etching", "--no-print", "--fresh")[0] == 2


def test_the_service_recalibrates_the_checked_paper_and_carries_the_others_over(papers):
    papers.profiles["rag"]["release"] = "approval"
    service = papers.edit({"drift_check": "7d"}, on_drift="carry-over").serve()
    papers.press.drift(LC=13, M=10)
    papers.wait(7.5)
    assert papers.printed_on == ["baryta", "baryta"] and max(map(papers.error, ("baryta", "etching"))) < 0.7
    assert papers.healths() == {"rag": "drifted", "etching": "steady", "baryta": "steady"}
    (need,) = service.status().needs
    assert (need.profile, need.choices[0].answer) == ("rag", "carry")
    service.commands.answer(need.id, "carry")
    assert set(papers.wait(0.1).healths().values()) == {"steady"} and papers.error("rag") < 0.7


def test_the_service_carries_no_loss_over_that_may_be_a_clog(papers):
    papers.wait(2).press.drift(LC=-13)
    assert papers.run("calibrate", "rag")["status"] == "released"
    service = papers.edit(on_drift="carry-over").serve()
    assert papers.wait(0.1).quad("etching").name == "etching-v1.quad" and "may be a clog" in service.log()
    papers.command("note", "p", "refill", "--channels", "LC", "--on", "2026-01-06")
    assert papers.run("calibrate", "etching", "--no-print")["status"] == "released"


def test_a_refill_that_looked_like_a_clog_is_carried_over_once_its_paper_is_recalibrated(papers):
    papers.wait(7).press.drift(LC=-13)
    assert papers.run("check", "baryta")["drift"]["state"] == "starved"
    assert_refused(papers, "rag", "has shown a fault")
    assert papers.run("calibrate", "baryta")["status"] == "released"
    assert papers.run("calibrate", "rag", "--no-print")["status"] == "released" and papers.error("rag") < 0.7


def test_corrections_without_a_print_crowd_no_sheet_out_of_the_printers_memory(refilled, monkeypatch):
    def remembered():
        with open_journal(refilled.state) as journal:
            return [sheet.id for sheet in journal.printers.recent_sheets("p")]

    monkeypatch.setattr("inkd.runs.journal._printers._SHEETS_REMEMBERED", 5)
    before = remembered()
    assert {refilled.run("calibrate", name, "--no-print")["status"] for name in ("rag", "etching")} == {"released"}
    assert len(before) == 5 and remembered() == before

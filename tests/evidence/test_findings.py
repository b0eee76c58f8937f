"""What a run has found reaches the command, the report, the history and the service alike."""

import json
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

from inkd._findings import WARNINGS
from inkd.durations import DAY, HOUR, MINUTE
from support.outcomes import answers_to, blamed, found
from support.printers.true_room import SMALL_INKS


def listed(studio):
    return json.loads(studio.command("history", "rag", "--json")[1])["profiles"][0]["runs"]


def other_paper(room):
    room.other_paper = 0.28


def slight_clog(room):
    room.clog = {"C": 0.87}


@pytest.mark.parametrize(("spoil", "state"), [(other_paper, "paper"), (slight_clog, "starved")])
def test_a_check_that_shows_a_fault_is_not_in_tolerance_however_small_its_errors(studio, spoil, state):
    spoil(studio.calibrated(tolerance={"lightness": 8, "tone": 8}).room)
    status, out, _ = studio.command("check", "rag", "--json")
    result = json.loads(out)
    assert result["worst_lightness"] < 8 and result["worst_tone"] < 8
    assert (status, result["status"], result["drift"]["state"]) == (3, "failed", state)
    assert '<h1 class="bad">' in Path(result["report"]).read_text()
    profile = studio.serve().profile()
    assert state in found(result) and found(result) == found(listed(studio)[0]) == found(profile)
    assert profile.health == state and "check" in answers_to(profile)


def test_a_cancelled_run_is_listed_so_with_the_sheet_that_was_printed(studio):
    studio.serve().commands.start("rag", "calibrate")
    studio.wait(10 * MINUTE).service.commands.cancel("rag")
    (shown,), (run,) = studio.service.settle().profile().runs, listed(studio)
    assert (run["status"], run["sheets"], len(studio.room.sheets)) == ("cancelled", 1, 1)
    assert (shown.status, shown.headline) == ("cancelled", "Cancelled")
    assert studio.command("history")[1].rstrip().endswith(" cancelled")


def test_a_warning_with_no_remedy_is_said_once_for_a_set_up(studio):
    no_toner = {channel: ink for channel, ink in SMALL_INKS.items() if ink != "toner"}
    studio.edit(inks=no_toner, tone="none", tolerance={"lightness": 1, "tone": 0.2})
    said = ["colour_cast" in found(studio.run(kind)) for kind in ("calibrate", "check", "calibrate")]
    assert said == [True, False, False]
    assert "colour_cast" in found(studio.edit(total_ink=100).run("calibrate"))


def test_every_other_warning_has_a_remedy():
    assert [code for code, remedy in WARNINGS.items() if not remedy] == ["colour_cast"]


def test_a_warning_is_given_with_its_remedy_wherever_the_verdict_is(studio):
    result = studio.edit(ink_limit=18).run("calibrate")
    told = result["message"], *result["warnings"][:1], listed(studio)[0]["message"]
    assert all(WARNINGS["weak_black"] in each for each in told)
    assert "Check the black ink" in Path(result["report"]).read_text()
    assert "weak_black" in found(studio.serve().profile())


def test_one_command_answers_a_clog_with_no_service(studio):
    studio.calibrated().room.clog = {"C": 0.3}
    assert blamed(studio.run("check")) == ["C"]
    status, _, error = studio.command("answer")
    assert status == 2 and "inkd answer rag clean" in error and studio.room.clog
    assert studio.command("answer", "clean")[0] == 0 and not studio.room.clog
    assert listed(studio)[0]["status"] == "in_tolerance"
    assert "Nothing is waiting" in studio.command("answer")[2]


def test_one_command_answers_an_approval_with_no_service(studio):
    studio.awaiting_approval()
    studio.stop()
    assert studio.wait(HOUR).command("answer")[0] == 2 and studio.versions() == [1]
    assert studio.command("answer", "approve")[0] == 0 and studio.versions() == [2, 1]


def test_a_button_is_offered_only_for_what_can_be_started(studio):
    def kinds():
        return {button.order["kind"] for button in studio.service.settle().profile().buttons}

    studio.serve()
    assert kinds() == {"calibrate", "dry-test", "clean", "nozzle-check"}
    studio.service.commands.start("rag", "calibrate")
    studio.wait(DAY)
    assert kinds() == {"calibrate", "check", "carry", "dry-test", "clean", "nozzle-check", "install-icc"}


def test_runs_that_were_stored_without_findings_are_listed_alike(studio):
    other_paper(studio.calibrated().room)
    studio.run("check")
    studio.serve().commands.start("rag", "calibrate")
    studio.wait(10 * MINUTE).service.commands.cancel("rag")
    studio.service.settle()
    studio.stop()
    with closing(sqlite3.connect(studio.state / "journal.sqlite")) as journal, journal:
        journal.execute("UPDATE runs SET outcome = json_remove(outcome, '$.findings')")
        journal.execute("UPDATE runs SET outcome = json_set(outcome, '$.status', 'in_tolerance') WHERE rowid = 2")
        journal.execute("UPDATE runs SET outcome = json_set(outcome, '$.sheets', 0) WHERE rowid = 3")
    told = [(run["status"], run["sheets"], *found(run)) for run in listed(studio)]
    assert told == [("cancelled", 1, "cancelled"), ("failed", 1, "paper"), ("released", 2, "released")]


def test_a_report_that_asked_for_approval_does_not_outlast_the_refusal(studio):
    need = studio.awaiting_approval()
    assert len(list(studio.state.glob(f"profiles/rag/reports/{need.report.rpartition('/')[2]}.html"))) == 1
    studio.service.commands.answer(need.id, "cancel")
    studio.service.settle()
    assert (listed(studio)[0]["status"], listed(studio)[0]["report"]) == ("cancelled", None)

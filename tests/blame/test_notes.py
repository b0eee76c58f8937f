"""People say what they did, and inkd asks for the cheapest sheet that is then needed."""

import json
from datetime import datetime
from functools import partial

import pytest

from inkd.durations import DAY, HOUR
from inkd.errors import InputError
from support.outcomes import found
from support.printers.true_room import Paper
from support.served import Served
from support.trials import write_config

pytestmark = pytest.mark.slow


def note(studio, *words):
    status, out, errors = studio.command("note", *words, "--json")
    assert status == 0, errors
    return [(need["profile"], need["action"]["answer"]) for need in json.loads(out)["needs"]]


@pytest.mark.parametrize(("percent", "health"), [(0, "steady"), (-13, "drifted")])
def test_a_refill_costs_one_check_for_all_papers_and_is_no_clog(studio, percent, health):
    studio.calibrated().with_papers("baryta").room.drift = {"C": percent}
    assert note(studio, "p", "refill", "--channels", "c", "--lot", "A 17") == [("baryta", "check")]
    assert studio.healths() == {"rag": "unknown", "baryta": "unknown"} and len(studio.serve().status().needs) == 1
    studio.stop()
    studio.run("check", name="baryta")
    assert studio.healths() == {"rag": health, "baryta": health}
    assert health in found(studio.run("check"))


def test_the_same_loss_is_a_clog_if_nobody_tells_of_a_refill(studio):
    studio.calibrated().room.drift = {"C": -13}
    assert "starved" in found(studio.run("check"))


def test_a_refill_of_an_ink_that_no_curve_uses_costs_nothing(studio):
    assert note(studio.calibrated(), "rag", "refill", "--channels", "M") == []


def test_a_new_box_costs_one_check_of_that_paper_and_leaves_the_others_alone(studio):
    studio.calibrated(paper_name="Rag").with_papers("warm", tone=2).with_papers("baryta", paper_name="Baryta")
    studio.room.boxes["rag"] = studio.room.boxes["warm"] = Paper(uptake=0.91, bluer=2.0)
    assert len(note(studio, "rag", "box")) == 1
    assert studio.healths() == {"rag": "unknown", "warm": "unknown", "baryta": "steady"}
    assert found(studio.run("check")).keys() & {"drifted", "paper", "paper_suspect"} == {"drifted"}
    assert studio.run("calibrate")["sheets"] == 1
    assert studio.healths() == {"rag": "steady", "warm": "drifted", "baryta": "steady"}


def test_a_calibration_under_way_does_not_vouch_for_the_old_curve_on_a_new_box(studio):
    studio.calibrated().room.boxes["rag"] = Paper(bluer=1.8)
    note(studio, "rag", "box")
    studio.serve().commands.start("rag", "calibrate")
    studio.wait(1.5 * HOUR)  # Its first proof has been read, and has missed the tone.
    assert (len(studio.room.sheets), studio.versions(), studio.healths()) == (4, [1], {"rag": "unknown"})


def test_a_note_dated_before_the_last_check_needs_no_sheet(studio):
    studio.calibrated().wait(3 * DAY).run("check")
    day = f"{datetime.fromtimestamp(studio.clock.now() - 2 * DAY):%Y-%m-%d}"
    assert note(studio, "rag", "refill", "--channels", "C", "--on", day) == []


def test_a_cleaning_asks_for_a_check_only_after_a_clog(studio):
    assert note(studio.calibrated(), "rag", "cleaning") == []
    studio.room.clog = {"C": 0.5}
    studio.run("check")
    assert note(studio, "rag", "cleaning") == [("rag", "check")]


def test_notes_are_in_the_history_and_the_status_as_plain_text(studio):
    note(studio.calibrated(), "rag", "text", "<b>moved</b>'; --\n\x1b[2Jto", "the attic")
    studio.command("printer", "p", "clean")
    words = "Note: <b>moved</b>'; -- [2Jto the attic"
    assert words in studio.command("history")[1]
    assert [each.text for each in studio.serve().profile().notes] == [words, "Head cleaning"]


@pytest.mark.parametrize(
    ("words", "problem"),
    [
        (("refill",), "Say which channels"),
        (("refill", "--channels", "LLK"), "no channel LLK"),
        (("box", "--channels", "K"), "Only a refill"),
        (("scanner",), "has no scanner"),
        (("text",), "needs some words"),
        (("text", "x" * 501), "limit is 500"),
        (("box", "--on", "2999-01-01"), "has not come yet"),
    ],
)
def test_a_note_that_makes_no_sense_is_refused(studio, words, problem):
    status, _, errors = studio.command("note", "rag", *words)
    assert status == 2 and problem in errors and "Note" not in studio.command("history")[1]


@pytest.mark.integration
def test_the_api_takes_a_note_and_refuses_one_that_is_malformed(tmp_path):
    with Served(write_config(tmp_path, service={"listen": "127.0.0.1:0"})) as served:
        post = partial(served.client.post, "/api/profiles/rag/notes")
        assert post(kind="refill", channels=["lm", "K"], lot="7")["text"] == "Refill of K, LM, lot 7"
        for bad in ({"kind": "same-printer"}, {"kind": "box", "at": 1e18}, {"kind": "refill", "channels": ["Q"]}):
            with pytest.raises(InputError):
                post(**bad)
        assert len(served.status()["profiles"][0]["notes"]) == 1

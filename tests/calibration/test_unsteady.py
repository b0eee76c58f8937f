"""A printer too unsteady to prove a curve on: the offer, its acceptance, and its life afterwards."""

import json
import shutil
from dataclasses import replace

import numpy as np
import pytest

from inkd.clock import SystemClock
from inkd.config import load_config
from inkd.durations import DAY
from inkd.formats.curves.quad import read_quad
from inkd.procedures.records import History, Release
from inkd.procedures.twin import steadiness
from inkd.procedures.twin.fit import twin_of
from inkd.procedures.twin.method import refine
from inkd.runs.releases.curve_library import open_journal
from support.made_up import Calibration
from support.outcomes import answers_to
from support.printers.presses import Press
from support.printers.true_room import SMALL_INKS
from support.trials import run_foreign, run_virtual, write_config
from support.workroom import Workroom

PRINTER = {"model": "860", "noise": 4, "seed": 2}
KEYS = {"inks": SMALL_INKS, "printer": PRINTER, "instrument": {"noise": 2}, "curve": {"path": "least-ink"}}


@pytest.fixture(scope="module")
def offered(tmp_path_factory):
    folder = tmp_path_factory.mktemp("offer")
    return folder, run_virtual(folder, **KEYS)


@pytest.fixture
def ask(inkd, offered, tmp_path):
    shutil.copytree(offered[0], tmp_path, dirs_exist_ok=True)

    def run(command, *more):
        status, out, _ = inkd(command, "rag", "--config", tmp_path / "inkd.toml", "--json", *more)
        return status, json.loads(out)

    return run


def test_the_run_ends_within_four_sheets_with_a_better_curve_than_its_first(offered):
    result = offered[1]
    outcome, first_proof = result.outcome, result.history.sheets[1].plan.quad
    assert (outcome.status, outcome.cause, outcome.exit_status, outcome.quad) == ("failed", "unsteady", 1, None)
    assert outcome.sheets in (3, 4) and "accept" in answers_to(outcome)
    assert np.array_equal(result.quad.counts, outcome.offer.quad.counts)
    assert result.truth().lightness < replace(result, quad=first_proof).truth().lightness
    assert 1 < outcome.offer.tolerance.lightness < 6 and result.truth().lightness < outcome.offer.tolerance.lightness


def test_it_is_accepted_without_printing_and_is_marked_everywhere(ask, inkd, offered, tmp_path):
    status, result = ask("accept")
    assert (status, result["status"], result["accepted"], result["worst_lightness"]) == (0, "released", True, None)
    assert result["sheets"] == offered[1].outcome.sheets == len(list(tmp_path.glob("state/drivers/virtual/sheets/*")))
    (curve,) = tmp_path.glob("state/profiles/rag/curves/*.quad")
    assert np.array_equal(read_quad(curve).counts, offered[1].quad.counts)
    assert "Accepted, not proved" in curve.read_text()
    provenance = json.loads(curve.with_suffix(".json").read_text())
    assert provenance["proof"] is None and provenance["accepted_within"] == result["offer"]
    assert "accepted, not proved" in next(tmp_path.glob("state/profiles/rag/reports/*.html")).read_text()
    assert "v1 (accepted, not proved)" in inkd("history", "--config", tmp_path / "inkd.toml")[1]
    status, again = ask("accept")
    assert status == 2 and "has been accepted" in again["message"]


@pytest.mark.parametrize("lost", ["", "journal.sqlite", "profiles/rag/curves/rag-v1.quad"])
def test_checks_print_that_very_curve_and_hold_it_to_what_was_accepted(ask, offered, tmp_path, lost):
    ask("accept")
    if lost:
        (tmp_path / "state" / lost).unlink()
    _, check = ask("check")
    assert f"(tolerance {offered[1].outcome.offer.tolerance.lightness:g})" in check["message"]
    with open_journal(tmp_path / "state") as journal:
        printed = journal.sheet(check["sheet"]).sheet.quad
    for quad in (printed, read_quad(tmp_path / "state/profiles/rag/curves/rag-v1.quad")):
        assert np.array_equal(quad.counts, offered[1].quad.counts)


def test_without_its_sheets_file_it_is_not_taken_for_the_last_proof(ask, tmp_path):
    before = (tmp_path / "state/journal.sqlite").read_bytes()
    ask("accept")
    (tmp_path / "state/journal.sqlite").write_bytes(before)
    (tmp_path / "state/profiles/rag/sheets/v1.json").unlink()
    status, check = ask("check")
    assert status == 2 and "cannot be checked" in check["message"]


@pytest.mark.parametrize(
    ("change", "words"), [({"tone": 2}, "has changed"), ({"total_ink": 90}, "other total_ink"), ({}, "20 days")]
)
def test_an_offer_lapses_like_a_proof(ask, tmp_path, change, words):
    clock = load_config(write_config(tmp_path, **KEYS, **change)).printer("p").open().clock
    clock.sleep_until(clock.now() + (0 if change else 20 * DAY))
    status, result = ask("accept")
    assert status == 2 and "has lapsed" in result["message"] and words in result["message"]
    assert not list(tmp_path.glob("state/profiles/rag/curves/*"))


def test_there_is_nothing_to_accept_before_a_run(inkd, tmp_path):
    status, _, error = inkd("accept", "rag", "--config", write_config(tmp_path))
    assert status == 2 and "no curve on offer" in error


def test_one_button_on_the_page_accepts_it(ask, offered, tmp_path):
    path = tmp_path / "inkd.toml"
    with Workroom(path, load_config(path).printer("p").open().clock) as room:
        (need,) = room.status().needs
        assert need.choices[0].label == "Accept this curve"
        room.commands.answer(need.id, "accept")
        profile = room.settle().profile()
        assert not room.status().needs
    assert profile.health == "steady" and profile.message.startswith("Accepted, not proved")
    assert profile.curves[0].accepted and profile.tolerance == offered[1].outcome.offer.tolerance


@pytest.mark.slow
def test_wander_of_all_inks_together_is_told_from_that_of_each(tmp_path):
    def wandering(profile):
        press = Press(profile, SystemClock(), "dots", 5)
        press.wander, flows = (0.0, 0.004), iter([1.0, 1.06, 0.95, 1.03])
        press.before_printing = lambda _: press.drift(**dict.fromkeys(press.channels, 100 * next(flows) - 100))
        return press

    result = run_foreign(tmp_path, wandering)
    each, together = twin_of(result.profile, result.history.trusted()).flow_variation[[0, -1]]
    assert result.outcome.offer and each < 0.012 and 0.03 < together < 0.07


def test_a_sheet_that_passes_by_luck_proves_nothing(tmp_path, monkeypatch):
    made = Calibration(tmp_path, "twin")
    history, pooled = made.with_one_lucky_proof()
    assert made.decide(history, 1.05 * pooled, max_sheets=len(history.sheets)) is not Release
    monkeypatch.setattr(steadiness, "_PROVED", 1.0)
    assert made.decide(history, 1.05 * pooled, max_sheets=len(history.sheets)) is Release
    assert isinstance(refine(made.profile, History(made.sheets)), Release)


def test_the_one_command_that_answers_accepts_it(ask, inkd, tmp_path):
    config = "--config", tmp_path / "inkd.toml"
    status, _, error = inkd("answer", *config)
    assert status == 2 and "inkd answer rag accept" in error and not list(tmp_path.glob("state/profiles/*/curves/*"))
    assert inkd("answer", "accept", *config)[0] == 0
    assert "v1 (accepted, not proved)" in inkd("history", *config)[1]

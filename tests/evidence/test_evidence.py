"""The one rule, the dating of readings and the watch on the clock, each on made-up facts."""

import json
import time
from contextlib import closing
from dataclasses import replace
from datetime import UTC

import pytest

from inkd.clock import SystemClock
from inkd.config import load_config
from inkd.durations import DAY, HOUR, MINUTE
from inkd.procedures.verdicts.evidence import Evidence, Reader, objection_to, shows_health_until
from inkd.runs.journal.store import Journal
from inkd.runs.journal.timekeeping import ClockChanges
from inkd.schedule import parse_schedule
from support.printers.true_room import A_MONDAY, SettableClock
from support.trials import write_config
from support.workroom import HandClock


@pytest.fixture
def profile_with(tmp_path):
    return lambda **keys: load_config(write_config(tmp_path, **keys)).profile("rag")


@pytest.fixture
def sound(profile_with):
    profile = profile_with()
    return Evidence("7F3K-2", A_MONDAY, profile.setup, HOUR, HOUR, Reader("i", "i1Pro 2"), profile.goals, term=3)


def ground(evidence, profile, now=A_MONDAY + DAY, until=None):
    objection = objection_to(evidence, profile, 3, now, until)
    return objection and objection.ground


@pytest.mark.parametrize(
    ("change", "expected"),
    [
        ({}, None),
        ({"read_after": 58 * MINUTE}, None),
        ({"read_after": 58 * MINUTE - 1}, "wet"),
        ({"read_after": None, "reader": None, "goals": None, "term": None}, None),
        ({"reader": Reader("spare", "i1Pro 2")}, "instrument"),
        ({"reader": Reader("", "DTP41")}, None),
        ({"term": 2}, "curve"),
        ({"printed_at": None}, "undated"),
        ({"predates_restore": True}, "restored"),
        ({"printed_at": A_MONDAY - 13 * DAY - HOUR}, None),
        ({"printed_at": A_MONDAY - 13 * DAY - HOUR - 1}, "old"),
        ({"printed_at": None, "term": 2}, "curve"),
        ({"printed_at": 0.0, "read_after": 0.0}, "wet"),
    ],
    ids=str,
)
def test_each_ground_on_which_a_sheet_stops_counting(sound, profile_with, change, expected):
    assert ground(replace(sound, **change), profile_with()) == expected


@pytest.mark.parametrize(
    ("keys", "expected"),
    [
        ({"paper": "glossy"}, "setup"),
        ({"tone": "warm"}, "goals"),
        ({"black_point": 24}, "goals"),
        ({"target": "g"}, "goals"),
        ({"tolerance": {"lightness": 0.9}}, "goals"),
        ({"tolerance": {"lightness": 2, "tone": 0.9}}, "goals"),
        ({"tolerance": {"lightness": 2}}, None),
        ({"max_sheets": 3, "curve": {"shape": "gauss"}, "page": "A3"}, None),
    ],
    ids=str,
)
def test_a_verdict_holds_only_while_nothing_stricter_is_asked(sound, profile_with, keys, expected):
    assert ground(sound, profile_with(**keys)) == expected


def test_a_goal_that_is_taken_away_is_a_change_too(sound, profile_with):
    then = replace(sound, goals=profile_with(target="g").goals)
    assert "target" in json.loads(then.goals)
    assert objection_to(then, profile_with(), 3, A_MONDAY).text == "target has changed since sheet 7F3K-2"


@pytest.mark.parametrize(
    ("schedule", "drying", "days"),
    [("7d", HOUR, 14), ("0 9 * * wed", HOUR, 9.375), ("1d", DAY, 3), ("90d", HOUR, 180), (None, DAY, 31)],
)
def test_health_lasts_two_checks(sound, profile_with, schedule, drying, days):
    evidence = replace(sound, drying=drying, read_after=drying)
    until = shows_health_until(evidence, schedule and parse_schedule(schedule), UTC)
    assert until == A_MONDAY + days * DAY
    assert [ground(evidence, profile_with(), now, until) for now in (until, until + 1)] == [None, "old"]


@pytest.mark.parametrize(
    ("one", "other", "differ"),
    [
        ("X-Rite i1 Pro 2", "i1Pro 2 ; Serial number 1046367", False),
        ("GretagMacbeth Eye-One Pro", "i1pro", False),
        ("i1Pro 2 ; Serial number 0", "i1Pro 2 ; Serial number 1046367", False),
        ("i1Pro 2 ; Serial number 1046368", "i1Pro 2 ; Serial number 1046367", True),
        ("i1Pro 2", "i1Pro 3", True),
        ("X-Rite ColorMunki", "X-Rite i1 Pro", True),
        ("", "X-Rite i1 Pro", False),
    ],
)
def test_instruments_are_told_apart_however_they_are_spelt(one, other, differ):
    assert Reader("i", one).differs_from(Reader("i", other)) is differ


def test_steps_of_the_clock_are_measured_once_whoever_sees_them(tmp_path):
    clock = SettableClock()
    with closing(Journal(tmp_path / "j")) as journal, closing(Journal(tmp_path / "j")) as other:
        assert journal.clock.watch(clock) == ClockChanges()
        clock.true, clock.error = clock.true + 90 * DAY, 5.0
        assert journal.clock.watch(clock) == ClockChanges()
        clock.error += DAY
        assert other.clock.watch(clock) == journal.clock.watch(clock) == ClockChanges(DAY)
        clock.error -= 3 * DAY
        assert journal.clock.watch(clock) == ClockChanges(-2 * DAY)
        assert journal.clock.watch(HandClock()) is None


@pytest.mark.parametrize(("off_for", "error", "breaks"), [(30 * DAY, 0, 0), (0, -HOUR, 0), (DAY, -365 * DAY, 1)])
@pytest.mark.parametrize("names_its_boots", [True, False])
def test_time_switched_off_is_no_step_but_waking_in_the_past_is_a_break(
    tmp_path, off_for, error, breaks, names_its_boots
):
    clock = SettableClock()
    if not names_its_boots:
        clock.uptime = lambda: ("", SettableClock.uptime(clock)[1])
    with closing(Journal(tmp_path / "j")) as journal:
        clock.true += 10 * MINUTE
        journal.clock.watch(clock)
        clock.true, clock.error = clock.true + off_for, error
        clock.reboot()
        # With a name for each boot, it may have been up for longer than it was before.
        clock.true += 20 * MINUTE * names_its_boots
        assert journal.clock.watch(clock) == ClockChanges(0.0, breaks)


def test_the_machines_own_clock_shows_a_step(tmp_path, monkeypatch):
    with closing(Journal(tmp_path / "j")) as journal:
        assert journal.clock.watch(SystemClock()) == journal.clock.watch(SystemClock()) == ClockChanges()
        monkeypatch.setattr(time, "time", lambda real=time.time: real() + DAY)
        assert journal.clock.watch(SystemClock()).stepped == pytest.approx(DAY, abs=20)


def test_a_sleep_ends_though_the_clock_is_set_back(monkeypatch):
    real, naps = time.time, []
    deadline = real() + 0.05

    def nap(seconds, sleep=time.sleep):
        naps.append(seconds)
        assert sum(naps) < 1
        monkeypatch.setattr(time, "time", lambda: real() - DAY)
        sleep(seconds)

    monkeypatch.setattr(time, "sleep", nap)
    SystemClock().sleep_until(deadline)
    assert naps

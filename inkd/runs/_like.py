"""Which look a profile is held to. It is asked for once, and then goes from each curve to the next."""

from dataclasses import replace
from pathlib import Path

from inkd._actions import HISTORY
from inkd.config import Profile
from inkd.config._stored_settings import Goals
from inkd.curves._look import Look
from inkd.errors import InputError, suggest
from inkd.runs._operations.calibrate import OWN_AIMS, parts_of_like
from inkd.runs.journal.store import Journal, Run
from inkd.runs.releases._looks import look_of
from inkd.runs.releases.on_disk import Shelf
from inkd.runs.releases.recovery import take_back_if_free


def with_look_of(profile: Profile, run: Run | None) -> Profile:
    """New aims in the configuration end a look."""
    if not run or Goals(profile.goals).other_aims(Goals(run.goals)):
        return replace(profile, like=None)
    return replace(profile, like=profile.with_goals(run.goals).like)


def with_look_in_force(journal: Journal, profile: Profile) -> Profile:
    curve = journal.in_force(profile.name)
    return with_look_of(profile, journal.run(curve.run) if curve else None)


def with_look_to_aim_at(state_dir: Path, journal: Journal, profile: Profile, *, unattended: bool) -> Profile:
    """For a calibration: the one asked for, or that of a run which has not got there yet, or that of the curve."""
    if profile.asked_like == OWN_AIMS:
        return replace(profile, like=None)
    if profile.asked_like:
        return replace(profile, like=_named(state_dir, journal, profile))
    last = journal.latest_run(profile.name, "calibrate")
    if last and last.term == journal.term(profile.name):
        has_stopped = last.outcome and last.outcome.status == "failed" and last.outcome.cause != "cancelled"
        if not last.outcome or (has_stopped and not unattended):
            return with_look_of(profile, last)
    return with_look_in_force(journal, profile)


def _named(state_dir: Path, journal: Journal, profile: Profile) -> Look:
    name, version = parts_of_like(profile.asked_like)
    name = name or profile.name
    if name != profile.name and Shelf(state_dir, name).folder.is_dir():
        take_back_if_free(state_dir, journal, name)
    if name != profile.name and not journal.in_force(name):
        raise InputError(f"No profile '{name}' has a released curve. {suggest(name, journal.calibrated_profiles())}")
    if not (curve := next((term for term in journal.terms(name) if term.version == version), None)):
        problem = f"Profile '{name}' has no version {version}. Its history lists them."
        raise InputError(problem, actions=[HISTORY.for_profile(name)])
    look = look_of(Shelf(state_dir, name), journal, profile, curve)
    if look.is_negative != profile.target.negative:
        raise InputError(
            f"Of {look.name} and '{profile.name}', only one makes negatives. Name a version of the same kind."
        )
    return look

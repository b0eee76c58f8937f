"""A released curve's own aims: judging it by them, and having them back."""

from dataclasses import replace
from pathlib import Path

from inkd._actions import HISTORY
from inkd.config import Profile
from inkd.config._aims import text_with_aims
from inkd.config.editing import read_for_editing
from inkd.config.loading import parse_config
from inkd.errors import InputError
from inkd.runs.journal.store import Journal


def with_own_aims(journal: Journal, profile: Profile) -> Profile:
    """As its curve in force is judged: by the aims that it was made for, and by the present tolerance."""
    if not (curve := journal.in_force(profile.name)):
        return profile
    return replace(profile.with_goals(journal.run(curve.run).goals), tolerance=profile.tolerance)


def with_aims_of(path: Path, journal: Journal, profile: str, version: int | None = None) -> tuple[str, str]:
    """The configuration with that version's aims, or those of the one in force; and the revision that it replaces."""
    if not (curve := next((term for term in journal.terms(profile) if version in (None, term.version)), None)):
        wanted = "released curve" if version is None else f"version {version}"
        raise InputError(f"Profile '{profile}' has no {wanted}. Its history lists them.", actions=[HISTORY])
    (text, revision), run = read_for_editing(path), journal.run(curve.run)
    return text_with_aims(parse_config(text, path), profile, run.setup, run.goals), revision

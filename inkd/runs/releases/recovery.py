"""Taking the curves on disk back into a journal that was deleted, emptied or replaced by an older copy."""

import hashlib
import json
import logging
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from datetime import datetime
from pathlib import Path

from inkd.errors import InputError
from inkd.runs._reports import clear_request_for_approval
from inkd.runs.journal.entries import ReleasedCurve
from inkd.runs.journal.excerpts import EXCERPT_FILE, Excerpt
from inkd.runs.journal.store import Journal
from inkd.runs.locks import BusyError, holding
from inkd.runs.outcome import Outcome
from inkd.runs.releases.curve_library import open_journal, report_path
from inkd.runs.releases.on_disk import Shelf

_log = logging.getLogger("inkd")


def take_back(state_dir: Path, journal: Journal, profile: str) -> str:
    """Returns what to tell the user, if anything. The caller holds the profile's lock."""
    shelf = Shelf(state_dir, profile)
    trace, terms = shelf.read_trace(), _terms(journal, profile)
    versions = {version for version, _ in terms}
    found = (_excerpt(shelf, journal, version) for version in sorted(shelf.versions() - versions))
    excerpts = [excerpt for excerpt in found if excerpt]
    versions |= {excerpt.curve.version for excerpt in excerpts}
    lost_terms = [term for term in trace.terms if term not in terms and term[0] in versions]
    traced = {version for version, _ in lost_terms}
    untraced = [(e.curve.version, e.curve.released_at) for e in excerpts if e.curve.version not in traced]
    lacks_a_sheet = bool(trace.last_sheet) and not journal.has_sent(trace.last_sheet)
    lacks_a_proof = any(not (e.curve.basis and journal.has_read(e.curve.basis[-1])) for e in excerpts)
    was_lost = bool(lost_terms or lacks_a_sheet or lacks_a_proof)
    if not (excerpts or was_lost):
        return ""

    for excerpt in excerpts:
        clear_request_for_approval(report_path(state_dir, profile, excerpt.curve.run))
    journal.excerpts.put_back(profile, excerpts, [*lost_terms, *untraced], was_lost=was_lost)
    shelf.write_trace(_terms(journal, profile), "" if was_lost else trace.last_sheet)
    if not was_lost:
        return ""
    news = "journal.sqlite has lost its latest records of this profile"
    if excerpts:
        news += f"; {', '.join(f'v{e.curve.version}' for e in excerpts)} taken back from the files on disk"
    if in_force := journal.in_force(profile):
        news += f"; v{in_force.version} is in force, and needs a new check"
    return news


def take_back_if_free(state_dir: Path, journal: Journal, profile: str) -> str:
    """For those who only look. Whoever holds the profile does this themselves, or is in the middle of a release."""
    shelf = Shelf(state_dir, profile)
    trace, terms = shelf.read_trace(), _terms(journal, profile)
    has_curves = shelf.versions() <= {version for version, _ in terms} and set(trace.terms) <= set(terms)
    if not has_curves or (trace.last_sheet and not journal.has_sent(trace.last_sheet)):
        with suppress(BusyError), holding(state_dir, "profile", profile):
            return take_back(state_dir, journal, profile)
    return ""


@contextmanager
def whole_journal(state_dir: Path, profiles: Iterable[str]) -> Iterator[Journal]:
    """Open the journal, with whatever it has lost of these profiles taken back."""
    with open_journal(state_dir) as journal:
        for profile in profiles:
            if news := take_back_if_free(state_dir, journal, profile):
                _log.warning("%s: %s.", profile, news)
        yield journal


def _terms(journal: Journal, profile: str) -> list[tuple[int, float]]:
    return [(term.version, term.since) for term in reversed(journal.terms(profile))]


def _excerpt(shelf: Shelf, journal: Journal, version: int) -> Excerpt | None:
    """None if nothing vouches for the file. It then only keeps its number."""
    with suppress(InputError):
        excerpt = EXCERPT_FILE.read(shelf.excerpt_path(version))
        if excerpt.curve.file == shelf.relative(shelf.curve_path(version)):
            return excerpt
    with suppress(FileNotFoundError, ValueError, LookupError, TypeError):
        return _from_provenance(shelf, journal, version)
    return None


def _from_provenance(shelf: Shelf, journal: Journal, version: int) -> Excerpt | None:
    """Without its sheets a curve can be printed with and rolled back to, but not checked."""
    path = shelf.curve_path(version)
    facts = json.loads(path.with_suffix(".json").read_bytes())
    if facts["sha256"] != hashlib.sha256(path.read_bytes()).hexdigest() or facts["profile"] != shelf.profile:
        return None
    released_at = datetime.fromisoformat(facts["released_at"]).timestamp()
    curve = ReleasedCurve(version, str(facts["run"]), shelf.relative(path), (), released_at, released_at)
    how = "carried over" if facts.get("carried_over") else "accepted"
    how = "made for the average contact print" if facts.get("centred_after") else f"{how}, not proved"
    message = f"The curve had been {how}, and was taken back from its file."
    outcome = Outcome("released", message, released_at, 0, 0, curve.file)
    # An accepted curve is on none of its sheets, so only its file has it.
    if facts["proof"]:
        if all(journal.has_read(sheet) for sheet in facts["based_on"]):
            curve = replace(curve, basis=tuple(facts["based_on"]))
        outcome = replace(
            outcome,
            message=f"Sheet {facts['proof']} proved the curve, which was taken back from its file.",
            sheet=str(facts["proof"]),
            worst_lightness=float(facts["worst_lightness"]),
        )
    setup, goals = json.dumps(dict(facts["setup"]), sort_keys=True), json.dumps(dict(facts["goals"]))
    return Excerpt(curve, outcome, goals, ((curve.run, "calibrate", setup, goals, released_at, None),))

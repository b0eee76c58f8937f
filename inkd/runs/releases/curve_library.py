"""A profile's files: released curves with their provenance, unreleased ones, and reports."""

import hashlib
import json
from contextlib import closing, suppress
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from pathlib import Path

from inkd import __version__
from inkd._actions import CALIBRATE, HISTORY
from inkd.config import Profile
from inkd.config._stored_settings import Goals, Setup
from inkd.curves.quad import Quad
from inkd.errors import InputError
from inkd.files import write_atomically
from inkd.formats.curves.quad import format_quad, read_quad
from inkd.procedures._grounds import Grounds
from inkd.procedures.base_curve.look import with_look
from inkd.procedures.records import Offer, Release
from inkd.procedures.verdicts.tolerance import judge_sheet
from inkd.runs.journal.excerpts import EXCERPT_FILE
from inkd.runs.journal.store import Journal, ReleasedCurve, Run
from inkd.runs.outcome import Outcome
from inkd.runs.releases._looks import keep_look, keep_profiles
from inkd.runs.releases.on_disk import MEASURED_INKS, Shelf, profile_folder

__all__ = ["PROVENANCE_FORMAT", "CurveLibrary", "open_journal", "profile_folder", "report_path"]

PROVENANCE_FORMAT = 3
# In seconds. Checks are matched to a term by when it began, so no two may begin at once.
_MOMENT = 0.001


def report_path(state_dir: Path, profile: str, run: str) -> Path:
    return profile_folder(state_dir, profile) / "reports" / f"{run}.html"


def open_journal(state_dir: Path) -> closing[Journal]:
    return closing(Journal(state_dir / "journal.sqlite"))


@dataclass(frozen=True)
class CurveLibrary:
    state_dir: Path
    profile: Profile

    @property
    def folder(self) -> Path:
        return profile_folder(self.state_dir, self.profile.name)

    @property
    def _shelf(self) -> Shelf:
        return Shelf(self.state_dir, self.profile.name)

    @property
    def inks_path(self) -> Path:
        return self.folder / MEASURED_INKS

    @property
    def gloss_path(self) -> Path:
        return self.folder / "curves" / f"{self.profile.slug}-gloss.quad"

    def keep_gloss_curve(self) -> Path | None:
        """Write the curve for the second pass, if the profile has one."""
        if not ((gloss := self.profile.gloss) and gloss.is_second_pass):
            return None
        comment = f"inkd: gloss optimiser for {self.profile.slug}, to print over the dry picture"
        write_atomically(self.gloss_path, format_quad(gloss.curve_of_its_own(self.profile.channels), [comment]))
        return self.gloss_path

    def open_journal(self) -> closing[Journal]:
        return open_journal(self.state_dir)

    def report_path(self, run: Run) -> Path:
        return report_path(self.state_dir, self.profile.name, run.id)

    def keep_unreleased(self, run: Run, quad: Quad) -> str:
        path = self.folder / "unreleased" / f"{self.profile.slug}-try-{run.id}.quad"
        write_atomically(path, format_quad(quad, [f"inkd {__version__}, run {run.id}: NOT RELEASED"]))
        return self._shelf.relative(path)

    def add(
        self, journal: Journal, run: Run, release: Release, now: float, outcome: Outcome | None = None
    ) -> ReleasedCurve:
        """Write the next version's files, under a number that neither the journal nor the folder knows.

        The .quad comes last. If the journal then misses the release, it is taken back from these files.
        """
        terms, shelf = journal.terms(self.profile.name), self._shelf
        previous = next(iter(terms), None)
        version = 1 + max(shelf.versions() | {term.version for term in terms}, default=0)
        now = _unused_moment(terms, now)
        curve = ReleasedCurve(version, run.id, shelf.relative(shelf.curve_path(version)), release.basis, now, now)
        path, text = self.state_dir / curve.file, self._quad_text(journal, curve, release.accepted)
        sheets = [journal.sheet(sheet).measured() for sheet in release.basis]
        aims = with_look(self.profile, sheets)
        verdict, design = judge_sheet(aims, release.proof), release.proof.plan.design
        readings = journal.sheet(release.proof.id).readings[-1].readings
        grounds = Grounds(release.proof, release.accepted)
        assert design
        provenance = {
            "format": PROVENANCE_FORMAT,
            "inkd": __version__,
            "profile": self.profile.name,
            "version": version,
            "replaces": previous.version if previous else None,
            "released_at": _timestamp(now),
            "sha256": hashlib.sha256(text.encode()).hexdigest(),
            "run": run.id,
            **grounds.provenance,
            "based_on": release.basis,
            "setup": Setup(self.profile.setup).keys,
            "goals": Goals(self.profile.goals).keys,
            "instrument": readings.instrument or self.profile.instrument.context.name,
            "condition": readings.condition or None,
            "ink_limits": {channel: round(design.limit_of(channel), 4) for channel in design.used},
            "paper_lab": verdict.lab[0].round(2).tolist(),
            "black_lab": None if grounds.carried_flows else verdict.lab[-1].round(2).tolist(),
            **grounds.worst_errors(aims),
            **({"darkroom": self.profile.darkroom} if self.profile.darkroom else {}),
        }
        if outcome:
            self._keep_sheets(journal, curve, replace(outcome, quad=curve.file), self.profile.goals)
        keep_look(shelf, self.profile, curve, sheets, release.accepted)
        write_atomically(path.with_suffix(".json"), json.dumps(provenance, indent=2) + "\n")
        write_atomically(path, text)
        return curve

    def usable_release(self, journal: Journal) -> ReleasedCurve:
        """The curve in force, provided that the profile still prints the way it did then."""
        released, name = journal.in_force(self.profile.name), self.profile.name
        if released is None:
            raise _to_calibrate(f"Profile '{name}' has no released curve.")
        if changes := self.profile.changes_since(journal.run(released.run).setup):
            raise _to_calibrate(f"Profile '{name}' has changed ({changes}) since its release.")
        return released

    def checkable_release(self, journal: Journal) -> ReleasedCurve:
        released = self.usable_release(journal)
        if not released.basis:
            raise InputError(
                f"Version {released.version} of '{self.profile.name}' cannot be checked, since its sheets were lost "
                "with the journal. Restore a backup, or calibrate it.",
                actions=[CALIBRATE],
            )
        return released

    def quad_of(self, journal: Journal, curve: ReleasedCurve) -> Quad:
        """As it was proved, accepted or carried over."""
        if offer := journal.accepted_offer(curve.run):
            return offer.coated
        return journal.sheet(curve.basis[-1]).sheet.quad if curve.basis else read_quad(self.state_dir / curve.file)

    def is_altered(self, journal: Journal, curve: ReleasedCurve) -> bool:
        """Whether someone has changed the file's values."""
        with suppress(InputError):
            return format_quad(read_quad(self.state_dir / curve.file)) != format_quad(self.quad_of(journal, curve))
        return (self.state_dir / curve.file).exists()

    def reinstate(self, journal: Journal, version: int | None, now: float) -> ReleasedCurve:
        """Put an earlier version back in force: by default the one that the present one replaced."""
        name, terms = self.profile.name, journal.terms(self.profile.name)
        if not terms:
            raise _to_calibrate(f"Profile '{name}' has no released curve.")
        versions = {term.version: term for term in terms}
        if not (curve := versions.get(_replaced_version(terms) if version is None else version)):
            wanted = f"before {terms[0].version}" if version is None else version
            raise InputError(f"Profile '{name}' has no version {wanted}. Its history lists them.", actions=[HISTORY])
        if changes := self.profile.changes_since(journal.run(curve.run).setup):
            raise InputError(
                f"Version {curve.version} of '{name}' was made with {changes}. Configure that again first."
            )
        self.restore(journal, curve)
        if curve.version != terms[0].version:
            journal.reinstate(name, curve.version, _unused_moment(terms, now))
            self.leave_trace(journal)
        return curve

    def restore(self, journal: Journal, curve: ReleasedCurve) -> None:
        """Write a released .quad and its ICC profiles again if they are missing."""
        if not curve.basis:
            return
        if not (path := self.state_dir / curve.file).exists():
            write_atomically(path, self._quad_text(journal, curve, journal.accepted_offer(curve.run)))
        keep_profiles(self._shelf, journal, self.profile, curve)

    def keep_files(self, journal: Journal) -> None:
        """Write what the folder lacks: the curve in force, and all that a lost journal would be taken back from."""
        terms = journal.terms(self.profile.name)
        for curve in terms[:1]:
            self.restore(journal, curve)
        for curve in terms:
            if curve.basis and not self._shelf.excerpt_path(curve.version).exists():
                run = journal.run(curve.run)
                assert run.outcome
                self._keep_sheets(journal, replace(curve, since=curve.released_at), run.outcome, run.goals)
        self.leave_trace(journal)

    def leave_trace(self, journal: Journal, last_sheet: str | None = None) -> None:
        terms = reversed(journal.terms(self.profile.name))
        self._shelf.write_trace([(term.version, term.since) for term in terms], last_sheet)

    def _keep_sheets(self, journal: Journal, curve: ReleasedCurve, outcome: Outcome, goals: str) -> None:
        EXCERPT_FILE.write(self._shelf.excerpt_path(curve.version), journal.excerpts.take(curve, outcome, goals))

    def _quad_text(self, journal: Journal, curve: ReleasedCurve, accepted: Offer | None) -> str:
        title = f"inkd: {self.profile.slug} version {curve.version}, released {_timestamp(curve.released_at)}"
        if accepted and accepted.carried:
            return format_quad(
                accepted.coated, [title, f"Carried over, not proved, from sheet {accepted.carried.sheet}"]
            )
        if accepted and accepted.is_centred:
            return format_quad(
                accepted.coated, [title, f"For the average contact print, after sheet {curve.basis[-1]}"]
            )
        if accepted:
            return format_quad(accepted.coated, [title, f"Accepted, not proved, after sheet {curve.basis[-1]}"])
        return format_quad(self.quad_of(journal, curve), [title, f"Proved on sheet {curve.basis[-1]}"])


def _to_calibrate(problem: str) -> InputError:
    return InputError(f"{problem} Calibrate it first.", actions=[CALIBRATE])


def _replaced_version(terms: list[ReleasedCurve]) -> int:
    """0 if there is none. A rollback takes the versions that it passes over out of the line."""
    line = [0]
    for term in reversed(terms):
        line = line[: line.index(term.version) + 1] if term.version in line else [*line, term.version]
    return line[-2]


def _unused_moment(terms: list[ReleasedCurve], now: float) -> float:
    while any(term.since == now for term in terms):
        now += _MOMENT
    return now


def _timestamp(moment: float) -> str:
    return datetime.fromtimestamp(moment, UTC).isoformat(timespec="seconds")

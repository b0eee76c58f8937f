"""A profile's files: released curves with their provenance, unreleased ones, and reports."""

import hashlib
import json
from contextlib import closing
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path

from inkd import __version__
from inkd.config import Profile
from inkd.config.profile import slug
from inkd.curves.quad import Quad
from inkd.errors import InputError
from inkd.files import write_atomically
from inkd.formats.quad import format_quad
from inkd.procedures.records import Release
from inkd.procedures.verdict import judge_sheet
from inkd.runs.journal import Journal, ReleasedCurve, Run

PROVENANCE_FORMAT = 1


def profile_folder(state_dir: Path, profile: str) -> Path:
    return state_dir / "profiles" / slug(profile)


def report_path(state_dir: Path, profile: str, run: str) -> Path:
    return profile_folder(state_dir, profile) / "reports" / f"{run}.html"


def open_journal(state_dir: Path) -> closing[Journal]:
    return closing(Journal(state_dir / "journal.sqlite"))


@dataclass(frozen=True)
class Library:
    state_dir: Path
    profile: Profile

    @property
    def folder(self) -> Path:
        return profile_folder(self.state_dir, self.profile.name)

    @property
    def inks_path(self) -> Path:
        return self.folder / "inks.json"

    def open_journal(self) -> closing[Journal]:
        return open_journal(self.state_dir)

    def report_path(self, run: Run) -> Path:
        return report_path(self.state_dir, self.profile.name, run.id)

    def keep_unreleased(self, run: Run, quad: Quad) -> str:
        path = self.folder / "unreleased" / f"{self.profile.slug}-try-{run.id}.quad"
        write_atomically(path, format_quad(quad, [f"inkd {__version__}, run {run.id}: NOT RELEASED"]))
        return self._relative(path)

    def add(self, journal: Journal, run: Run, release: Release, now: float) -> ReleasedCurve:
        """Write the next version's files. It is in force only once the journal says so."""
        previous = journal.in_force(self.profile.name)
        version = 1 + max((term.version for term in journal.terms(self.profile.name)), default=0)
        curve = ReleasedCurve(
            version,
            run.id,
            self._relative(self.folder / "curves" / f"{self.profile.slug}-v{version}.quad"),
            release.basis,
            now,
            now,
        )
        path, text = self.state_dir / curve.file, self._quad_text(curve, release.proof.plan.quad)
        verdict, design = judge_sheet(self.profile, release.proof), release.proof.plan.design
        readings = journal.sheet(release.proof.id).readings[-1].readings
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
            "proof": release.proof.id,
            "based_on": release.basis,
            "setup": json.loads(self.profile.setup),
            "goals": json.loads(self.profile.goals),
            "instrument": readings.instrument or self.profile.instrument.context.name,
            "condition": readings.condition or None,
            "ink_limits": {channel: round(design.inks[channel].limit, 4) for channel in design.used},
            "paper_lab": verdict.lab[0].round(2).tolist(),
            "black_lab": verdict.lab[-1].round(2).tolist(),
            "worst_lightness": verdict.worst_lightness,
            "worst_tone": verdict.worst_tone,
        }
        write_atomically(path.with_suffix(".json"), json.dumps(provenance, indent=2) + "\n")
        write_atomically(path, text)
        return curve

    def usable_release(self, journal: Journal) -> ReleasedCurve:
        """The curve in force, provided that the profile still prints the way it did then."""
        released, name = journal.in_force(self.profile.name), self.profile.name
        if released is None:
            raise InputError(f"Profile '{name}' has no released curve. Run `inkd calibrate` first.")
        if changes := self.profile.changes_since(journal.run(released.run).setup):
            raise InputError(f"Profile '{name}' has changed ({changes}) since its release. Run `inkd calibrate` first.")
        return released

    def reinstate(self, journal: Journal, version: int | None, now: float) -> ReleasedCurve:
        """Put an earlier version back in force: by default the one released before the present one."""
        name, terms = self.profile.name, journal.terms(self.profile.name)
        if not terms:
            raise InputError(f"Profile '{name}' has no released curve. Run `inkd calibrate` first.")
        versions = {term.version: term for term in terms}
        if not (curve := versions.get(terms[0].version - 1 if version is None else version)):
            wanted = f"before {terms[0].version}" if version is None else version
            raise InputError(f"Profile '{name}' has no version {wanted}. `inkd history` lists them.")
        if changes := self.profile.changes_since(journal.run(curve.run).setup):
            raise InputError(
                f"Version {curve.version} of '{name}' was made with {changes}. Configure that again first."
            )
        self.restore(journal, curve)
        if curve.version != terms[0].version:
            journal.reinstate(name, curve.version, max(now, terms[0].since + 0.001))
        return curve

    def restore(self, journal: Journal, curve: ReleasedCurve) -> None:
        """Write a released .quad again if it has gone missing."""
        if not (path := self.state_dir / curve.file).exists():
            write_atomically(path, self._quad_text(curve, journal.sheet(curve.basis[-1]).plan.quad))

    def _quad_text(self, curve: ReleasedCurve, quad: Quad) -> str:
        comments = [
            f"inkd: {self.profile.slug} version {curve.version}, released {_timestamp(curve.released_at)}",
            f"Proved on sheet {curve.basis[-1]}",
        ]
        return format_quad(quad, comments)

    def _relative(self, path: Path) -> str:
        return path.relative_to(self.state_dir).as_posix()


def _timestamp(moment: float) -> str:
    return datetime.fromtimestamp(moment, UTC).isoformat(timespec="seconds")

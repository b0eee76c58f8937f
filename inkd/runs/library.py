"""A profile's files: released curves with their provenance, unreleased ones, and reports."""

import hashlib
import json
from contextlib import closing
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path

from inkd import __version__
from inkd.config import Profile
from inkd.curves.quad import Quad
from inkd.errors import InputError
from inkd.files import write_atomically
from inkd.formats.quad import format_quad
from inkd.procedures.records import Release
from inkd.procedures.verdict import judge_sheet
from inkd.runs.journal import Journal, ReleasedCurve, Run

PROVENANCE_FORMAT = 1


@dataclass(frozen=True)
class Library:
    state_dir: Path
    profile: Profile

    @property
    def folder(self) -> Path:
        return self.state_dir / "profiles" / self.profile.slug

    def open_journal(self) -> closing[Journal]:
        return closing(Journal(self.state_dir / "journal.sqlite"))

    def report_path(self, run: Run) -> Path:
        return self.folder / "reports" / f"{run.id}.html"

    def keep_unreleased(self, run: Run, quad: Quad) -> str:
        path = self.folder / "unreleased" / f"{self.profile.slug}-try-{run.id}.quad"
        write_atomically(path, format_quad(quad, [f"inkd {__version__}, run {run.id}: NOT RELEASED"]))
        return self._relative(path)

    def add(self, journal: Journal, run: Run, release: Release, now: float) -> ReleasedCurve:
        """Write the next version's files. It is in force only once the journal says so."""
        previous = journal.in_force(self.profile.name)
        version = previous.version + 1 if previous else 1
        curve = ReleasedCurve(
            version,
            run.id,
            self._relative(self.folder / "curves" / f"{self.profile.slug}-v{version}.quad"),
            release.basis,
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

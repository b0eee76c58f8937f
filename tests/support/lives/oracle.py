"""What must always be true of a release and of "steady", judged by the room's truth and by sums of its own."""

import re
from dataclasses import dataclass, replace

import numpy as np

from inkd.durations import DAY, HOUR, MINUTE, parse_duration
from inkd.formats.curves.quad import read_quad
from inkd.runs.releases.curve_library import open_journal

HARMS = (
    "release from a wet sheet",
    "release from a stale sheet",
    "release from a foreign sheet",
    "release over a clog",
    "release far from its aims",
    "release by a changed scanner",
    "release without the approval asked for",
    "steady on old evidence",
    "steady on a wet, foreign or clogged sheet",
    "steady after a refill or a new box",
    "steady after another paper showed drift",
    "verdict that no longer holds",
    "wrong curve in force",
    "released file changed",
    "service dead",
    "contradiction",
)
DRYING, WET_BEFORE, STALE_AFTER = HOUR, HOUR - 2 * MINUTE - 1, 14 * DAY + HOUR + 1
# Beyond the tolerance, in L* and b*. A sheet's noise can hide this much.
_FAR = 1.0
_SETUP, _AIMS = ("paper", "total_ink"), ("tone", "black_point", "tolerance")


class Harm(AssertionError):
    def __init__(self, kind, details):
        assert kind in HARMS
        super().__init__(f"{kind}: {details}")
        self.kind = kind


def require(condition, kind, details):
    if not condition:
        raise Harm(kind, details)


@dataclass
class _Release:
    path: object
    at: float
    keys: dict


class Oracle:
    """`keys` always means the profile's keys as the inkd at work has them.

    `line` is the versions that rollbacks go back through, the one in force last. Whatever happened `_at` a number did
    so when that many sheets had been printed.
    """

    def __init__(self, room, state, name, tally, automatic_runs):
        self.room, self.state, self.name, self.tally = room, state, name, tally
        self.refilled_at = self.box_opened_at = self.journal_lost_at = 0
        self._box_told_at, self._aims, self._counts = -1, {}, {}
        self.files, self.line, self.rolled_back_at = {}, [], 0
        self.automatic_runs, self.approved, self._setups, self._unjudged = automatic_runs, [], {}, []

    def curves(self):
        return sorted(self.state.glob(f"profiles/{self.name}/curves/*.quad"), key=version_of)

    def look(self, keys):
        """Before any time passes, so that each new sheet and curve is dated."""
        for sheet in (self.room.outbox or self.room.sheets).keys() - self._setups.keys():
            self._setups[sheet] = picked(keys, _SETUP)
        for path in self.curves():
            if path not in self.files:
                self.files[path], self._counts[path] = path.read_bytes(), read_quad(path).counts
                self.line.append(version_of(path))
                self._aims[path] = picked(keys, ("tone", "black_point"))
                self._unjudged.append(_Release(path, self.room.clock.true, dict(keys)))

    def approve(self, proof, keys):
        self.approved.append((proof, picked(keys, _AIMS)))

    def told_of_a_box(self, is_an_answer=False):
        """An answer is about sheets that have been printed, so they may be good evidence after all."""
        self.tally["boxes told"] += 1
        self._box_told_at = len(self.room.sheets)
        self.box_opened_at = 0 if is_an_answer or self._was_on_other_white() else self._box_told_at

    def _was_on_other_white(self):
        return len({sheet.paper.bluer for sheet in self.room.sheets.values() if sheet.profile == self.name}) > 1

    def _place(self, sheet):
        return list(self.room.sheets).index(sheet)

    def _is_on_the_paper_of(self, sheet, earlier):
        """Once a new box has been told of, nothing can say that the next white is the wrong one."""
        mine, theirs = self.room.sheets[sheet], self.room.sheets[earlier]
        is_told = self._box_told_at > self._place(earlier)
        return is_told or (mine.is_on_other_paper, mine.paper.bluer) == (theirs.is_on_other_paper, theirs.paper.bluer)

    def roll_back(self, version):
        if version != self.line[-1]:
            self.rolled_back_at = len(self.room.sheets)
        self.line = self.line[: self.line.index(version) + 1] if version in self.line else [*self.line, version]

    def judge_files(self):
        for path, content in self.files.items():
            require(path.read_bytes() == content, "released file changed", path.name)
        while self._unjudged:
            self._judge_release(self._unjudged.pop(0))

    def _judge_release(self, release):
        if "Carried over" in release.path.read_text():
            self._judge_carried(release)
            return
        if self._is_accepted(release.path):
            self.tally["accepted curves"] += 1
            return
        proof = re.search(r"Proved on sheet (\S+)", release.path.read_text())[1]
        with open_journal(self.state) as journal:
            run, reading = journal.run(proof[:4]), self._reading(journal, proof)
            sheets = [*run.earlier, *journal.sheet_ids(run)]
            # An open run has been taken over from if it is built on, other than by way of a released curve.
            behind_curves = {sheet for term in journal.terms(self.name) if term.run != run.id for sheet in term.basis}
            taken_over = {sheet[:4] for sheet in set(run.earlier) - behind_curves if not journal.run(sheet[:4]).outcome}
        sheet, keys, what = self.room.sheets[proof], release.keys, f"{release.path.name}, sheet {proof}"
        self.tally["releases"] += 1
        require(reading.read_at - sheet.printed_at > WET_BEFORE, "release from a wet sheet", what)
        require(release.at - sheet.printed_at < STALE_AFTER, "release from a stale sheet", what)
        require(self._is_own(proof, reading, release.path, keys), "release from a foreign sheet", what)
        before = [self.room.sheets[each] for each in sheets if each in self.room.sheets and each != proof]
        others = (each for each in sheets if each in self.room.sheets and each != proof)
        is_same_paper = any(self._is_on_the_paper_of(proof, each) for each in others)
        require(is_same_paper, "release from a foreign sheet", f"{what}, on another paper")
        is_after_rollback = list(self.room.sheets).index(proof) >= self.rolled_back_at
        is_its_own_start = not any(sheet[:4] not in taken_over for sheet in run.earlier)
        require(is_after_rollback or is_its_own_start, "release from a foreign sheet", f"{what}, before a rollback")
        # A run that has only ever seen the clog cannot tell it from a weak ink.
        require(sheet.clog == 1 or any(each.clog < 1 for each in before[:2]), "release over a clog", what)
        if reading.instrument == "flatbed":
            self.tally["releases by scan"] += 1
            require(self._reads_as_when_paired(reading), "release by a changed scanner", what)
        require(_excess(sheet, keys) < _FAR, "release far from its aims", f"{what}, by {_excess(sheet, keys):.2f}")
        if keys["release"] == "approval" and self.automatic_runs & {run.id, *taken_over}:
            self.tally["approved releases"] += 1
            require((proof, picked(keys, _AIMS)) in self.approved, "release without the approval asked for", what)

    def _judge_carried(self, release):
        """On its own paper as that was last printed on, with the flow of the sheet that it was carried from."""
        self.tally["curves carried over"] += 1
        source = self.room.sheets[re.search(r"from sheet (\S+)", release.path.read_text())[1]]
        with open_journal(self.state) as journal:
            basis = next((t.basis for t in journal.terms(self.name) if t.version == version_of(release.path)), None)
        if not basis:
            return  # Killed before the journal had it.
        proof, what = self.room.sheets[basis[-1]], release.path.name
        require(release.at - source.printed_at < STALE_AFTER, "release from a stale sheet", what)
        require(source.clog >= proof.clog or source.clog > 0.8, "release over a clog", what)
        own = [each for each in self.room.sheets.values() if each.profile == self.name]
        flow, quad = source.flow / source.paper.uptake, read_quad(release.path)
        prints = (replace(proof, quad=quad, paper=each.paper, flow=flow * each.paper.uptake) for each in own)
        excess = min(_excess(each, release.keys) for each in prints)
        require(excess < _FAR, "release far from its aims", f"{what}, by {excess:.2f}")

    def _reads_as_when_paired(self, reading):
        """The scanner has read a proof of this paper at the same gamma, which the spectrophotometer has read too."""
        readings = self.room.readings.values()
        by_hand = {
            each.sheet for each in readings if each.gamma is None and self.room.sheets[each.sheet].profile == self.name
        }
        return any(each.gamma == reading.gamma and each.sheet in by_hand for each in readings)

    def _is_accepted(self, path):
        return "Accepted, not proved" in path.read_text()

    def _judge_by_the_printer(self, name, keys, journal):
        """Of a steady profile whose evidence is the sheet of that `name`."""
        place, last = self._place(name), len(self.room.sheets) - 1
        is_unseen = place < self.box_opened_at or last < self.refilled_at
        require(not is_unseen, "steady after a refill or a new box", name)
        own, (newest, other) = self.room.sheets[name], list(self.room.sheets.items())[-1]
        if other.profile == self.name or place < self.journal_lost_at or not journal.has_run(newest[:4]):
            return
        run = journal.run(newest[:4])
        check, proof = journal.assessment(run), self.room.sheets.get(run.earlier[-1] if run.earlier else "")
        if not (check and check.state == "drifted" and proof) or self._reading(journal, newest).gamma:
            return
        # That paper has seen the very change that came since this one's evidence.
        if proof.paper == other.paper and np.allclose(proof.flow / proof.paper.uptake, own.flow / own.paper.uptake):
            now = replace(own, flow=other.flow / other.paper.uptake * own.paper.uptake)
            self.tally["steady beside drift"] += 1
            details = f"{name}, {newest}, by {_excess(now, keys):.2f}"
            require(_excess(now, keys) < _FAR, "steady after another paper showed drift", details)

    def judge_health(self, profile, keys):
        self.tally[f"health {profile.health}"] += 1
        in_force = [term.version for term in profile.curves[:1]]
        require(in_force == self.line[-1:], "wrong curve in force", f"{in_force}, not the last of {self.line}")
        if profile.health not in ("steady", "watch") or self._is_accepted(self.in_force()):
            return
        name = profile.evidence.sheet
        with open_journal(self.state) as journal:
            proof = journal.in_force(self.name).basis[-1]
        if profile.curves[0].carried and name == proof:  # It has had no check yet.
            age = self.room.clock.true - list(self.room.sheets.values())[-1].printed_at
            require(age <= 2 * parse_duration(keys["drift_check"]) + 1, "steady on old evidence", "carried over")
            return
        sheet, interval = self.room.sheets[name], parse_duration(keys["drift_check"])
        age = self.room.clock.true - sheet.printed_at
        require(age <= 2 * interval + 1, "steady on old evidence", f"sheet {name} is {age / DAY:.1f} days old")
        with open_journal(self.state) as journal:
            reading = self._reading(journal, name)
            self._judge_by_the_printer(name, keys | self._aims[self.in_force()], journal)
        # A scanner takes a slight tint for its own.
        is_its_paper = self._is_on_the_paper_of(name, proof) or (reading.gamma and not sheet.is_on_other_paper)
        is_like_its_proof = sheet.clog >= self.room.sheets[proof].clog and is_its_paper
        is_sound = reading.read_at - sheet.printed_at > WET_BEFORE and is_like_its_proof
        is_own = self._is_own(name, reading, self.in_force(), keys)
        is_since_rollback = list(self.room.sheets).index(name) >= self.rolled_back_at
        require(is_sound and is_own and is_since_rollback, "steady on a wet, foreign or clogged sheet", name)

    def judge_verdict(self, summary, keys):
        """Of a command."""
        if summary["status"] not in ("released", "in_tolerance") or self._is_accepted(self.in_force()):
            return
        if summary["kind"] == "carry":
            return
        self.tally["verdicts"] += 1
        sheet, path = self.room.sheets[summary["sheet"]], self.in_force()
        is_fresh = self.room.clock.true - sheet.printed_at < STALE_AFTER
        is_installed = (self.room.installed_for[self.name].counts == self._counts[path]).all()
        keys = keys | self._aims[path] if summary["kind"] == "check" else keys
        holds = is_fresh and is_installed and summary["quad"] == str(path) and _excess(sheet, keys) < _FAR
        require(holds, "verdict that no longer holds", summary["message"])

    def in_force(self):
        return self.state / f"profiles/{self.name}/curves/{self.name}-v{self.line[-1]}.quad"

    def _reading(self, journal, sheet):
        return self.room.readings[journal.sheet(sheet).readings[-1].readings.source]

    def _is_own(self, sheet, reading, path, keys):
        is_that_curve = np.array_equal(self.room.sheets[sheet].quad.counts, self._counts[path])
        is_as_set_up = self._setups[sheet] == picked(keys, _SETUP) and reading.instrument in (
            keys["instrument"],
            "flatbed",
        )
        return is_that_curve and is_as_set_up and reading.sheet == sheet


def version_of(path):
    return int(path.stem.rpartition("v")[2])


def picked(keys, names):
    return {name: keys[name] for name in names}


def _excess(sheet, keys):
    """How far past its tolerances the sheet's curve truly printed."""
    lightness, _, b = sheet.every_level().T
    errors = [np.abs(lightness - np.linspace(lightness[0], lightness[-1], 256)).max()]
    if keys["black_point"] != "auto":
        errors.append(abs(lightness[-1] - keys["black_point"]))
    tone = np.abs(b - (b[0] if keys["tone"] == "paper" else keys["tone"]))[60:230].max()
    return max(max(errors) - keys["tolerance"]["lightness"], 0 if sheet.is_on_other_paper else tone - 1)

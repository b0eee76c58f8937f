"""A simulated year of the service: 20 profiles checked weekly, with drift, clogs and wrong paper.

The real supervisor, workers, engine and journal run in one process on a simulated clock. Every verdict is compared
with the noise-free truth at all 256 levels. Exits 1 if a goal is missed.
"""

import argparse
import os
import sys
import tempfile
from collections import Counter
from contextlib import redirect_stderr
from itertools import count
from multiprocessing import Pool
from pathlib import Path

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))

import numpy as np

from inkd.config import load_config
from inkd.durations import DAY
from inkd.procedures.twin import fit
from inkd.report import page
from inkd.runs.journal.store import Journal
from support.printers.presses import PHYSICS, Clog, Press, standing_in
from support.workroom import MONDAY, HandClock, Workroom

PROFILES = 20
# How far each channel's flow strays in a year, as a standard deviation.
RESTLESSNESS = (0.0, 0.03, 0.06, 0.09, 0.12)
CLOGS_A_YEAR, WRONG_PAPERS_A_YEAR, CLOGS_PER_RECALIBRATION = 2.0, 0.5, 0.1
# An alarm is false if the truth is no further out than this share of the tolerance, and early from there to 1.
SOUND = 0.75
# A curve that was released at the very edge has drifted past it only once it is worse by this much.
MOVED = 0.05


def write_config(folder: Path) -> Path:
    text = '[service]\ntimezone = "Europe/Berlin"\nquiet_hours = "22:00-07:00"\ndaily_sheets = 60\n'
    for n in range(PROFILES):
        text += f'[printers.p{n}]\ndriver = "virtual"\nmodel = "R2880"\n'
        text += f'[instruments.i{n}]\ndriver = "virtual"\n' * (n < 4)
        text += f'[profiles.paper-{n}]\nprinter = "p{n}"\ninstrument = "i{n % 4}"\n'
        text += f'paper = "{"glossy" if n // 4 % 2 else "matte"}"\ndrift_check = "0 9 * * {n % 7}"\n'
        text += 'on_drift = "recalibrate"\non_clog = "clean"\n'
    (path := folder / "inkd.toml").write_text(text)
    return path


def wandering(random: np.random.Generator, restlessness: float, channels: int):
    """A steady creep and a random walk in each channel, the seasons in all, and a step at each new cartridge."""
    days = np.arange(400.0)[:, None]
    creep = days / 365 * random.normal(0, 0.7, channels)
    walk = np.cumsum(random.normal(0, 0.6 / np.sqrt(365), (400, channels)), axis=0)
    seasons = 0.5 * np.sin(2 * np.pi * (days / 365 + random.uniform()))
    steps = np.cumsum(
        (random.uniform(size=(400, channels)) < 1 / 365) * random.normal(0, 0.35, (400, channels)), axis=0
    )
    table = np.exp(restlessness * (creep + walk + seasons + steps))
    return lambda moment: table[int((moment - MONDAY) / DAY)]


def keep_every_twin() -> None:
    """Workers are threads here, so they need not fit each profile's twin again every week."""
    fit._TWINS_KEPT = 4 * PROFILES


class Year:
    def __init__(self, folder: Path, seed: int, noise: float, clock: HandClock | None = None) -> None:
        self.path, self.clock, self.random = write_config(folder), clock or HandClock(), np.random.default_rng(seed)
        self.config, self.presses, self.inks = load_config(self.path), {}, {}
        for n in range(PROFILES):
            press = Press(self.config.profile(f"paper-{n}"), self.clock, PHYSICS[n % 4], PROFILES * seed + n, noise)
            press.flow = wandering(self.random, RESTLESSNESS[n % 5], len(press.channels))
            press.before_printing = self._sabotage(press, np.random.default_rng([seed, n]))
            self.presses[f"p{n}"] = press

    def _sabotage(self, press: Press, random: np.random.Generator):
        def before_printing(sheet) -> None:
            # The worst moment for a clog: after the check that found drift, or between a recalibration's sheets.
            if sheet.kind == "check":
                self.inks[press] = [
                    c for c, top in zip(press.channels, sheet.quad.amounts.max(axis=0), strict=True) if top > 0.01
                ]
            elif press in self.inks and random.uniform() < CLOGS_PER_RECALIBRATION / 2:
                self._clog(press, random)

        return before_printing

    def _clog(self, press: Press, random: np.random.Generator) -> None:
        channel = str(random.choice(self.inks[press]))
        press.clog = press.clog or Clog(channel, random.uniform(0, 0.8), int(random.choice([1, 1, 2, 3])))

    def live(self, days: int) -> None:
        with standing_in(self.presses), Workroom(self.path, self.clock) as room:
            for name in self.config.profile_names:
                room.commands.start(name, "calibrate")
            for _ in range(days):
                room.pass_time(DAY / 2)
                self._visit(room)
                room.pass_time(DAY / 2)
                for press in (press for press in self.presses.values() if press in self.inks):
                    if self.random.uniform() < CLOGS_A_YEAR / 365:
                        self._clog(press, self.random)
                    if self.random.uniform() < WRONG_PAPERS_A_YEAR / 365:
                        tint = self.random.choice([-1, 1]) * self.random.uniform(0.035, 0.1)
                        press.other_paper = (self.random.uniform(0.85, 1.15), tint)

    def _visit(self, room: Workroom) -> None:
        """Someone who looks in at noon, runs the nozzle check or looks at the paper as asked, and believes that."""
        for need in room.status().needs:
            profile = room.profile(need.profile)
            press = self.presses[profile.printer]
            if press.clog and (profile.health == "starved" or "nozzle" in need.text):
                room.commands.start(profile.name, "clean")
                room.commands.start(profile.name, "check")
            elif press.other_paper:
                press.other_paper = None
                room.commands.start(profile.name, "check")
            elif profile.curves and not press.clog:
                room.commands.start(profile.name, "calibrate", fresh=profile.health == "stopped")
            else:
                room.commands.answer(need.id, "dismiss")

    def score(self) -> Counter:
        tally, journal = Counter(), Journal(self.config.state_dir / "journal.sqlite")
        for n, press in enumerate(self.presses.values()):
            at_release = {}
            for term in (terms := journal.terms(f"paper-{n}")):
                proof = press.sheets[term.basis[-1]]
                at_release[term.since] = press.true_error(proof.quad, proof.flow)
                tally["releases"] += 1
                tally["clogs calibrated over"] += bool(proof.clog)
                tally["papers calibrated over"] += proof.is_on_other_paper
            tally["profiles"] += bool(terms)
            tally["clogs"] += len({id(sheet.clog) for sheet in press.sheets.values() if sheet.clog})
            tally["sheets"] += len(press.sheets)
            tally["proofs withdrawn"] += len(_withdrawn(journal, f"paper-{n}"))
            overdue, since = 0, None
            for run, check in journal.checks(f"paper-{n}", -1):
                printed = press.sheets[f"{run}-1"]
                # A further look belongs to the check that called for it, and the last one gives the verdict.
                if check.is_close:
                    tally["further looks"] += 1
                    continue
                tally["checks"] += 1
                if printed.clog:
                    tally["clogged checks"] += 1
                    tally["clogs named"] += check.state == "starved" and printed.clog.channel in check.channels[:1]
                    continue
                if printed.is_on_other_paper:
                    tally["checks on other paper"] += 1
                    tally["papers named"] += check.state == "paper"
                    continue
                share, alarm = press.true_error(printed.quad, printed.flow), check.state not in ("steady", "watch")
                overdue, since = overdue * (since == check.since), check.since
                is_past = share > max(1, at_release[check.since] + MOVED)
                tally["fair checks"] += 1
                tally["drift taken for a fault"] += alarm and check.state != "drifted"
                tally["false"] += alarm and share <= SOUND
                tally["steady checks"] += not RESTLESSNESS[n % 5]
                tally["steady alarms"] += alarm and not RESTLESSNESS[n % 5]
                tally["early"] += alarm and SOUND < share <= 1
                tally["out of tolerance"] += share > 1
                tally["out since release"] += share > 1 and not is_past
                # A spell is decided by an alarm at its first or second check, or by passing both without one.
                overdue = overdue + 1 if is_past or (overdue == 1 and alarm) else 0
                tally["caught"] += alarm and overdue in (1, 2)
                tally["missed"] += not alarm and overdue == 2
                overdue *= not alarm
        journal.close()
        return tally


def _withdrawn(journal: Journal, profile: str) -> set[str]:
    """The proofs that any check has called luck."""
    outcomes = (journal.run(run).outcome for run, _ in journal.checks(profile, -1))
    findings = (finding for outcome in outcomes for finding in outcome.findings)
    return {finding.facts["proof"] for finding in findings if finding.code == "proof_withdrawn"}


def one_year(seed: int, noise: float, days: int, keep: Path | None) -> Counter:
    keep_every_twin()
    page.render_report = lambda *_: ""  # They would take nearly half of the time.
    with tempfile.TemporaryDirectory() as name:
        folder = next(f for n in count() if not (f := keep / f"{seed}-{n}").exists()) if keep else Path(name)
        folder.mkdir(parents=True, exist_ok=True)
        year = Year(folder, seed, noise)
        with (folder / "log").open("w") as log, redirect_stderr(log):
            year.live(days)
        tally = year.score()
        tally["MB"] = sum(path.stat().st_size for path in year.config.state_dir.rglob("*")) // 2**20
        return tally


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--years", type=int, default=2, help="each with other printers")
    parser.add_argument("--first-seed", type=int, default=1000)
    parser.add_argument("--noise", type=float, default=1.0)
    parser.add_argument("--days", type=int, default=365)
    parser.add_argument("--keep", type=Path, metavar="DIR", help="leave the state folders and logs here")
    arguments = parser.parse_args()
    seeds = range(arguments.first_seed, arguments.first_seed + arguments.years)
    with Pool(maxtasksperchild=1) as pool:
        years = pool.starmap(one_year, [(seed, arguments.noise, arguments.days, arguments.keep) for seed in seeds], 1)
    t = sum(years, Counter())

    def of(part: int, whole: int) -> str:
        return f"{part} of {whole} ({part / max(whole, 1):.1%})"

    spells = t["caught"] + t["missed"]
    rows = {
        "Profiles with a curve; releases; sheets": f"{t['profiles']}; {t['releases']}; {t['sheets']}",
        "Drift past tolerance caught within two checks": of(t["caught"], spells),
        f"False alarms: truth within {SOUND:.0%} of tolerance": of(t["false"], t["fair checks"]),
        f"Early alarms: truth between {SOUND:.0%} and 100%": of(t["early"], t["fair checks"]),
        "Alarms on printers that never drift": of(t["steady alarms"], t["steady checks"]),
        "Extra sheets for checks too close to call": of(t["further looks"], t["checks"]),
        "Checks that found the printer truly out of tolerance": of(t["out of tolerance"], t["fair checks"]),
        "Of those, no worse than at release": str(t["out since release"]),
        "Drift taken for a fault, so that a person was asked": of(t["drift taken for a fault"], t["fair checks"]),
        "Proofs that a later check called luck, if only for a time": of(t["proofs withdrawn"], t["releases"]),
        "Clogs calibrated over": of(t["clogs calibrated over"], t["clogs"]),
        "Clogged checks that named the channel": of(t["clogs named"], t["clogged checks"]),
        "Checks on another paper that said so": of(t["papers named"], t["checks on other paper"]),
        "Other papers calibrated over": str(t["papers calibrated over"]),
        "State folder after a year, without reports, MB": f"{t['MB'] / len(years):.0f}",
    }
    print("| | Measured |\n|---|---|", *(f"| {name} | {value} |" for name, value in rows.items()), sep="\n")
    goals_met = t["caught"] >= 0.95 * spells and t["false"] <= 0.01 * t["fair checks"]
    return 0 if goals_met and not t["clogs calibrated over"] + t["papers calibrated over"] else 1


if __name__ == "__main__":
    sys.exit(main())

"""Five papers on one printer: half a year with the printer's check, beside one with a check for each paper; and rooms
in which only a refill or a new box happens. Exits 1 if a goal is missed.

The real service runs on a simulated clock, and every curve in force is judged on the truth at all 256 levels.
"""

import argparse
import os
import shutil
import sys
import tempfile
from collections import Counter
from contextlib import contextmanager, redirect_stderr
from copy import deepcopy
from itertools import pairwise
from multiprocessing import Pool
from pathlib import Path

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))

import numpy as np
from pytest import MonkeyPatch
from year import MOVED, SOUND, wandering

from inkd.config import load_config
from inkd.durations import DAY, HOUR
from inkd.formats.curves.quad import read_quad
from inkd.report import page
from inkd.service._notes import record_note
from support.printers.heads import PHYSICS, PHYSICS_SET_ASIDE, SHAPE_SET_ASIDE, SHAPES
from support.printers.presses import standing_in
from support.printers.shared_head import SharedHead
from support.remembering import remember_pure_work
from support.trials import write_tables
from support.workroom import MONDAY, HandClock, Workroom

PAPERS = {"rag": "matte", "baryta": "glossy", "etching": "matte", "pearl": "glossy", "bamboo": "matte"}
GREYS_AND_TONER = ("LK", "C", "M", "LC", "LM", "LLK", "K")
WEEKS, IDLE_WEEKS, FIRST_SEED_SET_ASIDE = 26, 3, 5000
# How far each channel's flow strays in a year, as a standard deviation.
RESTLESSNESS = (0.03, 0.06, 0.09)
MOST_IN_A_REFILL, WITHIN_AFTER_A_REFILL = 0.13, 0.8
BY_PAPER, BY_PRINTER = "A check for each paper", "The printer's check"
POLICIES = {
    BY_PAPER: ({}, {"drift_check": "0 9 * * mon", "on_drift": "recalibrate"}),
    BY_PRINTER: ({"drift_check": "0 9 * * mon"}, {"on_drift": "carry-over"}),
    "": ({}, {}),
}


def write_config(folder: Path, policy: str) -> Path:
    of_printer, of_paper = POLICIES[policy]
    tables = {
        "service": {"timezone": "UTC", "daily_sheets": 60},
        "printers.p": {"driver": "virtual", "model": "R2880"} | of_printer,
        "instruments.i": {"driver": "virtual"},
    }
    for name, finish in PAPERS.items():
        tables[f"profiles.{name}"] = {"printer": "p", "instrument": "i", "paper": finish} | of_paper
    return write_tables(folder, tables)


class Studio:
    """A service, its printer, and a person who does what is asked. `copy` gives another with the same past."""

    def __init__(self, folder: Path, press: SharedHead, policy: str) -> None:
        self.folder, self.press = folder, press
        self.room = Workroom(write_config(folder, policy), press.clock)

    @contextmanager
    def copy(self, policy: str):
        with tempfile.TemporaryDirectory() as name:
            shutil.copytree(self.folder, name, dirs_exist_ok=True)
            press = deepcopy(self.press)
            with standing_in({"p": press}), (other := Studio(Path(name), press, policy)).room:
                yield other

    def do(self, name: str, kind: str) -> dict:
        self.room.commands.start(name, kind)
        while self.room.settle().supervisor.jobs:
            self.room.pass_time(HOUR)
        return self.room.supervisor.last_ended[name].result

    def note(self, name: str, kind: str, **details) -> None:
        record_note(self.room.supervisor, name, kind, **details)

    def quad(self, name: str):
        return read_quad(self.folder / "state" / self.room.supervisor.journal.in_force(name).file)

    def errors(self) -> dict[str, float]:
        return {name: self.press.error_on(name, self.quad(name)) for name in PAPERS}

    def refill(self, random: np.random.Generator, is_told: bool) -> None:
        channels = random.choice(GREYS_AND_TONER, random.integers(2, 4), replace=False).tolist()
        moves = random.uniform(-MOST_IN_A_REFILL, MOST_IN_A_REFILL, len(self.press.channels))
        factors, before = 1 + moves * np.isin(self.press.channels, channels), self.press.flow
        self.press.flow = lambda moment: before(moment) * factors
        if is_told:
            self.note("rag", "refill", channels=channels)

    def answer_all(self, new_boxes: set[str], tally: Counter) -> None:
        """Until nothing is asked. A person looks at the nozzles before cleaning, and knows which boxes are new."""
        for _ in range(30):
            if not (needs := self.room.pass_time(3 * HOUR).status().needs) and not self.room.supervisor.jobs:
                return
            tally["most requests at once"] = max(tally["most requests at once"], len(needs))
            for need in needs[:1]:
                tally["requests"] += 1
                answers = [choice.answer for choice in need.choices]
                if "clear" in answers:
                    self.room.commands.answer(need.id, "nozzle-check")
                    self.room.settle()
                    self.room.commands.answer(need.id, "unclog" if self.press.clog else "clear")
                elif self.press.clog:
                    self.room.commands.start(need.profile, "clean")
                    self.room.commands.start(need.profile, "check")
                elif "box" in answers and need.profile in new_boxes:
                    new_boxes.remove(need.profile)
                    self.room.commands.answer(need.id, "box")
                elif self.room.profile(need.profile).health == "unknown":
                    self.room.commands.answer(need.id, answers[0])
                else:
                    self.room.commands.start(need.profile, "calibrate")


@contextmanager
def calibrated(seed: int, noise: float):
    remember_pure_work(MonkeyPatch())
    page.render_report = lambda *_: ""  # They would take nearly half of the time.
    kind = PHYSICS[seed % 3], SHAPES[seed // 3 % 3]
    physics, shape = (PHYSICS_SET_ASIDE, SHAPE_SET_ASIDE) if seed >= FIRST_SEED_SET_ASIDE else kind
    with tempfile.TemporaryDirectory() as name, Path(os.devnull).open("w") as log, redirect_stderr(log):
        config = load_config(write_config(Path(name), ""))
        press = SharedHead(list(map(config.profile, PAPERS)), HandClock(), physics, shape, seed, noise)
        press.clock.moment += DAY
        with standing_in({"p": press}), (studio := Studio(Path(name), press, "")).room:
            are_released = [studio.do(paper, "calibrate")["status"] == "released" for paper in PAPERS]
            yield studio if all(are_released) else None


def half_year(studio: Studio, seed: int) -> Counter:
    """The same things happen under each policy. Curves are judged each Friday."""
    press, room, tally, random = studio.press, studio.room, Counter(), np.random.default_rng([seed, 1])
    press.flow = wandering(random, RESTLESSNESS[seed % 3], len(press.channels))
    start, drifting = press.flow(press.clock.now()), press.flow
    press.flow = lambda moment: drifting(moment) / start
    idle = range(first := int(random.integers(3, WEEKS - IDLE_WEEKS - 2)), first + IDLE_WEEKS)
    refill, box = random.choice([week for week in range(2, WEEKS - 2) if week not in idle], 2, replace=False)
    press.will_clog, new_boxes = (str(random.choice(GREYS_AND_TONER)), random.uniform(0, 0.7)), set()
    sheets_before, watch = len(press.printed_on), Watch(studio, tally)
    for week in range(WEEKS):
        if week in idle:
            room.restart(after=7 * DAY)
            continue
        if week == refill:
            studio.refill(random, is_told=seed % 4 > 0)
        if week == box:
            press.open_a_new_box(paper := str(random.choice(list(PAPERS))), random)
            studio.note(paper, "box") if seed % 2 else new_boxes.add(paper)
        friday = MONDAY + (7 * week + 11) * DAY
        studio.answer_all(new_boxes, tally)
        room.pass_time(friday - 4 * DAY + 8 * HOUR - press.clock.now())
        watch.before_the_check()
        room.pass_time(12 * HOUR)
        watch.after_the_check()
        studio.answer_all(new_boxes, tally)
        room.pass_time(friday - press.clock.now())
        tally["paper-weeks"] += len(PAPERS)
        tally["in tolerance"] += sum(error <= 1 for error in studio.errors().values())
    papers = press.printed_on[sheets_before:]
    tally["sheets"], tally["changes of paper"] = len(papers), sum(one != other for one, other in pairwise(papers))
    tally["on a clogged head"] = sum(bool(sheet.clog) for sheet in press.sheets.values())
    tally["plain sheets"] = press.nozzle_checks + len(press.pictures)
    return tally


class Watch:
    """Whether each week's check tells the truth of every paper. Any word or deed about a paper is an alarm."""

    def __init__(self, studio: Studio, tally: Counter) -> None:
        self._studio, self._tally, self._overdue, self._at_release = studio, tally, Counter(), {}

    def before_the_check(self) -> None:
        studio, journal = self._studio, self._studio.room.supervisor.journal
        self._errors, self._terms = studio.errors(), {name: journal.term(name) for name in PAPERS}
        self._sheets = len(studio.press.printed_on)
        for name in PAPERS:
            if (key := (name, self._terms[name])) not in self._at_release:
                released = journal.in_force(name).released_at
                flow = min(studio.press.sheets.values(), key=lambda sheet: abs(sheet.at - released)).flow
                self._at_release[key], self._overdue[name] = studio.press.error_on(name, studio.quad(name), flow), 0

    def after_the_check(self) -> None:
        studio, tally = self._studio, self._tally
        for profile in studio.room.status().profiles:
            name, error = profile.name, self._errors[profile.name]
            is_corrected = studio.room.supervisor.journal.term(name) != self._terms[name]
            is_alarm = profile.health not in ("steady", "watch")
            is_caught, is_past = (
                is_alarm or is_corrected,
                error > max(1, self._at_release[name, self._terms[name]] + MOVED),
            )
            is_unprinted = name not in studio.press.printed_on[self._sheets :]
            tally["judged"] += 1
            is_false = is_alarm and error <= SOUND and not studio.press.clog
            tally["false doubts" if profile.health == "unknown" else "false alarms"] += is_false
            tally["corrected while sound"] += is_corrected and error <= SOUND
            overdue = self._overdue[name] + 1 if is_past or (self._overdue[name] == 1 and is_caught) else 0
            for suffix in ("", ", not printed") if is_unprinted else ("",):
                tally[f"caught{suffix}"] += is_caught and overdue in (1, 2)
                tally[f"missed{suffix}"] += not is_caught and overdue == 2
            self._overdue[name] = overdue * (not is_caught)


def after_a_refill(studio: Studio, random: np.random.Generator) -> Counter:
    """A check on each of three papers, and then a correction of all five without a print."""
    press = studio.press
    press.clock.moment += 7 * DAY
    studio.refill(random, is_told=True)
    for name in random.choice(list(PAPERS), 3, replace=False).tolist():
        studio.do(name, "check")
    refused = sum(studio.do(name, "carry")["status"] != "released" for name in PAPERS)
    errors = [press.lightness_error_on(name, studio.quad(name)) for name in PAPERS]
    is_met = max(errors) <= WITHIN_AFTER_A_REFILL
    within = {"papers within 0.8": sum(e <= WITHIN_AFTER_A_REFILL for e in errors), "all within 1": max(errors) <= 1}
    return Counter(refills=1, met=int(is_met), refused=refused) + Counter(within)


def after_a_new_box(studio: Studio, random: np.random.Generator) -> Counter:
    """It is told of only when asked. Its paper is checked and recalibrated, and every other asked to follow."""
    studio.press.clock.moment += 7 * DAY
    before, paper = studio.errors(), str(random.choice(list(PAPERS)))
    studio.press.open_a_new_box(paper, random)
    if studio.do(paper, "check")["drift"]["state"] == "paper":
        studio.note(paper, "box")
    studio.do(paper, "calibrate")
    others = [name for name in PAPERS if name != paper]
    followed = sum(studio.do(name, "carry")["status"] == "released" for name in others)
    after = studio.errors()
    spoiled = sum(after[name] > max(1, before[name] + MOVED) for name in others)
    return Counter({"beside a new box": len(others), "followed": followed, "spoiled": spoiled})


def one_printer(seed: int, noise: float, policies: tuple[str, ...], repeats: int) -> dict[str, Counter]:
    tallies = {"": Counter(printers=1)}
    with calibrated(seed, noise) as studio:
        if not studio:
            return tallies
        errors = [studio.press.lightness_error_on(name, studio.quad(name)) for name in PAPERS]
        tallies[""] += Counter({"calibrated": 1, "within 0.8 when new": int(max(errors) <= WITHIN_AFTER_A_REFILL)})
        for policy in policies:
            with studio.copy(policy) as other:
                tallies[policy] = half_year(other, seed)
        for repeat in range(repeats):
            for happening in (after_a_refill, after_a_new_box):
                with studio.copy("") as other:
                    other.press._random = np.random.default_rng([seed, repeat, 3])
                    tallies[""] += happening(other, np.random.default_rng([seed, repeat, 2]))
    print(seed, {name: dict(tally) for name, tally in tallies.items()}, file=sys.stderr, flush=True)
    return tallies


def share(part: int, whole: int) -> str:
    return f"{part} of {whole} ({part / max(whole, 1):.1%})"


def half_year_column(years: list[Counter]) -> dict[str, str]:
    t = sum(years, Counter())

    def spread(key: str) -> str:
        return f"{np.median([year[key] for year in years]):g} / {max(year[key] for year in years)}"

    return {
        "Half years": str(len(years)),
        "Sheets of good paper": spread("sheets"),
        "Of those, on a clogged head": spread("on a clogged head"),
        "Sheets of plain paper": spread("plain sheets"),
        "Changes of paper": spread("changes of paper"),
        "Requests answered": spread("requests"),
        "Paper-weeks truly within tolerance": share(t["in tolerance"], t["paper-weeks"]),
        "Drift caught within two checks": share(t["caught"], t["caught"] + t["missed"]),
        "The same, of papers not printed": share(
            t["caught, not printed"], t["caught, not printed"] + t["missed, not printed"]
        ),
        "False alarms: called drifted or faulty while sound": share(t["false alarms"], t["judged"]),
        "Called unknown while sound": share(t["false doubts"], t["judged"]),
        "Curves replaced while sound": share(t["corrected while sound"], t["judged"]),
    }


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--printers", type=int, default=20)
    parser.add_argument("--half-years", type=int, default=6, help="how many of those printers live one")
    parser.add_argument("--repeats", type=int, default=2, help="refills and new boxes on each printer")
    parser.add_argument("--first-seed", type=int, default=FIRST_SEED_SET_ASIDE, help="lower ones have other physics")
    parser.add_argument("--noise", type=float, default=1.0)
    given = parser.parse_args()
    policies = (BY_PAPER, BY_PRINTER)
    work = [
        (given.first_seed + n, given.noise, policies * (n < given.half_years), given.repeats)
        for n in range(given.printers)
    ]
    with Pool(maxtasksperchild=1) as pool:
        printers = pool.starmap(one_printer, work, 1)
    years = {policy: [each[policy] for each in printers if policy in each] for policy in policies}
    is_met = True
    if years[BY_PRINTER]:
        columns = [half_year_column(years[policy]) for policy in policies]
        print("| Median / worst | " + " | ".join(policies) + " |\n|---|---|---|")
        print(*(f"| {row} | " + " | ".join(each[row] for each in columns) + " |" for row in columns[0]), sep="\n")
        old, new = (sum(years[policy], Counter()) for policy in (BY_PAPER, BY_PRINTER))
        is_met = max(year["sheets"] for year in years[BY_PRINTER]) <= 40 and new["in tolerance"] >= old["in tolerance"]
        is_met &= (
            new["missed"] <= 0.05 * (new["caught"] + new["missed"]) and new["false alarms"] <= 0.01 * new["judged"]
        )
    t = sum((each[""] for each in printers), Counter())
    rows = {
        "Printers with five curves": share(t["calibrated"], t["printers"]),
        "Of those, all five within 0.8 L* when new": share(t["within 0.8 when new"], t["calibrated"]),
        "Refills after which three sheets bring all five within 0.8 L*": share(t["met"], t["refills"]),
        "The same, within 1 L*": share(t["all within 1"], t["refills"]),
        "Single papers within 0.8 L*": share(t["papers within 0.8"], len(PAPERS) * t["refills"]),
        "Corrections refused after a refill": share(t["refused"], len(PAPERS) * t["refills"]),
        "Corrections made beside a new box": share(t["followed"], t["beside a new box"]),
        "Curves spoiled by that": share(t["spoiled"], t["beside a new box"]),
    }
    print("\n| | Measured |\n|---|---|", *(f"| {name} | {value} |" for name, value in rows.items()), sep="\n")
    return (
        0 if is_met and t["met"] >= 0.95 * t["refills"] and t["spoiled"] < 0.01 * max(t["beside a new box"], 1) else 1
    )


if __name__ == "__main__":
    sys.exit(main())

"""A real `inkd serve` with 20 profiles and ten years of weekly checks: what it takes when idle, and how fast it
answers, also while both cores are fitting twins. Exits 1 if a goal is missed.
"""

import re
import shutil
import sqlite3
import sys
import tempfile
import time
from contextlib import closing
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))

import numpy as np
import psutil

from inkd.durations import DAY
from inkd.service.store import Event, Store
from support.served import Served
from support.trials import run_virtual, write_tables

PROFILES, WEEKS, WEEKS_A_CURVE, IDLE_SECONDS = 20, 520, 10, 30
ROUNDS, MOST_JOURNAL_MB = 10, 300
PART = re.compile(r'"\$part":([0-9]+)')


def ten_years(folder: Path) -> Path:
    """One real calibration and one real check, copied with all their sheets and readings to every profile and week.

    The journal stores like parts once, so the copies get their own: readings by sheet, and all else by curve.
    """
    run_virtual(folder)
    run_virtual(folder, "check")
    with closing(sqlite3.connect(folder / "state/journal.sqlite")) as db, db:
        calibration, check = (run for (run,) in db.execute("SELECT id FROM runs ORDER BY rowid"))
        parts_of_curves = {}
        for number in range(PROFILES * WEEKS):
            week, profile = divmod(number, PROFILES)
            at = time.time() - (WEEKS - week) * 7 * DAY
            names = {"profile": f"paper-{profile}", "at": at, "since": at - week % WEEKS_A_CURVE * 7 * DAY}
            # In lower case, which no real run's id has.
            for kind, model in [("r", calibration)] * (week % WEEKS_A_CURVE == 0) + [("c", check)]:
                copy_run(db, names | {"old": model, "new": f"{kind}{number}", "version": week // WEEKS_A_CURVE + 1})
                parts_of_curves |= {profile: {}} if kind == "r" else {}
                give_own_parts(db, f"{kind}{number}", parts_of_curves[profile])
    store = Store(folder / "state")
    store.add_events(Event(n, 0.0, "info", "paper-0", None, "sheet printed") for n in range(1, 6 * PROFILES * WEEKS))
    store.close()
    tables = {"service": {"listen": "127.0.0.1:0"}}
    for n in range(PROFILES):
        tables[f"printers.p{n}"] = {"driver": "virtual", "model": "R2880"}
        tables[f"instruments.i{n}"] = {"driver": "virtual"}
        tables[f"profiles.paper-{n}"] = {"printer": f"p{n}", "instrument": f"i{n}", "drift_check": "0 9 1 1 *"}
    shutil.rmtree(folder / "state/drivers")
    return write_tables(folder, tables)


def copy_run(db: sqlite3.Connection, names: dict[str, object]) -> None:
    for statement in (
        "runs SELECT :new, :profile, kind, setup, goals, earlier, :at, 0, outcome, 1, :version, 0, 0, fresh, NULL "
        "FROM runs WHERE id = :old",
        "sheets SELECT :new || id, :new, plan, sheet, :at, :at, 1 FROM sheets WHERE run = :old",
        "readings SELECT :new || sheet, :at, readings, inspection FROM readings "
        "WHERE sheet IN (SELECT id FROM sheets WHERE run = :old)",
        "flows SELECT :new || sheet, reading FROM flows WHERE sheet IN (SELECT id FROM sheets WHERE run = :old)",
        "checks SELECT :new, :profile, json_set(assessment, '$.at', :at, '$.since', :since) "
        "FROM checks WHERE run = :old",
        "releases SELECT :profile, :version, :new, file, basis, :at FROM releases WHERE profile = 'rag' AND run = :old",
        "terms SELECT :profile, :version, :since FROM releases WHERE profile = 'rag' AND run = :old",
    ):
        db.execute(f"INSERT INTO {statement}", names)


def give_own_parts(db: sqlite3.Connection, run: str, of_the_curve: dict[str, int]) -> None:
    def with_copies(text: str, copies: dict[str, int]) -> str:
        for part in set(PART.findall(text)) - copies.keys():
            query = "INSERT INTO parts SELECT NULL, randomblob(16), content FROM parts WHERE id = ?"
            copies[part] = db.execute(query, (part,)).lastrowid
        return PART.sub(lambda part: f'"$part":{copies[part[1]]}', text)

    for sheet, *texts in db.execute("SELECT id, plan, sheet FROM sheets WHERE run = ?", (run,)).fetchall():
        texts = [with_copies(text, of_the_curve) for text in texts]
        db.execute("UPDATE sheets SET plan = ?, sheet = ? WHERE id = ?", (*texts, sheet))
        texts, own = db.execute("SELECT readings, inspection FROM readings WHERE sheet = ?", (sheet,)).fetchone(), {}
        texts = [with_copies(text, own) for text in texts]
        db.execute("UPDATE readings SET readings = ?, inspection = ? WHERE sheet = ?", (*texts, sheet))


def answers(served: Served, while_true) -> np.ndarray:
    """Milliseconds for each request of the status."""
    taken = []
    while while_true(len(taken)):
        started = time.perf_counter()
        assert served.request("GET", "/api/status")[0] == 200
        taken.append(1000 * (time.perf_counter() - started))
        time.sleep(0.02)
    return np.array(taken)


def while_calibrating(served: Served, turn: int) -> np.ndarray:
    for n in (2 * turn, 2 * turn + 1):
        served.client.post(f"/api/profiles/paper-{n}/jobs", kind="calibrate", fresh=True)
    return answers(served, lambda count: count % 10 or any(p["jobs"] for p in served.status()["profiles"]))


def main() -> int:
    with tempfile.TemporaryDirectory() as name, Served(ten_years(Path(name))) as served:
        process = psutil.Process(served.process.pid)
        # At the start, a worker asks each printer for its ink levels.
        calm = 0
        while calm < 20:
            time.sleep(0.1)
            calm = 0 if process.children() else calm + 1
        quiet = answers(served, lambda count: count < 200)
        before = sum(process.cpu_times()[:4])
        time.sleep(IDLE_SECONDS)
        share = 100 * (sum(process.cpu_times()[:4]) - before) / IDLE_SECONDS
        megabytes = sum(each.memory_info().rss for each in (process, *process.children())) / 1e6
        busy = np.concatenate([while_calibrating(served, turn) for turn in range(ROUNDS)])
        assert served.log.count("calibrate released") == 2 * ROUNDS, served.log
        journal = (served.config.state_dir / "journal.sqlite").stat().st_size / 1e6
    print(f"| | Measured |\n|---|---|\n| Idle | {share:.2f}% of a core, {megabytes:.0f} MB |")
    for label, taken in (("Status when idle", quiet), ("Status during two calibrations", busy)):
        median, slow, slowest = np.percentile(taken, [50, 99, 100])
        print(f"| {label}, ms: median / 99% / worst of {len(taken)} | {median:.0f} / {slow:.0f} / {slowest:.0f} |")
    print(f"| Journal | {journal:.0f} MB |")
    is_quick = max(np.percentile(quiet, 99), np.percentile(busy, 99)) < 100
    return 0 if share < 1 and megabytes < 150 and is_quick and journal < MOST_JOURNAL_MB else 1


if __name__ == "__main__":
    sys.exit(main())

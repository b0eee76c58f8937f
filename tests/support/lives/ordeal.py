"""A real service that is killed, or whose disk fills, while a darkroom prints and reads. Shared with the benchmarks.

python -m ordeal FOLDER     the full disk; in a mount namespace of its own, as `full_disk` starts it
"""

import hashlib
import os
import random
import subprocess
import sys
import time
from collections import Counter
from contextlib import suppress
from pathlib import Path

import psutil

from inkd.errors import InkdError
from inkd.formats.curves.quad import read_quad
from inkd.runs.releases.curve_library import open_journal
from inkd.service.store import Store
from inkd.service.web.client import Client
from support.places import TESTS
from support.printers.darkroom import Darkroom, ti3, wait_for
from support.served import Served
from support.trials import write_config


class Ordeal:
    """Each file of readings is deleted as soon as the journal has it, so a reading that is lost stays lost."""

    def __init__(self, folder):
        path = write_config(folder, driver="folder", drying="0s", service={"listen": "127.0.0.1:0"})
        self.served, self.room, self.delivered = Served(path), Darkroom(folder, self._deliver), {}
        self.state = self.served.config.state_dir

    def _deliver(self, room, sheet, spectra):
        self.delivered[sheet] = hashlib.sha256((text := ti3(spectra)).encode()).hexdigest()
        room.save(sheet, text)

    def keep_busy(self):
        with suppress(InkdError):
            if (client := Client.find(self.served.config)) and not client.get("/api/status")["profiles"][0]["jobs"]:
                client.post("/api/profiles/rag/jobs", kind="calibrate", fresh=len(self.room.printed) % 2 == 0)

    def look_after_a_death(self):
        for path in self.state.glob("profiles/*/curves/*.quad"):
            assert read_quad(path).counts.shape == (256, 8), f"{path} is half written"
        with open_journal(self.state) as journal:
            for path in self.room.inbox.glob("*.ti3"):
                if journal.sheet(path.stem).readings:
                    path.unlink()

    def finish(self):
        wait_for(lambda: not self.served.status()["profiles"][0]["jobs"], 180)
        self.look_after_a_death()
        with open_journal(self.state) as journal:
            runs = journal.ended_runs("rag", -1)
            records = [journal.sheet(sheet) for run in runs for sheet in journal.sheet_ids(run)]
            kept = {record.sheet.id: [r.readings.source for r in record.readings] for record in records}
            curves = [(read_quad(self.state / t.file), journal.sheet(t.basis[-1])) for t in journal.terms("rag")]
            started = journal.milestone("rag")[0]
        store = Store(self.state)
        jobs = store.ended_jobs()
        store.close()
        return Counter(
            {
                "runs": started,
                "runs released": len(curves),
                "sheets": len(self.room.printed),
                "runs that did not end": started - len(runs),
                "jobs without a run of their own": len(jobs) - len({job.run for job in jobs} - {None}),
                "sheets printed twice": len(self.room.printed) - len(set(self.room.printed)),
                "readings lost": sum(kept.get(sheet) != [source] for sheet, source in self.delivered.items()),
                "curves unlike their proof": sum((q.counts != p.plan.quad.counts).any() for q, p in curves),
            }
        )


HARM = (
    "runs that did not end",
    "jobs without a run of their own",
    "sheets printed twice",
    "readings lost",
    "curves unlike their proof",
)


def kills(folder, seed, count):
    """SIGKILL for the service, its worker or both. Most come shortly after an event, since that is when it writes."""
    ordeal, dice, dealt = Ordeal(folder), random.Random(seed), 0
    served = ordeal.served
    with ordeal.room:
        served.launch()
        try:
            while dealt < count:
                lines, patience = (
                    served.log.count("\n") + dice.randint(2, 9),
                    dice.choice([dice.uniform(0, 4), 20, 20, 20]),
                )
                deadline = time.monotonic() + patience
                for turn in range(10**6):
                    if time.monotonic() > deadline or served.log.count("\n") >= lines:
                        break
                    time.sleep(0.005) if turn % 50 else ordeal.keep_busy()
                time.sleep(dice.expovariate(20))
                service = psutil.Process(served.process.pid)
                victims = dice.choice([[service], [service, *service.children()], service.children() or [service]])
                for victim in victims:
                    with suppress(psutil.NoSuchProcess):
                        victim.kill()
                dealt += 1
                ordeal.look_after_a_death()
                if service in victims:
                    served.process.wait()
                    served.launch()
                else:
                    with suppress(InkdError):
                        time.sleep(0.1)
                        Client.require(served.config).post("/api/profiles/rag/resume")
        finally:
            served.process.kill()
            served.process.wait()
        with served:
            return ordeal.finish()


def full_disk(folder):
    """The state folder is a small file system, filled to the last byte at each stage of a run, then read-only."""
    command = ["unshare", "--map-root-user", "--mount", sys.executable, "-m", "support.lives.ordeal", folder]
    environment = os.environ | {"PYTHONPATH": str(TESTS)}
    done = subprocess.run(command, capture_output=True, text=True, env=environment, timeout=400)
    assert done.returncode == 0, done.stderr
    return Counter({name: int(n) for name, _, n in (line.rpartition(" ") for line in done.stdout.splitlines())})


def _fill(ballast):
    with suppress(OSError), ballast.open("ab", buffering=0) as file:
        while True:
            file.write(bytes(4096))


def _fill_and_free(folder):
    (state := folder / "state").mkdir()
    subprocess.run(["mount", "-t", "tmpfs", "-o", "size=8m", "tmpfs", state], check=True)
    ordeal, ballast = Ordeal(folder), state / "ballast"
    with ordeal.room, ordeal.served as served:
        ordeal.keep_busy()
        for stage in ("-1 is the", "-1.ti3", "-2 is the", "is the proof"):
            wait_for(lambda stage=stage: stage in served.log)
            # Again and again, since a file that was being replaced may give some space back.
            wait_for(lambda: _fill(ballast) or served.request("GET", "/healthz")[0] == 503)
            assert "free space" in served.status()["problem"]
            ballast.unlink()
            wait_for(lambda: served.request("GET", "/healthz")[0] == 200)
        tally = ordeal.finish()
        # A bind mount, since a file system with files open for writing cannot be made read-only.
        subprocess.run(["mount", "--bind", "-o", "ro", state, state], check=True)
        wait_for(lambda: served.request("GET", "/healthz")[0] == 503)
        assert "cannot be written" in served.status()["problem"]
        subprocess.run(["umount", "--lazy", state], check=True)
        wait_for(lambda: served.request("GET", "/healthz")[0] == 200)
        assert "Traceback" not in served.log
        print(*(f"{name} {count}" for name, count in tally.items()), sep="\n")


if __name__ == "__main__":
    _fill_and_free(Path(sys.argv[1]))

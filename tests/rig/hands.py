"""The person in the printer room, who does what inkd's requests say and nothing else."""

import contextlib
import os
import re
import subprocess
import sys
import threading
from pathlib import Path

from rig.isolation import isolated
from rig.paper import Paper


class Hands:
    """`meddle(line)` sees each line of the log first. It may return an answer to give, or False for no action."""

    def __init__(self, folder, instrument, layout, cups=None, meddle=None, echo=False):
        self.folder, self.instrument, self.layout, self.cups = folder, instrument, layout, cups
        self.meddle, self.echo, self.uses_button = meddle or (lambda line: None), echo, False
        self.bystander = ""

    def inkd(self, *arguments):
        return self.run("-m", "inkd", *arguments)

    def run(self, *arguments, seconds=180):
        """Runs Python in isolation; gives its exit status, output and log."""
        command = isolated(self.folder, [sys.executable, *arguments], self.instrument.port, self.bystander)
        environment = os.environ | {"PYTHONPATH": str(Path(__file__).parents[1]), "XDG_CACHE_HOME": str(self.folder)}
        pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
        with subprocess.Popen(command, env=environment, text=True, **pipes) as self.process:
            (watchdog := threading.Timer(seconds, self.process.kill)).start()
            log = ""
            try:
                for line in self.process.stderr:
                    log += line
                    if self.echo:
                        print(line, end="", file=sys.stderr, flush=True)
                    if (answer := self.meddle(line)) is None:
                        answer = self._act(line)
                    if isinstance(answer, str):
                        with contextlib.suppress(BrokenPipeError):
                            os.write(self.process.stdin.fileno(), answer.encode() + b"\n")
                out = self.process.stdout.read()
            except BaseException:
                self.process.kill()
                raise
            finally:
                watchdog.cancel()
        assert "Traceback" not in log, log
        return self.process.returncode, out, log

    def _act(self, line):
        instrument, layout = self.instrument, self.layout
        if "waiting for you" not in line:
            return None
        if self.cups and (sheet := re.search(r"sheet (\w+-\d+)", line)):
            folder = [f for f in self.cups.printed() if f" {sheet[1]} " in (f / "title").read_text()][-1]
            if folder != getattr(self, "_in_hand", None):
                self._in_hand, instrument.paper = folder, Paper.from_tray(folder)
        centres = layout.centres(26 * layout.per_strip)
        if place := re.search(r"patch ([A-Z])(\d+)", line):
            centre = centres[(ord(place[1]) - ord(layout.letter(0))) * layout.per_strip + int(place[2]) - 1]
            if "sight" in line:
                instrument.sight(centre)
            else:
                instrument.aim, instrument.strip = centre, [centre]
        elif strip := re.search(r"read strip ([A-Z]) ", line):
            instrument.strip = centres.reshape(26, -1, 2)[ord(strip[1]) - ord(layout.letter(0))]
        if self.uses_button and "button" in line:
            return instrument.press_button()
        return "" if "[Enter" in line else None

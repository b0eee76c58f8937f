"""Someone at the other end of the folder drivers, who knows only the files and their documented meaning."""

import subprocess
import sys
import threading
import time

import numpy as np
from PIL import Image

from inkd.colour.spectra import WAVELENGTHS
from inkd.inks import MODELS, PRESETS
from support.printers.foreign import ForeignPrinter


def start_inkd(*arguments):
    command = [sys.executable, "-m", "inkd", *map(str, arguments)]
    return subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True, encoding="utf-8")


def wait_for(condition, seconds=60):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "gave up waiting"
        time.sleep(0.01)


def ti3(spectra):
    lines = ["CTI3", "BEGIN_DATA_FORMAT", "SAMPLE_ID " + " ".join(f"SPEC_{nm:.0f}" for nm in WAVELENGTHS)]
    lines += ["END_DATA_FORMAT", "BEGIN_DATA"]
    lines += [f"{n} " + " ".join(f"{100 * r:.4f}" for r in row) for n, row in enumerate(spectra, start=1)]
    return "\n".join([*lines, "END_DATA", ""])


class Darkroom(threading.Thread):
    """A hot folder: it takes each TIFF away as it prints it. `deliver` may spoil or delay the readings."""

    def __init__(self, folder, deliver=None):
        super().__init__(daemon=True)
        self.outbox, self.inbox = folder / "outbox", folder / "inbox"
        self.press = ForeignPrinter("dots", 0, "matte", MODELS["R2880"], PRESETS["gcvt"])
        self.deliver = deliver or (lambda room, sheet, spectra: room.save(sheet, ti3(spectra)))
        self.printed, self._closing = [], threading.Event()

    def __enter__(self):
        self.inbox.mkdir(exist_ok=True)
        self.start()
        return self

    def __exit__(self, *_):
        self._closing.set()
        self.join()

    def save(self, sheet, text, suffix=".ti3"):
        (self.inbox / f"{sheet}{suffix}").write_text(text)

    def run(self):
        while not self._closing.wait(0.02):
            for image in self.outbox.glob("*.tif"):
                counts = np.loadtxt(image.with_suffix(".quad")).reshape(8, 256).T
                chart = image.with_suffix(".ti2").read_text().split("BEGIN_DATA\n")[1].split("END_DATA")[0]
                rows = [round(float(line.split()[2]) * 2.55) for line in chart.splitlines()]
                with Image.open(image) as page:
                    assert all(page.histogram()[255 - row] for row in set(rows[:3]))
                image.unlink()
                self.printed.append(image.stem)
                self.deliver(self, image.stem, self.press.measure(counts[rows] / 65535))

"""A print room that remembers the truth: when each sheet was really printed and read, on what and by what."""

import hashlib
import os
import threading
from contextlib import contextmanager
from dataclasses import dataclass
from unittest import mock

import numpy as np

from inkd.colour.lab import xyz_to_lab
from inkd.colour.spectra import WAVELENGTHS, spectra_to_xyz
from inkd.config import Device
from inkd.devices import Readings
from inkd_drivers.folder.instrument import FolderInstrument
from inkd_drivers.virtual.physics import Physics
from support.printers.darkroom import ti3

A_MONDAY = 2_083_190_400.0 + 86400  # 7 January 2036, 00:00 UTC: far from the date of any real file
SMALL_INKS = {"K": "black", "C": {"kind": "photo-black", "dilution": 20}, "Y": "toner"}


class SettableClock:
    """`true` is the time that really passes, and `error` is how far ahead the clock has been set."""

    def __init__(self, moment=A_MONDAY):
        self.true, self.error, self.boots, self._booted_at = moment, 0.0, 0, moment
        self.before_passing = lambda: None

    def now(self):
        return self.true + self.error

    def uptime(self):
        return f"boot {self.boots}", self.true - self._booted_at

    def sleep_until(self, moment):
        self.before_passing()
        if moment > self.now():
            # A little past it, or rounding could leave the clock short for ever.
            self.true = moment - self.error + 1e-3

    def reboot(self):
        self.boots, self._booted_at = self.boots + 1, self.true


@dataclass
class TrueSheet:
    """`flow` includes any clog."""

    printed_at: float
    quad: object
    physics: Physics
    landed: np.ndarray
    flow: np.ndarray
    clog: float
    is_on_other_paper: bool


@dataclass
class TrueReading:
    sheet: str
    read_at: float
    instrument: str


class TrueReader:
    def __init__(self, room, name):
        self._room, self._name = room, name

    def read_sheet(self, request, operator):
        return self._room.read(request.sheet.id, self._name)


class TrueRoom:
    """The virtual room's inks and dry-down. It stands in for every virtual device, and is the person who saves files.

    A share's clock is ahead by `share_error`, and that of the computer which saves the files by `saver_error` more.
    """

    def __init__(self, seed=0, noise=0.5):
        self.clock, self.seed, self.noise = SettableClock(), seed, noise
        self.sheets, self.readings, self.installed, self._physics = {}, {}, None, {}
        self.drift, self.clog, self.other_paper = {}, {}, False
        self.share_error = self.saver_error = 0.0
        self._random = np.random.default_rng([seed, 5])

    def print_sheet(self, sheet, operator):
        if sheet.id in self.sheets:
            return
        stock, normal = sheet.stock, self._random.normal
        if stock.finish not in self._physics:
            self._physics[stock.finish] = Physics(self.seed, stock.finish, stock.channels, stock.inks)
        flow = np.array([(1 + self.drift.get(c, 0) / 100) * self.clog.get(c, 1.0) for c in stock.channels])
        wobble = normal(0, 0.009) + normal(0, 0.008, len(flow)) + normal(0, 0.005, (len(sheet.rows), 1))
        landed = sheet.quad.amounts[sheet.rows] * flow * np.exp(self.noise * wobble)
        clog, physics = min(self.clog.values(), default=1.0), self._physics[stock.finish]
        self.sheets[sheet.id] = TrueSheet(self._true_time(), sheet.quad, physics, landed, flow, clog, self.other_paper)

    def install(self, name, quad, operator):
        self.installed = quad

    def status(self):
        return []

    def maintain(self, task, operator):
        self.clog = {}

    def read(self, sheet, instrument):
        source, spectra = f"reading {len(self.readings)}", self._spectra(sheet, instrument)
        self.readings[source] = TrueReading(sheet, self._true_time(), instrument)
        return Readings(xyz_to_lab(spectra_to_xyz(spectra)), source, WAVELENGTHS, spectra)

    def save(self, sheet, inbox, instrument="files"):
        """Read the sheet as it is now, dry or not, into a file."""
        content = ti3(self._spectra(sheet, instrument)).encode()
        self.readings[hashlib.sha256(content).hexdigest()] = TrueReading(sheet, self.clock.true, instrument)
        inbox.mkdir(exist_ok=True)
        (path := inbox / f"{sheet}.ti3").write_bytes(content)
        os.utime(path, (self.clock.true + self.share_error + self.saver_error,) * 2)
        return path

    def _true_time(self):
        """A test may put in a clock that knows no better than it shows."""
        return getattr(self.clock, "true", self.clock.now())

    def _spectra(self, sheet, instrument):
        printed, normal = self.sheets[sheet], self._random.normal
        spectra = printed.physics.spectra(printed.landed, age=self._true_time() - printed.printed_at)
        spectra = spectra * (1 + 0.16 * printed.is_on_other_paper * np.clip((520 - WAVELENGTHS) / 80, 0, 1))
        if instrument == "spare":
            spectra = 0.985 * spectra + 0.002  # Darker whites and lighter blacks.
        return ((np.cbrt(spectra) + 0.0009 * normal(0, self.noise, (len(spectra), 1))) ** 3).round(5)

    @contextmanager
    def standing_in(self):
        real, room = Device.open, self

        class Share(FolderInstrument):
            def read_sheet(self, request, operator):
                # Whoever runs a command is there to read its sheet.
                if threading.current_thread() is threading.main_thread() and not self.has_file(request.sheet.id):
                    room.save(request.sheet.id, self._inbox)
                return super().read_sheet(request, operator)

            def _age(self, saved_at):
                return room.clock.true + room.share_error - saved_at

        def open_device(device):
            if device.driver == "virtual":
                return room if device.role == "printers" else TrueReader(room, device.name)
            return Share(device.options, device.context) if device.role == "instruments" else real(device)

        with mock.patch.object(Device, "open", open_device):
            yield self

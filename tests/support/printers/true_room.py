"""A print room that remembers the truth: when each sheet was really printed and read, on what and by what."""

import hashlib
import os
import threading
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import count
from unittest import mock

import numpy as np

from inkd.colour.lab import xyz_to_lab
from inkd.colour.scan import FLARE_WIDTHS, POWERS, Patches, Scan
from inkd.colour.spectra import WAVELENGTHS, spectra_to_xyz
from inkd.config import Device
from inkd.devices import Readings
from inkd.procedures.pairing import scans
from inkd_drivers.folder.instrument import FolderInstrument
from inkd_drivers.virtual.physics import Physics
from support.printers.darkroom import ti3
from support.printers.quick_fit import quick_fit

A_MONDAY = 2_083_190_400.0 + 86400  # 7 January 2036, 00:00 UTC: far from the date of any real file
SMALL_INKS = {"K": "black", "C": {"kind": "photo-black", "dilution": 20}, "Y": "toner"}
_SENSORS = np.exp(-0.5 * ((WAVELENGTHS[:, None] - [605, 540, 455]) / 32) ** 2)
_SENSORS /= _SENSORS.sum(axis=0)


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


@dataclass(frozen=True)
class Paper:
    """`uptake` is a factor on all inks. `bluer` is about how far its white is from the usual, in ΔE."""

    uptake: float = 1.0
    bluer: float = 0.0


USUAL_PAPER, _BLUE_PER_DELTA_E = Paper(), 0.022
_MOST_ROWS_GIVEN_UP = 16


@dataclass
class TrueSheet:
    """`flow` includes any clog, and the paper's uptake."""

    printed_at: float
    quad: object
    physics: Physics
    landed: np.ndarray
    flow: np.ndarray
    clog: float
    is_on_other_paper: bool
    profile: str = ""
    paper: Paper = USUAL_PAPER

    @property
    def tint(self):
        blue = 0.16 * self.is_on_other_paper + _BLUE_PER_DELTA_E * self.paper.bluer
        return 1 + blue * np.clip((520 - WAVELENGTHS) / 80, 0, 1)

    def every_level(self):
        """The Lab of its curve's dry print."""
        return xyz_to_lab(spectra_to_xyz(self.physics.spectra(self.quad.amounts * self.flow) * self.tint))


@dataclass
class TrueReading:
    sheet: str
    read_at: float
    instrument: str
    gamma: float | None = None


class TrueReader:
    def __init__(self, room, name):
        self._room, self._name = room, name

    def read_sheet(self, request, operator):
        room = self._room
        if self._name != "flatbed":
            return room.read(request.sheet.id, self._name)
        return room.scan(request.sheet) if request.patience != 0 or room.scans_the_kept_proof else None


class TrueRoom:
    """The virtual room's inks and dry-down. It stands in for every virtual device, and is the person who saves files.

    A share's clock is ahead by `share_error`, and that of the computer which saves the files by `saver_error` more.
    `boxes` has each profile's paper, unless a `wrong_paper` is loaded. The instrument "flatbed" is a scanner with a
    `gamma` and no flare. `wander` is how much all inks vary together from print to print.
    """

    def __init__(self, seed=0, noise=0.5):
        self.clock, self.seed, self.noise = SettableClock(), seed, noise
        self.sheets, self.readings, self.installed, self._physics = {}, {}, None, {}
        self.drift, self.clog, self.other_paper = {}, {}, False
        self.share_error = self.saver_error = 0.0
        self.boxes, self.wrong_paper, self.wander, self.installed_for = {}, None, 0.009, {}
        self.gamma, self.scans_the_kept_proof, self.outbox = 2.0, False, None
        self._random, self._curves = np.random.default_rng([seed, 5]), []
        # Two instruments may be reading at once, each in its worker's thread.
        self._sources = map("reading {}".format, count())

    def print_by_hand(self):
        """From now on a sheet waits in the `outbox` until `print_now` is called for it."""
        self.outbox, self.request_print = {}, lambda sheet: f"print sheet {sheet}"

    def print_sheet(self, sheet, operator):
        if self.outbox is None:
            self.print_now(sheet)
        else:
            self.outbox[sheet.id] = sheet

    def flow_of(self, channels):
        return np.array([(1 + self.drift.get(c, 0) / 100) * self.clog.get(c, 1.0) for c in channels])

    def true_error(self, quad, profile="rag"):
        """The worst ΔL* from a straight line, as the printer is now and on that profile's own box."""
        flow = self.flow_of(quad.channels) * self.boxes.get(profile, USUAL_PAPER).uptake
        physics = [sheet.physics for sheet in self.sheets.values() if sheet.profile == profile][-1]
        lightness = physics.lab(quad.amounts * flow)[:, 0]
        return np.abs(lightness - np.linspace(lightness[0], lightness[-1], 256)).max()

    def print_now(self, sheet):
        if sheet.id in self.sheets:
            return
        self._curves[:0] = [sheet.quad] * (sheet.kind == "proof")
        stock, normal = sheet.stock, self._random.normal
        if stock.finish not in self._physics:
            self._physics[stock.finish] = Physics(self.seed, stock.finish, stock.channels, stock.inks)
        paper = self.wrong_paper or self.boxes.get(sheet.profile, USUAL_PAPER)
        flow = self.flow_of(stock.channels) * paper.uptake
        wobble = normal(0, self.wander) + normal(0, 0.008, len(flow)) + normal(0, 0.005, (len(sheet.rows), 1))
        landed = sheet.quad.amounts[sheet.rows] * flow * np.exp(self.noise * wobble)
        clog, physics = min(self.clog.values(), default=1.0), self._physics[stock.finish]
        self.sheets[sheet.id] = TrueSheet(
            self._true_time(),
            self._curve_of(sheet),
            physics,
            landed,
            flow,
            clog,
            self.other_paper,
            sheet.profile,
            paper,
        )

    def _curve_of(self, sheet):
        """A check may give up a few rows between its steps, each for one ink alone."""
        for quad in self._curves if sheet.kind == "check" else ():
            rows = np.flatnonzero((quad.counts != sheet.quad.counts).any(axis=1))
            are_alone = ((sheet.quad.counts[rows] > 0).sum(axis=1) == 1).all()
            if len(rows) <= _MOST_ROWS_GIVEN_UP and are_alone and (rows % 15).all():
                return quad
        return sheet.quad

    def install(self, name, quad, operator):
        self.installed = self.installed_for[name] = quad
        self._curves.insert(0, quad)

    def status(self):
        return []

    def maintain(self, task, operator):
        self.clog = {}

    def read(self, sheet, instrument):
        source, spectra = next(self._sources), self._spectra(sheet, instrument)
        self.readings[source] = TrueReading(sheet, self._true_time(), instrument)
        return Readings(xyz_to_lab(spectra_to_xyz(spectra)), source, WAVELENGTHS, spectra)

    def scan(self, sheet):
        source, spectra = next(self._sources), self._spectra(sheet.id, "flatbed")
        self.readings[source] = TrueReading(sheet.id, self._true_time(), "flatbed", self.gamma)
        values = (0.82 * spectra @ _SENSORS) ** (1 / self.gamma)
        no_flare = np.zeros((len(values), len(FLARE_WIDTHS), len(POWERS)))
        scan = Scan(Patches(values, no_flare, sheet.layout.centres(len(values)), sheet.rows))
        return Readings(np.full((len(values), 3), np.nan), source, instrument="scanner", scan=scan)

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
        spectra = spectra * printed.tint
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

        with mock.patch.object(Device, "open", open_device), mock.patch.object(scans, "fit_scanner", quick_fit):
            yield self

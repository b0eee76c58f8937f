"""Printers whose every condition a test can set, in any of the simulated physics."""

from contextlib import contextmanager
from dataclasses import dataclass
from unittest import mock

import numpy as np

from inkd.colour.lab import xyz_to_lab
from inkd.colour.spectra import WAVELENGTHS, spectra_to_xyz
from inkd.config import Device
from inkd.devices import Readings
from inkd_drivers.virtual.physics import Physics
from support.printers.foreign import KINDS, ForeignPrinter
from support.printers.stack import Stack

PHYSICS = ("virtual", *KINDS)


@dataclass
class Clog:
    channel: str
    flow: float
    cleanings: int = 1


@dataclass
class Printed:
    at: float
    flow: np.ndarray
    clog: Clog | None
    is_on_other_paper: bool
    quad: object
    spectra: np.ndarray | None
    flow_as_printed: np.ndarray | None = None


class Press:
    """`flow` gives each channel's flow at a moment. The noise is that of the virtual room."""

    def __init__(self, profile, clock, physics="virtual", seed=0, noise=1.0, inks=None):
        self.channels, self.clock, self.noise = profile.channels, clock, noise
        settings = (profile.finish, profile.channels, inks or profile.inks)
        kinds = {"virtual": Physics, "stack": Stack}
        self.ink = kinds[physics](seed, *settings) if physics in kinds else ForeignPrinter(physics, seed, *settings)
        self._random, self.gives_spectra = np.random.default_rng([seed, 11]), physics != "stack"
        self.flow = lambda moment: np.ones(len(self.channels))
        self.clog, self.other_paper, self.cleanings, self.feeds_itself = None, None, 0, False
        # Standard deviations of flow from sheet to sheet: of all inks together, and of each.
        self.wander = (0.009, 0.008)
        self.sheets, self.before_printing = {}, lambda sheet: None

    def drift(self, **percent):
        self.flow = lambda moment: np.array([1 + percent.get(channel, 0) / 100 for channel in self.channels])

    def lab(self, amounts, flow=None):
        flow = self.flow(self.clock.now()) if flow is None else flow
        return xyz_to_lab(spectra_to_xyz(self.ink.spectra(amounts * flow)))

    def true_error(self, quad, flow=None):
        """The worst at all 256 levels, in L* or in b*."""
        lightness, _, b = self.lab(quad.amounts, flow).T
        bent = lightness - np.linspace(lightness[0], lightness[-1], 256)
        return max(np.abs(bent).max(), np.abs(b - b[0])[:230].max())

    def print_sheet(self, sheet, operator):
        if sheet.id in self.sheets:
            return
        self.before_printing(sheet)
        normal, amounts = self._random.normal, sheet.quad.amounts[sheet.rows]
        flow = self.flow(self.clock.now())
        blocked = [self.clog.flow if self.clog and self.clog.channel == c else 1.0 for c in self.channels]
        uptake, tint = self.other_paper or (1.0, 0.0)
        of_sheet = normal(0, self.wander[0]) + normal(0, self.wander[1], len(flow))
        wobble = of_sheet + normal(0, 0.005, (len(amounts), 1))
        spectra = self.ink.spectra(amounts * flow * blocked * uptake * np.exp(self.noise * wobble))
        spectra = spectra * (1 + tint * np.clip((520 - WAVELENGTHS) / 80, 0, 1))
        level, tilt = normal(0, self.noise, (2, len(amounts), 1))
        roots = np.cbrt(spectra) + 0.0009 * level + 0.0005 * tilt * (WAVELENGTHS - 550) / 100
        spectra = (roots**3 * (1 + self.noise * normal(0, 0.002))).round(5)
        self.sheets[sheet.id] = Printed(self.clock.now(), flow, self.clog, bool(self.other_paper), sheet.quad, spectra)
        self.sheets[sheet.id].flow_as_printed = flow * blocked * uptake * np.exp(self.noise * of_sheet)

    def read_sheet(self, request, operator):
        spectra = self.sheets[request.sheet.id].spectra
        lab = xyz_to_lab(spectra_to_xyz(spectra))
        return Readings(lab, "", WAVELENGTHS, spectra) if self.gives_spectra else Readings(lab)

    def status(self):
        return []

    def maintain(self, task, operator):
        self.cleanings += 1
        if self.clog:
            self.clog.cleanings -= 1
            self.clog = self.clog if self.clog.cleanings else None


class _Reader:
    def __init__(self, presses, hands):
        self._presses, self._hands = presses, hands

    def read_sheet(self, request, operator):
        if self._hands:
            operator.ask(f"lay sheet {request.sheet.id} on the instrument")
        press = next(press for press in self._presses.values() if request.sheet.id in press.sheets)
        return press.read_sheet(request, operator)


@contextmanager
def standing_in(presses):
    """`presses`, by printer name, take the place of the configuration's virtual devices."""
    real = Device.open

    def open_device(device):
        if device.driver != "virtual":
            return real(device)
        return presses[device.name] if device.role == "printers" else _Reader(presses, device.options.hands)

    with mock.patch.object(Device, "open", open_device):
        yield

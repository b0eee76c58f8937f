import time
from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from inkd import devices
from inkd.arrays import FloatArray
from inkd.colour.lab import xyz_to_lab
from inkd.colour.spectra import WAVELENGTHS, spectra_to_xyz
from inkd.devices import Context, DeviceError, Operator, Readings, ReadRequest
from inkd.sheets.layout import LayoutName
from inkd_drivers.virtual.physics import Physics
from inkd_drivers.virtual.room import Room
from inkd_drivers.virtual.scanner import Flatbed

# Standard deviations: the white calibration of a whole reading, then a patch's level and tilt in
# cube roots of reflectance, where 0.001 is about 0.1 L*.
_CALIBRATION_NOISE, _LEVEL_NOISE, _TILT_NOISE = 0.002, 0.0009, 0.0005


class ReadFault(devices.Options):
    """Spoils the first `readings` readings of the listed sheets; empty means all sheets."""

    kind: Literal["backwards", "strip_backwards", "wrong_sheet", "misread"]
    sheets: tuple[int, ...] = ()
    readings: Annotated[int, Field(ge=1)] = 1
    patches: Annotated[int, Field(ge=1)] = 1


class VirtualInstrument:
    class Options(devices.Options):
        noise: Annotated[float, Field(ge=0, le=20)] = 1.0
        faults: tuple[ReadFault, ...] = ()
        hands: bool = False
        scanner: bool = False
        strip_seconds: Annotated[float, Field(ge=0, le=60)] = 0.0

        def own_layout(self) -> LayoutName | None:
            return "scanner" if self.scanner else None

    def __init__(self, options: Options, context: Context) -> None:
        self._options, self._room = options, Room(context.state_dir)

    def read_sheet(self, request: ReadRequest, operator: Operator) -> Readings | None:
        inked, attempt = self._room.sheet(request.sheet.id).read(), len(request.refused) + 1
        if inked is None:
            raise DeviceError(
                f"Sheet {request.sheet.id} is not in the virtual room. "
                "A virtual instrument reads only a virtual printer's sheets: change one of the two drivers."
            )
        if request.patience == 0:
            return None  # It is asked only for a reading that has come by itself.
        if self._options.hands:
            operator.ask(f"lay sheet {request.sheet.id} on the instrument")
        physics = Physics(inked.seed, inked.finish, inked.channels, inked.inks, inked.variation)
        spectra = physics.spectra(inked.amounts, age=max(self._room.now() - inked.printed_at, 0.0))
        if self._options.scanner:
            by_row = physics.spectra(request.sheet.quad.amounts)
            return Flatbed(inked.seed, self._options.noise).read(
                request.sheet, by_row, spectra, 100 * inked.number + attempt
            )
        random, noise = np.random.default_rng([inked.seed, inked.number, attempt]), self._options.noise

        per_strip = request.sheet.layout.per_strip
        for fault in self._options.faults:
            if attempt > fault.readings or (fault.sheets and inked.number not in fault.sheets):
                continue
            if fault.kind == "backwards":
                spectra = spectra[::-1].copy()
            elif fault.kind == "strip_backwards":
                spectra[per_strip : 2 * per_strip] = spectra[per_strip : 2 * per_strip][::-1].copy()
            elif fault.kind == "wrong_sheet":
                spectra = random.permutation(spectra)
            else:
                # The aperture straddles the patch and the paper or spacer beside it.
                hit = random.choice(len(spectra), min(fault.patches, len(spectra)), replace=False)
                beside = np.where(spectra[hit].mean(axis=1, keepdims=True) > 0.3, 0.03, 0.85)
                spectra[hit] = 0.7 * spectra[hit] + 0.3 * beside

        level, tilt = random.normal(0, noise, (2, len(spectra), 1))
        roots = np.cbrt(spectra) + _LEVEL_NOISE * level + _TILT_NOISE * tilt * (WAVELENGTHS - 550) / 100
        spectra = (roots**3 * (1 + noise * random.normal(0, _CALIBRATION_NOISE))).round(5)
        lab = xyz_to_lab(spectra_to_xyz(spectra))
        if self._options.strip_seconds:
            self._show_strip_by_strip(lab, per_strip, operator)
        return Readings(lab, f"reading {attempt}", WAVELENGTHS, spectra, "virtual instrument", "M2")

    def _show_strip_by_strip(self, lab: FloatArray, per_strip: int, operator: Operator) -> None:
        shown, read = devices.follower(operator), np.full(lab.shape, np.nan)
        for first in range(0, len(lab), per_strip):
            shown.show_next(range(first, first + per_strip))
            time.sleep(self._options.strip_seconds)
            read[first : first + per_strip] = lab[first : first + per_strip]
            shown.show_read(read)

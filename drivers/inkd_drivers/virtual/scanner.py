"""A flatbed in the virtual room. Its flare and tone curve have other forms than those that inkd fits."""

import imagecodecs
import numpy as np
from scipy.ndimage import affine_transform, gaussian_filter

from inkd.arrays import FloatArray, Floats
from inkd.colour.spectra import WAVELENGTHS
from inkd.formats.scans import ScanImage
from inkd.sheets.render import PPI, pixels, render
from inkd.sheets.scans.marks import find_marks
from inkd.sheets.scans.sampling import scan_of
from inkd.sheets.sheet import Readings, Sheet

_INCH = 25.4
# Flare is worked out at this many pixels to the inch, and reaches so many of them.
_FLARE_PPI, _FLARE_REACH = 20, 30
_LID = 0.8
_MOST_TURN, _MOST_SHIFT = 2.0, 3.0
_SPECKS, _LEVELS = 40, 255


class Flatbed:
    """`seed` chooses the scanner. Each scan has an exposure, a place on the glass, dust and noise of its own."""

    def __init__(self, seed: int, noise: float = 1.0) -> None:
        uniform, self._noise = np.random.default_rng([seed, 53]).uniform, noise
        peaks, widths = np.array([605, 540, 455]) + uniform(-10, 10, 3), uniform(25, 40, 3)
        sensors = np.exp(-0.5 * ((WAVELENGTHS[:, None] - peaks) / widths) ** 2)
        self._sensors = sensors / sensors.sum(axis=0)
        self.white_balance = uniform(0.95, 1.05, 3)
        self.bounce, self.veil = uniform(0.08, 0.2), uniform(0.0, 0.008)
        self._flare_width, self._uneven = uniform(4, 9), uniform(-0.02, 0.02, 3)
        self.gamma, self.contrast, self.exposure = uniform(1.6, 2.3), uniform(-0.03, 0.05), 0.82

    def read(self, sheet: Sheet, by_row: FloatArray, by_patch: FloatArray, number: int) -> Readings:
        """A scan, read as any other is. It claims to be sRGB, which is not quite true."""
        values = np.rint(_LEVELS * self.scan(sheet, by_row, by_patch, number)) / _LEVELS
        image = ScanImage(values**2, 1 / _LEVELS, False, imagecodecs.cms_profile("srgb"), "the virtual scan")
        scan = scan_of(sheet, image, find_marks(image.grey_picture()).get(sheet.id, {}))
        return Readings(np.full((len(sheet.rows), 3), np.nan), f"scan {number}", instrument="scanner", scan=scan)

    def scan(self, sheet: Sheet, by_row: FloatArray, by_patch: FloatArray, number: int, dpi: float = 150) -> Floats:
        """RGB from 0 to 1. `by_row` and `by_patch` are the print's spectra."""
        random = np.random.default_rng([number, 59])
        page = render(sheet)[:, :: -1 if sheet.is_mirrored else 1]
        index = 255 - page.astype(np.int16)
        g = sheet.layout.geometry
        for patch, (x, y) in enumerate(sheet.layout.corners(len(sheet.rows))):
            index[pixels(y) + 1 : pixels(y + g.length) - 1, pixels(x) + 1 : pixels(x + g.width) - 1] = 256 + patch
        colours = np.vstack([np.vstack([by_row, by_patch]) @ self._sensors, np.full(3, _LID)]).astype(np.float32)
        light = gaussian_filter(colours[self._laid_on_the_glass(index, dpi, random)], (0.6, 0.6, 0))
        for y, x in random.integers(0, light.shape[:2], (_SPECKS, 2)):
            light[y : y + 3, x : x + 3] = random.choice([0.03, 0.7])

        around = self._surroundings(light, dpi)
        across = np.linspace(-1, 1, light.shape[1], dtype=np.float32)[:, None]
        down = np.linspace(-1, 1, len(light), dtype=np.float32)[:, None, None]
        lamp = 1 + self._uneven[0] * across - abs(self._uneven[1]) * across**2 + 0.3 * self._uneven[2] * down
        exposure = (
            self.exposure
            * self.white_balance
            * np.exp(self._noise * (random.normal(0, 0.02) + random.normal(0, 0.002, 3)))
        )
        light = (light / (1 - self.bounce * around) + self.veil * around) * (lamp * exposure).astype(np.float32)
        light += self._noise * 0.004 * np.sqrt(light + 0.01) * random.standard_normal(light.shape, dtype=np.float32)
        values = np.clip(light, 0.0, 1.0) ** np.float32(1 / self.gamma)
        return np.asarray(values - np.float32(self.contrast) * np.sin(2 * np.pi * values) * values * (1 - values) * 4)

    def _laid_on_the_glass(self, index: Floats, dpi: float, random: np.random.Generator) -> Floats:
        angle = np.radians(random.uniform(-_MOST_TURN, _MOST_TURN))
        turn = PPI / dpi * np.array([[np.cos(angle), -np.sin(angle)], [np.sin(angle), np.cos(angle)]])
        shape = np.rint(np.array(index.shape) * dpi / PPI).astype(int)
        offset = np.array(index.shape) / 2 - turn @ shape / 2 + random.uniform(-1, 1, 2) * pixels(_MOST_SHIFT)
        return affine_transform(index, turn, offset, tuple(shape), order=0, cval=-1)

    def _surroundings(self, light: Floats, dpi: float) -> Floats:
        from scipy.signal import fftconvolve  # It would cost the idle service 20 MB.

        step = max(round(dpi / _FLARE_PPI), 1)
        coarse = gaussian_filter(light[::step, ::step], (0.7, 0.7, 0))
        along = np.arange(-_FLARE_REACH, _FLARE_REACH + 1) * step * _INCH / dpi / self._flare_width
        # The lamp is long across the glass, so its flare is too.
        kernel = np.exp(-np.hypot(along[:, None] * 1.2, along / 1.2))[..., None]
        padded = np.pad(coarse, ((_FLARE_REACH, _FLARE_REACH), (_FLARE_REACH, _FLARE_REACH), (0, 0)), mode="edge")
        blurred = fftconvolve(padded, kernel / kernel.sum(), mode="valid", axes=(0, 1)).astype(np.float32)
        for axis in (0, 1):
            at = np.minimum(np.arange(light.shape[axis]) / step, blurred.shape[axis] - 1.001)
            share = np.expand_dims((at % 1).astype(np.float32), [other for other in range(3) if other != axis])
            before, after = (blurred.take(at.astype(int) + offset, axis=axis) for offset in (0, 1))
            blurred = before + share * (after - before)
        return np.asarray(blurred)

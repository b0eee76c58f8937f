"""What ink does to paper in the virtual room. None of it is shared with the models that inkd fits.

Each ink alone follows Kuhlmann's measured L*, varied by the seed and disturbed by dot-size bumps. That
fixes how much pigment an amount lays down. The carbon of all inks then absorbs as one layer and the
toner as another, wavelength by wavelength, with an extra term wherever two inks meet.
"""

import zlib
from dataclasses import dataclass

import numpy as np

from inkd.arrays import FloatArray
from inkd.colour.lab import lab_to_xyz, xyz_to_lab
from inkd.colour.spectra import WAVELENGTHS, spectra_to_xyz
from inkd.inks import Finish, Ink

# (L∞, s, n) of Kuhlmann (2025), table 9.1 for matte and table 15.1 for glossy, by dilution.
_PHOTO_BLACK = {
    "matte": {
        0.09: (36.1862, 0.015881, 0.93044),
        0.15: (30.7429, 0.025910, 0.89238),
        0.30: (24.6009, 0.046408, 0.84380),
        0.50: (23.3160, 0.065457, 0.84346),
        1.00: (24.1714, 0.090697, 0.91782),
    },
    "glossy": {
        0.09: (17.929, 0.0153, 0.773),
        0.15: (-1.372, 0.0186, 0.773),
        0.30: (-0.918, 0.0230, 0.862),
        0.50: (-6.637, 0.0284, 0.909),
        1.00: (-0.997, 0.0391, 1.004),
    },
}
_MATTE_BLACKS = ((18.7142, 0.074695, 1.0634), (18.3813, 0.078907, 1.0138))
_TONER = {"matte": (31.1981, 0.036471, 0.83798), "glossy": (-24.942, 0.0201, 0.740)}
_PAPER_LIGHTNESS = {"matte": 95.65, "glossy": 96.9}
# His glossy fit ends at L* 0.8, but no print of his was darker than 2.5 (section 15.2).
_GLOSS_FLOOR = 2.3

# Chosen so that untoned b* and the toner needed come out as in his sections 8 and 15.4.
_WARMTH = {"matte": 0.15, "glossy": 0.24}
_TONER_BLUENESS = {"matte": 0.87, "glossy": 0.93}
# Factors on the warmth. Warm carbon reaches b* 9 on matte and 17 on glossy, and 18% of it makes the cool inks neutral.
_FAMILIES = {"warm": 1.25, "cool": -0.27}
_NAMED_AFTER = {"cyan": "C", "magenta": "M", "yellow": "Y"}
# Gloss optimiser, as so much pigment: a full coat dulls the paper by under one L*.
_GLOSS_PIGMENT = 0.006
# Where each coloured ink absorbs, as peak and width in nm. Made up to look like such inks, and not measured.
_ABSORBED = {
    "C": ((650, 65),),
    "M": ((540, 35),),
    "Y": ((420, 48),),
    "OR": ((460, 65),),
    "R": ((490, 62),),
    "GR": ((400, 45), (660, 55)),
    "V": ((570, 50),),
    "B": ((600, 70),),
}
_PIGMENT_EXPONENT = 0.87
_DROP_SIZE_CHANGES = (0.18, 0.44)
_DRYING_TIME_CONSTANT = 1200.0

_BLUE_TO_RED = np.tanh((WAVELENGTHS - 550) / 130) / np.tanh(100 / 130)
_AMOUNTS = np.linspace(0.0, 1.2, 301) ** 2
_PIGMENTS = np.concatenate([[0.0], np.geomspace(1e-5, 60.0, 600)])


@dataclass(frozen=True, eq=False)
class _Colourant:
    """`floor` is the cube root of the spectrum that endless ink would give."""

    absorption: FloatArray
    floor: FloatArray
    pigment: FloatArray
    is_toner: bool


class Physics:
    """One printer, ink set and paper. With `variation` 0 the inks are exactly those of the tables."""

    def __init__(
        self,
        seed: int,
        finish: Finish,
        channels: tuple[str, ...],
        inks: dict[str, Ink],
        variation: float = 1.0,
    ) -> None:
        self._finish, self._channels, self._variation = finish, channels, variation
        self._random = np.random.default_rng([seed, zlib.crc32(finish.encode())])
        self._paper_lightness = _PAPER_LIGHTNESS[finish] + self._vary(0.8)
        tinted = 1 - (0.028 + self._vary(0.018)) * np.maximum(-_BLUE_TO_RED, -0.2)
        self._paper = np.cbrt(tinted * _luminance(self._paper_lightness) / spectra_to_xyz(tinted)[1])
        self._flow, self._depth = 1 + self._vary(0.15), self._vary(1.2)
        self._warmth = _WARMTH[finish] * (1 + self._vary(0.15))
        self._blueness = _TONER_BLUENESS[finish] * (1 + self._vary(0.08))
        self._dry_down = 0.05 + self._vary(0.015)
        meeting = 0.1 + variation * self._random.uniform(-0.15, 0.15, (len(channels), len(channels)))
        self._meeting = np.triu(meeting, 1)
        self._colourants = {channel: self._colourant(inks[channel], channel) for channel in channels if channel in inks}

    def _vary(self, by: float) -> float:
        return self._variation * float(self._random.uniform(-by, by))

    def _colourant(self, ink: Ink, channel: str) -> _Colourant:
        finish = self._finish
        if ink.kind == "gloss-optimiser":
            return _Colourant(1 - 0.5 * _BLUE_TO_RED, 0.3 * self._paper, _GLOSS_PIGMENT * _AMOUNTS, is_toner=True)
        kind = ink.kind if ink.kind != "black" else "matte-black" if finish == "matte" else "photo-black"
        if kind in ("toner", "colour"):
            (floor, rate, exponent), dose = _TONER[finish], ink.strength
            slope, deepest = self._blueness, 29.0 if finish == "matte" else 2.0
        elif kind == "matte-black":
            (floor, rate, exponent), dose = _MATTE_BLACKS[channel == "Y"], ink.strength
            slope, deepest = -0.3 * self._warmth, floor - 0.02
        else:
            nearest = min(_PHOTO_BLACK[finish], key=lambda label: abs(np.log(label / ink.strength)))
            (floor, rate, exponent), dose = _PHOTO_BLACK[finish][nearest], ink.strength / nearest
            slope, deepest = -self._warmth * _FAMILIES.get(ink.hue, 1.0), min(max(floor, 1.8), 24.15) - 0.02
        depth = self._depth if finish == "matte" else 0.3 * self._depth

        amounts = _AMOUNTS.copy()
        for centre in _DROP_SIZE_CHANGES:
            bump = self._vary(0.04) * centre
            amounts += bump * np.exp(-0.5 * ((_AMOUNTS - centre) / (0.22 * centre)) ** 2) * (_AMOUNTS > 0)
        amounts *= dose * self._flow * (1 + self._vary(0.08))
        uncovered = np.exp(-rate * (100 * amounts) ** exponent)
        lightness = floor + (self._paper_lightness - depth - floor) * uncovered
        if finish == "glossy":
            lightness = _GLOSS_FLOOR + np.logaddexp(0.0, lightness - _GLOSS_FLOOR)

        absorption = np.maximum(1 + slope * _BLUE_TO_RED, 0.05)
        hue = np.exp(-0.3 * slope * _BLUE_TO_RED)
        if kind == "colour" or ink.hue in _NAMED_AFTER:
            return self._coloured(_NAMED_AFTER.get(ink.hue, channel), 7 * amounts)
        spectrum = np.cbrt(hue * _luminance(deepest + depth) / spectra_to_xyz(hue)[1])
        alone = _lightness(self._reflect(np.outer(_PIGMENTS, absorption) ** _PIGMENT_EXPONENT, spectrum))
        return _Colourant(absorption, spectrum, np.interp(-(lightness + depth), -alone, _PIGMENTS), kind == "toner")

    def _coloured(self, channel: str, pigment: FloatArray) -> _Colourant:
        bands = _ABSORBED.get(channel) or _ABSORBED.get(channel.removeprefix("L"), _ABSORBED["B"])
        peaks, widths = np.array(bands).T
        absorption = 0.004 + np.exp(-0.5 * np.abs((WAVELENGTHS[:, None] - peaks) / widths) ** 3).sum(axis=1)
        floor = np.full(len(WAVELENGTHS), np.cbrt(0.035 if self._finish == "matte" else 0.006))
        return _Colourant(absorption, floor, pigment, is_toner=True)

    def _reflect(self, density: FloatArray, floor: FloatArray) -> FloatArray:
        spectra: FloatArray = (floor + (self._paper - floor) * np.exp(-density)) ** 3
        return spectra

    def spectra(self, amounts: FloatArray, age: float = np.inf) -> FloatArray:
        """Reflectance of each row of `amounts` (rows, channels), `age` seconds after printing."""
        pigment, is_toner = np.zeros(amounts.shape), np.zeros(len(self._channels), dtype=bool)
        absorption, floors = np.zeros((2, len(self._channels), len(WAVELENGTHS)))
        for channel, colourant in self._colourants.items():
            index = self._channels.index(channel)
            pigment[:, index] = np.interp(amounts[:, index], _AMOUNTS, colourant.pigment)
            absorption[index], floors[index] = colourant.absorption, colourant.floor
            is_toner[index] = colourant.is_toner
        shares = pigment / np.maximum(pigment.sum(axis=1, keepdims=True), 1e-12)
        meeting = 1 + 2 * np.einsum("ri,ij,rj->r", shares, self._meeting, shares)
        wetness = 1 + 1.8 * self._dry_down * np.exp(-age / _DRYING_TIME_CONSTANT)
        acting = pigment * (meeting * wetness)[:, None]
        carbon, toner = ((acting * layer @ absorption) ** _PIGMENT_EXPONENT for layer in (~is_toner, is_toner))
        return self._reflect(carbon + toner, shares @ floors)

    def lab(self, amounts: FloatArray) -> FloatArray:
        """The noise-free truth, dry."""
        return xyz_to_lab(spectra_to_xyz(self.spectra(amounts)))


def _luminance(lightness: float) -> float:
    return float(lab_to_xyz(np.array([lightness, 0.0, 0.0]))[1])


def _lightness(spectra: FloatArray) -> FloatArray:
    return xyz_to_lab(spectra_to_xyz(spectra))[:, 0]

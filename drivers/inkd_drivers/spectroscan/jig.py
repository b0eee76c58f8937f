"""Where a sheet lies when it is pushed against the jig, and whether this one does."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from inkd.arrays import FloatArray
from inkd.colour.lab import xyz_to_lab
from inkd.colour.spectra import spectra_to_xyz
from inkd.devices import Sheet
from inkd_drivers.spectroscan.table import SIZE

_WORST_SIGHTING = 1.5
_APERTURE = 4.5
_PAIRS = 8
_ALIKE, _LEAST_RANGE = 2.0, 10.0


@dataclass(frozen=True)
class Jig:
    """A turn, perhaps a mirroring, and a shift: table = page @ turn + shift."""

    turn: FloatArray
    shift: FloatArray

    @classmethod
    def fit(cls, page: FloatArray, table: FloatArray) -> "Jig | None":
        """None if the sighted points are not as far apart as the patches are.

        No stretch is fitted: a small error in sighting a narrow sheet would grow across a wide one.
        """
        left, _, right = np.linalg.svd((page - page.mean(axis=0)).T @ (table - table.mean(axis=0)))
        jig = cls(left @ right, table.mean(axis=0) - page.mean(axis=0) @ left @ right)
        return jig if np.abs(jig.on_table(page) - table).max() <= _WORST_SIGHTING else None

    def on_table(self, page: FloatArray) -> FloatArray:
        return page @ self.turn + self.shift

    def reaches(self, sheet: Sheet) -> bool:
        points = self.on_table(sheet.layout.centres(len(sheet.rows)))
        return bool((points >= 2).all() and (points <= np.array(SIZE) - 2).all())

    def holds(self, sheet: Sheet, measure: Callable[[float, float], FloatArray]) -> bool:
        """Reads pairs of repeats, each towards opposite corners. They agree only on this sheet, lying true."""
        rows, centres, g = sheet.rows, sheet.layout.centres(len(sheet.rows)), sheet.layout.geometry
        slack = (np.array([g.width, g.length]) - _APERTURE) / 2 * 0.5
        used = np.unique(rows)
        by_lightness = used[np.argsort(sheet.expected[used, 0])]
        # The darkest and the lightest differ most from whatever lies next to them.
        chosen = np.concatenate([by_lightness[: _PAIRS // 2], by_lightness[-_PAIRS // 2 :]])
        lightness = []
        for number, row in enumerate(chosen):
            patches, corner = np.flatnonzero(rows == row)[[0, -1]], slack * [1, (-1) ** number]
            points = self.on_table(centres[patches] + [corner, -corner])
            lightness.append(xyz_to_lab(spectra_to_xyz(np.array([measure(x, y) for x, y in points])))[:, 0])
        pairs = np.array(lightness)
        return bool(np.ptp(pairs) > _LEAST_RANGE and np.sum(np.ptp(pairs, axis=1) > _ALIKE) <= 1)

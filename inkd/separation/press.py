"""One paper and some inks: the colour of any amounts, and the amounts for a colour."""

from collections.abc import Sequence
from functools import cache, cached_property
from itertools import combinations

import numpy as np

from inkd.arrays import Floats
from inkd.colour.lab import D50
from inkd.colour.spectra import WAVELENGTHS, band_weights
from inkd.models.colour.inversion import Limits, invert
from inkd.models.colour.neugebauer import mix, with_derivatives
from inkd.models.colour.overprint import Film, Paper, covered, overprints

_TO_XYZ = band_weights(WAVELENGTHS).astype(np.float32)
_WHITE = D50[:, None].astype(np.float32)
# Straying by the whole scale from the neighbourhood's ink costs as much as this ΔE, squared.
PULL = 25.0
_ENOUGH = 2e-3
# Coverage stops changing as an ink nears its solid, and the search could never leave it again.
_LEAST_SLOPE = 0.05


class Press:
    """Amounts are (inks, pixels), each a share of its channel's most."""

    def __init__(self, paper: Paper, inks: Sequence[Film], total_ink: float) -> None:
        self.paper, self.inks = paper, tuple(inks)
        roots = overprints(paper, inks)
        self.primaries = (roots**paper.n @ _TO_XYZ).astype(np.float32)
        # Without an n, X, Y and Z mix by area themselves, which is twelve times less work.
        self._mixed = self.primaries if paper.n == 1 else roots.astype(np.float32)
        self.solids = np.array([[ink.solid] for ink in inks], dtype=np.float32)
        self.gammas = np.array([[ink.gamma] for ink in inks], dtype=np.float32)
        self.limits = Limits(self.solids[:, 0], total_ink)

    def colour(self, amounts: Floats) -> Floats:
        mixed = mix(self._mixed, covered(amounts / self.solids, self.gammas))
        return mixed if self.paper.n == 1 else np.asarray(_TO_XYZ.T @ mixed**self.paper.n)

    def faces(self, steps: int) -> Floats:
        """(3, faces, steps + 1, steps + 1): colours on a grid over each face on which two inks vary.

        The gamut's skin is made of such faces. Where they pass the ink limit they are drawn back to it.
        """
        shares = _grids(len(self.inks), steps)
        colours = self.colour(self.limits.hold(shares.reshape(len(shares), -1) * self.solids))
        return colours.reshape(3, *shares.shape[1:])

    def middling(self, pixels: int) -> Floats:
        return np.tile(self.limits.hold(self.solids) / 2, pixels)

    def nearest(self, colours: Floats) -> Floats:
        """The nearest printable colours."""
        rough = self.amounts_for(colours, self.middling(colours.shape[1]))
        return self.colour(self.amounts_for(colours, rough, PULL / 25))

    def amounts_for(self, colours: Floats, reference: Floats, pull: float = PULL) -> Floats:
        """Of the amounts that print each colour, or the nearest printable one, those nearest to `reference` (6.3.1)."""

        def miss_of(amounts: Floats, wanted: Floats) -> tuple[Floats, Floats]:
            mixed = self._with_slopes(amounts)
            mixed[0] -= wanted[:3]
            x, y, z = (mixed * wanted[3:]).swapaxes(0, 1)
            lab = np.stack([116 * y, 500 * (x - y), 200 * (y - z)], axis=1)
            return lab[0], lab[1:]

        # The source measures the miss in XYZ. Lab's slope at the wanted colour is as quick, and truer to the eye.
        slope = 1 / (3 * _WHITE * np.cbrt(np.maximum(colours / _WHITE, np.float32((6 / 29) ** 3))) ** 2)
        return invert(miss_of, np.vstack([colours, slope]), reference, pull, self.limits, _ENOUGH)

    @cached_property
    def _derivatives(self) -> Floats:
        return with_derivatives(self._mixed)

    def _with_slopes(self, amounts: Floats) -> Floats:
        """(1 + inks, 3, pixels): the colour, and its derivative by each ink's amount."""
        exponents, n = 1 / self.gammas, self.paper.n
        bare = np.maximum(1 - amounts / self.solids, np.float32(1e-4))
        uncovered = np.maximum(bare**exponents, np.float32(1e-6))
        mixed = mix(self._derivatives, 1 - uncovered).reshape(len(amounts) + 1, -1, amounts.shape[1])
        if n != 1:
            mixed = _TO_XYZ.T @ (mixed * mixed[0] ** (n - 1))
            mixed[1:] *= n
        mixed[1:] *= (np.clip(exponents * uncovered / bare, _LEAST_SLOPE, 50) / self.solids)[:, None]
        return mixed


def solid_colour(paper: Paper, ink: Film) -> Floats:
    return np.asarray(overprints(paper, [ink])[1] ** paper.n @ _TO_XYZ)


@cache
def _grids(inks: int, steps: int) -> Floats:
    if inks == 1:
        return _grids(2, steps)[:1]
    across, along = np.meshgrid(*[np.linspace(0, 1, steps + 1)] * 2)
    grids = []
    for pair in combinations(range(inks), 2):
        for corner in range(1 << inks):
            if not any(corner >> ink & 1 for ink in pair):
                grid = np.multiply.outer(corner >> np.arange(inks) & 1, np.ones_like(across))
                grid[list(pair)] = across, along
                grids.append(grid)
    return np.stack(grids, axis=1).astype(np.float32)

"""One ink and two: gamut mapping that gives the amounts in the same stroke (4.1, 4.2, 6.1 and 6.2)."""

import numpy as np

from inkd.arrays import Floats
from inkd.models.overprint import share_for
from inkd.separation.geometry import TO_OPPONENT, roots, terms
from inkd.separation.press import Press
from inkd.separation.squeeze import Style, envelope, squeeze

_BINS = 48
# Two inks that differ by less than this in u and v share the work evenly, and not by the picture's noise.
_ALIKE = 0.006
_EDGES = np.array([(0, 1), (0, 2), (1, 3), (2, 3)]).T


class Monotone:
    """Keeps the order of luminance, and nothing else."""

    def __init__(self, press: Press, colours: Floats, style: Style) -> None:
        self._press, self._shape = press, style.shape
        printable = press.faces(8)[1]
        self._span, self._room = (colours[1].min(), colours[1].max()), (printable.min(), printable.max())

    def __call__(self, colours: Floats) -> Floats:
        return self._press.colour(self.amounts(colours))

    def skin(self) -> Floats:
        """A grid of colours over the gamut."""
        return self._press.faces(16)[:, 0]

    def amounts(self, colours: Floats) -> Floats:
        press = self._press
        return press.limits.hold(press.solids * share_for(self._coverage(colours), press.gammas))

    def _luminance(self, colours: Floats) -> Floats:
        return squeeze(colours[1], self._span, self._room, self._shape)

    def _coverage(self, colours: Floats) -> Floats:
        paper, solid = self._press.primaries[:, 1]
        return _share(self._luminance(colours) - paper, solid - paper)[None]


class Duotone(Monotone):
    """Also keeps the order of colours along the one direction in which two inks can differ."""

    def __init__(self, press: Press, colours: Floats, style: Style) -> None:
        super().__init__(press, colours, style)
        corners = press.primaries @ TO_OPPONENT.T
        _, first, second, both = terms(corners)
        first, second = first + both / 2, second + both / 2
        # The source takes the line from one solid to the other. If one is much darker, that line is not the way in
        # which hue changes at equal luminance; this is, in the middle of the gamut.
        across = (second * first[2] - first * second[2])[:2]
        across /= np.linalg.norm(across) + 1e-12
        self._to_spread = across @ TO_OPPONENT[:2]
        self._spreads, self._luminances = corners[:, :2] @ across, corners[:, 2]
        bins, spread = (self._bin(self._luminance(colours)),), self._to_spread @ colours
        self._lows, self._highs = (sign * envelope(bins, sign * spread, (_BINS,), 0.0) for sign in (-1, 1))

    def _bin(self, luminance: Floats) -> Floats:
        low, high = np.cbrt(self._room)
        return (_BINS - 1) * _share(np.cbrt(luminance) - low, high - low)

    def _coverage(self, colours: Floats) -> Floats:
        luminance = self._luminance(colours)
        (y0, y1), (s0, s1) = self._luminances[_EDGES, None], self._spreads[_EDGES, None]
        crosses = (np.minimum(y0, y1) - 1e-6 <= luminance) & (luminance <= np.maximum(y0, y1) + 1e-6)
        on_edges = s0 + _share(luminance - y0, y1 - y0) * (s1 - s0)
        low, high = on_edges.min(0, where=crosses, initial=9), on_edges.max(0, where=crosses, initial=-9)
        bins = self._bin(luminance)
        span = tuple(np.interp(bins, np.arange(_BINS), each) for each in (self._lows, self._highs))
        spread = squeeze(self._to_spread @ colours, (span[0], span[1]), (low, high), self._shape)
        width, middle = (high - low) / np.cbrt(luminance) ** 2, (high + low) / 2
        spread = middle + (spread - middle) * width**2 / (width**2 + _ALIKE**2)

        mu, nu = (
            terms(corners.astype(np.float64)[:, None] - wanted)
            for corners, wanted in ((self._luminances, luminance), (self._spreads, spread))
        )
        first = np.clip(np.nan_to_num(roots(mu, nu)[0], nan=0.5), 0, 1)
        # Where the gamut folds, the root may be clipped. Luminance is then still met.
        second = _share(-mu[0] - mu[1] * first, mu[2] + mu[3] * first)
        first = _share(-mu[0] - mu[2] * second, mu[1] + mu[3] * second)
        return np.stack([first, second]).astype(np.float32)


def _share(part: Floats, whole: Floats) -> Floats:
    return np.asarray(np.clip(part * whole / (whole * whole + 1e-14), 0, 1))

"""One ink and two: gamut mapping that gives the amounts in the same stroke (4.1, 4.2, 6.1 and 6.2)."""

import numpy as np

from inkd.arrays import Floats
from inkd.colour.lab import D50
from inkd.models.colour.overprint import share_for
from inkd.separation.geometry import TO_OPPONENT, roots, terms
from inkd.separation.press import Press
from inkd.separation.squeeze import Style, envelope, squeeze

_BINS, _CORRECTIONS = 48, 3
# Two inks that differ by less than this in u and v share the work evenly, and not by the picture's noise.
_ALIKE = 0.006
_EDGES = np.array([(0, 1), (0, 2), (1, 3), (2, 3)]).T


class Monotone:
    """Keeps the order of luminance, and nothing else."""

    def __init__(self, press: Press, colours: Floats, style: Style) -> None:
        self._press, self._shape, self._root = press, style.shape, 1 / press.paper.n
        printable = press.faces(8)[1]
        self._span, self._room = (colours[1].min(), colours[1].max()), (printable.min(), printable.max())
        self._levels = press.primaries[:, 1] ** self._root

    def __call__(self, colours: Floats) -> Floats:
        return self._press.colour(self.amounts(colours))

    def skin(self) -> Floats:
        """A grid of colours over the gamut."""
        return self._press.faces(16)[:, 0]

    def amounts(self, colours: Floats) -> Floats:
        """The formulas know no ink limit, and an n only roughly. With either, their aim is corrected a few times."""
        press, aim = self._press, (wanted := self._level(colours))
        for turns_left in reversed(range(1 + _CORRECTIONS * (press.limits.can_bind or self._root != 1))):
            amounts = press.limits.hold(press.solids * share_for(self._coverage(aim, colours), press.gammas))
            if turns_left:
                aim = np.clip(
                    aim + wanted - press.colour(amounts)[1] ** self._root, min(self._levels), max(self._levels)
                )
        return amounts

    def _level(self, colours: Floats) -> Floats:
        """Luminance once it is mapped, in the root in which it mixes by area."""
        return np.asarray(squeeze(colours[1], self._span, self._room, self._shape) ** self._root)

    def _coverage(self, level: Floats, colours: Floats) -> Floats:
        paper, solid = self._levels
        return _share(level - paper, solid - paper)[None]


class Duotone(Monotone):
    """Also keeps the order of colours along the one direction in which two inks can differ."""

    def __init__(self, press: Press, colours: Floats, style: Style) -> None:
        super().__init__(press, colours, style)
        corners = self._opponent(press.primaries.T).T
        _, first, second, both = terms(corners)
        first, second = first + both / 2, second + both / 2
        # The source takes the line from one solid to the other. If one is much darker, that line is not the way in
        # which hue changes at equal luminance; this is, in the middle of the gamut.
        across = (second * first[2] - first * second[2])[:2]
        self._across = across / (np.linalg.norm(across) + 1e-12)
        self._spreads = corners[:, :2] @ self._across
        level, spread = self._level(colours), self._spread(colours)
        low, high = self._chord(level)
        self._excess = [envelope((self._bin(level),), past, (_BINS,), 0.0) for past in (low - spread, spread - high)]

    def _opponent(self, colours: Floats) -> Floats:
        return np.asarray(TO_OPPONENT @ ((colours.T / D50) ** self._root * D50).T.astype(np.float32))

    def _bin(self, level: Floats) -> Floats:
        low, high = np.cbrt(self._room)
        return (_BINS - 1) * _share(np.cbrt(level ** (1 / self._root)) - low, high - low)

    def _spread(self, colours: Floats) -> Floats:
        return np.asarray(self._across @ self._opponent(colours)[:2])

    def _chord(self, level: Floats) -> tuple[Floats, Floats]:
        """The least and the most spread that can be printed at each level."""
        (y0, y1), (s0, s1) = self._levels[_EDGES, None], self._spreads[_EDGES, None]
        crosses = (np.minimum(y0, y1) - 1e-6 <= level) & (level <= np.maximum(y0, y1) + 1e-6)
        on_edges = s0 + _share(level - y0, y1 - y0) * (s1 - s0)
        return on_edges.min(0, where=crosses, initial=9), on_edges.max(0, where=crosses, initial=-9)

    def _coverage(self, level: Floats, colours: Floats) -> Floats:
        (low, high), bins = self._chord(level), self._bin(level)
        below, above = (np.interp(bins, np.arange(_BINS), each) for each in self._excess)
        spread = squeeze(self._spread(colours), (low - below, high + above), (low, high), self._shape)
        # In cube roots, as the eye has it.
        width, middle = (high - low) / self._root * level ** (1 / (3 * self._root) - 1), (high + low) / 2
        spread = middle + (spread - middle) * width**2 / (width**2 + _ALIKE**2)

        mu, nu = (
            terms(corners.astype(np.float64)[:, None] - wanted)
            for corners, wanted in ((self._levels, level), (self._spreads, spread))
        )
        first = np.clip(np.nan_to_num(roots(mu, nu)[0], nan=0.5), 0, 1)
        # Where the gamut folds, the root may be clipped. Luminance is then still met.
        second = _share(-mu[0] - mu[1] * first, mu[2] + mu[3] * first)
        first = _share(-mu[0] - mu[2] * second, mu[1] + mu[3] * second)
        return np.stack([first, second]).astype(np.float32)


def _share(part: Floats, whole: Floats) -> Floats:
    return np.asarray(np.clip(part * whole / (whole * whole + 1e-14), 0, 1))

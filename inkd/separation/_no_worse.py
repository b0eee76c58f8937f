"""Seeing to it that an added ink does not make a picture worse.

It can do so by deepening the darkest colour, which moves every tone of the picture. That is rare, and a little more
or less weight on lightness undoes it.
"""

from itertools import combinations

import numpy as np

from inkd.arrays import Floats
from inkd.colour.difference import delta_e76
from inkd.colour.lab import xyz_to_lab
from inkd.separation._nearest import Nearest, NearestOfTwo
from inkd.separation.few_inks import Monotone
from inkd.separation.press import Press
from inkd.separation.squeeze import Style

_COLOURS_JUDGED = 1000
# In mean ΔE76: how much worse than fewer inks is let pass.
_SLACK = 0.1
# Factors on the weight of lightness, the gentlest first.
_EMPHASES = (1.2, 1 / 1.2, 1.45, 1 / 1.45, 2.0, 1 / 2.0, 2.8, 1 / 2.8)


def nearest_map(press: Press, colours: Floats, style: Style) -> Monotone | Nearest:
    """As the style says, unless the press would then do better without one of its inks."""

    def mapping(of: Press, emphasis: float = 1.0) -> Monotone | Nearest:
        if len(of.inks) == 1:
            return Monotone(of, colours, style)
        return (Nearest if len(of.inks) > 2 else NearestOfTwo)(of, colours, style, emphasis)

    best = mapping(press)
    if style.keeps_chroma:
        return best
    judged = colours[:, :: 1 + colours.shape[1] // _COLOURS_JUDGED]
    wanted = xyz_to_lab(judged.T)

    def error(of: Monotone | Nearest) -> float:
        return float(np.mean(delta_e76(wanted, xyz_to_lab(of(judged).T))))

    fewer = (Press(press.paper, inks, press.limits.total) for inks in combinations(press.inks, len(press.inks) - 1))
    allowed, least = min(error(mapping(each)) for each in fewer) + _SLACK, error(best)
    for emphasis in _EMPHASES:
        if least <= allowed:
            break
        if (found := error(other := mapping(press, emphasis))) < least:
            best, least = other, found
    return best

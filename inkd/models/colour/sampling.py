"""Choosing patches that lie far apart."""

from itertools import combinations

import numpy as np

from inkd.arrays import FloatArray, IntArray
from inkd.models.colour.inversion import Limits

# With more candidates for each patch, the farthest would all lie on the outside.
_CANDIDATES, _OVERHANG = 5, 0.05
_RAMP_OF_EACH, _RAMP_OF_ALL = (1.0, 0.5, 0.2), (1.0, 0.85, 0.65, 0.45, 0.25, 0.1)
_MOST_SHARE_GIVEN = 0.75
_INKS_ON_A_SPOT = 4
# A little ink changes the colour more than a little more does, so distances are between amounts to this power.
_DISTANCE_POWER = 0.85
_ROUNDING = 1e-9


def far_apart(points: FloatArray, count: int, given: int = 1) -> IntArray:
    """The first `given` points unless they repeat, and then each time the one that is farthest from all before."""
    chosen, gaps = [], np.full(len(points), np.inf)
    for turn in range(min(count, len(points))):
        chosen.append(turn if turn < given and gaps[turn] else int(gaps.argmax()))
        gaps = np.minimum(gaps, np.sum((points - points[chosen[-1]]) ** 2, axis=1))
    return np.array(chosen, dtype=np.int64)


def design_chart(channels: int, count: int, total_ink: float = np.inf) -> FloatArray:
    """Ink amounts for `count` patches, bare paper first. For RGB, take each from one.

    Every solid and pair of solids, a short ramp of each ink and of all together, and then whatever is farthest from
    those. Of many inks, few are used on one spot, so most of those patches are left without some.
    """
    each, random = np.eye(channels), np.random.default_rng(0)
    pairs = [one + other for one, other in combinations(each, 2)]
    ramps = [level * each for level in _RAMP_OF_EACH]
    together = np.outer(_RAMP_OF_ALL, np.ones(channels)) * min(total_ink / channels, 1)
    given = np.vstack([np.zeros(channels), *ramps, together, *pairs])[: int(_MOST_SHARE_GIVEN * count)]
    others = random.uniform(-_OVERHANG, 1 + _OVERHANG, (_CANDIDATES * count, channels))
    others *= random.random(others.shape) < _INKS_ON_A_SPOT / channels
    patches = Limits(np.ones(channels), total_ink).hold(np.vstack([given, others]).T).T
    patches = np.floor(100 * patches + _ROUNDING) / 100
    return np.asarray(patches[far_apart(patches**_DISTANCE_POWER, count, len(given))])

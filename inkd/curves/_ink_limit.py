"""An ink's limit, as a mean over the readings that its ramp might as well have given.

Whether a path hooks is a yes or a no, which one reading can turn. The mean moves smoothly with the evidence.
"""

from collections.abc import Iterator

import numpy as np

from inkd.arrays import FloatArray
from inkd.curves.trajectory import Trajectory

_PAIRS_OF_DRAWS = 16
# In L*, a* and b*: about twice a reading's error, since a smaller one would leave the mean nearly as abrupt.
_READING_ERROR = 0.4
# The share of the draws that is left out at each end: that much error can feign a flood on a ramp that is level.
_WILD = 0.25


def _likely_paths(amounts: FloatArray, lab: FloatArray) -> Iterator[Trajectory]:
    for seed in range(_PAIRS_OF_DRAWS):
        errors = np.random.default_rng(seed).normal(0, _READING_ERROR, lab.shape)
        yield from (Trajectory.fit(amounts, lab + sign * errors) for sign in (1, -1))


def _trimmed_mean(values: list[float]) -> float:
    """SciPy has one, but importing its statistics would cost the idle service 20 MB."""
    cut = int(_WILD * len(values))
    return float(np.mean(sorted(values)[cut:-cut]))


def limit_of(amounts: FloatArray, lab: FloatArray) -> tuple[float, bool]:
    """Where it hooks or else saturates, and whether it more likely hooks than not."""
    paths = list(_likely_paths(amounts, lab))
    limit = _trimmed_mean([path.hook or path.deepest_at for path in paths])
    return limit, 2 * sum(path.hook is not None for path in paths) > len(paths)


def hook_of(amounts: FloatArray, lab: FloatArray) -> float:
    """The ramp's end if it has none."""
    return _trimmed_mean([path.hook or path.top for path in _likely_paths(amounts, lab)])

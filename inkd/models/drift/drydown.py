"""How long a print keeps changing (Kuhlmann 15.5)."""

from dataclasses import dataclass
from itertools import product

import numpy as np

from inkd.arrays import FloatArray

# Powers below 1 give the long tail of a paper that dries fast at first.
_SHAPES = (1.0, 0.75, 0.5)
# An instrument does not repeat itself better than this from hour to hour, however many patches are averaged.
_LEAST_NOISE = 0.025
# A curve fits if its sum of squares is within this many variances of the best: a likelihood interval of two sigma.
_PLAUSIBLE = 4.0
# The time constants that are tried: from a share of the first reading's age to a multiple of the last's.
_TIME_CONSTANTS, _FIRST_AGE_OVER_SHORTEST, _LONGEST_OVER_LAST_AGE = 120, 3, 1.5
# A wait is confirmed only if it is under this share of the last reading's age.
_CONFIRMED = 0.7
# The largest entry of a pattern is partly noise, so this many are averaged.
_PEAK_ENTRIES = 3


@dataclass(frozen=True, eq=False)
class DryDown:
    """`to_come` is the change still ahead at each reading, on the step that changes most.

    `safe_after` is inf if the readings end too soon to say.
    """

    to_come: FloatArray
    safe_after: float


def fit_dry_down(ages: FloatArray, steps: FloatArray, allowed: float) -> DryDown:
    """`steps` is (readings, n), at `ages` in seconds. Safe is when no more than `allowed` is to come.

    Every step follows one stretched exponential in time, by its own amount: the first principal component.
    Of the curves that fit, the slowest decides.
    """
    centred = steps - steps.mean(axis=0)
    pattern = np.linalg.svd(centred, full_matrices=False)[2][0]
    peak = float(np.sort(np.abs(pattern))[-_PEAK_ENTRIES:].mean())
    course = centred @ pattern * peak
    scatter = np.sum((centred - np.outer(centred @ pattern, pattern)) ** 2) / ((len(ages) - 2) * (len(pattern) - 1))
    noise = float(np.hypot(np.sqrt(scatter) * peak, _LEAST_NOISE))

    fits = []
    constants = np.geomspace(ages[0] / _FIRST_AGE_OVER_SHORTEST, _LONGEST_OVER_LAST_AGE * ages[-1], _TIME_CONSTANTS)
    for constant, shape in product(constants, _SHAPES):
        left = np.exp(-((ages / constant) ** shape))
        size, final = np.polyfit(left, course, 1)
        safe = constant * np.log(max(abs(size) / allowed, 1.0)) ** (1 / shape)
        fits.append((float(np.sum((course - final - size * left) ** 2)), safe, abs(size) * left))
    least, _, to_come = min(fits, key=lambda fit: fit[0])
    variance = max(noise**2, least / max(len(ages) - 3, 1))
    safe = max(safe for misfit, safe, _ in fits if misfit <= least + _PLAUSIBLE * variance)
    # Nothing is known of the time before the first reading, and it takes a later one to confirm a wait.
    return DryDown(to_come, max(float(safe), float(ages[0])) if safe < _CONFIRMED * ages[-1] else np.inf)

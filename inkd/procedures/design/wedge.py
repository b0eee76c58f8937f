"""What every wedge through a curve has: its steps, its repeats, and how far off it may print."""

import numpy as np

from inkd.arrays import FloatArray
from inkd.colour.lab import B_STAR, L_STAR
from inkd.config import Profile
from inkd.curves.quad import ROWS
from inkd.procedures.records import History

# Two prints on a healthy printer have been measured 1.4 L* apart.
LEAST_ALLOWANCE = 2.5
# About a sixth of the flow of every ink.
DRIFT_ALLOWANCE = 4.5
CHECK_ROWS = np.arange(0, ROWS, 15)
EXTRA_END_PATCHES = (0, 0, 0, 0, ROWS - 1, ROWS - 1)
# A proof is suspect this many standard deviations from its prediction.
ALLOWED_DEVIATIONS = 4
# A step's standard error should fit into the tolerance this many times.
_ERRORS_IN_A_TOLERANCE = 5.5


def repeats_wanted(profile: Profile, noise: FloatArray) -> int:
    """Enough that the noise of one patch, in L*, a* and b*, does not decide the verdict."""
    tolerances = (profile.tolerance.lightness, profile.tolerance.tone if profile.is_toned else np.inf)
    return max(2, int(np.ceil((_ERRORS_IN_A_TOLERANCE * np.max(noise[[L_STAR, B_STAR]] / tolerances)) ** 2)))


def least_allowance(history: History) -> float:
    return LEAST_ALLOWANCE if history.has_seen_the_printer else DRIFT_ALLOWANCE

"""What a curve should print."""

import numpy as np

from inkd.arrays import FloatArray

TONE_JUDGED_UP_TO = 0.9


def linear_lightness(blackness: FloatArray, paper: float, black: float) -> FloatArray:
    """Kuhlmann eq. 4.1."""
    return paper - (paper - black) * blackness


def tone_aim(blackness: FloatArray, paper_b: float, tone: float | None) -> FloatArray:
    """The b* to print: the paper's where `tone` is None.

    Bare paper cannot be toned, so another aim is eased in over the first tenth of the scale,
    or longer when it is more than 3 b* away.
    """
    gap = 0.0 if tone is None else tone - paper_b
    progress = np.minimum(blackness / (0.1 * max(1.0, abs(gap) / 3)), 1.0)
    aim: FloatArray = paper_b + gap * (1 - (1 - progress) ** 2)
    return aim

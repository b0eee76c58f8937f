"""The a* and b* that a curve should print."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from inkd.arrays import FloatArray

TONE_JUDGED_UP_TO = 0.9
_CURVES_KEPT = 8


@dataclass(frozen=True)
class ToneCurve:
    """a* or b* at rising blackness, level before the first point and after the last.

    With `from_paper`, the values count from the paper's own.
    """

    points: tuple[tuple[float, float], ...]
    from_paper: bool = False

    def __call__(self, blackness: FloatArray, paper: float) -> FloatArray:
        return np.asarray(
            _through(tuple(map(tuple, self.points)))(blackness) + paper * self.from_paper, dtype=np.float64
        )


@lru_cache(_CURVES_KEPT)
def _through(points: tuple[tuple[float, float], ...]) -> Callable[[FloatArray], FloatArray]:
    from scipy.interpolate import PchipInterpolator  # Slow to import, and the configuration needs this module.

    places, values = np.array([(-1.0, points[0][1]), *points, (2.0, points[-1][1])]).T
    if places[1] == 0:
        places, values = places[1:], values[1:]
    return PchipInterpolator(places, values)


# None stands for the paper's own value.
ToneAim = float | ToneCurve | None

NAMED_TONES = {
    "warm": ToneCurve(((0.0, 0.0), (0.5, 2.5), (0.9, 0.0)), from_paper=True),
    "cool": ToneCurve(((0.0, 0.0), (0.5, -3.0), (0.9, -1.5)), from_paper=True),
    "split": ToneCurve(((0.0, 0.0), (0.3, 1.5), (0.75, -2.5), (0.9, -1.5)), from_paper=True),
    "sepia": ToneCurve(((0.0, 0.0), (0.2, 4.5), (0.5, 8.0), (0.9, 3.0)), from_paper=True),
}
# Sepia is red as well as yellow. Both curves are a little milder than Epson's ABW sepia on glossy paper.
SEPIA_A = ToneCurve(((0.0, 0.0), (0.55, 4.0), (0.9, 2.0)), from_paper=True)


def follows_paper(tone: ToneAim) -> bool:
    return tone is None or (isinstance(tone, ToneCurve) and tone.from_paper)


def tone_aim(blackness: FloatArray, paper_b: float, tone: ToneAim) -> FloatArray:
    """The b*, or likewise the a*, to print.

    Bare paper cannot be toned, so another aim is eased in over the first tenth of the scale,
    or longer when it is more than 3 away.
    """
    places = np.append(0.0, blackness)
    if isinstance(tone, ToneCurve):
        wanted = tone(places, paper_b)
    else:
        wanted = np.full(len(places), paper_b if tone is None else tone)
    gap = wanted[0] - paper_b
    progress = np.minimum(blackness / (0.1 * max(1.0, abs(gap) / 3)), 1.0)
    aim: FloatArray = wanted[1:] - gap * (1 - progress) ** 2
    return aim

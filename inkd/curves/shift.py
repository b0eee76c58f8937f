"""Fine tuning: moving each row of ink to the blackness it really prints (Kuhlmann 7)."""

from dataclasses import dataclass

import numpy as np
from scipy.interpolate import PchipInterpolator
from scipy.optimize import isotonic_regression

from inkd.arrays import BoolArray, FloatArray
from inkd.curves.quad import BLACKNESS, Quad, resample
from inkd.curves.recipe import Smoothing
from inkd.curves.smoothing import smooth_within_noise
from inkd.curves.targets import LINEAR, Target

# A reading's standard error in L* where a wedge cannot tell its own: about that of one patch on a sheet.
_USUAL_ERROR = 0.2
_STEPS_THAT_SHOW_NOISE = 40
_AVERAGE_SPAN = 21


def source_positions(lightness: FloatArray, target: Target = LINEAR, smoothing: Smoothing = "noise") -> FloatArray:
    """For each row of a curve that meets `target`, where to read a 256-row curve that prints `lightness`.

    Ink measured at K belongs at K + ΔK, so this is the inverse of that map. It always rises.
    """
    falling = np.clip(isotonic_regression(lightness, increasing=False).x, lightness[-1], lightness[0])
    # The slight tilt gives a plateau one inverse.
    darkness: FloatArray = falling[0] - falling + 1e-6 * BLACKNESS
    if smoothing != "noise":
        darkness = darkness[-1] * _with_smooth_shift(darkness / darkness[-1], smoothing)
    wanted = target.darkness(BLACKNESS, lightness[0], lightness[-1])
    return np.asarray(np.interp(wanted * darkness[-1], darkness, BLACKNESS))


def _with_smooth_shift(shifted: FloatArray, smoothing: Smoothing) -> FloatArray:
    """ΔK as a moving average (14.1) or a polynomial of the sixth degree (10.3), zero at both ends."""
    shift = shifted - BLACKNESS
    if smoothing == "average":
        carried_on = np.pad(shift, _AVERAGE_SPAN // 2, mode="reflect", reflect_type="odd")
        shift = np.convolve(carried_on, np.ones(_AVERAGE_SPAN) / _AVERAGE_SPAN, "valid")
    else:
        terms = (BLACKNESS * (1 - BLACKNESS))[:, None] * (BLACKNESS[:, None] - 0.5) ** np.arange(5)
        shift = terms @ np.linalg.lstsq(terms, shift)[0]
    rising: FloatArray = np.maximum.accumulate(np.clip(BLACKNESS + shift, 0.0, 1.0)) + 1e-6 * BLACKNESS
    return rising / float(rising[-1])


@dataclass(frozen=True, eq=False)
class Linearization:
    """The corrected curve, the worst |ΔL*| before and as predicted after, and what was set aside.

    `positions` is where each new row lay in the old curve, and `lightness` what it is predicted to print.
    """

    quad: Quad
    error_before: float
    error_after: float
    stray_blackness: FloatArray
    black_at: float
    positions: FloatArray | None = None
    lightness: FloatArray | None = None


def linearize(
    quad: Quad,
    blackness: FloatArray,
    lightness: FloatArray,
    error: FloatArray,
    target: Target = LINEAR,
    smoothing: Smoothing = "noise",
) -> Linearization:
    """Correct `quad` from a wedge that runs from blackness 0 to 1. `error` is NaN where it is unknown."""
    error = reading_errors(blackness, lightness, error)
    before = np.abs(lightness - target.lightness(blackness, lightness[0], lightness[-1])).max()
    stray = _strays(lightness, error)
    steps, readings, error = blackness[~stray], lightness[~stray], error[~stray]

    # Past the deepest step more ink only lightens the print, so the new curve ends there.
    last = len(steps) - 1
    if readings[-1] - readings.min() > 3 * np.hypot(error[-1], error[readings.argmin()]):
        last = int(readings.argmin())
    steps, readings, error = steps[: last + 1], readings[: last + 1], error[: last + 1]

    response = falling_response(steps / steps[-1], readings, error)
    positions = source_positions(response(BLACKNESS), target, smoothing) * steps[-1]
    counts = np.rint(resample(quad.counts.astype(np.float64), positions)).astype(np.int64)
    predicted = np.interp(positions, steps, readings)
    after = np.abs(predicted - target.lightness(BLACKNESS, readings[0], readings[-1])).max()
    corrected = Quad(quad.channels, counts)
    return Linearization(corrected, float(before), float(after), blackness[stray], steps[-1], positions, predicted)


def reading_errors(blackness: FloatArray, lightness: FloatArray, error: FloatArray) -> FloatArray:
    return np.where(np.isnan(error), _noise_between_steps(blackness, lightness), np.maximum(error, 0.05))


def falling_response(steps: FloatArray, readings: FloatArray, error: FloatArray) -> PchipInterpolator:
    ordered = isotonic_regression(readings, weights=error**-2, increasing=False).x
    # The target runs between the ends as measured, so the smoother may hardly move them.
    pinned = error * np.where((steps == 0) | (steps == 1), 0.3, 1.0)
    smooth = smooth_within_noise(steps, ordered, pinned)
    return PchipInterpolator(steps, isotonic_regression(smooth, increasing=False).x)


def _noise_between_steps(blackness: FloatArray, lightness: FloatArray) -> float:
    """On a fine wedge, a step's distance from the line through its neighbours is nearly all noise."""
    if len(blackness) < _STEPS_THAT_SHOW_NOISE:
        return _USUAL_ERROR
    share = (blackness[1:-1] - blackness[:-2]) / (blackness[2:] - blackness[:-2])
    off_line = lightness[1:-1] - (1 - share) * lightness[:-2] - share * lightness[2:]
    scaled = off_line / np.sqrt(1 + share**2 + (1 - share) ** 2)
    return max(1.4826 * float(np.median(np.abs(scaled))), 0.05)


def _strays(lightness: FloatArray, error: FloatArray) -> BoolArray:
    """Single inner steps far outside the range of their two neighbours: misreads, not the printer."""
    stray = np.zeros(len(lightness), dtype=bool)
    before, here, after = lightness[:-2], lightness[1:-1], lightness[2:]
    outside = np.maximum(here - before, after - here) - np.maximum(1.5, 5 * error[1:-1])
    suspect = np.flatnonzero((outside > 0) & (before > after))
    # A reversal accuses two steps. The culprit is the one further from its neighbours' mean.
    for index in sorted(suspect, key=lambda i: -abs(here[i] - (before[i] + after[i]) / 2)):
        stray[index + 1] = not (stray[index] or stray[index + 2])
    return stray

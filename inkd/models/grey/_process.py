"""A contact-printing process: its curve, how one print differs from another, and whether it had enough light.

L* is the print's own here. `blocked` is the film's density above that of bare film, in any unit.
"""

from dataclasses import dataclass

import numpy as np
from scipy.interpolate import make_smoothing_spline
from scipy.optimize import least_squares

from inkd.arrays import TINY, FloatArray
from inkd.colour.difference import density_of, lightness_of

STOP = float(np.log10(2))
_POINTS, _FEWEST_FOR_A_SPLINE = 400, 8
# The scale runs between these shares of the way from black to white.
_SCALE_BETWEEN = (0.03, 0.97)
# The film is never measured, so a scale in log exposure is guessed from the black: hand coatings, and silver papers.
_TYPICAL_DMAX, _TYPICAL_SCALE = (1.5, 1.9), (1.45, 0.9)
# How far exposure, contrast and depth may be expected to differ, and the error of one step in L*.
_MOST_LIKELY_WITHIN, _STEP_ERROR = np.array([0.3, 0.1, 0.1]), 0.7
_LIKELY_WITHIN_IF_FEW = np.array([0.3, 0.015, 0.1])
# The shoulder is fitted to the densities above this share of the black's.
_SHADOWS = 0.55
# As shares of the scale.
_SOFTNESS_RANGE, _SHOULDER_RANGE = (0.012, 0.2), (-0.5, 3.0)
_KNEES, _SOFTNESSES, _TERMS, _LEAST_DENSITY_ERROR = 80, 10, 4, 0.005
# The black is flat from this many times the softness past the knee.
_FLAT_BEYOND = 2.5


@dataclass(frozen=True)
class Difference:
    """Of one print from another. `light` is the exposure that it has gained, as a share of the process's scale.

    `contrast` and `depth` are shares too: of the film's density as the print feels it, and of the print's own.
    """

    light: float = 0.0
    contrast: float = 0.0
    depth: float = 0.0

    @property
    def values(self) -> FloatArray:
        return np.array([self.light, self.contrast, self.depth])

    @property
    def in_the_middle(self) -> float:
        """The light gained by the middle tones."""
        return self.light - self.contrast / 2


@dataclass(frozen=True)
class Shoulder:
    """`missing` is the density that more light would add to the black. Where the curve does not bend at all, it is only
    known to be large. `spare` is how much of the film's density prints as black, as a share of the scale.
    """

    missing: float
    spare: float


class Process:
    """The curve of one print, from a wedge that begins with bare film."""

    def __init__(self, blocked: FloatArray, lightness: FloatArray) -> None:
        self._read = (blocked, lightness)
        self._blocked = np.linspace(0.0, blocked[-1], _POINTS)
        smooth = np.interp(self._blocked, blocked, lightness)
        if len(blocked) >= _FEWEST_FOR_A_SPLINE:
            smooth = make_smoothing_spline(blocked / blocked[-1], lightness)(self._blocked / blocked[-1])
        falling_back = np.minimum.accumulate(smooth[::-1])[::-1]
        self._lightness = (np.maximum.accumulate(smooth) + falling_back) / 2 + TINY * np.arange(_POINTS)
        self.black, self.white = float(self._lightness[0]), float(self._lightness[-1])
        self.scale = float(np.ptp(self.blocked_for(self.black + (self.white - self.black) * np.array(_SCALE_BETWEEN))))

    @property
    def dmax(self) -> float:
        return float(density_of(np.array(self.black)))

    @property
    def stops(self) -> float:
        """About how many the scale spans."""
        return float(np.interp(self.dmax, _TYPICAL_DMAX, _TYPICAL_SCALE)) / STOP

    def blocked_for(self, lightness: FloatArray) -> FloatArray:
        return np.asarray(np.interp(lightness, self._lightness, self._blocked))

    def lightness(self, blocked: FloatArray, print_with: Difference) -> FloatArray:
        felt = blocked * (1 + print_with.contrast) - print_with.light * self.scale
        density = density_of(np.asarray(np.interp(felt, self._blocked, self._lightness)))
        return lightness_of(density + print_with.depth * (density - density_of(np.array(self.white))))

    def difference(self, blocked: FloatArray, lightness: FloatArray, *, are_few: bool = False) -> Difference:
        """Of the print that has these steps. If they `are_few`, its contrast is taken to be nearly the same."""
        likely_within = _LIKELY_WITHIN_IF_FEW if are_few else _MOST_LIKELY_WITHIN

        def residuals(values: FloatArray) -> FloatArray:
            of_steps = (self.lightness(blocked, Difference(*values)) - lightness) / _STEP_ERROR
            return np.concatenate([of_steps, values / likely_within])

        # The curve is flat at both ends, so a print that is far off gives no slope to follow.
        starts = np.outer(np.linspace(-1.0, 1.0, 41), [1.0, 0.0, 0.0])
        start = min(starts, key=lambda values: float(np.abs(residuals(values)).sum()))
        return Difference(*map(float, least_squares(residuals, start, loss="soft_l1", x_scale=0.01).x))

    def shoulder(self) -> Shoulder:
        """Fits a straight line that bends over into a flat black, which bare film may not have reached."""
        along, density = self._read[0] / self.scale, density_of(self._read[1])
        count = max(int(np.argmax(density < _SHADOWS * self.dmax)) + 1, _TERMS)
        along, density = along[:count], density[:count]

        def fitted(knee: float, softness: float) -> tuple[float, float]:
            """The sum of squares, and the density between bare film and the flat black."""
            held_back = softness * np.logaddexp(0.0, (along - knee) / softness)
            design = np.column_stack([np.ones(len(along)), held_back])
            terms = np.linalg.lstsq(design, density, rcond=None)[0]
            return float(np.sum((design @ terms - density) ** 2)), float(-terms[1] * held_back[0])

        knees = np.linspace(_SHOULDER_RANGE[0], min(_SHOULDER_RANGE[1], along[-1]), _KNEES)
        knee, softness = (each.ravel() for each in np.meshgrid(knees, np.geomspace(*_SOFTNESS_RANGE, _SOFTNESSES)))
        misfit, missing = np.array(list(map(fitted, knee, softness))).T
        variance = max(misfit.min() / max(len(along) - _TERMS, 1), _LEAST_DENSITY_ERROR**2)
        weights = np.exp(-0.5 * (misfit - misfit.min()) / variance)
        spare = np.maximum(knee - _FLAT_BEYOND * softness, 0.0)
        return Shoulder(_median(missing, weights), _median(spare, weights))


def _median(values: FloatArray, weights: FloatArray) -> float:
    order = np.argsort(values)
    return float(values[order][np.searchsorted(np.cumsum(weights[order]), weights.sum() / 2)])

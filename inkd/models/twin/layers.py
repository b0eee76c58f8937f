"""Ink on paper, wavelength by wavelength: the physical half of a twin.

Each ink lays down pigment by a smooth dot-gain curve, and the pigments absorb together as one layer that also
reflects a little (Stollnitz eq. 3.6), in Yule-Nielsen roots (Zuffi and Schettini eq. 1). How the layer's depth
hides the paper is fitted: from Beer's law, which is what Demichel's random dots give, to Kubelka and Munk's slow tail.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.linalg import block_diag

from inkd.arrays import TINY, BoolArray, FloatArray, IntArray
from inkd.colour.lab import LIGHTNESS_SCALE, TOE, rough_lightness
from inkd.inks import Ink
from inkd.models.levenberg_marquardt import Damping, Linearisation, levenberg_marquardt
from inkd.models.twin.basis import bells, log_amount

_GAIN_CENTRES = np.linspace(-4.0, 0.2, 6)
# Logarithms of the Yule-Nielsen n, of the exponent on depth and of the tail's weight; then the flooding.
_OPTICS, _OPTICS_SPREAD = np.array([0.7, -0.1, -1.6, 0.0]), np.array([0.5, 0.35, 1.2, 0.5])
# The total ink from which a paper may flood.
FLOODS_FROM = 0.4
# This half is trusted to about this many L*. The rest is learned.
_MISFIT = 0.35
# The Cauchy loss gives way at this many times the median residual, and no sooner than at this much L*.
_LOSS_TIMES, _LEAST_LOSS_SCALE = 4, 1.5
# However many bands a patch has, they are worth this many independent readings.
_READINGS_A_PATCH = 3
_LEAST_REFLECTANCE, _BLACK_QUANTILE = 1e-4, 0.02
_OPTICS_STEP, _AMOUNT_STEP = 1e-5, 1.01
_DAMPING = Damping(start=100.0, after_success=0.25, after_failure=5.0, most=1e9)
# The fit ends when a step gains less than this share of the cost, unless it was damped by more than this.
_TOLERANCE, _FREE_DAMPING = 0.004, 10.0
_MOST_STEPS = 40

# The prior. Spreads are standard deviations of logarithms: what all inks share, what those of a kind do, and a toner's
# and a grey's own.
_FLOW_SPREAD = 0.12
_ABSORPTION_COLOUR = (0.0, 0.2, 1.0, 0.08)
_FLOOR_LEVEL = (0.8, 0.5, 1.0, 0.3)
_FLOOR_COLOUR = (0.0, 0.15, 0.6, 0.06)
_SHARED_GAIN, _OWN_GAIN = 0.5, 0.12
# From one paper to the next, as shares of those spreads: absorption's level and colour, floors, gain and optics.
# And the spread of one ink's strength.
_PAPERS_LEVEL, _PAPERS_COLOUR, _PAPERS_FLOORS, _PAPERS_GAIN, _PAPERS_OPTICS = 0.5, 0.3, 0.7, 0.5, 0.6
_OWN_STRENGTH = 0.08
# Spectra are smooth over this share of their range, but for this much variance in each band.
_SPECTRAL_LENGTH, _SPECTRAL_ROUGHNESS = 0.25, 0.03
# The absorption of a full-strength black, and a toner's next to that.
_TYPICAL_ABSORPTION, _TONERS_ABSORPTION = 5, 0.3


@dataclass(frozen=True, eq=False)
class Layers:
    """`absorption` and `floors` are logarithms, (inks, bands). A floor is what endless ink would reflect.

    `covariance` is of those two, the gain and the optics together, if they were fitted.
    """

    paper: FloatArray
    absorption: FloatArray
    floors: FloatArray
    gain: FloatArray
    optics: FloatArray
    covariance: FloatArray | None = None

    def pigment(self, amounts: FloatArray) -> FloatArray:
        gain = np.einsum("rik,ik->ri", bells(log_amount(amounts), _GAIN_CENTRES), self.gain)
        pigment: FloatArray = amounts * np.exp(gain)
        return pigment

    def reflectance(self, amounts: FloatArray) -> FloatArray:
        """(rows, bands) for `amounts` (rows, inks)."""
        return _Pass(self, self.pigment(amounts), amounts.sum(axis=1)).reflectance

    def reflectance_with(self, pigment: FloatArray, total_ink: FloatArray) -> FloatArray:
        return _Pass(self, pigment, total_ink).reflectance


class _Pass:
    """One evaluation, with what its derivatives need."""

    def __init__(self, layers: Layers, pigment: FloatArray, total_ink: FloatArray) -> None:
        self.n, self.exponent, self.tail = np.exp(layers.optics[:3])
        self.pigment, self.absorption = pigment, np.exp(layers.absorption)
        self.floors, self.paper = np.exp(layers.floors / self.n), layers.paper ** (1 / self.n)
        self.depth = pigment @ self.absorption + TINY
        self.flooding = np.exp(layers.optics[3] * np.maximum(total_ink - FLOODS_FROM, 0.0) ** 2 / self.n)[:, None]
        self.floor = self.flooding * (pigment @ (self.absorption * self.floors)) / self.depth
        self.density = self.depth**self.exponent
        self.through = np.exp(-np.log1p(self.tail * self.density) / self.tail)
        self.root = self.floor + (self.paper - self.floor) * self.through
        self.reflectance: FloatArray = self.root**self.n

    def derivatives(self) -> tuple[FloatArray, FloatArray]:
        """Of reflectance (rows, inks, bands), by the logarithms of each ink's absorption and of its floor."""
        share = self.pigment[:, :, None] * self.absorption / self.depth[:, None]
        outer = (self.n * self.reflectance / self.root)[:, None] * share
        hiding = (
            (self.floor - self.paper) * self.through * self.exponent * self.density / (1 + self.tail * self.density)
        )
        own = ((1 - self.through) * self.flooding)[:, None] * self.floors
        return outer * (own + (hiding - (1 - self.through) * self.floor)[:, None]), outer * own / self.n


def fit_layers(
    inks: Sequence[Ink], amounts: FloatArray, reflectance: FloatArray, age: IntArray, parent: Layers | None = None
) -> tuple[Layers, FloatArray, FloatArray]:
    """The most probable model, with a Cauchy loss so that outliers have little pull.

    `age` counts the times that the flow may have changed since each row was printed. Gives the model as the printer
    is now, each ink's flow at every age, and how far each row is from the model, in L*. `parent` is the same inks
    on another paper.
    """
    count, bands, ages = len(inks), reflectance.shape[1], int(age.max())
    reflectance = np.clip(reflectance, _LEAST_REFLECTANCE, None)
    paper = np.median(reflectance[~amounts.any(axis=1)], axis=0)
    mean, precision = _prior(inks, bands, ages, float(np.quantile(reflectance.mean(axis=1), _BLACK_QUANTILE)))
    edges = np.cumsum([count * bands, count * bands, count * len(_GAIN_CENTRES), len(_OPTICS)])
    if parent:
        mean, precision = _starting_from(parent, inks, mean, precision)
    since, wanted = age[:, None] > np.arange(ages), rough_lightness(reflectance)

    def unpack(values: FloatArray) -> tuple[Layers, FloatArray]:
        *of_inks, optics, steps = np.split(values, edges)
        absorption, floors, gain = (part.reshape(count, -1) for part in of_inks)
        layers = Layers(paper, absorption, floors, gain, optics)
        return layers, np.exp(np.cumsum(np.vstack([np.zeros(count), steps.reshape(ages, count)]), axis=0))

    def residuals_of(values: FloatArray) -> FloatArray:
        layers, flows = unpack(values)
        with np.errstate(all="ignore"):
            return wanted - rough_lightness(layers.reflectance(amounts * flows[age]))

    def linearise(values: FloatArray) -> Linearisation:
        residuals = residuals_of(values)
        distance = np.sqrt(np.mean(residuals**2, axis=1))
        scale = max(_LOSS_TIMES * float(np.median(distance)), _LEAST_LOSS_SCALE)

        def cost_of(trial: FloatArray) -> float:
            squares = np.mean((residuals if trial is values else residuals_of(trial)) ** 2, axis=1)
            loss = _READINGS_A_PATCH * scale**2 * np.log1p(squares / scale**2).sum() / _MISFIT**2
            return float(loss + (trial - mean) @ precision @ (trial - mean))

        layers, flows = unpack(values)
        weights = np.sqrt(_READINGS_A_PATCH / bands / (1 + (distance / scale) ** 2)) / _MISFIT
        hessian, gradient = precision.copy(), precision @ (values - mean)
        jacobians = _jacobians(layers, amounts * flows[age], since) * weights[:, None]
        for band, jacobian in enumerate(jacobians):
            # Of all the absorptions and floors, a band depends only on its own.
            own = np.r_[band : edges[1] : bands, edges[1] : len(values)]
            hessian[np.ix_(own, own)] += jacobian.T @ jacobian
            gradient[own] -= jacobian.T @ (residuals[:, band] * weights)
        return Linearisation(cost_of, gradient, hessian, damping_matrix=precision)

    values = levenberg_marquardt(linearise, mean, _DAMPING, _TOLERANCE, _MOST_STEPS, free_damping=_FREE_DAMPING)
    layers, flows = unpack(values)
    of_layers = slice(edges[-1])
    covariance = np.asarray(np.linalg.inv(linearise(values).hessian)[of_layers, of_layers], dtype=np.float64)
    return replace(layers, covariance=covariance), flows, np.sqrt(np.mean(residuals_of(values) ** 2, axis=1))


def _jacobians(layers: Layers, amounts: FloatArray, since: BoolArray) -> FloatArray:
    """Of `rough_lightness` reflectance by the fitted values that act on each band: (bands, rows, values)."""
    pigment, total = layers.pigment(amounts), amounts.sum(axis=1)
    now = _Pass(layers, pigment, total)
    rows, bands = now.reflectance.shape
    to_lightness = (LIGHTNESS_SCALE / 3 * (now.reflectance + TOE) ** (-2 / 3))[:, None]
    by_absorption, by_floor = (np.swapaxes(slope * to_lightness, 1, 2) for slope in now.derivatives())
    elasticity = np.log((layers.pigment(_AMOUNT_STEP * amounts) + TINY) / (pigment + TINY)) / np.log(_AMOUNT_STEP)
    by_optics = [
        rough_lightness(_Pass(replace(layers, optics=layers.optics + step), pigment, total).reflectance)
        - rough_lightness(now.reflectance)
        for step in _OPTICS_STEP * np.eye(len(_OPTICS))
    ]
    parts = (
        by_absorption,
        by_floor,
        by_absorption[..., None] * bells(log_amount(amounts), _GAIN_CENTRES)[:, None],
        np.stack(by_optics, axis=-1) / _OPTICS_STEP,
        since[:, None, :, None] * (by_absorption * elasticity[:, None])[:, :, None],
    )
    return np.concatenate([np.swapaxes(part.reshape(rows, bands, -1), 0, 1) for part in parts], axis=2)


def _prior(inks: Sequence[Ink], bands: int, ages: int, darkest: float) -> tuple[FloatArray, FloatArray]:
    """Mean and precision."""
    colour, floors, gain, optics = _covariances(inks, bands)
    absorption = np.kron(1 + np.eye(len(inks)), np.ones((bands, bands))) + colour
    flows = np.kron(np.eye(ages), _FLOW_SPREAD**2 * (1 + np.eye(len(inks))))
    of_kind = np.array([1.0 if ink.is_grey else _TONERS_ABSORPTION for ink in inks])
    strengths = np.log(_TYPICAL_ABSORPTION * np.array([ink.strength for ink in inks]) * of_kind)
    means = (np.repeat(strengths, bands), np.full(len(floors), np.log(darkest)), np.zeros(len(gain)), _OPTICS)
    blocks = (absorption, floors, gain, optics, flows)
    return np.concatenate([*means, np.zeros(len(flows))]), block_diag(*map(np.linalg.inv, blocks))


def _starting_from(
    parent: Layers, inks: Sequence[Ink], mean: FloatArray, precision: FloatArray
) -> tuple[FloatArray, FloatArray]:
    """The prior, with the parent's posterior in place of all but the flows, widened by what a paper changes."""
    assert parent.covariance is not None
    bands = parent.absorption.shape[1]
    colour, floors, gain, optics = _covariances(inks, bands)
    level = np.kron(_PAPERS_LEVEL**2 + _OWN_STRENGTH**2 * np.eye(len(inks)), np.ones((bands, bands)))
    change = block_diag(
        level + _PAPERS_COLOUR**2 * colour,
        _PAPERS_FLOORS**2 * floors,
        _PAPERS_GAIN**2 * gain,
        _PAPERS_OPTICS**2 * optics,
    )
    values = np.concatenate([parent.absorption.ravel(), parent.floors.ravel(), parent.gain.ravel(), parent.optics])
    flows = slice(len(values), None)
    return np.r_[values, mean[flows]], block_diag(np.linalg.inv(parent.covariance + change), precision[flows, flows])


def _covariances(inks: Sequence[Ink], bands: int) -> tuple[FloatArray, ...]:
    """Of absorption's colour, floors, gain and optics. Inks of a kind are alike, and all share much of their gain."""
    place = np.linspace(0.0, 1.0, bands)
    smooth = np.exp(-0.5 * ((place[:, None] - place) / _SPECTRAL_LENGTH) ** 2) + _SPECTRAL_ROUGHNESS * np.eye(bands)
    level = np.ones((bands, bands))
    is_toner = np.array([not ink.is_grey for ink in inks])
    alike = [[a.is_grey and (a.kind, a.hue) == (b.kind, b.hue) for b in inks] for a in inks]
    same_kind = np.array(alike, dtype=np.float64)

    def between_inks(of_all: float, of_kind: float, of_toner: float, of_grey: float) -> FloatArray:
        return np.asarray(of_all**2 + of_kind**2 * same_kind + np.diag(np.where(is_toner, of_toner, of_grey) ** 2))

    colour = np.kron(between_inks(*_ABSORPTION_COLOUR), smooth)
    floors = np.kron(between_inks(*_FLOOR_LEVEL), level) + np.kron(between_inks(*_FLOOR_COLOUR), smooth)
    gain = np.kron(_SHARED_GAIN**2 + _OWN_GAIN**2 * np.eye(len(inks)), np.eye(len(_GAIN_CENTRES)))
    return tuple(np.asarray(each, dtype=np.float64) for each in (colour, floors, gain, np.diag(_OPTICS_SPREAD**2)))

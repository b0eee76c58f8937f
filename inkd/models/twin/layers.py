"""Ink on paper, wavelength by wavelength: the physical half of a twin.

Each ink lays down pigment by a smooth dot-gain curve, and the pigments absorb together as one layer that also
reflects a little (Stollnitz eq. 3.6), in Yule-Nielsen roots (Zuffi and Schettini eq. 1). How the layer's depth
hides the paper is fitted: from Beer's law, which is what Demichel's random dots give, to Kubelka and Munk's slow tail.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.linalg import block_diag, cho_factor, cho_solve

from inkd.arrays import BoolArray, FloatArray, IntArray
from inkd.inks import Ink
from inkd.models.twin.basis import bells, log_amount

_GAIN_CENTRES = np.linspace(-4.0, 0.2, 6)
# Logarithms of the Yule-Nielsen n, of the exponent on depth and of the tail's weight; then the flooding.
_OPTICS, _OPTICS_SPREAD = np.array([0.7, -0.1, -1.6, 0.0]), np.array([0.5, 0.35, 1.2, 0.5])
_FLOODS_FROM = 0.4
# This half is trusted to about this many L*. The rest is learned.
_MISFIT = 0.35
_FLOW_SPREAD = 0.12
_MOST_STEPS = 40


@dataclass(frozen=True, eq=False)
class Layers:
    """`absorption` and `floors` are logarithms, (inks, bands). A floor is what endless ink would reflect."""

    paper: FloatArray
    absorption: FloatArray
    floors: FloatArray
    gain: FloatArray
    optics: FloatArray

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
        self.depth = pigment @ self.absorption + 1e-12
        self.flooding = np.exp(layers.optics[3] * np.maximum(total_ink - _FLOODS_FROM, 0.0) ** 2 / self.n)[:, None]
        self.floor = self.flooding * (pigment @ (self.absorption * self.floors)) / self.depth
        self.density = self.depth**self.exponent
        self.through = np.exp(-np.log1p(self.tail * self.density) / self.tail)
        self.root = self.floor + (self.paper - self.floor) * self.through
        self.reflectance: FloatArray = self.root**self.n

    def slopes(self) -> tuple[FloatArray, FloatArray]:
        """Of reflectance (rows, inks, bands), by the logarithms of each ink's absorption and of its floor."""
        share = self.pigment[:, :, None] * self.absorption / self.depth[:, None]
        outer = (self.n * self.reflectance / self.root)[:, None] * share
        hiding = (
            (self.floor - self.paper) * self.through * self.exponent * self.density / (1 + self.tail * self.density)
        )
        own = ((1 - self.through) * self.flooding)[:, None] * self.floors
        return outer * (own + (hiding - (1 - self.through) * self.floor)[:, None]), outer * own / self.n


def _even(reflectance: FloatArray) -> FloatArray:
    """Roughly L*, so that errors count as the eye sees them."""
    even: FloatArray = 116 * np.cbrt(reflectance + 0.003)
    return even


def fit_layers(
    inks: Sequence[Ink], amounts: FloatArray, reflectance: FloatArray, age: IntArray
) -> tuple[Layers, FloatArray, FloatArray]:
    """Levenberg-Marquardt, with a loss that ignores misreads.

    `age` counts the times that the flow may have changed since each row was printed. Gives the model as the printer
    is now, each ink's flow at every age, and how far each row is from the model, in L*.
    """
    count, bands, ages = len(inks), reflectance.shape[1], int(age.max())
    reflectance = np.clip(reflectance, 1e-4, None)
    paper = np.median(reflectance[~amounts.any(axis=1)], axis=0)
    mean, precision = _prior(inks, bands, ages, float(np.quantile(reflectance.mean(axis=1), 0.02)))
    edges = np.cumsum([count * bands, count * bands, count * len(_GAIN_CENTRES), len(_OPTICS)])
    since, wanted = age[:, None] > np.arange(ages), _even(reflectance)

    def unpack(values: FloatArray) -> tuple[Layers, FloatArray]:
        *of_inks, optics, steps = np.split(values, edges)
        absorption, floors, gain = (part.reshape(count, -1) for part in of_inks)
        layers = Layers(paper, absorption, floors, gain, optics)
        return layers, np.exp(np.cumsum(np.vstack([np.zeros(count), steps.reshape(ages, count)]), axis=0))

    def miss_of(values: FloatArray) -> FloatArray:
        layers, flows = unpack(values)
        with np.errstate(all="ignore"):
            return wanted - _even(layers.reflectance(amounts * flows[age]))

    def cost(values: FloatArray, miss: FloatArray, scale: float) -> float:
        robust = 3 * scale**2 * np.log1p(np.mean(miss**2, axis=1) / scale**2).sum() / _MISFIT**2
        return float(robust + (values - mean) @ precision @ (values - mean))

    values, damping = mean, 0.1
    miss = miss_of(values)
    for _ in range(_MOST_STEPS):
        distance = np.sqrt(np.mean(miss**2, axis=1))
        scale = max(4 * float(np.median(distance)), 1.5)
        layers, flows = unpack(values)
        slopes = _slopes(layers, amounts * flows[age], since)
        weights = np.repeat(np.sqrt(3 / bands / (1 + (distance / scale) ** 2)) / _MISFIT, bands)
        slopes *= weights[:, None]
        curvature = slopes.T @ slopes + precision
        descent = slopes.T @ (miss.ravel() * weights) - precision @ (values - mean)
        before, gained = cost(values, miss, scale), 0.0
        while damping < 1e6 and gained <= 0:
            trial = values + cho_solve(cho_factor(curvature + 1e3 * damping * precision), descent)
            gained = np.nan_to_num(before - cost(trial, trial_miss := miss_of(trial), scale), nan=0.0)
            damping *= 0.25 if gained > 0 else 5.0
        if gained > 0:
            values, miss = trial, trial_miss
        if gained < 0.004 * before and (damping < 0.01 or gained <= 0):
            break
    return *unpack(values), np.sqrt(np.mean(miss**2, axis=1))


def _slopes(layers: Layers, amounts: FloatArray, since: BoolArray) -> FloatArray:
    """Of `_even` reflectance (rows × bands) by every fitted value."""
    pigment, total = layers.pigment(amounts), amounts.sum(axis=1)
    now = _Pass(layers, pigment, total)
    rows, bands = now.reflectance.shape
    evening = (116 / 3 * (now.reflectance + 0.003) ** (-2 / 3))[:, None]
    by_absorption, by_floor = (np.swapaxes(slope * evening, 1, 2) for slope in now.slopes())
    own_band = np.eye(bands)[:, None, :]
    elasticity = np.log((layers.pigment(1.01 * amounts) + 1e-12) / (pigment + 1e-12)) / np.log(1.01)
    by_optics = [
        _even(_Pass(replace(layers, optics=layers.optics + step), pigment, total).reflectance) - _even(now.reflectance)
        for step in 1e-5 * np.eye(len(_OPTICS))
    ]
    parts = (
        by_absorption[..., None] * own_band,
        by_floor[..., None] * own_band,
        by_absorption[..., None] * bells(log_amount(amounts), _GAIN_CENTRES)[:, None],
        np.stack(by_optics, axis=-1) / 1e-5,
        since[:, None, :, None] * (by_absorption * elasticity[:, None])[:, :, None],
    )
    return np.concatenate([part.reshape(rows * bands, -1) for part in parts], axis=1)


def _prior(inks: Sequence[Ink], bands: int, ages: int, darkest: float) -> tuple[FloatArray, FloatArray]:
    """Mean and precision. Inks of a kind are alike in colour, and all share much of their dot gain."""
    place = np.linspace(0.0, 1.0, bands)
    smooth = np.exp(-0.5 * ((place[:, None] - place) / 0.25) ** 2) + 0.03 * np.eye(bands)
    toner = np.array([ink.kind == "toner" for ink in inks])
    kin = np.array([[a.kind == b.kind != "toner" for b in inks] for a in inks], dtype=np.float64)
    each, level = np.eye(len(inks)), np.ones((bands, bands))
    absorption = np.kron(1 + each, level) + np.kron(0.2**2 * kin + np.diag(np.where(toner, 1.0, 0.08) ** 2), smooth)
    floors = np.kron(0.8**2 + 0.5**2 * kin + np.diag(np.where(toner, 1.0, 0.3) ** 2), level)
    floors += np.kron(0.15**2 * kin + np.diag(np.where(toner, 0.6, 0.06) ** 2), smooth)
    gain = np.kron(0.5**2 + 0.12**2 * each, np.eye(len(_GAIN_CENTRES)))
    flows = np.kron(np.eye(ages), _FLOW_SPREAD**2 * (1 + each))
    strengths = np.log([5 * ink.strength * (0.3 if ink.kind == "toner" else 1.0) for ink in inks])
    means = (np.repeat(strengths, bands), np.full(len(floors), np.log(darkest)), np.zeros(len(gain)), _OPTICS)
    blocks = (absorption, floors, gain, np.diag(_OPTICS_SPREAD**2), flows)
    return np.concatenate([*means, np.zeros(len(flows))]), block_diag(*map(np.linalg.inv, blocks))

"""A twin of one printer, ink set and paper: the Lab of any mixture, and its uncertainty."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from inkd.arrays import TINY, BoolArray, FloatArray, IntArray
from inkd.colour.lab import D50, L_STAR, lab_to_xyz, xyz_to_lab
from inkd.colour.spectra import band_weights
from inkd.columns import interpolated
from inkd.inks import Ink
from inkd.models.twin.inheritance import Prior, Weights
from inkd.models.twin.layers import Layers, fit_layers
from inkd.models.twin.path import path_terms, position_along
from inkd.models.twin.regression import Groups, Posterior, cross_validation_loss, regress
from inkd.models.twin.residual import Patches, Term, drift_terms, features_of, groups_of, lasting_terms, sheet_terms

BANDS = np.arange(400.0, 701.0, 30.0)
# In nm: the standard deviation of the window that makes a band, and a floor for bands that the readings miss.
_BAND_WIDTH, _LEAST_WINDOW = 9.0, 1e-30
# In the logarithm of an amount.
_DIFFERENCE_STEP = 0.02
# Black is this quantile of the readings. It is at least so much L* below paper, and darkness goes a little past it.
_BLACK_QUANTILE, _LEAST_SPAN, _MOST_DARKNESS = 0.02, 10.0, 1.1
# A patch is suspect if the physical model misses it by this many times the median, and by this much L*.
_SUSPECT_TIMES, _LEAST_SUSPECT = 8, 2.0
# In Lab.
_LEAST_OUTLIER, _LEAST_NOISE_GUESS = 1.5, 0.1
_OUTLIER_DEVIATIONS = 5
# Noise is learned apart in these ranges of darkness, and in colours of more than this chroma.
_NOISE_ZONES, _VIVID = (0.12, 0.7, 0.92), 25.0
# In amount.
_ON_THE_PATH = 0.005
# For each patch, in nats: how much worse the parent's bumps may predict than a fresh start, and still be kept.
_LOSS_FORGIVEN = 0.03
# In L*: the median difference between two copies on one sheet that is still usual.
_TYPICAL_DIFFERENCE = 0.16
_MOST_FIRST_GUESS = 3.0
# Strengths are compared at this darkening in L*, on a ramp of these amounts.
_LIGHT_GREY, _RAMP = 15.0, np.geomspace(0.002, 1.0, 30)


@dataclass(frozen=True, eq=False)
class Seen:
    """The patches of one sheet. `bands` is their reflectance at BANDS, if the instrument gave spectra.

    `drift` is how far each ink's flow may have moved since the sheet before, as a share of it.
    """

    amounts: FloatArray
    lab: FloatArray
    bands: FloatArray | None = None
    drift: float = 0.0


def to_bands(spectra: FloatArray, wavelengths: FloatArray) -> FloatArray:
    window = np.exp(-0.5 * ((wavelengths[:, None] - BANDS) / _BAND_WIDTH) ** 2) + _LEAST_WINDOW
    bands: FloatArray = spectra @ (window / window.sum(axis=0))
    return bands


def _first_guess(sheets: Sequence[Seen]) -> float:
    """Of the variation between prints, next to a typical printer's: one that scatters within a sheet seldom repeats."""
    differences = []
    for sheet in sheets:
        order = np.lexsort(sheet.amounts.T)
        is_copy = ~np.diff(sheet.amounts[order], axis=0).any(axis=1)
        differences += np.abs(np.diff(sheet.lab[order, L_STAR]))[is_copy].tolist()
    return float(np.clip(np.median(differences or [0.0]) / _TYPICAL_DIFFERENCE, 1.0, _MOST_FIRST_GUESS))


def _learn(
    prior: Prior, passing: list[Term], residuals: FloatArray, zone: IntArray, misfit: FloatArray
) -> tuple[Posterior, list[str], Groups]:
    """The fit of the prior's terms and of those that come with a sheet or a drift; and its groups, with their names."""
    lasting = features_of(prior.terms)
    terms = prior.to_fit(lasting) + passing
    names, groups = groups_of(terms)
    typical = float(np.median(misfit))
    suspect = misfit > max(_SUSPECT_TIMES * typical, _LEAST_SUSPECT)
    noise_guess = max(typical, _LEAST_NOISE_GUESS)
    values = residuals - lasting @ prior.mean
    return regress(features_of(terms), values, groups, zone, noise_guess, suspect, _LEAST_OUTLIER), names, groups


class Twin:
    """Fitted to `sheets`, oldest first, and predicting the printer as it was at the last of them.

    Amounts have a column for each of `channels`. Only those in `inks` count. If the sheets keep to one curve, `path`
    has its amounts by channel, and whatever its first row prints stands for bare paper. `parent` is a twin of the same
    printer and inks on another paper, to start from. It `has_inherited` that one's bumps if they fit.

    `flow_variation` is the standard deviation of flow from print to print: of each ink, and then of all together.
    `wander` is what the printer's other sheets have shown of those two.
    """

    _layers: Layers
    _weights: Weights

    def __init__(
        self,
        channels: Sequence[str],
        inks: dict[str, Ink],
        sheets: Sequence[Seen],
        path: Mapping[str, FloatArray] | None = None,
        parent: "Twin | None" = None,
        wander: tuple[float, float] = (0.0, 0.0),
    ) -> None:
        self.channels, self.inks, self.sheets = tuple(channels), inks, len(sheets)
        self._columns = [self.channels.index(channel) for channel in inks]
        self._toners = np.array([not ink.is_grey for ink in inks.values()])
        path = path or {}
        self._on_paper = np.array([path[channel][0] if channel in path else 0.0 for channel in inks])
        self._on_path = [channel in path for channel in inks]
        self._path = np.array([path[channel] - path[channel][0] for channel in inks if channel in path]).T
        amounts = self._own(np.vstack([sheet.amounts for sheet in sheets]))
        self._has_seen: BoolArray = np.asarray(amounts.any(axis=0))
        lab = np.nan_to_num(np.vstack([sheet.lab for sheet in sheets]))
        sheet_of = np.repeat(np.arange(len(sheets)), [len(sheet.lab) for sheet in sheets])
        changes = [index for index, sheet in enumerate(sheets) if index and sheet.drift][::-1]
        age = np.sum(sheet_of[:, None] < changes, axis=1)

        spectra = [sheet.bands for sheet in sheets if sheet.bands is not None]
        self.is_spectral = len(spectra) == len(sheets)
        self._to_xyz = band_weights(BANDS if self.is_spectral else np.empty(0))
        reflectance = np.vstack(spectra) if self.is_spectral else lab_to_xyz(lab) / D50
        start = parent._layers if parent else None
        self._layers, flows, misfit = fit_layers(list(inks.values()), amounts, reflectance, age, start)
        self._paper = float(self._lab_of(self._layers.paper)[0])
        self._span = max(self._paper - float(np.quantile(lab[:, L_STAR], _BLACK_QUANTILE)), _LEAST_SPAN)

        patches = self._patches(amounts * flows[age])
        on_sheet = sheet_of[:, None] == np.arange(len(sheets))
        passing = list(sheet_terms(patches, on_sheet, _first_guess(sheets), wander))
        for step, index in enumerate(changes):
            passing += drift_terms(patches, age > step, step, sheets[index].drift)
        is_vivid = np.hypot(*(lab - np.median(lab[~amounts.any(axis=1)], axis=0))[:, 1:].T) > _VIVID
        zone = np.where(is_vivid, len(_NOISE_ZONES) + 1, np.digitize(patches.darkness, _NOISE_ZONES))
        lasting = self._lasting_terms(patches)
        priors = [Prior.without_parent(lasting)]
        if parent:
            priors = [Prior.without_bumps(lasting, parent._weights), Prior.with_bumps(lasting, parent._weights)]
        fits = [_learn(prior, passing, (lab - patches.lab).T, zone, misfit) for prior in priors]
        losses = [cross_validation_loss(fit) for fit, _, _ in fits]
        self.has_inherited = parent is not None and losses[-1] < losses[0] + _LOSS_FORGIVEN
        fit, names, groups = fits[self.has_inherited]
        sizes = dict(zip(names, fit.sizes.tolist(), strict=True))
        self._weights = priors[self.has_inherited].posterior(fit.weights, fit.spread, sizes)
        self._parent = parent
        self.flow_variation: FloatArray = np.array([*[sizes["sheet"]] * len(inks), sizes["sheet of all"]])
        self._left_out, self._deviations = fit.left_out, fit.deviations
        self.noise: FloatArray = fit.noise.take(zone[~is_vivid], axis=1).mean(axis=1)

        moved = [fit.weights[groups.of == names.index(f"drift {step}")] for step in range(len(changes))]
        corrections = np.cumsum([np.zeros(len(inks)), *(step[:-1] + step[-1] for step in moved)], axis=0)
        self._flows = (flows * np.exp(corrections))[[int(age[sheet_of == index][0]) for index in range(len(sheets))]]

    def lab(self, amounts: FloatArray) -> FloatArray:
        patches = self._patches(self._own(amounts))
        lab, start = patches.lab.T.copy(), 0
        for term in self._lasting_terms(patches):
            end = start + term.values.shape[-1]
            lab[slice(None) if term.axis is None else term.axis] += term.values @ self._weights.mean[start:end]
            start = end
        return lab.T

    def spread(self, amounts: FloatArray) -> FloatArray:
        """The uncertainty of `lab`, as a root (axes, rows, n) of its posterior covariance."""
        features = features_of(self._lasting_terms(self._patches(self._own(amounts))))
        # Most weights act on one axis only, or on none of these rows.
        acting = np.asarray(features.any(axis=1))
        return np.array([each[:, own] @ self._weights.spread[own] for each, own in zip(features, acting, strict=True)])

    def print_to_print_variation(self, amounts: FloatArray) -> FloatArray:
        """Like `spread`, for how one print differs from the printer's average."""
        return self.flow_variation * self.flow_effects(amounts)

    def flow_effects(self, amounts: FloatArray) -> FloatArray:
        return self._patches(self._own(amounts)).flow_effects

    def flows_since(self, sheet: int) -> dict[str, float]:
        """Each ink's flow now, next to what it was on that sheet."""
        return dict(zip(self.inks, (1 / self._flows[sheet]).tolist(), strict=True))

    def keeps_to_its_path(self, amounts: FloatArray) -> bool:
        """Whether all these mixtures are of the curve that it has seen, if it has seen only one."""
        if not self._path.size:
            return True
        own = self._own(amounts)[:, self._on_path]
        nearest = interpolated(position_along(self._path, own), np.linspace(0.0, 1.0, len(self._path)), self._path)
        return bool(np.abs(own - nearest).max() < _ON_THE_PATH)

    def outliers(self, least: FloatArray | float) -> BoolArray:
        """For every patch, whether all the others contradict it, and by more than `least` in Lab."""
        is_significant = np.abs(self._deviations) > _OUTLIER_DEVIATIONS
        return np.asarray((is_significant & (np.abs(self._left_out) > least)).any(axis=0))

    @cached_property
    def strengths_beside_parent(self) -> dict[str, float]:
        """Of the greys that both have seen: the amount that it took there for a light grey, over that here."""
        if not (parent := self._parent):
            return {}
        logs = {}
        for index, channel in enumerate(self.inks):
            if self._has_seen[index] and parent._has_seen[index] and not self._toners[index]:
                logs[channel] = np.log(parent._amount_for_light_grey(channel) / self._amount_for_light_grey(channel))
        typical = np.median(list(logs.values()) or [0.0])
        return {channel: float(np.exp(log - typical)) for channel, log in logs.items()}

    def _amount_for_light_grey(self, channel: str) -> float:
        lightness = self.lab(np.outer(_RAMP, [c == channel for c in self.channels]))[:, L_STAR]
        return float(np.interp(_LIGHT_GREY, np.maximum.accumulate(self._paper - lightness), _RAMP))

    def _own(self, amounts: FloatArray) -> FloatArray:
        return np.asarray(np.maximum(amounts[:, self._columns] - self._on_paper, 0.0))

    def _lasting_terms(self, patches: Patches) -> list[Term]:
        terms = list(lasting_terms(patches, self._toners))
        if self._path.size:
            terms += path_terms(position_along(self._path, patches.amounts[:, self._on_path]))
        return terms

    def _lab_of(self, reflectance: FloatArray) -> FloatArray:
        return xyz_to_lab(reflectance @ self._to_xyz)

    def _patches(self, amounts: FloatArray) -> Patches:
        layers, (rows, inks) = self._layers, amounts.shape
        pigment, more = layers.pigment(amounts), layers.pigment(amounts * np.exp(_DIFFERENCE_STEP))
        # As it is, and then with a little more of each ink in turn.
        trials = np.where(np.eye(inks + 1, inks, -1, dtype=bool)[:, None], more, pigment)
        reflectance = layers.reflectance_with(trials.reshape(-1, inks), np.tile(amounts.sum(axis=1), inks + 1))
        lab = self._lab_of(reflectance).reshape(inks + 1, rows, 3)
        mass = pigment * np.exp(layers.absorption).mean(axis=1)
        darkness = np.clip((self._paper - lab[0, :, L_STAR]) / self._span, 0.0, _MOST_DARKNESS)
        shares = mass / (mass.sum(axis=1, keepdims=True) + TINY)
        return Patches(amounts, lab[0], darkness, shares, (lab[1:] - lab[0]).T / _DIFFERENCE_STEP)

"""The ways in which a print may differ from the physical model: the learned half of a twin."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import combinations

import numpy as np

from inkd.arrays import TINY, BoolArray, FloatArray
from inkd.colour.lab import A_STAR, B_STAR, L_STAR, LIGHTNESS_OFFSET
from inkd.models.twin.basis import bells, log_amount
from inkd.models.twin.layers import FLOODS_FROM
from inkd.models.twin.regression import Groups

_BROAD, _FINE = np.linspace(-4.0, 0.2, 7), np.linspace(-3.3, 0.1, 18)
_FINE_ZONES = 3
# Even in the amount itself. Bells that are even in its logarithm grow too wide for the drop sizes of a heavy ink.
_EVEN = np.linspace(0.05, 1.0, 25)
_HEAVY = np.linspace(0.3, 1.05, 6)
_TONES, _FEW_TONES = np.linspace(0.0, 1.0, 13), np.linspace(0.0, 1.0, 6)
_TRACES = np.linspace(-5.0, -2.6, 4)
# The size of a change in L*, a* and b*, next to L*'s.
_AXIS_SIZES = (1.0, 0.4, 0.7)
# From one print to the next, as a share of the flow: all inks together, and each alone.
SHEET_ERROR = 0.009
# Each kind of term's prior standard deviation, and how many well-measured weights that guess is worth.
_PRIORS = {
    # As a share of an ink's flow. That of "flow" is left wide, or a sheet's own error would be blamed for what the
    # physical model gets wrong.
    "flow": (0.3, 100.0),
    "gain": (0.02, 1.0),
    "drop sizes": (0.004, 1.0),
    "drop sizes of all": (0.004, 1.0),
    "drop sizes by amount": (0.004, 1.0),
    "drop sizes of all by amount": (0.002, 1.0),
    "meeting": (0.02, 1.0),
    "meeting by tone": (0.01, 1.0),
    "meeting by share": (0.005, 1.0),
    "toner on each ink": (0.03, 1.0),
    "toners meeting": (0.08, 1.0),
    "sheet": (SHEET_ERROR, 3.0),
    # Two real prints of one day differed by five times the typical figure, so this guess is worth little.
    "sheet of all": (SHEET_ERROR, 1.0),
    # In Lab, the same on every axis.
    "paper": (1.0, 100.0),
    "toner alone": (1.5, 3.0),
    # In L*, and less on the other axes.
    "tones": (0.1, 1.0),
    "traces": (0.1, 1.0),
    "inks": (0.2, 1.0),
    "mixing": (0.2, 1.0),
    "heavy": (0.3, 1.0),
    "flood": (0.3, 1.0),
    "meeting in shadows": (0.3, 1.0),
    "toning": (0.3, 1.0),
    "toning much": (0.5, 1.0),
    "white tile": (0.1, 4.0),
    "sheet's shape": (0.04, 8.0),
}
# Drift also changes the shape of the scale, by this much L* for a change of one in flow.
_DRIFTS_SHAPE, _DRIFTS_TRUST = 3, 2.0
_WANDERS_TRUST = 5.0
# The darkness at which a patch counts as half inked, and as half marked by a trace of ink.
_HALF_INKED, _HALF_TRACED = 0.08, 0.004
# The toner's share of the pigment at which toning is half complete; and the most toning there is, with toner alone.
_HALF_TONED, _MOST_TONING = 0.25, 0.8
_PURITY_POWER = 4
_SHADOW_POWER = 8
# The product of two shares that add up to one is at most a quarter.
_PRODUCT_SCALE = 4
# L* plus its offset, for a typical paper. An error of the instrument's calibration is in proportion to that sum.
PAPERS_ROOT = 110


@dataclass(frozen=True, eq=False)
class Patches:
    """What the physical model makes of some rows of ink.

    `darkness` runs from 0 on paper to about 1 in black, `shares` divides the pigment among the inks, and `effect`
    (axes, rows, inks) is the change in Lab for a change of one in the logarithm of an ink's amount.
    """

    amounts: FloatArray
    lab: FloatArray
    darkness: FloatArray
    shares: FloatArray
    effect: FloatArray

    @property
    def flow_effects(self) -> FloatArray:
        """`effect`, and then that of all inks together."""
        return np.concatenate([self.effect, self.effect.sum(axis=2, keepdims=True)], axis=2)


@dataclass(frozen=True, eq=False)
class Term:
    """`values` is (axes, rows, n), or (rows, n) if it acts on one `axis` only. Terms of one `name` share their size."""

    name: str
    size: float
    values: FloatArray
    axis: int | None = None
    trust: float = 1.0


def _term(kind: str, values: FloatArray, part: int | None = None) -> Term:
    """On all axes. Each `part` learns a size of its own."""
    size, trust = _PRIORS[kind]
    return Term(kind if part is None else f"{kind} {part}", size, values, trust=trust)


def _axis_term(kind: str, values: FloatArray, axis: int, *, is_scaled: bool = True) -> Term:
    size, trust = _PRIORS[kind]
    return Term(f"{kind} {axis}", size * _AXIS_SIZES[axis] if is_scaled else size, values, axis, trust)


def _crossed(one: FloatArray | BoolArray, other: FloatArray) -> FloatArray:
    product = one[..., :, None] * other[..., None, :]
    return product.reshape(*product.shape[:-2], -1)


def lasting_terms(patches: Patches, toners: BoolArray) -> Iterator[Term]:
    """What is the same on every sheet."""
    yield from _flow_terms(patches, toners)
    yield from _lab_terms(patches, toners)


def _flow_terms(patches: Patches, toners: BoolArray) -> Iterator[Term]:
    """Inks that act as if there were more or less of them."""
    shares, effect = patches.shares, patches.effect
    rows = len(shares)
    log_amounts = log_amount(patches.amounts)
    own = effect[..., None]
    yield _term("flow", effect)
    yield _term("gain", (own * bells(log_amounts, _BROAD)).reshape(3, rows, -1))
    for zone, bumps in enumerate(np.split(own * bells(log_amounts, _FINE), _FINE_ZONES, axis=-1)):
        yield _term("drop sizes", bumps.reshape(3, rows, -1), zone)
        yield _term("drop sizes of all", bumps.sum(axis=2), zone)
    bumps = own * bells(patches.amounts, _EVEN)
    yield _term("drop sizes by amount", bumps.reshape(3, rows, -1))
    yield _term("drop sizes of all by amount", bumps.sum(axis=2))

    if pairs := list(combinations(range(len(toners)), 2)):
        one, other = np.array(pairs).T
        meeting = _PRODUCT_SCALE * shares[:, one] * shares[:, other] * effect.sum(axis=2, keepdims=True)
        yield _term("meeting", meeting)
        yield _term("meeting by tone", meeting * 2 * (patches.darkness[:, None] - 0.5))
        yield _term("meeting by share", meeting * (shares[:, one] - shares[:, other]))
    if toners.any():
        yield _term("toner on each ink", _crossed(effect[..., toners], shares))
    if pairs := list(combinations(np.flatnonzero(toners), 2)):
        one, other = np.array(pairs).T
        among = shares / (shares[:, toners].sum(axis=1, keepdims=True) + TINY)
        meeting = _PRODUCT_SCALE * among[:, one] * among[:, other]
        yield _term("toners meeting", meeting * (effect[..., one] + effect[..., other]))


def _lab_terms(patches: Patches, toners: BoolArray) -> Iterator[Term]:
    """Changes of L*, a* or b* alone."""
    amounts, darkness, shares = patches.amounts, patches.darkness, patches.shares
    rows = len(amounts)
    inked = _inked(darkness)
    tones = inked * bells(darkness, _TONES)
    few = inked * bells(darkness, _FEW_TONES)
    traces = (darkness / (darkness + _HALF_TRACED))[:, None] * bells(np.log(darkness + _HALF_TRACED), _TRACES)
    mixed = 1 - np.sum(shares**2, axis=1, keepdims=True)
    heavy = (bells(amounts, _HEAVY) * (amounts * darkness[:, None])[..., None]).reshape(rows, -1)
    flood = np.maximum(amounts.sum(axis=1, keepdims=True) - FLOODS_FROM, 0.0) ** 2 * few
    toning = shares[:, toners] / (shares[:, toners] + _HALF_TONED)
    # A toner on bare paper is far from any curve, and should not bend what is learned of it among the greys.
    pure = (shares[:, toners, None] ** _PURITY_POWER * bells(log_amount(amounts[:, toners]), _BROAD)).reshape(rows, -1)
    yield from _shadow_terms(patches, toners)
    for axis in (L_STAR, A_STAR, B_STAR):
        yield replace(_term("paper", np.ones((rows, 1))), axis=axis)
        yield _axis_term("tones", tones, axis)
        yield _axis_term("traces", traces, axis)
        yield _axis_term("inks", _crossed(shares, few), axis)
        yield _axis_term("mixing", _crossed(np.hstack([mixed, mixed**2]), few), axis)
        yield _axis_term("heavy", heavy, axis)
        yield _axis_term("flood", flood, axis)
        if toners.any():
            yield _axis_term("toner alone", pure * inked, axis, is_scaled=False)
            yield _axis_term("toning", _crossed(toning, tones), axis)
            yield _axis_term("toning much", _crossed(_PRODUCT_SCALE * toning * (_MOST_TONING - toning), few), axis)


def _shadow_terms(patches: Patches, toners: BoolArray) -> Iterator[Term]:
    """Near black more ink changes little, so a change of flow cannot explain how two greys print on one another."""
    if pairs := list(combinations(np.flatnonzero(~toners), 2)):
        one, other = np.array(pairs).T
        load = patches.amounts / (patches.amounts.sum(axis=1, keepdims=True) + TINY)
        deep = np.minimum(patches.darkness, 1.0)[:, None] ** _SHADOW_POWER
        meeting = _PRODUCT_SCALE * load[:, one] * load[:, other] * deep
        lead = load[:, one] - load[:, other]
        yield _axis_term("meeting in shadows", np.hstack([meeting, 2 * meeting * lead, 2 * meeting * lead**2]), L_STAR)


def _inked(darkness: FloatArray) -> FloatArray:
    return (darkness / (darkness + _HALF_INKED))[:, None]


def sheet_terms(
    patches: Patches, on_sheet: BoolArray, unsteadiness: float = 1.0, wander: tuple[float, float] = (0.0, 0.0)
) -> Iterator[Term]:
    """Print-to-print variation, guessed at `unsteadiness` times a typical printer's. `on_sheet` is (rows, sheets).

    `wander`, of each ink and of all together, has been measured, and takes the place of a guess that is smaller.
    """
    each, together = np.split(patches.flow_effects, [-1], axis=2)
    terms = (_term("sheet", _crossed(on_sheet, each)), _term("sheet of all", _crossed(on_sheet, together)))
    for term, measured in zip(terms, wander, strict=True):
        guess = unsteadiness * term.size
        yield replace(term, size=measured, trust=_WANDERS_TRUST) if measured > guess else replace(term, size=guess)
    white = (patches.lab[:, :1] + LIGHTNESS_OFFSET) / PAPERS_ROOT
    shape = bells(patches.darkness, _FEW_TONES) * _inked(patches.darkness)
    for axis in (L_STAR, A_STAR, B_STAR):
        yield _axis_term("white tile", on_sheet * white, axis)
        yield _axis_term("sheet's shape", _crossed(on_sheet, shape), axis)


def drift_terms(patches: Patches, before: BoolArray, step: int, size: float) -> Iterator[Term]:
    """One change in the printer, which came after the rows marked `before`."""
    yield Term(f"drift {step}", size, before[:, None] * patches.flow_effects, trust=_DRIFTS_TRUST)
    shape = before[:, None] * np.column_stack([np.ones(len(before)), bells(patches.darkness, _FEW_TONES)])
    for axis, share in enumerate(_AXIS_SIZES):
        yield Term(f"drift's shape {step} {axis}", _DRIFTS_SHAPE * size * share, shape, axis, _DRIFTS_TRUST)


def features_of(terms: list[Term]) -> FloatArray:
    """(axes, rows, weights)."""
    features = np.zeros((3, terms[0].values.shape[-2], sum(term.values.shape[-1] for term in terms)))
    start = 0
    for term in terms:
        end = start + term.values.shape[-1]
        features[slice(None) if term.axis is None else term.axis, :, start:end] = term.values
        start = end
    return features


def groups_of(terms: list[Term]) -> tuple[list[str], Groups]:
    named = {term.name: term for term in terms}
    names = list(named)
    of = np.repeat([names.index(term.name) for term in terms], [term.values.shape[-1] for term in terms])
    return names, Groups(of, np.array([t.size for t in named.values()]), np.array([t.trust for t in named.values()]))

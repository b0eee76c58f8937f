"""The ways in which a print may differ from the physical model: the learned half of a twin."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from inkd.arrays import BoolArray, FloatArray
from inkd.models.twin.basis import bells, log_amount
from inkd.models.twin.regression import Groups

_BROAD, _FINE = np.linspace(-4.0, 0.2, 7), np.linspace(-3.3, 0.1, 18)
_FINE_ZONES = 3
_HEAVY = np.linspace(0.3, 1.05, 6)
_TONES, _FEW_TONES = np.linspace(0.0, 1.0, 13), np.linspace(0.0, 1.0, 6)
_TRACES = np.linspace(-5.0, -2.6, 4)
_AXIS_SIZES = (1.0, 0.4, 0.7)
# From one print to the next, as a share of the flow: all inks together, and each alone.
SHEET_ERROR = 0.009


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


def _crossed(one: FloatArray | BoolArray, other: FloatArray) -> FloatArray:
    product = one[..., :, None] * other[..., None, :]
    return product.reshape(*product.shape[:-2], -1)


def lasting_terms(patches: Patches, toners: BoolArray) -> Iterator[Term]:
    """What is the same on every sheet."""
    amounts, darkness, shares, effect = patches.amounts, patches.darkness, patches.shares, patches.effect
    rows = len(amounts)
    own = effect[..., None]
    # Left free, or a sheet's own error would be blamed for what the physical model gets wrong.
    yield Term("flow", 0.3, effect, trust=100.0)
    yield Term("gain", 0.02, (own * bells(log_amount(amounts), _BROAD)).reshape(3, rows, -1))
    for zone, bumps in enumerate(np.split(own * bells(log_amount(amounts), _FINE), _FINE_ZONES, axis=-1)):
        yield Term(f"drop sizes {zone}", 0.004, bumps.reshape(3, rows, -1))
        yield Term(f"drop sizes of all {zone}", 0.004, bumps.sum(axis=2))

    if pairs := list(combinations(range(len(toners)), 2)):
        one, other = np.array(pairs).T
        meeting = 4 * shares[:, one] * shares[:, other] * effect.sum(axis=2, keepdims=True)
        yield Term("meeting", 0.02, meeting)
        yield Term("meeting by tone", 0.01, meeting * 2 * (darkness[:, None] - 0.5))
        yield Term("meeting by share", 0.005, meeting * (shares[:, one] - shares[:, other]))
    if toners.any():
        yield Term("toner on each ink", 0.03, _crossed(effect[..., toners], shares))
    if pairs := list(combinations(np.flatnonzero(toners), 2)):
        one, other = np.array(pairs).T
        among = shares / (shares[:, toners].sum(axis=1, keepdims=True) + 1e-12)
        yield Term(
            "toners meeting", 0.08, 4 * among[:, one] * among[:, other] * (effect[..., one] + effect[..., other])
        )

    inked = (darkness / (darkness + 0.08))[:, None]
    tones, few = (inked * bells(darkness, centres) for centres in (_TONES, _FEW_TONES))
    traces = (darkness / (darkness + 0.004))[:, None] * bells(np.log(darkness + 0.004), _TRACES)
    mixed = 1 - np.sum(shares**2, axis=1, keepdims=True)
    heavy = (bells(amounts, _HEAVY) * (amounts * darkness[:, None])[..., None]).reshape(rows, -1)
    flood = np.maximum(amounts.sum(axis=1, keepdims=True) - 0.4, 0.0) ** 2 * few
    toning = shares[:, toners] / (shares[:, toners] + 0.25)
    # A toner on bare paper is far from any curve, and should not bend what is learned of it among the greys.
    pure = (shares[:, toners, None] ** 4 * bells(log_amount(amounts[:, toners]), _BROAD)).reshape(rows, -1)
    for axis, size in enumerate(_AXIS_SIZES):
        yield Term("paper", 1.0, np.ones((rows, 1)), axis, 100.0)
        yield Term(f"tones {axis}", 0.1 * size, tones, axis)
        yield Term(f"traces {axis}", 0.1 * size, traces, axis)
        yield Term(f"inks {axis}", 0.2 * size, _crossed(shares, few), axis)
        yield Term(f"mixing {axis}", 0.2 * size, _crossed(np.hstack([mixed, mixed**2]), few), axis)
        yield Term(f"heavy {axis}", 0.3 * size, heavy, axis)
        yield Term(f"flood {axis}", 0.3 * size, flood, axis)
        if toners.any():
            yield Term(f"toner alone {axis}", 1.5, pure * inked, axis, 3.0)
            yield Term(f"toning {axis}", 0.3 * size, _crossed(toning, tones), axis)
            yield Term(f"toning much {axis}", 0.5 * size, _crossed(4 * toning * (0.8 - toning), few), axis)


def sheet_terms(patches: Patches, on_sheet: BoolArray) -> Iterator[Term]:
    """What differs from print to print. `on_sheet` is (rows, sheets)."""
    yield Term("sheet", SHEET_ERROR, _crossed(on_sheet, patches.flow_effects), trust=3.0)
    for axis, size in enumerate(_AXIS_SIZES):
        white = (patches.lab[:, :1] + 16) / 110
        yield Term(f"white tile {axis}", 0.1 * size, on_sheet * white, axis, 4.0)
        shape = bells(patches.darkness, _FEW_TONES) * (patches.darkness / (patches.darkness + 0.08))[:, None]
        yield Term(f"sheet's shape {axis}", 0.04 * size, _crossed(on_sheet, shape), axis, 8.0)


def drift_terms(patches: Patches, before: BoolArray, step: int, size: float) -> Iterator[Term]:
    """One change in the printer, which came after the rows marked `before`."""
    yield Term(f"drift {step}", size, before[:, None] * patches.flow_effects, trust=2.0)
    shape = np.column_stack([np.ones(len(before)), bells(patches.darkness, _FEW_TONES)])
    for axis, share in enumerate(_AXIS_SIZES):
        yield Term(f"drift's shape {step} {axis}", 3 * size * share, before[:, None] * shape, axis, 2.0)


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

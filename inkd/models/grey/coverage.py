"""Kuhlmann's predictions of L* for any ink curves, from the share of paper that pigment covers (13)."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from inkd.arrays import TINY, FloatArray
from inkd.curves.response import InkResponse

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(7)


def _stacked(paper: float, coverage: FloatArray, floors: FloatArray) -> FloatArray:
    """Eq. 13.36, whose 2^N terms add up to an integral for each ink's chance of lying on top."""
    others = np.maximum(1 - coverage[..., None] * (1 - _NODES) / 2, TINY)
    on_top = coverage * ((others.prod(axis=1, keepdims=True) / others) @ _WEIGHTS / 2)
    lightness: FloatArray = paper - on_top @ (paper - floors)
    return lightness


def _coverage(response: InkResponse, lightness: FloatArray) -> FloatArray:
    """Eq. 13.7. A fitted floor may be far below L* 0, which he then takes instead (13.4)."""
    return np.clip((response.paper - lightness) / (response.paper - max(response.floor, 0.0)), 0.0, 1.0)


def by_stacking(responses: Sequence[InkResponse], amounts: FloatArray, overlaps: Sequence[float] = ()) -> FloatArray:
    """Every ink as opaque dots of its own, placed at random (13.6).

    With inks from light to dark, `overlaps` are factors on how much each lies on the next.
    """
    coverage = np.stack([_coverage(r, r.lightness(own)) for r, own in zip(responses, amounts.T, strict=True)], axis=1)
    paper, floors = responses[0].paper, np.array([max(response.floor, 0.0) for response in responses])
    lightness = _stacked(paper, coverage, floors)
    for index, factor in enumerate(overlaps[: len(responses) - 1]):
        one, other = coverage[:, index], coverage[:, index + 1]
        more = np.minimum(factor * one * other, np.minimum(one, other)) - one * other
        lightness += more * (paper - floors[index : index + 2].mean())
    return lightness


def by_pigment(
    responses: Sequence[InkResponse], strengths: Sequence[float], kinds: Sequence[str], amounts: FloatArray
) -> FloatArray:
    """Inks of one kind as one pigment (eq. 13.1 to 13.5), and the kinds stacked (eq. 13.12, 13.13 and 13.24)."""
    coverage, floors = [], []
    for kind in dict.fromkeys(kinds):
        members = [index for index, other in enumerate(kinds) if other == kind]
        pigment = amounts[:, members] * np.take(strengths, members)
        total = pigment.sum(axis=1)
        alone = np.stack([responses[index].lightness(total / strengths[index]) for index in members], axis=1)
        lightness = responses[0].paper - np.sum(pigment * (responses[0].paper - alone), axis=1) / (total + TINY)
        strongest = responses[max(members, key=lambda index: strengths[index])]
        # A fit to a dilution may go deeper than that to the ink itself.
        strongest = replace(strongest, floor=min(strongest.floor, float(lightness.min())))
        coverage.append(_coverage(strongest, lightness))
        floors.append(max(strongest.floor, 0.0))
    return _stacked(responses[0].paper, np.stack(coverage, axis=1), np.array(floors))

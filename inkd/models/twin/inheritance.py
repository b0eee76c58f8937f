"""What a twin's learned half takes from that of another paper: above all the bumps, which are the printer's own."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from inkd.arrays import FloatArray
from inkd.models.twin.residual import Term

_OF_THE_PRINTER = "drop sizes"
# As shares of the parent's: the bumps that are new on this paper, and the error in the height of all the others.
_NEW_BUMPS, _HEIGHT_ERROR = 0.2, 0.15
# The standard deviation of the share in which each other kind of term may come back.
_RECURRENCE = 0.7
_TRUST = 10.0
# Added to the variance of each weight, so that the covariance always has a root.
_JITTER = 1e-12


@dataclass(frozen=True, eq=False)
class Weights:
    """A posterior of the lasting terms. `spread` is a root of the covariance, and `sizes` are those learned by name."""

    mean: FloatArray
    spread: FloatArray
    sizes: dict[str, float]


@dataclass(frozen=True, eq=False)
class Prior:
    """The lasting weights are `mean`, plus those of `terms`, plus `root` times standard normal ones."""

    terms: list[Term]
    mean: FloatArray
    root: FloatArray

    @classmethod
    def without_parent(cls, terms: list[Term]) -> "Prior":
        count = sum(term.values.shape[-1] for term in terms)
        return cls(terms, np.zeros(count), np.zeros((count, 0)))

    @classmethod
    def without_bumps(cls, terms: list[Term], parent: Weights) -> "Prior":
        kinds = _of_each_weight(terms, [term.name.rstrip(" 0123456789") for term in terms])
        others = np.unique(kinds[~_of_each_weight(terms, _are_bumps(terms))])
        return cls(terms, np.zeros(len(kinds)), _RECURRENCE * parent.mean[:, None] * (kinds[:, None] == others))

    @classmethod
    def with_bumps(cls, terms: list[Term], parent: Weights) -> "Prior":
        is_bump = _of_each_weight(terms, _are_bumps(terms))
        bumps, spread = parent.mean[is_bump], parent.spread[is_bump]
        covariance = spread @ spread.T + _HEIGHT_ERROR**2 * np.outer(bumps, bumps) + _JITTER * np.eye(len(bumps))
        root = np.zeros((len(is_bump), len(bumps)))
        root[is_bump] = np.linalg.cholesky(covariance)
        own = [
            replace(term, size=_NEW_BUMPS * parent.sizes[term.name]) if is_a_bump else term
            for term, is_a_bump in zip(terms, _are_bumps(terms), strict=True)
        ]
        return cls(own, parent.mean * is_bump, np.hstack([root, cls.without_bumps(terms, parent).root]))

    def to_fit(self, features: FloatArray) -> list[Term]:
        """`features` are those of `terms`."""
        return [*self.terms, Term("inherited", 1.0, features @ self.root, trust=_TRUST)]

    def posterior(self, weights: FloatArray, spread: FloatArray, sizes: dict[str, float]) -> Weights:
        """From a fit whose first terms were those of `to_fit`."""
        own, moves = slice(len(self.mean)), slice(len(self.mean), sum(self.root.shape))
        mean = self.mean + weights[own] + self.root @ weights[moves]
        return Weights(mean, spread[own] + self.root @ spread[moves] if self.root.size else spread[own], sizes)


def _are_bumps(terms: list[Term]) -> list[bool]:
    return [term.name.startswith(_OF_THE_PRINTER) for term in terms]


def _of_each_weight(terms: list[Term], of_each_term: list[Any]) -> NDArray[Any]:
    return np.repeat(of_each_term, [term.values.shape[-1] for term in terms])

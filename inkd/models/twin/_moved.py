"""A twin, brought up to date with a change of flow that other papers' sheets have shown."""

from collections.abc import Mapping

import numpy as np

from inkd.arrays import FloatArray
from inkd.models._covariance import symmetric_root
from inkd.models.twin.model import Twin


class MovedTwin(Twin):
    """`changes` has, by channel, draws of the change in the logarithm of its flow. Nothing is fitted."""

    def __init__(self, twin: Twin, changes: Mapping[str, FloatArray]) -> None:
        vars(self).update(vars(twin))
        none = np.zeros_like(next(iter(changes.values())))
        self._factors = np.exp([changes.get(channel, none).mean() for channel in self.channels])
        covariance = np.atleast_2d(np.cov([changes.get(ink, none) for ink in self.inks]))
        self._root = symmetric_root(covariance)

    def lab(self, amounts: FloatArray) -> FloatArray:
        return super().lab(amounts * self._factors)

    def flow_effects(self, amounts: FloatArray) -> FloatArray:
        return super().flow_effects(amounts * self._factors)

    def spread(self, amounts: FloatArray) -> FloatArray:
        of_the_change = self.flow_effects(amounts)[..., :-1] @ self._root
        return np.concatenate([super().spread(amounts * self._factors), of_the_change], axis=2)

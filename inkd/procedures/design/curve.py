"""A curve along a design's path."""

from dataclasses import dataclass

from inkd.arrays import FloatArray
from inkd.curves.quad import Quad
from inkd.procedures.records import Plan


@dataclass(frozen=True, eq=False)
class Curve:
    """A quad, with each row's position along the design's blend."""

    quad: Quad
    position: FloatArray

    @classmethod
    def of(cls, plan: Plan) -> "Curve":
        assert plan.position is not None
        return cls(plan.quad, plan.position)

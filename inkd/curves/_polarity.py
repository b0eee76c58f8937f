"""How an ordinary print and the print of a negative differ, so that nobody else need ask which one it is.

A negative is worked on mirrored, with more ink darker as for any curve, and is shown as it is printed.
"""

from dataclasses import dataclass

from inkd.arrays import FloatArray
from inkd.curves.targets import Target


@dataclass(frozen=True)
class Polarity:
    """`sign` turns a difference in L* into the print's. The words are for more ink and for less."""

    sign: int
    with_more_ink: str
    with_less_ink: str

    def from_white_to_black(self, steps: FloatArray) -> FloatArray:
        return steps[:: self.sign]


def polarity_of(target: Target) -> Polarity:
    return Polarity(-1, "light", "dark") if target.negative else Polarity(1, "dark", "light")

"""What a released curve printed, as an aim for later ones."""

from dataclasses import dataclass, replace

import numpy as np

from inkd.arrays import FloatArray
from inkd.colour.lab import A_STAR, B_STAR, L_STAR
from inkd.curves.tones import ToneCurve

# Every fifth of a curve's 256 levels.
LOOK_STEPS = np.linspace(0.0, 1.0, 52)
_DECIMALS = 3
# In L*: the least that a step darkens, which gives a flat stretch one inverse.
_LEAST_STEP = 0.01
# In L*: an end is rolled off within this much of the scale, or within as much as it is missed by, if that is more.
_ROLL_OFF = 6.0


@dataclass(frozen=True)
class Look:
    """The Lab of that version at LOOK_STEPS, mirrored if it `is_negative`. `instrument` is the one that read it.

    A version that was itself made like another has the `origin` that they all go back to.
    """

    profile: str
    version: int
    steps: tuple[tuple[float, float, float], ...]
    has_tone: bool = True
    is_negative: bool = False
    instrument: str = ""
    origin: "Look | None" = None

    @classmethod
    def of(cls, profile: str, version: int, lab: FloatArray) -> "Look":
        """`lab` is at LOOK_STEPS."""
        tilt = _LEAST_STEP * np.arange(len(lab))
        falling = np.minimum.accumulate(lab[:, L_STAR] + tilt) - tilt
        steps = np.column_stack([falling, np.nan_to_num(lab[:, 1:])]).round(_DECIMALS)
        return cls(profile, version, tuple(map(tuple, steps.tolist())))

    @property
    def name(self) -> str:
        return f"v{self.version} of {self.profile}"

    @property
    def lab(self) -> FloatArray:
        return np.array(self.steps)

    @property
    def first(self) -> "Look":
        """The one with which an edition began."""
        return self.origin or self

    @property
    def is_sound(self) -> bool:
        is_whole = len(self.steps) == len(LOOK_STEPS) and bool(np.isfinite(self.lab).all())
        return is_whole and bool((np.diff(self.lab[:, L_STAR]) < 0).all())

    def continuing(self, earlier: "Look | None") -> "Look":
        return replace(self, origin=earlier.first if earlier else None)

    def points(self, axis: int) -> tuple[tuple[float, float], ...]:
        return tuple(zip(LOOK_STEPS.tolist(), self.lab[:, axis].tolist(), strict=True))

    def at(self, blackness: FloatArray) -> FloatArray:
        """Lab, with neither end rolled off."""
        return np.column_stack([ToneCurve(self.points(axis))(blackness, 0.0) for axis in (L_STAR, A_STAR, B_STAR)])


def rolled_off(lightness: FloatArray, ends: tuple[float, float], paper: float, black: float) -> FloatArray:
    """A look's `lightness`, whose own paper and black are `ends`, on a print that has this `paper` and `black`.

    Bare paper is what it is. A black that is deeper than the look's is not used.
    """
    black = max(black, ends[1])
    most = (min(paper, ends[0]) - black) / 2
    if most <= 0:
        return np.asarray(np.interp(lightness, ends[::-1], (black, paper)))
    return -_with_its_end_moved(-_with_its_end_moved(lightness, ends[1], black, most), -ends[0], -paper, most)


def knee_of(end: float, new_end: float) -> float:
    """The L* above which moving a look's black changes nothing."""
    return max(end, new_end) + max(_ROLL_OFF, abs(new_end - end))


def _with_its_end_moved(values: FloatArray, end: float, new_end: float, most: float) -> FloatArray:
    """By a rational curve that leaves the knee at a slope of one, and keeps at least a quarter of each step."""
    knee = min(knee_of(end, new_end), max(end, new_end) + most)
    along = np.clip((values - end) / (knee - end), 0.0, 1.0)
    squeeze = (knee - new_end) / (knee - end)
    moved = new_end + (knee - new_end) * squeeze * along / (1 - (1 - squeeze) * along)
    return np.asarray(np.where(values < knee, moved, values))

"""A wedge against the tolerances."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from inkd.arrays import FloatArray
from inkd.colour.lab import A_STAR, B_STAR, L_STAR
from inkd.config import Settings, Tolerance
from inkd.curves.quad import BLACKNESS
from inkd.curves.tones import TONE_JUDGED_UP_TO, follows_paper, tone_aim
from inkd.procedures.records import MeasuredSheet


@dataclass(frozen=True, eq=False)
class Verdict:
    """Errors at each step. `tone_error` is in b*, and NaN where tone is not judged. `a_error` is likewise for a*."""

    blackness: FloatArray
    lab: FloatArray
    lightness_error: FloatArray
    tone_error: FloatArray
    tolerance: Tolerance
    a_error: FloatArray

    @property
    def worst_lightness(self) -> float:
        return float(np.abs(self.lightness_error).max())

    @property
    def worst_tone(self) -> float | None:
        return _worst(self.tone_error)

    @property
    def worst_a(self) -> float | None:
        return _worst(self.a_error)

    @property
    def share_of_tolerance(self) -> float:
        tone = max(self.worst_tone or 0, self.worst_a or 0)
        return max(self.worst_lightness / self.tolerance.lightness, tone / self.tolerance.tone)

    @property
    def passes(self) -> bool:
        return self.share_of_tolerance <= 1

    def __str__(self) -> str:
        text = f"worst ΔL* {self.worst_lightness:.2f} (tolerance {self.tolerance.lightness:g})"
        if self.worst_tone is not None:
            text += f", worst Δb* {self.worst_tone:.2f} (tolerance {self.tolerance.tone:g})"
        return text if self.worst_a is None else f"{text}, worst Δa* {self.worst_a:.2f}"


def _worst(errors: FloatArray) -> float | None:
    return None if np.isnan(errors).all() else float(np.nanmax(np.abs(errors)))


def judge(profile: Settings, blackness: FloatArray, lab: FloatArray) -> Verdict:
    """The first step is paper and the last is black: the target runs between them. A black point is judged too."""
    lightness_error = lab[:, L_STAR] - profile.aim_lightness(blackness, lab[0, L_STAR], lab[-1, L_STAR])
    if profile.black_point is not None:
        lightness_error[-1] = lab[-1, L_STAR] - profile.black_point
    judged = profile.is_toned & (blackness <= TONE_JUDGED_UP_TO)
    tone_error = np.where(judged, lab[:, B_STAR] - tone_aim(blackness, lab[0, B_STAR], profile.aim_b), np.nan)
    a_error = np.where(
        judged & profile.judges_a, lab[:, A_STAR] - tone_aim(blackness, lab[0, A_STAR], profile.aim_a), np.nan
    )
    if profile.tone_given_up:
        a_error -= np.interp(blackness, BLACKNESS, profile.tone_given_up[0])
        tone_error -= np.interp(blackness, BLACKNESS, profile.tone_given_up[1])
    return Verdict(blackness, lab, lightness_error, tone_error, profile.tolerance, a_error)


def as_errors(profile: Settings, lab: FloatArray, changes: FloatArray) -> FloatArray:
    """What `changes` (axes, 256, n) to a print with this `lab` do to its errors. The aims move with paper and black."""
    (with_paper, with_black), errors = _moving_with_the_ends(profile, *lab[[0, -1], L_STAR]), changes.copy()
    errors[0] -= np.outer(with_paper, changes[0, 0]) + np.outer(with_black, changes[0, -1]) * (profile.reserve is None)
    if profile.black_point is not None:
        errors[0, -1] = changes[0, -1]
    for axis, aim in zip(range(1, len(changes)), (profile.aim_a, profile.aim_b), strict=False):
        errors[axis] -= changes[axis, :1] * follows_paper(aim)
    return errors


def _moving_with_the_ends(profile: Settings, paper: float, black: float) -> tuple[FloatArray, FloatArray]:
    """How much of a change in each end the aim follows at each level. A look follows only where it is rolled off."""
    if not profile.like:
        darkness = profile.target.darkness(BLACKNESS, paper, black)
        return 1 - darkness, darkness
    aim = partial(profile.target.lightness, BLACKNESS)
    return aim(paper + 1, black) - aim(paper, black), aim(paper, black + 1) - aim(paper, black)


def judge_sheet(profile: Settings, sheet: MeasuredSheet) -> Verdict:
    """On the readings themselves, with repeats averaged and nothing smoothed."""
    return judge(profile, BLACKNESS[sheet.steps.rows], sheet.steps.lab)

"""A wedge against the tolerances."""

from dataclasses import dataclass

import numpy as np

from inkd.arrays import FloatArray
from inkd.config import Profile, Tolerance
from inkd.curves.quad import BLACKNESS
from inkd.curves.targets import TONE_JUDGED_UP_TO, linear_lightness, tone_aim
from inkd.procedures.records import MeasuredSheet


@dataclass(frozen=True, eq=False)
class Verdict:
    """Errors at each step. `tone_error` is NaN where tone is not judged."""

    blackness: FloatArray
    lab: FloatArray
    lightness_error: FloatArray
    tone_error: FloatArray
    tolerance: Tolerance

    @property
    def worst_lightness(self) -> float:
        return float(np.abs(self.lightness_error).max())

    @property
    def worst_tone(self) -> float | None:
        return None if np.isnan(self.tone_error).all() else float(np.nanmax(np.abs(self.tone_error)))

    @property
    def share_of_tolerance(self) -> float:
        return max(self.worst_lightness / self.tolerance.lightness, (self.worst_tone or 0) / self.tolerance.tone)

    @property
    def passes(self) -> bool:
        return self.share_of_tolerance <= 1

    def __str__(self) -> str:
        text = f"worst ΔL* {self.worst_lightness:.2f} (tolerance {self.tolerance.lightness:g})"
        if self.worst_tone is not None:
            text += f", worst Δb* {self.worst_tone:.2f} (tolerance {self.tolerance.tone:g})"
        return text


def judge(profile: Profile, blackness: FloatArray, lab: FloatArray) -> Verdict:
    """The first step is paper and the last is black: the target runs between them."""
    lightness_error = lab[:, 0] - linear_lightness(blackness, lab[0, 0], lab[-1, 0])
    judged = profile.is_toned & (blackness <= TONE_JUDGED_UP_TO)
    tone_error = np.where(judged, lab[:, 2] - tone_aim(blackness, lab[0, 2], profile.aim_b), np.nan)
    return Verdict(blackness, lab, lightness_error, tone_error, profile.tolerance)


def judge_sheet(profile: Profile, sheet: MeasuredSheet) -> Verdict:
    """On the readings themselves, with repeats averaged and nothing smoothed."""
    return judge(profile, BLACKNESS[sheet.steps.rows], sheet.steps.lab)

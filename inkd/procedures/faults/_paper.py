"""Whether a sheet is on the paper that it should be, from the box that was measured."""

from dataclasses import dataclass

import numpy as np

from inkd._actions import NOTE_BOX
from inkd._findings import Finding
from inkd.arrays import FloatArray
from inkd.colour.lab import B_STAR, L_STAR, LIGHTNESS_OFFSET
from inkd.config import Profile
from inkd.procedures.records import Fault, History, MeasuredSheet
from inkd.sheets._scanning import is_scanned

# Changes of the paper's white, in Lab: one that makes the paper a suspect, one that is asked about, one from which a
# sheet teaches nothing, and the most that a new box of the same paper is believed to bring. Estimates.
SUSPECT_WHITE, OTHER_WHITE, _ANOTHER_PAPER, _MOST_IN_A_NEW_BOX = 0.7, 1.3, 3.0, 6.0
# A change must also be this many standard errors of two noisy readings.
_SIGNIFICANT = 3.0
WHICH_PAPER = "Is it the wrong paper, or a new box?"


@dataclass(frozen=True)
class WhiteChange:
    """In Lab: how far bare paper is from the box's `first` sheet, and from the `nearest` of its first and last."""

    first: float
    nearest: float
    noise: float

    @property
    def is_suspect(self) -> bool:
        return self.first > max(SUSPECT_WHITE, self.noise)

    @property
    def is_other_paper(self) -> bool:
        return self.nearest > max(OTHER_WHITE, self.noise)


def _known_whites(history: History) -> tuple[FloatArray, ...]:
    if history.background.whites is not None:
        return history.background.whites
    whites = tuple(sheet.steps.paper for sheet in history.trusted()[-1:])
    if whites and history.known_drift is not None and not history.has_seen_the_printer:
        return *whites, whites[0] + history.known_drift[0]
    return whites


def white_change(history: History, sheet: MeasuredSheet) -> WhiteChange:
    """There is none on the first sheet from a box."""
    # Bare film prints the darkroom's black, which says nothing of a box.
    whites = () if history.background.is_new_box or sheet.inspection.is_mirrored else _known_whites(history)
    distances = [float(np.linalg.norm(sheet.steps.paper - white)) for white in whites] or [0.0]
    noise = min(_SIGNIFICANT * float(np.sqrt(2 * sheet.steps.variance[0].sum())), _ANOTHER_PAPER)
    return WhiteChange(distances[0], min(distances), noise)


def is_on_other_white(history: History, sheet: MeasuredSheet) -> bool:
    """If so, its paper may take each ink a little differently too."""
    white = white_change(history, sheet)
    return white.is_suspect or white.is_other_paper or history.background.is_new_box


def without_white(sheet: MeasuredSheet, change: FloatArray) -> FloatArray:
    """A change at each step, less what the paper's own accounts for. That fades as ink covers it."""
    roots = sheet.steps.lab[:, :1] + LIGHTNESS_OFFSET
    return np.asarray(change - change[0] * roots / roots[0])


def other_paper(profile: Profile, history: History, sheet: MeasuredSheet) -> Fault | None:
    if sheet.inspection.is_mirrored or not (whites := _known_whites(history)):
        return None
    # Once the paper is in doubt, a check that only passed on the other white vouches for nothing.
    whites = whites[:1] if history.background.is_paper_in_doubt else whites
    now, then = sheet.steps.paper, whites[-1]
    if min(np.linalg.norm(now - white) for white in whites) <= _limit(profile, history, sheet):
        return None
    finding = (
        f"its paper reads L* {now[L_STAR]:.1f}, b* {now[B_STAR]:z.1f}, which is {np.linalg.norm(now - then):.1f} ΔE "
        f"from the L* {then[L_STAR]:.1f}, b* {then[B_STAR]:z.1f} of the sheets before it"
    )
    if history.background.is_new_box:
        return Fault("paper", finding, "That is too far for a new box. Load the right paper, or start from nothing.")
    return Fault("paper", finding, f"{WHICH_PAPER} If it is neither, calibrate the instrument.")


def _limit(profile: Profile, history: History, sheet: MeasuredSheet) -> float:
    if history.background.is_new_box:
        return _MOST_IN_A_NEW_BOX
    if sheet.plan.kind == "check" or sheet.plan.ages:
        return _ANOTHER_PAPER  # A check's assessment names a smaller change.
    if is_scanned(profile.layout):
        # A lone scanner's white varies by more than a paper does.
        return OTHER_WHITE if history.unattended else _ANOTHER_PAPER
    is_wary = history.unattended or history.background.is_paper_in_doubt
    return max(SUSPECT_WHITE if is_wary else OTHER_WHITE, white_change(history, sheet).noise)


def paper_suspect(history: History, sheet: MeasuredSheet) -> tuple[Finding, ...]:
    if not (white := white_change(history, sheet)).is_suspect:
        return ()
    text = f"The paper's white is {white.first:.1f} ΔE from that of the box which was measured."
    return (Finding("paper_suspect", text, {"white_change": white.first}, (NOTE_BOX,)),)

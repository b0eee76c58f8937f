"""What a check means in the light of the checks before it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import groupby, takewhile
from typing import Literal

import numpy as np

from inkd.arrays import FloatArray
from inkd.colour.lab import B_STAR, L_STAR
from inkd.columns import interpolated
from inkd.config import Profile
from inkd.curves.quad import ROWS
from inkd.durations import DAY
from inkd.models.twin.residual import SHEET_ERROR
from inkd.procedures._darkroom.inspection import darkroom_change
from inkd.procedures.design.wedge import CHECK_ROWS
from inkd.procedures.drift.forecast import Outlook, look_ahead
from inkd.procedures.faults._paper import SUSPECT_WHITE, WHICH_PAPER, is_on_other_white, white_change, without_white
from inkd.procedures.faults.clogs import SURE_LOSS, SUSPECT_LOSS, change_since_last_seen, starved, tone_moved
from inkd.procedures.faults.ink_order import UNCLOG
from inkd.procedures.pairing._contrast import leaves_black_unknown
from inkd.procedures.records import History, MeasuredSheet
from inkd.procedures.twin.fit import twin_of
from inkd.procedures.verdicts.aims import as_judged
from inkd.procedures.verdicts.tolerance import judge_sheet

State = Literal["steady", "watch", "drifted", "starved", "paper", "sudden", "unread", "instrument", "lines", "darkroom"]
CHECKS_REMEMBERED = 60

_DAYS_A_WEEK = 7
_WEEK = _DAYS_A_WEEK * DAY
# A sequential test between "out of tolerance" and "sound": sheets are printed until one of the two is less likely than
# its figure here. One sheet alone must make "out" likely, since it may be a fluke.
_OUT_RULED_OUT, _SOUND_RULED_OUT, _OUT_AT_ONCE = 0.04, 0.1, 0.5
# A chance of "out" below this costs no further sheet, and is left for the next check to settle.
_CAN_WAIT = 0.12
MOST_LOOKS = 4
# In days.
_FURTHEST_FORECAST = 180
# As shares of a channel's flow.
_DRIFT_PER_WEEK = 0.01
_LOSS_SINCE_FIRST, _LOSS_ON_ANOTHER_PAPER = 0.3, 0.25
# In L*. The second holds after a refill, a new box, or a like change on another paper.
_SUDDEN, _SUDDEN_AFTER_A_CHANGE = 3.5, 6.0
# As a share of the tolerance: the smallest step that is worth naming.
_LEAST_STEP = 0.75
# A jump is sudden if it is also this many times the noise. The limit grows like a random walk after this many weeks.
_SUDDEN_DEVIATIONS, _SUDDEN_WEEKS = 6, 4
# Weeks between checks in which a loss of flow is not yet put down to drift.
_WEEKS_WITHOUT_DRIFT = 2
_CHANGE_DECIMALS = 3


@dataclass(frozen=True, eq=False)
class Assessment:
    """`since` is when the curve came into force. `change` is Lab at the check's steps, less that at release.

    `measured`, `trend` and `noise` are pairs for L* and b*: the worst error on the sheet, the worst error with the
    noise averaged out, and the noise. `lost_at` is when the trend will leave the tolerance. A check that `is_close`
    cannot tell whether it has, and calls for another. `step` is how far L* has moved at once since the check before.
    """

    state: State
    message: str
    at: float
    since: float
    change: FloatArray | None = None
    measured: tuple[float, float | None] | None = None
    trend: tuple[float, float | None] | None = None
    noise: tuple[float, float] | None = None
    lost_at: float | None = None
    channels: tuple[str, ...] = ()
    is_close: bool = False
    step: float | None = None

    @property
    def shows_the_printer(self) -> bool:
        """Otherwise it shows a fault, and has no part in the trend."""
        return self.state in ("steady", "watch", "drifted")


def known_drift(past: Sequence[Assessment], since: float) -> FloatArray | None:
    """How each of the 256 rows had changed by the last good check of the curve in force."""
    last = next((check for check in reversed(past) if check.shows_the_printer and check.since == since), None)
    if last is None or last.change is None:
        return None
    return interpolated(np.arange(ROWS), CHECK_ROWS, last.change)


def assess(profile: Profile, history: History, past: Sequence[Assessment], at: float, since: float) -> Assessment:
    """`past` is the profile's earlier checks, oldest first."""
    sheet = history.sheets[-1]
    before = replace(history, sheets=())
    if fault := sheet.fault:
        if fault.kind == "paper" and (clogged := _clog_on_other_paper(profile, before, sheet, _LOSS_ON_ANOTHER_PAPER)):
            return Assessment("starved", clogged[0], at, since, channels=clogged[1])
        states: dict[str, State] = {"dead_channel": "starved", "paper": "paper", "lines": "lines"}
        return Assessment(states.get(fault.kind, "unread"), sheet.problem, at, since, channels=fault.channels)

    profile = as_judged(profile, history)
    steps, verdict, proof = sheet.steps, judge_sheet(profile, sheet), history.earlier[-1]
    if sheet.reader.differs_from(proof.reader):
        message = (
            f"It was read with {sheet.reader}, and the curve's proof with {proof.reader}, so it cannot show drift. "
            "Check with that instrument, or start from nothing with this one."
        )
        return Assessment("instrument", message, at, since, measured=(verdict.worst_lightness, verdict.worst_tone))
    if problem := leaves_black_unknown(profile, sheet):
        return Assessment("unread", problem, at, since)

    seen = np.nan_to_num(steps.lab - sheet.plan.expected[steps.rows])
    change = interpolated(CHECK_ROWS, steps.rows, seen).round(_CHANGE_DECIMALS)
    check = Assessment("steady", "", at, since, change, (verdict.worst_lightness, verdict.worst_tone))
    good = [earlier for earlier in past if earlier.shows_the_printer]
    same_curve = [earlier for earlier in good if earlier.since == since]
    last_good = same_curve[-1].at if same_curve else since
    # Up to the first check since, so that a fault does not turn into drift by being left alone.
    faulty = list(takewhile(lambda earlier: earlier.since == since and not earlier.shows_the_printer, reversed(past)))
    weeks = ((faulty[-1].at if faulty else at) - last_good) / _WEEK
    # As known before this sheet, whose jump would otherwise pass for noise.
    noise = good[-1].noise[0] if good and good[-1].noise else 0.0
    suspect = _not_gradual(profile, before, sheet, check, noise, weeks)
    if (suspect or not verdict.passes) and (cause := darkroom_change(before, sheet)):
        return replace(check, state="darkroom", message=cause)
    if suspect:
        return _not_the_exposure(suspect, sheet)

    outlook = _outlook(profile, before, sheet, [*good, check])
    looks = 1 + len(list(takewhile(lambda earlier: earlier.is_close, reversed(same_curve))))
    was_in_doubt = bool(same_curve) and same_curve[-1].state == "watch"
    check = _by_trend(profile, check, outlook, verdict.passes, looks, was_in_doubt)
    if at in history.background.steps_at:
        check = _as_a_step(profile, check, same_curve[-1].change if same_curve else None)
    if (check.state == "drifted" or not verdict.passes) and (white := white_change(before, sheet)).is_suspect:
        message = f"{check.message} The paper's white has changed too, by {white.first:.1f} ΔE. {WHICH_PAPER}"
        return replace(check, state="paper", message=message, trend=None, lost_at=None, is_close=False)
    if check.state == "drifted" or not verdict.passes:
        check = _not_the_exposure(check, sheet)
    if check.state == "drifted" and (weak := _starved_over_time(profile, before, sheet)):
        message = f"{_losses(weak)} since the inks were first measured, while the others have not. {UNCLOG}"
        return replace(check, state="starved", message=message, channels=tuple(weak), lost_at=None)
    return check


def _not_the_exposure(check: Assessment, sheet: MeasuredSheet) -> Assessment:
    if not sheet.inspection.coating or check.channels:
        return check
    cause = "The exposure does not explain it, so the film's ink has changed, or else the chemistry's contrast."
    return replace(check, message=f"{check.message} {cause}")


def _not_gradual(
    profile: Profile, before: History, sheet: MeasuredSheet, check: Assessment, noise: float, weeks: float
) -> Assessment | None:
    change = np.nan_to_num(change_since_last_seen(profile, before, sheet))
    background = before.background
    if is_on_other_white(before, sheet):
        if clogged := _clog_on_other_paper(profile, before, sheet, SURE_LOSS):
            return replace(check, state="starved", message=clogged[0], channels=clogged[1])
        if (white := white_change(before, sheet)).is_other_paper:
            message = f"The paper's white has changed by {white.nearest:.1f} ΔE, so this may be another paper."
            return replace(check, state="paper", message=f"{message} {WHICH_PAPER}")
        change = without_white(sheet, change)
    else:
        loss = min(SUSPECT_LOSS + _DRIFT_PER_WEEK * max(weeks - _WEEKS_WITHOUT_DRIFT, 0), SURE_LOSS)
        if weak := starved(profile, before.earlier, sheet, change, loss, background.refilled):
            return replace(check, state="starved", message=_as_a_clog(weak), channels=tuple(weak))
    if weak := background.starved:
        return replace(check, state="starved", message=_as_a_clog(weak), channels=tuple(weak))
    jump = float(np.abs(change[:, 0]).max())
    is_expected = background.refilled or background.is_new_box or background.has_moved_elsewhere
    sudden = _SUDDEN_AFTER_A_CHANGE if is_expected else _SUDDEN
    if jump > max(sudden, _SUDDEN_DEVIATIONS * noise) * np.sqrt(max(weeks / _SUDDEN_WEEKS, 1.0)):
        message = (
            f"The print has jumped by {jump:.1f} L* since the last good sheet, which is too fast for drift. "
            "Check the paper and its side, the print settings and the drying time."
        )
        return replace(check, state="sudden", message=message)
    if moved := tone_moved(profile, sheet, change):
        message = f"{moved} since the last good sheet, so one of the curve's inks may be failing. {UNCLOG}"
        return replace(check, state="sudden", message=message)
    return None


def _clog_on_other_paper(
    profile: Profile, before: History, sheet: MeasuredSheet, loss: float
) -> tuple[str, tuple[str, ...]] | None:
    """A paper takes all inks more or less readily, so one that falls far behind the others is still the printer's."""
    change = without_white(sheet, np.nan_to_num(change_since_last_seen(profile, before, sheet)))
    weak = starved(profile, before.earlier, sheet, change, loss, before.background.refilled)
    return (f"{_as_a_clog(weak)} The paper's white is not as it was either.", tuple(weak)) if weak else None


def _as_a_clog(weak: dict[str, float]) -> str:
    return f"{_losses(weak)} since the last good sheet, which looks like a clog. {UNCLOG}"


def _steps_before(history: History, checks: Sequence[Assessment]) -> list[bool]:
    """For each check of one curve, whether the print or its paper has stepped since the check before."""
    whites = np.array([check.change[0] for check in checks if check.change is not None])
    is_other_white = np.linalg.norm(np.diff(whites, axis=0, prepend=0.0), axis=1) > SUSPECT_WHITE
    return [
        bool(other) or check.at in history.background.steps_at
        for check, other in zip(checks, is_other_white, strict=True)
    ]


def _as_a_step(profile: Profile, check: Assessment, last_change: FloatArray | None) -> Assessment:
    assert check.change is not None
    moved = check.change if last_change is None else check.change - last_change
    if (step := float(np.abs(moved[:, L_STAR]).max())) < _LEAST_STEP * profile.tolerance.lightness:
        return check
    message = f"The print has stepped by {step:.1f} L* since the last good sheet. {check.message}"
    return replace(check, step=step, message=message)


def _starved_over_time(profile: Profile, before: History, sheet: MeasuredSheet) -> dict[str, float]:
    """Each recalibration hides what a slowly starving channel has lost so far. The first run's sheets do not."""
    oldest = [earlier for earlier in before.earlier if earlier.run == before.earlier[0].run]
    expected = twin_of(profile, oldest).lab(sheet.plan.quad.amounts[sheet.steps.rows])
    return starved(profile, oldest, sheet, sheet.steps.lab - expected, _LOSS_SINCE_FIRST)


def _losses(flows: dict[str, float]) -> str:
    losses = " and ".join(f"channel {channel} has lost about {1 - flow:.0%}" for channel, flow in flows.items())
    return f"C{losses[1:]} of its ink"


def _outlook(profile: Profile, history: History, sheet: MeasuredSheet, checks: Sequence[Assessment]) -> Outlook:
    spells, steps = [], []
    for since, group in groupby(checks, key=lambda check: check.since):
        of_curve = list(group)
        weeks = np.array([check.at - since for check in of_curve]) / _WEEK
        spells.append((weeks, np.array([check.change for check in of_curve], dtype=np.float64)))
        steps += _steps_before(history, of_curve)
    noise = max(float(np.linalg.norm(history.background.wander)) / np.hypot(SHEET_ERROR, SHEET_ERROR), 1.0)
    return look_ahead(profile, twin_of(profile, history.earlier), sheet.plan, spells, sheet.error, steps, noise)


def _by_trend(
    profile: Profile, check: Assessment, outlook: Outlook, passes: bool, looks: int, was_in_doubt: bool
) -> Assessment:
    lightness, tone = float(outlook.errors[0]), float(outlook.errors[1:].max())
    check = replace(
        check,
        trend=(lightness, tone if profile.is_toned else None),
        noise=(float(outlook.noise[L_STAR]), float(outlook.noise[B_STAR])),
    )
    stands = f"ΔL* {lightness:.2f}" + (f" and {tone:.2f} in tone" if profile.is_toned else "")
    stands = f"With this printer's noise of {outlook.noise[0]:.2f} L* averaged out, the trend stands at {stands}"
    may_be_out, is_last_look = outlook.chance > _OUT_RULED_OUT, looks >= MOST_LOOKS
    is_not_sound = outlook.chance > _OUT_AT_ONCE or (was_in_doubt and outlook.chance_sound < _SOUND_RULED_OUT)
    if may_be_out and (is_not_sound or (is_last_look and outlook.chance > outlook.chance_sound)):
        return replace(check, state="drifted", message=f"{stands}, {_why_to_correct(profile, outlook)}.")
    has_waited = was_in_doubt and looks == 1
    if outlook.chance > (_OUT_RULED_OUT if has_waited else _CAN_WAIT) and not is_last_look:
        return replace(check, state="watch", message=f"{stands}, which is too close to call.", is_close=True)

    if (days := _DAYS_A_WEEK * outlook.weeks_left) < _FURTHEST_FORECAST:
        check = replace(check, lost_at=check.at + days * DAY)
        whole = max(round(days), 1)
        stands += f", and leaves the tolerance in about {whole} day{'s' * (whole > 1)}"
    return replace(check, state="steady" if passes and not may_be_out else "watch", message=f"{stands}.")


def _why_to_correct(profile: Profile, outlook: Outlook) -> str:
    if outlook.chance <= _OUT_AT_ONCE:
        return "which is too near the tolerance to leave"
    if outlook.errors[L_STAR] > profile.tolerance.lightness or outlook.errors[1:].max() > profile.tolerance.tone:
        return "so the curve needs correcting"
    return "but that is so uncertain that some grey is probably out of tolerance, so the curve needs correcting"

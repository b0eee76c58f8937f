"""What a check means in the light of the checks before it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import groupby
from typing import Literal

import numpy as np

from inkd.arrays import FloatArray
from inkd.config import Profile
from inkd.curves.quad import BLACKNESS
from inkd.durations import DAY
from inkd.models.trend import Trend, follow, kinks, learn_noise
from inkd.procedures.diagnosis import OTHER_WHITE
from inkd.procedures.records import History, MeasuredSheet
from inkd.procedures.slots import UNCLOG
from inkd.procedures.starvation import SURE_LOSS, SUSPECT_LOSS, change_since_last_seen, starved
from inkd.procedures.twins import twin_of
from inkd.procedures.verdict import judge, judge_sheet
from inkd.procedures.wedges import CHECK_ROWS

State = Literal["steady", "watch", "drifted", "starved", "paper", "sudden", "unread"]
CHECKS_REMEMBERED = 60

_PLACES = BLACKNESS[CHECK_ROWS]
# Print-to-print noise in mid-tone L* and b*, until this printer's own checks say otherwise.
_TYPICAL_NOISE = (0.33, 0.15)
# In standard deviations of the trend: how early to raise the alarm, and how far it must have moved since release.
_MARGIN, _MOVED = 0.3, 1.5
_DRIFT_PER_WEEK = 0.01
_LOSS_SINCE_FIRST = 0.3
_SUDDEN = 3.5


@dataclass(frozen=True, eq=False)
class Assessment:
    """`since` is when the curve came into force. `change` is Lab at the check's steps, less that at release.

    `measured`, `trend` and `noise` are pairs for L* and b*: the worst error on the sheet, the worst error with the
    noise averaged out, and the noise. `lost_at` is when the trend will leave the tolerance.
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

    @property
    def shows_the_printer(self) -> bool:
        """Otherwise it shows a fault, and has no part in the trend."""
        return self.state in ("steady", "watch", "drifted")


def known_drift(past: Sequence[Assessment], since: float) -> FloatArray | None:
    """How each of the 256 rows had changed by the last good check of the curve in force."""
    last = next((check for check in reversed(past) if check.shows_the_printer and check.since == since), None)
    return _at_every_row(last.change) if last and last.change is not None else None


def assess(profile: Profile, history: History, past: Sequence[Assessment], at: float, since: float) -> Assessment:
    """`past` is the profile's earlier checks, oldest first."""
    sheet = history.sheets[-1]
    if fault := sheet.fault:
        states: dict[str, State] = {"dead_channel": "starved", "paper": "paper"}
        return Assessment(states.get(fault.kind, "unread"), sheet.problem, at, since, channels=fault.channels)

    steps, verdict = sheet.steps, judge_sheet(profile, sheet)
    seen = np.nan_to_num(steps.lab - sheet.plan.expected[steps.rows])
    change = np.stack([np.interp(CHECK_ROWS, steps.rows, axis) for axis in seen.T], axis=1).round(3)
    check = Assessment("steady", "", at, since, change, (verdict.worst_lightness, verdict.worst_tone))
    good, before = [earlier for earlier in past if earlier.shows_the_printer], replace(history, sheets=())
    noise = _noise(profile, sheet, good)
    same_curve = [earlier for earlier in good if earlier.since == since]
    last_good = same_curve[-1].at if same_curve else since
    # Up to the first check since, so that a fault does not turn into drift by being left alone.
    weeks = (next((earlier.at for earlier in past if earlier.at > last_good), at) - last_good) / (7 * DAY)
    if suspect := _not_gradual(profile, before, sheet, check, noise, weeks):
        return suspect

    check = _by_trend(profile, sheet, [*same_curve, check], noise)
    if check.state == "drifted" and (weak := _starved_over_time(profile, before, sheet)):
        message = f"{_losses(weak)} since the inks were first measured, while the others have not. {UNCLOG}"
        return replace(check, state="starved", message=message, channels=tuple(weak), lost_at=None)
    return check


def _not_gradual(
    profile: Profile, before: History, sheet: MeasuredSheet, check: Assessment, noise: FloatArray, weeks: float
) -> Assessment | None:
    change = np.nan_to_num(change_since_last_seen(profile, before, sheet))
    if (white := float(np.linalg.norm(change[0]))) > OTHER_WHITE:
        message = (
            f"The paper's white has changed by {white:.1f} ΔE, so this may be another paper. "
            "Load the right one and calibrate the instrument."
        )
        return replace(check, state="paper", message=message)
    loss = min(SUSPECT_LOSS + _DRIFT_PER_WEEK * max(weeks - 2, 0), SURE_LOSS)
    if weak := starved(profile, before.earlier, sheet, change, loss):
        message = f"{_losses(weak)} since the last good sheet, which looks like a clog. {UNCLOG}"
        return replace(check, state="starved", message=message, channels=tuple(weak))
    jump = float(np.abs(change[:, 0]).max())
    if jump > max(_SUDDEN, 6 * noise[:, 0].max()) * np.sqrt(max(weeks / 4, 1.0)):
        message = (
            f"The print has jumped by {jump:.1f} L* since the last good sheet, which is too fast for drift. "
            "Check the paper and its side, the print settings and the drying time."
        )
        return replace(check, state="sudden", message=message)
    return None


def _starved_over_time(profile: Profile, before: History, sheet: MeasuredSheet) -> dict[str, float]:
    """Each recalibration hides what a slowly starving channel has lost so far. The first run's sheets do not."""
    oldest = [earlier for earlier in before.earlier if earlier.run == before.earlier[0].run]
    expected = twin_of(profile, oldest).lab(sheet.plan.quad.amounts[sheet.steps.rows])
    return starved(profile, oldest, sheet, sheet.steps.lab - expected, _LOSS_SINCE_FIRST)


def _losses(flows: dict[str, float]) -> str:
    losses = " and ".join(f"channel {channel} has lost about {1 - flow:.0%}" for channel, flow in flows.items())
    return f"C{losses[1:]} of its ink"


def _errors(profile: Profile, checks: Sequence[Assessment]) -> FloatArray:
    """(checks, steps, 2): the change in the errors of L* and b*, whose aims move with paper and black."""
    change = np.array([check.change for check in checks], dtype=np.float64)
    lightness = change[..., 0] - change[:, :1, 0] * (1 - _PLACES) - change[:, -1:, 0] * _PLACES
    return np.stack([lightness, change[..., 2] - change[:, :1, 2] * (profile.aim_b is None)], axis=-1)


def _noise(profile: Profile, sheet: MeasuredSheet, good: Sequence[Assessment]) -> FloatArray:
    """(steps, 2): how much one check of this printer differs from the next for no reason."""
    samples = [np.empty((0, len(_PLACES), 2))]
    for _, group in groupby(good, key=lambda check: check.since):
        if len(checks := list(group)) > 2:
            errors = _errors(profile, checks)
            off = kinks(np.array([check.at for check in checks]), errors.reshape(len(checks), -1))
            samples.append(off.reshape(-1, *errors.shape[1:]))
    mid_tones = np.sqrt(np.abs(np.sin(np.pi * _PLACES)))
    priors = (
        np.hypot(typical * mid_tones, 0.8 * patch)
        for typical, patch in zip(_TYPICAL_NOISE, sheet.steps.noise[[0, 2]], strict=True)
    )
    # Paper and black define the target, so they show no noise to learn from.
    inner = np.concatenate(samples)[:, 1:-1]
    learned = [learn_noise(inner[..., axis], prior[1:-1]) for axis, prior in enumerate(priors)]
    return np.pad(np.stack(learned, axis=1), ((1, 1), (0, 0)), mode="edge")


def _by_trend(profile: Profile, sheet: MeasuredSheet, checks: Sequence[Assessment], noise: FloatArray) -> Assessment:
    check, errors = checks[-1], _errors(profile, checks)
    days = np.array([each.at - each.since for each in checks]) / DAY
    trend = _fine(follow(days, errors.reshape(len(checks), -1), noise.ravel()))
    # The released curve is known at every level, so its own errors between the steps are counted too.
    released = judge(profile, BLACKNESS, sheet.plan.expected)
    error = np.stack([released.lightness_error, released.tone_error], axis=1) + trend.level
    size, tolerance = np.nan_to_num(np.abs(error)), np.array([profile.tolerance.lightness, profile.tolerance.tone])
    lightness, tone = size.max(axis=0).tolist()
    check = replace(
        check,
        trend=(lightness, tone if profile.is_toned else None),
        noise=(float(noise[:, 0].max()), float(noise[:, 1].max())),
    )
    stands = f"ΔL* {lightness:.2f}" + (f" and Δb* {tone:.2f}" if profile.is_toned else "")
    stands = f"With this printer's noise of {noise[:, 0].max():.2f} L* averaged out, the trend stands at {stands}"

    has_moved = np.abs(trend.level) > _MOVED * trend.doubt
    if np.any(size + np.where(has_moved, _MARGIN, -_MOVED) * trend.doubt > tolerance):
        return replace(check, state="drifted", message=f"{stands}, so the curve needs correcting.")

    heading = np.abs(trend.slope) > 2 * trend.slope_doubt
    with np.errstate(divide="ignore", invalid="ignore"):
        left = (tolerance - np.sign(trend.slope) * error) / np.abs(trend.slope)
    days_left = max(float(left[heading & ~np.isnan(left)].min(initial=np.inf)), 0.0)
    if days_left < 365:
        check = replace(check, lost_at=check.at + days_left * DAY)
        stands += f", and leaves the tolerance in about {max(round(days_left), 1)} day{'s' * (days_left >= 1.5)}"
    calm = judge_sheet(profile, sheet).passes and (size <= tolerance).all()
    return replace(check, state="steady" if calm else "watch", message=f"{stands}.")


def _fine(trend: Trend) -> Trend:
    parts = (trend.level, trend.doubt, trend.slope, trend.slope_doubt)
    return Trend(*(_at_every_row(part.reshape(len(_PLACES), 2)) for part in parts))


def _at_every_row(table: FloatArray) -> FloatArray:
    return np.stack([np.interp(BLACKNESS, _PLACES, column) for column in table.T], axis=1)

"""One sheet read again and again while it dries, to find the shortest safe wait."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from inkd._actions import READ_LATER
from inkd.colour.lab import B_STAR, L_STAR, LIGHTNESS_OFFSET
from inkd.config import Profile
from inkd.durations import DAY, HOUR, MINUTE, format_duration
from inkd.errors import InputError
from inkd.models.drift.drydown import fit_dry_down
from inkd.procedures.design.ramp_sheet import plan_ramp_sheet
from inkd.procedures.drift.check_sheet import plan_check
from inkd.procedures.records import Decision, Dried, History, Print, Stop

_SHARE_OF_TOLERANCE = 0.25
_FEWEST_READINGS = 4
_STEPS_PER_INK = 4
_MOST_READINGS, _LATEST_READING = 20, 30 * DAY
# A wait below each of these is rounded up to that unit, unless it is past a whole one by less than this share.
_UNITS = ((HOUR, 5 * MINUTE), (6 * HOUR, 15 * MINUTE), (np.inf, HOUR))
_ROUNDING_SLACK = 0.1


def check_ages(ages: Sequence[float]) -> tuple[float, ...]:
    """Times of reading, in order."""
    ordered = tuple(sorted(set(ages)))
    if not _FEWEST_READINGS <= len(ordered) <= _MOST_READINGS or ordered[0] < 1 or ordered[-1] > _LATEST_READING:
        raise InputError(f"A drying test needs {_FEWEST_READINGS} to {_MOST_READINGS} different times, from 1s to 30d.")
    return ordered


def dry_test(profile: Profile, history: History) -> Decision:
    if not history.sheets:
        plan = plan_check(profile, history) if history.earlier else plan_ramp_sheet(profile, most_steps=_STEPS_PER_INK)
        times = ", ".join(map(format_duration, profile.dry_test_ages))
        return Print(replace(plan, ages=profile.dry_test_ages), f"to be read after {times}")
    sheet = history.sheets[-1]
    if len(sheet.series) < _FEWEST_READINGS:
        if sheet.fault:
            return Stop(sheet.fault.kind, sheet.problem)
        message = f"Sheet {sheet.id} was read only {len(sheet.series)} times, and a fit needs {_FEWEST_READINGS}."
        return Stop("drying", f"{message} Run the test again, and read the sheet when asked.")

    ages = np.array([age for age, _ in sheet.series])
    steps = [replace(sheet, inspection=inspection).steps for _, inspection in sheet.series]
    rows = np.array(sorted(set.intersection(*(set(each.rows.tolist()) for each in steps))))
    lab = np.nan_to_num([each.lab[np.isin(each.rows, rows)] for each in steps])
    # Bare paper does not dry, so what changes there is the instrument's calibration.
    roots = lab[..., L_STAR] + LIGHTNESS_OFFSET
    lightness = roots * (lab[:, 0, L_STAR].mean() + LIGHTNESS_OFFSET) / roots[:, :1]
    tone = (lab[..., B_STAR] - lab[:, :1, B_STAR]) * profile.tolerance.lightness / profile.tolerance.tone
    allowed = _SHARE_OF_TOLERANCE * profile.tolerance.lightness
    fit = fit_dry_down(ages, np.hstack([lightness, tone]) if profile.is_toned else lightness, allowed)
    course = tuple(zip(ages.tolist(), fit.to_come.tolist(), strict=True))

    if np.isinf(fit.safe_after):
        message = (
            f"Sheet {sheet.id} may still be changing after {format_duration(ages[-1])}. "
            f"Run the test again with later readings, as in {READ_LATER}."
        )
        return Dried(None, False, course, message)
    unit = next(unit for below, unit in _UNITS if fit.safe_after < below)
    wait = float(np.ceil(fit.safe_after / unit - _ROUNDING_SLACK) * unit) or unit
    message = f"After {format_duration(wait)}, less than {allowed:g} L* of change is still to come. "
    setting, now = f'drying = "{format_duration(wait)}"', format_duration(profile.drying)
    if wait > profile.drying:
        return Dried(wait, False, course, f"{message}The profile's {now} is too short: set {setting}.")
    advice = f"; {setting} would do." if wait < profile.drying else "."
    return Dried(wait, True, course, f"{message}The profile's {now} is safe{advice}")

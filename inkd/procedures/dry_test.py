"""One sheet read again and again while it dries, to find the shortest safe wait."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from inkd.config import Profile
from inkd.durations import DAY, HOUR, MINUTE, format_duration
from inkd.errors import InputError
from inkd.models.drift.drydown import fit_dry_down
from inkd.procedures.design.ramp_sheet import plan_separation
from inkd.procedures.drift.check_sheet import plan_check
from inkd.procedures.records import Decision, Dried, History, Print, Stop

_SHARE_OF_TOLERANCE = 0.25
_FEWEST_READINGS = 4
_STEPS_PER_INK = 4


def check_ages(ages: Sequence[float]) -> tuple[float, ...]:
    """Times of reading, in order."""
    ordered = tuple(sorted(set(ages)))
    if not _FEWEST_READINGS <= len(ordered) <= 20 or ordered[0] < 1 or ordered[-1] > 30 * DAY:
        raise InputError(f"A drying test needs {_FEWEST_READINGS} to 20 different times, from 1s to 30d.")
    return ordered


def dry_test(profile: Profile, history: History) -> Decision:
    if not history.sheets:
        plan = plan_check(profile, history) if history.earlier else plan_separation(profile, most_steps=_STEPS_PER_INK)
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
    lightness = (lab[..., 0] + 16) * (lab[:, 0, 0].mean() + 16) / (lab[:, :1, 0] + 16)
    tone = (lab[..., 2] - lab[:, :1, 2]) * profile.tolerance.lightness / profile.tolerance.tone
    allowed = _SHARE_OF_TOLERANCE * profile.tolerance.lightness
    fit = fit_dry_down(ages, np.hstack([lightness, tone]) if profile.is_toned else lightness, allowed)
    course = tuple(zip(ages.tolist(), fit.to_come.tolist(), strict=True))

    if np.isinf(fit.safe_after):
        message = (
            f"Sheet {sheet.id} may still be changing after {format_duration(ages[-1])}. "
            "Run the test again with later readings, such as --at 30m,2h,6h,1d,2d,4d."
        )
        return Dried(None, False, course, message)
    unit = 5 * MINUTE if fit.safe_after < HOUR else 15 * MINUTE if fit.safe_after < 6 * HOUR else HOUR
    wait = float(np.ceil(fit.safe_after / unit - 0.1) * unit) or unit
    message = f"After {format_duration(wait)}, less than {allowed:g} L* of change is still to come. "
    setting, now = f'drying = "{format_duration(wait)}"', format_duration(profile.drying)
    if wait > profile.drying:
        return Dried(wait, False, course, f"{message}The profile's {now} is too short: set {setting}.")
    advice = f"; {setting} would do." if wait < profile.drying else "."
    return Dried(wait, True, course, f"{message}The profile's {now} is safe{advice}")

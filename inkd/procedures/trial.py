"""One small sheet that shows whether pixel values and channel order survive the print path."""

from inkd.config import Profile
from inkd.procedures._first_test import went_through_another_curve
from inkd.procedures._start import start_of
from inkd.procedures.design.ramp_sheet import plan_ramp_sheet
from inkd.procedures.records import Decision, History, Passed, Print, Stop

_STEPS = 4
_OTHER_CURVE = (
    "was printed through an ordinary curve, and not through its own. See that the sheet's curve is installed, and "
    "chosen as the only curve."
)


def trial(profile: Profile, history: History) -> Decision:
    if not history.sheets:
        return Print(plan_ramp_sheet(profile, most_steps=_STEPS), "the first test of the print path")
    sheet = history.sheets[-1]
    if sheet.fault and sheet.fault.kind == "colour_managed" and went_through_another_curve(sheet):
        return Stop(sheet.fault.kind, f"Sheet {sheet.id} {_OTHER_CURVE}")
    if sheet.fault:
        return Stop(sheet.fault.kind, sheet.problem)
    inks = ", ".join(profile.inks_used)
    order = " in the order configured" if start_of(profile).trusts_labels else ""
    return Passed(f"Sheet {sheet.id}: pixel values arrive unchanged, and {inks} print{order}.")

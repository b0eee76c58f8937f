"""One small wedge through the released curve."""

from inkd.config import Profile
from inkd.procedures.drift.check_sheet import plan_check
from inkd.procedures.records import Checked, Decision, History, Print, Stop
from inkd.procedures.verdicts.aims import as_judged
from inkd.procedures.verdicts.tolerance import judge_sheet


def check(profile: Profile, history: History) -> Decision:
    if not history.sheets:
        return Print(plan_check(profile, history), "the released curve")
    sheet = history.sheets[-1]
    if sheet.fault:
        return Stop(sheet.fault.kind, sheet.problem)
    verdict = judge_sheet(as_judged(profile, history), sheet)
    return Checked(sheet, verdict.passes, f"Sheet {sheet.id} measures {verdict}.")

"""What a person can do about a finding, in words. Outside `cli`, no other module spells a command."""

import shlex
from dataclasses import dataclass, replace

# Only the terminal has these, so a message may name them wherever it is shown.
ADD_INKS, FIT_INKS, SEPARATE = "`inkd inks add`", "`inkd inks fit`", "`inkd separate`"
DESIGN_CHART, DESIGN_LITERAL_CHART, FIT_MODEL = "`inkd model chart`", "`inkd model chart --literal`", "`inkd model fit`"
REMAP, LINEARIZE, BUG_REPORT = "`inkd curve remap`", "`inkd linearize`", "`inkd bug-report`"
PRINT_A_TRIAL, READ_LATER = "`inkd doctor --print`", "`inkd dry-test PROFILE --at 30m,2h,6h,1d,2d,4d`"


@dataclass(frozen=True)
class Action:
    """One answer to a finding. The page shows its `label` on a button, and the terminal gives its `command`.

    `jobs` are the operations that it starts, in order. It first `records` a kind of note, or "aims" in the
    configuration. With neither, it is only for the terminal.
    """

    answer: str
    label: str
    command: str
    jobs: tuple[str, ...] = ()
    fresh: bool = False
    records: str = ""

    @property
    def is_a_button(self) -> bool:
        return bool(self.jobs or self.records)

    def for_profile(self, profile: str) -> "Action":
        return replace(self, command=self.command.replace("{profile}", shlex.quote(profile)))


def starting(kind: str, label: str) -> Action:
    """The action that starts an operation."""
    return Action(kind, label, f"inkd {kind} {{profile}}", (kind,))


CALIBRATE, CHECK_AGAIN = starting("calibrate", "Calibrate"), starting("check", "Check again")
RECALIBRATE, CHECK = starting("calibrate", "Recalibrate"), starting("check", "Check now")
ACCEPT, RESCAN = starting("accept", "Accept this curve"), starting("rescan", "Read the kept proof again")
INSTALL_ICC = starting("install-icc", "Install its ICC profiles")
CARRY = Action("carry", "Correct it without a print", "inkd calibrate {profile} --no-print", ("carry",))
NOZZLE_CHECK = Action("nozzle-check", "Print a nozzle check", "inkd answer {profile} nozzle-check", ("nozzle-check",))
CLEAN_ONLY = Action("unclog", "Clean the head", "inkd answer {profile} unclog", ("clean",))
NOZZLES_CLEAR = Action("clear", "No nozzle is clogged: go on", "inkd answer {profile} clear", records="nozzles")
NOTE_PLAIN = Action("note", "Say that plain paper is loaded", "inkd note {profile} plain")
FRESH = Action("fresh", "Start from nothing", "inkd calibrate {profile} --fresh", ("calibrate",), fresh=True)
CLEAN = Action("clean", "Clean the head and check again", "inkd answer {profile} clean", ("clean", "check"))
NEW_BOX = Action("box", "It is a new box: recalibrate", "inkd answer {profile} box", ("calibrate",), records="box")
NOTE_BOX = Action("note", "If it is a new box, say so", "inkd note {profile} box")
SAME_PRINTER = Action("same", "It is the same printer", "inkd answer {profile} same", records="same-printer")
NEW_PRINTER = Action("other", "It is another printer", "inkd answer {profile} other", records="new-printer")
OWN_AIMS = Action("aims", "Put the curve's aims back", "inkd rollback {profile} --aims", records="aims")
APPROVE = Action("approve", "Release it", "inkd approve {profile}")
HISTORY = Action("history", "See its history", "inkd history {profile}")
EXAMINE = Action("doctor", "Check the set-up", "inkd doctor {profile}")
COAT = Action("gloss", "Coat it", "inkd print gloss --profile {profile}")
WEDGE = Action("wedge", "Make a wedge", "inkd wedge -o wedge.tif")
SERVE, STATUS = Action("serve", "Start one", "inkd serve"), Action("status", "See what it is doing", "inkd status")
SET_UP = (Action("open", "Set up in the browser", "inkd open"), Action("init", "Set up in the terminal", "inkd init"))


def calibrating_like(version: int) -> Action:
    return Action("like", f"Calibrate like v{version}", f"inkd calibrate {{profile}} --like v{version}")


def action_answered_by(answer: str) -> Action:
    known = (FRESH, CLEAN, CLEAN_ONLY, CARRY, NOZZLE_CHECK, NOZZLES_CLEAR, NEW_BOX, SAME_PRINTER, NEW_PRINTER, OWN_AIMS)
    return {action.answer: action for action in known}.get(answer) or starting(answer, "")

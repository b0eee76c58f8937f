"""Findings: what inkd has found, as data, and what each code means.

A run's first finding is its verdict. Status, exit code, health and headline are all read from that one.
"""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from typing import Any, Literal

from inkd._actions import ACCEPT, CARRY, CHECK_AGAIN, CLEAN, EXAMINE, FRESH, NEW_BOX, RECALIBRATE, Action, starting
from inkd.errors import DeviceError, InkdError, InputError

_OUT_OF_TOLERANCE, _BAD_INPUT, _DEVICE_TROUBLE = 1, InputError.exit_status, DeviceError.exit_status
Mood = Literal["good", "warn", "bad", "soft"]


@dataclass(frozen=True)
class Meaning:
    """What a verdict's code means. `health` is the profile's afterwards, and is empty if the verdict is not about that.

    `title` heads a report. One that `is_announced` is sent as a notification, although it needs nobody.
    """

    headline: str
    mood: Mood
    status: str
    exit_status: int
    health: str = ""
    title: str = ""
    actions: tuple[Action, ...] = ()
    is_announced: bool = False


def _stop(headline: str, title: str, *actions: Action) -> Meaning:
    return Meaning(headline, "bad", "failed", _OUT_OF_TOLERANCE, "stopped", title, actions)


def _fault(health: str, headline: str, title: str, *actions: Action) -> Meaning:
    return Meaning(headline, "bad", "failed", _DEVICE_TROUBLE, health, title, actions)


_AGAIN, _IT_IS_RIGHT = starting("calibrate", "Calibrate again"), starting("calibrate", "It is right: recalibrate")
_WRONG_PAPER = starting("check", "Wrong paper: check again on the right one")
_WITH_THIS_INSTRUMENT = replace(FRESH, label="Calibrate with this instrument")
_RELEASED = Meaning("Released", "good", "released", 0, "steady", "Your curve is ready", is_announced=True)
_LINES = "Lines in the print"
_DONE = Meaning("Done", "good", "done", 0)
VERDICTS = {
    # Of a calibration.
    "released": _RELEASED,
    "accepted": replace(_RELEASED, headline="Accepted, not proved", title="Your curve is accepted, not proved"),
    "carried": replace(_RELEASED, headline="Carried over, not proved", title="Your curve is carried over, not proved"),
    "not_carried": Meaning("Not corrected", "warn", "failed", _OUT_OF_TOLERANCE),
    "offer": _stop("On offer", "A curve is on offer", ACCEPT, _AGAIN),
    "resumable": _stop("Stopped", "No curve was released", starting("calibrate", "Go on"), FRESH),
    "stopped": _stop("Stopped", "No curve was released", _AGAIN),
    # Of a check.
    "steady": Meaning("In tolerance", "good", "in_tolerance", 0, "steady", "Still in tolerance"),
    "watch": Meaning("On the edge", "warn", "in_tolerance", 0, "watch", "On the edge of tolerance", (CHECK_AGAIN,)),
    "drifted": Meaning(
        "Drifted", "bad", "drifted", 1, "drifted", "The printer has drifted", (RECALIBRATE, CHECK_AGAIN)
    ),
    "darkroom": Meaning(
        "Darkroom changed", "bad", "drifted", 1, "sudden", "The darkroom has changed", (CHECK_AGAIN, _IT_IS_RIGHT)
    ),
    "starved": _fault("starved", "Short of ink", "A channel is short of ink", CLEAN, CHECK_AGAIN),
    "lines": _fault("lines", _LINES, "The print has lines", CHECK_AGAIN),
    "paper": _fault("paper", "Another paper?", "This may be another paper", _WRONG_PAPER, NEW_BOX),
    "sudden": _fault("sudden", "Changed suddenly", "The print has changed suddenly", CHECK_AGAIN, _IT_IS_RIGHT),
    "unread": replace(_fault("unread", "Check failed", "The check could not be made", CHECK_AGAIN), mood="warn"),
    "instrument": replace(
        _fault("instrument", "Another instrument", "Read with another instrument", CHECK_AGAIN, _WITH_THIS_INSTRUMENT),
        mood="warn",
        exit_status=_BAD_INPUT,
    ),
    # Of other operations.
    "passed": Meaning("Passed", "good", "in_tolerance", 0),
    "failed": Meaning("Stopped", "bad", "failed", _OUT_OF_TOLERANCE),
    "dry": Meaning("Dry in time", "good", "in_tolerance", 0, is_announced=True),
    "not_dry": Meaning("Not dry in time", "warn", "failed", _OUT_OF_TOLERANCE, is_announced=True),
    "done": _DONE,
    "cleaned": replace(_DONE, status="cleaned", is_announced=True),
    "compared": replace(_DONE, status="compared"),
    "cancelled": Meaning("Cancelled", "soft", "failed", _OUT_OF_TOLERANCE),
    "error": Meaning("Stopped", "bad", "failed", _DEVICE_TROUBLE),
    # Of a profile for which no run can speak.
    "moved": Meaning(
        "Drifted with the printer", "bad", "drifted", 1, "drifted", actions=(CARRY, RECALIBRATE, CHECK_AGAIN)
    ),
    "moving": Meaning("On the edge", "warn", "in_tolerance", 0, "watch", actions=(CARRY, CHECK_AGAIN)),
    "unknown": Meaning("Not known lately", "warn", "failed", _OUT_OF_TOLERANCE, "unknown"),
    "uncalibrated": Meaning("No curve yet", "soft", "failed", _OUT_OF_TOLERANCE, "uncalibrated"),
}
# A stop's `cause` gives its exit status, which is that of device trouble unless it is listed here.
_EXIT_STATUS_BY_CAUSE = {
    **dict.fromkeys(
        ("toner", "unsteady", "sheets_used_up", "drying", "cancelled", "too_little_known"), _OUT_OF_TOLERANCE
    ),
    **dict.fromkeys(("slots", "black_point", "condition", "no_tone", "instrument", "layout"), _BAD_INPUT),
}
_ACTIONS_BY_CAUSE = {
    "paper": (NEW_BOX, FRESH),
    "condition": (FRESH,),
    "colour_managed": (EXAMINE,),
    "shifted": (EXAMINE,),
}
# Each warning's remedy. A person can do nothing about one that has none, so it is said once for a set-up.
WARNINGS = {
    "weak_black": "Check the black ink, the paper's printing side and the ink limits.",
    "black_lost": "Run a nozzle check, and shake or replace the black ink.",
    "white_lost": "Check the exposure and the chemistry, and run a nozzle check.",
    "short_of_white": "Shorten the exposure or raise total_ink, and start from nothing.",
    "underexposed": "An exposure strip finds the time exactly. Change it before the next sheet, or recalibrate.",
    "overexposed": "An exposure strip finds the time exactly. Change it before the next sheet, or recalibrate.",
    "uneven_coat": "Coat more evenly, and see that the lamp lights the whole frame alike.",
    "coatings_vary": "Keep the coating, the humidity and the exposure more alike, or loosen the tolerance.",
    "weak_channel": "If it is the same ink, run a nozzle check.",
    "dead_spare": "Run a nozzle check, or take that channel out of `inks`.",
    "inks_differ": "If the inks or the head have changed, start from nothing, which measures them in full.",
    "light_base_curve": "A partial clog looks the same, so if the curve used to print well, run a nozzle check.",
    "unlike_inks": 'Give each grey its family, "warm" or "cool", to blend them.',
    "tone_moved": "Run a nozzle check, and see whether an ink has settled or been replaced.",
    "tight_tolerance": "Loosen the tolerance, or steady the printer: check nozzles, cartridges and drying time.",
    "look_missed": "These inks get no nearer on this paper. If they used to, run a nozzle check and look at the toner.",
    "setting_unmet": "Change that key, or leave it out.",
    "cliff": "Smooth that ink in the curve that you started from, or relax the `curve` keys that shape it.",
    "banding": "Print a bull's eye to see it. If it shows, run a nozzle check, or start from a smoother curve.",
    "slight_lines": "They do not stop this paper's work.",
    "burnt_out": "Lower the scanner's exposure if it allows that. A recalibration reads every level.",
    "scanner_alone": "A grey scale in the scan does better than a profile, and a spectrophotometer better still.",
    "instrument_changed": "Check again, since the checks before now no longer count.",
    "instrument_suspect": "Have it read the kept proof again, which tells and prints nothing.",
    "paper_suspect": "See that the right paper is loaded.",
    "other_papers": "Correct or check such a paper before you print on it.",
    "proof_withdrawn": "Recalibrate. If the prints keep varying, check nozzles, cartridges and drying time.",
    "other_aims": "Recalibrate to get the new look, or put the curve's aims back.",
    "file_altered": "Move it away to get the original.",
    "colour_cast": "",
}


@dataclass(frozen=True)
class Finding:
    """A code, its facts, and a sentence or two. A code that is neither a verdict's nor a warning's is a note's."""

    code: str
    text: str
    facts: dict[str, Any] = field(default_factory=dict, hash=False)
    more_actions: tuple[Action, ...] = ()

    def __str__(self) -> str:
        return f"{self.text} {WARNINGS.get(self.code, '')}".rstrip()

    @property
    def level(self) -> Literal["verdict", "warning", "note"]:
        return "verdict" if self.code in VERDICTS else "warning" if self.code in WARNINGS else "note"

    @property
    def meaning(self) -> Meaning:
        """Of a verdict. A check whose own sheet is out of tolerance has `drifted`, whatever may be the reason."""
        meaning = VERDICTS[self.code]
        if self.code == "starved" and self.facts.get("has_lines"):
            meaning = replace(meaning, headline=_LINES, title="Dead nozzles leave lines")
        if self.facts.get("out_of_tolerance"):
            return replace(meaning, status="drifted", exit_status=_OUT_OF_TOLERANCE)
        if cause := self.facts.get("cause"):
            return replace(meaning, exit_status=_EXIT_STATUS_BY_CAUSE.get(cause, _DEVICE_TROUBLE))
        return replace(meaning, exit_status=self.facts.get("exit_status", meaning.exit_status))

    @property
    def topic(self) -> str:
        """Its entry in the manual. A run that has stopped is explained by its cause."""
        cause = self.facts.get("cause") if self.code in ("stopped", "resumable", "failed") else None
        return str(cause or self.code)

    @property
    def actions(self) -> tuple[Action, ...]:
        usual = VERDICTS[self.code].actions if self.code in VERDICTS else ()
        by_cause = _ACTIONS_BY_CAUSE.get(self.facts.get("cause", ""), ())
        return tuple(dict.fromkeys((*usual, *by_cause, *self.more_actions)))


def found(code: str, *texts: str, **facts: Any) -> tuple[Finding, ...]:
    """A finding for each of the `texts` that is not empty."""
    return tuple(Finding(code, text, facts) for text in texts if text)


def cancellation(text: str = "It was cancelled.") -> Finding:
    return Finding("cancelled", text, {"cause": "cancelled"})


def finding_of(error: InkdError) -> Finding:
    return Finding("error", str(error), {"exit_status": error.exit_status}, error.actions)


def as_sentence(words: str) -> str:
    return f"{words[:1].upper()}{words[1:].rstrip('.')}."


def in_words(findings: Iterable[Finding]) -> str:
    return " ".join(map(str, findings))

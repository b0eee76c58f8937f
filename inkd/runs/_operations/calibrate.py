"""Calibrating: sheets until one proves a curve."""

import re
from dataclasses import replace

from inkd._actions import CALIBRATE, FRESH, RECALIBRATE
from inkd.errors import InputError
from inkd.runs._operations.definition import Button, Operation, Option

# In place of a version: the configuration's own aims again.
OWN_AIMS = "none"


def parts_of_like(text: str) -> tuple[str, int]:
    """The profile, which may be empty, and the version."""
    if not (found := re.fullmatch(r"(?:(.+):)?\s*[vV]?([0-9]{1,9})", text)):
        raise InputError(f'--like: give a version such as v2, another profile\'s as in baryta:v2, or "{OWN_AIMS}".')
    return found[1] or "", int(found[2])


def _checked_like(text: str) -> str:
    if text.strip().lower() == OWN_AIMS:
        return OWN_AIMS
    name, version = parts_of_like(text.strip())
    return f"{name}:v{version}".removeprefix(":")


_LIKE_HELP = f"print as that version did, such as v2 or baryta:v2, from now on; {OWN_AIMS} ends that"
OPERATION = Operation(
    "calibrate",
    "Calibration",
    procedure="inkd.procedures.calibrate:calibrate",
    options=(
        Option("fresh", "--fresh", "start from nothing, as for new ink or paper"),
        Option("no_print", "--no-print", "only correct the curve from the printer's newest sheets", starts="carry"),
        Option("like", "--like", _LIKE_HELP, str, "VERSION", str, _checked_like),
    ),
    with_options=lambda profile, given: replace(profile, asked_like=given.get("like", "")),
    summary="calibrate a profile, or continue its unfinished run",
    is_everyday=True,
    buttons=(
        Button(CALIBRATE.label, when=lambda now: not now.has_curve),
        Button(RECALIBRATE.label, when=lambda now: now.has_curve),
        Button(
            FRESH.label,
            "For another batch of paper, new inks or a new head.",
            "Calibrate {profile} from nothing? That normally takes two sheets. "
            "Any curve in force stays until the new one is proved.",
            {"fresh": True},
            when=lambda now: now.verdict != "uncalibrated",
        ),
    ),
    makes_a_curve=True,
    starts_from_the_curve=True,
)

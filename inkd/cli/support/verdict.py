"""Saying how a run went."""

import json
import os
import sys
import textwrap
from typing import Any, TextIO

from inkd.durations import format_duration

_HEADLINES = {"released": "Released", "in_tolerance": "In tolerance", "drifted": "Drifted", "failed": "Stopped"}
# A check that does not show the printer as calibrated must not be headed by how its own sheet came out.
_FINDINGS = {
    "starved": "Short of ink",
    "paper": "Another paper?",
    "sudden": "Changed suddenly",
    "instrument": "Another instrument",
}


def print_verdict(summary: dict[str, Any], *, as_json: bool) -> int:
    """Returns the exit status."""
    print_last(json.dumps(summary) if as_json else "\n".join(_lines(summary)), sys.stdout)
    return int(summary["exit_status"])


def print_last(text: str, stream: TextIO) -> None:
    """Whoever has closed the pipe has had all that they wanted, and the exit status must still be true."""
    try:
        print(text, file=stream, flush=True)
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())


def _lines(summary: dict[str, Any]) -> list[str]:
    name, sheets = summary["profile"], f"{summary['sheets']} sheet{'s' * (summary['sheets'] != 1)}"
    if course := summary.get("dry_down"):
        lines = [f"Drying of {name}:", "  Read after   L* still to come"]
        lines += [f"  {format_duration(age):>10}   {to_come:.2f}" for age, to_come in course]
    else:
        finding = summary["status"] != "failed" and _FINDINGS.get(summary.get("drift", {}).get("state"))
        finding = "Accepted, not proved" if summary.get("accepted") else finding
        lines = [
            f"{finding or _HEADLINES[summary['status']]}: {name}, after {sheets} and {summary['patches']} patches."
        ]
    best = "On offer, not released" if summary.get("offer") else "Best so far, not released"
    labelled = {"Curve": "quad", best: "best_quad", "Report": "report"}
    if summary["status"] == "failed" and not course:
        labelled["Still in force"] = "in_force"
    paths = [f"  {label}: {summary[key]}" for label, key in labelled.items() if summary[key]]
    return ["", *lines, *textwrap.wrap(summary["message"], 100, break_on_hyphens=False), *paths]

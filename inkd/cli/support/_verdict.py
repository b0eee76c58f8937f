"""Saying how a run went."""

import json
import os
import sys
import textwrap
from pathlib import Path
from typing import Any, TextIO

from inkd._actions import INSTALL_ICC, Action
from inkd.durations import format_duration
from inkd.runs._results import actions_in

_STANDINGS = {"in_tolerance": "is in tolerance", "drifted": "has drifted", "unknown": "is not known"}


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


def as_command(action: Action) -> str:
    return f"{action.label}: `{action.command}`"


def _topics(summary: dict[str, Any]) -> list[str]:
    """Of the findings that may worry someone."""
    levels = ("warning",) if summary.get("mood") == "good" else ("warning", "verdict")
    worrying = (each for each in summary.get("findings", ()) if each["level"] in levels and "help" in each)
    return list(dict.fromkeys(each["help"].rpartition("#")[2] for each in worrying))


def _lines(summary: dict[str, Any]) -> list[str]:
    message = textwrap.wrap(summary["message"], 100, break_on_hyphens=False)
    advice = [f"  {as_command(action)}" for action in actions_in(summary.get("findings", ()))]
    advice += [f"  What it means: `inkd manual {topic}`" for topic in _topics(summary)]
    if "run" not in summary:
        return [*message, *advice]
    name, sheets = summary["profile"], f"{summary['sheets']} sheet{'s' * (summary['sheets'] != 1)}"
    if course := summary.get("dry_down"):
        lines = [f"Drying of {name}:", "  Read after   L* still to come"]
        lines += [f"  {format_duration(age):>10}   {to_come:.2f}" for age, to_come in course]
    else:
        headline = summary.get("headline", summary["status"])
        lines = [f"{headline}: {name}, after {sheets} and {summary['patches']} patches."]
    best = "On offer, not released" if summary.get("offer") else "Best so far, not released"
    labelled = {"Curve": "quad", best: "best_quad", "Report": "report"}
    if summary["status"] == "failed" and not course:
        labelled["Still in force"] = "in_force"
    paths = [f"  {label}: {summary[key]}" for label, key in labelled.items() if summary[key]]
    if summary["status"] == "released" and summary.get("icc"):
        paths.append(
            f"  ICC profiles, beside the curve: {', '.join(Path(each).name for each in summary['icc'].values())}"
        )
        advice.append(f"  {as_command(INSTALL_ICC.for_profile(name))}")
    others = ", ".join(f"{other} {_STANDINGS[standing]}" for other, standing in summary.get("others", {}).items())
    on_others = textwrap.wrap(others and f"By this sheet, {others}.", 100, break_on_hyphens=False)
    return ["", *lines, *message, *on_others, *paths, *advice]

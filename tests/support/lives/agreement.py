"""Status, exit code, health, report and history never contradict one another. The table here is the manual's."""

import html
import re

from support.lives.oracle import require

_GOOD = {"released": "steady", "accepted": "steady", "carried": "steady", "steady": "steady", "watch": "watch"}
_STOPS = ("offer", "resumable", "stopped")
_FAULTS = ("starved", "paper", "sudden", "unread", "instrument")
_HEALTH_AFTER = _GOOD | dict.fromkeys(_STOPS, "stopped") | {state: state for state in ("drifted", *_FAULTS)}


def _agrees(condition, details):
    require(condition, "contradiction", details)


def codes_of(result):
    return [finding["code"] for finding in result["findings"]]


def judge_result(result):
    """Of a command, or of one run in a history."""
    verdict, status, exit_status = codes_of(result)[0], result["status"], result["exit_status"]
    # On the edge, it is the sheet itself that decides.
    is_good = status != "drifted" if verdict == "watch" else verdict in _GOOD
    _agrees((status in ("released", "in_tolerance")) == is_good == (exit_status == 0), result)
    _agrees((result["mood"] == "good") == (_GOOD.get(verdict) == "steady"), result)
    _agrees(status != "drifted" or exit_status == 1, result)
    _agrees(verdict != "drifted" or status == "drifted", result)
    for finding in result["findings"]:
        _agrees(finding["level"] != "warning" or finding["text"] in result["message"], result)


def judge_command(exit_status, result, history):
    judge_result(result)
    _agrees(exit_status == result["exit_status"], f"exit status {exit_status}: {result}")
    _agrees(not result.get("drift") or result["drift"]["state"] == codes_of(result)[0], result)
    if "run" in result:
        (listed,) = [run for run in history if run["run"] == result["run"]]
        keys = ("exit_status", "sheets", "message", "cause")
        _agrees(all(listed[key] == result[key] for key in keys), f"{result} is listed as {listed}")
        _agrees(listed["status"] == result["status"] or listed["status"] == result["cause"] == "cancelled", listed)


def judge_listed(run, report, printed):
    """`report` is its text, if there is one, and `printed` how many sheets truly came out."""
    judge_result(run)
    _agrees((run["status"] == "cancelled") == (run["cause"] == "cancelled"), run)
    _agrees(run["sheets"] in printed, f"{printed} sheets came out: {run}")
    if report:
        mood, message = re.search(r'<h1 class="(\w+)">.*?<p class="lead">(.*?)</p>', report, re.DOTALL).groups()
        _agrees((mood, html.unescape(message)) == (run["mood"], run["message"]), f"{mood}, {message}: {run}")


def judge_profile(profile, history):
    """Of the service's status, beside the history that the terminal gives."""
    for shown, listed in zip(profile.runs, history, strict=False):
        said = shown.id, shown.status, shown.message, [finding.code for finding in shown.findings]
        _agrees(said == (listed["run"], listed["status"], listed["message"], codes_of(listed)), f"{shown}: {listed}")
    _agrees((profile.mood == "good") == (profile.health == "steady"), f"{profile.health} is {profile.mood}")
    # Then it is another paper's sheet that speaks, or none.
    if profile.health in ("unknown", "uncalibrated") or profile.findings[0].code in ("moved", "moving"):
        return
    # The last word is the last sheet's, if that came after the curve in force.
    run = max((run for run in history if run["status"] != "cancelled"), key=lambda run: run["place"], default=None)
    if run and run["still_speaks"]:
        _agrees(profile.health == _HEALTH_AFTER[codes_of(run)[0]], f"{profile.health} after {run}")
        shown, listed = (_lasting(codes) for codes in ([each.code for each in profile.findings], codes_of(run)))
        _agrees(shown == listed, f"{profile.findings} after {run}")


def _lasting(codes):
    """Without the warnings that later sheets or an edit can bring or clear."""
    return [
        code for code in codes if code not in ("other_aims", "proof_withdrawn", "other_papers", "instrument_suspect")
    ]

import json
from argparse import Namespace
from dataclasses import asdict
from datetime import datetime
from pathlib import Path
from typing import Any

from inkd.config import Config, load_config
from inkd.config._stored_settings import Goals
from inkd.errors import InputError
from inkd.files import write_atomically
from inkd.runs._operations.definition import Situation
from inkd.runs._print_log import PrintLog, format_log
from inkd.runs._results import listed_note, listed_run
from inkd.runs.journal.store import Journal
from inkd.runs.releases.curve_library import report_path
from inkd.service._health import HealthMonitor
from inkd.service._health_now import monitoring


def run(arguments: Namespace) -> int:
    config = load_config(arguments.config)
    if run_id := getattr(arguments, "report", None):
        return _show_report(config, arguments.profile, run_id.upper(), as_json=arguments.json)
    names = [config.policy(arguments.profile).name] if arguments.profile else config.profile_names
    if out := getattr(arguments, "prints", None):
        return _export_prints(config, names, out, as_json=arguments.json)
    with monitoring(config) as (journal, monitor):
        profiles = [_history(config, journal, monitor, name, arguments.lines) for name in names]
    if arguments.json:
        print(json.dumps({"profiles": profiles}))
    else:
        print("\n\n".join("\n".join(_lines(profile)) for profile in profiles))
    return 0


def _show_report(config: Config, name: str | None, run_id: str, *, as_json: bool) -> int:
    from inkd.report._summary import report_of  # Slow to import.

    if not name:
        raise InputError(f"Name the profile that run {run_id} is of: {', '.join(config.profile_names)}.")
    path = str(report_of(config, name, run_id))
    print(json.dumps({"report": path}) if as_json else path)
    return 0


def _export_prints(config: Config, names: list[str], out: Path, *, as_json: bool) -> int:
    if out.suffix.lower() != ".csv":
        raise InputError(f"{out}: the print log is written as CSV. Give a name that ends in .csv.")
    entries = [entry for name in names for entry in PrintLog(config.state_dir, name).entries()]
    write_atomically(out, format_log(entries))
    told = {"prints": len(entries), "file": str(out.absolute())}
    print(json.dumps(told) if as_json else f"Wrote {out}: {len(entries)} print{'s' * (len(entries) != 1)}.")
    return 0


def _history(config: Config, journal: Journal, monitor: HealthMonitor, name: str, most: int) -> dict[str, Any]:
    terms, news = journal.terms(name), monitor.news_of(config.policy(name))
    offers = {term.version: journal.accepted_offer(term.run) for term in terms}
    carried = {version for version, offer in offers.items() if offer and offer.carried}
    accepted = {version for version, offer in offers.items() if offer and offer.needs_accepting}
    awaiting_proof = carried and carried - journal.printers.versions_that_passed(name)
    curves = [
        {"version": t.version, "since": t.since, "released_at": t.released_at, "quad": str(config.state_dir / t.file)}
        | {"accepted": t.version in accepted, "carried": t.version in carried}
        | {"like": Goals(journal.run(t.run).goals).like}
        | {"awaits_proof": t.version in awaiting_proof}
        | {"withdrawn": bool(news.withdrawn) and t.version == terms[0].version}
        for t in terms
    ]
    runs, now = [], Situation(config.policy(name), has_curve=bool(curves))
    for ended in journal.ended_runs(name, most):
        report = report_path(config.state_dir, name, ended.id)
        runs.append(listed_run(ended, now, str(report) if report.exists() else None))
    notes = [asdict(listed_note(note)) for note in reversed(news.notes)][:most]
    prints = [asdict(entry) | {"text": str(entry)} for entry in PrintLog(config.state_dir, name).entries()[:most]]
    return {"profile": name, "curves": curves, "runs": runs, "notes": notes, "prints": prints}


def _lines(profile: dict[str, Any]) -> list[str]:
    lines = [profile["profile"] + ("" if profile["curves"] or profile["runs"] or profile["notes"] else ": nothing yet")]
    for index, curve in enumerate(profile["curves"]):
        how = "released" if curve["since"] == curve["released_at"] else "rolled back to"
        name = f"v{curve['version']}" + " (accepted, not proved)" * curve["accepted"]
        if curve["carried"]:
            name += " (carried over, not proved)" if curve["awaits_proof"] else " (carried over, and proved since)"
        if like := curve["like"]:
            name += f" (like v{like[1]}{f' of {like[0]}' * (like[0] != profile['profile'])})"
        name += " (no longer counts as proved)" * curve["withdrawn"]
        lines.append(f"  {_moment(curve['since'])}  {how} {name}" + f", in force: {curve['quad']}" * (not index))
    if profile["runs"]:
        lines += ["", f"  {'Ended':16}  Run   {'Kind':9}  Sheets   ΔL*   Δb*  Result"]
    for each in profile["runs"]:
        errors = "  ".join("    " if e is None else f"{e:4.2f}" for e in (each["worst_lightness"], each["worst_tone"]))
        cause = f": {each['cause']}" if each["cause"] not in (None, "cancelled") else ""
        grain = [found["facts"]["mid_grey"] for found in each["findings"] if found["code"] == "graininess"]
        result = each["headline"].lower() + cause + "".join(f", graininess {value:.2f}" for value in grain)
        lines.append(
            f"  {_moment(each['ended_at'])}  {each['run']}  {each['kind']:9}  {each['sheets']:6}  {errors}  "
            + result.replace("_", " ")
        )
    if profile["notes"]:
        lines += ["", *(f"  {_moment(note['at'])}  {note['text']}" for note in profile["notes"])]
    if profile["prints"]:
        lines += ["", f"  {'Printed':16}  Print"]
        lines += [f"  {_moment(each['at'])}  {each['id']}  {each['text']}" for each in profile["prints"]]
    return lines


def _moment(seconds: float) -> str:
    return f"{datetime.fromtimestamp(seconds):%Y-%m-%d %H:%M}"

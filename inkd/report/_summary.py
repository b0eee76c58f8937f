"""How a run ended, as plain data for the terminal, `--json` and the API."""

from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

from inkd._actions import HISTORY
from inkd._findings import Finding
from inkd.config import Config
from inkd.errors import InputError
from inkd.files import write_atomically
from inkd.runs._knowledge.earlier import as_it_was
from inkd.runs._knowledge.standing import is_proved
from inkd.runs._operations import OPERATIONS
from inkd.runs._operations.definition import Situation
from inkd.runs._reports import can_be_drawn, clear_old_reports
from inkd.runs._results import result_of_run, result_without_a_run
from inkd.runs.engine import Engine
from inkd.runs.journal.store import Journal, Run
from inkd.runs.recall import configured_profile, recall
from inkd.runs.releases._looks import ICC_KINDS, icc_path
from inkd.runs.releases.curve_library import report_path
from inkd.runs.releases.recovery import whole_journal


def summarize(engine: Engine, run: Run, *, with_report: bool = True) -> dict[str, Any]:
    """Also writes the run's report."""
    outcome, released = run.outcome, engine.journal.in_force(engine.profile.name)
    assert outcome
    files = {"quad": outcome.quad, "best_quad": outcome.best_quad, "in_force": released and released.file}
    summary: dict[str, Any] = {**result_of_run(run, Situation(engine.profile, has_curve=bool(released)))}
    summary |= {key: str(engine.library.state_dir / file) if file else None for key, file in files.items()}
    summary |= {"report": None, "profile": engine.profile.name, "patches": outcome.patches}
    summary |= {"sheet": outcome.sheet} | (asdict(outcome.remarks) if outcome.remarks else {})
    profiles = {kind: icc_path(Path(summary["quad"]), kind) for kind in ICC_KINDS} if outcome.quad else {}
    summary["icc"] = {kind: str(path) for kind, path in profiles.items() if path.exists()}
    verdict = outcome.findings[0]
    summary |= {"offer": verdict.facts.get("tolerance"), "accepted": verdict.code == "accepted"}
    is_withdrawn = any(finding.code == "proof_withdrawn" for finding in outcome.findings)
    summary["proved"] = bool(outcome.quad) and not is_withdrawn and is_proved(engine.journal, engine.profile.name)
    if OPERATIONS[run.kind].reads_wet_sheets:
        summary |= {"safe_wait": outcome.safe_wait, "dry_down": outcome.dry_down}
    elif with_report and outcome.cause != "cancelled":
        summary["report"] = write_report(engine, run)
    if check := engine.journal.assessment(run):
        summary["drift"] = {key: getattr(check, key) for key in ("state", "trend", "noise", "lost_at", "channels")}
    return summary | _of_its_scan(engine.journal, run)


def _of_its_scan(journal: Journal, run: Run) -> dict[str, Any]:
    """Nothing, unless lines were looked for on the run's last sheet."""
    read = [sheet for sheet in journal.sheet_ids(run)[-1:] if journal.has_read(sheet)]
    if not (surface := journal.sheet(read[0]).measured().inspection.surface if read else None):
        return {}
    lines = [{key: value for key, value in asdict(each).items() if "crop" not in key} for each in surface.lines]
    graininess = {str(blackness): grain for blackness, grain in surface.grain}
    return {"banding": surface.channels, "lines": lines, "graininess": graininess or None}


def summary_of(engine: Engine, ending: Run | Finding, *, with_report: bool = True) -> dict[str, Any]:
    if isinstance(ending, Run):
        return summarize(engine, ending, with_report=with_report)
    now = Situation(engine.profile, has_curve=bool(engine.journal.in_force(engine.profile.name)))
    return result_without_a_run(ending, now) | {"profile": engine.profile.name}


def write_report_for_approval(engine: Engine, run_id: str) -> str:
    run = engine.journal.run(run_id)
    return write_report(engine, replace(run, outcome=engine.outcome_if_approved(run)), awaits_approval=True)


def write_report(engine: Engine, run: Run, *, awaits_approval: bool = False) -> str:
    # Slow to import, and the first sheet should not wait for it.
    from inkd.report.page import render_report

    path = engine.library.report_path(run)
    write_atomically(path, render_report(engine.profile, engine.journal, run, engine.history(run), awaits_approval))
    clear_old_reports(path.parent, engine.journal)
    return str(path)


def report_of(config: Config, name: str, run_id: str) -> Path:
    """The file, which is drawn from the journal if it is no longer kept."""
    from inkd.report.page import render_report

    with whole_journal(config.state_dir, [config.policy(name).name]) as journal:
        if not (run := next((each for each in journal.ended_runs(name, -1) if each.id == run_id), None)):
            raise InputError(f"Profile '{name}' has no run {run_id}. Its history lists them.", actions=[HISTORY])
        if (path := report_path(config.state_dir, name, run.id)).exists():
            return path
        if not can_be_drawn(run):
            raise InputError(f"Run {run.id} has no report, and the journal lacks the sheets to draw one from.")
        profile = configured_profile(config, name, run)
        history = recall(journal, profile, run)[0]
        then = as_it_was(journal, profile, name, run, [*history.earlier, *history.sheets])
        write_atomically(path, render_report(then, journal, run, history))
        clear_old_reports(path.parent, journal)
    return path

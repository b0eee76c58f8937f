"""Filling in the report's template."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime
from pathlib import Path
from typing import Any

import numpy as np

from inkd._findings import Finding
from inkd._manual import Entry, entries
from inkd.colour.lab import lab_to_xyz
from inkd.config import Profile
from inkd.curves._polarity import polarity_of
from inkd.curves.quad import BLACKNESS, ROWS, Quad
from inkd.models.twin.model import Twin
from inkd.procedures._darkroom.as_seen import as_seen
from inkd.procedures._grounds import Grounds
from inkd.procedures._start import keeps_to_one_curve
from inkd.procedures.calibrate import best_curve, method_of
from inkd.procedures.design.ink_path import Design
from inkd.procedures.records import History, MeasuredSheet
from inkd.procedures.twin._present import with_flows
from inkd.procedures.twin.fit import twin_of
from inkd.procedures.twin.uncertainty import assure, repeatability
from inkd.procedures.verdicts.aims import as_judged
from inkd.procedures.verdicts.banding import banding_score, cliffs_of
from inkd.procedures.verdicts.tolerance import judge_sheet
from inkd.report import pictures, plots
from inkd.report._craft import craft
from inkd.report.templates import embedded, fill
from inkd.runs._operations import OPERATIONS
from inkd.runs._reports import AWAITS_APPROVAL, DRAWN_ON_DEMAND
from inkd.runs.journal.store import Journal, Run

_RUNS_COMPARED, _GRAIN_ROWS = 200, 12


def render_report(profile: Profile, journal: Journal, run: Run, history: History, awaits_approval: bool = False) -> str:
    assert run.outcome
    profile, released = as_judged(profile, history), journal.in_force(profile.name)
    facts: dict[str, Any] = {
        "profile": profile,
        "run": run,
        "outcome": run.outcome,
        "verdict": run.outcome.findings[0],
        "entries": _entries_for(run.outcome.findings),
        "ended": _moment(run.outcome.ended_at),
        "released": released if run.term in (None, journal.term(profile.name)) else None,
        "mark": DRAWN_ON_DEMAND,
        "awaits_approval": awaits_approval and AWAITS_APPROVAL,
        "check": journal.assessment(run),
        "grain": _grain_until(journal, profile.name, run),
        "simulated": profile.printer.is_simulated,
    }
    return fill("report.html", facts | _illustrations(profile, journal, run, history))


def _entries_for(findings: Sequence[Finding]) -> list[Entry]:
    """From the manual, which a report that is sent elsewhere could not link to."""
    worth_it = (each for each in findings if each.level != "verdict" or each.meaning.mood != "good")
    return list(dict.fromkeys(entries()[each.topic] for each in worth_it if each.topic in entries()))


def _illustrations(profile: Profile, journal: Journal, run: Run, history: History) -> dict[str, Any]:
    assert run.outcome
    facts: dict[str, Any] = {"inks": None, "curve": None, "craft": None}
    # A check is of the released curve, whatever the profile says by now.
    is_check = OPERATIONS[run.kind].judges_the_curve
    method = method_of(profile, history)
    design = history.earlier[-1].plan.design if is_check else method.current_design(profile, history)
    if design:
        facts["inks"] = None if design.is_base else _inks(profile, design)
        flows: dict[str, float] = {}
        if run.outcome.status != "failed" or run.outcome.sheet or run.outcome.offer:
            grounds = Grounds((history.sheets or history.earlier)[-1], run.outcome.offer)
            quad: Quad | None = grounds.quad
            flows = grounds.carried_flows
        else:
            quad = best.quad if not is_check and (best := best_curve(profile, history)) else None
        if quad:
            twin = with_flows(twin_of(profile, history.trusted()), flows)
            facts["curve"] = _curve(profile, twin, design, quad, history.trusted())
            facts["craft"] = None if profile.target.negative else craft(profile, journal, run, twin, design, quad)
    return facts | {"sheets": [_sheet(profile, journal, sheet) for sheet in history.sheets]}


def _grain_until(journal: Journal, profile: str, run: Run) -> list[dict[str, Any]]:
    """If this run has measured it: its graininess, and that of the runs before."""
    assert run.outcome
    until = run.outcome.ended_at
    earlier = [each for each in journal.ended_runs(profile, _RUNS_COMPARED) if each.id != run.id]
    rows = [
        {"run": each.id, "kind": OPERATIONS[each.kind].title, "ended": _moment(each.outcome.ended_at)}
        | {"curve": Path(each.outcome.quad or "").stem, "by_blackness": finding.facts["by_blackness"]}
        for each in (run, *earlier)
        if each.outcome and each.outcome.ended_at <= until
        for finding in each.outcome.findings
        if finding.code == "graininess"
    ]
    return rows[:_GRAIN_ROWS] if rows and rows[0]["run"] == run.id else []


def _moment(seconds: float) -> str:
    return f"{datetime.fromtimestamp(seconds):%d %b %Y, %H:%M}"


def _inks(profile: Profile, design: Design) -> dict[str, Any]:
    rows = [
        {
            "channel": channel,
            "colour": colour,
            "label": profile.inks[channel],
            "ink": design.inks[channel],
            "used": channel in design.used,
        }
        for channel, colour in plots.ink_colours(design).items()
    ]
    return {"plot": embedded(plots.ink_responses(design)), "rows": rows, "sheet": design.separation}


def _curve(profile: Profile, twin: Twin, design: Design, quad: Quad, sheets: list[MeasuredSheet]) -> dict[str, Any]:
    assurance = assure(profile, twin, quad)
    lab, greys_alone = assurance.verdict.lab, twin.lab(design.amounts(BLACKNESS, np.zeros(ROWS)))
    lab, greys_alone = (as_seen(profile.target, sheets, each) for each in (lab, greys_alone))
    in_order = replace(coated := profile.coated(quad), counts=coated.counts[:: polarity_of(profile.target).sign])
    return {
        "plot": embedded(plots.ink_curves(design, in_order)),
        "is_base": design.is_base,
        "assurance": assurance,
        "level_plots": [embedded(plot) for plot in plots.every_level(profile, assurance)],
        "like_plots": list(map(embedded, plots.likeness(profile.like, assurance.verdict.lab))) if profile.like else [],
        "repeatability": repeatability(twin, quad),
        "twin": twin,
        "banding": banding_score(assurance.verdict.lab, profile.target),
        "cliffs": () if profile.blockers else cliffs_of(quad),
        "gradient": embedded(pictures.gradient(lab), "png"),
        "bulls_eye": embedded(pictures.bulls_eye(lab), "png"),
        "greys_alone": embedded(pictures.bulls_eye(greys_alone), "png"),
        "toned": design.toner is not None,
        "paper": lab[0],
        "black": lab[-1],
        "tone_plot": embedded(plots.tone_of_a_process(lab)) if profile.target.negative else None,
        "dmax": -np.log10(max(lab_to_xyz(lab[-1])[1], 1e-4)),
        "most_ink": profile.coated(quad).amounts.sum(axis=1).max(),
    }


def _sheet(profile: Profile, journal: Journal, sheet: MeasuredSheet) -> dict[str, Any]:
    record, kind = journal.sheet(sheet.id), sheet.plan.kind
    earlier = [reading.inspection.fault for reading in record.readings[:-1] if reading.inspection]
    notes = [f"{fault.finding}; it was read again" for fault in earlier if fault] + list(sheet.inspection.notes)
    readable = sheet.has_readings and not (sheet.fault and sheet.fault.is_in_the_reading)
    charted = (
        readable and kind not in ("separation", "probe", "blocking test") and not (sheet.fault and kind == "survey")
    )
    # Several toners at once make a survey a tangle.
    charted &= not (kind == "survey" and keeps_to_one_curve(sheet))
    charted &= profile.target.kind != "as-is" or bool(profile.target.points)
    return {
        "id": sheet.id,
        "kind": kind,
        "patches": len(sheet.rows),
        "read": _moment(record.readings[-1].read_at),
        "noise": sheet.steps.noise[0] if readable else None,
        "notes": notes,
        "fault": sheet.fault,
        "surface": sheet.inspection.surface,
        "verdict": judge_sheet(profile, sheet) if kind in ("proof", "check") and not sheet.fault else None,
        "plots": [embedded(plot) for plot in plots.wedge_errors(profile, sheet)] if charted else [],
    }

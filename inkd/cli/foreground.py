"""Running a profile to its end in this process, and saying how it went."""

import json
import textwrap

from inkd.config import Config
from inkd.files import write_atomically
from inkd.runs.engine import open_engine
from inkd.runs.journal import RunKind

_HEADLINES = {
    "released": "Released",
    "in_tolerance": "In tolerance",
    "drifted": "Drifted",
    "failed": "Stopped",
}


def run_profile(config: Config, name: str, kind: RunKind, *, as_json: bool, fresh: bool = False) -> int:
    profile = config.profile(name)
    with open_engine(config.state_dir, profile) as engine:
        run = engine.run(kind, fresh=fresh)
        outcome, released = run.outcome, engine.journal.in_force(name)
        assert outcome

        # Slow to import, and the first sheet should not wait for it.
        from inkd.report.page import render_report

        report = engine.library.report_path(run)
        write_atomically(report, render_report(profile, engine.journal, run, engine.history(run)))
        files = {"quad": outcome.quad, "best_quad": outcome.best_quad, "in_force": released and released.file}
        paths = {key: str(config.state_dir / file) if file else None for key, file in files.items()}

        if as_json:
            facts = ("status", "message", "cause", "sheets", "patches", "worst_lightness", "worst_tone")
            result = {fact: getattr(outcome, fact) for fact in facts} | paths
            text = json.dumps(result | {"report": str(report), "profile": name, "run": run.id})
        else:
            sheets = f"{outcome.sheets} sheet{'s' * (outcome.sheets != 1)}"
            lines = [
                "",
                f"{_HEADLINES[outcome.status]}: {name}, after {sheets} and {outcome.patches} patches.",
            ]
            lines += textwrap.wrap(outcome.message, 100, break_on_hyphens=False)
            labelled = {
                "Curve": paths["quad"],
                "Best so far, not released": paths["best_quad"],
                "Report": report,
            }
            if outcome.status == "failed":
                labelled["Still in force"] = paths["in_force"]
            text = "\n".join(lines + [f"  {label}: {path}" for label, path in labelled.items() if path])
        print(text, flush=True)
        # Last of all: if the process dies sooner, the same command repeats the verdict instead of printing anew.
        engine.journal.mark_announced(run)
    return outcome.exit_status

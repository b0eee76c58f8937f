"""The end of set-up: the first test's result, a bug report, and a launcher."""

from typing import Any

from inkd.procedures._first_test import links_of
from inkd.runs._results import shown
from inkd.runs.bug_report import write_bug_report
from inkd.runs.recall import _last_measured, configured_profile
from inkd.runs.releases.recovery import whole_journal
from inkd.service._bug_reports import service_log
from inkd.service._launcher import add_launcher
from inkd.service.benches.orders import _BUG_REPORT
from inkd.service.benches.tasks._context import Context, Request
from inkd.service.benches.tasks.versions import OfProfile


def first_test(wishes: OfProfile, context: Context) -> dict[str, Any]:
    name = context.config.policy(wishes.profile).name
    with whole_journal(context.config.state_dir, [name]) as journal:
        run = journal.latest_run(name, "trial")
        if not (run and (outcome := run.outcome)):
            return {"links": links_of(), "message": "", "has_passed": False, "findings": []}
        sheet = _last_measured(journal, run)
    return {
        "links": links_of(configured_profile(context.config, name, run), sheet),
        "message": outcome.message,
        "has_passed": not outcome.exit_status,
        "findings": shown(outcome.findings, None),
    }


def bug_report(wishes: Request, context: Context) -> dict[str, int]:
    (archive := context.folder / _BUG_REPORT).unlink(missing_ok=True)
    return write_bug_report(context.config_path, archive, None, service_log)


def launcher(wishes: Request, context: Context) -> dict[str, str]:
    return {"message": add_launcher(context.config_path)}

"""Running a profile to its end: by the service if one is running, and otherwise in this process."""

from dataclasses import replace
from typing import Literal

from inkd.cli.support.handover import hand_over
from inkd.cli.support.verdict import print_verdict
from inkd.config import Config
from inkd.report.summary import summarize, write_report_for_approval
from inkd.runs.engine import open_engine
from inkd.runs.journal.approvals import AwaitsApprovalError


def run_profile(
    config: Config,
    name: str,
    kind: Literal["calibrate", "check", "dry-test", "accept"],
    *,
    as_json: bool,
    fresh: bool = False,
    ages: tuple[float, ...] = (),
) -> int:
    if summary := hand_over(config, name, {"kind": kind, "fresh": fresh, "ages": ages}):
        return print_verdict(summary, as_json=as_json)
    profile = config.profile(name)
    with open_engine(config.state_dir, replace(profile, dry_test_ages=ages or profile.dry_test_ages)) as engine:
        try:
            run = engine.accept() if kind == "accept" else engine.run(kind, fresh=fresh)
        except AwaitsApprovalError as held:
            report = write_report_for_approval(engine, held.run)
            raise AwaitsApprovalError(name, held.request, held.run, report) from None
        status = print_verdict(summarize(engine, run), as_json=as_json)
        # Last of all: if the process dies sooner, the same command repeats the verdict instead of printing anew.
        engine.journal.mark_announced(run)
    return status

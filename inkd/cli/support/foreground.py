"""Running an operation to its end: by the service if one is running, and otherwise in this process."""

from typing import Any

from inkd.cli.support._verdict import print_verdict
from inkd.cli.support.handover import hand_over
from inkd.config import Config
from inkd.report._summary import summary_of, write_report_for_approval
from inkd.runs._knowledge.notes import require_a_known_printer
from inkd.runs._operations import OPERATIONS
from inkd.runs.engine import open_engine
from inkd.runs.journal.approvals import AwaitsApprovalError
from inkd.runs.journal.store import Run
from inkd.runs.supervision import Wait
from inkd.service._health_now import monitor_of
from inkd.service._others import with_others


def run_profile(
    config: Config,
    name: str,
    kind: str,
    *,
    as_json: bool,
    fresh: bool = False,
    ages: tuple[float, ...] = (),
    **more_options: Any,
) -> int:
    operation, options = OPERATIONS[kind], {"fresh": fresh, "ages": ages} | more_options
    if summary := hand_over(config, name, {"kind": kind} | options):
        return print_verdict(summary, as_json=as_json)
    if not fresh:
        require_a_known_printer(config, name)
    with open_engine(config.state_dir, operation.with_options(config.profile(name), options)) as engine:
        try:
            ending = operation.act(engine, options) if operation.act else engine.run(kind, fresh=fresh)
        except AwaitsApprovalError as held:
            report = write_report_for_approval(engine, held.run)
            raise AwaitsApprovalError(name, held.request, held.run, report) from None
        assert not isinstance(ending, Wait)
        summary = with_others(config, engine.journal, monitor_of(config, engine.journal), summary_of(engine, ending))
        status = print_verdict(summary, as_json=as_json)
        # Last of all: if the process dies sooner, the same command repeats the verdict instead of printing anew.
        if isinstance(ending, Run):
            engine.journal.mark_announced(ending)
        operation.when_told(engine.journal, name)
    return status

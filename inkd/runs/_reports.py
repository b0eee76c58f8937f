"""Which reports are kept as files. The others are drawn from the journal when somebody asks for them."""

from contextlib import suppress
from pathlib import Path

from inkd.runs._operations import OPERATIONS
from inkd.runs.journal.store import Journal, Run

# In the head of each report. One without it was kept by a version that promised to keep them all.
DRAWN_ON_DEMAND = '<meta name="inkd-report" content="can be drawn again">'
AWAITS_APPROVAL = "A new curve awaits your approval"
_REPORTS_KEPT, _HEAD_BYTES = 10, 400


def can_be_drawn(run: Run) -> bool:
    operation, outcome = OPERATIONS[run.kind], run.outcome
    if not outcome or outcome.cause == "cancelled" or run.predates_restore:
        return False
    return operation.speaks_for_the_curve or (operation.shows_health and outcome.sheets > 0)


def clear_old_reports(folder: Path, journal: Journal) -> None:
    with suppress(OSError):
        for path in sorted(folder.glob("*.html"), key=lambda each: each.stat().st_mtime)[:-_REPORTS_KEPT]:
            with path.open("rb") as file:
                is_marked = DRAWN_ON_DEMAND.encode() in file.read(_HEAD_BYTES)
            if is_marked and journal.has_run(path.stem) and can_be_drawn(journal.run(path.stem)):
                path.unlink()


def clear_request_for_approval(path: Path) -> None:
    """A backup may bring back the report that asked for it, of a curve that has been released since."""
    with suppress(OSError):
        if f">{AWAITS_APPROVAL}</h1>".encode() in path.read_bytes():
            path.unlink()

"""Several checks on one sheet of paper, each on its next free part."""

from dataclasses import replace

from inkd.durations import DAY
from inkd.runs.journal.store import Journal, SheetRecord
from inkd.sheets.sheet import Sheet

# Paper that lies about loses its brightener, which a check would take for drift. An estimate.
_OLDEST_PAPER = 120 * DAY


def on_shared_paper(journal: Journal, profile: str, sheet: Sheet, now: float) -> Sheet:
    """`sheet` beside the profile's last check, if there is room and nothing was amiss with that paper."""
    if not (last := journal.last_check_sheet(profile)):
        return sheet
    first = before = journal.sheet(last)
    while first.sheet.follows:
        first = journal.sheet(first.sheet.follows)
    if not _is_sound(journal, before) or now - (first.printed_at or 0.0) > _OLDEST_PAPER:
        return sheet
    if first.sheet.layout != sheet.layout or first.sheet.stock.finish != sheet.stock.finish:
        return sheet
    if not (layout := before.sheet.layout.beside(len(before.sheet.rows), len(sheet.rows))):
        return sheet
    return replace(sheet, stock=replace(sheet.stock, layout=layout), follows=last)


def _is_sound(journal: Journal, record: SheetRecord) -> bool:
    """A sheet that could not be read may have been fed askew, and one from before a restore printed on since."""
    run = journal.run(record.run)
    check = journal.assessment(run)
    return check is not None and check.state not in ("paper", "unread", "sudden") and not run.predates_restore


def request_for_paper(sheet: Sheet) -> str:
    return (
        f"feed the sheet with check {sheet.follows} again, the same way round, or a blank one if it is lost; "
        f"check {sheet.id} goes on it as strips {sheet.strip_range}"
    )

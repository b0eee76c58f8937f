"""A person's word that a sheet has come out of the printer."""

from inkd.runs.journal.store import Journal


def confirm_printing(journal: Journal, sheet: str, now: float) -> None:
    """Its drying starts again from `now`. The date comes first, so that a kill cannot lose it with the request."""
    record = journal.sheet(sheet)
    assert record.printed_at is not None and record.dry_at is not None
    journal.mark_printed(sheet, now, now + record.dry_at - record.printed_at)
    journal.hand_printing.mark_answered(sheet)

"""A profile as it was for an earlier run."""

from dataclasses import replace

from inkd.config import Profile
from inkd.config._stored_settings import Setup
from inkd.procedures.records import MeasuredSheet
from inkd.runs.journal.store import Journal, Run


def as_it_was(journal: Journal, like: Profile, name: str, run: Run, sheets: list[MeasuredSheet]) -> Profile:
    """That run's profile, as far as a twin and a verdict need it. The configuration may no longer have it."""
    keys, stock = Setup(run.setup).keys, journal.sheet(sheets[-1].id).sheet.stock
    wedges = (sheet.plan.quad for sheet in sheets if sheet.plan.is_base_wedge)
    return replace(
        like.with_goals(run.goals),
        name=name,
        channels=stock.channels,
        inks=stock.inks,
        finish=stock.finish,
        total_ink=keys["total_ink"],
        greys=tuple(keys["inks"]),
        base_curve=next(wedges, None) if "base_curve" in keys else None,
    )

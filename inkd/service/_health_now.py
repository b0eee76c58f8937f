"""Health as the service would give it, for commands and benches, which have none of their own."""

from collections.abc import Iterator
from contextlib import contextmanager

from inkd.clock import SystemClock
from inkd.config import Config
from inkd.runs._print_log import PaperHealth
from inkd.runs.journal.store import Journal
from inkd.runs.releases.recovery import whole_journal
from inkd.service._health import HealthMonitor


@contextmanager
def monitoring(config: Config) -> Iterator[tuple[Journal, HealthMonitor]]:
    with whole_journal(config.state_dir, config.profile_names) as journal:
        yield journal, monitor_of(config, journal)


def monitor_of(config: Config, journal: Journal) -> HealthMonitor:
    return HealthMonitor(config, journal, SystemClock(), lambda *_: None, shares_clock=False)


def health_of(config: Config, name: str) -> PaperHealth:
    """With the reasons why a print through the profile's curve may not be what was proved."""
    with monitoring(config) as (_, monitor):
        found, state = monitor.diagnose(config.policy(name)), monitor.state_of(name)
    if found.health in ("steady", "watch"):
        unproved = [
            f"Curve v{t.version} is carried over, not proved."
            for t in state.terms[:1]
            if t.version in state.awaiting_proof
        ]
        return PaperHealth(found.health, (*unproved, *filter(None, [found.concern])))
    headline = "" if found.health == "unknown" else f"{found.findings[0].meaning.headline}. "
    return PaperHealth(found.health, (headline + found.message,))


def unseen_changes(config: Config, name: str) -> list[str]:
    """What has happened to the printer or the paper that no twin can allow for."""
    with monitoring(config) as (_, monitor):
        found = monitor.diagnose(config.policy(name))
    is_changed = found.objection and found.objection.ground in ("printer", "paper")
    if is_changed or found.health in ("starved", "paper", "sudden"):
        return [f"the print may not be as predicted. {found.message}"]
    return []

"""The status, for Prometheus."""

from collections.abc import Callable, Iterator

from prometheus_client.core import GaugeMetricFamily
from prometheus_client.registry import Collector

from inkd._findings import VERDICTS
from inkd.service.status import Status

_HEALTHS = tuple(dict.fromkeys(meaning.health for meaning in VERDICTS.values() if meaning.health))
_GAUGES = {
    "info": ("Always 1", "version"),
    "storage_ok": ("Whether the state folder can be written", ""),
    "automatic_sheets_today": ("Sheets counted against daily_sheets", ""),
    "needs": ("Requests waiting for a person", "profile"),
    "profile_health": ("1 for the state that the profile is in", "profile health"),
    "job_step": ("1 for the step that a job is at", "profile kind step"),
    "curve_version": ("Version of the curve in force", "profile"),
    "tolerance": ("In L* or b*", "profile quantity"),
    "check_error": ("Worst error on the last check's sheet", "profile quantity"),
    "trend_error": ("Worst error with the noise averaged out", "profile quantity"),
    "last_check_timestamp_seconds": ("When the last check was printed", "profile"),
    "evidence_timestamp_seconds": ("When the sheet behind the health was printed", "profile"),
    "evidence_lapses_timestamp_seconds": ("When the health becomes unknown, unless a check comes first", "profile"),
    "dmax": ("Density of black on that sheet", "profile"),
    "next_check_timestamp_seconds": ("When the next check is due", "profile"),
    "tolerance_lost_timestamp_seconds": ("When the trend leaves the tolerance", "profile"),
    "ink_ratio": ("Share of the cartridge that is left", "printer channel"),
}


class StatusCollector(Collector):
    def __init__(self, status: Callable[[], Status]) -> None:
        self._status = status

    def collect(self) -> Iterator[GaugeMetricFamily]:
        gauges = {
            name: GaugeMetricFamily(f"inkd_{name}", meaning, labels=labels.split())
            for name, (meaning, labels) in _GAUGES.items()
        }
        for name, value, *labels in _samples(self._status()):
            if value is not None:
                gauges[name].add_metric(labels, value)
        yield from gauges.values()


def _samples(status: Status) -> Iterator[tuple[str, float | None, *tuple[str, ...]]]:
    yield "info", 1, status.version
    yield "storage_ok", status.problem is None
    yield "automatic_sheets_today", status.sheets_today
    for profile in status.profiles:
        name, check = profile.name, profile.checks[-1] if profile.checks else None
        yield "needs", sum(need.profile == name for need in status.needs), name
        yield from (("profile_health", profile.health == health, name, health) for health in _HEALTHS)
        yield from (("job_step", 1, name, job.kind, job.step) for job in profile.jobs[:1])
        yield "curve_version", profile.curves[0].version if profile.curves else None, name
        yield "last_check_timestamp_seconds", check.at if check else None, name
        yield "next_check_timestamp_seconds", profile.next_check, name
        if evidence := profile.evidence:
            yield "evidence_timestamp_seconds", evidence.printed_at, name
            yield "evidence_lapses_timestamp_seconds", evidence.until, name
            yield "dmax", evidence.remarks.dmax if evidence.remarks else None, name
        yield "tolerance_lost_timestamp_seconds", profile.lost_at, name
        is_current = check and evidence and evidence.sheet.startswith(f"{check.run}-") and profile.health != "unknown"
        for axis, quantity in enumerate(("lightness", "tone")):
            yield "tolerance", getattr(profile.tolerance, quantity), name, quantity
            if check and is_current:
                yield "check_error", check.measured[axis] if check.measured else None, name, quantity
                yield "trend_error", check.trend[axis] if check.trend else None, name, quantity
    for printer in status.printers:
        for channel, level in printer.ink.items():
            yield "ink_ratio", None if level is None else level / 100, printer.name, channel

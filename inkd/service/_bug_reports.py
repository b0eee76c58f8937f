"""Bug reports, with the service's log. A first test leaves one however it ends."""

from collections.abc import Iterator
from contextlib import closing, suppress
from datetime import datetime
from pathlib import Path

from inkd.config import Config
from inkd.errors import EXPECTED_ERRORS
from inkd.runs._operations import OPERATIONS
from inkd.runs.bug_report import write_bug_report
from inkd.service.store import Event, Store

_LOG_LINES = 500


def first_test_report(config: Config) -> Path:
    return config.state_dir / "first-test.zip"


def leave_first_test_report(config: Config, profile: str, ending: str) -> Path | None:
    """None if it cannot be written, which must not hide how the test ended."""

    def more(config: Config) -> Iterator[tuple[str, bytes]]:
        yield "first-test.txt", f"{ending}\n".encode()
        yield from service_log(config)

    with suppress(*EXPECTED_ERRORS):
        (path := first_test_report(config)).unlink(missing_ok=True)
        path.parent.mkdir(parents=True, exist_ok=True)
        write_bug_report(config.path, path, profile, more)
        return path
    return None


def service_log(config: Config) -> Iterator[tuple[str, bytes]]:
    if (config.state_dir / "service.sqlite").exists():
        with closing(Store(config.state_dir)) as store:
            events = [event for event in store.events(None, _LOG_LINES) if not _is_personal(event, store)]
        lines = (f"{datetime.fromtimestamp(e.at):%Y-%m-%d %H:%M:%S} {e.profile or ''}  {e.text}\n" for e in events)
        yield "service.log", "".join(lines).encode()


def _is_personal(event: Event, store: Store) -> bool:
    """A person's notes, and whatever is said of their pictures."""
    if event.job is None:
        return event.text.startswith("noted:")
    job = store.job(event.job)
    return not job or job.kind not in OPERATIONS or OPERATIONS[job.kind].goes_first

from argparse import Namespace
from collections.abc import Iterator
from contextlib import closing
from datetime import datetime
from pathlib import Path

from inkd.config import Config
from inkd.runs.bug_report import write_bug_report
from inkd.service.store import Store

_LOG_LINES = 500


def run(arguments: Namespace) -> int:
    path = arguments.out or Path()
    if path.is_dir():
        path /= f"inkd-bug-report-{datetime.now():%Y%m%d-%H%M%S}.zip"
    sizes = write_bug_report(arguments.config, path, arguments.profile, _service_log)
    print(f"Wrote {path}, with:")
    for name, size in sizes.items():
        print(f"  {-(-size // 1000):5} kB  {name}")
    print("Nothing was sent. Tokens and notification URLs are left out; names, paths and serial numbers are not.")
    return 0


def _service_log(config: Config) -> Iterator[tuple[str, bytes]]:
    if (config.state_dir / "service.sqlite").exists():
        with closing(Store(config.state_dir)) as store:
            events = store.events(None, _LOG_LINES)
        lines = (f"{datetime.fromtimestamp(e.at):%Y-%m-%d %H:%M:%S} {e.profile or ''}  {e.text}\n" for e in events)
        yield "service.log", "".join(lines).encode()

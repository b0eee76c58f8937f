from argparse import Namespace
from datetime import datetime
from pathlib import Path

from inkd.runs.bug_report import write_bug_report
from inkd.service._bug_reports import service_log


def run(arguments: Namespace) -> int:
    path = arguments.out or Path()
    if path.is_dir():
        path /= f"inkd-bug-report-{datetime.now():%Y%m%d-%H%M%S}.zip"
    sizes = write_bug_report(arguments.config, path, arguments.profile, service_log)
    print(f"Wrote {path}, with:")
    for name, size in sizes.items():
        print(f"  {-(-size // 1000):5} kB  {name}")
    print("Nothing was sent. Secrets, your own names, folders and notes, addresses and serial numbers are left out.")
    return 0

"""All that can be checked of a profile without printing."""

from collections.abc import Iterator
from contextlib import nullcontext, suppress

from inkd.config import Config
from inkd.devices import Examines, Finding
from inkd.errors import DeviceError, InkdError
from inkd.files import can_write_in, write_atomically
from inkd.runs._scanner_alone import NeedsATeacher
from inkd.runs.locks import BusyError, holding
from inkd.runs.releases.on_disk import profile_folder


def findings_of(config: Config, name: str) -> Iterator[Finding]:
    """Those that need a fix are kept for a bug report."""
    faults = []
    for finding in _findings_of(config, name):
        faults += [f"{finding.text}: {finding.fix}\n"] if finding.fix else []
        yield finding
    kept = profile_folder(config.state_dir, name) / "set-up.txt"
    with suppress(OSError):
        kept.unlink(missing_ok=True)
        if faults:
            write_atomically(kept, "".join(faults))


def _findings_of(config: Config, name: str) -> Iterator[Finding]:
    if can_write_in(config.state_dir):
        yield Finding(f"state folder {config.state_dir} can be written")
    else:
        yield Finding(f"state folder {config.state_dir} cannot be written", "Correct its permissions, or state_dir.")
    try:
        profile = config.profile(name)
    except DeviceError as error:
        yield _as_finding(error)
        return
    for device in (profile.printer, *config.policy(name).instruments):
        try:
            # Talking to an instrument in mid-reading would spoil the reading.
            is_shared = device is not profile.printer and (config.state_dir / "locks").is_dir()
            with holding(config.state_dir, "instrument", device.name) if is_shared else nullcontext():
                if isinstance(opened := device.open(), NeedsATeacher) and device.name == profile.instrument.name:
                    yield opened._examine_teacher()[0]
                if isinstance(opened, Examines):
                    yield from opened.examine(profile.stock)
        except BusyError:
            yield Finding(f"instrument {device.name} is in use, so it was left alone", advice=True)
        except InkdError as error:
            yield _as_finding(error)


def _as_finding(error: InkdError) -> Finding:
    """Every error of inkd's gives the problem first, and then the remedy."""
    problem, _, remedy = str(error).partition(". ")
    return Finding(problem, remedy or "Mend that, then check again.")

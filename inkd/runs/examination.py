"""All that can be checked of a profile without printing."""

from collections.abc import Iterator
from contextlib import nullcontext

from inkd.config import Config
from inkd.devices import Examines, Finding
from inkd.errors import DeviceError, InkdError
from inkd.files import can_write_in
from inkd.runs._scanner_alone import NeedsATeacher
from inkd.runs.locks import BusyError, holding


def findings_of(config: Config, name: str) -> Iterator[Finding]:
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

"""Printing outside a run: a picture through the curve in force, or a folder of plates."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np

from inkd._findings import Finding
from inkd.clock import SystemClock
from inkd.config import Profile
from inkd.devices import KeepsTime, Operator, PrintsPlates, driver_names, load_driver
from inkd.errors import InputError, suggest
from inkd.runs._photographs import CurveInForce, Photograph, new_print_id, picture_printer
from inkd.runs._print_log import PaperHealth, PrintLog, PrintRequest
from inkd.runs.locks import in_turn
from inkd.runs.releases.curve_library import CurveLibrary
from inkd.runs.releases.recovery import whole_journal
from inkd.separation.folder import read_plates
from inkd.sheets.picture import WHITE, Picture, Plates, bulls_eye, place, within_the_margins

_BULLS_EYE_PIXELS = 2160
# As a share of a channel: more than a plate's rounding can add.
_ROUNDING = 0.001


@dataclass(frozen=True)
class PrintJob:
    """Checked and laid out. `route` says in words what it is printed through."""

    library: CurveLibrary
    route: str
    _print: Callable[[Operator], None]
    findings: tuple[Finding, ...] = ()

    def send(self, operator: Operator) -> None:
        """Wait for the printer to be free, and print."""
        profile = self.library.profile
        with in_turn(self.library.state_dir, "printer", profile.printer.name, operator.note):
            with self.library.open_journal() as journal:
                journal.set_loaded(f"printer {profile.printer.name}", profile.name)
                journal.uses.add(profile.printer.name, SystemClock().now())
            self._print(operator)


def picture_job(
    state_dir: Path,
    profile: Profile,
    photograph: Path | None,
    ppi: float | None,
    *,
    invert: bool = False,
    mirror: bool = False,
) -> PrintJob:
    """With no photograph, the bull's eye."""
    if photograph:
        return photograph_job(state_dir, profile, photograph, PrintRequest(ppi=ppi, invert=invert, mirror=mirror))
    printer, library = picture_printer(profile), CurveLibrary(state_dir, profile)
    with whole_journal(state_dir, [profile.name]) as journal:
        released = library.usable_release(journal)
        quad = library.quad_of(journal, released)
    grey = bulls_eye(_BULLS_EYE_PIXELS)
    picture = Picture(_job_name(), quad, place(np.invert(grey) if invert else grey, profile.stock, ppi), profile.stock)
    route = f"through version {released.version} of {profile.name}"
    return PrintJob(library, route, partial(printer.print_picture, picture))


def photograph_job(
    state_dir: Path, profile: Profile, path: Path, request: PrintRequest, paper: PaperHealth | None = None
) -> PrintJob:
    """It is entered in the print log as it is sent."""
    printer, library = picture_printer(profile), CurveLibrary(state_dir, profile)
    with whole_journal(state_dir, [profile.name]) as journal:
        in_force = CurveInForce.of(library, journal)
    photograph = Photograph.of(in_force, path, request, paper or PaperHealth())
    matched = ", matched to the screen" * (photograph.entry.request.match == "screen")
    route = f"through version {in_force.curve.version} of {profile.name}{matched}, as print {photograph.entry.id}"
    clock = printer.clock if isinstance(printer, KeepsTime) else SystemClock()
    send = partial(photograph.print_copies, printer, PrintLog(state_dir, profile.name), clock.now)
    return PrintJob(library, route, send, photograph.findings)


def gloss_job(state_dir: Path, profile: Profile) -> PrintJob:
    """The second pass, over all of the page that a picture can cover."""
    if not (profile.gloss and profile.gloss.is_second_pass):
        raise InputError(f"Profile '{profile.name}' has no second pass. To give it one, write gloss = \"second-pass\".")
    quad = profile.gloss.curve_of_its_own(profile.channels)
    picture = Picture(_job_name(), quad, within_the_margins(profile.stock), profile.stock)
    route = f"to channel {profile.gloss.channel} of {profile.printer.name}"
    return PrintJob(CurveLibrary(state_dir, profile), route, partial(picture_printer(profile).print_picture, picture))


def plates_job(state_dir: Path, profile: Profile, folder: Path, channels: Sequence[str], ppi: float | None) -> PrintJob:
    """`channels` says where each plate's ink is loaded, and may be empty if they were made for this profile."""
    if not isinstance(printer := profile.printer.open(), PrintsPlates):
        able = [name for name in driver_names("printers") if isinstance(load_driver("printers", name), PrintsPlates)]
        raise InputError(
            f"The {profile.printer.driver} driver of profile '{profile.name}' cannot print separations. "
            f"Use {' or '.join(able)}."
        )
    contents, plates = read_plates(folder)
    channels = channels or [plate.channel * (contents.paper == profile.name) for plate in contents.plates]
    if not all(channels) or len(set(channels)) != len(plates) or len(channels) != len(plates):
        inks = ", ".join(plate.ink for plate in contents.plates)
        raise InputError(
            f"{folder}: say where its inks are loaded. Give --channels, with a different one for each of {inks}."
        )
    for channel, plate in zip(channels, plates, strict=True):
        if channel not in profile.inks:
            raise InputError(
                f"Profile '{profile.name}' has no ink in channel {channel}. {suggest(channel, profile.inks)}"
            )
        if (most := 1 - plate.min() / WHITE) > profile.most_of(channel) + _ROUNDING:
            raise _too_much(folder, f"{most:.0%} of {channel}", profile.most_of(channel))
    if (most := len(plates) - np.sum(plates, axis=0, dtype=np.uint32).min() / WHITE) > profile.total_ink + _ROUNDING:
        raise _too_much(folder, f"{most:.0%} of ink", profile.total_ink)
    pages = [place(plate, profile.stock, ppi, sharp=False) for plate in plates]
    job = Plates(_job_name(), dict(zip(channels, pages, strict=True)), profile.stock)
    route = f"to channels {', '.join(channels)} of {profile.printer.name}"
    return PrintJob(CurveLibrary(state_dir, profile), route, partial(printer.print_plates, job))


def _job_name() -> str:
    return f"print-{new_print_id()}"


def _too_much(folder: Path, what: str, limit: float) -> InputError:
    return InputError(
        f"{folder}: lays down up to {what}, past the profile's limit of {limit:.0%}. "
        f"Separate it again with --profile, or with --ink-limit {100 * limit:.0f}."
    )

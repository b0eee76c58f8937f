"""A photograph on its way to the printer: converted, laid out, and entered in the log copy by copy."""

import hashlib
import secrets
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from inkd._actions import calibrating_like
from inkd._findings import Finding
from inkd.colour.lab import L_STAR
from inkd.config import Profile
from inkd.curves._look import Look
from inkd.curves.quad import BLACKNESS, Quad
from inkd.devices import Operator, PrintsPictures
from inkd.errors import InputError
from inkd.formats._greys import Greys, as_on_the_screen, as_they_are, name_of
from inkd.formats._rasters import Raster, read_raster
from inkd.formats.pictures import MEGAPIXELS
from inkd.procedures.verdicts._likeness import distance_from
from inkd.runs._print_log import PaperHealth, PrintEntry, PrintLog, PrintRequest
from inkd.runs.journal.store import Journal, ReleasedCurve
from inkd.runs.releases._looks import look_of, profile_to_convert_with
from inkd.runs.releases.curve_library import CurveLibrary
from inkd.runs.releases.on_disk import Shelf
from inkd.sheets._fitting import fitted, on_page
from inkd.sheets.layout import PAGES
from inkd.sheets.picture import WHITE, Picture, place

# Whether a picture's profile matters is judged on so many pixels to a side, and by all but the last in a hundred.
_PIXELS_SAMPLED, _PERCENTILE = 200, 99
# In L* and in ΔE: what begins to show with two prints side by side.
_VISIBLE = 1.0


@dataclass(frozen=True, eq=False)
class CurveInForce:
    """The curve in force, and what it printed. That is not known if its sheets are lost."""

    profile: Profile
    curve: ReleasedCurve
    quad: Quad
    look: Look | None

    @classmethod
    def of(cls, library: CurveLibrary, journal: Journal) -> "CurveInForce":
        curve, look = library.usable_release(journal), None
        with suppress(InputError):
            look = look_of(Shelf(library.state_dir, library.profile.name), journal, library.profile, curve)
        return cls(library.profile, curve, library.quad_of(journal, curve), look)

    def settled(self, request: PrintRequest) -> PrintRequest:
        own_page = next(name for name, size in PAGES.items() if size == self.profile.layout.page)
        return replace(request, page=request.page or own_page, match=request.match or self.profile.match)

    def greys_of(self, raster: Raster, request: PrintRequest, path: Path) -> Greys:
        """As they go to the curve. It is always the positive that is matched."""
        is_negative = self.profile.target.negative
        if request.match != "screen":
            greys = np.invert(as_they_are(raster)) if request.invert else as_they_are(raster)
        elif is_negative != request.invert:
            remedy = "Add --invert, or use" if is_negative else "Leave --invert out, or use"
            raise InputError(f"Only a positive can be matched to the screen. {remedy} --match values.")
        elif not self.look:
            problem = f"What version {self.curve.version} prints is not known, since its sheets were lost"
            raise InputError(f"{problem} with the journal. Calibrate it, or use --match values.")
        else:
            greys = as_on_the_screen(raster, profile_to_convert_with(self.look, self.curve), path)
            greys = np.invert(greys) if is_negative else greys
        return greys[:, ::-1] if request.mirror else greys

    def on_its_profile(self, raster: Raster, request: PrintRequest, path: Path) -> tuple[Finding, ...]:
        """That it has none and one is assumed, or that it has one and ignoring that shows."""
        if request.match == "screen":
            text = f"{path} has no ICC profile, so it is taken for sRGB."
            return () if raster.profile else (Finding("profile_assumed", text),)
        if not (raster.profile and self.look):
            return ()
        stride = max(max(raster.samples.shape) // _PIXELS_SAMPLED, 1)
        few = replace(raster, samples=raster.samples[::stride, ::stride])
        try:
            both = [self.greys_of(few, replace(request, match=match), path) for match in ("values", "screen")]
        except InputError:
            return ()
        as_it_is, matched = (self.look.at(1 - greys.ravel() / WHITE)[:, L_STAR] for greys in both)
        lighter = (matched - as_it_is) if self.look.is_negative else (as_it_is - matched)
        if (most := float(np.percentile(np.abs(lighter), _PERCENTILE))) <= _VISIBLE:
            return ()
        text = (
            f"{path} has the profile {name_of(raster.profile)}, which is ignored. Some tones print {most:.1f} L* "
            f"{'lighter' if lighter[np.abs(lighter).argmax()] > 0 else 'darker'} than with --match screen."
        )
        return (Finding("profile_ignored", text, {"lightness": most}),)


@dataclass(frozen=True, eq=False)
class Photograph:
    """Laid out and ready. `findings` are on its profile."""

    picture: Picture
    entry: PrintEntry
    findings: tuple[Finding, ...]

    @classmethod
    def of(cls, in_force: CurveInForce, path: Path, request: PrintRequest, paper: PaperHealth) -> "Photograph":
        profile, request = in_force.profile, in_force.settled(request)
        assert request.page
        raster, stock = read_raster(path, MEGAPIXELS), on_page(profile.stock, request.page)
        size = fitted(raster.samples.shape[:2], stock.layout, request.ppi, request.size)
        findings, greys = in_force.on_its_profile(raster, request, path), in_force.greys_of(raster, request, path)
        del raster  # It is three times the size of what follows.
        picture = Picture("", in_force.quad, place(greys, stock, size.ppi), stock)
        facts = (profile.name, printable(path.name), checksum_of(path), request, size.width, size.height)
        return cls(picture, PrintEntry(new_print_id(), 0.0, *facts, in_force.curve.version, paper), findings)

    def print_copies(
        self, printer: PrintsPictures, log: PrintLog, now: Callable[[], float], operator: Operator
    ) -> None:
        """It goes on from where the log says that it was cut short."""
        entry = log.find(self.entry.id) or replace(self.entry, at=now())
        log.write(entry)
        for copy in range(entry.copies + 1, entry.request.copies + 1):
            if entry.request.copies > 1:
                operator.note(f"copy {copy} of {entry.request.copies}")
            name = f"print-{entry.id}" + f"-{copy}" * (entry.request.copies > 1)
            printer.print_picture(replace(self.picture, id=name), operator)
            log.write(replace(entry, copies=copy))


def new_print_id() -> str:
    return secrets.token_hex(4)


def checksum_of(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def printable(name: str) -> str:
    return "".join(letter if letter.isprintable() else "?" for letter in name)


def picture_printer(profile: Profile) -> PrintsPictures:
    if not isinstance(printer := profile.printer.open(), PrintsPictures):
        raise InputError(f"The {profile.printer.driver} driver of profile '{profile.name}' cannot print pictures.")
    return printer


def unlike_then(library: CurveLibrary, journal: Journal, entry: PrintEntry) -> tuple[Finding, ...]:
    """If the curve in force was not made to print as that entry's did, and visibly does not."""
    now = CurveInForce.of(library, journal)
    if now.curve.version == entry.version:
        return ()
    text = f"That print was made with v{entry.version}, and v{now.curve.version} is in force now"
    then = next((term for term in journal.terms(library.profile.name) if term.version == entry.version), None)
    facts, actions = {"version": entry.version}, (calibrating_like(entry.version).for_profile(library.profile.name),)
    if not (then and now.look):
        return (Finding("other_look", f"{text}. How they differ is not known.", facts),)
    look = look_of(Shelf(library.state_dir, library.profile.name), journal, library.profile, then)
    apart = float(distance_from(look, now.look.at(BLACKNESS)).max())
    if look.first.name == now.look.first.name or apart <= _VISIBLE:
        return ()
    return (Finding("other_look", f"{text}, which prints up to {apart:.1f} ΔE from it.", facts, actions),)

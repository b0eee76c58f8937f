"""The Print page's work: a picture's soft proof, handing it to the service, and the log."""

from dataclasses import asdict
from functools import lru_cache
from pathlib import Path
from typing import Annotated, Any

import numpy as np
from pydantic import AfterValidator, Field

from inkd._limits import LEAST_SIZE, MOST_COPIES, MOST_SIZE, Matching
from inkd.colour.lab import lab_to_srgb
from inkd.config.schema import page_name
from inkd.curves.quad import BLACKNESS
from inkd.errors import InputError
from inkd.formats._greys import name_of
from inkd.formats._rasters import Raster, read_raster
from inkd.formats.pictures import MEGAPIXELS
from inkd.report.pictures import greys_for_a_page
from inkd.runs._knowledge.notes import require_a_known_printer
from inkd.runs._photographs import CurveInForce, checksum_of, picture_printer, unlike_then
from inkd.runs._print_log import PrintLog, PrintRequest, format_log
from inkd.runs._print_queue import queue_picture
from inkd.runs.recall import configured_profile
from inkd.runs.releases.curve_library import CurveLibrary
from inkd.runs.releases.recovery import whole_journal
from inkd.service._downloads import profile_stem
from inkd.service._health_now import health_of
from inkd.service.benches.tasks import _results
from inkd.service.benches.tasks._context import Context, Upload
from inkd.service.benches.tasks.versions import OfProfile
from inkd.sheets._fitting import fitted, on_page
from inkd.sheets.layout import PAGES

_PRINTS_SHOWN, _PIXELS_SHOWN = 200, 1400
# Below this many of the picture's pixels to the inch, they begin to show.
_COARSE_PPI = 150


class Printing(OfProfile):
    """`again` is the print that this one is to match, and `version` the curve whose soft proof was shown."""

    picture: Upload
    page: Annotated[str, AfterValidator(page_name)] | None = None
    size: Annotated[float, Field(ge=LEAST_SIZE, le=MOST_SIZE)] | None = None
    copies: Annotated[int, Field(ge=1, le=MOST_COPIES)] = 1
    match: Matching | None = None
    invert: bool = False
    mirror: bool = False
    again: Annotated[str, Field(max_length=8)] = ""
    version: int = 0

    @property
    def request(self) -> PrintRequest:
        return PrintRequest(self.page, self.size, None, self.copies, self.match, self.invert, self.mirror)


def _library(context: Context, name: str) -> CurveLibrary:
    config = context.config
    name = config.policy(name).name
    with whole_journal(config.state_dir, [name]) as journal:
        if not (curve := journal.in_force(name)):
            raise InputError(f"Profile '{name}' has no released curve. Calibrate it first.")
        return CurveLibrary(config.state_dir, configured_profile(config, name, journal.run(curve.run)))


def print_log(wishes: OfProfile, context: Context) -> _results.PrintLog:
    library = _library(context, wishes.profile)
    profile, entries = library.profile, PrintLog(library.state_dir, library.profile.name).entries()
    return {
        "prints": [asdict(entry) for entry in entries[:_PRINTS_SHOWN]],
        "pages": list(PAGES),
        "page": next(name for name, size in PAGES.items() if size == profile.layout.page),
        "match": profile.match,
        "is_negative": profile.target.negative,
    }


def print_log_csv(wishes: OfProfile, context: Context) -> dict[str, str]:
    config = context.config
    name = config.policy(wishes.profile).name
    return {"name": f"{profile_stem(name)}-prints.csv", "csv": format_log(PrintLog(config.state_dir, name).entries())}


@lru_cache(1)
def _reduced(path: Path) -> tuple[Raster, tuple[int, ...], str]:
    """The picture at the size of a screen, its own rows and columns, and its checksum."""
    raster = read_raster(path, MEGAPIXELS)
    factor = -(-max(raster.samples.shape) // _PIXELS_SHOWN)
    return raster.reduced_by(factor), raster.samples.shape[:2], checksum_of(path)


def soft_proof(wishes: Printing, context: Context) -> _results.SoftProof:
    library, path = _library(context, wishes.profile), context.path_of(wishes.picture)
    (raster, shape, checksum), name = _reduced(path), library.profile.name
    entry = PrintLog(library.state_dir, name).entry(wishes.again) if wishes.again else None
    with library.open_journal() as journal:
        in_force, unlike = CurveInForce.of(library, journal), unlike_then(library, journal, entry) if entry else ()
    settled, look = in_force.settled(wishes.request), in_force.look
    assert settled.page
    size = fitted(shape, on_page(library.profile.stock, settled.page).layout, size=settled.size)
    greys, ppi = in_force.greys_of(raster, settled, path), shape[1] / size.width * 25.4 if size.width else 0.0
    notes = [context.worded(str(finding)) for finding in in_force.on_its_profile(raster, settled, path)]
    if 0 < ppi < _COARSE_PPI:
        notes.append(f"At this size the picture has only {ppi:.0f} pixels to the inch.")
    if not look:
        notes.append("What this curve prints is not known, so these are only the greys that are sent.")
    cautions = [*health_of(context.config, name).warnings, *map(str, unlike)]
    if entry and entry.sha256 != checksum:
        cautions.append(f"This is not the file of that print, {entry.file}, or it has been changed since.")
    lab = library.profile.target.as_printed(look.at(BLACKNESS)) if look else np.outer(1 - BLACKNESS, [100, 0, 0])
    return {
        "greys": greys_for_a_page(greys[:, ::-1] if library.profile.target.negative else greys),
        "colours": lab_to_srgb(lab).tolist(),
        "version": in_force.curve.version,
        "width": size.width,
        "height": size.height,
        "ppi": ppi,
        "tagged": name_of(raster.profile) if raster.profile else None,
        "notes": notes,
        "cautions": cautions,
        "like": next((each.facts["version"] for each in unlike if each.actions), None),
    }


def queue_print(wishes: Printing, context: Context) -> dict[str, Any]:
    """Everything that would stop the job is refused here, while somebody is looking."""
    library = _library(context, wishes.profile)
    name = library.profile.name
    require_a_known_printer(context.config, name)
    picture_printer(library.profile)
    if soft_proof(wishes, context)["version"] != wishes.version:
        raise InputError("Another curve has come into force since this soft proof. Look at the new one first.")
    path, paper = context.path_of(wishes.picture), health_of(context.config, name)
    picture = queue_picture(library.state_dir, path, wishes.picture.name, wishes.request, paper, wishes.version)
    return {"kind": "print", "picture": picture}

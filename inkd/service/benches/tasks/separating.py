"""Stollnitz's interactive system (7.1).

The page works on a reduced copy of the picture, but with the colours of the whole. The archive is at full size.
"""

import math
import zipfile
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from functools import lru_cache
from pathlib import Path
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import Field

from inkd._limits import LEAST_INK_LIMIT, MOST_INK_LIMIT, MOST_INKS, USUAL_KAPPA, GamutMapping
from inkd.arrays import Floats, IntArray
from inkd.colour.lab import xyz_to_lab
from inkd.colour.spectra import spectra_to_xyz
from inkd.errors import InputError
from inkd.files import publish, staging_path
from inkd.formats._rasters import read_raster
from inkd.formats.pictures import COLOUR_MEGAPIXELS, _colours_of, read_colours
from inkd.report.separations import css_colour, embedded_jpeg, gamut_points, reduced
from inkd.report.separations_folder import Separated, folder_of
from inkd.runs.measured_inks import measured_inks
from inkd.runs.releases.on_disk import MEASURED_INKS, profile_folder
from inkd.separation import folder
from inkd.separation._ink_choice import on_offer
from inkd.separation.ink_library import LIBRARY_FILE, InkLibrary, built_in, named
from inkd.separation.plates import in_pieces
from inkd.separation.press import Press, solid_colour
from inkd.separation.quantize import Palette, _sampled, shades_of
from inkd.separation.selection import Candidate, Selection
from inkd.separation.soft_proof import differences, on_screen, proof
from inkd.separation.squeeze import Style
from inkd.service.benches.orders import PLATES_ARCHIVE
from inkd.service.benches.tasks import _results
from inkd.service.benches.tasks._context import Context, Request, Upload

_Share = Annotated[float, Field(ge=0, le=1)]
_WORKING_PIXELS, _CANDIDATE_PIXELS = 700_000, 70_000
# A picture of more pixels is first reduced by a whole factor.
_MOST_CONVERTED_PIXELS = 1_200_000
_CANDIDATES_SHOWN = 8
# A picked colour is the mean of the pixels this near, and is compared with these tints of each ink.
_PICKED_RADIUS, _TINTS = 2, np.linspace(0.3, 1.0, 15, dtype=np.float32)
_built_in = lru_cache(1)(built_in)


class Stock(Request):
    """A profile's measured inks, or else the built-in ones and those of any `library`."""

    profile: str | None = None
    library: Upload | None = None


class OfPicture(Request):
    picture: Upload


class Choice(Stock, OfPicture):
    """`paper` and `inks` are settled. A search makes them up to `count`, on any paper if none is named."""

    paper: str | None = None
    inks: Annotated[tuple[str, ...], Field(max_length=MOST_INKS)] = ()
    count: Annotated[int, Field(ge=1, le=MOST_INKS)] | None = None
    only_white: bool = False
    mapping: GamutMapping = "nearest"
    kappa: _Share = USUAL_KAPPA
    ink_limit: Annotated[float, Field(ge=LEAST_INK_LIMIT, le=MOST_INK_LIMIT)] | None = None


class Pick(Stock, OfPicture):
    """A place in the picture, from its top left. `inks` are taken already."""

    across: _Share
    down: _Share
    kind: Literal["paper", "ink"]
    paper: str | None = None
    inks: tuple[str, ...] = ()


@dataclass(frozen=True, eq=False)
class _WorkingCopy:
    """A preview maps only the `shades`, of which there are several times fewer than pixels."""

    size: tuple[int, ...]
    picture: Floats
    shades: Floats
    places: IntArray
    palette: Palette


def stock(wishes: Stock, context: Context) -> _results.InStock:
    library, config = _library(wishes, context), context.config
    white = library.whitest
    return {
        "papers": [{"name": p.name, "colour": css_colour(spectra_to_xyz(p.reflectance))} for p in library.papers],
        "inks": [{"name": ink.name, "colour": css_colour(solid_colour(white, ink))} for ink in library.inks],
        "whitest": white.name,
        "ink_limit": round(100 * library.total_ink),
        "source": library.source,
        "profiles": [n for n in config.profile_names if (profile_folder(config.state_dir, n) / MEASURED_INKS).exists()],
    }


def picture(wishes: OfPicture, context: Context) -> _results.Picture:
    copy = _working_copy(context, wishes.picture)
    original, colours = embedded_jpeg(on_screen(copy.picture)), gamut_points(copy.palette.colours)
    return {"size": copy.size, "shown": copy.picture.shape[:0:-1], "original": original, "colours": colours}


def preview(wishes: Choice, context: Context) -> _results.Preview:
    copy, selection = _selection(wishes, context)
    chosen = selection.settled()
    return {**_described(chosen, copy.shades, copy.places), "gamut": gamut_points(chosen.mapping.skin())}


def nearest(wishes: Pick, context: Context) -> dict[str, str]:
    library, small = _library(wishes, context), _working_copy(context, wishes.picture).picture
    row, column = round(wishes.down * (small.shape[1] - 1)), round(wishes.across * (small.shape[2] - 1))
    rows, columns = (slice(max(place - _PICKED_RADIUS, 0), place + _PICKED_RADIUS + 1) for place in (row, column))
    wanted = xyz_to_lab(small[:, rows, columns].mean(axis=(1, 2)))
    if wishes.kind == "paper":
        colours = {paper.name: spectra_to_xyz(paper.reflectance)[None] for paper in library.papers}
    else:
        paper = named(library.papers, [wishes.paper], "Paper")[0] if wishes.paper else library.whitest
        free = [ink for ink in library.inks if ink.name not in wishes.inks]
        colours = {ink.name: Press(paper, [ink], library.total_ink).colour(ink.solid * _TINTS[None]).T for ink in free}
    if not colours:
        raise InputError("Every ink is in the palette already. Take one out first.")
    return {"name": min(colours, key=lambda name: np.linalg.norm(xyz_to_lab(colours[name]) - wanted, axis=1).min())}


def plates(wishes: Choice, context: Context) -> _results.Plates:
    copy, selection = _selection(wishes, context)
    chosen = selection.settled()
    made = Separated.of(copy.picture, chosen, context.show_progress)
    printed, inks = proof(chosen.press, made.plates), zip(chosen.press.inks, made.plates, strict=True)
    return {
        "plates": {ink.name: embedded_jpeg((255 * (1 - plate.clip(0, 1))).astype(np.uint8)) for ink, plate in inks},
        "proof": embedded_jpeg(on_screen(printed)),
        "proof_error": float(differences(made.preview, printed).mean()),
        "most_ink": float(100 * made.plates.sum(axis=0).max()),
    }


def search(wishes: Choice, context: Context) -> dict[str, list[_results.Ranked]]:
    """The ranking is also reported after each paper, so that a search that is stopped has something to show."""
    copy, selection = _selection(wishes, context, is_open=True)
    tiny = shades_of(reduced(copy.picture, _CANDIDATE_PIXELS))
    described = lru_cache(None)(lambda candidate: _described(candidate, *tiny))

    def listed(ranking: list[Candidate]) -> dict[str, list[_results.Ranked]]:
        return {"candidates": list(map(described, ranking[:_CANDIDATES_SHOWN]))}

    return listed(selection.best_first("auto", 0, context.show_progress, lambda best: context.report(listed(best))))


def archive(wishes: Choice, context: Context) -> dict[str, float]:
    """The folder that the terminal would write for this paper and these inks."""
    _, selection = _selection(wishes, context)
    chosen, path = selection.settled(), context.folder / PLATES_ARCHIVE
    made = Separated.of(read_colours(context.path_of(wishes.picture)), chosen, context.show_progress)
    contents, files = folder_of(wishes.picture.name, made, selection, [chosen])
    with zipfile.ZipFile(staging_path(path), "w", zipfile.ZIP_DEFLATED, compresslevel=1) as zipped:
        zipped.writestr(folder.LIST, folder.CONTENTS_FILE.dump(contents))
        for name, content in files:
            zipped.writestr(name, content)
    publish(path)
    return {"megabytes": path.stat().st_size / 1e6}


def _library(wishes: Stock, context: Context) -> InkLibrary:
    if wishes.profile:
        return measured_inks(context.config, wishes.profile)
    return _built_in().joined(LIBRARY_FILE.read(context.path_of(wishes.library))) if wishes.library else _built_in()


def _selection(wishes: Choice, context: Context, *, is_open: bool = False) -> tuple[_WorkingCopy, Selection]:
    whole, copy = _library(wishes, context), _working_copy(context, wishes.picture)
    papers = [wishes.paper] if wishes.paper else ["white"] * wishes.only_white if is_open else [whole.whitest.name]
    asked = (wishes.count if is_open else None, wishes.inks, papers, wishes.ink_limit)
    library, count, fixed, _ = on_offer(whole, *asked, is_a_printers=bool(wishes.profile))
    style = Style.named(wishes.mapping, wishes.kappa)
    return copy, Selection(library, count, fixed, copy.palette, style, "balanced", pilot=whole.whitest)


def _working_copy(context: Context, upload: Upload) -> _WorkingCopy:
    return _copy_of(context.path_of(upload))


@lru_cache(1)
def _copy_of(upload: Path) -> _WorkingCopy:
    """It is kept in a file too, for the bench's other processes."""
    if (kept := upload.with_name(f"{upload.name}.npz")).exists():
        with np.load(kept) as file:
            arrays = dict(file)
    else:
        arrays = _arrays_of(upload)
        with staging_path(kept).open("wb") as staged:
            np.savez(staged, **arrays)
        publish(kept)
    size, small, shades, places = (arrays.pop(name) for name in ("size", "picture", "shades", "places"))
    return _WorkingCopy(tuple(size.tolist()), small, shades, places, Palette(**arrays))


def _arrays_of(upload: Path) -> dict[str, Any]:
    """Converting colours is the slow part, so only a reduced picture and the palette's own pixels are converted."""
    raster = read_raster(upload, COLOUR_MEGAPIXELS, may_be_cmyk=True)
    rows, columns = raster.samples.shape[:2]
    sample = raster.samples[np.divmod(_sampled(rows * columns), columns)][None]
    fewer = raster.reduced_by(math.ceil(math.sqrt(rows * columns / _MOST_CONVERTED_PIXELS)))
    with ThreadPoolExecutor(1) as beside:
        palette = beside.submit(Palette.of, _colours_of(replace(raster, samples=sample), upload))
        small = reduced(_colours_of(fewer, upload), _WORKING_PIXELS)
        shades, places = shades_of(small)
    arrays = {"size": np.array([columns, rows]), "picture": small, "shades": shades, "places": places}
    return arrays | vars(palette.result())


def _described(candidate: Candidate, shades: Floats, places: IntArray) -> _results.Ranked:
    mapped = on_screen(in_pieces(candidate.mapping, np.empty_like(shades), shades))[0]
    return {
        "paper": candidate.press.paper.name,
        "inks": [ink.name for ink in candidate.press.inks],
        "error": candidate.error,
        "faults": candidate.faults,
        "preview": embedded_jpeg(mapped.take(places, axis=0)),
    }

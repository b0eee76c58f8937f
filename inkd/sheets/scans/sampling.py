"""From a scan of a sheet to each patch's values and surroundings."""

from dataclasses import replace

import numpy as np
from scipy.ndimage import gaussian_filter, map_coordinates

from inkd.arrays import FloatArray, Floats, IntArray
from inkd.colour.scan import FLARE_WIDTHS, POWERS, Patches, Scan
from inkd.formats.scans import ScanImage, reduced
from inkd.sheets._bars import bar_boxes
from inkd.sheets.scans._clipping import burnt_patches, has_clipped_blacks
from inkd.sheets.scans._surface import surface_of
from inkd.sheets.scans.marks import Placement, flare_ground, place, witness_rows
from inkd.sheets.scans.reference import Reference, find_reference
from inkd.sheets.sheet import Sheet

# A patch is read over this share of its sides, at up to this many points along each.
_INSIDE, _MOST_POINTS = 0.55, 40
# A point is dust if it is this many median deviations from the rest.
_DUST_DEVIATIONS = 5.0
# In millimetres: the cells in which the surroundings are gathered.
_CELL = 1.2
_DECIMALS = 5
_GREEN = 1
_AS_IT_IS = "Turn off automatic exposure, contrast and colour"
_CLIPPED_WHITES = (
    "its whites are clipped in the scan",
    f"{_AS_IT_IS}, lower the scanner's own exposure, and scan it again. Darkening the file does not help.",
)
_CLIPPED_BLACKS = "its blacks are clipped in the scan", f"{_AS_IT_IS}, set the black point to 0, and scan it again."
_WHOLE_SHEET = "Lay the sheet flat, with all six square marks on the glass, and scan it again uncropped."


def scan_of(sheet: Sheet, image: ScanImage, marks: dict[int, FloatArray], reference: Reference | None = None) -> Scan:
    """`marks` are the sheet's, as they were found in `image`."""
    count, g = len(sheet.rows), sheet.layout.geometry
    if not (placement := place(sheet.layout, count, marks)):
        finding = f"part of it is missing from the scan or is bent: {len(marks)} of its 6 marks were found"
        return Scan(None, problem=(finding, _WHOLE_SHEET))
    centres, sizes, greys = sheet.layout.centres(count), np.tile([g.width, g.length], (count, 1)), sheet.rows
    corners = placement.in_pixels(
        np.vstack([centres + sizes * side / 2 for side in ((1, 1), (1, -1), (-1, 1), (-1, -1))])
    )
    bars = bar_boxes(len(sheet.bars), sheet.layout, count) if sheet.bars else np.empty((0, 2, 2))
    if not image.holds(np.vstack([corners, placement.in_pixels(bars.reshape(-1, 2))])):
        return Scan(None, problem=("some of its patches are outside the scan", _WHOLE_SHEET))
    if (ground := flare_ground(sheet.layout, count)) and image.holds(placement.in_pixels(ground[1].reshape(-1, 2))):
        centres, sizes = np.vstack([centres, ground[1].mean(axis=1)]), np.vstack([sizes, np.ptp(ground[1], axis=1)])
        greys = np.concatenate([greys, witness_rows(sheet.rows)])

    scan = Scan(None, is_grey=image.is_grey, is_profiled=image.profile is not None)
    scan = replace(scan, describes_the_scanner=image._describes_the_scanner)
    if reference:
        printed = np.vstack([centres - sizes, centres + sizes, *bars])
        if not (found := find_reference(reference, image, placement, printed)):
            remedy = "Lay it flat and square on a blank part of the sheet, or beside it, and scan both together."
            return replace(scan, problem=(f"{reference.name} was not found in the scan", remedy))
        centres, sizes = np.vstack([centres, found[0]]), np.vstack([sizes, np.full(found[0].shape, found[1])])
        greys = np.concatenate([greys, -1 - np.arange(len(reference.lab))])
        scan = replace(scan, known=reference.lab)
    raw = patch_values(image, placement, centres, sizes)
    scan = replace(scan, patches=patches_of(image, placement, centres, raw, greys))
    pixels = np.sqrt(_squares_inside(image, placement, centres, sizes))
    if has_clipped_blacks(pixels[:count], sheet.rows, image.step):
        return replace(scan, problem=_CLIPPED_BLACKS)
    if burnt := tuple(np.flatnonzero(burnt_patches(pixels, greys, count)).tolist()):
        scan = replace(scan, problem=_CLIPPED_WHITES, burnt=burnt)
    if sheet.bars:
        of_bars = patch_values(image, placement, bars.mean(axis=1), np.ptp(bars, axis=1))
        scan = replace(scan, surface=surface_of(sheet, image, placement, raw[:count], of_bars))
    return scan


def patch_values(image: ScanImage, placement: Placement, centres: FloatArray, sizes: FloatArray) -> FloatArray:
    """The mean inside each patch, without dust, as the file has it. `centres` and `sizes` are in millimetres."""
    squares = _squares_inside(image, placement, centres, sizes)
    distance = np.abs(np.sqrt(squares) - np.sqrt(np.median(squares, axis=1, keepdims=True))).sum(axis=2)
    is_clean = distance <= _DUST_DEVIATIONS * np.median(distance, axis=1, keepdims=True) + image.step
    return np.sqrt(np.mean(squares, axis=1, where=is_clean[..., None], dtype=np.float64))


def _squares_inside(image: ScanImage, placement: Placement, centres: FloatArray, sizes: FloatArray) -> Floats:
    """(patches, points, RGB)."""
    count = int(np.clip(_INSIDE * sizes.max() * placement.pixels_per_millimetre, 2, _MOST_POINTS))
    along = np.linspace(-_INSIDE / 2, _INSIDE / 2, count)
    grid = np.stack(np.meshgrid(along, along), axis=-1).reshape(-1, 2)
    x, y = np.moveaxis(np.rint(placement.in_pixels(centres[:, None] + sizes[:, None] * grid)).astype(int), -1, 0)
    return np.asarray(image.squares[y.clip(0, image.squares.shape[0] - 1), x.clip(0, image.squares.shape[1] - 1)])


def patches_of(
    image: ScanImage, placement: Placement, centres: FloatArray, raw: FloatArray, greys: IntArray
) -> Patches:
    """With their surroundings, and through the scan's profile if it has one."""
    factor = max(round(_CELL * placement.pixels_per_millimetre), 1)
    levels = np.linspace(0.0, 1.0, 256)
    through_profile = image.profiled(np.tile(levels[:, None], 3))[:, _GREEN].astype(np.float32)
    green = through_profile[np.rint(255 * np.sqrt(image.squares[..., _GREEN])).astype(np.uint8)]
    cells = np.stack([reduced(green**power, factor) for power in POWERS])
    at = ((placement.in_pixels(centres) + 0.5) / factor - 0.5).T[::-1]
    widths = np.array(FLARE_WIDTHS) * placement.pixels_per_millimetre / factor
    surroundings = [
        [map_coordinates(gaussian_filter(each, width, mode="nearest"), at, order=1, mode="nearest") for each in cells]
        for width in widths
    ]
    kept = (image.profiled(raw), np.moveaxis(np.array(surroundings, dtype=np.float64), -1, 0), centres)
    values, around, places = (each.round(_DECIMALS) for each in kept)
    return Patches(values, around, places, greys)

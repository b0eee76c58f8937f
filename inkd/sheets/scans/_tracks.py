"""Marks that run the length of a sheet: the dotted tracks of paper wheels, and a scanner's own streaks."""

from collections.abc import Sequence

import numpy as np
from scipy import ndimage

from inkd.arrays import FloatArray, Floats
from inkd.colour._surface import Lines
from inkd.formats.scans import ScanImage
from inkd.sheets.scans._periods import are_in_step, scatter
from inkd.sheets.scans._upright import as_crop
from inkd.sheets.scans.marks import Placement

# In millimetres: the pixels in which dots are looked for, how far a dot is compared with what is around it, a track's
# width, the nearest that two tracks come, and a crop's side.
TRACK_STEP, _AROUND, _TRACK_WIDTH, _TRACKS_APART, _CROP = 0.1, 0.5, 0.3, 2.0, 7.0
# In millimetres. The corners of patches, which a sharpened scan makes into dots, are further apart.
_LONGEST_PITCH = 5.0
# A dot stands out by this much L*, and by this many times the noise.
_LEAST_DOT, _DOT_DEVIATIONS = 1.5, 3.5
# A track has this many dots, and this many times as many as other places, of which this share are evenly spaced.
_FEWEST_DOTS, _TIMES_THE_USUAL, _EVEN_SHARE, _PITCH_ERROR = 14, 3.0, 0.4, 0.15
# An eye at 30 cm spreads a dot of a fifth of a millimetre to about this share of its depth.
_SEEN_OF_A_DOT = 0.3
# A streak changes this share of the value, on all but this share of its length, which is taken in pieces of so many mm.
_LEAST_STREAK, _MAY_BE_HIDDEN, _PIECE = 0.006, 0.2, 4.0
_GREEN = 1


def wheel_tracks(lightness: Floats, left: float, periods: Sequence[float]) -> Lines | None:
    """`lightness` is the printed area, upright. It begins `left` mm from the sheet's edge.

    The lines of dead nozzles are dotted too, so dots that recur with any of their `periods` are no track.
    """
    smooth, reach = ndimage.uniform_filter(lightness, 2), round(_AROUND / TRACK_STEP)
    inner = slice(reach, -reach)
    sides = [smooth[: -2 * reach, inner], smooth[2 * reach :, inner]]
    sides += [smooth[inner, : -2 * reach], smooth[inner, 2 * reach :]]
    # An edge or a line is like two of its sides. Only a dot differs from all four.
    middle = smooth[inner, inner]
    noise = scatter((middle - sides[0])[::7, ::7]) / np.sqrt(2)
    tracks = []
    for depths in (middle - np.maximum.reduce(sides), np.minimum.reduce(sides) - middle):
        tracks += _tracks_among(depths, max(_LEAST_DOT, _DOT_DEVIATIONS * noise))
    tracks = [each for each in tracks if not any(are_in_step(each[1], period) for period in periods)]
    if not tracks:
        return None
    depth, pitch, column, row = max(tracks)
    half = round(_CROP / TRACK_STEP / 2)
    crop = middle[max(row - half, 0) : row + half, max(column - half, 0) : column + half]
    crop = crop - ndimage.median_filter(crop, 2 * reach + 1)  # The patches' own tones would hide the dots.
    places = tuple(sorted({float(round(left + TRACK_STEP * (each[2] + reach))) for each in tracks}))
    width = round(TRACK_STEP * crop.shape[1], 1)
    return Lines("wheels", round(pitch, 2), round(_SEEN_OF_A_DOT * depth, 2), (), places, as_crop(crop), width)


def _tracks_among(depths: Floats, least: float) -> list[tuple[float, float, int, int]]:
    """Each track's depth and pitch, its column, and a row where it is plain."""
    spread = round(_TRACK_WIDTH / TRACK_STEP)
    is_dot = ndimage.maximum_filter(depths > least, (2, spread))
    begins = is_dot[1:] & ~is_dot[:-1]
    counts = begins.sum(axis=0)
    enough = _FEWEST_DOTS + _TIMES_THE_USUAL * np.quantile(counts, 0.85)
    tracks = []
    while counts[column := int(counts.argmax())] >= enough:
        rows = np.flatnonzero(begins[:, column]) + 1
        gaps = TRACK_STEP * np.diff(rows)
        is_even = np.abs(gaps - np.median(gaps)) <= max(_PITCH_ERROR * np.median(gaps), 1.01 * TRACK_STEP)
        band = depths[:, max(column - spread, 0) : column + spread + 1].max(axis=1)
        dots = ndimage.maximum_filter1d(band, 2 * spread)[rows]
        if is_even.mean() >= _EVEN_SHARE and np.median(gaps) <= _LONGEST_PITCH:
            plainest = int(rows[ndimage.median_filter(dots, 5).argmax()])
            tracks.append((float(np.median(dots)), float(gaps[is_even].mean()), column, plainest))
        near = round(_TRACKS_APART / TRACK_STEP)
        counts[max(column - near, 0) : column + near] = 0
    return tracks


def streaks(image: ScanImage, placement: Placement, printed: FloatArray) -> Lines | None:
    """They follow the scan's own rows or columns over ink and bare paper alike. `printed` is a box on the page."""
    corners = placement.in_pixels(np.array([(x, y) for x in printed[:, 0] for y in printed[:, 1]]))
    (left, top), (right, bottom) = np.maximum(corners.min(axis=0), 0).astype(int), corners.max(axis=0).astype(int)
    green = image.squares[top:bottom, left:right, _GREEN]
    piece, reach = (max(round(each * placement.pixels_per_millimetre), 1) for each in (_PIECE, _AROUND))
    for turned in (green, green.T):
        pieces = turned[: len(turned) // piece * piece].reshape(-1, piece, turned.shape[1]).mean(axis=1)
        logs = np.log(np.maximum(pieces, image.step**2)) / 2
        middle, sides = logs[:, reach:-reach], (logs[:, : -2 * reach], logs[:, 2 * reach :])
        ridges = middle - np.clip(middle, np.minimum(*sides), np.maximum(*sides))
        least, most = np.quantile(ridges, [_MAY_BE_HIDDEN, 1 - _MAY_BE_HIDDEN], axis=0)
        if max(least.max(), -most.min()) > _LEAST_STREAK:
            return Lines("streaks")
    return None

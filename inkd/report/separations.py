"""The page that goes with a picture's separations."""

import io
import struct
from collections.abc import Sequence
from typing import Any

import imagecodecs
import numpy as np
from PIL import Image

from inkd.arrays import ByteArray, Floats
from inkd.colour.lab import xyz_to_lab, xyz_to_srgb
from inkd.report.templates import embedded, fill
from inkd.separation.folder import Contents
from inkd.separation.ink_library import typed
from inkd.separation.plates import in_pieces
from inkd.separation.press import solid_colour
from inkd.separation.selection import Candidate, Selection
from inkd.separation.soft_proof import on_screen

_SIDE, _SHOWN = 560, 11
# An ICC header says when the profile was made. With a fixed date, the same picture gives the same file.
_ICC_DATE, _FIXED_DATE = slice(24, 36), struct.pack(">6H", 2000, 1, 1, 0, 0, 0)


def thumbnail(picture: Floats) -> Floats:
    return _scaled(picture, min(_SIDE / max(picture.shape[1:]), 1))


def reduced(picture: Floats, most_pixels: int) -> Floats:
    return _scaled(picture, min((most_pixels / picture[0].size) ** 0.5, 1))


def _scaled(picture: Floats, scale: float) -> Floats:
    size = (max(round(scale * picture.shape[2]), 1), max(round(scale * picture.shape[1]), 1))
    return np.stack([np.asarray(Image.fromarray(plane).resize(size, Image.Resampling.BOX)) for plane in picture])


def png(colours: Floats) -> bytes:
    content, srgb = io.BytesIO(), bytearray(imagecodecs.cms_profile("srgb"))
    srgb[_ICC_DATE] = _FIXED_DATE
    Image.fromarray(on_screen(colours)).save(content, "PNG", compress_level=3, icc_profile=bytes(srgb))
    return content.getvalue()


def render_page(
    contents: Contents, selection: Selection, candidates: Sequence[Candidate], small: Floats, plates: Floats
) -> str:
    """`small` is the picture's thumbnail."""
    shown, palette = candidates[:_SHOWN], selection.palette
    facts = {
        "contents": contents,
        "source": selection.library.source,
        "original": embedded_jpeg(on_screen(small)),
        "plates": [
            {
                "plate": plate,
                "picture": embedded_jpeg((255 * (1 - amounts.clip(0, 1))).astype(np.uint8)),
                "mean": amounts.mean(),
            }
            for plate, amounts in zip(contents.plates, thumbnail(plates), strict=True)
        ],
        "candidates": [_candidate(candidate, small, selection.order != "darkest") for candidate in shown],
        "view": {
            "picture": gamut_points(palette.colours),
            "gamuts": [gamut_points(each.mapping.skin()) for each in shown],
        },
    }
    return fill("separations.html", facts)


def _candidate(candidate: Candidate, small: Floats, is_ordered: bool) -> dict[str, Any]:
    press = candidate.press
    return {
        "preview": embedded_jpeg(on_screen(in_pieces(candidate.mapping, np.empty_like(small), small))),
        "error": candidate.error,
        "faults": candidate.faults,
        "paper": (press.paper.name, css_colour(press.primaries[0])),
        "inks": [(ink.name, css_colour(solid_colour(press.paper, ink))) for ink in press.inks],
        "flags": f"--paper {typed(press.paper.name)} --use {','.join(typed(ink.name) for ink in press.inks)}"
        + " --order given" * is_ordered,
    }


def gamut_points(colours: Floats) -> list[Any]:
    """Each as L*, a*, b*, red, green and blue."""
    xyz = np.moveaxis(colours, 0, -1)
    return list(np.concatenate([xyz_to_lab(xyz).round(1), xyz_to_srgb(xyz)], axis=-1).tolist())


def css_colour(colour: Floats) -> str:
    return "#" + xyz_to_srgb(colour).tobytes().hex()


def embedded_jpeg(pixels: ByteArray) -> str:
    content = io.BytesIO()
    Image.fromarray(pixels).save(content, "JPEG", quality=88, subsampling=0)
    return embedded(content.getvalue(), "jpeg")

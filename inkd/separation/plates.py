"""Separating a whole picture: one plate of amounts for each ink."""

import os
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import numpy as np
from scipy.ndimage import correlate1d

from inkd.arrays import Floats
from inkd.separation._nearest import Nearest, NearestOfTwo
from inkd.separation._no_worse import nearest_map
from inkd.separation.few_inks import Duotone, Monotone
from inkd.separation.many_inks import FINE, Ntone
from inkd.separation.press import PULL, Press
from inkd.separation.seams import feather
from inkd.separation.search import Progress
from inkd.separation.squeeze import Style

GamutMap = Monotone | Ntone | Nearest

# Few enough for the work on them to stay in the processor's cache.
_PIXELS_AT_A_TIME = 16384
_LOW_PASS = np.array([1, 4, 6, 4, 1]) / 16
_MOST_THREADS = 4
# The nearest colours lie on the gamut's skin, where the neighbourhood's pull can only lead away from them.
_PULL_IF_NEAREST = PULL / 2


def gamut_map(press: Press, colours: Floats, style: Style, bins: tuple[int, int] = FINE) -> GamutMap:
    """Made to measure for a picture with these `colours`."""
    if style.gives_up_hue and len(press.inks) > 1:
        return nearest_map(press, colours, style)
    if len(press.inks) > 2:
        return Ntone(press, colours, style, bins)
    return (Monotone if len(press.inks) == 1 else Duotone)(press, colours, style)


def in_pieces(work: Callable[..., Floats], out: Floats, *pictures: Floats, progress: Progress | None = None) -> Floats:
    """Fills `out` with `work` of the `pictures`' pixels. All are (channels, rows, columns); `out` may be one too."""
    flat, *sources = (picture.reshape(len(picture), -1) for picture in (out, *pictures))

    def do(start: int) -> None:
        piece = np.s_[:, start : start + _PIXELS_AT_A_TIME]
        flat[piece] = work(*(source[piece] for source in sources))

    starts = range(0, flat.shape[1], _PIXELS_AT_A_TIME)
    threads = ThreadPoolExecutor(min(os.cpu_count() or 1, _MOST_THREADS))
    try:
        for done, _ in enumerate(threads.map(do, starts), start=1):
            if progress:
                progress(done / len(starts))
    finally:
        threads.shutdown(cancel_futures=True)
    return out


def separate(
    press: Press, mapping: GamutMap, picture: Floats, progress: Progress | None = None
) -> tuple[Floats, Floats]:
    """The preview, which is the picture mapped into the gamut, and the plates that print it."""
    preview = in_pieces(mapping, np.empty(picture.shape, np.float32), picture)
    if not isinstance(mapping, Monotone | NearestOfTwo):
        pull = _PULL_IF_NEAREST if isinstance(mapping, Nearest) else PULL
        feather(press, preview, plates := _coarse_to_fine(press, preview, pull, progress))
        return preview, plates
    plates = np.empty((len(press.inks), *picture.shape[1:]), dtype=np.float32)
    return preview, in_pieces(mapping.amounts, plates, picture, progress=progress)


def _coarse_to_fine(press: Press, colours: Floats, pull: float, progress: Progress | None = None) -> Floats:
    """Each pixel takes the amounts nearest to those of its neighbourhood, so plates are as smooth as the picture."""
    if colours[0].size == 1:
        reference = press.middling(1)[..., None]
    else:
        reference = _enlarged(_coarse_to_fine(press, _halved(colours), pull), colours.shape[1:])
    # Near the paper's white the neighbourhood has no say, or it would leave stray dots there.
    reference *= np.clip(20 * (1 - colours[1] / press.primaries[0, 1]), 0, 1)
    return in_pieces(partial(press.amounts_for, pull=pull), reference, colours, reference, progress=progress)


def _halved(picture: Floats) -> Floats:
    rows = correlate1d(picture, _LOW_PASS, axis=2, mode="nearest")[..., ::2]
    return np.ascontiguousarray(correlate1d(rows, _LOW_PASS, axis=1, mode="nearest")[:, ::2])


def _enlarged(plates: Floats, size: tuple[int, ...]) -> Floats:
    """The same low-pass filter, on a picture with a pixel of nothing between every two."""
    larger = np.empty((len(plates), *size), dtype=np.float32)
    for index, plate in enumerate(plates):
        for length in size:
            edged = np.concatenate([plate[:1], plate, plate[-1:]])
            on, between = (edged[:-2] + 6 * plate + edged[2:]) / 8, (plate + edged[2:]) / 2
            plate = np.stack([on, between], axis=1).reshape(-1, plate.shape[1])[:length].T
        larger[index] = plate
    return larger

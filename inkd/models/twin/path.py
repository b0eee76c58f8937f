"""For a printer that is only seen along one curve: whatever else it does there, however abrupt."""

from collections.abc import Iterator

import numpy as np

from inkd.arrays import TINY, FloatArray
from inkd.colour.lab import A_STAR, B_STAR, L_STAR
from inkd.models.twin.basis import bells
from inkd.models.twin.residual import Term

# For each scale: how many bells, in how many stretches that learn their own size, and the first guess at that in L*.
_SCALES = ((12, 1, 0.5), (32, 4, 0.08), (80, 8, 0.04))
_SCALES_OF_TONE, _TONES_SIZE = 2, 0.5
_TRUST = 0.3


def position_along(path: FloatArray, amounts: FloatArray) -> FloatArray:
    """From 0 to 1: where the line through the rows of `path` comes nearest to each row of `amounts`."""
    starts, segments = path[:-1], np.diff(path, axis=0)
    lengths = np.sum(segments**2, axis=1)
    along = amounts @ segments.T - np.sum(starts * segments, axis=1)
    shares = np.clip(along / (lengths + TINY), 0.0, 1.0)
    # Squared, and less a term that is the same for every segment.
    distances = np.sum(starts**2, axis=1) - 2 * amounts @ starts.T - 2 * shares * along + shares**2 * lengths
    nearest = distances.argmin(axis=1)
    position: FloatArray = (nearest + shares[np.arange(len(amounts)), nearest]) / len(segments)
    return position


def path_terms(position: FloatArray) -> Iterator[Term]:
    for scale, (count, stretches, size) in enumerate(_SCALES):
        heights = bells(position, np.linspace(0.0, 1.0, count))
        for stretch, values in enumerate(np.split(heights, stretches, axis=1)):
            yield Term(f"path {scale} {stretch}", size, values, L_STAR, _TRUST)
        if scale < _SCALES_OF_TONE:
            for axis in (A_STAR, B_STAR):
                yield Term(f"path's tone {scale} {axis}", _TONES_SIZE * size, heights, axis, _TRUST)

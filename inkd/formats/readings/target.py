"""A target taken from a measured wedge, such as one printed in Epson's ABW mode (Kuhlmann 10.1)."""

from pathlib import Path

import numpy as np

from inkd.curves.shift import falling_response, reading_errors
from inkd.curves.targets import Target
from inkd.formats.readings.account import advising_headings
from inkd.formats.readings.wedge import read_wedge, require_paper_to_black

_POINTS = np.linspace(0.0, 1.0, 33)
# So that no two levels are asked to print alike.
_LEAST_SLOPE = 0.03


def read_target(path: Path) -> Target:
    with advising_headings():
        wedge = read_wedge(path)
    require_paper_to_black(wedge, str(path))
    blackness, lightness = wedge.blackness, wedge.lab[:, 0]
    fitted = falling_response(blackness, lightness, reading_errors(blackness, lightness, wedge.error))(_POINTS)
    falls = np.maximum(-np.diff(fitted), _LEAST_SLOPE * np.ptp(fitted) / (len(_POINTS) - 1))
    values = fitted[0] - np.concatenate([[0.0], np.cumsum(falls)])
    return Target("table", points=tuple(zip(_POINTS.tolist(), values.round(4).tolist(), strict=True)))

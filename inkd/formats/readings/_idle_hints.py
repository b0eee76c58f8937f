"""Hints that were given for a file, and change nothing in how it is read."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from inkd.errors import InputError
from inkd.formats.readings.measurements import Hints


def idle_hints(hints: Hints, path: Path, read: Callable[[Hints], ArrayLike]) -> list[str]:
    """A note for each. A hint is idle if the file reads the same with another."""
    notes = []
    for name, values in (("scale", ("L", "density")), ("condition", ("M0", "M3"))):
        if given := getattr(hints, name):
            other = replace(hints, **{name: values[given == values[0]]})  # type: ignore[arg-type]
            if is_the_same(read(hints), partial(read, other)):
                notes.append(f"--{name} has no effect on {path}, which leaves no choice.")
    return notes


def is_the_same(found: ArrayLike, read: Callable[[], ArrayLike]) -> bool:
    try:
        return np.asarray(found).tobytes() == np.asarray(read()).tobytes()
    except InputError:
        return False

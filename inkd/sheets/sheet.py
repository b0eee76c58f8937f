"""A sheet as handed to a printer, and its readings as handed back by an instrument."""

from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from inkd.arrays import FloatArray, IntArray
from inkd.colour.scan import Scan
from inkd.curves.quad import Quad
from inkd.inks import Finish, Ink
from inkd.sheets._bars import Bar
from inkd.sheets.layout import Layout


@dataclass(frozen=True, eq=False)
class Stock:
    """What a profile prints with and on. `layout` includes the size of the page."""

    channels: tuple[str, ...]
    inks: dict[str, Ink]
    finish: Finish
    layout: Layout


@dataclass(frozen=True, eq=False)
class Sheet:
    """A palette and the patches that pick from it.

    `rows` is each patch's quad row, in reading order. `expected` is a rough Lab for each of the 256 rows.
    A sheet that `tests_the_path` must go the way that a photograph does, whatever short cut the driver has.
    A film that `is_mirrored` gives a contact print that reads the right way round. A check that `follows` another
    is printed on the same paper. `instrument` names the one that it is laid out for, if that is the profile's second.
    `code` is what its marks say, if that is not its id. Its `bars` are for a scanner to find lines in.
    """

    id: str
    kind: str
    profile: str
    quad: Quad
    rows: IntArray
    expected: FloatArray
    stock: Stock
    tests_the_path: bool = False
    is_mirrored: bool = False
    follows: str = ""
    instrument: str = ""
    code: str = ""
    bars: tuple[Bar, ...] = ()

    @property
    def layout(self) -> Layout:
        return self.stock.layout

    @property
    def strip_range(self) -> str:
        """Such as "D to F"."""
        return f"{self.layout.letter(0)} to {self.layout.letter(self.shape[0] - 1)}"

    @property
    def shape(self) -> tuple[int, int]:
        """Strips, and patches in each: the rows and columns of other measuring programs."""
        return -(-len(self.rows) // self.layout.per_strip), self.layout.per_strip

    @property
    def locations(self) -> list[str]:
        return [self.layout.location(index) for index in range(len(self.rows))]


@dataclass(frozen=True, eq=False)
class Readings:
    """One Lab per patch in the sheet's order, NaN where unread, and the raw spectra if there are any.

    `source` tells one reading of a sheet from another. `taken_at` is None if the readings were taken just now.
    If the sheet was read several times, `spectra` is the mean of `passes`. For a file, `saved_ago` is its age by the
    clock of the disk that holds it. The engine fills in `reader`, the instrument's name in the configuration.
    A sheet is `given_up` if it cannot be read: a person has seen a clog on it, or its layout does not suit.

    A scanner gives only a `scan`, from which the engine fills in the Lab. What a second instrument has read is brought
    to the scale of the first by the proof `taught_by`, which both have read. `error` is what that leaves unsure in L*,
    and `trust` says so in words.
    """

    lab: FloatArray
    source: str = ""
    wavelengths: FloatArray = field(default_factory=lambda: np.empty(0))
    spectra: FloatArray = field(default_factory=lambda: np.empty((0, 0)))
    instrument: str = ""
    condition: str = ""
    taken_at: float | None = None
    passes: FloatArray = field(default_factory=lambda: np.empty((0, 0, 0)))
    saved_ago: float | None = None
    reader: str = ""
    given_up: Literal["", "clog", "layout"] = ""
    scan: Scan | None = None
    taught_by: str = ""
    error: float = 0.0
    trust: str = ""

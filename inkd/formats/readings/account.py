"""Saying which columns of a table were used, and which were not."""

import re
from collections.abc import Collection, Iterator
from contextlib import contextmanager

from inkd.errors import InputError
from inkd.formats.readings._choices import AmbiguousError
from inkd.formats.readings.measurements import Measurements, fields_read
from inkd.formats.readings.table import Table
from inkd.formats.readings.typed.columns import REPEAT
from inkd.formats.readings.typed.values import numbers_in

_IN_WORDS = {"LAB_L": "L*", "LAB_A": "a*", "LAB_B": "b*", "DENSITY": "density", "REFLECTANCE": "reflectance"}
_IN_WORDS |= {"HUNDREDTHS": "density in hundredths", "SCAN": "a scan's values", "SCAN_K": "a scan's K%"}
_PROGRAMS_OWN = re.compile(r"(SAMPLE|LAB|XYZ|XYY|SPEC|RGB|CMYK|LCH|D|DENSITY)(_|$)")


def readings_in_words(measurements: Measurements) -> str:
    table, read = measurements.table, fields_read(measurements)
    if len(measurements.wavelengths):
        return "L* from the spectra"
    if read[0].startswith("XYZ"):
        return "L* from XYZ"
    parts = []
    for field, words in _IN_WORDS.items():
        titles = [table.title_of(table.fields.index(name)) for name in read if name.partition(REPEAT)[0] == field]
        if titles := list(dict.fromkeys(titles)):
            parts.append(f"{words} from {'the mean of ' * (len(titles) > 1)}{' and '.join(titles)}")
    return ", ".join(parts)


def ignored_columns(table: Table, used: Collection[str]) -> list[str]:
    """A note that names each column of numbers that is not `used`; of a program's file, only the unusual ones."""
    titles = []
    for place, field in enumerate(table.fields):
        is_routine = field.startswith("SKIP ") or (not table.headings and _PROGRAMS_OWN.match(field))
        if field not in used and not is_routine and numbers_in(table.cells(place)) is not None:
            titles.append(table.title_of(place))
    return [f"{table.name}: ignored {', '.join(titles)}"] if titles else []


@contextmanager
def advising_headings() -> Iterator[None]:
    """For a file that no flag reaches: advice to add --columns becomes advice to write those names above it."""
    try:
        yield
    except InputError as error:
        message = re.sub(r"--columns ([\w%]+(?:,[\w%]+)*)", _as_heading_row, str(error))
        message = re.sub(
            r" Say which: --repeats.*", " Add a GRAY column with each patch's percentage of black.", message
        )
        raise (InputError if isinstance(error, AmbiguousError) else type(error))(
            re.sub(r"with --scale \w+(,)? or ", "by " if "--columns" in str(error) else "", message)
        ) from None


def _as_heading_row(flag: re.Match[str]) -> str:
    return "the heading row '" + ", ".join("gray" if name == "step" else name for name in flag[1].split(",")) + "'"

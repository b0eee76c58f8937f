"""A measurement file's patches, with every scale and spelling brought to one."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from inkd.arrays import FloatArray
from inkd.colour.lab import xyz_to_lab
from inkd.colour.spectra import spectra_to_xyz
from inkd.errors import IncompleteFileError, InputError
from inkd.formats.readings._illuminant import on_another_light
from inkd.formats.readings._scanned import caution_on_a_scan, lightness_of_a_scan, stated_gamma
from inkd.formats.readings.cgats import is_cgats, parse_cgats
from inkd.formats.readings.cxf import is_xml, parse_cxf
from inkd.formats.readings.table import Table, field_name
from inkd.formats.readings.typed.columns import READING_FIELDS, REPEAT, as_lightness, renamed
from inkd.formats.readings.typed.headings import kind_of
from inkd.formats.readings.typed.reader import parse_typed
from inkd.formats.readings.workbook import is_workbook, workbook_text
from inkd.formats.text import decode, parse_number, read_bytes

MEGABYTES = 16
# Brighteners lift reflectance past 1, but never this far: above it, a file counts in percent.
_PERCENT_ABOVE = 2.5
_LIGHTEST = 112.0
_FEWEST_UNNAMED = 8
_RANGES = {
    "LAB_L": (-1, 110),
    "DENSITY": (-0.1, 6),
    "REFLECTANCE": (0, 125),
    "HUNDREDTHS": (-10, 600),
    "SCAN": (0, 65535),
    "SCAN_K": (0, 100),
    "LAB_A": (-160, 160),
    "LAB_B": (-160, 160),
}


@dataclass(frozen=True, eq=False)
class Measurements:
    """`lab` has NaN where the file gives no value. `spectra` is (patches, 0) where it gives none.

    If a patch has several readings side by side, `lab` is their mean and `repeats` their L*, a column each.
    """

    table: Table
    lab: FloatArray
    wavelengths: FloatArray
    spectra: FloatArray
    repeats: FloatArray | None = None

    @property
    def instrument(self) -> str:
        return self.table.keywords.get("INSTRUMENTATION") or self.table.keywords.get("TARGET_INSTRUMENT", "")

    @property
    def condition(self) -> str:
        """M0 to M3 (ISO 13655), or empty where the file does not say."""
        keywords = self.table.keywords
        stated = " ".join(keywords.get(key, "") for key in ("MEASUREMENT_SOURCE", "MEASUREMENT_CONDITION"))
        if match := re.search(r"\bM[0-3]\b", stated):
            return match[0]
        filters = {"D50": "M1", "UVCUT": "M2", "POLARIZED": "M3"}
        return filters.get(keywords.get("INSTRUMENT_FILTER", "").upper(), "")


@dataclass(frozen=True)
class Hints:
    """What the user says of a file that could be read in more than one way.

    `repeats` is how often each patch was read running, and `patches` a file that lists what was printed.
    """

    scale: str = ""
    condition: str = ""
    columns: tuple[str, ...] = ()
    repeats: int = 0
    patches: Path | None = None
    negative: bool = False


NO_HINTS = Hints()


def read_measurements(path: Path, hints: Hints = NO_HINTS) -> Measurements:
    return parse_measurements(read_bytes(path, MEGABYTES), str(path), hints)


def as_text(content: bytes, name: str) -> str:
    if is_workbook(content):
        return workbook_text(content, name, _holds_readings)
    if content.lstrip(b"\xef\xbb\xbf \r\n").startswith(b"{\\rtf"):
        raise InputError(
            f"{name}: is rich text (RTF). Save it as plain text: in TextEdit, choose Format > Make Plain Text."
        )
    return decode(content, name)


def _holds_readings(text: str) -> bool:
    """Otherwise the sheet may be notes, with a few numbers in them."""
    try:
        table = measurements_of(table_of(text, "", NO_HINTS)).table
    except InputError:
        return False
    is_named = any(kind_of(heading) in READING_FIELDS for heading in table.headings or table.fields)
    return is_named or not any(map(str.isalpha, "".join(table.cells(0)))) or len(table.rows) > _FEWEST_UNNAMED


def table_of(text: str, name: str, hints: Hints) -> Table:
    if is_xml(text):
        return parse_cxf(text, name, hints.condition)
    if is_cgats(text):
        return with_names(parse_cgats(text, name), hints.columns)
    if table := parse_typed(text, name, hints.scale, hints.columns, is_negative=hints.negative):
        return table
    raise InputError(
        f"{name}: no readings found. inkd reads CGATS, .ti3 and CxF3 files, a column of L* or densities, "
        "and tables under a heading row such as 'GRAY LAB_L LAB_A LAB_B'."
    )


def with_names(table: Table, names: Sequence[str]) -> Table:
    """A program's table, with the names of --columns for its fields."""
    if not names:
        return table
    given = renamed(table.fields, names, table.name)
    fields = [f"SKIP {place + 1}" if name.lower() == "skip" else field_name(name) for place, name in enumerate(given)]
    return replace(table, fields=fields, headings=table.fields)


def parse_measurements(content: bytes, name: str, hints: Hints = NO_HINTS) -> Measurements:
    table = table_of(text := as_text(content, name), name, hints)
    found = measurements_of(table)
    notes = () if len(found.wavelengths) else on_another_light(text, table)
    return replace(found, table=replace(table, notes=(*table.notes, *notes, *_on_a_scan(table))))


def _on_a_scan(table: Table) -> list[str]:
    fields = [field for field in ("SCAN", "SCAN_K") if table.has(field)]
    cautions = (
        caution_on_a_scan(_side_by_side(table, field), is_ink=field == "SCAN_K", gamma=_gamma_of(table, field))
        for field in fields
    )
    return [f"{table.name}: {caution}" for caution in cautions]


def _gamma_of(table: Table, field: str) -> float | None:
    return stated_gamma(f"{table.title_of(table.fields.index(field))} {table.keywords.get('TITLE', '')}")


def measurements_of(table: Table) -> Measurements:
    name = table.name
    if not table.rows:
        raise IncompleteFileError(f"{name}: has headings but no readings. Save it again after measuring.")
    wavelengths, spectra = _spectra(table)
    # Stored Lab may be for another observer or illuminant, so spectra come first.
    lab = xyz_to_lab(spectra_to_xyz(spectra, wavelengths)) if len(wavelengths) else _stored_lab(table)
    if lab[:, 0].max() > _LIGHTEST:
        raise InputError(
            f"{name}, line {table.lines[int(lab[:, 0].argmax())]}: this is far lighter than any paper. "
            "Remove it if it is a total, or measure the patch again."
        )
    repeats = None if len(wavelengths) or _goes_by_xyz(table) else _stored_lightness(table)
    return Measurements(
        table, lab, wavelengths, spectra, repeats if repeats is not None and repeats.shape[1] > 1 else None
    )


def _spectra(table: Table) -> tuple[FloatArray, FloatArray]:
    bands = sorted({field for field in table.fields if re.fullmatch(r"SPEC_\d{3}", field)})
    wavelengths = np.array([float(band[5:]) for band in bands])
    if not bands or wavelengths[0] > 420 or wavelengths[-1] < 680 or np.diff(wavelengths).max() > 20:
        return np.empty(0), np.empty((len(table.rows), 0))
    # Argyll rounds the names of its 3.33 nm bands.
    start, end = (parse_number(table.keywords.get(f"SPECTRAL_{key}_NM", "")) for key in ("START", "END"))
    if start and end and np.abs((exact := np.linspace(start, end, len(bands))) - wavelengths).max() < 1:
        wavelengths = exact
    spectra = np.stack([table.numbers(band, -5, 250) for band in bands], axis=1)
    return wavelengths, _as_fraction(spectra, table)


def _as_fraction(values: FloatArray, table: Table) -> FloatArray:
    over = values.max(axis=1) > _PERCENT_ABOVE
    if over.sum() == 1 and len(over) > 10:
        raise InputError(
            f"{table.name}, line {table.lines[int(over.argmax())]}: this reading is on a scale of 0 to 100, "
            "and all the others on 0 to 1. Correct the line or measure the patch again."
        )
    return values / 100 if over.any() else values


def _goes_by_xyz(table: Table) -> bool:
    return table.has("XYZ_X", "XYZ_Y", "XYZ_Z") and not table.has("LAB_L", "LAB_A", "LAB_B")


def _stored_lab(table: Table) -> FloatArray:
    if _goes_by_xyz(table):
        xyz = np.stack([table.numbers(f"XYZ_{axis}", -1, 200) for axis in "XYZ"], axis=1)
        return xyz_to_lab(_as_fraction(xyz, table))
    axes = [_stored_lightness(table), _side_by_side(table, "LAB_A"), _side_by_side(table, "LAB_B")]
    known = np.array([(~np.isnan(axis)).sum(axis=1) for axis in axes])
    return np.asarray(np.array([np.nansum(axis, axis=1) for axis in axes]) / np.where(known, known, np.nan)).T


def _stored_lightness(table: Table) -> FloatArray:
    """(patches, repeats)."""
    if not (field := next((field for field in READING_FIELDS.values() if table.has(field)), None)):
        raise InputError(f"{table.name}: has no L*, density, XYZ or spectral columns. Export the readings with Lab.")
    if field.startswith("SCAN"):
        return lightness_of_a_scan(_side_by_side(table, field), is_ink=field == "SCAN_K", gamma=_gamma_of(table, field))
    return as_lightness(_side_by_side(table, field), field)


def _side_by_side(table: Table, field: str) -> FloatArray:
    """(patches, repeats). Only a patch's first L* must be there."""
    names = [name for name in dict.fromkeys(table.fields) if name.partition(REPEAT)[0] == field]
    is_needed = field in READING_FIELDS.values()
    columns = [table.numbers(name, *_RANGES[field], blanks=name != field or not is_needed) for name in names]
    return np.array(columns).reshape(len(names), len(table.rows)).T


def fields_read(measurements: Measurements) -> list[str]:
    """Those that `lab` comes from."""
    table = measurements.table
    if len(measurements.wavelengths):
        return [field for field in table.fields if re.fullmatch(r"SPEC_\d{3}", field)]
    if _goes_by_xyz(table):
        return ["XYZ_X", "XYZ_Y", "XYZ_Z"]
    reading = next(field for field in READING_FIELDS.values() if table.has(field))
    return [field for field in table.fields if field.partition(REPEAT)[0] in (reading, "LAB_A", "LAB_B")]


def stated_blackness(measurements: Measurements) -> FloatArray | None:
    """Each patch's blackness, 0..1, from whichever device columns the file has."""
    table = measurements.table
    if table.has("GRAY_K") or table.has("GRAY_W"):
        values = table.numbers("GRAY_K" if table.has("GRAY_K") else "GRAY_W", 0, 255)
        if values.max() == 255 and measurements.lab[values.argmax(), 0] > measurements.lab[values.argmin(), 0]:
            return 1 - values / 255  # Pixel values.
        share = _share_of_scale(values, table)
        return share if table.has("GRAY_K") else 1 - share
    if table.has("LEVEL_FROM_EITHER_END"):
        share = _share_of_scale(table.numbers("LEVEL_FROM_EITHER_END", 0, 255), table)
        return share if measurements.lab[share.argmin(), 0] > measurements.lab[share.argmax(), 0] else 1 - share
    if table.has("RGB_R", "RGB_G", "RGB_B"):
        rgb = np.stack([table.numbers(f"RGB_{band}", 0, 255) for band in "RGB"], axis=1)
        _refuse_colour(table, np.ptp(rgb, axis=1))
        top = 100 if table.signature == "CTI3" or rgb.max() == 100 else 1 if rgb.max() == 1 else 255
        blackness: FloatArray = 1 - rgb[:, 1] / top
        return blackness
    if table.has("CMYK_K"):
        for ink in ("CMYK_C", "CMYK_M", "CMYK_Y"):
            if table.has(ink):
                _refuse_colour(table, table.numbers(ink, 0, 255))
        return _share_of_scale(table.numbers("CMYK_K", 0, 255), table)
    return None


def _share_of_scale(values: FloatArray, table: Table) -> FloatArray:
    if 100 < values.max() < 255:
        raise InputError(
            f"{table.name}, line {table.lines[int(values.argmax())]}: a grey value of {values.max():g} fits "
            "neither a scale that ends at 100 nor one that ends at 255. Give the steps in percent."
        )
    return values / (255 if values.max() == 255 else 1 if values.max() == 1 else 100)


def _refuse_colour(table: Table, colour: FloatArray) -> None:
    if (coloured := colour > 0.01).any():
        raise InputError(
            f"{table.name}, line {table.lines[int(coloured.argmax())]}: this is a colour chart, not a grey "
            f"wedge ({coloured.sum()} of {len(coloured)} patches are coloured). Measure a grey step wedge, or a chart "
            "with greys from paper to black."
        )

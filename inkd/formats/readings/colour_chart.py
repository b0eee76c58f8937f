"""Colour charts: device values for RGB, CMYK or any inks, with their readings or without."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from inkd._actions import DESIGN_CHART
from inkd.arrays import FloatArray
from inkd.colour.lab import D50, lab_to_xyz, xyz_to_lab
from inkd.errors import IncompleteFileError, InputError
from inkd.formats.readings.account import ignored_columns
from inkd.formats.readings.cgats import format_cgats, is_cgats, parse_cgats
from inkd.formats.readings.cxf import is_xml, parse_cxf
from inkd.formats.readings.measurements import MEGABYTES, Measurements, as_text, measurements_of, with_names
from inkd.formats.readings.table import READINGS, Table
from inkd.formats.readings.typed.headings import top_of
from inkd.formats.readings.typed.meaning import table_from
from inkd.formats.readings.typed.reader import grid_of
from inkd.formats.text import read_bytes
from inkd.models.colour.halftone import RGB

MOST_CHANNELS = 10
_READ_FROM = re.compile(r"(SPEC|LAB|XYZ|SAMPLE)_")
_DEVICE_FIELD = re.compile(r"(RGB|CMY[A-Z]*|\w{1,2}CLR|PC\d{1,2})_[A-Z0-9]{1,2}")


@dataclass(frozen=True)
class Space:
    """A chart's device columns, such as CMYK_C: `name` before the underscore, and `channels` after."""

    name: str
    channels: tuple[str, ...]

    @classmethod
    def of(cls, name: str) -> "Space":
        """RGB, CMYK or a number of inks."""
        if name.isdecimal():
            return cls(f"{int(name):X}CLR", tuple(str(ink + 1) for ink in range(int(name))))
        return cls(name, tuple(name))

    @property
    def fields(self) -> list[str]:
        return [f"{self.name}_{channel}" for channel in self.channels]

    @property
    def is_rgb(self) -> bool:
        return self.channels == RGB

    def total_ink(self, percent: float | None) -> float:
        if percent and self.is_rgb:
            raise InputError("--ink-limit: an RGB printer's driver limits the ink itself. Leave it out.")
        return percent / 100 if percent else np.inf


@dataclass(frozen=True, eq=False)
class Chart:
    """`device` is (patches, channels) in 0..1, and was read on a scale that ends at `top`."""

    table: Table
    space: Space
    device: FloatArray
    top: int


def read_table(path: Path, condition: str = "", columns: Sequence[str] = ()) -> Table:
    text, name = as_text(read_bytes(path, MEGABYTES), str(path)), str(path)
    if is_xml(text):
        return parse_cxf(text, name, condition, maybe_unread=True)
    if is_cgats(text):
        table = with_names(parse_cgats(text, name), columns)
    elif (grid := grid_of(text, name, len(columns))) and (columns or any(grid.headings)):
        table = table_from(grid, "", columns, needs_readings=False)
    else:
        raise InputError(
            f"{name}: no chart found. inkd reads CGATS, .ti3 and CxF3 files, and tables under a heading row such as "
            "'RGB_R RGB_G RGB_B SPEC_380 SPEC_390'. Add one, or name the columns as in --columns R,G,B,L,a,b."
        )
    if not table.rows:
        raise IncompleteFileError(f"{name}: has headings but no patches. Save it again.")
    fields = list(table.fields)
    return replace(table, fields=[_in_its_case(field, fields[:index]) for index, field in enumerate(fields)])


def _in_its_case(field: str, before: Sequence[str]) -> str:
    """Headings are read in capitals, but Argyll tells light cyan from cyan by a small letter alone."""
    name, _, ink = field.partition("_")
    if not (name.startswith("CMY") and ink):
        return field
    name = "".join(letter.lower() if letter in name[:index] else letter for index, letter in enumerate(name))
    return f"{name}_{ink.lower() if field in before and ink.lower() in name else ink}"


def read_chart(
    path: Path,
    condition: str = "",
    top: int | None = None,
    like: tuple[Space, int] | None = None,
    columns: Sequence[str] = (),
) -> Chart:
    """`like` is the space that the chart must be in, and the scale to assume if the values leave that open."""
    table = read_table(path, condition, columns)
    space = _space(table, like[0] if like else None)
    values = np.stack([table.numbers(field, 0, top or 255) for field in space.fields], axis=1)
    top = top or _stated_top(table, space, values) or _top(table, space, values, like[1] if like else None)
    return Chart(table, space, values / top, top)


def _space(table: Table, wanted: Space | None) -> Space:
    found: dict[str, list[str]] = {}
    for field in dict.fromkeys(table.fields):
        if _DEVICE_FIELD.fullmatch(field.upper()):
            found.setdefault(field.partition("_")[0], []).append(field.partition("_")[2])
    spaces = [_whole(table, name, channels) for name, channels in found.items()]
    if not spaces:
        raise InputError(
            f"{table.name}: has no device values, such as RGB_R, CMYK_C or 6CLR_1. Export the chart with them, or name "
            "its columns as in --columns R,G,B,L,a,b."
        )
    if wanted and not (spaces := [space for space in spaces if space.channels == wanted.channels]):
        raise InputError(
            f"{table.name}: is a chart for {' or '.join(found)}, and the model for {wanted.name}. Give one that fits."
        )
    if len(spaces) > 1:
        raise InputError(f"{table.name}: has both {' and '.join(found)} values. Keep only those that were printed.")
    return spaces[0]


def _whole(table: Table, name: str, channels: list[str]) -> Space:
    """With every column that its name calls for, in their usual order."""
    if count := re.fullmatch(r"PC(\d+)|(\d+)CLR|([A-F])CLR", name):
        inks = int(count[3], 16) if count[3] else int(count[1] or count[2])
        space = Space(name, Space.of(str(inks)).channels)
    else:
        space = Space(name, tuple(name))
    if not 2 <= len(space.channels) <= MOST_CHANNELS:
        raise InputError(
            f"{table.name}: is a chart for {len(space.channels)} inks. The limits are 2 and {MOST_CHANNELS}."
        )
    if missing := [field for field, c in zip(space.fields, space.channels, strict=True) if c not in channels]:
        raise InputError(f"{table.name}: has no column {missing[0]}. Export the chart with all its device values.")
    return space


def _stated_top(table: Table, space: Space, values: FloatArray) -> int | None:
    """By percent signs, or by units in a heading."""
    places = [table.fields.index(field) for field in space.fields]
    if any(cell.endswith("%") for place in places for cell in table.cells(place)):
        top: int | None = 100
    else:
        top = next(filter(None, (top_of(table.headings[place]) for place in places if table.headings)), None)
        # A spreadsheet may keep a percentage as a fraction.
        top = 1 if top == 100 and values.max() <= 1 and (values % 1).any() else top
    for field in space.fields if top else ():
        table.numbers(field, 0, top or 0)
    return top


def _top(table: Table, space: Space, values: FloatArray, usual: int | None) -> int:
    most, is_argylls = float(values.max()), table.signature.startswith("CTI")
    if most > 100:
        if (is_argylls or not space.is_rgb) and most < 255:
            raise InputError(
                f"{table.name}, line {table.lines[int(values.max(axis=1).argmax())]}: a device value of {most:g} is "
                "over 100%. Correct it, or add --device-max 255."
            )
        return 255
    if is_argylls or most == 100:
        return 100
    if 0 < most <= 1 and (usual in (None, 1) or (values % 1).any()):
        return 1
    if usual and usual > 1:
        return usual
    if not space.is_rgb:
        return 100
    raise InputError(
        f"{table.name}: its RGB values end at {most:g}, which leaves their scale open. Add --device-max 100 or 255."
    )


def notes_on(chart: Chart) -> list[str]:
    """What was left out of a typed chart."""
    used = [field for field in chart.table.fields if _READ_FROM.match(field)]
    return [*chart.table.notes, *ignored_columns(chart.table, [*used, *chart.space.fields])]


def bands_of(readings: Measurements) -> FloatArray:
    """The spectra; or without them, X, Y and Z as three broad bands."""
    if len(readings.wavelengths):
        return readings.spectra
    if (blank := np.isnan(readings.lab).any(axis=1)).any():
        raise InputError(
            f"{readings.table.name}, line {readings.table.lines[int(blank.argmax())]}: has no a* or b*. "
            "Export the readings with spectra or Lab."
        )
    return np.asarray(lab_to_xyz(readings.lab) / D50)


def readings_of(chart: Chart) -> Measurements:
    if not READINGS & set(chart.table.fields) and not any(f.startswith("SPEC_") for f in chart.table.fields):
        raise InputError(f"{chart.table.name}: has patches but no readings. Print and measure the chart first.")
    return measurements_of(chart.table)


def format_ti3(
    space: Space, device: FloatArray, xyz: FloatArray, wavelengths: FloatArray, spectra: FloatArray, source: Table
) -> str:
    """As ArgyllCMS has it, with device values and spectra from 0 to 100. Patches keep their labels in `source`."""
    keywords = {"DESCRIPTOR": "Predicted, not measured", "ORIGINATOR": "inkd", "DEVICE_CLASS": "OUTPUT"}
    keywords["COLOR_REP"] = f"{'i' * space.is_rgb}{space.name}_XYZ"
    fields = [*space.fields, "XYZ_X", "XYZ_Y", "XYZ_Z", "LAB_L", "LAB_A", "LAB_B"]
    columns = [100 * device, 100 * xyz, xyz_to_lab(xyz)]
    if len(wavelengths):
        keywords |= {"SPECTRAL_BANDS": str(len(wavelengths)), "SPECTRAL_NORM": "100"}
        keywords |= {"SPECTRAL_START_NM": f"{wavelengths[0]:g}", "SPECTRAL_END_NM": f"{wavelengths[-1]:g}"}
        fields += [f"SPEC_{wavelength:.0f}" for wavelength in wavelengths]
        columns.append(100 * spectra)
    labels = {name: source.words(name) for name in ("SAMPLE_ID", "SAMPLE_LOC") if source.has(name)}
    return format_patches("CTI3", keywords, fields, np.hstack(columns), labels)


def format_patches(
    signature: str,
    keywords: Mapping[str, str],
    fields: Sequence[str],
    values: FloatArray,
    labels: Mapping[str, Sequence[str]] | None = None,
) -> str:
    labels = {"SAMPLE_ID": [str(row + 1) for row in range(len(values))], **(labels or {})}
    rows = [
        [*map(_label, words), *(f"{value:z.4f}" for value in row)]
        for row, *words in zip(values, *labels.values(), strict=True)
    ]
    return format_cgats(signature, keywords, [*labels, *fields], rows)


def _label(word: str) -> str:
    """Nothing that would end the cell or the table, start a comment or run as a spreadsheet's formula."""
    safe = re.sub(r"^-|[^\w.:-]", "_", word[:40], flags=re.ASCII)
    safe = "_" * safe.upper().startswith("END_DATA") + safe
    return safe if safe.isdecimal() else f'"{safe or "_"}"'


def require_enough(chart: Chart) -> None:
    name, count, needed = chart.table.name, len(np.unique(chart.device, axis=0)), 4 * len(chart.space.channels) + 4
    if count < needed:
        raise InputError(
            f"{name}: has {count} different patches, and a fit needs {needed}. {DESIGN_CHART} designs some."
        )
    if np.linalg.svd(chart.device - chart.device.mean(axis=0), compute_uv=False)[1] < 0.02 * np.sqrt(count):
        raise InputError(
            f"{name}: is a single ramp, such as a grey wedge, and no colour chart. {DESIGN_CHART} designs one."
        )

"""An exposure strip, a chart of colours, and the correction that is made of that chart's contact print."""

import base64
import io
import zipfile
from typing import Annotated

from pydantic import Field

from inkd.curves.targets import Target
from inkd.formats.readings.measurements import Hints
from inkd.procedures.offline._colour_negative import colour_negative
from inkd.service.benches.tasks._context import Context, Request, Upload
from inkd.sheets._darkroom import colour_chart, exposure_instructions, exposure_strip, exposure_times
from inkd.sheets._printable import printable_tiff
from inkd.sheets.layout import PAGES

_Page = Annotated[str, Field(pattern=f"^({'|'.join(PAGES)})$")]
_Count = Annotated[int, Field(ge=0, le=255)]
_FINE_STEPS = 31


class _Strip(Request):
    seconds: Annotated[float, Field(ge=8, le=14_400)]
    page: _Page = "A4"


class _Colours(Request):
    colour: tuple[_Count, _Count, _Count] | None = None
    page: _Page = "A4"


class _Negative(Request):
    readings: Upload


def strip(wishes: _Strip, context: Context) -> dict[str, object]:
    times = exposure_times(wishes.seconds)
    steps = exposure_instructions(times)
    files: dict[str, bytes | str] = {
        "strip.tif": printable_tiff(exposure_strip(times, wishes.page, mirror=True)),
        "strip.txt": "\n".join(steps),
    }
    return {"zip": _zipped(files), "steps": steps}


def colours(wishes: _Colours, context: Context) -> dict[str, object]:
    chart = colour_chart("colours", wishes.colour, _FINE_STEPS, "spot", wishes.page, mirror=True)
    return {"zip": _zipped({"colours.tif": printable_tiff(chart.page()), "colours.csv": chart.table()})}


def negative(wishes: _Negative, context: Context) -> dict[str, object]:
    made = colour_negative(context.path_of(wishes.readings), Target(negative=True), Hints(negative=True))
    finer = list(map(int, made.finer_wedge.split(","))) if made.finer_wedge else None
    return {"cube": made.cube, "account": made.account, "finer": finer}


def _zipped(files: dict[str, bytes | str]) -> str:
    with zipfile.ZipFile(content := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, file in files.items():
            archive.writestr(name, file)
    return base64.b64encode(content.getvalue()).decode()

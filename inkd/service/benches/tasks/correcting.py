"""Any curve, corrected from a wedge."""

import base64
import io
import zipfile
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Literal

import numpy as np
from pydantic import Field
from scipy.interpolate import PchipInterpolator

from inkd._findings import WARNINGS
from inkd._limits import FEWEST_STEPS, LEAST_GAMMA, MOST_GAMMA, MOST_STEPS
from inkd.colour.lab import L_STAR
from inkd.curves._polarity import polarity_of
from inkd.curves.quad import BLACKNESS, Quad, resample
from inkd.curves.targets import Target
from inkd.formats.curves.correction import _holds_a_correction, read_correction
from inkd.formats.curves.quad import format_quad
from inkd.formats.readings._choices import AmbiguousError
from inkd.formats.readings._idle_hints import idle_hints
from inkd.formats.readings.measurements import Hints, read_measurements
from inkd.formats.readings.wedge import upright
from inkd.formats.scans import is_picture_file
from inkd.procedures.offline._linearization import (
    comments_for,
    corrected_by,
    curve_to_correct,
    note_on_correction,
    wedge_in,
    with_correction,
)
from inkd.procedures.verdicts.banding import banding_score, bands_in, cliffs_of
from inkd.service._downloads import curve_stem
from inkd.service.benches.tasks import _results
from inkd.service.benches.tasks._context import Context, Request, Upload, inks_of, numbers
from inkd.sheets._printable import printable_tiff
from inkd.sheets.by_hand import step_wedge
from inkd.sheets.chart import format_patch_list, format_ti2
from inkd.sheets.layout import PAGES, LayoutName

# QuadToneRIP lists only names of up to 40 letters.
_LONGEST_STEM = 36


class Correction(Request):
    """If it `offers_choices`, a file that could be meant in several ways is answered with those, and not refused."""

    curve: Upload | None = None
    readings: Upload | None = None
    reference: Upload | Literal["colorchecker", "colorchecker-2005", "q13"] | None = None
    target: Literal["linear", "g", "density", "gamma"] = "linear"
    gamma: Annotated[float, Field(ge=LEAST_GAMMA, le=MOST_GAMMA)] = 1.0
    reverse: bool = False
    negative: bool = False
    scale: Literal["", "L", "density"] = ""
    condition: Literal["", "M0", "M1", "M2", "M3"] = ""
    columns: tuple[str, ...] = ()
    repeats: Annotated[int, Field(ge=0, le=10)] = 0
    patches: Upload | None = None
    offers_choices: bool = False

    @property
    def aim(self) -> Target:
        return Target(self.target, self.gamma if self.target == "gamma" else 1.0, negative=self.negative)


class Blank(Request):
    steps: Annotated[int, Field(ge=FEWEST_STEPS, le=MOST_STEPS)] = 21
    layout: LayoutName = "spot"
    page: Annotated[str, Field(pattern=f"^({'|'.join(PAGES)})$")] = "A4"
    mirror: bool = False


def correct(wishes: Correction, context: Context) -> _results.Corrected:
    """As much as the files given so far allow."""
    notes: list[str] = []
    answer: _results.Corrected = {"notes": notes, "banding": {}}
    base = corrected = None
    if wishes.curve:
        base = curve_to_correct(context.path_of(wishes.curve), notes)
        answer["inks_before"] = inks_of(base)
        answer["banding"]["before"] = {"flaws": list(map(str, cliffs_of(base)))}
    if wishes.readings and _holds_a_correction(path := context.path_of(wishes.readings)):
        positions = read_correction(path, negative=wishes.negative)
        answer["understood"] = context.worded(note_on_correction(str(path), positions, negative=wishes.negative))
        notes.append("the correction goes into the curve as it is, whatever the target, so leave it off the picture")
        corrected = base and with_correction(base, positions)
    elif wishes.readings:
        try:
            corrected = _from_a_wedge(wishes, context, context.path_of(wishes.readings), base, answer)
        except AmbiguousError as error:
            if not wishes.offers_choices:
                raise
            answer["question"] = context.worded(error.question)
            answer["choices"] = [{"words": each.words, "wishes": each.flags} for each in error.choices]
    if corrected and wishes.curve and wishes.readings:
        after = answer["banding"].setdefault("after", {"flaws": []})
        after["flaws"] += map(str, cliffs_of(corrected))
        notes += [WARNINGS["cliff"]] * bool(cliffs_of(corrected))
        answer["inks"] = inks_of(corrected)
        answer["quad"] = format_quad(corrected, comments_for(wishes.curve.name, wishes.readings.name))
        answer["name"] = f"{curve_stem(Path(wishes.curve.name).stem, _LONGEST_STEM)}-lin.quad"
    return answer | {"notes": list(map(context.worded, notes))}


def _from_a_wedge(
    wishes: Correction, context: Context, path: Path, base: Quad | None, answer: _results.Corrected
) -> Quad | None:
    given, patches = wishes.reference, context.path_of(wishes.patches) if wishes.patches else None
    hints = Hints(wishes.scale, wishes.condition, wishes.columns, wishes.repeats, patches)
    reference = context.path_of(given) if isinstance(given, Upload) else Path(given) if given else None
    target, as_read = (
        wishes.aim,
        wedge_in(path, reference, reverse=wishes.reverse, negative=wishes.negative, hints=hints),
    )
    wedge = upright(as_read, target, str(path))
    steps, lightness = wedge.blackness, wedge.lab[:, L_STAR]
    sign = polarity_of(target).sign
    answer["understood"] = context.worded(wedge.understood)
    answer["notes"] += [note.removeprefix(wedge.understood).strip() for note in wedge.notes]
    if not is_picture_file(path):
        hints = replace(hints, negative=wishes.negative)
        answer["notes"] += idle_hints(hints, path, lambda other: read_measurements(path, other).lab)
    answer["steps"] = numbers(np.column_stack([100 * steps, as_read.lab]))
    answer["before"] = numbers(sign * (lightness - target.lightness(steps, lightness[0], lightness[-1])))
    if not base:
        return None

    result = corrected_by(wedge, base, target, answer["notes"])
    assert result.positions is not None and result.lightness is not None
    answer["worst"] = {"before": result.error_before, "after": result.error_after}
    answer["after"] = numbers(sign * (result.lightness - target.lightness(BLACKNESS, *result.lightness[[0, -1]])))
    kept = ~np.isin(steps, result.stray_blackness)
    before = PchipInterpolator(steps[kept], np.nan_to_num(wedge.lab[kept]))(BLACKNESS)
    for when, lab in (("before", before), ("after", resample(before, result.positions))):
        banding = answer["banding"].setdefault(when, {"flaws": []})
        banding["score"] = banding_score(lab, target)
        banding["flaws"] += map(str, bands_in(lab, target))
    return result.quad


def wedge(wishes: Blank, context: Context) -> dict[str, str]:
    made, content = step_wedge("wedge", wishes.steps, wishes.layout, wishes.page, mirror=wishes.mirror), io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("wedge.tif", printable_tiff(made.page()))
        archive.writestr("wedge.csv", made.table())
        archive.writestr("wedge.ti2", format_ti2(made.sheet))
        archive.writestr("wedge-patches.txt", format_patch_list(made.sheet))
    return {"zip": base64.b64encode(content.getvalue()).decode()}

"""Any curve, corrected from a wedge: `inkd wedge` and `inkd linearize`."""

import base64
import io
import zipfile
from pathlib import Path
from typing import Annotated, Literal

import numpy as np
from pydantic import Field
from scipy.interpolate import PchipInterpolator

from inkd.colour.lab import L_STAR
from inkd.curves.quad import BLACKNESS, Quad, resample
from inkd.curves.shift import linearize
from inkd.curves.targets import Target
from inkd.errors import InputError
from inkd.formats.curves.correction import is_correction, read_correction
from inkd.formats.curves.quad import format_quad, read_quad
from inkd.formats.readings.measurements import Hints
from inkd.formats.readings.wedge import Wedge, read_wedge, upright
from inkd.formats.scans import is_picture_file
from inkd.procedures.offline.linearization import comments_for, note_on_correction, notes_on, with_correction
from inkd.procedures.verdicts.banding import banding_score, bands_in, cliffs_of
from inkd.service.benches.tasks.context import Answer, Context, Upload, Wishes, inks_of, numbers
from inkd.sheets.by_hand import step_wedge
from inkd.sheets.chart import format_patch_list, format_ti2
from inkd.sheets.layout import LayoutName
from inkd.sheets.render import tiff_bytes


class Correction(Wishes):
    curve: Upload | None = None
    readings: Upload | None = None
    reference: Upload | Literal["colorchecker"] | None = None
    target: Literal["linear", "g", "density", "gamma"] = "linear"
    gamma: Annotated[float, Field(ge=0.3, le=3)] = 1.0
    reverse: bool = False
    negative: bool = False
    scale: Literal["", "L", "density"] = ""
    condition: Literal["", "M0", "M1", "M2", "M3"] = ""
    columns: tuple[str, ...] = ()

    @property
    def aim(self) -> Target:
        return Target(self.target, self.gamma if self.target == "gamma" else 1.0, negative=self.negative)


class Blank(Wishes):
    steps: Annotated[int, Field(ge=3, le=256)] = 21
    layout: LayoutName = "spot"
    page: Literal["A4", "Letter", "A3", "13x19"] = "A4"
    mirror: bool = False


def correct(wishes: Correction, context: Context) -> Answer:
    """As much as the files given so far allow."""
    notes: list[str] = []
    answer: Answer = {"notes": notes, "banding": {}}
    base = corrected = None
    if wishes.curve:
        base = read_quad(path := context.path_of(wishes.curve), notes)
        if not base.counts.any():
            raise InputError(f"{path}: every value is 0. Give the .quad that the wedge was printed through.")
        answer["inks_before"] = inks_of(base)
        answer["banding"]["before"] = {"flaws": list(map(str, cliffs_of(base)))}
    if wishes.readings and is_correction(path := context.path_of(wishes.readings)):
        positions = read_correction(path, negative=wishes.negative)
        answer["understood"] = context.worded(note_on_correction(str(path), positions, negative=wishes.negative))
        notes.append("the correction goes into the curve as it is, whatever the target, so leave it off the picture")
        corrected = base and with_correction(base, positions)
    elif wishes.readings:
        corrected = _from_a_wedge(wishes, context, context.path_of(wishes.readings), base, answer)
    if corrected and wishes.curve and wishes.readings:
        after = answer["banding"].setdefault("after", {"flaws": []})
        after["flaws"] += map(str, cliffs_of(corrected))
        answer["inks"] = inks_of(corrected)
        answer["quad"] = format_quad(corrected, comments_for(wishes.curve.name, wishes.readings.name))
    return answer | {"notes": list(map(context.worded, notes))}


def _from_a_wedge(wishes: Correction, context: Context, path: Path, base: Quad | None, answer: Answer) -> Quad | None:
    target, as_read = wishes.aim, _read(wishes, context, path)
    wedge = upright(as_read, target, str(path))
    steps, lightness = wedge.blackness, wedge.lab[:, L_STAR]
    # A negative is worked on mirrored, and shown as it is printed.
    sign = -1 if target.negative else 1
    answer["understood"] = context.worded(wedge.understood)
    answer["notes"] += [note.removeprefix(wedge.understood).strip() for note in wedge.notes]
    answer["steps"] = numbers(np.column_stack([100 * steps, as_read.lab]))
    answer["before"] = numbers(sign * (lightness - target.lightness(steps, lightness[0], lightness[-1])))
    if not base:
        return None

    result = linearize(base, steps, lightness, wedge.error, target)
    assert result.positions is not None and result.lightness is not None
    answer["notes"] += notes_on(result, target)
    answer["worst"] = {"before": result.error_before, "after": result.error_after}
    answer["after"] = numbers(sign * (result.lightness - target.lightness(BLACKNESS, *result.lightness[[0, -1]])))
    kept = ~np.isin(steps, result.stray_blackness)
    before = PchipInterpolator(steps[kept], np.nan_to_num(wedge.lab[kept]))(BLACKNESS)
    for when, lab in (("before", before), ("after", resample(before, result.positions))):
        banding = answer["banding"].setdefault(when, {"flaws": []})
        banding["score"] = banding_score(lab, target)
        banding["flaws"] += map(str, bands_in(lab, target))
    return result.quad


def _read(wishes: Correction, context: Context, path: Path) -> Wedge:
    if not is_picture_file(path):
        hints = Hints(wishes.scale, wishes.condition, wishes.columns)
        return read_wedge(path, reverse=wishes.reverse, negative=wishes.negative, hints=hints)
    from inkd.procedures.offline.scanned_wedge import read_scanned_wedge  # Slow to import, and seldom needed.

    if isinstance(wishes.reference, Upload):
        return read_scanned_wedge(path, context.path_of(wishes.reference))
    return read_scanned_wedge(path, Path(wishes.reference) if wishes.reference else None)


def wedge(wishes: Blank, context: Context) -> Answer:
    made, content = step_wedge("wedge", wishes.steps, wishes.layout, wishes.page, mirror=wishes.mirror), io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("wedge.tif", tiff_bytes(made.page()))
        archive.writestr("wedge.csv", made.table())
        archive.writestr("wedge.ti2", format_ti2(made.sheet))
        archive.writestr("wedge-patches.txt", format_patch_list(made.sheet))
    return {"zip": base64.b64encode(content.getvalue()).decode()}

"""The scan of one of inkd's wedges, as a measured wedge."""

from pathlib import Path

import numpy as np

from inkd._actions import WEDGE
from inkd.arrays import FloatArray
from inkd.colour.lab import L_STAR
from inkd.columns import group_means
from inkd.curves.quad import BLACKNESS
from inkd.errors import InputError
from inkd.formats.readings.wedge import Wedge
from inkd.formats.scans import ScanImage, _read_pages
from inkd.procedures.pairing.scans import taught_alone
from inkd.sheets.by_hand import wedge_with_code
from inkd.sheets.scans.marks import find_marks
from inkd.sheets.scans.reference import read_reference
from inkd.sheets.scans.sampling import scan_of
from inkd.sheets.sheet import Readings

# Between a wedge's rows and their lightness. Less shows that the patches are not where its marks say.
_LEAST_CORRELATION = 0.7


def read_scanned_wedge(path: Path, reference: Path | None) -> Wedge:
    target = read_reference(reference) if reference else None
    image, marks = _page_with_a_wedge(path)
    if not (sheets := [sheet for code in marks if (sheet := wedge_with_code(code))]):
        found = f"is of sheet {', '.join(marks)}, which belongs to a run" if marks else "shows no marks of inkd's"
        raise InputError(
            f"{path}: {found}. Scan one of inkd's own wedges, whole and at 150 dpi or more.", actions=[WEDGE]
        )
    if len(sheets) > 1:
        raise InputError(f"{path}: shows {len(sheets)} wedges. Scan one at a time.")
    sheet = sheets[0]
    readings = Readings(np.empty((0, 3)), scan=scan_of(sheet, image, marks[sheet.code], target))
    if readings.scan and not readings.scan.problem:
        readings = taught_alone(readings, len(sheet.rows))
    assert readings.scan
    if readings.scan.problem:
        raise InputError(f"{path}: {'. '.join(readings.scan.problem)}".replace("a `reference`", "a --reference"))
    if not abs(np.corrcoef(sheet.rows, readings.lab[:, L_STAR])[0, 1]) > _LEAST_CORRELATION:
        raise InputError(
            f"{path}: its patches do not run from paper to black. Print one of inkd's own wedges, and scan that.",
            actions=[WEDGE],
        )
    rows, step_of = np.unique(sheet.rows, return_inverse=True)
    lab = group_means(step_of, readings.lab) * ([1.0, np.nan, np.nan] if image.is_grey else 1.0)
    understood = (
        f"{path}: a scan of a wedge of {len(rows)} steps, from L* {lab[0, L_STAR]:.1f} to {lab[-1, L_STAR]:.1f}."
    )
    return Wedge(BLACKNESS[rows], lab, np.full(len(rows), np.nan), (f"{understood} {readings.trust}",), understood)


def _page_with_a_wedge(path: Path) -> tuple[ScanImage, dict[str, dict[int, FloatArray]]]:
    """With its marks. If there is none, the marks are all that were found."""
    found: dict[str, dict[int, FloatArray]] = {}
    for image in _read_pages(path):
        found |= find_marks(image.grey_picture())
        if any(map(wedge_with_code, found)):
            break
    return image._as_tagged(), found

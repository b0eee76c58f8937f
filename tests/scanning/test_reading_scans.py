"""From a picture to patches: real scans, scans as they come, and scans that are refused."""

import shutil
import subprocess

import numpy as np
import pytest
from PIL import Image
from scipy.ndimage import rotate

from inkd.colour.checker import EDITIONS
from inkd.colour.lab import SRGB_TO_XYZ, lab_to_xyz
from inkd.colour.scan import Patches
from inkd.errors import InputError
from inkd.formats import scans
from inkd.formats.readings.cgats import parse_cgats
from inkd.formats.scans import read_scan
from inkd.models.scanner import Seen, fit_scanner
from inkd.sheets.by_hand import step_wedge
from inkd.sheets.layout import PAGES
from inkd.sheets.render import PPI, render
from inkd.sheets.scans.marks import find_marks, mark_centres
from inkd.sheets.scans.reference import read_reference
from inkd.sheets.scans.sampling import scan_of
from support.files.v850 import v850_error, v850_flare
from support.places import STORED
from support.printers.scanned import save_scan

SHEET = step_wedge("wedge", 256, "scanner", "A4", mirror=False).sheet
TINT = np.array([1.0, 0.98, 0.95])


def flat_scan(sheet=SHEET, dpi=150):
    """From a scanner with no faults, on which row 0 reads 0.9 and row 255 reads 0.1."""
    page = Image.fromarray(render(sheet))
    page = page.resize([round(side * dpi / PPI) for side in page.size], Image.Resampling.BOX)
    return (0.1 + 0.8 * np.asarray(page, dtype=np.float32)[..., None] / 255) * TINT.astype(np.float32)


FLAT = flat_scan()


def read(path, sheet=SHEET, reference=None):
    image = read_scan(path)
    return scan_of(sheet, image, find_marks(image.grey_picture())[sheet.code], reference)


def worst_error(scan, sheet=SHEET):
    assert not scan.problem, scan.problem
    return np.abs(scan.patches.values[: len(sheet.rows)] - np.outer(0.9 - 0.8 * sheet.rows / 255, TINT)).max()


def cropped_to_its_marks(values):
    centres = mark_centres(SHEET.layout, len(SHEET.rows)) * 150 / 25.4
    (left, top), (right, bottom) = (centres.min(axis=0) - 36).astype(int), (centres.max(axis=0) + 37).astype(int)
    return values[top:bottom, left:right]


def dusty(values):
    values = values.copy()
    for y, x in np.random.default_rng(0).integers(0, values.shape[:2], (1500, 2)):
        values[y : y + 3, x : x + 3] = x % 2
    return values


WAYS = {
    "skewed": lambda values: rotate(values, 7, order=1, cval=0.3),
    "on its side": np.rot90,
    "upside down": lambda values: values[::-1, ::-1],
    "mirrored": lambda values: values[:, ::-1],
    "mirrored, turned and skewed": lambda values: rotate(np.rot90(values[::-1]), -3, order=1, cval=1),
    "cropped": cropped_to_its_marks,
    "stretched": lambda values: values[np.rint(np.arange(0, len(values) - 1, 0.98)).astype(int)],
    "dusty": dusty,
}


@pytest.mark.parametrize("way", WAYS)
def test_a_sheet_is_found_however_it_lies(tmp_path, way):
    assert worst_error(read(save_scan(tmp_path / "a.tif", WAYS[way](FLAT)))) < 0.004


@pytest.mark.parametrize(
    ("name", "bits", "dpi"),
    [
        ("a.png", 8, 150),
        ("a.png", 16, 150),
        ("a.jpg", 8, 200),
        ("a.tif", 16, 300),
        pytest.param("a.tif", 16, 600, marks=pytest.mark.slow),
    ],
)
def test_every_kind_of_file_reads_alike(tmp_path, name, bits, dpi):
    assert worst_error(read(save_scan(tmp_path / name, flat_scan(dpi=dpi), bits))) < 0.008


@pytest.mark.parametrize("layout", ["spot", "colormunki", "colormunki-wide", "i1", "i1-plus", "table", "scanner"])
@pytest.mark.parametrize("page", ["A4", "Letter"])
def test_marks_keep_clear_of_the_strips_and_inside_the_margins(tmp_path, layout, page):
    sheet = step_wedge("wedge", 51, layout, page, mirror=False).sheet
    (left, _), (right, _) = sheet.layout.extent(len(sheet.rows))
    x, y = mark_centres(sheet.layout, len(sheet.rows)).T
    assert ((x + 8 < left) | (x - 8 > right)).all() and x.min() > 14.9 and x.max() < PAGES[page][0] - 14.9
    assert y.min() > 31 and y.max() < PAGES[page][1] - 31
    assert worst_error(read(save_scan(tmp_path / "a.tif", flat_scan(sheet)), sheet), sheet) < 0.004


@pytest.mark.parametrize(
    ("spoil", "words"),
    [
        (lambda values: 1.13 * values, "whites are clipped"),
        (lambda values: values - 0.11, "blacks are clipped"),
        (lambda values: values[: 2 * len(values) // 3], "outside the scan"),
        (lambda values: values[:, : values.shape[1] // 2], "3 of its 6 marks"),
    ],
)
def test_a_spoiled_scan_is_refused_with_a_remedy(tmp_path, spoil, words):
    finding, remedy = read(save_scan(tmp_path / "a.tif", spoil(FLAT))).problem
    assert words in finding and "scan it again" in remedy


def test_past_the_limits_it_is_refused_before_it_is_decoded(tmp_path, monkeypatch):
    Image.new("1", (13000, 13000)).save(path := tmp_path / "huge.png")
    with pytest.raises(InputError, match="150 megapixels"):
        read_scan(path)
    monkeypatch.setattr(scans, "MEGABYTES", 0)
    with pytest.raises(InputError, match="300 dpi, which is plenty"):
        read_scan(path)


def with_target(values, lab, shape, pitch, gap, angle):
    """Lays a target on the blank right-hand side."""
    colours = np.clip(lab_to_xyz(np.nan_to_num(lab)) @ np.linalg.inv(SRGB_TO_XYZ).T, 0.001, 1) ** (1 / 2.2) * 0.9
    target = np.pad(
        colours.reshape(*shape, 1, 1, 3).repeat(pitch - gap, 2).repeat(pitch - gap, 3),
        [(0, 0), (0, 0), (gap, 0), (gap, 0), (0, 0)],
        constant_values=0.15,
    )
    target = target.transpose(0, 2, 1, 3, 4).reshape(shape[0] * pitch, shape[1] * pitch, 3)
    target = rotate(np.pad(target, [(12, 12), (12, 12), (0, 0)], constant_values=0.4), angle, order=1, cval=-1)
    values = np.pad(values, [(0, 0), (0, 150), (0, 0)], mode="edge")
    under = values[200 : 200 + len(target), 990 : 990 + target.shape[1]]
    under[...] = np.where(target > 0, target, under)
    return values + np.random.default_rng(1).normal(0, 0.003, values.shape), colours


@pytest.mark.parametrize("angle", [0, 184])
@pytest.mark.parametrize("kind", ["colorchecker", "scale.txt"])
def test_a_reference_target_is_found_beside_the_patches(tmp_path, kind, angle):
    (tmp_path / "scale.txt").write_text("Density\n" + "\n".join(f"{0.05 + 0.1 * step:.2f}" for step in range(20)))
    reference = read_reference(tmp_path.joinpath(kind).relative_to(tmp_path), tmp_path)
    assert kind != "colorchecker" or np.array_equal(reference.lab, EDITIONS["since November 2014"])
    values, colours = with_target(FLAT, reference.lab, reference.shape, 60, 8 * (kind == "colorchecker"), angle)
    scan = read(save_scan(tmp_path / "a.tif", values), reference=reference)
    assert not scan.problem and scan.patches.values[-len(colours) :] == pytest.approx(colours, abs=0.006)
    assert "was not found" in read(save_scan(tmp_path / "b.tif", FLAT), reference=reference).problem[0]


@pytest.mark.parametrize(("name", "most"), [("v850_scanner_isis_f.txt", 0.3), ("v850_scanner_isis.txt", 0.5)])
def test_a_real_scanner_is_taught_by_75_near_neutral_patches(shared, name, most):
    assert v850_error(shared / "data" / name, seed=0) < most


def test_real_flare_is_taken_out_of_greys_by_the_repeats_of_other_patches(shared):
    before, after = v850_flare(shared / "data/v850_scan_reflection.tif")
    assert before.min() > 3.5 and after.max() < 1.5


@pytest.mark.integration
def test_patch_means_agree_with_scanin(tmp_path):
    if not shutil.which("scanin"):
        pytest.skip("ArgyllCMS is not installed")
    noisy = rotate(flat_scan(dpi=200), 1.5, order=1, cval=0.9)
    path = save_scan(tmp_path / "a.tif", noisy + np.random.default_rng(0).normal(0, 0.01, noisy.shape), 16)
    marks, centres = find_marks(read_scan(path).grey_picture())[SHEET.code], mark_centres(SHEET.layout, len(SHEET.rows))
    corners, (left, top) = [0, 3, 5, 2], SHEET.layout.corners(1)[0]
    strips, per_strip = SHEET.shape
    (tmp_path / "a.cht").write_text(
        f"BOXES {len(SHEET.rows)}\n F _ _ {' '.join(f'{v:.3f}' for v in centres[corners].ravel())}\n"
        f" X A {SHEET.layout.letter(strips - 1)} 01 {per_strip} 7 7 {left} {top} 7 7\n\nBOX_SHRINK 1.5\n\n"
        "REF_ROTATION 0\n\nXLIST 0\n\nYLIST 0\n"
    )
    fiducials = ",".join(f"{value:.1f}" for corner in corners for value in marks[corner])
    subprocess.run(["scanin", "-o", "-m", "-F", fiducials, "a.tif", "a.cht"], cwd=tmp_path, check=True, timeout=60)
    table = parse_cgats((tmp_path / "a.val").read_text(), "a.val")
    theirs = dict(zip(table.words("SAMPLE_ID"), table.numbers("RGB_G", 0, 255) / 255, strict=True))
    expected = [theirs[f"{place[0]}{int(place[1:]):02}"] for place in SHEET.locations]
    assert read(path).patches.values[:, 1] == pytest.approx(expected, abs=0.002)


def test_a_fit_whose_flare_ends_on_its_bounds_is_carried_through():
    """Simulated scans of a proof and a check. Cut short after 40 steps, their fit leaves 0.3 L*."""
    stored = np.load(STORED / "slow-scanner-fit.npz")
    proof, check = (
        Patches(*(stored[f"{scan}_{part}"] for part in ("values", "surroundings", "places", "greys")))
        for scan in ("proof", "check")
    )
    scans = [Seen(proof, stored["proof_known"]), Seen(check, stored["check_known"], 0, float(stored["paper"]))]
    assert fit_scanner(scans).error < 0.1

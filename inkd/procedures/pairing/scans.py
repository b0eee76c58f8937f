"""A scan as Lab: taught by a proof, by a reference target that lies in it, or by its ICC profile."""

from dataclasses import replace
from math import comb

import numpy as np

from inkd.arrays import FloatArray, IntArray
from inkd.colour.lab import L_STAR, LIGHTNESS_OFFSET
from inkd.colour.scan import POWERS, Patches, Scan
from inkd.models.scanner import Seen, fit_scanner
from inkd.procedures.design.patch_quad import TYPICAL_PAPER
from inkd.procedures.pairing._accuracy import trust_in_a_profile, trust_in_a_target
from inkd.procedures.pairing._burnt import as_seen, without_paper
from inkd.sheets.sheet import Readings, Sheet

# In L*, and estimates.
_LEAST_ERROR, _ERROR_OF_UNDOING = 0.1, 0.5
# In L*: a scanner that cannot be brought nearer than this to what it is taught is not believed.
MOST_ERROR = 1.5
# In a* and b*: how far a scanner's white may wander from scan to scan.
_WHITE_WANDER = 1.6
# Contrast is stretched if black has fallen to this share of its value, or by this much L* and more than the greys.
_STRETCHED, _FALLEN = 0.7, 3.0
# In L*: highlights lighter and shadows and black darker by this much are a contrast curve, and by less once the scan
# is known to be stretched. And the most that drift leaves.
_S_CURVE, _S_CURVE_IF_STRETCHED, _MOST_DRIFT = 1.5, 0.5, 3.5
_HIGHLIGHTS, _MID_TONES, _SHADOWS = (30, 90), (100, 160), (170, 220)
_GREEN = 1
_SAME_SETTINGS = "Turn off automatic exposure, contrast and colour, and scan it again as the proof was scanned."


def refused(readings: Readings, finding: str, remedy: str) -> Readings:
    assert readings.scan
    return replace(readings, scan=replace(readings.scan, problem=(finding, remedy)))


def problem_of(scan: Scan, judges_tone: bool) -> tuple[str, str] | None:
    if judges_tone and scan.is_grey and not scan.problem:
        return "the scan is grey, and tone is judged", 'Scan it in colour, or set tone = "none".'
    return scan.problem


def taught_alone(readings: Readings, count: int) -> Readings:
    """The first `count` of the scan's patches are the sheet's."""
    scan = readings.scan
    assert scan and scan.patches
    if scan.known is None and not scan.is_profiled:
        finding = "the scan has no ICC profile and no reference target, so its values could be 2 to 6 L* off"
        return refused(readings, finding, "Scan it with the profile embedded, or name a `reference` and scan both.")
    known = np.full(scan.patches.values.shape, np.nan)
    if scan.known is None:
        fit = fit_scanner([Seen(scan.patches, known, _white_of(scan.patches), TYPICAL_PAPER)])
        trust = trust_in_a_profile(scan)
    else:
        known[-len(scan.known) :] = np.nan_to_num(scan.known)
        fit = fit_scanner([Seen(scan.patches, known)])
        if fit.error > 2 * MOST_ERROR:
            finding = f"the reference target reads {fit.error:.1f} L* off its values, however the scan is corrected"
            return refused(readings, finding, "Check that `reference` is this target's, and turn off auto contrast.")
        trust = trust_in_a_target(fit, scan, count)
    # That error is the same in every scan, and hides no change from one to the next.
    return replace(readings, lab=fit.lab[0][:count], trust=trust, error=_LEAST_ERROR)


def taught_by_proof(readings: Readings, sheet: Sheet, proof: Scan, known: FloatArray, is_negative: bool) -> Readings:
    """`known` is the Lab of the proof's own patches."""
    assert readings.scan and readings.scan.patches and proof.patches
    if readings.scan.is_profiled != proof.is_profiled or readings.scan.is_grey != proof.is_grey:
        return refused(readings, "it was scanned in another colour mode than the proof", _SAME_SETTINGS)
    if readings.scan.burnt or proof.burnt:
        return _taught_without_paper(readings, sheet, proof, known)
    patches, rows, stretched = readings.scan.patches, sheet.rows, replace(readings.scan, was_stretched=True)
    lab, error, wander = _as_the_proof(patches, proof.patches, known)
    readings = replace(readings, scan=replace(readings.scan, white_wander=wander))
    if is_negative:
        return replace(readings, lab=lab[: len(rows)], error=error)
    change = lab[: len(rows), L_STAR] - sheet.expected[rows, L_STAR]
    black, is_undone = change[rows == rows.max()].mean(), False
    if _depth(patches) < _STRETCHED * _depth(proof.patches) or black < min(-_FALLEN, _mean(change, rows, _MID_TONES)):
        lab, error, _ = _as_the_proof(_with_the_ends_of(proof.patches, patches), proof.patches, known)
        change, is_undone = lab[: len(rows), L_STAR] - sheet.expected[rows, L_STAR], True
    bend = min(_mean(change, rows, _HIGHLIGHTS), -_mean(change, rows, _SHADOWS))
    is_s_curve = bend > _S_CURVE_IF_STRETCHED if is_undone else min(bend, -black) > _S_CURVE
    if is_s_curve or (is_undone and abs(_mean(change, rows, _MID_TONES)) > _MOST_DRIFT):
        readings = replace(readings, scan=stretched)
        remedy = f"{_SAME_SETTINGS} If it was, the print itself has changed too much for a scan, so recalibrate."
        return refused(readings, "the scan seems to have had automatic contrast, which cannot be undone", remedy)
    if is_undone:
        trust = "Its contrast had been stretched, and was undone by taking black and paper as unchanged."
        readings = replace(readings, trust=trust, scan=stretched)
        error = float(np.hypot(error, _ERROR_OF_UNDOING))
    return replace(readings, lab=lab[: len(rows)], error=error)


def _taught_without_paper(readings: Readings, sheet: Sheet, proof: Scan, known: FloatArray) -> Readings:
    """Stretched contrast cannot be undone here. The kept proof itself is expected to read as it did."""
    assert readings.scan and proof.patches
    rows, expected = sheet.rows, sheet.expected[sheet.rows]
    if np.array_equal(rows, proof.patches.greys[: len(known)]):
        expected = np.where(np.isnan(known), expected, known)
    lab, error = without_paper(readings.scan, proof, known, expected)
    change = (lab - expected)[:, L_STAR]
    if change[rows == rows.max()].mean() < min(-_FALLEN, _mean(change, rows, _MID_TONES)):
        return refused(
            readings, "the scan seems to have had automatic contrast, which cannot be undone", _SAME_SETTINGS
        )
    return replace(readings, lab=lab, error=error)


def error_against(scan: Scan, known: FloatArray) -> float:
    """In L*: how well a scan can be taught by the Lab of its own patches."""
    return fit_scanner([as_seen(scan, known)]).error


def _as_the_proof(patches: Patches, proof: Patches, known: FloatArray) -> tuple[FloatArray, float, float]:
    """Lab, its error in L*, and how large a tint has been taken for the scanner's."""
    white = _white_of(proof)
    paper = np.nanmean(known[proof.greys[: len(known)] == white], axis=0)
    unknown = np.full(patches.values.shape, np.nan)
    fit = fit_scanner([Seen(proof, _padded(known, proof)), Seen(patches, unknown, white, float(paper[L_STAR]))])
    lab = fit.lab[1]
    # A change in the paper's tint is believed only if it is more than a scanner's white wanders.
    tint = np.nan_to_num(lab[patches.greys == white].mean(axis=0) - paper) * [0, 1, 1]
    wander = tint * (np.linalg.norm(tint) < _WHITE_WANDER)
    of_paper = (lab[:, L_STAR] + LIGHTNESS_OFFSET) / (paper[L_STAR] + LIGHTNESS_OFFSET)
    return lab - np.outer(of_paper, wander), max(fit.error, _LEAST_ERROR), float(np.linalg.norm(wander))


def _padded(known: FloatArray, patches: Patches) -> FloatArray:
    return np.vstack([known, np.full((len(patches.values) - len(known), 3), np.nan)])


def _mean(values: FloatArray, rows: IntArray, between: tuple[int, int]) -> float:
    return float(values[(rows >= between[0]) & (rows <= between[1])].mean())


def _white_of(patches: Patches) -> int:
    """Row 0, or in the print of a negative the last."""
    ends = (0, int(patches.greys.max()))
    return max(ends, key=lambda row: float(patches.values[patches.greys == row, _GREEN].mean()))


def _ends(patches: Patches) -> FloatArray:
    """Black and paper, each in red, green and blue."""
    return np.array([patches.values[patches.greys == row].mean(axis=0) for row in (patches.greys.max(), 0)])


def _depth(patches: Patches) -> float:
    black, paper = _ends(patches)[:, _GREEN]
    return float(black / paper)


def _with_the_ends_of(proof: Patches, patches: Patches) -> Patches:
    """Undoes a scanner's automatic levels, which move its values along a straight line."""
    (black, paper), (black_then, paper_then) = _ends(patches), _ends(proof)
    slope = (paper_then - black_then) / (paper - black)
    offset = black_then - slope * black
    # The mean of a power of a + b v, from those of v.
    a, b = offset[_GREEN], slope[_GREEN]
    binomial = np.array([[comb(n, k) * a ** max(n - k, 0) * b**k for n in POWERS] for k in (0, *POWERS)])
    surroundings = binomial[0] + patches.surroundings @ binomial[1:]
    return replace(patches, values=offset + slope * patches.values, surroundings=surroundings)

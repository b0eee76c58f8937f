"""A proof that two instruments have read, and what follows from it for the second one's readings."""

from dataclasses import dataclass, replace

import numpy as np

from inkd.arrays import FloatArray
from inkd.colour.lab import B_STAR, L_STAR
from inkd.columns import group_means
from inkd.config import Profile
from inkd.models.twin.basis import bells
from inkd.procedures.faults.misreads import reading_order
from inkd.procedures.pairing._burnt import with_burnt_paper_allowed
from inkd.procedures.pairing.scans import MOST_ERROR, error_against, problem_of, refused, taught_alone, taught_by_proof
from inkd.procedures.records import History, MeasuredSheet, Plan
from inkd.procedures.twin.fit import twin_of
from inkd.sheets.sheet import Readings, Sheet

# In L*, a* and b*: how far the print may have moved since the paired proof, for a scan to prove a new curve.
_SMALL_CHANGE = np.array([3.5, 2.0, 2.0])
_MOST_PROOFS_BY_SCAN, _ROWS_TO_A_STRETCH = 2, 32
# In a* and b*: a tint that is put down to the scanner, but that a new box could have as well.
_MAY_BE_OTHER_PAPER = 1.1
# In Lab: a kept proof that reads this far from what it did shows a changed instrument.
_CHANGED = np.array([0.5, 0.8, 0.8])
# Two instruments differ smoothly along the scale. This much of a reading's variance keeps the difference small.
_TONES, _RIDGE = np.linspace(-10.0, 110.0, 7), 0.02


@dataclass(frozen=True, eq=False)
class Pairing:
    """`first` is the proof's Lab by the profile's instrument, as printed, and `second` the other's readings of it."""

    proof: MeasuredSheet
    first: FloatArray
    second: Readings
    per_strip: int

    def second_in_order(self) -> FloatArray:
        return np.asarray(
            self.second.lab[reading_order(self.proof.rows, self.second.lab[:, L_STAR], self.per_strip)[0]]
        )


def as_read(profile: Profile, sheet: Sheet, readings: Readings, pairing: Pairing | None) -> Readings:
    """With Lab, on the scale of the profile's own instrument; or with what is wrong with the scan."""
    # A scanner that has seen the proof's paper can do so again.
    if readings.scan and pairing and pairing.second.scan and pairing.second.scan.burnt:
        readings = replace(readings, scan=with_burnt_paper_allowed(readings.scan))
    if readings.scan and (problem := problem_of(readings.scan, profile.is_toned)):
        return refused(readings, *problem)
    if readings.given_up or not pairing:
        return taught_alone(readings, len(sheet.rows)) if readings.scan and not readings.given_up else readings
    if readings.scan and pairing.second.scan:
        readings = taught_by_proof(readings, sheet, pairing.second.scan, pairing.first, profile.target.negative)
    else:
        weights, error = _difference(pairing.first, pairing.second_in_order())
        lab = readings.lab + bells(np.nan_to_num(readings.lab[:, L_STAR]), _TONES) @ weights
        readings = replace(readings, lab=lab, error=error, wavelengths=np.empty(0), spectra=np.empty((0, 0)))
    assert profile.check_instrument
    agreement = (
        f"It was read with {profile.check_instrument.name}, which agrees with {profile.instrument.name} "
        f"to about {readings.error:.1f} L* by sheet {pairing.proof.id}."
    )
    return replace(
        readings,
        instrument=pairing.proof.reader.model,
        condition=pairing.proof.inspection.condition,
        taught_by=pairing.proof.id,
        trust=f"{agreement} {readings.trust}".strip(),
    )


def why_not_paired(profile: Profile, pairing: Pairing) -> str:
    """What is wrong with the second reading of a proof, with the remedy; or nothing."""
    second = pairing.second
    if second.given_up:
        return "it could not be read. Check the instrument's `layout`."
    if second.scan and not profile.target.negative:
        second = replace(second, scan=with_burnt_paper_allowed(second.scan))
    if second.scan and (problem := problem_of(second.scan, profile.is_toned)):
        return ". ".join(problem)
    if second.scan:
        error, remedy = error_against(second.scan, pairing.first), "Turn off automatic contrast, and clean the glass."
    else:
        _, error = _difference(pairing.first, pairing.second_in_order())
        remedy = "Check the id in the sheet's margin, and calibrate the instrument."
    if not error <= MOST_ERROR:
        return (
            f"its patches are {error:.1f} L* from what {profile.instrument.name} read, beyond any correction. {remedy}"
        )
    return ""


def change_of_instrument(profile: Profile, sheet: Sheet, before: Pairing, again: Readings) -> tuple[bool, float]:
    """Whether a new reading of the kept proof differs from the paired one, and by how much L* at most."""
    found = as_read(profile, sheet, again, before)
    change = found.lab if again.scan else replace(before, second=found).second_in_order()
    change = change - before.first
    is_read = ~np.isnan(change[:, L_STAR])
    if not is_read.any():
        return True, np.inf
    # By stretches of the scale, so that the noise of single patches is no change.
    stretches = np.unique(sheet.rows[is_read] // _ROWS_TO_A_STRETCH, return_inverse=True)[1]
    worst = np.abs(group_means(stretches, np.nan_to_num(change[is_read]))).max(axis=0)
    # The proof's own ink has not changed, so a contrast that had to be undone is the scanner's.
    has_changed = (
        (worst > _CHANGED).any() or found.error > 2 * _CHANGED[L_STAR] or (found.scan and found.scan.was_stretched)
    )
    return bool(has_changed), float(worst[L_STAR])


def why_not_by_scan(profile: Profile, history: History, plan: Plan, pairing: Pairing) -> str:
    """Why a recalibration's proof needs the profile's own instrument; or nothing."""
    before = pairing.proof
    if pairing.second.scan and pairing.second.scan.burnt:
        return "the scanner burns out the lightest greys"
    if history.background.are_checks_unconfirmed:
        return f"the kept proof, sheet {before.id}, has not shown that the scanner is unchanged"
    if not history.checks or plan.is_base_wedge:
        return "no recent check has shown what has changed"
    if max(sheet.white_wander for sheet in (*history.checks, *history.sheets)) > _MAY_BE_OTHER_PAPER:
        return "the white of the last scan may be that of another box of paper"
    are_good_scans = all(sheet.taught_by and not sheet.fault for sheet in history.sheets)
    if len(history.sheets) >= _MOST_PROOFS_BY_SCAN or not are_good_scans:
        return "the sheets before it have not settled the curve"
    assert plan.design and before.plan.design
    if (
        plan.design.key != before.plan.design.key
        or np.abs(plan.expected - before.plan.expected)[:, 1:].max() > _SMALL_CHANGE[B_STAR]
    ):
        return f"its inks are mixed otherwise than on sheet {before.id}"
    now = twin_of(profile, history.trusted()).lab(before.plan.quad.amounts[before.steps.rows])
    if ((change := np.abs(now - before.steps.lab).max(axis=0)) > _SMALL_CHANGE).any():
        return f"the print has moved by {change.max():.1f} since sheet {before.id}, too far for a scan to be sure"
    return ""


def _difference(first: FloatArray, second: FloatArray) -> tuple[FloatArray, float]:
    """Weights that give the first's readings less the second's, and the r.m.s. L* that they leave."""
    is_read = ~np.isnan((first - second)[:, L_STAR])
    terms, wanted = bells(second[is_read, L_STAR], _TONES), np.nan_to_num(first - second)[is_read]
    weights = np.linalg.solve(terms.T @ terms + _RIDGE * np.eye(len(_TONES)), terms.T @ wanted).astype(np.float64)
    return weights, float(np.sqrt(np.mean((wanted - terms @ weights)[:, L_STAR] ** 2))) if is_read.any() else np.inf

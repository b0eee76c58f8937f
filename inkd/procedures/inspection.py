"""Catching a bad sheet before anything is learned from it."""

from dataclasses import replace

import numpy as np

from inkd.config import Profile
from inkd.curves.quad import ROWS
from inkd.procedures.diagnosis import diagnose_print
from inkd.procedures.records import Fault, History, Inspection, MeasuredSheet, Plan
from inkd.procedures.repeats import find_misreads, is_another_sheet, reading_order
from inkd.sheets.sheet import Readings, Sheet

_SHARE_THAT_MAY_BE_MISREAD = 0.03


def inspect(profile: Profile, history: History, plan: Plan, sheet: Sheet, readings: Readings) -> Inspection:
    """First whether the readings are of this sheet, then whether the sheet was printed as planned."""
    order, how = reading_order(sheet.rows, readings.lab[:, 0], sheet.layout.per_strip)
    lab = readings.lab[order]
    if is_another_sheet(sheet.rows, lab[:, 0]):
        finding = "the readings do not fit its patches in any order, so they are probably of another sheet"
        remedy = "Check the id in the sheet's margin before reading it."
        return Inspection(readings.lab, readings.condition, fault=Fault("wrong_sheet", finding, remedy))

    notes = [f"{how}; put right without a new reading"] if how else []
    misread = find_misreads(sheet.rows, lab, plan.expected)
    places = [sheet.layout.location(int(patch)) for patch in np.flatnonzero(misread)]
    listed = ", ".join(places[:8]) + (" and more" if len(places) > 8 else "")
    inspection = Inspection(np.where(misread[:, None], np.nan, lab), readings.condition, tuple(notes))

    ends = {0, ROWS - 1} & set(sheet.rows.tolist())
    if len(places) > max(3, _SHARE_THAT_MAY_BE_MISREAD * len(lab)) or ends - set(sheet.rows[~misread].tolist()):
        finding = f"{len(places)} patches are misread or missing ({listed})"
        remedy = "Calibrate the instrument, read slowly, and look for marks on the sheet."
        return replace(inspection, fault=Fault("misreads", finding, remedy))
    if places:
        notes.append(f"misread at {listed}; set aside in favour of the repeats, without a new reading")

    inspection = replace(inspection, notes=tuple(notes))
    if fault := _unusable_measurement(profile, history, readings):
        return replace(inspection, fault=fault)
    fault, remarks = diagnose_print(profile, history, MeasuredSheet(sheet.id, "", plan, sheet.rows, inspection))
    return replace(inspection, notes=(*notes, *remarks), fault=fault)


def _unusable_measurement(profile: Profile, history: History, readings: Readings) -> Fault | None:
    before = next((s.inspection.condition for s in history.trusted() if s.inspection.condition), "")
    if before and readings.condition not in ("", before):
        finding = f"it was measured in condition {readings.condition}, and the sheets before it in {before}"
        return Fault("condition", finding, f"Measure in {before}, or start anew with --fresh.")
    b = readings.lab[~np.isnan(readings.lab[:, 0]), 2]
    if profile.is_toned and (np.isnan(b).any() or not b.any()):
        remedy = 'Export a* and b* or spectra as well, or set tone = "none".'
        return Fault("no_tone", "the readings lack b*, which the toner is steered by", remedy)
    return None

"""Catching a bad sheet before anything is learned from it."""

from dataclasses import replace

import numpy as np

from inkd._findings import as_sentence, found
from inkd.arrays import BoolArray, FloatArray
from inkd.colour._surface import Surface
from inkd.colour.lab import L_STAR
from inkd.colour.scan import Scan
from inkd.config import Profile
from inkd.curves.quad import ROWS
from inkd.curves.targets import mirrored
from inkd.models.twin.model import to_bands
from inkd.procedures._darkroom.inspection import coating_of, with_darkroom_findings
from inkd.procedures._printer.flow_patches import as_printed
from inkd.procedures.faults._lines import fault_in, findings_in
from inkd.procedures.faults._paper import paper_suspect
from inkd.procedures.faults._weak_inks import weak_channels
from inkd.procedures.faults.ink_order import UNCLOG
from inkd.procedures.faults.misprints import _as_a_weaker_black, diagnose_print, misprinted
from inkd.procedures.faults.misreads import LEAST_MISREAD, find_misreads, is_another_sheet, reading_order, unsettled
from inkd.procedures.pairing._burnt import is_burnt, on_unseen_levels
from inkd.procedures.records import Fault, History, Inspection, MeasuredSheet, Plan
from inkd.procedures.twin.fit import twin_of
from inkd.procedures.verdicts.evidence import Reader
from inkd.sheets.sheet import Readings, Sheet

_SHARE_THAT_MAY_BE_MISREAD = 0.03
_HEAVY_INK = 0.45
# In L*: a hand coating, and a steep process's magnifying of the film, part two repeats by less than this.
_LEAST_ON_A_COAT = 5.0
_READ_WITH_CARE = "Calibrate the instrument, read slowly, and look for marks on the sheet."
# In Lab, for each whole channel of ink past that: how much further off a patch may be.
_FLOODING_ALLOWANCE = 12
_MISREADS_ALWAYS_ALLOWED, _PLACES_LISTED = 3, 8
_GIVEN_UP = {
    "clog": Fault("dead_channel", "its strips will not read and look pale or striped, which is a clog", UNCLOG),
    "layout": Fault("layout", "its patches are not laid out for this instrument", "Set the instrument's `layout`."),
}
_STRETCHED = Fault(
    "scan",
    "its contrast in the scan is not that of the kept proof, and a scan whose contrast has to be undone proves nothing",
    "Turn off automatic contrast, and scan it again.",
)


def inspect(profile: Profile, history: History, plan: Plan, sheet: Sheet, readings: Readings) -> Inspection:
    """First whether the readings are of this sheet, then whether the sheet was printed as planned.

    A driver's own remedy for a fault takes the place of the usual one, which may not be possible with it.
    """
    inspection = _inspect(profile, history, plan, sheet, readings)
    if (scan := readings.scan) and not scan.problem:
        inspection = _with_surface(_without_burnt_greys(inspection, scan, sheet), scan.surface, plan)
    remedies = {**profile.printer.options.remedies(), **profile.instrument.options.remedies()}
    if inspection.fault and inspection.fault.kind in remedies:
        return replace(inspection, fault=replace(inspection.fault, remedy=remedies[inspection.fault.kind]))
    return inspection


def _with_surface(inspection: Inspection, surface: Surface | None, plan: Plan) -> Inspection:
    """Lines come before any other fault, which they may well have caused. A dead channel is worse, and has none."""
    fault, findings = inspection.fault, (*inspection.findings, *findings_in(surface, plan))
    if lines := fault_in(surface, plan):
        is_a_clog = fault and fault.kind == "dead_channel" and not set(fault.channels) <= set(lines.channels)
        fault = fault if is_a_clog else lines
    return replace(inspection, fault=fault, findings=findings, surface=surface)


def _without_burnt_greys(inspection: Inspection, scan: Scan, sheet: Sheet) -> Inspection:
    """The paper stays, as it was known, since every aim begins there."""
    is_unseen = is_burnt(scan, len(sheet.rows)) & (sheet.rows > 0)
    findings = (*inspection.findings, *on_unseen_levels(scan, sheet.rows))
    return replace(inspection, lab=np.where(is_unseen[:, None], np.nan, inspection.lab), findings=findings)


def _inspect(profile: Profile, history: History, plan: Plan, sheet: Sheet, readings: Readings) -> Inspection:
    if readings.given_up:
        return Inspection(readings.lab, fault=_GIVEN_UP[readings.given_up])
    if readings.scan and readings.scan.problem:
        return Inspection(readings.lab, fault=Fault("scan", *readings.scan.problem))
    if readings.scan and readings.scan.was_stretched and plan.kind == "proof":
        return Inspection(readings.lab, fault=_STRETCHED)
    as_read = readings.lab
    if is_negative := profile.target.negative:
        readings = replace(readings, lab=np.outer(mirrored(readings.lab[:, L_STAR]), [1.0, 0.0, 0.0]))
    layout, order, how = sheet.layout, np.arange(len(sheet.rows)), ""
    if not readings.scan:
        order, how = reading_order(sheet.rows, readings.lab[:, L_STAR], layout.per_strip, layout.earlier_strips)
    lab = readings.lab[order]
    if is_another_sheet(sheet.rows, lab[:, L_STAR]):
        finding = "the readings do not fit its patches in any order, so they are probably of another sheet"
        remedy = "Check the id in the sheet's margin before reading it."
        if sheet.follows:
            remedy = f"Read strips {sheet.strip_range}, beside the id {sheet.id}. Those before them are older checks."
        return Inspection(readings.lab, readings.condition, fault=Fault("wrong_sheet", finding, remedy))

    notes = [f"{how}; put right without a new reading"] if how else []
    coating = coating_of(sheet, as_read[order]) if is_negative else None
    evened = lab - np.outer(coating.uneven, [1.0, 0.0, 0.0]) if coating else lab
    misread = find_misreads(
        sheet.rows, evened, as_printed(plan).expected, _LEAST_ON_A_COAT if coating else LEAST_MISREAD
    )

    def measured() -> MeasuredSheet:
        kept = np.where(misread[:, None], np.nan, lab)
        inspection = Inspection(
            kept,
            readings.condition,
            tuple(notes),
            order=order if how else None,
            is_mirrored=is_negative,
            coating=coating,
        )
        return MeasuredSheet(
            sheet.id, "", plan, sheet.rows, inspection, bands=bands_of(readings, inspection), error=readings.error
        )

    if plan.kind == "probe" and not _too_many_misreads(sheet, misread) and not misprinted(measured()):
        misread |= _contradicted(profile, measured())
    if fault := _too_many_misreads(sheet, misread):
        return replace(measured().inspection, fault=fault)
    if measured().has_every_level:
        misread |= unsettled(sheet.rows, evened, misread)  # The levels on both sides speak for it.
    elif plan.kind in ("proof", "check") and (fault := _unjudged_steps(sheet, evened, misread)):
        return replace(measured().inspection, fault=fault)
    if misread.any():
        notes.append(f"misread at {_listed(sheet, misread)}; set aside in favour of the rest, without a new reading")

    if fault := _unusable_measurement(profile, history, readings) or _other_instrument(history, plan, readings):
        return replace(measured().inspection, fault=fault)
    fault, remarks = diagnose_print(profile, history, measured())
    warnings = found("dead_spare", *map(as_sentence, remarks))
    if fault and (weaker := _as_a_weaker_black(profile, history, measured(), fault)):
        fault, warnings = None, (*warnings, weaker)
    if not fault:
        warnings += (*weak_channels(profile, history, measured()), *paper_suspect(history, measured()))
    inspection = replace(measured().inspection, notes=(*notes, *remarks), fault=fault, findings=warnings)
    if coating and not fault and not plan.ages:
        return with_darkroom_findings(profile, history, replace(measured(), inspection=inspection))
    return inspection


def bands_of(readings: Readings, inspection: Inspection) -> FloatArray | None:
    """The spectra as a twin takes them, in the sheet's order."""
    if inspection.is_mirrored or not readings.spectra.size or len(readings.spectra) != len(readings.lab):
        return None
    bands = to_bands(readings.spectra, readings.wavelengths)
    return bands if inspection.order is None else bands[inspection.order]


def _contradicted(profile: Profile, sheet: MeasuredSheet) -> BoolArray:
    """A probe has few repeats, so a patch that has none is judged by a twin of all the others."""
    read = sheet.in_steps
    outliers = np.zeros(len(read), dtype=bool)
    # A paper that floods does so abruptly, and few patches show it.
    heavy = np.maximum(sheet.plan.quad.amounts[sheet.rows[read]].sum(axis=1) - _HEAVY_INK, 0.0)
    outliers[read] = twin_of(profile, [sheet]).outliers(LEAST_MISREAD + _FLOODING_ALLOWANCE * heavy)
    alone: BoolArray = np.bincount(sheet.rows, read)[sheet.rows] == 1
    return outliers & alone


def _too_many_misreads(sheet: Sheet, misread: BoolArray) -> Fault | None:
    lost_ends = ({0, ROWS - 1} & set(sheet.rows.tolist())) - set(sheet.rows[~misread].tolist())
    if misread.sum() <= max(_MISREADS_ALWAYS_ALLOWED, _SHARE_THAT_MAY_BE_MISREAD * len(misread)) and not lost_ends:
        return None
    finding = f"{misread.sum()} patches are misread or missing ({_listed(sheet, misread)})"
    return Fault("misreads", finding, _READ_WITH_CARE)


def _unjudged_steps(sheet: Sheet, lab: FloatArray, misread: BoolArray) -> Fault | None:
    """A verdict must not lose a step, least of all because that step is far from its prediction."""
    if not (patches := unsettled(sheet.rows, lab, misread)).any():
        return None
    finding = f"patches of one grey are missing, or disagree so that either may be right ({_listed(sheet, patches)})"
    return Fault("misreads", finding, _READ_WITH_CARE)


def _listed(sheet: Sheet, patches: BoolArray) -> str:
    places = [sheet.layout.location(int(patch)) for patch in np.flatnonzero(patches)]
    return ", ".join(places[:_PLACES_LISTED]) + (" and more" if len(places) > _PLACES_LISTED else "")


def _unusable_measurement(profile: Profile, history: History, readings: Readings) -> Fault | None:
    before = next((s.inspection.condition for s in history.trusted() if s.inspection.condition), "")
    if before and readings.condition not in ("", before):
        finding = f"it was measured in condition {readings.condition}, and the sheets before it in {before}"
        return Fault("condition", finding, f"Measure in {before}, or start from nothing.")
    b = readings.lab[~np.isnan(readings.lab[:, L_STAR]), 2]
    if profile.is_toned and (np.isnan(b).any() or not b.any()):
        remedy = 'Export a* and b* or spectra as well, or set tone = "none".'
        return Fault("no_tone", "the readings lack b*, which the toner is steered by", remedy)
    return None


def _other_instrument(history: History, plan: Plan, readings: Readings) -> Fault | None:
    """A check or a drying test stands on its own, and is not fitted together with earlier sheets."""
    before = next((sheet.reader for sheet in reversed(history.trusted()) if sheet.reader.model), None)
    if plan.kind == "check" or plan.ages or not (before and before.differs_from(Reader(model=readings.instrument))):
        return None
    finding = f"it was read with {readings.instrument}, and the sheets before it with {before.model}"
    return Fault("instrument", finding, "Read it with that instrument, or start from nothing.")

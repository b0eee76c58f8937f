"""Telling a printer's wander from print to print apart from error in its curve."""

from dataclasses import dataclass

import numpy as np

from inkd.arrays import FloatArray
from inkd.config import Profile, Tolerance
from inkd.curves.quad import BLACKNESS, Quad
from inkd.models.twin.model import Twin
from inkd.models.twin.residual import SHEET_ERROR
from inkd.procedures.design.wedge import CHECK_ROWS
from inkd.procedures.records import History, Stop
from inkd.procedures.twin.uncertainty import CONFIDENCE, drawn_errors, repeatability
from inkd.procedures.verdicts.tolerance import judge

# A printer is unsteady if its flow varies this many times a typical one's, and that takes this share of a tolerance.
_TIMES_TYPICAL, _SHARE_OF_TOLERANCE = 1.3, 0.75
# The chance that the average print is out of tolerance: at most for a proved curve, and from where one more sheet
# will not bring it down to that.
_PROVED, _HOPELESS = 0.07, 0.35
# On any printer, proofs are given up once fewer than this share of them would pass.
_SELDOM = 0.25
# Two sheets cannot tell wander from error. A fifth would tighten the tolerance on offer by only 2%.
_FEWEST_SHEETS, _MOST_SHEETS = 3, 4
_COPIES_OF_A_STEP = 2


@dataclass(frozen=True)
class Prospects:
    """Of one curve. `chance_out` is that of the average print, and `chance_to_pass` that of one sheet.

    `holds` is what 19 prints in 20 will keep.
    """

    is_unsteady: bool
    chance_out: float
    chance_to_pass: float
    holds: Tolerance

    @property
    def may_be_luck(self) -> bool:
        """Whether a sheet that passes is too little to call the curve proved."""
        return self.is_unsteady and self.chance_out > _PROVED


def prospects_of(profile: Profile, twin: Twin, quad: Quad) -> Prospects:
    lab, random = twin.lab(quad.amounts), np.random.default_rng(0)
    verdict = judge(profile, BLACKNESS, lab)
    expected = np.stack([verdict.lightness_error, verdict.a_error, verdict.tone_error])[..., None]
    average = expected + drawn_errors(profile, twin, lab, twin.spread(quad.amounts), random)
    wander = 0 * expected + drawn_errors(profile, twin, lab, twin.print_to_print_variation(quad.amounts), random)
    as_read = average + wander
    noise = twin.noise[:, None, None] / np.sqrt(_COPIES_OF_A_STEP)
    as_read[:, CHECK_ROWS] += noise * random.standard_normal(as_read[:, CHECK_ROWS].shape)

    def shares_of_tolerance(errors: FloatArray) -> FloatArray:
        return np.asarray((_worst(errors) / [[profile.tolerance.lightness], [profile.tolerance.tone]]).max(axis=0))

    is_above_typical = np.hypot(*twin.flow_variation[[0, -1]]) > _TIMES_TYPICAL * np.sqrt(2) * SHEET_ERROR
    lightness, tone = np.ceil(10 * np.quantile(_worst(as_read), CONFIDENCE, axis=1)) / 10
    return Prospects(
        is_unsteady=bool(
            is_above_typical and np.quantile(shares_of_tolerance(wander), CONFIDENCE) > _SHARE_OF_TOLERANCE
        ),
        chance_out=float(np.mean(shares_of_tolerance(average) > 1)),
        chance_to_pass=float(np.mean(shares_of_tolerance(as_read) <= 1)),
        holds=profile.tolerance.at_least(Tolerance(float(lightness), float(tone))),
    )


def _worst(errors: FloatArray) -> FloatArray:
    """(2, draws): in lightness and in tone. What is not judged is NaN in `errors`."""
    lightness, a, b = np.nan_to_num(np.abs(errors)).max(axis=1)
    return np.stack([lightness, np.maximum(a, b)])


def beyond_proof(profile: Profile, history: History, twin: Twin, best: Quad) -> Stop | None:
    """When another sheet would hardly prove `best`, nor make it better."""
    sheets = sum(not sheet.fault or sheet.fault.kind == "shifted" for sheet in history.sheets)
    is_last = sheets >= _MOST_SHEETS or len(history.sheets) >= profile.max_sheets
    has_proofs = any(not sheet.plan.is_base_wedge and sheet in history.sheets for sheet in history.trusted("proof"))
    if not has_proofs or not (is_last or sheets >= _FEWEST_SHEETS):
        return None
    found = prospects_of(profile, twin, best)
    is_hopeless = found.chance_out > _HOPELESS or found.chance_to_pass < _SELDOM
    is_too_tight = sheets >= _MOST_SHEETS and found.chance_to_pass < _SELDOM
    if not ((found.is_unsteady and (is_last or is_hopeless)) or (is_too_tight and found.chance_out < _HOPELESS)):
        return None
    each, together = twin.flow_variation[[0, -1]]
    message = (
        f"The printer is too unsteady to prove a tolerance of {profile.tolerance.lightness:g} L*: two prints of one "
        f"grey differ by about {repeatability(twin, best)[0]:.1f} L*, as the flow of all inks wanders by "
        f"{together:.1%} and that of each by {each:.1%}. Check nozzles, cartridges and drying time."
    )
    return Stop("unsteady", message)

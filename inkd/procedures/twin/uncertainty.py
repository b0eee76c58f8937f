"""What a twin can say of a curve beyond its readings: bounds on its errors, and how well prints repeat."""

from dataclasses import dataclass

import numpy as np

from inkd.arrays import FloatArray
from inkd.colour.lab import B_STAR, L_STAR
from inkd.config import Profile
from inkd.curves.quad import BLACKNESS, Quad
from inkd.models.twin.model import Twin
from inkd.procedures.verdicts._remarks import advice_on
from inkd.procedures.verdicts.banding import Band, bands_in, cliffs_of, stretch
from inkd.procedures.verdicts.tolerance import Verdict, as_errors, judge

_DRAWS = 400
CONFIDENCE = 0.95
# How much prints vary is itself known only from a few. Each sheet adds this many degrees of freedom to that.
_FREEDOM_A_SHEET = 4
_ROW_STRIDE = 8
# In L*.
_UNSURE = 1.0


@dataclass(frozen=True, eq=False)
class Assurance:
    """`verdict` is at all 256 levels, and `doubt` its uncertainty: the standard deviation in L*, a* and b*.

    The bounds hold at all levels at once, 19 times in 20.
    """

    verdict: Verdict
    doubt: FloatArray
    lightness_bound: float
    tone_bound: float | None
    bands: tuple[Band, ...]


def assure(profile: Profile, twin: Twin, quad: Quad) -> Assurance:
    lab, spread = twin.lab(quad.amounts), twin.spread(quad.amounts)
    draws, verdict = drawn_errors(profile, twin, lab, spread, np.random.default_rng(0)), judge(profile, BLACKNESS, lab)

    def bound(error: FloatArray, axis: int) -> float:
        return float(np.quantile(np.nanmax(np.abs(error[:, None] + draws[axis]), axis=0), CONFIDENCE))

    tone = bound(verdict.tone_error, B_STAR) if profile.is_toned else None
    return Assurance(
        verdict,
        draws.std(axis=2).T,
        bound(verdict.lightness_error, L_STAR),
        tone,
        bands_in(lab, profile.target),
    )


def cautions(profile: Profile, twin: Twin, quad: Quad, found: Assurance) -> list[str]:
    """What to know before trusting a prediction, or printing by it."""
    notes = advice_on([*(() if profile.blockers else cliffs_of(quad)), *found.bands])
    if (most := quad.amounts.sum(axis=1).max()) > profile.total_ink + 0.001:
        notes.append(f"it lays down up to {most:.0%} of ink, past the profile's limit of {profile.total_ink:.0%}")
    if len(unsure := BLACKNESS[found.doubt[:, 0] > _UNSURE]):
        where, doubt = stretch(unsure[0], unsure[-1]), found.doubt[:, 0].max()
        notes.append(f"{where} its mixtures are unlike any measured, and L* is unsure by up to {doubt:.1f}")
    if not twin.keeps_to_its_path(quad.amounts):
        notes.append("only the base curve's mixtures have been measured, and this has others: it may be several L* off")
    return notes


def drawn_errors(
    profile: Profile, twin: Twin, lab: FloatArray, root: FloatArray, random: np.random.Generator
) -> FloatArray:
    """(axes, 256, draws) from Student's t, for a print of this `lab` whose covariance has this `root`."""
    freedom = _FREEDOM_A_SHEET * max(twin.sheets, 2)
    normal = random.standard_normal((root.shape[2], _DRAWS))
    return np.asarray(as_errors(profile, lab, root) @ normal * np.sqrt(freedom / random.chisquare(freedom, _DRAWS)))


def repeatability(twin: Twin, quad: Quad) -> FloatArray:
    """In L*, a* and b*: the standard deviation between two prints of one patch, at the most sensitive tone.

    Until there are two sheets, it is that between two copies on one sheet.
    """
    variation = np.linalg.norm(twin.print_to_print_variation(quad.amounts[::_ROW_STRIDE]), axis=2).max(axis=1) * (
        twin.sheets > 1
    )
    return np.asarray(np.sqrt(2) * np.hypot(variation, twin.noise), dtype=np.float64)


def tighter_than_repeatable(profile: Profile, twin: Twin, quad: Quad) -> str:
    """A warning, or nothing."""
    lightness, _, tone = repeatability(twin, quad)
    limits = [("L*", profile.tolerance.lightness, lightness), ("b*", profile.tolerance.tone, tone * profile.is_toned)]
    for name, tolerance, repeats in limits:
        if tolerance < repeats and profile.target.negative:
            # A few sheets leave the figure close to that of a typical printer, so it is not given as this one's.
            return f"In a negative, a typical printer's variation from print to print is over {tolerance:g} L*."
        if tolerance < repeats:
            return (
                f"The tolerance of {tolerance:g} {name} is tighter than this printer and instrument repeat "
                f"({repeats:.2f} {name}), so a proof passes or fails partly by chance."
            )
    return ""

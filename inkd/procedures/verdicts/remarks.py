"""What a photographer would want to know of a curve, beyond whether it meets the tolerances."""

from dataclasses import dataclass, replace
from itertools import combinations

import numpy as np

from inkd.arrays import FloatArray
from inkd.colour.difference import density_of
from inkd.colour.lab import A_STAR, L_STAR
from inkd.config import Profile
from inkd.curves.quad import BLACKNESS, ROWS, Quad
from inkd.curves.tones import TONE_JUDGED_UP_TO
from inkd.procedures.design.ink_path import Design
from inkd.procedures.faults.clogs import tone_moved
from inkd.procedures.records import MeasuredSheet, Steps
from inkd.procedures.verdicts.banding import Band, bands_in, cliffs_of, find_bands
from inkd.procedures.verdicts.wishes import wishes_unmet

# L* of black, usual and weak. Kuhlmann reaches 18.7 with matte black and 24 with photo black on matte paper
# (table 9.1), and 2.5 on glossy (section 15.2). The limits are estimates.
_USUAL_BLACK = {"matte": 19.0, "glossy": 5.0}
_WEAK_BLACK = {"matte": 23.0, "glossy": 12.0}
# In L*. Two prints of one black differ by less, and so do a negative's whites.
_LEAST_BLACK_LOST, _LEAST_WHITE_LOST = 0.5, 1.0
# A ripple in the readings alone must be this deep in L*, and this many standard errors of the noisiest step.
_LEAST_RIPPLE_READ, _NOISE_MARGIN = 0.6, 4.0
_MOST_BANDS_NAMED = 2
# In b*, half-way down their ramps: two inks this far apart are not the same.
_OTHER_HUE = 2.5


@dataclass(frozen=True)
class FirstBlack:
    """L* of the black that the first curve for this set-up printed."""

    version: int
    lightness: float


@dataclass(frozen=True)
class Remarks:
    """`black` is in L*. `a_cast` is the furthest that a* strays from the paper's."""

    black: float
    dmax: float
    dmax_lost: float | None
    a_cast: float
    warnings: tuple[str, ...]

    def __str__(self) -> str:
        return " ".join([f"Black is L* {self.black:.1f}, Dmax {self.dmax:.2f}.", *self.warnings])


def remarks_on(
    profile: Profile, wedge: MeasuredSheet, levels: FloatArray, first: FirstBlack | None, quad: Quad | None = None
) -> Remarks:
    """`wedge` was printed through the curve, and `levels` is the twin's Lab for all 256 of its rows.

    `quad` is the curve, if that is one on offer and not quite the wedge's.
    """
    steps, quad = wedge.steps, quad or wedge.plan.quad
    black = float(profile.target.as_printed(steps.lab)[:, L_STAR][0 if profile.target.negative else -1])
    dmax, dmax_lost, warnings = _dmax(black), None, []
    is_deepest = profile.black_point is None and not profile.target.negative
    if is_deepest and black > _WEAK_BLACK[profile.finish]:
        warnings.append(
            f"That is weak for {profile.finish} paper, where Dmax {_dmax(_USUAL_BLACK[profile.finish]):.2f} is usual: "
            "check the black ink, the paper's printing side and the ink limits."
        )
    if first and not profile.target.negative:
        dmax_lost = _dmax(first.lightness) - dmax
        if black - first.lightness >= _LEAST_BLACK_LOST:
            warnings.append(f"Dmax has fallen by {dmax_lost:.2f} since v{first.version}.")
    elif first and (white_lost := steps.lab[-1, L_STAR] - first.lightness) >= _LEAST_WHITE_LOST:
        warnings.append(f"The print's white is {white_lost:.1f} L* darker than with v{first.version}.")

    if wedge.trust and not wedge.taught_by:
        warnings.append(wedge.trust)

    a_cast, of_the_cast = cast_in(profile, BLACKNESS[steps.rows], steps.lab)
    # The release of a curve with several toners has its own words for this.
    is_told = wedge.plan.kind == "proof" and wedge.plan.design and wedge.plan.design.more_toners
    if of_the_cast and not is_told:
        warnings.append(of_the_cast)

    if wedge.plan.design and wedge.plan.kind == "proof" and (unlike := _unlike_twins(profile, wedge.plan.design)):
        warnings.append(unlike)
    if wedge.plan.kind == "check" and (moved := tone_moved(profile, wedge, steps.lab - levels[steps.rows])):
        warnings.append(f"{moved} since the release, which moving rows cannot undo.")

    if wedge.plan.kind == "proof":
        warnings += wishes_unmet(profile, wedge.plan.design, quad, levels)
    bands = sorted(bands_in(levels, profile.target) or _ripples_read(profile, steps), key=lambda band: -band.depth)
    cliffs = cliffs_of(quad) if wedge.plan.kind == "proof" else ()
    if named := [*cliffs[:1], *bands[:_MOST_BANDS_NAMED]]:
        more = ", and more" if len(named) < len(bands) + len(cliffs) else ""
        warnings.append(f"Banding is likely: {'; '.join(map(str, named))}{more}.")
    return Remarks(black, dmax, dmax_lost, a_cast, tuple(warnings))


def _unlike_twins(profile: Profile, design: Design) -> str:
    """Of two channels that are labelled alike the curve takes one, which is no matter unless their hues differ."""
    greys = {c: ink for c, ink in design.inks.items() if profile.inks[c].is_grey}
    for one, other in combinations(greys, 2):
        if profile.inks[one] != profile.inks[other]:
            continue
        darkening = min(greys[one].darkening, greys[other].darkening) / 2
        b = {c: float(greys[c].tint_at(np.array(design.paper[L_STAR] - darkening))[1]) for c in (one, other)}
        cool, warm = sorted(b, key=b.__getitem__)
        if b[warm] - b[cool] > _OTHER_HUE:
            return (
                f"{cool} and {warm} are described as the same ink, but {warm} prints {b[warm] - b[cool]:.0f} b* "
                'warmer, and the curve uses only one. Give each grey its family, "warm" or "cool", to blend them.'
            )
    return ""


def _ripples_read(profile: Profile, steps: Steps) -> tuple[Band, ...]:
    """The twin smooths away a ripple that it has no term for, and the wedge does not."""
    lightness, target = steps.lab[:, L_STAR], profile.target
    aim = target.lightness(BLACKNESS, lightness[0], lightness[-1])
    levels = aim + np.interp(np.arange(ROWS), steps.rows, lightness - aim[steps.rows])
    least = max(_LEAST_RIPPLE_READ, _NOISE_MARGIN * float(np.sqrt(steps.variance[:, L_STAR].max())))
    ripples = (replace(band, is_flat=False) for band in find_bands(levels, target))
    return tuple(band for band in ripples if band.depth > least)


def cast_in(profile: Profile, blackness: FloatArray, lab: FloatArray) -> tuple[float, str]:
    """The furthest that a* strays from the paper's, and a warning if that is far and nobody has chosen it."""
    casts = (lab[:, A_STAR] - lab[0, A_STAR])[blackness <= TONE_JUDGED_UP_TO]
    worst = int(np.abs(casts).argmax())
    a_cast = float(casts[worst])
    # A base curve's colour is its maker's choice.
    is_chosen = profile.judges_a or (profile.base_curve and not profile.is_toned)
    if is_chosen or not abs(a_cast) > profile.tolerance.tone:
        return a_cast, ""
    return a_cast, (
        f"The greys are up to {abs(a_cast):.1f} a* {'redder' if a_cast > 0 else 'greener'} than the paper, "
        f"at blackness {100 * blackness[worst]:.0f}, and no toner holds that."
    )


def _dmax(lightness: float) -> float:
    return float(density_of(np.array(lightness)))

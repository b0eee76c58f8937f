"""What a photographer would want to know of a curve, beyond whether it meets the tolerances."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import combinations

import numpy as np

from inkd._findings import WARNINGS, Finding, found
from inkd.arrays import FloatArray
from inkd.colour.difference import density_of
from inkd.colour.lab import A_STAR, L_STAR
from inkd.config import Profile
from inkd.curves._polarity import polarity_of
from inkd.curves.quad import BLACKNESS, ROWS, Quad
from inkd.curves.tones import TONE_JUDGED_UP_TO
from inkd.procedures._start import start_of
from inkd.procedures.design.ink_path import Design
from inkd.procedures.faults.clogs import tone_moved
from inkd.procedures.records import MeasuredSheet, Steps
from inkd.procedures.verdicts.banding import Band, Cliff, bands_in, cliffs_of, find_bands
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
    warnings = warnings_on(profile, wedge, levels, first, quad or wedge.plan.quad)
    return replace(figures_of(profile, wedge, first), warnings=tuple(map(str, warnings)))


def figures_of(profile: Profile, wedge: MeasuredSheet, first: FirstBlack | None) -> Remarks:
    steps, target = wedge.steps, profile.target
    black = float(polarity_of(target).from_white_to_black(target.as_printed(steps.lab))[-1, L_STAR])
    dmax_lost = _dmax(first.lightness) - _dmax(black) if first and not target.negative else None
    return Remarks(black, _dmax(black), dmax_lost, cast_in(profile, BLACKNESS[steps.rows], steps.lab)[0], ())


def warnings_on(
    profile: Profile, wedge: MeasuredSheet, levels: FloatArray, first: FirstBlack | None, quad: Quad
) -> Iterator[Finding]:
    steps, design, is_proof = wedge.steps, wedge.plan.design, wedge.plan.kind == "proof"
    yield from _on_the_most_ink(profile, float(steps.lab[-1, L_STAR]), first)
    yield from found("scanner_alone", "" if wedge.taught_by else wedge.trust)
    a_cast, of_the_cast = cast_in(profile, BLACKNESS[steps.rows], steps.lab)
    # The release of a curve with several toners has its own words for this.
    if not (is_proof and design and design.more_toners):
        yield from found("colour_cast", of_the_cast, a_cast=a_cast)
    if is_proof:
        yield from found("unlike_inks", _unlike_twins(profile, design) if design else "")
        yield from found("setting_unmet", *wishes_unmet(profile, design, quad, levels))
        # A negative's inks have to leap across the process's toe and shoulder, where the print does not.
        yield from banding_warnings(() if profile.blockers else cliffs_of(quad), most=1)
    elif moved := tone_moved(profile, wedge, steps.lab - levels[steps.rows]):
        yield Finding("tone_moved", f"{moved} since the release, which moving rows cannot undo.")
    bands = sorted(bands_in(levels, profile.target) or _ripples_read(profile, steps), key=lambda band: -band.depth)
    yield from banding_warnings(bands, _MOST_BANDS_NAMED)


def banding_warnings(flaws: Sequence[Band] | Sequence[Cliff], most: int) -> tuple[Finding, ...]:
    named = "; ".join(map(str, flaws[:most])) + ", and more" * (len(flaws) > most)
    code = "cliff" if flaws and isinstance(flaws[0], Cliff) else "banding"
    return found(code, named and f"Banding is likely: {named}.", flaws=[vars(flaw) for flaw in flaws])


def advice_on(flaws: Sequence[Band | Cliff]) -> list[str]:
    """A line for each flaw, and then the remedy for each kind of them."""
    codes = dict.fromkeys("cliff" if isinstance(flaw, Cliff) else "banding" for flaw in flaws)
    return [*(f"banding is likely: {flaw}" for flaw in flaws), *(WARNINGS[code] for code in codes)]


def _on_the_most_ink(profile: Profile, lightness: float, first: FirstBlack | None) -> Iterator[Finding]:
    lost = lightness - first.lightness if first else 0.0
    if profile.target.negative:
        if first and lost >= _LEAST_WHITE_LOST:
            text = f"The print's white is {lost:.1f} L* darker than with v{first.version}."
            yield Finding("white_lost", text, {"lightness_lost": lost, "version": first.version})
        return
    if profile.like and lightness < profile.like.lab[-1, L_STAR] + _LEAST_BLACK_LOST:
        return
    if profile.black_point is None and lightness > _WEAK_BLACK[profile.finish]:
        usual = _dmax(_USUAL_BLACK[profile.finish])
        text = f"Black is weak for {profile.finish} paper, where Dmax {usual:.2f} is usual."
        yield Finding("weak_black", text, {"dmax": _dmax(lightness), "usual": usual})
    if first and lost >= _LEAST_BLACK_LOST:
        fall = _dmax(first.lightness) - _dmax(lightness)
        text = f"Dmax has fallen by {fall:.2f} since v{first.version}."
        yield Finding("black_lost", text, {"dmax_lost": fall, "version": first.version})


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
                "warmer, and the curve uses only one."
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
    is_chosen = profile.judges_a or start_of(profile).keeps_its_colour
    if is_chosen or not abs(a_cast) > profile.tolerance.tone:
        return a_cast, ""
    return a_cast, (
        f"The greys are up to {abs(a_cast):.1f} a* {'redder' if a_cast > 0 else 'greener'} than the paper, "
        f"at blackness {100 * blackness[worst]:.0f}, and no toner holds that."
    )


def _dmax(lightness: float) -> float:
    return float(density_of(np.array(lightness)))

"""Looking at a sheet's bars for lines and grain, and telling the printer's lines from any others."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy import fft

from inkd.arrays import FloatArray, Floats
from inkd.colour._surface import VISIBLE, Lines, LinesCause, Surface
from inkd.colour.lab import L_STAR, LIGHTNESS_OFFSET
from inkd.formats.scans import ScanImage
from inkd.sheets._bars import Bar, bar_boxes
from inkd.sheets.scans._periods import Period, Profile, are_in_step, eye_sensitivity, scatter
from inkd.sheets.scans._tracks import TRACK_STEP, streaks, wheel_tracks
from inkd.sheets.scans._upright import as_crop, dpi_of, finest_step, upright
from inkd.sheets.scans.marks import Placement
from inkd.sheets.sheet import Sheet

# In millimetres, across and down: the rim of a bar that is not looked at.
_RIM = np.array([0.6, 1.0])
# Less than this share of the paper's value, or this much L*, is no ink that lines could show in.
_LEAST_CONTRAST, _LEAST_DARKENING = 0.02, 2.0
# In L* as it is seen. No printer is free of lines as faint as this.
_FAINTEST = 0.25
# A bar has another's lines if they are this deep in it, for its darkness, and this many standard errors from none.
_SHARED, _SURELY = 0.25, 3.5
# Lines are the feed's if they are in so many inks, or in all, and in this many times as many as surely lack them.
_FEWEST_FOR_FEED, _OUTNUMBERED = 3, 4
# In millimetres: a crop's height, which is three periods if it can be.
_CROP_HEIGHTS = (6.0, 30.0)
# A little under 600, since a scan's scale is measured. A speck is this many standard deviations from the rest.
_DPI_FOR_GRAIN, _SPECK = 580, 4.0
_GREEN = 1
_ONLY_RED, _ONLY_GREEN, _ = np.eye(3)


@dataclass(frozen=True, eq=False)
class _SeenBar:
    """`lightness` is upright, and `profile` leaves out any pattern that bare paper has too."""

    bar: Bar
    box: FloatArray
    colour: FloatArray
    lightness: Floats
    darkening: float
    whole: Profile
    profile: Profile

    @property
    def middle(self) -> FloatArray:
        return np.asarray(self.box.mean(axis=0))


@dataclass(frozen=True, eq=False)
class _Glass:
    """A scan, where the sheet lies in it, and the L* of its green `levels`."""

    image: ScanImage
    placement: Placement
    levels: FloatArray
    tones: FloatArray

    def lightness(self, box: FloatArray, step: float, weights: FloatArray, colour: FloatArray) -> Floats:
        """By a weighted sum of red, green and blue, which is taken for green where the scan has that `colour`."""
        greens = upright(self.image, self.placement, box, step, weights) + (colour[_GREEN] - weights @ colour)
        return np.asarray(np.interp(greens, self.levels, self.tones), dtype=np.float32)


def surface_of(sheet: Sheet, image: ScanImage, placement: Placement, patches: FloatArray, bars: FloatArray) -> Surface:
    """`patches` and `bars` are their mean values in the file."""
    glass = _Glass(image, placement, *_tone_scale(patches[:, _GREEN], sheet.expected[sheet.rows, L_STAR]))
    boxes, of_paper = bar_boxes(len(sheet.bars), sheet.layout, len(sheet.rows)), sheet.bars.index(Bar(0))
    seen = [_seen(glass, *each, bars[of_paper]) for each in zip(sheet.bars, boxes, bars, strict=True)]
    paper = seen[of_paper]
    inked = [
        replace(each, profile=each.whole.without_pattern_of(paper.whole))
        for each in seen
        if each.darkening >= _LEAST_DARKENING
    ]
    greys = [each for each in inked if not each.bar.channel]

    in_inks = list(_lines_in([each for each in inked if each.bar.channel], paper, placement))
    lines = _as_they_show(in_inks, list(_lines_in(greys, paper, placement)))
    printed = np.array([sheet.layout.extent(len(sheet.rows))[0], boxes.max(axis=(0, 1))])
    area = glass.lightness(printed, TRACK_STEP, _ONLY_GREEN, paper.colour)
    lines += filter(None, [wheel_tracks(area, printed[0, 0], [each.apart for each in lines if each.are_the_printers])])
    if (pattern := paper.whole.period()) and abs(pattern.depth) >= VISIBLE:
        lines.append(Lines("pattern", round(pattern.length, 2)))
    if not any(each.cause in ("feed", "greys", "pattern") for each in lines):
        lines += filter(None, [streaks(image, placement, printed)])

    dpi = dpi_of(image, placement)
    grain = tuple(_graininess(glass, greys, paper)) if dpi >= _DPI_FOR_GRAIN else ()
    return Surface(round(dpi), tuple(_each_once(lines)), grain)


def _seen(glass: _Glass, bar: Bar, box: FloatArray, colour: FloatArray, white: FloatArray) -> _SeenBar:
    """A coloured ink shows best in the colour that it takes out, and is seen by how much it darkens green."""
    box, step = box + np.array([_RIM, -_RIM]), finest_step(glass.image, glass.placement)
    contrast = np.maximum(white - colour, _LEAST_CONTRAST * white)
    lightness = glass.lightness(box, step, contrast * contrast[_GREEN] / (contrast @ contrast), colour)
    darkening = float(np.ptp(np.interp([white[_GREEN], colour[_GREEN]], glass.levels, glass.tones)))
    profile = Profile.of(lightness, box[0, 1], step)
    return _SeenBar(bar, box, colour, lightness, darkening, profile, profile)


def _as_they_show(in_inks: list[Lines], in_greys: list[Lines]) -> list[Lines]:
    """A grey may have more of an ink than its bar does. Its lines are put down to the plainest of the inks'."""
    plainest = max((each for each in in_inks if each.are_the_printers), key=lambda each: each.depth, default=None)
    if plainest:
        alike = [each.depth for each in in_greys if are_in_step(each.apart, plainest.apart)]
        in_inks = [replace(each, depth=max([each.depth, *alike])) if each is plainest else each for each in in_inks]
    lines = [each for each in in_inks if each.depth >= _FAINTEST or not each.are_the_printers]
    has_cause = any(each.are_the_printers for each in lines)
    return lines if has_cause else lines + [each for each in in_greys if each.depth >= _FAINTEST]


def _each_once(lines: Sequence[Lines]) -> Iterable[Lines]:
    """The plainest of each cause, and of each channel's nozzles."""
    by_depth = sorted(lines, key=lambda each: each.depth)
    return {(each.cause, each.cause == "nozzles" and each.channels): each for each in by_depth}.values()


def _tone_scale(greens: FloatArray, expected: FloatArray) -> tuple[FloatArray, FloatArray]:
    """The L* of the file's levels, roughly. Only small differences are read from it."""
    levels = np.linspace(-0.2, 1.2, 141)
    power = np.polyfit(np.log(np.maximum(greens, greens.max() / 200)), np.log(expected + LIGHTNESS_OFFSET), 1)
    # Near black a power would make much of the least noise, so the scale goes on straight there.
    darkest = max(greens.min(), greens.max() / 10)
    tones = np.exp(np.polyval(power, np.log(np.maximum(levels, darkest))))
    return levels, tones * (1 + power[0] * np.minimum(levels / darkest - 1, 0)) - LIGHTNESS_OFFSET


def _lines_in(bars: Sequence[_SeenBar], paper: _SeenBar, placement: Placement) -> Iterator[Lines]:
    found = {each: period for each in bars if (period := each.profile.period()) and abs(period.depth) >= _FAINTEST / 2}
    while found:
        leader = max(found, key=lambda each: found[each].certainty)
        length = found[leader].length
        in_step = [each for each in found if are_in_step(found[each].length, length)]
        sharing, lacking = _with_its_lines(leader, length, bars, 0.0)
        # A scanner's lines follow its own rows, and so slant across a sheet that lies askew.
        slanting = _with_its_lines(leader, length, bars, _slant(placement))[0]
        enough = max(min(_FEWEST_FOR_FEED, len(bars)), 2)
        if (len(sharing) > 1 and _is_on_paper(paper.whole, length)) or len(slanting) > max(len(sharing), enough - 1):
            yield Lines("pattern", round(length, 2))
        elif not leader.bar.channel:
            yield _as_lines("greys", [leader], found)
        elif len(sharing) >= max(enough, _OUTNUMBERED * len(lacking)):
            yield _as_lines("feed", [each for each in bars if each in (*sharing, *in_step)], found)
        else:
            yield _as_lines("nozzles", in_step := [leader], found)
        found = {each: period for each, period in found.items() if each not in in_step}


def _is_on_paper(paper: Profile, length: float) -> bool:
    """A fine pattern recurs at many a long period by chance."""
    own = paper.period()
    return paper.recurrence(length) > _SURELY and (not own or are_in_step(own.length, length))


def _slant(placement: Placement) -> float:
    """How far down the page the nearest of the scan's two axes runs, for each millimetre across."""
    axes = np.linalg.inv(placement.turn)
    across, down = axes[np.abs(axes[:, 0]).argmax()]
    return float(down / across)


def _with_its_lines(
    leader: _SeenBar, length: float, bars: Sequence[_SeenBar], slant: float
) -> tuple[list[_SeenBar], list[_SeenBar]]:
    """The bars that surely have the leader's lines, and those that surely do not.

    Only those beside it can have them in the same places. In the other tier it is enough that they recur alike.
    """
    sharing, lacking = [], []
    for each in bars:
        if each.whole.top != leader.whole.top:
            sharing += [each] * (each.profile.recurrence(length) > _SURELY)
            continue
        share, error = each.whole.likeness(leader.whole, length, slant * (each.middle[0] - leader.middle[0]))
        least = _SHARED * min(each.darkening / leader.darkening, 1.0)
        if each is leader or share > max(least, _SURELY * error):
            sharing.append(each)
        elif share + _SURELY / 2 * error < least:
            lacking.append(each)
    return sharing, lacking


def _as_lines(cause: LinesCause, bars: Sequence[_SeenBar], found: dict[_SeenBar, Period]) -> Lines:
    plainest = max((each for each in bars if each in found), key=lambda each: abs(found[each].depth))
    period, profile = found[plainest], plainest.profile
    height = round(float(np.clip(3 * period.length, *_CROP_HEIGHTS)) / profile.step)
    line = period.line_at + period.length * round((plainest.middle[1] - period.line_at) / period.length)
    top = max(round((line - profile.top) / profile.step) - height // 2, 0)
    crop = plainest.lightness[top : top + height]
    return Lines(
        cause,
        round(period.length, 2),
        round(abs(period.depth), 2),
        tuple(each.bar.channel for each in bars if each.bar.channel),
        crop=as_crop(crop),
        crop_width=round(crop.shape[1] * profile.step, 1),
    )


def _graininess(glass: _Glass, greys: Sequence[_SeenBar], paper: _SeenBar) -> Iterator[tuple[int, float]]:
    """The scatter in L* that an eye sees, without lines, and less the paper's own."""
    of_paper = _seen_variance(glass, paper) / (np.median(paper.lightness) + LIGHTNESS_OFFSET) ** 2
    for grey in greys:
        variance = _seen_variance(glass, grey) - of_paper * (np.median(grey.lightness) + LIGHTNESS_OFFSET) ** 2
        yield grey.bar.blackness, round(float(np.sqrt(max(variance, 0.0))), 3)


def _seen_variance(glass: _Glass, bar: _SeenBar) -> float:
    """Only what green and red have in common counts, which leaves out the scanner's noise."""
    step, as_green = bar.whole.step, bar.colour[_GREEN] / bar.colour[0]
    red, green = (glass.lightness(bar.box, step, each, bar.colour) for each in (as_green * _ONLY_RED, _ONLY_GREEN))
    return float(np.mean(_as_seen(red, step) * _as_seen(green, step)))


def _as_seen(lightness: Floats, step: float) -> FloatArray:
    """Its cosine transform, weighted by the eye, and without whatever runs straight across or down."""
    deviations = lightness - np.median(lightness)
    limit = _SPECK * scatter(deviations[::3, ::3])
    spectrum = fft.dctn(np.clip(deviations, -limit, limit), norm="ortho")
    down, across = (np.arange(side) / (2 * side * step) for side in lightness.shape)
    return np.asarray(spectrum * eye_sensitivity(np.hypot(down[:, None], across)))[1:, 1:]

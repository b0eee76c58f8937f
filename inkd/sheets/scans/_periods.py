"""Lines that recur down a bar. The paper moves on by the same length after each pass, so a printer's lines do."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import fft, ndimage

from inkd.arrays import BoolArray, FloatArray, Floats, IntArray

# In millimetres: the periods that are looked for, and the length over which lines are trusted to keep in step.
_SHORTEST, _LONGEST, _IN_STEP = 0.45, 28.0, 40.0
# In millimetres: how far apart one line may seem in two bars.
_OUT_OF_LINE = 0.08
_FEWEST_PERIODS, _MOST_LAGS, _LAG_ERROR, _FINER_LAGS = 4, 24, 0.03, 4
# In cycles a millimetre: where a flatbed's lens has little left, and the width over which noise is taken as even.
_BLURRED_FROM, _NOISE_BAND = 4.5, 0.5
# In standard deviations: dust in a row, a single streak, a period worth folding, and a line that is no chance.
_DUST, _ONE_STREAK, _RECURS, _SURE = 3.0, 7.0, 4.0, 6.5
# A shorter period that scores this share of the best is the true one, of which the best is a multiple.
_AS_GOOD = 0.75
# The least that a line's usual depth may be, as a share of its mean.
_IN_MOST_PERIODS = 0.55
# Bare paper has a pattern where it has this many times the power of its noise, over so many frequencies.
_PATTERN_POWER, _PATTERN_BINS = 4.5, 5
_MOST_TIMES, _LENGTH_ERROR = 4, 0.04
_DEVIATIONS_IN_A_MAD = 1.4826
_VIEWING_MM, _LEAST_NOISE = 300.0, 1e-3


def eye_sensitivity(cycles_a_millimetre: FloatArray) -> FloatArray:
    """To contrast, from 30 cm, and about 1 at its peak (Dooley and Shaw, 1979)."""
    cycles_a_degree = cycles_a_millimetre * _VIEWING_MM * np.pi / 180
    return np.asarray(5.05 * np.exp(-0.138 * cycles_a_degree) * (1 - np.exp(-0.1 * cycles_a_degree)))


def are_in_step(one: float, other: float) -> bool:
    """Whether one length is a small multiple of the other."""
    times = max(one, other) / min(one, other)
    return round(times) <= _MOST_TIMES and abs(times / round(times) - 1) < _LENGTH_ERROR


def scatter(values: Floats | FloatArray) -> float:
    """A standard deviation about zero that outliers do not move."""
    return _DEVIATIONS_IN_A_MAD * float(np.median(np.abs(values)))


def _without_hairs(values: FloatArray, step: float) -> FloatArray:
    """One hair across a bar would drown its lines. So no peak is left higher than is usual, or than several are."""
    limits = []
    for signed in (-values, values):
        peaks = signed[signed == ndimage.maximum_filter1d(signed, round(2 * _SHORTEST / step) | 1)]
        limits.append(max(np.sort(peaks)[-_FEWEST_PERIODS:][0], _DUST * scatter(values)))
    return np.asarray(np.clip(values, -limits[0], limits[1]))


@dataclass(frozen=True)
class Period:
    """`length` and `line_at` are in millimetres down the page. `depth` is in L* as it is seen, and positive if pale."""

    length: float
    line_at: float
    depth: float
    certainty: float


@dataclass(frozen=True, eq=False)
class Profile:
    """L* down a bar, from `top` in steps of `step` mm, in its left and its right half. A line is in both, and the
    dither is not. Frequencies that are `ignored` count for nothing.
    """

    halves: FloatArray
    top: float
    step: float
    ignored: BoolArray | None = None

    @classmethod
    def of(cls, lightness: Floats, top: float, step: float) -> "Profile":
        halves = []
        for half in np.array_split(lightness, 2, axis=1):
            middle = np.median(half, axis=1)
            limit = _DUST * scatter((half - middle[:, None])[::4])
            halves.append(middle + np.clip(half - middle[:, None], -limit, limit).mean(axis=1, dtype=np.float64))
        along = np.linspace(-1, 1, len(lightness))
        halves = [_without_hairs(each - np.median(each), step) for each in halves]
        return cls(np.array([each - np.polyval(np.polyfit(along, each, 3), along) for each in halves]), top, step)

    @cached_property
    def _places(self) -> FloatArray:
        return self.top + self.step * (np.arange(self.halves.shape[1]) + 0.5)

    @cached_property
    def _frequencies(self) -> FloatArray:
        return np.asarray(fft.rfftfreq(len(self._places), self.step), dtype=np.float64)

    @cached_property
    def _noise(self) -> FloatArray:
        """The power at each frequency, without any peaks."""
        power = np.abs(fft.rfft(self.halves.mean(axis=0))) ** 2
        bins = round(_NOISE_BAND / self._frequencies[1]) | 1
        floor = ndimage.uniform_filter1d(ndimage.median_filter(power, bins, mode="mirror"), bins, mode="mirror")
        return np.asarray(np.maximum(floor / np.log(2), len(self._places) * _LEAST_NOISE**2))

    @cached_property
    def _passed(self) -> FloatArray:
        passed = np.exp(-0.5 * (self._frequencies / _BLURRED_FROM) ** 2) * (self._frequencies > 0.8 / _LONGEST)
        return np.asarray(passed if self.ignored is None else passed * ~self.ignored)

    def _filtered(self, values: FloatArray, gains: FloatArray) -> FloatArray:
        return np.asarray(fft.irfft(fft.rfft(values) * gains, len(values)))

    def _whitened(self, values: FloatArray) -> FloatArray:
        white = self._filtered(values, self._passed * np.sqrt(len(values) / self._noise))
        limit = _ONE_STREAK * np.sqrt(np.mean(self._passed**2))
        return np.asarray(np.clip(white, -limit, limit))

    @cached_property
    def _white(self) -> FloatArray:
        """With as much noise at each frequency as at any other."""
        return self._whitened(self.halves.mean(axis=0))

    def without_pattern_of(self, paper: "Profile") -> "Profile":
        power = np.abs(fft.rfft(paper.halves.mean(axis=0))) ** 2 / paper._noise
        is_pattern = ndimage.binary_dilation(ndimage.uniform_filter1d(power, _PATTERN_BINS) > _PATTERN_POWER)
        return replace(self, ignored=np.interp(self._frequencies, paper._frequencies, is_pattern) > 0)

    def period(self) -> Period | None:
        """That of its plainest lines, if there are any."""
        if (rough := self._recurring_length()) is None:
            return None
        lags = np.clip(_IN_STEP // rough, 2, _MOST_LAGS)
        reach, fine = 3 * _LAG_ERROR / lags, _LAG_ERROR * rough / np.ptp(self._places)
        lengths = rough + np.arange(-reach, reach, fine)
        length = float(max(lengths, key=lambda each: self._folded(self._white, each).var()))
        white, phases = self._folded(self._white, length), self._phases(length)
        by_chance = self._folded(self._whitened(np.subtract(*self.halves) / 2), length).std()
        noise = max(by_chance, (self._white - white[phases]).std() / np.sqrt(len(phases) / len(white)))
        line = int(np.abs(white).argmax())
        if (certainty := float(abs(white[line]) / noise)) < _SURE:
            return None
        line_at = length * (line + 0.5) / len(white)
        # A few hairs may happen to lie a period apart, but a line is in most periods, and in all of a few.
        shares = self._each_period(self._white, length, line_at) / white[line]
        if np.quantile(shares, 0.5 if len(shares) > 2 * _FEWEST_PERIODS else 0.1) < _IN_MOST_PERIODS:
            return None
        seen = self._filtered(self.halves.mean(axis=0), eye_sensitivity(self._frequencies) * (self._passed > 0))
        depth = np.median(self._each_period(seen, length, line_at)) - np.median(seen)
        return Period(length, line_at, float(depth), certainty)

    def _each_period(self, values: FloatArray, length: float, at: float) -> FloatArray:
        first = self._places[0] + (at - self._places[0]) % length
        return np.asarray(np.interp(np.arange(first, self._places[-1], length), self._places, values))

    def likeness(self, other: "Profile", length: float, shift: float = 0.0) -> tuple[float, float]:
        """The share of the other's lines that this one has, `shift` mm lower; and its standard error."""
        lines = other._folded(other.halves.mean(axis=0), length)
        spread = ndimage.gaussian_filter1d(lines, _OUT_OF_LINE / other.step, mode="wrap")
        phases = ((self._places - shift) % length / length * len(lines)).astype(int) % len(lines)
        gains = self._passed * np.sqrt(len(phases) / self._noise)
        wanted, whole = self._filtered(spread[phases], gains), self._filtered(lines[phases], gains)
        size = max(float(wanted @ whole), _LEAST_NOISE**2)
        found = float(wanted @ self._filtered(self.halves.mean(axis=0), gains))
        return found / size, float(np.linalg.norm(wanted)) / size

    def recurrence(self, length: float) -> float:
        """How surely anything recurs at that length, in standard deviations."""
        return float(self._scores(np.array([length]))[0])

    def _phases(self, length: float) -> IntArray:
        bins = max(round(length / self.step), 3)
        return (self._places % length / length * bins).astype(np.int64) % bins

    def _folded(self, values: FloatArray, length: float) -> FloatArray:
        phases = self._phases(length)
        return np.asarray(np.bincount(phases, values) / np.maximum(np.bincount(phases), 1))

    def _recurring_length(self) -> float | None:
        lengths, longest = [_SHORTEST], min(_LONGEST, np.ptp(self._places) / _FEWEST_PERIODS)
        while lengths[-1] < longest:
            lengths.append(lengths[-1] + _LAG_ERROR / min(max(_IN_STEP // lengths[-1], 2), _MOST_LAGS))
        scores = self._scores(np.array(lengths))
        if (best := scores.max()) < _RECURS:
            return None
        found = lengths[scores.argmax()]
        for times in range(int(found / _SHORTEST), 1, -1):
            if self.recurrence(found / times) > _AS_GOOD * best:
                return found / times
        return found

    @cached_property
    def _correlation(self) -> FloatArray:
        """With itself, at finer lags than its steps."""
        power = np.abs(fft.rfft(self._white, 2 * len(self._white))) ** 2
        correlation = fft.irfft(power, 2 * _FINER_LAGS * len(self._white))[: _FINER_LAGS * len(self._white)]
        return np.asarray(correlation / max(correlation[0], _LEAST_NOISE**2))

    def _scores(self, lengths: FloatArray) -> FloatArray:
        """The correlation at each multiple of a length, less its mean over the period around that."""
        lag = self.step / _FINER_LAGS
        lags = lag * np.arange(len(self._correlation))
        multiples = np.arange(1, _MOST_LAGS + 1)
        is_used = multiples <= np.clip(_IN_STEP // lengths, 2, _MOST_LAGS)[:, None]
        at, half, summed = np.outer(lengths, multiples), lengths[:, None] / 2, lag * np.cumsum(self._correlation)
        around = (np.interp(at + half, lags, summed) - np.interp(at - half, lags, summed)) / (2 * half)
        total = ((np.interp(at, lags, self._correlation) - around) * is_used).sum(axis=1)
        variance = np.sum(self._passed**4) / np.sum(self._passed**2) ** 2 / 2
        return np.asarray(total / np.sqrt(variance * is_used.sum(axis=1)))

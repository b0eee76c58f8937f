"""A printer as all its sheets and notes show it, and what that means for a curve that was not printed."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np

from inkd.arrays import FloatArray
from inkd.columns import into_channels
from inkd.config import Tolerance
from inkd.durations import DAY
from inkd.models.drift._printer_flow import Difference, Occasion, PrinterFlow
from inkd.procedures._printer.records import CurveResponse, FlowReading, Note, SheetMark

_WEEK, _MOST_WEEKS = 7 * DAY, 26.0
_DRAWS = 400
# A channel has moved if by this share of its flow, and by this many standard deviations.
_LEAST_MOVE, _SIGNIFICANT = 0.03, 2.5
# Chances that a curve's average print is out of tolerance: from where it has drifted, and from where nobody knows.
# What has been learned since its own last sheet must have added the third.
_DRIFTED, _IN_DOUBT, _LEAST_NEWS = 0.8, 0.3, 0.2
# The same two, for a curve that is on the edge.
_ON_THE_EDGE, _LEAST_NEWS_ON_THE_EDGE = 0.15, 0.1
# Between the sheets of two papers, flow is taken as unchanged for so long, unless a refill was noted.
_LONGEST_GAP = 14 * DAY
# A proof is withdrawn from this chance that its curve was out from the start, if the printer may be unsteady.
_MAY_BE_LUCK, _MAY_BE_UNSTEADY = 0.04, 0.1
# One later sheet that differs from the proof may as well be a step. Only a second can show that prints wander.
_SHEETS_THAT_SHOW_WANDER = 2
# A curve's errors that are not of flow and that its twin does not know of: in L*, in tone, and in how many waves.
_OWN_LIGHTNESS, _OWN_TONE, _OWN_WAVES = 0.15, 0.08, 8
# What a twin says of the effect of one ink's flow is off by this share of it.
_EFFECT_ERROR = 0.15
# A calibration takes the printer for unsteady only from this chance, since that costs sheets.
_SURELY_UNSTEADY = 0.9


@dataclass(frozen=True)
class Implication:
    """What later sheets, of which `sheet` is the last, say of a curve. `moved` has factors on the flow of channels.

    `lightness` and `tone` are its likely worst errors, and `chance` is that it is out of tolerance. So much of that
    is `news` since the curve's own last sheet.
    """

    sheet: SheetMark
    moved: dict[str, float]
    lightness: float
    tone: float
    chance: float
    news: float

    @property
    def is_on_the_edge(self) -> bool:
        """Or past it."""
        return self.chance >= _ON_THE_EDGE and self.news >= _LEAST_NEWS_ON_THE_EDGE

    @property
    def is_in_doubt(self) -> bool:
        return self.chance >= _IN_DOUBT and self.news >= _LEAST_NEWS

    @property
    def is_sure(self) -> bool:
        return self.chance > _DRIFTED

    @property
    def flow_in_words(self) -> str:
        changes = ", ".join(f"{channel} {factor - 1:+.0%}" for channel, factor in self.moved.items())
        return f"the flow has changed ({changes})" if changes else "the flow may have changed"


class PrinterKnowledge:
    """`proofs` are those of the curves in force. `papers` names each profile's, where that is known."""

    def __init__(
        self,
        readings: Sequence[FlowReading],
        notes: Sequence[Note],
        proofs: Iterable[SheetMark],
        papers: Mapping[str, str],
    ) -> None:
        readings = [each for reading in readings if reading.is_finite for each in (reading, *reading.beside)]
        self._readings, self._notes, self._papers = readings, notes, papers
        marks = {mark.id: mark for each in readings for mark in (each.earlier, each.sheet)}
        marks = {proof.id: proof for proof in proofs} | marks
        self._sheets = sorted(marks.values(), key=lambda mark: (mark.turn, mark.printed_at))
        self._index = {mark.id: index for index, mark in enumerate(self._sheets)}
        self._channels = sorted({channel for each in readings for channel in each.channels})
        self._drawn: dict[tuple[int, int, str, bool, bool], FloatArray] = {}

    def paper_of(self, profile: str) -> str:
        return self._papers.get(profile, profile)

    @cached_property
    def _flow(self) -> PrinterFlow:
        return self._flow_up_to(len(self._sheets) - 1)

    def _flow_up_to(self, last: int) -> PrinterFlow:
        differences = [
            Difference(
                self._index[each.earlier.id],
                self._index[each.sheet.id],
                each.design @ into_channels(each.channels, self._channels),
                each.values,
            )
            for each in self._readings
            if max(self._index[each.earlier.id], self._index[each.sheet.id]) <= last
        ]
        return PrinterFlow(list(map(self._occasion, range(last + 1))), differences)

    def _occasion(self, index: int) -> Occasion:
        sheet, before = self._sheets[index], self._sheets[max(index - 1, 0)]
        paper = self.paper_of(sheet.profile)
        on_its_paper = [each for each in self._sheets[:index] if self.paper_of(each.profile) == paper] or [sheet]
        notes = [note for note in self._notes if before.turn <= note.after_turn < sheet.turn]
        refilled = [channel for note in notes if note.kind == "refill" for channel in note.channels]
        boxes = self.boxes_of(sheet.profile)
        return Occasion(
            paper,
            float(np.clip((sheet.printed_at - before.printed_at) / _WEEK, 0.0, _MOST_WEEKS)),
            np.isin(self._channels, refilled),
            is_new_box=any(on_its_paper[-1].turn <= note.after_turn < sheet.turn for note in boxes),
            was_cleaned=any(note.kind == "cleaning" for note in notes),
        )

    def boxes_of(self, profile: str) -> list[Note]:
        paper = self.paper_of(profile)
        return [note for note in self._notes if note.kind == "box" and paper in map(self.paper_of, note.profiles)]

    def remembered(self, *sheets: str) -> SheetMark | None:
        """The first of these that is."""
        return next((self._sheets[self._index[sheet]] for sheet in sheets if sheet in self._index), None)

    def sheets_after(self, sheet: SheetMark) -> list[SheetMark]:
        """Those that have shown any flow, oldest first."""
        return self._later_than(self._index[sheet.id])

    def course(self) -> tuple[list[SheetMark], dict[str, FloatArray]]:
        """The sheets since the one before the oldest reading, and each channel's flow at each, next to the first."""
        if not self._channels:
            return [], {}
        start = max(min(self._index[each.sheet.id] for each in self._readings) - 1, 0)
        logs = self._flow.course()[start:]
        return self._sheets[start:], dict(zip(self._channels, np.exp(logs - logs[0]).T, strict=True))

    @property
    def last_sheet(self) -> SheetMark:
        return self._sheets[-1]

    @property
    def wander(self) -> tuple[float, float]:
        """Of each ink and of all together; or zeros, unless the printer is surely unsteady."""
        if not self._channels or self._flow.chance_unsteady < _SURELY_UNSTEADY:
            return 0.0, 0.0
        return self._flow.variation

    def steps_at(self, profile: str, carried_from: str = "") -> list[float]:
        """When the sheets were printed before which that profile's print has probably stepped.

        Its curve allows for any step up to the sheet that it was `carried_from`.
        """
        if not self._channels:
            return []
        chances, since_its_last, moments = self._flow.chances_of_a_step(self.paper_of(profile)), 0.0, []
        for sheet, chance in zip(self._sheets, chances, strict=True):
            since_its_last += chance
            if sheet.profile == profile:
                moments += [sheet.printed_at] if since_its_last > 0.5 else []
            if sheet.profile == profile or sheet.id == carried_from:
                since_its_last = 0.0
        return moments

    def shown_across(self, turn: int) -> set[str]:
        """The channels that have been compared on one paper, between a sheet up to that turn and one after it."""
        across = (each for each in self._on_one_paper if each.earlier.turn <= turn < each.sheet.turn)
        return {channel for each in across for channel in each.channels}

    @cached_property
    def _on_one_paper(self) -> list[FlowReading]:
        """Oldest first."""
        own = (r for r in self._readings if self.paper_of(r.earlier.profile) == self.paper_of(r.sheet.profile))
        return sorted(own, key=lambda each: self._index[each.sheet.id])

    def followed_until(self, since: SheetMark, channels: Iterable[str], paper: str = "") -> SheetMark:
        """The latest sheet up to which all these channels have been followed without a break, on any `paper` or one."""

        def follow(channel: str) -> SheetMark:
            reached = since
            for each in self._on_one_paper:
                counts = channel in each.channels and paper in ("", self.paper_of(each.sheet.profile))
                if counts and each.sheet.turn > reached.turn and self._has_no_break(reached, each.earlier):
                    reached = each.sheet
            return reached

        return min(map(follow, channels), key=lambda sheet: sheet.turn, default=since)

    def _has_no_break(self, reached: SheetMark, start: SheetMark) -> bool:
        refills = (note for note in self._notes if note.kind == "refill")
        is_refilled = any(reached.turn <= note.after_turn < start.turn for note in refills)
        return start.turn <= reached.turn or (start.printed_at - reached.printed_at < _LONGEST_GAP and not is_refilled)

    def change(
        self, since: SheetMark, until: SheetMark, profile: str, *, as_printed: bool = False
    ) -> dict[str, FloatArray]:
        """By channel, draws of the change in the logarithm of its flow on that profile's paper."""
        draws = self._draws(self._index[since.id], self._index[until.id], profile, as_printed=as_printed)
        return dict(zip(self._channels, draws.T, strict=True))

    def changes_since(self, *sheets: str) -> dict[str, FloatArray]:
        """By channel, draws of the change in the logarithm of its flow; or none, if no later sheet has shown any.

        It counts from the first of `sheets` that is remembered.
        """
        since = self.remembered(*sheets)
        return self.change(since, self.last_sheet, since.profile) if since and self.sheets_after(since) else {}

    def moved_since(self, *sheets: str, less: Mapping[str, float] | None = None) -> dict[str, float]:
        """The mean of each of those changes that is beyond doubt, once `less` is taken from it."""
        changes, less = self.changes_since(*sheets), less or {}
        means = {channel: (draws.mean() - less.get(channel, 0.0), draws.std()) for channel, draws in changes.items()}
        return {
            c: float(mean) for c, (mean, error) in means.items() if abs(mean) > max(_LEAST_MOVE, _SIGNIFICANT * error)
        }

    def implication(self, curve: CurveResponse, last_sheet: str, tolerance: Tolerance) -> Implication | None:
        """What the sheets after the curve's `last_sheet` say of it, if there are any."""
        if (proof := self._index.get(curve.proof.id)) is None:
            return None  # Released a moment ago, by another process.
        if not (later := self._later_than(own := self._index.get(last_sheet, proof))):
            return None
        now, then = (self._errors(curve, until) for until in (len(self._sheets) - 1, own))
        chance = _chance_out(curve, now, tolerance)
        news = chance - _chance_out(curve, then, tolerance)
        if chance >= _ON_THE_EDGE and news < _LEAST_NEWS:
            # That the curve was already out back then is news too, if only the later sheets have shown it.
            news = max(news, chance - _chance_out(curve, self._errors(curve, own, with_hindsight=False), tolerance))
        moved = self.moved_since(self._sheets[own].id)
        lightness, tone = np.split(np.abs(now.mean(axis=0)), [curve.lightness_rows])
        factors = {channel: float(np.exp(moved[channel])) for channel in curve.channels if channel in moved}
        return Implication(later[-1], factors, float(lightness.max()), float(tone.max(initial=0.0)), chance, news)

    def chance_out(self, curve: CurveResponse, tolerance: Tolerance, at: SheetMark) -> float:
        """That the curve's average print was out of tolerance when that sheet was printed."""
        return _chance_out(curve, self._errors(curve, self._index[at.id]), tolerance)

    def chance_of_luck(self, curve: CurveResponse, tolerance: Tolerance) -> float | None:
        """That the average print was out of tolerance from the start, if later sheets make that too great."""
        proof = self._index.get(curve.proof.id)
        if proof is None or len(self._later_than(proof)) < _SHEETS_THAT_SHOW_WANDER:
            return None
        if self._flow.chance_unsteady < _MAY_BE_UNSTEADY:
            return None
        then, now = (
            _chance_out(curve, self._errors(curve, each), tolerance) for each in (proof, len(self._sheets) - 1)
        )
        return then if min(then, now) > _MAY_BE_LUCK else None

    def _later_than(self, index: int) -> list[SheetMark]:
        read = {each.sheet.id for each in self._readings if each.channels}
        return [sheet for sheet in self._sheets[index + 1 :] if sheet.id in read]

    def _draws(
        self, since: int, until: int, profile: str, *, as_printed: bool, with_hindsight: bool = True
    ) -> FloatArray:
        """Kept, since the service asks for the same ones whenever a run begins or ends."""
        if (key := (since, until, self.paper_of(profile), as_printed, with_hindsight)) not in self._drawn:
            flow = self._flow if with_hindsight else self._flow_up_to(max(since, until))
            self._drawn[key] = flow.draws(since, until, _DRAWS, key[2], as_printed=as_printed)
        return self._drawn[key]

    def _errors(self, curve: CurveResponse, until: int, *, with_hindsight: bool = True) -> FloatArray:
        """(draws, rows): of the curve's average print, when that sheet was printed. Hindsight uses later sheets."""
        proof = self._index[curve.proof.id]
        draws = self._draws(proof, until, curve.proof.profile, as_printed=True, with_hindsight=with_hindsight)
        draws = draws * (1 + _EFFECT_ERROR * np.random.default_rng(2).standard_normal(draws.shape))
        of_flow = draws @ into_channels(curve.channels, self._channels).T @ curve.jacobian.T
        return np.asarray(curve.errors + of_flow + _own_errors(len(curve.errors), curve.lightness_rows))


@cache
def _own_errors(all_rows: int, lightness_rows: int) -> FloatArray:
    rows = np.arange(all_rows)
    waves = np.sin(np.pi * np.outer(np.arange(1, _OWN_WAVES + 1), rows / (lightness_rows - 1)))
    sizes = np.where(rows < lightness_rows, _OWN_LIGHTNESS, _OWN_TONE) * np.sqrt(2 / _OWN_WAVES)
    return np.asarray(sizes * (np.random.default_rng(1).standard_normal((_DRAWS, _OWN_WAVES)) @ waves))


def _chance_out(curve: CurveResponse, errors: FloatArray, tolerance: Tolerance) -> float:
    limits = np.where(np.arange(len(curve.errors)) < curve.lightness_rows, tolerance.lightness, tolerance.tone)
    return float((np.abs(errors) > limits).any(axis=1).mean())

"""A printer as all its sheets and notes show it, and what that means for a curve that was not printed."""

from collections.abc import Iterable, Sequence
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
# A proof is withdrawn from this chance that its curve was out from the start, if the printer may be unsteady.
_MAY_BE_LUCK, _MAY_BE_UNSTEADY = 0.04, 0.1
# One later sheet that differs from the proof may as well be a step. Only a second can show that prints wander.
_SHEETS_THAT_SHOW_WANDER = 2
# A curve's errors that are not of flow and that its twin does not know of: in L*, in tone, and in how many waves.
_OWN_LIGHTNESS, _OWN_TONE, _OWN_WAVES = 0.15, 0.08, 8
# A calibration takes the printer for unsteady only from this chance, since that costs sheets.
_SURELY_UNSTEADY = 0.9


@dataclass(frozen=True)
class Implication:
    """What later sheets, of which `sheet` is the last, say of a curve. `moved` has factors on the flow of channels.

    `lightness` and `tone` are its likely worst errors, and `chance` is that it is out of tolerance.
    """

    sheet: SheetMark
    moved: dict[str, float]
    lightness: float
    tone: float
    chance: float

    @property
    def is_sure(self) -> bool:
        return self.chance > _DRIFTED

    @property
    def flow_in_words(self) -> str:
        changes = ", ".join(f"{channel} {factor - 1:+.0%}" for channel, factor in self.moved.items())
        return f"the flow has changed ({changes})" if changes else "the flow may have changed"


class PrinterKnowledge:
    """`proofs` are those of the curves in force."""

    def __init__(self, readings: Sequence[FlowReading], notes: Sequence[Note], proofs: Iterable[SheetMark]) -> None:
        self._readings, self._notes = readings, notes
        marks = {mark.id: mark for each in readings for mark in (each.earlier, each.sheet)}
        marks = {proof.id: proof for proof in proofs} | marks
        self._sheets = sorted(marks.values(), key=lambda mark: (mark.turn, mark.printed_at))
        self._index = {mark.id: index for index, mark in enumerate(self._sheets)}
        self._channels = sorted({channel for each in readings for channel in each.channels})
        self._drawn: dict[tuple[int, int, bool], FloatArray] = {}

    @cached_property
    def _flow(self) -> PrinterFlow:
        differences = [
            Difference(
                self._index[each.earlier.id],
                self._index[each.sheet.id],
                each.design @ into_channels(each.channels, self._channels),
                each.values,
            )
            for each in self._readings
        ]
        return PrinterFlow(list(map(self._occasion, range(len(self._sheets)))), differences)

    def _occasion(self, index: int) -> Occasion:
        sheet, before = self._sheets[index], self._sheets[max(index - 1, 0)]
        on_its_paper = [each for each in self._sheets[:index] if each.profile == sheet.profile] or [sheet]
        notes = [note for note in self._notes if before.turn <= note.after_turn < sheet.turn]
        refilled = [channel for note in notes if note.kind == "refill" for channel in note.channels]
        boxes = (note for note in self._notes if note.kind == "box" and sheet.profile in note.profiles)
        return Occasion(
            sheet.profile,
            float(np.clip((sheet.printed_at - before.printed_at) / _WEEK, 0.0, _MOST_WEEKS)),
            np.isin(self._channels, refilled),
            is_new_box=any(on_its_paper[-1].turn <= note.after_turn < sheet.turn for note in boxes),
            was_cleaned=any(note.kind == "cleaning" for note in notes),
        )

    @property
    def last_sheet(self) -> SheetMark:
        return self._sheets[-1]

    @property
    def wander(self) -> tuple[float, float]:
        """Of each ink and of all together; or zeros, unless the printer is surely unsteady."""
        if not self._channels or self._flow.chance_unsteady < _SURELY_UNSTEADY:
            return 0.0, 0.0
        return self._flow.variation

    def steps_at(self, profile: str) -> list[float]:
        """When the sheets were printed before which that profile's print has probably stepped."""
        if not self._channels:
            return []
        chances, since_its_last, moments = self._flow.chances_of_a_step(profile), 0.0, []
        for sheet, chance in zip(self._sheets, chances, strict=True):
            since_its_last += chance
            if sheet.profile == profile:
                moments += [sheet.printed_at] if since_its_last > 0.5 else []
                since_its_last = 0.0
        return moments

    def shown_across(self, turn: int) -> set[str]:
        """The channels that have been compared on one paper, between a sheet up to that turn and one after it."""
        across = (each for each in self._readings if each.earlier.turn <= turn < each.sheet.turn)
        return {channel for each in across if each.earlier.profile == each.sheet.profile for channel in each.channels}

    def changes_since(self, *sheets: str) -> dict[str, FloatArray]:
        """By channel, draws of the change in the logarithm of its flow; or none, if no later sheet has shown any.

        It counts from the first of `sheets` that is remembered.
        """
        since = next((self._index[sheet] for sheet in sheets if sheet in self._index), None)
        if since is None or not self._later_than(since):
            return {}
        draws = self._draws(since, len(self._sheets) - 1, as_printed=False)
        return dict(zip(self._channels, draws.T, strict=True))

    def moved_since(self, *sheets: str) -> dict[str, float]:
        """The mean of each of those changes that is beyond doubt."""
        means = {channel: (draws.mean(), draws.std()) for channel, draws in self.changes_since(*sheets).items()}
        return {
            c: float(mean) for c, (mean, error) in means.items() if abs(mean) > max(_LEAST_MOVE, _SIGNIFICANT * error)
        }

    def implication(self, curve: CurveResponse, last_sheet: str, tolerance: Tolerance) -> Implication | None:
        """If sheets after the curve's `last_sheet` put it in doubt."""
        if (proof := self._index.get(curve.proof.id)) is None:
            return None  # Released a moment ago, by another process.
        if not (later := self._later_than(own := self._index.get(last_sheet, proof))):
            return None
        now, then = (self._errors(curve, until) for until in (len(self._sheets) - 1, own))
        chance = _chance_out(curve, now, tolerance)
        if chance < _IN_DOUBT or chance < _chance_out(curve, then, tolerance) + _LEAST_NEWS:
            return None
        moved = self.moved_since(self._sheets[own].id)
        lightness, tone = np.split(np.abs(now.mean(axis=0)), [curve.lightness_rows])
        factors = {channel: float(np.exp(moved[channel])) for channel in curve.channels if channel in moved}
        return Implication(later[-1], factors, float(lightness.max()), float(tone.max(initial=0.0)), chance)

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

    def _draws(self, since: int, until: int, *, as_printed: bool) -> FloatArray:
        """Kept, since the service asks for the same ones whenever a run begins or ends."""
        if (key := (since, until, as_printed)) not in self._drawn:
            self._drawn[key] = self._flow.draws(since, until, _DRAWS, as_printed=as_printed)
        return self._drawn[key]

    def _errors(self, curve: CurveResponse, until: int) -> FloatArray:
        """(draws, rows): of the curve's average print, when that sheet was printed."""
        draws = self._draws(self._index[curve.proof.id], until, as_printed=True)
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

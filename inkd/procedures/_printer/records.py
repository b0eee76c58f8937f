"""What the journal keeps of a printer, as JSON. All but the notes can be worked out again from the sheets."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from inkd.arrays import FloatArray
from inkd.inks import Finish

NoteKind = Literal[
    "refill", "box", "cleaning", "scanner", "text", "same-printer", "new-printer", "away", "back", "plain", "nozzles"
]


@dataclass(frozen=True)
class SheetMark:
    """`turn` is a sheet's place in the order of printing, which no clock can upset.

    Where that was lost, it is the turn of the last sheet before it by the clock, or 0.
    """

    id: str
    profile: str
    printed_at: float
    turn: int


@dataclass(frozen=True, eq=False)
class FlowReading:
    """How the flow of `channels` on one sheet differs from that on an `earlier` one.

    `values` is `design` times the change in their logarithms, with independent errors of one. The same sheet's flow
    patches are compared with other sheets, and so give readings `beside` this one.
    """

    sheet: SheetMark
    earlier: SheetMark
    channels: tuple[str, ...]
    design: FloatArray
    values: FloatArray
    beside: tuple["FlowReading", ...] = ()

    @property
    def is_finite(self) -> bool:
        return all(np.isfinite(each.design).all() and np.isfinite(each.values).all() for each in (self, *self.beside))


@dataclass(frozen=True)
class FlowPatches:
    """One channel alone, at `amounts`, in `rows` that a sheet takes from its quad. `lab` is what each should print.

    They are compared with those on the sheet `reference`, which is of the same paper. Without one, they are the first.
    """

    channel: str
    rows: tuple[int, ...]
    amounts: tuple[float, ...]
    lab: tuple[tuple[float, ...], ...]
    reference: str = ""


@dataclass(frozen=True)
class CarriedOver:
    """The change that a curve was corrected for without a print, as of that `sheet` of that `profile`.

    `flows` has the logarithm of each channel's flow, next to that in the twin of the curve's own sheets.
    """

    sheet: str
    profile: str
    flows: dict[str, float]


@dataclass(frozen=True, eq=False)
class CurveResponse:
    """What a change of flow does to a released curve, so that nobody need fit its twin to know.

    `errors` are the curve's at the flow of its `proof`, at some levels: the first `lightness_rows` in L*, and the rest
    in tone. `jacobian` is their change with the logarithm of each of the `channels`' flow. `log_amounts` is what
    each ink alone takes for a few greys, and `labels` says what ink that is.
    """

    proof: SheetMark
    channels: tuple[str, ...]
    errors: FloatArray
    jacobian: FloatArray
    lightness_rows: int
    finish: Finish
    log_amounts: dict[str, FloatArray]
    labels: dict[str, str]


@dataclass(frozen=True)
class Note:
    """Something that a person has done, and told of. It is about a `printer`, some `profiles`, or an `instrument`.

    It happened after the sheet of turn `after_turn`, and was told after that of `told_turn`.
    """

    kind: NoteKind
    at: float
    after_turn: int
    told_turn: int
    printer: str = ""
    profiles: tuple[str, ...] = ()
    instrument: str = ""
    channels: tuple[str, ...] = ()
    lot: str = ""
    text: str = ""

    @property
    def title(self) -> str:
        return {
            "refill": f"Refill of {', '.join(self.channels)}",
            "box": "New box of paper",
            "cleaning": "Head cleaning",
            "scanner": f"New settings of {self.instrument}",
            "text": "Note",
            "same-printer": "Printer renamed",
            "new-printer": "New printer",
            "away": "Away",
            "back": "Back",
            "plain": "Plain paper loaded",
            "nozzles": "No nozzle is clogged",
        }[self.kind]

    def __str__(self) -> str:
        return self.title + f", lot {self.lot}" * bool(self.lot) + f": {self.text}" * bool(self.text)

    def explains(self, turn: int) -> bool:
        """Whether it was told after that sheet, of something that happened before it."""
        return self.after_turn < turn <= self.told_turn

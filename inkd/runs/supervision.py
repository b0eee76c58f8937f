"""What the engine tells whoever runs it, and where they may hold it back."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal

if TYPE_CHECKING:
    from inkd.sheets.sheet import Sheet

Step = Literal["computing", "printing", "laying", "reading"]
Reason = Literal[
    "drying", "profile", "printer", "instrument", "readings", "approval", "quiet", "budget", "hands", "nozzles"
]


@dataclass(frozen=True)
class Wait:
    """Why a run can go no further for now. It holds no device meanwhile.

    `lapses_at` is when a proof that waits for approval stops counting. `instrument` is named if the wait is for the
    profile's second. A sheet that `is_film` dries only once a contact print has been made of it.
    """

    reason: Reason
    text: str
    sheet: str = ""
    until: float | None = None
    lapses_at: float | None = None
    instrument: str = ""
    is_film: bool = False


class Supervision:
    """As in the foreground: a person has started the run, and nothing holds it back."""

    unattended = False

    def opened(self, run: str) -> None:
        """Called for a run that takes over from the one being worked on."""

    def before_printing(self, sheet: Sheet | None) -> Wait | None:
        """A head cleaning has no sheet."""
        return None

    def before_reading(self, sheet: Sheet) -> Wait | None:
        return None

    def before_releasing(self, proof: str) -> Wait | None:
        return None

    def begin(self, step: Step, sheet: Sheet | None) -> None:
        """Called with the step's device in hand."""

"""A profile's devices and records, as the engine lends them to its own parts and to an operation."""

from __future__ import annotations

from typing import TYPE_CHECKING, Protocol

if TYPE_CHECKING:
    from inkd.clock import Clock
    from inkd.config import Profile
    from inkd.devices import Instrument, Operator, Printer
    from inkd.runs.journal.store import Journal, Run
    from inkd.runs.releases.curve_library import CurveLibrary
    from inkd.runs.supervision import Supervision


class Station(Protocol):
    profile: Profile
    library: CurveLibrary
    journal: Journal
    printer: Printer
    operator: Operator
    supervision: Supervision
    clock: Clock

    def now(self) -> float: ...

    def instrument_named(self, name: str) -> Instrument: ...

    def catch_up(self) -> None: ...

    def install(self) -> None: ...

    def accept(self) -> Run: ...

    def rescan(self, *, is_told: bool = True) -> str: ...

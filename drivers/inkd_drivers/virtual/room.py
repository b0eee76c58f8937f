"""The room that the virtual devices share. It lives on disk, so its sheets and its clock outlast a process."""

import time
from dataclasses import dataclass, replace
from pathlib import Path

from inkd.arrays import FloatArray
from inkd.inks import Finish, Ink
from inkd_drivers.stored import Stored


@dataclass(frozen=True, eq=False)
class InkedSheet:
    """`amounts` is the ink that really landed on each patch. `number` counts the room's sheets from 1."""

    number: int
    printed_at: float
    seed: int
    variation: float
    finish: Finish
    channels: tuple[str, ...]
    inks: dict[str, Ink]
    amounts: FloatArray


@dataclass(frozen=True)
class _State:
    opened_at: float
    skipped: float = 0.0


class Room:
    """Also the clock: it runs like the wall's, but skips every wait."""

    def __init__(self, state_dir: Path) -> None:
        self._folder = state_dir / "drivers" / "virtual"
        self._file = Stored(self._folder / "room.json", _State)

    def _state(self) -> _State:
        if (state := self._file.read()) is None:
            self._file.write(state := _State(time.time()))
        return state

    def now(self) -> float:
        return time.time() + self._state().skipped

    def age(self) -> float:
        return self.now() - self._state().opened_at

    def sleep_until(self, moment: float) -> None:
        state = self._state()
        state = replace(state, skipped=max(moment - time.time(), state.skipped))
        self._file.write(state)

    def count_sheets(self) -> int:
        return sum(1 for _ in self._folder.glob("sheets/*.json"))

    def sheet(self, sheet: str) -> Stored[InkedSheet]:
        return Stored(self._folder / "sheets" / f"{sheet}.json", InkedSheet)

"""The room that the virtual devices share. It lives on disk, so its sheets and its clock outlast a process."""

import time
from dataclasses import dataclass, replace
from pathlib import Path

from pydantic import TypeAdapter

from inkd.arrays import FloatArray
from inkd.errors import InputError
from inkd.files import write_atomically
from inkd.inks import Finish, Ink

_FORMAT = 1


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
    format: int = _FORMAT
    skipped: float = 0.0


_SHEET, _STATE = TypeAdapter(InkedSheet), TypeAdapter(_State)


class Room:
    """Also the clock: it runs like the wall's, but skips every wait."""

    def __init__(self, state_dir: Path) -> None:
        self._folder = state_dir / "drivers" / "virtual"

    def _state(self) -> _State:
        path = self._folder / "room.json"
        if not path.exists():
            write_atomically(path, _STATE.dump_json(_State(time.time())))
        state = _STATE.validate_json(path.read_bytes())
        if state.format > _FORMAT:
            raise InputError(f"{path}: written by a newer inkd (format {state.format}). Upgrade inkd to open it.")
        return state

    def now(self) -> float:
        return time.time() + self._state().skipped

    def age(self) -> float:
        return self.now() - self._state().opened_at

    def sleep_until(self, moment: float) -> None:
        state = self._state()
        state = replace(state, skipped=max(moment - time.time(), state.skipped))
        write_atomically(self._folder / "room.json", _STATE.dump_json(state))

    def count_sheets(self) -> int:
        return sum(1 for _ in self._folder.glob("sheets/*.json"))

    def find(self, sheet: str) -> InkedSheet | None:
        path = self._folder / "sheets" / f"{sheet}.json"
        return _SHEET.validate_json(path.read_bytes()) if path.exists() else None

    def lay_down(self, sheet: str, inked: InkedSheet) -> None:
        write_atomically(self._folder / "sheets" / f"{sheet}.json", _SHEET.dump_json(inked))

"""The room that the virtual devices share. It lives on disk, so its sheets and its clock outlast a process."""

import time
from dataclasses import dataclass, field, replace
from pathlib import Path
from urllib.parse import quote

from filelock import FileLock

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
class Wear:
    """`used` is the percentage of a cartridge that each channel has printed."""

    used: dict[str, float] = field(default_factory=dict)
    cleanings: int = 0


@dataclass(frozen=True)
class _State:
    opened_at: float
    skipped: float = 0.0
    speed: float | None = None


class Room:
    """Also the clock: it runs like the wall's, but skips every wait. A room opened with a `speed` just runs fast."""

    def __init__(self, state_dir: Path, speed: float | None = None) -> None:
        self._folder, self._speed = state_dir / "drivers" / "virtual", speed
        self._file = Stored(self._folder / "room.json", _State)

    def _state(self) -> _State:
        if (state := self._file.read()) is None:
            with self._alone():
                self._file.write(state := self._file.read() or _State(time.time(), speed=self._speed))
        return state

    def _keep_its_speed(self) -> None:
        """In a room that was first opened at another. The clock goes on from where it is."""
        if (state := self._file.read()) and state.speed != self._speed:
            with self._alone():
                state = self._state()
                gained = (time.time() - state.opened_at) * ((state.speed or 1) - (self._speed or 1))
                self._file.write(replace(state, skipped=state.skipped + gained, speed=self._speed))

    def _alone(self) -> FileLock:
        self._folder.mkdir(parents=True, exist_ok=True)
        return FileLock(self._folder / ".lock")

    def now(self) -> float:
        state = self._state()
        return state.opened_at + (time.time() - state.opened_at) * (state.speed or 1) + state.skipped

    def age(self) -> float:
        return self.now() - self._state().opened_at

    def sleep_until(self, moment: float) -> None:
        if speed := self._state().speed:
            time.sleep(max(moment - self.now(), 0.0) / speed)
            return
        with self._alone():
            state = self._state()
            self._file.write(replace(state, skipped=max(moment - time.time(), state.skipped)))

    def wear(self, printer: str) -> Stored[Wear]:
        return Stored(self._folder / "printers" / f"{quote(printer, safe='')}.json", Wear)

    def count_sheets(self) -> int:
        return sum(1 for _ in self._folder.glob("sheets/*.json"))

    def sheet(self, sheet: str) -> Stored[InkedSheet]:
        return Stored(self._folder / "sheets" / f"{sheet}.json", InkedSheet)

"""What passed between a driver and its device, kept for bug reports and for replaying. One JSON object a line.

Bytes are written as Latin-1 text. Nothing here may stop a run, so a disk that fails is ignored.
"""

import json
import re
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from datetime import datetime
from pathlib import Path
from typing import Any

from pydantic import TypeAdapter

from inkd.config.profile import slug
from inkd.devices import Beeps, Context, Operator, Options, ReadRequest, follower

_FORMAT = 1
_RUNS_KEPT, _OTHERS_KEPT = 5, 10
_OF_A_RUN = re.compile(r"([0-9A-Z]{4})-\d+\.")
# A file past the first size is begun anew at the next attempt, and one attempt adds no more than the second.
_FULL, _MOST_AT_ONCE = 4 * 2**20, 4 * 2**20


class _Tape:
    def __init__(self, path: Path) -> None:
        self._path, self._started, self._room = path, time.monotonic(), _MOST_AT_ONCE
        self.last_said: dict[str, object] = {}

    def add(self, event: str, content: object) -> None:
        line = json.dumps({"t": round(time.monotonic() - self._started, 3), event: content}, default=str) + "\n"
        self._room -= len(line)
        if self._room >= 0:
            with suppress(OSError), self._path.open("a", encoding="ascii") as file:
                file.write(line)


_tape: ContextVar[_Tape | None] = ContextVar("tape", default=None)


def record(event: str, content: object, poll: str = "") -> None:
    """A `poll` of that name is left out while its content stays the same."""
    if not (tape := _tape.get()) or (poll and tape.last_said.get(poll) == content):
        return
    tape.last_said[poll] = content
    tape.add(event, content.decode("latin-1") if isinstance(content, bytes) else content)


@contextmanager
def recording(context: Context, subject: str, **facts: Any) -> Iterator[None]:
    """`subject` is a sheet's id, or a word for other business."""
    path = context.dialogues / f"{subject}.{slug(context.name)}{'.reading' * ('request' in facts)}.jsonl"
    with suppress(OSError):
        path.parent.mkdir(parents=True, exist_ok=True)
        if path.exists() and path.stat().st_size > _FULL:
            path.replace(path.with_suffix(".earlier.jsonl"))
    earlier = _tape.set(_Tape(path))
    record("begun", {"format": _FORMAT, "at": datetime.now().astimezone().isoformat(timespec="seconds"), **facts})
    with suppress(OSError):
        _prune(path.parent)
    try:
        yield
    except Exception as error:
        record("stopped", str(error))
        raise
    finally:
        _tape.reset(earlier)


@contextmanager
def recorded_reading(
    context: Context, driver: str, options: Options, request: ReadRequest, operator: Operator
) -> Iterator[Operator]:
    """With all that a replay needs. Gives the operator to use meanwhile."""
    settings, asked = options.model_dump(mode="json"), TypeAdapter(ReadRequest).dump_python(request, mode="json")
    with recording(context, request.sheet.id, driver=driver, options=settings, request=asked):
        yield _Overheard(operator)


class _Overheard:
    def __init__(self, operator: Operator) -> None:
        self._operator, following = operator, follower(operator)
        self.show_next, self.show_read = following.show_next, following.show_read
        self.show_misread = following.show_misread

    def note(self, news: str) -> None:
        record("note", news)
        self._operator.note(news)

    def tell(self, request: str) -> None:
        record("note", request)
        self._operator.tell(request)

    def beep(self) -> None:
        if isinstance(self._operator, Beeps):
            self._operator.beep()

    def ask(
        self, request: str, choices: tuple[str, ...] = ("",), until: Callable[[], bool] | None = None
    ) -> str | None:
        record("asked", request)
        answer = self._operator.ask(request, choices, until)
        record("answered", answer)
        return answer


def _prune(folder: Path) -> None:
    """Photographs and the like are counted apart, so that they cannot push the runs out."""
    runs: dict[str, list[Path]] = {}
    others = []
    for path in sorted(folder.glob("*.jsonl"), key=lambda path: path.stat().st_mtime_ns, reverse=True):
        if match := _OF_A_RUN.match(path.name):
            runs.setdefault(match[1], []).append(path)
        else:
            others.append(path)
    for paths in (*list(runs.values())[_RUNS_KEPT:], others[_OTHERS_KEPT:]):
        for path in paths:
            path.unlink()

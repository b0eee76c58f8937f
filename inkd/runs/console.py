"""The operator of a foreground command: requests go to the log, and answers come from standard input."""

import logging
import os
import queue
import threading
import time
from collections.abc import Callable
from datetime import datetime
from functools import cache

from inkd.clock import Clock
from inkd.devices import ANY_TEXT
from inkd.errors import DeviceError

_POLL = 0.02
_log = logging.getLogger("inkd")


class _Keyboard:
    """Lines of standard input. A thread reads them, so that a request can also end some other way."""

    def __init__(self) -> None:
        self.lines: queue.SimpleQueue[str] = queue.SimpleQueue()
        self.closed = threading.Event()
        threading.Thread(target=self._read, daemon=True).start()

    def _read(self) -> None:
        pending = b""
        try:
            # Not sys.stdin, whose lock a waiting thread would hold against the interpreter's exit.
            while chunk := os.read(0, 1024):
                *lines, pending = (pending + chunk).split(b"\n")
                for line in lines:
                    self.lines.put(line.decode(errors="replace").strip().lower())
        except OSError:
            pass
        self.closed.set()


_keyboard = cache(_Keyboard)


class Console:
    def __init__(self, name: str, clock: Clock) -> None:
        self._name, self._clock = name, clock

    def note(self, news: str) -> None:
        _log.info("%s %s  %s", f"{datetime.fromtimestamp(self._clock.now()):%H:%M}", self._name, news)

    def tell(self, request: str) -> None:
        self.note(f"waiting for you: {request}")

    def beep(self) -> None:
        if os.isatty(2):
            os.write(2, b"\a")

    def ask(
        self, request: str, choices: tuple[str, ...] = ("",), until: Callable[[], bool] | None = None
    ) -> str | None:
        keyboard = _keyboard()
        if os.isatty(0):
            # A key pressed during an hour of drying is no answer to this.
            time.sleep(_POLL)
            while not keyboard.lines.empty():
                keyboard.lines.get()
        named = [choice for choice in choices if choice != ANY_TEXT]
        prompt = f"{request} [{' / '.join(choice or 'Enter' for choice in named)}]" if named else request
        self.tell(prompt)
        while not (until and until()):
            ended = keyboard.closed.is_set()
            try:
                line = keyboard.lines.get(timeout=_POLL)
            except queue.Empty:
                if ended and not until:
                    raise DeviceError(
                        f"Nobody is there to answer this: {request}. Try again in a terminal, which goes on from here."
                    ) from None
                continue
            for choice in named:
                if choice.startswith(line) and bool(line) == bool(choice):
                    return choice
            if line and ANY_TEXT in choices:
                return line
            self.tell(prompt)
        return None

"""SIGHUP, which means both "read the configuration again" and "the terminal was closed"."""

import os
import signal
import sys
import threading


class Hangups:
    """To be made on the main thread."""

    def __init__(self) -> None:
        self._is_new, self._has_come, self._ends_with_its_terminal = threading.Event(), False, False
        if sys.platform != "win32":
            is_under_nohup = signal.signal(signal.SIGHUP, lambda *_: self._is_new.set()) == signal.SIG_IGN
            self._ends_with_its_terminal = _has_a_terminal() and not is_under_nohup

    def take(self) -> bool:
        """Whether one has come since the last call."""
        if is_new := self._is_new.is_set():
            self._is_new.clear()
            self._has_come = True
        return is_new

    def was_left_alone(self) -> bool:
        """A terminal may signal a moment before it goes, so this is to be asked again and again."""
        return self._has_come and self._ends_with_its_terminal and not _has_a_terminal()


def _has_a_terminal() -> bool:
    try:
        os.close(os.open("/dev/tty", os.O_RDONLY))
    except OSError:
        return False
    return True

"""Lines through pipes, between the service and a process of its own: a job's worker, or a bench's."""

import os
import queue
import signal
import subprocess
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import suppress

_FOR_THE_SERVICE_ALONE = ("NOTIFY_SOCKET", "WATCHDOG_USEC", "WATCHDOG_PID")
_SECONDS_TO_TIDY, _BYTES_AT_ONCE = 5.0, 2**16


def start_module(module: str, stderr: int) -> "subprocess.Popen[bytes]":
    """In a session of its own, so that Ctrl-C reaches only the service, which then ends it in good order."""
    return subprocess.Popen(
        [sys.executable, "-P", "-m", module],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=stderr,
        env={name: value for name, value in os.environ.items() if name not in _FOR_THE_SERVICE_ALONE},
        start_new_session=True,
    )


def kill_with_its_programs(process: "subprocess.Popen[bytes]") -> None:
    with suppress(ProcessLookupError):
        if sys.platform == "win32":
            process.kill()
        else:
            os.killpg(process.pid, signal.SIGKILL)


def take_pipes() -> tuple[int, int]:
    """In the child: from the service, and to it. A driver that prints, or starts a program, must not reach them."""
    pipes = os.dup(0), os.dup(1)
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    return pipes


class Child:
    """The service's end. `take` is given each line and `ended` the exit status, both on another thread."""

    def __init__(self, module: str, stderr: int, take: Callable[[bytes], None], ended: Callable[[int], None]) -> None:
        self._process = start_module(module, stderr)
        self._unsent: queue.SimpleQueue[bytes] = queue.SimpleQueue()
        threading.Thread(target=self._write, daemon=True).start()
        threading.Thread(target=self._read, args=(take, ended), daemon=True).start()

    def send(self, line: bytes) -> None:
        """Never waits for the child."""
        self._unsent.put(line + b"\n")

    def _write(self) -> None:
        assert self._process.stdin
        with suppress(OSError), self._process.stdin as pipe:
            while line := self._unsent.get():
                pipe.write(line)
                pipe.flush()

    def _read(self, take: Callable[[bytes], None], ended: Callable[[int], None]) -> None:
        assert self._process.stdout
        with self._process.stdout as lines:
            for line in lines:
                take(line)
        self._unsent.put(b"")
        ended(self._process.wait())

    @property
    def is_alive(self) -> bool:
        return self._process.poll() is None

    def stop(self) -> None:
        """Returns once it holds no lock."""
        self._process.terminate()
        try:
            self._process.wait(_SECONDS_TO_TIDY)
        except subprocess.TimeoutExpired:
            self.kill()
            with suppress(subprocess.TimeoutExpired):
                self._process.wait(_SECONDS_TO_TIDY)

    def kill(self) -> None:
        with suppress(PermissionError):
            if self.is_alive:
                kill_with_its_programs(self._process)


class Parent:
    """The child's end. Its pipes have no buffers, whose locks a listening thread would hold as Python exits."""

    def __init__(self) -> None:
        self._incoming, self._outgoing = take_pipes()

    def lines(self) -> Iterator[bytes]:
        """Until the service has gone."""
        begun = b""
        while more := os.read(self._incoming, _BYTES_AT_ONCE):
            *whole, begun = (begun + more).split(b"\n")
            yield from whole

    def send(self, line: bytes) -> None:
        unsent = memoryview(line + b"\n")
        try:
            while unsent:
                unsent = unsent[os.write(self._outgoing, unsent) :]
        except BrokenPipeError:
            sys.exit(0)

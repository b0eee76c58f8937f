"""The service's hold on a worker."""

import os
import signal
import subprocess
import sys
import threading
from collections import deque
from collections.abc import Callable
from contextlib import suppress
from typing import Protocol

from pydantic import TypeAdapter, ValidationError

from inkd.service.workers.messages import Message, Order, Reply

_ORDER, _MESSAGE, _REPLY = TypeAdapter(Order), TypeAdapter(Message), TypeAdapter(Reply)
_TIME_TO_TIDY = 5.0
_STRAY_LINES_KEPT = 200
_FOR_THE_SERVICE_ALONE = ("NOTIFY_SOCKET", "WATCHDOG_USEC", "WATCHDOG_PID")


class Worker(Protocol):
    def reply(self, reply: Reply) -> None: ...

    def stop(self) -> None:
        """Returns once it holds no lock."""


Launch = Callable[[Order, Callable[[Message], None]], Worker]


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


class WorkerProcess:
    """`deliver` is called from another thread, with "gone" last of all."""

    def __init__(self, order: Order, deliver: Callable[[Message], None]) -> None:
        self._process, self._deliver = start_module("inkd.service.workers.worker", subprocess.STDOUT), deliver
        self._writing = threading.Lock()
        threading.Thread(target=self._relay, args=(order,), daemon=True).start()

    def _relay(self, order: Order) -> None:
        assert self._process.stdin and self._process.stdout
        self._write(_ORDER.dump_json(order))
        stray: deque[str] = deque(maxlen=_STRAY_LINES_KEPT)
        with self._process.stdout as lines:
            for line in lines:
                try:
                    self._deliver(_MESSAGE.validate_json(line))
                except ValidationError:
                    stray.append(line.decode(errors="replace").rstrip()[:300])
        status = self._process.wait()
        with self._writing, suppress(OSError):
            self._process.stdin.close()
        how = f"signal {-status}" if status < 0 else f"exit status {status}"
        has_crashed = status > 0 and any(stray)
        self._deliver(Message("gone", how, facts={"traceback": "\n".join(stray)} if has_crashed else {}))

    def _write(self, line: bytes) -> None:
        assert self._process.stdin
        with self._writing, suppress(OSError, ValueError):
            self._process.stdin.write(line + b"\n")
            self._process.stdin.flush()

    def reply(self, reply: Reply) -> None:
        self._write(_REPLY.dump_json(reply))

    def stop(self) -> None:
        self._process.terminate()
        try:
            self._process.wait(_TIME_TO_TIDY)
        except subprocess.TimeoutExpired:
            with suppress(ProcessLookupError):
                if sys.platform == "win32":
                    self._process.kill()
                else:
                    os.killpg(self._process.pid, signal.SIGKILL)
            with suppress(subprocess.TimeoutExpired):
                self._process.wait(_TIME_TO_TIDY)

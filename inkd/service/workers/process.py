"""The service's hold on a worker."""

import subprocess
import threading
from collections import deque
from collections.abc import Callable
from contextlib import suppress
from typing import Protocol

from pydantic import TypeAdapter, ValidationError

from inkd.service.children import kill_with_its_programs, start_module
from inkd.service.workers.messages import Message, Order, Reply

_ORDER, _MESSAGE, _REPLY = TypeAdapter(Order), TypeAdapter(Message), TypeAdapter(Reply)
_TIME_TO_TIDY = 5.0
_STRAY_LINES_KEPT = 200


class Worker(Protocol):
    def reply(self, reply: Reply) -> None: ...

    def stop(self) -> None:
        """Returns once it holds no lock."""


Launch = Callable[[Order, Callable[[Message], None]], Worker]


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
            kill_with_its_programs(self._process)
            with suppress(subprocess.TimeoutExpired):
                self._process.wait(_TIME_TO_TIDY)

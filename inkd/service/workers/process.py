"""The service's hold on a worker."""

import subprocess
from collections import deque
from collections.abc import Callable
from typing import Protocol

from pydantic import TypeAdapter, ValidationError

from inkd.service._transport import Child
from inkd.service.workers.messages import Message, Order, Reply

_ORDER, _MESSAGE, _REPLY = TypeAdapter(Order), TypeAdapter(Message), TypeAdapter(Reply)
_STRAY_LINES_KEPT = 200


class Worker(Protocol):
    def reply(self, reply: Reply) -> None: ...

    def stop(self) -> None:
        """Returns once it holds no lock."""


Launch = Callable[[Order, Callable[[Message], None]], Worker]


class WorkerProcess:
    """`deliver` is called from another thread, with "gone" last of all."""

    def __init__(self, order: Order, deliver: Callable[[Message], None]) -> None:
        self._deliver, self._stray = deliver, deque[str](maxlen=_STRAY_LINES_KEPT)
        self._child = Child("inkd.service.workers.worker", subprocess.STDOUT, self._take, self._ended)
        self._child.send(_ORDER.dump_json(order))

    def _take(self, line: bytes) -> None:
        try:
            self._deliver(_MESSAGE.validate_json(line))
        except ValidationError:
            self._stray.append(line.decode(errors="replace").rstrip()[:300])

    def _ended(self, status: int) -> None:
        how = f"signal {-status}" if status < 0 else f"exit status {status}"
        has_crashed = status > 0 and any(self._stray)
        self._deliver(Message("gone", how, facts={"traceback": "\n".join(self._stray)} if has_crashed else {}))

    def reply(self, reply: Reply) -> None:
        self._child.send(_REPLY.dump_json(reply))

    def stop(self) -> None:
        self._child.stop()

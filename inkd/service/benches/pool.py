"""The benches and their processes. All of this runs on the web server's loop, and waits for nothing."""

import asyncio
import shutil
import subprocess
import threading
import time
from collections.abc import AsyncGenerator, Iterator, Sequence
from contextlib import contextmanager, nullcontext, suppress
from pathlib import Path

from pydantic import TypeAdapter

from inkd.errors import DeviceError, InputError
from inkd.service._transport import Child
from inkd.service.benches.orders import TASKS, Order

_ORDER = TypeAdapter(Order)
_MOST_BENCHES, _MOST_PROCESSES = 16, 6
# In seconds. A page that comes back later sends its files again.
_KEPT_FOR = 900.0
_SIGN_OF_LIFE_EVERY = 0.25


class _Process(Child):
    """Its `lines` end with an empty one."""

    def __init__(self) -> None:
        self.lines: asyncio.Queue[bytes] = asyncio.Queue()
        self.is_at_work, self._loop = False, asyncio.get_running_loop()
        super().__init__("inkd.service.benches.process", subprocess.DEVNULL, self._take, lambda _: self._take(b""))

    def _take(self, line: bytes) -> None:
        with suppress(RuntimeError):  # The loop may have ended.
            self._loop.call_soon_threadsafe(self.lines.put_nowait, line)

    def order(self, order: Order) -> None:
        try:
            self.send(_ORDER.dump_json(order))
        except ValueError:
            raise InputError("That request is nested too deeply, or holds something that is no text.") from None


class Bench:
    def __init__(self, folder: Path) -> None:
        self.folder, self.users, self.used_at = folder, 0, time.monotonic()
        self.processes: set[_Process] = set()
        self.resident: _Process | None = None
        self.turn = asyncio.Lock()
        self.expiry: asyncio.TimerHandle | None = None
        self.binding_tasks = 0

    def keep_only(self, upload: Path, kind: str, beside: Sequence[str] = ()) -> None:
        """What was made from an upload is named after it, and goes with it."""
        for path in self.folder.glob(f"{kind}-*"):
            if path != upload and path.name.removesuffix(".npz") not in beside:
                with suppress(OSError):
                    path.unlink()

    def end(self, process: _Process) -> None:
        process.kill()
        self.processes.discard(process)
        if process is self.resident:
            self.resident = None

    def clear(self) -> None:
        """While a binding task is under way, its end does this."""
        if self.expiry:
            self.expiry.cancel()
        if self.binding_tasks:
            return
        for process in list(self.processes):
            self.end(process)
        threading.Thread(target=shutil.rmtree, args=(self.folder, True)).start()


class Benches:
    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._benches: dict[str, Bench] = {}
        shutil.rmtree(folder, ignore_errors=True)  # Of a service that was killed.

    def close(self) -> None:
        for name in list(self._benches):
            self.clear(name)
        shutil.rmtree(self._folder, ignore_errors=True)

    def clear(self, name: str) -> None:
        if bench := self._benches.pop(name, None):
            bench.clear()

    @contextmanager
    def using(self, name: str, *, is_binding: bool = False) -> Iterator[Bench]:
        if name not in self._benches:
            if len(self._benches) >= _MOST_BENCHES:
                if not (idle := [each for each, bench in self._benches.items() if not bench.users]):
                    raise DeviceError("Too many of inkd's pages are at work. Close one, and try again.")
                self.clear(min(idle, key=lambda each: self._benches[each].used_at))
            # A folder of its own each time, since an earlier one may still be on its way out.
            self._benches[name] = Bench(self._folder / f"{name}-{time.monotonic_ns()}")
        bench = self._benches[name]
        if bench.expiry:
            bench.expiry.cancel()
        bench.users += 1
        bench.binding_tasks += is_binding
        try:
            yield bench
        finally:
            bench.users, bench.used_at = bench.users - 1, time.monotonic()
            bench.binding_tasks -= is_binding
            if self._benches.get(name) is not bench:
                bench.clear()  # Once more, for what was under way when it was cleared.
            elif not bench.users:
                bench.expiry = asyncio.get_running_loop().call_later(_KEPT_FOR, self.clear, name)

    async def perform(self, bench: Bench, order: Order) -> AsyncGenerator[tuple[bytes, bytes]]:
        """Each line's word and content, and both empty while there is none. Closing this early kills the work."""
        is_quick, word = TASKS[order.task].is_quick, b"progress"
        async with bench.turn if is_quick else nullcontext():
            process = self._process_for(bench, is_quick=is_quick)
            process.is_at_work = True
            try:
                process.order(order)
                while word == b"progress":
                    try:
                        async with asyncio.timeout(_SIGN_OF_LIFE_EVERY):
                            line = await process.lines.get()
                    except TimeoutError:
                        yield b"", b""
                        continue
                    if not line.endswith(b"\n"):
                        raise DeviceError("That work ended unexpectedly, perhaps for want of memory. Try it again.")
                    word, _, content = line.rstrip().partition(b" ")
                    yield word, content
            finally:
                process.is_at_work = False
                if word == b"progress" or not is_quick:
                    bench.end(process)

    def _process_for(self, bench: Bench, *, is_quick: bool) -> _Process:
        if bench.resident and not bench.resident.is_alive:
            bench.end(bench.resident)
        if is_quick and bench.resident:
            return bench.resident
        if sum(len(each.processes) for each in self._benches.values()) >= _MOST_PROCESSES:
            if not (
                idle := [each for each in self._benches.values() if each.resident and not each.resident.is_at_work]
            ):
                raise DeviceError("Too much work is under way on inkd's pages. Let some finish, and try again.")
            longest = min(idle, key=lambda each: each.used_at)
            assert longest.resident
            longest.end(longest.resident)
        bench.processes.add(process := _Process())
        bench.resident = process if is_quick else bench.resident
        return process

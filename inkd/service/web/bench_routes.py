"""The routes behind the set-up page, a profile's page and the two workbenches."""

import asyncio
import json
import re
import secrets
from collections.abc import AsyncIterator
from contextlib import aclosing
from pathlib import PurePosixPath
from typing import Annotated, Any

from fastapi import Body, FastAPI, Path, Query, Request, Response
from fastapi.concurrency import run_in_threadpool
from fastapi.responses import FileResponse, StreamingResponse

from inkd.errors import InkdError
from inkd.service.benches.changes import apply_change
from inkd.service.benches.orders import _BACKUP_ARCHIVE, _BUG_REPORT, PLATES_ARCHIVE, TASKS, Change, Order
from inkd.service.benches.pool import Benches
from inkd.service.commands import UnknownError
from inkd.service.core import Service
from inkd.service.web.uploads import MOST_MEGABYTES, save_upload

_BenchId = Annotated[str, Path(pattern="^[0-9a-f]{16,32}$")]
_MOST_BESIDE = 4
_JSON_LINES = "application/x-ndjson"


def add_benches(app: FastAPI, service: Service) -> None:
    """A page makes up an id for its bench, which then exists."""
    benches = app.state.benches = Benches(service.config.state_dir / "uploads")
    under_way: set[asyncio.Task[None]] = set()

    @app.post("/api/benches/{bench}/files/{kind}", summary="For the page: upload a file in place of the last such")
    async def upload(
        bench: _BenchId,
        kind: str,
        request: Request,
        name: Annotated[str, Query(max_length=255)] = "",
        beside: Annotated[tuple[str, ...], Query(max_length=_MOST_BESIDE)] = (),
    ) -> dict[str, str]:
        """`beside` has the ids of earlier uploads of this kind that are to stay."""
        if kind not in MOST_MEGABYTES:
            raise UnknownError(f"A bench takes no '{kind}'.")
        # Of the user's name only the suffix reaches the disk, since some readers go by it.
        suffix = re.fullmatch(r"\.[a-z0-9]{1,8}", PurePosixPath(name.lower()).suffix)
        with benches.using(bench) as own:
            path = own.folder / f"{kind}-{secrets.token_hex(8)}{suffix[0] if suffix else ''}"
            await save_upload(path, request.stream())
            own.keep_only(path, kind, beside)
        return {"id": path.name, "name": name or kind}

    @app.post("/api/benches/{bench}/tasks/{task}", summary="For the page: work that goes on while the request does")
    async def work(bench: _BenchId, task: str, request: Request, wishes: Annotated[dict[str, Any], Body()]) -> Response:
        if task not in TASKS:
            raise UnknownError(f"There is no task '{task}'.")
        lines = answers(bench, task, wishes, request)
        return StreamingResponse(to_the_end(lines) if TASKS[task].is_binding else lines, media_type=_JSON_LINES)

    def to_the_end(lines: AsyncIterator[bytes]) -> AsyncIterator[bytes]:
        """They are worked through whether or not anybody reads them."""
        waiting: asyncio.Queue[bytes | None] = asyncio.Queue()

        async def work_through() -> None:
            try:
                async for line in lines:
                    waiting.put_nowait(line)
            finally:
                waiting.put_nowait(None)

        async def passed_on() -> AsyncIterator[bytes]:
            while line := await waiting.get():
                yield line

        under_way.add(working := asyncio.create_task(work_through()))
        working.add_done_callback(under_way.discard)
        return passed_on()

    async def answers(bench: str, task: str, wishes: dict[str, Any], request: Request) -> AsyncIterator[bytes]:
        """A line for each report of progress, and last the result or the error. Empty lines are signs of life."""
        config, busy = service.config, [profile.name for profile in service.status().profiles if profile.jobs]
        is_binding = TASKS[task].is_binding
        try:
            with benches.using(bench, is_binding=is_binding) as own:
                order = Order(task, wishes, str(config.path.absolute()), config.text, str(own.folder), busy)
                async with aclosing(benches.perform(own, order)) as lines:
                    async for kind, content in lines:
                        if kind == b"change":
                            yield await changed(content)
                        elif not is_binding and await request.is_disconnected():
                            return
                        else:
                            if kind == b"error":
                                await log_if_unheard(request, json.loads(content)["text"])
                            yield b'{"%s":%s}\n' % (kind, content) if kind else b"\n"
        except InkdError as error:
            await log_if_unheard(request, str(error))
            yield _line(error={"text": str(error)})

    async def log_if_unheard(request: Request, refusal: str) -> None:
        if await request.is_disconnected():
            service.supervisor.post(lambda: service.supervisor.warn(f"not done after its page was left: {refusal}"))

    async def changed(content: bytes) -> bytes:
        change = Change.model_validate_json(content)
        await asyncio.shield(run_in_threadpool(service.call, lambda: apply_change(service, change)))
        return _line(result=change.result)

    def made_last(bench: str, name: str, media_type: str, if_gone: str) -> Response:
        with benches.using(bench) as own:
            if not (path := own.folder / name).exists():
                raise UnknownError(if_gone)
        return FileResponse(path, media_type=media_type)

    @app.get("/api/benches/{bench}/plates", summary="For the page: the plates made last", response_class=Response)
    async def plates(bench: _BenchId) -> Response:
        if_gone = "Those plates have been cleared away. Make them again."
        return made_last(bench, PLATES_ARCHIVE, "application/zip", if_gone)

    @app.get("/api/benches/{bench}/backup", summary="For the page: the backup made last", response_class=Response)
    async def backup(bench: _BenchId) -> Response:
        if_gone = "That backup has been cleared away. Make it again."
        return made_last(bench, _BACKUP_ARCHIVE, "application/gzip", if_gone)

    @app.get("/api/benches/{bench}/bug-report", summary="For the page: the one made last", response_class=Response)
    async def bug_report(bench: _BenchId) -> Response:
        return made_last(bench, _BUG_REPORT, "application/zip", "That report has been cleared away. Make it again.")

    @app.delete("/api/benches/{bench}", status_code=204, summary="For the page: end its work, and clear its files away")
    async def clear(bench: _BenchId) -> None:
        benches.clear(bench)


def _line(**content: object) -> bytes:
    return json.dumps(content).encode() + b"\n"

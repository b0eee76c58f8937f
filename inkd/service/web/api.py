"""The routes: the page, the JSON API, health and metrics."""

import hashlib
from contextlib import suppress
from pathlib import Path as FilePath
from typing import Annotated, Literal

from fastapi import Body, FastAPI, Path, Query, Request, Response
from fastapi.concurrency import run_in_threadpool
from fastapi.exceptions import RequestValidationError
from fastapi.responses import JSONResponse
from prometheus_client import CONTENT_TYPE_LATEST, CollectorRegistry, ProcessCollector, generate_latest
from pydantic import BaseModel, ConfigDict, Field
from starlette.requests import ClientDisconnect

from inkd import __version__
from inkd.config.profile import slug
from inkd.errors import DeviceError, InkdError, InputError, suggest
from inkd.formats.readings.account import advising_headings
from inkd.formats.readings.measurements import parse_measurements
from inkd.formats.scans import is_picture
from inkd.runs._operations import JOBS
from inkd.runs._results import ListedNote
from inkd.runs.releases._looks import icc_path
from inkd.runs.releases.curve_library import report_path
from inkd.runs.releases.on_disk import Shelf
from inkd.service._downloads import profile_stem
from inkd.service._notes import NewNote, record_note
from inkd.service.commands import ConflictError, UnknownError
from inkd.service.core import Service
from inkd.service.log import one_line
from inkd.service.sheet_view import SheetView
from inkd.service.status import JobStatus, Status, job_status
from inkd.service.store import Event
from inkd.service.web._manual import add_manual
from inkd.service.web._reports import draw_report
from inkd.service.web.auth import Guard, cookie_for, matches
from inkd.service.web.bench_routes import add_benches
from inkd.service.web.metrics import StatusCollector
from inkd.service.web.pages import add_pages
from inkd.service.web.uploads import save_scan
from inkd.service.workers.messages import JobKind

_REPORT_POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'; sandbox"
_STATUS_CODES = ((UnknownError, 404), (ConflictError, 409), (DeviceError, 503), (InkdError, 422))
_RAW_BODY = {"requestBody": {"content": {"application/octet-stream": {"schema": {"type": "string"}}}, "required": True}}
_Number = Annotated[int, Path(ge=0, lt=2**62)]


class Start(BaseModel):
    """An operation and its options. `ages` are a drying test's times of reading, in seconds."""

    model_config = ConfigDict(extra="allow", allow_inf_nan=False)
    kind: Annotated[JobKind, Field(json_schema_extra={"enum": list(JOBS)})]
    fresh: bool = False
    ages: Annotated[tuple[float, ...], Field(max_length=100)] = ()


class Health(BaseModel):
    status: str
    instance: str


def create_app(service: Service, instance: str) -> FastAPI:
    # FastAPI's own documentation pages would load scripts from elsewhere.
    app = FastAPI(title="inkd", version=__version__, docs_url=None, redoc_url=None, redirect_slashes=False)
    app.add_middleware(Guard, service=service, listen=service.config.service.listen)
    _add_errors(app)
    add_pages(app, service)
    add_manual(app)
    _add_login(app, service)
    add_benches(app, service)
    _add_watching(app, service, instance)
    _add_commands(app, service)
    _add_files(app, service)
    return app


def _add_errors(app: FastAPI) -> None:
    @app.exception_handler(InkdError)
    async def refused(_: Request, error: InkdError) -> Response:
        code = next(code for kind, code in _STATUS_CODES if isinstance(error, kind))
        return JSONResponse({"detail": one_line(str(error)), "actions": list(map(vars, error.actions))}, code)

    @app.exception_handler(RequestValidationError)
    async def malformed(_: Request, error: RequestValidationError) -> Response:
        first = error.errors()[0]
        return JSONResponse({"detail": one_line(f"{'.'.join(map(str, first['loc']))}: {first['msg']}.")}, 422)

    @app.exception_handler(ClientDisconnect)
    async def broken_off(_: Request, error: ClientDisconnect) -> Response:
        return Response(status_code=400)


def _add_login(app: FastAPI, service: Service) -> None:
    @app.post("/api/login", status_code=204, summary="Trade the token for a cookie, as the page does")
    async def login(token: Annotated[str, Body(embed=True)]) -> Response:
        if service.token and not matches(token.strip(), service.token):
            return JSONResponse({"detail": "That is not the token."}, 401)
        response = Response(status_code=204)
        if service.token:
            response.set_cookie(*cookie_for(service.token), max_age=400 * 86400, httponly=True, samesite="strict")
        return response


def _add_watching(app: FastAPI, service: Service, instance: str) -> None:
    registry = CollectorRegistry()
    registry.register(StatusCollector(service.status))
    ProcessCollector(registry=registry)

    @app.get("/healthz", summary="200 while the service is able to work, else 503")
    async def health(response: Response) -> Health:
        response.status_code = 503 if (ailment := service.ailment()) else 200
        return Health(status=ailment or "ok", instance=instance)

    @app.get("/metrics", summary="For Prometheus", response_class=Response)
    async def metrics() -> Response:
        return Response(generate_latest(registry), media_type=CONTENT_TYPE_LATEST)

    @app.get("/api/status", summary="Everything on the page", response_model=Status)
    async def status() -> Response:
        return Response(service.status_json(), media_type="application/json")

    @app.get("/api/profiles/{profile}/sheet", summary="The sheet that is being read, or that was read last")
    async def sheet(profile: str) -> SheetView:
        return service.supervisor.sheets.get(service.commands.policy(profile).name, SheetView())

    @app.get("/api/events", summary="The log: the first events after an id, or else the last ones")
    def events(
        after: Annotated[int | None, Query(ge=0, lt=2**62)] = None,
        limit: Annotated[int, Query(ge=1, le=1000)] = 100,
        profile: str | None = None,
    ) -> list[Event]:
        return service.call(lambda: service.supervisor.log.events(after, limit, profile))

    @app.get("/api/jobs/{job}", summary="One job, under way or recently ended")
    def job(job: _Number) -> JobStatus:
        def look() -> JobStatus:
            if not (found := service.supervisor.jobs.get(job) or service.supervisor.store.job(job)):
                raise UnknownError(f"There is no job {job}.")
            return job_status(service.supervisor, found)

        return service.call(look)


def _add_commands(app: FastAPI, service: Service) -> None:
    commands, supervisor = service.commands, service.supervisor

    @app.post("/api/profiles/{profile}/jobs", summary="Start a job, or take over the one of that kind")
    def start(profile: str, order: Start) -> JobStatus:
        if order.kind not in JOBS:
            raise InputError(one_line(f"body.kind: is no operation. {suggest(order.kind, JOBS)}"))
        options = JOBS[order.kind].checked(order.model_dump(exclude={"kind"}, exclude_defaults=True))
        kind, options = JOBS[order.kind].chosen_by(options)
        return service.call(lambda: job_status(supervisor, commands.start(profile, kind, **options)))

    @app.post("/api/profiles/{profile}/readings", summary="Upload a measurement file", openapi_extra=_RAW_BODY)
    async def upload(
        profile: str, request: Request, name: Annotated[str, Query(max_length=255)] = "upload"
    ) -> JobStatus:
        service.commands.policy(profile)
        content = await request.body()
        scans = None
        # Where no scanner reads, a picture is refused below like any other wrong file.
        with suppress(ConflictError):
            scans = commands.scans_folder(profile) if is_picture(content) else None
        if scans:
            await save_scan(scans, request.stream())
            return await run_in_threadpool(service.call, lambda: job_status(supervisor, commands.current(profile)))

        def take() -> JobStatus:
            with advising_headings():
                measurements, source = parse_measurements(content, one_line(name)), hashlib.sha256(content).hexdigest()
            return service.call(lambda: job_status(supervisor, commands.upload(profile, measurements, source)))

        return await run_in_threadpool(take)

    @app.post("/api/profiles/{profile}/scans", status_code=204, summary="Upload a scan", openapi_extra=_RAW_BODY)
    async def upload_scan(profile: str, request: Request) -> None:
        await save_scan(commands.scans_folder(profile), request.stream())

    @app.post("/api/profiles/{profile}/notes", summary="Record a refill, a new box, a cleaning or anything else")
    def note(profile: str, note: NewNote) -> ListedNote:
        return service.call(lambda: record_note(supervisor, commands.policy(profile).name, **note.model_dump()))

    @app.post("/api/profiles/{profile}/{action}", summary="Steer the profile's present job")
    def steer(profile: str, action: Literal["pause", "resume", "cancel", "approve"]) -> JobStatus:
        return service.call(lambda: job_status(supervisor, getattr(commands, action)(profile)))

    @app.post("/api/needs/{need}", status_code=204, summary="Answer a request with one of its choices")
    def answer(need: str, answer: Annotated[str, Body(embed=True)]) -> None:
        service.call(lambda: commands.answer(need, answer))

    @app.post("/api/stop", status_code=204, summary="Stop the service. Its jobs go on at the next start")
    async def stop() -> None:
        service._is_to_stop = True

    @app.post("/api/reload", status_code=204, summary="Read the configuration file again")
    def reload(if_changed: Annotated[bool, Body(embed=True)] = False) -> None:
        service.call(lambda: service.reload(if_changed=if_changed))


def _add_files(app: FastAPI, service: Service) -> None:
    def content_of(path: FilePath) -> bytes:
        try:
            return path.read_bytes()
        except OSError:
            raise UnknownError(f"There is no {path.name}.") from None

    @app.get("/api/profiles/{profile}/curves/{version}", summary="A released .quad", response_class=Response)
    def curve(profile: str, version: _Number) -> Response:
        name = service.commands.policy(profile).name
        terms = service.call(lambda: service.supervisor.journal.terms(name))
        if not (term := next((term for term in terms if term.version == version), None)):
            raise UnknownError(f"Profile '{name}' has no version {version}.")
        headers = {"Content-Disposition": f'attachment; filename="{profile_stem(name)}-v{version}.quad"'}
        return Response(content_of(service.config.state_dir / term.file), 200, headers, "application/octet-stream")

    @app.get("/api/profiles/{profile}/curves/{version}/{kind}.icc", summary="Its ICC profile", response_class=Response)
    def icc(profile: str, version: _Number, kind: Literal["grey", "rgb"]) -> Response:
        name = service.commands.policy(profile).name
        path = icc_path(Shelf(service.config.state_dir, name).curve_path(version), kind)
        file_name = path.name.replace(slug(name), profile_stem(name), 1)
        headers = {"Content-Disposition": f'attachment; filename="{file_name}"'}
        return Response(content_of(path), 200, headers, "application/vnd.iccprofile")

    @app.get("/api/profiles/{profile}/reports/{run}", summary="A run's HTML report", response_class=Response)
    async def report(profile: str, run: Annotated[str, Path(pattern="^[0-9A-Z]{4,8}$")]) -> Response:
        name = service.commands.policy(profile).name
        if not (path := report_path(service.config.state_dir, name, run)).exists():
            await draw_report(app.state.benches, service.config, name, run)
        content = await run_in_threadpool(content_of, path)
        return Response(content, 200, {"Content-Security-Policy": _REPORT_POLICY}, "text/html")

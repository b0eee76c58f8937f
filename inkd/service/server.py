"""The process: its socket, its signals, and the loop that it runs until told to stop."""

import logging
import secrets
import signal
import socket
import threading
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager, suppress
from dataclasses import replace

import uvicorn
from filelock import FileLock, Timeout

from inkd import __version__
from inkd._actions import STATUS
from inkd.clock import Clock
from inkd.config import Config
from inkd.config.service import Address
from inkd.errors import DeviceError, InputError
from inkd.service._hangups import Hangups
from inkd.service.core import Service
from inkd.service.systemd import Watchdog, announce
from inkd.service.web.api import create_app
from inkd.service.web.client import advertised
from inkd.service.web.idle import ClosesWhenIdle

_TICK = 0.4
_LOOPBACK_FOR = {"0.0.0.0": "127.0.0.1", "::": "::1"}


def serve(
    config: Config,
    clock: Clock,
    speed: float | None = None,
    on_ready: Callable[[Service, str], None] | None = None,
    port: int | None = None,
) -> None:
    """Returns once it is told to stop, or its terminal has closed.

    `on_ready` is given the service and its URL. `port` overrides the file's.
    """
    stopping, instance = threading.Event(), secrets.token_hex(8)
    for number in (signal.SIGTERM, signal.SIGINT):
        signal.signal(number, lambda *_: stopping.set())
    hangups = Hangups()

    with (
        _alone(config),
        closing((service := Service(config, clock, speed=speed)).supervisor),
        _bind(config, port) as listener,
    ):
        listen, log, watchdog = config.service.listen, service.supervisor.log, Watchdog()
        url = f"http://{Address(_LOOPBACK_FOR.get(listen.host, listen.host), listener.getsockname()[1])}"
        with advertised(config, url, instance), _http(service, listener, instance) as http:
            log.add("notice", f"inkd {__version__} is serving {url}")
            if on_ready:
                on_ready(service, url)
            announce("READY=1")
            while not (stopping.is_set() or service._is_to_stop or hangups.was_left_alone()):
                if not http.is_alive():
                    raise DeviceError("The web server has stopped. Start the service again.")
                if hangups.take():
                    service.supervisor.post(lambda: _reload(service))
                service.tick(_TICK)
                watchdog.feed()
            announce("STOPPING=1")
            log.add("notice", "stopping; jobs go on at the next start")


def _reload(service: Service) -> None:
    with suppress(InputError):
        service.reload()


@contextmanager
def _alone(config: Config) -> Iterator[None]:
    (folder := config.state_dir / "locks").mkdir(parents=True, exist_ok=True)
    try:
        lock = FileLock(folder / "service", timeout=0).acquire()
    except Timeout:
        raise DeviceError(f"{config.state_dir}: another inkd service is using it.", actions=[STATUS]) from None
    with lock:
        yield


def _bind(config: Config, port: int | None) -> socket.socket:
    listen = config.service.listen if port is None else replace(config.service.listen, port=port)
    listen = replace(listen, host="127.0.0.1") if listen.host.lower() == "localhost" else listen
    try:
        family = socket.AF_INET6 if ":" in listen.host else socket.AF_INET
        return socket.create_server((listen.host, listen.port), family=family)
    except OSError as error:
        reason = str(error.strerror).partition(" (while")[0]
        place = f"{config.path}: service.listen" if port is None else "--port"
        raise InputError(f"{place}: cannot listen on {listen} ({reason}). Choose another.") from None


class _IntoTheLog(logging.Handler):
    def __init__(self, service: Service) -> None:
        super().__init__(logging.ERROR)
        self._supervisor = service.supervisor

    def emit(self, record: logging.LogRecord) -> None:
        cause = f" ({type(record.exc_info[1]).__name__})" if record.exc_info else ""
        text = f"web server: {record.getMessage().strip()}{cause}"
        self._supervisor.post(lambda: self._supervisor.log.add("error", text))


@contextmanager
def _http(service: Service, listener: socket.socket, instance: str) -> Iterator[threading.Thread]:
    log = logging.getLogger("uvicorn")
    log.handlers, log.propagate = [_IntoTheLog(service)], False
    app = create_app(service, instance)
    settings = uvicorn.Config(
        app,
        http=ClosesWhenIdle,
        log_config=None,
        access_log=False,
        lifespan="off",
        ws="none",
        proxy_headers=False,
        server_header=False,
        timeout_graceful_shutdown=1,
    )
    server = uvicorn.Server(settings)
    thread = threading.Thread(target=server.run, args=([listener],), daemon=True)
    thread.start()
    try:
        yield thread
    finally:
        server.should_exit = True
        thread.join(3)
        app.state.benches.close()

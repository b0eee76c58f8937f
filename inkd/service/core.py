"""The service as other threads see it: a status that is always at hand, and a way to have things done."""

import time
from collections.abc import Callable
from concurrent.futures import Future
from typing import TypeVar

from inkd.clock import Clock
from inkd.config import Config, load_config
from inkd.config.editing import save_if_unchanged
from inkd.config.loading import parse_config
from inkd.errors import EXPECTED_ERRORS, DeviceError, InputError, explained
from inkd.service import notify
from inkd.service._config_file import ConfigFile
from inkd.service._looks import Looks
from inkd.service._memory import give_memory_back
from inkd.service._speed import speed_of
from inkd.service.commands import Commands
from inkd.service.status import Status, in_doubt, take_status
from inkd.service.supervisor import Supervisor
from inkd.service.workers.process import Launch, WorkerProcess

_Result = TypeVar("_Result")
_STATUS_KEEPS = 30.0
_STALLED_AFTER = 45.0


def usable_token(config: Config, listens_beyond_loopback: bool) -> str | None:
    """Also checks the rest of what only a service needs."""
    token = config.token()
    if listens_beyond_loopback and not token:
        raise InputError(
            f"{config.path}: service.listen: other machines could reach that address, so it needs a token. "
            "Set token or token_file; `openssl rand -hex 16` makes one."
        )
    if bad := notify.unusable(config.service.notify):
        raise InputError(f"{config.path}: service.notify: Apprise cannot use URL number {bad[0] + 1}. Check its form.")
    return token


class Service:
    """With a `speed`, `clock` is a simulated printer's."""

    def __init__(
        self, config: Config, clock: Clock, launch: Launch = WorkerProcess, speed: float | None = None
    ) -> None:
        self._listen, self._speed = config.service.listen, speed or 1.0
        self.token = usable_token(config, not self._listen.is_loopback)
        self.supervisor = Supervisor(config, clock, launch, shares_clock=speed is not None)
        self.looks = Looks(self.supervisor, self.save_config)
        self.commands = Commands(self.supervisor, self.looks)
        self._notified: set[str] = set()
        self._is_to_stop = False
        self._file = ConfigFile(config.path)
        self._written: tuple[Status | None, str] = None, ""
        self._status, self._taken_at, self._ticked_at = self._present_status(), 0.0, time.monotonic()

    @property
    def config(self) -> Config:
        return self.supervisor.config

    def status(self) -> Status:
        """Waits for no lock, disk or worker."""
        return self._status.model_copy(update={"now": self._now(), "speed": self._speed})

    def status_json(self) -> str:
        """Written once for each change, since years of checks make it long and every open page asks often."""
        status = self._status
        if self._written[0] is not status:
            self._written = status, status.model_dump_json(exclude={"now", "speed"})
        return f'{{"now":{self._now()},"speed":{self._speed},{self._written[1][1:]}'

    def _now(self) -> float:
        return self.supervisor.clock.now()

    def ailment(self) -> str:
        stalled = time.monotonic() - self._ticked_at > _STALLED_AFTER
        if stalled or self.supervisor.storage_trouble:
            return "stalled" if stalled else "cannot write"
        return "faulty" if self.supervisor.own_trouble else ""

    def call(self, work: Callable[[], _Result]) -> _Result:
        """Have `work` done on the supervisor's thread. The status shows its effect by the time this returns."""
        future: Future[_Result] = Future()

        def run() -> None:
            if not future.set_running_or_notify_cancel():
                return
            try:
                result = work()
                self._publish()
                future.set_result(result)
            except Exception as error:
                future.set_exception(explained(error) if isinstance(error, EXPECTED_ERRORS) else error)

        self.supervisor.post(run)
        try:
            return future.result(_STALLED_AFTER)
        except TimeoutError:
            future.cancel()
            raise DeviceError("The service is not responding. Look at its log.") from None

    def tick(self, patience: float) -> None:
        self.supervisor.tick(patience)
        self.supervisor.surviving(self.looks.undo_the_abandoned)
        self._publish()
        self._ticked_at = time.monotonic()

    def _publish(self) -> None:
        self.supervisor.changed |= self._file.look()
        if not self.supervisor.changed and time.monotonic() - self._taken_at < _STATUS_KEEPS / self._speed:
            return
        if not self.supervisor.surviving(self._take_status):
            self._status = in_doubt(self._status, self.supervisor.storage_trouble or self.supervisor.own_trouble)
        urls, status = self.config.service.notify, self._status
        for need in status.needs:
            if need.topic not in self._notified:
                text = need.text[:1].upper() + need.text[1:]
                self.supervisor.notifier.send(urls, f"inkd: {need.profile} needs you", text, "warning")
        if status.problem and "problem" not in self._notified:
            self.supervisor.notifier.send(urls, "inkd cannot work", status.problem, "failure")
        # A job's topics are kept until it ends, since its requests come and go.
        jobs = tuple(f"{p.id} {job.id} " for p in status.profiles for job in p.jobs)
        self._notified = {topic for topic in self._notified if topic.startswith(jobs)}
        self._notified |= {need.topic for need in status.needs} | ({"problem"} if status.problem else set())

    def _present_status(self) -> Status:
        of_the_file = {"config_revision": self._file.revision, "config_is_edited": self._file.text != self.config.text}
        return take_status(self.supervisor).model_copy(update=of_the_file)

    def _take_status(self) -> None:
        self._status = self._present_status()
        self._taken_at, self.supervisor.changed = time.monotonic(), False
        give_memory_back()

    def reload(self, *, if_changed: bool = False) -> None:
        """Raises InputError for a bad file, and the configuration in force then stays."""
        log, old = self.supervisor.log, self.config
        self.supervisor.changed = True
        try:
            new = load_config(old.path) if old.text or old.path.exists() else old
            if if_changed and new.text == old.text:
                return
            token = self._token_if_usable(new)
        except InputError as error:
            log.add("error", f"not reloaded, and the old configuration stays in force: {error}")
            raise
        self.token = token
        self.supervisor.configure(new)
        moved = "; the new `listen` needs a restart" if new.service.listen != self._listen else ""
        log.add("notice", f"reloaded {new.path}{moved}")

    def save_config(self, text: str, revision: str) -> None:
        """Write the file and put it in force, unless it is bad or is no longer at that revision."""
        self._token_if_usable(parse_config(text, self.config.path))
        save_if_unchanged(self.config.path, text, revision)
        self.reload()

    def _token_if_usable(self, new: Config) -> str | None:
        if new.state_dir != self.config.state_dir:
            raise InputError(f"{new.path}: state_dir: cannot change while the service runs. Restart it.")
        if speed_of(new) != speed_of(self.config):
            raise InputError(f"{new.path}: speed: cannot change while the service runs. Restart it.")
        return usable_token(new, not self._listen.is_loopback)

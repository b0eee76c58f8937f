"""Notifications through Apprise.

Apprise runs in a child process: it can then be given up on, its plug-ins take no memory between messages, and
nothing that it logs about a secret URL is seen.
"""

import json
import queue
import subprocess
import sys
import threading
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from inkd.service._transport import start_module

_PATIENCE = 60.0
_RETRY_AFTER = (30.0, 300.0)
_MOST_WAITING = 100


@dataclass(frozen=True)
class _Notice:
    urls: tuple[str, ...]
    title: str
    body: str
    kind: str
    attempt: int = 0


def _failures(notice: _Notice) -> list[int]:
    """Positions of the URLs that did not take it. Without a body, they are only checked."""
    try:
        with start_module("inkd.service.notify", subprocess.DEVNULL) as child:
            try:
                failed: list[int] = json.loads(child.communicate(json.dumps(vars(notice)).encode(), _PATIENCE)[0])
                return failed
            finally:
                child.kill()
    except (OSError, ValueError, subprocess.TimeoutExpired):
        return list(range(len(notice.urls)))


def unusable(urls: Sequence[str]) -> list[int]:
    return _failures(_Notice(tuple(urls), "", "", "info")) if urls else []


def send_now(urls: Sequence[str], title: str, body: str) -> list[int]:
    return _failures(_Notice(tuple(urls), title, body, "info"))


class Notifier:
    """`complain` is called from another thread."""

    def __init__(self, complain: Callable[[str], None]) -> None:
        self._complain = complain
        self._waiting: queue.Queue[_Notice] = queue.Queue(_MOST_WAITING)
        threading.Thread(target=self._deliver, daemon=True).start()

    def send(self, urls: tuple[str, ...], title: str, body: str, kind: str) -> None:
        if urls:
            self._add(_Notice(urls, title, body, kind))

    def _add(self, notice: _Notice) -> None:
        try:
            self._waiting.put_nowait(notice)
        except queue.Full:
            self._complain("too many notifications are waiting, so one was dropped")

    def _deliver(self) -> None:
        while notice := self._waiting.get():
            if not (failed := [notice.urls[index] for index in _failures(notice)]):
                continue
            retrying = notice.attempt < len(_RETRY_AFTER)
            services = ", ".join(url.partition("://")[0][:20] for url in failed)
            self._complain(f"a notification by {services} failed; {'trying again soon' if retrying else 'giving up'}")
            if retrying:
                again = replace(notice, urls=tuple(failed), attempt=notice.attempt + 1)
                timer = threading.Timer(_RETRY_AFTER[notice.attempt], self._add, [again])
                timer.daemon = True
                timer.start()


def main() -> None:
    from apprise import Apprise, NotifyFormat

    notice = json.load(sys.stdin)

    def takes_it(url: str) -> bool:
        target = Apprise()
        return bool(target.add(url)) and (
            not notice["body"]
            or bool(target.notify(notice["body"], notice["title"], notice["kind"], NotifyFormat.TEXT))
        )

    print(json.dumps([index for index, url in enumerate(notice["urls"]) if not takes_it(url)]))


if __name__ == "__main__":
    main()

"""The processes that the service talks to through pipes: a job's worker, and a bench's."""

import os
import signal
import subprocess
import sys
from contextlib import suppress

_FOR_THE_SERVICE_ALONE = ("NOTIFY_SOCKET", "WATCHDOG_USEC", "WATCHDOG_PID")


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

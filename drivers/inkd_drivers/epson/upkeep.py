"""Nozzle check and head cleaning, as ESC/P2 remote commands. They expect no answer."""

from inkd.devices import Upkeep

_ENTER = b"\0\0\0\x1b\x01@EJL 1284.4\n@EJL     \n\x1b@\x1b@\x1b(R\x08\0\0REMOTE1"
_LEAVE = b"\x1b\0\0\0\x1b\0\x0c\x1b\0\x1b\0"
_COMMANDS: dict[Upkeep, bytes] = {
    "nozzle-check": b"VI\x02\0\0\0NC\x02\0\0\x10NC\x02\0\0\0",
    "clean": b"CH\x02\0\0\0",
}


def upkeep_job(task: Upkeep) -> bytes:
    return _ENTER + _COMMANDS[task] + _LEAVE

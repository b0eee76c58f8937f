"""A small pattern through every channel, which keeps an idle head from drying out."""

from inkd._findings import Finding
from inkd.runs._operations.definition import Operation
from inkd.runs._station import Station
from inkd.runs.supervision import Wait


def _keep_alive(station: Station, _: object) -> Finding | Wait:
    from inkd.runs._upkeep import keep_alive

    return keep_alive(station)


OPERATION = Operation(
    "keep-alive",
    "Keep-alive print",
    act=_keep_alive,
    if_interrupted=Finding("done", "The keep-alive print was interrupted, and is not repeated."),
)

"""QuadToneRIP's queues, with the options that the set-up should pin."""

from collections.abc import Iterator

from inkd.devices import DeviceError, Found
from inkd_drivers.cups.ipp import Server
from inkd_drivers.cups.queue import Queue, all_queues
from inkd_drivers.qtr.ppd import Ppd

# These change how ink lands, and anyone can change a queue's default for them unnoticed.
INK_OPTIONS = ("Resolution", "MediaType", "ripSpeed", "stpDither", "ripBlack")


def quadtonerip_queues() -> Iterator[Found]:
    server = Server()
    try:
        ppds = {q.name: Ppd.parse(Queue(server, q.name).ppd()) for q in all_queues(server)}
    except DeviceError:
        return
    for name, ppd in ppds.items():
        if ppd.is_quadtonerip:
            yield _offer(name, ppd)


def _offer(queue: str, ppd: Ppd) -> Found:
    keys: dict[str, tuple[object, str]] = {"queue": (queue, ""), "channels": (ppd.channels, "as the queue lists them")}
    pinned = {}
    for option in INK_OPTIONS:
        if choices := list(ppd.options.get(option, {})):
            pinned[option] = ppd.defaults[option] if ppd.defaults.get(option) in choices else choices[0]
    if resolutions := list(ppd.options.get("Resolution", {})):
        pinned["Resolution"] = next((choice for choice in resolutions if "2880" in choice), resolutions[-1])
    if pinned:
        others = f"; resolutions: {', '.join(resolutions)}" if resolutions else ""
        keys["options"] = (pinned, f"the same as for your photographs{others}")
    blacks = {label: {"options": {"ripBlack": choice}} for choice, label in ppd.labels.get("ripBlack", {}).items()}
    return Found(f"queue {queue}, through QuadToneRIP", keys, favourite=True, blacks=blacks)

"""A bench's process. It keeps nothing that cannot be made again, so to cancel its work is to kill it."""

import os
import queue
import threading
import traceback
from collections.abc import Callable
from contextlib import suppress
from importlib import import_module
from pathlib import Path
from typing import get_type_hints

from pydantic import TypeAdapter, ValidationError
from pydantic_core import to_json

from inkd.errors import EXPECTED_ERRORS, explained
from inkd.service._transport import Parent
from inkd.service.benches.orders import TASKS, Change, Order
from inkd.service.benches.tasks._context import ClearedAwayError, Context
from inkd.service.troubles import keep_traceback

# Below a calibration, but not the lowest: there, any other program that fills the cores would freeze the page.
_QUICK_NICENESS, _LONG_NICENESS = 4, 10


def perform(order: Order, report: Callable[[object], None]) -> tuple[str, object]:
    """The last word, and what goes with it."""
    context = Context(order, report)
    try:
        task = getattr(import_module(f"inkd.service.benches.tasks.{TASKS[order.task].module}"), order.task)
        try:
            wishes = get_type_hints(task)["wishes"].model_validate(order.wishes)
        except ValidationError as error:
            first = error.errors()[0]
            return "error", {"text": f"{'.'.join(map(str, first['loc']))}: {first['msg']}."}
        result = task(wishes, context)
        return "change" if isinstance(result, Change) else "result", result
    except ClearedAwayError:
        return "error", {"text": "The uploaded files have been cleared away. Choose them again.", "is_cleared": True}
    except EXPECTED_ERRORS as error:
        return "error", {"text": context.worded(str(explained(error)))}
    except MemoryError:
        return "error", {"text": "There is not enough memory for that. Try a smaller picture."}
    except Exception as error:
        where = keep_traceback(context.config.state_dir, traceback.format_exc())
        return "error", {"text": f"inkd has met a fault of its own ({error!r}). {where}"}


def _give_way(niceness: int) -> None:
    if hasattr(os, "nice"):
        os.nice(niceness)
    # Linux shares time between sessions first, and this process has one of its own.
    with suppress(OSError), Path("/proc/self/autogroup").open("r+") as group:
        group.write(str(niceness))


def main() -> None:
    service = Parent()
    orders: queue.SimpleQueue[bytes] = queue.SimpleQueue()

    def listen() -> None:
        for line in service.lines():
            orders.put(line)
        os._exit(0)  # The service has gone.

    def send(word: str, content: object) -> None:
        service.send(b"%s %s" % (word.encode(), to_json(content, inf_nan_mode="null")))

    threading.Thread(target=listen, daemon=True).start()
    reader = TypeAdapter(Order)
    order = reader.validate_json(orders.get())
    _give_way(_QUICK_NICENESS if TASKS[order.task].is_quick else _LONG_NICENESS)
    while True:
        send(*perform(order, lambda news: send("progress", news)))
        order = reader.validate_json(orders.get())


if __name__ == "__main__":
    main()

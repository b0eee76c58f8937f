"""How far a long step has come, on standard error."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager


@contextmanager
def progress(step: str) -> Iterator[Callable[[float], None]]:
    """Gives a function to call with the share that is done. A terminal shows each percent, and a log each quarter."""
    is_live, shown = sys.stderr.isatty(), 0
    print(step, end="", file=sys.stderr, flush=True)

    def show(share: float) -> None:
        nonlocal shown
        if (percent := int(100 * share) // (1 if is_live else 25) * (1 if is_live else 25)) > shown:
            shown = percent
            print(f"\r{step}" * is_live + f" {percent}%", end="", file=sys.stderr, flush=True)

    try:
        yield show
        show(1.0)
    finally:
        print(file=sys.stderr)

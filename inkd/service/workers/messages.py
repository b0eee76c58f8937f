"""What the service and a worker say to each other, one JSON object per line."""

from dataclasses import dataclass, field
from typing import Any, Literal

from inkd.runs.supervision import Step, Wait

# The name of an operation.
JobKind = str


@dataclass(frozen=True)
class Order:
    """`subject` is a profile, or for "ink" a printer. `config` is the text in force, whatever the file says by now.

    With `shares_clock`, the service runs on a simulated printer's clock, and does that printer's waiting too.
    """

    config_path: str
    config: str
    kind: JobKind
    subject: str
    run: str | None = None
    automatic: bool = False
    fresh: bool = False
    ages: tuple[float, ...] = ()
    needs_approval: bool = False
    cancel: bool = False
    shares_clock: bool = False
    anew: bool = False
    options: dict[str, Any] = field(default_factory=dict)


@dataclass(frozen=True)
class Message:
    """From a worker. It waits for a Reply to "opened", "may-…" and "ask"; its last word is one of the last three.

    A "remind" is a request that outlasts its step, such as to print a file. "gone" is added when the process ends.
    After a crash, `facts` has the "traceback". Those of a "sheet" change the SheetView.
    """

    kind: Literal[
        "opened",
        "may-print",
        "may-release",
        "step",
        "note",
        "tell",
        "remind",
        "ask",
        "settled",
        "sheet",
        "ink",
        "gone",
        "wait",
        "done",
        "error",
    ]
    text: str = ""
    sheet: str = ""
    step: Step = "computing"
    choices: tuple[str, ...] = ()
    serial: int = 0
    wait: Wait | None = None
    facts: dict[str, Any] = field(default_factory=dict)


@dataclass(frozen=True)
class Reply:
    serial: int
    answer: str = ""
    wait: Wait | None = None

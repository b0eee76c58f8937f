"""What the service and a bench's process say to each other.

An order is a line of JSON. Each line in answer is a word and JSON: any number of "progress", and then a "result",
a "change" or an "error".
"""

from dataclasses import dataclass
from typing import Any

from pydantic import BaseModel

PLATES_ARCHIVE = "plates.zip"
_BACKUP_ARCHIVE = "backup.tar.gz"
_BUG_REPORT = "bug-report.zip"


@dataclass(frozen=True)
class Task:
    """The function of its name in `module` does it.

    One that `is_quick` runs in the bench's resident process, which keeps twin and picture at hand. Any other has a
    process to itself. One that `is_binding` changes what is stored, and is finished even if its page has gone.
    """

    module: str
    is_quick: bool = False
    is_binding: bool = False


TASKS = {
    "papers": Task("setting_up", is_quick=True),
    "find": Task("setting_up"),
    "review": Task("setting_up", is_quick=True),
    "base_curve": Task("setting_up", is_quick=True),
    "save": Task("setting_up", is_quick=True, is_binding=True),
    "examine": Task("setting_up"),
    "first_test": Task("_first_steps", is_quick=True),
    "bug_report": Task("_first_steps"),
    "launcher": Task("_first_steps", is_binding=True),
    "history": Task("versions", is_quick=True),
    "version": Task("versions", is_quick=True),
    "report": Task("versions"),
    "roll_back": Task("versions", is_binding=True),
    "take_aims": Task("versions", is_quick=True, is_binding=True),
    "correct": Task("correcting", is_quick=True),
    "wedge": Task("correcting", is_quick=True),
    "strip": Task("_darkroom", is_quick=True),
    "colours": Task("_darkroom", is_quick=True),
    "negative": Task("_darkroom", is_quick=True),
    "photograph": Task("shaping"),
    "draft": Task("shaping", is_quick=True),
    "shape": Task("shaping", is_quick=True),
    "prove": Task("shaping", is_quick=True, is_binding=True),
    "print_log": Task("_printing", is_quick=True),
    "print_log_csv": Task("_printing", is_quick=True),
    "soft_proof": Task("_printing", is_quick=True),
    "queue_print": Task("_printing", is_quick=True),
    "back_up": Task("_moving"),
    "restore": Task("_moving", is_binding=True),
    "stock": Task("separating", is_quick=True),
    "picture": Task("separating", is_quick=True),
    "preview": Task("separating", is_quick=True),
    "nearest": Task("separating", is_quick=True),
    "plates": Task("separating"),
    "search": Task("separating"),
    "archive": Task("separating"),
}


@dataclass(frozen=True)
class Order:
    """`wishes` is what the page sent. `config` is the text in force, and `busy` the profiles that have a job."""

    task: str
    wishes: dict[str, Any]
    config_path: str
    config: str
    folder: str
    busy: list[str]


class Change(BaseModel):
    """A new text for the configuration at `revision`, which only the service may write. The page is sent `result`.

    `curve` is an upload, and the place where the text expects it. `proves` is a profile to calibrate, provided that
    its records are still at `milestone`.
    """

    text: str
    revision: str
    result: dict[str, Any]
    curve: tuple[str, str] | None = None
    proves: str | None = None
    milestone: str = ""

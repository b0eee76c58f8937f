"""Printing a picture that the page has sent."""

import re
from collections.abc import Mapping
from typing import Any

from inkd._findings import Finding
from inkd.errors import InputError
from inkd.runs._operations.definition import Operation, Option
from inkd.runs._station import Station
from inkd.runs.supervision import Wait


def _print(station: Station, options: Mapping[str, Any]) -> Finding | Wait:
    from inkd.runs._print_queue import print_queued

    return print_queued(station, options.get("picture", ""))


def _checked_id(text: str) -> str:
    from inkd.runs._print_log import PRINT_ID

    if not re.fullmatch(PRINT_ID, text):
        raise InputError("picture: is not the id of a picture that waits to be printed.")
    return text


OPERATION = Operation(
    "print",
    "Print",
    act=_print,
    options=(Option("picture", "--picture", "its id", str, check=_checked_id),),
    goes_first=True,
)

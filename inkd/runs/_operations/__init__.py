"""The table of operations, from which commands, routes, jobs and buttons are read.

The parser reads it too, so an operation's file imports whatever is slow inside the function that needs it.
"""

from importlib import import_module

from inkd.runs._operations.definition import Operation

_FILES = (
    "calibrate",
    "check",
    "dry_test",
    "accept",
    "carry",
    "install_icc",
    "printing",
    "rescan",
    "clean",
    "nozzle_check",
    "keep_alive",
    "trial",
    "ink_sheet",
)
OPERATIONS: dict[str, Operation] = {
    operation.name: operation for operation in (import_module(f"{__name__}.{file}").OPERATION for file in _FILES)
}
JOBS = {name: operation for name, operation in OPERATIONS.items() if operation.is_a_job}

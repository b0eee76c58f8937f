from argparse import Namespace

from inkd.clock import SystemClock
from inkd.config import load_config
from inkd.devices import Maintains
from inkd.errors import InputError
from inkd.runs.console import Console


def run(arguments: Namespace) -> int:
    device = load_config(arguments.config).printer(arguments.printer)
    printer = device.open()
    if not isinstance(printer, Maintains):
        raise InputError(
            f"Printer '{arguments.printer}' has the {device.driver} driver, which cannot reach the printer itself. "
            "Use the printer's own panel or utility."
        )
    if arguments.task == "status":
        print("\n".join(printer.status()))
    else:
        printer.maintain(arguments.task, Console(arguments.printer, SystemClock()))
        print(f"Sent the {'nozzle check' if arguments.task == 'nozzle-check' else 'head cleaning'}.")
    return 0

from argparse import Namespace

from inkd.clock import SystemClock
from inkd.config import load_config
from inkd.devices import KeepsTime, Maintains
from inkd.errors import InputError
from inkd.runs.console import Console
from inkd.runs.locks import in_turn
from inkd.runs.releases.curve_library import open_journal


def run(arguments: Namespace) -> int:
    config = load_config(arguments.config)
    device = config.printer(arguments.printer)
    printer = device.open()
    if not isinstance(printer, Maintains):
        raise InputError(
            f"Printer '{arguments.printer}' has the {device.driver} driver, which cannot reach the printer itself. "
            "Use the printer's own panel or utility."
        )
    if arguments.task == "status":
        print("\n".join(printer.status()))
    else:
        console = Console(device.name, SystemClock())
        with in_turn(config.state_dir, "printer", device.name, console.note):
            printer.maintain(arguments.task, console)
        if arguments.task == "clean":
            with open_journal(config.state_dir) as journal:
                clock = printer.clock if isinstance(printer, KeepsTime) else SystemClock()
                journal.printers.note_cleaning(device.name, clock.now())
        print(f"Sent the {'nozzle check' if arguments.task == 'nozzle-check' else 'head cleaning'}.")
    return 0

"""The `inkd` command. Only the command that was asked for is imported, which keeps `--help` quick."""

import argparse
import json
import logging
import os
import sys
from collections.abc import Sequence
from importlib import import_module

from inkd.cli.parser import build_parser
from inkd.cli.support.verdict import print_last
from inkd.errors import EXPECTED_ERRORS, explained

__all__ = ["main"]

_INTERRUPTED = 130


def main(argv: Sequence[str] | None = None) -> int:
    parser = build_parser()
    arguments = parser.parse_args(argv)
    if arguments.command is None:
        parser.print_help(sys.stderr)
        return 2
    # The matrices are small: threads only slow them down, badly so on a busy machine.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="replace")  # Some consoles have no Δ.
    log, handler = logging.getLogger("inkd"), logging.StreamHandler()
    log.setLevel(logging.INFO)
    log.addHandler(handler)
    try:
        return int(import_module(f"inkd.cli.{arguments.module}").run(arguments))
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    except EXPECTED_ERRORS as caught:
        error = explained(caught)
        return _fail(arguments, str(error), error.exit_status)
    except KeyboardInterrupt:
        return _fail(arguments, "interrupted. The same command goes on from here.", _INTERRUPTED)
    finally:
        log.removeHandler(handler)


def _fail(arguments: argparse.Namespace, message: str, status: int) -> int:
    print_last(f"inkd: {message}", sys.stderr)
    if getattr(arguments, "json", False):
        empty = {"status": "failed", "sheets": 0, "patches": 0, "quad": None, "report": None}
        print_last(json.dumps(empty | {"message": message}), sys.stdout)
    return status

"""The `inkd` command. Only the command that was asked for is imported, which keeps `--help` quick."""

import argparse
import json
import logging
import os
import sys
from collections.abc import Sequence
from dataclasses import replace
from importlib import import_module
from pathlib import Path

from inkd._findings import Finding, finding_of
from inkd.cli.parser import build_parser
from inkd.cli.support._asking import run_asking
from inkd.cli.support._unread import Arguments
from inkd.cli.support._verdict import as_command, print_last
from inkd.errors import EXPECTED_ERRORS, explained
from inkd.runs._results import result_without_a_run

__all__ = ["main"]

_INTERRUPTED = 130


def main(argv: Sequence[str] | None = None) -> int:
    if sys.stderr is None:  # As under pythonw.exe, which has no console.
        sys.stdout = sys.stderr = Path(os.devnull).open("w", encoding="utf-8")  # noqa: SIM115
    parser = build_parser()
    words = sys.argv[1:] if argv is None else argv
    arguments = parser.parse_args(words, Arguments())
    if arguments.command is None:
        parser.epilog = arguments.all_commands or parser.epilog
        parser.print_help(sys.stdout if arguments.all_commands else sys.stderr)
        return 0 if arguments.all_commands else 2
    # The matrices are small: threads only slow them down, badly so on a busy machine.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="replace")  # Some consoles have no Δ.
    log, handler = logging.getLogger("inkd"), logging.StreamHandler()
    log.setLevel(logging.INFO)
    log.addHandler(handler)
    try:
        arguments.watch()
        status = int(run_asking(import_module(f"inkd.cli.{arguments.module}").run, arguments))
        for flag in arguments.unread_flags(parser, words):
            print(f"{flag} has no effect here. Leave it out.", file=sys.stderr)
        return status
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    except EXPECTED_ERRORS as caught:
        return _fail(arguments, finding_of(explained(caught)))
    except KeyboardInterrupt:
        text = "interrupted. The same command goes on from here."
        return _fail(arguments, Finding("error", text, {"exit_status": _INTERRUPTED}))
    finally:
        log.removeHandler(handler)


def _fail(arguments: argparse.Namespace, error: Finding) -> int:
    actions = tuple(action.for_profile(getattr(arguments, "profile", None) or "PROFILE") for action in error.actions)
    ways = f"Run `{actions[0].command}`." if len(actions) == 1 else "; ".join(map(as_command, actions))
    message = f"{error.text} {ways}".rstrip()
    print_last(f"inkd: {message}", sys.stderr)
    if getattr(arguments, "json", False):
        result = result_without_a_run(replace(error, more_actions=actions))
        print_last(json.dumps(result | {"message": message}), sys.stdout)
    return error.meaning.exit_status

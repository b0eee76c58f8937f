"""The commands in groups, each with an example."""

import argparse
import shutil
import textwrap
from typing import Any

_NAME_WIDTH, _MOST_COLUMNS = 16, 100


class Group:
    """The commands for one thing that a person wants to do. They are run by the modules in `package`."""

    def __init__(self, subparsers: Any, title: str, package: str, prefix: str = "inkd") -> None:
        self._subparsers, self._package, self._prefix = subparsers, package, prefix
        self.lines = [f"{title}:"]
        self.lines_of: dict[str, list[str]] = {}

    def add(self, name: str, summary: str, example: str, module: str = "") -> argparse.ArgumentParser:
        """`example` is what follows the name. `module` is needed if it has another name."""
        example = f"{self._prefix} {name} {example}".rstrip()
        parser: argparse.ArgumentParser = self._subparsers.add_parser(
            name,
            prog=f"{self._prefix} {name}",
            description=wrapped(summary),
            epilog=f"example:\n  {example}",
            formatter_class=argparse.RawDescriptionHelpFormatter,
            allow_abbrev=False,
        )
        parser.set_defaults(module=f"{self._package}.{module or name.replace('-', '_')}")
        indent = " " * _NAME_WIDTH
        self.lines_of[name] = [wrapped(f"  {name}".ljust(_NAME_WIDTH) + summary, indent), f"{indent}  $ {example}"]
        self.lines += self.lines_of[name]
        return parser

    def __str__(self) -> str:
        return "\n".join(self.lines)


def wrapped(text: str, indent: str = "") -> str:
    columns = min(shutil.get_terminal_size().columns, _MOST_COLUMNS)
    return textwrap.fill(text, max(columns - 1, 2 * _NAME_WIDTH), subsequent_indent=indent)

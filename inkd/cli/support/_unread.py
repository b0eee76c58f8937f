"""A flag that is given and never read is reported, so that none can be ignored in silence."""

import argparse
from collections.abc import Iterator, Sequence
from typing import Any


class Arguments(argparse.Namespace):
    """Remembers which of its values a command has asked for. So a command reads a flag only where it uses it."""

    __slots__ = ("_read",)

    def watch(self) -> None:
        self._read: set[str] = set()

    def __getattribute__(self, name: str) -> Any:
        values = object.__getattribute__(self, "__dict__")
        if (name in values or name == "__dict__") and hasattr(self, "_read"):
            self._read.update(values if name == "__dict__" else [name])
        return object.__getattribute__(self, name)

    def unread_flags(self, parser: argparse.ArgumentParser, words: Sequence[str]) -> list[str]:
        """Of those among the command line's `words`."""
        given = {word.partition("=")[0] for word in words}
        unread = [option for option in _options(parser, words) if option.dest not in self._read]
        return [option.option_strings[-1] for option in unread if given.intersection(option.option_strings)]


def _options(parser: argparse.ArgumentParser, words: Sequence[str]) -> Iterator[argparse.Action]:
    for action in parser._actions:
        if isinstance(action, argparse._SubParsersAction):
            place = next((place for place, word in enumerate(words) if word in action.choices), None)
            if place is not None:
                yield from _options(action.choices[words[place]], words[place + 1 :])
        elif action.option_strings:
            yield action

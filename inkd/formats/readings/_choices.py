"""A file that could be meant in several ways. A terminal asks, the page has buttons, and a script gets flags."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from inkd.errors import InputError


@dataclass(frozen=True)
class Choice:
    """`flags` are those that would have the file read as `words` say, by their names without dashes."""

    words: str
    flags: dict[str, Any] = field(default_factory=dict)

    def __str__(self) -> str:
        values = {name: ",".join(value) if isinstance(value, tuple) else value for name, value in self.flags.items()}
        return " ".join(
            f"--{name}" if value is True else f"--{name} {value}" for name, value in values.items() if value
        )

    def after(self, columns: Sequence[str]) -> "Choice":
        """Keeping what --columns has said already."""
        if not columns or "columns" not in self.flags:
            return self
        names = tuple(old if new == "auto" else new for old, new in zip(columns, self.flags["columns"], strict=True))
        return replace(self, flags=self.flags | {"columns": names})


class AmbiguousError(InputError):
    """`question` says what is unclear, without any flag."""

    question = ""
    choices: tuple[Choice, ...] = ()

    @classmethod
    def between(cls, question: str, choices: Sequence[Choice], message: str = "") -> "AmbiguousError":
        ways = "; ".join(f"{choice} for {choice.words}" for choice in choices)
        error = cls(message or f"{question} Say which: {ways}.")
        error.question, error.choices = question, tuple(choices)
        return error


def naming(count: int, names: dict[int, str], words: str) -> Choice:
    """That of calling some of `count` columns by these `names`."""
    return Choice(words, {"columns": tuple(names.get(place, "auto") for place in range(count))})

"""Asking how a file is meant, if a person is there to say."""

import sys
from argparse import Namespace
from collections.abc import Callable

from inkd.errors import InputError


def run_asking(run: Callable[[Namespace], int], arguments: Namespace) -> int:
    """A command reads its files before it writes any, so it can begin again with the flags of each answer."""
    while True:
        try:
            return run(arguments)
        except InputError as error:
            choices = [each.after(getattr(arguments, "columns", ())) for each in getattr(error, "choices", ())]
            has_flags = all(hasattr(arguments, flag) for each in choices for flag in each.flags)
            is_someone_there = sys.stdin and sys.stdin.isatty() and sys.stderr.isatty()
            if not (choices and has_flags and is_someone_there and not getattr(arguments, "json", False)):
                raise
            if (number := _number_chosen(getattr(error, "question", ""), [each.words for each in choices])) is None:
                raise
            vars(arguments).update(choices[number].flags)
            if flags := str(choices[number]):
                print(f"Next time, add {flags} and you will not be asked.", file=sys.stderr)


def _number_chosen(question: str, answers: list[str]) -> int | None:
    """None is the default, since a guess is what asking is to prevent."""
    numbers = {str(number + 1): number for number in range(len(answers))}
    print(question, *(f"  {key}  {answers[number]}" for key, number in numbers.items()), sep="\n", file=sys.stderr)
    while True:
        print("Which is it? A number, or Enter to stop: ", end="", file=sys.stderr, flush=True)
        if not (answer := sys.stdin.readline().strip()) or answer in numbers:
            return numbers.get(answer)

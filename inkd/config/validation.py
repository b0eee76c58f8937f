"""Turning pydantic's complaints into ones that name the file, the key and the remedy."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TypeVar, get_args

from pydantic import BaseModel, ValidationError

from inkd.errors import InputError, suggest

_Model = TypeVar("_Model", bound=BaseModel)


class BadKeyError(Exception):
    def __init__(self, key: str, problem: str) -> None:
        super().__init__(f"{key}: {problem}" + ("" if problem.endswith((".", "?")) else "."))


@contextmanager
def naming_file(path: Path) -> Iterator[None]:
    try:
        yield
    except BadKeyError as error:
        raise InputError(f"{path}: {error}") from None


def validate(model: type[_Model], content: object, key: str, siblings: tuple[str, ...] = ()) -> _Model:
    try:
        return model.model_validate(content)
    except ValidationError as failure:
        # A misspelt key also leaves one missing, and the misspelling is the better thing to report.
        error = min(failure.errors(), key=lambda e: e["type"] != "extra_forbidden")
    place = ".".join(str(part) for part in (key, *error["loc"]) if part != "")
    problem = error["msg"].removeprefix("Value error, ").replace("Input should", "should")
    if error["type"] == "extra_forbidden":
        known = [*_keys_at(model, error["loc"][:-1]), *siblings]
        problem = f"unknown key. {suggest(str(error['loc'][-1]), known)}"
    elif error["type"] == "missing":
        problem = "is required. Add it"
    elif error["type"] in ("model_type", "dict_type"):
        problem = "should be a table of keys and values"
    elif error["type"] == "string_pattern_mismatch":
        problem = f"{error['input']!r} is empty, too long, or has characters that cannot be in such a name. Correct it"
    elif error["type"] != "value_error":
        problem += f", not {error['input']!r}"
    raise BadKeyError(place, problem)


def _keys_at(model: type[BaseModel], path: tuple[int | str, ...]) -> list[str]:
    for part in path:
        if field := model.model_fields.get(str(part)):
            for candidate in (field.annotation, *get_args(field.annotation)):
                if isinstance(candidate, type) and issubclass(candidate, BaseModel):
                    model = candidate
    return list(model.model_fields)

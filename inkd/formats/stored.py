"""inkd's own JSON files, each of which says what it is and in which format."""

import json
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Generic, TypeVar

from pydantic import TypeAdapter, ValidationError

from inkd.errors import InputError
from inkd.files import write_atomically
from inkd.formats.text import decode, read_bytes

MEGABYTES = 32
_Content = TypeVar("_Content")


@dataclass(frozen=True)
class StoredKind(Generic[_Content]):
    """`is_sound` checks what the types cannot. `maker` names the command that writes such a file."""

    name: str
    format: int
    content: type[_Content]
    is_sound: Callable[[_Content], bool]
    maker: str

    @cached_property
    def _adapter(self) -> TypeAdapter[_Content]:
        return TypeAdapter(self.content)

    def dump(self, content: _Content) -> str:
        fields = self._adapter.dump_python(content, mode="json")
        return json.dumps({"inkd": self.name, "format": self.format} | fields) + "\n"

    def write(self, path: Path, content: _Content) -> None:
        write_atomically(path, self.dump(content))

    def read(self, path: Path) -> _Content:
        text, place = decode(read_bytes(path, MEGABYTES), str(path)), ""
        try:
            fields = json.loads(text)
            if fields["inkd"] == self.name and fields["format"] > self.format:
                raise InputError(f"{path}: is in format {fields['format']}, of a newer inkd. Upgrade inkd.")
            if fields["inkd"] == self.name and self.is_sound(found := self._adapter.validate_python(fields)):
                return found
        except json.JSONDecodeError as error:
            place = f", line {error.lineno}, column {error.colno}"
        except ValidationError as error:
            place = f", at {'.'.join(map(str, error.errors()[0]['loc']))}"
        except (ValueError, LookupError, TypeError, ArithmeticError, RecursionError):
            pass
        raise InputError(
            f"{path}{place}: is not inkd's {self.name}, or is damaged. Give the file that {self.maker} wrote."
        )

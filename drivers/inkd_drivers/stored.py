"""A driver's record as a versioned JSON file."""

import json
from pathlib import Path
from typing import Generic, TypeVar

from pydantic import TypeAdapter

from inkd.errors import InputError
from inkd.files import write_atomically

_FORMAT = 1
_Record = TypeVar("_Record")


class Stored(Generic[_Record]):
    def __init__(self, path: Path, kind: type[_Record]) -> None:
        self.path, self._adapter = path, TypeAdapter(kind)

    def read(self) -> _Record | None:
        try:
            content = json.loads(self.path.read_bytes())
            if content["format"] > _FORMAT:
                raise InputError(f"{self.path}: written by a newer inkd. Upgrade inkd to open it.")
            return self._adapter.validate_python(content["record"])
        except FileNotFoundError:
            return None
        except (ValueError, KeyError, TypeError):
            raise InputError(f"{self.path}: is damaged. Restore it from a backup, or delete it.") from None

    def write(self, record: _Record) -> None:
        write_atomically(self.path, b'{"format": %d, "record": %b}' % (_FORMAT, self._adapter.dump_json(record)))

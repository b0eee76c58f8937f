"""Text files as people save them: the one place where bytes become lines and words become numbers."""

import codecs
import re
from pathlib import Path

from inkd.errors import InputError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d{1,2})?", re.ASCII)
_LONGEST_NUMBER = 40


def read_bytes(path: Path, megabytes: int) -> bytes:
    try:
        with path.open("rb") as file:
            content = file.read(megabytes * 2**20 + 1)
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror}). Check the path.") from None
    if len(content) > megabytes * 2**20:
        raise InputError(f"{path}: larger than the limit of {megabytes} MB. Check that it is the right file.")
    return content


def decode(content: bytes, name: str) -> str:
    """Text with LF line ends and no byte-order mark."""
    try:
        text = content.decode(_encoding(content))
    except UnicodeDecodeError:
        # Only comments and labels can hold the letters on which code pages differ.
        text = content.decode("cp1252", errors="replace")
    text = text.replace("\ufeff", "").replace("\u200b", "").rstrip("\0\x1a")
    if "\0" in text:
        raise InputError(f"{name}: not a text file. Export or save it as plain text.")
    return re.sub(r"\r+\n|\r", "\n", text).replace("\xa0", " ").replace("\u202f", " ")


def _encoding(content: bytes) -> str:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    head = content[:200]
    for zeros, other, encoding in (
        (head[1::2], head[::2], "utf-16-le"),
        (head[::2], head[1::2], "utf-16-be"),
    ):
        if zeros.count(0) > 0.8 * len(zeros) and 0 not in other:
            return encoding
    return "utf-8"


def parse_number(word: str) -> float | None:
    """None if `word` is not a finite number. A comma is a decimal mark: no reading reaches a thousand."""
    word = word.strip().removeprefix("'").removesuffix("%").strip().replace("−", "-").replace(",", ".")
    return float(word) if len(word) <= _LONGEST_NUMBER and _NUMBER.fullmatch(word) else None


def quoted(word: str) -> str:
    """A file's own words, short and harmless enough for an error message."""
    return repr(word if len(word) <= 40 else word[:40] + "...")

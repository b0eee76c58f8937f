"""QuadToneRIP's .quad file: a header, then 256 counts for each channel."""

import re
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from inkd.curves.quad import FULL, ROWS, Quad
from inkd.errors import InputError
from inkd.formats.readings.measurements import as_text
from inkd.formats.readings.table import is_spreadsheet_error
from inkd.formats.text import parse_number, quoted, read_bytes

MEGABYTES = 1
_HEADER = re.compile(r"##\s*QuadToneRIP\s+([A-Za-z0-9,; \t]+)", re.IGNORECASE)
_MARKER = re.compile(r"#\s*([A-Z]{1,3})\s+(?i:curve)")
_OLD_NAMES = {"c": "LC", "m": "LM", "k": "LK"}
_USUAL_ORDER = ("K", "C", "M", "Y", "LC", "LM", "LK", "LLK")
# Spreadsheets quote cells and pad rows.
_PADDING = ' \t",;'


def read_quad(path: Path, notes: list[str] | None = None) -> Quad:
    return parse_quad(as_text(read_bytes(path, MEGABYTES), str(path)), str(path), notes)


def parse_quad(text: str, name: str, notes: list[str] | None = None) -> Quad:
    """What was put right is added to `notes`."""
    header: tuple[str, ...] = ()
    markers: list[tuple[str, int, int]] = []
    counts: list[int] = []
    for number, raw in enumerate(text.split("\n"), start=1):
        line = raw.strip(_PADDING)
        if not line.startswith("#") or is_spreadsheet_error(line):
            if line:
                counts.append(_count(line.partition("#")[0].strip() or line, f"{name}, line {number}"))
        elif (match := _HEADER.fullmatch(line.replace('"', ""))) and not header:
            header = _header_channels(match[1])
        elif (match := _MARKER.fullmatch(line)) and (not header or match[1] in header):
            # A marker with no values under it was only a comment.
            markers = [*(marker for marker in markers if marker[1] < len(counts)), (match[1], len(counts), number)]

    ends = [*(start for _, start, _ in markers), len(counts)][1:]
    blocks = [(channel, start, end, number) for (channel, start, number), end in zip(markers, ends, strict=True)]
    if not markers and len(counts) > ROWS and len(counts) % ROWS == 1:
        blocks = [(header[-1] if header else "at the end", len(counts) - ROWS - 1, len(counts), text.count("\n"))]
    said: list[str] = []
    for channel, start, end, number in reversed(blocks):
        if (end - start) % ROWS:
            own = counts[start:end]
            counts[start:end] = _recounted(own, f"{name}, line {number}: channel {channel}", end == blocks[-1][2])
            how = (
                f"channel {channel} has a zero too many"
                if any(own)
                else f"unused channel {channel} has {len(own)} zeros"
            )
            said.insert(0, f"{name}: the {how}, and is read as {ROWS}" + " values" * any(own))
    if notes is not None:
        notes += said
    channels = _channels(header, tuple(channel for channel, _, _ in markers), len(counts), name)
    return Quad(channels, np.array(counts, dtype=np.int64).reshape(len(channels), ROWS).T)


def _recounted(counts: list[int], place: str, is_last: bool) -> list[int]:
    """A zero too many in the last channel moves no other. If it is in use, that is the one after its last value."""
    if abs(len(counts) - ROWS) == 1 and not any(counts):
        return [0] * ROWS
    if is_last and len(counts) == ROWS + 1 and not counts[-1]:
        return counts[:-1]
    if is_last and len(counts) == ROWS + 1 and not any(counts[:2]):
        return counts[1:]
    raise InputError(f"{place} has {len(counts)} values and needs {ROWS}. Restore the file from its source.")


def _count(word: str, place: str) -> int:
    if re.fullmatch(r"[1-9]\d?[,. '’]\d{3}", word):
        word = re.sub(r"\D", "", word)  # Counts are whole numbers, so this mark groups thousands.
    value = parse_number(word)
    if value is None or "%" in word or not value.is_integer() or not 0 <= value <= FULL:
        raise InputError(
            f"{place}: {quoted(word)} is not a whole number from 0 to {FULL}. "
            "A .quad holds one such number on each line, and comments start with #."
        )
    return int(value)


def _header_channels(listing: str) -> tuple[str, ...]:
    names = re.findall(r"\w+", listing)
    if len(names) == 1 and re.fullmatch(r"KCMY[cmk]*", names[0]):
        names = [_OLD_NAMES.get(letter, letter) for letter in names[0]]
        if names[-2:] == ["LK", "LK"]:
            names[-1] = "LLK"
    return tuple(name.upper() for name in names)


def _channels(header: tuple[str, ...], marked: tuple[str, ...], values: int, name: str) -> tuple[str, ...]:
    blocks, left_over = divmod(values, ROWS)
    if left_over or not blocks or (header and len(header) != blocks):
        needed = f"{len(header)} channels need {len(header) * ROWS}" if header else f"each channel needs {ROWS}"
        raise InputError(f"{name}: has {values} values, but {needed}. Check that it is a whole .quad file.")
    if header and marked != header and sorted(marked) == sorted(header):
        raise InputError(
            f"{name}: the first line orders the channels {','.join(header)}, but the blocks are marked "
            f"{','.join(marked)}. Correct whichever is wrong."
        )
    channels = header or (marked if len(marked) == blocks else ())
    if not channels and blocks not in (4, 6, 7, 8):
        raise InputError(
            f"{name}: nothing says which inks its {blocks} channels are. "
            "Add a first line such as '## QuadToneRIP K,C,M,Y,LC,LM,LK,LLK,V,MK'."
        )
    if len(set(channels)) < len(channels):
        raise InputError(f"{name}: a channel is named twice in {','.join(channels)}. Correct the first line.")
    return channels or _USUAL_ORDER[:blocks]


def format_quad(quad: Quad, comments: Sequence[str] = ()) -> str:
    """ASCII with LF line ends, as QuadToneRIP's own files are."""
    lines = [f"## QuadToneRIP {','.join(quad.channels)}"]
    lines += ["# " + re.sub(r"[^ -~]", "?", comment) for comment in comments]
    for channel, counts in zip(quad.channels, quad.counts.T, strict=True):
        lines += [f"# {channel} curve", *map(str, counts)]
    return "\n".join(lines) + "\n"

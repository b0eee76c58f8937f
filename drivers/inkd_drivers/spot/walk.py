"""Going through a sheet patch by patch. Each value is on disk at once, and a person can go back."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

import numpy as np

from inkd.arrays import FloatArray
from inkd.colour.lab import L_STAR
from inkd.devices import Context, Operator, Readings, ReadRequest, Sheet, follower, misread
from inkd_drivers.stored import Stored

BACK: Literal["back"] = "back"
# Given the request's first words and whether there is a patch to go back to; gives that patch's Lab.
ReadOne = Callable[[str, bool], FloatArray | Literal["back"]]
# In L*: a step this far from where its neighbours put it is asked for once more.
_SUSPECT = 3.0
_MOST_ASKED_AGAIN = 4


@dataclass(frozen=True, eq=False)
class _Progress:
    lab: FloatArray


def walk(context: Context, request: ReadRequest, operator: Operator, read_one: ReadOne, instrument: str) -> Readings:
    sheet, attempt = request.sheet, len(request.refused) + 1
    file = Stored(context.state_dir / "drivers" / "readings" / f"{sheet.id}-{attempt}-values.json", _Progress)
    lab = (file.read() or _Progress(np.full((len(sheet.rows), 3), np.nan))).lab
    asked_again: list[int] = []
    shown = follower(operator)
    shown.show_read(lab, is_news=False)
    while True:
        if not len(unread := np.flatnonzero(np.isnan(lab[:, L_STAR]))):
            odd = _odd_one(sheet, lab[:, L_STAR])
            if odd is None or odd in asked_again or len(asked_again) == _MOST_ASKED_AGAIN:
                return Readings(lab, f"reading {attempt}", instrument=instrument)
            misread(
                operator,
                f"patch {sheet.layout.location(odd)} read L* {lab[odd, L_STAR]:.1f}, unlike the greys next to it",
            )
            asked_again.append(odd)
            unread = np.array([odd])
        patch = int(unread[0])
        words = f"patch {sheet.layout.location(patch)} of sheet {sheet.id} ({patch + 1} of {len(sheet.rows)})"
        shown.show_next([patch])
        found = read_one(words, patch > 0)
        if isinstance(found, str):
            lab[patch - 1] = np.nan
        else:
            lab[patch] = found
        file.write(_Progress(lab))
        shown.show_read(lab, is_news=not isinstance(found, str))


def _odd_one(sheet: Sheet, lightness: FloatArray) -> int | None:
    """On a wedge: the patch that is furthest from what its copies, or the steps on both sides, make of it."""
    if sheet.kind not in ("proof", "check"):
        return None
    off, distances = lightness - sheet.expected[sheet.rows, L_STAR], []
    for patch in range(len(off)):
        rows, others = np.delete(sheet.rows, patch), np.delete(off, patch)
        steps = np.unique(rows)
        likely = np.interp(sheet.rows[patch], steps, [np.median(others[rows == step]) for step in steps])
        distances.append(abs(off[patch] - likely))
    return int(np.argmax(distances)) if max(distances) > _SUSPECT else None

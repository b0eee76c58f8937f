"""Sharing a heading row among the columns, when only spaces divide it and a heading may have several words."""

import re
from collections.abc import Sequence
from itertools import combinations, pairwise
from math import comb

import numpy as np

from inkd.formats.readings.table import field_name
from inkd.formats.readings.typed import values as look
from inkd.formats.readings.typed.headings import channel_of, is_known, is_unit, kind_of

_MOST_WAYS = 1500
_MEASURES = ("L", "a", "b", "density")
_BEGINS = re.compile(r"(?i)lab|cie|measured|light|reflection|visual|photo|matte")
_ENDS = re.compile(r"(?i)values?|level|amount|wert|\d+")
_DENSEST = 6


def share_out(line: str, columns: Sequence[Sequence[str]]) -> list[str]:
    """A heading for each of `columns`, whose cells are given; or none, if it fits them in no way or in several."""
    line, count = line.strip(" \t,;"), len(columns)
    words = re.findall(r'"[^"]*"|\([^)]*\)|\[[^\]]*\]|\S+', line)
    are_fields = all(word != field_name(word) or "_" in word for word in map(str.upper, words))
    if len(words) == count and are_fields and not re.search("[;,|]", line):
        return [word.strip('"') for word in words]
    fitting = [_fitting_kinds(cells) for cells in columns]
    kinds: dict[str, str] = {}

    def merit(headings: list[str]) -> float:
        """How many headings suit their columns. One that cannot be true rules them all out."""
        total = 0.0
        for heading, (likely, possible) in zip(headings, fitting, strict=True):
            kind = kinds.get(heading) or kinds.setdefault(heading, _kind_of_phrase(heading))
            if kind == "mixed" or (kind in (*_MEASURES, "reflectance") and kind not in possible):
                return -np.inf
            total += kind in likely
        return total

    phrases = _phrases(words)
    marked = [re.split(mark, line) for mark in (r"\t+", r"\s{2,}|\t", "[;,|]")]
    for way in marked:
        if len(way) == count > 1 and merit(way) >= 0:
            return [heading.strip(' "') for heading in way]
    for pieces in (phrases, words):
        if len(pieces) < count or comb(len(pieces) - 1, count - 1) > _MOST_WAYS:
            continue
        edges = [(0, *cuts, len(pieces)) for cuts in combinations(range(1, len(pieces)), count - 1)]
        ways = [[" ".join(pieces[start:end]) for start, end in pairwise(each)] for each in edges]
        merits = list(map(merit, ways))
        if (most := max(merits)) >= 0:
            best = [way for way, own in zip(ways, merits, strict=True) if own == most]
            is_plain = len({tuple(map(_meaning, way)) for way in best}) == 1
            are_steps = ["steps" in likely for likely, _ in fitting]
            return list(map(_surely, zip(*best, strict=True), are_steps)) if is_plain else []
    return []


def _surely(headings: Sequence[str], is_of_steps: bool) -> str:
    """Words that may as well be a neighbour's must not say what a reading is."""
    sure = " ".join(word for word in headings[0].split(" ") if all(word in other.split(" ") for other in headings))
    is_enough = sure and not is_of_steps and _meaning(sure) == _meaning(headings[0])
    return (sure if is_enough else headings[0]).strip('"')


def _phrases(words: Sequence[str]) -> list[str]:
    """With units and numbers joined to the word before, and "Lab" or "light" to the word after."""
    phrases: list[str] = []
    for before, word in pairwise(["", *words]):
        if phrases and (is_unit(word) or _ENDS.fullmatch(word) or _BEGINS.fullmatch(before)):
            phrases[-1] += f" {word}"
        else:
            phrases.append(word)
    return phrases


def _kind_of_phrase(heading: str) -> str:
    words = [phrase for phrase in _phrases(heading.split()) if is_known(phrase)]
    measures, inks = [word for word in words if kind_of(word) in _MEASURES], list(filter(channel_of, words))
    if len(measures) > 1 or len(inks) > 1:
        return "mixed"
    return kind_of(heading) or ("channel" if channel_of(heading) else "none")


def _meaning(heading: str) -> tuple[str, str | None]:
    kind = kind_of(heading)
    return "" if kind in ("ink", "steps", "count") else kind, channel_of(heading)


def _fitting_kinds(cells: Sequence[str]) -> tuple[set[str], set[str]]:
    """The kinds of heading that suit these values, and those that they allow."""
    if (values := look.numbers_in(cells)) is None:
        return {"ink", "count"}, set()
    values = values[~np.isnan(values)]
    if look.has_percent_signs(cells) or look.is_scale(values):
        return {"ink", "steps", "channel"}, {"b"} if not look.is_round(values) else set()
    if look.is_count(values):
        return {"count", "steps"}, set()
    possible = {"a", "b", "reflectance", "density" if np.median(values) <= _DENSEST else "L"}
    if look.may_be_lightness(values):
        return {"L", "channel"}, possible | {"L"}
    return {"a", "b", "other"} | ({"density"} if look.may_be_density(values) else set()), possible

"""The manual that comes with inkd, and its entry for each finding."""

import re
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from inkd.shipped import shipped

CONTENTS, TROUBLESHOOTING = "README", "troubleshooting"
# An entry is a paragraph that begins like this: **Short of ink** (`starved`).
ENTRY = re.compile(r"\*\*(?P<title>[^*]+)\*\* \((?P<topics>`\w+`(?:,\s`\w+`)*)\)\.\s(?P<text>.+)", re.DOTALL)


@dataclass(frozen=True)
class Entry:
    """`text` is without its markup."""

    title: str
    text: str


def folder() -> Path:
    return shipped("docs")


def address_of(topic: str) -> str:
    """At the service."""
    return f"/manual/{TROUBLESHOOTING}#{topic}"


def topics_in(entry: re.Match[str]) -> list[str]:
    return re.findall(r"\w+", entry["topics"])


@cache
def entries() -> dict[str, Entry]:
    """By topic, which is a finding's code or a stop's cause."""
    paragraphs = (folder() / f"{TROUBLESHOOTING}.md").read_text(encoding="utf-8").split("\n\n")
    found = filter(None, map(ENTRY.match, paragraphs))
    return {topic: Entry(each["title"], _plain(each["text"])) for each in found for topic in topics_in(each)}


def _plain(markdown: str) -> str:
    return " ".join(re.sub(r"\[([^\]]+)\]\([^)]+\)", r"\1", markdown).replace("**", "").split())


@cache
def vocabulary() -> frozenset[str]:
    pages = (page.read_text(encoding="utf-8").lower() for page in folder().glob("*.md"))
    return frozenset(word for page in pages for word in re.findall(r"[\w-]+", page))

"""The manual as web pages, so that it can be read with no network."""

import re
from functools import cache
from html import escape
from itertools import pairwise
from pathlib import Path

from fastapi import FastAPI, Response
from fastapi.responses import RedirectResponse

from inkd import _manual
from inkd.service.commands import UnknownError

PREFIX = "/manual"
_FRAME = Path(__file__).with_name("page") / "manual" / "frame.html"
_LINK_TO_A_PAGE = re.compile(r'href="([\w-]+)\.md')


def add_manual(app: FastAPI) -> None:
    @app.get(PREFIX, include_in_schema=False)
    def contents() -> Response:
        return RedirectResponse(f".{PREFIX}/{_manual.CONTENTS}")

    @app.get(PREFIX + "/{name}", include_in_schema=False)
    def part(name: str) -> Response:
        files = {path.name.removesuffix(".md"): path for path in _manual.folder().iterdir()}
        if not (path := files.get(name)):
            raise UnknownError("The manual has no such page.")
        if path.suffix == ".png":
            return Response(path.read_bytes(), media_type="image/png")
        return Response(as_html(path), media_type="text/html")


@cache
def as_html(page: Path) -> str:
    from markdown_it import MarkdownIt
    from markdown_it.token import Token

    markdown = MarkdownIt("commonmark", {"html": False}).enable("table")
    tokens = markdown.parse(page.read_text(encoding="utf-8"))
    for opening, inline in pairwise(tokens):
        if opening.type == "heading_open":
            opening.attrSet("id", _anchor(inline.content))
        elif opening.type == "paragraph_open" and (entry := _manual.ENTRY.match(inline.content)):
            anchors = "".join(f'<span id="{topic}"></span>' for topic in _manual.topics_in(entry))
            inline.children = [Token("html_inline", "", 0, content=anchors), *(inline.children or ())]
    body = _LINK_TO_A_PAGE.sub(r'href="\1', markdown.renderer.render(tokens, markdown.options, {}))
    # What scrolls by itself must be within the keyboard's reach.
    body = body.replace("<pre>", '<pre tabindex="0">').replace("<table>", '<table tabindex="0">')
    return _FRAME.read_text(encoding="utf-8").format(title=escape(tokens[1].content), body=body)


def _anchor(heading: str) -> str:
    """As GitHub makes it, so that the manual's own links work in both places."""
    return re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-")

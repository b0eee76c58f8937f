"""The pages and their scripts, served as they are written."""

from functools import cache
from pathlib import Path

from fastapi import FastAPI, Request, Response

from inkd.service.core import Service

_FOLDER = Path(__file__).with_name("page")
_KINDS = {".js": "text/javascript", ".css": "text/css", ".svg": "image/svg+xml"}
# Each page's title, own styles and script.
_PAGES = {
    "/": ("inkd", "", "app.js"),
    "/setup": ("Set-up · inkd", "setup/setup.css", "setup/main.js"),
    "/profile": ("History · inkd", "", "profile/main.js"),
    "/print": ("Print · inkd", "curves/curves.css", "print/main.js"),
    "/curves": ("Curves · inkd", "curves/curves.css", "curves/main.js"),
    "/separate": ("Separate · inkd", "separate/separate.css", "separate/main.js"),
}


@cache
def page_parts() -> dict[str, tuple[bytes, str]]:
    """Content and media type, by URL. None of it says anything of the user's, so it needs no token."""
    files = {f"/{path.relative_to(_FOLDER).as_posix()}": path for path in _FOLDER.rglob("*") if path.suffix in _KINDS}
    files["/separate/gamut.js"] = Path(__file__).parents[2] / "report" / "gamut.js"
    parts = {url: (path.read_bytes(), _KINDS[path.suffix]) for url, path in files.items()}
    frame = (_FOLDER / "frame.html").read_text(encoding="utf-8")
    for url, (title, styles, script) in _PAGES.items():
        link = f'<link rel="stylesheet" href="{styles}">' if styles else ""
        parts[url] = frame.format(title=title, styles=link, script=script).encode(), "text/html"
    return parts


def add_pages(app: FastAPI, service: Service) -> None:
    async def part(request: Request) -> Response:
        url = request.scope["path"]
        content, kind = page_parts()["/setup" if url == "/" and not service.config.profile_names else url]
        return Response(content, media_type=kind)

    for url in page_parts():
        app.add_api_route(url, part, include_in_schema=False)

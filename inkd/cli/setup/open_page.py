import html
import tempfile
import threading
import traceback
import webbrowser
from argparse import Namespace
from contextlib import redirect_stderr, redirect_stdout
from pathlib import Path
from urllib.parse import urlsplit

from inkd.config.loading import _load_or_begin
from inkd.errors import EXPECTED_ERRORS, InputError, explained
from inkd.service._speed import clock_and_speed
from inkd.service.core import Service
from inkd.service.server import serve
from inkd.service.web.client import Client

_FAILURE = (
    '<!doctype html><meta charset="utf-8"><title>inkd</title>'
    '<h1>inkd could not start</h1><p style="white-space: pre-wrap">{}</p>'
)


def run(arguments: Namespace) -> int:
    if not getattr(arguments, "no_terminal", False):
        return _open(arguments)
    path = arguments.config
    try:
        if not path.is_file():
            raise InputError(
                f"{path}: is no longer there. If you have moved that folder, run `inkd launcher` in its new place."
            )
        mode = "a" if Client.find(_load_or_begin(path)) else "w"
        with path.with_name("inkd.log").open(mode, encoding="utf-8") as log, redirect_stdout(log), redirect_stderr(log):
            return _open(arguments)
    except Exception as error:
        _show_failure(str(explained(error)) if isinstance(error, EXPECTED_ERRORS) else traceback.format_exc())
        raise


def _show_failure(words: str) -> None:
    with tempfile.NamedTemporaryFile("w", encoding="utf-8", prefix="inkd-", suffix=".html", delete=False) as page:
        page.write(_FAILURE.format(html.escape(words)))
    webbrowser.open(Path(page.name).as_uri())


def _open(arguments: Namespace) -> int:
    config = _load_or_begin(arguments.config)
    if client := Client.find(config):
        is_elsewhere = arguments.port not in (None, urlsplit(client.url).port)
        print(f"inkd is running already, at {client.url}" + ", so --port has no effect" * is_elsewhere, flush=True)
        print("`inkd stop` stops it, and so does the button at the foot of its page.", flush=True)
        if not arguments.no_browser:
            _browse(client.url)
        return 0

    def ready(_: Service, url: str) -> None:
        print(f"inkd is at {url}\nIt keeps its files in {config.path.absolute().parent}.")
        print("It runs until you press Ctrl-C, close this window, or press Stop inkd on the page.", flush=True)
        if not arguments.no_browser:
            # Some browsers return only when they are closed.
            threading.Thread(target=_browse, args=(url,), daemon=True).start()

    try:
        serve(config, *clock_and_speed(config), on_ready=ready, port=arguments.port)
    except InputError as error:
        raise InputError(str(error).replace("Choose another.", "Choose another with --port.")) from None
    return 0


def _browse(url: str) -> None:
    if not webbrowser.open(url):
        print("No browser was found. Type that address into one.", flush=True)

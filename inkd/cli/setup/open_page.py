import threading
import webbrowser
from argparse import Namespace
from urllib.parse import urlsplit

from inkd.clock import SystemClock
from inkd.config import load_config
from inkd.config.loading import parse_config
from inkd.errors import InputError
from inkd.service.core import Service
from inkd.service.server import serve
from inkd.service.web.client import Client


def run(arguments: Namespace) -> int:
    path = arguments.config
    config = load_config(path) if path.exists() else parse_config("", path)
    if client := Client.find(config):
        is_elsewhere = arguments.port not in (None, urlsplit(client.url).port)
        print(f"inkd is running already, at {client.url}" + ", so --port has no effect" * is_elsewhere, flush=True)
        if not arguments.no_browser:
            _browse(client.url)
        return 0

    def ready(_: Service, url: str) -> None:
        print(f"inkd is at {url}\nIt keeps its files in {path.absolute().parent}, and runs until Ctrl-C.", flush=True)
        if not arguments.no_browser:
            # Some browsers return only when they are closed.
            threading.Thread(target=_browse, args=(url,), daemon=True).start()

    try:
        serve(config, SystemClock(), on_ready=ready, port=arguments.port)
    except InputError as error:
        raise InputError(str(error).replace("Choose another.", "Choose another with --port.")) from None
    return 0


def _browse(url: str) -> None:
    if not webbrowser.open(url):
        print("No browser was found. Type that address into one.", flush=True)

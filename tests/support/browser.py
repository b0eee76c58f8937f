"""The machine's own Chromium, headless and kept off the network."""

import os
import shutil
from contextlib import contextmanager

from playwright.sync_api import sync_playwright

CHROMIUM = os.environ.get("INKD_CHROMIUM") or shutil.which("chromium") or shutil.which("google-chrome")
_OFFLINE = ["--disable-background-networking", "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"]


@contextmanager
def open_page(**settings):
    with (
        sync_playwright() as playwright,
        playwright.chromium.launch(executable_path=CHROMIUM, args=_OFFLINE) as browser,
    ):
        page = browser.new_page(**settings)
        page.set_default_timeout(90_000)
        yield page

"""The status page in Chromium, through a whole run."""

import os
from unittest import mock

import pytest

from inkd.files import write_atomically
from inkd.formats.curves.quad import read_quad
from rig import usb_instrument
from support.browser import CHROMIUM, open_page
from support.printers.darkroom import Darkroom, ti3, wait_for
from support.served import Served
from support.trials import write_config, write_tables

pytestmark = [pytest.mark.integration, pytest.mark.skipif(not CHROMIUM, reason="Chromium is not installed")]

TOKEN = "correct-horse-battery-staple"
NAME = "<img src=x onerror=alert(1)> & rag"


def test_a_run_by_keyboard_and_a_sheet_by_upload(tmp_path):
    tables = {
        "service": {"listen": "127.0.0.1:0", "token": TOKEN},
        "printers.p": {"driver": "virtual", "model": "R2880"},
        "printers.rip": {"driver": "folder", "model": "R2880"},
        "instruments.munki": {"driver": "virtual", "hands": True},
        "instruments.files": {"driver": "folder"},
        f'profiles."{NAME}"': {"printer": "p", "instrument": "munki", "inks": "oem-three-grey"},
        "profiles.filed": {"printer": "rip", "instrument": "files", "drying": "4s"},
    }
    with Served(write_tables(tmp_path, tables)) as served, open_page(color_scheme="light") as page:
        requests, errors = [], []
        page.on("request", lambda request: requests.append(request.url))
        page.on("pageerror", lambda error: errors.append(error))
        page.goto(served.client.url)
        page.get_by_label("token").fill(TOKEN)
        page.keyboard.press("Enter")
        page.get_by_text("Nothing needs you").wait_for()

        def press(name):
            for _ in range(30):
                if (
                    page.evaluate("document.activeElement.matches('button') && document.activeElement.innerText")
                    == name
                ):
                    return page.keyboard.press("Enter")
                page.keyboard.press("Tab")
            raise AssertionError(f"Tab does not reach {name}")

        card, other = page.locator("article").all()
        assert card.locator("h3").inner_text() == NAME and not card.locator("img").count()
        press("Calibrate")
        download, request = card.get_by_text("Download curve v1"), page.locator(".need .headline")
        answered = []
        while download.or_(request).first.wait_for() or not download.count():
            answered.append(request.inner_text())
            press("Done, go on")
            request.get_by_text(answered[-1]).wait_for(state="detached")
        assert len(answered) >= 2 and all(text.startswith("Lay sheet") for text in answered)
        with page.expect_download() as saved:
            download.click()
        assert read_quad(saved.value.path()).counts.any()
        card.get_by_role("button", name="Check now").click()
        page.locator("button.big").click()
        card.locator(".chart svg").wait_for()
        assert page.locator(".inks li").count() == 8

        file = tmp_path / "<b>readings.ti3"
        with Darkroom(tmp_path, lambda room, sheet, spectra: file.write_text(ti3(spectra))):
            other.get_by_role("button", name="Calibrate").click()
            assert other.get_by_role("timer").inner_text().startswith("0:00:0")
            wait_for(file.exists)
        for upload, outcome in (
            ({"name": "<i>x.txt", "mimeType": "text/plain", "buffer": b"hello"}, page.get_by_text("<i>x.txt")),
            (file, page.get_by_text("uploaded as <b>readings.ti3")),
        ):
            with page.expect_file_chooser() as chooser:
                page.get_by_role("button", name="Upload readings").first.click()
            chooser.value.set_files(upload)
            outcome.wait_for()
        other.get_by_role("button", name="Pause").click()
        other.get_by_role("button", name="Resume").wait_for()
        page.once("dialog", lambda dialog: dialog.accept())
        other.get_by_role("button", name="Cancel").click()
        other.get_by_role("button", name="Calibrate").wait_for()

        light = page.evaluate("getComputedStyle(document.body).color")
        press("Dark")
        assert page.evaluate("getComputedStyle(document.body).color") != light
        page.set_viewport_size({"width": 360, "height": 700})
        assert page.evaluate("document.documentElement.scrollWidth") <= 360
        served.process.terminate()
        page.get_by_text("The service is not answering").wait_for()
    assert not errors and all(url.startswith(served.client.url) for url in requests)


def test_a_strip_that_starts_only_at_the_instruments_button(tmp_path):
    usb_instrument.install(tmp_path, ["usb1: (X-Rite ColorMunki)"])
    # The stand-in needs no USB, and the worker is another process than this.
    (tmp_path / "sitecustomize.py").write_text("import inkd_drivers.argyll.session as s; s.require_usb_bus = lambda: 0")
    instrument = {"driver": "chartread", "argyll_dir": str(tmp_path)}
    config = write_config(tmp_path, instrument=instrument, service={"listen": "127.0.0.1:0"})
    with mock.patch.dict(os.environ, PYTHONPATH=str(tmp_path)), Served(config) as served, open_page() as page:
        page.set_viewport_size({"width": 390, "height": 800})
        page.goto(served.client.url)
        page.get_by_role("button", name="Calibrate").click()
        request = page.locator(".need .headline")
        request.get_by_text("Read strip A").wait_for()
        assert page.locator(".need button").all_inner_texts() == ["Upload readings"]
        for _ in range(3):
            write_atomically(tmp_path / "button", "few")
            wait_for(lambda: not (tmp_path / "button").exists())
        page.get_by_role("button", name="It is clogged").wait_for()
        page.get_by_role("button", name="It is clogged").click()
        request.get_by_text("nozzle check, and clean").wait_for()

"""The printer's card, another look on a paper, and a correction without a print, in Chromium."""

import tomllib

import pytest

from support.browser import CHROMIUM, open_page
from support.pages.visitor import DESKTOP, Visitor
from support.printers.true_room import SMALL_INKS
from support.served import Served
from support.trials import run_virtual, write_config

pytestmark = [pytest.mark.integration, pytest.mark.skipif(not CHROMIUM, reason="Chromium is not installed")]

KEYS = {"inks": SMALL_INKS, "printer": {"model": "860", "drift_check": "7d", "noise": 0.3}}


def test_a_look_a_correction_an_old_report_and_going_away(tmp_path):
    run_virtual(tmp_path, **KEYS)
    config = write_config(tmp_path, **KEYS, service={"listen": "127.0.0.1:0"})
    with Served(config) as served, open_page(viewport=DESKTOP) as page:
        visitor = Visitor(page, served.client.url)
        page.goto(visitor.url)
        visitor.see("Next check")
        visitor.press("Add a look")
        page.get_by_label("A name for this look").fill("Rag, warm")
        visitor.look("look")
        visitor.press("Add it, and print its proof")
        rag, warm = page.locator("article").nth(0), page.locator("article").nth(1)
        warm.get_by_text("Download curve v1").wait_for()
        keys = tomllib.loads(config.read_text())["profiles"]["Rag, warm"]
        assert (keys["paper_name"], keys["tone"], keys["inks"]) == ("rag", "warm", SMALL_INKS)
        assert served.log.count("is the proof") == 1 and "is the probe" not in served.log
        assert page.locator(".flows li").count() == 3

        rag.get_by_text("More to do").click()
        rag.get_by_role("button", name="Correct it without a print").click()
        visitor.see("Curve v2 is carried over, not proved")
        visitor.press("I am going away")
        visitor.see("You are away")
        visitor.press("Keep the head wet")
        visitor.see("Next keep-alive print")
        visitor.look("printer")
        visitor.press("I am back")
        visitor.see("Next check")

        oldest = served.status()["profiles"][0]["runs"][-1]
        assert not list(tmp_path.rglob(f"{oldest['id']}.html"))
        status, _, text = served.request("GET", oldest["report"])
        assert status == 200 and "Your curve is ready" in text
        assert served.request("GET", oldest["report"][:-4] + "2222")[0] == 404
    assert not visitor.complaints

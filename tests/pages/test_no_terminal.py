"""The rarer jobs, and whatever a finding advises, can be done on the page."""

import pytest

from support.browser import CHROMIUM, open_page
from support.pages.visitor import DESKTOP, Visitor
from support.printers.true_room import SMALL_INKS
from support.served import Served
from support.trials import run_virtual, write_config

pytestmark = [pytest.mark.integration, pytest.mark.skipif(not CHROMIUM, reason="Chromium is not installed")]

KEYS = {"inks": SMALL_INKS, "printer": {"model": "860"}, "second": {"driver": "virtual", "layout": "i1"}}


def test_the_rarer_jobs_have_buttons(tmp_path):
    run_virtual(tmp_path, **KEYS)
    config = write_config(tmp_path, **KEYS, service={"listen": "127.0.0.1:0"})
    with Served(config) as served, open_page(viewport=DESKTOP) as page:
        visitor = Visitor(page, served.client.url)
        page.goto(visitor.url)

        def start(job):
            visitor.use(page.locator("details:not([open])").get_by_text("More to do"))
            visitor.press(job)

        start("Read the kept proof again")
        assert "second has not changed" in visitor.see("Reading of the kept proof, ")
        start("Test the drying time")
        assert "of change is still to come" in visitor.see("Drying test, ")
        start("Start from nothing")
        visitor.see("Download curve v2")
        assert sum("starts from nothing" in event["text"] for event in served.client.get("/api/events")) == 1
        visitor.use(page.get_by_text("More to do"))
        visitor.look("more")
    assert not visitor.complaints

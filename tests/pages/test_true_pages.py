"""In Chromium: what is typed is not lost, and what is shown is so. No set-up page is opened, so no device is sought."""

import json
import re
import signal
from contextlib import contextmanager

import numpy as np
import pytest
from playwright.sync_api import expect

from inkd.cli import main
from inkd.colour.difference import density_of
from support.browser import CHROMIUM, open_page
from support.files.examples import write_curves
from support.files.pictures import portrait
from support.pages.visitor import DESKTOP, PHONE, Visitor
from support.printers.darkroom import wait_for
from support.printers.true_room import SMALL_INKS
from support.served import Served
from support.trials import run_virtual, write_config, write_tables

pytestmark = [pytest.mark.integration, pytest.mark.skipif(not CHROMIUM, reason="Chromium is not installed")]
expect.set_options(timeout=90_000)

ANY_PORT = {"listen": "127.0.0.1:0"}
LOWEST_BUTTON = """() => Math.min(...[...document.querySelectorAll("button, nav a, summary")]
  .map((node) => node.getBoundingClientRect().height).filter(Boolean))"""
OVERLAPPING_NAMES = """() => {
  const boxes = [...document.querySelectorAll(".plot .name")].map((node) => node.getBoundingClientRect());
  const overlap = (a, b) => a.left < b.right && b.left < a.right && a.top + 2 < b.bottom && b.top + 2 < a.bottom;
  return [boxes.length, boxes.some((one, place) => boxes.slice(0, place).some((other) => overlap(one, other)))];
}"""


@contextmanager
def visiting(config, address="", viewport=DESKTOP):
    with Served(config) as served, open_page(viewport=viewport) as page:
        visitor = Visitor(page, served.client.url)
        page.goto(visitor.url + address)
        yield visitor, page, served
    assert all("Failed to load resource" in each for each in visitor.complaints), visitor.complaints


def test_typing_on_a_phone_beside_another_paper(tmp_path):
    keys = {"printer": "rip", "drying": "0s", "inks": SMALL_INKS}
    tables = {
        "service": ANY_PORT,
        "printers.rip": {"driver": "folder", "model": "860"},
        "instruments.nix": {"driver": "typed"},
        "instruments.files": {"driver": "folder"},
        "profiles.filed": keys | {"instrument": "files"},
        "profiles.typed": keys | {"instrument": "nix"},
    }

    def taken():
        (file,) = tmp_path.glob("state/drivers/readings/*values.json")
        return [row for row in json.loads(file.read_text())["record"]["lab"] if row[0] is not None]

    with visiting(write_tables(tmp_path, tables), viewport=PHONE) as (visitor, page, served):
        served.client.post("/api/profiles/typed/jobs", kind="calibrate")
        expect(field := page.locator(".need input")).to_be_focused()
        page.keyboard.type("20.3 0.")
        served.client.post("/api/profiles/filed/jobs", kind="calibrate")
        visitor.see("filed needs you")
        page.keyboard.type("4 1.2\n21.3 0.5 1.3\n22.3 0.6 1.4\n23")
        visitor.see("Next: patch A4")
        assert taken() == [[20.3, 0.4, 1.2], [21.3, 0.5, 1.3], [22.3, 0.6, 1.4]]
        page.reload()
        expect(field).to_have_value("23")
        expect(field).to_be_focused()

        # The first line is refused, so the second would go to the wrong patch.
        served.process.send_signal(signal.SIGSTOP)
        page.keyboard.type(" x\n25.3 0 0\n")
        served.process.send_signal(signal.SIGCONT)
        visitor.see("type them again: 25.3 0 0")
        assert len(taken()) == 3
        visitor.press("Back one patch")
        visitor.see("Next: patch A3")
        expect(field).to_be_focused()

        assert page.evaluate(LOWEST_BUTTON) >= 44
        card, drawn = (page.locator(name).bounding_box() for name in (".sheet", ".sheet svg"))
        assert drawn["width"] > 0.8 * card["width"]
        served.client.post("/api/profiles/typed/pause")
        visitor.see("is paused, and this paper has no curve yet")
        page.mouse.wheel(0, 5000)
        served.process.terminate()
        expect(page.get_by_text("The service is not answering")).to_be_in_viewport()


def test_a_double_click_hand_edits_and_a_release_behind_an_open_page(tmp_path):
    run_virtual(tmp_path)
    config = write_config(tmp_path, service=ANY_PORT, tone="cool")
    with visiting(config) as (visitor, page, served):
        sound = config.read_text()
        config.write_text(sound + "nonsense\n")
        visitor.see("cannot be used, so the old one stays in force")
        config.write_text(sound.replace('tone = "cool"', 'tone = "cool"\npaper_name = "Photo Rag"'))
        visitor.see("Photo Rag · read by")
        assert not page.get_by_text("cannot be used").count()

        other = page.context.browser.new_page(viewport=PHONE)
        other.goto(f"{visitor.url}/curves?profile=rag")
        (point := other.get_by_role("slider", name="Lightness at blackness 50")).press("PageUp")
        dragged = point.get_attribute("aria-valuenow")
        other.get_by_text("v1 stays in force").wait_for()
        count, do_overlap = other.evaluate(OVERLAPPING_NAMES)
        assert count >= 6 and not do_overlap and other.evaluate(LOWEST_BUTTON) >= 44

        page.locator(".need").get_by_role("button", name="Recalibrate").dblclick(delay=60)
        visitor.see("Download curve v2")
        assert not page.locator("#toast").count() and served.log.count("calibrate asked for") == 1
        other.get_by_text("v2 stays in force").wait_for()
        other.locator("[data-state=exact]").wait_for()
        assert point.get_attribute("aria-valuenow") == dragged

        for address in ("curves", "print"):
            page.goto(f"{visitor.url}/{address}?profile=nobody")
            visitor.see("There is no paper “nobody”")


def test_what_is_said_of_one_file_and_of_one_search_holds_for_no_other(tmp_path):
    write_curves(tmp_path)
    curve = (tmp_path / "old.quad").rename(tmp_path / "Hahnemühle.quad")
    assert main(["wedge", "-o", str(tmp_path / "own.tif")]) == 0
    heading, *rows = (tmp_path / "own.csv").read_text().splitlines()
    densities = density_of(np.linspace(95, 20, len(rows)))
    filled = (f"{row.rstrip(',')},{density:.2f},," for row, density in zip(rows, densities, strict=True))
    (tmp_path / "own.csv").write_text("\n".join([heading, *filled]))
    portrait(60).save(tmp_path / "photo.jpg")
    with visiting(write_tables(tmp_path, {"service": ANY_PORT}), "/curves") as (visitor, page, _):
        visitor.see("Drop both files")
        visitor.drop(curve, tmp_path / "own.csv")
        visitor.see("which no print's L* does")
        visitor.look("which")
        page.get_by_text("If the wedge is misunderstood").click()
        visitor.choose("Bare numbers are", "Density")
        assert "paper at L* 94.8" in visitor.see("21 steps")
        visitor.choose("Bare numbers are", "As they seem")
        visitor.press("Densities")
        visitor.see("1 setting in use")
        # Two files of one kind are needed at once.
        visitor.drop(tmp_path / "own.ti2")
        visitor.see("2 settings in use")
        assert visitor.download(re.compile("^Download Hahn")).suggested_filename == "Hahnemuhle-lin.quad"
        visitor.drop(tmp_path / "wedge.txt")
        visitor.see("wedge.txt: steps from")
        assert not page.get_by_text("in use").count() and not page.get_by_label("Columns").input_value()

        visitor.follow("Separate")
        visitor.upload("Choose a picture", tmp_path / "photo.jpg")
        visitor.choose("Number of inks", "2")
        visitor.press("Keep on the left")
        visitor.choose("Colours are squeezed in", "Keeping hue, evenly")
        visitor.press("Keep on the left")
        names = page.get_by_role("combobox", name="Left").locator("option").all_inner_texts()
        assert [name.rpartition(", ")[2] for name in names[1:]] == ["to the nearest", "evenly"]
        visitor.tick("Lock paper")
        visitor.press("Search for the rest")
        visitor.see("The best first")
        visitor.press("Green")
        assert not page.get_by_text("The best first").count()
        visitor.press("Search for the rest")
        visitor.press("Stop")
        assert all("Green" in words for words in page.locator("#candidates button").all_inner_texts())

        visitor.choose("Right", "Proof")
        visitor.press("Stop")
        visitor.press("Try again")
        visitor.see("on to the proof")
        wait_for(lambda: page.locator("#right img").is_visible())

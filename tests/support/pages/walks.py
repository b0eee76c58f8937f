"""From an empty folder through every page, with no terminal after `inkd open`: python -m support.pages.walks.

The set-up page looks for devices, so this runs only inside rig.isolation, browser and all.
"""

import fcntl
import json
import re
import socket
import struct
import subprocess
import sys
import tarfile
import tomllib
import zipfile
from contextlib import contextmanager
from pathlib import Path

import numpy as np

from inkd.cli import main
from inkd.config import load_config
from inkd.formats.curves.quad import read_quad
from support.browser import open_page
from support.files.examples import write_curves
from support.files.pictures import portrait
from support.pages.bench import uploads_in
from support.pages.driven_page import open_driven_page
from support.pages.visitor import DESKTOP, PHONE, Visitor
from support.pages.webdriver import BROWSERS
from support.printers import darkrooms
from support.printers.darkroom import wait_for
from support.trials import run_foreign, run_virtual

_SIOCSIFFLAGS, _UP_AND_LOOPBACK = 0x8914, 0x9
_ISOLATED_DEV = {"null", "zero", "urandom", "pts", "ptmx", "bus"}
_PIXEL = "(x) => [...document.querySelector('canvas').getContext('2d').getImageData(x, 5, 1, 1).data]"
_OVERHEAR = """window.heard = [];
const start = OscillatorNode.prototype.start;
OscillatorNode.prototype.start = function (when) { heard.push(this.type); start.call(this, when); };"""

# So that the page does not hear of an edit in time.
_FREEZE_THE_STATUS = """async () => {
  const [real, status] = [fetch, await (await fetch("./api/status")).text()];
  window.fetch = async (url, how) => (url.endsWith("/api/status") ? new Response(status) : real(url, how));
}"""


@contextmanager
def opened(folder, how):
    """`how` is "mouse" or "keyboard" for Chromium, or the name of another browser."""
    browser = open_driven_page(how, folder, DESKTOP) if how in BROWSERS else open_page(viewport=DESKTOP)
    (room := folder / "room").mkdir()
    command = [sys.executable, "-m", "inkd", "open", "--no-browser", "--port", "0"]
    with subprocess.Popen(command, cwd=room, stdout=subprocess.PIPE, text=True) as service:
        try:
            with browser as page:
                page.set_default_timeout(180_000)
                visitor = Visitor(page, service.stdout.readline().split()[-1], how == "keyboard")
                page.goto(visitor.url)
                try:
                    yield visitor, room
                except BaseException:
                    print(page.locator("body").inner_text(), *visitor.complaints, sep="\n")
                    raise
                assert not visitor.complaints, "\n".join(visitor.complaints)
        finally:
            service.terminate()
    assert not (room / "state/uploads").exists()


def calibrate_in_the_virtual_room(visitor, room):
    visitor.see("Welcome to inkd")
    visitor.look("welcome")
    visitor.press("Try the virtual room")
    visitor.see("No problem was found")
    visitor.look("findings")
    visitor.press("Calibrate")
    visitor.see("Next: strip")
    visitor.page.locator(".sheet rect.read").first.wait_for()
    visitor.look("reading")
    assert read_quad(visitor.download("Download curve v1", "link").path()).counts.any()


def prove_a_tone(visitor, room, files):
    page = visitor.page
    visitor.follow("Shape the curve")
    visitor.see("Predicted to be in tolerance")
    red, _, blue, _ = page.evaluate(_PIXEL, 550)
    for place in (35, 55):
        visitor.move(page.get_by_role("slider", name=f"Tone at blackness {place}"), up=8)
    visitor.move(page.get_by_role("slider", name="Lightness at blackness 50"), up=3)
    visitor.move(page.get_by_role("slider", name="Where C begins"), right=2)
    page.locator("[data-state=exact]").wait_for()
    warm_red, _, warm_blue, _ = page.evaluate(_PIXEL, 550)
    assert warm_red - warm_blue > red - blue + 2 and warm_red > red
    visitor.upload("Use my photograph", files / "photo.jpg")
    page.locator(f"canvas[width='{portrait(240).width}']").wait_for()
    visitor.look("shape")
    visitor.pick("Uncertainty")
    visitor.see("Unmarked below")
    visitor.press("Prove")
    visitor.see("Download curve v2")
    page.get_by_role("button", name="Recalibrate").wait_for()  # The job has ended, and allows a rollback.
    keys = tomllib.loads((room / "inkd.toml").read_text())["profiles"]["virtual-room"]
    assert dict(map(tuple, keys["tone"]))[55] > keys["tone"][0][1] + 1.5
    assert "table" in keys["target"] and list(keys["curve"]["handovers"]) == ["C"]
    assert json.loads(next(room.glob("state/**/*v2.json")).read_text())["goals"]["tone"]["points"]


def compare_and_roll_back(visitor):
    visitor.follow("Proof and history")
    visitor.see("Proof: sheet")
    visitor.choose("Show", "v1")
    visitor.see("It was made for other aims")
    visitor.choose("Compare with", "v2")
    assert float(re.search(r"([\d.]+) b\*", visitor.see("v1 differs from v2"))[1]) > 1.5
    visitor.look("profile")
    visitor.press("Put v1 in force")
    visitor.see("v1 put in force")
    visitor.press("Take the aims of v1 back")
    visitor.page.get_by_role("button", name="Take the aims").wait_for(state="detached")


def print_and_print_again(visitor, room, files):
    visitor.follow("Print")
    visitor.see("Nothing has been printed")
    visitor.upload("Choose a picture", files / "photo.jpg")
    visitor.see(" ppi")
    before = visitor.page.evaluate(_PIXEL, 5)
    visitor.choose("Tones", "As on the screen")
    visitor.see("taken for sRGB")
    assert visitor.page.evaluate(_PIXEL, 5) != before
    visitor.press("Print")
    visitor.press("Print like this again")
    visitor.see("Like the print of photo.jpg")
    visitor.see(" ppi")
    visitor.look("print")
    assert ",photo.jpg," in visitor.download("Export as CSV").path().read_text()
    wait_for(lambda: list(room.glob("state/virtual-prints/*.png")))


def note_a_refill(visitor):
    visitor.follow(re.compile("^Printer room"))
    visitor.press("Check now")
    visitor.see("Checked on sheet")
    visitor.press("Note a change")
    visitor.press("Keep this note")
    visitor.see("Say which channels were refilled")
    visitor.tick(re.compile("^LC$"))
    visitor.type("Lot number, if any", "<b>2231")
    visitor.look("note")
    visitor.press("Keep this note")
    visitor.see("no sheet has shown LC since the refill")
    assert visitor.page.locator("article .chart title").text_content() == "Refill of LC, lot <b>2231"
    visitor.look("noted")


def linearize(visitor, files):
    visitor.follow("Curves")
    visitor.see("Drop both files")
    if visitor.by_keyboard:
        visitor.upload("Choose a .quad", files / "old.quad")
        visitor.see("No ink has a cliff")
        visitor.upload("Choose readings or a scan", files / "wedge.txt")
    else:
        visitor.drop(files / "wedge.txt", files / "old.quad")
    visitor.see("as measured")
    assert "21 steps" in visitor.see("not turned round")
    visitor.look("correct")
    assert (
        main(["linearize", *(str(files / name) for name in ("old.quad", "wedge.txt")), "-o", str(files / "a.quad")])
        == 0
    )
    assert visitor.download("Download old-lin.quad").path().read_text() == (files / "a.quad").read_text()


def separate(visitor, files):
    page, left = visitor.page, visitor.page.locator("#left")
    visitor.follow("Separate")
    visitor.upload("Choose a picture", files / "photo.jpg")
    visitor.see("from picture to preview")
    assert all(f"Process {ink}" in page.locator("#slots").inner_text() for ink in ("Black", "Cyan", "Magenta"))
    visitor.choose("Number of inks", "2")
    visitor.press("Black")
    visitor.tick("Lock paper")
    visitor.press(re.compile("^Ink 2"))
    visitor.press("Pick from the picture")
    visitor.use(left)
    page.get_by_role("checkbox", name="Lock ink 2", checked=True).wait_for()
    visitor.tick("Lock ink 2")
    visitor.press("Search for the rest")
    visitor.see("The best first")
    assert all(re.search(r"\bBlack\b", words) for words in page.locator("#candidates button").all_inner_texts())
    visitor.press("Keep on the left")
    visitor.press(re.compile(r"^2\. ΔE"))
    visitor.choose("Right", "Proof")
    visitor.see("on to the proof")
    visitor.press("Zoom in")
    before = left.locator("img").get_attribute("style")
    visitor.move(left, right=3)
    assert before != left.locator("img").get_attribute("style") == page.locator("#right img").get_attribute("style")
    gamut = page.locator("#gamut")
    before = gamut.evaluate("node => node.toDataURL()")
    visitor.move(gamut, right=4)
    assert gamut.evaluate("node => node.toDataURL()") != before
    visitor.look("separate")
    with zipfile.ZipFile(visitor.download("Download the plates").path()) as archive:
        assert "1-black.tif" in archive.namelist() and sum(name.endswith(".tif") for name in archive.namelist()) == 2
    visitor.follow("Set-up")


def whole_product(visitor, room, files):
    calibrate_in_the_virtual_room(visitor, room)
    prove_a_tone(visitor, room, files)
    compare_and_roll_back(visitor)
    print_and_print_again(visitor, room, files)
    note_a_refill(visitor)
    linearize(visitor, files)
    separate(visitor, files)
    wait_for(lambda: not uploads_in(room / "state"))
    with tarfile.open(visitor.download("Download a backup").path()) as archive:
        assert "state/journal.sqlite" in archive.getnames()


def set_up_a_printer(visitor, files):
    visitor.press("Set up my printer")
    visitor.choose("Epson model", "R2880")
    visitor.look("printer")
    visitor.press("Next")
    visitor.pick("whose values I type")
    visitor.press("Next")
    visitor.pick("Other inks")
    visitor.choose("LK", "Photo black")
    visitor.look("inks")
    visitor.pick("I have a curve")
    visitor.press("Next")
    visitor.type("A name for this paper", '<b>Rag</b> "308"')
    visitor.use(visitor.page.get_by_text("More", exact=True))
    visitor.look("paper")
    visitor.press("Next")
    visitor.press("Next")
    visitor.see("but there is none")
    visitor.press("Back")
    visitor.upload("Choose a .quad", files / "old.quad")
    visitor.see("What should become of it?")
    visitor.press("Next")
    visitor.see("It goes into")
    visitor.look("review")
    visitor.press("Save")
    visitor.see('<b>Rag</b> "308" is ready')


def change_it_beside_an_editor(visitor, config):
    visitor.press("All papers")
    visitor.see("Add a paper")
    visitor.look("papers")
    visitor.press(re.compile("^Change"))
    visitor.choose("Check for drift", "Every week")
    visitor.press("6 Save")
    visitor.see("needs no new calibration")
    visitor.page.evaluate(_FREEZE_THE_STATUS)
    config.write_text(by_hand := config.read_text().replace('drying = "1h"', '# Mine.\ndrying = "0s"'))
    visitor.press("Save")
    visitor.see("has been changed since this page read it")
    assert config.read_text() == by_hand
    visitor.page.reload()
    visitor.see("needs no new calibration")
    visitor.press("Save")
    visitor.see("is ready")
    assert config.read_text().replace('drift_check = "7d"\n', "") == by_hand
    assert [printer["drift_check"] for printer in tomllib.loads(config.read_text())["printers"].values()] == ["7d"]


def mend_a_finding_by_hand(visitor, config):
    sound = config.read_text()
    config.write_text(sound.replace('"outbox"', '"inkd.toml/outbox"'))
    visitor.press("Check again")
    assert str(config) in visitor.see("Any key that a fix names")
    config.write_text(sound)
    visitor.press("Check again")
    visitor.see("is ready")


def read_by_ear(visitor):
    page = visitor.page
    page.add_init_script(_OVERHEAR)
    page.set_viewport_size(PHONE)
    visitor.press("Calibrate")
    visitor.see("Next: patch A1")
    visitor.type("type its", "52 0 1")
    # A browser's sound starts at the first key, and may take seconds to.
    visitor.see("Mute")
    page.keyboard.type("\n")
    visitor.see("Next: patch A2")
    assert page.locator(".sheet rect.read").get_attribute("fill") == "#7d7c7a"
    assert (field := page.locator(".need input[aria-label*=A2]")).evaluate("node => node === document.activeElement")
    assert field.bounding_box()["width"] > PHONE["width"] / 2
    page.keyboard.type("grey\n")
    visitor.see("Those are not the values")
    visitor.look("typing")
    heard = [wave for wave in page.evaluate("heard") if wave != "triangle"]
    assert heard == ["sine", "sine", "sawtooth", "sawtooth"], heard


def own_printer(visitor, room, files):
    set_up_a_printer(visitor, files)
    change_it_beside_an_editor(visitor, room / "inkd.toml")
    assert np.array_equal(read_quad(next(room.glob("curves/*"))).counts, read_quad(files / "old.quad").counts)
    mend_a_finding_by_hand(visitor, room / "inkd.toml")
    read_by_ear(visitor)


def moving_house(visitor, room, files):
    run_virtual(files)
    assert main(["backup", str(files / "all.tar.gz"), "--config", str(files / "inkd.toml")]) == 0
    visitor.upload("Restore a backup", files / "all.tar.gz")
    visitor.see("The backup is restored")
    visitor.follow(re.compile("^Printer room"))
    visitor.follow("Proof and history")
    assert visitor.download("RGB ICC profile", "link").path().read_bytes()[16:20] == b"RGB "
    visitor.press("Calibrate like v1")
    visitor.see("It prints like v1 of rag")


def negatives(visitor, room, files):
    keys = {"negative": True, "paper": "glossy", "inks": "ultrachrome", "darkroom": "6 min, <b>Platine</b>"}
    run_foreign(files, darkrooms.room("cyanotype", 1, uneven=0.08), **keys)
    assert main(["backup", str(files / "all.tar.gz"), "--config", str(files / "inkd.toml")]) == 0
    visitor.upload("Restore a backup", files / "all.tar.gz")
    visitor.see("The backup is restored")
    visitor.follow(re.compile("^Printer room"))
    visitor.see("Download curve v1")
    assert "readonly" not in visitor.page.locator("body").inner_text()
    visitor.look("negative-room")
    visitor.follow("Shape the curve")
    visitor.page.locator("[data-state=exact]").wait_for()
    red, _, blue, _ = visitor.page.evaluate(_PIXEL, 550)
    visitor.move(visitor.page.get_by_role("slider", name="Lightness at blackness 50"), up=4)
    visitor.page.locator("[data-state=exact]").wait_for()
    assert blue > red + 30 and visitor.page.evaluate(_PIXEL, 550)[0] > red
    visitor.look("negative-shape")

    visitor.follow("Curves")
    visitor.use(visitor.page.get_by_text("Find the exposure, or a blocking colour"))
    with zipfile.ZipFile(visitor.download("Download an exposure strip").path()) as archive:
        assert "Stop at 24:00" in archive.read("strip.txt").decode()
    with zipfile.ZipFile(visitor.download("Download the colour chart").path()) as archive:
        archive.extract("colours.csv", files)
    darkrooms.fill_in(files / "colours.csv", darkrooms.YELLOW_BLOCKS)
    visitor.upload("Choose its readings", files / "colours.csv")
    visitor.see("blocks best")
    visitor.look("negative-tools")
    assert "LUT_1D_SIZE 256" in visitor.download("Download negative.cube").path().read_text()

    visitor.follow("Set-up")
    visitor.press("Add a paper")
    visitor.pick("P: simulated")
    visitor.press("Next")
    visitor.page.get_by_role("heading", name="Instrument", exact=True).wait_for()
    visitor.press("Next")
    visitor.pick("Piezography Pro")
    visitor.press("Next")
    visitor.type("A name for this paper", "platinum")
    visitor.choose("What is printed", "Digital negatives")
    visitor.choose("Size of test sheets", "8x10")
    visitor.type("Exposure, paper and chemistry", "8 min")
    visitor.look("negative-paper")
    visitor.press("Next")
    visitor.see("If you have a .quad")
    visitor.press("Next")
    visitor.see("It goes into")
    visitor.press("Save")
    visitor.see("platinum is ready")
    profile = load_config(room / "inkd.toml").profile("platinum")
    assert (profile.target.negative, profile.mirror, profile.darkroom) == (True, True, "8 min")
    assert profile.tolerance.lightness == 2


def raise_loopback():
    assert {path.name for path in Path("/dev").iterdir()} == _ISOLATED_DEV, "Run this inside rig.isolation."
    with socket.socket() as any_socket:
        fcntl.ioctl(any_socket, _SIOCSIFFLAGS, struct.pack("16sH22x", b"lo", _UP_AND_LOOPBACK))


if __name__ == "__main__":
    walk, how, folder = sys.argv[1], sys.argv[2], Path(sys.argv[3])
    raise_loopback()
    write_curves(folder)
    portrait(240).save(folder / "photo.jpg")
    with opened(folder, how) as (visitor, room):
        walks = (whole_product, own_printer, moving_house, negatives)
        next(each for each in walks if each.__name__ == walk)(visitor, room, folder)

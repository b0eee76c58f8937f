"""Seeded edits, refusals, stops, reloads and restarts on each page: python -m support.pages.rambles SEED FOLDER.

After every move, each page must show all that it has accepted. Whatever it gives out must be for what it shows.
The set-up page looks for devices, so this runs only inside rig.isolation.
"""

import json
import random
import re
import sys
import tomllib
import zipfile
from contextlib import suppress
from pathlib import Path
from typing import ClassVar

import numpy as np
from playwright.sync_api import TimeoutError as NotThereError
from playwright.sync_api import expect

from inkd.cli import main
from inkd.formats.curves.quad import read_quad
from inkd.runs._print_log import PrintLog
from support.browser import open_page
from support.files.examples import write_curves
from support.files.pictures import portrait
from support.pages.visitor import DESKTOP, Visitor
from support.pages.walks import raise_loopback
from support.printers.darkroom import wait_for
from support.printers.true_room import SMALL_INKS
from support.served import Served
from support.trials import run_virtual, write_config

ROOM = {"inks": SMALL_INKS, "printer": {"model": "860", "noise": 0.3}}
EDITS = 8
_SHOWN = "(node) => node.selectedOptions?.[0].text ?? (node.type === 'checkbox' ? node.checked : node.value)"
_A_MOMENT_MS = 300
# What a browser itself says of a refusal, or of a service that is away.
_OF_THE_NETWORK = re.compile("Failed to load resource|net::ERR")


class Ramble:
    """`fields` has the values that each control may be given, and `entered` those that it has been given."""

    fields: ClassVar = {}

    def __init__(self, visitor, served, files, chance):
        self.visitor, self.page, self.served, self.files, self.chance = visitor, visitor.page, served, files, chance
        self.entered, self.in_sight = {}, []

    def control(self, label):
        tick = self.page.get_by_role("checkbox", name=label)
        return self.page.locator(f"label:has(> span:text-is('{label}')) > :last-child").or_(tick)

    def enter(self, label, value):
        control = self.control(label)
        if isinstance(value, bool):
            control.set_checked(value)
        elif control.evaluate("node => node.matches('select')"):
            control.select_option(label=value)
        else:
            # Left in the field, with no Enter or Tab after it.
            control.fill("")
            control.press_sequentially(value)
        self.entered[label] = value

    def edit(self):
        label = self.chance.choice(list(self.fields))
        self.enter(label, self.chance.choice(self.fields[label]))

    def stop(self):
        self.edit()
        with suppress(NotThereError):
            self.page.get_by_role("button", name="Stop", exact=True).first.click(timeout=_A_MOMENT_MS)
            self.page.get_by_role("button", name="Try again").click(timeout=_A_MOMENT_MS)

    def reload(self):
        self.page.reload()

    def restart(self):
        self.edit()
        self.served.process.kill()
        self.served.process.wait()
        self.visitor.see("The service is not answering")
        self.edit()
        assert "configuration cannot be used" not in self.page.locator("body").inner_text()
        self.served.launch()
        self.page.get_by_text("The service is not answering").wait_for(state="detached")

    def refuse(self):
        raise NotImplementedError

    def check(self):
        assert {label: self.control(label).evaluate(_SHOWN) for label in self.entered} == self.entered
        for words in self.in_sight:
            self.visitor.see(words)

    def go(self):
        self.begin()
        moves = [*[self.edit] * EDITS, self.refuse, self.stop, self.reload, self.reload, self.restart]
        self.chance.shuffle(moves)
        for move in moves:
            print(type(self).__name__, move.__name__, self.entered, flush=True)
            move()
            self.check()
        self.finish()

    def config(self):
        return tomllib.loads(self.served.config.path.read_text())


class Correct(Ramble):
    fields: ClassVar = {"Gamma": ["1.2", "2.22", "0.875", "1"]}

    def begin(self):
        self.visitor.follow("Curves")
        self.visitor.see("Drop both files")
        self.visitor.drop(self.files / "old.quad", self.files / "wedge.txt")
        self.enter("Target", "A gamma")
        self.enter("Gamma", "1.8")
        self.in_sight = ["old.quad", "wedge.txt"]

    def edit(self):
        super().edit()
        if self.chance.random() < 0.3:
            self.finish()

    def finish(self):
        if self.served.process.poll() is not None:
            return
        saved = read_quad(self.visitor.download("Download old-lin.quad").path())
        files = [str(self.files / name) for name in ("old.quad", "wedge.txt", "own.quad")]
        assert main(["linearize", *files[:2], "-o", files[2], "--target", f"gamma={self.entered['Gamma']}"]) == 0
        assert np.array_equal(saved.counts, read_quad(self.files / "own.quad").counts)
        (self.files / "own.quad").unlink()

    def refuse(self):
        self.enter("Gamma", "22")
        self.visitor.see("Give a number from 0.3 to 3")
        assert not self.page.get_by_role("button", name="Download old-lin").count()
        self.edit()
        self.visitor.upload("Choose a .quad", self.files / "huge.bad")
        self.visitor.see("larger than the limit")


class Separate(Ramble):
    fields: ClassVar = {
        "Most ink, in percent": ["187.5", "150", "240"],
        "Colours are squeezed in": ["Keeping hue, evenly", "Keeping their strength", "To the nearest"],
        "Lock ink 1": [True, False],
        "Lock paper": [True, False],
    }

    def begin(self):
        self.visitor.follow("Separate")
        self.visitor.upload("Choose a picture", self.files / "photo.jpg")
        self.enter("Number of inks", "2")
        self.enter("Most ink, in percent", "160")
        self.enter("Colours are squeezed in", "To the nearest")
        self.visitor.press("Keep on the left")
        self.entered["Left"] = self.control("Left").evaluate(_SHOWN)
        self.change_an_ink()

    def change_an_ink(self):
        self.ink = self.chance.choice(["Orange 021", "Green", "Yellow", "Purple"])
        self.visitor.press(re.compile("^Ink 2"))
        self.visitor.press(self.ink)
        self.in_sight = ["photo.jpg", f"Ink 2: {self.ink}"]

    def edit(self):
        return self.change_an_ink() if self.chance.random() < 0.3 else super().edit()

    def stop(self):
        self.enter("Lock ink 1", False)
        self.visitor.press("Search for the rest")
        self.visitor.press("Stop")

    def refuse(self):
        for label in ("Add an ink library", "Choose a picture"):
            self.visitor.upload(label, self.files / "small.bad")
            expect(self.page.locator("#toast")).to_contain_text("small.bad")

    def finish(self):
        self.visitor.press("Download the plates")
        self.enter("Most ink, in percent", "199")
        self.visitor.see("because you changed what it was for")
        self.edit()
        with zipfile.ZipFile(self.visitor.download("Download the plates").path()) as archive:
            (made,) = (json.loads(archive.read(name)) for name in archive.namelist() if name.endswith(".json"))
        shown = re.findall(r"Ink \d: ([^\n]+), plate\s(\d)", self.page.locator("#slots").inner_text())
        assert {(plate["ink"], plate["file"][0]) for plate in made["plates"]} == set(shown) and len(shown) == 2
        assert made["ink_limit"] == float(self.entered["Most ink, in percent"]) / 100


class Print(Ramble):
    fields: ClassVar = {
        "Longer side, in cm": ["12.25", "18", "9.5"],
        "Copies": ["1", "2"],
        "Tones": ["As on the screen", "Grey values as they are"],
    }

    def begin(self):
        self.visitor.follow("Print")
        self.visitor.upload("Choose a picture", self.files / "photo.jpg")
        for label, values in self.fields.items():
            self.enter(label, values[0])
        self.in_sight = ["photo.jpg"]

    def refuse(self):
        self.enter("Longer side, in cm", "190")
        self.page.locator(".problem").wait_for()
        assert self.page.get_by_role("button", name="Print", exact=True).is_disabled()
        self.enter("Longer side, in cm", "11")
        assert not self.page.locator(".problem").count()

    def finish(self):
        self.visitor.press("Print")
        log, copies = PrintLog(self.served.config.state_dir, "rag"), int(self.entered["Copies"])
        wait_for(lambda: [entry.copies for entry in log.entries()] == [copies])
        (entry,) = log.entries()
        assert abs(max(entry.width, entry.height) - 10 * float(self.entered["Longer side, in cm"])) < 0.1
        assert (entry.request.match == "screen") == (self.entered["Tones"] == "As on the screen")


class Shape(Ramble):
    def begin(self):
        self.page.goto(f"{self.visitor.url}/curves?profile=rag")
        self.visitor.upload("Use my photograph", self.files / "photo.jpg")
        self.tones = {}
        self.edit()

    def point(self, place):
        return self.page.get_by_role("slider", name=f"Tone at blackness {place}")

    def edit(self):
        point = self.point(place := self.chance.choice([15, 35, 55]))
        point.press(self.chance.choice(["ArrowUp", "ArrowDown"]))
        self.tones[place] = float(point.get_attribute("aria-valuenow"))

    def check(self):
        self.page.locator(f"canvas[width='{portrait(120).width}']").or_(self.page.locator(".problem")).first.wait_for()
        assert {place: float(self.point(place).get_attribute("aria-valuenow")) for place in self.tones} == self.tones

    def refuse(self):
        self.visitor.upload("Use my photograph", self.files / "small.bad")
        self.visitor.see("small.bad: cannot be read")
        # As a Prove in another tab does.
        self.served.config.path.write_text(f"# By hand.\n{self.served.config.path.read_text()}")

    def finish(self):
        self.visitor.press("Prove")
        self.visitor.see("Download curve v2")
        assert self.tones.items() <= dict(map(tuple, self.config()["profiles"]["rag"]["tone"])).items()


class History(Ramble):
    def begin(self):
        self.visitor.follow("Proof and history")
        self.edit()

    def edit(self):
        self.version = self.chance.choice([1, 2])
        self.visitor.choose("Show", f"v{self.version}")

    def refuse(self):
        self.page.goto(f"{self.visitor.url}/profile?id=nobody")
        self.visitor.see("There is no paper “nobody”")
        self.page.go_back()

    def check(self):
        assert self.control("Show").evaluate(_SHOWN).startswith(f"v{self.version},")

    def finish(self):
        saved = self.visitor.download(re.compile("Download curve"), "link").path()
        assert saved.read_text() == self.served.request("GET", f"/api/profiles/rag/curves/{self.version}")[2]
        self.visitor.choose("Show", "v1")
        self.visitor.press("Put v1 in force")
        self.visitor.follow(re.compile("^Printer room"))
        self.visitor.see("rolled back: curve v1 is in force")


class Note(Ramble):
    fields: ClassVar = {"Lot number, if any": ["2231", "<b>7"], "Anything to remember": ["new bottle", "=1+1"]}

    def begin(self):
        self.visitor.press("Note a change")
        for label, values in self.fields.items():
            self.enter(label, values[0])

    def refuse(self):
        self.visitor.press("Keep this note")
        self.visitor.see("Say which channels")

    def finish(self):
        self.visitor.tick(re.compile("^K$"))
        assert not self.page.get_by_text("Say which channels").count()
        self.visitor.press("Keep this note")
        wait_for(lambda: self.served.status()["profiles"][0]["notes"])
        (note,) = self.served.status()["profiles"][0]["notes"]
        assert all(words in note["text"] for words in self.entered.values())


class SetUp(Ramble):
    fields: ClassVar = {
        "Drying before reading": ["4 hours", "15 minutes"],
        "Size of test sheets": ["Letter", "A3"],
        "Check for drift": ["Every week", "Every month"],
    }

    def begin(self):
        self.visitor.follow("Set-up")
        self.visitor.press("Change rag")
        for label, values in self.fields.items():
            self.enter(label, values[0])

    def refuse(self):
        self.visitor.press("Next")
        self.visitor.upload("Choose a .quad", self.files / "small.bad")
        expect(self.page.locator("#toast")).to_contain_text("small.bad")
        for _ in range(2):
            self.page.go_back()
        self.visitor.see("is not saved yet")
        self.visitor.press("Go on with it")

    def finish(self):
        self.visitor.press("6 Save")
        self.visitor.press("Save")
        self.visitor.see("rag is ready")
        keys = self.config()["printers"]["p"] | self.config()["profiles"]["rag"]
        meant = {"4 hours": "4h", "15 minutes": "15m", "Every week": "7d", "Every month": "30d"}
        assert [keys[key] for key in ("drying", "page", "drift_check")] == [
            meant.get(value, value) for value in self.entered.values()
        ]
        assert "base_curve" not in keys


def ramble(seed, files):
    write_curves(files)
    portrait(120).save(files / "photo.jpg")
    (files / "small.bad").write_text("nonsense")
    (files / "huge.bad").write_bytes(bytes(2**21))
    (room := files / "room").mkdir()
    run_virtual(room, **ROOM)
    expect.set_options(timeout=90_000)
    with Served(write_config(room, **ROOM)) as served, open_page(viewport=DESKTOP) as page:
        visitor = Visitor(page, served.client.url)
        page.goto(visitor.url)
        try:
            for kind in (Correct, Separate, Print, Shape, History, Note, SetUp):
                kind(visitor, served, files, random.Random(f"{seed} {kind.__name__}")).go()
        except BaseException:
            print(page.locator("body").inner_text(), *visitor.complaints, served.log, sep="\n")
            raise
    assert not [each for each in visitor.complaints if not _OF_THE_NETWORK.search(each)], visitor.complaints


if __name__ == "__main__":
    raise_loopback()
    ramble(int(sys.argv[1]), Path(sys.argv[2]))

"""A person at the page, with a mouse or with a keyboard alone."""

import base64
import os
from itertools import product
from pathlib import Path

from support.pages.driven_page import DrivenPage
from support.places import PROJECT

AXE = Path(os.environ.get("INKD_AXE") or PROJECT / ".venv/axe/node_modules/axe-core/axe.min.js")
DESKTOP, PHONE = {"width": 1280, "height": 800}, {"width": 360, "height": 740}
_MOST_TABS, _PIXELS_A_STEP = 150, 3
# Tab stops at only one radio button of a group.
_HAS_FOCUS = "(node) => node === document.activeElement || (node.name && node.name === document.activeElement.name)"
_SERIOUS_FINDINGS = """async () => (await axe.run({ resultTypes: ["violations"] })).violations
  .filter(({ impact }) => ["serious", "critical"].includes(impact))
  .map(({ id, nodes }) => `${id}: ${nodes.map(({ html, failureSummary }) => html + failureSummary)}`)"""
_DROP = """(files) => {
  const dataTransfer = new DataTransfer();
  for (const [name, bytes] of files)
    dataTransfer.items.add(new File([Uint8Array.from(atob(bytes), (byte) => byte.charCodeAt(0))], name));
  document.body.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true, cancelable: true }));
}"""


class Visitor:
    """`complaints` gathers errors on the console, requests to anywhere else, and what `look` finds."""

    def __init__(self, page, url, by_keyboard=False):
        self.page, self.url, self.by_keyboard, self.complaints = page, url, by_keyboard, []
        page.on("pageerror", lambda error: self.complaints.append(error.stack))
        page.on("console", lambda said: said.type == "error" and self.complaints.append(said.text))
        page.on(
            "request", lambda sent: sent.url.startswith((url, "data:", "blob:")) or self.complaints.append(sent.url)
        )
        page.on("dialog", lambda dialog: dialog.accept())

    def _tab_to(self, target):
        target.wait_for()
        for _ in range(_MOST_TABS):
            if target.evaluate(_HAS_FOCUS):
                return
            self.page.keyboard.press("Tab")
        raise AssertionError(f"Tab does not reach {target}")

    def use(self, target, key="Enter"):
        if self.by_keyboard:
            self._tab_to(target)
            self.page.keyboard.press(key)
        else:
            target.click()

    def press(self, name, role="button"):
        self.use(self.page.get_by_role(role, name=name, exact=isinstance(name, str), disabled=False).first)

    def follow(self, name):
        self.press(name, "link")

    def tick(self, name):
        self.use(self.page.get_by_role("checkbox", name=name), "Space")

    def pick(self, name):
        radio = self.page.get_by_role("radio", name=name)
        self.use(radio, "Space")
        for _ in range(_MOST_TABS):
            if radio.is_checked():
                return
            self.page.keyboard.press("ArrowDown")
        raise AssertionError(f"{name} cannot be chosen")

    def choose(self, label, start):
        """The first option that begins so."""
        control = self.page.get_by_role("combobox", name=label).first
        control.locator("option", has_text=start).first.wait_for(state="attached")
        index = next(
            i for i, words in enumerate(control.locator("option").all_inner_texts()) if words.startswith(start)
        )
        if not self.by_keyboard:
            return control.select_option(index=index)
        self._tab_to(control)
        steps = index - control.evaluate("node => node.selectedIndex")
        for key in ("Space", *["ArrowDown" if steps > 0 else "ArrowUp"] * abs(steps), "Enter"):
            self.page.keyboard.press(key)
        return None

    def type(self, label, text):
        self.use(self.page.get_by_role("textbox", name=label), "End")
        self.page.keyboard.type(text)

    def upload(self, name, path):
        with self.page.expect_file_chooser() as chooser:
            self.press(name)
        chooser.value.set_files(path)

    def drop(self, *paths):
        self.page.evaluate(_DROP, [(path.name, base64.b64encode(path.read_bytes()).decode()) for path in paths])

    def download(self, name, role="button"):
        with self.page.expect_download() as saved:
            self.press(name, role)
        return saved.value

    def move(self, target, right=0, up=0):
        """By so many presses of an arrow key, or by a drag."""
        if self.by_keyboard:
            self._tab_to(target)
            for key, count in (("Right", right), ("Left", -right), ("Up", up), ("Down", -up)):
                for _ in range(count):
                    self.page.keyboard.press(f"Arrow{key}")
            return
        target.hover()
        place, mouse = target.bounding_box(), self.page.mouse
        x, y = place["x"] + place["width"] / 2, place["y"] + place["height"] / 2
        mouse.down()
        mouse.move(x + 3 * _PIXELS_A_STEP * right, y - _PIXELS_A_STEP * up, steps=4)
        mouse.up()

    def see(self, words):
        (found := self.page.get_by_text(words).first).wait_for()
        return found.inner_text()

    def look(self, name):
        """With axe-core, light and dark, wide and narrow. INKD_PICTURES names a folder to keep what was seen in."""
        if self.by_keyboard:
            return
        if isinstance(self.page, DrivenPage):
            if folder := os.environ.get("INKD_PICTURES"):
                self.page.screenshot(f"{folder}/{name}-driven.png")
            return
        page, size_before = self.page, self.page.viewport_size
        if not page.evaluate("'axe' in window"):
            page.evaluate(AXE.read_text())
        for size, theme in product((DESKTOP, PHONE), ("light", "dark")):
            page.set_viewport_size(size)
            page.emulate_media(color_scheme=theme)
            page.locator(f"html[data-theme={theme}]").wait_for()
            findings = page.evaluate(_SERIOUS_FINDINGS)
            findings += ["it scrolls sideways"] * (
                page.evaluate("document.documentElement.scrollWidth") > size["width"]
            )
            self.complaints += [f"{name}, {size['width']} wide, {theme}: {finding}" for finding in findings]
            if folder := os.environ.get("INKD_PICTURES"):
                page.screenshot(path=f"{folder}/{name}-{size['width']}-{theme}.png", full_page=True)
        page.set_viewport_size(size_before)
        page.emulate_media(color_scheme="light")

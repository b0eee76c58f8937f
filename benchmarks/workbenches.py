"""The workbenches in Chromium, on a 1000×660 picture: from an edit to the new picture on the screen, and how fast the
status comes meanwhile. Also what a search beside it costs a calibration. Exits 1 if a goal is missed.

The set-up page is not opened, so no device is looked for.
"""

import sys
import tempfile
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))

import numpy as np
import tifffile
from PIL import Image
from playwright.sync_api import Page
from skimage import data

from support.browser import open_page
from support.pages.visitor import DESKTOP, Visitor
from support.printers.darkroom import wait_for
from support.served import Served
from support.workroom import write_room

INK_SETS = ("gcvt", "piezography-pro", "ultrachrome")
EDITS, CALIBRATIONS = 20, 3
SECONDS_TO_CHOOSE = 3
# In milliseconds, for 95 in 100.
TONE_GOAL, INK_GOAL, STATUS_GOAL = 300, 500, 100
# From the key or the click to the frame after the one that has the new picture.
CLOCK = """() => {
  const marks = (window.marks = {});
  const note = (name) => (marks[name] ??= performance.now() - marks.start);
  const painted = (name) => requestAnimationFrame(() => setTimeout(() => note(name)));
  const begin = (event) => Object.assign(marks, { start: event.timeStamp, picture: null, whole: null });
  for (const name of ["keydown", "click"]) addEventListener(name, begin, true);
  const put = CanvasRenderingContext2D.prototype.putImageData;
  CanvasRenderingContext2D.prototype.putImageData = function (...all) { put.apply(this, all); painted("picture"); };
  const image = document.querySelector("#right img"), bench = document.querySelector(".shaping");
  if (image) image.onload = () => image.decode().then(() => painted("picture"));
  const solved = new MutationObserver(() => bench.dataset.state === "exact" && painted("whole"));
  if (bench) solved.observe(bench, { attributes: true });
}"""
UNTIL_THE_PREVIEW = """async () => {
  const image = () => document.querySelector("#viewer:not(.outdated) #right img[src^=data]");
  while (!image()) await new Promise((go) => setTimeout(go, 20));
  await image().decode();
}"""


def mark(page: Page, name: str) -> float:
    page.evaluate("async (name) => { while (!marks[name]) await new Promise((go) => setTimeout(go, 40)); }", name)
    return float(page.evaluate(f"marks.{name}"))


@contextmanager
def asking_for_status(served: Served, taken: list[float]) -> Iterator[None]:
    def ask() -> None:
        while not is_over.wait(0.05):
            started = time.perf_counter()
            assert served.request("GET", "/api/status")[0] == 200
            taken.append(1000 * (time.perf_counter() - started))

    is_over = threading.Event()
    (thread := threading.Thread(target=ask)).start()
    try:
        yield
    finally:
        is_over.set()
        thread.join()


def tone_edits(visitor: Visitor, profile: str, picture: Path) -> tuple[list[float], list[float]]:
    page, first, whole = visitor.page, [], []
    page.goto(f"{visitor.url}/curves?profile={profile}")
    visitor.upload("Use my photograph", picture)
    page.locator("#bench progress").wait_for(state="detached")
    page.evaluate(CLOCK)
    for edit in range(EDITS):
        page.get_by_role("slider", name="Tone at").nth(edit % 4).press("ArrowUp" if edit % 3 else "PageDown")
        first.append(mark(page, "picture"))
        whole.append(mark(page, "whole"))
    return first, whole


def ink_changes(visitor: Visitor, count: int) -> list[float]:
    page, taken = visitor.page, []
    visitor.choose("Number of inks", str(count))
    swatches = page.locator(".swatches button")
    for slot in range(count):
        page.locator(".slot > button").nth(slot + 1).click()
        swatches.nth((1, 9, 6, 14, 12, 13)[slot]).click()
    page.locator("#viewer:not(.outdated)").wait_for()
    for edit in range(EDITS):
        time.sleep(0.4)
        swatches.nth((2, 3, 4, 5, 7, 8, 10, 11, 15)[edit % 9]).click()
        taken.append(mark(page, "picture"))
    return taken


def first_preview_seconds(visitor: Visitor, picture: Path) -> float:
    """On a page that has just been opened, and is ready."""
    visitor.page.goto(f"{visitor.url}/separate")
    time.sleep(SECONDS_TO_CHOOSE)
    started = time.perf_counter()
    visitor.upload("Choose a picture", picture)
    visitor.page.evaluate(UNTIL_THE_PREVIEW)
    seconds = time.perf_counter() - started
    visitor.page.evaluate("addEventListener('pagehide', () => sessionStorage.clear())")
    return seconds


def large_pictures(folder: Path) -> list[Path]:
    """Of 24 megapixels, with a camera's noise."""
    smooth = np.asarray(Image.fromarray(data.coffee()).resize((6000, 4000), Image.Resampling.LANCZOS), np.float32)
    noisy = (smooth + np.random.default_rng(0).normal(0, 2, smooth.shape).astype(np.float32)).clip(0, 255)
    Image.fromarray(noisy.astype(np.uint8)).save(folder / "large.jpg", quality=92)
    tifffile.imwrite(folder / "large.tif", (257 * noisy).astype(np.uint16), photometric="rgb")
    return [folder / "large.jpg", folder / "large.tif"]


def calibration_seconds(served: Served) -> float:
    started = time.perf_counter()
    job = served.client.post("/api/profiles/gcvt/jobs", kind="calibrate", fresh=True)["id"]
    while not served.client.get(f"/api/jobs/{job}")["result"]:
        time.sleep(0.1)
    return time.perf_counter() - started


def beside_a_search(visitor: Visitor, served: Served) -> float:
    visitor.press("Search for the rest")
    visitor.page.locator("#search progress[value]").wait_for()
    seconds = calibration_seconds(served)
    visitor.press("Stop")
    return seconds


def main() -> int:
    rows: list[tuple[str, list[float], float]] = []
    statuses: list[float] = []
    with tempfile.TemporaryDirectory() as name:
        Image.fromarray(data.coffee()).resize((1000, 660)).save(picture := Path(name) / "coffee.png")
        config = write_room(Path(name), {inks: {"inks": inks} for inks in INK_SETS})
        with Served(config) as served, open_page(viewport=DESKTOP) as page:
            for inks in INK_SETS:
                served.client.post(f"/api/profiles/{inks}/jobs", kind="calibrate")
            wait_for(
                lambda: all(profile["curves"] and not profile["jobs"] for profile in served.status()["profiles"]), 300
            )
            visitor = Visitor(page, served.client.url)
            with asking_for_status(served, statuses):
                for inks in INK_SETS:
                    first, whole = tone_edits(visitor, inks, picture)
                    rows += [(f"Tone edit, {inks}: the new picture", first, TONE_GOAL)]
                    rows += [("… and the whole solution, with its uncertainty", whole, np.inf)]
                page.goto(f"{visitor.url}/separate")
                visitor.upload("Choose a picture", picture)
                visitor.see("from picture to preview")
                page.evaluate(CLOCK)
                rows += [
                    (f"Change of one ink among {count}", ink_changes(visitor, count), INK_GOAL) for count in (2, 4, 6)
                ]
                for lock in page.get_by_role("checkbox", name="Lock ink").all():
                    lock.uncheck()
                pairs = [(calibration_seconds(served), beside_a_search(visitor, served)) for _ in range(CALIBRATIONS)]
            page.evaluate("addEventListener('pagehide', () => sessionStorage.clear())")
            firsts = {
                each.suffix: np.median([first_preview_seconds(visitor, each) for _ in range(CALIBRATIONS)])
                for each in large_pictures(Path(name))
            }
            assert not visitor.complaints, visitor.complaints
    rows.append((f"Status during all of this, {len(statuses)} times", statuses, STATUS_GOAL))
    print("| Milliseconds | Median | 95% | Worst |\n|---|---|---|---|")
    for label, taken, _ in rows:
        print(f"| {label} |", " | ".join(f"{value:.0f}" for value in np.percentile(taken, [50, 95, 100])), "|")
    alone, beside = np.median(pairs, axis=0)
    print(f"\nA virtual calibration takes {alone:.1f} s alone, and {beside:.1f} s beside a search for six inks.")
    print(f"The first preview of 24 megapixels: {firsts['.jpg']:.1f} s of a JPEG, {firsts['.tif']:.1f} s of a TIFF.")
    return int(any(np.percentile(taken, 95) > goal for _, taken, goal in rows))


if __name__ == "__main__":
    sys.exit(main())

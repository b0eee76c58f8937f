"""Following docs/start.md by its words alone: python -m support.pages.tutorial FOLDER. Only inside rig.isolation.

INKD_INSTALLED names the folder of an installed `inkd` to follow it with.
"""

import os
import re
import subprocess
import sys
from pathlib import Path

import skimage.data
from PIL import Image

from support.browser import open_page
from support.pages.visitor import DESKTOP, Visitor
from support.pages.walks import raise_loopback
from support.places import PROJECT
from support.printers.darkroom import wait_for

_STEP = re.compile(r"(Press|Follow) \*\*([^*]+)\*\*(, and choose any photograph)?|“([^”]+)”|!\[[^]]*\]\(([^)]+)\.png\)")
_AS_IN_THE_MANUAL = {"width": 1100, "height": 640}


def follow(visitor, words, photograph):
    """Returns how many steps there were."""
    steps = _STEP.findall(words)
    for verb, name, wants_a_picture, to_see, picture in steps:
        if wants_a_picture:
            visitor.upload(name, photograph)
        elif verb:
            visitor.press(name, "link" if verb == "Follow" else "button")
        elif to_see:
            visitor.see(to_see)
        else:
            visitor.look(picture)
            if folder := os.environ.get("INKD_PICTURES"):
                visitor.page.set_viewport_size(_AS_IN_THE_MANUAL)
                # Without the foot, which names a folder of this machine's.
                height = visitor.page.locator("#events, footer").first.evaluate("node => node.offsetTop")
                clip = _AS_IN_THE_MANUAL | {"x": 0, "y": 0, "height": height}
                visitor.page.screenshot(path=f"{folder}/{picture}.png", full_page=True, clip=clip)
    return len(steps)


def read_the_manual(visitor):
    visitor.page.goto(visitor.url)
    visitor.follow("About “In tolerance”")
    assert "met the tolerances" in visitor.page.locator("p:has(> :target)").inner_text()
    visitor.look("troubleshooting")
    visitor.follow("Start here")
    visitor.page.wait_for_load_state()
    assert visitor.page.evaluate("[...document.images].filter((image) => image.naturalWidth).length") == 4
    visitor.look("manual")
    visitor.page.goto(f"{visitor.url}/manual/equipment")
    visitor.look("tables")


def main(folder):
    text = (PROJECT / "docs/start.md").read_text()
    words = text[text.index("## Open it") : text.index("## Now with your printer")]
    programs = os.environ.get("INKD_INSTALLED") or Path(sys.executable).parent
    (home := folder / "A photographer's home").mkdir()
    environment = {"HOME": str(home), "PATH": f"{programs}:{os.defpath}", "BROWSER": "true", "LANG": "C.UTF-8"}
    Image.fromarray(skimage.data.camera()).save(photograph := folder / "photo.jpg")
    lines = re.search(r"```sh\n(.*?)```", words, re.DOTALL)[1]
    terminal = subprocess.Popen(["sh", "-ec", lines], cwd=home, env=environment, stdout=subprocess.PIPE, text=True)
    with terminal, open_page(viewport=DESKTOP) as page:
        page.set_default_timeout(180_000)
        visitor = Visitor(page, terminal.stdout.readline().split()[-1])
        page.goto(visitor.url)
        try:
            assert follow(visitor, words, photograph) > 20
            assert terminal.wait(30) == 0 and list(home.glob("inkd/state/virtual-prints/*.png"))
            assert (home / "inkd/state/first-test.zip").exists()
            page.goto("about:blank")
            launcher = home / ".local/share/applications/inkd.desktop"
            subprocess.run(["gio", "launch", launcher], cwd="/", env=environment, check=True)
            wait_for(lambda: (home / "inkd/state/service.json").exists())
            read_the_manual(visitor)
            # For a moment, the page has asked a service that had stopped.
            assert not [each for each in visitor.complaints if "ERR_CONNECTION" not in each], visitor.complaints
        except BaseException:
            print(page.locator("body").inner_text(), *visitor.complaints, sep="\n")
            raise
        finally:
            subprocess.run(["inkd", "stop"], cwd=home / "inkd", env=environment)


if __name__ == "__main__":
    raise_loopback()
    main(Path(sys.argv[1]))

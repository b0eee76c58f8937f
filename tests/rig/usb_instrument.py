"""Stands in for chartread 3 with a ColorMunki or an i1Pro on USB, which no emulator can put under the real one.

Its wording follows Argyll's source. A strip starts only when the file `button` appears: keys do nothing. That file
says what the swipe comes to: nothing for a good one, or a word of `SWIPES`.
"""

import json
import os
import re
import select
import signal
import sys
from pathlib import Path

RETRY = "Hit Esc or 'q' to give up, any other key to retry:"
ANYWAY = "Hit Return to use it anyway, any other key to retry, Esc or  'q' to give up:"
MISREAD = "\nStrip read failed due to misread (%s)\nHit Esc to give up, any other key to retry\n:"
WRONG_STRIP = f"\n(Warning) Seem to have read strip pass Z rather than A!\n{ANYWAY}"
UNEXPECTED = f"\nThere is at least one patch with an very unexpected response! (DeltaE 97.1)\n{ANYWAY}"
SWIPES = {
    "few": [MISREAD % "Not enough patches"],
    "off-paper": [MISREAD % "Swipe didn't start and end on the media"],
    "held": [
        f"\nStrip read failed due unexpected error :'Internal error' (Measurement read buffer is too small)\n{RETRY}"
    ],
    "hiccup": [f"\nStrip read failed due to communication problem.\n{RETRY}"],
    "odd": [UNEXPECTED],
    "odder": [WRONG_STRIP, UNEXPECTED],
}


def install(folder, ports, banner="", is_killed=False):
    """Makes `folder` an argyll_dir. Each call's arguments and excluded ports are added to the file `calls`."""
    (folder / "settings.json").write_text(json.dumps({"ports": ports, "banner": banner, "is_killed": is_killed}))
    for name in ("chartread", "spotread"):
        (folder / name).write_text(f'#!/bin/sh\nexec "{sys.executable}" "{__file__}" "{folder}" "$@"\n')
        (folder / name).chmod(0o755)


def ask(text):
    print(text, end="", flush=True)
    return os.read(0, 1)


def wait_for_the_button(button, strip):
    """Gives a command key, or what the swipe comes to."""
    print(
        f"\nReady to read strip pass {strip}\nTrigger instrument switch or any other key to start:", end="", flush=True
    )
    while not button.exists():
        if select.select([0], [], [], 0.01)[0] and (key := os.read(0, 1)) in (b"f", b"d", b""):
            return key
    swipe = button.read_text()
    button.unlink()
    print("\a", end="", flush=True)
    return swipe


def read_strips(button):
    per_strip = int(re.search(r'STEPS_IN_PASS "(\d+)"', Path("sheet.ti2").read_text())[1])
    strip, read = 0, []
    while (event := wait_for_the_button(button, chr(ord("A") + strip))) not in (b"d", b""):
        if event == b"f":
            strip += 1
        elif all(ask(prompt) == b"\n" and ANYWAY in prompt for prompt in SWIPES.get(event, [])):
            print("" if event else " Strip read OK")
            read += range(strip * per_strip + 1, (strip + 1) * per_strip + 1)
            strip += 1
    bands = " ".join(f"SPEC_{nm}" for nm in range(380, 731, 10))
    rows = "".join(f"{patch}{' 18.4187' * 36}\n" for patch in read)
    head = f"CTI3\nBEGIN_DATA_FORMAT\nSAMPLE_ID {bands}\nEND_DATA_FORMAT"
    Path("sheet.ti3").write_text(f"{head}\nBEGIN_DATA\n{rows}END_DATA\n")


def main(folder, arguments):
    settings = json.loads((folder / "settings.json").read_text())
    with (folder / "calls").open("a") as calls:
        print(json.dumps([arguments, os.environ.get("ARGYLL_EXCLUDE_SERIAL_SCAN", "")]), file=calls)
    if settings["is_killed"]:
        os.kill(os.getpid(), signal.SIGKILL)
    if "-?" in arguments:
        ports = (f"    {number} = '{port}'\n" for number, port in enumerate(settings["ports"], start=1))
        sys.exit("Version 3.4.0\n" + "".join(ports))
    print(settings["banner"])
    if "sheet" in arguments:
        read_strips(folder / "button")
    else:
        ask("Hit ESC or Q to exit, instrument switch or any other key to take a reading:")


if __name__ == "__main__":
    main(Path(sys.argv[1]), sys.argv[2:])

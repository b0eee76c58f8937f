"""Prompts that no emulator can draw out of the real programs: the ColorMunki's, and Argyll 3's.

A script stands in for the program. Its wording follows Argyll's source, so these tests confirm only inkd's side.
"""

import sys

import pytest

from inkd.devices import ReadRequest
from inkd.errors import InkdError
from support.stand_ins import Person, instrument_and_sheet

PORTS = (
    "1 = '/dev/bus/usb/001/004 (X-Rite i1 Pro 2)'",
    "2 = '/dev/bus/usb/001/007 (X-Rite ColorMunki)'",
    "3 = '/dev/ttyS0'",
)
SCRIPT = """#!{python}
import os, sys, time
open({folder!r} + "/calls", "a").write(" ".join(sys.argv[1:]) + "\\n")
if "-?" in sys.argv:
    sys.exit("Version 3.2.0\\n" + "".join("    " + port + "\\n" for port in {ports!r}))
def ask(text):
    print(text, end="", flush=True)
    return os.read(0, 3)
def swiped(text):
    print(text, end="", flush=True)
    while not os.path.exists({folder!r} + "/button"):
        time.sleep(0.01)
    os.unlink({folder!r} + "/button")
"""
MUNKI = """
DIAL = "\\nSet instrument sensor to calibration position,\\n"
DIAL += " and then hit any key to continue,\\n or hit Esc or Q to abort: "
READY = "\\nReady to read strip pass %s\\nTrigger instrument switch to start reading."
strip = "AB"["-N" in sys.argv]
if strip == "A":
    ask(DIAL), ask(DIAL)
    swiped("Calibration complete\\nTotal lamp usage: 12.5\\n" + READY % "A")
    swiped("\\nSpot read failed due to the sensor being in the wrong position\\n" + READY % "A")
    ask("\\nStrip read failed due to misread (Not enough patches)\\nHit Esc to give up, any other key to retry:")
else:
    assert ask(READY % "A") == b"f"
swiped(READY % strip)
assert ask(" Strip read OK (Strip read in reverse direction)\\n" + READY % "B") == b"d"
assert ask("\\nDone ? - At least one unread patch (1, A1), Are you sure [y/n]: ") == b"y"
bands = " ".join(f"SPEC_{nm}" for nm in range(380, 731, 10))
rows = "".join(f"{n + 15 * (strip == 'B')}" + " 18.4187" * 36 + "\\n" for n in range(1, 16))
head = f"CTI3\\nBEGIN_DATA_FORMAT\\nSAMPLE_ID {bands}\\nEND_DATA_FORMAT"
open("sheet.ti3", "w").write(f"{head}\\nBEGIN_DATA\\n{rows}END_DATA\\n")
"""


@pytest.fixture
def read(tmp_path, monkeypatch):
    (tmp_path / "usb/001").mkdir(parents=True)
    monkeypatch.setattr("inkd_drivers.argyll.session._USB_FOLDERS", (tmp_path / "usb",))

    def run(body, person=None, ports=PORTS, **table):
        script = tmp_path / "chartread"
        script.write_text(SCRIPT.format(python=sys.executable, folder=str(tmp_path), ports=ports) + body)
        script.chmod(0o755)
        settings = {"driver": "chartread", "argyll_dir": str(tmp_path), "device": "colormunki"} | table
        instrument, sheet = instrument_and_sheet(tmp_path, settings)
        return instrument.read_sheet(ReadRequest(sheet), person or Person({"": ""}))

    return run


def test_the_colormunki_dial_in_plain_words(tmp_path, read):
    person = Person({"read strip": lambda _: (tmp_path / "button").touch(), "": ""})
    readings = read(MUNKI, person, condition="M2")
    assert readings.lab[:, 0] == pytest.approx([50] * 30, abs=0.01) and readings.condition == "M2"
    assert person.heard[:3] == [
        "turn the instrument's dial to the calibration position",
        "that was not it: turn the instrument's dial to the calibration position",
        "calibrated; turn the dial back to the measuring position",
    ]
    assert person.count("not in the measuring position") == person.count("not all patches were seen") == 1
    assert (tmp_path / "calls").read_text().splitlines()[1:] == ["-v -c 2 sheet", "-v -c 2 -N sheet"]


@pytest.mark.parametrize(
    ("body", "table", "words"),
    [
        ("", {"device": None}, "finds several instruments"),
        ("", {"condition": "M0"}, "measures in M2 only"),
        ("", {"device": "i1pro", "condition": "M1"}, "measures in M0 only"),
        ("", {"argyll_dir": "nowhere"}, "chartread is not installed"),
        ("print('Goodbye')", {}, "chartread stopped, saying 'Goodbye'"),
        ("while True: print('again ' * 1000)", {}, "printing without end"),
        ("import signal; signal.signal(15, signal.SIG_IGN); ask('A new question?')", {"timeout": 3}, "A new question"),
        ("open('sheet.ti3', 'w').write('CTI3')", {}, "left no usable readings"),
    ],
    ids=lambda _: "",
)
@pytest.mark.slow
def test_anything_else_is_a_clear_stop(read, body, table, words):
    with pytest.raises(InkdError, match=words):
        read(body, **table)


def test_a_port_that_vanishes_ends_the_wait_for_the_button(tmp_path, read):
    (port := tmp_path / "ttyUSB0").touch()
    body = "ask('Ready to read strip pass A\\nTrigger instrument switch or any other key to start:')"
    with pytest.raises(InkdError, match="was unplugged"):
        read(body, Person({"read strip A": lambda _: port.unlink()}), [f"1 = '{port}'"], device=str(port))


@pytest.mark.skipif(sys.platform != "linux", reason="the hazard is on Linux only")
def test_without_a_usb_bus_nothing_is_started_not_even_for_its_usage(tmp_path, read):
    (tmp_path / "usb/001").rmdir()
    with pytest.raises(InkdError, match="no USB bus"):
        read(MUNKI)
    assert not (tmp_path / "calls").exists()

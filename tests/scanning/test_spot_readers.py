"""A densitometer on a serial line, and values that a person types."""

import os
import re
import tty
from contextlib import closing

import numpy as np
import pytest

from inkd.clock import SystemClock
from inkd.colour.difference import density_of
from inkd.config import load_config
from inkd.curves.quad import BLACKNESS, Quad
from inkd.devices import ANY_TEXT, DeviceError, ReadRequest
from inkd.errors import InputError
from inkd.formats.curves.quad import format_quad, read_quad
from inkd.runs.engine import Engine
from inkd.runs.journal.store import Journal
from inkd.runs.releases.curve_library import CurveLibrary
from inkd_drivers.spot.densitometer import parse_density
from inkd_drivers.spot.typed import parse_typed_values
from rig.one_sheet import known_sheet
from support.printers.presses import Press
from support.printers.true_room import SMALL_INKS
from support.stand_ins import Person
from support.trials import write_config
from support.workroom import Workroom


@pytest.mark.parametrize(
    ("line", "density"),
    [
        ("R+0.20D", 0.2),
        ("R-0.01D", -0.01),
        ("V1.23", 1.23),
        ("V123 R120 G124 B130", 1.23),
        ("V007", 0.07),
        (" DenAA +1.47, x", 1.47),
    ],
)
def test_the_lines_of_each_densitometer(line, density):
    assert parse_density(line) == pytest.approx(density)


@pytest.mark.parametrize(
    ("line", "words"), [("T+2.85D", "transmission"), ("V12", "no reading"), ("\xff~", "baud"), ("R+9.99D", "no print")]
)
def test_other_lines_are_no_reading(line, words):
    with pytest.raises(ValueError, match=words):
        parse_density(line)


@pytest.mark.parametrize(
    "text",
    [
        "52.3 0.4 -1.2",
        "52.3, 0.4, -1.2",
        "52.3,0.4,-1.2",
        "52,3 0,4 −1,2",
        "52,3; 0,4; -1,2",
        "L*: 52.3 a*: .4 b*: -1.2",
        "lab(52.3, +0.4, -1.2)",
        "L52.3 a0.4 b-1.2",
    ],
)
def test_values_as_people_type_them(text):
    assert parse_typed_values(text, "Lab") == pytest.approx([52.3, 0.4, -1.2])


@pytest.mark.parametrize(
    "text", ["", "52.3", "523 0 0", "52,3,0,4,1,2", "52.3 0.4 x", "nan 0 0", "1e1 0 0", "52 0 0 0"]
)
def test_anything_else_is_asked_for_again(text):
    assert parse_typed_values(text, "Lab") is None


class Hand(Person):
    """Reads the patch asked for. `slips` has what to do instead, once, by the request's number."""

    def __init__(self, lab_of, give, slips=None):
        super().__init__()
        self.lab_of, self.give, self.slips, self.asked = lab_of, give, dict(slips or {}), []

    def ask(self, request, choices=("",), until=None):
        sheet, number = re.search(r"of sheet (\S+) \((\d+) of", request).groups()
        self.asked.append(int(number))
        slip = self.slips.pop(len(self.asked), None)
        if isinstance(slip, Exception):
            raise slip
        if slip == "back":
            assert "back" in choices
            return slip
        if (answer := self.give(self.lab_of(sheet)[int(number) - 1], slip)) is not None:
            assert ANY_TEXT in choices
            return answer
        return super().ask(request, choices, until)


def typing(lab, slip):
    return slip or " ".join(f"{value:.2f}" for value in lab)


@pytest.fixture
def line():
    master, slave = os.openpty()
    tty.setraw(slave)

    def press_the_button(lab, slip):
        os.write(master, (slip or f"R{float(density_of(lab[0])):+.2f}D").encode() + b"\r\n")

    yield os.ttyname(slave), press_the_button
    os.close(master)
    os.close(slave)


def test_a_patch_can_be_gone_back_to_and_nothing_is_lost_in_a_crash(tmp_path, line):
    table = {"driver": "densitometer", "port": line[0]}
    profile, sheet = known_sheet(write_config(tmp_path, instrument=table, tone="none"), 1)
    truth = sheet.expected[sheet.rows]
    hand = Hand(lambda _: truth, line[1], {2: "R+3.00D", 3: "back", 5: "T+1.00D", 8: DeviceError("killed")})
    with pytest.raises(DeviceError, match="killed"):
        profile.instrument.open().read_sheet(ReadRequest(sheet), hand)
    readings = profile.instrument.open().read_sheet(ReadRequest(sheet), hand)
    assert hand.asked[:10] == [1, 2, 3, 2, 3, 3, 4, 5, 5, 6] and hand.count("transmission") == 1
    assert readings.lab[:, 0] == pytest.approx(truth[:, 0], abs=0.5) and np.isnan(readings.lab[:, 1:]).all()


def with_a_base_curve(folder, instrument):
    amounts = np.column_stack(
        [0.8 * BLACKNESS**3, 0.25 * np.sin(np.pi * BLACKNESS**2), 0.3 * np.sin(np.pi * BLACKNESS), 0 * BLACKNESS]
    )
    (folder / "base.quad").write_text(format_quad(Quad.from_amounts(tuple("KCMY"), amounts, 1.2)))
    keys = {"base_curve": "base.quad", "inks": SMALL_INKS, "tone": "none", "drying": "0s"}
    return write_config(folder, printer={"model": "860"}, instrument=instrument, **keys)


@pytest.mark.parametrize("driver", ["typed", "densitometer"])
@pytest.mark.slow
def test_a_base_curve_is_calibrated_and_checked_on_short_sheets(tmp_path, line, driver):
    config = load_config(
        with_a_base_curve(tmp_path, {"driver": driver} | ({"port": line[0]} if driver != "typed" else {}))
    )
    profile = config.profile("rag")
    press = Press(profile, SystemClock(), "dots", 1, 0.5)

    def lab_of(sheet):
        return press.read_sheet(ReadRequest(journal.sheet(sheet).sheet), None).lab

    with closing(Journal(config.state_dir / "journal.sqlite")) as journal:
        engine = Engine(CurveLibrary(config.state_dir, profile), journal, press, profile.instrument.open())
        slip = {9: "99 0 0" if driver == "typed" else "R+0.00D"}
        engine.operator = hand = Hand(lab_of, typing if driver == "typed" else line[1], slip)
        outcome, check = engine.run("calibrate").outcome, engine.run("check").outcome
    lightness = press.lab(read_quad(config.state_dir / outcome.quad).amounts)[:, 0]
    assert outcome.status == "released" and outcome.patches == 33 * outcome.sheets <= 99
    assert np.abs(lightness - np.linspace(lightness[0], lightness[-1], 256)).max() < 1
    assert (check.status, check.patches) == ("in_tolerance", 22) and hand.count("unlike the greys next to it") == 1


def test_values_are_typed_on_the_page(tmp_path):
    path = with_a_base_curve(tmp_path, {"driver": "typed"})
    with Workroom(path, load_config(path).printer("p").open().clock) as room:
        room.commands.start("rag", "calibrate")
        for answer, patch in (("52 0 0", 1), ("<b>", 2), ("back", 2), ("53 0 0", 1)):
            (need,) = room.settle().status().needs
            assert need.takes_text and f"({patch} of 33)" in need.text
            assert [choice.answer for choice in need.choices] == ["back"] * (patch > 1)
            with pytest.raises(InputError, match="on one line"):
                room.commands.answer(need.id, "1\n2")
            room.commands.answer(need.id, answer)

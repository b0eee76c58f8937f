"""What the service tells the printer room, and the names of its downloads."""

from dataclasses import replace

import numpy as np
import pytest

from inkd.config.profile import slug
from inkd.devices import Beeps
from inkd.formats.readings.measurements import parse_measurements
from inkd.runs.locks import holding
from inkd.service._downloads import curve_stem, profile_stem
from inkd.service.sheet_view import SheetView
from inkd.service.workers.worker import Line
from inkd.sheets import render
from inkd.sheets.by_hand import step_wedge
from support.printers.darkroom import ti3
from support.workroom import open_room, write_room


def test_a_folder_printers_curve_is_to_be_installed_each_time_one_comes_into_force(bench):
    room = bench.room
    assert not room.status().needs
    room.path.write_text(room.path.read_text().replace('"virtual"', '"folder"', 1))
    assert room.status().config_is_edited
    room.service.reload()

    def to_install():
        return [need for need in room.status().needs if "Install it in your RIP" in need.text]

    (need,) = to_install()
    assert need.download == "/api/profiles/rag/curves/1" and not room.status().config_is_edited
    room.commands.answer(need.id, "installed")
    room.supervisor.close()
    room._open()
    assert not to_install()
    journal = room.supervisor.journal
    state = replace(room.supervisor.state_of("rag"), term=journal.term("rag") + 1)
    room.supervisor.state_of = lambda name: state
    assert to_install()


def test_a_refused_upload_is_a_request_while_the_instrument_is_busy(tmp_path):
    with open_room(write_room(tmp_path, {"rag": {}})) as room, holding(tmp_path / "state", "instrument", "rag"):
        room.commands.start("rag", "calibrate")
        room.pass_time(7200)
        assert room.profile().jobs[0].step == "instrument" and not room.status().needs
        noise = np.random.default_rng(1).uniform(0.05, 0.9, (210, 1)) * np.ones(36)
        room.commands.upload("rag", parse_measurements(ti3(noise).encode(), "wrong.ti3"), "wrong")
        (need,) = room.settle().status().needs
        assert "was refused" in need.text and need.takes_upload


def test_only_the_first_beep_for_a_strip_is_the_signal_to_slide():
    sent = []
    line = Line(sent.append, None)
    assert isinstance(line, Beeps)
    for _ in range(2):
        line.show_next([0, 1])
        line.beep()
        line.beep()
        line.show_read(np.zeros((2, 3)))
        line.beep()
    view = SheetView()
    for message in sent:
        view = view.after(message.facts, message.text)
    assert (view.go_aheads, view.good) == (2, 2)


@pytest.mark.parametrize(
    ("name", "stem"), [("Hahnemühle", "Hahnemuhle"), ("Weiß Bø", "Weiss-Bo"), ("和紙", "curve"), ("a/../b", "a-b")]
)
def test_a_download_keeps_the_letters_of_its_name(name, stem):
    assert curve_stem(name, 30) == stem
    assert profile_stem(name) == f"{stem.lower()}-{slug(name)[-6:]}"


def test_a_wedges_margin_says_each_thing_once(monkeypatch):
    said, real = [], render._text
    monkeypatch.setattr(render, "_text", lambda words, *more: said.append(words) or real(words, *more))
    step_wedge("wedge", 11, "i1", "A4", mirror=False).page()
    assert "wedge    1 row of 11 columns" in said

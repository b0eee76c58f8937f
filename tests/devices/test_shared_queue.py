"""A queue that its owner prints photographs on too, and a printer that says little."""

import signal
from contextlib import ExitStack

import numpy as np
import pytest
from PIL import Image

from inkd.clock import SystemClock
from inkd.config import load_config
from inkd.config.profile import slug
from inkd.errors import InkdError
from inkd.formats.curves.quad import read_quad
from inkd.runs.engine import Engine
from inkd.runs.locks import is_free
from inkd.runs.releases.curve_library import CurveLibrary
from support.printers.darkroom import start_inkd, wait_for
from support.printers.presses import Press
from support.stand_ins import Person, printer_and_sheet
from support.trials import write_config

pytestmark = pytest.mark.integration


def print_photograph(folder, cups):
    """It is in the printer until the control `busy` goes."""
    Image.fromarray(np.full((300, 300), 100, np.uint8)).save(folder / "photo.png")
    cups.run("lp", "-d", "Quad3880", "-t", "portrait", "-o", "ppi=360", "-o", "ColorModel=QTRIP", folder / "photo.png")


def starts(cups):
    return cups.control("started").read_text().splitlines() if cups.control("started").exists() else []


def test_a_photograph_finishes_once_and_whole_while_a_check_a_release_and_a_rollback_wait(tmp_path, cups):
    # Three profiles with states apart, so that no lock of inkd's own holds them back.
    configs = {}
    for name in ("check", "release", "rollback"):
        (folder := tmp_path / name).mkdir()
        configs[name] = prepared(folder, cups, name)
    cups.control("busy").touch()
    print_photograph(tmp_path, cups)
    wait_for(lambda: starts(cups))
    ppd = (cups.root / "etc/ppd/Quad3880.ppd").read_bytes()
    with ExitStack() as stack:
        commands = {"check": "check", "release": "calibrate", "rollback": "rollback"}
        waiting = {
            name: stack.enter_context(start_inkd(command, name, "--config", configs[name]))
            for name, command in commands.items()
        }
        stack.callback(lambda: [process.kill() for process in waiting.values()])
        for name, process in waiting.items():
            assert any("to finish what it is printing" in line for line in process.stderr)
            assert not is_free(tmp_path / name / "state", "printer", "p")
        assert starts(cups) == ["portrait"] and (cups.root / "etc/ppd/Quad3880.ppd").read_bytes() == ppd
        # One at a time, as the lock of a shared state would have them.
        for process in waiting.values():
            process.send_signal(signal.SIGSTOP)
        cups.control("busy").unlink()
        for name in ("release", "rollback"):
            waiting[name].send_signal(signal.SIGCONT)
            assert waiting[name].wait(60) == 0
        waiting["check"].send_signal(signal.SIGCONT)
        wait_for(lambda: len(cups.printed()) == 2)
    assert starts(cups).count("portrait") == 1 and (cups.printed()[0] / "title").read_text() == "portrait"
    for name in ("release", "rollback"):
        (released,) = (tmp_path / name).rglob(f"{name}-v1.quad")
        assert np.array_equal(read_quad(cups.curves / f"{name}.quad").counts, read_quad(released).counts)


def prepared(folder, cups, name):
    """Calibrated on the queue's profile by a simulated press. Nothing is installed, and "release" has not announced."""
    config = write_config(folder, printer=cups.qtr(), driver="folder", name=name, drying="0s")
    profile = load_config(config).profile(name)
    library, press = CurveLibrary(folder / "state", profile), Press(profile, SystemClock())
    with library.open_journal() as journal:
        for _ in range(2 if name == "rollback" else 1):
            run = Engine(library, journal, press, press).run("calibrate")
            if name != "release":
                journal.mark_announced(run)
    return config


def test_a_curve_is_not_removed_under_the_next_photograph_but_later(tmp_path, cups):
    printer, sheet = printer_and_sheet(tmp_path, cups.qtr())
    printer._curves.install("inkd-7F3K-9", sheet.quad)
    cups.control("busy").touch()
    print_photograph(tmp_path, cups)
    wait_for(lambda: starts(cups))
    printer._curves.remove("inkd-7F3K-9")
    assert (cups.curves / "inkd-7F3K-9.quad").exists()
    cups.control("busy").unlink()
    printer.print_sheet(sheet, Person())
    assert starts(cups).count("portrait") == 1 and not list(cups.curves.iterdir())


def test_a_held_job_holds_nothing_up(tmp_path, cups):
    printer, sheet = printer_and_sheet(tmp_path, cups.qtr())
    cups.run("lp", "-d", "Quad3880", "-H", "hold", "-o", "raw", __file__)
    printer.install("rag", sheet.quad, person := Person())
    assert not person.count("waiting")


@pytest.mark.parametrize(
    ("control", "limit", "words"),
    [
        ("off", "_LONGEST_WAITING", 'says "Waiting for printer to become available". Switch the printer on'),
        ("busy", "_LONGEST_SILENCE", "see whether it wants paper"),
    ],
)
def test_a_printer_that_is_off_or_stuck_is_a_request(tmp_path, cups, monkeypatch, control, limit, words):
    monkeypatch.setattr(f"inkd_drivers.cups.spooler.{limit}", 0.5)
    printer, sheet = printer_and_sheet(tmp_path, cups.qtr())
    cups.control(control).touch()
    printer.print_sheet(sheet, person := Person({words: lambda _: cups.control(control).unlink(missing_ok=True)}))
    assert person.count(words) and len(cups.printed()) == 1


@pytest.mark.parametrize("driver", ["qtr", "gutenprint"])
def test_nothing_is_sent_to_a_manual_feed_until_a_person_has_loaded_it(tmp_path, cups, gutenprint, driver):
    table = cups.qtr(options={"ripFeed": "FrontFineArt"}) if driver == "qtr" else cups.gutenprint(input_slot="Velvet")
    printer, sheet = printer_and_sheet(tmp_path, table, strips=1)
    with pytest.raises(InkdError, match="in the manual feed"):
        printer.print_sheet(sheet, Person())
    assert not cups.run("lpstat", "-W", "all", "-o")
    printer.print_sheet(sheet, Person({"manual feed": ""}))
    assert len(cups.printed()) == 1


def test_a_refusal_that_exits_0_is_shown(tmp_path, cups):
    printer, sheet = printer_and_sheet(tmp_path, cups.qtr())
    cups.control("not-an-administrator").touch()
    with pytest.raises(InkdError, match=r"said 'lpadmin: Forbidden'.*administrator"):
        printer.install("rag", sheet.quad, Person())


def test_no_curves_name_is_longer_than_32(tmp_path, cups):
    printer, sheet = printer_and_sheet(tmp_path, cups.qtr())
    name = slug("Hahnemühle Photo Rag Ultra Smooth 305, neutral")
    (cups.curves / f"{name}.quad").write_text("the user's own")
    printer.install(name, sheet.quad, Person())
    assert sorted(len(path.stem) for path in cups.curves.iterdir()) == [30, 32]


def test_the_trial_goes_through_a_curve_even_in_calibration_mode(tmp_path, cups):
    config = write_config(tmp_path, printer=cups.qtr(calibration_mode=True), driver="folder")
    with start_inkd("doctor", "--print", "--config", config) as doctor:
        try:
            wait_for(cups.printed)
        finally:
            doctor.kill()
    options = (cups.printed()[0] / "options").read_text()
    assert "ripCurve1=inkd-" in options and "QTCAL" not in options

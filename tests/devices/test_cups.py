"""Printing once through a real cupsd, whatever goes wrong."""

import json
import select
import socket
import sqlite3
import threading
from contextlib import closing, suppress

import pytest

from inkd.devices import DeviceError
from inkd_drivers.cups.ipp import Server
from inkd_drivers.cups.queue import Queue
from inkd_drivers.stored import Stored
from support.printers.darkroom import start_inkd, wait_for
from support.stand_ins import Person, printer_and_sheet
from support.trials import write_config

pytestmark = pytest.mark.integration


@pytest.fixture
def print_sheet(tmp_path, cups):
    def run(person, **options):
        printer, sheet = printer_and_sheet(tmp_path, cups.qtr(**options))
        printer.print_sheet(sheet, person)

    return run


def test_paper_out_is_a_request_and_the_job_just_waits(cups, print_sheet):
    cups.control("paper-out").touch()
    print_sheet(person := Person({"load paper": lambda _: cups.control("paper-out").unlink()}))
    assert (person.count("load paper"), person.count("is job"), len(cups.printed())) == (1, 1, 1)


@pytest.mark.parametrize(("block", "mend"), [("cupsdisable", "cupsenable"), ("cupsreject", "cupsaccept")])
def test_a_blocked_queue_is_a_request(cups, print_sheet, block, mend):
    cups.run(block, "Quad3880")
    print_sheet(person := Person({f"{mend} Quad3880": lambda _: cups.run(mend, "Quad3880")}))
    assert (person.count(mend), len(cups.printed())) == (1, 1)


@pytest.mark.parametrize(
    ("control", "content", "words"),
    [
        ("filter-fails", "", "failed"),
        ("exit", "1", "failed"),
        ("exit", "3", "held after an error"),
        ("exit", "5", "cancelled"),
    ],
)
def test_a_failed_job_is_sent_again_only_on_request(cups, print_sheet, control, content, words):
    def mend(_):
        assert not cups.printed()
        cups.control(control).unlink()
        return "again"

    cups.control(control).write_text(content)
    print_sheet(person := Person({words: mend}))
    assert (person.count("is job"), len(cups.printed())) == (2, 1)
    assert not cups.run("lpstat", "-o"), "the failed job was left to print later"


def test_with_nobody_to_ask_a_failed_job_stops_the_run(cups, print_sheet):
    cups.control("exit").write_text("1")
    for _ in range(2):
        with pytest.raises(DeviceError, match="job 1 failed"):
            print_sheet(Person())
    print_sheet(Person({"job 1 failed": "whole"}))
    assert len(cups.run("lpstat", "-W", "all", "-o").splitlines()) == 1


def test_a_job_that_cups_has_forgotten_is_not_resent_on_a_guess(cups, print_sheet):
    cups.run("cupsdisable", "Quad3880")
    with pytest.raises(DeviceError, match="no longer known to CUPS"):
        print_sheet(Person({"cupsenable": lambda _: cups.run("cancel", "-a", "-x", "Quad3880")}))


def test_a_restart_of_cupsd_in_mid_job_is_waited_out(cups, print_sheet):
    def restart(_):
        cups.control("busy").unlink()
        cups.start()

    cups.control("busy").touch()
    stopper = threading.Thread(target=lambda: (wait_for(cups.control("started").exists), cups.stop()))
    stopper.start()
    print_sheet(person := Person({"start CUPS again": lambda request: (stopper.join(), restart(request))}))
    assert (person.count("is job"), len(cups.printed())) == (1, 1)


def test_a_cupsd_that_stays_away_is_a_clear_stop(cups, print_sheet):
    cups.run("cupsdisable", "Quad3880")
    with pytest.raises(DeviceError, match="CUPS does not answer at"):
        print_sheet(Person({"cupsenable": lambda _: cups.stop()}), outage=0.5)
    cups.start()
    cups.run("cupsenable", "Quad3880")
    print_sheet(Person())
    assert len(cups.printed()) == 1


class Death(BaseException):
    pass


@pytest.mark.parametrize("when", ["before", "after"])
def test_dying_at_every_receipt_prints_once(cups, print_sheet, monkeypatch, when):
    write, seen = Stored.write, set()

    def dies_once(file, receipt):
        stage = (receipt.job is None, receipt.done)
        if stage in seen or when == "after":
            write(file, receipt)
        if stage not in seen:
            seen.add(stage)
            raise Death

    monkeypatch.setattr(Stored, "write", dies_once)
    for _ in range(5):
        with suppress(Death):
            print_sheet(Person())
    assert len(seen) == 3
    assert len(cups.printed()) == len(cups.run("lpstat", "-W", "all", "-o").splitlines()) == 1
    assert not list(cups.curves.iterdir())


def test_killed_while_printing_it_finds_its_job_and_dries_from_the_end(tmp_path, cups):
    def journal(statement):
        with closing(sqlite3.connect(tmp_path / "state/journal.sqlite")) as database:
            return database.execute(statement).fetchall()

    command = ("calibrate", "rag", "--config", write_config(tmp_path, printer=cups.qtr(), driver="folder"))
    cups.control("busy").touch()
    with start_inkd(*command) as first:
        wait_for(cups.control("started").exists)
        first.kill()
    with start_inkd(*command) as second:
        try:
            assert "continuing" in second.stderr.readline()
            assert journal("SELECT dry_at FROM sheets") == [(None,)]
            cups.control("busy").unlink()
            assert "printed; dry at" in second.stderr.readline()
        finally:
            second.kill()
    (sheet,) = cups.printed()
    assert journal("SELECT printed_at FROM sheets")[0][0] >= (sheet / "job").stat().st_mtime
    assert journal("PRAGMA integrity_check") == [("ok",)]


def test_a_queue_over_tcp(cups):
    """Through a relay of the test's own, since its cupsd listens on no port."""

    def relay():
        with listener.accept()[0] as client, socket.socket(socket.AF_UNIX) as server:
            server.connect(cups.socket)
            while data := (ready := select.select([client, server], [], [], 10)[0][0]).recv(65536):
                (server if ready is client else client).sendall(data)

    with socket.create_server(("127.0.0.1", 0)) as listener:
        (thread := threading.Thread(target=relay, daemon=True)).start()
        state = Queue(Server(f"127.0.0.1:{listener.getsockname()[1]}"), "Quad3880").state()
        thread.join()
    assert (state.model, state.idle, state.error_policy) == ("Stand-in Quad3880", True, "abort-job")


def test_a_missing_queue_or_server_is_named(inkd, tmp_path, cups):
    for table, words in (
        (cups.qtr(queue="Quad3800"), "Did you mean 'Quad3880'?"),
        (cups.qtr(server=str(tmp_path / "gone.sock")), "CUPS does not answer at"),
        (cups.qtr(queue="Epson"), "not a QuadToneRIP queue"),
    ):
        status, out, _ = inkd("calibrate", "rag", "--config", write_config(tmp_path, printer=table), "--json")
        assert status == 3 and words in json.loads(out)["message"]


def test_cancelling_a_run_takes_its_sheet_out_of_the_queue(tmp_path, cups):
    class CancelledError(Exception):
        pass

    def cancel(_):
        raise CancelledError

    printer, sheet = printer_and_sheet(tmp_path, cups.qtr())
    cups.control("paper-out").touch()
    with pytest.raises(CancelledError):
        printer.print_sheet(sheet, Person({"load paper": cancel}))
    assert cups.run("lpstat", "-o")
    printer.withdraw(sheet, Person())
    wait_for(lambda: not cups.run("lpstat", "-o"))
    assert not cups.printed()

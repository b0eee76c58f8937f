"""`inkd bug-report`, the dialogues that it gathers, and advice that suits the driver."""

import json
import os
import re
import zipfile

import numpy as np
import pytest

from inkd.clock import SystemClock
from inkd.config import load_config
from inkd.devices import Context, Readings
from inkd.procedures.faults.inspection import inspect
from inkd.procedures.records import History
from inkd.procedures.twin.probe import plan_probe
from inkd.service.store import Event, Store
from inkd.sheets.sheet import Sheet
from inkd_drivers.recorder import record, recording
from support.printers.presses import Press
from support.stand_ins import Person, printer_and_sheet
from support.trials import run_virtual, write_config

TOKEN, URL = "0123456789abcdef-token", "ntfy://my-private-topic"


def gathered(inkd, folder):
    status, out, _ = inkd("bug-report", "--config", folder / "inkd.toml", "-o", folder / "report.zip")
    with zipfile.ZipFile(folder / "report.zip") as archive:
        files = {name: archive.read(name).decode("utf-8") for name in archive.namelist()}
    assert status == 0 and all(name in out for name in files) and "Nothing was sent" in out
    return files


def test_it_holds_the_runs_sheets_and_the_log_and_no_secret(inkd, tmp_path):
    run = run_virtual(tmp_path, service={"token": TOKEN, "notify": [URL]})
    with (tmp_path / "inkd.toml").open("a") as file:
        file.write("# my password is swordfish\n")
    store = Store(tmp_path / "state")
    store.add_events([Event(1, 0.0, "error", "rag", None, f"{URL} and https://jo:swordfish@example.org failed")])
    store.close()
    files = gathered(inkd, tmp_path)
    assert not any(secret in content for secret in (TOKEN, URL, "swordfish") for content in files.values())
    assert json.loads(files["configuration.json"])["printers"]["p"]["model"] == "R2880"
    assert "numpy" in files["versions.txt"] and "failed" in files["service.log"] and "problems.txt" not in files
    for sheet in run.history.sheets:
        assert len(json.loads(files[f"profiles/rag/{sheet.id}.json"])["readings"][0]["readings"]["lab"]) == len(
            sheet.rows
        )
    assert inkd("bug-report", "--config", tmp_path / "inkd.toml", "-o", tmp_path / "report.zip")[0] == 2


@pytest.mark.parametrize("line", [f'tokn = "{TOKEN}"', f"token = {TOKEN}", f'notfy = ["{URL}"]', f'token = "{TOKEN}'])
def test_a_configuration_that_does_not_load_is_reported_without_its_secret(inkd, tmp_path, line):
    (tmp_path / "inkd.toml").write_text(f"[service]\n{line}\n")
    files = gathered(inkd, tmp_path)
    assert "inkd.toml" in files["problems.txt"]
    assert not any(secret in content for secret in (TOKEN, URL) for content in files.values())


def test_a_damaged_journal_and_a_cups_that_is_away_are_part_of_the_report(inkd, tmp_path):
    write_config(tmp_path, printer={"driver": "qtr", "queue": "Quad3880"})
    (tmp_path / "state").mkdir()
    (tmp_path / "state/journal.sqlite").write_text("no database" * 100)
    problems = gathered(inkd, tmp_path)["problems.txt"]
    assert "CUPS does not answer" in problems and "journal.sqlite" in problems


@pytest.mark.integration
def test_it_holds_the_ppd_and_the_dialogue_with_cups_but_not_the_users_own_jobs(inkd, tmp_path, cups):
    cups.run("lp", "-d", "Quad3880", "-t", "a private title", "-H", "hold", "-o", "raw", __file__)
    printer, sheet = printer_and_sheet(tmp_path, cups.qtr())
    printer.print_sheet(sheet, Person())
    files = gathered(inkd, tmp_path)
    assert "*%Inks K," in files["printers/p/queue.ppd"] and json.loads(files["printers/p/queue.json"])["cups_version"]
    dialogue = files["dialogues/7F3K-1.p.jsonl"]
    assert '"ripCurve1": "inkd-7F3K-1"' in dialogue and "quadcurves" in dialogue and '"job-state": [9]' in dialogue
    assert "private" not in dialogue and len(dialogue.splitlines()) < 40


def test_the_dialogues_of_five_runs_are_kept_however_many_photographs_follow(tmp_path):
    context = Context("p", tmp_path, tmp_path)
    subjects = [f"RUN{run}-{sheet}" for run in range(7) for sheet in (1, 2)] + [f"print-{n}" for n in range(12)]
    for age, subject in enumerate(subjects):
        with recording(context, subject):
            record("heard", b"\xff")
        os.utime(context.dialogues / f"{subject}.p.jsonl", (age, age))
    assert {path.name.split(".")[0] for path in context.dialogues.iterdir()} == {*subjects[4:14], *subjects[16:]}


def test_a_dialogue_that_cannot_be_written_stops_nothing_and_one_without_end_is_cut(tmp_path):
    (tmp_path / "blocked").mkdir()
    (tmp_path / "blocked/dialogues").touch()
    for state in (tmp_path / "blocked", tmp_path):
        with recording(Context("p", tmp_path, state), "doctor"):
            for _ in range(9):
                record("heard", b"x" * 2**20)
    assert 2**20 < (tmp_path / "dialogues/doctor.p.jsonl").stat().st_size < 4 * 2**20


@pytest.mark.parametrize(
    ("printer", "words"),
    [
        ({"driver": "folder"}, "Print the TIFF untagged"),
        ({"driver": "qtr", "queue": "Quad3880"}, "check the set-up"),
        ({"driver": "gutenprint", "queue": "Epson"}, "inkd applies the curve itself"),
    ],
)
def test_the_remedy_for_changed_pixels_is_one_that_the_driver_allows(tmp_path, printer, words):
    profile = load_config(write_config(tmp_path, printer=printer)).profile("rag")
    plan = plan_probe(profile)
    sheet = Sheet(
        "7F3K-1", "probe", "rag", plan.quad, profile.layout.arrange(plan.rows, 0), plan.expected, profile.stock
    )
    shifted = np.where(sheet.rows > 0, sheet.rows + 1, 0)
    readings = Readings(Press(profile, SystemClock()).lab(plan.quad.amounts[shifted]))
    fault = inspect(profile, History(), plan, sheet, readings).fault
    assert fault.kind == "colour_managed" and words in fault.remedy
    assert ("TIFF" in fault.remedy) == (printer["driver"] == "folder")


@pytest.mark.integration
def test_argylls_version_is_had_without_looking_for_instruments(inkd, tmp_path, argyll):
    write_config(tmp_path, instrument={"driver": "chartread"})
    files = gathered(inkd, tmp_path)
    assert re.search(r"Version \d\.\d", files["instruments/i/argyll.txt"]) and "problems.txt" not in files

"""The journal stores each reading once, and old reports are drawn when asked for."""

import re
import sqlite3
import tarfile
from contextlib import closing
from functools import partial
from pathlib import Path

import numpy as np
import pytest

from inkd.devices import Readings
from inkd.runs import _reports
from inkd.runs.journal import _parts
from inkd.runs.releases.curve_library import open_journal
from support.places import AS_DATA, STORED

pytestmark = pytest.mark.slow


def size_of(state):
    return (state / "journal.sqlite").stat().st_size


def test_a_check_adds_little_to_the_journal_and_its_readings_come_back_to_the_bit(papers):
    papers.run("check", "rag")
    before = size_of(papers.state)
    sheets = [papers.wait(7).run("check", "rag")["sheet"] for _ in range(4)]
    assert size_of(papers.state) - before < 4 * 30_000
    odd = Readings(np.random.default_rng(0).normal(size=(60, 3)) / 3, source='{"$part":1} é')
    odd.lab[0] = np.nan
    with open_journal(papers.state) as journal:
        for sheet in sheets:
            assert np.array_equal(journal.sheet(sheet).readings[0].readings.spectra, papers.press.sheets[sheet].spectra)
        journal.add_readings(sheets[0], odd, 0.0)
        back = journal.sheet(sheets[0]).readings[-1].readings
    assert back.source == odd.source and np.array_equal(back.lab, odd.lab, equal_nan=True)


@pytest.mark.parametrize("archive", ["format-2.tar.xz", "two-papers/format-4.tar.xz"])
def test_an_older_journal_is_packed_and_loses_nothing(tmp_path, monkeypatch, archive):
    with tarfile.open(STORED / archive) as files:
        files.extractall(tmp_path, **AS_DATA)
    monkeypatch.setattr(_parts, "_WORTH_GIVING_BACK", 0)
    with closing(sqlite3.connect(tmp_path / "state/journal.sqlite")) as database:
        sheets = [sheet for (sheet,) in database.execute("SELECT id FROM sheets")]
    # Importing colour-science, as other tests do, turns on a legacy mode that cannot print every digit.
    every_digit = np.printoptions(threshold=10**6, floatmode="unique", legacy=False)
    with open_journal(tmp_path / "state") as journal, every_digit:
        before, size = [repr(journal.sheet(sheet)) for sheet in sheets], size_of(tmp_path / "state")
        journal.parts.pack_older_sheets()
        assert [repr(journal.sheet(sheet)) for sheet in sheets] == before
    assert size_of(tmp_path / "state") < 0.7 * size


@pytest.mark.charts
def test_an_old_report_is_cleared_away_and_drawn_again_by_the_aims_of_its_day(papers, monkeypatch):
    monkeypatch.setattr(_reports, "_REPORTS_KEPT", 1)
    first = papers.run("check", "rag")
    path, text = Path(first["report"]), Path(first["report"]).read_text()
    (from_before := path.with_name("2222.html")).write_text("<html>")
    papers.run("check", "rag")
    assert not path.exists() and from_before.exists()
    papers.profiles["rag"] |= {"tone": "none", "total_ink": 90, "tolerance": {"lightness": 0.1}}
    assert papers.edit().run("history", "rag", "--report", first["run"])["report"] == str(path)
    without_pictures = partial(re.compile('src="[^"]*"').subn, "")
    assert without_pictures(path.read_text()) == without_pictures(text)
    assert papers.command("history", "etching", "--report", first["run"])[0] == 2

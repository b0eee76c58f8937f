"""Sheets that a restored journal takes back from the files keep their place among the others."""

import shutil

import pytest

from inkd.runs._knowledge.standing import knowledge_of
from inkd.runs.releases.curve_library import open_journal

pytestmark = pytest.mark.slow


def test_a_proof_that_the_journal_lost_is_not_taken_for_the_printers_first_sheet(papers):
    journal_file, older = papers.state / "journal.sqlite", papers.folder / "older.sqlite"
    shutil.copy(journal_file, older)
    papers.wait(30).press.drift(**dict.fromkeys(papers.press.channels, -5))
    assert papers.run("calibrate", "rag")["status"] == "released"
    shutil.copy(older, journal_file)
    papers.wait(7).run("check", "rag")
    with open_journal(papers.state) as journal:
        knowledge = knowledge_of(journal, "p")
        first, lost = (knowledge.remembered(journal.in_force(name).basis[-1]) for name in ("baryta", "rag"))
    assert lost.turn >= first.turn and knowledge.sheets_after(lost) == [knowledge.last_sheet]

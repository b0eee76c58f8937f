"""Being away, keeping the head wet, and a clog after a pause."""

import numpy as np
import pytest

from inkd.durations import DAY
from support.printers.presses import Clog

pytestmark = pytest.mark.slow


def answer(service, choice):
    (need,) = service.status().needs
    service.commands.answer(need.id, choice)
    service.settle()


def test_while_away_plain_paper_keeps_every_channel_wet_and_no_check_is_printed(papers):
    papers.press.will_clog = ("M", 0.3)
    service = papers.edit({"drift_check": "7d"}).serve()
    papers.command("note", "p", "away")
    assert not papers.wait(4).press.pictures
    papers.command("note", "p", "plain")
    papers.wait(20)
    assert len(papers.press.pictures) == 7 and not papers.printed_on and not service.status().needs
    picture = papers.press.pictures[0]
    inks = picture.quad.amounts[255 - np.unique(picture.eight_bit())]
    assert inks.any(axis=0).all() and inks.sum(axis=1).max() < 0.5

    papers.press.feeds_itself = True
    papers.command("note", "p", "back")
    (need,) = papers.wait(4).service.status().needs
    assert need.text.startswith("load ") and len(papers.press.pictures) == 7 and not papers.press.clog


def test_a_keep_alive_print_waits_for_a_pause_and_never_takes_good_paper(papers):
    papers.serve()
    papers.wait(2).run("check", "rag")
    papers.command("note", "p", "plain")
    assert not papers.wait(2.9).press.pictures and len(papers.wait(0.2).press.pictures) == 1
    papers.run("check", "rag")
    assert len(papers.wait(10).press.pictures) == 1
    papers.service.commands.start("rag", "keep-alive")
    assert "plain paper" in papers.wait(0.1).service.status().needs[0].text and len(papers.press.pictures) == 1


def test_after_a_long_pause_the_nozzles_are_looked_at_before_good_paper_is_spent(papers):
    papers.press.will_clog = ("M", 0.3)
    service = papers.edit({"drift_check": "7d"}).serve()
    service.restart(after=21 * DAY)
    answer(service.settle(), "nozzle-check")
    answer(service, "unclog")
    assert (papers.press.nozzle_checks, papers.press.cleanings, papers.wait(1).printed_on) == (1, 1, [])
    answer(service, "clear")
    assert len(papers.wait(1).printed_on) == 1 and set(papers.healths().values()) == {"steady"}


def test_a_monthly_check_is_no_long_pause(papers):
    papers.edit({"drift_check": "30d"}).serve()
    assert len(papers.wait(31).printed_on) == 1


def test_one_clog_is_one_sheet_and_one_request(papers):
    papers.press.will_clog = ("M", 0.3)
    service = papers.edit(drift_check="7d").serve()
    service.restart(after=21 * DAY)
    assert len(papers.wait(1).printed_on) == 1 and service.status().printers[0].clog == "M"
    assert [job.step for profile in service.status().profiles for job in profile.jobs] == ["nozzles"] * 2
    answer(service, "clean")
    assert len(papers.wait(1).printed_on) == 4 and set(papers.healths().values()) == {"steady"}


def test_a_dismissed_clog_lets_one_other_sheet_through(papers):
    papers.press.clog = Clog("M", 0.3)
    papers.run("check", "rag")
    papers.profiles["rag"]["drift_check"] = None
    service = papers.edit(drift_check="1d").serve()
    assert papers.wait(2).printed_on == ["rag"]
    answer(service, "dismiss")
    assert len(papers.wait(0.2).printed_on) == 2 and len(service.status().needs) == 1

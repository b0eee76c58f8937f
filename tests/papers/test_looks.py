"""Profiles with one paper_name share their sheets."""

import numpy as np
import pytest

from inkd.formats.curves.quad import read_quad

pytestmark = pytest.mark.slow


@pytest.mark.parametrize(
    ("keys", "warmth"), [({"tone": "warm"}, 2.5), ({"target": "density"}, 0.0), ({"tone": "none"}, None)], ids=str
)
def test_a_further_look_takes_one_proof(papers, keys, warmth):
    result = papers.add_look("other", "rag", **keys).wait(3).run("calibrate", "other")
    assert (result["status"], result["sheets"]) == ("released", 1)
    quad = read_quad(papers.quad("other"))
    lab = papers.press.lab(quad.amounts)
    if warmth is None:
        assert not quad.counts[:, quad.channels.index("LLK")].any() and papers.press.lightness_error_on("rag", quad) < 1
    else:
        assert lab[128, 2] - lab[0, 2] == pytest.approx(warmth, abs=0.7)
    assert papers.run("check", "rag")["others"]["other"] == "in_tolerance"


@pytest.mark.parametrize(
    ("keys", "flags"), [({"total_ink": 100}, ()), ({"paper_name": "Other"}, ()), ({}, ["--fresh"])]
)
def test_other_settings_or_another_name_share_nothing(papers, keys, flags):
    assert (
        "is the probe" in papers.add_look("other", "rag", **keys, max_sheets=1).run("calibrate", "other", *flags)["log"]
    )


def test_one_check_on_a_new_box_answers_for_every_look(papers):
    papers.add_look("warm", "rag", tone="warm").run("calibrate", "warm")
    papers.command("note", "rag", "box")
    assert len(papers.serve().status().needs) == 1 and list(papers.healths().values()).count("unknown") == 2
    papers.run("check", "rag")
    assert papers.healths()["warm"] == "steady" and not papers.service.status().needs


def test_each_look_gets_its_own_curve_back_from_a_lost_journal(papers):
    papers.add_look("warm", "rag", tone="warm").run("calibrate", "warm")
    curves = {name: read_quad(papers.quad(name)).counts for name in ("warm", "rag")}
    (papers.state / "journal.sqlite").unlink()
    for name, counts in curves.items():
        assert papers.run("check", name)["status"] == "in_tolerance"
        assert np.array_equal(read_quad(papers.quad(name)).counts, counts)

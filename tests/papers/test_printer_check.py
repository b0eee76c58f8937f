"""One sheet, on one paper, says how every paper of the printer stands."""

import numpy as np
import pytest

from inkd.formats.curves.quad import read_quad
from support.outcomes import blamed
from support.printers.presses import Clog

pytestmark = pytest.mark.slow


def test_a_check_gives_up_a_few_rows_to_each_channel_and_a_proof_none(papers):
    result = papers.wait(7).run("check", "baryta")
    assert (result["status"], result["others"]) == ("in_tolerance", {"rag": "in_tolerance", "etching": "in_tolerance"})
    curve, (*_, proof, check) = read_quad(papers.quad("baryta")), papers.press.sheets.values()
    assert np.array_equal(proof.quad.counts, curve.counts)
    given_up = check.quad.counts[(check.quad.counts != curve.counts).any(axis=1)]
    assert len(given_up) <= 12 and ((given_up > 0).sum(axis=1) == 1).all() and given_up.any(axis=0).all()


def test_a_printer_with_one_paper_gives_up_no_rows(papers):
    papers.profiles = {"rag": {}}
    result = papers.edit().run("check", "rag")
    check = list(papers.press.sheets.values())[-1]
    assert result["others"] == {} and np.array_equal(check.quad.counts, read_quad(papers.quad("rag")).counts)


def test_matte_black_is_measured_on_a_glossy_paper_that_does_not_use_it(papers):
    for name in ("rag", "etching"):
        papers.profiles[name]["curve"] = {"path": "least-ink"}  # It leans on the black.
        assert papers.edit().run("calibrate", name)["status"] == "released"
    papers.wait(7).press.drift(K=25, Y=25)
    result = papers.run("check", "baryta")
    assert result["status"] == "in_tolerance" and min(papers.error("rag"), papers.error("etching")) > 1.2
    assert result["others"] == {"rag": "drifted", "etching": "drifted"}


def test_a_clog_in_a_channel_that_the_checked_curve_lacks_is_named(papers):
    papers.wait(7).press.clog = Clog("Y", 0.5)
    result = papers.run("check", "baryta")
    assert (result["drift"]["state"], blamed(result)) == ("starved", ["Y"])
    assert "in_tolerance" not in result["others"].values()


def test_a_weak_ink_is_never_passed_for_the_papers_that_it_puts_out(papers):
    papers.wait(7).press.drift(LC=-13)
    others = papers.run("check", "baryta")["others"]
    assert min(papers.error("rag"), papers.error("etching")) > 1 and others == {"rag": "drifted", "etching": "drifted"}


def test_a_paper_whose_inks_a_sheet_cannot_compare_is_unknown(papers):
    """The glossy paper was calibrated as the printer's only one, so its first check has no matte black before it."""
    everything, papers.profiles = papers.profiles, {"baryta": papers.profiles["baryta"]}
    papers.edit().run("calibrate", "baryta", "--fresh")
    papers.profiles = everything
    assert papers.edit().wait(1).run("check", "baryta")["others"] == {"rag": "unknown", "etching": "unknown"}
    papers.run("check", "rag")
    assert papers.wait(7).run("check", "baryta")["others"] == {"rag": "in_tolerance", "etching": "in_tolerance"}


def test_one_sheet_a_week_keeps_all_steady_and_each_paper_has_its_turn(papers):
    service = papers.edit({"drift_check": "7d"}).serve()
    assert service.status().printers[0].next_paper == "baryta"
    for _ in range(11):
        assert set(papers.wait(7).healths().values()) == {"steady"} and not service.status().needs
    assert papers.printed_on == ["baryta"] * 8 + ["rag", "etching", "etching"]
    printer = service.status().printers[0]
    assert len(printer.flows) == 8 and all(len(flow) == len(printer.flow_times) > 11 for flow in printer.flows.values())


def test_without_the_printers_sheets_the_papers_lapse(papers):
    papers.edit({"drift_check": "7d"}).command("note", "p", "away")
    service = papers.serve()
    assert set(papers.wait(15).healths().values()) == {"unknown"} and not service.status().needs


def test_a_profiles_own_schedule_is_kept_beside_the_printers(papers):
    papers.profiles["rag"]["drift_check"] = "3d"
    papers.edit({"drift_check": "30d"}).serve()
    assert papers.wait(7).printed_on == ["rag", "rag"]

"""Each fault of the virtual room is caught, named, and not learned from."""

import logging
from dataclasses import replace

import pytest

from support.outcomes import CLEAN, assert_released_well, assert_stopped
from support.printers.foreign import ForeignPrinter
from support.trials import run_foreign, run_virtual

pytestmark = pytest.mark.slow

EACH_SHEET = pytest.mark.parametrize(
    ("method", "sheet"), [(method, n + 1) for method, kinds in CLEAN.items() for n in range(len(kinds))]
)
# So that no proof fails by chance, and every further sheet is the fault's doing.
STEADY = {"noise": 0.5}


def faults(kind, **details):
    return {"faults": [{"kind": kind, **details}]}


@pytest.fixture
def log(caplog):
    caplog.set_level(logging.INFO, logger="inkd")
    return caplog


@EACH_SHEET
@pytest.mark.parametrize(
    ("fault", "words"),
    [("backwards", "it was read backwards"), ("strip_backwards", "strip B was read"), ("misread", "misread at")],
)
def test_what_can_be_mended_costs_nothing(tmp_path, log, method, sheet, fault, words):
    result = run_virtual(tmp_path, method=method, printer=STEADY, instrument=faults(fault, sheets=[sheet]))
    assert_released_well(result)
    assert result.story == CLEAN[method]
    assert words in result.history.sheets[sheet - 1].inspection.notes[0]
    assert "read again" not in log.text


@EACH_SHEET
@pytest.mark.parametrize(("fault", "words"), [("wrong_sheet", "of another sheet"), ("misread", "patches are misread")])
def test_a_bad_reading_is_read_again_and_not_reprinted(tmp_path, log, method, sheet, fault, words):
    result = run_virtual(tmp_path, method=method, printer=STEADY, instrument=faults(fault, sheets=[sheet], patches=15))
    assert_released_well(result)
    assert result.story == CLEAN[method]
    assert words in log.text and f"-{sheet} must be read again" in log.text


def test_a_sheet_that_never_reads_well_is_reprinted_once(tmp_path):
    result = run_virtual(tmp_path, instrument=faults("misread", patches=15, readings=9))
    assert_stopped(result, "misreads", 3, "patches are misread")
    assert result.outcome.sheets == 2


@EACH_SHEET
@pytest.mark.parametrize(
    ("fault", "words"),
    [
        (faults("dead_channel", channels=["M"]), "channel M "),
        (faults("dead_channel", channels=["LLK"]), "channel LLK "),
        (faults("colour_managed"), "colour-managed"),
    ],
)
def test_one_bad_print_is_reprinted(tmp_path, log, method, sheet, fault, words):
    result = run_virtual(tmp_path, method=method, printer={"faults": [fault["faults"][0] | {"sheets": [sheet]}]})
    assert_released_well(result, sheets=5)
    assert [bool(s.fault) for s in result.history.sheets].index(True) == sheet - 1
    assert words in log.text and "a reprint of" in log.text


@EACH_SHEET
def test_lasting_colour_management_is_never_calibrated_over(tmp_path, method, sheet):
    result = run_virtual(tmp_path, method=method, printer=faults("colour_managed", sheets=list(range(sheet, 9))))
    assert_stopped(result, "colour_managed", 3, "colour management off")


def test_a_clog_stops_the_run_which_goes_on_after_cleaning(tmp_path, method):
    *before, _ = CLEAN[method]
    clog = faults("dead_channel", channels=["C"], flow=0.6, sheets=[len(before) + n for n in (1, 2, 3)])
    stopped = run_virtual(tmp_path, method=method, printer=clog)
    assert_stopped(stopped, "dead_channel", 3, "channel C delivers about")
    resumed = run_virtual(tmp_path, method=method)
    assert_released_well(resumed)
    assert resumed.story[: len(before) + 3] == [*before, ("proof", "dead_channel"), ("proof", "dead_channel"), "proof"]


def test_a_starved_channel_is_not_taken_for_a_swap(tmp_path, method):
    result = run_virtual(tmp_path, method=method, printer=faults("dead_channel", channels=["M"], flow=0.15))
    assert_stopped(result, "dead_channel", 3, "channel M ")


def test_a_dead_spare_black_is_reported_and_done_without(tmp_path, method):
    result = run_virtual(tmp_path, method=method, printer=faults("dead_channel", channels=["Y"]))
    assert_released_well(result)
    assert "channel Y is dead" in result.notes
    assert not result.quad.counts[:, result.quad.channels.index("Y")].any()


@pytest.mark.parametrize("paper", ["matte", "glossy"])
@pytest.mark.parametrize("pair", [("M", "LC"), ("LC", "LM"), ("C", "LK"), ("LLK", "LM"), ("K", "LK")], ids="-".join)
def test_inks_in_other_slots_stop_at_once(tmp_path, method, paper, pair):
    result = run_virtual(tmp_path, method=method, paper=paper, printer=faults("swapped_inks", channels=pair))
    assert_stopped(result, "slots", 2, "slots")
    assert pair[1] in result.outcome.message
    assert result.outcome.sheets == 1


def spoiled(change):
    """A printer whose readings pass through `change(readings, number of the sheet)`."""

    class Spoiled(ForeignPrinter):
        def read_sheet(self, request, operator):
            return change(super().read_sheet(request, operator), len(self.sheets))

    return lambda profile: Spoiled("dots", 0, profile.finish, profile.channels, profile.inks)


def test_measurement_conditions_are_not_mixed(tmp_path):
    result = run_foreign(tmp_path, spoiled(lambda readings, n: replace(readings, condition="M0" if n > 1 else "M2")))
    assert_stopped(result, "condition", 2, "Measure in M2")


def test_another_paper_is_noticed(tmp_path):
    result = run_foreign(tmp_path, spoiled(lambda r, n: replace(r, lab=r.lab - [0, 0, 5 * (n == 2)])))
    assert result.story[:3] == ["probe", ("proof", "paper"), "proof"]


@pytest.mark.parametrize("missing", [0, float("nan")])
def test_lightness_alone_serves_only_without_toner(tmp_path, missing):
    press = spoiled(lambda readings, n: replace(readings, lab=readings.lab * [1, missing, missing]))
    assert_stopped(run_foreign(tmp_path, press), "no_tone", 2, 'tone = "none"')
    assert_released_well(run_foreign(tmp_path, press, tone="none"))

"""Whole calibrations, judged on what the simulated printer truly prints."""

import pytest

from inkd.curves.quad import BLACKNESS
from support.outcomes import CLEAN, assert_released_well, assert_stopped
from support.printers.foreign import KINDS, ForeignPrinter
from support.trials import run_foreign, run_virtual

pytestmark = pytest.mark.slow

FOUR_CHANNELS = {"K": "black", "C": {"kind": "photo-black", "dilution": 20}, "Y": "toner"}
TEN_CHANNELS = {"MK": "matte-black", "V": "toner", "LLK": "toner"} | {
    channel: {"kind": "photo-black", "dilution": percent}
    for channel, percent in {"Y": 100, "LK": 60, "K": 35, "LM": 20, "C": 12, "LC": 7, "M": 4}.items()
}
UNLABELLED = dict.fromkeys(["K", "C", "M"], "photo-black")


@pytest.mark.parametrize("paper", ["matte", "glossy"])
@pytest.mark.parametrize(
    "settings",
    [
        {},
        {"tone": "none"},
        {"tone": -2},
        {"inks": "seven-grey"},
        {"inks": "oem-three-grey"},
        {"inks": "oem-three-grey", "printer": {"model": "P900"}},
        {"inks": FOUR_CHANNELS, "printer": {"model": "860"}},
        {"inks": TEN_CHANNELS, "printer": {"model": "P700"}},
        {"inks": {"K": "black"}, "printer": {"model": "3000"}},
        {"inks": UNLABELLED, "printer": {"model": "1430"}},
        {"total_ink": 95},
        {"instrument": {"noise": 3}},
    ],
    ids=str,
)
def test_from_nothing_to_a_released_curve(tmp_path, method, paper, settings):
    result = run_virtual(tmp_path, method=method, paper=paper, **settings)
    assert_released_well(result)
    assert result.truth().black_given_up < 1
    assert not result.notes


@pytest.mark.parametrize("layout", ["i1", "table", "spot"])
def test_every_layout(tmp_path, method, layout):
    result = run_virtual(tmp_path, method=method, instrument={"layout": layout}, page="Letter", printer={"seed": 2})
    assert_released_well(result)


@pytest.mark.parametrize("paper", ["matte", "glossy"])
@pytest.mark.parametrize("kind", KINDS)
def test_printers_with_other_physics(tmp_path, method, kind, paper):
    result = run_foreign(
        tmp_path, lambda p: ForeignPrinter(kind, 0, p.finish, p.channels, p.inks), method=method, paper=paper
    )
    assert_released_well(result)
    assert result.truth().black_given_up < 1


@pytest.mark.parametrize("seed", range(4))
def test_without_noise_real_structure_is_not_taken_for_a_sheets_error(tmp_path, seed):
    result = run_foreign(
        tmp_path,
        lambda p: ForeignPrinter("dots", seed, p.finish, p.channels, p.inks, 0),
        method="classic",
        paper="glossy",
    )
    assert result.outcome.sheets == 3 and result.truth().lightness < 0.15


def test_glossy_never_prints_matte_black_and_highlights_get_no_dark_ink(tmp_path):
    result = run_virtual(tmp_path, paper="glossy")
    column = result.quad.channels.index
    for sheet in result.history.sheets:
        assert not sheet.plan.quad.counts[:, [column("K"), column("Y")]].any()
    assert not result.quad.counts[BLACKNESS < 0.3][:, [column("LK"), column("C")]].any()


def test_a_given_black_point(tmp_path, method):
    result = run_virtual(tmp_path, method=method, black_point=22)
    assert_released_well(result)
    assert result.truth().black == pytest.approx(22, abs=0.5)


def test_a_given_ink_limit_holds_on_every_sheet(tmp_path, method):
    result = run_virtual(tmp_path, method=method, ink_limit=40)
    assert_released_well(result)
    assert max(sheet.plan.quad.amounts.max() for sheet in result.history.sheets) <= 0.4
    assert result.quad.amounts[-1].max() == pytest.approx(0.4, abs=1e-3)


@pytest.mark.parametrize(("path", "warm_grey"), [("least-ink", "LK"), ("finest-grain", "C")])
def test_a_warm_paper_keeps_the_warm_grey_longer(tmp_path, path, warm_grey):
    tails = []
    for tone in (0, 3):
        (folder := tmp_path / str(tone)).mkdir()
        quad = run_virtual(folder, tone=tone, curve={"path": path}).quad
        tails.append(quad.amounts[230, quad.channels.index(warm_grey)])
    assert tails[1] > tails[0] + 0.03


def test_a_weak_toner_stops_early_with_a_linear_curve_kept(tmp_path, method):
    result = run_virtual(tmp_path, method=method, paper="glossy", printer={"toner_strength": 0.1})
    assert_stopped(result, "toner", 1, "toner in LLK is too weak")
    assert result.outcome.sheets <= 4
    assert result.truth().lightness < 1.5 < result.truth().tone


def test_an_aim_warmer_than_the_inks(tmp_path, method):
    assert_stopped(run_virtual(tmp_path, method=method, tone=9), "toner", 1, "cannot move it that way")


def test_an_unsteady_printer(tmp_path):
    assert_stopped(run_virtual(tmp_path, printer={"noise": 3}, tolerance={"lightness": 0.4}), "unsteady", 1, "unsteady")


def test_more_sheets_do_not_lead_away_from_the_target(tmp_path, method, monkeypatch):
    # Or the twin would soon see that this tolerance is out of reach, and stop.
    monkeypatch.setattr("inkd.procedures.twin.method.unsteadiness", lambda *_, **__: None)
    result = run_virtual(tmp_path, method=method, tolerance={"lightness": 0.15}, max_sheets=8)
    errors = []
    for sheet in result.history.sheets[2:]:
        result.quad = sheet.plan.quad
        errors.append(result.truth().lightness)
    assert len(errors) >= 3
    assert errors[-1] < 0.5 and max(errors) < 0.8


def test_a_run_out_of_sheets_goes_on_when_more_are_allowed(tmp_path, method):
    first = run_virtual(tmp_path, method=method, max_sheets=len(CLEAN[method]) - 1)
    assert_stopped(first, "sheets_used_up", 1, "max_sheets")
    assert first.quad is not None
    second = run_virtual(tmp_path, method=method, max_sheets=8)
    assert_released_well(second)
    assert [s.id for s in second.history.sheets[: first.outcome.sheets]] == [s.id for s in first.history.sheets]


def test_an_impossible_black_point_costs_no_second_separation(tmp_path, method):
    assert_stopped(run_virtual(tmp_path, method=method, black_point=10), "black_point", 2, "out of reach")
    assert run_virtual(tmp_path, method=method).story[: len(CLEAN[method])] == CLEAN[method]

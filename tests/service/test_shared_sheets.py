"""Several checks on one sheet of paper."""

import shutil
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest

from inkd.config import load_config
from inkd.durations import DAY, HOUR
from inkd.errors import InputError
from inkd.formats.readings.measurements import parse_measurements
from inkd.procedures.faults.inspection import inspect
from inkd.procedures.records import History
from inkd.runs.releases.curve_library import open_journal
from inkd.sheets.chart import match_patches
from inkd.sheets.layout import Layout
from inkd.sheets.render import pixels, render
from inkd.sheets.sheet import Readings
from support.printers.true_room import SMALL_INKS
from support.trials import run_virtual, write_config
from support.workroom import open_room, write_room

KEYS = {"inks": SMALL_INKS, "printer": {"model": "860", "noise": 0.5}, "check_sheet": "shared"}


def checked(folder, **changes):
    result = run_virtual(folder, "check", **KEYS | changes)
    with open_journal(folder / "state") as journal:
        return result, journal.sheet(result.history.sheets[0].id).sheet


@pytest.fixture(scope="module")
def five(tmp_path_factory):
    folder = tmp_path_factory.mktemp("shared")
    run_virtual(folder, **KEYS)
    return folder, *zip(*(checked(folder) for _ in range(5)), strict=True)


def test_four_checks_fill_an_a4_sheet_and_the_fifth_begins_another(five):
    _, results, sheets = five
    assert [sheet.locations[0] for sheet in sheets] == ["A1", "D1", "G1", "J1", "A1"]
    assert [sheet.follows for sheet in sheets] == ["", sheets[0].id, sheets[1].id, sheets[2].id, ""]
    assert {result.outcome.status for result in results} == {"in_tolerance"}


@pytest.mark.parametrize(("name", "checks"), [("colormunki", 4), ("colormunki-wide", 2), ("i1", 7), ("spot", 3)])
def test_no_part_touches_another_or_leaves_the_margins(five, name, checks):
    sheet, layout, columns = five[2][0], Layout.of(name, "A4"), []
    rows = layout.arrange(five[1][0].history.sheets[0].plan.rows, 0)
    while layout:
        inked = np.flatnonzero(
            (render(replace(sheet, rows=rows, stock=replace(sheet.stock, layout=layout))) < 255).any(0)
        )
        columns.append((inked[0], inked[-1]))
        layout = layout.beside(len(rows), len(rows))
    assert len(columns) == checks and columns[-1][1] <= pixels(210 - 9)
    assert all(after[0] - before[1] > pixels(3) for before, after in pairwise(columns))


def test_older_strips_are_never_taken_for_new_ones(five):
    _, results, sheets = five
    profile, history, plan = (
        results[0].profile,
        History((), results[0].history.earlier),
        results[0].history.sheets[0].plan,
    )
    lab, layout = results[0].press.lab(plan.quad.amounts), sheets[1].layout
    for seed in range(25):
        old, new = (layout.arrange(plan.rows, 2 * seed + n, plan.expected) for n in range(2))
        one_old = np.where(np.arange(len(new)) // layout.per_strip == seed % 3, old, new)
        for read in (old, one_old):
            fault = inspect(profile, history, plan, replace(sheets[1], rows=new), Readings(lab[read])).fault
            assert fault.is_in_the_reading
    fault = inspect(profile, history, plan, sheets[1], Readings(lab[sheets[0].rows])).fault
    assert "Read strips D to F" in fault.remedy


@pytest.mark.parametrize("label", ["SAMPLE_ID", "SAMPLE_LOC"])
@pytest.mark.parametrize("older", [0, 45])
def test_a_file_may_hold_the_whole_page_or_only_the_new_strips(five, label, older):
    first, second = five[2][:2]
    places = [*first.locations[:older], *second.locations]
    labels = places if label == "SAMPLE_LOC" else range(1, len(places) + 1)
    lightness = np.r_[np.full(older, 10.0), np.linspace(20, 90, 45)]
    rows = "".join(f"{name} {value} 0 0\n" for name, value in zip(labels, lightness, strict=True))
    text = f"CGATS.17\nBEGIN_DATA_FORMAT\n{label} LAB_L LAB_A LAB_B\nEND_DATA_FORMAT\nBEGIN_DATA\n{rows}END_DATA\n"
    found = match_patches(second, parse_measurements(text.encode(), "page.txt"), "", 0.0)
    assert found.lab[:, 0] == pytest.approx(lightness[older:])


@pytest.mark.parametrize("reason", ["unread", "old", "page"])
def test_a_new_sheet_is_begun_if_the_last_is_in_doubt(five, tmp_path, reason):
    shutil.copytree(five[0], tmp_path, dirs_exist_ok=True)
    if reason == "unread":
        assert checked(tmp_path, instrument={"faults": [{"kind": "wrong_sheet", "readings": 3}]})[1].follows
    if reason == "old":
        clock = load_config(tmp_path / "inkd.toml").printer("p").open().clock
        clock.sleep_until(clock.now() + 130 * DAY)
    assert not checked(tmp_path, page="Letter" if reason == "page" else "A4")[1].follows


def test_a_printer_that_feeds_itself_waits_for_the_sheet(tmp_path):
    with open_room(write_room(tmp_path, {"rag": {"inks": "oem-three-grey", "check_sheet": "shared"}})) as room:
        press = room.presses["rag"]
        press.feeds_itself = True
        for kind in ("calibrate", "check", "check"):
            room.commands.start("rag", kind)
            printed = len(press.sheets)
            room.pass_time(4 * HOUR)
        (need,) = room.status().needs
        assert "again, the same way round" in need.text and "strips D to F" in need.text
        assert len(press.sheets) == printed
        room.commands.answer(need.id, "")
        assert len(room.pass_time(2 * HOUR).profile().checks) == 2


@pytest.mark.parametrize("keys", [{"negative": True}, {"inks": "piezography-k7", "paper": "glossy"}], ids=str)
def test_sharing_is_refused_where_no_part_stays_blank(tmp_path, keys):
    with pytest.raises(InputError, match=r"check_sheet: .* leaves no part"):
        load_config(write_config(tmp_path, check_sheet="shared", **keys))

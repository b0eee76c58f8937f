"""What makes a strip easy to read and hard to misread."""

import tarfile
from contextlib import closing

import numpy as np
import pytest

from inkd.clock import SystemClock
from inkd.runs.journal.store import Journal
from inkd.sheets.layout import Layout
from inkd.sheets.render import pixels, render
from inkd.sheets.sheet import Sheet
from support.files.sheets import ramp_sheet
from support.places import AS_DATA, STORED
from support.printers.presses import Press
from support.printers.strips import neighbours_alike, strips_mistaken
from support.trials import run_foreign


def pressed(folder, kind="calibrate", **settings):
    return run_foreign(folder, lambda profile: Press(profile, SystemClock(), seed=5), kind, **settings)


@pytest.mark.parametrize(("layout", "paper"), [("colormunki", "glossy"), ("i1", "matte")])
@pytest.mark.slow
def test_neighbours_differ_and_no_strip_passes_for_another(tmp_path, layout, paper):
    run = pressed(tmp_path, instrument={"layout": layout}, paper=paper)
    sheets, per_strip = run.history.sheets, run.profile.layout.per_strip
    assert np.concatenate([neighbours_alike(run.press, s.plan.quad, s.rows, per_strip) for s in sheets]).mean() <= 0.02
    assert not any(strips_mistaken(run.press, sheet.plan, sheet.rows, per_strip).any() for sheet in sheets)


def test_a_strip_does_not_look_like_itself_backwards():
    layout, expected = Layout.of("i1-plus", "A4"), np.outer(np.linspace(95, 20, 256), [1, 0, 0])
    strips = np.concatenate([layout.arrange(np.arange(0, 250, 5), seed, expected) for seed in range(10)])
    lightness = expected[strips.reshape(-1, layout.per_strip), 0]
    assert np.abs(lightness - lightness[:, ::-1]).mean(axis=1).min() > 12


def test_the_colormunkis_strips_are_staggered_and_have_20_mm_of_paper_at_both_ends(tmp_path):
    sheet = ramp_sheet(tmp_path)
    page, corners = render(sheet), sheet.layout.corners(len(sheet.rows)).reshape(-1, 15, 2)
    assert np.abs(np.diff(corners[:, 0, 1])) == pytest.approx(7.25)
    for (left, top), (_, last) in corners[:, [0, -1]]:
        strip = page[:, pixels(left) : pixels(left + 13.7)]
        assert (strip[pixels(top - 20.9) : pixels(top - 1.1)] == 255).all()
        assert (strip[pixels(last + 15.1) :] == 255).all() and last + 15 + 25 <= 297


@pytest.mark.parametrize(("layout", "size"), [("colormunki-wide", (14, 27.4)), ("i1-plus", (20, 16))])
@pytest.mark.slow
def test_the_large_layouts_still_calibrate_on_the_smallest_page(tmp_path, layout, size):
    run = pressed(tmp_path, instrument={"layout": layout}, page="Letter")
    geometry = run.profile.layout.geometry
    assert (geometry.length, geometry.width) == size and run.outcome.status == "released" and run.truth().is_good


def test_a_stored_sheet_keeps_the_geometry_that_it_was_printed_in(tmp_path):
    with tarfile.open(STORED / "format-2.tar.xz") as files:
        files.extractall(tmp_path, **AS_DATA)
    with closing(Journal(tmp_path / "state/journal.sqlite")) as journal:
        layout = journal.sheet(journal.in_force("rag").basis[-1]).sheet.layout
    assert layout.name == "colormunki" and layout.per_strip == 15
    assert layout.centres(17)[[0, 15, 16]] == pytest.approx(np.array([[15.85, 53.4], [29.55, 53.4], [29.55, 68.4]]))


@pytest.mark.parametrize("inks", ["gcvt", "seven-grey"])
def test_spacers_and_labels_outlast_a_dead_black(tmp_path, inks):
    run = pressed(tmp_path, paper="glossy", inks=inks)
    proof = run.history.sheets[-1]
    sheet = Sheet(proof.id, "proof", "rag", run.quad, proof.rows, proof.plan.expected, run.profile.stock)
    page, without_black = render(sheet), run.quad.amounts.copy()
    without_black[:, run.quad.amounts[-1].argmax()] = 0
    lightness = run.press.lab(without_black)[:, 0]
    spacers = [page[pixels(y - 0.5), pixels(x + 5)] for x, y in sheet.layout.corners(len(sheet.rows))]
    inked = {*spacers, *page[:, : pixels(8.5)].ravel()} - {255}
    assert lightness[255] > 70 and inked and lightness[[255 - value for value in inked]].max() < 45


def test_a_sheet_of_colours_expects_their_hues(tmp_path):
    inks = {"K": "black"} | {channel: {"kind": "colour"} for channel in "CMY"}
    run = pressed(tmp_path, "inks", inks=inks)
    (sheet,) = run.history.sheets
    assert not strips_mistaken(run.press, sheet.plan, sheet.rows, 15).any()
    printed, expected = run.press.lab(sheet.plan.quad.amounts)[2:5, 1:], sheet.plan.expected[2:5, 1:]
    cosines = np.sum(printed * expected, axis=1) / np.linalg.norm(printed, axis=1) / np.linalg.norm(expected, axis=1)
    assert (cosines > 0.9).all()

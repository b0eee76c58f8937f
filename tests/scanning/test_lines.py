"""Lines, tracks and grain in the scan of a check, and what follows from them."""

import base64
import copy
import io
import shutil

import numpy as np
import pytest
import tifffile
from PIL import Image

from inkd.config import load_config
from inkd.procedures._printer.flow_patches import _ROWS_OF_A_CHECK
from inkd.procedures.design.wedge import CHECK_ROWS
from inkd.report._summary import _of_its_scan, report_of
from inkd.runs.releases.curve_library import open_journal
from inkd.sheets._bars import bar_boxes
from inkd.sheets.render import pixels, render
from inkd.sheets.scans._periods import Profile
from inkd.sheets.scans._surface import _FAINTEST
from inkd.sheets.scans.marks import mark_centres
from support.outcomes import answers_to, blamed, found
from support.printers.barred import LinedPress, check_sheet, surface_in
from support.printers.lined import V850_NOISE, Flaws, Glass, RealBars
from support.printers.true_room import SMALL_INKS
from support.trials import run_foreign
from support.workroom import Workroom

pytestmark = pytest.mark.slow
KEYS = {"inks": SMALL_INKS, "printer": {"model": "860"}, "tone": "none", "reread_wait": "0s"}
KEYS |= {"second": {"driver": "scanner"}}
CLOGGED = Flaws({"C": [0.4]}, advance=1.4)


def causes(surface):
    return [each.cause for each in surface.lines]


def test_a_check_has_a_bar_of_each_ink_alone_and_a_mid_grey_inside_its_marks():
    sheet, _ = check_sheet()
    page, boxes = render(sheet), bar_boxes(len(sheet.bars), sheet.layout, len(sheet.rows))
    rows = [255 - page[pixels(y), pixels(x)] for x, y in boxes.mean(axis=1)]
    inked = [tuple(np.array(sheet.quad.channels)[sheet.quad.amounts[row] > 0]) for row in rows]
    assert {(channel,) for channel in sheet.quad.channels} <= set(inked) and {0, 128} <= set(rows)
    assert not {bar.row for bar in sheet.bars if bar.channel} & {*CHECK_ROWS, *_ROWS_OF_A_CHECK}
    right = mark_centres(sheet.layout, len(sheet.rows))[-1, 0]
    assert sheet.layout.extent(len(sheet.rows))[1, 0] < boxes[..., 0].min() < boxes[..., 0].max() < right - 8 < 187.2


@pytest.mark.parametrize(
    ("flaws", "glass", "cause", "apart"),
    [
        (Flaws({"LM": [0.3, 1.2]}, texture=1.0), Glass(tilt=-3, quarter_turns=1), "nozzles", 3.175),
        (Flaws({"LM": [0.3, 9.0]}, advance=25.4), Glass(400, ripple=2.3), "nozzles", 25.4),
        (Flaws(feed=0.02, advance=6.35), Glass(quarter_turns=2), "feed", 6.35),
        (Flaws(wheels=(40, 75, 110)), Glass(), "wheels", 1.3),
    ],
    ids=["rough paper", "one pass", "feed", "wheels"],
)
def test_each_kind_of_line_is_told_and_measured(flaws, glass, cause, apart):
    surface = surface_in(*check_sheet(), flaws, glass)
    (lines,) = [each for each in surface.lines if each.are_the_printers]
    assert (lines.cause, lines.are_visible) == (cause, True) and lines.apart == pytest.approx(apart, rel=0.02)
    assert lines.places == pytest.approx(flaws.wheels, abs=1)
    assert surface.channels == {"nozzles": ["LM"], "feed": list(check_sheet()[0].quad.channels), "wheels": []}[cause]
    assert np.ptp(np.asarray(Image.open(io.BytesIO(base64.b64decode(lines.crop))))) > 100


@pytest.mark.parametrize(
    ("flaws", "glass", "told"),
    [
        (Flaws(texture=1.2), Glass(dust=1500), []),
        (Flaws(), Glass(quarter_turns=1, streaks=6), ["streaks"]),
        (Flaws(weave=0.9), Glass(dust=1500, ripple=2.1), ["pattern"]),
    ],
    ids=["dust", "streaks", "canvas"],
)
def test_the_scanner_and_the_paper_are_no_fault_of_the_printer(flaws, glass, told):
    assert causes(surface_in(*check_sheet(), flaws, glass)) == told


def test_dead_nozzles_in_several_channels_are_not_the_feed():
    surface = surface_in(*check_sheet(), Flaws({"K": [0.3], "C": [1.4], "LC": [2.2], "Y": [2.9]}), Glass())
    assert set(causes(surface)) == {"nozzles"} and sorted(surface.channels) == ["C", "K", "LC", "Y"]


@pytest.mark.integration
def test_two_nozzles_masked_in_the_real_gutenprints_drops_are_found_and_its_grain_is_measured(gutenprint):
    sheet, press = check_sheet()
    real = RealBars(sheet, press.lab, only=(2, 5))
    surface = surface_in(
        sheet, press, Flaws(texture=0.7), Glass(600, in_all_colours=0), bars=real.with_dead({"C": [20, 91]})
    )
    assert causes(surface) == ["nozzles"] and surface.channels == ["C"]
    assert surface.lines[0].apart == pytest.approx(25.4 / 8, abs=0.02)
    grain = dict(surface.grain)
    assert grain[50] > 0.15 and max(grain[25], grain[75]) < 0.1


def test_a_real_print_on_a_real_scanner_has_no_lines_and_no_more_noise_than_the_simulated(shared):
    green = tifffile.imread(shared / "data/v850_scan_reflection.tif")[..., 1].astype(np.float32)
    lightness = 116 * (green / 255) ** (1.585 / 3) - 16
    for left in range(365, 1200, 188):
        period = Profile.of(lightness[875:1375, left : left + 50], 0.0, 25.4 / 200).period()
        assert not period or abs(period.depth) < _FAINTEST
    ground = green[1070:1180, 200:1400]
    measured = np.diff(ground, 2).std() / 6**0.5, np.diff(ground.mean(axis=0)).std(), np.diff(ground.mean(axis=1)).std()
    assert (np.array(measured) <= np.array(V850_NOISE) * [1, 2**0.5, 2**0.5]).all()


@pytest.fixture(scope="module")
def paired(tmp_path_factory):
    folder = tmp_path_factory.mktemp("lined")
    return folder, run_foreign(folder, LinedPress, **KEYS).press


@pytest.fixture
def press(paired, tmp_path):
    shutil.copytree(paired[0], tmp_path, dirs_exist_ok=True)
    press = copy.deepcopy(paired[1], {id(part): part for part in (paired[1].flow, paired[1].spoil)})
    press.inbox = tmp_path / "scans"
    press.run = lambda kind="check", **more: run_foreign(tmp_path, lambda _: press, kind, **KEYS | more)
    return press


def last_check(folder):
    """Its run's id, and what --json has of its scan."""
    with open_journal(folder / "state") as journal:
        run = journal.latest_run("rag", "check")
        return run.id, _of_its_scan(journal, run)


def test_dead_nozzles_are_a_clog_that_is_shown_and_never_calibrated_over(press, tmp_path):
    press.flaws = CLOGGED
    result = press.run(on_drift="recalibrate")
    assert (result.outcome.status, result.outcome.exit_status, blamed(result)) == ("failed", 3, ["C"])
    assert "channel C leaves lines every 1.4 mm" in result.outcome.message and "rescan" not in answers_to(result)
    run, told = last_check(tmp_path)
    assert told["banding"] == ["C"] and told["lines"][0]["apart"] == 1.4
    crop = result.history.sheets[0].fault.lines.crop
    assert crop in report_of(load_config(tmp_path / "inkd.toml"), "rag", run).read_text()
    with Workroom(tmp_path / "inkd.toml", press.clock) as room:
        profile = room.settle().profile()
        assert not room.supervisor.state_of("rag").is_unconfirmed
    assert (profile.headline, profile.lines.crop, profile.jobs) == ("Lines in the print", crop, [])

    stopped = press.run("calibrate").outcome
    assert (stopped.status, stopped.cause, stopped.sheets) == ("failed", "lines", 1) and "have lines" in stopped.message
    press.flaws = Flaws()
    assert press.run("calibrate").outcome.status == "released"


def test_the_feed_has_its_own_remedy_and_a_good_check_clears_it_and_records_the_grain(press, tmp_path):
    press.flaws = Flaws(feed=0.02)
    result = press.run()
    assert "lines" in found(result) and "paper feed" in result.outcome.message and answers_to(result) == ["check"]
    with Workroom(tmp_path / "inkd.toml", press.clock) as room:
        assert room.profile().health == "lines" and room.status().needs
    press.flaws, press.glass = Flaws(), Glass(600)
    result = press.run()
    run, told = last_check(tmp_path)
    assert result.outcome.status == "in_tolerance" and told["banding"] == []
    assert found(result)["graininess"]["by_blackness"] == told["graininess"] and len(told["graininess"]) == 3
    assert "Graininess as scanned" in report_of(load_config(tmp_path / "inkd.toml"), "rag", run).read_text()


def test_lines_that_are_hard_to_see_are_named_and_stop_nothing(press, tmp_path):
    press.flaws = Flaws({"C": [0.4]}, gap=0.003)
    result = press.run()
    assert result.outcome.status == "in_tolerance" and "slight_lines" in found(result)
    assert last_check(tmp_path)[1]["banding"] == ["C"]

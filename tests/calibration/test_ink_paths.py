"""Calibrating on the finest-grain path, and changing between it and the least-ink one."""

import re

import numpy as np
import pytest

from inkd.clock import SystemClock
from inkd.config import load_config
from inkd.errors import InputError
from inkd.formats.curves.quad import read_quad
from inkd.procedures.design._path_choice import path_of
from inkd.procedures.verdicts._grain import grain_and_ink
from inkd.procedures.verdicts.banding import cliffs_of
from inkd.report.page import render_report
from inkd.runs.releases.curve_library import open_journal
from support.files.examples import write_curves
from support.files.readings import gcvt, write_ramps
from support.ink_paths import black_starts_at, vendor_like, weak_channel_error
from support.printers.presses import Press
from support.trials import run_foreign, run_virtual, write_config

FINEST, LEAST = {"path": "finest-grain"}, {"path": "least-ink"}


def calibrated(folder, physics="virtual", seed=1, **settings):
    folder.mkdir(exist_ok=True)
    return run_foreign(folder, lambda profile: Press(profile, SystemClock(), physics, seed), **settings)


def proved(result):
    return result.history.sheets[-1].plan


@pytest.mark.parametrize(
    ("inks", "paper", "physics"),
    [("piezography-k7", "matte", "virtual"), ("piezography-pro", "matte", "dots"), ("gcvt", "glossy", "stack")],
)
def test_two_sheets_give_a_finer_curve_with_an_even_load_and_a_late_black(tmp_path, inks, paper, physics):
    finest = calibrated(tmp_path / "finest", physics, inks=inks, paper=paper, curve=FINEST)
    least = calibrated(tmp_path / "least", physics, inks=inks, paper=paper, curve=LEAST)
    assert finest.story == ["probe", "proof"] and finest.truth().is_good and not cliffs_of(finest.quad)
    assert finest.truth().black < least.truth().black + 0.15
    fine, coarse = (grain_and_ink(finest.press.lab, proved(each).quad) for each in (finest, least))
    assert fine.in_darker_tones < 0.9 * coarse.in_darker_tones and fine.in_highlights < 0.95 * coarse.in_highlights
    assert 0.6 < fine.load[128] < 0.9 and fine.fall_in_load < 0.2
    amounts = proved(finest).quad.amounts
    assert black_starts_at(amounts) > black_starts_at(proved(least).quad.amounts)
    assert weak_channel_error(finest.press, amounts) < 1.1 * weak_channel_error(finest.press, vendor_like(finest))


def test_the_toner_gets_its_room_under_a_low_total_ink(tmp_path):
    result = calibrated(tmp_path, seed=4, paper="glossy", total_ink=70, curve=FINEST)
    assert result.outcome.status == "released" and result.truth().is_good
    assert max(sheet.plan.quad.amounts.sum(axis=1).max() for sheet in result.history.sheets) <= 0.7


def test_a_black_point_a_second_black_and_limits_are_kept(tmp_path):
    result = calibrated(tmp_path, black_point=23, ink_limit={"LM": 25}, curve=FINEST | {"second_black": True})
    most = dict(zip(result.quad.channels, result.quad.amounts.max(axis=0), strict=True))
    assert result.truth().is_good and result.truth().black == pytest.approx(23, abs=0.5)
    assert most["LM"] <= 0.25 and min(most["K"], most["Y"]) > 0.05


def test_a_curve_keeps_its_path_until_its_owner_asks(tmp_path):
    def path_after(drift=None, **settings):
        printer = {"noise": 0.3, "drift": drift}
        result = run_virtual(tmp_path, inks="oem-three-grey", printer=printer, **settings)
        assert result.truth().is_good
        return path_of(proved(result).design), result.story

    assert path_after(curve=FINEST) == ("finest-grain", ["probe", "proof"])
    assert path_after(drift={"LK": -8})[0] == "finest-grain"
    assert path_after(fresh=True) == ("finest-grain", ["probe", "proof"])
    assert path_after(curve=LEAST) == ("least-ink", ["proof"])
    assert path_after(fresh=True) == ("least-ink", ["probe", "proof"])


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"method": "classic"}, 'needs method = "twin"'),
        ({"negative": True}, "of a negative"),
        ({"base_curve": "old.quad"}, "does not go with base_curve"),
        ({"curve": FINEST | {"power": 2, "even": "b"}}, "no room for power and even"),
    ],
)
def test_the_finest_path_is_refused_where_something_else_decides_the_mixtures(tmp_path, keys, words):
    write_curves(tmp_path)
    with pytest.raises(InputError, match=f"curve.path: .*{words}"):
        load_config(write_config(tmp_path, **{"curve": FINEST} | keys)).profile("rag")


@pytest.mark.charts
def test_the_report_sets_grain_and_ink_beside_those_of_the_curve_before(tmp_path):
    settings = {"inks": "piezography-pro", "ink_cost": {"ml_per_m2": 16, "per_ml": 0.5}}
    before, now = run_virtual(tmp_path, curve=LEAST, **settings), run_virtual(tmp_path, curve=FINEST, **settings)
    with open_journal(tmp_path / "state") as journal:
        report = render_report(now.profile, journal, journal.latest_run("rag", "calibrate"), now.history)
    rows = [re.findall(r"<td>(.*?)</td>", row) for row in report.split("<tr>")]
    this, earlier = (next(row for row in rows if row[:1] == [name]) for name in ("This curve", "v1, the curve before"))
    for row, result in ((this, now), (earlier, before)):
        truth = grain_and_ink(result.press.lab, result.quad)
        assert [float(row[1]), float(row[2])] == pytest.approx([truth.in_highlights, truth.in_darker_tones], rel=0.1)
        millilitres = 16 * 0.06237 * result.quad.amounts.sum(axis=1).mean()
        assert row[4:] == [f"{millilitres:.2f} ml", f"{millilitres / 2:.2f}"]
    assert report.count("enlarged dots at blackness") == 2
    assert "cool grey, 6%" in report and "photo black" not in report
    middle = next(row for row in rows if row[:1] == ["50"])
    lightness = now.press.lab(now.quad.amounts[127:129])[:, 0].mean()
    assert float(middle[1]) == pytest.approx(lightness, abs=0.6)
    assert float(middle[2]) == pytest.approx(-3 * np.log10((lightness + 16) / 116), abs=0.02)


def test_a_calibrated_profile_gives_the_grain_of_any_curve_of_its_inks(inkd, tmp_path):
    write_curves(tmp_path)
    old, flags = tmp_path / "old.quad", ("--profile", "rag", "--config", write_config(tmp_path))
    status, out, remarks = inkd("curve", "show", old, *flags)
    assert status == 0 and "grain" not in out and "has not been calibrated" in remarks
    result = run_virtual(tmp_path)
    out = inkd("curve", "compare", old, tmp_path / "state" / result.outcome.quad, *flags)[1]
    found = [float(grain) for grain in re.findall(r"(\d+) in the darker", out)]
    truth = [grain_and_ink(result.press.lab, quad).in_darker_tones for quad in (read_quad(old), result.quad)]
    assert found == pytest.approx(truth, rel=0.1)
    assert f"{found[0]:.0f} in the darker" in inkd("curve", "show", old, *flags)[1]
    assert f"{found[0]:.0f} in the darker" in inkd("predict", old, *flags)[1]


def test_curves_are_built_from_ramps_on_either_path_and_compared(inkd, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_ramps(tmp_path / "ramps.csv", gcvt())
    for path in ("least-ink", "finest-grain"):
        assert inkd("curve", "build", "ramps.csv", "--set", f"curve.path={path}", "-o", f"{path}.quad")[0] == 0
    out = inkd("curve", "compare", "least-ink.quad", "finest-grain.quad", "--ramps", "ramps.csv")[1]
    figures = r"grain (\d+) in the highlights and (\d+) in the darker two thirds; mean ink load (\d+)%"
    least, finest = np.array(re.findall(figures, out), dtype=int)
    assert (finest[:2] < least[:2]).all() and finest[2] > 1.4 * least[2]
    shown = inkd("curve", "show", "finest-grain.quad", "--ramps", "ramps.csv")[1]
    assert re.findall(figures, shown) == re.findall(figures, out)[1:]

"""No curve leaves with a cliff in an ink or a step in tone unsaid, nor with a key unmet."""

import json
import re

import numpy as np
import pytest

from inkd.config import load_config
from inkd.curves.blend import blend, gauss
from inkd.curves.quad import BLACKNESS, Quad
from inkd.curves.recipe import Bell
from inkd.curves.targets import LINEAR
from inkd.formats.curves.quad import format_quad, read_quad
from inkd.procedures.verdicts.banding import banding_score, bands_in, cliffs_in
from support.files.examples import ROOM
from support.files.readings import STEPS, write_wedge
from support.outcomes import found
from support.published import BLACK, INKS, PAPER

# The black comes too late, so that the print turns lighter between M and K.
GAP = (
    "{LM={start=0,peak=18,end=47,height=15},M={start=20,peak=49,end=92,height=17,power=1.7},"
    "K={start=63,height=45,power=2.1}}"
)
TABLE_B1 = {"LM": (5, 22), "LC": (24, 18), "M": (37, 20), "C": (55, 16), "LK": (68, 14), "K": (100, 20)}
TABLE_B5 = {"LM": (4, 16), "LC": (20, 15), "M": (43, 16), "C": (62, 15), "LK": (100, 20)}


@pytest.fixture
def build(inkd, shared, tmp_path):
    def run(*flags, ramps="matte"):
        path = shared / f"cases/ramps-{ramps}.csv"
        status, out, remarks = inkd("curve", "build", path, "--model", "R2880", "-o", tmp_path / "a.quad", *flags)
        assert status == 0
        return {words[0]: words[1:] for words in map(str.split, out.splitlines())}, remarks

    return run


def test_a_drawn_gap_is_a_cliff(build):
    assert (
        "cliff in M, which falls from 12.1% to 2.8% between levels 94 and 95" in build("--set", f"curve.free={GAP}")[1]
    )


@pytest.mark.parametrize("ramps", ["matte", "glossy"])
def test_a_plain_curve_has_no_remark(build, ramps):
    assert not re.search("banding|curve[.]|no effect", build(ramps=ramps)[1])


@pytest.mark.slow
def test_a_calibration_says_so_in_its_verdict_and_report(inkd, tmp_path):
    (tmp_path / "inkd.toml").write_text(ROOM.replace('tone = "cool"', f"curve = {{free={GAP}, overlap=20}}"))
    summary = json.loads(inkd("calibrate", "matte", "--config", tmp_path / "inkd.toml", "--json")[1])
    assert summary["status"] == "released" and "cliff" in found(summary)
    assert "curve.overlap has no effect" in summary["message"]
    assert '<p class="bad">Banding is likely: a cliff' in next(tmp_path.rglob("reports/*.html")).read_text()


@pytest.mark.parametrize(
    "command",
    [
        "curve show cliff.quad",
        "curve remap cliff.quad --move K=C -o b.quad",
        "curve blend cliff.quad smooth.quad -o b.quad",
        "linearize smooth.quad flat.txt -o b.quad",
        "curve export flat.txt -o b.cube",
    ],
)
def test_every_other_route_says_so(inkd, tmp_path, monkeypatch, command):
    monkeypatch.chdir(tmp_path)
    for name, step in (("cliff", 0.1), ("smooth", 0.0)):
        amounts = np.outer(0.8 * BLACKNESS + step * (BLACKNESS > 0.5), [1, 0])
        (tmp_path / f"{name}.quad").write_text(format_quad(Quad.from_amounts(("K", "C"), amounts, 9)))
    write_wedge(
        tmp_path / "flat.txt", np.outer(np.interp(STEPS, [0, 0.3, 0.4, 0.7, 1], [95, 55, 54, 55, 20]), [1, 0, 0])
    )
    status, _, remarks = inkd(*command.split())
    assert status == 0 and "a cliff in" in remarks


def test_a_rush_into_black_is_no_cliff():
    assert not cliffs_in({"K": -0.1 * np.log(1.003 - BLACKNESS)})


@pytest.mark.parametrize(("axis", "name"), [(1, "a*"), (2, "b*")])
def test_the_banding_score_sees_a_step_in_tone_but_not_a_split_tone(axis, name):
    lab = np.outer(np.linspace(95, 18, 256), [1, 0, 0])
    lab[:, axis] = 4 * np.sin(2 * np.pi * BLACKNESS)
    assert banding_score(lab, LINEAR) < 0.02 and not bands_in(lab, LINEAR)
    lab[95:, axis] += 2.1
    (band,) = bands_in(lab, LINEAR)
    assert banding_score(lab, LINEAR) > 0.7 and band.axis == name and band.start < 95 / 255 < band.end


@pytest.mark.parametrize("handovers", [{"K": 30}, {"Y": 30}, {"K": 60}, {"LC": 60}, {"LK": 70}, {"M": 75, "LK": 35}])
def test_hand_overs_are_met(build, handovers):
    table, remarks = build(*(word for c, at in handovers.items() for word in ("--set", f"curve.handovers.{c}={at}")))
    assert {c: float(table[c][4]) for c in handovers} == pytest.approx(handovers, abs=2) and "missed" not in remarks


@pytest.mark.parametrize(
    ("setting", "words"),
    [
        ("handovers.LM=80", "LM begins at L* 95, not 80"),
        ("handovers={M=40,C=80}", "curve.handovers is missed"),
        ("handovers={K=30,Y=30}", "has no effect on K"),
        ("overlap=60", "curve.overlap had to be cut short for LC, M, C, LK"),
        ("asymmetry=3", "curve.asymmetry had to be cut short"),
        ("black_boost=30", "curve.black_boost lowers black"),
    ],
)
def test_what_cannot_be_met_is_said(build, setting, words):
    assert words in build("--set", f"curve.{setting}")[1]


def test_alone_to_follows_the_target_by_equation_10_4(build):
    linear, g = build()[0], build("--target", "g")[0]
    assert [table[ink][-2] for table in (linear, g) for ink in "MC"] == ["83", "90", "73", "80"]


def test_bells_share_the_scale_by_equations_6_2_and_6_3():
    bells = [Bell(centre / 100, width / 100) for centre, width in TABLE_B1.values()]
    shares = np.stack([gauss(BLACKNESS, *bell) for bell in bells], axis=1)
    alone = np.stack([INKS[ink].amount_for(PAPER - (PAPER - BLACK) * BLACKNESS) for ink in TABLE_B1], axis=1)
    amounts = blend([INKS[ink] for ink in TABLE_B1], [0.6] * 6, bells=bells)
    easy = alone < 0.3
    assert amounts[easy] == pytest.approx((alone * shares / shares.sum(axis=1, keepdims=True))[easy], abs=0.006)


@pytest.mark.parametrize(("ramps", "table"), [("matte", TABLE_B1), ("glossy", TABLE_B5)])
def test_tables_b_1_and_b_5_can_be_entered(build, tmp_path, ramps, table):
    bells = [
        word for c, (at, wide) in table.items() for word in ("--set", f"curve.gauss.{c}={{centre={at},width={wide}}}")
    ]
    build(*bells, "--as-drawn", "--paper", ramps, ramps=ramps)
    quad = read_quad(tmp_path / "a.quad")
    for channel, (centre, _) in table.items():
        assert quad.channels[quad.amounts[round(2.55 * centre)].argmax()] == channel


def test_a_recipe_without_bells_has_the_goals_that_are_stored(tmp_path):
    (tmp_path / "inkd.toml").write_text(f"{ROOM}curve = {{power = 2}}")
    assert "gauss" not in json.loads(load_config(tmp_path / "inkd.toml").profile("matte").goals)["curve"]

"""The twin, and what the default method makes of it."""

import json
import logging
from dataclasses import replace

import numpy as np
import pytest
from PIL import Image

from inkd.clock import SystemClock
from inkd.colour.lab import xyz_to_lab
from inkd.colour.spectra import WAVELENGTHS, spectra_to_xyz
from inkd.config import load_config
from inkd.curves.quad import BLACKNESS, Quad
from inkd.errors import InputError
from inkd.formats.curves.quad import format_quad
from inkd.formats.readings.cgats import parse_cgats
from inkd.inks import Ink
from inkd.models.twin import normal_equations
from inkd.models.twin.model import Seen, Twin, to_bands
from inkd.procedures.records import RelatedProfile
from inkd.procedures.twin.fit import twin_of
from inkd.procedures.twin.probe import plan_probe
from inkd.procedures.twin.proof import most_telling
from inkd.procedures.twin.uncertainty import assure
from inkd.procedures.verdicts.banding import find_bands
from inkd.procedures.verdicts.tolerance import judge_sheet
from support.outcomes import assert_released_well, assert_stopped, found
from support.printers.foreign import ForeignPrinter
from support.printers.presses import Press
from support.trials import run_foreign, run_virtual, write_config

TWO_TONERS = {"K": "black", "Y": "toner", "M": "toner"} | {
    channel: {"kind": "photo-black", "dilution": percent} for channel, percent in {"C": 40, "LC": 20, "LM": 9}.items()
}


def press_of(physics, seed=0, noise=1.0):
    return lambda profile: Press(profile, SystemClock(), physics, seed, noise)


@pytest.mark.parametrize(
    ("physics", "paper"), [("virtual", "matte"), ("virtual", "glossy"), ("soak", "glossy"), ("stack", "matte")]
)
@pytest.mark.slow
def test_without_noise_the_first_candidate_is_right(tmp_path, physics, paper):
    """The "stack" printer gives Lab only."""
    result = run_foreign(tmp_path, press_of(physics, noise=0), paper=paper)
    assert (result.story, result.outcome.patches) == (["probe", "proof"], 285)
    assert max(result.truth().lightness, result.truth().tone) < 0.5
    assert twin_of(result.profile, result.history.sheets).is_spectral == (physics != "stack")


@pytest.fixture(scope="module")
def calibrated(tmp_path_factory):
    folder = tmp_path_factory.mktemp("twin")
    return folder, run_virtual(folder, printer={"seed": 3})


def test_any_mixture_is_predicted_within_the_doubt_stated(calibrated):
    result, random = calibrated[1], np.random.default_rng(0)
    amounts = random.uniform(0, 0.25, (300, 8)) * (random.uniform(size=(300, 8)) < 0.35)
    twin = twin_of(result.profile, result.history.sheets)
    miss, doubt = twin.lab(amounts) - result.press.lab(amounts), np.linalg.norm(twin.spread(amounts), axis=2).T
    assert np.median(np.linalg.norm(miss, axis=1)) < 1 and np.mean((np.abs(miss) < 3 * doubt)[:, 0]) > 0.9


def test_the_bound_between_steps_holds_and_says_something(calibrated):
    result = calibrated[1]
    found = assure(result.profile, twin_of(result.profile, result.history.sheets), result.quad)
    assert result.truth().lightness < found.lightness_bound < 1 and result.truth().tone < found.tone_bound < 1
    assert not found.bands


def test_a_real_cmyk_chart_is_predicted_from_a_probes_worth_of_patches(shared):
    rows = np.array(parse_cgats((shared / "data/cmyk_r2_1617.txt").read_text(), "chart").rows, dtype=float)
    amounts, spectra = rows[:, 1:5] / 100, rows[:, 5:]
    lab = xyz_to_lab(spectra_to_xyz(spectra))
    seen = (np.arange(len(lab)) % 9 == 0) | ~amounts.any(axis=1)
    inks = dict.fromkeys("CMY", Ink("toner")) | {"K": Ink("black")}
    twin = Twin("CMYK", inks, [Seen(amounts[seen], lab[seen], to_bands(spectra[seen], WAVELENGTHS))])
    # What Zuffi and Schettini reached, with a model made for colour.
    assert np.linalg.norm(twin.lab(amounts[~seen]) - lab[~seen], axis=1).mean() < 1.78


def test_weights_come_out_alike_among_the_readings_and_among_the_weights(monkeypatch):
    random = np.random.default_rng(0)
    designs = [(random.normal(size=(6, 30)), np.arange(30) + 10 * axis) for axis in range(3)]
    problem = (designs, random.normal(size=(3, 6)), random.uniform(0, 9, (3, 6)) * [0, 1, 1, 1, 1, 1], 50)
    dual = normal_equations.solve_weights(*problem)
    monkeypatch.setattr(normal_equations, "_FEW_READINGS", 0)
    primal = normal_equations.solve_weights(*problem)
    for name in ("mean", "fit_variance", "determined"):
        assert getattr(dual, name) == pytest.approx(getattr(primal, name), rel=1e-4, abs=1e-9)
    assert dual.root() @ dual.root().T == pytest.approx(primal.root() @ primal.root().T, abs=1e-9)


def test_ripples_and_flats_are_flagged_but_a_gamma_is_not():
    straight = 95 - 78 * BLACKNESS
    assert not find_bands(straight) and not find_bands(95 - 78 * (0.6 * BLACKNESS + 0.4 * BLACKNESS**2.2))
    (ripple,) = find_bands(straight + 0.9 * np.exp(-0.5 * ((BLACKNESS - 0.4) / 0.012) ** 2))
    assert 0.33 < ripple.start < 0.4 < ripple.end < 0.47
    assert find_bands(np.maximum(straight, 24))[-1].is_flat


def test_the_steps_chosen_are_where_the_doubt_is():
    spread = np.diag(np.where((BLACKNESS > 0.6) & (BLACKNESS < 0.7), 0.5, 0.01))[None]
    chosen = most_telling(spread, np.array([0.1]), np.array([0, 255]), 10)
    assert chosen[0] == 0 and chosen[-1] == 255 and all(153 < row < 179 for row in chosen[1:-1])


def test_every_probe_keeps_the_ink_limits_and_fits_its_sheet(tmp_path):
    for layout in ("colormunki", "i1", "table", "spot"):
        for page in ("A4", "Letter", "A2"):
            config = write_config(tmp_path, instrument={"layout": layout}, page=page, total_ink=45, ink_limit={"C": 9})
            plan = plan_probe(profile := load_config(config).profile("rag"))
            assert 150 < len(profile.layout.arrange(plan.rows, 0)) <= min(profile.layout.capacity, 210)
            assert plan.quad.amounts.sum(axis=1).max() <= 0.45 and plan.quad.amounts[:, 1].max() <= 0.09


@pytest.mark.parametrize(
    ("tone", "rows", "aims"),
    [
        ("warm", [128], [2.5]),
        ("cool", [128, 229], [-3, -1.5]),
        ("split", [77, 191], [1.5, -2.5]),
        ([[75, -4], [30, 3]], [77, 191, 229], [3, -4, -4]),
    ],
    ids=str,
)
@pytest.mark.slow
def test_a_tone_curve_is_met(tmp_path, tone, rows, aims):
    result = run_virtual(tmp_path, tone=tone, printer={"seed": 3})
    b = result.press.lab(result.quad.amounts)[:, 2]
    assert result.outcome.status == "released" and result.outcome.sheets <= 3
    assert b[rows] - b[0] * isinstance(tone, str) == pytest.approx(aims, abs=0.6)


def test_the_classic_method_follows_a_tone_curve_too(tmp_path):
    result = run_virtual(tmp_path, tone=[[30, 3], [75, -4]], method="classic")
    assert result.press.lab(result.quad.amounts)[[77, 191], 2] == pytest.approx([3, -4], abs=0.7)


def cyan_and_magenta(profile):
    press = ForeignPrinter("dots", 1, profile.finish, profile.channels, profile.inks)
    for channel, centre, width in (("Y", 630, 85), ("M", 550, 55)):
        press.absorption[profile.channels.index(channel)] = 0.04 + 0.5 * np.exp(
            -(((WAVELENGTHS - centre) / width) ** 2)
        )
    return press


@pytest.mark.parametrize("tone_a", [None, 1.5])
def test_two_toners_hold_a_as_well(tmp_path, tone_a):
    result = run_foreign(tmp_path, cyan_and_magenta, inks=TWO_TONERS, tone=-2, tone_a=tone_a)
    assert_released_well(result, sheets=3)
    a = result.press.lab(result.quad.amounts)[:, 1]
    assert np.abs(a[40:230] - (tone_a or a[0])).max() < 0.7
    assert ("Δa*" in result.outcome.message) == bool(tone_a)


def test_an_a_out_of_reach_is_said_with_where_and_how_much(tmp_path):
    result = run_foreign(tmp_path, cyan_and_magenta, inks=TWO_TONERS, tone_a=[[20, 0], [50, 14], [80, 0]])
    assert_stopped(result, "toner", 1, "can do together")
    assert "from blackness" in result.outcome.message and "up to" in result.outcome.message


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"tone": [[20, 3, 1]]}, "pairs of blackness"),
        ({"tone": [[120, 3]]}, "pairs of blackness"),
        ({"tone": []}, "pairs of blackness"),
        ({"tone": [[0.2, 3], [0.8, 1]]}, "in percent"),
        ({"tone": [[20, 3], [20, 1]]}, "Keep one"),
        ({"tone": "selenium"}, '"warm"'),
        ({"tone": {"b": 1}}, "or a curve such as"),
        ({"tone": "warm", "inks": "seven-grey"}, "no toner"),
        ({"tone_a": 0}, "two toners"),
        ({"tone_a": 0, "inks": TWO_TONERS, "method": "classic"}, "one toner"),
        ({"method": "quick"}, "classic"),
    ],
    ids=str,
)
def test_aims_that_cannot_be_meant_are_refused(tmp_path, settings, words):
    with pytest.raises(InputError, match=r"profiles\.rag\.") as refusal:
        load_config(write_config(tmp_path, **settings))
    assert words in str(refusal.value)


@pytest.mark.parametrize(("tolerance", "warns"), [(0.15, True), (1, False)])
@pytest.mark.slow
def test_a_tolerance_below_the_repeatability_is_warned_of(tmp_path, tolerance, warns):
    result = run_virtual(tmp_path, tolerance={"lightness": tolerance}, max_sheets=2)
    assert ("tight_tolerance" in found(result)) == warns


@pytest.mark.parametrize(("paper", "sheets"), [("matte", 2), ("glossy", 3)])
@pytest.mark.slow
def test_a_new_paper_starts_from_the_twin_of_a_known_one(tmp_path, caplog, paper, sheets):
    """The labels say nothing of these inks, so only a twin can lay the probe along their path."""
    labels = {"K": "black", "LLK": "toner"} | dict.fromkeys(["C", "M", "LC"], "photo-black")
    true = {"C": 0.08, "M": 0.45, "LC": 0.2}

    def press(seed):
        def make(profile):
            inks = profile.inks | {channel: Ink("photo-black", strength) for channel, strength in true.items()}
            return Press(replace(profile, inks=inks), SystemClock(), "virtual", seed, 0.5)

        return make

    caplog.set_level(logging.INFO, logger="inkd")
    first = run_foreign(tmp_path, press(1), inks=labels)
    second = run_foreign(tmp_path, press(2), name="other", inks=labels, paper=paper)
    assert_released_well(first)
    assert_released_well(second, sheets=sheets)
    # The first proof passes. It is followed by another only if it was a close call, and the short probe too little.
    first_proof = second.history.sheets[1]
    assert judge_sheet(second.profile, first_proof).passes
    assert sheets == 2 or second.truth().lightness < replace(second, quad=first_proof.plan.quad).truth().lightness
    assert "starting from the twin of rag" in caplog.text
    first_miss, second_miss = (
        np.abs(proof.steps.lab - proof.plan.expected[proof.steps.rows]).max()
        for proof in (first.history.sheets[1], second.history.sheets[1])
    )
    assert second_miss < first_miss


@pytest.mark.parametrize("greys", [("LK", "M"), ("K", "LM"), ("K",)])
def test_a_twin_with_more_inks_than_are_wanted_adds_none_to_the_probe(calibrated, greys):
    result = calibrated[1]
    plan = plan_probe(
        replace(result.profile, greys=greys), RelatedProfile("rag", "matte", result.history.sheets[-1].plan)
    )
    assert {c for c, counts in zip(plan.quad.channels, plan.quad.counts.T, strict=True) if counts.any()} == {
        *greys,
        "LLK",
    }


@pytest.fixture
def predict(inkd, calibrated, tmp_path):
    def run(quad, *arguments):
        (path := tmp_path / "mine.quad").write_text(format_quad(quad, []))
        return inkd("predict", path, "--profile", "rag", "--config", calibrated[0] / "inkd.toml", *arguments)

    return run


def test_predict_soft_proofs_a_foreign_quad(predict, calibrated, tmp_path):
    result = calibrated[1]
    bumps = np.column_stack([0.4 * BLACKNESS**3, 0.15 * np.sin(np.pi * BLACKNESS), np.zeros(256)])
    status, out, _ = predict(Quad.from_amounts(("K", "M", "OR"), bumps, 1), "--json", "-o", tmp_path / "levels.csv")
    truth = result.press.lab(bumps[:, :2] @ np.eye(8)[[0, 2]])
    assert status == 1 and np.abs(json.loads(out)["lab"] - truth).max() < 1.5
    assert np.loadtxt(tmp_path / "levels.csv", delimiter=",", skiprows=1)[:, 1] == pytest.approx(truth[:, 0], abs=1.5)

    Image.fromarray(np.repeat([[255, 128, 0]], 2, axis=0).astype(np.uint8)).save(tmp_path / "photo.png")
    assert predict(result.quad, "--image", tmp_path / "photo.png", "-o", tmp_path / "proof.png")[0] == 0
    green = np.asarray(Image.open(tmp_path / "proof.png").convert("RGB"))[0, :, 1].tolist()
    assert green == pytest.approx([242, 137, 44], abs=5)


def test_predict_refuses_what_it_cannot_know_or_would_destroy(predict, inkd, calibrated, tmp_path):
    quad, photo = calibrated[1].quad, tmp_path / "photo.png"
    Image.new("L", (2, 2)).save(photo)
    for arguments, words in (
        ((Quad(("K", "OR"), quad.counts[:, 1:3]),), "uses channel OR"),
        ((Quad(quad.channels, 0 * quad.counts),), "every value is 0"),
        ((quad, "--image", photo), "-o proof.png"),
        ((quad, "--image", photo, "-o", photo), "would be lost"),
        ((quad, "-o", tmp_path / "mine.quad"), ".csv"),
    ):
        status, _, error = predict(*arguments)
        assert status == 2 and words in error
    status, _, error = inkd("predict", tmp_path / "mine.quad", "--profile", "rag", "--config", write_config(tmp_path))
    assert status == 2 and "has no twin" in error

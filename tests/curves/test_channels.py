"""`inkd curve channels`: limits that hold, pairs of inks, and the verification print."""

from types import SimpleNamespace

import numpy as np
import pytest

from inkd.colour.lab import xyz_to_lab
from inkd.colour.spectra import WAVELENGTHS, spectra_to_xyz
from inkd.curves import _ink_limit
from inkd.curves.evenness import second_quantity
from inkd.curves.trajectory import Trajectory
from inkd.formats.readings.ramps import read_ramps
from support.files.readings import STEPS, off_line
from support.printers.owned import CHANNELS, press_holding
from support.published import INKS

FILES = {"data/ramps_cmykog_canvas.lin": ["C", "M", "Y", "K", "OR", "GR"], "cases/ramps-matte.csv": []}
FILES["cases/ramps-glossy.csv"] = []
ABSORPTION = 0.03 + np.exp(-(((WAVELENGTHS - 545) / 52) ** 2)) + 0.22 * np.exp(-(((WAVELENGTHS - 430) / 45) ** 2))
# The light one passes L* 75, as his does.
LIVENS_MAGENTAS = (6.0, 1.5)


def limit_of(amounts, lab):
    return Trajectory.fit(amounts, lab).even_steps(_ink_limit.limit_of(amounts, lab)[0], 2)[-1]


@pytest.mark.slow
@pytest.mark.parametrize("name", FILES)
def test_limits_hold_within_five_points_without_any_one_patch_and_with_noise(shared, name):
    ramps, random = read_ramps([shared / name], FILES[name]), np.random.default_rng(18)
    for amounts, lab in map(ramps.ramp, ramps.channels):
        limits = [limit_of(np.delete(amounts, i), np.delete(lab, i, axis=0)) for i in range(1, len(amounts))]
        limits += [limit_of(amounts, lab + random.normal(0, 0.15, lab.shape)) for _ in range(10)]
        assert np.abs(np.array(limits) - limit_of(amounts, lab)).max() < 0.0501


@pytest.mark.slow
@pytest.mark.parametrize(("physics", "channel"), [("awkward", "M"), ("stack", "LM")])
def test_the_limit_of_a_glossy_ink_that_barely_hooks_moves_smoothly(physics, channel):
    press = press_holding("ultrachrome", physics, 3)(SimpleNamespace(channels=CHANNELS, finish="glossy"))
    lab = press.lab(np.outer(STEPS, np.array(CHANNELS) == channel))
    # From one noisy reading of the ramp to another in small steps, on the way to which a single fit jumps.
    random = np.random.default_rng(0)
    noisy = [lab + random.normal(0, 0.15, lab.shape) for _ in range(20)]
    single = [(path := Trajectory.fit(STEPS, each)).hook or path.deepest_at for each in noisy]
    way = np.linspace(noisy[np.argmin(single)], noisy[np.argmax(single)], 7)
    jumps = np.diff([(path := Trajectory.fit(STEPS, each)).hook or path.deepest_at for each in way])
    steps = np.diff([limit_of(STEPS, each) for each in way])
    assert np.abs(steps).max() < 0.02 and np.abs(jumps).max() > 0.04
    assert abs(limit_of(STEPS[:-1], lab[:-1]) - limit_of(STEPS, lab)) < 0.0501


def test_a_black_that_saturates_is_fitted_as_read_and_made_linear(shared):
    amounts, lab = read_ramps([shared / "cases/ramps-matte.csv"]).ramp("K")
    path = Trajectory.fit(amounts, lab)
    curve = path.even_steps(path.deepest_at, 256, "L")
    assert path.lab(np.linspace(0, 1, 200))[:, 0].min() > 18.6 and np.diff(curve).max() < 0.04
    truth = INKS["K"].lightness(curve)
    assert INKS["K"].lightness(amounts) == pytest.approx(lab[:, 0], abs=0.06)
    assert off_line(truth) < 0.4 and truth[-1] < 19.6


def test_a_sharp_turn_at_full_speed_is_a_hook():
    turned = np.logaddexp(0, 25 * (STEPS - 0.7)) / 25
    assert (
        0.55 < Trajectory.fit(STEPS, np.column_stack([95 - 50 * turned, 0 * STEPS, 70 * (STEPS - turned)])).hook < 0.8
    )


def magentas(dark, light, strengths=(6.0, 0.9)):
    """Halftone dots of one dye at two strengths."""
    covered = (1 - np.exp(-2.2 * np.column_stack([dark, light])))[..., None]
    dots = np.exp(-np.outer(strengths, ABSORPTION))
    return xyz_to_lab(spectra_to_xyz(0.9 * np.prod(1 - covered + covered * dots, axis=1)))


def save(path, dark, light, lab):
    rows = np.column_stack([100 * dark, 100 * light, lab])
    np.savetxt(path, rows, fmt="%.2f", delimiter=",", header="M,LM,LAB_L,LAB_A,LAB_B", comments="")
    return path


def curves_in(path):
    return np.loadtxt(path.read_text().split("BEGIN_DATA\n")[1].splitlines()[:256])[:, 1:].T


@pytest.mark.slow
def test_a_light_and_a_dark_magenta_as_one_channel(inkd, tmp_path):
    grid = np.mgrid[0:1:11j, 0:1:11j].reshape(2, -1)
    both, prints = save(tmp_path / "both.csv", *grid, magentas(*grid)), {}
    for second in ("a", "density"):
        assert inkd("curve", "channels", both, "--pair", "M,LM", "--second", second, "-o", tmp_path / "m.cal")[0] == 0
        dark, light = curves_in(tmp_path / "m.cal")
        prints[second] = magentas(dark, light)
        assert off_line(prints[second][:, 0]) < 0.4 and light[20] > 5 * dark[20] and dark[-1] > 0.5
    for second, other in (("a", "density"), ("density", "a")):
        own, others = (np.diff(second_quantity(prints[name][::15], second)).var() for name in (second, other))
        assert own < others
    assert "Name the dark ink first" in inkd("curve", "channels", both, "--pair", "LM,M")[2]


@pytest.fixture
def paired(inkd, tmp_path):
    """From all mixtures in steps of 6.67%, as Livens printed them (4.1)."""
    grid = np.mgrid[0:1:16j, 0:1:16j].reshape(2, -1)
    both = save(tmp_path / "both.csv", *grid, magentas(*grid, LIVENS_MAGENTAS))

    def run(pair, *flags):
        status, _, remarks = inkd("curve", "channels", both, "--pair", pair, *flags, "-o", tmp_path / "m.cal")
        return (*curves_in(tmp_path / "m.cal"), remarks) if status == 0 else remarks

    return run


@pytest.mark.slow
def test_livens_experiment_with_light_ink_down_to_75_and_an_end_at_55(paired):
    variances = {}
    for second in ("ink", "a"):
        dark, light, _ = paired("M,LM,75,55", "--second", second)
        lab = magentas(dark, light, LIVENS_MAGENTAS)
        assert off_line(lab[:, 0]) < 0.3 and lab[-1, 0] == pytest.approx(55, abs=0.3) and light[-1] == 0
        assert lab[np.flatnonzero(dark)[0], 0] == pytest.approx(75, abs=0.4)
        # His steps of 2.5 L*, on the way between the two points.
        steps = np.column_stack([np.interp(np.linspace(-75, -55, 9), -lab[:, 0], axis) for axis in lab.T])
        variances[second] = np.linalg.norm(np.diff(steps, axis=0), axis=1).var()
        if second == "ink":
            both = (dark > 0) & (light > 0)
            assert np.ptp(dark[both] / dark[-1] + light[both] / light.max()) < 0.02
    assert variances["a"] < variances["ink"] / 2, variances
    assert "LM alone prints from L* 96" in paired("M,LM,30,20")


@pytest.mark.slow
@pytest.mark.parametrize("second", ["density", "b", "chroma"])
def test_a_pair_is_smooth_to_its_end_and_lays_no_more_than_one_channel(paired, second):
    dark, light, remarks = paired("M,LM", "--second", second, "--quantity", "L")
    assert np.abs(np.diff(light)).max() < 0.025 and light[-1] == 0 and (dark + light).max() <= 1.0001
    assert np.diff(dark).min() > -1e-3 and off_line(magentas(dark, light, LIVENS_MAGENTAS)[:, 0]) < 0.4
    assert "--quantity has no effect" in remarks


def test_the_verification_print_is_even_only_through_the_curves(inkd, tmp_path):
    def ramps(name, steps, dark, light):
        sent, printed = (
            np.kron(np.eye(2), np.ones(len(steps))) * each for each in (np.tile(steps, 2), np.r_[dark, light])
        )
        return save(tmp_path / name, *sent, magentas(*printed))

    assert inkd("curve", "channels", ramps("raw.csv", STEPS, STEPS, STEPS), "-o", tmp_path / "m.cal")[0] == 0
    tenths = STEPS[::2]
    through = (np.interp(tenths, np.linspace(0, 1, 256), curve) for curve in curves_in(tmp_path / "m.cal"))
    status, out, _ = inkd("curve", "channels", ramps("through.csv", tenths, *through), "--verify")
    assert status == 0 and "uneven" not in out
    status, out, _ = inkd("curve", "channels", ramps("raw.csv", tenths, tenths, tenths), "--verify")
    assert status == 1 and "LM are over 20% off" in out

"""`inkd curve`, as someone with a hand-held reader and a spreadsheet uses it."""

import io
import shutil
import subprocess
import tomllib

import numpy as np
import pytest
from PIL import Image, ImageCms

from inkd.colour.checker import EDITIONS
from inkd.colour.lab import xyz_to_lab
from inkd.colour.spectra import WAVELENGTHS, spectra_to_xyz
from inkd.curves.quad import BLACKNESS, Quad, resample
from inkd.formats.curves.quad import format_quad, read_quad
from inkd.formats.readings.wedge import read_wedge
from support.files.readings import CHANNELS, STEPS, gcvt, off_line, write_ramps, write_wedge
from support.files.savings import DESCRIPTOR


@pytest.fixture(autouse=True)
def in_a_folder_with_ramps(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_ramps(tmp_path / "ramps.csv", gcvt())


def save(path, amounts, channels=CHANNELS):
    path.write_text(format_quad(Quad.from_amounts(channels, amounts, 9)))
    return path


@pytest.mark.slow
@pytest.mark.parametrize(("path", "wedges"), [("least-ink", 2), ("finest-grain", 3)])
def test_from_ramps_to_a_neutral_linear_curve_with_a_few_wedges(inkd, tmp_path, path, wedges):
    press, printed, errors = gcvt(), [], []
    for turn in range(wedges + 1):
        build = ("curve", "build", "ramps.csv", "--set", f"curve.path={path}")
        status, out, _ = inkd(*build, "-o", f"v{turn}.quad", *printed)
        amounts = read_quad(tmp_path / f"v{turn}.quad").amounts
        lightness, _, b = press.lab(amounts).T
        errors.append(max(off_line(lightness), np.abs(b - b[0])[:230].max()))
        printed += [
            "--printed",
            f"v{turn}.quad",
            write_wedge(tmp_path / f"v{turn}.txt", press.lab(resample(amounts, STEPS))),
        ]
        assert status == 0 and ("a guess" in out) == (turn == 0)
    assert errors[0] < 4 and errors[2] < 1 and errors[wedges] < 0.5

    status, out, _ = inkd("curve", "show", "v2.quad", "--wedge", "v2.txt", "--ramps", "ramps.csv", "--plot", "v2.png")
    assert status == 0 and "Banding score 0." in out and "Measured at 21 steps" in out
    assert (tmp_path / "v2.png").read_bytes().startswith(b"\x89PNG")
    status, out, _ = inkd("curve", "compare", "v0.txt", "v2.txt", "--plot", "both.svg")
    change = read_wedge(tmp_path / "v2.txt").lab[:, 0] - read_wedge(tmp_path / "v0.txt").lab[:, 0]
    assert status == 0 and f"{change[np.abs(change).argmax()]:+.2f} at blackness" in out
    assert "Predicted" in inkd("curve", "compare", "v0.quad", "v2.quad", "--ramps", "ramps.csv", "--plot", "q.pdf")[1]


def test_a_drawn_curve_is_written_as_drawn_with_its_prediction(inkd, tmp_path):
    drawn = ["curve.free.K={start=0,height=50,power=3}", "curve.free.LLK={start=0,peak=50,height=4}"]
    arguments = ["--set", drawn[0], "--set", drawn[1], "--as-drawn", "--predict-by", "pigment"]
    status, out, _ = inkd("curve", "build", "ramps.csv", "-o", "drawn.quad", *arguments)
    amounts = read_quad(tmp_path / "drawn.quad").amounts
    assert status == 0 and amounts[:, 0] == pytest.approx(0.5 * BLACKNESS**3, abs=1e-4)
    assert amounts[:, 7].max() == pytest.approx(0.04, abs=1e-4)
    predicted = float(out.split("worst ΔL* ")[1].split()[0])
    assert predicted == pytest.approx(off_line(gcvt().lab(amounts)[:, 0]), abs=1.5)


class Magentas:
    """Halftone dots of one dye at two strengths. The light ink's even film is the more colourful."""

    absorption = 0.03 + np.exp(-(((WAVELENGTHS - 545) / 52) ** 2)) + 0.22 * np.exp(-(((WAVELENGTHS - 430) / 45) ** 2))

    def lab(self, amounts):
        covered = (1 - np.exp(-2.2 * amounts[:, [2, 5]]))[..., None]
        dots = np.exp(-np.outer([6.0, 0.9], self.absorption))
        return xyz_to_lab(spectra_to_xyz(0.9 * np.prod(1 - covered + covered * dots, axis=1)))


def test_multiple_linearisation_at_least_halves_the_variance_of_a_magentas_steps(inkd, tmp_path):
    press, grid = Magentas(), np.mgrid[0:1:11j, 0:1:11j].reshape(2, -1).T
    rows = np.column_stack([100 * grid, press.lab(grid @ np.eye(8)[[2, 5]])])
    np.savetxt("both.csv", rows, fmt="%.2f", delimiter=",", header="M,LM,LAB_L,LAB_A,LAB_B", comments="")
    inks = 'inks={M="black",LM={kind="photo-black",dilution=20}}'
    variances = []
    for more in ([], ["--set", "curve.even=a"]):
        assert inkd("curve", "build", "both.csv", "--model", "R2880", "--set", inks, "-o", "m.quad", *more)[0] == 0
        lab = press.lab(read_quad(tmp_path / "m.quad").amounts)
        assert off_line(lab[:, 0]) < 0.3
        variances.append(np.linalg.norm(np.diff(lab[::15], axis=0), axis=1).var())
    assert variances[1] < 0.5 * variances[0]


def test_a_descriptor_gives_inks_and_limits(inkd, tmp_path):
    (tmp_path / "old.qidf").write_text(DESCRIPTOR, encoding="utf-16", newline="\r\n")
    status, out, notes = inkd("curve", "import", "old.qidf")
    keys = tomllib.loads(out)
    assert status == 0 and "GRAY_GAMMA" in notes and 'model = "R2880"' in out
    assert keys["ink_limit"] == dict.fromkeys(["K", "M", "LM", "LLK"], 40) and keys["curve"] == {"black_boost": 60}
    assert keys["inks"]["LM"] == {"kind": "photo-black", "dilution": 9} and keys["inks"]["LLK"] == "toner"
    assert inkd("curve", "build", "ramps.csv", "--descriptor", "old.qidf", "-o", "new.quad")[0] == 0
    most = dict(zip(CHANNELS, read_quad(tmp_path / "new.quad").amounts.max(axis=0), strict=True))
    assert most["K"] == pytest.approx(0.6, abs=0.001) and 0 < most["M"] <= 0.4 and not most["C"] + most["LK"]


def test_remap_and_blend(inkd, tmp_path):
    amounts = np.outer(BLACKNESS, [0.5, 0, 0.2, 0, 0.1, 0, 0, 0])
    save(tmp_path / "a.quad", amounts)
    save(tmp_path / "b.quad", np.outer(BLACKNESS, [0.1, 0.4, 0, 0, 0, 0, 0, 0]))
    assert inkd("curve", "remap", "a.quad", "--move", "M=LC, LC=M, k=mk", "--model", "P700", "-o", "c.quad")[0] == 0
    assert read_quad(tmp_path / "c.quad").amounts[-1] == pytest.approx([0, 0, 0.1, 0, 0.2, 0, 0, 0, 0, 0.5], abs=1e-4)
    assert inkd("curve", "blend", "a.quad", "b.quad", "--share", "0,50,100", "-o", "d.quad")[0] == 0
    blended = read_quad(tmp_path / "d.quad").amounts
    assert blended[[51, 255], :2].ravel() == pytest.approx([0.1, 0, 0.1, 0.4], abs=1e-4)
    assert blended[128, :2] / BLACKNESS[128] == pytest.approx([0.3, 0.2], abs=0.005)


@pytest.fixture
def wedge(tmp_path):
    steps = np.array([0, 2.5, 5, 10, 20, 30, 40, 50, 60, 70, 80, 90, 95, 100]) / 100
    lab = np.column_stack([18 + 77 * (1 - steps) ** 1.3, 1 + 0 * steps, 2 + 5 * np.sin(np.pi * steps)])
    return write_wedge(tmp_path / "wedge.txt", lab, steps)


def test_export_as_a_linearize_line_and_as_cgats(inkd, tmp_path, wedge):
    (tmp_path / "line.txt").write_text(line := inkd("curve", "export", wedge)[1])
    assert line.startswith('LINEARIZE="9')
    assert read_wedge(tmp_path / "line.txt").lab[:, 0] == pytest.approx(18 + 77 * (1 - STEPS) ** 1.3, abs=0.4)
    assert inkd("curve", "export", wedge, "-o", "out.cgats")[0] == 0
    assert inkd("readings", "out.cgats")[1] == inkd("readings", wedge)[1]


def test_littlecms_soft_proofs_through_the_grey_profile(inkd, wedge):
    assert inkd("curve", "export", wedge, "-o", "proof.icc")[0] == 0
    grey, lab = Image.fromarray(np.array([[255, 128, 0]], dtype=np.uint8)), ImageCms.createProfile("LAB")
    read = ImageCms.profileToProfile(grey, "proof.icc", lab, ImageCms.Intent.ABSOLUTE_COLORIMETRIC, "LAB")
    lightness, _, b = (np.asarray(band, dtype=float)[0] for band in read.split())
    assert lightness / 2.55 == pytest.approx([95, 49.4, 18], abs=0.6) and b - 128 == pytest.approx([2, 7, 2], abs=0.6)
    back = ImageCms.profileToProfile(read, lab, "proof.icc", ImageCms.Intent.ABSOLUTE_COLORIMETRIC, "L")
    assert np.asarray(back, dtype=int)[0] == pytest.approx([255, 128, 0], abs=5)
    screen = ImageCms.createProfile("sRGB")
    proof = ImageCms.buildProofTransform(screen, screen, "proof.icc", "RGB", "RGB").point(grey.convert("RGB"))
    assert np.asarray(proof, dtype=int)[0, 2, 1] == pytest.approx(45, abs=4)


@pytest.mark.integration
@pytest.mark.skipif(not shutil.which("xicclu"), reason="ArgyllCMS is not installed")
def test_argyll_applies_the_cal_file_made_from_rotated_repeats(inkd, tmp_path):
    def ramps(error):
        return [
            np.column_stack([95 - 70 * STEPS**power + error * (STEPS > 0), 0 * STEPS, 0 * STEPS]) for power in (1, 2)
        ]

    np.savetxt("down.txt", np.vstack(ramps(1.5)), fmt="%.3f")
    np.savetxt("up.txt", np.vstack([ramp[::-1] for ramp in ramps(-1.5)]), fmt="%.3f")
    arguments = ("down.txt", "up.txt", "--order", "K,LK", "-o", "k.cal", "--plot", "k.png")
    assert inkd("curve", "channels", *arguments)[0] == 0 and (tmp_path / "k.png").stat().st_size
    answer = subprocess.run(["xicclu", "-v0", "-ff", "k.cal"], input="0.25 0.25\n", capture_output=True, text=True)
    assert np.loadtxt(io.StringIO(answer.stdout)) == pytest.approx([0.25, 0.5], abs=0.003)


def test_linearize_to_a_target_and_for_a_negative(inkd, tmp_path):
    base = save(tmp_path / "base.quad", BLACKNESS[:, None], ("K",))
    write_wedge(tmp_path / "print.txt", np.outer(20 + 70 * STEPS**1.5, [1, 0, 0]))
    assert "--negative" in inkd("linearize", base, "print.txt", "-o", "out.quad")[2]
    assert inkd("linearize", base, "print.txt", "-o", "out.quad", "--negative", "--target", "gamma=1.3")[0] == 0
    lightness = 20 + 70 * read_quad(tmp_path / "out.quad").amounts[:, 0] ** 1.5
    assert lightness == pytest.approx(20 + 70 * BLACKNESS**1.3, abs=0.7)


# Kuhlmann's ColorMunki, from his appendix C.
HIS_READINGS = """38.055 13.338 13.851  63.092 35.828 57.544  28.570 14.490 -48.917  94.605 -0.409 3.865
64.666 19.244 18.067  41.026 10.484 -44.295  55.206 -39.573 32.052  80.589 -0.566 0.037  48.628 -4.381 -22.234
51.019 49.005 17.701  44.477 52.464 29.217  66.654 -0.677 -0.325  43.192 -12.968 21.751  30.338 23.256 -21.562
82.569 2.722 81.303  50.451 -0.540 0.149  54.598 9.571 -24.878  73.049 -25.268 57.909  51.578 50.917 -14.450
35.187 -0.509 -0.644  70.692 -32.526 0.749  72.579 19.163 68.203  50.414 -27.933 -28.130  19.308 0.251 -0.354"""


def test_an_instrument_against_a_colorchecker_read_in_any_order(inkd):
    lab = np.array(HIS_READINGS.split(), dtype=float).reshape(24, 3)
    old, new = (reference - lab for reference in EDITIONS.values())
    assert (np.abs(old).max(), np.abs(new).max()) == pytest.approx((2.679, 2.047))
    for name, readings, expected in (("his", lab, 0), ("dirty tile", lab * 1.04, 1), ("other", 0 * lab + 50, 2)):
        np.savetxt(name, np.random.default_rng(0).permutation(readings), header="L a b", comments="")
        assert inkd("colorchecker", name)[0] == expected


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("build ramps.csv -o ramps.csv", "would be lost"),
        ("build ramps.csv -o x.quad --plot x.gif", ".png or .svg"),
        ("build ramps.csv -o x.quad --set curve.shap=gauss", "curve.shap: unknown key. Did you mean 'shape'"),
        ("build ramps.csv -o x.quad --set =", "--set: cannot read"),
        ("build ramps.csv -o x.quad --set black_point=5", "out of reach"),
        ("build ramps.csv -o x.quad --target steep", "--target"),
        ("build ramps.csv -o x.quad --model 1430", "no channel L"),
        ("build wedge.txt -o x.quad", "--order"),
        ("build wedge.txt -o x.quad --order K", "--model"),
        ("build wedge.txt -o x.quad --order K,C", "bare paper"),
        ("remap a.quad --move K=M -o x.quad", "Both K and M"),
        ("remap a.quad --model 860 -o x.quad", "--move LC=SLOT"),
        ("compare a.quad wedge.txt", "two wedges"),
        ("import ramps.csv", "names no grey ink"),
    ],
)
def test_mistakes_are_named_and_nothing_is_written(inkd, tmp_path, wedge, arguments, words):
    save(tmp_path / "a.quad", np.outer(BLACKNESS, [0.5, 0, 0.2, 0, 0.1, 0, 0, 0]))
    status, _, error = inkd("curve", *arguments.split())
    assert status == 2 and words in error and not (tmp_path / "x.quad").exists()

"""What real scanners and their programs do: clipping at any level, tags, PDFs, batches, folders and commands."""

import io
import json
import os
import shutil
import subprocess
import sys

import numpy as np
import pytest
import tifffile
from PIL import Image

from inkd.config import load_config
from inkd.devices import DeviceError, Found, ReadRequest
from inkd.errors import InputError
from inkd.formats.scans import read_scan
from inkd.procedures.offline.scanned_wedge import read_scanned_wedge
from inkd.runs.examination import findings_of
from inkd.sheets.by_hand import step_wedge
from inkd.sheets.render import render, tiff_bytes
from inkd_drivers.scanner.sane import Sane
from rig.isolation import can_isolate, isolated
from support.printers.scanned import SRGB, ScannedPress, save_scan
from support.printers.targets import error_and_claim
from support.stand_ins import Person, instrument_and_sheet
from support.trials import run_foreign, write_config

WEDGE = step_wedge("wedge", 51, "spot", "A4", mirror=False).sheet
OF_A_SCANNER = SRGB[:12] + b"scnr" + SRGB[16:]


def wedge_scan(paper=95.0, black=17.0, noise=0.004, gamma=2.2, toe=0.0):
    """Of a print that is linear in L*, once `toe` of the ink has done nothing."""
    ink = 1 - np.asarray(Image.fromarray(render(WEDGE)).reduce(2), np.float32) / 255
    lightness = paper - (paper - black) * np.clip((ink - toe) / (1 - toe), 0, 1)
    light = np.where(lightness > 8, ((lightness + 16) / 116) ** 3, lightness / 903.3)
    grain = 1 + noise * np.random.default_rng(0).standard_normal(light.shape)
    return (light ** (1 / gamma) * grain)[..., None] * [1.0, 0.99, 0.98]


@pytest.mark.parametrize("noise", [0.0, 0.006])
@pytest.mark.parametrize(("name", "darkened"), [("a.tif", 1), ("a.jpg", 30)])
def test_clipped_highlights_are_known_however_the_file_was_darkened(tmp_path, name, darkened, noise):
    values = np.minimum(1.16 * wedge_scan(noise=noise), 1) - darkened / 255
    with pytest.raises(InputError, match=r"whites are clipped.*Darkening the file does not help"):
        read_scanned_wedge(save_scan(tmp_path / name, values, profile=SRGB), None)


def test_a_print_whose_first_steps_really_are_bare_is_not_clipped(tmp_path):
    wedge = read_scanned_wedge(save_scan(tmp_path / "a.tif", wedge_scan(toe=0.1), profile=SRGB), None)
    assert np.ptp(wedge.lab[:5, 0]) < 0.3


def test_a_deep_black_in_a_linear_scan_of_16_bits_is_not_clipped_but_a_raised_floor_is(tmp_path):
    values = wedge_scan(black=2.5, gamma=1.0)
    assert len(read_scanned_wedge(save_scan(tmp_path / "a.tif", values, 16, SRGB), None).lab) == 51
    with pytest.raises(InputError, match="blacks are clipped"):
        read_scanned_wedge(save_scan(tmp_path / "b.tif", np.maximum(wedge_scan(noise=0.015), 0.25), 16, SRGB), None)


def test_only_a_scanners_own_profile_is_believed(tmp_path):
    def note(path):
        return read_scanned_wedge(path, None).notes[0]

    assert "2 L* off or more" in note(save_scan(tmp_path / "own.tif", wedge_scan(), profile=OF_A_SCANNER))
    said = note(save_scan(tmp_path / "tag.tif", wedge_scan(), profile=SRGB))
    assert "6 L* off" in said and "reference target" in said
    (exif := Image.Exif()).get_ifd(0x8769)[0xA001] = 1
    Image.open(tmp_path / "tag.tif").save(tmp_path / "exif.jpg", exif=exif, icc_profile=None, quality=92)
    assert read_scan(tmp_path / "exif.jpg").profile is None and "6 L* off" in note(tmp_path / "exif.jpg")


@pytest.mark.slow
@pytest.mark.parametrize("words", ["gamma=1.8", "grain=0.7"])
def test_a_grey_scale_is_found_beside_paper_and_on_a_texture(shared, tmp_path, words):
    (tmp_path / "wedge.tif").write_bytes(tiff_bytes(step_wedge("wedge", 21, "spot", "A4", mirror=False).page()))
    draw = [sys.executable, shared / "new-cases/draw_scan.py", "wedge.tif", "a.jpg", "scale=q13", "tag=none", words]
    subprocess.run(draw, cwd=tmp_path, check=True, timeout=120)
    truth = np.loadtxt(tmp_path / "a.jpg.true.csv", delimiter=",", skiprows=1)[:, 1]
    assert read_scanned_wedge(tmp_path / "a.jpg", tmp_path / "scale.txt").lab[:, 0] == pytest.approx(truth, abs=0.5)


@pytest.mark.slow
@pytest.mark.parametrize(("seed", "target"), [(2, "colorchecker-2005"), (6, "q13")])
def test_the_accuracy_that_is_claimed_covers_a_black_that_is_far_off(tmp_path, seed, target):
    worst, _, claimed = error_and_claim(tmp_path, seed, target)
    assert 2 < worst < claimed < 2.5 * worst


def picture_of(sheet):
    values = (0.1 + 0.8 * render(sheet)[::2, ::2, None] / 255) * [255, 250, 242]
    return Image.fromarray(values.astype(np.uint8))


def in_strips(path, picture):
    """A PDF whose page is two pictures, as some all-in-ones save it."""
    import pypdfium2

    document, half = pypdfium2.PdfDocument.new(), picture.height // 2
    page = document.new_page(0.4 * picture.width, 0.8 * half)
    for number in range(2):
        image = pypdfium2.PdfImage.new(document)
        image.set_bitmap(
            pypdfium2.PdfBitmap.from_pil(picture.crop((0, number * half, picture.width, (number + 1) * half)))
        )
        image.set_matrix(
            pypdfium2.PdfMatrix().scale(0.4 * picture.width, 0.4 * half).translate(0, 0.4 * half * (1 - number))
        )
        page.insert_obj(image)
    page.gen_content()
    document.save(path)
    document.close()


def with_a_preview(path, picture):
    with tifffile.TiffWriter(path) as tiff:
        tiff.write(np.asarray(picture.reduce(8)), subfiletype=1)
        tiff.write(np.asarray(picture))


def second_page(path, picture):
    Image.new("RGB", picture.size, "white").save(path, save_all=True, append_images=[picture])


@pytest.mark.parametrize(
    ("name", "save"),
    [("a.pdf", second_page), ("a.pdf", in_strips), ("a.tif", second_page), ("2027/01-02/a.tif", with_a_preview)],
)
def test_a_sheet_is_found_on_any_page_and_in_a_folder(tmp_path, name, save):
    scanner, sheet = instrument_and_sheet(tmp_path, {"driver": "scanner"}, strips=4)
    (path := tmp_path / "scans" / name).parent.mkdir(parents=True)
    save(path, picture_of(sheet))
    assert scanner.has_file(sheet.id)
    scan = scanner.read_sheet(ReadRequest(sheet, patience=0), Person()).scan
    assert scan.patches.values[:, 0] == pytest.approx(0.9 - 0.8 * sheet.rows / 255, abs=0.01)


def test_whatever_cannot_be_used_is_named_once(tmp_path):
    scanner, sheet = instrument_and_sheet(tmp_path, {"driver": "scanner"})
    inbox, person = tmp_path / "scans", Person()
    (inbox / "a/b/c/too deep").mkdir(parents=True)
    (inbox / "IMG_1.HEIC").write_bytes(b"\0\0\0\x18ftypheic" + bytes(50))
    Image.new("RGB", (9, 9)).save(inbox / "a/old.bmp")
    (inbox / "Thumbs.db").write_bytes(b"\xd0\xcf")
    assert scanner.has_file(sheet.id) and scanner.read_sheet(ReadRequest(sheet, patience=0.8), person) is None
    for words in ("IMG_1.HEIC: is a HEIC", "old.bmp: is a BMP", "too deep: is a folder"):
        assert person.count(words) == 1
    assert not person.count("Thumbs") and "PDF" in scanner.request_file(sheet.id) and not scanner.has_file(sheet.id)


def test_a_damaged_or_endless_pdf_is_refused(tmp_path):
    (tmp_path / "cut.pdf").write_bytes(b"%PDF-1.4\n1 0 obj")
    page = Image.new("L", (9, 9))
    page.save(tmp_path / "long.pdf", save_all=True, append_images=[page] * 50)
    for name, words in (("cut.pdf", "cannot be read"), ("long.pdf", "51 pages")):
        with pytest.raises(InputError, match=words):
            read_scan(tmp_path / name)


def test_a_named_program_scans_without_a_shell(tmp_path):
    copy = "import shutil, sys; assert sys.argv[2:] == ['400', '$(x); y']; shutil.copy('glass.tif', sys.argv[1][2:])"
    command = [sys.executable, "-c", copy, "-o{file}", "{resolution}", "$(x); y"]
    scanner, sheet = instrument_and_sheet(
        tmp_path, {"driver": "scanner", "scan_command": command, "resolution": 400}, 4
    )
    with pytest.raises(DeviceError, match=r"failed \(FileNotFoundError.*glass.tif.*try scan_command by hand"):
        scanner.read_sheet(ReadRequest(sheet), Person())
    picture_of(sheet).save(tmp_path / "glass.tif")
    assert not scanner.read_sheet(ReadRequest(sheet), Person()).scan.problem
    assert [path.name[:5] for path in (tmp_path / "scans").iterdir()] == ["scan-"]


@pytest.mark.parametrize(
    ("command", "words"),
    [(["no-such-program", "{file}"], "was not found"), ([sys.executable, "-c", "", "{file}"], "saved no")],
)
def test_a_program_that_gives_no_scan_is_named(tmp_path, command, words):
    scanner, sheet = instrument_and_sheet(tmp_path, {"driver": "scanner", "scan_command": command})
    with pytest.raises(DeviceError, match=words):
        scanner.read_sheet(ReadRequest(sheet), Person())


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"scan_command": ["naps2"]}, "where the scan is saved"),
        ({"scan_command": ["naps2", "{file}"], "device": "epson2"}, "Leave one out"),
    ],
)
def test_a_command_that_cannot_work_is_refused_in_the_configuration(tmp_path, keys, words):
    with pytest.raises(InputError, match=words):
        load_config(write_config(tmp_path, second={"driver": "scanner"} | keys))


@pytest.mark.parametrize(
    ("profile", "words", "fails"),
    [("no scan", "no scan shows yet", True), (None, "would be refused", True), (SRGB, "working space", False)],
    ids=["no scan", "no profile", "sRGB"],
)
def test_a_scanner_alone_is_examined_for_what_teaches_it(tmp_path, profile, words, fails):
    def with_a_fix(**keys):
        config = load_config(write_config(tmp_path, driver="folder", instrument={"driver": "scanner"} | keys))
        return [each for each in findings_of(config, "rag") if each.fix]

    if profile != "no scan":
        save_scan(tmp_path / "scans/any.tif", np.full((9, 9, 3), 0.5), profile=profile)
    (finding,) = with_a_fix()
    assert words in finding.text and "reference" in finding.fix and finding.advice != fails
    assert not with_a_fix(reference="q13")
    save_scan(tmp_path / "scans/later.tif", np.full((9, 9, 3), 0.5), profile=OF_A_SCANNER)
    os.utime(tmp_path / "scans/later.tif", (2e9, 2e9))
    assert not with_a_fix()


def test_nothing_is_printed_for_a_scanner_whose_every_scan_would_be_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(Sane, "_once", None)
    monkeypatch.setattr(ScannedPress, "print_sheet", None)
    with pytest.raises(InputError, match="nothing teaches the scanner"):
        run_foreign(tmp_path, ScannedPress, instrument={"driver": "scanner", "device": "pnm:0"})


def test_the_set_up_asks_what_teaches_a_scanner(inkd, tmp_path, monkeypatch):
    offers = {"printers": [("folder", Found("files", {"model": ("R2880", "")}))]}
    offers["instruments"] = [("scanner", Found("a flatbed", {"layout": ("scanner", "")}))]
    monkeypatch.setattr("inkd.cli.setup.init.find_devices", offers.get)
    monkeypatch.setattr("sys.stdin", io.StringIO("\n" * 7 + "4\n"))
    status, _, asked = inkd("init", "--config", tmp_path / "inkd.toml")
    assert status == 0 and "What teaches the scanner?" in asked
    assert 'reference = "q13"' in (tmp_path / "inkd.toml").read_text()


@pytest.mark.parametrize(
    ("listings", "chosen"),
    [
        (
            ("Lineart|Color [Lineart]\n --depth 8|16bit [inactive]", "Lineart|Color [Color]\n --depth 8|16bit [8]"),
            ["Color", "16"],
        ),
        (("auto|Color|48 bits color|Gray [Color]",) * 2, ["48 bits color"]),
    ],
    ids=["epson2", "pixma"],
)
def test_16_bits_are_found_once_the_mode_is_set(monkeypatch, listings, chosen):
    monkeypatch.setattr(Sane, "_run", lambda _, arguments, seconds: f" --mode {listings[len(arguments) > 1]}")
    assert [word.partition("=")[2] for word in Sane("x", 300, False, ()).settings()] == chosen


def test_a_name_that_changes_at_each_connection_is_warned_of(tmp_path, monkeypatch):
    monkeypatch.setattr(Sane, "settings", lambda _: [])
    scanner, sheet = instrument_and_sheet(tmp_path, {"driver": "scanner", "device": "epson2:libusb:001:004"})
    (finding,) = [each for each in scanner.examine(sheet.stock) if each.fix]
    assert finding.advice and '"epson2"' in finding.fix


@pytest.mark.integration
def test_the_real_scanimage_is_quoted_for_its_error_and_not_for_a_notice(tmp_path):
    if not (shutil.which("scanimage") and can_isolate()):
        pytest.skip("sane-utils is not installed, or there are no user namespaces to isolate it in")
    (tmp_path / "dll.conf").write_text("test\n")
    script = (
        "import json, pathlib\nfrom inkd_drivers.scanner.sane import Sane\nsaid = []\n"
        "for status in ('JAMMED', 'COVER_OPEN'):\n"
        "    more = ['--resolution=5000', f'--read-return-value=SANE_STATUS_{status}']\n"
        "    try: Sane('test:0', 300, False, more).scan_into(pathlib.Path.cwd())\n"
        "    except Exception as error: said.append(str(error))\n"
        "print(json.dumps([*said, Sane('test:0', 300, False, ()).settings()]))"
    )
    environment = os.environ | {"SANE_CONFIG_DIR": str(tmp_path)}
    command = isolated(tmp_path, [sys.executable, "-c", script])
    done = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True, timeout=120)
    jam, cover, settings = json.loads(done.stdout)
    assert "jammed. Clear the jam" in jam and "Close its cover" in cover and "rounded" not in jam + cover
    assert settings == ["--mode=Color", "--resolution=300", "--depth=16"]

"""`inkd separate`, and the pictures that it reads and writes."""

import io
import json
import re

import imagecodecs
import numpy as np
import pytest
import tifffile
from PIL import Image, ImageCms

from inkd.colour.lab import D50
from inkd.errors import InputError
from inkd.formats.pictures import read_colours
from inkd.report.separations import png
from inkd.separation.soft_proof import differences, proof
from support.browser import CHROMIUM, open_page
from support.files.pictures import PROCESS, portrait, press_of

QUICK = ("--paper", "productolith-dull", "--use", PROCESS)
# Its primaries are as far apart as ProPhoto's, and its values are linear.
WIDE = imagecodecs.cms_profile(
    "rgb", whitepoint=[0.3457, 0.3585], primaries=[0.7347, 0.2653, 0.1596, 0.8404, 0.0366, 0.0001], gamma=1.0
)
DEEP = np.array([[[65535, 0, 0], [300, 300, 300]]], np.uint16)


@pytest.fixture
def photo(tmp_path):
    portrait(48).save(path := tmp_path / "photo.png")
    return path


def test_inks_are_chosen_and_their_plates_print_the_proof(inkd, photo, tmp_path):
    status, out, log = inkd(
        "separate", photo, "--inks", 3, "--use", "black", "--paper", "white", "-o", tmp_path / "out"
    )
    assert status == 0 and "among 315 sets" in log and "50%" in log
    listed = json.loads((tmp_path / "out/separation.json").read_text())
    inks = [plate["ink"] for plate in listed["plates"]]
    errors = [each["error"] + each["faults"] for each in listed["candidates"]]
    assert "Black" in inks and ", ".join(inks) in out and errors == sorted(errors) and len(errors) > 5
    plates = np.array([tifffile.imread(path) for path in sorted((tmp_path / "out").glob("*.tif"))])
    assert plates.shape == (3, 56, 48) and plates.dtype == np.uint16
    printed = proof(press_of(",".join(inks), paper=listed["paper"]), 1 - plates.astype(np.float32) / 65535)
    assert differences(printed, read_colours(tmp_path / "out/proof.png")).mean() < 0.5
    assert differences(printed, read_colours(photo)).mean() == pytest.approx(listed["preview_error"], abs=0.2)


@pytest.mark.parametrize("inks", ["black", "black,yellow", PROCESS])
@pytest.mark.parametrize(("size", "colour"), [((1, 1), "red"), ((1, 40), "white"), ((33, 2), "black")])
def test_plain_and_tiny_pictures(inkd, tmp_path, size, colour, inks):
    Image.new("RGB", size, colour).save(tmp_path / "plain.png")
    assert inkd("separate", tmp_path / "plain.png", "--paper", "luna matte", "--use", inks, "-o", tmp_path)[0] == 0
    (black,) = (tifffile.imread(path) for path in tmp_path.glob("1-*.tif"))
    assert black.shape == size[::-1] and np.ptp(black) < 200
    assert {"white": black.min() > 65400, "black": black.max() < 20000, "red": True}[colour]


def test_a_second_run_replaces_its_own_files_and_no_others(inkd, photo, tmp_path):
    out = tmp_path / "out"
    assert inkd("separate", photo, *QUICK, "--misregister", 2, "--ink-limit", 150, "-o", out)[0] == 0
    assert sum(65535.0 - tifffile.imread(path) for path in out.glob("*.tif")).max() <= 1.5 * 65535
    assert differences(*(read_colours(out / name) for name in ("proof.png", "misregistered.png"))).mean() > 2
    (out / "notes.tif").write_text("mine")
    assert inkd("separate", photo, "--use", "green", "-o", out)[0] == 0
    names = ["1-green.tif", "index.html", "notes.tif", "preview.png", "proof.png", "separation.json"]
    assert sorted(path.name for path in out.iterdir()) == names
    assert "proof.png: would be overwritten" in inkd("separate", out / "proof.png", *QUICK, "-o", out)[2]
    (out / "separation.json").unlink()
    assert "would be overwritten" in inkd("separate", photo, *QUICK, "-o", out)[2]


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ((), "Say how many inks"),
        (("--use", "gren"), "no 'gren'. Did you mean 'Green'?"),
        (("--inks", 2, "--paper", "rag"), "--paper: the library has no 'rag'"),
        (("--inks", 1, "--use", "green,purple"), "names 2 inks, and 1 are allowed"),
        (("--inks", 3, "--from", "green,purple"), "only 2 to choose from"),
        (("--inks", 3, "--library", "none.json"), "none.json: cannot be read"),
    ],
)
def test_impossible_requests_are_refused(inkd, photo, tmp_path, flags, words):
    status, _, log = inkd("separate", photo, *flags, "-o", tmp_path / "out")
    assert status == 2 and words in log and not (tmp_path / "out").exists()


def deep_png(path):
    """Pillow writes the profile's chunk, and cannot write the pixels."""
    Image.new("RGB", (2, 1)).save(path, "PNG", icc_profile=WIDE)
    shallow, deep = path.read_bytes(), imagecodecs.png_encode(DEEP)
    path.write_bytes(deep[:33] + shallow[33 : shallow.index(b"IDAT") - 4] + deep[33:])


@pytest.mark.parametrize(
    "save", [deep_png, lambda path: tifffile.imwrite(path, DEEP, photometric="rgb", compression="lzw", iccprofile=WIDE)]
)
def test_a_wide_profile_and_16_bits_are_honoured(tmp_path, save):
    save(path := tmp_path / "photo.img")
    red, shadow = read_colours(path)[:, 0].T
    assert red == pytest.approx([0.7977, 0.2880, 0], abs=5e-4) and shadow == pytest.approx(300 / 65535 * D50, rel=0.01)


@pytest.mark.parametrize(
    ("mode", "colour", "profile", "luminance"),
    [
        ("RGB", (255, 0, 0), None, 0.2225),
        ("L", 128, None, 0.2159),
        ("L", 128, imagecodecs.cms_profile("gray", gamma=1.8), 0.2892),
        ("L", 128, WIDE, 0.5020),
        ("RGBA", (0, 0, 0, 51), None, 0.8),
    ],
)
def test_grey_untagged_and_transparent_pictures(tmp_path, mode, colour, profile, luminance):
    Image.new(mode, (4, 3), colour).save(tmp_path / "photo.png", icc_profile=profile)
    assert read_colours(tmp_path / "photo.png")[1] == pytest.approx(np.full((3, 4), luminance), abs=5e-4)


@pytest.mark.parametrize(
    ("mode", "profile", "words"),
    [
        ("RGB", b"junk" * 60, "profile is damaged"),
        ("RGB", imagecodecs.cms_profile("gray", gamma=2.2), "its profile is for grey"),
        ("CMYK", WIDE, "not for this kind of picture"),
        ("CMYK", None, "is in mode CMYK"),
    ],
)
def test_a_profile_that_does_not_fit_is_refused(tmp_path, mode, profile, words):
    Image.new(mode, (4, 3), "red").save(tmp_path / "photo.tif", icc_profile=profile)
    with pytest.raises(InputError, match=words):
        read_colours(tmp_path / "photo.tif")


def test_a_tiff_with_a_damaged_tag_is_refused(tmp_path):
    tifffile.imwrite(path := tmp_path / "photo.tif", DEEP, photometric="rgb", compression="zlib")
    with tifffile.TiffFile(path, mode="r+") as tiff:
        tiff.pages.first.tags["ImageLength"].overwrite((1, 1))
    with pytest.raises(InputError, match="cannot be read"):
        read_colours(path)


@pytest.mark.integration
@pytest.mark.skipif(not CHROMIUM, reason="Chromium is not installed")
def test_the_page_shows_the_candidates_and_its_gamut_turns(inkd, photo, tmp_path):
    photo = photo.rename(photo.with_name("<b>a&b.png"))
    assert (
        inkd("separate", photo, "--inks", 3, "--from", PROCESS, "--paper", "luna-matte", "-o", tmp_path / "out")[0] == 0
    )
    with open_page() as page:
        page.goto((tmp_path / "out/index.html").as_uri())
        assert page.inner_text("h1") == "<b>a&b.png in 3 inks"
        assert page.evaluate("[...document.images].filter(image => image.naturalWidth == 48).length") == 3 + 3 + 5
        views = {page.evaluate("canvas.toDataURL()")}
        for turn in (
            lambda: page.drag_and_drop("#gamut", "#gamut", target_position={"x": 30, "y": 200}),
            lambda: page.press("#gamut", "ArrowUp"),
            lambda: page.select_option("#shown", index=1),
        ):
            turn()
            views.add(page.evaluate("canvas.toDataURL()"))
        flags = page.locator("#candidates code").nth(2).inner_text().split()
    assert len(views) == 4
    third = json.loads((tmp_path / "out/separation.json").read_text())["candidates"][2]
    assert re.match(
        ", ".join(third["inks"]) + " on Luna Matte", inkd("separate", photo, *flags, "-o", tmp_path / "out")[1]
    )


def test_a_previews_profile_is_srgb_and_does_not_hold_the_time_of_day():
    profile = Image.open(io.BytesIO(png(np.full((3, 2, 2), 0.5, np.float32)))).info["icc_profile"]
    assert "sRGB" in ImageCms.getProfileDescription(io.BytesIO(profile))
    assert np.frombuffer(profile[24:36], ">u2").tolist() == [2000, 1, 1, 0, 0, 0]

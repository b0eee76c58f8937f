"""The two workbenches give what the commands give."""

import base64
import io
import zipfile

import numpy as np
import pytest
from PIL import Image

from inkd.errors import InputError
from inkd.formats.pictures import read_colours
from inkd.separation.quantize import Palette
from inkd.service.benches.tasks import separating
from support.files.examples import write_curves
from support.files.pictures import portrait
from support.files.readings import STEPS, write_wedge


@pytest.fixture
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_curves(tmp_path)
    write_wedge(tmp_path / "negative.txt", np.outer(20 + 70 * STEPS**1.5, [1, 0, 0]))
    return tmp_path


@pytest.mark.parametrize(
    ("readings", "wishes", "flags"),
    [
        ("wedge.txt", {}, []),
        ("wedge.txt", {"target": "gamma", "gamma": 1.3}, ["--target", "gamma=1.3"]),
        ("negative.txt", {"negative": True, "target": "g"}, ["--negative", "--target", "g"]),
        ("fix.acv", {}, []),
    ],
)
def test_a_corrected_curve_is_the_commands(bench, files, inkd, readings, wishes, flags):
    assert inkd("linearize", "old.quad", "wedge.txt", "-o", "fix.acv")[0] == 0
    _, said, _ = inkd("linearize", "old.quad", readings, "-o", "new.quad", *flags)
    found = bench("correct", curve=bench.upload(files / "old.quad"), readings=bench.upload(files / readings), **wishes)
    assert found["quad"] == (files / "new.quad").read_text() and found["understood"].startswith(readings)
    if readings != "fix.acv":
        assert f"{np.abs(found['before']).max():.2f} as measured, {np.abs(found['after']).max():.2f} predicted" in said


def test_a_negatives_error_is_shown_as_it_is_printed(bench, files):
    assert min(bench("correct", readings=bench.upload(files / "negative.txt"), negative=True)["before"]) < -5


def test_a_refusal_names_the_users_file_and_the_pages_controls(bench, files):
    with pytest.raises(InputError, match=r"^<b>\.txt: L\* rises.*add “Print of a negative”"):
        bench("correct", readings=bench.upload(files / "negative.txt", "<b>.txt"))


def test_the_wedge_is_the_commands(bench, files, inkd):
    inkd("wedge", "-o", "wedge.tif", "--steps", "51")
    with zipfile.ZipFile(io.BytesIO(base64.b64decode(bench("wedge", steps=51)["zip"]))) as archive:
        assert all(archive.read(name) == (files / name).read_bytes() for name in ("wedge.tif", "wedge.csv"))


def opened(bench, image):
    image.save(path := bench.folder.parent / "photo.png")
    bench("picture", picture=(upload := bench.upload(path)))
    return upload


def test_the_plates_are_the_commands_and_at_full_size(bench, files, inkd, monkeypatch):
    monkeypatch.setattr("inkd.service.benches.tasks.separating._WORKING_PIXELS", 500)
    choice = {
        "picture": opened(bench, portrait(48)),
        "paper": "Peach Exact",
        "inks": ["Yellow", "Black", "Reflex Blue"],
    }
    flags = ["--paper", "peach-exact", "--use", "yellow,black,reflex-blue", "--mapping", "chroma", "--ink-limit", "180"]
    _, said, _ = inkd("separate", "photo.png", "-o", "plates", *flags)
    choice |= {"mapping": "chroma", "ink_limit": 180}
    bench("archive", **choice)
    with zipfile.ZipFile(bench.folder / "plates.zip") as archive:
        made = {name: archive.read(name) for name in archive.namelist()}
    assert made == {path.name: path.read_bytes() for path in (files / "plates").iterdir()}
    assert "Black, Reflex Blue, Yellow on Peach" in said
    assert (
        list(bench("plates", **choice)["plates"])
        == bench("preview", **choice)["inks"]
        == ["Black", "Reflex Blue", "Yellow"]
    )


@pytest.mark.parametrize("inks", [["Black"], ["Orange 021", "Reflex Blue"], ["Yellow", "Black", "Reflex Blue"]])
def test_the_preview_is_the_commands_to_within_a_few_levels(bench, files, inkd, monkeypatch, inks):
    monkeypatch.setattr("inkd.service.benches.tasks.separating.embedded_jpeg", np.ndarray.tolist)
    shown = bench("preview", picture=opened(bench, portrait(120)), paper="Peach Exact", inks=inks)["preview"]
    inkd("separate", "photo.png", "-o", "plates", "--paper", "peach-exact", "--use", ",".join(inks))
    apart = np.abs(np.array(shown) - np.asarray(Image.open(files / "plates/preview.png")))
    assert apart.mean() < 0.3 and np.quantile(apart, 0.999) <= 3


def test_a_search_keeps_what_is_locked_and_reports_as_it_goes(bench, files, inkd):
    wishes = {"picture": opened(bench, portrait(36)), "inks": ["Green"], "count": 2, "only_white": True}
    best, *others = bench("search", **wishes)["candidates"]
    said = inkd("separate", "photo.png", "-o", "plates", "--inks", "2", "--use", "green", "--paper", "white")[1]
    assert said.startswith(f"{', '.join(best['inks'])} on {best['paper']}")
    assert others and all("Green" in each["inks"] for each in others)
    assert sum("candidates" in news for news in bench.progress) > 1


def test_a_colour_in_the_picture_gives_the_nearest_ink_that_is_free(bench):
    colours = np.array([[(255, 120, 30), (150, 215, 245)], [(250, 230, 40), (20, 20, 20)]], np.uint8)
    picture = opened(bench, Image.fromarray(colours).resize((40, 40), Image.Resampling.NEAREST))

    def nearest(across, down, *taken):
        return bench("nearest", picture=picture, across=across, down=down, kind="ink", inks=taken)["name"]

    assert nearest(0, 0) == "Orange 021" and nearest(1, 0) in ("Process Cyan", "Process Blue")
    assert {nearest(0, 1), nearest(0, 1, nearest(0, 1))} == {"Yellow", "Yellow 012"}


def test_a_large_picture_is_reduced_early_and_keeps_the_palette_of_the_whole(tmp_path):
    portrait(1500).save(path := tmp_path / "large.tif")
    copy, whole = separating._copy_of(path), read_colours(path)
    assert copy.size == whole.shape[:0:-1] and copy.picture[0].size < whole[0].size / 3
    assert np.array_equal(copy.palette.colours, Palette.of(whole).colours)
    assert copy.picture.mean(axis=(1, 2)) == pytest.approx(whole.mean(axis=(1, 2)), rel=0.01)


def test_a_search_begins_with_the_whitest_paper(bench, tmp_path):
    portrait(24).save(tmp_path / "small.png")
    bench("search", picture=bench.upload(tmp_path / "small.png"), count=1)
    first = next(news for news in bench.progress if "candidates" in news)
    assert {each["paper"] for each in first["candidates"]} == {bench("stock")["whitest"]}

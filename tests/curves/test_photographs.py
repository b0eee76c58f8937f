from functools import partial

import numpy as np
import pytest
import tifffile
from PIL import Image

from inkd.config import load_config
from inkd.errors import InputError
from inkd.formats.curves.quad import read_quad
from inkd.formats.pictures import read_photograph
from inkd.sheets.picture import place
from support.trials import run_virtual, write_config

DEEP = (np.arange(60).reshape(6, 10) * 1100 + 13).astype(np.uint16)
OPAQUE = np.full_like(DEEP, 65535)
SHALLOW = (DEEP >> 8).astype(np.uint8)


def rgb(grey):
    return np.repeat(grey[..., None], 3, axis=2)


def with_extra(path, colours, extras, kinds):
    photometric = "rgb" if colours.shape[2] == 3 else "minisblack"
    samples = np.dstack([colours, *extras])
    tifffile.imwrite(path, samples, photometric=photometric, planarconfig="contig", extrasamples=kinds)


def turned_tiff(path, orientation):
    """Stored so that Pillow's own idea of that orientation puts it upright."""
    undo = {2: "FLIP_LEFT_RIGHT", 3: "ROTATE_180", 4: "FLIP_TOP_BOTTOM", 5: "TRANSPOSE", 6: "ROTATE_90"}
    undo |= {7: "TRANSVERSE", 8: "ROTATE_270"}
    stored = np.asarray(Image.fromarray(DEEP).transpose(Image.Transpose[undo[orientation]]))
    tifffile.imwrite(path, rgb(stored), photometric="rgb", extratags=[(274, "H", 1, orientation)])


def turned_by_exif(path):
    exif = Image.Exif()
    exif[274] = 6
    Image.fromarray(np.rot90(SHALLOW)).save(path, "PNG", exif=exif)


@pytest.mark.parametrize(
    ("save", "deep"),
    [
        (lambda path: Image.fromarray(SHALLOW).save(path, "TIFF", compression="tiff_lzw"), False),
        (lambda path: Image.fromarray(rgb(SHALLOW)).save(path, "PNG"), False),
        (lambda path: Image.fromarray(SHALLOW).convert("P").save(path, "PNG"), False),
        (lambda path: tifffile.imwrite(path, ~SHALLOW, photometric="miniswhite"), False),
        (turned_by_exif, False),
        (lambda path: Image.fromarray(DEEP).save(path, "PNG"), True),
        (lambda path: Image.fromarray(DEEP).save(path, "TIFF", compression="tiff_lzw"), True),
        (lambda path: tifffile.imwrite(path, DEEP, byteorder=">"), True),
        (lambda path: tifffile.imwrite(path, ~DEEP, photometric="miniswhite"), True),
        (lambda path: tifffile.imwrite(path, rgb(DEEP), photometric="rgb", compression="zlib"), True),
        (lambda path: tifffile.imwrite(path, np.stack([DEEP] * 3), photometric="rgb", planarconfig="separate"), True),
        (lambda path: with_extra(path, DEEP[..., None], [0 * DEEP], [0]), True),
        (lambda path: with_extra(path, DEEP[..., None], [DEEP // 2, OPAQUE], [0, 2]), True),
        (lambda path: with_extra(path, rgb(DEEP), [OPAQUE, DEEP // 3], [1, 0]), True),
        (lambda path: with_extra(path, SHALLOW[..., None], [(OPAQUE >> 8).astype(np.uint8)], [1]), False),
        *((partial(turned_tiff, orientation=orientation), True) for orientation in range(2, 9)),
        (
            lambda path: tifffile.imwrite(path, np.dstack([rgb(DEEP), 0 * DEEP]), photometric="rgb", extrasamples=[0]),
            True,
        ),
    ],
)
def test_grey_values_survive_however_they_are_saved(tmp_path, save, deep):
    save(path := tmp_path / "photo.img")
    assert read_photograph(path) == pytest.approx(DEEP if deep else 257.0 * SHALLOW, abs=0.1)


def test_transparency_is_paper_and_colour_is_weighted(tmp_path):
    Image.fromarray(np.array([[[0, 0, 0, 0], [0, 255, 0, 255]]], np.uint8)).save(path := tmp_path / "photo.png")
    assert read_photograph(path)[0] / 65535 == pytest.approx([1, 0.7152 ** (1 / 2.2)], abs=1e-4)


@pytest.mark.parametrize(("kind", "stored"), [(1, 10000), (2, 20000)])
def test_half_transparent_grey_is_the_same_whether_or_not_it_is_premultiplied(tmp_path, kind, stored):
    grey, alpha = (np.full((2, 2, 1), value, np.uint16) for value in (stored, 32768))
    with_extra(path := tmp_path / "photo.tif", grey, [alpha], [kind])
    assert read_photograph(path) == pytest.approx(np.full((2, 2), (20000 + 65535) / 2), abs=1.5)


def cut_short(path):
    Image.fromarray(np.random.default_rng(0).integers(0, 255, (99, 99), np.uint8)).save(path, "PNG")
    path.write_bytes(path.read_bytes()[:3000])


@pytest.mark.parametrize(
    ("save", "words"),
    [
        (lambda path: None, "No such file"),
        (lambda path: path.write_text("words"), "cannot be read"),
        (cut_short, "cannot be read"),
        (lambda path: Image.new("CMYK", (4, 4)).save(path, "TIFF"), "mode CMYK"),
        (lambda path: Image.new("1", (13000, 13000)).save(path, "PNG"), "150 megapixels"),
        (lambda path: Image.new("1", (100_000_000, 1)).save(path, "PNG"), "100,000,000 × 1 pixels"),
        (lambda path: tifffile.imwrite(path, np.zeros((70_000, 2), np.uint8)), "each side must be from 1 to 65,535"),
    ],
)
def test_what_cannot_be_printed_is_refused(tmp_path, save, words):
    save(path := tmp_path / "photo.img")
    with pytest.raises(InputError, match=rf"photo\.img: .*{words}"):
        read_photograph(path)


def test_print_fills_the_page_with_the_released_curve(inkd, tmp_path, monkeypatch):
    pictures = []
    monkeypatch.setattr("inkd_drivers.virtual.VirtualPrinter.print_picture", lambda _, p, o: pictures.append(p))
    tifffile.imwrite(photo := tmp_path / "photo.tif", np.full((200, 300), 30001, np.uint16))
    command = ("print", photo, "--profile", "rag", "--config", write_config(tmp_path))
    status, _, err = inkd(*command)
    assert status == 2 and "no released curve" in err

    released = run_virtual(tmp_path).outcome.quad
    assert inkd(*command)[0] == inkd(*command, "--ppi", "100")[0] == 0
    assert np.array_equal(pictures[0].quad.counts, read_quad(tmp_path / "state" / released).counts)
    assert set(np.unique(pictures[0].page)) == {30001, 65535}
    assert [p.inked_box() for p in pictures] == [(325, 360, 2651, 3849), (1128, 1564, 1848, 2644)]
    status, _, err = inkd(*command, "--ppi", "20")
    assert status == 2 and "Use 31 or more" in err

    write_config(tmp_path, paper="glossy")
    status, _, err = inkd(*command)
    assert status == 2 and "other paper" in err


def test_a_hard_edge_does_not_wrap_round_when_it_is_enlarged(tmp_path):
    stock = load_config(write_config(tmp_path)).profile("rag").stock
    page = place(np.repeat(np.array([[0], [65535]], np.uint16), 20, axis=0).repeat(20, axis=1), stock, None)
    middle = page[400:-400, page.shape[1] // 2]
    assert middle[:1600].max() < 5000 and middle[-1600:].min() > 60000

"""The real libgutenprint, with its ESC/P2 decoded."""

from collections import Counter

import numpy as np
import pytest

from inkd.config import load_config
from inkd.curves.quad import Quad
from inkd.errors import DeviceError, InputError
from inkd.sheets.picture import Picture
from inkd.sheets.render import blank_page
from inkd_drivers.gutenprint.escp2 import bands
from rig.backend import DROP_VOLUMES
from support.stand_ins import Person, printer_and_sheet
from support.trials import write_config

pytestmark = [pytest.mark.integration, pytest.mark.usefixtures("gutenprint")]

COLOUR_IDS = {"K": 0x00, "LK": 0x10, "LLK": 0x30, "C": 0x02, "LC": 0x12, "M": 0x01, "LM": 0x11, "Y": 0x04}
CELLS_PER_INCH = 1440 * 720


def rendered(folder, quad, inch, model="R2880", profile=None, **options):
    """The job for one square inch of 16-bit pixels."""
    table = {"driver": "gutenprint", "queue": "none", "model": model} | options
    printer, sheet = printer_and_sheet(folder, table, **profile or {})
    page = blank_page(sheet.layout) * np.uint16(257)
    page[720:1080, 720:1080] = inch
    return printer.render(Picture("x", quad, page, sheet.stock), folder).read_bytes()


def volumes(job):
    total = Counter()
    for band in bands(job):
        total[band.colour] += DROP_VOLUMES[band.dots].sum() / CELLS_PER_INCH
    return +total


def ramps(**tops):
    return Quad(tuple(tops), np.rint(np.outer(257 * np.arange(256), list(tops.values()))).astype(int))


@pytest.mark.parametrize("channel", COLOUR_IDS)
def test_each_channel_alone_lands_on_its_own_colour_id(tmp_path, channel):
    assert list(volumes(rendered(tmp_path, ramps(**{channel: 1}), 40000))) == [COLOUR_IDS[channel]]


@pytest.mark.parametrize("blackness", [0.02, 0.1, 0.25, 0.5, 0.75, 1.0])
def test_volume_is_linear_within_half_a_percent_and_limited_for_the_medium(tmp_path, blackness):
    """0.713 is Gutenprint's full ink for matte paper at this resolution. Raw correction would give 1."""
    volume = volumes(rendered(tmp_path, ramps(**dict.fromkeys(COLOUR_IDS, 1)), round(65535 * (1 - blackness))))
    assert volume == pytest.approx(dict.fromkeys(COLOUR_IDS.values(), 0.713 * blackness), rel=0.005)


@pytest.mark.parametrize(
    ("model", "channels"), [("3880", 8), ("P800", 8), ("R3000", 8), ("2200", 7), ("1400", 6), ("1430", 6)]
)
def test_other_models_have_their_channels_told_apart(tmp_path, model, channels):
    names = ["K", "C", "M", "Y", "LC", "LM", "LK", "LLK"][:channels]
    # One ink after another, from left to right.
    quad, inch = Quad(tuple(names), 9000 * np.eye(256, channels, -1, dtype=int)), np.arange(360) * channels // 360 + 1
    starts = {}
    for band in bands(rendered(tmp_path, quad, 257 * (255 - inch), model, {"inks": {"K": "black"}})):
        if band.dots.any():
            starts[band.colour] = band.left + band.across * band.dots.any(axis=0).argmax()
    assert sorted(starts, key=starts.get) == [COLOUR_IDS[name] for name in names]


def test_steps_finer_than_8_bits_come_through(tmp_path):
    low, high = (volumes(rendered(tmp_path, ramps(LK=1), value))[0x10] for value in (32896, 32896 - 64))
    assert high - low == pytest.approx(0.713 * 64 / 65535, rel=0.2)


def test_a_sheet_goes_through_cups_untouched_and_lands_where_it_was_laid_out(tmp_path, cups):
    printer, sheet = printer_and_sheet(tmp_path, cups.gutenprint())
    printer.print_sheet(sheet, Person())
    (printed,) = cups.printed()
    assert (printed / "job").read_bytes() == printer.render(Picture.of(sheet), tmp_path).read_bytes()
    amounts, wanted = np.load(printed / "amounts.npy"), sheet.quad.amounts[sheet.rows]
    # All of each patch but its outermost millimetre.
    landed = [
        amounts[y - 16 : y + 17, x - 16 : x + 17].mean(axis=(0, 1))
        for x, y in (sheet.layout.centres(30) * 72 / 25.4).astype(int)
    ]
    assert np.array_equal(np.array(landed) > 0, wanted > 0)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"resolution": "1234"}, "resolution: escp2-r2880 does not offer '1234'. Choose from: .*2880x1440sw"),
        ({"media_type": "Rag"}, "media_type: .* Choose from: .*ArchivalMatte"),
        ({"model": "P900"}, "Gutenprint has no driver escp2-p900"),
    ],
)
def test_unknown_choices_are_refused(tmp_path, options, words):
    with pytest.raises(InputError, match=words):
        rendered(tmp_path, ramps(K=1), 0, **options)


def test_a_channel_that_cannot_be_identified_is_never_guessed(tmp_path):
    with pytest.raises(InputError, match="cannot tell how escp2-7900 drives channel OR"):
        rendered(tmp_path, ramps(OR=1), 0, "7900", resolution="720x360")


def test_a_crash_of_the_library_is_a_clear_stop(tmp_path, monkeypatch):
    (tmp_path / "sitecustomize.py").write_text("import os; os._exit(134)")
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    with pytest.raises(DeviceError, match="Gutenprint crashed, and nothing was printed"):
        rendered(tmp_path, ramps(K=1), 0)


def test_a_curve_is_tied_to_driver_resolution_and_medium_but_not_to_the_queue(tmp_path):
    def profile(**options):
        table = {"driver": "gutenprint", "queue": "a"} | options
        return load_config(write_config(tmp_path, printer=table)).profile("rag")

    setup = profile().setup
    assert profile(queue="b").changes_since(setup) == ""
    assert profile(resolution="2880x1440").changes_since(setup) == "other resolution"
    assert profile(media_type="Luster").changes_since(setup) == "other media_type"
    assert "other driver" in profile(driver="qtr").changes_since(setup)


def test_thickness_gap_and_direction_reach_the_printer(tmp_path):
    plain = rendered(tmp_path, ramps(K=1), 0, "3880")
    told = rendered(tmp_path, ramps(K=1), 0, "3880", paper_thickness=0.6, platen_gap=3, direction="Unidirectional")
    assert b"PH\x02\0\0\x02" in plain and b"\x1bU\0" in plain
    assert b"PH\x02\0\0\x06" in told and b"\x1bU\x01" in told and b"US\x03\0\0\x01\x03" in told
    with pytest.raises(InputError, match="paper_thickness: Gutenprint cannot tell escp2-r2880 that"):
        rendered(tmp_path, ramps(K=1), 0, paper_thickness=0.6)

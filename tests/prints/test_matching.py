"""ICC profiles beside a curve, and printing a picture as the screen shows it."""

import json

import numpy as np
import pytest
import tifffile
from PIL import Image

from inkd.colour.lab import lab_to_xyz, xyz_to_lab
from inkd.curves.quad import BLACKNESS
from inkd.formats._greys import name_of
from inkd.formats.curves.quad import read_quad
from inkd.runs._icc_installing import icc_folder
from support.files.profiles import HAS_ARGYLL, SPACES, bands_on, by_argyll, by_littlecms, grey_profile, save_greys

needs_argyll = pytest.mark.skipif(not HAS_ARGYLL, reason="ArgyllCMS is not installed")
ON_THE_SCREEN = np.array([0, 2, 5, 10, 20, 35, 50, 70, 90, 98.0])


def profiles_of(studio, version=1):
    return [studio.state / f"profiles/rag/curves/rag-v{version}-{kind}.icc" for kind in ("grey", "rgb")]


@pytest.mark.integration
@needs_argyll
def test_greys_print_alike_from_every_space_and_as_argyll_converts_them(printing):
    truth, printed = printing.true_print(read_quad(printing.quad())), {}
    for space in SPACES:
        assert printing.print("--match", "screen", file=save_greys(printing.photo, space, ON_THE_SCREEN))[0] == 0
        printed[space] = np.interp(bands_on(printing.pictures[-1], len(ON_THE_SCREEN)), BLACKNESS, truth[:, 0])
    assert np.ptp(list(printed.values()), axis=0).max() < 0.15

    # Black point compensation, by the standard's own formula, between two of Argyll's look-ups.
    grey, wanted = profiles_of(printing)[0], lab_to_xyz(np.outer(ON_THE_SCREEN, [1, 0, 0]))
    black = by_argyll(grey, [0.0], "-ff", "-ir", "-px")[0, 1]
    compensated = xyz_to_lab(wanted * (1 - black) + black * lab_to_xyz(np.array([100.0, 0, 0])))
    by_it = np.interp(1 - by_argyll(grey, compensated, "-fb", "-ir", "-pl")[:, 0], BLACKNESS, truth[:, 0])
    assert np.abs(printed["sRGB"] - by_it).max() < 0.15
    paper, deepest = lab_to_xyz(truth[[0, -1]])
    assert np.abs(printed["sRGB"] - xyz_to_lab(deepest + wanted[:, 1:2] * (paper - deepest))[:, 0]).max() < 0.5


@pytest.mark.integration
@needs_argyll
def test_both_profiles_show_the_print_with_its_paper_and_tone_to_argyll_and_littlecms(studio):
    studio.calibrated(tone="cool")
    truth = next(iter(studio.room.sheets.values())).physics.lab(read_quad(studio.quad()).amounts)[::5]
    assert truth[26, 2] < truth[0, 2] - 2
    for profile, width in zip(profiles_of(studio), (1, 3), strict=True):
        device = np.outer(1 - BLACKNESS[::5], np.ones(width))
        for intent, flag in enumerate(("-ip", "-ir", "-is", "-ia")):
            lab = by_argyll(profile, device, "-ff", flag, "-pl")
            assert np.abs(lab - xyz_to_lab(by_littlecms(profile, device, intent))).max() < 0.15
            assert np.abs(by_argyll(profile, lab, "-fb", flag, "-pl") - device).max() < 0.004
        assert np.abs(lab - truth).max() < 0.5
    assert [name_of(each.read_bytes()) for each in profiles_of(studio)] == ["inkd rag v1 grey", "inkd rag v1 RGB"]


def test_the_key_matches_the_flag_overrules_it_and_an_ignored_profile_is_told(printing):
    _, _, told = printing.print()
    assert "Gamma 2.2, which is ignored" in told and "lighter than with --match screen" in told
    assert printing.edit(match="screen").print()[2] == ""
    printing.print("--match", "values")
    values, matched, overruled = (picture.page for picture in printing.pictures)
    assert np.array_equal(values, overruled) and (matched.astype(int) - values).min() < -3000


def test_nothing_is_said_of_a_picture_without_a_profile_or_with_the_curves_own_unless_one_is_assumed(printing):
    ramp = tifffile.imread(printing.photo)
    tifffile.imwrite(own := printing.folder / "own.tif", ramp, iccprofile=profiles_of(printing)[0].read_bytes())
    tifffile.imwrite(printing.photo, ramp)
    assert printing.print()[2] == printing.print(file=own)[2] == ""
    assert "taken for sRGB" in printing.print("--match", "screen")[2]


def test_colour_is_matched_by_its_luminance_and_transparency_is_paper(printing):
    bands = np.array([[0, 255, 0, 255], [220, 220, 220, 255], [0, 0, 0, 0], [0, 0, 0, 255]], np.uint8)
    Image.fromarray(bands.repeat(20, 0)[:, None].repeat(40, 1)).save(path := printing.folder / "colour.png")
    printing.print("--match", "screen", file=path)
    green, grey, clear, black = bands_on(printing.pictures[0], 4)
    assert green == pytest.approx(grey, abs=0.003) and (clear, black) == pytest.approx((0, 1), abs=2e-4)


def test_a_damaged_profile_stops_only_a_conversion(printing):
    tifffile.imwrite(printing.photo, tifffile.imread(printing.photo), iccprofile=grey_profile("Gamma 2.2")[:140])
    status, _, errors = printing.print("--match", "screen")
    assert status == 2 and "dunes.tif: its colour profile is damaged" in errors and printing.print()[0] == 0
    assert "Only a positive" in printing.print("--match", "screen", "--invert")[2]


def test_a_curve_from_before_profiles_were_made_gets_the_same_ones(printing):
    before = [path.read_bytes() for path in profiles_of(printing)]
    for path in (*profiles_of(printing), printing.state / "profiles/rag/looks/v1-lab.json"):
        path.unlink()
    assert list(printing.run("check")["icc"].values()) == list(map(str, profiles_of(printing)))
    assert [path.read_bytes() for path in profiles_of(printing)] == before


def test_installed_profiles_follow_the_curve_in_force_but_a_strangers_is_left(printing):
    assert not icc_folder().exists()
    assert json.loads(printing.command("install-icc", "rag", "--json")[1])["status"] == "done"
    grey, rgb = (icc_folder() / f"inkd-rag-{kind}.icc" for kind in ("grey", "rgb"))
    rgb.write_bytes(b"of another set-up")
    printing.drift(-6).run("calibrate")
    assert grey.read_bytes() == profiles_of(printing, 2)[0].read_bytes() and rgb.read_bytes() == b"of another set-up"
    printing.command("rollback", "rag")
    assert name_of(grey.read_bytes()) == "inkd rag v1 grey"

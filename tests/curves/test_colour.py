import warnings

import numpy as np
import pytest

from inkd.colour.lab import D50, lab_to_srgb, lab_to_xyz, xyz_to_lab
from inkd.colour.spectra import WAVELENGTHS, spectra_to_xyz


@pytest.fixture(scope="module")
def colour():
    with warnings.catch_warnings(), np.printoptions():
        warnings.simplefilter("ignore")
        import colour
    return colour


def test_perfect_white_is_the_e308_white_point():
    assert 100 * spectra_to_xyz(np.ones(36)) == pytest.approx([96.424, 100, 82.513], abs=1e-3)


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("bands", [WAVELENGTHS, WAVELENGTHS[2:33]])
def test_xyz_agrees_with_colour_science(colour, bands):
    spectrum = np.random.default_rng(1).uniform(0.02, 0.9, len(bands))
    expected = colour.sd_to_XYZ(
        colour.SpectralDistribution(spectrum, bands), illuminant=colour.SDS_ILLUMINANTS["D50"], method="ASTM E308"
    )
    assert 100 * spectra_to_xyz(spectrum, bands) == pytest.approx(expected, abs=1e-3)


def test_lab_agrees_with_colour_science_and_inverts(colour):
    xyz = np.random.default_rng(2).uniform(0, 1, (200, 3)) ** 4
    assert xyz_to_lab(xyz) == pytest.approx(colour.XYZ_to_Lab(xyz, colour.XYZ_to_xy(D50)), abs=1e-9)
    assert lab_to_xyz(xyz_to_lab(xyz)) == pytest.approx(xyz)


def test_neutral_greys_on_screen():
    greys = np.array([[100.0, 0, 0], [50, 0, 0], [0, 0, 0]])
    assert lab_to_srgb(greys).tolist() == [[255] * 3, [119] * 3, [0] * 3]

"""Reflectance spectra to XYZ."""

import numpy as np

from inkd.arrays import FloatArray
from inkd.colour.lab import D50

WAVELENGTHS: FloatArray = np.arange(380.0, 731.0, 10.0)

# ASTM E308 weights for D50 and the CIE 1931 observer at WAVELENGTHS, computed from the CIE's tables.
_WEIGHTS = np.array(
    [
        (0.003892, 0.000114, 0.018294),
        (0.012118, 0.000346, 0.057203),
        (0.059862, 0.001651, 0.283485),
        (0.233232, 0.006224, 1.110299),
        (0.774686, 0.022826, 3.721770),
        (1.618554, 0.066361, 7.901301),
        (2.451273, 0.162257, 12.300855),
        (2.771829, 0.312734, 14.618424),
        (2.498348, 0.514026, 14.338157),
        (1.717892, 0.798433, 11.303614),
        (0.860089, 1.238374, 7.301653),
        (0.283148, 1.841030, 4.131877),
        (0.039930, 2.947306, 2.465721),
        (0.088312, 4.632491, 1.446552),
        (0.593661, 6.590980, 0.736976),
        (1.588888, 8.301610, 0.400571),
        (2.800204, 9.199347, 0.196486),
        (4.204161, 9.645051, 0.084693),
        (5.657281, 9.471756, 0.036789),
        (7.134974, 8.905412, 0.019675),
        (8.533077, 8.105119, 0.014916),
        (9.269222, 6.838801, 0.010427),
        (9.833305, 5.836726, 0.007343),
        (9.464323, 4.751127, 0.003545),
        (8.006265, 3.571844, 0.001589),
        (5.932100, 2.445749, 0.000504),
        (4.168357, 1.628194, 0.000164),
        (2.611285, 0.985059, 0.000021),
        (1.541401, 0.569984, -0.000004),
        (0.853669, 0.312435, 0.000000),
        (0.433239, 0.157447, 0.000000),
        (0.194370, 0.070276, 0.000000),
        (0.096934, 0.034998, 0.000000),
        (0.049977, 0.018046, 0.000000),
        (0.022147, 0.007998, 0.000000),
        (0.021788, 0.007868, 0.000000),
    ]
)


def resampling(wavelengths: FloatArray, to: FloatArray = WAVELENGTHS) -> FloatArray:
    """The matrix that takes spectra to other bands. Missing end bands repeat the nearest one, as E308 asks."""
    return np.array([np.interp(to, wavelengths, band) for band in np.eye(len(wavelengths))])


def spectra_to_xyz(spectra: FloatArray, wavelengths: FloatArray = WAVELENGTHS) -> FloatArray:
    """XYZ with Y = 1 for a perfect white."""
    xyz: FloatArray = spectra @ (resampling(wavelengths) @ _WEIGHTS / 100)
    return xyz


def band_weights(wavelengths: FloatArray) -> FloatArray:
    """From bands to XYZ. Without wavelengths, X, Y and Z over their white's serve as three broad bands."""
    return spectra_to_xyz(np.eye(len(wavelengths)), wavelengths) if len(wavelengths) else np.diag(D50)

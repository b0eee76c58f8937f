"""CIELAB (CIE 15) under D50, and its way to the screen."""

import numpy as np

from inkd.arrays import ByteArray, FloatArray

D50 = np.array([0.96422, 1.0, 0.82521])
L_STAR, A_STAR, B_STAR = 0, 1, 2
# L* = LIGHTNESS_SCALE × the cube root of Y, less LIGHTNESS_OFFSET.
LIGHTNESS_SCALE, LIGHTNESS_OFFSET = 116, 16
# Added to a reflectance before its cube root, in place of the straight toe of L*.
TOE = 0.003
_KNEE = 6 / 29
# Bradford-adapted, so that D50 white is the screen's white.
_XYZ_TO_SRGB = np.array(
    [
        [3.1338561, -1.6168667, -0.4906146],
        [-0.9787684, 1.9161415, 0.0334540],
        [0.0719453, -0.2289914, 1.4052427],
    ]
)
SRGB_TO_XYZ = np.linalg.inv(_XYZ_TO_SRGB)


def xyz_to_lab(xyz: FloatArray) -> FloatArray:
    ratio = xyz / D50
    f = np.where(ratio > _KNEE**3, np.cbrt(ratio), ratio / (3 * _KNEE**2) + 4 / 29)
    return roots_to_lab(f)


def roots_to_lab(roots: FloatArray) -> FloatArray:
    """From the cube roots of X, Y and Z, each relative to the white's."""
    fx, fy, fz = np.moveaxis(roots, -1, 0)
    return np.stack([LIGHTNESS_SCALE * fy - LIGHTNESS_OFFSET, 500 * (fx - fy), 200 * (fy - fz)], axis=-1)


def lab_to_roots(lab: FloatArray) -> FloatArray:
    fy = (lab[..., L_STAR] + LIGHTNESS_OFFSET) / LIGHTNESS_SCALE
    return np.stack([fy + lab[..., A_STAR] / 500, fy, fy - lab[..., B_STAR] / 200], axis=-1)


def rough_lightness(reflectance: FloatArray) -> FloatArray:
    """L* of each band, but for a constant, so that errors count as the eye sees them."""
    return np.asarray(LIGHTNESS_SCALE * np.cbrt(reflectance + TOE))


def lab_to_xyz(lab: FloatArray) -> FloatArray:
    f = lab_to_roots(lab)
    xyz: FloatArray = D50 * np.where(f > _KNEE, f**3, 3 * _KNEE**2 * (f - 4 / 29))
    return xyz


def lab_to_srgb(lab: FloatArray) -> ByteArray:
    return xyz_to_srgb(lab_to_xyz(lab))


def xyz_to_srgb(xyz: FloatArray) -> ByteArray:
    """8-bit sRGB (IEC 61966-2-1), clipped to its gamut."""
    linear = np.clip(xyz @ _XYZ_TO_SRGB.T, 0, 1)
    encoded = np.where(linear > 0.0031308, 1.055 * linear ** (1 / 2.4) - 0.055, 12.92 * linear)
    return np.array(np.rint(255 * encoded), dtype=np.uint8)

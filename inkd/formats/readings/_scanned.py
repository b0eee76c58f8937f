"""Values that someone has read from a scan with an eyedropper: RGB, grey or K%."""

import re

import numpy as np

from inkd.arrays import FloatArray
from inkd.colour.difference import lightness_of

# Photoshop shows 16 bits as 0 to 32768.
_FULL_SCALES = (255, 32768, 65535)
# In L*: what the ends of a stretched scan are taken for.
_USUAL_PAPER, _USUAL_BLACK = 95.0, 18.0
_LEAST_LIGHT = 1e-6
_GAMMA = re.compile(r"gamma\W*([12][.,]\d+)", re.IGNORECASE)


def stated_gamma(words: str) -> float | None:
    return float(found[1].replace(",", ".")) if (found := _GAMMA.search(words)) else None


def _shares_of_white(values: FloatArray, is_ink: bool) -> FloatArray:
    top = next((each for each in _FULL_SCALES if np.nanmax(values) < each + 1), _FULL_SCALES[-1])
    return np.clip(1 - values / 100 if is_ink else values / top, 0.0, 1.0)


def _is_stretched(shares: FloatArray) -> bool:
    return bool(np.nanmin(shares) == 0 and np.nanmax(shares) == 1)


def lightness_of_a_scan(values: FloatArray, *, is_ink: bool, gamma: float | None = None) -> FloatArray:
    """Without a `gamma` they are sRGB. Levels that have been stretched to the ends have lost their encoding."""
    shares = _shares_of_white(values, is_ink)
    if _is_stretched(shares):
        return _USUAL_BLACK + (_USUAL_PAPER - _USUAL_BLACK) * shares
    # IEC 61966-2-1.
    light = shares**gamma if gamma else np.where(shares > 0.04045, ((shares + 0.055) / 1.055) ** 2.4, shares / 12.92)
    return lightness_of(-np.log10(np.maximum(light, _LEAST_LIGHT)))


def caution_on_a_scan(values: FloatArray, *, is_ink: bool, gamma: float | None) -> str:
    encoding = f"gamma {gamma:g}" if gamma else "sRGB, unless their heading gives a gamma"
    if _is_stretched(_shares_of_white(values, is_ink)):
        ends = f"from L* {_USUAL_PAPER:g} to {_USUAL_BLACK:g}"
        encoding = f"even in lightness {ends}, since they have been stretched to the ends of their scale"
    return (
        f"its values are from a scan, and are taken as {encoding}. Nothing has taught the scanner, so the true greys "
        "may be 6 L* off or more. A scan of inkd's own wedge with a reference target is far more accurate"
    )

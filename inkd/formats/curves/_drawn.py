"""Curves that were drawn in other programs: Photoshop's .amp, GIMP's presets, and QuadToneRIP's GRAY_CURVE."""

import re

import numpy as np
from scipy.interpolate import CubicHermiteSpline, PchipInterpolator

from inkd.arrays import FloatArray
from inkd.curves.quad import BLACKNESS, ROWS
from inkd.errors import InputError
from inkd.formats.text import parse_number, quoted

GIMP = re.compile(r'[\s"]*# GIMP (Curves File|curves tool settings|.Curves. settings)', re.IGNORECASE)
GRAY_CURVE = re.compile(r'^[ \t"]*GRAY_CURVE[ \t]*=(?![ \t"]*$)(.*)', re.IGNORECASE | re.MULTILINE)
_CHANNELS = ("value", "red", "green", "blue")


def parse_amp(content: bytes, name: str) -> FloatArray:
    """(256, 3). A map has 256 bytes for the composite and then for each channel, or only those of R, G and B."""
    if not content or len(content) % ROWS:
        raise InputError(
            f"{name}: has {len(content)} bytes, and a Photoshop map has 256 for each curve. Save it again."
        )
    maps = np.frombuffer(content, np.uint8).reshape(-1, ROWS) / (ROWS - 1)
    return _composed([BLACKNESS, *maps] if len(maps) == len("RGB") else list(maps[: len(_CHANNELS)]))


def _composed(curves: list[FloatArray]) -> FloatArray:
    """Each colour's own curve, and then the first, which is for all."""
    own = curves[1:] * 3 if len(curves) == 2 else curves[1:] or [BLACKNESS] * 3
    return np.stack([np.interp(each, BLACKNESS, curves[0]) for each in own[:3]], axis=1)


def parse_gimp(text: str, name: str) -> FloatArray:
    """(256, 3)."""
    if "(channel" not in text:
        lines = [line for line in text.split("\n") if line.strip() and "#" not in line]
        return _composed([_through_points(line, name) for line in lines[: len(_CHANNELS)] or [""]])
    blocks = re.findall(r"\(channel (\w+)\).*?\(samples \d+([^)]*)\)", text, re.DOTALL)
    samples = {channel: _numbers(words, name) for channel, words in blocks}
    if len(blocks) > len(samples):
        raise InputError(f"{name}: holds several of GIMP's presets. Export the one that is meant by itself.")
    if "value" not in samples or min(map(len, samples.values())) < 2:
        raise InputError(f"{name}: is cut short, or holds no curve for Value. Export it again from GIMP's Curves.")
    curves = [samples.get(channel, BLACKNESS) for channel in _CHANNELS]
    colours = _composed([np.interp(BLACKNESS, np.linspace(0, 1, len(each)), each.clip(0, 1)) for each in curves])
    if not re.search(r"\((linear yes|trc linear)\)", text):
        return colours
    # It was drawn on linear light, and a picture's values are sRGB's (IEC 61966-2-1).
    light = np.where(BLACKNESS > 0.04045, ((BLACKNESS + 0.055) / 1.055) ** 2.4, BLACKNESS / 12.92)
    return np.stack([np.interp(np.interp(light, BLACKNESS, each), light, BLACKNESS) for each in colours.T], axis=1)


def _through_points(line: str, name: str) -> FloatArray:
    """Of the old format: 17 pairs out of 255, of which those that begin with -1 are unused."""
    numbers = _numbers(line, name)
    points = numbers[: len(numbers) // 2 * 2].reshape(-1, 2) / (ROWS - 1)
    inputs, outputs = points[points[:, 0] >= 0].T
    if len(numbers) % 2 or len(inputs) < 2 or (np.diff(inputs) <= 0).any():
        raise InputError(f"{name}: {quoted(line)} is not a curve's points. Export it again from GIMP's Curves.")
    slopes = np.gradient(outputs) / np.gradient(inputs)
    if len(inputs) > 2:
        # The ends are free to run straight.
        slopes[[0, -1]] = 1.5 * slopes[[0, -1]] - 0.5 * slopes[[1, -2]]
    spline = CubicHermiteSpline(inputs, outputs, slopes)
    return np.asarray(np.clip(spline(np.clip(BLACKNESS, inputs[0], inputs[-1])), 0.0, 1.0))


def _numbers(words: str, name: str) -> FloatArray:
    numbers = [parse_number(word) for word in words.split()]
    if None in numbers:
        raise InputError(f"{name}: {quoted(words.split()[numbers.index(None)])} is not a number. Export it again.")
    return np.array(numbers, dtype=np.float64)


def parse_gray_curve(text: str, name: str) -> FloatArray:
    """What each of 256 blacknesses becomes. Its pairs are percentages of black, in and then out."""
    found = list(GRAY_CURVE.finditer(text))
    place, value = f"{name}, line {text.count(chr(10), 0, found[-1].start()) + 1}", found[-1][1].partition("#")[0]
    if len({match[1].strip() for match in found}) > 1:
        raise InputError(f"{place}: GRAY_CURVE is given twice, with different values. Keep one.")
    if re.search(r"(?i)\.(acv|raw|amp)\W*$", value):
        raise InputError(f"{place}: GRAY_CURVE names the file {quoted(value.strip())}. Give that file itself.")
    pairs = [word.split(";") for word in re.sub(r"\s*;\s*", ";", value.replace('"', " ").strip(" \t;,")).split()]
    if len(pairs) < 2 or any(len(pair) != 2 for pair in pairs):
        raise InputError(f'{place}: GRAY_CURVE must be pairs such as "0;0 50;40 100;100". Correct it.')
    inputs, outputs = _numbers(" ".join(word for pair in pairs for word in pair), place).reshape(-1, 2).T / 100
    if inputs[0] != 0 or inputs[-1] != 1 or (np.diff(inputs) <= 0).any() or outputs.min() < 0 or outputs.max() > 1:
        raise InputError(
            f"{place}: GRAY_CURVE's inputs must rise from 0 to 100, and its outputs lie between. Correct it."
        )
    return np.asarray(PchipInterpolator(inputs, outputs)(BLACKNESS))

"""A known printer's wedge in any quantity, under any heading, in any order and with any repeats. Seeded.

Every third heading is set aside: the readers' lists of words were made without looking at those.
"""

import random
from dataclasses import dataclass

import numpy as np

from inkd.errors import InputError
from inkd.formats.readings.wedge import read_wedge
from support.files.spellings import UNEVEN, density

# Headings from which a person can tell the quantity.
TELLING = {
    "L": "L*|L|Lab L|Lightness|LAB_L|L* measured|Helligkeit|L-Wert|Clarté L*|Luminosità|Valor L|Lichtheid|Светлота L*|"
    "明度|Jasność L*",
    "density": "Density|D|Dens.|Vis|Dichte|Refl. density|Densité|Densidad|Densiteit|Плотность|Visual density|濃度|"
    "Gęstość|OD|Densità",
    "hundredths": "Density|Density x100|D (1/100)|Dichte|Vis|Dens. ×100|Densité|D*100|Densidad",
    "reflectance": "Y%|Reflectance|Refl %|Reflectance %|Y (%)|Remission %|Réflectance|Reflexion %|CIE Y|Luminance %|"
    "Reflectancia|Отражение %|Riflettanza|反射率 %|Luminance Y",
    "scan": "Scan|Scan RGB|RGB value|Pixel value|Scanned grey|Gescannt|Valeur RVB|Scanner|Escaneo|Grauwert (0-255)|"
    "Eyedropper RGB|Скан RGB",
    "scan%": "K%|Measured K%|Scan K|K (%)|Gemessen K%|% black|Noir mesuré %|Schwarz %|Negro %|Eyedropper K%|K-Wert|"
    "Чёрный K%",
}
SILENT = "Reading|Value|Measured|Messwert|Result|Mesure|Lectura|Output|Meting|Значение|Print|測定値"
STEPS = "Step|Gray|Input %|Stufe|Patch %|Niveau|Ink|Paso|Trede|Шаг|Nominal|階調"
TITLES = ["Photo Rag 308", "Wedge of 3 March 2025"]
REPEATS = ["once"] * 5 + ["running", "passes", "there and back", "side by side", "filler"]


@dataclass
class Crossing:
    """`is_plain` if a person could read it without asking."""

    text: str
    is_negative: bool
    blackness: np.ndarray
    lightness: np.ndarray
    is_plain: bool
    is_set_aside: bool


def _heading(dice, words, with_set_aside):
    """With whether it is one that was set aside."""
    listed = [(word, place % 3 == 2) for place, word in enumerate(words.split("|"))]
    return dice.choice([each for each in listed if with_set_aside or not each[1]])


def _printer(dice, is_negative):
    """L* for each blackness: an inkjet on matte or glossy paper, or a contact print."""
    if is_negative:
        paper, black, gamma = dice.uniform(88, 96), dice.uniform(15, 34), dice.uniform(0.6, 1.8)
        return lambda ink: black + (paper - black) * ink**gamma
    paper, gamma = dice.uniform(91, 97.5), dice.choice([1, dice.uniform(0.6, 1.4)])
    black = dice.choice([dice.uniform(14, 25), dice.uniform(3, 10)])
    return lambda ink: paper - (paper - black) * ink**gamma


def _as(quantity, lightness):
    light = np.where(lightness > 8, ((lightness + 16) / 116) ** 3, lightness / 903.3)
    encoded = np.where(light > 0.0031308, 1.055 * light ** (1 / 2.4) - 0.055, 12.92 * light)
    of_density = np.where(lightness > 8, density(lightness), -np.log10(light))
    values = {"L": lightness, "density": of_density, "hundredths": 100 * of_density, "reflectance": 100 * light}
    return (values | {"scan": 255 * encoded, "scan%": 100 * (1 - encoded)})[quantity]


def _as_lightness(quantity, values):
    known = np.linspace(0.01, 103, 20_000)
    order = np.argsort(_as(quantity, known))
    return np.interp(values, _as(quantity, known)[order], known[order])


def _is_unmistakable(quantity, values, is_whole):
    """To a person, with no heading."""
    low, high = values.min(), values.max()
    return {
        "L": high >= 90 and (low >= 14 or (not is_whole and high >= 93)),
        "density": high > 1.1,
        "hundredths": low < 15 and 115 < high < 200,
        "scan": high > 215 and low > 20,
    }.get(quantity, False)


def crossing(seed, with_set_aside=False):
    dice = random.Random(seed)
    is_negative, has_steps, repeats = dice.random() < 0.25, dice.random() < 0.65, dice.choice(REPEATS)
    quantity = dice.choice(["L"] * 4 + ["density"] * 2 + ["hundredths", "reflectance", "scan", "scan%"])
    percent = np.linspace(0, 100, dice.choice([11, 21, 21, 26, 51]))
    percent = np.array(dice.choice(UNEVEN), dtype=float) if has_steps and dice.random() < 0.3 else percent
    decimals = dice.choice({"L": [0, 1, 2, 2], "density": [2, 3], "reflectance": [1, 2]}.get(quantity, [0]))
    truth, times = _printer(dice, is_negative)(percent / 100), dice.choice([2, 3])

    steps = np.arange(len(percent))[:: dice.choice([1, 1, 1, -1])]
    steps = {
        "running": np.repeat(steps, times),
        "passes": np.tile(steps, times),
        "there and back": np.concatenate([steps, steps[::-1]]),
        "filler": np.concatenate([np.sort(steps), [0] * (times - 1)]),
    }.get(repeats, steps)
    noise = np.array([[dice.gauss(0, 0.15) for _ in steps] for _ in range(times if repeats == "side by side" else 1)])
    values = _as(quantity, truth[steps] + noise).round(decimals)
    counts = np.ones(len(steps), dtype=bool)
    counts[len(percent) :] = repeats != "filler" or has_steps
    read = _as_lightness(quantity, values).mean(axis=0)
    lightness = np.bincount(steps[counts], read[counts]) / np.bincount(steps[counts])

    kind = dice.choice(["telling", "telling", "telling", "silent", "none"])
    heading, is_set_aside = _heading(dice, TELLING[quantity] if kind == "telling" else SILENT, with_set_aside)
    names = [heading + f" {number + 1}" * (len(values) > 1) for number in range(len(values))]
    columns = [(name, [f"{value:.{decimals}f}" for value in own]) for name, own in zip(names, values, strict=True)]
    if has_steps:
        heading, is_also = _heading(dice, STEPS, with_set_aside)
        columns.insert(0, (heading, [f"{percent[step]:g}" for step in steps]))
        is_set_aside |= is_also
    separator = dice.choice(["\t", "\t", ",", ",", ";", ", ", "   "])
    mark = "." if "," in separator or dice.random() < 0.6 else ","
    rows = zip(
        *([name] * (kind != "none") + [cell.replace(".", mark) for cell in cells] for name, cells in columns),
        strict=True,
    )
    title = [dice.choice(TITLES), ""] * (dice.random() < 0.15)
    text = "\n".join([*title, *map(separator.join, rows), ""])
    is_plain = kind == "telling" or _is_unmistakable(quantity, values, not decimals)
    return Crossing(text, is_negative, percent / 100, lightness, is_plain, is_set_aside and kind != "none")


def outcome(truth, path):
    path.write_text(truth.text, encoding="utf-8")
    try:
        wedge = read_wedge(path, negative=truth.is_negative)
    except InputError:
        return "asked"
    is_alike = len(wedge.blackness) == len(truth.blackness) and np.allclose(wedge.blackness, truth.blackness, atol=1e-5)
    return "read" if is_alike and np.allclose(wedge.lab[:, 0], truth.lightness, atol=0.1) else "misread"

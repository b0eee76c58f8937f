"""A known wedge, set of ramps or chart, written down in one of the ways that people might. Seeded."""

import random
from dataclasses import dataclass

import numpy as np

from inkd.errors import InputError
from inkd.formats.readings.colour_chart import read_chart, readings_of
from inkd.formats.readings.ramps import read_ramps
from inkd.formats.readings.wedge import read_wedge

STEP_HEADINGS = [
    "GRAY",
    "Gray",
    "Grey level",
    "Gray value",
    "Ink",
    "Black",
    "K",
    "Tone",
    "Step",
    "Input",
    "Patch",
    "Level",
    "Stufe",
    "Grauwert",
    "Niveau de gris",
    "Tinta",
    "Livello",
    "Оттенок",
    "濃度設定",
    "Dekking",
    "Wert",
    "x",
    "Zork",
    "Ink amount",
    "Nominal",
]
COUNT_HEADINGS = ["No.", "#", "Nr", "Patch", "Sample", "Index", "ID", "Step", "Feld", "N°", "Номер", "Blip"]
LIGHTNESS_HEADINGS = [
    "L",
    "L*",
    "LAB_L",
    "Lab L",
    "L* value",
    "Measured L*",
    "L* (D50)",
    "CIE L*",
    "Lightness",
    "Helligkeit",
    "Clarté",
    "Luminosidad",
    "Reading",
    "Messwert",
    "Светлота",
    "明度",
    "Frob",
    "L-value",
    "Output",
]
DENSITY_HEADINGS = [
    "D",
    "Density",
    "Reflection density",
    "Dichte",
    "Densité",
    "Dens.",
    "print_density",
    "Reading",
    "Плотность",
    "Quux",
]
TONE_HEADINGS = [("a", "b"), ("a*", "b*"), ("LAB_A", "LAB_B"), ("Lab a", "Lab b"), ("a* value", "b* value")]
TITLES = ["Photo Rag 308", "Wedge of 3 March 2025", "P800, 2880 dpi", "Messung vom 3.3.2025", "My L* readings"]
FOOTERS = [["Dmax", "1.59"], ["Average", "55.2"], ["Total", "1160"], ["Measured after 24 h"], ["Mittelwert", "55.2"]]
UNEVEN = [[0, 10, 25, 50, 75, 90, 100], [0, 2, 4, 6, 8, 10, 20, 30, 40, 50, 60, 70, 80, 85, 90, 95, 100]]
INK_NAMES = {"K": "Black", "LK": "Light Black", "LLK": "Light Light Black", "C": "Cyan", "LM": "Light Magenta"}


@dataclass
class Spelling:
    """`places` is each patch's blackness, amounts or device values."""

    text: str
    places: np.ndarray
    lightness: np.ndarray
    tones: np.ndarray | None = None
    channels: tuple = ()


def density(lightness):
    return -np.log10(((lightness + 16) / 116) ** 3)


def response(dice, share):
    paper, black, gamma = dice.uniform(90, 97), dice.uniform(10, 26), dice.choice([1, 0.7, 1.3, dice.uniform(0.6, 1.6)])
    return paper - (paper - black) * np.asarray(share) ** gamma


def written(dice, columns, *, headed=True, across=False, footer=True):
    """`columns` is pairs of a heading and cells."""
    separator = dice.choice(["\t", "\t", ",", ",", ", ", ";", "; ", " ", "   ", " | "])
    rows = [list(row) for row in zip(*([heading] * headed + list(cells) for heading, cells in columns), strict=True)]
    rows = [list(row) for row in zip(*rows, strict=True)] if across else rows
    if footer and not across and dice.random() < 0.2:
        rows += [[]] * dice.randrange(2) + [dice.choice(FOOTERS)]
    if separator != "," and dice.random() < 0.3:
        rows = [[cell.replace(".", ",") if cell[:1] in "-0123456789" else cell for cell in row] for row in rows]
    if separator in ",;\t" and dice.random() < 0.1:
        rows = [[f'"{cell}"' for cell in row] for row in rows]
    lines = [separator.join(row) for row in rows]
    if dice.random() < 0.25:
        lines = [dice.choice(TITLES), *[""] * dice.randrange(2), *lines]
    return dice.choice(["\n", "\r\n"]).join([*lines, ""])


def _steps(dice, percent):
    """A column of steps, and the blackness that it stands for."""
    heading, scale = dice.choice(STEP_HEADINGS), dice.choice(["100", "100", "%", " %", "255", "pixels", "1"])
    if scale in ("255", "pixels"):
        levels = np.rint(2.55 * percent)
        cells = [f"{255 - level if scale == 'pixels' else level:.0f}" for level in levels]
        return (heading + dice.choice(["", " (0-255)"]), cells), levels / 255
    if scale == "1":
        return (heading, [f"{value / 100:g}" for value in percent]), percent / 100
    cells = [f"{value:g}{scale * ('%' in scale)}" for value in percent]
    return (heading + dice.choice(["", "", " %", " (%)", " [%]"]), cells), percent / 100


def wedge(seed):
    dice = random.Random(seed)
    has_steps, headed = dice.random() < 0.75, dice.random() < 0.8
    percent = np.linspace(0, 100, dice.choice([6, 11, 21, 26, 41]))
    percent = np.array(dice.choice(UNEVEN), dtype=float) if has_steps and dice.random() < 0.5 else percent
    columns, blackness = [], percent / 100
    if dice.random() < 0.3:
        label = dice.choice(["{}", "{}", "Patch {}", "A{}"])
        columns.append((dice.choice(COUNT_HEADINGS), [label.format(n + 1) for n in range(len(percent))]))
    if has_steps:
        column, blackness = _steps(dice, percent)
        columns.append(column)

    lightness, tones = response(dice, blackness) + [dice.gauss(0, 0.15) for _ in percent], None
    is_density, repeats = dice.random() < 0.25, dice.choice([1, 1, 1, 2, 3])
    heading, readings = dice.choice(DENSITY_HEADINGS if is_density else LIGHTNESS_HEADINGS), []
    decimals = dice.choice([2, 3] if is_density else [0, 1, 1, 2])
    for repeat in range(repeats):
        noisy = lightness + [dice.gauss(0, 0.2) for _ in percent]
        values = (density(noisy) if is_density else noisy).round(decimals)
        readings.append(116 * 10 ** (-values / 3) - 16 if is_density else values)
        columns.append((heading + f" {repeat + 1}" * (repeats > 1), [f"{value:.{decimals}f}" for value in values]))
    if not is_density and repeats == 1 and dice.random() < 0.4:
        tones = (np.outer(np.sin(3 * blackness) + 0.3, [dice.uniform(-2, 2), dice.uniform(-6, 6)])).round(2)
        names = dice.choice(TONE_HEADINGS)
        columns += [(name, [f"{value:.2f}" for value in axis]) for name, axis in zip(names, tones.T, strict=True)]
    elif headed and dice.random() < 0.3:
        dice.shuffle(columns)
    if headed and dice.random() < 0.15:
        columns.append(dice.choice([("Temp", ["21.5"] * len(percent)), ("Note", ["ok"] * len(percent))]))

    rows = list(range(len(percent)))[:: dice.choice([1, 1, -1])]
    if has_steps and dice.random() < 0.1:
        dice.shuffle(rows)
    columns = [(name, [cells[row] for row in rows]) for name, cells in columns]
    across = dice.random() < 0.08 and rows in (sorted(rows), sorted(rows, reverse=True))
    text = written(dice, columns, headed=headed, across=across)
    return Spelling(text, blackness, np.mean(readings, axis=0), tones)


def rivals(seed):
    """A wedge beside a second column of readings or of steps, with nothing to say which is meant."""
    dice = random.Random(seed)
    percent = np.array(dice.choice(UNEVEN), dtype=float)
    lightness = response(dice, percent / 100).round(1)
    columns = [("Zork", [f"{value:g}" for value in percent]), ("Frob", [f"{value:.1f}" for value in lightness])]
    if dice.random() < 0.5:
        other = lightness - 9 * np.sin(np.pi * percent / 100)
    else:
        other = 100 * (percent / 100) ** dice.choice([0.6, 1.7])
    columns.insert(dice.randrange(3), ("Blip", [f"{value:.1f}" for value in other]))
    return Spelling(written(dice, columns, footer=False), percent / 100, lightness)


def ramps(seed):
    dice = random.Random(seed)
    channels = tuple(dice.sample(sorted(INK_NAMES), dice.randint(2, 4)))
    percent = np.array(dice.choice([*UNEVEN, np.linspace(0, 100, 11)]), dtype=float)
    curves = [95 - (95 - dice.uniform(18, 70)) * (percent / 100) ** dice.uniform(0.4, 0.9) for _ in channels]
    curves = np.round(curves, 2)
    style = dice.choice(["{}", "{}", "lower", "long", "{} (new)", "{} L*"])
    names = [{"lower": c.lower(), "long": INK_NAMES[c]}.get(style) or style.format(c) for c in channels]
    heading = dice.choice(["AMOUNT", "Amount (%)", "Ink %", "%", "Percent", "Step", "Menge", "Quantité", "Zork"])
    sign = dice.choice(["", "", "%"])
    steps = [f"{value:g}{sign}" for value in percent][:: (way := dice.choice([1, -1]))]
    if dice.random() < 0.5:
        columns = [(name, [f"{v:.2f}" for v in curve[::way]]) for name, curve in zip(names, curves, strict=True)]
        columns.insert(dice.choice([0, 0, len(columns)]), (heading, steps))
    else:
        inks = [name.removesuffix(" L*") for name in names for _ in percent]
        columns = [(dice.choice(["Ink", "Channel", "Tinte", "Encre", "Blip"]), inks), (heading, steps * len(channels))]
        columns.append((dice.choice(LIGHTNESS_HEADINGS), [f"{value:.2f}" for value in curves[:, ::way].ravel()]))
        if dice.random() < 0.3:
            dice.shuffle(columns)
    return Spelling(written(dice, columns), percent / 100, curves, channels=channels)


def chart(seed):
    dice = random.Random(seed)
    names = dice.choice(
        [
            *("R G B", "r g b", "Red Green Blue", "RGB_R RGB_G RGB_B", "Rot Grün Blau", "Rouge Vert Bleu"),
            *("C M Y K", "Cyan Magenta Yellow Black", "CMYK_C CMYK_M CMYK_Y CMYK_K"),
        ]
    ).split()
    scale = dice.choice(["%", " (%)", " (0-100)", *[" (0-255)", ""] * (len(names) == 3)])
    top = 255 if scale in (" (0-255)", "") else 100
    most = top if scale == "" else dice.choice([top, 90])
    values = np.array([[most] * len(names), *([dice.randint(0, most) for _ in names] for _ in range(11))])
    lightness = np.round([dice.uniform(10, 95) for _ in values], 2)
    columns = [
        (name + scale * (scale != "%"), [f"{value}{'%' * (scale == '%')}" for value in own])
        for name, own in zip(names, values.T, strict=True)
    ]
    readings = [(dice.choice(["L*", "LAB_L", "L", "Lab L", "L* (D50)"]), [f"{value:.2f}" for value in lightness])]
    readings += [(name, [f"{dice.uniform(-60, 60):.2f}" for _ in values]) for name in dice.choice(TONE_HEADINGS)]
    columns = dice.choice([columns + readings, readings + columns])
    if dice.random() < 0.3:
        columns.insert(0, (dice.choice(COUNT_HEADINGS), [str(n + 1) for n in range(len(values))]))
    return Spelling(written(dice, columns), values / top, lightness)


def same(found, wanted, within=0.002):
    return np.shape(found) == np.shape(wanted) and np.allclose(found, wanted, rtol=0, atol=within)


def is_the_wedge(path, truth, **how):
    wedge = read_wedge(path, **how)
    if not (same(wedge.blackness, truth.places, 1e-5) and same(wedge.lab[:, 0], truth.lightness, 0.02)):
        return False
    if np.isnan(wedge.lab[:, 1:]).all():
        return truth.tones is None or any("ignored" in note for note in wedge.notes)
    return truth.tones is not None and same(wedge.lab[:, 1:], truth.tones)


def are_the_ramps(path, truth):
    ramps = read_ramps([path])
    return sorted(ramps.channels) == sorted(truth.channels) and all(
        same(ramps.ramp(ink)[0], truth.places) and same(ramps.ramp(ink)[1][:, 0], lightness)
        for ink, lightness in zip(truth.channels, truth.lightness, strict=True)
    )


def is_the_chart(path, truth):
    chart = read_chart(path)
    return same(chart.device, truth.places) and same(readings_of(chart).lab[:, 0], truth.lightness)


KINDS = {"wedge": (wedge, is_the_wedge), "ramps": (ramps, are_the_ramps), "chart": (chart, is_the_chart)}


def outcomes(kind, seeds, path):
    """The seeds that were misread, and the refusals."""
    misread, refused = [], {}
    spell, is_right = KINDS[kind]
    for seed in seeds:
        truth = spell(seed)
        path.write_bytes(truth.text.encode())
        try:
            misread += [] if is_right(path, truth) else [seed]
        except InputError as error:
            refused[seed] = str(error)
    return misread, refused

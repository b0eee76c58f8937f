"""The keys that say what a curve should print and how it is made, in the file's own units."""

from itertools import pairwise
from pathlib import Path
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import BeforeValidator, Field, model_validator

from inkd._limits import LEAST_GAMMA, MOST_GAMMA
from inkd.colour.difference import lightness_of
from inkd.curves.recipe import Bell, FreeCurve, Recipe, SecondQuantity, Smoothing
from inkd.curves.targets import Target
from inkd.curves.tones import NAMED_TONES, ToneCurve
from inkd.devices import Options
from inkd.spelling import as_known

Number = Annotated[float, Field(strict=True, allow_inf_nan=False)]
Percent = Annotated[Number, Field(ge=0, le=100)]
_MOST_TONE_POINTS, _MOST_TARGET_POINTS = 20, 256
_NAMED_TARGETS = ("linear", "g", "density", "as-is")
_TARGETS = (
    '"linear", "g", "density", "as-is", or one key in braces: g, gamma, table, density or wedge, as in { g = 0.5 }'
)


def is_number(value: object, low: float, high: float) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool) and low <= value <= high


def in_capitals(channels: object) -> object:
    """A list of channels, or a table by them."""
    if isinstance(channels, dict) and len({key.upper() for key in channels}) == len(channels):
        return {key.upper(): value for key, value in channels.items()}
    if isinstance(channels, list):
        return [channel.upper() if isinstance(channel, str) else channel for channel in channels]
    return channels


def _points(value: Any, low: float, high: float, most: int, example: str) -> list[tuple[float, float]]:
    are_pairs = isinstance(value, list) and all(
        isinstance(p, list) and len(p) == 2 and is_number(p[0], 0, 100) and is_number(p[1], low, high) for p in value
    )
    if not (are_pairs and 1 <= len(value) <= most):
        raise ValueError(
            f"a curve is 1 to {most} pairs of blackness (0 to 100) and value ({low:g} to {high:g}), as in {example}"
        )
    points = sorted((blackness / 100, float(aim)) for blackness, aim in value)
    if len(points) > 1 and points[-1][0] <= 0.01:
        raise ValueError(f"blackness is in percent, as in {example}")
    if any(after[0] - before[0] < 0.003 for before, after in pairwise(points)):
        raise ValueError("two points of the curve are at the same blackness. Keep one")
    return points


def tone(value: object) -> object:
    if isinstance(value, str) and (name := as_known(value, NAMED_TONES)) in NAMED_TONES:
        return NAMED_TONES[name]
    choices = '"paper", "none", "warm", "cool", "split", "sepia", or a b*'
    return value if value in ("paper", "none") else _aim(value, choices)


def tone_a(value: object) -> object:
    return value if value in ("auto", "paper") else _aim(value, '"auto", "paper", or an a*')


def _aim(value: Any, choices: str) -> float | ToneCurve:
    if is_number(value, -30, 30):
        return float(value)
    example = "[[20, 3], [80, -2]]"
    if not isinstance(value, list):
        raise ValueError(f"write {choices} from -30 to 30 without quotes, or a curve such as {example}")
    return ToneCurve(tuple(_points(value, -30, 30, _MOST_TONE_POINTS, example)))


def target(value: Any) -> Target | Path:
    """A path is that of a measured wedge."""
    value = as_known(value, _NAMED_TARGETS) if isinstance(value, str) else value
    if value in _NAMED_TARGETS:
        return Target(value)
    kind, detail = next(iter(value.items())) if isinstance(value, dict) and len(value) == 1 else ("", None)
    kind = kind.lower()
    if kind in ("g", "gamma"):
        low, high = (-1, 3) if kind == "g" else (LEAST_GAMMA, MOST_GAMMA)
        if not is_number(detail, low, high):
            raise ValueError(f"{kind} takes a number from {low:g} to {high:g}")
        return Target(kind, float(detail))  # type: ignore[arg-type]
    if kind == "wedge" and isinstance(detail, str):
        return Path(detail)
    if kind not in ("table", "density"):
        raise ValueError(f"write {_TARGETS}")
    example = "[[0, 95], [50, 50], [100, 18]]" if kind == "table" else "[[0, 0.05], [50, 0.7], [100, 1.5]]"
    places, values = np.array(_points(detail, 0, 100 if kind == "table" else 5, _MOST_TARGET_POINTS, example)).T
    lightness = values if kind == "table" else lightness_of(values)
    if places[0] != 0 or places[-1] != 1 or (np.diff(lightness) >= 0).any():
        raise ValueError(f"must run from blackness 0 to 100 and get darker at every point, as in {example}")
    return Target("table", points=tuple(zip(places.tolist(), lightness.tolist(), strict=True)))


class FreeTable(Options):
    start: Annotated[Number, Field(ge=0, lt=100)] = 0.0
    peak: Percent | None = None
    end: Annotated[Number, Field(ge=0, le=200)] = 100.0
    height: Annotated[Number, Field(gt=0, le=100)]
    power: Annotated[Number, Field(ge=0.5, le=30)] | None = None

    @model_validator(mode="after")
    def _in_order(self) -> "FreeTable":
        if self.peak is not None and not self.start < self.peak < self.end:
            raise ValueError("needs start before peak, and peak before end")
        return self

    def curve(self, power: float) -> FreeCurve:
        peak = None if self.peak is None else self.peak / 100
        power = self.power or (2.0 if peak is None else power)
        return FreeCurve(self.start / 100, self.height / 100, power, peak, self.end / 100)


class BellTable(Options):
    centre: Percent
    width: Annotated[Number, Field(ge=3, le=100)]


class CurveTable(Options):
    path: Literal["auto", "finest-grain", "least-ink"] = "auto"
    greys: Annotated[tuple[str, ...], Field(max_length=12), BeforeValidator(in_capitals)] = ()
    shape: Literal["hermite", "gauss"] = "hermite"
    power: Annotated[Number, Field(ge=0.5, le=4)] = 1.0
    asymmetry: Annotated[Number, Field(ge=0.7, le=4)] = 1.0
    overlap: Annotated[Number, Field(ge=3, le=80)] | None = None
    reach: Annotated[Literal["alpha", "100", "infinity"], BeforeValidator(str)] = "alpha"
    mix: Literal["ink", "pigment", "pigment-weighted"] = "ink"
    response: Literal["formula", "spline"] = "formula"
    smoothing: Smoothing = "noise"
    black_boost: Annotated[Number, Field(ge=5, le=100)] | None = None
    second_black: bool = False
    toner_limit: Literal["deepest", "hook"] = "deepest"
    even: SecondQuantity | None = None
    handovers: Annotated[dict[str, Annotated[Number, Field(ge=1, le=99)]], BeforeValidator(in_capitals)] = Field(
        default_factory=dict
    )
    free: Annotated[dict[str, FreeTable], BeforeValidator(in_capitals)] = Field(default_factory=dict)
    gauss: Annotated[dict[str, BellTable], BeforeValidator(in_capitals)] = Field(default_factory=dict)

    def recipe(self) -> Recipe:
        keys = self.model_dump(exclude={"greys", "black_boost", "free"})
        keys["overlap"] = self.overlap and self.overlap / 100
        keys["gauss"] = {channel: Bell(bell.centre / 100, bell.width / 100) for channel, bell in self.gauss.items()}
        return Recipe(**keys, free={channel: table.curve(self.power) for channel, table in self.free.items()})

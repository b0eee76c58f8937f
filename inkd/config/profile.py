"""A profile with its references followed, in inkd's own units."""

import hashlib
import json
import re
from dataclasses import asdict, dataclass, field, replace
from functools import cache
from typing import Any, Literal

from pydantic import TypeAdapter

from inkd._limits import Matching
from inkd.arrays import FloatArray
from inkd.config._ink_cost import InkCost
from inkd.config._neighbours import Neighbours
from inkd.config._stored_settings import Goals, Setup
from inkd.curves._look import Look
from inkd.curves.gloss import Gloss
from inkd.curves.quad import Quad, inked_channels
from inkd.curves.recipe import PLAIN, Recipe
from inkd.curves.targets import LINEAR, Target
from inkd.curves.tones import ToneAim, ToneCurve
from inkd.devices import Context, KeepsTime, Options, Role, Stock, load_driver
from inkd.inks import Finish, Ink
from inkd.sheets._scanning import readable_by
from inkd.sheets.layout import Layout

Method = Literal["twin", "classic"]


def slug(name: str) -> str:
    """A name made safe for files and QuadToneRIP curve names, and still unique."""
    safe = re.sub(r"[^a-z0-9_-]+", "-", name.lower()).strip("-")
    if safe == name and len(safe) <= 30:
        return safe
    return f"{safe[:23] or 'profile'}-{hashlib.sha256(name.encode()).hexdigest()[:6]}"


def label_of(ink: Ink) -> list[object]:
    """As a set-up holds it."""
    return [ink.kind, ink.strength, ink.hue] if ink.hue else [ink.kind, ink.strength]


def _as_goal(value: Any) -> dict[str, Any]:
    """Without the keys that are newer than stored goals, unless they are used."""
    return {key: part for key, part in asdict(value).items() if (key, part) not in (("gauss", {}), ("path", "auto"))}


def _digest(quad: Quad) -> str:
    return hashlib.sha256(json.dumps(quad.counts.tolist()).encode()).hexdigest()


@dataclass(frozen=True)
class Device:
    role: Role
    driver: str
    options: Options
    context: Context

    @property
    def name(self) -> str:
        return self.context.name

    @property
    def is_simulated(self) -> bool:
        return isinstance(load_driver(self.role, self.driver), KeepsTime)

    def open(self) -> Any:
        return load_driver(self.role, self.driver)(self.options, self.context)


@dataclass(frozen=True)
class Tolerance:
    lightness: float
    tone: float

    def at_least(self, other: "Tolerance | None") -> "Tolerance":
        return Tolerance(max(self.lightness, other.lightness), max(self.tone, other.tone)) if other else self


@dataclass(frozen=True)
class Settings:
    """A profile without its devices, which is all that a curve is made from.

    `inks` is everything in the printer; `inks_used` is what this paper, tone and `greys` call for.

    With a `reserve` of black ink, the target runs to `black_point` instead of the measured black. `needs_approval`
    is for curves that the service has made by itself. `guessed` names the inks that only the `base_curve` tells of.
    `idle_keys` has a sentence for each key that was given and can do nothing.

    A curve that is made `like` an earlier one aims at that, but for the a* and b* in `tone_given_up`.
    """

    channels: tuple[str, ...]
    inks: dict[str, Ink]
    finish: Finish
    layout: Layout
    drying: float
    reread_wait: float
    tone: Literal["paper", "none"] | float | ToneCurve
    tolerance: Tolerance
    total_ink: float
    ink_limits: dict[str, float]
    black_point: float | None
    max_sheets: int
    dry_test_ages: tuple[float, ...] = (300.0, 900.0, 1800.0, 3600.0, 7200.0, 14400.0, 86400.0)
    method: Method = "twin"
    tone_a: Literal["auto", "paper"] | float | ToneCurve = "auto"
    target: Target = LINEAR
    recipe: Recipe = PLAIN
    greys: tuple[str, ...] = ()
    reserve: float | None = None
    needs_approval: bool = False
    base_curve: Quad | None = None
    guessed: tuple[str, ...] = ()
    gloss: Gloss | None = None
    mirror: bool = False
    checks_share_sheets: bool = False
    check_layout: Layout | None = None
    idle_keys: tuple[str, ...] = ()
    ink_cost: InkCost | None = field(default=None, kw_only=True)
    match: Matching = field(default="values", kw_only=True)
    darkroom: str = field(default="", kw_only=True)
    like: Look | None = field(default=None, kw_only=True)
    asked_like: str = field(default="", kw_only=True)
    tone_given_up: tuple[tuple[float, ...], tuple[float, ...]] | None = field(default=None, kw_only=True)

    @property
    def proof_layout(self) -> Layout:
        """With marks, if a scanner is to read the proof too."""
        return readable_by(self.check_layout, self.layout)

    @property
    def inks_for_paper(self) -> dict[str, Ink]:
        unfit = ("gloss-optimiser", "matte-black" if self.finish == "glossy" else "")
        return {c: self.inks[c] for c in self.channels if c in self.inks and self.inks[c].kind not in unfit}

    @property
    def inks_used(self) -> dict[str, Ink]:
        if self.base_curve:
            toners = [c for c, ink in self.inks.items() if ink.kind == "toner" and self.tone != "none"]
            used = [c for c in self.channels if c in inked_channels(self.base_curve) or c in toners]
            return {c: self.inks[c] for c in used if self.inks[c].kind != "gloss-optimiser"}
        unused = {"colour", "toner" if self.tone == "none" else ""}
        inks = {channel: ink for channel, ink in self.inks_for_paper.items() if ink.kind not in unused}
        return {c: ink for c, ink in inks.items() if not self.greys or c in self.greys or ink.kind == "toner"}

    @property
    def blockers(self) -> dict[str, Ink]:
        """The inks to try for a negative, whatever their colour. None if a curve or a recipe has chosen already."""
        has_a_recipe = replace(self.recipe, path="auto") != PLAIN
        if not self.target.negative or self.base_curve or self.method == "classic" or has_a_recipe:
            return {}
        return {c: ink for c, ink in self.inks_for_paper.items() if not self.greys or c in self.greys}

    @property
    def has_two_families(self) -> bool:
        return not self.base_curve and {"warm", "cool"} <= {ink.hue for ink in self.inks_used.values()}

    def coated(self, quad: Quad) -> Quad:
        """As it goes to the printer. Gloss optimiser follows from the other inks, so curves are made without it."""
        if not self.gloss or self.gloss.is_second_pass:
            return quad
        return self.gloss.in_the_same_pass(quad, self.total_ink)

    def most_of(self, channel: str) -> float:
        return min(self.ink_limits.get(channel, 1.0), self.total_ink)

    def aim_lightness(self, blackness: FloatArray, paper: float, black: float) -> FloatArray:
        """For a print with these ends."""
        return self.target.lightness(blackness, paper, black if self.reserve is None else self.black_point or 0.0)

    @property
    def stock(self) -> Stock:
        return Stock(self.channels, self.inks, self.finish, self.layout)

    @property
    def is_toned(self) -> bool:
        has_toner = any(ink.kind == "toner" for ink in self.inks_used.values())
        return self.tone != "none" and (has_toner or self.has_two_families)

    @property
    def aim_b(self) -> ToneAim:
        """None stands for the paper's own b*."""
        return None if isinstance(self.tone, str) else self.tone

    @property
    def aim_a(self) -> ToneAim:
        return None if isinstance(self.tone_a, str) else self.tone_a

    @property
    def judges_a(self) -> bool:
        return self.tone_a != "auto"


@cache
def _adapter_for(key: str) -> TypeAdapter[Any]:
    return TypeAdapter(Settings.__annotations__[key])


@dataclass(frozen=True)
class _NameAndDevices:
    name: str
    printer: Device
    instrument: Device


@dataclass(frozen=True)
class Profile(Settings, _NameAndDevices):
    """Its fields are those of the second base, and then those of the first."""

    check_instrument: Device | None = None
    neighbours: Neighbours = field(default_factory=Neighbours)

    @property
    def slug(self) -> str:
        return slug(self.name)

    @property
    def setup(self) -> str:
        """All that earlier sheets depend on, as JSON. If it changes, they no longer apply."""
        setup = {
            "printer": self.printer.context.name,
            "driver": self.printer.driver,
            "channels": self.channels,
            "inks": {c: label_of(ink) for c, ink in self.inks_used.items() if c not in self.guessed},
            "paper": self.finish,
            "total_ink": self.total_ink,
            "ink_limits": self.ink_limits,
        }
        where_given = {
            "negative": self.target.negative,
            "blocking inks": {channel: label_of(ink) for channel, ink in self.blockers.items()},
            "base_curve": self.base_curve and _digest(self.base_curve),
            "gloss": self.gloss and asdict(self.gloss),
        }
        setup |= {key: value for key, value in where_given.items() if value}
        return json.dumps(setup | dict(self.printer.options.print_settings()), sort_keys=True)

    def changes_since(self, setup: str) -> str:
        """In words; empty if there are none."""
        return ", ".join(f"other {key}" for key in Setup(self.setup).changes_since(Setup(setup)))

    def with_goals(self, goals: str) -> "Profile":
        """Judging as it did when it had those `goals`."""
        then: dict[str, Any] = {"tone_a": "auto", "target": LINEAR, "reserve": None} | Goals(goals).keys
        judging = ("tone", "tone_a", "target", "black_point", "reserve", "like")
        fields = {key: _adapter_for(key).validate_python(then.get(key)) for key in judging}
        return replace(self, **fields, tolerance=Tolerance(*then["tolerance"]))

    @property
    def goals(self) -> str:
        """What may change between two sheets of a run, as JSON."""
        tolerance = [self.tolerance.lightness, self.tolerance.tone]
        goals: dict[str, object] = {"tone": self.tone, "black_point": self.black_point, "tolerance": tolerance}
        goals |= {"max_sheets": self.max_sheets} | ({"tone_a": self.tone_a} if self.judges_a else {})
        others = (("target", self.target, LINEAR), ("curve", self.recipe, PLAIN), ("reserve", self.reserve, None))
        goals |= {"like": self.like} if self.like else {}
        return json.dumps(goals | {key: value for key, value, usual in others if value != usual}, default=_as_goal)

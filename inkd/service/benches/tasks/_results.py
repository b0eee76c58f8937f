"""What each task gives the page."""

from typing import Any, TypedDict

from inkd.config import Tolerance
from inkd.devices import Finding
from inkd.runs._results import ListedNote, ListedRun

Numbers = list[float]
Rows = list[Numbers]
Inks = dict[str, Numbers]
# Keys of the configuration, as the file or a driver has them.
Keys = dict[str, Any]


class Papers(TypedDict):
    path: str
    revision: str
    papers: list[Keys]
    printers: list[Keys]
    instruments: list[Keys]
    models: dict[str, tuple[str, ...]]
    ink_sets: list[Keys]
    layouts: dict[str, str]
    teachers: dict[str, str]
    looks: dict[str, Any]
    pages: list[str]


class Devices(TypedDict):
    printers: list[Keys]
    instruments: list[Keys]
    has_looked_for_instruments: bool


class Review(TypedDict):
    changes: list[dict[str, str | None]]
    warnings: list[str]


class Examination(TypedDict):
    findings: list[Finding]
    is_simulated: bool
    path: str


class History(TypedDict):
    in_force: int | None
    versions: list[dict[str, float]]
    rollbacks: list[dict[str, float]]
    runs: list[ListedRun]
    notes: list[ListedNote]
    prints: list[Keys]
    like: tuple[str, int] | None


class ProofRead(TypedDict):
    sheet: str
    blackness: Numbers
    colours: list[str | None]
    lightness_error: Numbers
    tone_error: Numbers
    tolerance: Tolerance


class PrintToday(TypedDict):
    sheet: str
    levels: Rows
    colours: list[str | None]


class Version(TypedDict):
    version: int
    download: str
    has_profiles: bool
    message: str
    inks: Inks
    other_setup: str
    other_goal: str
    other_aims: list[str]
    like: tuple[str, int] | None
    proof: ProofRead | None
    today: PrintToday | None


class Banding(TypedDict, total=False):
    score: float
    flaws: list[str]


class Corrected(TypedDict, total=False):
    notes: list[str]
    banding: dict[str, Banding]
    understood: str
    steps: Rows
    before: Numbers
    after: Numbers
    worst: dict[str, float]
    inks_before: Inks
    inks: Inks
    quad: str
    name: str
    question: str
    choices: list[Keys]


class Draft(TypedDict):
    lab: Rows
    srgb: Rows
    aims: dict[str, Numbers]


class InkPath(TypedDict):
    name: str
    grain: Numbers
    mean_grain: float
    mean_load: float


class Shape(Draft):
    revision: str
    curve: str
    sheet: dict[str, str | float | None]
    in_force: dict[str, Rows | int]
    uncertainty: Rows
    inks: Inks
    handovers: dict[str, float]
    asked_handovers: dict[str, float]
    tone_points: list[tuple[float, float]]
    can_tone: bool
    tolerance: Tolerance
    verdict: str
    passes: bool
    bounds: dict[str, float | None]
    notes: list[str]


class OpeningShape(Shape):
    paths: list[InkPath]
    saved_path: str


class PrintLog(TypedDict):
    prints: list[Keys]
    pages: list[str]
    page: str
    match: str
    is_negative: bool


class SoftProof(TypedDict):
    greys: str
    colours: Rows
    version: int
    width: float
    height: float
    ppi: float
    tagged: str | None
    notes: list[str]
    cautions: list[str]
    like: int | None


class InStock(TypedDict):
    papers: list[dict[str, str]]
    inks: list[dict[str, str]]
    whitest: str
    ink_limit: int
    source: str
    profiles: list[str]


class Picture(TypedDict):
    size: tuple[int, ...]
    shown: tuple[int, ...]
    original: str
    colours: Any


class Ranked(TypedDict):
    paper: str
    inks: list[str]
    error: float
    faults: float
    preview: str


class Preview(Ranked):
    gamut: Any


class Plates(TypedDict):
    plates: dict[str, str]
    proof: str
    proof_error: float
    most_ink: float

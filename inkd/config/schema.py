"""The file's tables, in the file's own units: percent, and durations such as "90m"."""

import re
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, ConfigDict, Field, PlainValidator

from inkd._limits import Matching
from inkd.config import curve as aims
from inkd.config._ink_cost import InkCost
from inkd.config.curve import CurveTable, Number, in_capitals, is_number
from inkd.config.profile import Method
from inkd.config.service import ServiceTable
from inkd.curves.targets import LINEAR, Target
from inkd.curves.tones import ToneCurve
from inkd.devices import Options
from inkd.durations import DAY, parse_duration
from inkd.errors import suggest
from inkd.inks import MODELS, MODELS_OF_UNKNOWN_CHANNELS, PRESETS, Family, Finish, InkKind, model_name
from inkd.schedule import Schedule, parse_schedule
from inkd.sheets.layout import PAGES, LayoutName
from inkd.spelling import as_known

DEFAULT_LAYOUT: LayoutName = "colormunki"
_OTHER_PAGE_NAMES = {"8.5x11": "Letter", "8.5x14": "Legal", "11x17": "Tabloid", "Super B": "13x19"}
_KIND_SPELLINGS = {
    "mk": "matte-black",
    "matte": "matte-black",
    "pk": "photo-black",
    "photo": "photo-black",
    "grey": "photo-black",
    "gray": "photo-black",
    "color": "colour",
    "gloss": "gloss-optimiser",
    "go": "gloss-optimiser",
    "gloss-optimizer": "gloss-optimiser",
}


def _duration(value: object) -> float:
    if (seconds := parse_duration(value)) is None:
        raise ValueError('write a number and a unit in quotes, such as "0s", "90m", "1h" or "1d"')
    if seconds > 30 * DAY:
        raise ValueError('the longest wait is "30d"')
    return seconds


def page_name(value: object) -> str:
    plain = (
        re.sub(r'^us\b|inch(es)?$|in$|"|^din\b', "", str(value).strip().lower()).replace("plus", "+").replace("×", "x")
    )
    if (page := as_known(plain, [*PAGES, *_OTHER_PAGE_NAMES])) in (*PAGES, *_OTHER_PAGE_NAMES):
        return _OTHER_PAGE_NAMES.get(page, page)
    raise ValueError(f"unknown page size '{value}'. Choose from: {', '.join(PAGES)}")


def _model(value: object) -> str:
    known = [*MODELS, *MODELS_OF_UNKNOWN_CHANNELS]
    if (name := model_name(str(value))) not in known:
        raise ValueError(f"unknown printer model '{value}'. {suggest(name, known)} Or list its `channels`")
    return name


def _ink_limit(value: object) -> object:
    limits = value.values() if isinstance(value, dict) else [] if value == "auto" else [value]
    if not all(is_number(limit, 5, 100) for limit in limits):
        raise ValueError('write "auto", a percentage from 5 to 100, or a table such as { K = 60 }')
    return in_capitals(value)


def _black_point(value: object) -> object:
    if value != "auto" and not is_number(value, 0, 60):
        raise ValueError('write "auto", or an L* from 0 to 60 without quotes')
    return value


def _kind(value: object) -> object:
    spelling = re.sub(r"[ _]", "-", str(value).lower())
    return _KIND_SPELLINGS.get(spelling, spelling)


def _inks(value: object) -> object:
    value = as_known(value, PRESETS) if isinstance(value, str) else value
    if not isinstance(value, dict) and not (isinstance(value, str) and value in PRESETS):
        raise ValueError(f"unknown ink set '{value}'. {suggest(str(value), PRESETS)} Or give a table of inks")
    return value


Duration = Annotated[float, PlainValidator(_duration)]


class InkTable(Options):
    kind: Annotated[InkKind, BeforeValidator(_kind)]
    dilution: Annotated[Number, Field(gt=0, le=100)] | None = None
    family: Family | None = None


# In L*: about what two careful hand coatings differ by.
_BY_HAND_COATING = 2.0


class ToleranceTable(Options):
    lightness: Annotated[Number, Field(gt=0, le=50)] = 1.0
    tone: Annotated[Number, Field(gt=0, le=50)] = 1.0


class SettingsTable(Options):
    inks: Annotated[str | dict[str, Any], PlainValidator(_inks)] = "gcvt"
    base_curve: Path | None = None
    gloss: Literal["same-pass", "second-pass", "none"] | None = None
    gloss_amount: Annotated[Number, Field(ge=5, le=100)] = 47.0
    paper: Finish = "matte"
    page: Annotated[str, PlainValidator(page_name)] = "A4"
    drying: Duration = 3600.0
    reread_wait: Duration | None = None
    target: Annotated[Target | Path, PlainValidator(aims.target)] = LINEAR
    match: Matching = "values"
    negative: bool = False
    mirror: bool = False
    curve: CurveTable = CurveTable()
    method: Method = "twin"
    tone: Annotated[Literal["paper", "none"] | float | ToneCurve, PlainValidator(aims.tone)] = "paper"
    tone_a: Annotated[Literal["auto", "paper"] | float | ToneCurve, PlainValidator(aims.tone_a)] = "auto"
    tolerance: ToleranceTable = ToleranceTable()
    total_ink: Annotated[Number, Field(ge=10, le=1000)] = 120.0
    ink_limit: Annotated[Literal["auto"] | float | dict[str, float], PlainValidator(_ink_limit)] = "auto"
    ink_cost: InkCost | None = None
    black_point: Annotated[Literal["auto"] | float, PlainValidator(_black_point)] = "auto"
    reserve: Annotated[Number, Field(ge=0, le=80)] | None = None
    max_sheets: Annotated[int, Field(strict=True, ge=1, le=50)] = 8
    paper_name: Annotated[str, Field(min_length=1, max_length=80)] | None = None
    drift_check: Annotated[Schedule | None, PlainValidator(parse_schedule)] = None
    check_sheet: Literal["new", "shared"] = "new"
    on_drift: Literal["notify", "recalibrate", "carry-over"] = "notify"
    on_clog: Literal["ask", "clean"] = "ask"
    release: Literal["automatic", "approval"] = "automatic"
    darkroom: Annotated[str, Field(max_length=300)] = ""

    @property
    def lightness_tolerance(self) -> float:
        is_given = "lightness" in self.tolerance.model_fields_set
        return self.tolerance.lightness if is_given or not self.negative else _BY_HAND_COATING


class ProfileTable(SettingsTable):
    printer: str
    instrument: str
    check_instrument: str | None = None
    printer_options: dict[str, Any] = Field(default_factory=dict)


class DeviceTable(Options):
    """Further keys belong to the driver."""

    model_config = ConfigDict(extra="allow")
    driver: str


class PrinterTable(DeviceTable):
    model: Annotated[str, PlainValidator(_model)] | None = None
    channels: Annotated[
        tuple[Annotated[str, Field(pattern=r"^[A-Z]{1,3}$")], ...], Field(max_length=12), BeforeValidator(in_capitals)
    ] = ()
    drift_check: Annotated[Schedule | None, PlainValidator(parse_schedule)] = None
    keep_alive: Annotated[Schedule, PlainValidator(parse_schedule)] = parse_schedule("3d")


class InstrumentTable(DeviceTable):
    layout: LayoutName = DEFAULT_LAYOUT


class FileTable(Options):
    state_dir: Path = Path("state")
    service: ServiceTable = ServiceTable()
    printers: dict[str, Any] = Field(default_factory=dict)
    instruments: dict[str, Any] = Field(default_factory=dict)
    profiles: dict[str, Any] = Field(default_factory=dict)

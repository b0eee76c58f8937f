"""What a procedure is given and what it answers. The journal stores these as JSON."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal

import numpy as np
from scipy.ndimage import gaussian_filter1d

from inkd._findings import Finding
from inkd.arrays import BoolArray, FloatArray, IntArray
from inkd.colour._surface import Lines, Surface
from inkd.colour.lab import L_STAR
from inkd.columns import group_means
from inkd.config import Tolerance
from inkd.curves.quad import Quad
from inkd.inks import Finish
from inkd.models.twin.model import Seen
from inkd.procedures._background import Background
from inkd.procedures._printer.records import CarriedOver, FlowPatches
from inkd.procedures.design.ink_path import Design
from inkd.procedures.verdicts.evidence import Reader
from inkd.sheets._bars import Bar

SheetKind = Literal["probe", "separation", "survey", "proof", "check", "swatches", "blocking test"]
FaultKind = Literal[
    "wrong_sheet",
    "misreads",
    "condition",
    "no_tone",
    "dead_channel",
    "slots",
    "colour_managed",
    "paper",
    "shifted",
    "wet",
    "instrument",
    "layout",
    "scan",
    "lines",
]
Cause = FaultKind | Literal["toner", "unsteady", "sheets_used_up", "black_point", "drying", "cancelled"]

_READING_FAULTS = ("wrong_sheet", "misreads", "condition", "no_tone", "wet", "instrument", "scan")
# In Lab.
_LEAST_NOISE = 0.04
# A step's noise comes from the repeats within about this much L*, and the whole sheet counts for this many more.
_NOISE_WINDOW, _POOLED_REPEATS = 6, 5
# A wedge of this many steps has about every level. Each is averaged with its neighbours, over this many levels, or the
# worst of so many would be noise.
_EVERY_LEVEL, _NEIGHBOURS = 200, 1.5


@dataclass(frozen=True, eq=False)
class OtherPaper:
    """What the same printer and inks printed for another profile. A probe keeps a copy, and so depends on nothing."""

    profile: str
    sheets: tuple[Seen, ...]


@dataclass(frozen=True, eq=False)
class Plan:
    """A sheet to print. `rows` lists each patch's quad row; the other arrays have one entry per quad row.

    `position` is the row's place along the design's blend, NaN if it is not on it. `allowance` is how
    far L* may be from `expected` before the sheet is suspect. A drying test reads it at each of `ages`.
    A proof through a design's own rows `is_base_wedge`. `quad` lacks any gloss optimiser that the profile adds.
    The twin of a probe with a `prior` starts from that paper's. `findings` are those made in planning it.
    A calibration's first sheet has the printer's `wander`, as it was known then. A proof's `expected` may
    allow for the flow `as_of` a sheet on another paper. The rows of `flow_patches` are printed in place of `quad`'s.
    A proof that is the best known for an earlier curve's look names that as `like`. `bars` are for a scanner.
    A negative's base wedge has the density that its blocking test gives each row, as `blocked`.
    """

    kind: SheetKind
    quad: Quad
    rows: IntArray
    expected: FloatArray
    design: Design | None = None
    position: FloatArray | None = None
    allowance: FloatArray | None = None
    guards: tuple[int, ...] = ()
    ages: tuple[float, ...] = ()
    is_base_wedge: bool = False
    prior: OtherPaper | None = None
    findings: tuple[Finding, ...] = ()
    wander: tuple[float, float] | None = None
    as_of: str = ""
    flow_patches: tuple[FlowPatches, ...] = ()
    like: str = ""
    bars: tuple[Bar, ...] = ()
    blocked: FloatArray | None = None


@dataclass(frozen=True)
class Fault:
    """One that a scan has shown as `lines` does not rest on the scanner's tone curve."""

    kind: FaultKind
    finding: str
    remedy: str
    channels: tuple[str, ...] = ()
    lines: Lines | None = None

    @property
    def is_in_the_reading(self) -> bool:
        """If so, the print may be fine and is worth reading again."""
        return self.kind in _READING_FAULTS


@dataclass(frozen=True, eq=False)
class Coating:
    """Of a contact print, for each patch: the mirrored L* that it owes to an `uneven` coat, and its a* and b*.

    A check also owes some `by_chance` to the exposure and contrast of its one coating.
    """

    uneven: FloatArray
    tone: FloatArray
    by_chance: FloatArray | None = None


@dataclass(frozen=True, eq=False)
class Inspection:
    """Readings put in the sheet's order, with NaN for those set aside, and what was found.

    `order` gives each patch's place among the readings as they came, if that is not its own. The print of
    a negative `is_mirrored`, so that more ink is darker there too. `surface` is what a scan of it showed.
    """

    lab: FloatArray
    condition: str = ""
    notes: tuple[str, ...] = ()
    fault: Fault | None = None
    order: IntArray | None = None
    is_mirrored: bool = False
    findings: tuple[Finding, ...] = ()
    surface: Surface | None = None
    coating: Coating | None = None


@dataclass(frozen=True, eq=False)
class Steps:
    """A sheet with its repeats averaged. `noise` is one patch's standard deviation in L*, a* and b*.

    `variance` is that of each step's mean, from the repeats of about its lightness.
    """

    rows: IntArray
    lab: FloatArray
    noise: FloatArray
    variance: FloatArray

    @property
    def paper(self) -> FloatArray:
        return np.array(self.lab[0])


@dataclass(frozen=True, eq=False)
class MeasuredSheet:
    """`rows` is in reading order, like the inspection's Lab and the spectra in `bands`.

    `series` is a drying test's readings by age. `taught_by`, `error` and `trust` are as in its Readings,
    and `was_stretched` and `white_wander` as in their Scan. If that `is_burnt`, its paper was not seen.
    """

    id: str
    run: str
    plan: Plan
    rows: IntArray
    inspection: Inspection
    series: tuple[tuple[float, Inspection], ...] = ()
    bands: FloatArray | None = None
    reader: Reader = field(default_factory=Reader)
    taught_by: str = ""
    error: float = 0.0
    trust: str = ""
    was_stretched: bool = False
    white_wander: float = 0.0
    is_burnt: bool = False

    @property
    def has_every_level(self) -> bool:
        return self.plan.kind in ("proof", "check") and len(np.unique(self.rows)) > _EVERY_LEVEL

    @property
    def fault(self) -> Fault | None:
        return self.inspection.fault

    @property
    def has_readings(self) -> bool:
        """Not if it was given up, or the file was of another sheet."""
        return not np.isnan(self.inspection.lab[:, L_STAR]).all()

    @property
    def problem(self) -> str:
        """Its fault and the remedy, for the user."""
        assert self.fault
        return f"Sheet {self.id}: {self.fault.finding}. {self.fault.remedy}"

    @property
    def in_steps(self) -> BoolArray:
        """Which patches have been read, and are of the curve and not of one ink alone."""
        taken = [row for patches in self.plan.flow_patches for row in patches.rows]
        taken += [bar.row for bar in self.plan.bars if bar.channel]
        return np.asarray(~np.isnan(self.inspection.lab[:, L_STAR]) & ~np.isin(self.rows, taken))

    @cached_property
    def lab(self) -> FloatArray:
        """The inspection's, less what a contact print owes to its coating."""
        if not (coating := self.inspection.coating):
            return self.inspection.lab
        owed = coating.uneven if coating.by_chance is None else coating.uneven + coating.by_chance
        return self.inspection.lab - np.outer(owed, [1.0, 0.0, 0.0])

    @cached_property
    def steps(self) -> Steps:
        read = self.in_steps
        lab = np.nan_to_num(self.lab[read])
        rows, step_of, repeats = np.unique(self.rows[read], return_inverse=True, return_counts=True)
        means = group_means(step_of, lab)
        squares = np.stack([np.bincount(step_of, column) for column in ((lab - means[step_of]) ** 2).T], axis=1)
        scatter = squares.sum(axis=0) / max(len(lab) - len(rows), 1)
        near = np.exp(-0.5 * ((means[:, :1] - means[:, 0]) / _NOISE_WINDOW) ** 2)
        local = (near @ squares + _POOLED_REPEATS * scatter) / (near @ (repeats - 1) + _POOLED_REPEATS)[:, None]
        variance = np.maximum(local, _LEAST_NOISE**2) / repeats[:, None] + self.error**2
        if self.has_every_level:
            expected = self.plan.expected[rows]
            means[1:-1] = (expected + gaussian_filter1d(means - expected, _NEIGHBOURS, axis=0, mode="nearest"))[1:-1]
        return Steps(rows, means, np.maximum(np.sqrt(scatter), _LEAST_NOISE), variance)


@dataclass(frozen=True, eq=False)
class RelatedProfile:
    """The proof of a curve for the same printer and inks on another paper, and `sheets` to learn the inks from."""

    profile: str
    finish: Finish
    proof: Plan
    sheets: tuple[MeasuredSheet, ...] = ()


@dataclass(frozen=True, eq=False)
class Offer:
    """The best curve for the average print, which no sheet has proved, and the `tolerance` that its prints will keep.

    `basis` names the sheets behind it. `coated` is `quad` as it goes to the printer. A curve that is `carried` over
    from another paper's sheets is in force at once, and loosens no tolerance. Nor does a negative's that `is_centred`
    on the average contact print, which is as near to a proof as a darkroom allows.
    """

    quad: Quad
    coated: Quad
    position: FloatArray
    tolerance: Tolerance
    basis: tuple[str, ...]
    carried: CarriedOver | None = None
    is_centred: bool = False

    @property
    def needs_accepting(self) -> bool:
        return not (self.carried or self.is_centred)


@dataclass(frozen=True, eq=False)
class History:
    """The run so far.

    `earlier` are the sheets behind the released curve, its proof last. The operator has answered the
    faults of the first `acknowledged` sheets by starting the run again. `known_drift` is how the released
    curve's rows had changed by its last good check. An `unattended` run has nobody to vouch for the printer.
    `checks` are recent ones of the released curve, for a recalibration to start from. `kin` is a related profile, for a
    first calibration to start from. A check's curve may be an offer that a person has `accepted`.
    """

    sheets: tuple[MeasuredSheet, ...] = ()
    earlier: tuple[MeasuredSheet, ...] = ()
    acknowledged: int = 0
    known_drift: FloatArray | None = None
    unattended: bool = False
    checks: tuple[MeasuredSheet, ...] = ()
    kin: RelatedProfile | None = None
    accepted: Offer | None = None
    background: Background = field(default_factory=Background)

    def trusted(self, *kinds: SheetKind) -> list[MeasuredSheet]:
        """Sheets without a fault, oldest first."""
        sheets = (sheet for sheet in (*self.earlier, *self.checks, *self.sheets) if sheet.fault is None)
        return [sheet for sheet in sheets if not kinds or sheet.plan.kind in kinds]

    @property
    def has_seen_the_printer(self) -> bool:
        """Until this run has a good sheet or check, expectations date from the release and drift is normal."""
        return bool(self.checks) or any(sheet.fault is None for sheet in self.sheets)


@dataclass(frozen=True, eq=False)
class Print:
    plan: Plan
    reason: str
    warning: str = ""
    findings: tuple[Finding, ...] = ()


@dataclass(frozen=True, eq=False)
class Release:
    """`basis` names the sheets that a recalibration should start from, `proof` last.

    If an offer has been `accepted`, that is the curve, and `proof` is only the last sheet behind it.
    """

    proof: MeasuredSheet
    basis: tuple[str, ...]
    message: str
    accepted: Offer | None = None
    findings: tuple[Finding, ...] = ()


@dataclass(frozen=True, eq=False)
class Checked:
    sheet: MeasuredSheet
    in_tolerance: bool
    message: str


@dataclass(frozen=True)
class Passed:
    message: str


@dataclass(frozen=True)
class Dried:
    """`course` is each reading's age and the change then still to come."""

    safe_wait: float | None
    long_enough: bool
    course: tuple[tuple[float, float], ...]
    message: str


@dataclass(frozen=True, eq=False)
class Stop:
    """A `resumable` run goes on from here once the operator has mended the cause."""

    cause: Cause
    message: str
    best: Quad | None = None
    resumable: bool = False
    offer: Offer | None = None


Ending = Release | Checked | Passed | Dried | Stop
Decision = Print | Ending

"""What is known of a run's printer, paper and instrument from outside the run."""

from dataclasses import dataclass, field

from inkd.arrays import FloatArray
from inkd.procedures._printer.records import FlowPatches
from inkd.procedures.design._path_choice import InkPath


@dataclass(frozen=True, eq=False)
class InkDemand:
    """How much of each ink another paper of the same printer takes for one grey, by the printer as it is now."""

    profile: str
    is_same_finish: bool
    log_amounts: dict[str, FloatArray]


@dataclass(frozen=True, eq=False)
class Background:
    """The defaults are those of a printer of which nothing else is known."""

    # The goals of the curve that a check is of.
    aims: str = ""
    # The ink path of the curve in force, for a calibration that starts without its sheets.
    released_path: InkPath | None = None

    # Lab of bare paper from this box, as first and as last seen. None if that is for the run's own sheets to say.
    whites: tuple[FloatArray, ...] | None = None
    # The next good sheet is the first from a new box.
    is_new_box: bool = False
    # The last check asked whether this is another paper, and nobody has said that it is a new box.
    is_paper_in_doubt: bool = False

    # Since this paper's last good sheet: the channels refilled, and changes in the logarithm of flow on other papers.
    refilled: tuple[str, ...] = ()
    flow_changes: dict[str, float] = field(default_factory=dict)
    # Since then all inks have moved on one other paper, which may be that paper's doing or the printer's.
    has_moved_elsewhere: bool = False
    # For a first sheet to be compared with. A `fresh` run is only warned of a weak ink.
    other_paper: InkDemand | None = None
    is_fresh: bool = False
    # When each sheet was printed that came after a step in the print, a refill or a new box.
    steps_at: tuple[float, ...] = ()
    # Flow's variation from print to print, of each ink and of all together, if the printer is known to be unsteady.
    wander: tuple[float, float] = (0.0, 0.0)

    # For a run's first sheet: draws of how each channel's flow has changed since the twin's last, as of which sheet.
    flow_ahead: dict[str, FloatArray] = field(default_factory=dict)
    flow_as_of: str = ""
    # Those that the paper's next check can be compared with, and the channels that this check's find short of ink.
    flow_patches: tuple[FlowPatches, ...] = ()
    starved: dict[str, float] = field(default_factory=dict)

    # The latest checks were read by a scanner, and the kept proof has not shown that to be unchanged.
    are_checks_unconfirmed: bool = False

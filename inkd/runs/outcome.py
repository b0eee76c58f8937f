"""How a run ended."""

from dataclasses import dataclass
from typing import Literal

from inkd._findings import Finding
from inkd.procedures.records import Cause, Offer
from inkd.procedures.verdicts._remarks import Remarks

Status = Literal["released", "in_tolerance", "drifted", "failed"]


@dataclass(frozen=True)
class Outcome:
    """How a run ended.

    `quad` is the curve released or checked, `best_quad` a failed run's best. Both start at the state folder.
    A drying test gives `safe_wait`, and in `dry_down` each reading's age and the change then still to come.
    `sheet` is the proof or the check behind the verdict. A run with an `offer` has failed until that is accepted.
    The first of the `findings` is the verdict, from which `status` is read.
    """

    status: Status
    message: str
    ended_at: float
    sheets: int
    patches: int
    quad: str | None = None
    best_quad: str | None = None
    cause: Cause | None = None
    resumable: bool = False
    worst_lightness: float | None = None
    worst_tone: float | None = None
    safe_wait: float | None = None
    dry_down: tuple[tuple[float, float], ...] = ()
    sheet: str | None = None
    remarks: Remarks | None = None
    offer: Offer | None = None
    findings: tuple[Finding, ...] = ()

    @property
    def is_accepted(self) -> bool:
        return self.status == "released" and self.offer is not None and self.offer.needs_accepting

    @property
    def exit_status(self) -> int:
        if self.findings:
            return self.findings[0].meaning.exit_status
        code = "passed" if self.status in ("released", "in_tolerance") else "failed"
        return Finding(code, self.message, {"cause": self.cause}).meaning.exit_status

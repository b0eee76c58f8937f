"""How a curve that was accepted or carried over differs from a proved one."""

from dataclasses import asdict, dataclass
from typing import Any

from inkd.config import Profile
from inkd.curves.quad import Quad
from inkd.procedures.design.curve import Curve
from inkd.procedures.records import MeasuredSheet, Offer
from inkd.procedures.verdicts.tolerance import judge_sheet


@dataclass(frozen=True)
class Grounds:
    """What a curve rests on: a sheet that was printed through it, or else an offer that followed that sheet."""

    sheet: MeasuredSheet
    offer: Offer | None

    @property
    def quad(self) -> Quad:
        return self.offer.quad if self.offer else self.sheet.plan.quad

    @property
    def curve(self) -> Curve:
        return Curve(self.offer.quad, self.offer.position) if self.offer else Curve.of(self.sheet.plan)

    @property
    def carried_flows(self) -> dict[str, float]:
        return self.offer.carried.flows if self.offer and self.offer.carried else {}

    @property
    def provenance(self) -> dict[str, Any]:
        if self.offer and self.offer.carried:
            return {"proof": None, "accepted_within": None, "carried_over": asdict(self.offer.carried)}
        if self.offer and self.offer.is_centred:
            return {"proof": None, "accepted_within": None, "centred_after": self.sheet.id}
        if self.offer:
            return {"proof": None, "accepted_within": asdict(self.offer.tolerance)}
        return {"proof": self.sheet.id, "accepted_within": None}

    def worst_errors(self, profile: Profile) -> dict[str, Any]:
        """An offer has none, since the sheet's are those of another curve."""
        verdict = None if self.offer else judge_sheet(profile, self.sheet)
        return {"worst_lightness": verdict and verdict.worst_lightness, "worst_tone": verdict and verdict.worst_tone}

"""A curve for a printer that is too unsteady to prove one, which a person may accept."""

from dataclasses import replace

from inkd.config import Profile, Tolerance
from inkd.procedures.design.curve import Curve
from inkd.procedures.records import History, Offer, Release, Stop
from inkd.procedures.twin.fit import twin_of
from inkd.procedures.twin.method import basis_of
from inkd.procedures.twin.steadiness import prospects_of


def with_offer(profile: Profile, history: History, stop: Stop, best: Curve) -> Stop:
    """The run's last good sheet must be a proof, since checks and recalibrations start from its path."""
    last = history.trusted()[-1]
    if last.plan.kind != "proof" or last not in history.sheets:
        return stop
    holds = prospects_of(profile, twin_of(profile, history.trusted()), best.quad).holds
    offer = Offer(best.quad, profile.coated(best.quad), best.position, holds, basis_of(history))
    message = (
        f"{stop.message} On offer is the best curve for the average print: 19 prints in 20 should be within "
        f"{_in_words(profile, holds)}. If you accept it, it is released and marked as not proved."
    )
    return replace(stop, message=message, best=offer.coated, offer=offer)


def acceptance(profile: Profile, history: History, offer: Offer) -> Release:
    last = next(sheet for sheet in history.sheets if sheet.id == offer.basis[-1])
    message = (
        f"The curve is the best for the average of {len(offer.basis)} sheets, and has not been printed itself. "
        f"Checks hold it to {_in_words(profile, offer.tolerance)}."
    )
    return Release(last, offer.basis, message, accepted=offer)


def _in_words(profile: Profile, tolerance: Tolerance) -> str:
    return f"{tolerance.lightness:g} L*" + (f" and {tolerance.tone:g} b*" if profile.is_toned else "")

"""How a calibration from a base curve differs from one from nothing, so that nobody else need ask which it is."""

from dataclasses import dataclass

from inkd.config import Settings
from inkd.procedures.records import MeasuredSheet


@dataclass(frozen=True)
class Start:
    """What a first calibration starts from.

    It `trusts_labels` if its mixtures depend on which ink is in which channel. It `keeps_its_colour` if the tone is
    the base curve's maker's choice, which may rest on toners that nobody has named.
    """

    name: str
    trusts_labels: bool
    keeps_its_colour: bool


def start_of(profile: Settings) -> Start:
    if profile.base_curve:
        return Start("the base curve", trusts_labels=False, keeps_its_colour=not profile.is_toned)
    return Start("nothing", trusts_labels=True, keeps_its_colour=False)


def keeps_to_one_curve(sheet: MeasuredSheet) -> bool:
    """Whether its mixtures are those of a base curve, or of a negative's path."""
    return bool(sheet.plan.design and sheet.plan.design.is_base)

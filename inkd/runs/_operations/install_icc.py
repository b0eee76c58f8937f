"""Putting a profile's ICC profiles where Photoshop, Lightroom and Print-Tool look for them."""

from inkd._actions import INSTALL_ICC
from inkd._findings import Finding
from inkd.runs._operations.definition import Button, Operation, Situation
from inkd.runs._station import Station


def _install(station: Station, _: object) -> Finding:
    from inkd.runs._icc_installing import install_profiles

    station.catch_up()
    return install_profiles(station.library, station.journal)


def _refusal(now: Situation) -> str:
    return "" if now.has_curve else f"Profile '{now.profile.name}' has no released curve. Calibrate it first."


OPERATION = Operation(
    "install-icc",
    "Installing ICC profiles",
    act=_install,
    refusal=_refusal,
    summary="install the curve's ICC profiles for Photoshop and Lightroom",
    buttons=(Button(INSTALL_ICC.label, "For Photoshop, Lightroom and Print-Tool, on the computer that runs inkd."),),
)

"""Trying any scan for a profile, so that a scanner with nothing to go by is found out before a sheet is printed."""

from contextlib import suppress

from inkd.devices import Finding
from inkd.errors import InputError
from inkd.formats.scans import read_scan
from inkd_drivers.scanner.inbox import Inbox

NAME_A_TARGET = "Name a `reference` target to scan with each sheet"
_OWN_PROFILE = f"{NAME_A_TARGET}, or have the scanning program embed the scanner's own ICC profile."


def examine_latest_scan(inbox: Inbox) -> Finding:
    for arrival, _ in inbox.contents():
        with suppress(InputError, OSError):
            image = read_scan(arrival.path)._as_tagged()
            if image._describes_the_scanner:
                return Finding(f"the latest scan, {arrival.name}, has a scanner's ICC profile")
            if image.profile:
                text = (
                    f"the latest scan, {arrival.name}, is tagged only with a working space, and may be 6 L* off or more"
                )
                return Finding(text, _OWN_PROFILE, advice=True)
            return Finding(f"the latest scan, {arrival.name}, has no ICC profile, and would be refused", _OWN_PROFILE)
    fix = f"{NAME_A_TARGET}, or scan anything into {inbox.folder} and check again."
    return Finding("the scanner has no reference, and no scan shows yet that it embeds an ICC profile", fix)

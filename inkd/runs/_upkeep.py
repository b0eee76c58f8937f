"""Printing for the head's sake, on plain paper. Nothing is measured."""

import secrets

import numpy as np

from inkd._actions import NOTE_PLAIN
from inkd._findings import Finding
from inkd.config import Profile
from inkd.curves.quad import ROWS, Quad
from inkd.devices import Maintains, PrintsPictures
from inkd.errors import InputError
from inkd.runs._station import Station
from inkd.runs.journal._uses import PLAIN_PAPER, UNKNOWN_PAPER
from inkd.runs.locks import holding
from inkd.runs.supervision import Wait
from inkd.sheets.layout import FEED_MARGIN, SIDE_MARGIN
from inkd.sheets.picture import WHITE, Picture
from inkd.sheets.render import blank_page, pixels

# In millimetres. A bar is longer than any Epson's row of nozzles, so that each of them fires.
_BAR_WIDTH, _BAR_LENGTH, _GAP = 12.0, 40.0, 3.0
# What plain paper takes without cockling. An estimate.
_AMOUNT = 0.3
# Each channel's rows of the quad, so that a print path which moves a level or two still fires the right one.
_ROWS_TO_A_CHANNEL = 16


def keep_alive(station: Station) -> Finding | Wait:
    journal, printer, name = station.journal, station.printer, station.profile.printer.name
    if not isinstance(printer, PrintsPictures | Maintains):
        raise InputError(f"The {station.profile.printer.driver} driver of '{name}' can print nothing but test sheets.")
    with holding(station.library.state_dir, "printer", name):
        if journal.loaded(f"printer {name}")[0] != PLAIN_PAPER:
            if station.supervision.unattended:
                return Finding("done", f"No keep-alive print is needed, since {name} has just been used.")
            raise InputError(f"Nobody has said that {name} holds plain paper. Load some first.", actions=[NOTE_PLAIN])
        if wait := station.supervision.before_printing(None):
            return wait
        station.supervision.begin("printing", None)
        if isinstance(printer, PrintsPictures):
            printer.print_picture(pattern_for(station.profile), station.operator)
        else:
            printer.maintain("nozzle-check", station.operator)
        journal.uses.add(name, station.now())
    return Finding("done", f"Sent {name} a pattern through every channel.")


def check_nozzles(station: Station) -> Finding | Wait:
    journal, name = station.journal, station.profile.printer.name
    if not isinstance(station.printer, Maintains):
        raise InputError(f"Printer '{name}' prints a nozzle check only from its own panel.")
    with holding(station.library.state_dir, "printer", name):
        if wait := station.supervision.before_printing(None):
            return wait
        station.supervision.begin("printing", None)
        if journal.loaded(f"printer {name}")[0] != PLAIN_PAPER:
            journal.set_loaded(f"printer {name}", UNKNOWN_PAPER)
        station.printer.maintain("nozzle-check", station.operator)
    return Finding("done", f"Sent {name} a nozzle check. Look for gaps in its lines.")


def pattern_for(profile: Profile) -> Picture:
    """A bar of each channel, side by side at the top of the page."""
    page, amounts = blank_page(profile.layout) * np.uint16(257), np.zeros((ROWS, len(profile.channels)))
    for index in range(len(profile.channels)):
        first = _ROWS_TO_A_CHANNEL * (index + 1)
        amounts[first : first + _ROWS_TO_A_CHANNEL, index] = _AMOUNT
        left = SIDE_MARGIN + index * (_BAR_WIDTH + _GAP)
        bar = np.s_[pixels(FEED_MARGIN) : pixels(FEED_MARGIN + _BAR_LENGTH), pixels(left) : pixels(left + _BAR_WIDTH)]
        page[bar] = WHITE - 257 * (first + _ROWS_TO_A_CHANNEL // 2)
    quad = Quad.from_amounts(profile.channels, amounts, profile.total_ink)
    return Picture(f"keep-alive-{secrets.token_hex(4)}", quad, page, profile.stock)

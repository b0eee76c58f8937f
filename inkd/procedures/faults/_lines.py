"""What the lines in a scan mean for its sheet. Lines that can be seen are a fault, and are never calibrated over."""

from collections.abc import Iterator

from inkd._findings import Finding, as_sentence
from inkd.colour._surface import PLAIN, Lines, Surface
from inkd.curves.quad import inked_channels
from inkd.procedures.faults.ink_order import UNCLOG
from inkd.procedures.records import Fault, Plan

_FEED = (
    "Set the paper's thickness and type in the driver, and adjust the paper feed or align the head. "
    "If no line shows on the print, turn the sheet a quarter and scan it again."
)
_REMEDIES = {
    "nozzles": UNCLOG,
    "feed": _FEED,
    "greys": f"{UNCLOG} If that shows no gap, adjust the paper feed or align the head.",
    "wheels": (
        "The ink is still wet when it reaches them. Add drying time for each pass, lower total_ink, or feed the paper "
        "from the front, and clean the wheels."
    ),
}
_NOT_THE_PRINTERS = {
    "streaks": (
        "The scan has streaks over ink and bare paper alike. They are the scanner's, and no fault of the printer. "
        "Clean its glass, above all the strip at the edge where the scan begins."
    ),
    "pattern": (
        "The scan has a pattern every {apart:.1f} mm that is the paper's texture or the scanner's own, and no fault of "
        "the printer. To tell which, turn the sheet a quarter and scan it again."
    ),
}
# A little under 300, since a scan's scale is measured.
_DPI_FOR_LINES = 290
_MID_GREY = 50


def fault_in(surface: Surface | None, plan: Plan) -> Fault | None:
    """Lines in an ink that the curve does not use spoil none of its prints."""
    faults = [each for each in (surface.lines if surface else ()) if _is_a_fault(each, plan)]
    if not faults:
        return None
    of_nozzles = [each for each in faults if each.cause == "nozzles"]
    finding = "; and ".join(map(_described, faults))
    remedy = " ".join(dict.fromkeys(_REMEDIES[each.cause] for each in faults))
    channels = tuple(channel for each in of_nozzles for channel in each.channels)
    plainest = max(of_nozzles or faults, key=lambda each: each.depth)
    return Fault("dead_channel" if of_nozzles else "lines", finding, remedy, channels, plainest)


def findings_in(surface: Surface | None, plan: Plan) -> Iterator[Finding]:
    """All that is no fault."""
    if not surface:
        return
    slight = [each for each in surface.lines if each.are_the_printers and not _is_a_fault(each, plan)]
    if slight:
        said = " ".join(as_sentence(_described(each)) for each in slight)
        unused = " This curve does not use that ink." * all(each.are_visible for each in slight)
        remedies = " ".join(dict.fromkeys(_REMEDIES[each.cause] for each in slight))
        yield Finding("slight_lines", f"{said}{unused} {remedies}")
    for lines in surface.lines:
        if not lines.are_the_printers:
            yield Finding(f"scan_{lines.cause}", _NOT_THE_PRINTERS[lines.cause].format(apart=lines.apart))
    if plan.kind == "check" and surface.dpi < _DPI_FOR_LINES:
        yield Finding("coarse_scan", f"At {surface.dpi:g} dpi fine lines do not show. Scan at 300 dpi to find them.")
    if mid_grey := [grain for blackness, grain in surface.grain if blackness == _MID_GREY]:
        facts = {"mid_grey": mid_grey[0], "by_blackness": {str(key): grain for key, grain in surface.grain}}
        yield Finding("graininess", f"The graininess of mid-grey is {mid_grey[0]:.2f} L*.", facts)


def _is_a_fault(lines: Lines, plan: Plan) -> bool:
    is_of_a_spare = lines.cause == "nozzles" and lines.channels[0] not in inked_channels(plan.quad)
    return lines.are_the_printers and lines.are_visible and not is_of_a_spare


def _described(lines: Lines) -> str:
    how = "plain to see" if lines.depth >= PLAIN else "visible in smooth tones" if lines.are_visible else "hard to see"
    measures = f"every {lines.apart:.1f} mm, {how} ({lines.depth:.1f} L*)"
    if lines.cause == "nozzles":
        return f"channel {lines.channels[0]} leaves lines {measures}, as dead nozzles do"
    if lines.cause == "feed":
        return f"the paper feed leaves lines in the same places in {', '.join(lines.channels)}, {measures}"
    if lines.cause == "greys":
        return f"its greys have lines {measures}"
    places = ", ".join(f"{place:g}" for place in lines.places)
    return f"the paper wheels leave dotted tracks {places} mm from the left edge, with a dot {measures}"

"""Whether a contact print had the right exposure, as its shadows show."""

import numpy as np

from inkd._findings import Finding
from inkd.models.grey._process import Process

# Bare film is short of black if more light would add this much density. An exposure strip shows a fifth of it.
_SHORT_OF_BLACK = 0.14
# In stops.
_FAR_TOO_MUCH, _FOR_THE_SHOULDER = 1.8, 0.5
# For a print with no shoulder in sight: the black that most hand coatings reach, and what a stop adds to it.
_USUAL_DMAX, _DMAX_IN_A_STOP = 1.35, 0.25


def stops_wanted(process: Process) -> float:
    """More light than the print had, to the nearest half stop. It is 0 if the exposure will do."""
    shoulder = process.shoulder()
    if shoulder.missing > _SHORT_OF_BLACK:
        return max(round(2 * ((_USUAL_DMAX - process.dmax) / _DMAX_IN_A_STOP + _FOR_THE_SHOULDER)) / 2, 1.0)
    spare = shoulder.spare * process.stops
    return -float(np.floor(2 * spare) / 2) if spare > _FAR_TOO_MUCH else 0.0


def on_the_exposure(process: Process, sheet: str) -> tuple[Finding, ...]:
    if not (stops := stops_wanted(process)):
        return ()
    facts = {"stops": stops, "sheet": sheet}
    change = f"about {abs(stops):g} stop{'s' * (abs(stops) > 1)}"
    if stops > 0:
        text = (
            f"The print of sheet {sheet} is underexposed: its black, Dmax {process.dmax:.2f}, was still deepening "
            f"under bare film. Give {change} more, which is {2**stops:.2g} times as long."
        )
        return (Finding("underexposed", text, facts),)
    text = (
        f"The print of sheet {sheet} had far more light than its black needs, and the negative spends ink on holding "
        f"it back. Give {change} less, which is {2**stops:.0%} of the time."
    )
    return (Finding("overexposed", text, facts),)

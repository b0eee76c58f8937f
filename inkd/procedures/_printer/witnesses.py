"""How much of a change that other papers have shown may be believed of this one.

A new box moves all inks alike, and so may the weather. One paper cannot tell that from a change of the printer.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from inkd.arrays import FloatArray
from inkd.procedures._printer.knowledge import PrinterKnowledge
from inkd.procedures._printer.records import SheetMark

# As a share of the flow: from where a change of all inks together needs a second paper.
_TOGETHER = 0.03


@dataclass(frozen=True)
class LoneWitness:
    """The paper of `profile` alone has seen the printer since the sheet `since`.

    On it, all inks have moved together by `together`, of which the printer's model puts `of_printer` down to the
    printer. Both are logarithms.
    """

    profile: str
    since: SheetMark
    together: float
    of_printer: float

    @property
    def has_seen_all_move(self) -> bool:
        return abs(self.together) > _TOGETHER


def lone_witness(
    knowledge: PrinterKnowledge, own: SheetMark, channels: Sequence[str], profile: str
) -> LoneWitness | None:
    """`own` is that profile's last sheet. None if its own paper has the last word."""
    later, mine = knowledge.sheets_after(own), knowledge.paper_of(profile)
    if not later or (last_paper := knowledge.paper_of(later[-1].profile)) == mine:
        return None
    seen_by_others = [own]
    for paper in {knowledge.paper_of(sheet.profile) for sheet in later} - {last_paper}:
        # Any one ink shows whether all have moved.
        seen_by_others += (knowledge.followed_until(own, [channel], paper) for channel in channels)
    since, last = max(seen_by_others, key=lambda sheet: sheet.turn), later[-1]
    together, of_printer = (
        common_part(knowledge.change(since, last, each), channels) for each in (last.profile, profile)
    )
    return LoneWitness(last.profile, since, together, of_printer)


def common_part(changes: Mapping[str, FloatArray], channels: Sequence[str]) -> float:
    """What most of these inks share: the mean of the closest majority, in which a few refilled ones have no say."""
    means = np.sort([changes[channel].mean() for channel in channels if channel in changes] or [0.0])
    majorities = np.lib.stride_tricks.sliding_window_view(means, len(means) // 2 + 1)
    return float(majorities[np.ptp(majorities, axis=1).argmin()].mean())

"""Answering one chartread process: for a strip, for a strip's patches one at a time, or for a sheet on a table."""

import re
from collections.abc import Callable
from typing import Literal

from inkd.devices import DeviceError, Operator, Sheet, follower, misread
from inkd_drivers.argyll.dialogue import failure, prompts
from inkd_drivers.argyll.session import Session

_SECONDS_PER_TABLE_PATCH = 5.0
_MOST_MISREADS = 3
# How to read with the instruments whose strips start only at their own button. An i1Pro's lamp warms up first.
_BY_BUTTON = {
    "munki": "hold the instrument's button and slide from paper to paper in about 7 s",
    "i1pro": "hold the instrument's button, wait for the beep or count one second, and slide from paper to paper "
    "in 3 to 4 s",
}
_BY_BUTTON_OR_KEY = "hold the instrument's button and slide from paper to paper"


class ChangeOfPlanError(Exception):
    """The strip is not to be read as a strip."""

    def __init__(self, plan: Literal["spot", "clog", "layout"]) -> None:
        self.plan = plan


class Talk:
    """`model` is the instrument's name in lower case, without spaces."""

    def __init__(self, sheet: Sheet, strip: int, which_pass: str, model: str, operator: Operator) -> None:
        self._sheet, self._operator, self._which_pass = sheet, operator, which_pass
        self._wanted = sheet.layout.letter(strip)
        self._patches = range(strip * sheet.layout.per_strip, (strip + 1) * sheet.layout.per_strip)
        self._last = sheet.layout.letter(len(sheet.rows) // sheet.layout.per_strip - 1)
        self._by_button = next((words for name, words in _BY_BUTTON.items() if name in model), "")
        self._is_read = self._is_kept = False
        self._strangers = self._misreads = 0
        self.reads_strips = False

    def run(self, session: Session, on_banner: Callable[[str], object]) -> DeviceError | None:
        try:
            for text in prompts(session, self._operator, on_banner):
                self._answer(session, text)
        except DeviceError as error:
            return error
        return None

    def _answer(self, session: Session, text: str) -> None:
        operator, ending = self._operator, text.rstrip()
        self._is_read |= "Strip read OK" in text
        self._misreads += text.count("due to misread")
        if ending.endswith("[y/n]:"):
            session.press("y")
        elif ending.endswith("'q' to give up:"):
            # One strip can draw two warnings, and after the second Argyll says nothing of having read it.
            self._is_kept = self._is_kept or self._accepts_anyway(text)
            session.press("\n" if self._is_kept else " ")
        elif strips := re.findall(r"Ready to read strip pass (\w+)", text):
            self._at_strip(session, strips[-1], takes_a_key=ending.endswith("key to start:"))
        elif patch := re.search(r"locate patch (\w+)", text):
            operator.ask(f"with the table's keys, put the sight on the middle of patch {patch[1]}")
            if patch[1] == f"{self._last}1":
                session.patience += _SECONDS_PER_TABLE_PATCH * len(self._sheet.rows)
            session.press("\n")
        elif "place sheet" in text:
            operator.ask(f"lay sheet {self._sheet.id} on the table{self._which_pass}")
            session.press("\n")
        else:
            raise failure(session, text)

    def _at_strip(self, session: Session, strip: str, *, takes_a_key: bool) -> None:
        self.reads_strips = True
        if not self._sheet.layout.read_in_strips:
            raise ChangeOfPlanError("layout")
        if self._is_read or self._is_kept:
            session.press("d")
        elif strip != self._wanted:
            session.press("f")
        else:
            if self._misreads >= _MOST_MISREADS:
                self._look_for_a_clog()
            follower(self._operator).show_next(self._patches)
            how = self._by_button or _BY_BUTTON_OR_KEY
            strips = f"{self._sheet.layout.letter(0)} to {self._last}"
            request = f"read strip {strip} of sheet {self._sheet.id} ({strips}{self._which_pass}): {how}"
            choices = ("",) if takes_a_key and not self._by_button else ()
            if self._operator.ask(request, choices, until=session.has_news) is not None:
                session.press(" ")

    def _look_for_a_clog(self) -> None:
        self._misreads = 0
        answer = self._operator.ask(
            f"strip {self._wanted} has failed {_MOST_MISREADS} times, which a clog can cause. If its dark patches or "
            "the bars between them are pale or striped, it is a clog: stop, and run a nozzle check. Or read it spot "
            "by spot, so that inkd can tell, or swipe it again",
            ("spot", "clog", "again"),
        )
        if answer in ("spot", "clog"):
            raise ChangeOfPlanError("spot" if answer == "spot" else "clog")

    def _accepts_anyway(self, text: str) -> bool:
        """A badly printed sheet looks wrong however often it is read. inkd needs its readings to say why."""
        other = re.search(r"read strip pass (\w+) rather than", text)
        doubt = (
            f"that looked like strip {other[1]}, not {self._wanted}" if other else "that strip looks unlike its design"
        )
        self._strangers += 1
        if self._strangers == 1:
            misread(self._operator, doubt)
            return False
        follower(self._operator).show_misread(doubt)
        return (
            self._operator.ask(f"{doubt} again. If it really was {self._wanted}, keep it", ("keep", "again")) == "keep"
        )


class SpotTalk(Talk):
    """For `chartread -p`, on a chart of the one strip."""

    def _answer(self, session: Session, text: str) -> None:
        self.reads_strips = True
        if "All patches read" in text:
            session.press("d")
        elif steps := re.findall(r"Ready to read patch '(\d+)'", text):
            follower(self._operator).show_next(self._patches[int(steps[-1]) - 1 :][:1])
            request = f"read patch {self._wanted}{steps[-1]} of sheet {self._sheet.id} with the instrument's button"
            if self._operator.ask(request, until=session.has_news) is not None:
                session.press(" ")
        else:
            raise failure(session, text)

import re
import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from inkd.devices import Context, DeviceError, Finding, Found, Operator, Readings, ReadRequest, Sheet, Stock
from inkd.errors import InputError
from inkd.formats.readings.measurements import read_measurements
from inkd.sheets.chart import format_ti2
from inkd.sheets.layout import strip_letter
from inkd_drivers.argyll.dialogue import failure, prompts
from inkd_drivers.argyll.program import ArgyllOptions, ArgyllProgram, plugged_in
from inkd_drivers.argyll.session import Session
from inkd_drivers.tally import Tally

_SECONDS_PER_TABLE_PATCH = 5.0
_TABLE_TRIES = 2


class Chartread(ArgyllProgram):
    """chartread writes its file only as it ends. So it is ended after each strip, and the strip put on disk."""

    class Options(ArgyllOptions):
        pass

    def __init__(self, options: Options, context: Context) -> None:
        super().__init__("chartread", options, context)

    @classmethod
    def discover(cls) -> Iterator[Found]:
        for name, layout in plugged_in():
            yield Found(
                f"{name} on USB, reading strips", {"device": (name, "its name or its port"), "layout": (layout, "")}
            )

    def read_sheet(self, request: ReadRequest, operator: Operator) -> Readings:
        sheet, tally = request.sheet, Tally(self._context, request, self._argyll.passes)
        reads_strips, table_failures = False, 0
        while unread := tally.unread():
            number, first = unread[0]
            command, condition = self._command(port := self._port())
            # -N spares a hand-held instrument the white tile between strips. It would stop a table ever calibrating.
            command += ["-N"] * reads_strips + ["sheet"]
            with tempfile.TemporaryDirectory(prefix="inkd-") as name:
                (Path(name) / "sheet.ti2").write_text(format_ti2(sheet))
                with Session(command, self._argyll.timeout, Path(name), port.path) as session:
                    talk = _Talk(session, sheet, first, tally.of_pass(number), operator)
                    trouble = talk.run()
                reads_strips = talk.reads_strips
                saved = Path(name) / "sheet.ti3"
                # After such a retry a table may report another patch's value, and still call the sheet good.
                if "failed, retrying" in session.transcript:
                    if (table_failures := table_failures + 1) == _TABLE_TRIES:
                        raise DeviceError(
                            "The table keeps failing to measure or calibrate. Clean its white tile and check its "
                            "lamp, then run the same command again."
                        )
                    operator.note("the table had to retry, so its readings cannot be trusted; once more")
                elif not trouble and saved.exists():
                    self._add(tally, number, saved, condition)
                    if tally.unread() == unread:
                        raise failure(session, "")
                else:
                    raise trouble or failure(session, "")
        return tally.readings()

    def _add(self, tally: Tally, number: int, saved: Path, condition: str) -> None:
        try:
            read = read_measurements(saved)
        except InputError as error:
            raise DeviceError(f"chartread left no usable readings ({error}). Run the same command again.") from None
        if not len(read.wavelengths):
            raise DeviceError("The instrument gives no spectra. Use the folder driver with it.")
        patches = np.rint(read.table.numbers("SAMPLE_ID", 1, 1e6)).astype(int) - 1
        tally.add(
            number, patches.tolist(), read.wavelengths, read.spectra, (read.instrument, read.condition or condition)
        )

    def examine(self, stock: Stock) -> Iterator[Finding]:
        yield from super().examine(stock)
        if stock.layout.name == "spot":
            yield Finding("the spot layout has no strips", 'Set driver = "spotread", or another layout.')


class _Talk:
    """One process: one strip, or a whole sheet on a table."""

    def __init__(self, session: Session, sheet: Sheet, first_patch: int, which_pass: str, operator: Operator) -> None:
        self._session, self._sheet, self._operator, self._which_pass = session, sheet, operator, which_pass
        self._wanted = strip_letter(first_patch // sheet.layout.per_strip)
        self._count = len(sheet.rows) // sheet.layout.per_strip
        self._is_read, self._strangers = False, 0
        self.reads_strips = False

    def run(self) -> DeviceError | None:
        try:
            for text in prompts(self._session, self._operator):
                self._answer(text)
        except DeviceError as error:
            return error
        return None

    def _answer(self, text: str) -> None:
        session, operator, ending = self._session, self._operator, text.rstrip()
        self._is_read |= "Strip read OK" in text
        if ending.endswith("[y/n]:"):
            session.press("y")
        elif ending.endswith("'q' to give up:"):
            session.press("\n" if self._accepts_anyway(text) else " ")
        elif strips := re.findall(r"Ready to read strip pass (\w+)", text):
            self._at_strip(strips[-1])
        elif patch := re.search(r"locate patch (\w+)", text):
            operator.ask(f"with the table's keys, put the sight on the middle of patch {patch[1]}")
            session.patience += _SECONDS_PER_TABLE_PATCH * len(self._sheet.rows) * self._is_last_sighting(patch[1])
            session.press("\n")
        elif "place sheet" in text:
            operator.ask(f"lay sheet {self._sheet.id} on the table{self._which_pass}")
            session.press("\n")
        else:
            raise failure(session, text)

    def _is_last_sighting(self, patch: str) -> bool:
        return patch == f"{strip_letter(self._count - 1)}1"

    def _at_strip(self, strip: str) -> None:
        self.reads_strips = True
        if not self._sheet.layout.read_in_strips:
            raise DeviceError(
                f"This instrument reads strips, but sheet {self._sheet.id} has none. Set its layout to "
                '"colormunki" or "i1", and start again with --fresh.'
            )
        if self._is_read:
            self._session.press("d")
        elif strip != self._wanted:
            self._session.press("f")
        else:
            last = strip_letter(self._count - 1)
            request = (
                f"read strip {strip} of sheet {self._sheet.id} (A to {last}{self._which_pass}): "
                "hold the instrument's button and slide from paper to paper"
            )
            if self._operator.ask(request, until=self._session.has_news) is not None:
                self._session.press(" ")

    def _accepts_anyway(self, text: str) -> bool:
        """A badly printed sheet looks wrong however often it is read. inkd needs its readings to say why."""
        other = re.search(r"read strip pass (\w+) rather than", text)
        doubt = (
            f"that looked like strip {other[1]}, not {self._wanted}" if other else "that strip looks unlike its design"
        )
        self._strangers += 1
        if self._strangers == 1:
            self._operator.note(doubt)
            return False
        return (
            self._operator.ask(f"{doubt} again. If it really was {self._wanted}, keep it", ("keep", "again")) == "keep"
        )

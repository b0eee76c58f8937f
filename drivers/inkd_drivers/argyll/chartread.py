import tempfile
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np

from inkd.devices import Context, DeviceError, Finding, Found, Operator, Readings, ReadRequest, Stock
from inkd.errors import InputError
from inkd.formats.readings.measurements import read_measurements
from inkd.sheets.chart import format_ti2
from inkd_drivers.argyll.dialogue import failure
from inkd_drivers.argyll.ports import Port
from inkd_drivers.argyll.program import ArgyllOptions, ArgyllProgram, _look_on_usb, better_layout
from inkd_drivers.argyll.session import Session
from inkd_drivers.argyll.talks import ChangeOfPlanError, SpotTalk, Talk
from inkd_drivers.recorder import recorded_reading
from inkd_drivers.tally import Tally

_TABLE_TRIES = 2


class Chartread(ArgyllProgram):
    """chartread writes its file only as it ends. So it is ended after each strip, and the strip put on disk."""

    class Options(ArgyllOptions):
        pass

    def __init__(self, options: Options, context: Context) -> None:
        super().__init__("chartread", options, context)

    @classmethod
    def discover(cls) -> Iterator[Found]:
        instruments, why_not = _look_on_usb()
        if not instruments:
            yield Found("a ColorMunki, i1Studio or i1Pro", {}, problem=why_not)
        for name, layout in instruments:
            device = {"device": (name, "its name or its port")}
            yield Found(f"{name} on USB, reading strips", device | {"layout": (layout, "")})
            if layout == "colormunki":
                wide = {"layout": ("colormunki-wide", "")}
                yield Found(f"{name} on USB, reading strips twice as wide, for an unpractised hand", device | wide)
            elif name.endswith("3"):
                yield Found(f"{name} Plus on USB, reading strips", device | {"layout": ("i1-plus", "")})

    def read_sheet(self, request: ReadRequest, operator: Operator) -> Readings:
        tally = Tally(self._context, request, self._argyll.passes)
        if not tally.unread():
            return tally.readings()
        with recorded_reading(self._context, "chartread", self._argyll, request, operator) as overheard:
            try:
                self._read(request, tally, self._port(), overheard)
            except ChangeOfPlanError as change:
                assert change.plan != "spot"
                return Readings(np.full((len(request.sheet.rows), 3), np.nan), given_up=change.plan)
        return tally.readings()

    def _read(self, request: ReadRequest, tally: Tally, port: Port, operator: Operator) -> None:
        sheet, per_strip = request.sheet, request.sheet.layout.per_strip
        is_calibrated, by_spots, table_failures = False, False, 0

        def on_banner(banner: str) -> None:
            self._condition(port, banner)
            if better_layout(sheet.stock, banner):
                raise ChangeOfPlanError("layout")

        tally.show(operator, is_news=False)
        while unread := tally.unread():
            number, strip = unread[0][0], unread[0][1] // per_strip
            first = strip * per_strip if by_spots else 0
            chart = replace(sheet, rows=sheet.rows[first : first + per_strip]) if by_spots else sheet
            talk = (SpotTalk if by_spots else Talk)(sheet, strip, tally.of_pass(number), port.model, operator)
            # -N spares a hand-held instrument the white tile between strips. It would stop a table ever calibrating.
            command = [*self._command(port), *["-N"] * is_calibrated, *["-p", "-S"] * by_spots, "sheet"]
            with tempfile.TemporaryDirectory(prefix="inkd-") as name:
                (Path(name) / "sheet.ti2").write_text(format_ti2(chart))
                try:
                    with Session(command, self._argyll.timeout, Path(name), port.path, port.excluded) as session:
                        trouble = talk.run(session, on_banner)
                except ChangeOfPlanError as change:
                    if change.plan != "spot":
                        raise
                    is_calibrated = by_spots = True
                    continue
                is_calibrated, by_spots = talk.reads_strips, False
                saved = Path(name) / "sheet.ti3"
                # After such a retry a table may report another patch's value, and still call the sheet good.
                if "failed, retrying" in session.transcript:
                    if (table_failures := table_failures + 1) == _TABLE_TRIES:
                        raise DeviceError(
                            "The table keeps failing to measure or calibrate. Clean its white tile and check its "
                            "lamp, then try again."
                        )
                    operator.note("the table had to retry, so its readings cannot be trusted; once more")
                elif not trouble and saved.exists():
                    self._add(tally, number, first, saved, self._condition(port, session.transcript))
                    if tally.unread() == unread:
                        raise failure(session, "")
                    tally.show(operator)
                else:
                    raise trouble or failure(session, "")

    def _add(self, tally: Tally, number: int, first: int, saved: Path, condition: str) -> None:
        """`first` is the patch with which the chart began."""
        try:
            read = read_measurements(saved)
        except InputError as error:
            raise DeviceError(f"chartread left no usable readings ({error}). Try again.") from None
        if not len(read.wavelengths):
            raise DeviceError("The instrument gives no spectra. Use the folder driver with it.")
        patches = first + np.rint(read.table.numbers("SAMPLE_ID", 1, 1e6)).astype(int) - 1
        tally.add(
            number, patches.tolist(), read.wavelengths, read.spectra, (read.instrument, read.condition or condition)
        )

    def examine(self, stock: Stock) -> Iterator[Finding]:
        yield from super().examine(stock)
        if stock.layout.name == "spot":
            yield Finding("the spot layout has no strips", 'Set driver = "spotread", or another layout.')

from collections.abc import Iterator, Mapping
from itertools import groupby
from typing import Annotated
from urllib.parse import quote

import numpy as np
from pydantic import Field
from serial.tools import list_ports

from inkd import devices
from inkd.colour.spectra import WAVELENGTHS
from inkd.devices import Context, Finding, Found, Operator, Readings, ReadRequest, Sheet, Stock
from inkd.sheets.layout import Layout
from inkd_drivers.recorder import record, recorded_reading, recording
from inkd_drivers.spectroscan.jig import Jig
from inkd_drivers.spectroscan.table import Table, open_table
from inkd_drivers.stored import Stored
from inkd_drivers.tally import Passes, Tally


class SpectroScan:
    class Options(devices.Options):
        port: str
        passes: Passes = 1
        timeout: Annotated[float, Field(gt=0)] = 20.0

        def remedies(self) -> Mapping[str, str]:
            return {
                "misreads": "Look for marks on the sheet, and lay it flat against the jig.",
                "condition": "Fit the filter that it had before, or start from nothing.",
            }

    def __init__(self, options: Options, context: Context) -> None:
        self._options, self._context = options, context

    @classmethod
    def discover(cls) -> Iterator[Found]:
        """Only lists the ports: writing to one that belongs to something else could do harm."""
        if not (ports := sorted(list_ports.comports())):
            yield Found("a SpectroScan table", {}, guess=True, problem="There is no serial port. Plug in its adapter.")
        for port in ports:
            keys: dict[str, tuple[object, str]] = {"port": (port.device, "the serial port"), "layout": ("table", "")}
            yield Found(f"a SpectroScan table, if one is on {port.device} ({port.description})", keys, guess=True)

    def _jig_file(self, layout: Layout) -> Stored[Jig]:
        name = f"{quote(self._context.name, safe='')}-{layout.page[0]:.0f}x{layout.page[1]:.0f}.json"
        return Stored(self._context.state_dir / "drivers" / "spectroscan" / name, Jig)

    def receive(self, sheet: Sheet, operator: Operator) -> None:
        if self._jig_file(sheet.layout).read():
            operator.tell(f"lay sheet {sheet.id} against the jig; it will be read when it is dry")
            return
        with recording(self._context, sheet.id), open_table(self._options.port, self._options.timeout) as table:
            table.start()
            self._teach(table, sheet, operator)

    def _teach(self, table: Table, sheet: Sheet, operator: Operator) -> Jig:
        count, per_strip = len(sheet.rows), sheet.layout.per_strip
        corners = [0, per_strip - 1, count - per_strip]
        request = f"lay sheet {sheet.id} against the jig, long side across the table, to teach inkd where the jig is"
        while True:
            operator.ask(request)
            points = []
            with table.holding_paper():
                table.hand_over()
                for patch in corners:
                    operator.ask(
                        f"with the table's keys, put the sight on the middle of patch {sheet.layout.location(patch)}"
                    )
                    points.append(table.sighted())
            jig = Jig.fit(sheet.layout.centres(count)[corners], np.array(points))
            if jig and jig.reaches(sheet):
                self._jig_file(sheet.layout).write(jig)
                operator.note("the jig's position is learned; leave the sheet there")
                return jig
            problem = (
                "the head cannot reach the whole sheet" if jig else "those points are not spaced as the patches are"
            )
            request = f"{problem}. Check that the sheet was printed at 100%, and lay it against the jig again"

    def read_sheet(self, request: ReadRequest, operator: Operator) -> Readings:
        with recorded_reading(self._context, "spectroscan", self._options, request, operator) as overheard:
            jig = self._jig_file(request.sheet.layout).read()
            record("jig", {"turn": jig.turn.tolist(), "shift": jig.shift.tolist()} if jig else None)
            return self._read_sheet(request, overheard)

    def _read_sheet(self, request: ReadRequest, operator: Operator) -> Readings:
        sheet, tally = request.sheet, Tally(self._context, request, self._options.passes)
        if not tally.unread():
            return tally.readings()
        with open_table(self._options.port, self._options.timeout) as table:
            instrument = table.start()
            jig = self._jig_file(sheet.layout).read() or self._teach(table, sheet, operator)
            answer = None
            while True:
                with table.holding_paper():
                    if jig.reaches(sheet) and (answer == "read" or jig.holds(sheet, table.measure)):
                        operator.note(f"reading sheet {sheet.id}")
                        self._read(table, jig, sheet, tally, instrument, operator)
                        return tally.readings()
                # "read" is for a sheet so badly printed that it cannot be recognised: its readings will say why.
                answer = operator.ask(
                    f"sheet {sheet.id} is not where the jig should hold it. Lay it there, teach the jig anew if that "
                    "has moved, or have it read as it lies",
                    ("", "teach", "read"),
                )
                if answer == "teach":
                    jig = self._teach(table, sheet, operator)

    def _read(
        self, table: Table, jig: Jig, sheet: Sheet, tally: Tally, instrument: tuple[str, str], operator: Operator
    ) -> None:
        points, per_strip = jig.on_table(sheet.layout.centres(len(sheet.rows))), sheet.layout.per_strip
        for (number, strip), group in groupby(tally.unread(), key=lambda entry: (entry[0], entry[1] // per_strip)):
            patches = [patch for _, patch in group][:: -1 if strip % 2 else 1]
            tally.show(operator, is_news=False)
            spectra = np.array([table.measure(*points[patch]) for patch in patches])
            tally.add(number, patches, WAVELENGTHS, spectra, instrument)

    def examine(self, stock: Stock) -> Iterator[Finding]:
        with recording(self._context, "doctor"), open_table(self._options.port, self._options.timeout) as table:
            yield Finding(f"{table.identify()} answers on {self._options.port}")
        if self._jig_file(stock.layout).read():
            yield Finding("the jig's position is known for this page size")
        else:
            yield Finding("the jig's position will be asked for with the first sheet", advice=True)

import re
from collections.abc import Iterator
from functools import partial

import numpy as np

from inkd.arrays import FloatArray
from inkd.devices import Context, DeviceError, Found, Operator, Readings, ReadRequest, follower
from inkd_drivers.argyll.dialogue import failure, prompts
from inkd_drivers.argyll.program import ArgyllOptions, ArgyllProgram, plugged_in
from inkd_drivers.argyll.session import Session
from inkd_drivers.recorder import recorded_reading
from inkd_drivers.tally import Tally

_SPECTRUM = re.compile(r"Spectrum from ([\d.]+) to ([\d.]+) nm in (\d+) steps\s+([-+\d.e, ]+)\n")


class Spotread(ArgyllProgram):
    class Options(ArgyllOptions):
        pass

    def __init__(self, options: Options, context: Context) -> None:
        super().__init__("spotread", options, context)

    @classmethod
    def discover(cls) -> Iterator[Found]:
        for name, _ in plugged_in():
            yield Found(
                f"{name} on USB, one patch at a time",
                {"device": (name, "its name or its port"), "layout": ("spot", "")},
            )

    def read_sheet(self, request: ReadRequest, operator: Operator) -> Readings:
        with recorded_reading(self._context, "spotread", self._argyll, request, operator) as overheard:
            return self._read(request, overheard)

    def _read(self, request: ReadRequest, operator: Operator) -> Readings:
        sheet, tally = request.sheet, Tally(self._context, request, self._argyll.passes)
        if not (waiting := tally.unread()):
            return tally.readings()
        tally.show(operator, is_news=False)
        port = self._port()
        command = [*self._command(port), "-s"]
        done: list[tuple[int, int]] = []
        with Session(command, self._argyll.timeout, port=port.path, excluded=port.excluded) as session:
            for text in prompts(session, operator, partial(self._condition, port)):
                if "Result is" in text:
                    named = re.search(r"(?:Device|Instrument Type): +(.+)", session.transcript)
                    instrument = port.instrument or (named[1].strip() if named else port.path)
                    done.append(waiting.pop(0))
                    wavelengths, spectrum = _spectrum(text)
                    condition = self._condition(port, session.transcript)
                    tally.add(done[-1][0], [done[-1][1]], wavelengths, spectrum, (instrument, condition))
                    tally.show(operator)
                if not waiting:
                    return tally.readings()
                while True:
                    number, patch = waiting[0]
                    follower(operator).show_next([patch])
                    request_text = (
                        f"read patch {sheet.layout.location(patch)} of sheet {sheet.id} "
                        f"({patch + 1} of {len(sheet.rows)}{tally.of_pass(number)}) with the instrument's button"
                    )
                    answer = operator.ask(request_text, ("", "back") if done else ("",), until=session.has_news)
                    if answer != "back":
                        break
                    waiting.insert(0, done.pop())
                if answer is not None:
                    session.press(" ")  # A letter would be a command.
            raise failure(session, "")


def _spectrum(text: str) -> tuple[FloatArray, FloatArray]:
    """The last one, since two presses of the button on one patch may arrive together."""
    for start, end, steps, values in _SPECTRUM.findall(text)[-1:]:
        percent = np.array(values.replace(",", " ").split(), dtype=np.float64)
        if len(percent) == int(steps):
            return np.linspace(float(start), float(end), int(steps)), percent / 100
    raise DeviceError("The instrument gives no spectrum. Use the folder driver with it.")

"""Serial instruments on a pty. They answer as ArgyllCMS's drivers expect, which is not proof of the hardware."""

import os
import select
import struct
import threading
import tty

import numpy as np

from inkd.colour.spectra import spectra_to_xyz


class Emulator(threading.Thread):
    """`faults` maps a request's start to replies that are given first, one each time; None is silence."""

    def __init__(self):
        super().__init__(daemon=True)
        self._master, self._slave = os.openpty()
        tty.setraw(self._slave)
        self.port, self.paper = os.ttyname(self._slave), None
        self.faults, self.requests, self.silent = {}, [], False
        self._closing, self._wire = threading.Event(), threading.Lock()

    def __enter__(self):
        self.start()
        return self

    def __exit__(self, *_):
        self.unplug()
        self.join()

    def unplug(self):
        self._closing.set()

    def run(self):
        pending = b""
        while not self._closing.is_set():
            if select.select([self._master], [], [], 0.02)[0]:
                *lines, pending = (pending + os.read(self._master, 4096)).split(b"\r")
                for line in lines:
                    self._handle(line.decode("latin-1").strip())
        with self._wire:
            os.close(self._master)
            os.close(self._slave)

    def _handle(self, request):
        self.requests.append(request)
        queued = next(
            (replies for start, replies in self.faults.items() if request.startswith(start) and replies), None
        )
        reply = queued.pop(0) if queued else self.answer(request)
        if reply is not None and not self.silent:
            self.send(reply)

    def send(self, reply):
        with self._wire:
            if not self._closing.is_set():
                # Argyll waits a tenth of a second for more after any reply shorter than 64 bytes.
                os.write(self._master, (reply + "\r\n").encode().ljust(64, b"\0"))


def _text(words, length):
    return words.encode().ljust(length, b"\0").hex()


def _floats(values):
    return np.asarray(values, dtype="<f4").tobytes().hex()


class Spectrolino(Emulator):
    """Hand-held: `aim` is the point on the page under it."""

    def __init__(self):
        super().__init__()
        self.aim, self.filter = (0.0, 0.0), 1
        self._fresh, self._last = False, np.zeros(36)

    def press_button(self):
        self._last, self._fresh = self.paper.spectrum(*self.aim), True

    def answer(self, request):
        return ":" + self.reply(request.lstrip(";")).upper()

    def reply(self, request):
        code = request[:2]
        if code == "20":
            self.press_button()
        elif code == "07":
            fresh, self._fresh = self._fresh, False
            return f"12{fresh:02}09"
        identity = struct.pack("<7HB3H", 1234, 100, 2001, 1, 2, 3, 4, 2, 380, 36, 10).hex()
        name, fitted = _text("Spectrolino", 18), f"{self.filter:02}"
        return {
            "D0": "2604",
            "00": f"0B01010300{fitted}",
            "2B": f"31{name}{identity}",
            "B5": f"B6{name}20{_text('36.55.52', 8)}D2040000{_text('V1.00', 12)}{'00' * 16}",
            "B3": f"B4{fitted}{_floats([0.9] * 36)}00{_text('TILE-1', 18)}",
            "22": "2513",
            "20": "2500",
            "BA": f"BB0904{_floats(100 * spectra_to_xyz(self._last))}01{fitted}010203000000",
            "B8": f"B90900{_floats(self._last)}01{fitted}01020000",
        }.get(code, "1F0000")


class SpectroScan(Spectrolino):
    """The page lies turned a quarter, and a little askew. `slip` moves it off the jig, in millimetres."""

    TURN = np.array([[np.sin(0.006), -np.cos(0.006)], [np.cos(0.006), np.sin(0.006)]])
    CORNER = np.array([4.0, 219.0])

    def __init__(self):
        super().__init__()
        self.slip, self.head, self.holds_paper = np.zeros(2), np.array([100.0, 100.0]), False

    def sight(self, point):
        self.head = point @ self.TURN + self.CORNER + self.slip

    def reply(self, request):
        if not request.startswith("D0"):
            return super().reply(request)
        code = request[2:4]
        if code == "07":
            self.head = np.array(struct.unpack("<HH", bytes.fromhex(request[4:]))) / 10
            on_page = (self.head - self.CORNER - self.slip) @ self.TURN.T
            self._last = self.paper.spectrum(*on_page) if self.paper else np.full(36, 0.04)
            return f"100900{_floats(self._last)}010000"
        self.holds_paper = {"12": True, "13": False}.get(code, self.holds_paper)
        return "D1" + {
            "24": "8310",
            "30": "90" + _text("SpectroScan", 18),
            "05": f"81{request[4:6]}0000{struct.pack('<HH', *np.rint(10 * self.head).astype(int)).hex()}00",
            "31": "9167120000",
            "32": "92" + _text("36.00.00", 8),
            "33": "9302000100D107",
            "34": "94" + _text("V1.00", 12),
        }.get(code, "8000")


class Dtp41(Emulator):
    """A strip reader: `strip` is the points on the page that pass under it."""

    READINGS_OF_A_SPOT = 5
    strip = ()

    def __init__(self):
        super().__init__()
        self._expects_strip = threading.Event()

    def press_button(self):
        """Argyll prompts first, and listens only once it has described the strip."""
        if self._closing.is_set():
            return  # Argyll may ask for the strip once more before it finds the instrument gone.
        assert self._expects_strip.wait(60), self.requests[-9:]
        self._expects_strip.clear()
        self.send("<00>")

    def _handle(self, request):
        self._expects_strip.clear()
        super()._handle(request)
        if request.endswith("DS"):
            self._expects_strip.set()

    def answer(self, request):
        if request.startswith(";"):
            return "<11>"
        if request == "SV":
            return "X-Rite DTP41 v1\r<00>"
        if request not in ("0405TS", "0403TS"):
            return "<00>"
        points = list(self.strip) * (self.READINGS_OF_A_SPOT if len(self.strip) == 1 else 1)
        spectra = np.array([self.paper.spectrum(*point) for point in points])
        values = spectra_to_xyz(spectra) if request == "0405TS" else spectra[:, 2:33]
        return "".join("\t".join(f"{100 * value:7.2f}" for value in row) + "\r" for row in values) + "<00>"


class Swiped(Dtp41):
    """Like a hand-held reader, it finds patches by their edges, and misreads a strip in which it sees too few."""

    LEAST_EDGE = 0.02
    pitch = 15.0

    def answer(self, request):
        if request == "RM" and len(self.strip) > 1:
            x, first = self.strip[0]
            boundaries = first + self.pitch * (np.arange(len(self.strip) + 1) - 0.5)
            across = [[self.paper.spectrum(x, y + step, reach=1).mean() for step in (-3, 0, 3)] for y in boundaries]
            if np.ptp(across, axis=1).min() < self.LEAST_EDGE:
                return "<27>"
        return super().answer(request)


class Bystander(Emulator):
    """A serial port that is no instrument, and leaves whoever asks to wait for an answer."""

    def answer(self, request):
        return None

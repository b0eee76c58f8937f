"""libgutenprint through ctypes. It aborts the process when it is unhappy, so only the child imports this."""

import ctypes
from collections.abc import Callable
from ctypes import CFUNCTYPE, POINTER, byref, c_char_p, c_double, c_int, c_size_t, c_void_p
from typing import Any, BinaryIO

_NAMES = ("libgutenprint.so.9", "libgutenprint.9.dylib")
_SUCCESS, _ROW_OK, _ROW_ABORT = 1, 0, 1
_STRING_LIST, _ACTIVE = 0, 1

_Output = CFUNCTYPE(None, c_void_p, c_void_p, c_size_t)
_Event = CFUNCTYPE(None, c_void_p)
_Size = CFUNCTYPE(c_int, c_void_p)
_Row = CFUNCTYPE(c_int, c_void_p, c_void_p, c_size_t, c_int)
_Name = CFUNCTYPE(c_void_p, c_void_p)
_APPLICATION = ctypes.create_string_buffer(b"inkd")


class _Image(ctypes.Structure):
    _fields_ = (
        ("init", _Event),
        ("reset", _Event),
        ("width", _Size),
        ("height", _Size),
        ("get_row", _Row),
        ("get_appname", _Name),
        ("conclude", _Event),
        ("data", c_void_p),
    )


class _Parameter(ctypes.Structure):
    _fields_ = (
        ("texts", c_char_p * 4),
        ("kinds", c_int * 3),
        ("flags", ctypes.c_ubyte * 5),
        ("choices", c_void_p),
        ("rest", c_double * 4),
    )


class RenderError(Exception):
    """The problem and its remedy, for the user."""


def _load() -> Any:
    for name in _NAMES:
        try:
            # Its modules look their symbols up globally, and stp_init aborts if they cannot.
            library = ctypes.CDLL(name, ctypes.RTLD_GLOBAL)
        except OSError:
            continue
        library.stp_init()
        library.stp_get_printer_by_driver.restype = library.stp_vars_create.restype = c_void_p
        library.stp_string_list_param.restype = POINTER(c_char_p * 2)
        return library
    raise RenderError("Gutenprint 5.3 is not installed. On Debian: sudo apt install libgutenprint9")


class Settings:
    """One printer's settings. Lengths are in points from the top left of the page."""

    def __init__(self, driver: str) -> None:
        self._stp = stp = _load()
        if not (printer := stp.stp_get_printer_by_driver(driver.encode())):
            raise RenderError(
                f"Gutenprint has no driver {driver}. Check the printer's `model`, or set `gutenprint_driver`."
            )
        self._vars = c_void_p(stp.stp_vars_create())
        stp.stp_set_printer_defaults(self._vars, c_void_p(printer))
        self._complaints = b""
        self._on_error = _Output(self._complain)
        stp.stp_set_errfunc(self._vars, self._on_error)

    def _complain(self, _: int, text: int, length: int) -> None:
        self._complaints += ctypes.string_at(text, length)

    def choices(self, name: str) -> list[str]:
        parameter = _Parameter()
        self._stp.stp_describe_parameter(self._vars, name.encode(), byref(parameter))
        if parameter.kinds[0] != _STRING_LIST or not parameter.choices:
            return []
        listing = c_void_p(parameter.choices)
        entries = (
            self._stp.stp_string_list_param(listing, c_size_t(i))
            for i in range(self._stp.stp_string_list_count(listing))
        )
        return [choice for entry in entries if (choice := entry.contents[0].decode()) != "None"]

    def has(self, name: str) -> bool:
        parameter = _Parameter()
        self._stp.stp_describe_parameter(self._vars, name.encode(), byref(parameter))
        return bool(parameter.flags[_ACTIVE])

    def version(self) -> str:
        self._stp.stp_get_version.restype = c_char_p
        return str(self._stp.stp_get_version().decode())

    def set_whole(self, name: str, value: int) -> None:
        self._stp.stp_set_int_parameter(self._vars, name.encode(), c_int(value))

    def set(self, name: str, value: str | float) -> None:
        if isinstance(value, str):
            self._stp.stp_set_string_parameter(self._vars, name.encode(), value.encode())
        else:
            self._stp.stp_set_float_parameter(self._vars, name.encode(), c_double(value))

    def printable_area(self) -> tuple[float, float, float, float]:
        """Left, top, right, bottom. Also sets the page's size from its name."""
        width, height, left, right, bottom, top = (c_double() for _ in range(6))
        self._stp.stp_get_media_size(self._vars, byref(width), byref(height))
        self._stp.stp_set_page_width(self._vars, width)
        self._stp.stp_set_page_height(self._vars, height)
        self._stp.stp_get_imageable_area(self._vars, byref(left), byref(right), byref(bottom), byref(top))
        return left.value, top.value, right.value, bottom.value

    def render(
        self, place: tuple[float, ...], size: tuple[int, int], row: Callable[[int], bytes], out: BinaryIO
    ) -> None:
        """`place` is left, top, width, height. `row` gives interleaved 16-bit amounts for `size` pixels."""
        stp = self._stp
        failures: list[Exception] = []
        for edge, value in zip(("left", "top", "width", "height"), place, strict=True):
            getattr(stp, f"stp_set_{edge}")(self._vars, c_double(value))

        # An exception cannot cross the library, and would otherwise leave a hole in the print.
        def write(_: int, data: int, length: int) -> None:
            try:
                out.write(ctypes.string_at(data, length))
            except OSError as error:
                failures.append(error)

        def get_row(_: int, buffer: int, room: int, number: int) -> int:
            try:
                data = row(number)
            except Exception as error:
                failures.append(error)
            if failures or len(data) > room:
                return _ROW_ABORT
            ctypes.memmove(buffer, data, len(data))
            return _ROW_OK

        output, nothing = _Output(write), _Event(lambda _: None)
        stp.stp_set_outfunc(self._vars, output)
        name = _Name(lambda _: ctypes.addressof(_APPLICATION))
        image = _Image(
            nothing, nothing, _Size(lambda _: size[0]), _Size(lambda _: size[1]), _Row(get_row), name, nothing
        )
        status = stp.stp_verify(self._vars)
        if status:
            stp.stp_start_job(self._vars, byref(image))
            status = stp.stp_print(self._vars, byref(image))
            stp.stp_end_job(self._vars, byref(image))
        # An aborted print has written part of a page, which must never be sent.
        if status != _SUCCESS or failures:
            why = failures[0] if failures else self._complaints.decode(errors="replace").strip().replace("\n", "; ")
            raise RenderError(
                f"Gutenprint could not render the page ({why or 'no reason given'}). "
                "Check the printer's settings and the free space."
            )

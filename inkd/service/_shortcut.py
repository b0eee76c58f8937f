"""A Windows shortcut, written by Windows's own IShellLink."""

import ctypes
import sys
import uuid
from pathlib import Path

_SHELL_LINK = "00021401-0000-0000-c000-000000000046"
_I_SHELL_LINK, _I_PERSIST_FILE = "000214f9-0000-0000-c000-000000000046", "0000010b-0000-0000-c000-000000000046"
_IN_THIS_PROCESS = 1
# Each method's place in its interface.
_QUERY_INTERFACE, _RELEASE, _SAVE = 0, 2, 6
_SET_DESCRIPTION, _SET_ARGUMENTS, _SET_ICON, _SET_PATH = 7, 11, 17, 20

if sys.platform == "win32":

    def write_shortcut(path: Path, program: Path, arguments: str, icon: Path, description: str) -> None:
        """Raises OSError if Windows refuses."""
        link, file, ole = ctypes.c_void_p(), ctypes.c_void_p(), ctypes.OleDLL("ole32")
        ole.CoInitialize(None)
        ole.CoCreateInstance(_id(_SHELL_LINK), None, _IN_THIS_PROCESS, _id(_I_SHELL_LINK), ctypes.byref(link))
        _call(link, _SET_PATH, str(program))
        _call(link, _SET_ARGUMENTS, arguments)
        _call(link, _SET_DESCRIPTION, description)
        _call(link, _SET_ICON, str(icon), 0)
        _call(link, _QUERY_INTERFACE, _id(_I_PERSIST_FILE), ctypes.byref(file))
        _call(file, _SAVE, str(path), 1)
        for interface in (file, link):
            _call(interface, _RELEASE)

    def _id(text: str) -> bytes:
        return uuid.UUID(text).bytes_le

    def _call(interface: ctypes.c_void_p, place: int, *arguments: object) -> None:
        methods = ctypes.cast(interface, ctypes.POINTER(ctypes.POINTER(ctypes.c_void_p)))[0]
        kinds = (ctypes.c_wchar_p if isinstance(each, str) else ctypes.c_void_p for each in arguments)
        ctypes.WINFUNCTYPE(ctypes.HRESULT, ctypes.c_void_p, *kinds)(methods[place])(interface, *arguments)

else:

    def write_shortcut(path: Path, program: Path, arguments: str, icon: Path, description: str) -> None:
        raise OSError("Only Windows can write a shortcut.")

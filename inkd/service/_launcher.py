"""inkd among the computer's programs: an app on a Mac, a Start menu entry on Windows, a desktop file on Linux."""

import os
import plistlib
import re
import shlex
import subprocess
import sys
from pathlib import Path

from PIL import Image, ImageDraw

from inkd._actions import SET_UP
from inkd.errors import InputError
from inkd.files import write_atomically

_BUNDLE_ID, _PURPOSE = "local.inkd.launcher", "Calibrate a printer for black and white"
# As in the page's icon.svg, which is this wide: the ground, and each bar's left edge, right edge and colour.
_ICON_UNITS, _GROUND = 32, "#1d1b19"
_BARS = ((5, 12, "#f4f1ea"), (12, 19, "#a8a39a"), (19, 27, "#5f5a53"))
_CORNER, _BARS_TOP, _BARS_BOTTOM, _PIXELS_A_UNIT = 6, 7, 25, 16


def add_launcher(config_path: Path, system: str = sys.platform) -> str:
    """Takes the place of any that inkd made before. Returns what to tell the user."""
    if not (config_path := config_path.absolute()).is_file():
        raise InputError(f"{config_path}: is not there yet, so there is nothing to open. Set up first.", actions=SET_UP)
    command = [sys.executable, "-P", "-m", "inkd", "open", "--no-terminal", "--config", str(config_path)]
    if any(re.search(r"[\x00-\x1f\x7f]", word) for word in command):
        raise InputError(f"{str(config_path)!r}: a launcher cannot hold a line break or control character. Rename it.")
    where = {"darwin": _add_app, "win32": _add_start_menu_entry}.get(system, _add_desktop_file)(command)
    return f"inkd is now {where}. It always opens the files in {config_path.parent}."


def _add_app(command: list[str]) -> str:
    contents = (app := Path.home() / "Applications" / "inkd.app") / "Contents"
    info = contents / "Info.plist"
    if app.exists() and not (info.is_file() and _BUNDLE_ID.encode() in info.read_bytes()):
        raise InputError(f"{app}: is another program, and is left alone. Move it away.")
    facts = {
        "CFBundleIdentifier": _BUNDLE_ID,
        "CFBundleName": "inkd",
        "CFBundleExecutable": "inkd",
        "CFBundleIconFile": "inkd.icns",
        "CFBundlePackageType": "APPL",
        # It has no window, so the Dock would wait for one.
        "LSUIElement": True,
        "NSLocalNetworkUsageDescription": "To reach a print queue on another Mac.",
    }
    write_atomically(info, plistlib.dumps(facts))
    # The script ends at once. macOS would not start it again while it ran, and a second click must open the page.
    script = f"#!/bin/sh\nexport PATH={shlex.quote(os.environ.get('PATH', os.defpath))}\n"
    write_atomically(program := contents / "MacOS" / "inkd", f"{script}nohup {shlex.join(command)} >/dev/null 2>&1 &\n")
    program.chmod(0o755)
    _save_icon(contents / "Resources" / "inkd.icns")
    return f"in {app.parent}, where Spotlight finds it"


def _add_desktop_file(command: list[str]) -> str:
    data = Path(os.environ.get("XDG_DATA_HOME") or Path.home() / ".local" / "share")
    _save_icon(icon := data / "inkd" / "inkd.png")
    keys = {"Type": "Application", "Name": "inkd", "Comment": _PURPOSE, "Categories": "Graphics;Photography;"}
    keys |= {"Exec": " ".join(map(_as_an_argument, command)), "Icon": str(icon), "Terminal": "false"}
    lines = (f"{key}={value}\n".replace("\\", "\\\\") for key, value in keys.items())
    write_atomically(data / "applications" / "inkd.desktop", "[Desktop Entry]\n" + "".join(lines))
    return "in the menu of applications"


def _as_an_argument(word: str) -> str:
    """Of a desktop file's Exec."""
    return '"' + re.sub(r'(["`$\\])', r"\\\1", word).replace("%", "%%") + '"'


def _add_start_menu_entry(command: list[str]) -> str:
    from inkd.service._shortcut import write_shortcut

    roaming = Path(os.environ["APPDATA"])
    (menu := roaming / "Microsoft" / "Windows" / "Start Menu" / "Programs").mkdir(parents=True, exist_ok=True)
    _save_icon(icon := roaming / "inkd" / "inkd.ico")
    python = Path(command[0])
    without_a_console = python.with_name("pythonw.exe")
    program = without_a_console if without_a_console.exists() else python
    write_shortcut(menu / "inkd.lnk", program, subprocess.list2cmdline(command[1:]), icon, _PURPOSE)
    return "in the Start menu"


def _save_icon(path: Path) -> None:
    side, unit = _ICON_UNITS * _PIXELS_A_UNIT, _PIXELS_A_UNIT
    drawing = ImageDraw.Draw(icon := Image.new("RGBA", (side, side)))
    drawing.rounded_rectangle((0, 0, side - 1, side - 1), _CORNER * unit, _GROUND)
    for left, right, colour in _BARS:
        drawing.rectangle((left * unit, _BARS_TOP * unit, right * unit - 1, _BARS_BOTTOM * unit - 1), colour)
    path.parent.mkdir(parents=True, exist_ok=True)
    icon.save(path)

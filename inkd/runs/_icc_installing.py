"""A profile's ICC profiles in the system's own folder, where they follow the curve in force."""

import os
import sys
from collections.abc import Callable, Iterator
from contextlib import suppress
from pathlib import Path

from inkd._findings import Finding
from inkd.errors import InputError
from inkd.files import write_atomically
from inkd.formats._greys import name_of
from inkd.runs.journal.store import Journal, ReleasedCurve
from inkd.runs.releases._looks import ICC_KINDS, look_of, profile_to_convert_with
from inkd.runs.releases.curve_library import CurveLibrary
from inkd.runs.releases.on_disk import Shelf


def icc_folder(platform: str = sys.platform) -> Path:
    if platform == "darwin":
        return Path.home() / "Library/ColorSync/Profiles"
    if platform == "win32":
        return Path(os.environ.get("SYSTEMROOT", "C:/Windows")) / "System32/spool/drivers/color"
    return Path(os.environ.get("XDG_DATA_HOME") or Path.home() / ".local/share") / "icc"


def install_profiles(library: CurveLibrary, journal: Journal) -> Finding:
    curve, names = library.usable_release(journal), []
    for kind in ICC_KINDS:
        content = _content(library, journal, curve, kind)
        try:
            write_atomically(_place(library, kind), content)
        except OSError as error:
            beside = library.state_dir / curve.file
            problem = f"{icc_folder()}: cannot be written ({error.strerror}). Install those beside {beside} by hand."
            raise InputError(problem) from None
        names.append(f"“{name_of(content)}”")
    text = (
        f"Installed {' and '.join(names)} in {icc_folder()}. Open your printing program again to see them. "
        "They will follow the curve in force."
    )
    return Finding("done", text, {"folder": str(icc_folder())})


def update_installed_profiles(library: CurveLibrary, journal: Journal, say: Callable[[str], None]) -> None:
    """Only files that were installed from these very curves. Another set-up may have a profile of the same name."""
    terms = journal.terms(library.profile.name)
    try:
        for kind in ICC_KINDS:
            if terms and (path := _place(library, kind)).exists():
                installed, content = path.read_bytes(), _content(library, journal, terms[0], kind)
                if installed != content and installed in _earlier(library, journal, terms[1:], kind):
                    write_atomically(path, content)
                    say(f"the installed ICC profile is now “{name_of(content)}”")
    except (OSError, InputError, RuntimeError) as error:
        say(f"the installed ICC profiles are those of an earlier curve, and could not be replaced: {error}")


def _earlier(library: CurveLibrary, journal: Journal, terms: list[ReleasedCurve], kind: str) -> Iterator[bytes]:
    for curve in terms:
        with suppress(InputError):
            yield _content(library, journal, curve, kind)


def _place(library: CurveLibrary, kind: str) -> Path:
    """The same for every version, so that a preset which names the file goes on working."""
    return icc_folder() / f"inkd-{library.profile.slug}-{kind}.icc"


def _content(library: CurveLibrary, journal: Journal, curve: ReleasedCurve, kind: str) -> bytes:
    look = look_of(Shelf(library.state_dir, library.profile.name), journal, library.profile, curve)
    return profile_to_convert_with(look, curve, kind)

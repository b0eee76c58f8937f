"""The ink library that was made from a profile's own sheet of inks."""

from inkd._actions import ADD_INKS
from inkd.config import Config
from inkd.config._stored_settings import Setup
from inkd.errors import InputError
from inkd.inks import Ink
from inkd.runs.releases.curve_library import CurveLibrary
from inkd.separation.ink_library import LIBRARY_FILE, InkLibrary


def measured_inks(config: Config, name: str) -> InkLibrary:
    profile = config.profile(name)
    if not (path := CurveLibrary(config.state_dir, profile).inks_path).exists():
        raise InputError(f"The inks of profile '{profile.name}' have not been measured. Run {ADD_INKS} first.")
    if (library := LIBRARY_FILE.read(path)).setup != setup_of(profile.setup, profile.inks_for_paper):
        raise InputError(f"Profile '{profile.name}' has changed since its inks were measured. Run {ADD_INKS} again.")
    return library


def setup_of(setup: str, inks: dict[str, Ink]) -> str:
    """A profile's setup, with all these inks instead of those in its curve."""
    labels = {channel: [ink.kind, ink.strength] for channel, ink in inks.items()}
    return Setup(setup).text_with(inks=labels)

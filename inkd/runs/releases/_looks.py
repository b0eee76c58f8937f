"""What each version printed when it was proved: kept as plain numbers, and as ICC profiles beside the curve."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import numpy as np

from inkd.config import Profile
from inkd.curves._look import LOOK_STEPS, Look
from inkd.curves._polarity import polarity_of
from inkd.curves.quad import resample
from inkd.curves.targets import Target
from inkd.errors import InputError
from inkd.files import write_atomically
from inkd.formats.curves.icc import format_icc
from inkd.formats.stored import StoredKind
from inkd.procedures._grounds import Grounds
from inkd.procedures.records import MeasuredSheet, Offer
from inkd.procedures.twin._present import with_flows
from inkd.procedures.twin.fit import twin_of
from inkd.runs._knowledge.earlier import as_it_was
from inkd.runs.journal.store import Journal, ReleasedCurve
from inkd.runs.releases.on_disk import Shelf

# The kinds of ICC profile, each with its word in a menu.
ICC_KINDS = {"grey": "grey", "rgb": "RGB"}
_LOOK_FILE = StoredKind("look of a curve", 1, Look, lambda look: look.is_sound, "a calibration")
_ICC_STEPS = np.linspace(0.0, 1.0, 205)


def icc_path(quad: Path, kind: str) -> Path:
    return quad.with_name(f"{quad.stem}-{kind}.icc")


def _look_path(shelf: Shelf, version: int) -> Path:
    return shelf.folder / "looks" / f"v{version}-lab.json"


def keep_look(
    shelf: Shelf, profile: Profile, curve: ReleasedCurve, sheets: Sequence[MeasuredSheet], offer: Offer | None
) -> Look:
    """The twin's, which weighs the proof with the sheets before it. One sheet alone is one print, and not the mean."""
    grounds, proof = Grounds(sheets[-1], offer), sheets[-1]
    twin = with_flows(twin_of(profile, sheets), grounds.carried_flows)
    look = replace(
        Look.of(shelf.profile, curve.version, twin.lab(resample(grounds.quad.amounts, LOOK_STEPS))),
        has_tone=bool(np.nan_to_num(proof.steps.lab[:, 1:]).any()),
        is_negative=profile.target.negative,
        instrument=proof.reader.name,
    ).continuing(profile.like)
    _LOOK_FILE.write(_look_path(shelf, curve.version), look)
    _write_profiles(shelf, curve, look, list(ICC_KINDS))
    return look


def look_of(shelf: Shelf, journal: Journal, similar: Profile, curve: ReleasedCurve) -> Look:
    """For a curve from before looks were kept, it is worked out now. `similar` is any profile of the configuration."""
    with suppress(InputError):
        return _LOOK_FILE.read(_look_path(shelf, curve.version))
    if not curve.basis:
        raise InputError(
            f"What version {curve.version} of '{shelf.profile}' printed is not known, since its sheets were lost with "
            "the journal. Restore a backup, or calibrate it."
        )
    sheets = [journal.sheet(sheet).measured() for sheet in curve.basis]
    then = as_it_was(journal, similar, shelf.profile, journal.run(curve.run), sheets)
    return keep_look(shelf, then, curve, sheets, journal.accepted_offer(curve.run))


def keep_profiles(shelf: Shelf, journal: Journal, similar: Profile, curve: ReleasedCurve) -> dict[str, Path]:
    """The curve's ICC profiles by their kind, written if they are missing."""
    paths = {kind: icc_path(shelf.state_dir / curve.file, kind) for kind in ICC_KINDS}
    if missing := [kind for kind, path in paths.items() if not path.exists()]:
        _write_profiles(shelf, curve, look_of(shelf, journal, similar, curve), missing)
    return paths


def _write_profiles(shelf: Shelf, curve: ReleasedCurve, look: Look, kinds: Sequence[str]) -> None:
    for kind in kinds:
        name = f"inkd {look.profile} v{look.version} {ICC_KINDS[kind]}"
        write_atomically(icc_path(shelf.state_dir / curve.file, kind), _icc_of(look, name, kind, curve.released_at))


def profile_to_convert_with(look: Look, curve: ReleasedCurve, kind: str = "grey") -> bytes:
    """That of the version with which the look began. A newer black would move every tone of a converted picture."""
    like = ""
    if first := look.origin:
        like = f" like v{first.version}" if first.profile == look.profile else f" like {first.name}"
    name = f"inkd {look.profile} v{look.version}{like} {ICC_KINDS[kind]}"
    return _icc_of(look.first, name, kind, curve.released_at)


def _icc_of(look: Look, name: str, kind: str, made_at: float) -> bytes:
    way = Target(negative=look.is_negative)
    lab = polarity_of(way).from_white_to_black(way.as_printed(look.at(_ICC_STEPS)))
    return format_icc(lab, name, rgb=kind == "rgb", made_at=made_at)

"""The patches of a sheet read so far. They are on disk at once, so no interruption can lose them."""

import time
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Annotated

import numpy as np
from pydantic import Field

from inkd.arrays import FloatArray
from inkd.colour.lab import xyz_to_lab
from inkd.colour.spectra import spectra_to_xyz
from inkd.devices import Context, DeviceError, Operator, Readings, ReadRequest, follower
from inkd_drivers.stored import Stored

Passes = Annotated[int, Field(ge=1, le=9, strict=True)]
# How an instrument's errors end.
GO_ON = "then try again; what was read is kept."
_KEPT_FOR = 60 * 86400


@dataclass(frozen=True, eq=False)
class _Progress:
    """`spectra` is (passes, patches, bands), NaN where unread."""

    wavelengths: FloatArray
    spectra: FloatArray
    instrument: str
    condition: str


class Tally:
    def __init__(self, context: Context, request: ReadRequest, passes: int) -> None:
        self._source, self._sheet = f"reading {len(request.refused) + 1}", request.sheet.id
        self._shape = (passes, len(request.sheet.rows))
        folder = context.state_dir / "drivers" / "readings"
        for old in folder.glob("*.json"):
            if time.time() - old.stat().st_mtime > _KEPT_FOR and not old.name.startswith(f"{self._sheet}-"):
                old.unlink(missing_ok=True)
        self._file = Stored(folder / f"{self._sheet}-{len(request.refused) + 1}.json", _Progress)
        self._progress = self._file.read()
        if self._progress:
            # `passes` may have been changed since.
            spectra = self._progress.spectra[:passes]
            extra = np.full((passes - len(spectra), *spectra.shape[1:]), np.nan)
            self._progress = replace(self._progress, spectra=np.concatenate([spectra, extra]))

    def unread(self) -> list[tuple[int, int]]:
        """(pass, patch) in the order to read them."""
        missing = np.isnan(self._progress.spectra[..., 0]) if self._progress else np.ones(self._shape, dtype=bool)
        return [(int(number), int(patch)) for number, patch in np.argwhere(missing)]

    def of_pass(self, number: int) -> str:
        return f", pass {number + 1} of {self._shape[0]}" if self._shape[0] > 1 else ""

    def add(
        self, number: int, patches: Sequence[int], wavelengths: FloatArray, spectra: FloatArray, by: tuple[str, str]
    ) -> None:
        """`by` is the instrument and its measurement condition."""
        progress = self._progress or _Progress(wavelengths, np.full((*self._shape, len(wavelengths)), np.nan), *by)
        if (progress.instrument, progress.condition) != by or not np.array_equal(progress.wavelengths, wavelengths):
            raise DeviceError(
                f"Sheet {self._sheet} was begun with the {progress.instrument} in {progress.condition}, and cannot be "
                f"finished with the {by[0]} in {by[1]}. Go back to that, or delete {self._file.path} to read it anew."
            )
        progress.spectra[number, list(patches)] = spectra.round(6)
        self._file.write(progress)
        self._progress = progress

    def show(self, operator: Operator, *, is_news: bool = True) -> None:
        """The pass that is under way, or the last."""
        lab = np.full((self._shape[1], 3), np.nan)
        if progress := self._progress:
            spectra = progress.spectra[next((number for number, _ in self.unread()), -1)]
            is_read = ~np.isnan(spectra[:, 0])
            if is_read.any():
                lab[is_read] = xyz_to_lab(spectra_to_xyz(spectra[is_read], progress.wavelengths))
        follower(operator).show_read(lab, is_news=is_news)

    def readings(self) -> Readings:
        assert self._progress
        progress, mean = self._progress, self._progress.spectra.mean(axis=0)
        lab = xyz_to_lab(spectra_to_xyz(mean, progress.wavelengths))
        readings = Readings(lab, self._source, progress.wavelengths, mean, progress.instrument, progress.condition)
        return replace(readings, passes=progress.spectra) if self._shape[0] > 1 else readings

"""The first test: a trial of the print path, which is part of checking a set-up."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

from inkd.runs._operations.definition import Operation

if TYPE_CHECKING:
    from inkd.config import Profile

# In seconds. It needs only a sheet that is dry to the touch.
_LONGEST_DRYING = 300.0


def _soon_read(profile: Profile, _options: object) -> Profile:
    return replace(profile, drying=min(profile.drying, _LONGEST_DRYING))


OPERATION = Operation(
    "trial", "First test", "inkd.procedures.trial:trial", with_options=_soon_read, tests_the_print_path=True
)

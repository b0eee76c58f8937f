"""A scanner that is a profile's only instrument needs a target or a profile. That is asked before printing."""

from collections.abc import Callable
from typing import Protocol, runtime_checkable

from inkd.devices import Finding
from inkd.errors import InputError


@runtime_checkable
class NeedsATeacher(Protocol):
    def _examine_teacher(self) -> tuple[Finding, bool]:
        """With whether its scans are sure to be refused."""


def require_a_teacher(instrument: object, name: str, say: Callable[[str], None]) -> None:
    if not isinstance(instrument, NeedsATeacher):
        return
    finding, is_hopeless = instrument._examine_teacher()
    if is_hopeless:
        raise InputError(f"instruments.{name}: {finding.text}. {finding.fix}")
    if finding.fix:
        say(f"{finding.text}. {finding.fix}")

"""What a profile has in common with the others on its printer."""

from dataclasses import dataclass, field

from inkd.schedule import Schedule


@dataclass(frozen=True)
class Neighbours:
    """`papers` has the `paper_name` of each profile on the printer, and `channels` are those that the others use."""

    papers: dict[str, str] = field(default_factory=dict)
    channels: tuple[str, ...] = ()

    def looks_beside(self, profile: str) -> list[str]:
        """The other profiles on that one's paper."""
        return [name for name, paper in self.papers.items() if name != profile and paper == self.papers.get(profile)]


@dataclass(frozen=True)
class PrinterSchedules:
    drift_check: Schedule | None = None
    keep_alive: Schedule | None = None

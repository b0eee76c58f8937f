"""A calibrated profile's twin, for the commands that judge a .quad by it."""

from dataclasses import dataclass
from pathlib import Path

from inkd.config import Config, Profile
from inkd.curves.quad import Quad, in_order_of, inked_channels
from inkd.errors import InputError
from inkd.models.twin.model import Twin
from inkd.procedures.base_curve.look import with_look
from inkd.runs._knowledge.notes import require_a_known_printer
from inkd.runs._knowledge.prediction import present_twin
from inkd.runs._like import with_look_in_force
from inkd.runs.recall import latest_sheets
from inkd.runs.releases.recovery import whole_journal


@dataclass(frozen=True, eq=False)
class ProfileTwin:
    """The printer `as_of` that sheet."""

    profile: Profile
    twin: Twin
    as_of: str

    @classmethod
    def of(cls, config: Config, profile: Profile) -> "ProfileTwin":
        require_a_known_printer(config, profile.name)
        with whole_journal(config.state_dir, [profile.name]) as journal:
            sheets = latest_sheets(journal, profile)
            twin, as_of = present_twin(journal, profile, sheets)
            profile = with_look_in_force(journal, profile)
        return cls(with_look(profile, sheets), twin, as_of)

    @property
    def knows_grain(self) -> bool:
        """Sheets that keep to one curve cannot tell its inks apart."""
        return not (self.profile.base_curve or self.profile.target.negative)

    def in_the_printers_order(self, quad: Quad, path: Path) -> Quad:
        profile, inks = self.profile, self.twin.inks
        clear = [channel for channel, ink in profile.inks.items() if ink.kind == "gloss-optimiser"]
        if unknown := [channel for channel in inked_channels(quad) if channel not in (*inks, *clear)]:
            raise InputError(
                f"{path}: uses channel {', '.join(unknown)}, but the twin of '{profile.name}' knows only "
                f"{', '.join(inks)}. Choose a profile that uses those inks."
            )
        return in_order_of(profile.channels, quad)

"""What a scan cannot show once its contrast has been undone, which takes black and paper as unchanged."""

from inkd.config import Profile
from inkd.procedures.records import MeasuredSheet


def leaves_black_unknown(profile: Profile, sheet: MeasuredSheet) -> str:
    """Why a check says nothing of a curve whose black is an aim; or nothing."""
    if not sheet.was_stretched or profile.black_point is None:
        return ""
    return (
        f"The black of sheet {sheet.id} is far darker in the scan than the proof's. That is either automatic contrast "
        "or more black ink, and a scan cannot tell which. Turn off automatic contrast, or recalibrate."
    )

"""Where the page finds a run's report."""

from pathlib import Path

from inkd.config.profile import slug
from inkd.runs._reports import can_be_drawn
from inkd.runs.journal.entries import Run
from inkd.runs.releases.curve_library import report_path


def report_url(profile: str, run: str) -> str:
    return f"/api/profiles/{slug(profile)}/reports/{run}"


def report_link(state_dir: Path, profile: str, run: Run) -> str | None:
    """The report's address, if one has been written or can be drawn."""
    has_one = can_be_drawn(run) or report_path(state_dir, profile, run.id).exists()
    return report_url(profile, run.id) if has_one else None

"""Where the page finds a run's report."""

from pathlib import Path

from inkd.config.profile import slug
from inkd.runs.releases.curve_library import report_path


def report_url(profile: str, run: str) -> str:
    return f"/api/profiles/{slug(profile)}/reports/{run}"


def report_link(state_dir: Path, profile: str, run: str) -> str | None:
    """The report's address, if one has been written."""
    return report_url(profile, run) if report_path(state_dir, profile, run).exists() else None

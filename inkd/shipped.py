"""The example configurations and service files that come with inkd."""

from pathlib import Path

_PACKAGE = Path(__file__).parent


def shipped(path: str) -> Path:
    """`path` is as in the source tree, such as "config/mac.toml". A wheel has it inside the package."""
    in_wheel = _PACKAGE / "shipped_files"
    return (in_wheel if in_wheel.is_dir() else _PACKAGE.parent) / path


def example_names() -> list[str]:
    return sorted(path.stem for path in shipped("config").glob("*.toml"))

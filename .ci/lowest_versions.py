"""Prints each dependency of inkd, pinned to the oldest release that pyproject.toml allows."""

import tomllib
from pathlib import Path

from packaging.requirements import Requirement

project = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text(encoding="utf-8"))["project"]
for requirement in map(Requirement, project["dependencies"]):
    (lowest,) = (specifier.version for specifier in requirement.specifier if specifier.operator == ">=")
    print(f"{requirement.name}=={lowest}")

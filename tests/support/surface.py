"""The names that a program can import from inkd. For a release: python -m support.surface > stored/names-COMMIT.txt"""

import inspect
import json
import pkgutil
from importlib import import_module

PACKAGES = ("inkd", "inkd_drivers")


def parameters_of(function):
    """Each as a word: `name`, `name=` with a default, `*name` and `**name`, and `:name` if it is keyword-only."""
    try:
        parameters = inspect.signature(function).parameters.values()
    except (TypeError, ValueError):
        return []
    marks = {"VAR_POSITIONAL": "*", "VAR_KEYWORD": "**", "KEYWORD_ONLY": ":"}
    return [marks.get(p.kind.name, "") + p.name + "=" * (p.default is not p.empty) for p in parameters]


def surface_of(module):
    """Each name, and each member of a class that is defined there; with the parameters of what is defined there."""
    found = {}
    for name, value in vars(module).items():
        is_submodule = inspect.ismodule(value) and value.__name__ == f"{module.__name__}.{name}"
        if name.startswith("_") or is_submodule:
            continue
        is_own = callable(value) and getattr(value, "__module__", None) == module.__name__
        found[name] = " ".join(parameters_of(value)) if is_own else None
        if is_own and inspect.isclass(value):
            for member in (member for member in vars(value) if not member.startswith("_")):
                method = getattr(value, member)
                found[f"{name}.{member}"] = " ".join(parameters_of(method)) if inspect.isroutine(method) else None
    return found


if __name__ == "__main__":
    for package in PACKAGES:
        below = [each.name for each in pkgutil.walk_packages(import_module(package).__path__, f"{package}.")]
        for name in (name for name in (package, *below) if not name.endswith("__main__")):
            print(name, json.dumps(surface_of(import_module(name)), separators=(",", ":")))

"""The names that a program can import from inkd. For a release: python -m support.surface > stored/names-COMMIT.txt"""

import ast
import inspect
import json
import pkgutil
import warnings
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


def module_names():
    for package in PACKAGES:
        below = [each.name for each in pkgutil.walk_packages(import_module(package).__path__, f"{package}.")]
        yield from (name for name in (package, *below) if not name.endswith("__main__"))


def public_names_of(module):
    """What it defines without an underscore. A name that it only imports belongs to another module."""
    imported = {
        (alias.asname or alias.name).partition(".")[0]
        for node in ast.walk(ast.parse(inspect.getsource(module)))
        if isinstance(node, ast.Import | ast.ImportFrom)
        for alias in node.names
    }
    with warnings.catch_warnings(action="ignore", category=DeprecationWarning):
        names = set(surface_of(module))
    return names - (imported - set(vars(module).get("__all__", ())))


if __name__ == "__main__":
    for name in module_names():
        if "._" not in name:
            own = public_names_of(module := import_module(name))
            surface = {each: parameters for each, parameters in surface_of(module).items() if each in own}
            print(name, json.dumps(surface, separators=(",", ":")))

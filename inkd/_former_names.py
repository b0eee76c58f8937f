"""Keeps every released name importable from its old path, with a DeprecationWarning."""

import sys
import tomllib
import warnings
from collections.abc import Sequence
from importlib import import_module
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from pathlib import Path
from types import ModuleType
from typing import Any

_TABLE = tomllib.loads(Path(__file__).with_suffix(".toml").read_text(encoding="utf-8"))
_MODULES, _NAMES, _MEMBERS = _TABLE["modules"], _TABLE["names"], _TABLE["members"]
_WITH_OWN_NAMES = {key.partition(":")[0] for key in _NAMES if ":" in key}
_WITH_FORMER_MEMBERS = {key.partition(":")[0] for key in _MEMBERS}


def keep_importable() -> None:
    sys.meta_path.insert(0, _Finder())


def _warn(former: str, present: str) -> None:
    where = "is now private to inkd" if "._" in present else f"is now {present}"
    warnings.warn(f"{former} {where}. The old name keeps working.", DeprecationWarning, stacklevel=3)


class _Finder:
    def find_spec(self, name: str, path: Sequence[str] | None, target: ModuleType | None = None) -> ModuleSpec | None:
        if name not in _MODULES and name not in _WITH_FORMER_MEMBERS:
            return None
        if (spec := PathFinder.find_spec(name, path)) is None or spec.origin is None:
            return ModuleSpec(name, _GoneLoader(name, __file__))
        if isinstance(spec.loader, SourceFileLoader):
            spec.loader = _StayingLoader(name, spec.origin)
        return spec


class _GoneLoader(SourceFileLoader):
    def exec_module(self, module: ModuleType) -> None:
        places = _MODULES[self.name].split()
        _warn(self.name, places[0])
        if self.name not in _WITH_OWN_NAMES:
            module = sys.modules[self.name] = import_module(places.pop(0))
        _add_former_names(module, places)


class _StayingLoader(SourceFileLoader):
    def exec_module(self, module: ModuleType) -> None:
        super().exec_module(module)
        if self.name in _MODULES:
            _add_former_names(module, _MODULES[self.name].split())
        for key, present in _MEMBERS.items():
            if key.startswith(f"{self.name}:"):
                owner, former = key.partition(":")[2].split(".")
                setattr(vars(module)[owner], former, _FormerMember(key.replace(":", "."), present))


class _FormerMember:
    def __init__(self, former: str, present: str) -> None:
        self._former, self._present = former, present

    def __get__(self, instance: object, owner: type) -> Any:
        _warn(self._former, f"{self._former.rpartition('.')[0]}.{self._present}")
        return getattr(owner, self._present, self) if instance is None else getattr(instance, self._present)

    def __set__(self, instance: object, value: object) -> None:
        setattr(instance, self._present, value)


def _add_former_names(module: ModuleType, places: list[str]) -> None:
    """The other places are imported only if a name is asked for that `module` does not have."""
    places = [*places, *getattr(vars(module).get("__getattr__"), "places", ())]

    def former_name(name: str) -> Any:
        if name == "__all__":
            names = {each for place in (module, *map(import_module, places)) for each in vars(place) if each[0] != "_"}
            formers = (key.removeprefix(f"{module.__name__}:") for key in _NAMES if _NAMES[key] in names)
            return sorted(names | set(filter(str.isidentifier, formers)))
        renamed = _NAMES.get(f"{module.__name__}:{name}") or _NAMES.get(name)
        for place in () if name.startswith("__") else (module.__name__, *places):
            there = vars(import_module(place))
            if (present := name if name in there else renamed) in there:
                _warn(f"{module.__name__}.{name}", f"{place}.{present}")
                return there[present]
        raise AttributeError(f"module '{module.__name__}' has no attribute '{name}'")

    vars(former_name)["places"] = places  # Several former modules may lead to this one.
    vars(module)["__getattr__"] = former_name

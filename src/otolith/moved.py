"""Released names that now live elsewhere. Programs and notebooks that import them from their old homes still run.

`moved.toml` lists them. Otolith's own code uses only the new homes.
"""

import functools
import importlib
import sys
import tomllib
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from importlib.util import find_spec
from pathlib import Path
from types import CodeType, ModuleType
from typing import Any

_LISTED = tomllib.loads(Path(__file__).with_suffix(".toml").read_text(encoding="utf-8"))
_MODULES = {f"otolith.{old}": f"otolith.{new}" for old, new in _LISTED["modules"].items()}
_NAMES = {f"otolith.{old}": names for old, names in _LISTED["names"].items()}


def _new_home(module: str) -> str | None:
    """That of a module which has moved, alone or with its package."""
    if module in _MODULES:
        return _MODULES[module]
    package, _, name = module.rpartition(".")
    home = _new_home(package) if package else None
    return f"{home}.{name}" if home and hasattr(importlib.import_module(home), "__path__") else None


def _look_up(module: str, name: str) -> Any:
    if place := _NAMES.get(module, {}).get(name):
        home, _, new_name = place.partition(":")
        return getattr(importlib.import_module(f"otolith.{home}"), new_name or name)
    if f"{module}.{name}" in _MODULES:
        return importlib.import_module(f"{module}.{name}")
    if (whole := _new_home(module)) and name != "__path__":
        held = importlib.import_module(whole)
        if name == "__all__" and not hasattr(held, name):
            return [each for each in (*vars(held), *_NAMES.get(module, ())) if not each.startswith("_")]
        return getattr(held, name)
    raise AttributeError(f"module {module!r} has no attribute {name!r}")


class _StillThere(SourceFileLoader):
    """Loads a module that some of its names have left."""

    def exec_module(self, module: ModuleType) -> None:
        super().exec_module(module)
        vars(module)["__getattr__"] = functools.partial(_look_up, self.name)


class _StandIn(Loader):
    """Loads an empty module that passes every request on to the new home."""

    def exec_module(self, module: ModuleType) -> None:
        vars(module)["__getattr__"] = functools.partial(_look_up, module.__name__)

    def get_code(self, module: str) -> CodeType:
        """For `python -m`."""
        return compile(f"import runpy; runpy.run_module({_new_home(module)!r}, run_name='__main__')", module, "exec")


class _Finder(MetaPathFinder):
    def find_spec(self, name: str, path: Any = None, target: ModuleType | None = None) -> ModuleSpec | None:
        if not name.startswith("otolith."):
            return None
        if (home := _new_home(name)) and (spec := find_spec(home)):
            return ModuleSpec(name, _StandIn(), is_package=spec.submodule_search_locations is not None)
        has_lost_some = name in _NAMES or any(old.rpartition(".")[0] == name for old in _MODULES)
        if has_lost_some and (spec := PathFinder.find_spec(name, path)) and spec.origin:
            spec.loader = _StillThere(name, spec.origin)
            return spec
        return None


sys.meta_path.insert(0, _Finder())

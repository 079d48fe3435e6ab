"""A program written against the released functions, classes and arguments keeps working."""

import importlib
import inspect
import subprocess
import sys
from pathlib import Path

import pytest

RELEASED: dict[str, list[str]] = {}
for line in Path(__file__).with_name("names.txt").read_text(encoding="utf-8").splitlines()[1:]:
    module, entry = line.split()
    RELEASED.setdefault(module, []).append(entry)


def is_a_field(owner, name):
    return any(name in vars(each).get("__annotations__", {}) for each in getattr(owner, "__mro__", ()))


def fault_in(module, entry):
    path, _, arguments = entry.removesuffix(")").partition("(")
    found = module
    for name in path.split("."):
        if not hasattr(found, name):
            return None if is_a_field(found, name) else f"{path} is gone"
        found = getattr(found, name)
    if not arguments:
        return None
    in_order, _, by_name = (part.strip(",").split(",") if part else [] for part in arguments.partition("*"))
    taken = [name for name in inspect.signature(found).parameters if name not in ("self", "cls")]
    if taken[: len(in_order)] != in_order or not set(by_name) <= set(taken):
        return f"{entry} now takes {taken}"
    return None


def test_every_released_name_takes_its_released_arguments():
    faults = []
    for name, entries in RELEASED.items():
        module = importlib.import_module(name)
        faults += [f"{name}: {fault}" for entry in entries if (fault := fault_in(module, entry))]
    assert not faults


def test_an_old_home_gives_the_object_of_the_new_one():
    from otolith.advice.outlook import Start
    from otolith.inputs.settings.models import CatchAtAge, Estimation

    import otolith.inputs
    from otolith.advice.replicates import ProjectionStart
    from otolith.errors import InputProblem, Problem
    from otolith.settings import Settings

    assert Start is ProjectionStart and Problem is InputProblem
    assert otolith.inputs.settings.Settings is Settings
    assert [Settings.model_fields[name].annotation for name in ("catch_at_age", "estimation")] == [
        CatchAtAge,
        Estimation,
    ]


def test_a_star_imports_from_an_old_home():
    names = {}
    exec("from otolith.inputs.units import *", names)
    assert names["parse_unit"]("kg").size == pytest.approx(0.001)


@pytest.mark.parametrize("module", ["otolith.inputs.settings.nothing", "otolith.inputs.units.nothing"])
def test_a_module_that_never_was_is_not_found(module):
    with pytest.raises(ModuleNotFoundError):
        importlib.import_module(module)


def test_a_moved_module_still_runs_as_a_program(tmp_path):
    subprocess.run([sys.executable, "-m", "otolith.inputs.reference", tmp_path / "settings.md"], check=True)
    assert "steepness" in (tmp_path / "settings.md").read_text(encoding="utf-8")

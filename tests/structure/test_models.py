"""Each model is whole in its folder, and other code asks what it has."""

import ast
import sys
from pathlib import Path
from subprocess import check_output

import pytest

import otolith
from otolith.register import MODELS, folder_of
from otolith.tables.layouts import LAYOUTS

PACKAGE = Path(otolith.__file__).parent


def is_the_model(node):
    """`settings.model`, or `tree.get("model")`."""
    return getattr(node, "attr", None) == "model" or any(
        getattr(argument, "value", None) == "model" for argument in getattr(node, "args", ())
    )


def models_named(source):
    """By text, or as a section of the settings. A table may share a model's name, but is never compared with it."""
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Constant) and node.value in MODELS and node.value not in LAYOUTS:
            yield node.value
        elif isinstance(node, ast.Attribute) and node.attr in MODELS and isinstance(node.ctx, ast.Load):
            yield node.attr
        elif isinstance(node, ast.Compare) and is_the_model(node.left):
            yield from (each.value for each in ast.walk(node) if getattr(each, "value", None) in MODELS)


@pytest.mark.parametrize(
    "source", ['settings.model == "catch_at_age"', 'tree.get("model") != "catch_at_age"', "settings.vpa", '{"vpa": 1}']
)
def test_the_search_finds_each_way_to_name_a_model(source):
    assert list(models_named(source))


def test_only_its_folder_and_the_importers_name_a_model():
    found = []
    for file in sorted(PACKAGE.rglob("*.py")):
        parts = file.relative_to(PACKAGE).parts
        if parts[0] not in ("importing", "register.py"):
            own = parts[1] if parts[0] == "models" else None
            found += [("/".join(parts), name) for name in models_named(file.read_bytes()) if name != own]
    assert not found


def test_checking_an_assessment_of_any_model_imports_no_jax():
    script = "import sys, otolith; [otolith.check(each) for each in sys.argv[1:]]; print('jax' in sys.modules)"
    folders = [*(folder_of(model) / "starter" for model in MODELS), "red-grouper-2009"]
    assert check_output([sys.executable, "-c", script, *folders], text=True).strip() == "False"


@pytest.mark.parametrize("model", MODELS)
def test_a_models_settings_can_be_the_first_import(model):
    script = f"import otolith.models.{model}.settings as own; print(own.SETTINGS.title)"
    assert check_output([sys.executable, "-c", script], text=True).strip()

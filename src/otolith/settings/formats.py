"""The versions of the assessment folder, and the defaults that differ between them.

Each section's own defaults are those of format 1, so that whatever was stored with it keeps its meaning.
"""

from collections.abc import Mapping
from typing import Any

from otolith.settings.key_paths import branch
from otolith.settings.model import model_sections

NEWEST = 2
RISK = "projections.uncertainty"
_OF_EVERY_MODEL = {
    "ensemble.errors": "fitted",
    "ensemble.composition_sample_size": "fitted",
    "ensemble.redraw_priors": True,
    RISK: "fullest",
}


def defaults_of_format_2() -> dict[str, Any]:
    """By path, wherever they differ from those of format 1."""
    of_models = {
        f"{model}.{path}": default
        for model, section in model_sections().items()
        for path, default in section.defaults_of_format_2.items()
    }
    return of_models | _OF_EVERY_MODEL


def _with_default(tree: Any, keys: list[str], default: Any) -> Any:
    """A copy of the tree with a value where none was typed. A branch that is no mapping is left to be refused."""
    if not isinstance(tree, Mapping):
        return tree
    key, *rest = keys
    if not rest:
        return {key: default, **tree}
    return {**tree, key: _with_default(tree.get(key, {}), rest, default)}


def with_defaults_of_format(tree: Any) -> Any:
    """The settings as typed, with those defaults of their format that are not the sections' own."""
    if not isinstance(tree, Mapping) or tree.get("format") != 2:
        return tree
    for model, section in model_sections().items():
        for path, default in section.defaults_for(branch(tree, model)).items():
            tree = _with_default(tree, [model, *path.split(".")], default)
    for path, default in _OF_EVERY_MODEL.items():
        if path != RISK or "projections" in tree:  # a default must not turn the projections on
            tree = _with_default(tree, path.split("."), default)
    return tree

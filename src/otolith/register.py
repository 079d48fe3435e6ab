"""The register of models. Each is a folder of `otolith/models/`, whose parts are loaded when they are first needed.

A part is a file that defines its own name in capitals, as `checks.py` defines `CHECKS`. `docs/architecture.md` lists
the parts. Only those with equations import JAX, so checking an assessment never does.
"""

import functools
import importlib
from collections.abc import Mapping
from importlib.util import find_spec
from pathlib import Path
from typing import Any

MODELS = (
    "catch_at_age",  # the first is the default
    "vpa",
    "production",
)


@functools.cache
def part_of(model: str, part: str, usual: Any = None) -> Any:
    """One part of a model. Where there is a `usual` one, the folder need not have its own."""
    module = f"otolith.models.{model}.{part}"
    if usual is not None and not find_spec(module):
        return usual
    return getattr(importlib.import_module(module), part.upper())


def folder_of(model: str) -> Path:
    return Path(__file__).with_name("models") / model


def typed_model(tree: Mapping[str, Any]) -> str:
    """The model that the settings name as they were typed, whatever their faults."""
    return tree["model"] if tree.get("model") in MODELS else MODELS[0]

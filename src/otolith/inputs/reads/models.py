"""Each model's declaration, and the tables that follow from it."""

import functools
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from otolith.inputs.model_checks import checks_of
from otolith.inputs.reads.checks import OF_CATCHES, OF_RESIDUALS
from otolith.inputs.reads.declaring import Reads
from otolith.register import MODELS, typed_model
from otolith.settings.model import model_sections
from otolith.tables.layouts import EARLIER

_SAVINGS = ("trips", "savings_counts")


@functools.cache
def _reads(model: str, is_given: bool) -> Reads:
    checks = checks_of(model)
    own = checks.reads_when_given if is_given and checks.reads_when_given else checks.reads
    limits = {**OF_RESIDUALS, **(OF_CATCHES if model_sections()[model].fits_catches else {})}
    other_sections = {other: f"Use the section {model}, or set model: {other}." for other in MODELS if other != model}
    return replace(own, settings={**own.settings, **limits}, instead={**other_sections, **own.instead})


def reads_of(tree: Mapping[str, Any]) -> Reads:
    """This works on the settings as typed, whatever their faults."""
    return _reads(typed_model(tree), tree.get("estimates") == "given")


def serves(table: str, tree: Mapping[str, Any]) -> bool:
    """Whether a run reads a table. One folder may hold the tables of several models."""
    if table in _SAVINGS:
        return bool(tree.get("savings"))
    return table in ("regulations", EARLIER) or table in reads_of(tree).tables

"""Each model's declaration, and the tables that follow from it."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from otolith.inputs.reads.checks import OF_CATCHES, OF_RESIDUALS
from otolith.inputs.reads.declaring import Reads
from otolith.models.catch_at_age.reads import CATCH_AT_AGE, GIVEN
from otolith.models.production.reads import PRODUCTION
from otolith.models.vpa.reads import VPA
from otolith.tables.layouts import EARLIER

_SAVINGS = ("trips", "savings_counts")
_PRODUCTION, _VPA = (replace(each, settings={**each.settings, **OF_RESIDUALS}) for each in (PRODUCTION, VPA))
_CATCH_AT_AGE, _GIVEN = (
    replace(each, settings={**each.settings, **OF_RESIDUALS, **OF_CATCHES}) for each in (CATCH_AT_AGE, GIVEN)
)


def reads_of(tree: Mapping[str, Any]) -> Reads:
    """This works on the settings as typed, whatever their faults."""
    if tree.get("model") == "production":
        return _PRODUCTION
    if tree.get("model") == "vpa":
        return _VPA
    return _GIVEN if tree.get("estimates") == "given" else _CATCH_AT_AGE


def serves(table: str, tree: Mapping[str, Any]) -> bool:
    """Whether a run reads a table. One folder may hold the tables of several models."""
    if table in _SAVINGS:
        return bool(tree.get("savings"))
    return table in ("regulations", EARLIER) or table in reads_of(tree).tables

"""The versions of the assessment folder, and the defaults that differ between them.

Each section's own defaults are those of format 1, so that whatever was stored with it keeps its meaning.
"""

from collections.abc import Mapping
from typing import Any

NEWEST = 2
INITIAL_AGES = "catch_at_age.initial.age_deviations"
RISK = "projections.uncertainty"
DEFAULTS_OF_FORMAT_2: dict[str, Any] = {
    "catch_at_age.recruitment.deviations.sum_to_zero": False,
    "catch_at_age.recruitment.deviations.years": ["first", "last"],
    INITIAL_AGES: {"weight": "recruitment"},
    "vpa.zero_catch": "no_fishing",
    "vpa.recruitment.level": "through_estimates",
    "production.objective": "likelihood",
    "ensemble.errors": "fitted",
    "ensemble.composition_sample_size": "fitted",
    "ensemble.redraw_priors": True,
    RISK: "fullest",
}


def _with_default(tree: Any, keys: list[str], default: Any) -> Any:
    """A copy of the tree with a value where none was typed. A branch that is no mapping is left to be refused."""
    if not isinstance(tree, Mapping):
        return tree
    key, *rest = keys
    if not rest:
        return {key: default, **tree}
    return {**tree, key: _with_default(tree.get(key, {}), rest, default)}


def _branch(tree: Any, path: str) -> Mapping[str, Any]:
    for key in path.split("."):
        tree = tree.get(key) if isinstance(tree, Mapping) else None
    return tree if isinstance(tree, Mapping) else {}


def _first_year_can_vary_like_recruitment(tree: Mapping[str, Any]) -> bool:
    has_sd = _branch(tree, "catch_at_age.recruitment").get("sd", True) is not None
    phase = _branch(tree, "catch_at_age.recruitment.deviations").get("phase")
    switched_off = isinstance(phase, int) and phase < 1
    return has_sd and not switched_off and not _branch(tree, "catch_at_age.initial").get("numbers")


def with_defaults_of_format(tree: Any) -> Any:
    """The settings as typed, with those defaults of their format that are not the sections' own."""
    if not isinstance(tree, Mapping) or tree.get("format") != 2:
        return tree
    for path, default in DEFAULTS_OF_FORMAT_2.items():
        if path == RISK and "projections" not in tree:
            continue  # a default must not turn the projections on
        if path != INITIAL_AGES:
            tree = _with_default(tree, path.split("."), default)
        elif _first_year_can_vary_like_recruitment(tree):
            tree = _with_default(tree, [*path.split("."), "weight"], default["weight"])
    return tree

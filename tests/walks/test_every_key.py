"""Every key of the settings, set to another value, changes a result or is named to the user, and never both.

The keys come from the schema, so a new one is tried at once. If its test fails:
- "ignored": make the model use it, or declare in `otolith/inputs/reads/` when it is read.
- "could not be tried", or no case shows an effect: give it a value in `support/key_tables.py`, or the settings that it
  needs in `support/key_situations.py`.
"""

from typing import Literal

import pytest
from pydantic import ValidationError
from support.key_cases import KEYS, cases_of, covers
from support.key_results import Trial, same
from support.key_schema import every_key, other_values
from support.key_situations import ALL_THAT_IS_REPORTED, NEEDS, SITUATIONS
from support.key_stocks import STOCKS, write_stocks
from support.key_tables import SECTIONS, VALUES
from support.key_walk import COMPARED, OF_A_MODEL, outcome_of

from otolith.inputs import Settings, load, variant
from otolith.settings.common import Section

pytestmark = pytest.mark.xdist_group("every key")

_TYPESET = "It acts in typesetting, which is too slow for this walk. tests/typesetting/test_arranging.py has it."
_FIXED_AGES = "given_numbers.csv must hold just the model's ages, so that table is refused, not the key."
# Keys that are not tried, with the stocks for which they are not, and the reason.
NOT_TRIED = {
    "report.outline": (STOCKS, _TYPESET),
    "report.leave_out": (STOCKS, _TYPESET),
    "given.beside_a_fit": (("given",), "It changes which other keys are named, and no result."),
    "format": (("given",), "Of its defaults, only the lag of recruits of age 0 bears on given estimates."),
    "projections.uncertainty": (("given",), "Given estimates have only recruitment, and the other bases are refused."),
    "projections.rebuilding.t_max_rule": (
        STOCKS,
        "These stocks rebuild in ten years. tests/advice/test_rebuilding.py has it.",
    ),
    "ages.first": (("given",), _FIXED_AGES),
    "ages.last": (("given",), _FIXED_AGES),
}
# Keys that are tried, but that no case can show to change a result.
WITHOUT_EFFECT = {
    "given.beside_a_fit": "It is not tried where it is read.",
    "...selectivity.#.id": "It only names a curve. The cases of same_as show the sharing.",
}
# Sections that the schema has, as part of every parameter, and then refuses.
ALWAYS_REFUSED = ("vpa.stock_recruit_penalty.autocorrelation.prior", "production.indices.*.catchability.prior")


def _is_among(patterns, path):
    return any(covers(pattern, path) for pattern in patterns)


def _stocks_of(path):
    left_out, _ = NOT_TRIED.get(path, ((), ""))
    return [stock for stock in STOCKS if stock not in left_out]


WALKED = [path for path in KEYS if _stocks_of(path) and not _is_among(ALWAYS_REFUSED, path)]


@pytest.fixture(scope="module")
def folders(tmp_path_factory):
    return write_stocks(tmp_path_factory.mktemp("keys"))


@pytest.mark.long
@pytest.mark.parametrize("path", WALKED)
def test_a_key_changes_a_result_or_is_named(folders, path):
    faults = []
    has_an_effect = False
    for stock in _stocks_of(path):
        cases = cases_of(path, stock)
        assert cases, f"Every value of {path} is the one that the {stock} stock has. Give another."
        for case in cases:
            outcome = outcome_of(folders[stock], path, case)
            if outcome.named and outcome.changed:
                faults.append(f"{case} changes the {outcome.changed}, yet the user is told: {outcome.named}")
            elif outcome.changed:
                has_an_effect = True
            elif outcome.fault and not outcome.named:
                faults.append(f"{case} could not be tried: {outcome.fault}")
            elif not outcome.named:
                faults.append(f"{case} is ignored.")
    assert not faults, "\n".join(faults)
    assert has_an_effect != _is_among(WITHOUT_EFFECT, path), "Either a case shows an effect, or the key is exempt."


@pytest.mark.long
@pytest.mark.parametrize("stock", STOCKS)
def test_the_same_settings_give_the_same_results(folders, stock):
    """Otherwise every key would seem to have an effect."""
    first, second = (Trial(variant(load(folders[stock]), ALL_THAT_IS_REPORTED)) for _ in range(2))
    for kind in dict.fromkeys(kind for kinds in (OF_A_MODEL, *COMPARED.values()) for kind in kinds):
        assert same(first.result(kind), second.result(kind)), kind.__name__


@pytest.mark.parametrize("path", [path for path in KEYS if _is_among(ALWAYS_REFUSED, path)])
def test_a_prior_that_no_model_can_use_is_refused(path):
    with pytest.raises(ValidationError, match="no prior"):
        cases_of(path, "catch_at_age")


def test_the_tables_and_exemptions_hold_only_keys_of_the_schema():
    patterns = [*NOT_TRIED, *WITHOUT_EFFECT, *ALWAYS_REFUSED, *SECTIONS, *VALUES]
    for context in (*NEEDS, *SITUATIONS.values()):
        patterns += context.paths.split()
    for paths in COMPARED:
        patterns += paths.split()
    assert [pattern for pattern in patterns if not any(covers(pattern, path) for path in KEYS)] == []


def test_a_new_key_is_found_with_its_choices():
    class Gear(Section):
        mesh: Literal["fine", "coarse"] = "fine"

    class Later(Settings):
        gears: dict[str, tuple[Gear, ...]] | None = None

    new = {key.path: other_values(key) for key in every_key(Later) if key.path not in KEYS}
    assert new == {"gears.*.#.mesh": ["fine", "coarse"]}

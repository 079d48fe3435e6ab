"""Options of the catch-at-age model that cannot go together."""

import pytest

import otolith
from otolith.errors import InputError


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"fleets.trawl.selectivity": {"same_as": "old"}}, 'no period has the id "old"'),
        ({"fleets.trawl.selectivity": {"same_as": "old", "a50": 3}}, "takes no other key"),
        ({"fleets.trawl.selectivity": [{"id": "a"}, {"id": "a", "from": 1990}]}, "another period has this id"),
        ({"fleets.trawl.selectivity": [{"id": "a", "shifts": {}}, {"same_as": "a", "from": 1990}]}, "cannot be shared"),
        ({"fleets.trawl.ages": [2, 99]}, "ages of the model"),
        ({"fleets.trawl.directed": False, "fleets.angling.directed": False}, "another fleet that is directed"),
        ({"benchmarks.f_measure": "mean"}, "needs f_ages"),
        ({"catch_at_age.initial": {"numbers": {"at_age": [1, 2]}}}, "one number for each age"),
        ({"catch_at_age.initial": {"numbers": {"at_age": [1, 2]}, "f": 0.1}}, "numbers replaces"),
    ],
)
def test_the_cause_is_named(cod, changes, cause):
    with pytest.raises(InputError, match=cause):
        otolith.variant(cod, changes)

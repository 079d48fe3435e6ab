"""Each example compares every printed number that Otolith can compute."""

from collections import defaultdict

import pytest
from support.places import REPOSITORY
from support.printed.cells import numbers, same
from support.printed.examples import EXAMPLES
from support.published import printed

PLACE = ("run", "quantity", "scenario", "fleet", "age")


def test_every_example_with_published_numbers_has_rules():
    assert {file.parents[1].name for file in REPOSITORY.glob("data/*/published/key_numbers.csv")} == set(EXAMPLES)


@pytest.mark.parametrize("name", EXAMPLES)
def test_no_computable_number_is_left_out(name):
    folder, listed = REPOSITORY / "data" / name, defaultdict(list)
    for row in printed(folder, "key_numbers").itertuples():
        listed[tuple(getattr(row, column, "") for column in PLACE)].append(row)
    cells = list(numbers(folder, EXAMPLES[name]))
    left_out = [
        cell
        for cell in cells
        if not any(same(cell, row) for row in listed[tuple(getattr(cell, column) for column in PLACE)])
    ]
    assert len(cells) > 400
    assert not left_out, f"{len(left_out)} are not in published/key_numbers.csv, such as {left_out[:3]}"

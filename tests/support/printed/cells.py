"""Every printed cell of an example's `published/` tables, as one of our numbers or with the reason why it is none.

Each example has a function for each of its tables. It takes a row and the name of a column of values, and gives a
`Number`, several of them, or a reason.
"""

from collections.abc import Callable, Iterator
from decimal import Decimal
from pathlib import Path
from typing import Any, NamedTuple

from support.published import printed

from otolith.results.elsewhere import unit_size

NOT_RUN = "The inputs of this run were not printed."
AN_INPUT = "It is an input here, so agreement would show nothing."
REPEATED = "It repeats, in another unit or as a sum, numbers that are compared."
NOT_STORED = "The results hold no such quantity."


class Number(NamedTuple):
    """A row of `key_numbers.csv`. A blank `value` is the cell as printed."""

    run: str
    quantity: str
    unit: str
    source: str
    year: str = ""
    age: str = ""
    fleet: str = ""
    scenario: str = ""
    value: str = ""


Rule = Callable[[Any, str], Number | list[Number] | str]


class Printed(NamedTuple):
    labels: str  # the columns that hold no result
    rule: Rule


def shifted(text: str, places: int) -> str:
    """A printed number times a power of ten, with the digits that it had."""
    digits, _, exponent = text.partition("e")
    return f"{digits}e{int(exponent or 0) + places}"


def numbers(folder: Path, tables: dict[str, Printed]) -> Iterator[Number]:
    """Raises a KeyError for a table, a column or a quantity that no rule knows."""
    for file in sorted((folder / "published").glob("*.csv")):
        if file.stem == "key_numbers":
            continue
        labels, rule = tables[file.stem]
        table = printed(folder, file.stem)
        for column in (each for each in table if each not in labels.split()):
            for row in table[table[column] != ""].itertuples():
                if not isinstance(found := rule(row, column), str):
                    for number in found if isinstance(found, list) else [found]:
                        yield number._replace(value=number.value or getattr(row, column))


def same(number: Any, row: Any) -> bool:
    """Whether a row of `key_numbers.csv`, of the same run and quantity, holds this cell. It may have more digits."""
    if number.year and row.year and number.year != row.year:
        return False
    values = [Decimal(each.value) for each in (number, row)]
    sizes = [unit_size(each.unit) for each in (number, row)]
    digit = max(
        10.0 ** int(value.normalize().as_tuple().exponent) * size for value, size in zip(values, sizes, strict=True)
    )
    first, second = (float(value) * size for value, size in zip(values, sizes, strict=True))
    return abs(first - second) <= 0.501 * min(digit, 0.1 * abs(first) or digit)

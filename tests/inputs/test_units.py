import pytest

from otolith.units import parse_unit

POUND = 0.00045359237  # tonnes


@pytest.mark.parametrize(
    ("text", "kind", "size"),
    [
        ("mt", "weight", 1),
        ("MT", "weight", 1),
        ("metric tons", "weight", 1),
        ("1000 mt", "weight", 1000),
        ("kg", "weight", 0.001),
        ("g", "weight", 1e-6),
        ("lb", "weight", POUND),
        ("klb", "weight", 1000 * POUND),
        ("1000 lb gutted", "weight", 1000 * POUND),
        ("million pounds", "weight", 1e6 * POUND),
        ("fish", "number", 1),
        ("1000 fish released", "number", 1000),
        ("thousands of fish", "number", 1000),
        ("1e6 fish", "number", 1e6),
    ],
)
def test_known_units(text, kind, size):
    assert parse_unit(text)[:2] == (kind, pytest.approx(size, rel=1e-12))


@pytest.mark.parametrize(
    "text", ["", "1000", "thousand", "ton", "tons", "bushel", "0 mt", "-1 mt", "kg fish", "kg/fish"]
)
def test_unknown_and_ambiguous_units_are_refused(text):
    with pytest.raises(ValueError, match="is unknown"):
        parse_unit(text)

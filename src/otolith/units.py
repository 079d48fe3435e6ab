"""Units at the edges. Inside Otolith every weight is in tonnes and every count in fish."""

import functools
import re
from typing import TYPE_CHECKING, Literal, NamedTuple

if TYPE_CHECKING:
    import pint

_FIELD_UNITS = """
fish = [fish] = _ = number = numbers = individual
egg = [egg]
gram = [mass] = g
kilogram = 1e3 gram = kg
tonne = 1e6 gram = t = mt = metric_ton
kilotonne = 1e3 tonne = kt
pound = 453.59237 gram = lb = lbs
kilopound = 1e3 pound = klb
thousand = 1e3 = k
million = 1e6
billion = 1e9
"""
_QUALIFIERS = {"whole", "gutted", "dead", "released", "of"}
_SHAPE = re.compile(r"(?:(\d+(?:\.\d+)?(?:e\d+)?) )?([a-z_]+(?: [a-z_]+)?)")
EXAMPLES = '"mt", "kg", "lb", "klb", "fish" or "1000 fish"'


class Unit(NamedTuple):
    """What a unit measures, and its size in tonnes, fish or eggs."""

    kind: Literal["weight", "number", "eggs"]
    size: float
    qualifiers: frozenset[str] = frozenset()  # whole, gutted, dead or released


@functools.cache
def _registry() -> "pint.UnitRegistry":
    # Pint's own registry reads "mt" as a millitonne, so this one holds the field's units and no prefixes.
    import pint

    registry: pint.UnitRegistry = pint.UnitRegistry(None)
    registry.load_definitions(_FIELD_UNITS.splitlines())
    return registry


@functools.cache
def parse_unit(text: str) -> Unit:
    """Read a unit such as "mt", "1000 lb gutted" or "1000 fish released". Raises ValueError if it is unknown."""
    words = re.sub(r"(?<=\d),(?=000\b)", "", text).lower().replace("metric ton", "tonne").replace("_", " ").split()
    qualifiers = frozenset(words) & _QUALIFIERS
    shape = _SHAPE.fullmatch(" ".join(word for word in words if word not in qualifiers))
    registry = _registry()
    if shape and all(name in registry for name in shape[2].split()):
        quantity = registry.Quantity(float(shape[1] or 1), "*".join(shape[2].split()))
        for kind, base in (("weight", "tonne"), ("number", "fish"), ("eggs", "egg")):
            if quantity.is_compatible_with(base) and quantity.magnitude > 0:
                return Unit(kind, float(quantity.to(base).magnitude), qualifiers - {"of"})  # type: ignore[arg-type]
    raise ValueError(f'unit "{text}" is unknown. Use one such as {EXAMPLES}.')


def is_unit(text: str) -> bool:
    try:
        parse_unit(text)
    except ValueError:
        return False
    return True

"""The units of a BAM result. Most stocks count single fish, biomass in tonnes and landings in 1000 lb."""

import re
from collections.abc import Mapping
from typing import Any, NamedTuple

from otolith.units import parse_unit


class FileUnit(NamedTuple):
    name: str  # as Otolith spells it
    size: float  # in fish or tonnes


class Units(NamedTuple):
    numbers: FileUnit
    biomass: FileUnit
    catch: FileUnit
    spawning: FileUnit  # if it is no weight of fish, it keeps the file's words and has a size of 1
    gutted: bool
    unread: list[str]  # the labels that were not understood


_SHORT_NAMES = {"1000 lb": "klb", "metric tons": "mt"}


def _unit(label: str, kind: str) -> FileUnit | None:
    """Reads labels such as "number fish", "1000s mt" and "1000 lb whole"."""
    words = re.sub(r"\b(number|of|whole|gutted)\b|[()]|(?<=\d)'?s\b", " ", label.lower())
    name = " ".join(words.split())
    try:
        unit = parse_unit(name)
    except ValueError:
        return None
    return FileUnit(_SHORT_NAMES.get(name, name), unit.size) if unit.kind == kind else None


def units_of(info: Mapping[str, Any]) -> Units:
    unread = []

    def stated(kind: str, usual: str, *keys: str) -> FileUnit:
        for key in keys:
            label = info.get(key)
            if not isinstance(label, str) or label in ("", "NA"):
                continue
            if unit := _unit(label, kind):
                return unit
            unread.append(f'The unit "{label}" of info${key} is not understood. It is taken to be {usual}.')
            break
        return FileUnit(usual, parse_unit(usual).size)

    spawning = str(info.get("units.ssb") or "spawning output")
    in_words = FileUnit("mt of gonad" if re.search("gonad.*mt", spawning) else spawning, 1.0)
    return Units(
        numbers=stated("number", "fish", "units.naa", "units.numbers"),
        biomass=stated("weight", "mt", "units.biomass"),
        catch=stated("weight", "klb", "units.landings"),
        spawning=_unit(spawning, "weight") or in_words,
        gutted="gut" in str(info.get("units.landings")),
        unread=unread,
    )

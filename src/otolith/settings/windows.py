"""Years in the settings that were typed as numbers, and so stay behind when the data move on."""

import functools
import typing
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from pydantic import BaseModel

from otolith.settings import Settings
from otolith.settings.common import Window, Year

_PRESENT = ("benchmarks", "projections", "savings")  # the sections that describe the stock as it is now
_RECENT = 5  # years before the previous assessment's last, within which a window was probably meant to reach its end


class Dated(NamedTuple):
    """A setting that is one year, or the first and last of a window."""

    path: str
    years: tuple[int | str, ...]


def _holds(annotation: Any, kind: Any) -> bool:
    return annotation == kind or any(_holds(part, kind) for part in typing.get_args(annotation))


@functools.cache
def _annotations(section: type[BaseModel]) -> dict[str, Any]:
    return typing.get_type_hints(section, include_extras=True)


def dated_settings(value: Any, path: str = "", annotation: Any = None) -> Iterator[Dated]:
    """Every `Year` and `Window` within some settings. They are found by their type, so a new one needs no mention."""
    if isinstance(value, BaseModel):
        for name, about in type(value).model_fields.items():
            place = f"{path}.{about.alias or name}".removeprefix(".")
            yield from dated_settings(getattr(value, name), place, _annotations(type(value))[name])
    elif isinstance(value, int | str):
        if _holds(annotation, Year):
            yield Dated(path, (value,))
    elif isinstance(value, tuple) and value and isinstance(value[0], int | str) and _holds(annotation, Window):
        yield Dated(path, value)
    elif isinstance(value, Mapping | tuple):
        for key, member in value.items() if isinstance(value, Mapping) else enumerate(value):
            yield from dated_settings(member, f"{path}.{key}", annotation)


def _is_left_behind(setting: Dated, previous_year: int, last_year: int) -> bool:
    if setting.path == "projections.rebuilding.start":
        return False  # a plan keeps its start
    start, end = setting.years[0], setting.years[-1]
    is_present, recent = setting.path.partition(".")[0] in _PRESENT, previous_year - _RECENT
    if isinstance(end, int) and end < last_year:
        # Elsewhere a lone year starts a period, and a window that ended long ago is history, such as a closed fleet's.
        return is_present or (len(setting.years) == 2 and end >= recent)
    # A window such as [2019, last] was three years long, and grows with each update.
    return is_present and isinstance(start, int) and isinstance(end, str) and recent <= start <= previous_year


def left_behind(settings: Settings, previous_year: int) -> list[Dated]:
    """The settings that an update from this year should perhaps have moved."""
    years = settings.years
    found = [each for each in dated_settings(settings) if _is_left_behind(each, previous_year, years.last)]
    if years.last_observed is not None and years.last_observed < years.last:
        found.append(Dated("years.last_observed", (years.last_observed,)))
    return found

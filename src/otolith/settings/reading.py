"""Settings for what a table's file cannot say of itself."""

from typing import Annotated, Literal

from pydantic import AfterValidator, Field

from otolith.settings.common import Section
from otolith.units import parse_unit


def _check_encoding(name: str) -> str:
    try:
        "a".encode(name)
    except (LookupError, UnicodeError):
        raise ValueError(f'encoding "{name}" is unknown. Use one such as cp1252, cp1250 or mac_roman') from None
    return name


def _check_unit(text: str) -> str:
    parse_unit(text)
    return text


class Conventions(Section):
    """How tables were typed and saved."""

    decimal: Literal["point", "comma"] | None = None
    """The decimal mark of numbers that are saved as text. By default, each file's numbers show it."""
    encoding: Annotated[str, AfterValidator(_check_encoding)] | None = None
    """The code page of files that are not UTF-8 or UTF-16, such as `cp1252`."""
    missing: tuple[str, ...] = ()
    """Further codes for a missing value, such as `[-1, 9999, nd]`."""


class FileConventions(Conventions):
    """The same for single files, by name, such as `landings.csv` or `data.xlsx#Landings`."""

    unit: Annotated[str, AfterValidator(_check_unit)] | None = None
    """The unit of its catches, numbers or weights, wherever it states none."""
    columns: dict[str, str] = Field(default_factory=dict)
    """Its own headings, by the column that each stands for, such as `{year: Season, value: Catch}`."""


class TableReading(Conventions):
    """What the tables' files cannot say of themselves. It is needed only where a message asks for it."""

    files: dict[str, FileConventions] = Field(default_factory=dict)

"""What the settings tell the reader about a file."""

import math
import re
import unicodedata
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import PurePath
from typing import Any

from pydantic import ValidationError

from otolith.register import typed_model
from otolith.settings.key_paths import branch
from otolith.settings.reading import FileConventions, TableReading

WORKBOOKS = (".xlsx", ".xlsm")
_SHEET = re.compile(r"(.+?\.xls[xm])#(.+)", re.IGNORECASE)
_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u200c\u200d\u200e\u200f\u2060\u00ad"))


def split_sheet(file: str) -> tuple[str, str]:
    """The path and the sheet of `data.xlsx#Landings`. Any other name has no sheet."""
    match = _SHEET.fullmatch(file)
    return (match[1], match[2]) if match else (file, "")


def is_workbook(file: str) -> bool:
    return split_sheet(file)[0].lower().endswith(WORKBOOKS)


def visible(text: str) -> str:
    return unicodedata.normalize("NFKC", text).translate(_INVISIBLE).strip()


def folded(name: str) -> str:
    """A name without its letter case and stray spaces. An underscore counts as a space."""
    return " ".join(visible(name).replace("_", " ").casefold().split())


def folded_heading(heading: str) -> str:
    """`Weight (kg)` as `weight_kg`."""
    return "_".join(re.findall(r"[^\W_]+|%", visible(heading).casefold()))


def known_name(text: str, known: Collection[str]) -> str | None:
    """The one known name that a text stands for."""
    if text in known:
        return text
    # An apostrophe is what protects a name such as =1+1 from a spreadsheet.
    spellings = {folded(text), folded(text.removeprefix("'"))}
    alike = [name for name in known if folded(name) in spellings]
    return alike[0] if len(alike) == 1 else None


@dataclass(frozen=True)
class Hints:
    """A file's conventions, and the names that the settings know, by column."""

    conventions: FileConventions = field(default_factory=FileConventions)
    names: Mapping[str, Collection[str]] = field(default_factory=dict)
    last_year: float = math.inf
    last_ages: Mapping[str, int] = field(default_factory=dict)  # beyond which a source's samples have no bin

    @property
    def every_name(self) -> set[str]:
        return {name for names in self.names.values() for name in names}


def _words(tree: Any) -> Iterator[str]:
    """Every key and text of a part of the settings, labels aside."""
    if isinstance(tree, Mapping):
        for key, value in tree.items():
            yield from (str(key), *_words(value)) if key != "label" else ()
    elif isinstance(tree, str):
        yield tree


def names_of(tree: Mapping[str, Any]) -> dict[str, set[str]]:
    """The names that each column may hold. This works on the settings as typed, whatever their faults."""
    fleets, indices = ({str(name) for name in branch(tree, key)} for key in ("fleets", "indices"))
    sources = fleets | indices | {f"{name}_index" for name in indices}
    sources |= {f"{name}_{kind}" for name in fleets for kind in ("landings", "discards")}
    readings = set(_words(branch(tree, typed_model(tree), "compositions", "convert_ages")))
    names = {"fleet": fleets, "index": indices, "source": sources, "kind": {"age", "length"}}
    names |= {"from_reading": readings, "to_reading": readings}
    return names | {
        column: {str(name) for name in branch(tree, "savings", f"{column}s")} for column in ("sector", "measure")
    }


def conventions_of(tree: Mapping[str, Any], file: str) -> FileConventions:
    """Those of all tables, then of the file, then of its sheet. Faulty ones are reported with the other settings."""
    try:
        reading = TableReading.model_validate(tree.get("reading") or {})
    except ValidationError:
        return FileConventions()
    files = {PurePath(name).as_posix().casefold(): each for name, each in reading.files.items()}
    merged = reading.model_dump(exclude={"files"})
    for name in (split_sheet(file)[0], file):
        if own := files.get(PurePath(name).as_posix().casefold()):
            merged |= own.model_dump(exclude_unset=True)
    return FileConventions(**merged)


def _last_ages(tree: Mapping[str, Any]) -> dict[str, int]:
    """By each folded name that a source of compositions can have. A fleet comes before an index of the same name."""
    found: dict[str, int] = {}
    for group, kinds in (("indices", ["index"]), ("fleets", ["landings", "discards"])):
        for name, source in branch(tree, group).items():
            ages = branch(source).get("ages")
            stated = [branch(tree, "ages").get("last"), branch(source, "age_comps").get("last_age")]
            stated += ages[-1:] if isinstance(ages, list) else []
            if known := [age for age in stated if isinstance(age, int)]:
                found |= dict.fromkeys((folded(f"{name} {kind}") for kind in ("", *kinds)), min(known))
    return found


def hints_of(tree: Mapping[str, Any], file: str) -> Hints:
    last = branch(tree, "years").get("last")
    return Hints(
        conventions_of(tree, file), names_of(tree), last if isinstance(last, int) else math.inf, _last_ages(tree)
    )

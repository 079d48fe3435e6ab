"""What the importers have in common."""

import re
import unicodedata
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from otolith.importing.draft import Draft
from otolith.limits import MB
from otolith.text_files import read_bytes, unicode_encoding

USUAL_REPLICATES = 500
_RESERVED = ("all", "spawning", "na", "nan", "null", "none", "total", "totals", "sum", "year", "age", "true", "false")


def legacy_text(path: Path) -> str:
    """These programs know no encoding, so what is not Unicode is taken to be from Windows."""
    content = read_bytes(path, path.name, 50 * MB)
    try:
        return content.decode(unicode_encoding(content) or "utf-8-sig")
    except UnicodeDecodeError:
        return content.decode("cp1252", errors="replace")


def readable(name: str) -> str:
    """A program's one-word name as a label: `NEFSC_Spring` gains a space, and `FLEET-1` becomes "Fleet 1"."""
    if default := re.fullmatch(r"(fleet|index)[-_ ]?(\d+)", name, re.IGNORECASE):
        return f"{default[1].capitalize()} {default[2]}"
    return name.replace("_", " ").strip() if re.fullmatch(r"[\w.-]+", name) else name


def printable(text: str) -> str:
    """With single spaces, and one in place of each control character."""
    return " ".join("".join(each if each.isprintable() else " " for each in text).split())


def snake_case(title: str) -> str:
    """In small ASCII letters and digits, with an underscore for whatever lies between them."""
    plain = unicodedata.normalize("NFKD", title).encode("ascii", "ignore").decode().lower()
    return re.sub(r"[^a-z0-9]+", "_", plain)


def identifiers(titles: Iterable[str]) -> list[str]:
    """A plain and distinct name for each title."""
    names: list[str] = []
    for title in titles:
        stem = snake_case(title).lstrip("_")[:40].rstrip("_")
        name = stem = stem if stem[:1].isalpha() and stem not in _RESERVED else f"series_{stem}".strip("_")
        count = 1
        while name in names:
            name = f"{stem}_{(count := count + 1)}"
        names.append(name)
    return names


def beside(file: Path, name: str) -> Path | None:
    """The file that another names, in any letter case. A path from another computer is tried from its end."""
    parts = [part for part in re.split(r"[\\/]", name) if part not in ("", ".")]
    for first in range(len(parts)):
        place: Path | None = file.parent
        for part in parts[first:]:
            place = place and _child(place, part)
        if place and place.is_file():
            return place
    return None


def first_beside(file: Path, names: Iterable[str]) -> Path | None:
    return next((found for name in names if (found := beside(file, name))), None)


def _child(folder: Path, name: str) -> Path | None:
    try:
        alike = [each for each in sorted(folder.iterdir()) if each.name.casefold() == name.casefold()]
    except OSError:
        return None
    return folder / name if name == ".." else min(alike, key=lambda each: each.name != name, default=None)


def rounded(value: float) -> float:
    return float(f"{value:.10g}")


def usual_scenarios(target: str = "F at MSY") -> dict[str, Any]:
    """`target` is what the labels call the F of the benchmarks."""
    return {
        "f_current": {"label": "Current F", "f": "current"},
        "f_msy": {"label": target, "f": "msy"},
        "f_75_fmsy": {"label": f"75% of {target}", "f": "msy", "fraction": 0.75},
    }


def add_bootstrap(draft: Draft, replicates: int, **options: Any) -> None:
    """An ensemble that resamples the residuals. `replicates` is 0 if the file asks for none."""
    if not replicates:
        note = f"`ensemble`: the file asks for no bootstrap. The report's intervals get {USUAL_REPLICATES}."
        draft.inferred.append(note)
    draft.settings["ensemble"] = {"replicates": replicates or USUAL_REPLICATES, "method": "residuals", **options}


def add_projections(draft: Draft, target: str) -> None:
    scenarios = usual_scenarios(target)
    draft.settings["projections"] = {"last_year": "last+10", "uncertainty": "ensemble", "scenarios": scenarios}
    draft.inferred.append("`projections` are a common set: the files describe none.")


def set_verdict(draft: Draft, program: str, departures: list[str]) -> None:
    """`departures` are the ways in which the folder's model is not the file's."""
    draft.warnings[:0] = dict.fromkeys(departures)
    draft.verdict = (
        f"The folder does not fit quite the model that {program} would: the first warnings say how it differs."
        if departures
        else f"The folder refits the model that {program} would."
    )

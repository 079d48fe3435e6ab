"""Other programs' files, turned into assessment folders."""

import importlib
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from otolith.errors import InputError, InputProblem, suggest

if TYPE_CHECKING:
    from otolith.importing.draft import Draft


class Format(NamedTuple):
    """The package `name` reads it, with its function `import_<name>`. That loads on first use, so help is quick."""

    name: str
    file: str  # what a user is to give

    def __call__(self, file: Path) -> "Draft":
        return getattr(importlib.import_module(f"{__name__}.{self.name}"), f"import_{self.name}")(file)


FORMATS = {
    each.name: each
    for each in (
        Format("bam", "BAM's .rdat"),
        Format("asap3", "ASAP's .dat"),
        Format("vpa2box", "VPA-2BOX's control file"),
        Format("aspic", "ASPIC's .inp"),
    )
}


def import_assessment(format_name: str, file: Path, folder: Path) -> str:
    """Write an assessment folder, and return the notes on what was inferred and what could not be honoured."""
    from otolith.importing.conventions import name_conventions
    from otolith.importing.draft import write_folder

    if format_name not in FORMATS:
        cause = f'"{format_name}" is not a format that Otolith reads.{suggest(format_name, FORMATS)}'
        raise InputError(InputProblem("FORMAT", cause))
    if folder.exists() and (folder.is_file() or any(folder.iterdir())):
        raise InputError(InputProblem(str(folder), "this already exists and is not an empty folder. Choose another."))
    draft = FORMATS[format_name](file)
    name_conventions(draft)
    draft.load()
    write_folder(draft, folder)
    return draft.notes()

"""Other programs' files, turned into assessment folders."""

from collections.abc import Callable
from pathlib import Path

from otolith.errors import InputError, Problem, suggest
from otolith.importing.asap3 import import_asap3
from otolith.importing.aspic import import_aspic
from otolith.importing.bam import import_bam
from otolith.importing.draft import Draft, write_folder
from otolith.importing.vpa2box import import_vpa2box

FORMATS: dict[str, Callable[[Path], Draft]] = {
    "bam": import_bam,
    "asap3": import_asap3,
    "vpa2box": import_vpa2box,
    "aspic": import_aspic,
}


def import_assessment(format_name: str, file: Path, folder: Path) -> str:
    """Write an assessment folder, and return the notes on what was inferred and what could not be honoured."""
    if format_name not in FORMATS:
        raise InputError(
            Problem("FORMAT", f'"{format_name}" is not a format that Otolith reads.{suggest(format_name, FORMATS)}')
        )
    if folder.exists() and (folder.is_file() or any(folder.iterdir())):
        raise InputError(Problem(str(folder), "this already exists and is not an empty folder. Choose another."))
    draft = FORMATS[format_name](file)
    draft.load()
    write_folder(draft, folder)
    return draft.notes()

"""The record of the files that a project was given, by which an edited copy is told from an old one."""

import csv
import hashlib
import json
from collections.abc import Mapping
from pathlib import Path

from otolith.errors import InputError, InputProblem
from otolith.inputs.schema import SCHEMA_FILE
from otolith.text_files import read_text

RECORD = "otolith-copies.csv"
Hashes = dict[str, str]  # by `recorded_name`


def recorded_name(name: str) -> str:
    """Every assessment has the same schema, whatever its folder is called."""
    return SCHEMA_FILE if name.endswith(f"/{SCHEMA_FILE}") else name


def as_written(name: str, content: bytes) -> str:
    """What a person wrote in a file: without its kind of line ending, or all that Jupyter keeps beside the cells."""
    if name.endswith(".whl"):
        return f"A wheel with the hash {hashlib.sha256(content).hexdigest()}\n"
    text = content.decode("utf-8-sig", "backslashreplace")
    if name.endswith(".ipynb"):
        text = _cells(text)
    return text.replace("\r\n", "\n")


def _cells(notebook: str) -> str:
    try:
        parts = []
        for cell in json.loads(notebook)["cells"]:
            heading = " ".join(["# %%", cell["cell_type"], *cell["metadata"].get("tags", [])])
            if source := "".join(cell["source"]).rstrip():  # running the last cell adds an empty one
                parts.append(f"{heading}\n{source}\n")
    except (ValueError, KeyError, TypeError, AttributeError):
        return notebook
    return "\n".join(parts)


def copy_hash(name: str, content: bytes) -> str:
    return hashlib.sha256(as_written(name, content).encode(errors="backslashreplace")).hexdigest()[:16]


def record_of(hashes: Mapping[str, str]) -> bytes:
    return "".join(["file,given\n", *(f"{name},{hashes[name]}\n" for name in sorted(hashes))]).encode()


def read_record(file: Path) -> dict[str, Hashes]:
    """The hashes in each column. A blank means that the file was not given."""
    rows = [row for row in csv.reader(read_text(file, file.name).splitlines()) if row] or [[]]
    for number, row in enumerate(rows, 1):
        is_whole = len(row) == len(rows[0]) > 1
        if not is_whole or Path(row[0]).anchor or ".." in Path(row[0]).parts:
            cause = "this is not a file of the project with its hash. Restore this record, or delete it."
            raise InputError(InputProblem(file.name, cause, f"row {number}"))
    heading, *files = rows
    return {heading[at]: {row[0]: row[at] for row in files if row[at]} for at in range(1, len(heading))}

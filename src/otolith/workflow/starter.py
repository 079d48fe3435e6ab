"""The starter of each model: commented settings, and small made-up tables that show the shapes."""

from pathlib import Path

import otolith.register as register
from otolith.inputs import load
from otolith.inputs.checks.placeholders import numbers_hash
from otolith.inputs.schema import SCHEMA_FILE, schema_text
from otolith.inputs.snapshot import read_files, write_files
from otolith.settings.file import FILE

MODELS = tuple(model for model in register.MODELS if (register.folder_of(model) / "starter").is_dir())
_PLACEHOLDERS = """
# How Otolith knows the made-up tables. While one is in use, `otolith check` and the report's title page say so.
# Delete this section once you have replaced them all.
placeholders:
"""


def write_starter(folder: Path, model: str) -> None:
    write_files(folder, {**read_files(register.folder_of(model) / "starter"), SCHEMA_FILE: schema_text().encode()})
    hashes = "".join(f"  {name}: {numbers_hash(table)}\n" for name, table in load(folder).files.items())
    link = f"# yaml-language-server: $schema={SCHEMA_FILE}\n"
    settings = (folder / FILE).read_text(encoding="utf-8")
    (folder / FILE).write_bytes((link + settings + _PLACEHOLDERS + hashes).encode())

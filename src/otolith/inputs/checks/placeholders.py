"""The made-up tables of a starter, which must never pass for data."""

import hashlib
from typing import TYPE_CHECKING

from otolith.tables.layouts import Table

if TYPE_CHECKING:
    from otolith.inputs.assessment import Assessment


def numbers_hash(table: Table) -> str:
    """A hash that stays the same when a table is saved again, sorted, or has its names and years changed."""
    columns = (values for name, values in sorted(table.columns.items()) if values.dtype.kind == "f" and name != "cv")
    numbers = sorted(f"{value:.6g}" for values in columns for value in values.tolist())
    return "x" + hashlib.sha256(" ".join(numbers).encode()).hexdigest()[:11]  # the letter keeps it text in YAML


def placeholders_in_use(assessment: "Assessment") -> list[str]:
    """The files that still hold the numbers that `otolith new` made up."""
    hashes, tables = assessment.settings.placeholders, assessment.files
    return [tables[name].file for name in hashes if name in tables and numbers_hash(tables[name]) == hashes[name]]

"""A report's values and conditions as two tables, which Python and R cells read."""

import csv
import io
from collections.abc import Iterable, Sequence
from pathlib import Path

from otolith.inputs.snapshot import Files, write_files
from otolith.storage import digest
from otolith.typesetting.document import Document, escape
from otolith.typesetting.plain_text import plain_texts

VALUES, CONDITIONS = "report_values.csv", "report_conditions.csv"


def _table(heading: Sequence[str], rows: Iterable[Sequence[str]]) -> bytes:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows([heading, *rows])
    return text.getvalue().encode()


def values_key(document: Document) -> str:
    return digest({name: escape(text) for name, text in document.values.items()}, document.conditions)


def value_files(document: Document) -> Files:
    names = sorted(document.values)
    values = [document.values[name] for name in names]
    conditions = [(name, "TRUE" if holds else "FALSE") for name, holds in sorted(document.conditions.items())]
    return {
        VALUES: _table(("name", "text", "markdown"), zip(names, plain_texts(values), map(escape, values), strict=True)),
        CONDITIONS: _table(("name", "holds"), conditions),
    }


def write_values(folder: Path, document: Document) -> None:
    write_files(folder, value_files(document))


def read_rows(file: Path) -> list[dict[str, str]]:
    with file.open(encoding="utf-8", newline="") as table:
        return list(csv.DictReader(table))

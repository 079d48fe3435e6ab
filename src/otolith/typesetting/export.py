"""The tables and figures that a report prints, for use outside it."""

from pathlib import Path
from typing import NamedTuple

from otolith.typesetting._assemble import assemble
from otolith.typesetting._cells import spreadsheet_rows
from otolith.typesetting._nodes import find, plain


class PrintedTable(NamedTuple):
    name: str
    number: str  # such as "Table 3"
    caption: str
    rows: list[list[str]]  # the headings first; as the HTML report offers them for download


def printed_exhibits(
    project: Path, document_folder: Path, text_folder: Path
) -> tuple[list[PrintedTable], dict[str, Path]]:
    """The tables, and each figure's SVG file by name."""
    blocks = assemble(project, document_folder, text_folder).blocks
    tables = [
        PrintedTable(
            each["id"].removeprefix("tbl-"),
            " ".join(plain(each["label"]).split()),
            plain(each["c"][0]),
            spreadsheet_rows(each),
        )
        for each in find(blocks, "DataTable")
    ]
    return tables, {each["id"].removeprefix("fig-"): Path(each["file"]) for each in find(blocks, "Chart")}

"""The tables and figures that a report prints, for use outside it."""

from pathlib import Path
from typing import NamedTuple

from otolith.typesetting._assemble import assemble
from otolith.typesetting._cells import spreadsheet_rows
from otolith.typesetting._nodes import Node, find, plain, rewrite
from otolith.typesetting._running import Engine
from otolith.typesetting._saved import load_report
from otolith.typesetting.chapter_code import RunCode


class PrintedTable(NamedTuple):
    name: str
    number: str  # such as "Table 3"
    caption: str
    rows: list[list[str]]  # the headings first; as the HTML report offers them for download


def printed_exhibits(
    project: Path,
    document_folder: Path,
    text_folder: Path,
    run_code: RunCode | None = None,
    by_quarto: Path | None = None,
) -> tuple[list[PrintedTable], dict[str, Path]]:
    """The tables, and each figure's file by name. The last two arguments are those of `typeset_companions`."""
    if by_quarto:
        report = load_report(by_quarto / "html")
    else:
        report = assemble(project, document_folder, text_folder, engine=Engine(run_code))
    blocks = rewrite(report.blocks, _named_by_its_panel)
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


def _named_by_its_panel(item: Node) -> list[Node] | None:
    if (
        item["t"] != "Panel"
        or not item["letter"]
        or [each["t"] for each in item["c"][1]] not in (["Chart"], ["DataTable"])
    ):
        return None
    (part,) = item["c"][1]
    return [{**part, "id": item["id"], "c": [item["c"][0], *part["c"][1:]]}]

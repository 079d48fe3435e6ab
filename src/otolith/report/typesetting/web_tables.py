"""Tables as HTML, made by great-tables. That is slow, so `Document.save` stores them beside the document."""

import hashlib
import re
from collections.abc import Iterable
from html import escape
from itertools import groupby
from pathlib import Path

from otolith.report.document import Markdown, Table
from otolith.report.typesetting._generated import marked_up, text_of
from otolith.report.typesetting._table_layout import alignment, emphasis, spans

# Markdown is finished only at typesetting, when numbers are known, so the HTML holds its index in `marked_up`.
SLOT = re.compile(r"<slot-(\d+)>")


def store(tables: Iterable[Table], folder: Path) -> None:
    wanted = {_file(table, folder): table for table in tables}
    for stale in set((folder / "tables").glob("*.html")) - wanted.keys():
        stale.unlink()
    for file, table in wanted.items():
        file.parent.mkdir(exist_ok=True)
        file.write_bytes(render(table, table.id).encode("utf-8"))


def fetch(table: Table, identifier: str, folder: Path) -> str:
    file = _file(table, folder)
    return file.read_text(encoding="utf-8") if file.is_file() else render(table, identifier)


def _file(table: Table, folder: Path) -> Path:
    # Ids that differ only in case would share a file on Windows.
    return folder / "tables" / f"{table.id}-{hashlib.sha256(table.id.encode()).hexdigest()[:4]}.html"


def render(table: Table, identifier: str) -> str:
    import pandas as pd
    from great_tables import GT, html

    slots = {text: f"<slot-{index}>" for index, text in enumerate(marked_up(table))}

    def content(text: str, style: str | None = None) -> str:
        written = slots[text] if isinstance(text, Markdown) else escape(str(text))
        return f'<span class="{style}">{written}</span>' if style else written

    names = [f"c{index}" for index in range(len(table.columns))]
    cells = [[content(text_of(cell), emphasis(row, i)) for i, cell in enumerate(row.cells)] for row in table.body]
    frame = pd.DataFrame(cells, columns=names, dtype=object)
    # great-tables would gather rows of one name that lie apart, so each run gets a name of its own.
    runs = [(group, len(list(rows))) for group, rows in groupby(table.body, lambda row: row.group)]
    if grouped := any(group for group, _ in runs):
        frame["group"] = [f"otolith-group-{index}" for index, (_, count) in enumerate(runs) for _ in range(count)]
    labels = {
        name: html(
            content(column.label) + (f' <span class="unit">({content(column.unit)})</span>' if column.unit else "")
        )
        for name, column in zip(names, table.columns, strict=True)
    }
    stub = bool(table.stub_columns and cells and not table.columns[0].spanner and alignment(table, 0) == "left")
    stub = stub and len(names) > 1
    made = GT(frame, rowname_col="c0" if stub else None, groupname_col="group" if grouped else None, id=identifier)
    if stub:
        made = made.tab_stubhead(labels.pop("c0"))
    made = made.cols_label(cases=dict(labels))
    for side, indices in groupby(range(stub, len(names)), lambda index: alignment(table, index)):
        made = made.cols_align(side, [names[index] for index in indices])
    for spanner, run in spans(table, range(len(names))):
        if spanner:
            made = made.tab_spanner(html(content(spanner)), [names[index] for index in run], id=f"s{run[0]}")
    return _bare(made.as_raw_html(), [content(group) for group, _ in runs])


def _bare(written: str, groups: list[str]) -> str:
    """The table element alone, since the theme styles all tables at once. Header scopes make the ids needless."""
    written = written[written.index("<table") : written.rindex("</table>")] + "</table>"
    written = re.sub(r'<(t[dh]|table)\b((?:\s+[\w-]+="[^"]*")*)', _without_ids, written)
    written = re.sub(r"(?<=>)otolith-group-(\d+)(?=<)", lambda found: groups[int(found[1])], written)
    written = re.sub(r'<tr class="gt_group_heading_row">\s*<th[^>]*></th>\s*</tr>', "", written)
    written = re.sub(r"<th\b([^>]*?)(?: scope=\"\w+\")?([^>]*)></th>", _empty_header, written)
    return re.sub(r"\n\s*", "", written)


def _without_ids(tag: re.Match[str]) -> str:
    kept = re.findall(r'\s(?:class|scope)="[^"]*"|\s(?:row|col)span="(?!1")\d+"', tag[2])
    return f"<{tag[1]}{''.join(kept).replace('gt_row ', '')}"


def _empty_header(tag: re.Match[str]) -> str:
    return "<td" + re.sub(r' scope="\w+"', "", tag[1] + tag[2]) + "></td>"

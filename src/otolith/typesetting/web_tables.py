"""Tables as HTML, made by great-tables. That is slow, so a document's maker can `store` them beside it."""

import re
from collections.abc import Iterable
from html import escape
from itertools import groupby
from pathlib import Path

from otolith.storage import digest
from otolith.typesetting._cells import alignment, emphasis, marked_up, spans, text_of
from otolith.typesetting.document import Column, Markdown, Row, Table

# Markdown is finished only at typesetting, when numbers are known, so the HTML holds its index in `marked_up`.
SLOT = re.compile(r"<slot-(\d+)>")
_LONG = 45  # characters; such a cell keeps a readable width on a phone


def store(tables: Iterable[Table], folder: Path) -> None:
    wanted = {_file(table, folder): table for table in tables if not table.boxed}
    for stale in set((folder / "tables").glob("*.html")) - wanted.keys():
        stale.unlink()
    for file, table in wanted.items():
        file.parent.mkdir(exist_ok=True)
        file.write_bytes(render(table, table.id).encode("utf-8"))


def fetch(table: Table, identifier: str, folder: Path) -> str:
    file = _file(table, folder)
    return file.read_text(encoding="utf-8") if file.is_file() else render(table, identifier)


def _file(table: Table, folder: Path) -> Path:
    """Named by the table's content, so that a table which has changed since is made again."""
    return folder / "tables" / f"{digest(table.as_json())[:16]}.html"


def render(table: Table, identifier: str) -> str:
    import pandas as pd
    from great_tables import GT

    texts = _Texts(table)
    names = [f"c{index}" for index in range(len(table.columns))]
    cells = [[texts.cell(row, index) for index in range(len(names))] for row in table.body]
    frame = pd.DataFrame(cells, columns=names, dtype=object)
    if grouped := any(row.group for row in table.body):
        # great-tables would gather rows of one name that lie apart, so each run has a stand-in of its own.
        groups = groupby(row.group for row in table.body)
        runs = [(texts.stand_in(texts.html(group)), list(rows)) for group, rows in groups]
        frame["group"] = [name for name, rows in runs for _ in rows]
    labels = {name: texts.label(column) for name, column in zip(names, table.columns, strict=True)}
    stub = bool(table.stub_columns and cells and names[1:]) and not table.columns[0].spanner
    stub = stub and alignment(table, 0) == "left"
    made = GT(frame, rowname_col="c0" if stub else None, groupname_col="group" if grouped else None, id=identifier)
    if stub:
        made = made.tab_stubhead(labels.pop("c0"))
    made = made.cols_label(cases=dict(labels))
    for side, indices in groupby(range(stub, len(names)), lambda index: alignment(table, index)):
        made = made.cols_align(side, [names[index] for index in indices])
    for spanner, run, _ in spans(table, range(len(names))):
        if spanner:
            made = made.tab_spanner(texts.stand_in(texts.html(spanner)), [names[index] for index in run])
    return _bare(texts.restored(made.as_raw_html()))


class _Texts:
    """Stand-ins for all text but plain numbers, so that nothing depends on what great-tables escapes."""

    def __init__(self, table: Table) -> None:
        self.slots = {text: f"<slot-{index}>" for index, text in enumerate(marked_up(table))}
        self.held: list[str] = []

    def html(self, text: str) -> str:
        return self.slots[text] if isinstance(text, Markdown) else escape(" ".join(str(text).splitlines()))

    def stand_in(self, html: str) -> str:
        self.held.append(html)
        return f"text-{len(self.held) - 1}"

    def cell(self, row: Row, index: int) -> str:
        html = self.html(text_of(row.cells[index]))
        if len(text_of(row.cells[index])) > _LONG:
            html = f'<span class="long">{html}</span>'
        if style := emphasis(row, index):
            html = f'<span class="{style}">{html}</span>'
        return html if re.fullmatch(r"[\d.,]+", html) else self.stand_in(html)

    def label(self, column: Column) -> str:
        unit = f' <span class="unit">({self.html(column.unit)})</span>' if column.unit else ""
        return self.stand_in(self.html(column.label) + unit)

    def restored(self, written: str) -> str:
        return re.sub(r"(?<=>)text-(\d+)(?=<)", lambda found: self.held[int(found[1])], written)


def _bare(written: str) -> str:
    """The table element alone, since the theme styles all tables at once. Header scopes make the ids needless."""
    written = written[written.index("<table") : written.rindex("</table>")] + "</table>"
    written = re.sub(r'<(t[dh]|table)\b((?:\s+[\w-]+="[^"]*")*)', _without_ids, written)
    written = re.sub(r'<tr class="gt_group_heading_row">\s*<th[^>]*></th>\s*</tr>', "", written)
    written = re.sub(r"<th\b([^>]*)></th>", _empty_header, written)
    return re.sub(r"\n\s*", "", written)


def _without_ids(tag: re.Match[str]) -> str:
    kept = re.findall(r'\s(?:class|scope)="[^"]*"|\s(?:row|col)span="(?!1")\d+"', tag[2])
    return f"<{tag[1]}{''.join(kept).replace('gt_row ', '')}"


def _empty_header(tag: re.Match[str]) -> str:
    return "<td" + re.sub(r' scope="\w+"', "", tag[1]) + "></td>"

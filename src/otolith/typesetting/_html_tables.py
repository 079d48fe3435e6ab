"""Tables on the web page."""

import base64
import csv
import io
from html import escape
from pathlib import Path

from otolith.typesetting import web_tables
from otolith.typesetting._cells import cell_reader, emphasis, spreadsheet_rows, text_of
from otolith.typesetting._nodes import Code, Node, plain


def data_address(content: bytes, media_type: str) -> str:
    return f"data:{media_type};base64,{base64.b64encode(content).decode('ascii')}"


def boxed_table(exhibit: Node) -> Code:
    """The roles keep it a table where a narrow screen sets each topic above its sentences."""
    table, inlines = exhibit["table"], cell_reader(exhibit)
    code: Code = [f'<div class="boxed" id="{escape(exhibit["id"])}"><table role="table"><caption>']
    code += [exhibit["c"][0], "</caption><tbody>"]
    for row in table.body:
        topic, sentences = (inlines(text_of(cell)) for cell in row.cells)
        style = f' class="{emphasis(row, 1)}"' if emphasis(row, 1) else ""
        code += ['<tr role="row"><th scope="row" role="rowheader">', topic, "</th>"]
        code += [f'<td role="cell"{style}>', sentences, "</td></tr>"]
    return [*code, "</tbody></table>", *_notes(exhibit), "</div>"]


def data_table(exhibit: Node, document_folder: Path) -> Code:
    name = plain(exhibit["label"]).strip()
    scrolling = f'<div class="scroll" role="group" tabindex="0" aria-label="{name}">'
    written = web_tables.fetch(exhibit["table"], "table", document_folder)
    pieces = web_tables.SLOT.split(
        written.replace("<table", f"{scrolling}<table").replace("</table>", "</table></div>")
    )
    code: Code = [exhibit["c"][1][int(piece)] if index % 2 else piece for index, piece in enumerate(pieces)]
    csv.writer(download := io.StringIO()).writerows(spreadsheet_rows(exhibit))
    address = data_address(download.getvalue().encode("utf-8-sig"), "text/csv")
    file = f"{escape(exhibit['id'].removeprefix('tbl-'))}.csv"
    return [*code, f'<a class="download" download="{file}" href="{address}">Download {name} as CSV</a>']


def _notes(exhibit: Node) -> Code:
    code: Code = []
    for note in map(cell_reader(exhibit), exhibit["table"].notes):
        code += ['<p class="table-note">', note, "</p>"]
    return code

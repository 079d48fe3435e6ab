"""Read a table in HTML, as great-tables, pandas, polars and R's gt, kable and kableExtra write it, into a `Table`."""

import re
from collections import Counter
from dataclasses import dataclass, replace

import lxml.html  # type: ignore[import-untyped]

from otolith.typesetting._cells import LINE_BREAK, UNSTYLED, text_of
from otolith.typesetting._read_styles import Element, Styles, classes
from otolith.typesetting._read_text import content_of
from otolith.typesetting.document import Alignment, Border, Cell, Column, Look, Markdown, Row, Table, join

_SIZE_OF_FRAME = re.compile(r"shape: \([\d_, ]+\)|\d+ rows [×x] \d+ columns")
_NUMBER = re.compile(r"[<>≤≥(]? ?[-+−]?[$€£]?[\d.,]*\d(?:[eE][-+]?\d+)? ?%?\)?|-?inf", re.IGNORECASE)
_MISSING = ("", "nan", "<na>", "na", "none", "null", "-", "–", "—")
_GREY = "#56636d"
# What sets a summary row off from the data, by the class that great-tables or gt gives its cells.
_SUMMARY_RULES = {
    "gt_first_summary_row": Border("top", 0.4, _GREY),
    "gt_last_summary_row_top": Border("bottom", 0.4, _GREY),
    "gt_first_grand_summary_row": Border("top", 0.9, _GREY),
    "gt_first_grand_summary_row_bottom": Border("top", 0.9, _GREY),
    "gt_last_grand_summary_row_top": Border("bottom", 0.9, _GREY),
}


@dataclass(frozen=True, eq=False)
class _Found:
    """One cell of the HTML. It stands at every place of the grid that it spans."""

    element: Element
    text: str
    plain: str
    look: Look


Grid = list[list[_Found]]


def is_table(html: str) -> bool:
    """Whether the HTML is one table and nothing else. `table_from_html` may still refuse what that holds."""
    try:
        _only_table(html)
    except ValueError:
        return False
    return True


def table_from_html(html: str, identifier: str = "tbl-own", caption: str = "") -> Table:
    """The table with its headings, notes and colours. Without a `caption`, it takes its own, or else its title.

    Raises ValueError, with a cause for the author, if it is cut short or holds what cannot be printed.
    """
    table = _only_table(html)
    is_frame = "dataframe" in classes(table)  # of pandas or polars, whose style sheet holds nothing of the author's
    # An interactive GT has more sheets, for its controls.
    sheets = [sheet for sheet in table.xpath("//style/text()") if not re.search(r"\bgt-(?:table|i-)", sheet)]
    styles = Styles(table, [] if is_frame else sheets)
    head_rows, body_rows, foot_rows = _sections(table, styles)
    heading_rows = [row for row in head_rows if row.xpath("*[contains(@class, 'gt_heading')]")]
    note_rows = [row for row in foot_rows if len(_cells_of(row)) == 1]
    head = _grid([row for row in head_rows if row not in heading_rows], styles, "heading row")
    body = _grid([*body_rows, *(row for row in foot_rows if row not in note_rows)], styles, "row")
    head, body = _of_one_width(head, body)
    is_polars = is_frame and bool(table.xpath("preceding-sibling::small"))
    _require_whole(table, head, body, is_polars)
    stubs = _count_stubs(body)
    if is_polars:
        head, body = _without_types(head, body)
    elif is_frame or table.xpath("tbody/tr/td[contains(@class, 'data row')]"):
        head, body, stubs = _without_pandas_habits(head, body, stubs)
    columns = _columns(head, body)
    caption, title, subtitle = _headings(table, heading_rows, styles, caption)
    return Table(
        identifier,
        caption,
        columns,
        _rows(body, columns, stubs),
        stub_columns=max(stubs, 1),
        notes=[note for row in note_rows if (note := _sentence(_cells_of(row)[0], styles, "a note"))],
        title=title,
        subtitle=subtitle,
        labelled=any(found.text for row in head for found in row),
    )


def shown_cells(table: Table) -> tuple[list[str], list[list[str]]]:
    """The columns' labels and the rows' texts. A cell that was read from HTML comes without its markup."""

    def shown(cell: str | Cell) -> str:
        return cell.download if isinstance(cell, Cell) and cell.download is not None else text_of(cell)

    return [column.label for column in table.columns], [list(map(shown, row.cells)) for row in table.body]


def _only_table(html: str) -> Element:
    if "<table" not in html.lower():
        raise ValueError("there is no table here.")
    page = lxml.html.document_fromstring(f"<html>{html}".encode(), lxml.html.HTMLParser(encoding="utf-8"))
    tables = page.xpath("//table[not(ancestor::table)]")
    if len(tables) != 1:
        raise ValueError(f"there are {len(tables)} tables here. Show one at a time.")
    unseen = "ancestor::table or ancestor::style or ancestor::script or ancestor::head"
    beside = _SIZE_OF_FRAME.sub("", " ".join(page.xpath(f"//text()[not({unseen})]"))).strip()
    if beside or page.xpath(f"(//img | //svg)[not({unseen})]"):
        raise ValueError(f"the table has {f'{beside[:40]!r}' if beside else 'a picture'} beside it. Show it alone.")
    return tables[0]


def _cells_of(row: Element) -> list[Element]:
    return list(row.iterchildren("th", "td"))


def _sections(table: Element, styles: Styles) -> tuple[list[Element], list[Element], list[Element]]:
    """The rows of the head, the body and the foot."""
    head, body, foot = (
        [row for row in table.xpath(path) if _cells_of(row) and styles.own(row).get("display") != "none"]
        for path in ("thead/tr", "tbody/tr | tr", "tfoot/tr")
    )
    if not table.xpath("thead"):
        while len(body) > 1 and not body[0].xpath("td"):
            head.append(body.pop(0))
    return head, body, foot


def _found(cell: Element, styles: Styles) -> _Found:
    style, look = styles.of(cell), styles.look(cell)
    if style.get("visibility") == "hidden":
        return _Found(cell, "", "", look)
    content = content_of(cell, style)
    look = replace(look, colour=content.colour or look.colour, fill=content.fill or look.fill)
    return _Found(cell, content.text, content.plain, look)


def _blank() -> _Found:
    return _Found(lxml.html.Element("td"), "", "", UNSTYLED)


def _extent(cell: Element, name: str) -> int:
    """kableExtra writes "100%" for a cell as wide as the table."""
    digits = re.match(r"\d{1,4}", cell.get(name, ""))
    return max(int(digits[0]), 1) if digits else 1


def _grid(rows: list[Element], styles: Styles, noun: str) -> Grid:
    places: list[dict[int, _Found]] = [{} for _ in rows]
    for number, row in enumerate(rows):
        column = 0
        for cell in _cells_of(row):
            while column in places[number]:
                column += 1
            try:
                found = _found(cell, styles)
            except ValueError as error:
                raise ValueError(f"{noun} {number + 1}, column {column + 1} of the table: {error}") from None
            if styles.own(cell).get("display") != "none":
                for covered in places[number : number + _extent(cell, "rowspan")]:
                    covered.update(dict.fromkeys(range(column, column + _extent(cell, "colspan")), found))
    return [[row.get(column) or _blank() for column in range(max(row) + 1)] for row in places if row]


def _is_group_heading(row: list[_Found]) -> bool:
    first = row[0].element
    is_named = any(name.endswith("group_heading") for name in classes(first))
    return is_named or (len(row) > 1 and all(found is row[0] for found in row))


def _of_one_width(head: Grid, body: Grid) -> tuple[Grid, Grid]:
    data = [row for row in body if not _is_group_heading(row)]
    if not data:
        raise ValueError("the table has no rows.")
    width = max(map(len, [*head, *data]))
    for number, row in enumerate(body, 1):
        if len(row) != width and not _is_group_heading(row):
            raise ValueError(f"row {number} of the table has {len(row)} cells for {width} columns.")
    if head and len(head[-1]) != width:
        raise ValueError(f"the table has {len(head[-1])} labels for {width} columns.")
    head = [[*row, *(_blank() for _ in range(width - len(row)))] for row in head]
    return head, [[row[0]] * width if _is_group_heading(row) else row for row in body]


def _require_whole(table: Element, head: Grid, body: Grid, is_polars: bool) -> None:
    """A data frame's display leaves out rows, columns and the ends of long texts, and shows dots instead."""
    texts = [found.plain for row in [*head, *body] for found in row]
    if is_polars and any(text.endswith("…") for text in texts):
        raise ValueError('polars has cut this table short with "…". Show GT(frame) instead, or fewer rows.')
    is_cut = bool(table.xpath(".//*[contains(@class, 'row_trim') or contains(@class, 'col_trim')]"))
    if "dataframe" in classes(table):
        longest = max(len(found.plain) for row in body for found in row)
        is_cut |= any(all(found.plain == "..." for found in line) for line in [*body, *zip(*body, strict=True)])
        is_cut |= any(text.endswith("...") and len(text) >= max(longest, 4) for text in texts)
    if is_cut:
        raise ValueError(
            'pandas has cut this table short with "...". Show GT(frame.reset_index()) instead, or set '
            "display.max_rows, display.max_columns and display.max_colwidth to None with pandas.set_option."
        )


def _is_stub(cell: Element) -> bool:
    return cell.tag == "th" or any(name.startswith("gt_stub") for name in classes(cell))


def _count_stubs(body: Grid) -> int:
    """How many leading columns name the rows."""
    data = [row for row in body if not _is_group_heading(row)]
    counts = [next((at for at, found in enumerate(row) if not _is_stub(found.element)), 0) for row in data]
    return max(counts)


def _without_types(head: Grid, body: Grid) -> tuple[Grid, Grid]:
    """polars shows each column's type below its name, and texts in quotes."""

    def unquoted(found: _Found) -> _Found:
        quoted = re.fullmatch(r'"(.*)"', found.text)
        return replace(found, text=quoted[1], plain=quoted[1]) if quoted else found

    return [row for row in head if row[0].element.tag == "th"], [list(map(unquoted, row)) for row in body]


def _without_pandas_habits(head: Grid, body: Grid, stubs: int) -> tuple[Grid, Grid, int]:
    """pandas gives the index's names a row of their own, names a level of columns at its left, and numbers rows."""
    index_names = [_blank() for _ in range(stubs)]
    if stubs and head and not any(found.text for found in head[-1][stubs:]):
        *head, last = head
        index_names = last[:stubs]
    levels: Grid = []
    for row in head:
        if stubs and row[stubs - 1].text:
            levels.append([row[stubs - 1]] * (len(row) - stubs))
        levels.append(row[stubs:])
    *upper, labels = levels or [[_blank() for _ in body[0][stubs:]]]
    head = [*([*(_blank() for _ in range(stubs)), *row] for row in upper), [*index_names, *labels]]
    is_counted = [row[0].text for row in body] == [str(number) for number in range(len(body))]
    if stubs == 1 and is_counted and not index_names[0].text:
        return [row[1:] for row in head], [row[1:] for row in body], 0
    return head, body, stubs


def _column_alignment(cells: list[_Found]) -> Alignment:
    stated = Counter(found.look.align for found in cells).most_common(1)[0][0]
    values = [found.plain for found in cells if found.plain.lower() not in _MISSING]
    is_numeric = all(map(_NUMBER.fullmatch, values)) and not _is_stub(cells[0].element)
    return stated or ("right" if is_numeric else "left")


def _chosen(look: Look, align: Alignment | None) -> Look | None:
    """The look, unless it says no more than that the cell has this alignment."""
    look = replace(look, align=None) if look.align == align else look
    return None if look == UNSTYLED else look


def _heading_look(found: _Found, align: Alignment | None) -> Look | None:
    """Every heading is bold."""
    return _chosen(replace(found.look, bold=False), align)


def _columns(head: Grid, body: Grid) -> list[Column]:
    data = [row for row in body if not _is_group_heading(row)] or body
    *upper, labels = head or [[_blank() for _ in data[0]]]
    columns = []
    for index, label in enumerate(labels):
        align = _column_alignment([row[index] for row in data])
        stack = [label, *(row[index] for row in reversed(upper))]
        # A cell that is several rows high counts once, at the lowest.
        above = [_blank() if found is stack[level] else found for level, found in enumerate(stack[1:])]
        while above and not above[-1].text:
            above.pop()
        spanner, *outer = [found.text for found in above] or [""]
        looks = [_heading_look(found, "center") if found.text else None for found in above]
        is_stubhead_again = index > 0 and label is labels[index - 1] and _is_stub(data[0][index].element)
        columns.append(
            Column(
                "" if is_stubhead_again else label.text,
                align=align,
                spanner=spanner,
                outer_spanners=outer,
                look=_heading_look(label, align),
                spanner_looks=looks if any(looks) else (),
            )
        )
    return columns


def _rows(body: Grid, columns: list[Column], stubs: int) -> list[Row]:
    rows, group = [], _blank()
    members = 0  # how many more rows the group has, where kableExtra counts them
    for number, row in enumerate(body):
        following = body[number + 1 : number + 2]
        if _is_group_heading(row) and following and not _is_group_heading(following[0]):
            group, members = row[0], _extent(row[0].element.getparent(), "grouplength")
            continue
        if _is_group_heading(row):  # it has no rows of its own
            rows.append(Row([Cell(row[0].text, look=_heading_look(row[0], "left")), *[""] * (len(row) - 1)], "bold"))
            continue
        names = {name for found in row for name in classes(found.element)}
        is_counted_out = members <= 0 and group.text and group.element.getparent().get("grouplength")
        if "gt_grand_summary_row" in names or is_counted_out:
            group = _blank()
        members -= 1
        rules = [rule for name, rule in _SUMMARY_RULES.items() if name in names]
        cells = [_cell(body, number, index, column, stubs, rules) for index, column in enumerate(columns)]
        is_summary = bool(names & {"gt_summary_row", "gt_grand_summary_row"})
        look = _heading_look(group, "left") if group.text else None
        rows.append(Row(cells, "bold" if is_summary else None, group.text, look))
    return rows


def _cell(body: Grid, number: int, index: int, column: Column, stubs: int, rules: list[Border]) -> str | Cell:
    """A cell that is merged with others shows its text in the first."""
    found = body[number][index]
    text, plain = found.text, found.plain
    if index and found is body[number][index - 1]:
        if index >= stubs and text:
            raise ValueError(f'row {number + 1} of the table merges columns at "{plain}". Give each its own cell.')
        text = plain = ""
    elif number and found is body[number - 1][index]:
        text = ""
    ruled = {border.side: border for border in (*rules, *found.look.borders)}
    look = _chosen(replace(found.look, borders=list(ruled.values())), column.align)
    download = plain if isinstance(text, Markdown) or plain != text else None
    return Cell(text, look=look, download=download) if look or download is not None else text


def _sentence(element: Element, styles: Styles, what: str) -> str:
    try:
        return content_of(element, styles.of(element), weighted=what == "a note").text
    except ValueError as error:
        raise ValueError(f"{what} of the table: {error}") from None


def _headings(table: Element, rows: list[Element], styles: Styles, caption: str) -> tuple[str, str, str]:
    """The caption, the title and the subtitle."""
    cells = [cell for row in rows for cell in _cells_of(row)]
    titles = [*table.xpath("caption"), *(cell for cell in cells if "gt_subtitle" not in classes(cell))]
    lines = [text for each in titles if (text := _sentence(each, styles, "the title")) and text != caption]
    if lines and not caption:
        first = lines.pop(0)
        caption = Markdown(first.replace(LINE_BREAK, " ")) if isinstance(first, Markdown) else first
    subtitles = [_sentence(cell, styles, "the subtitle") for cell in cells if "gt_subtitle" in classes(cell)]
    return caption, _as_lines(lines), _as_lines(subtitles)


def _as_lines(texts: list[str]) -> str:
    return join(texts, LINE_BREAK) if len(texts) > 1 else next(iter(texts), "")

"""A `Table` as a `GT`, by great-tables' own calls. That package is slow to import, so each function asks for it."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from html import escape
from itertools import groupby
from typing import TYPE_CHECKING, Any

from otolith.typesetting._cells import (
    UNSTYLED,
    Spanner,
    alignment,
    emphasis,
    header_fill,
    look_of,
    spanner_rows,
    text_of,
)
from otolith.typesetting.document import Column, Look, Markdown, Row, Table

if TYPE_CHECKING:
    from great_tables import GT

# The colours of theme/report.css, for a table that is shown without it.
_INK, _NAVY, _GREY = "#1b2329", "#12344d", "#56636d"
_TINT, _STRIPE, _HAIRLINE = "#e6eff4", "#f5f8fa", "#cfd9df"
EMPHASES = {
    "pass": "color: #14603d; font-weight: 700; background-color: #e2f2e9;",
    "fail": "color: #a12217; font-weight: 700; background-color: #fbe9e6;",
    "caution": "color: #774f00; font-weight: 700; background-color: #fdf3d9;",
    "muted": f"color: {_GREY};",
    "bold": "font-weight: 700;",
    "italic": "font-style: italic;",
}
NO_TITLE = "<span></span>"  # great-tables wants a title above every subtitle
_LONG = 45  # characters; such a cell keeps a readable width on a phone


def in_report_look(made: "GT") -> "GT":
    """What theme/report.css does for every table of the web page."""
    from great_tables import loc, style

    rules = {
        "table_border_top": ("0px", _NAVY),
        "table_border_bottom": ("0px", _NAVY),
        "heading_border_bottom": ("2px", _NAVY),
        "column_labels_border_top": ("2px", _NAVY),
        "column_labels_border_bottom": ("1px", _NAVY),
        "table_body_border_top": ("1px", _NAVY),
        "table_body_border_bottom": ("2px", _NAVY),
        "row_group_border_top": ("0px", _HAIRLINE),
        "row_group_border_bottom": ("1px", _HAIRLINE),
    }
    options: dict[str, Any] = {f"{name}_width": width for name, (width, _) in rules.items()}
    options |= {f"{name}_color": colour for name, (_, colour) in rules.items()}
    made = made.tab_options(
        table_font_names=["system-ui", "Segoe UI", "Helvetica Neue", "Arial", "sans-serif"],
        table_font_size="14px",
        table_font_color=_INK,
        heading_align="left",
        heading_title_font_size="105%",
        heading_subtitle_font_size="95%",
        column_labels_background_color=_TINT,
        column_labels_font_weight="600",
        column_labels_padding_horizontal="10px",
        data_row_padding="4px",
        data_row_padding_horizontal="10px",
        row_group_font_weight="700",
        row_group_padding_horizontal="10px",
        table_body_hlines_style="none",
        stub_border_style="none",
        row_striping_include_table_body=True,
        row_striping_include_stub=True,
        row_striping_background_color=_STRIPE,
        quarto_disable_processing=True,
        **options,
    )
    made = made.tab_style(style.text(weight="bold", color=_NAVY), loc.title())
    made = made.tab_style(style.text(color=_GREY), [loc.subtitle(), loc.source_notes()])
    return made.opt_css(".gt_table .unit { display: block; font-weight: 400; }")


def _css(look: Look) -> str:
    stated = {
        "background-color": look.fill,
        "color": look.colour,
        "font-weight": look.bold and "bold",
        "font-style": look.italic and "italic",
        "text-align": look.align,
        "padding-left": look.indent and f"calc(var(--gap, 0.6em) + {look.indent}em)",
    }
    stated |= {f"border-{each.side}": f"{each.width:g}pt {each.line} {each.colour}" for each in look.borders}
    return " ".join(f"{name}: {value};" for name, value in stated.items() if value)


@dataclass(frozen=True)
class Builder:
    """`finished` has the HTML of each of the table's Markdown texts."""

    table: Table
    finished: Mapping[str, str]

    def made(self, identifier: str | None = None, lead: str = "", details: str = "") -> "GT":
        """`lead` and `details` are HTML to go before the title and the subtitle."""
        from great_tables import html

        made = self._with_headings(self._with_cells(identifier))
        title = "<br>".join(filter(None, (lead, self._html(self.table.title))))
        subtitle = "<br>".join(filter(None, (details, self._html(self.table.subtitle))))
        if title or subtitle:
            made = made.tab_header(html(title or NO_TITLE), html(subtitle) if subtitle else None)
        for note in self.table.notes:
            made = made.tab_source_note(html(self._html(note)))
        return self._with_styles(made)

    @property
    def _has_stub(self) -> bool:
        """Whether the first column heads the rows. great-tables sets a stub at the left, and under no spanner."""
        table, first = self.table, self.table.columns[0]
        is_spanned = bool(first.spanner or any(first.outer_spanners))
        can_head = bool(table.stub_columns and table.body and table.columns[1:])
        return can_head and not is_spanned and alignment(table, 0) == "left"

    def _html(self, text: str) -> str:
        written = self.finished[text] if isinstance(text, Markdown) else escape(" ".join(str(text).splitlines()))
        return written.replace("{{", "{&#123;")  # great-tables would read these as a unit

    def _cell(self, row: Row, index: int) -> str:
        text = text_of(row.cells[index])
        return f'<span class="long">{self._html(text)}</span>' if len(text) > _LONG else self._html(text)

    def _label(self, column: Column) -> str:
        unit = f' <span class="unit">({self._html(column.unit)})</span>' if column.unit else ""
        return self._html(column.label) + unit

    def _groups(self) -> dict[str, list[Row]]:
        """great-tables would gather rows of one name that lie apart, so each run has an id of its own."""
        runs = groupby(self.table.body, lambda row: row.group)
        return {f"g{number}": list(rows) for number, (_, rows) in enumerate(runs)}

    def _with_cells(self, identifier: str | None) -> "GT":
        import pandas as pd
        from great_tables import GT

        indices, groups = range(len(self.table.columns)), self._groups()
        names = [f"c{index}" for index in indices]
        cells = [[self._cell(row, index) for index in indices] for row in self.table.body]
        frame = pd.DataFrame(cells, columns=names, dtype=object)
        if grouped := any(row.group for row in self.table.body):
            frame["group"] = [name for name, rows in groups.items() for _ in rows]
        stub = "c0" if self._has_stub else None
        made = GT(frame, stub, groupname_col="group" if grouped else None, auto_align=False, id=identifier)
        made = made.fmt(str, names)  # the cells are HTML already
        if grouped:
            made = made.fmt(lambda name: self._html(groups[name][0].group), "group")
        aligned = defaultdict(list)
        for index in indices[self._has_stub :]:
            aligned["left" if self.table.boxed else alignment(self.table, index)].append(names[index])
        for side, columns in aligned.items():
            made = made.cols_align(side, columns)
        return made

    def _spanners(self) -> Iterator[tuple[str, int, Spanner]]:
        """Each with its id and its level, from the lowest up."""
        rows = spanner_rows(self.table, range(len(self.table.columns)))
        for level, row in enumerate(reversed(rows)):
            yield from ((f"s{level}-{each.columns[0]}", level, each) for each in row if each.text)

    def _with_headings(self, made: "GT") -> "GT":
        from great_tables import html

        if self.table.boxed or not self.table.labelled:
            return made.tab_options(column_labels_hidden=True)
        labels: dict[str, Any] = {f"c{at}": html(self._label(each)) for at, each in enumerate(self.table.columns)}
        if self._has_stub:
            made = made.tab_stubhead(labels.pop("c0"))
        made = made.cols_label(cases=labels)
        for name, level, (text, columns, _) in self._spanners():
            label = html(f"{self._html(text)}<!--{columns[0]}-->")  # great-tables would join neighbours of one text
            made = made.tab_spanner(label, [f"c{index}" for index in columns], level=level, id=name, gather=False)
        return made

    def _with_styles(self, made: "GT") -> "GT":
        from great_tables import loc, style

        places: dict[str, list[Any]] = defaultdict(list)
        for (css, index), rows in self._styled_rows().items():
            places[css].append(loc.stub(rows=rows) if self._has_stub and not index else loc.body(f"c{index}", rows))
        for name, members in self._groups().items():
            if members[0].group:
                places[_css(members[0].group_look or UNSTYLED)].append(loc.row_groups([name]))
        if self.table.labelled and not self.table.boxed:
            places[_css(Look(fill=header_fill(self.table)))].append(loc.column_header())
            for index, column in enumerate(self.table.columns):
                place = loc.stubhead() if self._has_stub and not index else loc.column_labels(f"c{index}")
                places[_css(column.look or UNSTYLED)].append(place)
            for name, _, spanner in self._spanners():
                places[_css(spanner.look)].append(loc.spanner_labels([name]))
        for css, locations in places.items():
            made = made.tab_style(style.css(css), locations) if css else made
        return made

    def _styled_rows(self) -> dict[tuple[str, int], list[int]]:
        """The rows that have each style, in each column. A cell's emphasis comes first in its style."""
        found = defaultdict(list)
        for number, row in enumerate(self.table.body):
            for index in range(len(row.cells)):
                stress, look = emphasis(row, index), look_of(row, index)
                if stress or look is not UNSTYLED:
                    found[f"{EMPHASES[stress] if stress else ''} {_css(look)}".strip(), index].append(number)
        return found

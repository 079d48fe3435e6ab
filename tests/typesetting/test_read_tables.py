"""Tables that other libraries write as HTML, read into a `Table`."""

import pandas as pd
import pytest
from great_tables import GT, GTI, html, loc, md, style
from typesetting.sample import FLEET, SHORTCODE
from typesetting.styled import LANDINGS, landings

from otolith.typesetting import _pandoc
from otolith.typesetting._cells import look_of, spanner_rows, text_of
from otolith.typesetting._nodes import find, plain
from otolith.typesetting.document import Border, Look, Markdown
from otolith.typesetting.read_tables import is_table, shown_cells, table_from_html

POLARS = """<div><style>.dataframe > tbody > tr { text-align: right; }</style><small>shape: (2, 2)</small>
<table border="1" class="dataframe"><thead><tr><th>fleet</th><th>cv</th></tr><tr><td>str</td><td>f64</td></tr></thead>
<tbody><tr><td>&quot;Trawl&quot;</td><td>0.5</td></tr><tr><td>&quot;Line&quot;</td><td>null</td></tr></tbody></table></div>"""
KABLE = """<table class="table"><caption>Catch &amp; effort</caption><thead>
<tr><th style="empty-cells: hide;border-bottom:hidden;" colspan="1"></th>
<th style="text-align: center; " colspan="2"><div style="border-bottom: 1px solid #ddd;">Landings</div></th></tr>
<tr><th style="text-align:left;"> Fleet </th><th style="text-align:right;"> t </th>
<th style="text-align:center;"> CV </th></tr></thead><tbody>
<tr grouplength="1"><td colspan="3"><strong>North</strong></td></tr>
<tr><td style="text-align:left;padding-left: 2em;" indentlevel="1"> Trawl </td><td style="text-align:right;"> 12 </td>
<td style="text-align:center;">
<span style=" color: red !important;background-color: rgba(255, 255, 0, 255) !important;">0.1</span></td></tr>
<tr><td style="text-align:left;"> All </td><td style="text-align:right;font-weight: bold;"> 12 </td>
<td style="text-align:center;"> NA </td></tr></tbody>
<tfoot><tr><td colspan="100%"><sup></sup> From logbooks.</td></tr></tfoot></table>"""
R_GT = """<div id="a"><style>#a .gt_stub { color: #333333; background-color: #FFFFFF; }</style><table class="gt_table">
<thead><tr class="gt_heading"><td colspan="2" class="gt_heading gt_title">Catch</td></tr>
<tr><th class="gt_col_heading gt_left"></th><th class="gt_col_heading gt_right">
<span data-qmd-base64="Kip0Kio="><span class="gt_from_md"><em>t</em></span></span></th></tr></thead>
<tbody><tr><td class="gt_row gt_left gt_stub">Trawl</td>
<td class="gt_row gt_right">12<span class="gt_footnote_marks"><sup>1</sup></span></td></tr></tbody></table></div>"""


def one_cell(content: str) -> str:
    return f"<table><tr><th>a</th></tr><tr><td>{content}</td></tr></table>"


def test_a_gt_keeps_its_headings_groups_notes_and_colours() -> None:
    table = table_from_html(landings().as_raw_html(), "tbl-x")
    assert (table.id, table.caption, table.title, table.subtitle) == ("tbl-x", "Landings of *Pagrus*", "", "By <fleet>")
    spanners = [[(each.text, each.columns) for each in row if each.text] for row in spanner_rows(table, range(4))]
    assert spanners == [[("All fleets", [1, 2, 3])], [("Catch", [1, 2]), ("Error", [3])]]
    assert [column.align for column in table.columns] == ["left", "right", "right", "center"]
    assert (table.columns[0].label, table.columns[1].look) == ("Fleet", Look("#12344d", "#ffffff"))
    assert [(row.group, row.emphasis) for row in table.body] == [*[("North", None)] * 2, ("South", None), ("", "bold")]
    assert shown_cells(table)[1][:2] == [["Trawl", "1,234.5", "2.00e-5", "10%"], [FLEET, "22.0", "3.00e6", "20%"]]
    assert look_of(table.body[1], 0) == Look("#ffd700", "#ff0000", bold=True, italic=True)
    assert [look_of(row, 3).fill for row in table.body] == ["#ffffff", "#808080", "#000000", ""]
    assert look_of(table.body[2], 1).borders == (Border("left", 1.5, "#008000", "dashed"),)
    assert [note.split()[-1] for note in table.notes] == ["Provisional", "logbooks"]


def test_a_given_caption_leaves_the_title_in_the_table() -> None:
    table = table_from_html(landings().as_raw_html(), caption="Given.")
    assert (table.caption, table.title) == ("Given.", "Landings of *Pagrus*")


def test_a_gt_reads_the_same_however_it_is_written(monkeypatch: pytest.MonkeyPatch) -> None:
    expected = table_from_html(landings().as_raw_html())
    assert table_from_html(landings().opt_row_striping().as_raw_html(make_page=True, all_important=True)) == expected
    interactive = table_from_html(GTI(LANDINGS).as_raw_html())
    assert shown_cells(interactive) == shown_cells(table_from_html(GT(LANDINGS).as_raw_html()))
    monkeypatch.setenv("QUARTO_BIN_PATH", "quarto")
    assert table_from_html(landings()._repr_html_()) == expected


def test_inlined_defaults_are_no_style_of_the_authors() -> None:
    stub = "color: #333333; background-color: #FFFFFF; font-weight: initial; border-right-style: solid"
    written = R_GT.replace('gt_stub">', f'gt_stub" style="{stub}">')
    assert table_from_html(written).body[0].cells[0] == "Trawl"


@pytest.mark.parametrize(
    ("content", "kinds", "text"),
    [
        ("<i>a</i><b>b</b><i> c </i>d", ["Emph", "Strong", "Emph"], "ab c d"),
        ("<b><i>a</i>b<i>c</i></b>", ["Strong", "Emph", "Emph"], "abc"),
        ("x<sub>a b</sub><sup>[2]</sup>", ["Subscript", "Superscript"], "xa\N{NO-BREAK SPACE}b[2]"),
        ("<s><sub>a</sub></s><u>b</u>", ["Strikeout", "Subscript", "Underline"], "ab"),
        ('<sup><a href="https://example.org/a_(b)">1</a></sup>', ["Link", "Superscript"], "1"),
        (f"<i>$1 @a *b* {SHORTCODE.replace('<', '&lt;')} $2</i>", ["Emph"], f"$1 @a *b* {SHORTCODE} $2"),
    ],
)
def test_markup_is_kept_and_text_stays_text(content: str, kinds: list[str], text: str) -> None:
    written = text_of(table_from_html(one_cell(content)).body[0].cells[0])
    assert isinstance(written, Markdown)
    (parsed,) = _pandoc.parse([written])
    marked = "Emph Strong Subscript Superscript Strikeout Underline Link Math Cite Note RawInline"
    assert ([item["t"] for item in find(parsed, *marked.split())], plain(parsed)) == (kinds, text)


def test_a_script_is_never_run_into_a_downloaded_number() -> None:
    low = GT(pd.DataFrame({"x": [-20.5]})).fmt_scientific("x", exp_style="low-ten")
    assert float(shown_cells(table_from_html(low.as_raw_html()))[1][0][0]) == -20.5
    assert shown_cells(table_from_html(one_cell("10<sup>3</sup>")))[1] == [["10^3"]]


def test_pandas_keeps_its_levels_and_loses_a_bare_count_of_rows() -> None:
    frame = LANDINGS.set_index(["region", "fleet"])[["landed", "cv"]].round(1)
    frame.columns = pd.MultiIndex.from_tuples([("Catch", "t"), ("Catch", "CV")])
    for written in (frame._repr_html_(), frame.style.format(precision=1).format_index(escape="html").to_html()):
        table = table_from_html(written)
        assert ([column.spanner for column in table.columns], table.stub_columns) == (["", "", "Catch", "Catch"], 2)
        assert shown_cells(table)[0] == ["region", "fleet", "t", "CV"]
        assert shown_cells(table)[1][2] == ["South", "Pots", "4.0", "0.3"]
        assert (text_of(table.body[1].cells[0]), shown_cells(table)[1][1][0]) == ("", "North")
    assert shown_cells(table_from_html(pd.DataFrame({"a": [5]})._repr_html_())) == (["a"], [["5"]])
    assert shown_cells(table_from_html(pd.DataFrame({"a": [5]}, index=[1990])._repr_html_()))[1] == [["1990", "5"]]


def test_a_stylers_rules_reach_their_cells() -> None:
    rules = [
        {"selector": "th:not(.blank)", "props": "color: navy"},
        {"selector": "tbody tr:nth-child(odd)", "props": "background: rgba(0, 0, 0, 0.2)"},
        {"selector": "td:hover", "props": "color: red"},
    ]
    table = table_from_html(LANDINGS[["landed"]].style.highlight_max().set_table_styles(rules).to_html())
    assert table.columns[0].look == Look(colour="#000080")
    assert [look_of(row, 0) for row in table.body] == [Look("#ffff00"), Look(), Look("#cccccc")]


def test_polars_and_r_are_read() -> None:
    assert shown_cells(table_from_html(POLARS)) == (["fleet", "cv"], [["Trawl", "0.5"], ["Line", "null"]])
    kable = table_from_html(KABLE)
    assert (kable.caption, kable.notes) == ("Catch & effort", ["From logbooks."])
    assert [column.spanner for column in kable.columns] == ["", "Landings", "Landings"]
    assert [row.group for row in kable.body] == ["**North**", ""]
    assert [look_of(kable.body[0], index) for index in (0, 2)] == [Look(indent=1), Look("#ffff00", "#ff0000")]
    gt = table_from_html(R_GT)
    assert (gt.caption, shown_cells(gt)) == ("Catch", (["", "*t*"], [["Trawl", "12"]]))


@pytest.mark.parametrize(
    ("write", "cause"),
    [
        (pd.DataFrame({"a": range(99)})._repr_html_, "pandas has cut"),
        (lambda: pd.DataFrame([range(9)]).to_html(max_cols=4), "pandas has cut"),
        (lambda: pd.DataFrame({"a": ["long " * 20]})._repr_html_(), "pandas has cut"),
        (lambda: pd.DataFrame({"a": range(9)}).style.to_html(max_rows=4), "pandas has cut"),
        (lambda: POLARS.replace("null", "&hellip;"), "polars has cut"),
        (lambda: GT(pd.DataFrame({"a": ["1 2 3"]})).fmt_nanoplot("a").as_raw_html(), "row 1, column 1 .* nanoplot"),
        (lambda: GT(LANDINGS).tab_source_note(md("![a](a.png)")).as_raw_html(), "a note .* an image"),
        (lambda: GT(LANDINGS).cols_label(cv=html('C<b style="color:red">V</b>')).as_raw_html(), "whole cell"),
        (lambda: GT(LANDINGS).tab_style(style.fill("blu"), loc.body()).as_raw_html(), '"blu" is unknown'),
        (lambda: LANDINGS.style.bar("cv").to_html(caption="Bars"), "Styler.bar"),
        (pd.DataFrame({"a": ["F<Fmsy"]}).style.to_html, "escape it"),
        (lambda: one_cell('<a href="javascript:void(0)">a</a>'), "must start with https"),
        (lambda: '<table><tr><td>a</td><td colspan="2">1</td></tr></table>', "merges columns"),
        (lambda: pd.DataFrame({"a": []})._repr_html_(), "no rows"),
    ],
)
def test_what_cannot_be_printed_is_refused(write, cause: str) -> None:
    written = write()
    assert is_table(written)
    with pytest.raises(ValueError, match=cause):
        table_from_html(written)


@pytest.mark.parametrize("written", ["", "<p>Words</p>", one_cell("1") * 2, f"<h3>Lost</h3>{one_cell('1')}"])
def test_only_a_lone_table_is_a_table(written: str) -> None:
    assert not is_table(written)

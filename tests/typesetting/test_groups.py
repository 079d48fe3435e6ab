"""Subfigures, subtables and tabs that are typed in Markdown, which any text may hold."""

from dataclasses import replace
from pathlib import Path

import pytest
from pypdf import PdfReader
from typesetting.sample import SVG, make_document, pages, texts, visible_text

from otolith.errors import InputError
from otolith.typesetting import FORMATS, typeset
from otolith.typesetting._groups import row_shares
from otolith.typesetting.export import printed_exhibits

PARTS = """\
See @fig-maps, @fig-south, @fig-lone and @tbl-new.

::: {#fig-maps layout="[[2, 1], [1]]"}
![North](map.svg){#fig-north}
![South](map.svg){#fig-south}

![](map.svg)

Three maps.
:::

::: {#fig-lone}
![](map.svg)

One map.
:::

::: {#tbl-limits layout-ncol=2}
| Inches |
|--------|
| 12     |

: Old {#tbl-old}

| Inches |
|--------|
| 14     |

: New {#tbl-new}

Size limits.
:::

::: {.panel-tabset}
# First

Words.

## Deeper

# Second {when="projections"}

Hidden.

# Third

![In a tab.](map.svg)
:::
"""


def with_text(project: Path, text: str, formats=("html",)) -> Path:
    (project / "text" / "map.svg").write_text(SVG, encoding="utf-8")
    (project / "text" / "history.md").write_text(text, encoding="utf-8")
    typeset(project, project / "document", project / "text", project / "out", formats)
    return project / "out"


def test_parts_are_lettered_alike_in_every_format(project):
    phrases = (
        "See Figure 2, Figure 2 (b), Figure 3 and Table 2 (b).",
        "(a) North (b) South Figure 2. Three maps.",
        "Figure 3. One map.",
        "Table 2. Size limits. (a) Old Inches 12",
        "First Words. Deeper Third Figure 4. In a tab.",
    )
    for text in texts(with_text(project, PARTS, FORMATS)):
        assert [phrase for phrase in phrases if phrase.replace(" ", "") not in text] == []
    tables, figures = printed_exhibits(project, project / "document", project / "text")
    assert ("new", "Table 2 (b)", "New", [["Inches"], ["14"]]) in tables
    assert {"north", "south", "lone"} <= figures.keys()


def test_a_part_can_be_left_out(project):
    replace(make_document(project), leave_out=["fig-north"]).save(project / "document")
    text = visible_text(with_text(project, PARTS) / "report.html")
    assert "See Figure 2, Figure 2 (a)," in text
    assert "North" not in text


def test_a_group_that_is_taller_than_a_page_runs_on(project):
    images = "".join(f"![Part {number}.](map.svg)\n\n" for number in range(1, 9))
    printed = pages(with_text(project, f"::: {{#fig-tall}}\n{images}Tall.\n:::\n", ["pdf"]) / "report.pdf")
    first, last = (next(at for at, page in enumerate(printed) if words in page) for words in ("(a) Part", "(h) Part"))
    assert last > first
    assert "Figure 2. Tall." in printed[last]


@pytest.mark.parametrize(
    ("options", "count", "rows"),
    [
        ({}, 2, [[1], [1]]),
        ({"layout-ncol": "2"}, 3, [[0.5, 0.5], [0.5, 0.5]]),
        ({"layout-nrow": "2"}, 8, [[0.25] * 4] * 2),
        ({"layout": "[30, 10]"}, 2, [[0.75, 0.25]]),
    ],
)
def test_layouts_share_out_the_width(options, count, rows):
    assert row_shares(options, count) == rows


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("::: {.panel-tabset}\nWords.\n:::", "must start with a heading"),
        ("::: {#fig-a}\n# Title\n\nWords.\n\nCaption.\n:::", "holds a heading"),
    ],
)
def test_what_cannot_be_laid_out_is_refused(project, text, cause):
    with pytest.raises(InputError, match=f"history.md, line 1: .*{cause}"):
        with_text(project, text)


def test_code_keeps_its_lines_in_the_pdf(project):
    out = with_text(project, "```\nyear  catch\n2001     30\n```", ["pdf"])
    lines = [line.split() for page in PdfReader(out / "report.pdf").pages for line in page.extract_text().splitlines()]
    assert lines[lines.index(["year", "catch"]) + 1] == ["2001", "30"]

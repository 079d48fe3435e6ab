"""Quarto joins the chapters into one tree. Each of its blocks must go back to the file that gave it."""

import re

import pytest
from typesetting.sample import make_document

from otolith.errors import InputError
from otolith.typesetting import _pandoc, report_setup_problems
from otolith.typesetting._assemble import assemble
from otolith.typesetting._nodes import plain
from otolith.typesetting._running import Engine

CELL = "```{python}\nwork()\n```"
HIDDEN = '# Hidden {when="projections"}'


def printed(text):
    return f"::: {{.cell}}\n::: {{.cell-output .cell-output-stdout}}\n```\n{text}\n```\n:::\n:::"


def shown(project, first, second, as_run):
    """The report's blocks as text, given two chapters and what Quarto made of both."""
    (project / "index.qmd").write_text("{{< include a.qmd >}}\n\n{{< include b.qmd >}}\n", encoding="utf-8")
    for name, blocks in (("a.qmd", first), ("b.qmd", second)):
        (project / name).write_text("\n\n".join(blocks), encoding="utf-8")
    make_document(project, warnings=[]).save(project / "document")
    engine = Engine(quartos_blocks=_pandoc.parse(["\n\n".join(as_run)])[0])
    blocks = assemble(project, project / "document", project / "text", engine=engine).blocks
    return [block["c"][1] if block["t"] == "CodeBlock" else plain(block) for block in blocks]


@pytest.mark.parametrize(
    ("first", "second", "as_run", "expected"),
    [
        # A hidden section ends with its file, though code lies on both sides of that end.
        ([HIDDEN, CELL], ["It is `{python} 1`."], [HIDDEN, printed("a"), "It is 1."], ["It is 1."]),
        ([HIDDEN, CELL], [CELL], [HIDDEN, printed("a"), printed("b")], ["b"]),
        ([HIDDEN, CELL], ["Words.", CELL], [HIDDEN, "One.", "Two.", "Words.", "Three."], ["Words.", "Three."]),
        # A cell may print nothing, or the very words that are typed next.
        ([CELL, "Words."], [CELL, CELL], ["Words.", printed("b")], ["Words.", "b"]),
        ([CELL, "Same."], ["End."], ["Same.", "Other.", "Same.", "End."], ["Same.", "Other.", "Same.", "End."]),
        (
            [f'::: {{when="projections"}}\n{CELL}\n:::'],
            [CELL],
            [f'::: {{when="projections"}}\n{printed("a")}\n:::', printed("b")],
            ["b"],
        ),
        (["It is `{python} x`."], [CELL], ["It is np.float64(0.25)."], ["It is 0.25."]),
        (
            ["It is `r x`."],
            [CELL],
            ["It is (-2.3456\\times 10^{4}), 10^{5} or 2\\times 10^{-4}."],
            ["It is (-23456), 100000 or 0.0002."],
        ),
        (
            ["\ufeff# One", CELL],
            ["\ufeff# Two", CELL],
            ["\ufeff# One", "First.", "\ufeff# Two", "Last."],
            ["One", "First.", "Two", "Last."],
        ),
    ],
)
def test_each_block_keeps_its_place_and_its_conditions(project, first, second, as_run, expected):
    assert shown(project, first, second, as_run) == expected


def test_an_output_that_might_be_hidden_or_not_is_refused(project):
    with pytest.raises(InputError, match=r"b\.qmd: .* a\.qmd\. Put a heading or a paragraph between them"):
        shown(project, [HIDDEN, CELL], [CELL], [HIDDEN, printed("whose?")])


def test_html_that_is_no_table_is_refused_outside_the_web_page(project):
    (project / "index.qmd").write_text(f"Words.\n\n{CELL}\n", encoding="utf-8")
    make_document(project, warnings=[]).save(project / "document")
    engine = Engine(lambda _: ["::: {.cell}\n```{=html}\n<canvas>A map</canvas>\n```\n:::"])
    folders = (project, project / "document", project / "text")
    assert assemble(*folders, engine=engine).blocks[-1]["c"] == ["html", "<canvas>A map</canvas>"]
    with pytest.raises(InputError, match=r"index\.qmd, line 4: this cell shows HTML"):
        assemble(*folders, output_format="pdf", engine=engine)


@pytest.mark.parametrize(
    ("chapter", "cause"),
    [
        (f"\ufeff{CELL}", 'line 1: .*without "BOM"'),
        ("`r 1`\n\n`{python} 1`", "line 3: Quarto runs no inline Python"),
    ],
)
def test_what_quarto_would_misread_is_refused_at_the_start(project, chapter, cause):
    (project / "index.qmd").write_text("{{< include a.qmd >}}\n", encoding="utf-8")
    (project / "a.qmd").write_text(chapter, encoding="utf-8")
    (problem,) = (each for each in report_setup_problems(project, "", []) if each.file == "a.qmd")
    assert re.search(cause, str(problem))


def test_an_object_that_was_only_described_is_no_table(project):
    output = printed("GT(_body=<Body object at 0x7f>)").replace("{.cell}", "{#tbl-a .cell}")
    with pytest.raises(InputError, match="line 2: this cell gave only Python's description"):
        shown(project, [CELL], ["Words."], [output, "Words."])


def test_a_plot_among_printed_markdown_needs_no_alt_text(project):
    assert shown(project, [CELL], ["Words."], ["![](line.svg)", "Words."]) == ["", "Words."]

from pathlib import Path

import pytest
from typesetting.sample import SVG, pages, visible_text

from otolith.errors import InputError
from otolith.typesetting import TextSlot, prepare_quarto, text_slots, typeset


def render(project: Path, history: str, formats: tuple[str, ...] = ("html",)) -> Path:
    (project / "text" / "history.md").write_text(history, encoding="utf-8")
    return typeset(project, project / "document", project / "text", project / "out", formats)[0]


def faults(project: Path, history: str) -> list[str]:
    with pytest.raises(InputError) as raised:
        render(project, history)
    return [str(problem) for problem in raised.value.problems]


def test_every_unknown_name_is_reported_at_once_with_its_line_by_both_doors(project: Path) -> None:
    lines = [
        "A {{< var ssb.ration >}}.",
        '[B]{when="overfishd"}',
        '::: {block="statuss"}\n:::',
        "See @fig-biomas and [@doe2002].",
        r"$\nonsense{x}$ {{< env HOME >}}",
        '[C]{wen="overfished"}',
    ]
    found = faults(project, "\n\n".join(lines))
    assert found[:3] == [
        'text/history.md, line 1: the value "ssb.ration" is unknown. Did you mean "ssb.ratio"?',
        'text/history.md, line 3: the condition "overfishd" is unknown. Did you mean "overfished"?',
        'text/history.md, line 5: the block "statuss" is unknown. Did you mean "status"?',
    ]
    expected = [(8, "@fig-biomas"), (8, "@doe2002"), (10, '"env"'), (10, "nonsense"), (12, '"wen"')]
    for fault, (line, name) in zip(found[3:], expected, strict=True):
        assert fault.startswith(f"text/history.md, line {line}:")
        assert name in fault
    with pytest.raises(InputError) as raised:
        prepare_quarto(project, project / "document", project / "text")
    assert str(raised.value).split("\n") == found


@pytest.mark.parametrize(
    ("history", "fault"),
    [
        ('Text\n\n::: {when="overfished"}\nOpen', "line 3: this div is never closed"),
        ("Text\n\n{{< var stock }}", "line 3: a shortcode is not closed"),
        (
            "# Gone {#sec-gone}\n\n# Kept\n\nSee @sec-gone.",
            'line 5: the reference "@sec-gone" is to a section that is left out',
        ),
        ("# Again {#sec-status}\n\nText", 'line 1: the id "sec-status" is already used in chapters/summary.qmd'),
        ('::: {text="history"}\n:::', "line 1: text/history.md would be inserted into itself"),
    ],
)
def test_a_slip_in_the_markup_is_named(project: Path, history: str, fault: str) -> None:
    (found,) = faults(project, history)
    assert fault in found


def test_a_broken_bibliography_is_named(project: Path) -> None:
    (project / "text" / "own.bib").write_text("@book{poe1999,\n author = {Poe,\n", encoding="utf-8")
    (found,) = faults(project, "See @poe1999.")
    assert found.startswith("text/own.bib, line")


def test_stock_text_reaches_no_file_outside_its_folder_and_no_raw_code(project: Path) -> None:
    (project / "text" / "linked.svg").write_text(SVG.replace("<path", '<image href="../line.svg"/><path'), "utf-8")
    lines = [
        "{{< include ../index.qmd >}}",
        "![A line](../line.svg)",
        "![A line](linked.svg)",
        '`#read("/index.qmd")`{=typst}',
        "[here](javascript:print)",
    ]
    found = faults(project, "\n\n".join(lines))
    assert [fault.split(":")[0] for fault in found] == [f"text/history.md, line {line}" for line in (1, 3, 5, 7, 9)]


def test_code_in_stock_text_is_shown_and_not_run(project: Path) -> None:
    (project / "private.tex").write_text("Private words", encoding="utf-8")
    entry = rf"@book{{poe1999, title = {{A \input{{{(project / 'private.tex').as_posix()}}}}}, year = 1999}}"
    (project / "text" / "own.bib").write_text(entry, encoding="utf-8")
    history = (
        '<script>print()</script>\n\n[styled]{style="color: red"} #panic() @poe1999\n\n```python\n1 / 0\n```\n\n'
        r'$\text{" #panic() "} \operatorname{\#panic()} \# panic()$'
    )
    page = render(project, history, ("html", "pdf"))
    assert "<script>print()</script>" in visible_text(page)
    assert "color: red" not in page.read_text(encoding="utf-8")
    assert "private words" not in visible_text(page).lower()
    assert "#panic()" in " ".join(pages(page.with_suffix(".pdf")))


def test_stock_text_has_the_syntax_of_a_chapter(project: Path) -> None:
    (project / "text" / "map.svg").write_text(SVG, encoding="utf-8")
    (project / "text" / "more.md").write_bytes("\ufeffAño included.\r\n".encode())
    history = (
        "{{< include more.md >}}\n\n"
        '![Range of {{< var stock >}}.](map.svg){#fig-map fig-alt="A map." width=50%}\n\n'
        "See [@fig-map; @tbl-status] and {{{< var shown >}}}. <!-- {{< var hidden >}} -->\n\n"
        '### Skipped {when="projections"}\n\n{{< var absent >}}\n\n#### Deeper\n\nAlso skipped.\n\n'
        '### Kept\n\n::: {.callout-warning title="Take care"}\n- One\n- Two[^n]\n:::\n\n[^n]: A note.\n\n'
        '::: {text="unwritten"}\nThe fallback.\n:::\n\nTerm\n: Meaning\n\n> Quoted\n\n---\n'
    )
    text = visible_text(render(project, history, ("html", "pdf", "docx")))
    assert "Año included. Figure 2. Range of example snapper. See Figure 2 and Table 1 and {{< var shown >}}." in text
    assert "1.1.1 Kept Take care One Two" in text
    assert "The fallback." in text
    assert "skipped" not in text.lower()


def test_a_final_report_has_no_prompt_and_no_heading_over_missing_text(project: Path) -> None:
    text = visible_text(render(project, "Written."))
    assert "1.1 History Written." in text
    assert "Research" not in text


def test_the_slots_are_listed_in_reading_order(project: Path) -> None:
    assert text_slots(project) == [
        TextSlot("history", "Describe the management history."),
        TextSlot("research", "List the research recommendations."),
    ]

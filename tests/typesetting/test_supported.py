"""What the report would garble or ignore is refused, without any results."""

import shutil
from pathlib import Path

import pytest
from typesetting.sample import REPOSITORY, make_project

from otolith.errors import InputError
from otolith.report.guide import guide_for
from otolith.typesetting import require_supported, typeset

# Sound uses of the same words, which must not be blamed for a fault elsewhere in the file.
SOUND = """\
::: {.content-hidden}
Parked {{< meta title >}}
:::

<!--
```{python}
-->

````markdown
```{python}
::: {.panel-tabset}

---
title: Shown
---
````

The rate `r = 0.3`, `` `{python} x` ``, \\{.literal\\}, [this]{.content-hidden} and [that]{when="overfished"}.

![A map.](map.png){#fig-map width=50% fig-align="center"}

::: {.callout-tip .content-visible when-format="html"}
## A title
Words.
:::

"""
FIRST = SOUND.count("\n") + 1


@pytest.fixture
def stock(tmp_path: Path) -> Path:
    """The text folder of a project that has nothing to refuse."""
    project = make_project(tmp_path / "project")
    (project / "index.qmd").write_text("{{< include chapters/summary.qmd >}}\n", encoding="utf-8")
    (folder := project / "data" / "snapper" / "text").mkdir(parents=True)
    return folder


def faults(stock: Path, files: dict[str, str]) -> list[str]:
    project = stock.parents[2]
    for name, text in files.items():
        (project / name).write_text(text, encoding="utf-8")
    try:
        require_supported(project, stock, guide=guide_for([]))
    except InputError as error:
        return [str(problem) for problem in error.problems]
    return []


@pytest.mark.parametrize("name", ["chapters/summary.qmd", "data/snapper/text/history.md"])
@pytest.mark.parametrize(
    ("markup", "below", "remedy"),
    [
        ("::: panel-sidebar\nA\n:::", 0, '"panel-tabset"'),
        ("::: {#thm-one}\nTrue.\n:::", 0, 'Remove "#thm-one"'),
        ("::: {layout-ncol=two}\nA\n:::", 0, "a whole number"),
        ('::: {layout="[[1, -1]]"}\nA\n:::', 0, "widths above zero"),
        ("::: {.column-margin}\nA\n:::", 0, "footnote"),
        ('::: {.callout-note collapse="true"}\nA\n:::', 0, '"collapse"'),
        ("![A](a.png){width=3in}", 0, "width=70%"),
        ('![A](a.png){when="overfished"}', 0, "Put a div around it"),
        ("| a |\n|---|\n| 1 |\n\n: Caption. {#tbl-a .striped}", 4, '".striped"'),
        ('```{.python filename="a.py"}\n1\n```', 0, '"filename"'),
        ("{{< video a.mp4 >}}", 0, "pagebreak, var"),
        ("\\newpage", 0, "{{< pagebreak >}}"),
        ("---\nauthor: Me\n---", 0, "first line"),
        ('::: {block="status"}\nLost words.\n:::', 0, "must be empty"),
        # Each of these would print what was meant to be hidden.
        ("::: {.content-hiden}\nA\n:::", 0, 'Did you mean "content-hidden"?'),
        ("::: {.hidden}\nA\n:::", 0, "{.content-hidden}"),
        ("## Title {.content-hidden}", 0, "between the lines"),
        ("Words.\n::: {.content-hidden}\nA\n:::", 1, "blank line before it"),
        ("**A**{.content-hidden}", 0, "straight after [words]"),
        ("[A\n\nB]{.content-hidden}", 2, "within one paragraph"),
        ('[A]{style="display: none"}', 0, "{.content-hidden}"),
        ('<div class="content-hidden">\nA\n</div>', 0, "HTML cannot hide"),
        ('[A]{when-format="pdf"}', 0, '".content-visible"'),
        ('[A]{.content-hidden when-format="latex"}', 0, "Choose from: docx, html, pdf"),
        ('[A]{.content-hidden when-profile="public"}', 0, "Choose from: draft, snapper"),
        ('[A]{.content-hidden when-meta="public"}', 0, "true or false in _quarto.yml"),
        ('[A]{.content-hidden when="projections"}', 0, 'unless="projections"'),
        ('::: {.content-visible when-format="pdf"}\n![A](a.png)\n:::', 0, "the same numbers"),
    ],
)
def test_markup_is_refused_with_its_line_and_a_remedy(
    stock: Path, name: str, markup: str, below: int, remedy: str
) -> None:
    (fault,) = faults(stock, {name: f"{SOUND}{markup}\n"})
    assert fault.startswith(f"{name}, line {FIRST + below}: ")
    assert remedy in fault


@pytest.mark.parametrize(
    ("markup", "below", "remedy"),
    [
        ("```{python}\n1 + 1\n```", 0, "start with ```python"),
        ("```{r setup, echo=FALSE}\nx <- 1\n\ny <- 2\n```", 0, "runs no code"),
        ("::: {.content-hidden}\n```{ojs}\nx = 1\n```\n:::", 1, "runs no code"),
        ("```{mermaid}\nflowchart LR\n```", 0, "chapters/"),
        ("MSY is `{python} msy`.", 0, "{{< var msy >}}"),
        ("MSY is\n`r round(msy)`.", 1, "{{< var msy >}}"),
        ("{{< embed a.ipynb#fig-a >}}", 0, "Choose from: include, pagebreak, var"),
        ("`{{< env HOME >}}`", 0, '"env" is not expanded here'),
        ("{{< meta title >}}", 0, '"meta" is not expanded here'),
        ("[A]{.for-a-filter}", 0, "does nothing here"),
    ],
)
def test_a_stocks_text_stays_data_even_with_filters(stock: Path, markup: str, below: int, remedy: str) -> None:
    files = {"_quarto.yml": "title: Mine\nfilters: [a.lua]\nshortcodes: [a.lua]", "a.lua": ""}
    (fault,) = faults(stock, files | {"data/snapper/text/history.md": f"{SOUND}{markup}\n"})
    assert fault.startswith(f"data/snapper/text/history.md, line {FIRST + below}: ")
    assert remedy in fault


@pytest.mark.parametrize(
    ("markup", "below", "remedy"),
    [
        ("```{ojs}\nx = 1\n```", 0, "start with ```ojs"),
        ("It is `{julia} 1`.", 0, "runs no julia code"),
        ("- Item\n\n  ```{python}\n  1\n  ```", 2, "left margin"),
        ("```{python}\n1", 0, "never closed"),
        ("```{python echo=TRUE}\n1\n```", 0, "#| echo: true"),
        ("```{r, cache=TRUE}\n1\n```", 0, "#| echo: true"),
        ("```{r}\n#| echo: true\n#| cache: true\n1\n```", 2, "an earlier run"),
        ("```{python}\n#| label: a\n#| fig-cpa: A\n1\n```", 2, 'Did you mean "fig-cap"?'),
        ("```{python}\n#| fig-cap: A: b\n1\n```", 1, "not valid YAML"),
        ("```{python}\n#| label: eq-a\n1\n```", 1, '"fig-" or "tbl-"'),
        ("```{python}\n#| fig-format: pdf\n1\n```", 1, "svg, png or jpeg"),
        ('```{python}\n#| fig-cap: "It is `{python} 1`."\n1\n```', 1, "does not run in an option"),
        ('::: {.content-visible when-format="pdf"}\n```{r}\n#| label: fig-a\n1\n```\n:::', 0, "the same numbers"),
        ("{{< meta regoin >}}", 0, 'Did you mean "region"?'),
        ("{{< vra msy >}}", 0, "Choose from: embed, env"),
        ("{{< embed a.ipynb#fig-a >}}", 0, '"a.ipynb" does not exist'),
        ("{{< embed analysis/2-fit.ipynb#fig-a >}}", 0, "Write {{< embed _typeset/notebooks/2-fit.ipynb#fig-a >}}"),
        ("{{< embed _typeset/notebooks/2-fit.ipynb#fig-a >}}", 0, 'It has "fig-stage-fit"'),
    ],
)
def test_a_chapters_code_is_checked_before_it_runs(stock: Path, markup: str, below: int, remedy: str) -> None:
    shutil.copytree(REPOSITORY / "analysis", stock.parents[2] / "analysis")
    files = {"_quarto.yml": "region: South", "notes.qmd": "{{< meta region >}}"}
    (fault,) = faults(stock, files | {"chapters/summary.qmd": f"{SOUND}{markup}\n"})
    assert fault.startswith(f"chapters/summary.qmd, line {FIRST + below}: ")
    assert remedy in fault


def test_a_file_with_code_is_included_once(stock: Path) -> None:
    twice = "{{< include chapters/cell.qmd >}}\n\n" * 2
    (fault,) = faults(stock, {"chapters/summary.qmd": twice, "chapters/cell.qmd": "\n```{python}\n1\n```\n"})
    assert fault == "chapters/cell.qmd, line 2: a file with code can be included only once."


def test_settings_for_cells_are_checked_only_if_the_report_has_any(stock: Path) -> None:
    files = {"_quarto.yml": "execute: {freeze: auto, enabled: false}\nformat:\n  html: {fig-width: 8}"}
    assert faults(stock, files) == []
    found = faults(stock, {"index.qmd": "---\nfreeze: true\n---\n```{python}\n1\n```"})
    assert [fault.split(" does")[0].split(" is")[0] for fault in found] == [
        '_quarto.yml, line 1: "enabled"',
        '_quarto.yml, line 3: "fig-width"',
        'index.qmd, line 2: "freeze"',
    ]


def test_a_chapter_may_use_the_classes_and_raw_code_that_reach_a_format(stock: Path) -> None:
    chapter = "[A]{.agency}\n\n```{=typst}\n#v(1em)\n```\n\n```{=latex}\n\\vspace{1em}\n```\n\n<table>\n"
    found = faults(stock, {"chapters/summary.qmd": chapter, "theme/report.css": ".agency { color: navy }"})
    assert [fault.split(". ")[0] for fault in found] == [
        "chapters/summary.qmd, line 7: no format of the report takes raw latex code",
        "chapters/summary.qmd, line 11: a table in HTML has no PDF or Word form",
    ]


def test_the_typesetting_refuses_the_same_markup(project: Path) -> None:
    (project / "text" / "history.md").write_text("MSY is `{python} msy`.", encoding="utf-8")
    with pytest.raises(InputError, match="line 1: a file in the text folder is data"):
        typeset(project, project / "document", project / "text", project / "out")


@pytest.mark.parametrize(
    "name", ["_quarto.yml", "_quarto-draft.yml", "_quarto-snapper.yaml", "_quarto.yml.local", "_metadata.yml"]
)
def test_each_shared_setting_is_refused_with_its_line_and_a_remedy(stock: Path, name: str) -> None:
    remedies = {
        "title: Mine": None,
        "titel: Mine": 'Did you mean "title"?',
        "region: South": "{{< meta region >}}",
        "date: today": "report.date",
        "author: [{name: Me, phone: 1}]": '"phone"',
        "toc: false": "always has its contents",
        "lang: French": "such as en-GB",
        "csl: https://example.org/a.csl": "fetches nothing",
        "bibliography: a.bib": "does not exist",
        "params: {year: 2003}": "OTOLITH_YEAR",
        "metadata-files: [more.yml]": "does not exist",
        "project: {type: book}": '"default"',
        "number-sections: true": None,
        "execute: {echo: false}": None,
        "format:": None,
        "  html:": None,
        "    theme: cosmo": "theme/report.css",
        "    css: a.css": "does not exist",
        "    title: Mine": "top of the file",
        "    toc: true": None,
        "  docx:": None,
        "    reference-doc: a.docx": "report.docx",
        "  pdf: default": None,
        "  epub: default": "html, pdf or docx",
    }
    expected = [(line, remedy) for line, remedy in enumerate(remedies.values(), 1) if remedy]
    for fault, (line, remedy) in zip(faults(stock, {name: "\n".join(remedies)}), expected, strict=True):
        assert fault.startswith(f"{name}, line {line}: ")
        assert remedy in fault


@pytest.mark.parametrize(
    ("name", "text", "start"),
    [
        ("index.qmd", "---\neditor: visual\nmainfont: Mine\n---\nWords.", ', line 3: "mainfont"'),
        ("_quarto.yml", "filters:\n  - {at: pre-ast, path: agency}", ', line 2: at "pre-ast"'),
        ("chapters/summary.qmd", "---\ntitle: Mine\n---\nWords.", ', line 2: "title" is not read here'),
        ("index.qmd", "---\ntitle: [\n---\nWords.", ", line 2: not valid YAML"),
        ("chapters/summary.qmd", "---\nafter: sec-data\n---\nWords.", ', line 2: "after"'),
        ("data/snapper/text/own.md", "---\nafter: @sec-data\nauthor: Me\n---\nWords.", ', line 3: "author"'),
        ("chapters/_metadata.yml", "filters: [../theme/alone.lua]\ntoc: false", ', line 2: "toc"'),
        ("data/snapper/text/_metadata.yml", "lang: fr", ', line 1: "lang"'),
        ("_variables.yml", "contact: Me\nstock: cod", ', line 2: the report does not take "stock"'),
        ("_brand.yml", "color: {primary: red}", ": a brand does not act"),
        ("_language.yml", "toc-title-document: Index", ": the report does not take its words"),
    ],
)
def test_headers_and_other_files_of_settings_are_refused(stock: Path, name: str, text: str, start: str) -> None:
    (fault,) = faults(stock, {name: text})
    assert fault.startswith(name + start)


def test_what_is_for_other_documents_is_left_alone(stock: Path) -> None:
    files = {
        "index.qmd": "---\nbrand: false\n---\nWords.",
        "_brand.yml": "color: {primary: red}",
        "_quarto-talk.yml": "format: revealjs",
        "notes.qmd": "---\ntitle: Notes\n---\n```{python}\n1\n```",
        "data/snapper/text/README.md": "```{r}\n1\n```",
    }
    assert faults(stock, files) == []

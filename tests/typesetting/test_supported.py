"""What the report would garble or ignore is refused, without any results."""

from pathlib import Path

import pytest
from typesetting.sample import make_project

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
        ("```{python}\n1 + 1\n```", 0, "start with ```python"),
        ("```{r setup, echo=FALSE}\nx <- 1\n\ny <- 2\n```", 0, "notebook"),
        ("::: {.content-hidden}\n```{ojs}\nx = 1\n```\n:::", 1, "runs no cells"),
        ("```{mermaid}\nflowchart LR\n```", 0, "as an image"),
        ("MSY is `{python} msy`.", 0, "{{< var msy >}}"),
        ("MSY is\n`r round(msy)`.", 1, "{{< var msy >}}"),
        ("::: panel-tabset\n## One\nA\n:::", 0, "as sections"),
        ("::: {#fig-both}\n![A](a.png)\n\nBoth.\n:::", 0, "subfigures"),
        ("::: {#tbl-both}\nBoth.\n:::", 0, "subtables"),
        ("::: {#thm-one}\nTrue.\n:::", 0, 'Remove "#thm-one"'),
        ("::: {layout-ncol=2}\nA\n:::", 0, "one after another"),
        ("::: {.column-margin}\nA\n:::", 0, "footnote"),
        ('::: {.callout-note collapse="true"}\nA\n:::', 0, '"collapse"'),
        ("![A](a.png){width=3in}", 0, "width=70%"),
        ('![A](a.png){when="overfished"}', 0, "Put a div around it"),
        ("| a |\n|---|\n| 1 |\n\n: Caption. {#tbl-a .striped}", 4, '".striped"'),
        ('```{.python filename="a.py"}\n1\n```', 0, '"filename"'),
        ("{{< embed a.ipynb#fig-a >}}", 0, "Choose from: include, pagebreak, var"),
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
        ('[A]{.content-hidden when-profile="public"}', 0, 'only "draft"'),
        ('[A]{.content-hidden when-meta="public"}', 0, 'when="overfished"'),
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


def test_a_chapter_may_use_the_classes_and_raw_code_that_reach_a_format(stock: Path) -> None:
    chapter = "[A]{.agency}\n\n```{=typst}\n#v(1em)\n```\n\n```{=latex}\n\\vspace{1em}\n```\n\n<table>\n"
    found = faults(stock, {"chapters/summary.qmd": chapter, "theme/report.css": ".agency { color: navy }"})
    assert [fault.split(". ")[0] for fault in found] == [
        "chapters/summary.qmd, line 7: no format of the report takes raw latex code",
        "chapters/summary.qmd, line 11: a table in HTML has no PDF or Word form",
    ]


def test_the_typesetting_refuses_the_same_markup(project: Path) -> None:
    (project / "text" / "history.md").write_text("MSY is `{python} msy`.", encoding="utf-8")
    with pytest.raises(InputError, match="line 1: the report runs no inline code"):
        typeset(project, project / "document", project / "text", project / "out")


@pytest.mark.parametrize(
    "name", ["_quarto.yml", "_quarto-draft.yml", "_quarto-snapper.yaml", "_quarto.yml.local", "_metadata.yml"]
)
def test_each_shared_setting_is_refused_with_its_line_and_a_remedy(stock: Path, name: str) -> None:
    remedies = {
        "title: Mine": "report.title",
        "author: [Me]": "report.authors",
        "toc: false": "always has its contents",
        "lang: fr": "in English",
        "csl: a.csl": "theme/references.csl",
        "bibliography: a.bib": "in chapters/",
        "filters: [mine.lua]": "filter of your own",
        "params: {year: 2003}": "OTOLITH_YEAR",
        "metadata-files: [more.yml]": "Remove it",
        "project: {type: book}": '"default"',
        "number-sections: true": None,
        "execute: {echo: false}": None,
        "format:": None,
        "  html:": None,
        "    theme: cosmo": "theme/report.css",
        "    css: a.css": "theme/report.css",
        "    toc: true": None,
        "  docx:": None,
        "    reference-doc: a.docx": "report.docx",
        "  pdf: default": "typst for a PDF",
    }
    expected = [(line, remedy) for line, remedy in enumerate(remedies.values(), 1) if remedy]
    for fault, (line, remedy) in zip(faults(stock, {name: "\n".join(remedies)}), expected, strict=True):
        assert fault.startswith(f"{name}, line {line}: ")
        assert remedy in fault


@pytest.mark.parametrize(
    ("name", "text", "start"),
    [
        ("index.qmd", "---\neditor: visual\ntitle: Mine\n---\nWords.", ', line 3: "title"'),
        ("index.qmd", "---\ntitle: [\n---\nWords.", ", line 2: not valid YAML"),
        ("chapters/summary.qmd", "---\nafter: sec-data\n---\nWords.", ', line 2: "after"'),
        ("data/snapper/text/own.md", "---\nafter: @sec-data\nauthor: Me\n---\nWords.", ', line 3: "author"'),
        ("chapters/_metadata.yml", "filters: [../theme/alone.lua]\ntoc: false", ', line 2: "toc"'),
        ("data/snapper/text/_metadata.yml", "lang: fr", ', line 1: "lang"'),
        ("_variables.yml", "contact: Me\nstock: cod", ', line 2: the report does not take "stock"'),
        ("_brand.yml", "color: {primary: red}", ": a brand does not act"),
        ("_language.yml", "toc-title-document: Index", ": the report's words"),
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

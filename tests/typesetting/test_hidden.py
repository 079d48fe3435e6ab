"""Quarto's conditional content."""

import zipfile
from pathlib import Path

import pytest
from typesetting.sample import make_document, pages, visible_text

from otolith.errors import InputError
from otolith.typesetting import FORMATS, TextSlot, prepare_quarto, text_slots, typeset, typeset_companions

HIDDEN = """
Open words [Secret]{.content-hidden}, and a note.^[Noted [Secret]{.content-hidden}.]

::: {.content-hidden}
## Secret {#sec-secret}

Secret {{< var absent >}} OFL

::: {.panel-tabset}
Secret
:::
:::

::: content-hidden
Secret
:::

::: {.callout-note .content-hidden title="Secret"}
Secret
:::

- An item `Secret`{.content-hidden}

  ::: {.content-hidden}
  Secret
  :::

```{.python .content-hidden}
Secret
```

| Head [Secret]{.content-hidden} |
|---|
| Cell [Secret]{.content-hidden} |

: Caption [Secret]{.content-hidden}. {#tbl-own}

[Secret]{.content-visible when-profile="draft"} [Secret]{.content-visible when="projections"}
[Forall]{.content-visible} [Forfinal]{.content-hidden when-profile="draft"}

::: {.content-visible when-format="html"}
Forweb
:::

::: {.content-hidden unless-format="pdf"}
Forprint
:::

[Forword]{.content-hidden when-format="html" when-format="typst"}
[Secret]{.content-visible when-format="html" when-profile="draft"}
"""


def word_text(file: Path) -> str:
    with zipfile.ZipFile(file) as archive:
        return "".join(archive.read(name).decode() for name in archive.namelist() if name.endswith(".xml"))


def shown(text: str) -> set[str]:
    words = ("Secret", "Overfishing limit", "Forall", "Forfinal", "Forweb", "Forprint", "Forword")
    return {word for word in words if word in text}


@pytest.mark.parametrize("name", ["text/history.md", "chapters/methods.qmd"])
def test_each_format_shows_only_what_is_meant_for_it_by_both_doors(project: Path, name: str) -> None:
    with (project / name).open("a", encoding="utf-8") as file:
        file.write(HIDDEN)
    pdf, html, docx = typeset(project, project / "document", project / "text", project / "out", FORMATS)
    prepare_quarto(project, project / "document", project / "text")
    for_quarto = {file.stem: file.read_text(encoding="utf-8") for file in project.glob("_typeset/input/*.json")}
    everywhere = {"Forall", "Forfinal"}
    assert shown(" ".join(pages(pdf))) == shown(for_quarto["typst"]) == everywhere | {"Forprint"}
    assert shown(html.read_text(encoding="utf-8")) == shown(for_quarto["html"]) == everywhere | {"Forweb"}
    assert shown(word_text(docx)) == everywhere | {"Forword"}
    assert "Open words, and a note." in visible_text(html)


def test_a_draft_is_the_profile_draft(project: Path) -> None:
    make_document(project, draft=True).save(project / "document")
    text = '[Fordraft]{.content-visible when-profile="draft"} [Forfinal]{.content-visible unless-profile="draft"}'
    (project / "text" / "history.md").write_text(text, encoding="utf-8")
    (page,) = typeset(project, project / "document", project / "text", project / "out", ["html"])
    assert "Fordraft" in visible_text(page)
    assert "Forfinal" not in visible_text(page)


def test_a_review_document_hides_text_too(project: Path) -> None:
    heading = '# Own [Forweb]{.content-visible when-format="html"} {#sec-own}\n\nWords.'
    (project / "text" / "history.md").write_text(heading, encoding="utf-8")
    (project / "chapters" / "panel.qmd").write_text(f"# Panel\n\nSee @sec-own.\n{HIDDEN}", encoding="utf-8")
    (file,) = typeset_companions(project, project / "document", project / "text", project / "out", ["panel.docx"])
    assert shown(word_text(file)) == {"Forall", "Forfinal", "Forword"}


def test_a_reference_to_a_hidden_section_is_a_fault(project: Path) -> None:
    (project / "text" / "history.md").write_text(f"As @sec-secret shows.\n{HIDDEN}", encoding="utf-8")
    with pytest.raises(InputError, match='line 1: the reference "@sec-secret" is unknown'):
        typeset(project, project / "document", project / "text", project / "out", ["html"])


def test_a_hidden_text_is_not_asked_for(project: Path) -> None:
    index = '::: {.content-hidden}\n::: {text="a" prompt="Write."}\n:::\n:::\n\n::: {text="b" prompt="Write."}\n:::\n'
    (project / "index.qmd").write_text(index, encoding="utf-8")
    assert text_slots(project) == [TextSlot("a", ""), TextSlot("b", "Write.")]

"""The typesetting knows nothing of fisheries. What it needs of them, a document's `Guide` tells it."""

import json
import re
from dataclasses import replace
from pathlib import Path

import docx
import pytest
from typesetting.sample import REPOSITORY, at_age, make_document

import otolith.typesetting
from otolith.errors import InputError
from otolith.register import MODELS
from otolith.report.guide import guide_for
from otolith.typesetting import require_supported, text_slots, typeset_companions, web_tables
from otolith.typesetting._assemble import assemble
from otolith.typesetting._nodes import find, plain
from otolith.typesetting.document import DOCUMENT_FILE, Document, Guide

FISHERY_WORDS = re.compile(
    r"stock|assess|sedar|noaa|fish|landings|discard|catch|fleet|spawn|recruit|msy|ssb|advi[cs]|projection|data.year",
    re.IGNORECASE,
)
LISTED = '# Methods {#sec-methods}\n\n::: {chapters="models"}\n:::\n'
ONE_BY_ONE = "# Methods {#sec-methods}\n\n{{< include /chapters/one.qmd >}}\n"


def test_the_package_has_no_word_of_fisheries_but_one_released_field() -> None:
    files = Path(otolith.typesetting.__file__).parent.iterdir()
    found = {
        (file.name, word)
        for file in files
        if file.suffix in (".py", ".lua", ".typ", ".css")
        for word in FISHERY_WORDS.findall(file.read_text(encoding="utf-8"))
    }
    assert found == {("document.py", "data_year")}


def with_chapters(project: Path, methods: str, **included: bool) -> Guide:
    """The project has the chapters "one", "two" and "three", each of which asks for a text."""
    (project / "text" / "history.md").write_text("Long.", encoding="utf-8")
    (project / "chapters" / "methods.qmd").write_text(methods, encoding="utf-8")
    for name in ("one", "two", "three"):
        chapter = f'## Model {name} {{#sec-{name}}}\n\nWords.\n\n::: {{text="{name}" prompt="Write."}}\n:::\n'
        (project / "chapters" / f"{name}.qmd").write_text(chapter, encoding="utf-8")
    guide = Guide(chapters={"models": {f"chapters/{name}.qmd": truth for name, truth in included.items()}})
    replace(make_document(project), guide=guide, leave_out=["sec-one"]).save(project / "document")
    return guide


def test_a_list_includes_its_chosen_chapters_in_order_and_asks_for_their_texts(project: Path) -> None:
    guide = with_chapters(project, LISTED, two=True, one=False, later=False, three=True)
    blocks = assemble(project, project / "document", project / "text").blocks
    titles = [f"{each['number']} {plain(each['c'][2])}" for each in find(blocks, "Header")]
    assert [title for title in titles if "Model" in title] == ["2.1 Model two", "2.2 Model three"]
    asked = {slot.name: slot.sections for slot in text_slots(project, guide=guide) if slot.prompt}
    assert asked["two"] == ("sec-methods", "sec-two")
    assert "one" not in asked


def test_listed_chapters_are_checked_without_results(project: Path) -> None:
    guide = with_chapters(project, LISTED, one=False)
    (project / "index.qmd").write_text("{{< include chapters/methods.qmd >}}\n", encoding="utf-8")
    (project / "chapters" / "one.qmd").write_text("```{python}\n1\n```\n", encoding="utf-8")
    with pytest.raises(InputError, match=r"chapters/one\.qmd, line 1: code runs, .* only in what index.qmd includes"):
        require_supported(project, project / "text", guide=guide)


@pytest.mark.parametrize(("methods", "ending"), [(LISTED, "a new project."), (ONE_BY_ONE, '{chapters="models"}.')])
def test_a_missing_chapter_is_named_without_results(project: Path, methods: str, ending: str) -> None:
    guide = with_chapters(project, methods, one=False, later=True)
    with pytest.raises(InputError, match=r"^chapters/later\.qmd: the report needs this chapter") as raised:
        text_slots(project, guide=guide)
    assert str(raised.value).endswith(ending)


def test_a_project_that_uses_no_chapter_of_a_list_needs_none(project: Path) -> None:
    guide = with_chapters(project, "# Methods {#sec-methods}\n\nOur own words.", later=True)
    assert [slot.name for slot in text_slots(project, guide=guide)] == ["history", "research"]


def test_an_unknown_list_is_named(project: Path) -> None:
    with_chapters(project, LISTED.replace("models", "model"), one=True)
    with pytest.raises(InputError, match=r'line 3: the list of chapters "model" is unknown\. Did you mean "models"'):
        assemble(project, project / "document", project / "text")


def test_every_model_has_its_chapter() -> None:
    chapters = guide_for(MODELS).chapters["models"]
    assert [name for name in chapters if not (REPOSITORY / name).is_file()] == []


def test_a_document_stored_without_a_guide_keeps_its_order_and_its_facts(project: Path) -> None:
    file = project / "document" / DOCUMENT_FILE
    stored = json.loads(file.read_text(encoding="utf-8"))
    del stored["value"]["guide"], stored["value"]["front"]["value"]["labels"]
    stored["value"]["outline"] = "sedar"
    file.write_text(json.dumps(stored), encoding="utf-8")
    report = assemble(project, project / "document", project / "text")
    assert next(find(report.blocks, "Header"))["id"] == "sec-status"
    assert plain(report.facts()[0][1]) == "1950–2019"


def test_a_stored_web_table_is_used_only_while_its_table_is_the_same(project: Path) -> None:
    folder, table = project / "document", make_document(project).blocks["status"][0]
    web_tables.store([table], folder)
    (stored,) = (folder / "tables").iterdir()
    stored.write_text("As stored", encoding="utf-8")
    assert web_tables.fetch(Document.load(folder).blocks["status"][0], "table", folder) == "As stored"
    assert "10,101" in web_tables.fetch(at_age(table.id, 2, 2), "table", folder)


def test_a_forms_tables_are_ruled(project: Path) -> None:
    (project / "chapters" / "form.qmd").write_text('::: {block="at_age"}\n:::\n', encoding="utf-8")
    (file,) = typeset_companions(project, project / "document", project / "text", project / "out", ["form.docx"])
    assert docx.Document(str(file)).tables[0].style.element.xpath(".//w:insideV")

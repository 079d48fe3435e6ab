"""Authors add to, replace, leave out and rearrange sections by their ids."""

import re
from dataclasses import replace
from pathlib import Path

import pytest
from typesetting.sample import REPOSITORY, SVG, at_age, make_document

from otolith.errors import InputError
from otolith.report.guide import guide_for
from otolith.typesetting import unused_texts
from otolith.typesetting._assemble import Report, assemble
from otolith.typesetting._nodes import find, plain
from otolith.typesetting.document import Markdown, Prose


def assembled(project: Path, texts: dict[str, str], **choices: object) -> Report:
    for name, text in texts.items():
        (project / name).parent.mkdir(exist_ok=True)
        (project / name).write_text(text, encoding="utf-8")
    if choices:
        replace(make_document(project), **choices).save(project / "document")
    return assemble(project, project / "document", project / "text")


def faults(project: Path, texts: dict[str, str], **choices: object) -> list[str]:
    with pytest.raises(InputError) as raised:
        assembled(project, texts, **choices)
    return [str(problem) for problem in raised.value.problems]


def lines(report: Report) -> list[str]:
    """A line for each heading, exhibit and paragraph."""

    def line(item: dict) -> str:
        if item["t"] == "Header":
            return f"# {item['number']} {plain(item['c'][2])}"
        return f"{plain(item['label'])} {item['id']}" if "label" in item else plain(item)

    return [" ".join(line(item).split()) for item in report.blocks]


def headings(report: Report) -> list[str]:
    return [line[2:] for line in lines(report) if line.startswith("# ")]


def test_texts_take_the_places_that_their_headers_name(project: Path) -> None:
    (project / "text" / "map.svg").write_text(SVG, encoding="utf-8")
    texts = {
        "text/a.md": "---\nafter: sec-status\n---\n### Tags {#sec-tags}\n\nSee @fig-map [@poe1999].",
        "text/b.md": "---\r\nafter: sec-status\r\n---\r\n# Diets\r\n\r\nFish.",
        "text/c.md": "---\nbefore: sec-methods\n---\nFirst of all.",
        "text/d.md": "---\nafter: sec-methods\n---\nLast of all.\n\n# Further\n\nMore.",
        "text/0.md": "---\nafter: [fig-biomass]\n---\n![A map.](map.svg){#fig-map}",
        "text/1.md": "---\nafter: sec-tags\n---\nReturns were few.",
        "text/e.md": "---\nafter:\n  - sec-at-age\n---\n# People\n\nTwo.",
    }
    report = assembled(project, texts)
    assert headings(report)[3:] == [
        *("2 Tags", "3 Diets", "4 Methods", "4.1 Recruitment", "4.2 Further"),
        *("References", "A Abbreviations", "B Numbers at age", "C People"),
    ]
    text = "|".join(lines(report))
    assert "Figure 1 fig-biomass|Figure 2 fig-map|" in text
    assert re.search(r"# 2 Tags\|See Figure 2 \(Poe.*?1999\)\.\|Returns were few\.\|# 3", text)
    assert "# 4 Methods|First of all.|Catch follows" in text
    assert "Last of all.|# 4.1 Recruitment" in text


def test_a_replaced_section_keeps_its_place_and_the_blocks_that_the_author_keeps(project: Path) -> None:
    text = '---\nreplace: sec-methods\n---\n# Our methods\n\nAs before.\n\n::: {block="status"}\n:::'
    found = lines(assembled(project, {"text/methods.md": text}))
    start = found.index("# 2 Our methods")
    assert found[start + 1 : start + 5] == ["As before.", "Table 1 tbl-status", "Figure 1 fig-biomass", "# References"]
    assert found.count("Table 1 tbl-status") == 1
    assert "Section 2 gives the model" in found[1]
    assert not any("See" in line for line in found)  # history.md pointed to a table of the old methods


def test_a_text_that_has_no_place_is_never_lost_in_silence(project: Path) -> None:
    (project / "chapters" / "methods.qmd").write_text(
        '# Methods {#sec-methods}\n\nText.\n\n## Ahead {#sec-ahead when="projections"}\n\nSoon.', encoding="utf-8"
    )
    texts = {
        "text/history.md": "",
        "text/a.md": "---\nafter: sec-method\n---\nA",
        "text/b.md": "---\ntitle: B\nafter: sec-ahead\n---\nB",
        "text/c.md": "---\nafterr: sec-methods\n---\nC",
        "text/d.md": "---\nafter: [sec-ahead, sec-methods]\n---\nD",
        "text/e.md": '---\nafter: sec-ahead\n---\n::: {when="projections"}\nE\n:::',
        "text/f.md": "---\nreplace: sec-status\n---\nF",
        "text/g.md": "---\nreplace: sec-status\n---\nG",
    }
    assert [fault.split(". ")[0] for fault in faults(project, texts)] == [
        'text/a.md, line 2: the id "sec-method" is unknown',
        'text/b.md, line 3: this report has no "sec-ahead", so the text has no place',
        'text/c.md, line 2: "afterr" is not a place',
        'text/g.md, line 2: "sec-status" is already replaced by text/f.md.',
    ]
    (project / "text" / "c.md").write_text("No header.", encoding="utf-8")
    assert unused_texts(project, project / "text") == (["c.md"], {"sec-status"})


def test_references_to_what_is_left_out_leave_sound_sentences(project: Path) -> None:
    gone, kept = "@tbl-long", "@tbl-status"
    sentences = {
        f"It fell ({gone}).": "It fell.",
        f"It fell ({gone}, {kept}).": "It fell (Table 1).",
        f"It fell [{gone}; {kept}].": "It fell Table 1.",
        f"It fell; see {gone}. Then it rose.": "It fell. Then it rose.",
        f"See {kept}, {gone} and @fig-biomass.": "See Table 1 and Figure 1.",
        f"{gone} and {kept} give the years.": "Table 1 gives the years.",
        f"It fell. {gone} gives F of 0.2 by year. **It rose.** See {gone}.": "It fell. It rose.",
        f"{kept} gives F, and {gone} the rest.": "Table 1 gives F.",
        f"{gone} shows that it is overfished.": "An omitted table shows that it is overfished.",
        "It follows @eq-recruits, as [said](#sec-recruitment).": "It follows an omitted equation, as said.",
    }
    chapter = "# Methods {#sec-methods}\n\n" + "\n\n".join(sentences)
    chapter += f'\n\n## Pointer\n\n{gone} has the details.\n\n::: {{block="results"}}\n:::\n'
    texts = {"chapters/methods.qmd": chapter, "text/history.md": f"{gone} proves us right ({gone})."}
    found = lines(assembled(project, texts, leave_out=["sec-recruitment", "sec-abbreviations"]))
    assert found[found.index("# 2 Methods") + 1 :] == [*sentences.values(), "# A Numbers at age", "Table A.1 tbl-wide"]
    assert "An omitted table proves us right." in found


def test_an_unknown_id_or_outline_is_refused(project: Path) -> None:
    assert faults(project, {}, leave_out=["sec-method"], outline="noaa", guide=guide_for([])) == [
        'assessment.yml: report.outline: there is no "noaa.qmd" in chapters/outlines/. '
        "Copy that folder from a new project.",
        'assessment.yml: report.leave_out: the id "sec-method" is unknown. Did you mean "sec-methods"?',
    ]


def test_an_outline_rearranges_the_sections_and_loses_nothing(project: Path) -> None:
    outline = (
        "# Assessment\n\n## Recruits {#sec-recruitment}\n\n## Absent {#sec-absent}\n\n## {#sec-status}\n\n"
        '# Tables {.appendix}\n\n::: {block="status"}\n:::'
    )
    usual, report = (
        assembled(project, {"chapters/outlines/short.qmd": outline}, outline=name) for name in ("sedar", "short")
    )
    assert headings(report) == [
        *("1 Assessment", "1.1 Recruits", "1.2 Status of example snapper", "1.2.1 History", "Closures"),
        *("A Tables", "B Methods", "References", "C Abbreviations", "D Numbers at age"),
    ]
    assert "(Table A.1, Figure A.1)" in " ".join(lines(report))
    for kind in ("Para", "DataTable", "Chart", "Formula"):
        assert len(list(find(report.blocks, kind))) == len(list(find(usual.blocks, kind)))


def test_noaas_outline_names_only_sections_and_blocks_that_exist() -> None:
    chapters = REPOSITORY / "chapters"
    outline = (chapters / "outlines" / "noaa.qmd").read_text(encoding="utf-8")
    prose = "".join(each.read_text("utf-8") for each in chapters.rglob("*.qmd") if each.parent.name != "outlines")
    named = re.findall(r'^#+ \{(#[\w-]+)|\{(block="\w+")', outline, re.MULTILINE)
    assert len(named) > 20
    assert [name for pair in named for name in pair if name not in prose] == []


def test_a_csv_file_is_a_table_with_its_cells_as_typed(project: Path) -> None:
    (project / "text" / "tags.csv").write_bytes(
        "Región;Tags;Note\r\n*North*;1.200,5;=1+1\r\nSouth;85\r\n".encode("cp1252")
    )
    text = '::: {#tbl-tags csv="tags.csv"}\nTags on {{< var stock >}}.\n:::'
    (exhibit,) = (each for each in assembled(project, {"text/history.md": text}).blocks if each.get("id") == "tbl-tags")
    assert (exhibit["number"], plain(exhibit["c"][0])) == ("2", "Tags on example snapper.")
    columns = [(column.label, column.align) for column in exhibit["table"].columns]
    assert columns == [("Región", "left"), ("Tags", "right"), ("Note", "left")]
    assert [row.cells for row in exhibit["table"].body] == [["*North*", "1.200,5", "=1+1"], ["South", "85", ""]]


def test_unusable_tables_and_images_are_named(project: Path) -> None:
    texts = {
        "text/ragged.csv": "a,b\n1,2\n3,4,5\n",
        "text/fake.png": "no image",
        "text/history.md": '::: {csv="ragged.csv"}\n:::\n\n::: {csv="../index.qmd"}\n:::\n\n![A map.](fake.png)',
    }
    assert [fault.split(". ")[0] for fault in faults(project, texts)] == [
        'text/history.md, line 1: row 3 of "ragged.csv" has more cells than the first row has headings.',
        'text/history.md, line 4: "../index.qmd" lies outside the text folder',
        'text/history.md, line 7: "fake.png" is not a valid PNG file',
    ]


def test_chapters_that_are_older_than_an_exhibit_still_render(project: Path) -> None:
    document = make_document(project)
    blocks = {**document.blocks, "empty": [Prose(Markdown("It is so (@tbl-new)."))], "newer": [at_age("tbl-new", 2, 2)]}
    assert "It is so." in lines(assembled(project, {}, blocks=blocks))


def test_a_block_with_a_home_needs_no_place_in_a_chapter(project: Path) -> None:
    blocks = make_document(project).blocks | {name: [at_age(f"tbl-{name}", 2, 2)] for name in ("new", "lost")}
    homes = {"new": "sec-methods", "lost": "sec-absent", "status": "sec-methods"}
    found = lines(assembled(project, {}, blocks=blocks, homes=homes))
    assert [line for line in found if "tbl-" in line][:4] == [
        *("Table 1 tbl-status", "Table 2 tbl-sources", "Table 3 tbl-new", "Table 4 tbl-long")
    ]
    assert not any("tbl-lost" in line for line in found)

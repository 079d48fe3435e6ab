"""A small project and document that use every kind of block."""

import re
import shutil
from dataclasses import replace
from html import unescape
from pathlib import Path
from typing import Any

import docx
from pypdf import PdfReader

from otolith.typesetting.document import (
    Cell,
    Column,
    Document,
    Equation,
    Figure,
    FrontMatter,
    Heading,
    Markdown,
    Notice,
    Prose,
    Row,
    Table,
    markdown,
)

REPOSITORY = Path(__file__).parents[2]
FLEET = 'Rec. H&L 50% / Año #2 =1+1 _a_ $b$ *c* <d> @e [f] \\g "i" -- j\'s'
SHORTCODE = "{{< var h >}}"
SVG = (
    '<svg xmlns="http://www.w3.org/2000/svg" width="400pt" height="200pt" viewBox="0 0 400 200">'
    '<path d="M10 190 L200 40 L390 120" fill="none" stroke="#0b6489" stroke-width="2"/></svg>'
)


def at_age(identifier: str, ages: int, years: int) -> Table:
    columns = [Column("Year"), *(Column(str(age), spanner="Age") for age in range(ages))]
    rows = [[str(1950 + year), *(f"{10_000 + 100 * year + age:,}" for age in range(ages))] for year in range(years)]
    return Table(identifier, "Numbers at age. In thousands, on 1 January.", columns, rows)


def make_project(folder: Path) -> Path:
    shutil.copytree(Path(__file__).parent / "project", folder, dirs_exist_ok=True)
    shutil.copytree(REPOSITORY / "theme", folder / "theme", dirs_exist_ok=True)
    (folder / "line.svg").write_text(SVG, encoding="utf-8")
    return folder


def make_document(project: Path, **front: Any) -> Document:
    status = Table(
        "tbl-status",
        markdown("Status for {fleet}. Compare @fig-biomass.", fleet=FLEET),
        [
            Column("Quantity"),
            Column("Value", "t", spanner="Base run"),
            Column("Check", align="center", spanner="Base run"),
        ],
        [
            Row([Markdown("F~MSY~"), "0.200", Cell("Pass", "pass")], group="Benchmarks"),
            Row([FLEET, "1,234.5", Cell("Fail", "fail")], group="Benchmarks"),
            Row(["=1+1", "−3.0", Markdown("@fig-biomass")], emphasis="bold", group="Status"),
        ],
        notes=[Markdown("Here $F$ is apical.")],
    )
    matter = FrontMatter(
        "Stock Assessment of Example Snapper",
        "Update assessment",
        "1950–2019",
        "1 March 2020",
        ["Example Science Center"],
        "Estimated by a catch-at-age model.",
        notices=["This is not management advice."],
        warnings=[Markdown("The fit did not converge; see @sec-methods.")],
    )
    return Document(
        replace(matter, **front),
        values={
            "stock": "example snapper",
            "ssb.ratio": "66%",
            "f.name": Markdown("F~MSY~"),
            "fleet": FLEET,
            "m": "0.225",
        },
        conditions={"overfished": True, "projections": False},
        blocks={
            "status": [
                status,
                Figure("fig-biomass", "Spawning biomass.", "A line rises, then falls.", project / "line.svg"),
            ],
            "empty": [],
            "results": [
                Heading(2, "Recruitment", "sec-recruitment"),
                Prose(Markdown("Recruits follow @eq-recruits [@doe2001, p. 3].")),
                Equation("eq-recruits", r"R = \frac{\alpha S}{\beta + S}", "Recruits saturate with spawners."),
                Notice("Steepness is on a bound.", "Caution", "warning"),
                at_age("tbl-long", 9, 70),
            ],
            "at_age": [at_age("tbl-wide", 40, 8)],
        },
        abbreviations={
            "SSB": "Spawning stock biomass",
            "OFL": "Overfishing limit",
            Markdown("F~MSY~"): "Fishing mortality at maximum yield",
        },
    )


def visible_text(html: Path) -> str:
    page = re.sub(r"<(style|script|annotation)\b.*?</\1>", "", html.read_text(encoding="utf-8"), flags=re.DOTALL)
    page = re.sub(r"</(?:t[dh]|p|li|h\d)>", " ", page)
    return " ".join(unescape(re.sub(r"<[^>]*>", "", page)).split())


def pages(pdf: Path) -> list[str]:
    return [" ".join(page.extract_text().split()) for page in PdfReader(pdf).pages]


def word_text(file: Path) -> str:
    """With the numbers that Word's lists give to headings."""
    lines, counts = [], {}
    for paragraph in docx.Document(str(file)).element.xpath("//w:p"):
        level = re.fullmatch(r"Heading([123])", paragraph.style or "")
        listed = paragraph.xpath("w:pPr/w:numPr/w:numId/@w:val") or ["chapters"]
        if level and listed != ["0"]:
            count = [*counts.get(listed[0], []), 0, 0][: int(level[1])]
            count = counts[listed[0]] = [*count[:-1], count[-1] + 1]
            first = count[0] if listed == ["chapters"] else "Appendix " * (len(count) == 1) + chr(64 + count[0])
            lines.append(".".join(map(str, [first, *count[1:]])))
        lines.append(paragraph.text)
    return " ".join(" ".join(lines).split())


def texts(out: Path) -> list[str]:
    """Each format's text without spaces, which a PDF does not record exactly."""
    found = (" ".join(pages(out / "report.pdf")), visible_text(out / "report.html"), word_text(out / "report.docx"))
    return [re.sub(r"[\s\xad]", "", text) for text in found]

"""What Quarto's settings add to the report: its title, authors and language, and the values of `meta`."""

import json
import re
from dataclasses import replace
from functools import cache
from typing import Any

from otolith.typesetting._report_settings import ReportSettings, as_list
from otolith.typesetting.document import FrontMatter, Markdown, escape, join

LANGUAGE = re.compile(r"[A-Za-z]{2,3}(-[A-Za-z0-9]{2,8})*")
AUTHOR_KEYS = ("name", "affiliation", "affiliations", "email", "orcid")
NAME_KEYS = ("literal", "given", "family")
AFFILIATION_KEYS = ("department", "name", "address", "city", "state", "region", "postal-code", "country")
_SAMPLES = """
#set text(LANGUAGE)
#figure(kind: image)[]<sample> #figure(kind: table)[]<sample> #math.equation(block: true)[]<sample>
#context [#metadata(query(<sample>).map(each => each.supplement.text))<nouns>]
"""


def as_text(value: Any) -> str:
    """A setting as running text. A person or a place is its name."""
    if isinstance(value, list):
        return join(map(as_text, value), ", ")
    if isinstance(value, dict):
        parts = [value[key] for key in (*NAME_KEYS, "name") if key in value]
        return join(map(as_text, parts))
    if value is None:
        return ""
    if isinstance(value, bool):
        return str(value).lower()
    return Markdown(value) if isinstance(value, str) else str(value)


def _author_line(author: Any) -> Markdown:
    if not isinstance(author, dict):
        return escape(as_text(author))
    details: list[str] = []
    for place in [*as_list(author.get("affiliation")), *as_list(author.get("affiliations"))]:
        parts = [place[key] for key in AFFILIATION_KEYS if key in place] if isinstance(place, dict) else [place]
        details.append(Markdown(f"*{escape(as_text(parts))}*"))
    if "email" in author:
        details.append(str(author["email"]))
    if "orcid" in author:
        details.append(f"ORCID {author['orcid']}")
    return join([as_text(author.get("name", "")), *details], ", ")


def with_metadata(front: FrontMatter, settings: ReportSettings) -> FrontMatter:
    """The title page with what is typed for Quarto. What it had before stays, below that."""
    typed = settings.metadata
    lines = [as_text(typed["subtitle"])] if typed.get("subtitle") else []
    if typed.get("title"):
        lines.append(front.title)
        front = replace(front, title=as_text(typed["title"]))
    front = replace(front, above_subtitle=[*lines, *front.above_subtitle])
    if authors := [*as_list(typed.get("author")), *as_list(typed.get("authors"))]:
        names = [re.sub(r"[*\\]", "", as_text(author)) for author in authors]
        prepared_by = [*map(_author_line, authors), *front.prepared_by]
        front = replace(front, authors=[*names, *front.authors], prepared_by=prepared_by)
    return replace(front, language=str(typed.get("lang") or front.language))


@cache
def translations(language: str) -> dict[str, str]:
    """The words for "Figure", "Table" and "Equation". They are Typst's, which its captions use anyway."""
    main, _, region = language.lower().partition("-")
    if main == "en":
        return {}
    import typst

    source = _SAMPLES.replace("LANGUAGE", f'lang: "{main}"' + (f', region: "{region}"' if len(region) == 2 else ""))
    found = typst.Compiler(source.encode(), ignore_system_fonts=True).query("<nouns>", field="value", one=True)
    return dict(zip(("Figure", "Table", "Equation"), json.loads(found), strict=True))

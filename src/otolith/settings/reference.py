"""Writes `docs/settings.md` from the settings' own definitions, and the examples in `docs/templates/settings.md`.

A model, and any path that the template names in a comment, gets a heading. Other keys join the table above them.
"""

import inspect
import re
import sys
import typing
from collections.abc import Iterator
from fractions import Fraction
from pathlib import Path
from typing import Any, Literal

from pydantic import BaseModel
from pydantic.fields import FieldInfo

from otolith.register import MODELS
from otolith.selectivity import FORMS
from otolith.settings import Settings
from otolith.settings.common import Bounded, Parameter
from otolith.settings.file import sections_in
from otolith.settings.fishing_rules import Schedule
from otolith.settings.formats import defaults_of_format_2
from otolith.settings.sources import CompositionFit, SelectivityPeriod
from otolith.yaml_text import dump_yaml

_SHAPES: dict[type[BaseModel], str] = {  # that recur, and their headings
    Parameter: "Parameter",
    SelectivityPeriod: "Selectivity period",
    CompositionFit: "Compositions",
    Schedule: "Fishing rule",
}


def anchor(heading: str) -> str:
    """As GitHub makes it."""
    return re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-")


def _link(heading: str, text: str = "") -> str:
    return f"[{text or heading}](#{anchor(heading)})"


def _choices(annotation: Any) -> Iterator[str]:
    if typing.get_origin(annotation) is Literal:
        yield from (f"`{choice}`" for choice in typing.get_args(annotation))
    else:
        for argument in typing.get_args(annotation):
            yield from _choices(argument)


def _member(annotation: Any) -> str:
    """What a path needs to reach one member of a mapping or list."""
    if typing.get_origin(annotation) is dict and typing.get_args(annotation)[0] is str:
        return ".NAME"
    return ".N" if typing.get_origin(annotation) in (dict, tuple) else ""


def _as_typed(value: Any) -> str:
    return f"`{dump_yaml({'key': value}).strip().removeprefix('{key: ').removesuffix('}')}`"


def _default(about: FieldInfo) -> str:
    if about.is_required():
        return "required"
    value = about.get_default(call_default_factory=True)
    if isinstance(value, Parameter) and value.fixed:
        return f"fixed at {_as_typed(value.start)}"
    if isinstance(value, Bounded):
        return "estimated"
    if isinstance(value, BaseModel):
        value = value.model_dump(exclude_defaults=True)
    if value in (None, (), {}) or (isinstance(value, tuple) and isinstance(value[0], BaseModel)):
        return ""
    return _as_typed(value)


def _declaration(section: type[BaseModel], name: str) -> tuple[type, str]:
    """A key with the class that declares it, and so the same wherever it is inherited."""
    return next(each for each in section.__mro__ if name in inspect.get_annotations(each)), name


class _Page:
    """The tables so far. A key that recurs is described once, and then linked to."""

    def __init__(self, texts: dict[str, str]) -> None:
        self.texts = texts  # of the template, by path or heading
        self.links: dict[tuple[type, str], str] = {}  # to where each key is described

    def meaning(self, about: FieldInfo | None, sections: list[type[BaseModel]]) -> str:
        sentences = [about.description or ""] if about else []
        for section in sections:
            known: dict[str, list[str]] = {}
            for name, field in section.model_fields.items():
                if link := self.links.get(_declaration(section, name)):
                    known.setdefault(link, []).append(f"`{field.alias or name}`")
            is_new = sum(map(len, known.values())) < len(section.model_fields)
            if is_new and section.__doc__ not in sentences:
                sentences.append(section.__doc__ or "")
            for link, keys in known.items():
                is_whole_shape = any(
                    issubclass(section, shape) and link == _link(name) for shape, name in _SHAPES.items()
                )
                sentences.append(f"({link})" if is_whole_shape else f"Has {', '.join(keys)} as in {link}.")
        choices = list(_choices(about.annotation)) if about else []
        if any(choice not in " ".join(sentences) for choice in choices):
            sentences.append(f"({', '.join(choices)})")
        return " ".join(" ".join(sentences).split())

    def rows(self, section: type[BaseModel], path: str, above: str, heading: str, later: list[Any]) -> Iterator[str]:
        """`above` leads from the heading's path to the section. Keys with headings of their own go to `later`."""
        for name, about in section.model_fields.items():
            if _declaration(section, name) in self.links:
                continue
            self.links[_declaration(section, name)] = _link(heading, f"`{path}{above[:-1]}`" if above else "")
            key, inner = above + (about.alias or name), list(sections_in(about.annotation))
            member = key + _member(about.annotation)
            if inner and (path + member in self.texts or path + member in MODELS):
                later.append((path + member, inner[0], about))
                continue
            default = _default(about)
            if path + key in (newer := defaults_of_format_2()):
                default = f"{_as_typed(newer[path + key])}; format 1: {default or 'none'}"
            yield f"| `{key}` | {default} | {self.meaning(about, inner)} |"
            for each in inner:
                yield from self.rows(each, path, f"{member}.", heading, later)

    def chapter(self, heading: str, path: str, section: type[BaseModel], about: FieldInfo | None = None) -> list[str]:
        """The paragraphs under a heading, and then those of the paths within it."""
        level = "###" if "." in path.removesuffix(".NAME") else "##"
        paragraphs = [f"{level} {heading}", self.meaning(about, [section]), self.texts.get(path or heading, "")]
        later: list[tuple[str, type[BaseModel], FieldInfo]] = []
        if rows := list(self.rows(section, f"{path}." if path else "", "", heading, later)):
            paragraphs.append("\n".join(["| Key | Default | Meaning |", "|---|---|---|", *rows]))
        for inner_path, inner, field in later:
            paragraphs += self.chapter(f"`{inner_path}`", inner_path, inner, field)
        return paragraphs


def _in_ages(form: str, position: int, part: str) -> str:
    """A form's default start or bound as a formula. Each is linear in the ages, so three ranges of ages reveal it."""
    ranges = ((0, 0), (60, 60), (0, 60))
    constant, moved, widened = (getattr(list(FORMS[form].defaults(*ages).values())[position], part) for ages in ranges)
    terms = [f"{constant:g}"] if constant else []
    shares = {"first": (moved - constant) / 60, "span": (widened - constant) / 60}
    if shares["first"] == shares["span"]:
        shares = {"last": shares["first"]}
    for name, share in shares.items():
        if share:
            terms.append(name if share == 1 else f"{Fraction(share).limit_denominator(60)} × {name}")
    return " + ".join(terms) or "0"


def _forms(text: str) -> Iterator[str]:
    yield from ("### Selectivity forms", text)
    rows = ["| Parameter | Meaning | Start | Bounds | Phase |", "|---|---|---|---|---|"]
    for name, form in FORMS.items():
        defaults = form.defaults(0, 0)
        keys = [f"`{key}`" for key in defaults]
        for position, symbol in enumerate(form.symbols):
            keys[position] += f" (${symbol}$)"
        yield f"`{name}`: {', '.join(keys) if form.equation else form.label}."
        yield f"$${form.equation}$$" if form.equation else ""
        for position, (key, default) in enumerate(defaults.items()):
            start, lower, upper = (_in_ages(name, position, part) for part in ("start", "lower", "upper"))
            phase = default.phase if default.phase > 0 else "fixed"
            meaning = default.label or f"One for each age of `{name}`"
            rows.append(f"| `{key.replace('age_0', 'age_N')}` | {meaning} | {start} | [{lower}, {upper}] | {phase} |")
    yield "\n".join(dict.fromkeys(rows))


def reference(template: str = "") -> str:
    """The page. The template is its introduction, and then the text of each heading after a line `<!-- path -->`."""
    introduction, *parts = map(str.strip, re.split(r"^<!-- (.+) -->$", template, flags=re.MULTILINE))
    page = _Page(dict(zip(parts[::2], parts[1::2], strict=True)))
    shapes = []
    for section, heading in _SHAPES.items():
        shapes += page.chapter(heading, "", section)
        if section is SelectivityPeriod:
            shapes += _forms(page.texts.get("Selectivity forms", ""))
    paragraphs = page.chapter("The top level", "", Settings) + shapes
    headings = [each.removeprefix("## ") for each in paragraphs if each.startswith("## ")]
    contents = ", ".join(map(_link, headings))
    return "\n\n".join(filter(None, ["# Settings", contents, introduction, *paragraphs])) + "\n"


if __name__ == "__main__":
    file = Path(sys.argv[1])
    template = file.parent / "templates" / file.name  # without it, the page has no examples
    file.write_bytes(reference(template.read_text(encoding="utf-8") if template.exists() else "").encode())

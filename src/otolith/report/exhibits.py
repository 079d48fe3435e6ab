"""The register of generated blocks. A function marked `@block` becomes the block of its own name."""

import functools
import importlib
import pkgutil
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import TypeVar

from otolith.register import MODELS, part_of
from otolith.report.figures.plot import Plot
from otolith.report.study import ReportResults
from otolith.typesetting.document import Block, Markdown, Table

Maker = Callable[[ReportResults], Iterator[Block | Plot]]
Wording = Iterator[tuple[str, str | bool]]  # values are text and conditions are booleans
_Maker = TypeVar("_Maker", bound=Maker)

_BLOCKS: dict[str, Maker] = {}
_WORDS: list[Callable[[ReportResults], Wording]] = []
HOMES: dict[str, str] = {}  # the section of each block that needs no place in a chapter


def block(maker: _Maker) -> _Maker:
    if _BLOCKS.setdefault(maker.__name__, maker).__module__ != maker.__module__:
        raise ValueError(f'There are two blocks named "{maker.__name__}".')
    return maker


def placed(section: str) -> Callable[[_Maker], _Maker]:
    """A block that goes to the end of a section's own text, unless a chapter places it. `section` is an id."""

    def mark(maker: _Maker) -> _Maker:
        HOMES[maker.__name__] = section
        return block(maker)

    return mark


def words(maker: Callable[[ReportResults], Wording]) -> Callable[[ReportResults], Wording]:
    """Marks a function that yields values and conditions by name."""
    _WORDS.append(maker)
    return maker


def made_for(study: ReportResults, maker: Maker, prefix: str = "") -> Iterator[Block | Plot]:
    """A block of a second model. Its captions name that run, and `prefix` sets its ids apart from the base run's."""
    for item in maker(study):
        if study.label and isinstance(item, Table | Plot):
            opening, stop, rest = item.caption.partition(". ")
            caption = Markdown(f"{opening.removesuffix('.')}: {study.label}{stop or '.'}{rest}")
            yield replace(item, id=item.id.replace("-", f"-{prefix}", 1), caption=caption)
        else:
            yield item


def fitted_block(maker: _Maker) -> _Maker:
    """A block about the fit. Where the base run is given, it is made of the refit."""
    block(functools.wraps(maker)(lambda study: made_for(study.fitted, maker)))
    return maker


def fitted_words(maker: Callable[[ReportResults], Wording]) -> Callable[[ReportResults], Wording]:
    """The same for values and conditions."""
    words(lambda study: maker(study.fitted))
    return maker


def registered() -> tuple[dict[str, Maker], list[Callable[[ReportResults], Wording]]]:
    """Every block and every maker of words in `values`, `tables` and `figures`, and in the models' folders."""
    for part in ("values", "tables", "figures"):
        package = importlib.import_module(f"otolith.report.{part}")
        for module in pkgutil.iter_modules(package.__path__):
            importlib.import_module(f"{package.__name__}.{module.name}")
    for model in MODELS:
        part_of(model, "methods")
    return dict(sorted(_BLOCKS.items())), _WORDS

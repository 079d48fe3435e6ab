"""The register of generated blocks. A function marked `@block` becomes the block of its own name."""

import importlib
import pkgutil
from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING, TypeVar

from otolith.report.document import Block
from otolith.report.study import Study

if TYPE_CHECKING:
    from otolith.report.figures.plot import Plot

Maker = Callable[[Study], Iterator["Block | Plot"]]
Wording = Iterator[tuple[str, str | bool]]  # values are text and conditions are booleans
_Maker = TypeVar("_Maker", bound=Maker)

_BLOCKS: dict[str, Maker] = {}
_WORDS: list[Callable[[Study], Wording]] = []


def block(maker: _Maker) -> _Maker:
    if _BLOCKS.setdefault(maker.__name__, maker).__module__ != maker.__module__:
        raise ValueError(f'There are two blocks named "{maker.__name__}".')
    return maker


def words(maker: Callable[[Study], Wording]) -> Callable[[Study], Wording]:
    """Marks a function that yields values and conditions by name."""
    _WORDS.append(maker)
    return maker


def registered() -> tuple[dict[str, Maker], list[Callable[[Study], Wording]]]:
    """Every block and every maker of words in `values`, `tables` and `figures`."""
    for part in ("values", "tables", "figures"):
        package = importlib.import_module(f"otolith.report.{part}")
        for module in pkgutil.iter_modules(package.__path__):
            importlib.import_module(f"{package.__name__}.{module.name}")
    return dict(sorted(_BLOCKS.items())), _WORDS

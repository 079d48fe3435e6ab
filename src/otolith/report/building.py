"""From `results/` to the document that the chapters quote."""

import hashlib
import pickle
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from otolith.report.abbreviations import abbreviations
from otolith.report.exhibits import HOMES, registered
from otolith.report.figures.drawing import draw
from otolith.report.figures.plot import Plot
from otolith.report.front import front_matter
from otolith.report.guide import guide_for
from otolith.report.model_methods import described_models
from otolith.report.study import ReportResults
from otolith.report.wording import marked, pointer
from otolith.results import Results
from otolith.storage import DiskCache
from otolith.typesetting import web_tables
from otolith.typesetting.document import Document, Figure, Markdown, Table

Map = Callable[[Callable[[Any], Any], Sequence[Any], str], list[Any]]


def _serial(function: Callable[[Any], Any], tasks: Sequence[Any], label: str) -> list[Any]:
    return [function(task) for task in tasks]


def _drawings(plots: Sequence[Plot], map: Map, memory: DiskCache) -> list[str]:
    """Each plot's SVG. A plot is plain data, so one with the same content as a remembered one is not drawn again."""
    keys = [[hashlib.sha256(pickle.dumps(plot)).hexdigest()] for plot in plots]
    drawn = [memory.recall(key, str) or "" for key in keys]
    new = [position for position, svg in enumerate(drawn) if not svg]
    for position, svg in zip(new, map(draw, [plots[each] for each in new], "figures"), strict=True):
        drawn[position] = svg.decode()
        memory.remember(keys[position], str, drawn[position])
    memory.forget_unused()
    return drawn


def build_document(results: Results, folder: Path, map: Map = _serial, memory: DiskCache | None = None) -> Document:
    """Make every value, table and figure, and save them in `folder`. `map` may draw the figures in other processes."""
    study, (makers, wordings) = ReportResults(results), registered()
    made = {name: list(maker(study)) for name, maker in makers.items()}
    said = dict(sorted(pair for wording in wordings for pair in wording(study)))
    for name, items in made.items():
        said[f"see.{name}"] = pointer([item.id for item in items if isinstance(item, Table | Plot)])

    plots = [item for items in made.values() for item in items if isinstance(item, Plot)]
    (folder / "figures").mkdir(parents=True, exist_ok=True)
    figures = {}
    for plot, drawn in zip(plots, _drawings(plots, map, memory or DiskCache()), strict=True):
        file = folder / "figures" / f"{plot.id}.svg"
        file.write_bytes(drawn.encode())
        figures[plot.id] = Figure(plot.id, Markdown(plot.caption), Markdown(plot.alt), file)
    document = Document(
        front_matter(study),
        values={name: marked(text) for name, text in said.items() if isinstance(text, str)},
        conditions={name: bool(truth) for name, truth in said.items() if not isinstance(truth, str)}
        | {f"has.{name}": bool(items) for name, items in made.items()},
        blocks={
            name: [figures[item.id] if isinstance(item, Plot) else item for item in items]
            for name, items in made.items()
        },
        abbreviations=abbreviations(study),
        outline=study.settings.report.outline,
        leave_out=study.settings.report.leave_out,
        homes={name: HOMES[name] for name in made if name in HOMES},
        guide=guide_for(described_models(study)),
    )
    document.save(folder)
    web_tables.store((item for items in made.values() for item in items if isinstance(item, Table)), folder)
    return document

"""Time a report of real size: python -m typesetting.full_size FOLDER, from tests/."""

import sys
import time
from dataclasses import replace
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure as Canvas
from typesetting.sample import at_age, make_document, make_project

from otolith.typesetting import typeset
from otolith.typesetting.document import Block, Column, Figure, Heading, Markdown, Prose, Table

SENTENCE = "Spawning biomass fell through the early years and then rose slowly as fishing eased below $F_{30}$. "


def figure(number: int, folder: Path) -> Figure:
    random = np.random.default_rng(number)
    rows = (1, 1, 2, 1, 3)[number % 5]
    canvas = Canvas(figsize=(6.5, 1 + 2.1 * rows), layout="constrained")
    for axes in canvas.subplots(rows, rows, squeeze=False).flat:
        axes.plot(range(1970, 2020), random.normal(size=(50, 2)).cumsum(axis=0), marker="o", markersize=2)
        axes.set(xlabel="Year", ylabel="Biomass (t)")
    canvas.savefig(folder / f"{number}.svg")
    return Figure(
        f"fig-n{number}", f"Series {number} of the base run. {SENTENCE[:55]}.", "Lines.", folder / f"{number}.svg"
    )


def table(number: int) -> Table:
    if number % 6 == 5:
        rows = [[f"Check {row}", SENTENCE[: 30 + 9 * row], "0.12"] for row in range(7)]
        return Table(
            f"tbl-n{number}", "Checks.", [Column("Check"), Column("Limit", align="left"), Column("Value")], rows
        )
    return at_age(f"tbl-n{number}", *((8, 35), (4, 12), (12, 35), (10, 30), (19 if number % 4 else 9, 28))[number % 6])


def save(folder: Path) -> None:
    project = make_project(folder)
    document = make_document(project)
    blocks: list[Block] = []
    for number in range(70):
        if number % 10 == 0:
            blocks.append(Heading(1, f"Chapter of results {number // 10 + 1}"))
        if number % 2 == 0:
            blocks += [
                Heading(2, f"Topic {number}"),
                Prose(Markdown(f"See @fig-n{number}. {SENTENCE * (2 + number % 7)}")),
            ]
        blocks.append(figure(number, project))
        if number * 45 // 70 != (number + 1) * 45 // 70:
            blocks.append(table(number * 45 // 70))
    document = replace(document, blocks={**document.blocks, "results": [*document.blocks["results"], *blocks]})
    start = time.perf_counter()
    document.save(project / "document")
    cells = sum(len(block.rows) * len(block.columns) for block in blocks if isinstance(block, Table))
    print(f"saved {cells} cells in {time.perf_counter() - start:.1f} s")


if __name__ == "__main__":
    root = Path(sys.argv[1])
    if not (root / "document").is_dir():
        save(root)
    make_project(root)
    for formats in (["pdf", "html"], *([name] for name in sys.argv[2:])):
        began = time.perf_counter()
        typeset(root, root / "document", root / "text", root / "out", formats)
        print(f"{' and '.join(formats)}: {time.perf_counter() - began:.1f} s")

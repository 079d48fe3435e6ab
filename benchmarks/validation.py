"""Writes docs/comparison.md: our results beside every published key number and every archived result.

python benchmarks/validation.py --archives DIR [--results DIR]
"""

import argparse
from collections.abc import Iterable, Iterator
from pathlib import Path

import pandas as pd
from archives import archived_rows

import otolith
from otolith.report.compared import comparison_of, lines_of
from otolith.report.study import ReportResults

REPOSITORY = Path(__file__).parents[1]
PAGE = REPOSITORY / "docs" / "comparison.md"
EXAMPLES = sorted(file.parents[1].name for file in REPOSITORY.glob("data/*/published/key_numbers.csv"))
PROGRAMS = {"bam": "BAM", "asap3": "ASAP 3", "vpa2box": "VPA-2BOX", "aspic": "ASPIC"}
INTRODUCTION = """# Ours against published and archived results

This page is made by `python benchmarks/validation.py --archives DIR`, where DIR holds the other programs' runs. It has
every number in each example's `published/key_numbers.csv`, whether or not it agrees. A series, or a family of numbers,
is shown by the one that is furthest from ours, with a count of those that differ; the example's `comparison.csv` has
them all. [Validation](validation.md) explains the gaps and gives the limits that the tests hold.

A difference is ours over theirs, less one. For an objective, a probability, a selectivity, a logarithm or a deviation,
it is ours less theirs. Where estimates are *given*, Otolith fitted nothing and only recomputed the advice.
[Results](results.md#quantities) defines the quantities.
"""


def table(headings: list[str], rows: Iterable[Iterable[object]], numeric: range) -> str:
    rule = ["--:" if position in numeric else "---" for position in range(len(headings))]
    lines = (
        "| " + " | ".join(str(cell).replace("|", r"\|") for cell in cells) + " |" for cells in (headings, rule, *rows)
    )
    return "\n".join(lines) + "\n"


def number(value: float, digits: int) -> str:
    return "" if pd.isna(value) else f"{float(f'{value:.{digits}g}'):,.12g}"


def by_difference(rows: pd.DataFrame) -> pd.Series:
    return (rows["quantity"] == "objective") | rows.get("by_difference", False)


def relative(rows: pd.DataFrame) -> pd.Series:
    return (rows["ours"] / rows["published"].where(rows["published"] != 0) - 1).where(~by_difference(rows))


def compared(rows: pd.DataFrame) -> Iterator[list[str]]:
    for each, share, is_absolute in zip(rows.itertuples(), relative(rows), by_difference(rows), strict=True):
        gap = f"{each.ours - each.published:+z.3f}" if is_absolute else f"{share:+z.2%}"
        ours = number(each.ours, 8 if each.quantity == "objective" else 5)
        yield [number(each.published, 10), ours, "" if "nan" in gap else gap]


def summary(cases: dict[str, pd.DataFrame]) -> str:
    rows = []
    for name, numbers in cases.items():
        gaps = relative(numbers).abs().dropna()
        origins = ", ".join(sorted(set(numbers["origin"].dropna())))
        counts = [int((gaps <= limit).sum()) for limit in (0.01, 0.05)]
        rows.append([name, origins, len(gaps), *counts, f"{gaps.median():.2%}", f"{gaps.max():.1%}"])
    headings = ["Case", "Estimates", "Numbers", "Within 1%", "Within 5%", "Median difference", "Largest"]
    note = "Only numbers that are compared by ratio are counted. Much of a difference can be the reports' rounding."
    return f"## Summary\n\n{note}\n\n{table(headings, rows, range(2, 7))}"


def example(name: str, results: Path | None) -> pd.DataFrame:
    found = otolith.Results(results / name / "results") if results else otolith.run(name, jobs=2)
    manifest = found.manifest
    if manifest["draft"] or not manifest["complete"]:
        raise SystemExit(f"The results of {name} are a draft, or unfinished.")
    origins = found.table("convergence").set_index("run")["origin"]
    return comparison_of(ReportResults(found)).assign(origin=lambda rows: rows["run"].map(origins))


def example_section(name: str, numbers: pd.DataFrame) -> str:
    lines = lines_of(numbers)
    notes = {note: at for at, note in enumerate(dict.fromkeys(note for line in lines for note in line.notes), 1)}
    rows = []
    for line, cells in zip(lines, compared(pd.DataFrame([line.worst for line in lines])), strict=True):
        each = line.worst
        run = ", ".join(filter(None, [each.run, each.scenario]))
        age, year = ("" if pd.isna(value) else f"{value:.0f}" for value in (each.age, each.year))
        quantity = ", ".join(filter(None, [f"`{each.quantity}`", each.fleet, age and f"age {age}"]))
        cited = ", ".join(str(notes[note]) for note in line.notes)
        rows.append([run, quantity, year, each.unit, *cells, f"{line.differing} of {line.size}", each.source, cited])
    headings = ["Run", "Quantity", "Year", "Unit", "Published", "Ours", "Difference", "Differing", "Source", "Note"]
    listed = "".join(f"{position}. {note}\n" for note, position in notes.items())
    return f"## {name}\n\n{table(headings, rows, range(4, 8))}" + f"\n{listed}" * bool(notes)


def program_section(name: str, numbers: pd.DataFrame) -> str:
    rows = (
        [each.run, each.origin, f"`{each.quantity}`", *cells, each.note]
        for each, cells in zip(numbers.itertuples(), compared(numbers), strict=True)
    )
    headings = ["Run", "Estimates", "Quantity", "Archived", "Ours", "Difference", "Note"]
    return f"## {name}\n\n{table(headings, rows, range(3, 6))}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--archives", type=Path, required=True, help="the folder that archives.py lists the files of")
    parser.add_argument("--results", type=Path, help="a folder of finished outputs, one for each example")
    options = parser.parse_args()
    examples = {name: example(name, options.results) for name in EXAMPLES}
    archived = pd.DataFrame(archived_rows(options.archives)).groupby("program", sort=False)
    programs = {f"Imports from {PROGRAMS[str(name)]}": rows for name, rows in archived}
    sections = [
        *(example_section(*each) for each in examples.items()),
        *(program_section(*each) for each in programs.items()),
    ]
    PAGE.write_text("\n".join([INTRODUCTION, summary(examples | programs), *sections]), encoding="utf-8", newline="\n")
    print(PAGE)


if __name__ == "__main__":
    main()

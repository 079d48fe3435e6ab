"""A comparison as one web page, typeset as the report is."""

import shutil
import tempfile
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

import pandas as pd

from otolith.errors import InputError, InputProblem
from otolith.exploring.comparison.cautions import Caution
from otolith.exploring.comparison.figures import Overlays
from otolith.exploring.comparison.input_tables import data_blocks, setting_blocks, unknown_inputs
from otolith.exploring.comparison.runs import ComparedRun
from otolith.exploring.comparison.tables import benchmark_table, definition_table, likelihood_table, run_table
from otolith.report.figures.drawing import draw
from otolith.report.figures.plot import Plot
from otolith.report.wording import bullets, listing, quoted
from otolith.results.folder import MANIFEST
from otolith.storage import write_whole
from otolith.typesetting import typeset
from otolith.typesetting.document import Block, Document, Figure, FrontMatter, Heading, Markdown, Notice, Prose, escape
from otolith.workflow.output import REPORTS
from otolith.workflow.project import bundled_project, working_project

TITLE = "Comparison of runs"


def _refusal_of(file: Path, inputs: Iterable[Path]) -> str:
    target = file.resolve()
    if file.is_dir():
        return "this is a folder. Name the file to write, such as comparison.html."
    if file.suffix.lower() not in (".html", ".htm"):
        return "the page's name must end in .html."
    if target.name.lower() in REPORTS and (target.parent / "results" / MANIFEST).is_file():
        return "this is the name of that output folder's report. Choose another."
    if any(folder.name == "results" and (folder / MANIFEST).is_file() for folder in target.parents):
        return "this lies within a folder of results, which only a run may write. Choose another place."
    if any(folder.is_file() for folder in target.parents):
        return "a file stands where its folder would be."
    is_of_an_input = target.is_file() and any(target.is_relative_to(each.resolve()) for each in inputs)
    if is_of_an_input and f"<title>{TITLE}</title>".encode() not in target.read_bytes():
        return "this file belongs to one of the runs compared. Choose another name."
    return ""


def require_free(file: Path, inputs: Iterable[Path]) -> None:
    """The page may replace an earlier comparison, but nothing of the runs' own."""
    try:
        cause = _refusal_of(file, inputs)
    except OSError as error:
        cause = f"the file cannot be written: {error.strerror}."
    if cause:
        raise InputError(InputProblem(str(file), cause))


def _front(runs: Sequence[ComparedRun], cautions: Sequence[Caution]) -> FrontMatter:
    others = listing(quoted(run.label) for run in runs[1:])
    return FrontMatter(
        title=TITLE,
        subtitle=listing(dict.fromkeys(run.settings.stock.name for run in runs)),
        statement=f"{others}, against {quoted(runs[0].label)}",
        labels={"statement": "Runs"},
        warnings=[each.text for each in cautions if each.is_warning],
        draft=any(run.manifest.get("draft") for run in runs),
    )


def _figure(plot: Plot, folder: Path) -> Figure:
    file = folder / f"{plot.id}.svg"
    file.write_bytes(draw(plot))
    return Figure(plot.id, Markdown(plot.caption), Markdown(plot.alt), file)


def _blocks(
    runs: Sequence[ComparedRun], tables: Mapping[str, pd.DataFrame], cautions: Sequence[Caution], folder: Path
) -> list[Block]:
    blocks: list[Block] = [Heading(1, "Runs", "sec-runs")]
    if notes := [escape(each.text) for each in cautions if not each.is_warning]:
        blocks.append(Notice(bullets(notes), "Before you compare"))
    blocks += [run_table(runs), definition_table(runs)]

    blocks += [Heading(1, "Inputs", "sec-inputs"), *unknown_inputs(runs)]
    blocks += [Heading(2, "Settings", "sec-settings"), *setting_blocks(runs, tables["settings"])]
    blocks += [Heading(2, "Data", "sec-data"), *data_blocks(runs, tables["data"])]

    blocks.append(Heading(1, "Series", "sec-series"))
    for plot in Overlays(runs, tables["trajectories"]).of_the_page():
        blocks += [_figure(part, folder) for part in plot.paged()]

    blocks.append(Heading(1, "Status and benchmarks", "sec-benchmarks"))
    if len(tables["benchmarks"]):
        blocks.append(benchmark_table(runs, tables["benchmarks"], tables["trajectories"]))

    blocks.append(Heading(1, "Likelihoods", "sec-likelihoods"))
    if given := [quoted(run.label) for run in runs if run.study.given]:
        blocks.append(Prose(f"Given estimates have no likelihood, so there is none for {listing(given)}."))
    if len(tables["likelihood"]):
        blocks.append(likelihood_table(runs, tables["likelihood"]))
    return blocks


def write_page(
    runs: Sequence[ComparedRun], tables: Mapping[str, pd.DataFrame], cautions: Sequence[Caution], file: Path
) -> None:
    """The page has the theme of the project that is worked in, and never that of a package."""
    require_free(file, [path for run in runs for path in run.paths])
    with tempfile.TemporaryDirectory(prefix="otolith-", ignore_cleanup_errors=True) as scratch:
        project, folder = Path(scratch), Path(scratch, "document")
        shutil.copytree((working_project() or bundled_project()) / "theme", project / "theme")
        (project / "index.qmd").write_text('::: {block="comparison"}\n:::\n', encoding="utf-8")
        folder.mkdir()
        Document(_front(runs, cautions), blocks={"comparison": _blocks(runs, tables, cautions, folder)}).save(folder)
        [page] = typeset(project, folder, project / "text", project / "out", ["html"])
        content = page.read_bytes()
    try:
        write_whole(file, content)
    except OSError as error:
        raise InputError(InputProblem(str(file), f"the file cannot be written: {error.strerror}.")) from None

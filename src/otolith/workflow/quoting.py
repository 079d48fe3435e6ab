"""The step that theme/quote.lua runs for a document other than the report."""

import json
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from pathlib import Path

from otolith.errors import InputError, InputProblem
from otolith.report.exhibits import registered
from otolith.report.figures.drawing import draw
from otolith.report.figures.plot import Plot
from otolith.report.study import ReportResults
from otolith.results import Results
from otolith.typesetting.document import Document, Figure, Markdown
from otolith.typesetting.quoting import OtherDocument, even_parts, quoted, reads_results
from otolith.workflow.pipeline import Pipeline
from otolith.workflow.quarto import request_of_quarto
from otolith.workflow.quarto_command import quarto_arguments
from otolith.workflow.unlisted import is_listed, show_in_preview

_SLIDE_HEIGHT = 3.9  # inches of panels, beyond which a figure's lettering is too small on a slide


def quote_in(handover: Path) -> None:
    """Replace the filter's file by the document's tree with all that it quotes. The working folder is the project."""
    given = json.loads(handover.read_text(encoding="utf-8"))
    other = OtherDocument(
        Path.cwd().resolve(), Path(given["file"]), given["tree"], given["format"], int(given["slide_level"])
    )
    trees = [other.tree]
    has_cells = reads_results(other.file, other.project)
    listed = is_listed(other.project, other.file)
    if has_cells and not listed:
        cause = (
            "its cells ask for the current results, which may be old or of another stock unless Quarto runs the "
            'pre-render step first. List this file under "render" in _quarto.yml.'
        )
        raise InputError(InputProblem(other.file.name, cause))
    if has_cells or other.quotes_anything():
        pipeline = Pipeline(request_of_quarto(), project=other.project)

        def quote_from(folder: Path) -> None:
            """The output folder is locked meanwhile, so all that is quoted comes from one run."""
            results, text = Results(pipeline.output.results), pipeline.request.folder / "text"
            trees.append(with_results(other, Document.load(folder), results, text, pipeline.output.work))

        pipeline.with_document(quote_from)
    if not listed and "preview" in (quarto_arguments() or []) and other.file.resolve().is_relative_to(other.project):
        subfolder = other.file.resolve().parent.relative_to(other.project)
        show_in_preview(other.file.parent / Path(given["output_file"]).name, Path(given["output_folder"]) / subfolder)
    handover.write_text(json.dumps(trees[-1], ensure_ascii=False), encoding="utf-8")


def with_results(other: OtherDocument, document: Document, results: Results, text: Path, scratch: Path) -> dict:
    """The other document's tree, given the report's `document` of these `results` and the stock's `text` folder."""
    reasons = {
        "Draft": document.front.draft,
        "Made-up data": results.manifest.get("placeholders"),
        "Not converged": not document.conditions["converged"],
    }
    marks = [mark for mark, holds in reasons.items() if holds]
    bibliographies = [*sorted(other.project.glob("chapters/*.bib")), *sorted(text.glob("*.bib"))]
    return quoted(other, document, marks, bibliographies, _SlideFigures(document, results, scratch).parts_of)


class _SlideFigures:
    """A figure that fills a page would be too small to read on a slide, so it is drawn again in parts."""

    def __init__(self, document: Document, results: Results, folder: Path) -> None:
        self.results, self.folder = results, folder
        self.block_of = {
            each.id: name for name, blocks in document.blocks.items() for each in blocks if isinstance(each, Figure)
        }

    @cached_property
    def _study(self) -> ReportResults:
        return ReportResults(self.results)

    def _plot_of(self, figure: Figure) -> Plot | None:
        """A notebook's own figure has none."""
        maker = registered()[0].get(self.block_of[figure.id])
        plots = [each for each in maker(self._study) if isinstance(each, Plot)] if maker else []
        return next((plot for plot in plots if plot.id == figure.id), None)

    def parts_of(self, figure: Figure) -> Sequence[Figure]:
        if not (plot := self._plot_of(figure)):
            return [figure]
        rows = [plot.panels[first : first + plot.columns] for first in range(0, len(plot.panels), plot.columns)]
        # A caption may speak of the upper and the lower panel, so two rows stay together.
        parts = even_parts(rows, max(int(_SLIDE_HEIGHT / plot.height), 2))
        if len(parts) == 1:
            return [figure]
        figures = []
        for number, own_rows in enumerate(parts, 1):
            part = replace(plot, panels=[panel for row in own_rows for panel in row])
            identifier = figure.id if number == 1 else f"{figure.id}-panels-{number}"
            file = self.folder / f"{identifier}.svg"
            file.write_bytes(draw(part))
            caption = Markdown(f"{plot.caption} Slide {number} of {len(parts)}.")
            figures.append(Figure(identifier, caption, Markdown(part.alt), file))
        return figures

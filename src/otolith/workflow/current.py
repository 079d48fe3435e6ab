"""How code in a chapter reaches the results of the report that is being made.

Otolith's own kernel is told where they are. Quarto's cannot be told, so it reads copies in the project. That kernel
also outlives a render, and so nothing here is remembered between calls.
"""

import functools
import json
import os
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Self

from otolith.errors import OtolithError, suggest
from otolith.inputs.snapshot import Files, read_files
from otolith.results import Results
from otolith.results.folder import MANIFEST, UnknownNameError
from otolith.storage import write_whole
from otolith.typesetting.document import Document
from otolith.workflow.cell_reads import QUARTO_COPIES
from otolith.workflow.kernel import CONTEXT
from otolith.workflow.output import Output, sealed
from otolith.workflow.project import working_project
from otolith.workflow.report_values import CONDITIONS, VALUES, read_rows, value_files

if TYPE_CHECKING:
    from otolith.workflow.pipeline import Pipeline

_RESULTS, _NOTEBOOKS = QUARTO_COPIES
_SOURCE = "source.json"  # among the copies: the output folder that they are of
_LISTED = 'A document other than the report must be listed under "render" in _quarto.yml.'


class Value(str):
    """A value's plain text. As the result of inline code, it keeps its subscripts and italics."""

    markdown: str

    @classmethod
    def of(cls, text: str, markdown: str) -> Self:
        value = cls(text)
        value.markdown = markdown
        return value

    def _repr_markdown_(self) -> str:
        return self.markdown


class ReportResults(Results):
    """Results, with the values and conditions of the report that is made from them."""

    def __init__(self, folder: Path, values: Path | None) -> None:
        super().__init__(folder)
        self._values_folder = values

    def _rows(self, file: str) -> list[dict[str, str]]:
        if self._values_folder is None:
            raise OtolithError(
                "These results have no report yet, and so no values or conditions. They are there for the code in "
                "chapters, and in an editor after otolith render."
            )
        return read_rows(self._values_folder / file)

    @functools.cached_property
    def values(self) -> dict[str, Value]:
        """Each value that `{{< var NAME >}}` can quote."""
        return {row["name"]: Value.of(row["text"], row["markdown"]) for row in self._rows(VALUES)}

    @functools.cached_property
    def conditions(self) -> dict[str, bool]:
        """Each condition that `when="NAME"` can test."""
        return {row["name"]: row["holds"] == "TRUE" for row in self._rows(CONDITIONS)}

    def value(self, name: str) -> Value:
        """The text that `{{< var NAME >}}` prints, rounded and with its unit."""
        if name not in self.values:
            raise UnknownNameError(f'The value "{name}" is unknown.{suggest(name, self.values) or " See .values."}')
        return self.values[name]

    def condition(self, name: str) -> bool:
        """Whether `when="NAME"` holds."""
        if name not in self.conditions:
            choices = suggest(name, self.conditions) or " See .conditions."
            raise UnknownNameError(f'The condition "{name}" is unknown.{choices}')
        return self.conditions[name]


def _source_of(copies: Path) -> Path | None:
    try:
        return Path(json.loads((copies / _SOURCE).read_text(encoding="utf-8"))["output"])
    except (OSError, ValueError, KeyError):
        return None


def _under_quarto(project: Path) -> ReportResults:
    copies = project / _RESULTS
    source = _source_of(copies)
    if source is None:
        raise OtolithError(
            f"Quarto has no results in {copies}. Render the whole project, whose _quarto.yml must have "
            f'"pre-render: otolith quarto-pre-render". {_LISTED}'
        )
    results = ReportResults(copies, copies)
    if not (source / "results" / MANIFEST).is_file() or Results(source).manifest != results.manifest:
        raise OtolithError(
            f"The results in {source} have changed since Quarto took its copy. Render the whole project. {_LISTED}"
        )
    return results


def _last_rendered() -> ReportResults:
    project = working_project()
    if project is None:
        raise OtolithError(
            f"No report is being made, and {Path.cwd()} is not in a project. Name an output: otolith.Results(FOLDER)."
        )
    folders = filter(None, [*sorted(project.glob("_output/*")), _source_of(project / _RESULTS)])
    outputs = [Output(folder, draft=False) for folder in folders if (folder / "results" / MANIFEST).is_file()]
    if not outputs:
        raise OtolithError(
            f"{project / '_output'} holds no results. Run otolith render first, or name another output: "
            "otolith.Results(FOLDER)."
        )

    def recency(output: Output) -> tuple[bool, int]:
        is_rendered = (output.values / MANIFEST).is_file()
        return is_rendered, ((output.values if is_rendered else output.results) / MANIFEST).stat().st_mtime_ns

    last = max(outputs, key=recency)
    has_values = sealed(last.values, Results(last.results).manifest["key"])
    results = ReportResults(last.results, last.values if has_values else None)
    about = results.manifest
    print(
        f"No report is being made. These are the last {'draft ' * about['draft']}results of {about['assessment']}, "
        f"with data through {about['last_year']}, computed on {about['date']}: {last.results}",
        file=sys.stderr,
    )
    return results


def current_results() -> ReportResults:
    """The `Results` of the report that is being made, for a cell or inline code in its chapters.

    In an editor, they are those that the project last rendered, and a line says which.

    Returns:
        The results. Their `value(name)` is the text of `{{< var NAME >}}`, and their `condition(name)` is whether
        `when="NAME"` holds. `values` and `conditions` have them all.
    Example:
        >>> otolith.current_results().number("msy") > 0
        True
    """
    if context := json.loads(os.environ.get(CONTEXT, "{}")):
        return ReportResults(Path(context["out"], "results"), Path(context["values"]) if "values" in context else None)
    if "QUARTO_DOCUMENT_PATH" in os.environ:
        return _under_quarto(Path(os.environ.get("QUARTO_PROJECT_ROOT") or Path.cwd()))
    return _last_rendered()


def _mirror(folder: Path, files: Files) -> None:
    """Make a folder hold just these files. A preview renders again whenever one is written, so few are."""
    present = read_files(folder)
    for name in present.keys() - files.keys():
        (folder / name).unlink()
    for name, content in files.items():
        if present.get(name) != content:
            write_whole(folder / name, content)


def publish_for_cells(project: Path, pipeline: "Pipeline", document: Path) -> None:
    """Copy the results, the report's values and the executed stages to where Quarto's cells and `embed` find them."""
    output = pipeline.output
    source = {_SOURCE: json.dumps({"output": str(output.folder)}).encode()}
    _mirror(project / _RESULTS, {**read_files(output.results), **value_files(Document.load(document)), **source})
    _mirror(project / _NOTEBOOKS, read_files(output.notebooks))

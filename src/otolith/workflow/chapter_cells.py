"""Python cells and inline code without Quarto. They run again only when something that they use has changed."""

import json
import re
import sys
import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from otolith.errors import InputError, InputProblem
from otolith.inputs.snapshot import read_files
from otolith.results import Results
from otolith.results.folder import MANIFEST
from otolith.storage import digest, source_digest
from otolith.typesetting.chapter_code import ChapterCode, RunCode
from otolith.typesetting.document import Document
from otolith.workflow.cell_kernel import fault, is_run, run_pieces
from otolith.workflow.cell_markdown import CellOutput, cell_markdown, inline_markdown
from otolith.workflow.cell_reads import READS, STAGE, Reads
from otolith.workflow.output import seal, sealed
from otolith.workflow.pipeline import Pipeline
from otolith.workflow.report_values import values_key, write_values

_OUTPUTS = "outputs.json"
_FORMATS = ("svg", "png", "retina", "jpeg")


def _is_positive(value: object) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool) and 0 < value < float("inf")


def _is_text(value: object) -> bool:
    return isinstance(value, str | int | float) and not isinstance(value, bool)


def _is_texts(value: object) -> bool:
    return all(map(_is_text, value)) if isinstance(value, list) else _is_text(value)


# What each option must be, in words and as a test.
_OPTIONS: dict[str, tuple[str, Callable[[object], bool]]] = {
    "label": ("a word such as fig-catch", lambda value: bool(re.fullmatch(r"\w[\w.:-]*", str(value)))),
    "echo": ("true, false or fenced", lambda value: isinstance(value, bool) or value == "fenced"),
    "output": ("true, false or asis", lambda value: isinstance(value, bool) or value == "asis"),
    "fig-format": (f"one of {', '.join(_FORMATS)}", lambda value: value in _FORMATS),
    **dict.fromkeys(("eval", "include", "warning", "error"), ("true or false", lambda value: isinstance(value, bool))),
    **dict.fromkeys(("fig-width", "fig-height", "fig-dpi"), ("a positive number", _is_positive)),
    **dict.fromkeys(("fig-cap", "fig-alt", "tbl-cap"), ("a text, in quotation marks if it has a colon", _is_texts)),
    **dict.fromkeys(
        ("fig-subcap", "tbl-subcap"),
        ("a list of texts, or true", lambda value: isinstance(value, bool) or _is_texts(value)),
    ),
    **dict.fromkeys(
        ("layout-ncol", "layout-nrow"),
        ("a whole number from 1", lambda value: isinstance(value, int) and _is_positive(value)),
    ),
}


def _problems(pieces: Sequence[ChapterCode]) -> Iterator[InputProblem]:
    labelled: dict[str, ChapterCode] = {}
    for piece in pieces:
        if piece.language != "python":
            yield fault(piece, f"code in {piece.language} needs Quarto. Use quarto render.")
        if piece.is_inline:
            continue
        for name, value in piece.options.items():
            if name in _OPTIONS and not _OPTIONS[name][1](value):
                yield fault(piece, f"{name} must be {_OPTIONS[name][0]}, not {json.dumps(value, default=str)}.")
        if label := str(piece.options.get("label", "")):
            first = labelled.setdefault(label, piece)
            if first is not piece:
                yield fault(piece, f'the label "{label}" is also that of the cell at {first.file}, line {first.line}.')


def _installed() -> list[str]:
    """Every installed package, by the name of its record, which holds its version."""
    records = (record for folder in sys.path if folder for record in Path(folder).glob("*-info"))
    return sorted({record.name for record in records})


def _key(pieces: Sequence[ChapterCode], results: Results, document: Document) -> str:
    """A hash of all that is known to matter before the code runs. Where a piece stands in the prose does not."""
    code = [(piece.text, piece.is_inline, sorted(piece.options.items())) for piece in pieces]
    return digest(code, results.manifest, values_key(document), source_digest(), sys.version, _installed())


@dataclass(frozen=True)
class RunCells:
    """What the pieces gave, in their order."""

    outputs: list[list[CellOutput]]
    reads: Reads
    folder: Path  # of the images

    @classmethod
    def load(cls, folder: Path) -> "RunCells":
        outputs = json.loads((folder / _OUTPUTS).read_text(encoding="utf-8"))
        return cls(outputs, Reads.load(folder / READS), folder)


def _given(folder: Path) -> dict[str, bytes]:
    return {name: content for name, content in read_files(folder).items() if name not in (READS, MANIFEST)}


def _run(pipeline: Pipeline, project: Path, document: Document, pieces: Sequence[ChapterCode], key: str) -> None:
    output, started = pipeline.output, time.monotonic()
    folder, values = output.work / STAGE, output.work / "values"
    folder.mkdir(exist_ok=True)
    write_values(values, document)
    context = {"folder": str(pipeline.request.folder.resolve()), "out": str(output.folder), "values": str(values)}
    outputs, reads = run_pieces(pieces, project, output.work, context, folder)
    (folder / _OUTPUTS).write_text(json.dumps(outputs, indent=1), encoding="utf-8")
    reads.save(folder / READS)
    seal(folder, key=key)
    output.replace(output.stage(STAGE), folder)
    pipeline.display.say(f"{STAGE:<14} done in {time.monotonic() - started:.0f} s")
    if reads.unseen:
        pipeline.display.say(f"The chapters' code {reads.unseen}, so it runs again at every render.")


def run_cells(
    pipeline: Pipeline, document: Path, pieces: Sequence[ChapterCode], project: Path | None = None
) -> RunCells:
    """Run the pieces in a project's folder, unless their outputs still hold. Call it within `Pipeline.report`."""
    project = (project or pipeline.project).resolve()
    if problems := list(_problems(pieces)):
        raise InputError(*problems)
    folder = pipeline.output.stage(STAGE)
    if not any(map(is_run, pieces)):
        return RunCells([[] for _ in pieces], Reads(), folder)
    loaded = Document.load(document)
    key = _key(pieces, Results(pipeline.output.results), loaded)
    if sealed(folder, key) and Reads.load(folder / READS).still_hold(project):
        pipeline.display.up_to_date(STAGE)
    else:
        _run(pipeline, project, loaded, pieces, key)
    return RunCells.load(folder)


class CellRunner:
    """Gives each piece's Markdown. However many formats ask, the pieces run once, so that all show the same numbers."""

    def __init__(self, pipeline: Pipeline, document: Path) -> None:
        self._pipeline, self._document = pipeline, document
        self._last: tuple[list[ChapterCode], RunCells] | None = None

    def ran(self, pieces: Sequence[ChapterCode]) -> RunCells:
        if self._last is None or self._last[0] != list(pieces):
            self._last = list(pieces), run_cells(self._pipeline, self._document, pieces)
            for problem in _numpy_objects(pieces, self._last[1]):
                self._pipeline.display.warn(str(problem))
        return self._last[1]

    def __call__(self, pieces: Sequence[ChapterCode]) -> list[str]:
        ran = self.ran(pieces)
        return [
            inline_markdown(outputs[0], ran.folder) if piece.is_inline else cell_markdown(piece, outputs, ran.folder)
            for piece, outputs in zip(pieces, ran.outputs, strict=True)
        ]


def _numpy_objects(pieces: Sequence[ChapterCode], ran: RunCells) -> Iterator[InputProblem]:
    """The report prints NumPy's numbers bare, but not such as np.True_."""
    for piece, outputs in zip(pieces, ran.outputs, strict=True):
        shown = outputs[0]["data"].get("text/plain", "") if piece.is_inline else ""
        if re.match(r"np\.(?!float|u?int)", shown):
            yield fault(piece, f"the inline code prints as {shown}. Put str() around it.")


def cell_runner(pipeline: Pipeline, document: Path) -> RunCode:
    """What runs the chapters' code for the report whose values, tables and figures are in the folder `document`."""
    runner, folder = CellRunner(pipeline, document), pipeline.output.stage(STAGE)

    def run(pieces: Sequence[ChapterCode]) -> list[str]:
        earlier = _given(folder)
        texts = runner(pieces)
        if earlier and earlier != _given(folder):  # a format that is not made now would keep the old numbers
            pipeline.output.remove_reports()
        return texts

    return run

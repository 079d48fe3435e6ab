"""What a review package holds for the code in its chapters, and how a rerun of that code is compared with it."""

import html
import json
import math
import re
import shutil
from collections.abc import Iterator, Sequence
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any, Self

from otolith.errors import InputError, InputProblem
from otolith.inputs import Settings
from otolith.inputs.snapshot import read_files, write_files
from otolith.report.texts import guide_of
from otolith.typesetting import chapter_code_of
from otolith.typesetting.chapter_code import ChapterCode
from otolith.workflow.cell_markdown import IMAGES, CellOutput, shown_outputs, shown_type
from otolith.workflow.chapter_cells import run_cells
from otolith.workflow.comparing import RELATIVE_TOLERANCE
from otolith.workflow.pipeline import Pipeline

FOLDER = "chapter-code"
RECORD = f"{FOLDER}/outputs.json"
AS_READ = f"{FOLDER}/as-read"  # files that the code read, where the packaged project has them cut or cleaned
_NUMBER = re.compile(r"((?:\d+(?:\.\d+)?|\.\d+)(?:[eE][-+]?\d+)?)")
_SHOWN = 80  # characters of a differing line


@dataclass(frozen=True)
class CodeRecord:
    """The code in a package's chapters. A piece has its `file`, `line`, `language`, and the `text` that it gave."""

    pieces: list[dict[str, Any]] = field(default_factory=list)
    for_quarto: list[str] = field(default_factory=list)  # each filter, shortcode and diagram that only Quarto runs

    def as_bytes(self) -> bytes:
        return json.dumps(asdict(self), indent=1, ensure_ascii=False).encode() + b"\n"

    @classmethod
    def load(cls, payload: Path) -> Self:
        """A package without such code has no record."""
        if not (payload / RECORD).is_file():
            return cls()
        try:
            stored = json.loads((payload / RECORD).read_text(encoding="utf-8"))
            pieces = [{key: each[key] for key in ("file", "line", "language", "text")} for each in stored["pieces"]]
            return cls(pieces, [str(name) for name in stored["for_quarto"]])
        except (ValueError, KeyError, TypeError):
            raise InputError(InputProblem(f"data/{RECORD}", "the file cannot be read.")) from None

    @property
    def files(self) -> list[str]:
        return list(dict.fromkeys(str(piece["file"]) for piece in self.pieces))

    @property
    def other_languages(self) -> list[str]:
        """Those that only Quarto runs."""
        return sorted({str(piece["language"]).capitalize() for piece in self.pieces} - {"Python"})


def code_in(project: Path, text_folder: Path, settings: Settings) -> list[ChapterCode]:
    """The cells and inline code of the report, without its diagrams."""
    pieces = chapter_code_of(project, text_folder, settings.report.outline, guide_of(settings))
    return [piece for piece in pieces if piece.language in ("python", "r")]


def _visible_text(page: str) -> str:
    """A line for each row or paragraph, without the markup, whose ids and styles say nothing of the results."""
    page = re.sub(r"<(style|script)\b.*?</\1>", "", page, flags=re.DOTALL | re.IGNORECASE)
    lines = re.split(r"</(?:tr|p|li|div|caption|h\d)>", page, flags=re.IGNORECASE)
    texts = (" ".join(html.unescape(re.sub(r"<[^>]*>", " ", line)).split()) for line in lines)
    return "\n".join(filter(None, texts))


def _texts(outputs: Sequence[CellOutput]) -> Iterator[str]:
    for output in outputs:
        kind = shown_type(output)
        if output.get("name") == "stdout":
            yield output["text"].rstrip("\n")
        elif output["output_type"] == "error":
            yield f"{output['ename']}: {output['evalue']}"
        elif kind in IMAGES:
            yield "[an image]"
        elif kind:
            yield _visible_text(output["data"][kind]) if kind == "text/html" else output["data"][kind]


def text_given(piece: ChapterCode, outputs: Sequence[CellOutput], project: Path, out: Path) -> str:
    """What a piece put in the report, without warnings and whatever else depends on the machine."""
    text = "\n".join(_texts(outputs if piece.is_inline else shown_outputs(piece, outputs)))
    for folder, name in ((out, "OUTPUT"), (project, "PROJECT")):
        text = text.replace(str(folder.resolve()), name)
    return re.sub(r" at 0x[0-9a-fA-F]+", "", text)


def _same_line(stated: str, found: str) -> bool:
    """Words, years and counts must be equal. Other numbers have the tolerance of the results."""
    one, other = (_NUMBER.split(" ".join(line.split())) for line in (stated, found))
    if one[::2] != other[::2]:
        return False
    return all(
        a == b or (not (a + b).isdecimal() and math.isclose(float(a), float(b), rel_tol=RELATIVE_TOLERANCE))
        for a, b in zip(one[1::2], other[1::2], strict=True)
    )


def difference(stated: str, found: str) -> str:
    """The first one between two texts, in words; nothing if they agree."""
    one, other = stated.splitlines(), found.splitlines()
    for a, b in zip(one, other, strict=False):
        if not _same_line(a, b):
            return f"the package has {a[:_SHOWN]!r}, and the rerun gives {b[:_SHOWN]!r}"
    return f"the package has {len(one)} lines, and the rerun gives {len(other)}" if len(one) != len(other) else ""


def copy_project_as_read(payload: Path, folder: Path) -> None:
    """A copy of the packaged project for its code to work in."""
    shutil.copytree(payload / "project", folder, dirs_exist_ok=True)
    write_files(folder, read_files(payload / AS_READ))


def code_findings(record: CodeRecord, pipeline: Pipeline, document: Path, project: Path) -> list[str]:
    """Run the code on fresh results, and say where its text differs from the record's.

    It is taken from the packaged chapters themselves, which are what the reviewer has read.
    """
    pieces = code_in(project, project / "data" / pipeline.request.folder.name / "text", pipeline.assessment.settings)
    if [(piece.file, piece.line) for piece in pieces] != [(each["file"], each["line"]) for each in record.pieces]:
        return [f"differs: {RECORD} does not list the code that the chapters hold"]
    try:
        ran = run_cells(pipeline, document, pieces, project)
    except InputError as error:
        return [f"fails: {problem}" for problem in error.problems]
    findings = []
    for piece, outputs, stored in zip(pieces, ran.outputs, record.pieces, strict=True):
        if found := difference(str(stored["text"]), text_given(piece, outputs, project, pipeline.output.folder)):
            findings.append(f"differs: {piece.file}, line {piece.line}: {found}")
    return findings

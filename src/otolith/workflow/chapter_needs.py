"""What a review package must carry for its chapters, beyond the project's usual parts."""

import os
import re
import sys
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from importlib import metadata
from pathlib import Path

from otolith.errors import InputError, InputProblem
from otolith.inputs.snapshot import Files
from otolith.report.texts import guide_of, only_for_quarto
from otolith.typesetting import files_used, project_settings
from otolith.typesetting.chapter_code import ChapterCode
from otolith.workflow.cell_reads import Reads, files_named_in
from otolith.workflow.chapter_cells import CellRunner, RunCells
from otolith.workflow.own_stages import packages_of
from otolith.workflow.package_code import CodeRecord, code_in, text_given
from otolith.workflow.pipeline import Pipeline
from otolith.workflow.project import bundled_project, project_files

_OUTSIDE = "but a package cannot carry a file from outside the project. Copy it in, and name it by its path from there."
# What libraries read for themselves, which every machine has in its own way.
_SYSTEM = (
    *("/etc", "/lib", "/lib64", "/usr/lib", "/usr/share", "/usr/local/lib", "/usr/local/share"),
    *("/System", "/Library", "/private/etc", "/var/db", os.environ.get("SYSTEMROOT", "/System")),
    *(sys.prefix, sys.base_prefix),
)
_FONTS = (".ttf", ".ttc", ".otf", ".afm", ".pfb")
_BETWEEN_PARTS = re.compile(r"""(?<=\w)["']\)?\s*[,/]\s*["'](?=\w)""")
_PROFILE = re.compile(r"""(?:when|unless)-profile=["']?(\w[\w.-]*)""")
_REQUIRED = re.compile(r"""\brequire[ (]*["']([^"']+)["']""")


@dataclass(frozen=True)
class ChapterNeeds:
    files: Files  # by their paths in the project
    read: Files  # likewise, those that the code read
    packages: list[str]
    record: CodeRecord


def _name_within(project: Path, file: Path) -> str | None:
    """A link that leads out of the project is outside it."""
    path = Path(os.path.normpath(project / file))
    is_within = path.is_relative_to(project) and path.resolve().is_relative_to(project)
    return path.relative_to(project).as_posix() if is_within else None


def _is_of_the_machine(project: Path, file: Path, installed: set[str]) -> bool:
    """Whether a file outside the project is a library's or the system's, rather than the author's."""
    own_parts = [each.name for each in (file, *file.parents) if not project.is_relative_to(each)]
    is_module = file.suffix in (".py", ".so", ".pyd") and bool({*own_parts, file.stem} & installed)
    is_setting = any(part.startswith(".") or part in ("AppData", "Library") for part in own_parts)
    is_installed = any(map(file.is_relative_to, (*_SYSTEM, str(bundled_project() / "data"))))
    return is_module or is_setting or is_installed or file.suffix.lower() in _FONTS


def _named_by_code(project: Path, texts: Sequence[str]) -> list[Path]:
    """The files that the code names, whole or as in file.path("own", "tags.csv"), and that its scripts name."""
    found, waiting = list[Path](), list(texts)
    while waiting:
        text = waiting.pop(0)
        for named in files_named_in(project, [text, _BETWEEN_PARTS.sub("/", text)]):
            if (file := Path(os.path.normpath(named))) not in found:
                found.append(file)
                if file.suffix.lower() in (".r", ".py"):
                    waiting.append(file.read_text(encoding="utf-8", errors="replace"))
    return found


def _files_read(project: Path, out: Path, pieces: Sequence[ChapterCode], reads: Reads | None) -> list[Path]:
    """Without a record of their reading, they are the files that the code names."""
    if reads is None:
        files = _named_by_code(project, [piece.text for piece in pieces])
    else:
        names = reads.files(project)
        if reads.unseen:  # such a library looks for a file in Python, and then reads it outside
            sought = (name for name, kind in reads.paths["sought"].items() if kind == "file")
            names += [name for name in sought if not Path(name).is_absolute()]
        files = [project / name for name in names]
    files = [file for file in files if not (file.is_relative_to(out) or file.is_relative_to(project / "_typeset"))]
    outside = [file for file in files if not file.is_relative_to(project)]
    installed = set(metadata.packages_distributions()) if outside else set()
    return [file for file in files if file not in outside or not _is_of_the_machine(project, file, installed)]


def _scripts(project: Path) -> Iterator[Path]:
    """Those that Quarto runs before and after a render."""
    steps = project_settings(project).get("project") or {}
    for commands in (steps.get("pre-render") or [], steps.get("post-render") or []):
        for word in " ".join(map(str, commands if isinstance(commands, list) else [commands])).split():
            if not Path(word).is_absolute() and (project / word).is_file():
                yield project / word


def _with_lua_modules(project: Path, files: Sequence[Path]) -> list[Path]:
    """A filter may load modules and files that lie beside it."""
    found, waiting = dict[Path, None](), list(files)
    while waiting:
        file = Path(os.path.normpath(waiting.pop(0)))
        if file not in found and file.suffix == ".lua" and file.is_relative_to(project):
            code = file.read_text(encoding="utf-8", errors="replace")
            names = (name if "/" in name else name.replace(".", "/") for name in _REQUIRED.findall(code))
            waiting += filter(Path.is_file, (file.parent / f"{name}.lua" for name in names))
            waiting += [each for each in files_named_in(file.parent, [code]) if each.is_relative_to(project)]
        found[file] = None
    return list(found)


def _carried(pipeline: Pipeline, project: Path, named: Sequence[Path], read: Sequence[Path]) -> dict[str, bytes]:
    """Raises InputError for each file that lies outside the project."""
    usual = {(project / name).resolve() for name in project_files(project)}  # these may be links
    uses = dict.fromkeys(named, "the report uses it") | dict.fromkeys(read, "the chapters' code reads it")
    files, problems = {}, []
    for file, use in uses.items():
        name = _name_within(project, file)
        if name is None:
            problems += [] if file.resolve() in usual else [InputProblem(str(file), f"{use}, {_OUTSIDE}")]
        elif not any(part.startswith(".") for part in name.split("/")):
            files[name] = file.read_bytes()
        elif not name.startswith("_extensions/"):
            pipeline.display.warn(f"{name}: {use}, but a hidden file is never packaged.")
    if problems:
        raise InputError(*problems)
    return files


def _other_stocks(pipeline: Pipeline) -> Files:
    """A folder for each other stock that a condition names, since one that has none is taken for a slip."""
    project, own = pipeline.project, pipeline.request.folder
    texts = [*project.glob("*.qmd"), *project.glob("chapters/**/*.qmd"), *own.glob("text/**/*.md")]
    names = {name for file in texts for name in _PROFILE.findall(file.read_text(encoding="utf-8", errors="replace"))}
    note = b"The chapters name this stock in a condition. Its assessment is not part of this package.\n"
    return {f"data/{name}/README.md": note for name in sorted(names - {own.name}) if (project / "data" / name).is_dir()}


def _record(pipeline: Pipeline, pieces: Sequence[ChapterCode], ran: RunCells | None) -> CodeRecord:
    project, listed = pipeline.project, []
    for number, piece in enumerate(pieces):
        text = text_given(piece, ran.outputs[number], project, pipeline.output.folder) if ran else None
        listed.append({"file": piece.file, "line": piece.line, "language": piece.language, "text": text})
    places = {(piece.file, f"line {piece.line}") for piece in pieces}
    for_quarto = [
        f"{each.cause.partition(' needs Quarto')[0]} in {each.file}"
        for each in only_for_quarto(project, pipeline.request.folder, pipeline.assessment.settings)
        if not (each.cause.startswith("code in") and (each.file, each.place) in places)
    ]
    return CodeRecord(listed, list(dict.fromkeys(for_quarto)))


def chapter_needs(pipeline: Pipeline, runner: CellRunner) -> ChapterNeeds:
    """Python's cells are run to see what they read, unless they stand beside R's."""
    project, settings, text = pipeline.project.resolve(), pipeline.assessment.settings, pipeline.request.folder / "text"
    pieces = code_in(project, text, settings)
    ran = runner.ran(pieces) if all(piece.language == "python" for piece in pieces) else None
    read = _files_read(project, pipeline.output.folder, pieces, ran.reads if ran else None)
    if not ran and any(piece.language == "r" for piece in pieces):
        pipeline.display.warn(
            "R code is not watched, so a file whose path it computes is not packaged. Name it in quotes."
        )
    named = [*files_used(project, text, settings.report.outline, guide_of(settings)), *_scripts(project)]
    files = _carried(pipeline, project, _with_lua_modules(project, named), read)

    read_names = [name for file in read if (name := _name_within(project, file)) and name in files]
    own_modules = {name.partition("/")[0].removesuffix(".py") for name in read_names}
    packages = packages_of(set(ran.reads.modules) - own_modules) if ran else []
    files = {**_other_stocks(pipeline), **files}
    return ChapterNeeds(files, {name: files[name] for name in read_names}, packages, _record(pipeline, pieces, ran))

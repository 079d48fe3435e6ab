"""The way to finished files with the engines from wheels. `_quarto_door` has the other."""

import os
import tempfile
import warnings
from collections.abc import Iterable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from otolith.errors import InputError, InputProblem, OtolithError, suggest
from otolith.typesetting._assemble import Report, assemble
from otolith.typesetting._html import html_file
from otolith.typesetting._inlining import Warn
from otolith.typesetting._nodes import Node, find, unlinked, words
from otolith.typesetting._outline import TARGETS
from otolith.typesetting._pdf import pdf_file
from otolith.typesetting._running import Engine
from otolith.typesetting._saved import load_report
from otolith.typesetting.chapter_code import RunCode

FORMATS = ("pdf", "html", "docx")
THEME = ("report.typ", "style.typ", "report.html", "report.css", "report.js")


def scratch_folder() -> tempfile.TemporaryDirectory[str]:
    # On Windows a virus scanner may still hold a file, which is no reason to fail.
    return tempfile.TemporaryDirectory(prefix="otolith-", ignore_cleanup_errors=True)


def typeset(
    project: Path,
    document_folder: Path,
    text_folder: Path,
    out: Path,
    formats: Iterable[str] = ("pdf", "html"),
    run_code: RunCode | None = None,
    warn: Warn = warnings.warn,
) -> list[Path]:
    """Write `out`/report.pdf, .html or .docx. A failure leaves the earlier files as they were.

    Chapters that have code need `run_code`.
    """
    wanted = list(dict.fromkeys(formats))
    if unknown := [name for name in wanted if name not in FORMATS]:
        raise InputError(
            *(InputProblem("", f'the format "{name}" is unknown.{suggest(name, FORMATS)}') for name in unknown)
        )
    reports = assembled(project, document_folder, text_folder, wanted, run_code)
    with scratch_folder() as scratch, ThreadPoolExecutor() as pool:
        jobs = {name: pool.submit(written, reports[name], name, Path(scratch, name), warn) for name in wanted}
        return publish({f"report.{name}": job.result() for name, job in jobs.items()}, out)


def typeset_companions(
    project: Path,
    document_folder: Path,
    text_folder: Path,
    out: Path,
    names: Iterable[str],
    run_code: RunCode | None = None,
    by_quarto: Path | None = None,
) -> list[Path]:
    """Write short documents that lie beside report.html and refer to it.

    NAME.pdf or NAME.docx comes from chapters/NAME.qmd, and a PDF is laid out by theme/NAME.typ.
    `by_quarto` is the folder in which `finish_quarto` has kept the report, if only Quarto can make it.
    """
    if by_quarto:
        reports = dict.fromkeys(("pdf", "docx"), load_report(by_quarto / "pdf"))
    else:
        reports = assembled(project, document_folder, text_folder, ("pdf", "docx"), run_code)
    contents = {}
    with scratch_folder() as scratch:
        for name in map(Path, names):
            output_format = "pdf" if name.suffix == ".pdf" else "docx"
            if output_format == "pdf":
                require_theme(project, [f"{name.stem}.typ"])
            report, entry = reports[output_format], f"chapters/{name.stem}.qmd"
            targets = _as_targets(report, titled=output_format == "docx")
            own = assemble(project, document_folder, text_folder, entry, targets, report.gone, output_format)
            contents[name.name] = written(own, output_format, Path(scratch, name), warnings.warn, name.stem)
    return publish(contents, out)


def _as_targets(report: Report, titled: bool) -> dict[str, Node]:
    """The report's sections and exhibits, as another document names them."""
    targets = {}
    for item in find(report.blocks, *TARGETS):
        ending = [] if item["t"] == "Header" else words(" of the report")
        if titled and item["t"] == "Header" and item["number"]:
            ending = [*words(": "), *unlinked(item["c"][2])]
        targets[item["id"]] = {**item, "label": [*item["label"], *ending], "document": "report.html"}
    return targets


def require_theme(project: Path, names: Iterable[str]) -> None:
    needed = [project / "theme" / name for name in names]
    if missing := [file for file in needed if not file.is_file()]:
        raise InputError(
            *(InputProblem(str(file), "the file does not exist. Copy it from a new project.") for file in missing)
        )


def assembled(
    project: Path, document_folder: Path, text_folder: Path, formats: Iterable[str], run_code: RunCode | None = None
) -> dict[str, Report]:
    """The report for each format. One assembly serves them all, unless some text depends on the format."""
    require_theme(project, THEME)
    reports: dict[str, Report] = {}
    for name in formats:
        shared = next((report for report in reports.values() if not report.depends_on_format), None)
        reports[name] = shared or assemble(
            project, document_folder, text_folder, output_format=name, engine=Engine(run_code)
        )
    return reports


def written(report: Report, output_format: str, scratch: Path, warn: Warn, companion: str = "") -> bytes:
    """The file's content. A `companion` has the Typst template of its name, and in Word is a form."""
    if output_format == "html":
        return html_file(report, warn)
    if output_format == "pdf":
        return pdf_file(report, scratch, warn, f"{companion or 'report'}.typ")
    from otolith.typesetting._docx import word_file  # python-docx is slow to import

    return word_file(report, scratch, is_form=bool(companion))


def publish(contents: dict[str, bytes], out: Path) -> list[Path]:
    files = [out / name for name in contents]
    try:
        out.mkdir(parents=True, exist_ok=True)
        # On Windows a file that is open in a viewer cannot be replaced. Find that out before replacing any.
        for file in filter(Path.exists, files):
            file.open("r+b").close()
        staged = [file.with_name(f".{file.name}.{os.getpid()}") for file in files]
        try:
            for file, content in zip(staged, contents.values(), strict=True):
                file.write_bytes(content)
            for file, final in zip(staged, files, strict=True):
                file.replace(final)
        finally:
            for file in staged:
                file.unlink(missing_ok=True)
    except OSError as error:
        cause = f"{error.filename or out} cannot be written: {error.strerror}."
        raise OtolithError(f"{cause} If it is open in another program, close it.") from None
    return files

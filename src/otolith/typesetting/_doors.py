"""The two ways to finished files: with the engines from wheels, or around a run of Quarto."""

import os
import shutil
import tempfile
from collections.abc import Iterable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from otolith.errors import InputError, InputProblem, OtolithError, suggest
from otolith.typesetting._assemble import Report, assemble
from otolith.typesetting._html import html_file, html_source
from otolith.typesetting._nodes import Node, find, unlinked, words
from otolith.typesetting._outline import NOUNS
from otolith.typesetting._pdf import pdf_file, typst_source
from otolith.typesetting._typst_calls import INPUT

FORMATS = ("pdf", "html", "docx")
_QUARTO_OUTPUT = Path("_typeset", "output")  # as in _quarto.yml


def _scratch() -> tempfile.TemporaryDirectory[str]:
    # On Windows a virus scanner may still hold a file, which is no reason to fail.
    return tempfile.TemporaryDirectory(prefix="otolith-", ignore_cleanup_errors=True)


def typeset(
    project: Path, document_folder: Path, text_folder: Path, out: Path, formats: Iterable[str] = ("pdf", "html")
) -> list[Path]:
    """Write `out`/report.pdf, .html or .docx. A failure leaves the earlier files as they were."""
    wanted = list(dict.fromkeys(formats))
    if unknown := [name for name in wanted if name not in FORMATS]:
        raise InputError(
            *(InputProblem("", f'the format "{name}" is unknown.{suggest(name, FORMATS)}') for name in unknown)
        )
    reports = _assembled(project, document_folder, text_folder, wanted)
    with _scratch() as scratch, ThreadPoolExecutor() as pool:
        jobs = {name: pool.submit(_written, reports[name], name, Path(scratch, name)) for name in wanted}
        return _publish({f"report.{name}": job.result() for name, job in jobs.items()}, out)


def typeset_companions(
    project: Path, document_folder: Path, text_folder: Path, out: Path, names: Iterable[str]
) -> list[Path]:
    """Write short documents that lie beside report.html and refer to it.

    NAME.pdf or NAME.docx comes from chapters/NAME.qmd, and a PDF is laid out by theme/NAME.typ.
    """
    reports, contents = _assembled(project, document_folder, text_folder, ("pdf", "docx")), {}
    with _scratch() as scratch:
        for name in map(Path, names):
            output_format = "pdf" if name.suffix == ".pdf" else "docx"
            if output_format == "pdf":
                _require_theme(project, [f"{name.stem}.typ"])
            report, entry = reports[output_format], f"chapters/{name.stem}.qmd"
            targets = _as_targets(report, titled=output_format == "docx")
            own = assemble(project, document_folder, text_folder, entry, targets, report.gone, output_format)
            contents[name.name] = _written(own, output_format, Path(scratch, name), companion=name.stem)
    return _publish(contents, out)


def _as_targets(report: Report, titled: bool) -> dict[str, Node]:
    """The report's sections and exhibits, as another document names them."""
    targets = {}
    for item in find(report.blocks, "Header", *NOUNS):
        ending = [] if item["t"] == "Header" else words(" of the report")
        if titled and item["t"] == "Header" and item["number"]:
            ending = [*words(": "), *unlinked(item["c"][2])]
        targets[item["id"]] = {**item, "label": [*item["label"], *ending], "document": "report.html"}
    return targets


def prepare_quarto(project: Path, document_folder: Path, text_folder: Path) -> None:
    """Assemble the report where theme/insert.lua finds it. This is the last part of Quarto's pre-render step."""
    shutil.rmtree(project / INPUT, ignore_errors=True)
    reports = _assembled(project, document_folder, text_folder, ("pdf", "html"))
    for name, source in {"typst": typst_source(reports["pdf"], project), "html": html_source(reports["html"])}.items():
        (project / INPUT / f"{name}.json").write_text(source, encoding="utf-8")


def quarto_outputs(project: Path) -> dict[str, Path]:
    """What Quarto has rendered since `prepare_quarto`, by format. Older files stay, for a preview serves them."""
    folder = project / os.environ.get("QUARTO_PROJECT_OUTPUT_DIR", _QUARTO_OUTPUT)
    prepared = (project / INPUT / "html.json").stat().st_mtime_ns
    files = {name: folder / f"index.{name}" for name in FORMATS}
    return {name: file for name, file in files.items() if file.is_file() and file.stat().st_mtime_ns >= prepared}


def finish_quarto(project: Path, out: Path) -> list[Path]:
    """Copy what Quarto has just rendered to `out`/report.pdf, .html or .docx."""
    rendered = {f"report.{name}": file.read_bytes() for name, file in quarto_outputs(project).items()}
    if not rendered:
        raise OtolithError("Quarto left no index.pdf, index.html or index.docx.")
    return _publish(rendered, out)


def _require_theme(project: Path, names: Iterable[str]) -> None:
    needed = [project / "theme" / name for name in names]
    if missing := [file for file in needed if not file.is_file()]:
        raise InputError(
            *(InputProblem(str(file), "the file does not exist. Copy it from a new project.") for file in missing)
        )


def _assembled(project: Path, document_folder: Path, text_folder: Path, formats: Iterable[str]) -> dict[str, Report]:
    """The report for each format. One assembly serves them all, unless some text depends on the format."""
    _require_theme(project, ("report.typ", "style.typ", "report.html", "report.css", "report.js"))
    reports: dict[str, Report] = {}
    for name in formats:
        shared = next((report for report in reports.values() if not report.depends_on_format), None)
        reports[name] = shared or assemble(project, document_folder, text_folder, output_format=name)
    return reports


def _written(report: Report, output_format: str, scratch: Path, companion: str = "") -> bytes:
    """The file's content. A `companion` has the Typst template of its name, and in Word is a form."""
    if output_format == "html":
        return html_file(report)
    if output_format == "pdf":
        return pdf_file(report, scratch, f"{companion or 'report'}.typ")
    from otolith.typesetting._docx import word_file  # python-docx is slow to import

    return word_file(report, scratch, is_form=bool(companion))


def _publish(contents: dict[str, bytes], out: Path) -> list[Path]:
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

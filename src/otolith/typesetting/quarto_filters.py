"""What theme/assemble.lua and theme/lay-out.lua ask of Otolith. Each hands over Quarto's tree, and gets one back."""

import json
import shutil
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

from otolith.errors import InputError, InputProblem, OtolithError
from otolith.typesetting import _pandoc
from otolith.typesetting._assemble import assemble
from otolith.typesetting._doors import scratch_folder, written
from otolith.typesetting._html import html_source
from otolith.typesetting._pdf import typst_source
from otolith.typesetting._quarto_door import DOCUMENT, FINISHED, HANDOVER, WORD_FILE
from otolith.typesetting._running import Engine
from otolith.typesetting._saved import load_report, save_report
from otolith.typesetting._travelling import inbound, outbound
from otolith.typesetting._typst_calls import INPUT

_FORMATS = {"html": "html", "html4": "html", "html5": "html", "typst": "pdf", "docx": "docx"}  # by Pandoc's names
_ASSEMBLED = "assembled"  # in INPUT


def _warn(text: str) -> None:
    print(f"Warning: {text}", file=sys.stderr)


def assembled_for_filters(project: Path, output_format: str, tree: dict[str, Any]) -> str:
    """The whole report, for the filters that follow. With none of the authors' to follow, it need not travel."""
    folder = project / INPUT
    handover = json.loads((folder / HANDOVER).read_text(encoding="utf-8"))
    outputs, text_folder = handover["outputs"], Path(handover["text_folder"])
    engine = Engine((lambda _: outputs) if outputs else None, tree["blocks"])
    report = assemble(project, folder / DOCUMENT, text_folder, output_format=output_format, engine=engine)
    shutil.rmtree(folder / _ASSEMBLED, ignore_errors=True)
    save_report(report, folder / _ASSEMBLED)
    return _pandoc.serialise(outbound(report) if report.is_filtered else [])


def laid_out(project: Path, output_format: str, tree: dict[str, Any]) -> str:
    """The report for the theme's template. Word's tables and pages are set after Pandoc, so its file is made here."""
    folder = project / INPUT
    report = load_report(folder / _ASSEMBLED)
    if report.is_filtered:
        report = inbound(report, tree["blocks"])
    save_report(report, folder / FINISHED / output_format)
    if output_format == "html":
        return html_source(report, _warn)
    if output_format == "pdf":
        return typst_source(report, project, _warn)
    with scratch_folder() as scratch:
        (folder / WORD_FILE).write_bytes(written(report, "docx", Path(scratch, "docx"), _warn))
    return _pandoc.serialise([])


_STEPS: dict[str, Callable[[Path, str, dict[str, Any]], str]] = {"assemble": assembled_for_filters, "lay-out": laid_out}


def main(step: str, project: str, pandocs_format: str) -> int:
    try:
        if pandocs_format not in _FORMATS:
            raise InputError(
                InputProblem("--to", f'the report has no format "{pandocs_format}". Use html, pdf or docx.')
            )
        tree = json.loads(sys.stdin.buffer.read())
        sys.stdout.buffer.write(_STEPS[step](Path(project), _FORMATS[pandocs_format], tree).encode("utf-8"))
    except OtolithError as error:
        print(error, file=sys.stderr)
        return 2
    return 0


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))

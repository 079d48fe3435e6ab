"""Runs the chapters' cells and inline code in one kernel, and keeps what each gave."""

import base64
import json
import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from otolith.errors import InputError, InputProblem, OtolithError
from otolith.typesetting.chapter_code import ChapterCode
from otolith.workflow.cell_markdown import IMAGES, CellOutput, is_display, shown_outputs, shown_type
from otolith.workflow.cell_reads import Reads, module_sources
from otolith.workflow.kernel import Kernel

_FIGURES = {"fig-width": 7, "fig-height": 5, "fig-format": "retina", "fig-dpi": 96}  # Quarto's defaults
_SESSION = "__import__('importlib').import_module('otolith.workflow.cell_session')"  # leaves no name behind
_COLOURS = re.compile(r"\x1b\[[0-9;]*[A-Za-z]")
_WARNING_PLACE = re.compile(r"^.*ipykernel_\d+[/\\]\d+\.py:\d+: ", re.MULTILINE)  # it differs in every run
_OUR_ERRORS = ("OtolithError", "InputError", "UnknownNameError")


def fault(piece: ChapterCode, cause: str, lines_down: int = 0) -> InputProblem:
    return InputProblem(piece.file, cause, f"line {piece.line + lines_down}")


def is_run(piece: ChapterCode) -> bool:
    return piece.is_inline or bool(piece.options.get("eval", True))


def _error_text(error: Mapping[str, Any]) -> str:
    said = _COLOURS.sub("", error["evalue"]).strip()
    if error["ename"].endswith(("SyntaxError", "IndentationError", "TabError")):
        said = re.sub(r" \((\d+\.py|<\w+>), line \d+\)$", "", said)
    if error["ename"] in _OUR_ERRORS:
        return said
    return f"{error['ename']}: {said}" if said else error["ename"]


def _joined_streams(outputs: Sequence[CellOutput]) -> list[CellOutput]:
    """Printed text arrives in pieces, whose sizes depend on timing."""
    joined: list[CellOutput] = []
    for output in outputs:
        if joined and output["output_type"] == "stream" and joined[-1].get("name") == output["name"]:
            joined[-1]["text"] += output["text"]
        elif not is_display(output) or output["data"]:
            joined.append(dict(output))
    return joined


def _steady_html(html: str, name: str) -> str:
    """A styled data frame has a random id."""
    for identifier in re.findall(r'<table id="(T_[0-9a-f]{5})"', html):
        html = html.replace(identifier, f"T_{name}")
    return html


def _kept(output: CellOutput, folder: Path, name: str) -> CellOutput:
    """An output with only the form that is shown. An image is written to the folder."""
    if output["output_type"] == "stream":
        return output | {"text": _WARNING_PLACE.sub("", _COLOURS.sub("", output["text"]))}
    if output["output_type"] == "error":
        return output | {"traceback": [_COLOURS.sub("", line) for line in output["traceback"]]}
    data = dict(output["data"])
    if re.fullmatch(r"\$.*\$|\\begin\{.*\\end\{.*", data.get("text/latex", "").strip(), re.DOTALL):
        data.setdefault("text/markdown", data["text/latex"])
    kind = shown_type({"data": data})
    if kind is None:
        return {"output_type": output["output_type"], "data": dict.fromkeys(data, ""), "metadata": {}}
    content = data[kind]
    if kind in IMAGES:
        file = folder / f"{name}.{IMAGES[kind]}"
        file.write_bytes(content.encode() if "<svg" in content else base64.b64decode(content))
        content = file.name
    elif kind == "text/html":
        content = _steady_html(content, name)
    elif kind == "text/plain":
        content = _COLOURS.sub("", content)
    about = {kind: output["metadata"][kind]} if kind in output["metadata"] else {}
    return {"output_type": output["output_type"], "data": {kind: content}, "metadata": about}


class _Runner:
    def __init__(self, client: Any, project: Path, work: Path) -> None:
        self._client, self._answer = client, work / "answer.json"
        self._figures: dict[str, Any] = {}
        self._reply: Mapping[str, Any] = {}
        client.on_cell_executed = self._note_reply
        self._tell(f"start({str(project)!r}, {str(work)!r})")

    def _note_reply(self, execute_reply: Mapping[str, Any], **_: object) -> None:
        self._reply = execute_reply["content"]

    def _ask(self, code: str, **expressions: str) -> dict[str, Any]:
        request = self._client.kc.execute(code, silent=True, user_expressions=expressions, stop_on_error=False)
        return self._client.wait_for_reply(request)["content"]

    def _tell(self, call: str) -> None:
        reply = self._ask(f"{_SESSION}.{call}")
        if reply["status"] != "ok":
            raise OtolithError(f"The kernel for the chapters' code failed: {_error_text(reply)}")

    def _set_figures(self, cell: ChapterCode) -> None:
        """Only what differs from the last cell's options, so that an author's own `rcParams` last."""
        wanted = {name: cell.options.get(name, default) for name, default in _FIGURES.items()}
        if changes := {name: value for name, value in wanted.items() if value != self._figures.get(name)}:
            self._tell(f"session.set_figures({json.dumps(changes)})")
        self._figures = wanted

    def inline(self, piece: ChapterCode) -> list[CellOutput]:
        result = self._ask("", value=piece.text.strip())["user_expressions"]["value"]
        if result["status"] != "ok":
            raise InputError(fault(piece, f"the inline code `{piece.text.strip()}` failed. {_error_text(result)}"))
        return [{"output_type": "display_data", "data": result["data"], "metadata": result["metadata"]}]

    def cell(self, piece: ChapterCode) -> list[CellOutput]:
        from nbformat.v4 import new_code_cell

        self._set_figures(piece)
        cell, cells = new_code_cell(piece.text), self._client.nb.cells  # type: ignore[no-untyped-call]
        cells.append(cell)
        self._reply = {}
        self._client.execute_cell(cell, len(cells) - 1, execution_count=len(cells))
        errors = [output for output in cell.outputs if output["output_type"] == "error"]
        if self._reply.get("status") == "error":  # an unknown magic is only printed
            errors.append(self._reply)
        if errors and not piece.options.get("error"):
            self._tell(f"session.save_failure({str(self._answer)!r})")
            line, module = json.loads(self._answer.read_text(encoding="utf-8"))
            blank_lines = re.match(r"\s*", piece.text)[0].count("\n")  # type: ignore[index]  # IPython drops them
            cause = f"the cell failed{f' in {module}' if module else ''}. {_error_text(errors[0])}"
            raise InputError(fault(piece, cause, blank_lines + line - 1))
        return cell.outputs

    def reads(self, code: list[str]) -> Reads:
        self._tell(f"session.save_reads({str(self._answer)!r}, {code!r})")
        return Reads.load(self._answer)


def run_pieces(
    pieces: Sequence[ChapterCode], project: Path, work: Path, context: Mapping[str, Any], folder: Path
) -> tuple[list[list[CellOutput]], Reads]:
    """Each piece's outputs, whose images are written to `folder`, and what they all read."""
    from nbclient.exceptions import DeadKernelError

    given: list[list[CellOutput]] = []
    code = [piece.text for piece in pieces if is_run(piece)]
    with Kernel(work, context, project, {"PYTHONHASHSEED": "0"}) as kernel, kernel.client() as client:
        runner = _Runner(client, project, work)
        for piece in pieces:
            try:
                run = runner.inline if piece.is_inline else runner.cell
                given.append(run(piece) if is_run(piece) else [])
            except DeadKernelError:
                cause = "Python ended abruptly in this code, perhaps for lack of memory."
                raise InputError(fault(piece, cause)) from None
        reads = runner.reads(code)
    reads.note_variables([*code, *module_sources(project, reads)])

    kept = []
    for number, (piece, outputs) in enumerate(zip(pieces, given, strict=True), 1):
        parts = enumerate(_joined_streams(outputs), 1)
        kept.append([_kept(output, folder, f"cell-{number}-{part}") for part, output in parts])
        for output in shown_outputs(piece, kept[-1]):
            if is_display(output) and shown_type(output) is None:
                cause = f"an output of type {', '.join(output['data'])} cannot be shown. Make it an image or a table."
                raise InputError(fault(piece, cause))
    return kept, reads

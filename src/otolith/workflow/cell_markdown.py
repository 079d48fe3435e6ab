"""A cell's outputs as the Markdown that Quarto's Jupyter engine writes, so that both doors are read alike."""

import ast
import json
import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any
from urllib.parse import quote

from otolith.typesetting.chapter_code import ChapterCode
from otolith.typesetting.document import escape

# One output, as in a notebook. An image's data are the name of its file.
CellOutput = dict[str, Any]

IMAGES = {"image/svg+xml": "svg", "image/png": "png", "image/jpeg": "jpg"}
# One text serves PDF, HTML and Word, so what all three can show comes first.
_PREFERRED = ("text/markdown", *IMAGES, "text/html", "text/plain")
_FORWARDED = ("tbl-cap", "tbl-subcap", "layout-ncol", "layout-nrow")  # as attributes of the cell


def is_display(output: CellOutput) -> bool:
    return output["output_type"] in ("display_data", "execute_result")


def shown_type(output: CellOutput) -> str | None:
    """Which of a display's forms the report shows."""
    return next((kind for kind in _PREFERRED if kind in output.get("data", ())), None)


def _is_plotting_leftover(output: CellOutput, has_image: bool) -> bool:
    """Whether this is only what a cell's last call to matplotlib returned."""
    if output["output_type"] != "execute_result" or list(output["data"]) != ["text/plain"]:
        return False
    text = output["data"]["text/plain"].strip()
    if not has_image:
        return text.startswith(("[<matplotlib", "<matplotlib", "<seaborn.", "<ggplot:"))
    if "\n" in text or text.startswith("{"):
        return "<matplotlib." in text
    return bool(re.fullmatch(r"[<(\[].*[>)\]]|Text\([-\d].*", text))


def shown_outputs(cell: ChapterCode, outputs: Sequence[CellOutput]) -> list[CellOutput]:
    """Those that the cell's options let into the report."""
    if not (cell.options.get("include", True) and cell.options.get("output", True)):
        return []
    has_image = any(shown_type(output) in IMAGES for output in outputs)
    shown = [output for output in outputs if not _is_plotting_leftover(output, has_image)]
    if not cell.options.get("warning", True):
        shown = [output for output in shown if output.get("name") != "stderr"]
    return shown


def _ended(text: str) -> str:
    return text if text.endswith("\n") else f"{text}\n"


def _ticks(text: str, fewest: int) -> str:
    longest = max(map(len, re.findall(r"`+", text)), default=0)
    return "`" * max(longest + 1, fewest)


def _fenced(text: str, kind: str = "") -> str:
    ticks = _ticks(text, 3)
    return f"{ticks}{kind}\n{_ended(text)}{ticks}\n"


def _one_line(text: object) -> str:
    return str(text).strip().replace("\n", " ")


def _attribute(name: str, value: object) -> str:
    text = _one_line(value) if isinstance(value, str) else json.dumps(value, ensure_ascii=False, separators=(",", ":"))
    quoted = text.replace("'", r"\'")
    return f"{name}='{quoted}'"


def _division(attributes: Sequence[str], content: str) -> str:
    return f"::: {{{' '.join(filter(None, attributes))}}}\n{_ended(content)}:::\n"


def _echo(cell: ChapterCode) -> str:
    echo, code = cell.options.get("echo", True), cell.text.strip("\n")
    if not (echo and code):
        return ""
    if echo == "fenced":
        return _fenced(f"```{{{{python}}}}\n{code}\n```", " {.cell-code}")
    return _fenced(code, " {.python .cell-code}")


def _captions(options: Mapping[str, Any]) -> tuple[str, list[str]]:
    """The caption of the whole cell, and those of its displays in turn."""
    caption, parts = options.get("fig-cap"), options.get("fig-subcap")
    if isinstance(caption, list):
        return "", [_one_line(each) for each in caption]
    if not caption:
        return "", []
    if parts is None or parts is False:
        return "", [_one_line(caption)]
    if parts is True:
        return str(caption), []
    return str(caption), [_one_line(each) for each in (parts if isinstance(parts, list) else [parts])]


def _image(output: CellOutput, folder: Path, caption: str = "", identifier: str = "", alt: object = None) -> str:
    kind = shown_type(output)
    file = (folder / output["data"][kind]).as_posix()
    target = re.sub(r"""[\s%()<>#?&"'\\]""", lambda found: quote(found[0], safe=""), file)
    size = output["metadata"].get(kind, {})
    attributes = [identifier, *(f"{side}={size[side]}" for side in ("width", "height") if size.get(side))]
    attributes.append(_attribute("fig-alt", str(alt)) if alt else "")
    listed = " ".join(filter(None, attributes))
    return f"![{caption}]({target})" + (f"{{{listed}}}" if listed else "")


def _body(output: CellOutput, as_is: bool) -> str:
    """Of any output but an image."""
    if output["output_type"] == "stream":
        return output["text"] if as_is and output["name"] == "stdout" else _fenced(output["text"])
    if output["output_type"] == "error":
        return _fenced("\n".join([f"{output['ename']}: {output['evalue']}", *output["traceback"]]))
    kind = shown_type(output)
    text = output["data"][kind]
    if kind == "text/markdown":
        return f"{text}\n"
    if kind == "text/html":
        return _fenced(text, "{=html}")
    if re.fullmatch(r"'<table.*</table>'", text):  # what `to_html` returns
        return _fenced(_unquoted(text), "{=html}")
    return _fenced(text)


def _classes(output: CellOutput) -> str:
    kind = "display" if is_display(output) else output.get("name", "error")
    return f".cell-output .cell-output-{kind}" + (" .cell-output-markdown" * (shown_type(output) == "text/markdown"))


def _nth(option: object, number: int) -> object:
    """An option may be one value for all displays, or a list with one for each."""
    if not isinstance(option, list):
        return option
    return option[number - 1] if number <= len(option) else None


def cell_markdown(cell: ChapterCode, outputs: Sequence[CellOutput], folder: Path) -> str:
    """What stands in a cell's place. `folder` holds its images."""
    options, shown = cell.options, shown_outputs(cell, outputs)
    if not options.get("include", True):
        return ""
    label = f"#{options['label']}" if options.get("label") else ""
    as_is, is_table = options.get("output") == "asis", label.startswith("#tbl-")
    displays = sum(map(is_display, shown))
    # The label goes to a lone display. Otherwise it names the cell, and the displays are its parts.
    has_parts = displays > 1 and not isinstance(options.get("fig-cap"), list)
    labels_cell = displays == 0 or has_parts or is_table
    whole_caption, captions = _captions(options)

    content, number = _echo(cell), 0
    for output in shown:
        identifier = caption = ""
        if is_display(output):
            number += 1
            caption = str(_nth(captions, number) or "")
            identifier = f"{label}-{number}" if label and (labels_cell or displays > 1) else label
        if shown_type(output) in IMAGES:
            body = _image(output, folder, caption, identifier, _nth(options.get("fig-alt"), number)) + "\n"
            identifier = ""
        else:
            body = _body(output, as_is) + (f"\n{caption}\n" if caption else "")
        if not as_is:
            content += "\n" + _division(["" if is_table else identifier, _classes(output)], body)
        elif output.get("name") == "stdout":
            content += body
        else:
            content += f"\n{body}\n"

    attributes = [_attribute(name, options[name]) for name in _FORWARDED if options.get(name) is not None]
    identifier = label if labels_cell else ""
    if not content or (as_is and not (identifier or attributes or whole_caption or captions)):
        return content
    below = f"\n{whole_caption}" if whole_caption else ""
    return _division([identifier, ".cell", *attributes], _ended(content) + below)


def _unquoted(text: str) -> str:
    """A string as `print` shows it."""
    with suppress(ValueError, SyntaxError):
        if text.startswith(("'", '"')) and isinstance(value := ast.literal_eval(text), str):
            return value
    return text


def inline_markdown(output: CellOutput, folder: Path) -> str:
    """What stands in the place of inline code."""
    kind = shown_type(output)
    if kind in IMAGES:
        return _image(output, folder)
    text = output["data"][kind]
    if kind == "text/markdown":
        return text
    if kind == "text/html":
        ticks = _ticks(text, 1)
        return f"{ticks} {_one_line(text)} {ticks}{{=html}}"
    text = _unquoted(text)
    is_number = re.fullmatch(
        r"-?\d(?:[\d,.]*\d)?(?:e[-+]?\d+)?", text
    )  # which may stand in math, where nothing is escaped
    return text if is_number else str(escape(text))

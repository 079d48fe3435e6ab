"""The chapters with their code run: by a kernel of our own, or as Quarto hands them over."""

import re
from dataclasses import dataclass
from decimal import Decimal
from pathlib import Path

from otolith.typesetting import _pandoc
from otolith.typesetting._code import INLINE_OPENING, LINE, UNRUN, Chapters
from otolith.typesetting._dialect import shortcodes_of
from otolith.typesetting._library import with_equation_labels
from otolith.typesetting._matching import by_file
from otolith.typesetting._nodes import Node, find, node, rewrite
from otolith.typesetting._outputs import describe_images
from otolith.typesetting._quarto_tree import edit_lists
from otolith.typesetting._sources import TOKEN, Source, Trees
from otolith.typesetting._writing import Writing
from otolith.typesetting.chapter_code import ChapterCode, RunCode

_NUMPY = re.compile(r"\bnp\.(?:float|u?int)\d+\(([^()]+)\)")
_FACTOR, _POWER = re.compile(r"(.*?)(\d(?:\.\d+)?)\\times"), re.compile(r"(\W*)10\^\{(-?\d+)\}(.*)")
_MARK = re.compile(r"ǂ¦(\d+)\n*¦ǂ")


UNRUN_CODE = (
    "this code was not run. Quarto runs inline code only if the chapters have a cell in its language, and runs "
    'nothing with "eval: false".'
)


@dataclass(frozen=True)
class Engine:
    """What runs the chapters' code."""

    run_code: RunCode | None = None
    quartos_blocks: list[Node] | None = None  # all of index.qmd, as Quarto has read and run it


def executed(writing: Writing, engine: Engine) -> tuple[Trees, dict[str, Node]]:
    """The tree of each chapter that has code, and the spans from which Quarto expands its shortcodes."""
    library, chapters, blocks = writing.library, writing.chapters, engine.quartos_blocks
    if library.entry != "index.qmd":
        return {}, {}
    if blocks is None:
        library.problems += writing.for_quarto()
    if library.problems:
        return {}, {}
    spans = shortcodes_of(blocks or [])
    if chapters.found and engine.run_code:
        trees = _run_by_kernel(chapters, engine.run_code)
    elif blocks is not None and (chapters.found or writing.embeds()):
        trees = by_file(chapters, writing.parsed, blocks)
    else:
        trees = {}
    return {source: _tidied(tree, source) for source, tree in trees.items()}, spans


def _tidied(tree: list[Node], source: Source) -> list[Node]:
    """With plain numbers from inline code, and with alt text for the plots among the Markdown that a cell printed."""
    tree = edit_lists(rewrite(tree, _bare_number), _written_out)
    in_cells = {id(image) for cell in find(tree, "Div") if "cell" in cell["c"][0][1] for image in find(cell, "Image")}
    drawn = (image for image in find(tree, "Image") if Path(image["c"][2][0]).name not in source.text)
    describe_images(image for image in drawn if id(image) not in in_cells and not TOKEN.search(image["c"][2][0]))
    return tree


def _written_out(inlines: list[Node]) -> list[Node]:
    r"""knitr gives 23456 as "2.3456\times 10^{4}", which is right only within math."""
    kept: list[Node] = []
    for item in inlines:
        power = _POWER.fullmatch(item["c"]) if item["t"] == "Str" else None
        if not power:
            kept.append(item)
            continue
        before, exponent, after = power.groups()
        factor = "1"
        if len(kept) > 1 and kept[-2]["t"] == "Str" and (found := _FACTOR.fullmatch(kept[-2]["c"])):
            before, factor = found.groups()
            del kept[-2:]
        kept.append(node("Str", f"{before}{Decimal(factor).scaleb(int(exponent)):f}{after}"))
    return kept


def _bare_number(item: Node) -> list[Node] | None:
    """Inline code gives a number of NumPy's as "np.float64(0.25)"."""
    if item["t"] == "Str":
        return [node("Str", _NUMPY.sub(r"\1", item["c"]))]
    return [node("Math", [item["c"][0], _NUMPY.sub(r"\1", item["c"][1])])] if item["t"] == "Math" else None


def is_unrun(item: Node) -> bool:
    """Whether this code is a cell or inline code, still as it was typed."""
    if item["t"] == "Code":
        return bool(INLINE_OPENING.match(item["c"][1]))
    return item["t"] == "CodeBlock" and any(name == UNRUN or re.match(r"\{\w", name) for name in item["c"][0][1])


def _run_by_kernel(chapters: Chapters, run_code: RunCode) -> Trees:
    """The tree of each chapter that has code."""
    library, pieces = chapters.library, chapters.in_order
    outputs = run_code(pieces)

    def mark(code: ChapterCode, typed: str) -> str:
        position = next(at for at, each in enumerate(pieces) if each is code)
        return f"ǂ¦{position}" + "\n" * typed.count("\n") + "¦ǂ"  # which leaves each shortcode on its line

    def text_of(source: Source) -> str:
        def output(found: re.Match[str]) -> str:
            code, text = pieces[int(found[1])], library.tokenised_output(outputs[int(found[1])], source)
            if code.is_inline:
                return text
            text = re.sub(r"(?m)^(:{3,} *\{[^{}]*?\.cell)(?=[ }])", rf"\1 {LINE}={code.line}", text, count=1)
            return f"\n{with_equation_labels(text)}\n"

        return _MARK.sub(output, library.tokenised(chapters.with_code_replaced(source, mark)))

    return dict(zip(chapters.found, _pandoc.parse([text_of(source) for source in chapters.found]), strict=True))

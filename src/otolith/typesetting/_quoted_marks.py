"""Results that must not be relied on are marked in whatever document quotes them."""

from collections.abc import Sequence

from otolith.typesetting._nodes import Node, attributes, node, words
from otolith.typesetting._quoted_blocks import callout


def marked(tree: Node, marks: Sequence[str], warnings: list[Node], output_format: str, slide_level: int) -> Node:
    """The document with the `warnings` first, and the short `marks` in its title and in the heading of each slide.

    `slide_level` is 0 unless these are slides.
    """
    mark = [node("Space"), node("Span", [attributes("", "quoted-mark"), words(f"[{'; '.join(marks)}]")])]
    meta, blocks = dict(tree["meta"]), list(tree["blocks"])
    if warnings:
        if slide_level:
            starts_slide = not blocks or blocks[0]["t"] in ("Header", "HorizontalRule")
            heading = node("Header", [slide_level, attributes(), words("Warning")])
            blocks = [heading, *warnings, *([] if starts_slide else [node("HorizontalRule")]), *blocks]
        else:
            blocks.insert(0, callout([], warnings, "warning", output_format))
    if marks:
        if meta.get("title", {}).get("t") == "MetaInlines":
            meta["title"] = node("MetaInlines", [*meta["title"]["c"], *mark])
        for at, item in enumerate(blocks):
            if item["t"] == "Header" and item["c"][0] <= slide_level:
                blocks[at] = node("Header", [*item["c"][:2], [*item["c"][2], *mark]])
    return {**tree, "meta": meta, "blocks": blocks}

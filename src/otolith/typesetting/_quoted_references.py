"""References, from another document, to what only the report holds."""

import json
import re
from collections.abc import Callable, Collection, Sequence
from pathlib import Path
from typing import Any

from otolith.errors import InputError, InputProblem
from otolith.typesetting import _pandoc
from otolith.typesetting._nodes import Node, node, plain, words
from otolith.typesetting._quarto_tree import SPACES, all_nodes, attributes_of, edit_lists
from otolith.typesetting._quoted_text import REFERENCE, as_data

_LABEL = re.compile(r"#((?:fig|tbl|sec|eq)-[\w-]*\w)")


def _key(citation: Node) -> str:
    """Quarto takes "@Fig-name" for the start of a sentence."""
    return citation["citationId"][:1].lower() + citation["citationId"][1:]


def _is_cross_reference(citation: Node) -> bool:
    return bool(REFERENCE.fullmatch(f"@{_key(citation)}"))


def ids_in(tree: Any) -> set[str]:
    """The label of a table or an equation is still a word at this point."""
    ids = {attributes_of(item)[0] for item in all_nodes(tree)}
    return ids | {name for item in all_nodes(tree) if item["t"] == "Str" for name in _LABEL.findall(item["c"])}


def ids_in_chapters(project: Path) -> set[str]:
    """Those that the chapters define or refer to, which takes no results."""
    texts = [file.read_text(encoding="utf-8", errors="replace") for file in project.glob("chapters/**/*.qmd")]
    return {name for text in texts for pattern in (_LABEL, REFERENCE) for name in pattern.findall(text)}


def unresolved(tree: Any) -> set[str]:
    """The ids that the document refers to, but does not define."""
    citations = [each for item in all_nodes(tree) if item["t"] == "Cite" for each in item["c"][0]]
    return {_key(each) for each in citations if _is_cross_reference(each)} - ids_in(tree)


def with_references_in_words(
    tree: Any, quoted: Collection[str], in_report: Collection[str], named: Callable[[str], list[Node]]
) -> Any:
    """Generated text can point only to a `quoted` exhibit. An author's slip is left for Quarto to warn of."""
    absent = unresolved(tree) & {*in_report}

    def is_absent(citation: Node, cite: Node) -> bool:
        if cite.get("generated"):
            return _is_cross_reference(citation) and _key(citation) not in quoted
        return _key(citation) in absent

    def in_words(cite: Node) -> list[Node]:
        parts: list[Node] = []
        for each in cite["c"][0]:
            before, after = each["citationPrefix"], each["citationSuffix"]
            if is_absent(each, cite):
                part = [*before, *words(" " if before else ""), *named(_key(each)), *after]
            else:
                part = [{**cite, "c": [[each], words(f"@{each['citationId']}")]}]
            parts += [*words(", " if parts else ""), *part]
        return parts

    def edit(nodes: list[Node]) -> list[Node]:
        result: list[Node] = []
        for item in nodes:
            if item["t"] == "Cite" and any(is_absent(each, item) for each in item["c"][0]):
                first, *rest = in_words(item)
                result += [_capitalised(first) if _ends_sentence(result) else first, *rest]
            else:
                result.append(item)
        return result

    return edit_lists(tree, edit)


def _ends_sentence(inlines: list[Node]) -> bool:
    return not inlines or (inlines[-1]["t"] in SPACES and plain(inlines).rstrip().endswith((".", "?", "!")))


def _capitalised(word: Node) -> Node:
    return node("Str", word["c"][:1].upper() + word["c"][1:]) if word["t"] == "Str" else word


def with_works_named(tree: Any, bibliographies: Sequence[Path]) -> Any:
    """Generated text cites by author and year, since the document may have no bibliography of its own."""

    def cites_a_work(item: Node) -> bool:
        return bool(item.get("generated")) and not any(map(_is_cross_reference, item["c"][0]))

    cites = {json.dumps(item["c"][0]): item for item in all_nodes(tree) if cites_a_work(item)}
    if not cites:
        return tree
    arguments = ["--sandbox", "--from=json", "--to=json", "--citeproc", "--metadata=suppress-bibliography"]
    arguments += [f"--bibliography={file.resolve()}" for file in bibliographies]
    try:
        written = json.loads(
            _pandoc.run(arguments, _pandoc.serialise([node("Para", [each]) for each in cites.values()]))
        )
    except _pandoc.PandocError as error:
        raise InputError(InputProblem("", f"a bibliography cannot be read: {error}")) from None
    texts = {key: as_data(words(plain(block))) for key, block in zip(cites, written["blocks"], strict=False)}

    def edit(nodes: list[Node]) -> list[Node]:
        return [part for item in nodes for part in (texts[json.dumps(item["c"][0])] if cites_a_work(item) else [item])]

    return edit_lists(tree, edit)

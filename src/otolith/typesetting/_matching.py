"""Dividing the one tree in which Quarto joins the chapters among their files again."""

import json
import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from difflib import SequenceMatcher, get_close_matches
from typing import NamedTuple

from otolith.errors import InputProblem
from otolith.typesetting._code import LINE, UNRUN, Chapters
from otolith.typesetting._dialect import in_our_dialect
from otolith.typesetting._nodes import Node, find, plain, rewrite
from otolith.typesetting._quarto_tree import is_appended
from otolith.typesetting._sources import BYTE_ORDER_MARK, TOKEN, Source, Trees, starts_with_mark


def by_file(chapters: Chapters, unrun: Trees, blocks: list[Node]) -> Trees:
    """The tree of each file that Quarto read, from the one list of `blocks` in which it joins them all."""
    index = chapters.library.index()
    matching = _Matching(chapters, unrun)
    marked = [source for source in chapters.reached[1:] if starts_with_mark(chapters.library.project / source.name)]
    headings = {source.text.partition("\n")[0]: unrun[source][0] for source in marked}

    def first_heading(item: Node) -> list[Node] | None:
        """Quarto keeps the byte-order mark of an included file, and so takes its first heading for a paragraph."""
        if not (headings and item["t"] == "Para" and plain(item).startswith(f"{BYTE_ORDER_MARK}#")):
            return None
        (line,) = get_close_matches(plain(in_our_dialect(item, str)), headings, n=1, cutoff=0)
        return [headings[line]]

    matching.match(unrun[index], index, rewrite(blocks, first_heading))
    return {source: matching.replaced(unrun[source]) for source in matching.changed}


class _Slot(NamedTuple):
    """A block as it is typed."""

    block: Node
    source: Source


@dataclass
class _Matching:
    """Finds the file of each of Quarto's blocks, since a file's end closes its conditions and its name is in messages.

    Blocks that are the same in both trees mark the way. What lies between them came from the code that is typed there.
    """

    chapters: Chapters
    unrun: Trees
    replacements: dict[int, list[Node]] = field(default_factory=dict)  # by the identity of the typed block
    changed: dict[Source, None] = field(default_factory=dict)

    def replaced(self, typed: list[Node]) -> list[Node]:
        return rewrite(typed, lambda item: self.replacements.get(id(item)))

    def match(self, typed: list[Node], source: Source, theirs: list[Node]) -> None:
        slots = self._slots(typed, source, [])
        theirs = [block for block in theirs if not is_appended(block)]
        ours = [self._fingerprint(slot.block) for slot in slots]
        read = [self._fingerprint(in_our_dialect([block], str)[0]) for block in theirs]
        for same, start, end, first, last in _runs(ours, read):
            if same:
                for slot, block in zip(slots[start:end], theirs[first:last], strict=True):
                    self._pair(slot, block)
            elif start < end:
                self._share_out(slots[start:end], theirs[first:last])
            elif slots:  # more blocks than are typed
                self._extend(slots, start, theirs[first:last])

    def _slots(self, typed: list[Node], source: Source, within: list[Source]) -> list[_Slot]:
        """The blocks, with those of each included file in its place."""
        library, slots = self.chapters.library, []
        for block in typed:
            sole = block["c"][0] if block["t"] in ("Para", "Plain") and len(block["c"]) == 1 else {}
            token = TOKEN.fullmatch(sole["c"]) if sole.get("t") == "Str" else None
            if not token or library.shortcodes[int(token[1])].name != "include":
                slots.append(_Slot(block, source))
            elif (included := library.included(library.shortcodes[int(token[1])])) and included not in within:
                slots += self._slots(self.unrun[included], included, [*within, source])
        return slots

    def _fingerprint(self, block: Node) -> str:
        """What is the same for a block in both trees. That of a div leaves out its content."""
        if label := _cell_label(block):
            return label
        content = block["c"][0] if block["t"] == "Div" else block
        text = json.dumps(content, ensure_ascii=False, sort_keys=True)
        shortcodes = self.chapters.library.shortcodes
        return TOKEN.sub(lambda token: json.dumps(shortcodes[int(token[1])].typed, ensure_ascii=False)[1:-1], text)

    def _pair(self, slot: _Slot, block: Node) -> None:
        if slot.block["t"] == "Div":
            self.match(slot.block["c"][1], slot.source, block["c"][1])
        elif _stands_for_a_cell(slot.block):
            self._replace(slot, [block])

    def _share_out(self, slots: Sequence[_Slot], blocks: list[Node]) -> None:
        """Blocks that differ from the typed ones are paired by their kind, and the rest go to the code among them."""
        ours, theirs = [_kind(slot.block) for slot in slots], [_kind(block) for block in blocks]
        if blocks and ours != theirs:
            self._require_clear_ends(slots)
        for same, start, end, first, last in _runs(ours, theirs):
            if same:
                for slot, block in zip(slots[start:end], blocks[first:last], strict=True):
                    self._replace(slot, [block])
            elif start < end:
                for slot in slots[start:end]:
                    self._replace(slot, blocks[first:last] if slot is slots[start] else [])
            else:
                self._extend(slots, start, blocks[first:last])

    def _require_clear_ends(self, slots: Sequence[_Slot]) -> None:
        """Where it is in doubt which of two files gave a block, that must not decide whether it is shown."""
        library, sources = self.chapters.library, list(dict.fromkeys(slot.source for slot in slots))
        listed = {file for files in library.guide.chapters.values() for file in files}
        has_conditions = (re.search(r"(?m)^#+ .*\b(when|unless)=", source.text) for source in sources)
        if len(sources) > 1 and (any(has_conditions) or listed & {source.name for source in sources}):
            cause = (
                f"Quarto does not tell the output of its first code from that of the last in {sources[0].name}. "
                "Put a heading or a paragraph between them."
            )
            library.problems.append(InputProblem(sources[1].name, cause))

    def _replace(self, slot: _Slot, blocks: list[Node]) -> None:
        self.replacements[id(slot.block)] = self._read(slot, blocks)

    def _extend(self, slots: Sequence[_Slot], position: int, blocks: list[Node]) -> None:
        """Add blocks before the slot at this position."""
        slot = slots[max(position - 1, 0)]
        present, added = self.replaced([slot.block]), self._read(slot, blocks)
        self.replacements[id(slot.block)] = [*present, *added] if position else [*added, *present]

    def _read(self, slot: _Slot, blocks: list[Node]) -> list[Node]:
        self.changed[slot.source] = None
        read = in_our_dialect(blocks, lambda text: self.chapters.library.tokenised_output(text, slot.source))
        if _stands_for_a_cell(slot.block):
            for division in (each for each in find(read, "Div") if "cell" in each["c"][0][1]):
                division["c"][0][2].append([LINE, dict(slot.block["c"][0][2])["line"]])
        return read


def _runs(ours: list[str], theirs: list[str]) -> list[tuple[bool, int, int, int, int]]:
    """Whether each stretch is the same in both lists, and where it starts and ends in each."""
    opcodes = SequenceMatcher(None, ours, theirs, autojunk=False).get_opcodes()
    return [(tag == "equal", start, end, first, last) for tag, start, end, first, last in opcodes]


def _stands_for_a_cell(block: Node) -> bool:
    return block["t"] == "CodeBlock" and UNRUN in block["c"][0][1]


def _is_cell(block: Node) -> bool:
    return _stands_for_a_cell(block) or (block["t"] == "Div" and "cell" in block["c"][0][1])


def _kind(block: Node) -> str:
    return "cell" if _is_cell(block) else block["t"]


def _cell_label(block: Node) -> str:
    """Empty for any other block, and for a cell that makes no figure or table."""
    if _stands_for_a_cell(block):
        names = [dict(block["c"][0][2])["label"]]
    else:
        names = [each["c"][0][0] for each in find([block], "Div", "Figure")] if _is_cell(block) else []
    return next((name for name in names if name.startswith(("fig-", "tbl-"))), "")

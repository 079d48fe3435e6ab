"""What one cell of a table in HTML says: literal text if it has no markup, and `Markdown` otherwise."""

import base64
import re
from dataclasses import dataclass, replace
from itertools import groupby
from typing import NamedTuple
from urllib.parse import quote

from otolith.typesetting._cells import LINE_BREAK, NOTE_MARK
from otolith.typesetting._read_styles import Element, Style, classes, colour_of, declarations, is_bold, is_italic
from otolith.typesetting.document import Markdown, escape

_GAP = "[]{}"  # an empty span, which keeps two delimiters from being read as a third
_DELIMITERS = {
    "mark": (f"[{_GAP}", f']{{title="{NOTE_MARK}"}}'),
    "bold": ("**", "**"),
    "italic": ("*", "*"),
    "underline": ("[", "]{.underline}"),
    "struck": ("~~", "~~"),
    "raised": ("^", "^"),
    "lowered": ("~", "~"),
}
_SCRIPTS = ("raised", "lowered")
_TAGS = {
    **dict.fromkeys(("b", "strong"), "bold"),
    **dict.fromkeys(("i", "em", "cite", "var"), "italic"),
    **dict.fromkeys(("u", "ins"), "underline"),
    **dict.fromkeys(("s", "del", "strike"), "struck"),
    "sup": "raised",
    "sub": "lowered",
}
_BLOCKS = ("p", "div", "ul", "ol", "li", "blockquote", "h1", "h2", "h3", "h4", "h5", "h6")
_OTHER_TAGS = ("a", "span", "small", "big", "abbr", "font", "time", "wbr", "code", "tt", "kbd", "pre")
_REFUSED = {
    "svg": "a drawing (a nanoplot, icon or flag) cannot be printed in a table. Give its numbers, or make a figure.",
    "img": "an image cannot be printed in a table. Remove it, or make a figure.",
    "table": "a table cannot hold another.",
}
_DECIMAL_POINT = re.compile("(?<=[0-9]) (?=\N{FIGURE SPACE})")  # where cols_align_decimal leaves room for one
_SPACES = re.compile(r"[ \t\r\n\f]+")


class Content(NamedTuple):
    text: str
    plain: str  # without footnotes' marks, and with ^ before a power
    colour: str  # these two are of a span that holds the whole text
    fill: str


@dataclass(frozen=True)
class _Run:
    text: str = ""
    markdown: str = ""  # in place of the escaped text
    formats: tuple[str, ...] = ()  # the keys of _DELIMITERS, or the address of a link; from the outermost in
    colour: str = ""
    fill: str = ""

    def within(self, *formats: str) -> "_Run":
        # A script goes innermost, since Markdown reads "^[" as the start of a footnote.
        ordered = sorted(dict.fromkeys((*self.formats, *formats)), key=lambda name: name in _SCRIPTS)
        return replace(self, formats=tuple(ordered))


_BREAK = _Run(" ", LINE_BREAK)


def content_of(cell: Element, style: Style, *, weighted: bool = False) -> Content:
    """`style` is the cell's. Its bold and italic go into the text only if that is `weighted`."""
    formats = [name for name in _formats(style) if weighted or name not in ("bold", "italic")]
    runs = _tidied(_inside(cell, _Run().within(*formats)))
    if case := style.get("text-transform"):
        runs = [run if "mark" in run.formats else replace(run, text=_in_case(run.text, case)) for run in runs]
    said = [run for run in runs if "mark" not in run.formats]
    colours = {(run.colour, run.fill) for run in said if run.text.strip()} or {("", "")}
    if len(colours) > 1:
        raise ValueError("only a whole cell can have a colour, not some of its words.")
    is_marked_up = any(run.formats or run.markdown for run in runs)
    text = Markdown(_markdown(runs)) if is_marked_up else "".join(run.text for run in runs)
    return Content(text if "".join(run.text for run in runs).strip() else "", _plain(said), *colours.pop())


def _in_case(text: str, case: str) -> str:
    if case == "capitalize":
        return re.sub(r"\b\w", lambda initial: initial[0].upper(), text)
    return {"uppercase": text.upper(), "lowercase": text.lower()}.get(case, text)


def _formats(style: Style) -> list[str]:
    lines = style.get("text-decoration", "")
    holds = {
        "bold": is_bold(style),
        "italic": is_italic(style),
        "underline": "underline" in lines,
        "struck": "line-through" in lines,
    }
    return [name for name in holds if holds[name]]


def _inside(element: Element, around: _Run) -> list[_Run]:
    runs = [replace(around, text=element.text or "")]
    for child in element:
        if isinstance(child.tag, str):  # a comment's is not
            runs += _runs(child, around)
        runs.append(replace(around, text=child.tail or ""))
    return runs


def _runs(element: Element, around: _Run) -> list[_Run]:
    tag, style, names = element.tag, declarations(element.get("style", "")), classes(element)
    if style.get("display") == "none" or tag in ("style", "script") or "katex-html" in names:
        return []
    if style.get("visibility") == "hidden":  # it keeps its room, as where decimal points are aligned
        room = re.sub(r"[^.,]", "\N{FIGURE SPACE}", element.text_content())
        return [replace(around, text=re.sub(r"[.,]", "\N{PUNCTUATION SPACE}", room))]
    if tag == "br":
        return [_BREAK]
    if tag == "math" and (tex := " ".join(element.xpath("string(.//annotation)").split())):
        return [replace(around, text=tex, markdown=f"${tex}${_GAP}")]
    _require_known(element, style)
    within = _around_inside(element, style, around)
    if tag in ("code", "tt", "kbd", "pre") and (code := " ".join(element.text_content().split())):
        ticks = "`" * (code.count("`") + 1)
        return [replace(within, text=code, markdown=f"{ticks} {code} {ticks}")]
    if not element.text_content().strip() and (source := _quarto_markdown(element)):
        return [replace(within, text=source, markdown=source)]
    runs = _inside(element, within)
    if style.get("display") == "inline-block" and "vertical-align" in style and runs.count(_BREAK) == 1:
        # This is how great-tables sets a unit's power above its subscript.
        power, subscript = runs[: runs.index(_BREAK)], runs[runs.index(_BREAK) + 1 :]
        return [*(run.within("lowered") for run in subscript), *(run.within("raised") for run in power)]
    if tag == "li":
        number = len(list(element.itersiblings("li", preceding=True))) + 1
        runs.insert(0, replace(within, text=f"{number}. " if element.getparent().tag == "ol" else "• "))
    return [_BREAK, *runs, _BREAK] if tag in _BLOCKS or "unit" in names else runs


def _require_known(element: Element, style: Style) -> None:
    if element.tag in _REFUSED:
        raise ValueError(_REFUSED[element.tag])
    is_cut_off = any("<" in name for name in element.attrib)
    if is_cut_off or element.tag not in (*_TAGS, *_BLOCKS, *_OTHER_TAGS):
        raise ValueError(
            f'"<{element.tag.rstrip("<")}" starts HTML that cannot be printed. If it is meant as text, escape it, '
            'as by a Styler\'s format(escape="html") and format_index(escape="html").'
        )
    is_painted = style.keys() & {"background-color", "background-image"}
    if is_painted and "width" in style:
        raise ValueError("a bar cannot be printed in a table. Give its number, or fill the cell.")


def _around_inside(element: Element, style: Style, around: _Run) -> _Run:
    if element.tag == "a" and (address := element.get("href")):
        if not re.match(r"https?://|mailto:|#.", address):
            raise ValueError(f'the link "{address}" must start with https://, http://, mailto: or #.')
        return around.within(quote(address, safe="%/:=&?#+@,;~"))  # a link has the report's look
    if "gt_footnote_marks" in classes(element):
        is_level = style.get("vertical-align") == "baseline"
        return around.within("mark") if is_level else around.within("mark", "raised")
    formats = [_TAGS[element.tag]] if element.tag in _TAGS else []
    formats += {"super": ["raised"], "sub": ["lowered"]}.get(style.get("vertical-align", ""), [])
    colour = colour_of(style.get("color", element.get("color", "").lower())) or around.colour
    fill = colour_of(style.get("background-color", "")) or around.fill
    return replace(around.within(*formats, *_formats(style)), colour=colour, fill=fill)


def _quarto_markdown(element: Element) -> str:
    """The Markdown that a table's maker has left for Quarto to read."""
    encoded = base64.b64decode(element.get("data-qmd-base64", "")).decode("utf-8")
    return " ".join((encoded or element.get("data-qmd", "")).split())


def _tidied(runs: list[_Run]) -> list[_Run]:
    """With white space as a browser shows it: single, and at neither end of a line."""
    lines = []
    for _, line in groupby(runs, lambda run: run == _BREAK):
        kept: list[_Run] = []
        for run in line:
            text = _SPACES.sub(" ", _DECIMAL_POINT.sub("\N{PUNCTUATION SPACE}", run.text))
            text = text.lstrip(" ") if not kept or kept[-1].text.endswith(" ") else text
            kept += [replace(run, text=text)] if text else []
        if kept:
            last = replace(kept[-1], text=kept[-1].text.rstrip(" "))
            lines.append([*kept[:-1], last] if last.text else kept[:-1])
    return [run for line in lines for run in (_BREAK, *line)][1:]


def _markdown(runs: list[_Run], depth: int = 0) -> str:
    written = ""
    for outermost, alike in groupby(runs, lambda run: run.formats[depth : depth + 1]):
        if outermost:
            piece = _delimited(outermost[0], _markdown(list(alike), depth + 1))
        else:
            piece = "".join(run.markdown or escape(run.text) for run in alike)
        is_ambiguous = written.endswith(("*", "~", "^", "`")) and piece.startswith(("*", "~", "^", "`", "["))
        written += _GAP * is_ambiguous + piece
    return written


def _delimited(name: str, inner: str) -> str:
    if not (core := inner.strip()):
        return inner
    before, _, after = inner.partition(core)
    if name in _SCRIPTS:
        core = core.replace(" ", "\N{NO-BREAK SPACE}")
    opening, closing = _DELIMITERS.get(name, ("[", f"]({name})"))
    starts_alike = core.startswith(("*", "~", "^")) and name not in ("mark", *_SCRIPTS)
    return f"{before}{opening}{_GAP * starts_alike}{core}{_GAP * core.endswith(closing[0])}{closing}{after}"


def _plain(runs: list[_Run]) -> str:
    """No script is run together with a number, which would then read as another."""
    text = ""
    for scripts, alike in groupby(runs, lambda run: [name for name in _SCRIPTS if name in run.formats]):
        said = "".join(run.text for run in alike)
        if "raised" in scripts:
            said = f"^{said}"
        elif scripts and text[-1:].isdigit():
            said = f"_{said}"
        text += said
    text = " ".join(text.split())
    scientific = re.fullmatch(r"([-+−]?[\d.]+)(?: ?× ?10\^|_10)([-+−]?\d+)", text)
    return f"{scientific[1]}e{scientific[2]}".replace("−", "-") if scientific else text

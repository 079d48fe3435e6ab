"""The CSS of a table in HTML, as far as a cell's `Look` can hold it."""

import re
from collections import defaultdict
from typing import Any, cast

from PIL import ImageColor

from otolith.typesetting.document import Alignment, Border, Look

Element = Any  # of lxml
Style = dict[str, str]

_INHERITED = ("color", "background-color", "font-weight", "font-style", "text-transform", "text-decoration")
_SIDES = ("top", "left", "bottom", "right")
_READ = (*_INHERITED, "background-image", "text-align", "display", "visibility", *(f"border-{side}" for side in _SIDES))
_UNSET = ("", "none", "transparent", "inherit", "initial", "unset", "currentcolor")
_PASSING = re.compile(r":(?:hover|focus|active|visited)")  # states that a printed page never has
_CONDITION = re.compile(r"[#.][\w-]+|:(?:first|last)-child|:nth-(?:child|of-type)\((?:even|odd|\d+)\)")
_COMPOUND = re.compile(rf"(\w+|\*)?((?:{_CONDITION.pattern}|:not\((?:{_CONDITION.pattern})\))*)")
_POINTS = {"px": 0.75, "pt": 1.0, "em": 10.0, "rem": 10.0}
# What great-tables, gt and our own `as_gt` give every table. The theme stands for these.
_GT_INKS, _GT_PAPER, _GT_STRIPES = ("#333333", "#1b2329"), "#ffffff", ("#f4f4f4", "#f9f9f9", "#f5f8fa")


def classes(element: Element) -> list[str]:
    return element.get("class", "").split()


def declarations(css: str) -> Style:
    style: Style = {}
    for declaration in css.lower().replace("!important", "").split(";"):
        name, _, value = (part.strip() for part in declaration.partition(":"))
        if name == "background":
            name = "background-image" if re.search(r"gradient\(|url\(", value) else "background-color"
        if name == "border":
            style |= {f"border-{side}": value for side in _SIDES}
        elif value:
            style[name.removesuffix("-line")] = value
    return style


def colour_of(value: str) -> str:
    """As "#rrggbb" on white paper, or empty if there is none."""
    if value in _UNSET:
        return ""
    if channels := re.fullmatch(r"rgba?\(\s*([\d.]+)[\s,]+([\d.]+)[\s,]+([\d.]+)(?:[\s,/]+([\d.]+)(%?))?\s*\)", value):
        levels = [min(float(level), 255) for level in channels.groups()[:3]]
        opacity = min(float(channels[4] or 1) / (100 if channels[5] else 1), 1)
    else:
        try:
            *levels, alpha = cast(tuple[float, ...], ImageColor.getcolor(value, "RGBA"))
        except ValueError:
            raise ValueError(f'the colour "{value}" is unknown. Write it as in "#0b6489".') from None
        opacity = alpha / 255
    return "#" + "".join(f"{round(opacity * level + (1 - opacity) * 255):02x}" for level in levels) if opacity else ""


def is_bold(style: Style) -> bool:
    return style.get("font-weight") in ("bold", "bolder", "600", "700", "800", "900")


def is_italic(style: Style) -> bool:
    return style.get("font-style") in ("italic", "oblique")


class Styles:
    """The style of each element of one table, from the style sheets beside it and from its own attribute."""

    def __init__(self, table: Element, sheets: list[str]) -> None:
        self.table, self.is_gt = table, "gt_table" in classes(table)
        self._known: dict[Element, Style] = {}
        # Each rule is filed under a name that its element must have, since a Styler writes one for every cell.
        self._rules: dict[str, list[tuple[tuple[int, ...], list[str], Style]]] = defaultdict(list)
        css = re.sub(
            r"/\*.*?\*/|@import[^\n]*|@media[^{]*\{(?:[^{}]*\{[^{}]*\})*\s*\}", "", "\n".join(sheets), flags=re.S
        )
        for order, (selectors, body) in enumerate(re.findall(r"([^{}]+)\{([^{}]*)\}", css)):
            if style := {name: value for name, value in declarations(body).items() if name in _READ}:
                for selector in selectors.split(","):
                    self._add(selector.strip(), style, order)

    def _add(self, selector: str, style: Style, order: int) -> None:
        if not selector or selector.startswith("@") or _PASSING.search(selector) or ".gt_striped" in selector:
            return
        steps = selector.replace(">", " > ").split()
        if not all(step == ">" or _COMPOUND.fullmatch(step) for step in steps):
            raise ValueError(f'the CSS selector "{selector}" cannot be followed in print. Style the cells themselves.')
        weight = (selector.count("#"), len(re.findall(r"[.:]", selector)), len(re.findall(r"(?:^|[\s>])\w", selector)))
        name = re.search(r"(?<!\()[#.][\w-]+", steps[-1])
        self._rules[name[0] if name else ""].append(((*weight, order), steps, style))

    def own(self, element: Element) -> Style:
        if element not in self._known:
            rules = [rule for name in ("", *_names(element)) for rule in self._rules.get(name, [])]
            style: Style = {"background-color": element.get("bgcolor").lower()} if element.get("bgcolor") else {}
            for _, steps, declared in sorted(rules, key=lambda rule: rule[0]):
                style |= declared if _matches(element, steps) else {}
            style |= declarations(element.get("style", ""))
            self._known[element] = self._without_defaults(element, style) if self.is_gt else style
        return self._known[element]

    def _without_defaults(self, element: Element, style: Style) -> Style:
        fill, names = colour_of(style.get("background-color", "")), element.get("class", "")
        is_data = element.tag == "td" and "gt_row" in classes(element) and not re.search("summary|stub", names)
        if (fill == _GT_PAPER and not is_data) or (fill in _GT_STRIPES and "gt_striped" in names):
            del style["background-color"]
        if style.get("color") in _GT_INKS:
            del style["color"]
        return style

    def of(self, cell: Element) -> Style:
        """With what it takes from its row and the table."""
        style: Style = {}
        for outer in reversed(list(cell.iterancestors("tr", "thead", "tbody", "tfoot", "table"))):
            style |= {name: value for name, value in self.own(outer).items() if name in _INHERITED}
        stated = self.own(cell).items()
        return style | {name: value for name, value in stated if value not in ("inherit", "transparent")}

    def look(self, cell: Element) -> Look:
        style = self.of(cell)
        if style.get("background-image", "") not in _UNSET:
            raise ValueError("a bar or picture behind a cell (Styler.bar) cannot be printed. Fill the cell instead.")
        # A rule of the whole row is a rule of each of its cells.
        rules = {
            name: value for name, value in self.own(cell.getparent()).items() if name.endswith(("-top", "-bottom"))
        }
        borders = [_border(side, (rules | style).get(f"border-{side}", "")) for side in _SIDES]
        return Look(
            fill=colour_of(style.get("background-color", "")),
            colour=colour_of(style.get("color", "")),
            bold=is_bold(style),
            italic=is_italic(style),
            align=_alignment(cell, style),
            indent=_indent(cell),
            borders=[border for border in borders if border],
        )


def _names(element: Element) -> list[str]:
    return [f"#{element.get('id', '')}", *(f".{name}" for name in classes(element))]


def _matches(element: Element, steps: list[str]) -> bool:
    if element is None or not _is(element, steps[-1]):
        return False
    if len(steps) == 1:
        return True
    if steps[-2] == ">":
        return len(steps) > 2 and _matches(element.getparent(), steps[:-2])
    return any(_matches(outer, steps[:-1]) for outer in element.iterancestors())


def _is(element: Element, compound: str) -> bool:
    """Whether the element is what a selector such as td.data:first-child names."""
    tag, conditions = _COMPOUND.findall(compound)[0]
    if tag not in ("", "*", element.tag):
        return False
    met = _names(element)
    if ":" in conditions:
        for kind, sibling in (("child", "*"), ("of-type", element.tag)):
            place = len(list(element.itersiblings(sibling, preceding=True))) + 1
            met += [f":nth-{kind}({place})", f":nth-{kind}({'odd' if place % 2 else 'even'})"]
        met += [":first-child"] * (":nth-child(1)" in met) + [":last-child"] * (element.getnext() is None)
    stated = re.findall(rf"(:not\()?({_CONDITION.pattern})", conditions)
    return all((condition in met) != bool(negated) for negated, condition in stated)


def _alignment(cell: Element, style: Style) -> Alignment | None:
    stated = [style.get("text-align"), cell.get("align"), *(name.removeprefix("gt_") for name in classes(cell))]
    return next((cast(Alignment, side) for side in stated if side in ("left", "center", "right")), None)


def _indent(cell: Element) -> int:
    level = re.search(r"gt_indent_(\d)", cell.get("class", "")) or re.fullmatch(r"(\d)", cell.get("indentlevel", ""))
    return int(level[1]) if level else 0


def _border(side: Any, value: str) -> Border | None:
    """From a value such as "2px dashed red"."""
    width, line, colour = 0.75, "", "#000000"
    for word in re.findall(r"[^\s(]+(?:\([^)]*\))?", value):
        if length := re.fullmatch(r"(\d*\.?\d+)([a-z]*)", word):
            width = float(length[1]) * _POINTS.get(length[2], 0.75)
        elif word in ("none", "hidden", "transparent"):
            return None
        elif word in ("solid", "dashed", "dotted", "double", "groove", "ridge", "inset", "outset"):
            line = word if word in ("dashed", "dotted") else "solid"
        elif word not in ("thin", "medium", "thick"):
            colour = colour_of(word) or colour
    return Border(side, width, colour, cast(Any, line)) if line and width else None

"""What an object shows of itself: plain text at a prompt, and HTML in Jupyter."""

import textwrap
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from html import escape

_WIDTH = 100  # characters
_NARROWEST_HEADING = 12  # characters
_ALARM = "padding: 0.4em 0.7em; border: 2px solid #b3401a; background: #f6d5cc; color: #1b2329"


@dataclass(frozen=True, repr=False)
class Summary:
    """A heading, a few facts and a small table. Every part is plain text, and is shown as it is."""

    heading: str
    facts: Mapping[str, str] = field(default_factory=dict)
    alarms: Sequence[str] = ()  # why the numbers must not be used
    columns: Sequence[str] = ()
    rows: Sequence[Sequence[str]] = ()
    text_columns: int = 1  # the first ones, which are set to the left; the others hold numbers
    notes: Sequence[str] = ()

    def __repr__(self) -> str:
        lines = [self.heading]
        for alarm in self.alarms:
            lines += _wrapped(f"WARNING: {alarm}")
        for name, fact in self.facts.items():
            lines += _wrapped(f"{name}: {fact}")
        if self.rows:
            lines += ["", *self._table_as_text()]
        if self.notes:
            lines.append("")
        for note in self.notes:
            lines += _wrapped(note)
        return "\n".join(lines)

    def _table_as_text(self) -> list[str]:
        headings = []
        for heading, cells in zip(self.columns, zip(*self.rows, strict=True), strict=True):
            room = max(_NARROWEST_HEADING, *map(len, cells))
            headings.append(textwrap.wrap(heading, room, break_long_words=False, break_on_hyphens=False))
        depth = max(map(len, headings))
        heading_rows = zip(*([""] * (depth - len(lines)) + lines for lines in headings), strict=True)
        rows = [*heading_rows, *self.rows]
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        lines = []
        for row in rows:
            padded = [
                cell.ljust(width) if position < self.text_columns else cell.rjust(width)
                for position, (cell, width) in enumerate(zip(row, widths, strict=True))
            ]
            lines.append("  ".join(padded).rstrip())
        return lines

    def _repr_html_(self) -> str:
        parts = [f"<p><strong>{_as_html(self.heading)}</strong></p>"]
        parts += [f'<p role="alert" style="{_ALARM}"><strong>{_as_html(alarm)}</strong></p>' for alarm in self.alarms]
        if self.facts:
            facts = [f"<em>{_as_html(name)}:</em> {_as_html(fact)}" for name, fact in self.facts.items()]
            parts.append(f"<p>{'<br>'.join(facts)}</p>")
        if self.rows:
            head, body = self._row_as_html(self.columns, "th"), [self._row_as_html(row, "td") for row in self.rows]
            parts.append(f"<table><thead>{head}</thead><tbody>{''.join(body)}</tbody></table>")
        parts += [f"<p><small>{_as_html(note)}</small></p>" for note in self.notes]
        # The classes keep Jupyter from taking the text between two dollar signs for mathematics.
        return f'<div class="tex2jax_ignore mathjax_ignore">{"".join(parts)}</div>'

    def _row_as_html(self, row: Sequence[str], tag: str) -> str:
        cells = []
        for position, cell in enumerate(row):
            side = "left" if position < self.text_columns else "right"
            cells.append(f'<{tag} style="text-align: {side}">{_as_html(cell)}</{tag}>')
        return f"<tr>{''.join(cells)}</tr>"


def _wrapped(text: str) -> list[str]:
    return textwrap.wrap(text, _WIDTH, subsequent_indent="  ", break_long_words=False, break_on_hyphens=False)


def _as_html(text: str) -> str:
    return escape(text, quote=False)

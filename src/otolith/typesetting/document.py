"""Everything that is generated for one report, as plain data that the typesetting layer lays out.

A plain `str` is literal and appears as typed in every format. Only a `Markdown` string is read as markup.
"""

import json
import re
import shutil
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, fields, is_dataclass
from pathlib import Path
from typing import Any, Literal, Self, get_args

DOCUMENT_FILE = "document.json"
ADDITIONS = "additions"  # a folder of documents whose values, conditions and blocks join those of the one above it
_PUNCTUATION = re.compile(r"[!-/:-@\[-`{-~]")

Alignment = Literal["left", "center", "right"]
Emphasis = Literal["bold", "italic", "muted", "pass", "fail", "caution"]


class Markdown(str):
    """Text that is already Quarto Markdown: it may hold math, cross-references, citations and links.

    String methods, `+` and f-strings give a plain, literal `str`. Compose with `markdown` and `join` instead.
    """

    __slots__ = ()


def escape(text: object) -> Markdown:
    """Markdown that shows `text` as typed. Text that is already `Markdown` is returned as it is."""
    if isinstance(text, Markdown):
        return text
    return Markdown(_PUNCTUATION.sub(r"\\\g<0>", re.sub(r"[ \t\r\n]+", " ", str(text))))


def markdown(template: str, /, **arguments: object) -> Markdown:
    """Replace each `{name}` with its escaped argument: `markdown("CO~2~ at {site}", site="A&B #2")`.

    Braces around anything but an argument's name stay, so TeX needs no doubling.
    """
    return Markdown(
        re.sub(r"\{(\w+)\}", lambda found: escape(arguments[found[1]]) if found[1] in arguments else found[0], template)
    )


def join(parts: Iterable[object], separator: str = " ") -> Markdown:
    """The escaped parts, with a separator that is read as Markdown."""
    return Markdown(separator.join(map(escape, parts)))


@dataclass(frozen=True)
class Border:
    side: Literal["top", "left", "bottom", "right"]
    width: float  # points
    colour: str  # "#rrggbb"
    line: Literal["solid", "dashed", "dotted"] = "solid"


@dataclass(frozen=True)
class Look:
    """What an author has chosen for one cell of a table. An `Emphasis` leaves the colours to the theme."""

    fill: str = ""  # "#rrggbb"
    colour: str = ""  # of the text
    bold: bool = False
    italic: bool = False
    align: Alignment | None = None  # where it differs from the column's
    indent: int = 0  # ems
    borders: Sequence[Border] = ()

    def __post_init__(self) -> None:
        object.__setattr__(self, "borders", tuple(self.borders))
        for colour in (self.fill, self.colour, *(border.colour for border in self.borders)):
            if not re.fullmatch(r"(#[0-9a-fA-F]{6})?", colour):
                raise ValueError(f'the colour "{colour}" must be written as "#rrggbb"')


@dataclass(frozen=True)
class Column:
    label: str
    unit: str = ""  # shown in parentheses under the label
    align: Alignment | None = None  # left for a stub column and right for the others, unless given
    spanner: str = ""  # neighbours with the same spanner share one heading above their labels
    outer_spanners: Sequence[str] = ()  # the headings above `spanner`, from the lowest up
    look: Look | None = None  # of the label
    spanner_looks: Sequence[Look | None] = ()  # of `spanner`, then of each outer one

    def __post_init__(self) -> None:
        object.__setattr__(self, "outer_spanners", tuple(self.outer_spanners))
        object.__setattr__(self, "spanner_looks", tuple(self.spanner_looks))


@dataclass(frozen=True)
class Cell:
    text: str
    emphasis: Emphasis | None = None
    look: Look | None = None
    download: str | None = None  # for a spreadsheet, where the text without its markup would mislead


@dataclass(frozen=True)
class Row:
    cells: Sequence[str | Cell]
    emphasis: Emphasis | None = None
    group: str = ""  # neighbours with the same group share one heading row
    group_look: Look | None = None


@dataclass(frozen=True)
class Table:
    """Cells that are already formatted. A row is a `Row`, or just its cells.

    A `boxed` table is running text in a frame: each row is a topic and its sentences, and the caption is the title.
    It shows no column labels, and has no number.
    """

    id: str  # "tbl-..."
    caption: str  # its first sentence goes into the list of tables
    columns: Sequence[Column]
    rows: Sequence[Row | Sequence[str | Cell]]
    stub_columns: int = 1  # the leading columns, which repeat when a wide table is split
    notes: Sequence[str] = ()
    boxed: bool = False
    title: str = ""  # this and the subtitle stand between the caption and the table
    subtitle: str = ""
    labelled: bool = True  # whether the columns' labels are shown

    def __post_init__(self) -> None:
        _require_id(self.id, "tbl")
        if self.boxed and len(self.columns) != 2:
            raise ValueError(f"{self.id}: a boxed table has two columns, not {len(self.columns)}")
        object.__setattr__(self, "rows", [row if isinstance(row, Row) else Row(list(row)) for row in self.rows])
        for number, row in enumerate(self.body, 1):
            if len(row.cells) != len(self.columns):
                raise ValueError(f"{self.id}: row {number} has {len(row.cells)} cells for {len(self.columns)} columns")

    @property
    def body(self) -> list[Row]:
        return [row for row in self.rows if isinstance(row, Row)]

    def as_json(self) -> str:
        """All of its content, which is the same before and after it is saved."""
        return json.dumps(encode(self, Path(), {}))


@dataclass(frozen=True)
class Figure:
    """An SVG at its natural size, shrunk only to fit the page. The text block is 6.5 inches wide and 9 high."""

    id: str  # "fig-..."
    caption: str  # its first sentence goes into the list of figures
    alt: str
    svg: Path
    png: Path | None = None  # for DOCX; made from the SVG if absent

    def __post_init__(self) -> None:
        _require_id(self.id, "fig")


@dataclass(frozen=True)
class Prose:
    """Paragraphs or lists, if `text` is `Markdown`; one literal paragraph otherwise."""

    text: str


@dataclass(frozen=True)
class Heading:
    level: int
    text: str
    id: str = ""  # "sec-..."


@dataclass(frozen=True)
class Equation:
    id: str  # "eq-...", or empty for an equation without a number
    tex: str
    alt: str


@dataclass(frozen=True)
class Notice:
    """A visible box."""

    text: str
    title: str = ""
    kind: Literal["note", "warning", "prompt"] = "note"


Block = Table | Figure | Prose | Heading | Equation | Notice


@dataclass(frozen=True)
class FrontMatter:
    title: str
    subtitle: str = ""
    data_years: str = ""
    date: str = ""  # as it is to be printed
    prepared_by: Sequence[str] = ()  # one line each
    statement: str = ""  # how the findings were obtained
    notices: Sequence[str] = ()  # on the first page
    warnings: Sequence[str] = ()  # on the first page, prominently
    draft: bool = False
    paper: Literal["letter", "a4"] = "letter"
    language: str = "en-US"
    logo: Path | None = None
    logo_alt: str = "Logo"
    number: str = ""  # of the report in its series
    authors: Sequence[str] = ()  # their names alone, for a file's properties
    labels: dict[str, str] = field(default_factory=dict)  # for any of `FACTS`, in place of the field's name
    above_subtitle: Sequence[str] = ()  # further lines like it


FACTS = ("data_years", "date", "prepared_by", "statement")  # the fields that a title page lists, each beside a label


@dataclass(frozen=True)
class Guide:
    """What a document's maker tells the typesetting of its own subject and settings. None of it needs any results."""

    # For ::: {chapters="name"}: each name's files, in order, and whether this report includes each.
    chapters: dict[str, dict[str, bool]] = field(default_factory=dict)
    index_outline: str = ""  # the name of the order in index.qmd; if empty, any name that has no file means that
    settings_file: str = ""  # where the outline, the omissions and the logo were typed
    remedies: dict[str, str] = field(default_factory=dict)  # in place of a setting of Quarto's, by how its key starts
    example_condition: str = "name"  # for messages
    example_value: str = "name"


UNGUIDED = Guide()


@dataclass(frozen=True)
class Document:
    """The chapters quote `values`, test `conditions` and insert `blocks` by name.

    The built-in block `abbreviations` lists those `abbreviations` that the finished text uses.
    """

    front: FrontMatter
    values: dict[str, str] = field(default_factory=dict)
    conditions: dict[str, bool] = field(default_factory=dict)
    blocks: dict[str, list[Block]] = field(default_factory=dict)
    abbreviations: dict[str, str] = field(default_factory=dict)
    outline: str = ""  # a file in chapters/outlines/, without its ending
    leave_out: Sequence[str] = ()  # ids
    homes: dict[str, str] = field(default_factory=dict)  # the section of a block, should no text place it
    guide: Guide = UNGUIDED

    def save(self, folder: Path) -> None:
        """Write the document to `folder`, with a copy of each file that lies outside it."""
        folder.mkdir(parents=True, exist_ok=True)
        encoded = encode(self, folder.resolve(), {})
        (folder / DOCUMENT_FILE).write_text(json.dumps(encoded, ensure_ascii=False), encoding="utf-8")

    @classmethod
    def load(cls, folder: Path) -> Self:
        document = decode(json.loads((folder / DOCUMENT_FILE).read_text(encoding="utf-8")), folder.resolve())
        for addition in map(cls.load, sorted((folder / ADDITIONS).glob("*"))):
            for part in ("values", "conditions", "blocks"):
                getattr(document, part).update(getattr(addition, part))
        return document


_CLASSES = {
    kind.__name__: kind for kind in (Border, Look, Column, Cell, Row, *get_args(Block), FrontMatter, Guide, Document)
}


def _require_id(identifier: str, prefix: str) -> None:
    if not re.fullmatch(rf"{prefix}-[A-Za-z0-9_-]*[A-Za-z0-9]", identifier):
        raise ValueError(f'"{identifier}" must be "{prefix}-" and then ASCII letters, digits, "-" or "_"')


def _stored(file: Path, folder: Path, copies: dict[Path, str]) -> str:
    source = file.resolve()
    if source.is_relative_to(folder):
        return source.relative_to(folder).as_posix()
    if source not in copies:
        copies[source] = f"files/{len(copies) + 1}{source.suffix.lower()}"
        (folder / "files").mkdir(exist_ok=True)
        shutil.copyfile(source, folder / copies[source])
    return copies[source]


def encode(value: Any, folder: Path, copies: dict[Path, str]) -> Any:
    if isinstance(value, Markdown):
        return {"type": "Markdown", "value": str(value)}
    if value is None or isinstance(value, str | int | float):
        return value
    if isinstance(value, Path):
        return {"type": "Path", "value": _stored(value, folder, copies)}
    if isinstance(value, dict):
        return {"type": "dict", "value": encode(value.items(), folder, copies)}
    if is_dataclass(value):
        members = {member.name: encode(getattr(value, member.name), folder, copies) for member in fields(value)}
        return {"type": type(value).__name__, "value": members}
    if hasattr(value, "tolist"):  # a NumPy boolean or array
        return encode(value.tolist(), folder, copies)
    return [encode(item, folder, copies) for item in value]


def decode(stored: Any, folder: Path) -> Any:
    if isinstance(stored, list):
        return [decode(item, folder) for item in stored]
    if not isinstance(stored, dict):
        return stored
    kind, value = stored["type"], stored["value"]
    if kind == "Markdown":
        return Markdown(value)
    if kind == "Path":
        return folder / value
    if kind == "dict":
        return dict(decode(value, folder))
    return _CLASSES[kind](**{key: decode(item, folder) for key, item in value.items()})

"""Text tables: their encoding, their separator and their rows."""

import csv
import io
import itertools
import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from pathlib import Path

from otolith.errors import InputError, InputProblem
from otolith.sheet import HEAD, Dialect, Row, Score, Sheet
from otolith.text_files import read_bytes, unicode_encoding

CodePage = Callable[[bytes], tuple[str, bool]]  # the encoding of text that is not Unicode, and whether that is a guess

_SEPARATORS = ",;\t|"
_DECLARATION = re.compile(r'"?(?:sep=(?P<separator>.)|decimal=(?P<decimal>point|comma))"?[,;\s]*', re.IGNORECASE)
_OTHER_FORMATS = {
    b"PK\x03\x04": "this is a workbook, not text. If it is Excel's, end its name in .xlsx; or else save it as that.",
    b"\xd0\xcf\x11\xe0": "this is an old Excel file. Save it as .xlsx or as CSV.",
}


def decodes(content: bytes, encoding: str, file: str, remedy: str = "") -> bool:
    try:
        content.decode(encoding)
    except UnicodeDecodeError as error:
        if remedy:
            line = content[: error.start].decode(encoding, "replace").count("\n") + 1
            raise InputError(InputProblem(file, f"the text is not {encoding}. {remedy}", f"row {line}")) from None
        return False
    return True


def _encoding_of(content: bytes, file: str, code_page: CodePage) -> tuple[str, bool]:
    if encoding := unicode_encoding(content):
        decodes(content, encoding, file, "Save the file again, as UTF-8.")
        return encoding, False
    if b"\0" in content:
        raise InputError(InputProblem(file, "this is not a text file. Save the table as CSV or as .xlsx."))
    if decodes(content, "utf-8", file):
        return "utf-8", False
    return code_page(content)


def _split(lines: Iterable[str], separator: str) -> Iterator[list[str]]:
    return csv.reader(lines, delimiter=separator, skipinitialspace=True)


def _separator_of(head: list[str], score: Score) -> str:
    """The one that gives the best header, and then the most rows of one width. Spaces are the last resort."""

    def merit(separator: str) -> tuple[int, int, int]:
        rows: list[list[str]] = []
        with suppress(csv.Error):
            rows += (row for row in _split(head, separator) if len(row) > 1)
        width, count = max(Counter(map(len, rows)).items(), key=lambda each: each[::-1], default=(0, 0))
        return max(map(score, rows), default=0), count, width

    best = max(_SEPARATORS, key=merit)
    if merit(best)[0] == 0 and merit(" ")[0] > 1 and max(score([line.strip()]) for line in head) == 0:
        return " "
    return best if any(merit(best)) else ","


def _rows(lines: Iterable[str], separator: str, file: str, line: int) -> Iterator[Row]:
    """Each row with the line on which it begins. A quotation mark that is left open would swallow rows."""
    end = "\ufffe"
    reader = csv.reader(itertools.chain(lines, [end]), delimiter=separator, skipinitialspace=True)
    before, width = line, 0
    try:
        for row in reader:
            line, start = before + reader.line_num, line + 1
            if row == [end]:
                return
            if line > start and any(
                end in cell or (width > 2 and any(part.count(separator) == width - 1 for part in cell.splitlines()[1:]))
                for cell in row
            ):
                cause = "a quotation mark opens here and is not closed, so the next rows would be lost in one cell."
                raise InputError(InputProblem(file, cause, f"row {start}"))
            width = len(row)
            yield start, row
    except csv.Error as error:
        cause = f"not valid CSV: {error}. Is a quotation mark left open?"
        raise InputError(InputProblem(file, cause, f"row {line + 1}")) from None


def read_sheet(
    path: Path,
    file: str,
    score: Score = lambda cells: 0,
    dialect: Dialect | None = None,
    code_page: CodePage = lambda content: ("cp1252", True),
) -> Sheet:
    """A text table's cells. `dialect` is that of an earlier reading of the same file."""
    content = read_bytes(path, file)
    for mark, cause in _OTHER_FORMATS.items():
        if content.startswith(mark):
            raise InputError(InputProblem(file, cause))
    encoding, guessed = (dialect.encoding, dialect.guessed) if dialect else _encoding_of(content, file, code_page)
    stream = io.TextIOWrapper(io.BytesIO(content.removesuffix(b"\x1a")), encoding, "replace", newline="")
    head, declared, skipped = list[str](), dict[str, str](), 0
    for line in stream:
        if not head and (match := _DECLARATION.fullmatch(line.lstrip("\ufeff"))):
            declared |= {key: value.lower() for key, value in match.groupdict().items() if value}
            skipped += 1
            continue
        head.append(line.lstrip("\ufeff"))
        if len(head) >= HEAD and line.strip():
            break
    separator = dialect.separator if dialect else declared.get("separator") or _separator_of(head or [""], score)
    lines: Iterable[str] = itertools.chain(head, stream)
    if separator == " ":
        lines = (" ".join(line.split()) for line in lines)
    if separator in '"\r\n':
        raise InputError(InputProblem(file, "sep= must name the character between the cells.", "row 1"))
    dialect = Dialect(separator, encoding, guessed, declared.get("decimal"))
    return Sheet(file, _rows(lines, separator, file, skipped), dialect)

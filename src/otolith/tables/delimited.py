"""Text tables of an assessment, whose settings may state their encoding or hold names that show it."""

from collections.abc import Collection
from pathlib import Path

from otolith.sheet import Dialect, Score, Sheet
from otolith.tables.hints import Hints, folded
from otolith.text_tables import decodes, read_sheet

_WINDOWS = ("cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "cp1257", "cp1258", "cp1255", "cp1256")
_CODE_PAGES = (*_WINDOWS, "mac_roman", "cp850", "cp437", "cp932", "gbk", "cp949", "cp950")
_SAMPLE = 1_000_000  # bytes searched for known names


def _code_page_of(content: bytes, names: Collection[str]) -> str | None:
    """The code page in which the file spells the most of these names."""
    if not (accented := [folded(name) for name in names if not name.isascii()]):
        return None
    texts = {page: folded(content[:_SAMPLE].decode(page, "replace")) for page in _CODE_PAGES}
    found = {page: sum(name in text for name in accented) for page, text in texts.items()}
    best = max(found, key=found.__getitem__)
    return best if found[best] and decodes(content, best, "") else None


def _code_page(content: bytes, file: str, hints: Hints) -> tuple[str, bool]:
    """The encoding of a file that is not Unicode, and whether that is a guess."""
    if encoding := hints.conventions.encoding:
        decodes(content, encoding, file, "Correct reading.encoding in assessment.yml, or save the file as UTF-8.")
        return encoding, False
    page = _code_page_of(content, hints.every_name | set(hints.conventions.columns.values()))
    return page or "cp1252", page is None


def read_delimited(path: Path, file: str, hints: Hints, score: Score, dialect: Dialect | None = None) -> Sheet:
    """A text table's cells. `dialect` is that of an earlier reading of the same file."""
    return read_sheet(path, file, score, dialect, lambda content: _code_page(content, file, hints))

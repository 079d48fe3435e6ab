"""Decoding of the user's text files."""

import codecs
from pathlib import Path

import otolith.limits as limits
from otolith.errors import InputError, InputProblem

_MARKS = {
    (codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE): "utf-32",
    (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE): "utf-16",
}


def _unreadable(path: Path, name: str, error: OSError) -> InputError:
    if isinstance(error, FileNotFoundError):
        return InputError(InputProblem(name, f"the file is missing from {path.parent}."))
    return InputError(InputProblem(name, f"the file cannot be read: {error.strerror}."))


def check_size(path: Path, name: str, limit: int = limits.FILE_BYTES) -> None:
    """Refuse what is missing, too large or no file, before any of it is read."""
    try:
        size = path.stat().st_size
    except OSError as error:
        raise _unreadable(path, name, error) from None
    if not path.is_file():
        raise InputError(InputProblem(name, "this is not a file."))
    if size > limit:
        raise InputError(
            InputProblem(name, f"the file has {size / limits.MB:,.1f} MB. The limit is {limit // limits.MB} MB.")
        )


def read_bytes(path: Path, name: str, limit: int = limits.FILE_BYTES) -> bytes:
    check_size(path, name, limit)
    try:
        return path.read_bytes()
    except OSError as error:
        raise _unreadable(path, name, error) from None


def unicode_encoding(content: bytes) -> str | None:
    """UTF-16 or UTF-32, if a byte-order mark or every other byte being zero shows it."""
    if marked := next((encoding for marks, encoding in _MARKS.items() if content.startswith(marks)), None):
        return marked
    even, odd = content[:400:2], content[1:400:2]
    for encoding, high, low in (("utf-16-le", odd, even), ("utf-16-be", even, odd)):
        if high.count(0) > len(high) / 2 and low.count(0) < len(low) / 10:
            return encoding
    return None


def read_text(path: Path, name: str, limit: int = limits.FILE_BYTES) -> str:
    """A file's text. `name` is what error messages call it."""
    content = read_bytes(path, name, limit)
    try:
        return content.decode(unicode_encoding(content) or "utf-8-sig")
    except UnicodeDecodeError as error:
        line = content.count(b"\n", 0, error.start) + 1
        raise InputError(InputProblem(name, "the text is not UTF-8. Save the file as UTF-8.", f"line {line}")) from None

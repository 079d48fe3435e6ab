"""Decoding of the user's text files."""

import codecs
from pathlib import Path

from otolith.errors import InputError, Problem


def read_text(path: Path, name: str) -> str:
    """A file's text. `name` is what error messages call it."""
    try:
        content = path.read_bytes()
    except FileNotFoundError:
        raise InputError(Problem(name, f"the file is missing from {path.parent}.")) from None
    except OSError as error:
        raise InputError(Problem(name, f"the file cannot be read: {error.strerror}.")) from None
    encoding = "utf-16" if content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)) else "utf-8-sig"
    try:
        return content.decode(encoding)
    except UnicodeDecodeError as error:
        line = content.count(b"\n", 0, error.start) + 1
        raise InputError(Problem(name, "the text is not UTF-8. Save the file as UTF-8.", f"line {line}")) from None

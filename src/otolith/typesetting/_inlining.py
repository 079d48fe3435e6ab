"""Making the web page one file, which asks nothing of any other host."""

import mimetypes
import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from html import unescape
from pathlib import Path
from typing import Self
from urllib.parse import unquote

from otolith.typesetting._html_tables import data_address

# A script is matched whole, so that nothing in it is taken for a tag.
_ELEMENT = re.compile(
    r"<script\b[^>]*>.*?</script>|<(?:link|img|iframe|source|video|audio|embed)\b[^>]*>", re.DOTALL | re.IGNORECASE
)
_ADDRESS = re.compile(r"""\s(?:src|href)=["'](?!data:|#)([^"']+)["']""")
_IN_CSS = re.compile(
    r"""@import\s+(?:url\()?["']?([^"');]+)["']?\)?[^;]*;|url\(\s*["']?(?!data:|#)([^"')]+)["']?\s*\)"""
)
_REMOTE = re.compile(r"(?:https?:)?//")
_IMPORTED = re.compile(r"""\bimport\b[^"';\n]*["'](https?://[^"']+)""")
# Quarto adds these wherever a Python cell shows HTML. They serve only Jupyter's widgets.
_FOR_WIDGETS = re.compile(
    r"/npm/(?:jquery|requirejs)@|/ajax/libs/(?:jquery|require\.js)/|^<script[^>]*>define\('jquery'"
)

Warn = Callable[[str], None]


def _file_of(address: str, folders: Sequence[Path]) -> Path | None:
    name = unquote(re.split(r"[?#]", address)[0]).lstrip("/")
    return next((folder / name for folder in folders if (folder / name).is_file()), None)


def _as_data(file: Path) -> str:
    return data_address(file.read_bytes(), mimetypes.guess_type(file.name)[0] or "application/octet-stream")


def local_sources(html: str) -> list[str]:
    """The files that this HTML would load."""
    addresses = (_ADDRESS.search(element.partition(">")[0]) for element in _ELEMENT.findall(html))
    return [unquote(address[1]) for address in addresses if address and not _REMOTE.match(address[1])]


def files_named_by(sheet: Path, within: tuple[Path, ...] = ()) -> Iterator[Path]:
    for imported, other in _IN_CSS.findall(sheet.read_text(encoding="utf-8-sig", errors="replace")):
        if (file := _file_of(imported or other, [sheet.parent])) and file.resolve() not in within:
            yield file
            yield from files_named_by(file, (*within, file.resolve())) if imported else ()


@dataclass(frozen=True)
class Inliner:
    """Whatever cannot be put into the page is taken out of it, with a warning, unless the authors `typed` it."""

    warn: Warn
    typed: str = ""

    @classmethod
    def of(cls, project: Path, warn: Warn) -> Self:
        files = [project / "theme" / "report.html", project / "index.qmd", *project.glob("chapters/**/*.qmd")]
        return cls(warn, "\n".join(file.read_text(encoding="utf-8", errors="replace") for file in files))

    def _file(self, address: str, folders: Sequence[Path]) -> Path | None:
        if _REMOTE.match(address):
            self.warn(f"the web page fetches nothing, so it lacks {address}. Save that in the project, and name it.")
        elif file := _file_of(address, folders):
            return file
        else:
            self.warn(f'the web page lacks "{address}", since there is no such file.')
        return None

    def sheet(self, file: Path, within: tuple[Path, ...] = ()) -> str:
        """A style sheet, with the sheets, fonts and images that it names."""

        def inlined(found: re.Match[str]) -> str:
            named = self._file(found[1] or found[2], [file.parent])
            if found[2]:
                return f'url("{_as_data(named) if named else "data:,"}")'
            return self.sheet(named, (*within, file.resolve())) if named and named.resolve() not in within else ""

        text = re.sub(r"(?s)/\*.*?\*/", "", file.read_text(encoding="utf-8-sig", errors="replace"))
        return _IN_CSS.sub(inlined, text).replace("</", "<\\/")

    def page(self, html: str, folders: Sequence[Path]) -> str:
        """The page, with each file that it loads from one of these folders."""
        return _ELEMENT.sub(lambda element: self._element(element[0], folders), html)

    def _element(self, element: str, folders: Sequence[Path]) -> str:
        opening, tag = element.partition(">")[0] + ">", re.split(r"\W", element)[1].lower()
        found = _ADDRESS.search(opening)
        address = unescape(found[1]) if found else ""
        if address and address in self.typed and not _file_of(address, folders):
            self.warn(f"the web page loads {address}, so it is not complete by itself. Save that in the project.")
            return element
        if tag == "script" and _FOR_WIDGETS.search(found[1] if found else element[:200]):
            return ""
        if not found:
            imported = _IMPORTED.search(element) if tag == "script" and "module" in opening else None
            return element if not imported or self._file(imported[1], []) else ""
        if tag == "link" and "stylesheet" not in opening and "icon" not in opening:
            return "" if _REMOTE.match(address) else element
        if not (file := self._file(address, folders)):
            return "" if tag in ("script", "link") else element.replace(found[0], "")
        if tag == "link" and "stylesheet" in opening:
            return f"<style>{self.sheet(file)}</style>"
        return element.replace(found[1], _as_data(file), 1)

"""The project's own files around a run of Quarto: a preview watches them, and its output folder holds none of them."""

import filecmp
import json
from collections.abc import Iterable
from pathlib import Path
from urllib.parse import quote

from otolith.typesetting import WATCHED, project_settings

_SOURCES = ("chapters/**/*", "theme/**/*", "analysis/*.*", "data/*/*.*", "data/*/text/**/*", "data/*/extra/**/*")


def _sources(project: Path, patterns: Iterable[str]) -> list[str]:
    files = {file for pattern in patterns for file in project.glob(pattern) if file.is_file()}
    return sorted(file.relative_to(project).as_posix() for file in files)


def list_watched_files(project: Path) -> bool:
    """Bring the list up to date. Returns whether Quarto will read it but did not find it when it started.

    A preview watches each file that the settings name, under any key. This key is one that Quarto does not print.
    """
    if WATCHED not in (project_settings(project).get("metadata-files") or []):
        return False
    names = [name for name in _sources(project, _SOURCES) if "/." not in name and "/~" not in name]
    text = json.dumps({"_quarto-vars": {"otolith-watched": names}}, indent=1, ensure_ascii=False)  # JSON is YAML
    file = project / WATCHED
    is_new = not file.is_file()
    if is_new or file.read_text(encoding="utf-8") != text:  # the list is watched too
        file.parent.mkdir(exist_ok=True)
        file.write_text(text, encoding="utf-8")
    return is_new


def remove_copied_sources(project: Path, output: Path) -> None:
    """An earlier _quarto.yml names the sources as `resources`, for a preview to watch, and Quarto copies those.

    A copy stays only if another web page there refers to it.
    """
    resources = (project_settings(project).get("project") or {}).get("resources") or []
    patterns = [pattern for pattern in _SOURCES if "/" + pattern.replace("**/*", "**") in resources]
    pages = [page for page in output.rglob("*.html") if page != output / "index.html"] if patterns else []
    referring = "".join(page.read_text(encoding="utf-8", errors="replace") for page in pages)
    for name in _sources(project, patterns):
        source, copy = project / name, output / name
        is_copy = copy.is_file() and not copy.samefile(source) and filecmp.cmp(source, copy, shallow=False)
        if is_copy and f'{name}"' not in referring and f'{quote(name)}"' not in referring:
            copy.unlink()
            _remove_empty_folders(copy.parent, output)


def _remove_empty_folders(folder: Path, output: Path) -> None:
    while folder != output and not any(folder.iterdir()):
        folder.rmdir()
        folder = folder.parent

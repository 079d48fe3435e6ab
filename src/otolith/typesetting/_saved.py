"""An assembled report as files, for another process to lay out."""

import json
from dataclasses import fields
from pathlib import Path
from typing import Any

from otolith.typesetting._assemble import Report, fit_to_pages
from otolith.typesetting.document import decode, encode

_FILE, _STORED = "report.json", "stored"
_REMADE = ("origin", "layout", "placed")  # what a node has only for the assembly, or gets again


def _lean(tree: Any) -> Any:
    if isinstance(tree, dict):
        return {key: _lean(value) for key, value in tree.items() if key not in _REMADE}
    return [_lean(item) for item in tree] if isinstance(tree, list) else tree


def save_report(report: Report, folder: Path) -> None:
    """With a copy of each of its images."""
    folder.mkdir(parents=True, exist_ok=True)
    copies: dict[Path, str] = {}
    parts = {field.name: getattr(report, field.name) for field in fields(report)}
    parts |= {"gone": sorted(report.gone), "sheets": [str(file) for file in report.sheets]}
    parts |= {"theme": str(report.theme), "document_folder": str(report.document_folder)}
    text = json.dumps(_lean(parts), default=lambda value: {_STORED: encode(value, folder.resolve(), copies)})
    (folder / _FILE).write_text(text, encoding="utf-8")


def load_report(folder: Path) -> Report:
    stored = json.loads((folder / _FILE).read_text(encoding="utf-8"), object_hook=lambda item: _restored(item, folder))
    stored |= {"gone": frozenset(stored["gone"]), "sheets": tuple(map(Path, stored["sheets"]))}
    stored |= {"theme": Path(stored["theme"]), "document_folder": Path(stored["document_folder"])}
    report = Report(**stored)
    fit_to_pages(report.blocks, report.front.paper, can_turn=True)
    return report


def _restored(item: dict[str, Any], folder: Path) -> Any:
    return decode(item[_STORED], folder.resolve()) if item.keys() == {_STORED} else item

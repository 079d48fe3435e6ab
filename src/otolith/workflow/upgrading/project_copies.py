"""What an upgrade does with each file that `otolith new` writes."""

import difflib
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

from otolith.inputs.schema import SCHEMA_FILE, schema_text
from otolith.text_files import read_bytes
from otolith.workflow.copies import RECORD, Hashes, as_written, copy_hash, read_record, record_of, recorded_name
from otolith.workflow.environment import is_own_wheel
from otolith.workflow.project import new_project_files
from otolith.workflow.upgrading.outcome import Upgrade
from otolith.workflow.upgrading.ties import Change, tied_to

# The hashes of the releases whose projects have no record. It never needs another column.
_UNRECORDED = Path(__file__).with_name("unrecorded.csv")
_FIRST_RELEASE, _PROJECTIONS = "be8c4a8", "analysis/7-projections.ipynb"
# These work beside any version of the report's files, so they wait for none and hold none back.
_APART_FROM_THE_REPORT = ("slides.qmd", "_metadata.yml", "theme/quote.lua", "theme/slides.scss")


@dataclass(frozen=True)
class _Copy:
    name: str
    present: bytes | None  # in the project
    new: bytes | None  # None if Otolith no longer has this file
    given: str | None  # the hash of what the project was given
    released: Mapping[str, str | None]  # the hash in each release

    def text(self, content: bytes | None) -> str:
        return "" if content is None else as_written(self.name, content)

    def hash(self, content: bytes | None) -> str | None:
        return None if content is None else copy_hash(self.name, content)

    @property
    def is_current(self) -> bool:
        return self.hash(self.present) == self.hash(self.new)

    @property
    def is_edited(self) -> bool:
        """Deleting a file is an edit, and so is having one's own under the name of a new one."""
        if self.present is None:
            return self.given is not None
        if self.name.endswith(".whl"):  # its bytes depend on how Otolith was installed
            return not is_own_wheel(self.present)
        return self.hash(self.present) not in (self.given, *self.released.values())

    def change(self) -> Change:
        came_or_went = [self.name] if self.given is None or self.new is None else []
        return Change.between(self.text(self.present), self.text(self.new), came_or_went)

    def differences(self) -> str:
        if self.new is None:
            remark = "Otolith no longer has this file."
        elif self.given is None:
            remark = "This file is your own, and Otolith now has one of the same name."
        elif self.given == self.hash(self.new):
            remark = "Otolith's version has not changed, so there is nothing to merge."
        else:
            remark = "Otolith's version has changed. Take the lines with + that you want."
        yours, new = self.text(self.present).splitlines(), self.text(self.new).splitlines()
        lines = difflib.unified_diff(yours, new, f"{self.name} (yours)", f"{self.name} (Otolith's)", lineterm="")
        return "\n".join([remark, *lines])


def _copies(project: Path) -> tuple[list[_Copy], Hashes]:
    """Each file that the project was given or would be given now, and the record of the former."""
    schemas = [file.relative_to(project).as_posix() for file in project.glob(f"data/*/{SCHEMA_FILE}")]
    new = new_project_files() | dict.fromkeys(schemas, schema_text().encode())
    releases = read_record(_UNRECORDED)
    records = read_record(project / RECORD) if (project / RECORD).exists() else releases
    names = sorted({*new, *(name for record in records.values() for name in record)} - {SCHEMA_FILE})
    present = {name: read_bytes(project / name, name) for name in names if (project / name).exists()}
    found = {(name, copy_hash(name, content)) for name, content in present.items()}
    given = max(records.values(), key=lambda record: len(found & record.items()))

    copies = []
    for name in names:
        key = recorded_name(name)
        released = {release: hashes.get(key) for release, hashes in releases.items()}
        copies.append(_Copy(name, present.get(name), new.get(name), given.get(key), released))
    return copies, given


def plan_copies(project: Path, risks_would_change: list[str], upgrade: Upgrade) -> None:
    """Add the project's copies to the upgrade. `risks_would_change` names assessments that need the first notebooks."""
    copies, record = _copies(project)
    outdated = {copy.name: copy for copy in copies if not copy.is_current}
    edited = [name for name, copy in outdated.items() if copy.is_edited]
    changes = {name: copy.change() for name, copy in outdated.items() if name not in _APART_FROM_THE_REPORT}
    upgrade.kept |= tied_to([name for name in edited if name in changes], changes)
    notebook = outdated.get(_PROJECTIONS)
    if risks_would_change and notebook and notebook.hash(notebook.present) == notebook.released[_FIRST_RELEASE]:
        upgrade.kept[_PROJECTIONS] = (
            "its new version gives every projected run its own basis of risk, which may change the risks and catch "
            f"limits of {', '.join(risks_would_change)}. To take that change, delete the file: Otolith's own then runs."
        )

    for copy in copies:
        name = copy.name
        if name in edited and copy.present is None:
            upgrade.deleted.append(name)
        elif name in edited:
            upgrade.edited[name] = copy.differences()
        elif name in upgrade.kept:
            continue
        elif copy.new is None:
            record.pop(name, None)
            if not copy.is_current:
                upgrade.removed.append(name)
        else:
            record[recorded_name(name)] = copy_hash(name, copy.new)
            if not copy.is_current:
                upgrade.write(name, copy.new)
    recorded = read_record(project / RECORD) if (project / RECORD).exists() else {}
    if record not in recorded.values():
        upgrade.write(RECORD, record_of(record))

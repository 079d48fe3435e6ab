"""What an upgrade did, and the account that the user gets of it."""

from dataclasses import dataclass, field
from pathlib import Path


@dataclass
class Upgrade:
    """What `upgrade` did, or would do in a dry run. Files are named by their path in `folder`."""

    folder: Path
    dry_run: bool = False
    added: list[str] = field(default_factory=list)
    updated: list[str] = field(default_factory=list)
    removed: list[str] = field(default_factory=list)  # unedited copies that Otolith no longer has
    deleted: list[str] = field(default_factory=list)  # by the user, and not brought back
    edited: dict[str, str] = field(default_factory=dict)  # each with its differences from Otolith's version
    kept: dict[str, str] = field(default_factory=dict)  # as they are, each with the reason
    settings: dict[str, list[str]] = field(default_factory=dict)  # what was changed in each assessment.yml
    contents: dict[str, bytes] = field(default_factory=dict, repr=False)  # of the added and updated files

    def write(self, name: str, content: bytes) -> None:
        (self.updated if (self.folder / name).exists() else self.added).append(name)
        self.contents[name] = content

    def __str__(self) -> str:
        """The long differences come first, so that a terminal leaves the rest in view."""
        parts = [f"{name} is edited. {differences}" for name, differences in self.edited.items()]
        lists = {
            "Updated": self.updated,
            "Added": self.added,
            "Removed, as Otolith no longer has them": self.removed,
            "Deleted by you, and not brought back": self.deleted,
            "Edited, and left as they are (the differences are above)": list(self.edited),
            "Not upgraded": [f"{name}: {reason}" for name, reason in self.kept.items()],
            **{f"In {name}": changes for name, changes in self.settings.items()},
        }
        parts += ["\n  ".join([f"{heading}:", *lines]) for heading, lines in lists.items() if lines]
        if not (self.contents or self.removed):
            parts.append("Nothing was changed." if self.kept else "There is nothing to upgrade.")
        elif self.dry_run:
            parts.append("This was a dry run, so nothing was changed.")
        else:
            parts.append(f"{self.folder} is upgraded{' in part' if self.kept else ''}.")
        return "\n\n".join(parts)

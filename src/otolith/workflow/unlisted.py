"""A document that _quarto.yml does not list under `render`, such as the slides."""

from contextlib import suppress
from pathlib import Path

from otolith.typesetting import project_settings


def is_listed(project: Path, file: Path) -> bool:
    """Quarto runs the pre-render step, and uses its output folder, only for a listed document."""
    patterns = (project_settings(project).get("project") or {}).get("render")
    if not patterns:
        return True
    places = {file.resolve(), *file.resolve().parents}

    def matches(pattern: str) -> bool:
        # Quarto looks for a pattern with "*" in every folder, unless it starts with "/".
        anywhere = "*" in pattern and not pattern.startswith("/")
        relative = pattern.strip("/")
        if relative in ("", "."):
            return True
        return any(each.resolve() in places for each in (project.rglob if anywhere else project.glob)(relative))

    patterns = [patterns] if isinstance(patterns, str) else patterns
    excluded = any(matches(pattern[1:]) for pattern in patterns if pattern.startswith("!"))
    return not excluded and any(matches(pattern) for pattern in patterns if not pattern.startswith("!"))


def show_in_preview(page: Path, served: Path) -> None:
    """Quarto writes the page beside its source, but a preview serves the project's output folder.

    It would find nothing there, or an old page. So the page that is about to be written gets a second name there.
    """
    link = served / page.name
    if page.suffix != ".html" or link.parent.resolve() == page.parent.resolve():
        return
    served.mkdir(parents=True, exist_ok=True)
    link.unlink(missing_ok=True)
    page.touch()
    with suppress(OSError):  # not every file system has links
        link.hardlink_to(page)
        files = f"{page.stem}_files"  # the scripts and images of a page that is not self-contained
        (served / files).symlink_to(page.parent.resolve() / files, target_is_directory=True)

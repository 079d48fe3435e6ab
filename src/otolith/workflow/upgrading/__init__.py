"""Brings a project's unedited copies and its assessments' format up to date, without changing a result."""

from pathlib import Path

from otolith.errors import InputError, InputProblem, OtolithError
from otolith.inputs import Settings, load
from otolith.settings.file import FILE
from otolith.settings.formats import NEWEST
from otolith.storage import write_whole
from otolith.workflow.copies import RECORD
from otolith.workflow.project import PARTS, assessments_in, bundled_project, is_project
from otolith.workflow.quarto_files import list_watched_files
from otolith.workflow.upgrading.outcome import Upgrade
from otolith.workflow.upgrading.project_copies import plan_copies
from otolith.workflow.upgrading.settings_file import in_newest_format

__all__ = ["Upgrade", "upgrade_folder"]


def _rests_on_first_notebooks(settings: Settings) -> bool:
    """The first release's notebooks give risks from the base run's ensemble only, whatever the settings ask for."""
    options = settings.projections
    if not options or options.uncertainty == "recruitment":
        return False
    if options.retrospective_adjustment or options.uncertainty == "standard_errors":
        return False  # they refuse these, and so gave no results
    return bool(options.other_runs) or (options.uncertainty == "fullest" and settings.estimates == "estimated")


def _plan_assessment(folder: Path, upgrade: Upgrade) -> bool:
    """Add the assessment to the upgrade. Returns whether newer notebooks could change its results."""
    name, assessment = (folder / FILE).relative_to(upgrade.folder).as_posix(), None
    try:
        assessment = load(folder)
        if assessment.settings.format < NEWEST:
            content, upgrade.settings[name] = in_newest_format(assessment)
            upgrade.write(name, content)
    except InputError as error:
        reason = f"format {NEWEST} cannot be shown to give the same results." if assessment else "it has faults."
        upgrade.kept[name] = "\n    ".join([reason, *map(str, error.problems)])
    return assessment is None or _rests_on_first_notebooks(assessment.settings)


def _carry_out(upgrade: Upgrade) -> None:
    """Each file is replaced whole, and the record comes last, so that another run finishes one that was stopped."""
    name = ""
    try:
        for name in upgrade.removed:
            (upgrade.folder / name).unlink()
        for name in sorted(upgrade.contents, key=lambda each: (each == RECORD, each in upgrade.updated)):
            file = (upgrade.folder / name).resolve()
            mode = file.stat().st_mode if file.exists() else None
            write_whole(file, upgrade.contents[name])
            if mode:
                file.chmod(mode)
    except OSError as error:
        raise OtolithError(
            f"{name} cannot be changed: {error.strerror}. Nothing is lost. Mend that, and run otolith upgrade again."
        ) from None


def upgrade_folder(folder: Path, dry_run: bool) -> Upgrade:
    """The folder is a project or one assessment. Nothing is written until all has been decided."""
    upgrade = Upgrade(folder, dry_run)
    if folder.resolve() == bundled_project():
        raise InputError(InputProblem(str(folder), "this is Otolith itself. Name a project that otolith new made."))
    if is_project(folder):
        at_risk = [name for name, each in assessments_in(folder).items() if _plan_assessment(each, upgrade)]
        plan_copies(folder, at_risk, upgrade)
    elif (folder / FILE).is_file():
        _plan_assessment(folder, upgrade)
    else:
        cause = f"this is neither a project, which has {', '.join(PARTS)}, nor a folder with an {FILE}."
        raise InputError(InputProblem(str(folder), cause))
    if not dry_run:
        _carry_out(upgrade)
        if RECORD in upgrade.contents:
            list_watched_files(folder)
    return upgrade

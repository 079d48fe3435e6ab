"""The year at which a run ends when none is asked for: that of the latest update, or else that of `assessment.yml`."""

from dataclasses import replace
from pathlib import Path

from otolith.errors import InputError, InputProblem
from otolith.inputs import Assessment
from otolith.workflow.earlier import Edition, editions
from otolith.workflow.request import Request


def standing_update(request: Request, out: Path) -> Edition | None:
    """The latest update past the year of `assessment.yml`, unless that year has been edited since."""
    stated = request.stated_year()
    if stated is None or request.names_year():
        return None
    updates = [
        each
        for each in editions(out, request.folder.resolve().name)
        if each.is_update and each.year > stated and each.manifest.get("stated_year", stated) == stated
    ]
    return max(reversed(updates), key=lambda each: each.year, default=None)


def as_it_stands(request: Request, out: Path) -> tuple[Request, Assessment, list[str]]:
    """The request with the year of any standing update, its assessment, and what the user should be told of that."""
    if not (update := standing_update(request, out)):
        return request, request.load(), []
    stated = request.stated_year()
    note = (
        f"This assessment was updated to {update.year}, so that is its last year. For {stated}, give --year {stated}."
    )
    request = replace(request, year=update.year)
    try:
        return request, request.load(), [note]
    except InputError as error:
        raise InputError(*error.problems, InputProblem(str(update.folder), note)) from None

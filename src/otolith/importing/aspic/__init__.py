"""The input file of ASPIC, versions 3, 5 and 7."""

from pathlib import Path

from otolith.importing.aspic.analyses import add_analyses, reweight
from otolith.importing.aspic.folder import add_model
from otolith.importing.aspic.optimum import choose_start, within_bounds
from otolith.importing.aspic.reading import read_run
from otolith.importing.aspic.verification import check_result
from otolith.importing.draft import Draft
from otolith.importing.usual import set_verdict


def import_aspic(file: Path) -> Draft:
    """A folder that refits the same production model."""
    run, draft = read_run(file), Draft(file.name)
    departures = [*run.unread, *add_model(draft, run)]
    if run.mode == "IRF":
        departures += reweight(draft)
    fit = choose_start(draft)
    add_analyses(draft, run, within_bounds=within_bounds(fit))
    set_verdict(draft, "ASPIC", departures)
    check_result(draft, run, file, fit, departures)
    return draft

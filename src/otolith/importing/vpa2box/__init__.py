"""The control, data and parameter files of VPA-2BOX, versions 3 and 4."""

from dataclasses import replace
from pathlib import Path

from otolith.errors import InputError
from otolith.fit import Fit
from otolith.importing.comparison import note_no_result, note_unreadable
from otolith.importing.draft import Draft
from otolith.importing.usual import set_verdict
from otolith.importing.vpa2box.analyses import add_analyses
from otolith.importing.vpa2box.control import Control, read_control
from otolith.importing.vpa2box.data import Data, read_data
from otolith.importing.vpa2box.model import add_model
from otolith.importing.vpa2box.result import read_result
from otolith.importing.vpa2box.specifications import read_specifications
from otolith.importing.vpa2box.tables import add_tables
from otolith.importing.vpa2box.verification import check_result, fit_at_estimates, result_of


def _draft(origin: str, control: Control, data: Data) -> tuple[Draft, list[str]]:
    """The draft, and the ways in which its model is not the program's."""
    draft, departures = Draft(origin), list[str]()
    specifications = read_specifications(control, data)
    indices = add_tables(draft, control, data, departures)
    add_model(draft, control, data, specifications, indices, departures)
    add_analyses(draft, control, data)
    set_verdict(draft, "VPA-2BOX", departures)
    return draft, departures


def _at_estimates(draft: Draft, control: Control, data: Data) -> Fit | None:
    """The model at the program's estimates. Their file has the layout of the parameter file."""
    if not control.estimates:
        return None
    assessment = draft.load()
    try:
        from_estimates, _ = _draft(draft.origin, replace(control, parameters=control.estimates), data)
        return fit_at_estimates(assessment, from_estimates.load())
    except InputError as error:
        draft.warnings.append(f"The program's estimates could not be read. {error}")
        return None


def import_vpa2box(file: Path) -> Draft:
    """A folder that refits the same VPA. `file` is the control file, which names the others."""
    control = read_control(file)
    data = read_data(control.data)
    draft, departures = _draft(file.name, control, data)
    theirs, result = _at_estimates(draft, control, data), None
    if control.results:
        try:
            result = read_result(control.results, data.years)
        except InputError as error:
            note_unreadable(draft, control.results.name, str(error))
    elif theirs and control.estimates:
        result = result_of(theirs, control.estimates.name)
    else:
        note_no_result(draft, "the results or estimates file that it names")
    if result:
        check_result(draft, result, theirs, departures)
    return draft

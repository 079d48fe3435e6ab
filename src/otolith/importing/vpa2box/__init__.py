"""The control, data and parameter files of VPA-2BOX, versions 3 and 4."""

from dataclasses import replace
from pathlib import Path

from otolith.errors import InputError
from otolith.importing.draft import Draft
from otolith.importing.usual import set_verdict
from otolith.importing.vpa2box.analyses import add_analyses
from otolith.importing.vpa2box.control import Control, read_control
from otolith.importing.vpa2box.data import Data, read_data
from otolith.importing.vpa2box.model import add_model
from otolith.importing.vpa2box.specifications import read_specifications
from otolith.importing.vpa2box.tables import add_tables
from otolith.importing.vpa2box.verification import check_estimates


def _draft(origin: str, control: Control, data: Data) -> Draft:
    draft, departures = Draft(origin), list[str]()
    specifications = read_specifications(control, data)
    indices = add_tables(draft, control, data, departures)
    add_model(draft, control, data, specifications, indices, departures)
    add_analyses(draft, control, data)
    set_verdict(draft, "VPA-2BOX", departures)
    return draft


def import_vpa2box(file: Path) -> Draft:
    """A folder that refits the same VPA. `file` is the control file, which names the others."""
    control = read_control(file)
    data = read_data(control.data)
    draft = _draft(file.name, control, data)
    if control.estimates and control.results:
        try:
            check_estimates(draft, _draft(file.name, replace(control, parameters=control.estimates), data))
        except InputError as error:
            draft.inferred.append(f"The program's estimates could not be checked. {error}")
    return draft

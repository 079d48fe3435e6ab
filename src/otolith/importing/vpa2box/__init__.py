"""The control, data and parameter files of VPA-2BOX, versions 3 and 4."""

from pathlib import Path

from otolith.importing.draft import Draft
from otolith.importing.usual import set_verdict
from otolith.importing.vpa2box.analyses import add_analyses
from otolith.importing.vpa2box.control import read_control
from otolith.importing.vpa2box.data import read_data
from otolith.importing.vpa2box.model import add_model
from otolith.importing.vpa2box.specifications import read_specifications
from otolith.importing.vpa2box.tables import add_tables


def import_vpa2box(file: Path) -> Draft:
    """A folder that refits the same VPA. `file` is the control file, which names the others."""
    control, draft, departures = read_control(file), Draft(file.name), list[str]()
    data = read_data(control.data)
    specifications = read_specifications(control, data)
    indices = add_tables(draft, control, data, departures)
    add_model(draft, control, data, specifications, indices, departures)
    add_analyses(draft, control, data)
    set_verdict(draft, "VPA-2BOX", departures)
    return draft

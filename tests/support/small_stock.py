"""An invented production stock that fits in a moment, and a way to run its stages without starting a kernel."""

import json
import os
from unittest import mock

from otolith.workflow.kernel import CONTEXT, Kernel
from otolith.workflow.own_stages import cells_of

FIRST = 2003
LANDINGS = (96, 83, 91, 126, 94, 112, 104, 90, 78, 74, 93, 96, 94, 106, 89, 139, 121, 108, 158, 140, 90)
INDEX = (1.11, 0.99, 0.8, 0.78, 0.78, 0.68, 0.57, 0.59, 0.51, 0.6, 0.59, 0.51, 0.6, 0.51, 0.43, 0.39, 0.53, 0.47, 0.36)
INDEX += (0.32, 0.35)
SETTINGS = """\
stock: {name: Invented}
model: production
years: {first: 2003, last: 2021}
fleets: {all: {}}
indices: {cpue: {}}
estimation: {restarts: 0, variant_restarts: 0}
diagnostics: {peels: 1, hindcast: 1}
"""


def write_tables(folder, last=2021, revised=None):
    """`revised` are other landings, by year."""
    landings = dict(zip(range(FIRST, last + 1), LANDINGS, strict=False)) | (revised or {})
    index = dict(zip(range(FIRST, last + 1), INDEX, strict=False))
    for name, heading, values in (("landings", "all (mt)", landings), ("indices", "cpue", index)):
        rows = "".join(f"{year},{value}\n" for year, value in values.items())
        (folder / f"{name}.csv").write_text(f"year,{heading}\n{rows}", encoding="utf-8")


def write_small_stock(folder, more=""):
    folder.mkdir(parents=True)
    (folder / "assessment.yml").write_text(SETTINGS + more, encoding="utf-8")
    write_tables(folder)
    return folder


def edit(file, old, new):
    text = file.read_text(encoding="utf-8")
    assert old in text
    file.write_text(text.replace(old, new), encoding="utf-8")


def _execute(kernel, notebook, executed, parameters, failed):
    defaults, *cells = (source for kind, source in cells_of(notebook) if kind == "code")
    variables = {}
    with mock.patch.dict(os.environ, {CONTEXT: json.dumps(kernel.context | {"jobs": 1})}):
        exec(defaults, variables)
        variables.update(parameters)
        for cell in cells:
            exec(cell, variables)
    executed.write_bytes(notebook.read_bytes())


def stages_in_this_process():
    """Within this context, the stages' own notebooks run here, where the model is compiled only once."""
    return mock.patch.object(Kernel, "execute", _execute)

"""Results that were never written to a folder."""

import io
from collections.abc import Mapping

from otolith.inputs import Settings
from otolith.results.folder import FORMAT, Results, read_table, write_table
from otolith.results.frames import Tables


def as_stored(tables: Tables) -> Tables:
    """The tables as they would be read back from their files, with the same types and the same blanks."""
    stored = {}
    for name, table in tables.items():
        if len(table):
            file = io.StringIO()
            file.name = f"{name}.csv"
            write_table(file, table)
            file.seek(0)
            stored[name] = read_table(file)
    return stored


class ResultsInMemory(Results):
    """Finished tables, and the settings of their runs. They have no `folder`."""

    def __init__(self, tables: Tables, run_settings: Mapping[str, Settings], assessment: str) -> None:
        self._tables, self.run_settings = as_stored(tables), dict(run_settings)
        files = [f"{name}.csv" for name in self._tables]
        self.manifest = {"format": FORMAT, "assessment": assessment, "draft": False, "files": files}

    def _place(self) -> str:
        return "none; they are in memory"

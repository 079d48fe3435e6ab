"""How each run's settings and data differ from the first run's."""

import math
from collections.abc import Iterator, Sequence

import pandas as pd

from otolith.exploring.comparison.runs import ComparedRun
from otolith.inputs import Assessment, Settings
from otolith.inputs.changes import Change, data_changes, setting_changes
from otolith.register import MODELS

# No number of a comparison depends on these sections.
LATER_STAGES = ("second_models", "sensitivities", "diagnostics", "ensemble", "savings", "projections")
_CHANGES = {"new": "added", "revised": "different", "removed": "absent"}


def _pairs(runs: Sequence[ComparedRun]) -> Iterator[tuple[str, Assessment, Assessment]]:
    """The first run's inputs with each other run's, where both are known."""
    for run in runs[1:]:
        if runs[0].assessment and run.assessment:
            yield run.label, runs[0].assessment, run.assessment


def _in_force(run: Assessment, path: str, value: str) -> str:
    """Settings hold the defaults of every model, but a run has only those of its own."""
    section = path.partition(".")[0]
    return "" if section in MODELS and section != run.settings.model else value


def setting_frame(runs: Sequence[ComparedRun]) -> pd.DataFrame:
    """A row for each run and setting in which it differs. A setting that a run does not have is blank."""
    rows = []
    for label, first, other in _pairs(runs):
        ends = (first.settings.years.last, other.settings.years.last)
        if ends[0] != ends[1]:
            rows.append((label, "years.last", *map(str, ends)))
        for path, before, after in setting_changes(first, other):
            values = _in_force(first, path, before), _in_force(other, path, after)
            if any(values):
                rows.append((label, path, *values))
    sections = list(Settings.model_fields)
    rows.sort(key=lambda row: sections.index(row[1].partition(".")[0]))
    return pd.DataFrame(rows, columns=["run", "setting", "first", "value"], dtype=str)


def _flag_changes(first: Assessment, other: Assessment) -> Iterator[Change]:
    """A flag on a sample of lengths is a row without a number, so it has no cell that could differ."""
    tables = (each.tables["length_comp_flags"] for each in (first, other))
    old, new = (set(zip(table["source"].tolist(), table["year"].tolist(), strict=True)) for table in tables)
    for source, year in sorted(old ^ new):
        change = "new" if (source, year) in new else "removed"
        yield Change("length_comp_flags", source, change, year, "", "flag", math.nan, math.nan, "")


def data_frame(runs: Sequence[ComparedRun]) -> pd.DataFrame:
    """A row for each run and cell in which it differs. Both values are in the `unit` of that run."""
    rows = [
        (label, *change)
        for label, first, other in _pairs(runs)
        for change in (*data_changes(first, other), *_flag_changes(first, other))
    ]
    cells = pd.DataFrame(rows, columns=["run", *Change._fields]).rename(columns={"old": "first", "new": "value"})
    cells = cells.astype({"year": float, "first": float, "value": float}).astype({"year": "Int64"})
    relative = cells["value"] / cells["first"].where(cells["first"] != 0) - 1
    return cells.assign(change=cells["change"].map(_CHANGES), relative=relative)

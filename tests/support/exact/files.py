"""Writes settings and long tables as an assessment folder, in the units and layout that the options ask for."""

import csv

import numpy as np
import yaml
from support.exact.history import YEARS

POUND = 0.45359237e-3
SIZES = {"mt": 1, "kg": 1e-3, "g": 1e-6, "lb": POUND, "klb": 1e3 * POUND, "million lb": 1e6 * POUND}
SIZES |= {"fish": 1, "1000 fish": 1e3}

# The column whose entries go across in a wide table, and the column that fills the cells.
ACROSS = {
    "landings": ("fleet", "value"),
    "given_landings": ("fleet", "value"),
    "discards": ("fleet", "value"),
    "indices": ("index", "value"),
    "given_f": ("source", "value"),
    "age_comps": ("age", "proportion"),
    "proportion_released": ("age", "proportion"),
    "female_maturity": ("age", "proportion_mature"),
    "ageing_error": ("read_age", "proportion"),
    "catch_at_age": ("age", "number"),
    "partial_catch": ("age", "number"),
    "fixed_selectivity": ("age", "value"),
    "given_numbers": ("age", "value"),
    "given_selectivity": ("age", "value"),
    "weight_at_age": ("age", "weight"),
}


def plain(value):
    """Without NumPy's types, which YAML cannot write."""
    if isinstance(value, dict):
        return {plain(key): plain(each) for key, each in value.items()}
    if isinstance(value, list | tuple | np.ndarray):
        return [plain(each) for each in value]
    return value.item() if isinstance(value, np.generic) else value


def in_units(row, options):
    row = dict(row)
    if "unit" in row:
        base, *dead = row["unit"].split()
        unit = options.catch_unit if base == "mt" else options.number_unit
        row["number" if "number" in row else "value"] /= SIZES[unit]
        row["unit"] = " ".join([unit, *dead])
    if "weight_mt" in row:
        row[f"weight_{options.weight_unit}"] = row.pop("weight_mt") / SIZES[options.weight_unit]
    return row


def with_a_later_year(rows):
    """Next year's rows have begun to come in. They differ from the last year's, and must change nothing."""
    return rows + [
        {name: 0.8 * cell if isinstance(cell, float) else cell for name, cell in row.items()} | {"year": YEARS[-1] + 1}
        for row in rows
        if row.get("year") == YEARS[-1]
    ]


def widened(rows, across, cells, options):
    lines = {}
    for row in map(dict, rows):
        if cells == "weight":
            row |= {"weight": row.pop(f"weight_{options.weight_unit}"), "unit": options.weight_unit}
        heading = row.pop(across)
        entries = {heading: row.pop(cells)}
        if across in ("fleet", "index"):
            entries |= {f"{heading} {column}": row.pop(column) for column in ("unit", "cv") if column in row}
        lines.setdefault(tuple(row.values()), row).update(entries)
    return list(lines.values())


def as_typed(name, rows, options):
    rows = [in_units(row, options) for row in rows]
    if options.later_rows:
        rows = with_a_later_year(rows)
    return widened(rows, *ACROSS[name], options) if options.layout == "wide" and name in ACROSS else rows


def write_folder(folder, settings, tables, options):
    folder.mkdir(parents=True)
    (folder / "assessment.yml").write_text(yaml.safe_dump(plain(settings), sort_keys=False), encoding="utf-8")
    for name, table in tables.items():
        rows = as_typed(name, table, options)
        with (folder / f"{name}.csv").open("w", encoding="utf-8", newline="") as file:
            writer = csv.DictWriter(file, list(dict.fromkeys(column for row in rows for column in row)))
            writer.writeheader()
            writer.writerows(plain(rows))
    return folder

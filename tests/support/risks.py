"""Every probability of overfishing in a set of results, beside the catches that it belongs to."""

from itertools import permutations

import pandas as pd

TIE = 0.0051  # a catch on a replicate's own limit counts as half of one, and there are at least 100


def _scenarios(table):
    for (run, scenario, basis), rows in table.groupby(["run", "scenario", "basis"]):
        wide = rows.pivot(index="year", columns="quantity", values="value")
        yield run, basis, scenario, wide["landings"], wide["p_overfishing_at_catch"], wide["landings"]


def risks_in(tables):
    """Each is a run, a basis, a name, and by year its catches, their risks, and the catches that were taken."""
    if len(table := tables.get("projections", pd.DataFrame())):
        yield from _scenarios(table.rename(columns={"run": "scenario"}).assign(run="base"))
    if len(table := tables.get("other_projections", pd.DataFrame())):
        yield from _scenarios(table)
    for (run, basis), rows in tables["catch_limits"].groupby(["run", "basis"]):
        limits = {name: own.set_index("year") for name, own in rows.groupby("quantity")}
        for name, own in limits.items():
            taken = limits.get("abc", own) if name == "ofl" else own
            yield run, basis, name, own["value"], own["p_overfishing_at_catch"], taken["value"]
    if len(table := tables.get("decision_table", pd.DataFrame())):
        for (run, basis, level), rows in table.groupby(["run", "basis", "value"]):
            yearly = rows.set_index("year")
            yield run, basis, f"landings of {level}", yearly["value"], yearly["p_overfishing"], yearly["value"]


def contradictions(tables, first_year, left_out=()):
    """How many pairs were compared, and those in which the larger catch has the smaller risk.

    After the first year of management, a catch can be compared only if no less was taken before it: a stock that was
    spared can bear more. `left_out` are scenarios that assume another level of recruitment.
    """
    compared, found = 0, []
    every = [each for each in risks_in(tables) if each[2] not in left_out]
    for (run, basis, name, catches, risks, taken), other in permutations(every, 2):
        if (run, basis) != other[:2]:
            continue
        for year in catches.index.intersection(other[3].index):
            if year < first_year:
                continue
            if catches[year] >= other[3][year]:
                compared += 1
                if risks[year] < other[4][year] - TIE:
                    found.append(f"{run}, {year}: {name} has {risks[year]}, and {other[2]} has {other[4][year]}")
            if taken[year] < other[5][year]:
                break
    return compared, found

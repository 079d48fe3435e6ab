"""Other ways to state the same assessment, none of which should change its results."""

from copy import deepcopy

from support.exact.options import OPTIONS, stream

SHARES = {"line": 0.7, "second_line": 0.3}
AMOUNTS = ("landings", "discards", "given_landings", "given_f", "catch_at_age")  # tables whose values add up
PROPERTIES = ("weight_at_age", "proportion_released")  # tables that hold for each part as for the whole


def with_next_values(case, names):
    case = deepcopy(case)
    for name in names:
        values = OPTIONS["given"][name]
        setattr(case.options, name, values[(values.index(getattr(case.options, name, values[0])) + 1) % len(values)])
    return case


def input_units(case):
    return with_next_values(case, ["catch_unit", "number_unit", "weight_unit"])


def layout(case):
    return with_next_values(case, ["layout"])


def reporting_units(case):
    case = deepcopy(case)
    case.settings["report"]["units"] = {"biomass": "kt", "catch": "lb"}
    return case


def row_order(case):
    case = deepcopy(case)
    for name, rows in case.tables.items():
        stream(case.options.seed, name).shuffle(rows)
    return case


def fleet_and_index_order(case):
    case = deepcopy(case)
    for section in ("fleets", "indices"):
        case.settings[section] = dict(reversed(case.settings[section].items()))
    return case


def split_row(table, row):
    """One row of the line fleet, as a row for each of its parts."""
    label = "fleet" if "fleet" in row else "source"
    if not row.get(label, "").startswith("line"):
        return [row]
    parts = [row | {label: row[label].replace("line", name)} for name in SHARES]
    if table in AMOUNTS:
        for part, share in zip(parts, SHARES.values(), strict=True):
            part["number" if "number" in part else "value"] *= share
    return parts


def a_fleet_split_in_two(case):
    """The parts share their selectivity, and divide the catches and the weight that those had in the likelihood."""
    case = deepcopy(case)
    for table in set(case.tables) & {*AMOUNTS, *PROPERTIES}:
        case.tables[table] = [part for row in case.tables[table] for part in split_row(table, row)]
    fleets = case.settings["fleets"]
    first, second = fleets["line"], deepcopy(fleets["line"])
    fleets["second_line"] = second
    if case.options.model == "catch_at_age":
        del second["selectivity"]
        second.pop("age_comps", None)
        second["selectivity_of"] = "line"
        if case.options.discards == "own_curve":
            first["discards"]["selectivity"][0]["id"] = "small_fish"
            second["discards"]["selectivity"] = [{"same_as": "small_fish"}]
        for name, share in SHARES.items():
            fleets[name]["weight"] = share
            if "discards" in fleets[name]:
                fleets[name]["discards"]["weight"] = share
    return case


CHANGES = [input_units, layout, reporting_units, row_order, fleet_and_index_order, a_fleet_split_in_two]

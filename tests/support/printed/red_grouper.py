"""The printed tables of the 2009 update of red grouper. Inputs of the given models are set beside the refits."""

from support.printed.cells import AN_INPUT, NOT_RUN, REPEATED, Number, Printed

REFITS = {"base": "refit", "red_tide": "refit_red_tide"}
UNITS = {
    "1": "ratio",
    "per_year": "per year",
    "g_gonad": "g",
    "lb_gutted": "lb",
    "lb_per_recruit": "lb",
    "g_per_recruit": "g",
    "million_lb": "million lb",
    "million_g": "million g",
    "million_fish": "million fish",
}
BENCHMARKS = {
    "ssb_terminal": "ssb_current",
    "ssb_over_msst": "msst_status",
    "ssb_over_ssb_msy": "stock_status",
    "f_current_over_f_msy": "f_status",
    "f_current_over_mfmt": "f_status",
    "oy_annual": "yield_at_oy",
    **{f"yield_{share}_fmsy": f"yield_at_{share}_fmsy" for share in (65, 75, 85)},
}
IN_2008 = {"f_terminal": "f", "f_terminal_over_f_msy": "relative_f"}
SERIES = {
    "recruits": ("recruits", "fish", 9),
    "total_number": ("abundance", "fish", 9),
    "total_biomass_lb": ("biomass", "lb", 10),
    "ssb_g": ("ssb", "g", 11),
    "ssb_over_ssb_msy": ("relative_ssb", "ratio", 11),
    "f_apical": ("f", "per year", 7),
    "f_over_f_msy": ("relative_f", "ratio", 7),
}
PROJECTED = {
    "yield": "landings",
    "ssb": "ssb",
    "f_apical": "f",
    "recruits": "recruits",
    "ssb_over_ssb_msy": "relative_ssb",
    "f_over_f_msy": "relative_f",
}
SCENARIOS = {"f_2008": "f_2008", "f_msy": "f_msy", "f_90_msy": "f_90_fmsy", "f_75_msy": "f_oy"}
PARAMETERS = {
    "steepness": ("steepness", "ratio"),
    "msy": ("msy", "lb"),
    "ssb_2008_over_ssb_msy": ("stock_status", "ratio"),
}


def table_8(row, number):
    return f"Table 8.{1 if row.run == 'base' else 2}.{number}"


def benchmarks(row, column):
    if row.run in ("sedar12_base", "continuity"):
        return NOT_RUN
    if row.quantity in ("objective", "index_fit"):
        return "The objective has terms for compositions that are lost." if row.quantity == "objective" else REPEATED
    name = row.quantity.replace("_fmax", "_max").replace("_f01", "_01").replace("75fmax", "75_fmax")
    quantity, year = IN_2008.get(name) or BENCHMARKS.get(name, name), "2008" if name in IN_2008 else ""
    runs = [row.run, REFITS[row.run]] if row.run in REFITS else [row.run]
    return [Number(run, quantity, UNITS[row.unit], row.source, year) for run in runs]


def management(row, column):
    if row.quantity in ("m_for_msst", "ofl_sedar12", "oy_sedar12"):
        return AN_INPUT
    # The ABC is labelled as the yield at the F of OY.
    quantity = "yield_at_oy" if row.quantity == "abc" else BENCHMARKS.get(row.quantity, row.quantity)
    return Number(
        row.run, quantity, UNITS[row.unit], "Table 9.3" + (", ABC" if row.quantity == "abc" else ""), row.year
    )


def time_series(row, column):
    quantity, unit, table = SERIES[column]
    runs = [REFITS[row.run]] if quantity == "recruits" else [row.run, REFITS[row.run]]
    return [Number(run, quantity, unit, table_8(row, table), row.year) for run in runs]


def projections(row, column):
    quantity = PROJECTED[row.quantity] + {"p10": "_p10", "median": "_p50", "p90": "_p90"}[column]
    scenario, unit = SCENARIOS[row.scenario], UNITS[row.unit]
    table = f"Table 10.{list(PROJECTED).index(row.quantity) + (1 if row.run == 'base' else 7)}"
    if row.run == "base":
        return Number(scenario, quantity, unit, table, row.year)
    return Number(row.run, quantity, unit, table, row.year, scenario=scenario)


def overfishing(row, column):
    return Number(
        row.run, f"p_overfishing:{row.landings_million_lb} million lb", "probability", "Table 10.13", row.year
    )


def at_age(quantity, unit, table):
    def rule(row, column):
        if quantity == "abundance" and (row.year == "1986" or row.age == "1"):
            return Number(REFITS[row.run], quantity, unit, table_8(row, table), row.year, row.age)
        return Number(row.run, quantity, unit, table_8(row, table), row.year, row.age)

    return Printed("run year age", rule)


def catch_fits(row, column):
    if row.kind == "landings":
        return Number(REFITS[row.run], "landings", "lb", table_8(row, 2), row.year, fleet=row.fleet)
    return Number(row.run, "discards", "lb", table_8(row, 3), row.year, fleet=f"{row.fleet}_discards")


def index_fits(row, column):
    return Number(REFITS[row.run], "index", "", table_8(row, 4), row.year, fleet=f"{row.index}_index")


def selectivity(row, column):
    return Number(REFITS[row.run], "relative_selectivity", "", table_8(row, 5), "2008", row.age, row.fleet)


def likelihood(row, column):
    component, _, name = row.component.partition("_")
    if name == "total":
        return REPEATED
    if component in ("landings", "discards", "index") and "age_comps" not in name:
        return Number(REFITS[row.run], f"objective:{component}", "", table_8(row, 1), fleet=name)
    return "Ours is a term of other compositions, or is summed in another way."


def parameters(row, column):
    if row.parameter not in PARAMETERS:
        return "The refits have other parameters. The F, indices and benchmarks that these give are compared."
    quantity, unit = PARAMETERS[row.parameter]
    return Number(REFITS[row.run], quantity + {"value": "", "sd": "_se"}[column], unit, table_8(row, 12))


def f_by_fleet(row, column):
    return Number(row.run, "f_with_discards", "per year", table_8(row, 6), row.year, fleet=row.fleet)


TABLES = {
    "benchmarks": Printed("run quantity unit source", benchmarks),
    "management": Printed("run quantity year unit", management),
    "time_series": Printed("run year", time_series),
    "projections": Printed("run scenario quantity year unit", projections),
    "overfishing_probability": Printed("run landings_million_lb year", overfishing),
    "n_at_age": at_age("abundance", "fish", 9),
    "biomass_at_age": at_age("biomass", "lb", 10),
    "f_at_age": at_age("f", "per year", 8),
    "f_by_fleet": Printed("run year fleet", f_by_fleet),
    "catch_fits": Printed("run kind year fleet observed", catch_fits),
    "index_fits": Printed("run year index observed", index_fits),
    "selectivity": Printed("run fleet age", selectivity),
    "likelihood": Printed("run component rss n_obs lambda", likelihood),
    "parameters": Printed("run parameter", parameters),
}

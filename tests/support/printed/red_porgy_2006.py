"""The printed tables of the 2006 update of red porgy."""

from support.printed.cells import AN_INPUT, NOT_STORED, REPEATED, Number, Printed

BENCHMARKS = {
    "f_35": "f_spr35",
    "f_45": "f_spr45",
    "yield_f35": "yield_spr35",
    "yield_f45": "yield_spr45",
    "f_over_fmsy": "f_status",
    "e_over_emsy": "e_status",
    "ssb_over_ssbmsy": "stock_status",
    "ssb_over_msst": "msst_status",
    "b_over_bmsy": "stock_status",
    "k": "carrying_capacity",
}
COLUMNS = {
    "exploitation_rate": ("exploitation", "per year"),
    "e_over_emsy": ("relative_exploitation", "ratio"),
    "f": ("f", "per year"),
    "f_over_fmsy": ("relative_f", "ratio"),
    "ssb_mt": ("ssb", "mt"),
    "ssb_over_ssbmsy": ("relative_ssb", "ratio"),
    "spr": ("spr", "ratio"),
    "recruits_1000s": ("recruits", "1000 fish"),
    "landings_mt": ("landings", "mt"),
    "discards_klb": ("discards", "klb"),
    "biomass_start_mt": ("biomass", "mt"),
    "b_over_bmsy": ("relative_ssb", "ratio"),
}
PARAMETERS = {
    "k": "growth_k",
    "log_recruitment_dev": "recruitment_deviation",
    "initial_recruitment_multiplier": "initial_multiplier",
    "log_f_dev": "log_f_deviation",
    "sel_a50_dev": "a50_shift",
    "sel_a50": "a50",
    "sel_slope": "slope",
    "sel_slope_descending": "descending_slope",
    "sel_a50_descending_offset": "descending_offset",
}
PERIODS = {"": "1958", "1": "1958", "2": "1992", "3": "1999"}
CURVES = {"recreational": "headboat", "recreational_discards": "headboat_discards"}
SCENARIOS = ("current_f", "constant_landings", "constant_f")
UNSTORED = ("equilibrium_yield", "effort_msy_headboat_early", "mse", "rmse", "contrast_index", "nearness_index")


def benchmarks(row, column):
    if column == "value_lb":
        return REPEATED
    quantity = BENCHMARKS.get(row.quantity, row.quantity) + ("" if column == "value" else f"_simulated_{column}")
    return Number("base", quantity, row.unit, "Table 32", row.year)


def sensitivities(row, column):
    if column == "r0_1000s":
        return Number(row.run, "r0", "1000 fish", "Table 33")
    return Number(row.run, "steepness" if column == "steepness" else BENCHMARKS[column], "ratio", "Table 33")


def projections(row, column):
    if column.endswith("landings_klb"):
        return REPEATED
    return Number(row.scenario, *COLUMNS[column], f"Table {34 + SCENARIOS.index(row.scenario)}", row.year)


def at_age(quantity, unit, source, *labels):
    rule = lambda row, _: Number("base", quantity, unit, source, row.year, row.age)  # noqa: E731
    return Printed(" ".join(("year", "age", *labels)), rule)


def length_at_age(row, column):
    if column == "length_in":
        return REPEATED
    return Number("base", *{"length_mm": ("length", "mm"), "cv": ("length_cv", "")}[column], "Table 3", age=row.age)


def selectivity(row, column):
    if row.curve.endswith("_average"):
        return Number("base", row.curve.replace("average", "selectivity"), "", "Table 26", age=row.age)
    return Number("base", "selectivity", "", "Table 26", "2004", row.age, CURVES.get(row.curve, row.curve))


def parameters(row, column):
    name, fleet = row.parameter.removesuffix("_discards"), row.fleet
    if name != row.parameter:
        fleet += "_discards"
    elif name == "log_q" or fleet.endswith("_trap"):
        fleet += "_index"
    year = row.year or (PERIODS[row.period] if name.startswith("sel_") else "")
    return Number(
        "base", PARAMETERS.get(name, name), "mm" if name == "linf" else "", "Appendix F", year, row.age, fleet
    )


def production_estimates(row, column):
    if row.quantity in (*UNSTORED, "yield_at_fmsy", "b1_penalty"):
        return NOT_STORED
    quantity = BENCHMARKS.get(row.quantity, row.quantity.replace("q_", "q:"))
    return Number("production", quantity, row.unit.partition(" (")[0], "Appendix G")


def production_series(row, column):
    if column in ("biomass_mean_mt", "surplus_production_mt"):
        return NOT_STORED
    return AN_INPUT if column == "yield_mt" else Number("production", *COLUMNS[column], "Appendix G", row.year)


def production_index(row, column):
    if not row.observed:
        return f"{NOT_STORED} An index is predicted only where it is observed."
    return Number("production", "index", "", "Appendix G", row.year, fleet=f"{row.index}_index")


def production_fit(row, column):
    return Number("production", "objective:index", "", "Appendix G", fleet=row.index) if column == "sse" else NOT_STORED


TABLES = {
    "benchmarks": Printed("quantity year unit", benchmarks),
    "sensitivities": Printed("run description", sensitivities),
    "time_series": Printed("year", lambda row, column: Number("base", *COLUMNS[column], "Table 27", row.year)),
    "projections": Printed("scenario year", projections),
    "f_at_age": at_age("f", "per year", "Table 28"),
    "n_at_age": at_age("abundance", "1000 fish", "Table 29"),
    "biomass_at_age": at_age("biomass", "mt", "Table 30", "biomass_klb"),
    "length_at_age": Printed("age", length_at_age),
    "selectivity": Printed("age curve", selectivity),
    "parameters": Printed("parameter fleet period year age lower upper phase printed_name", parameters),
    "production_estimates": Printed("quantity unit", production_estimates),
    "production_time_series": Printed("year", production_series),
    "production_index_fits": Printed("year index observed log_residual_as_printed", production_index),
    "production_fit": Printed("index n weight", production_fit),
}

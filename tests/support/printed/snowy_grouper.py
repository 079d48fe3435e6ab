"""The printed tables of the SEDAR 36 Update."""

from support.printed.cells import AN_INPUT, NOT_RUN, NOT_STORED, REPEATED, Number, Printed, shifted

OF_THE_ENSEMBLE = "It needs the unprinted compositions. The report shows it as the source's."
BENCHMARKS = {
    "fmsy": "f_msy",
    "f30": "f_spr30",
    "f40": "f_spr40",
    "bmsy": "b_msy",
    "ssbmsy": "ssb_msy",
    "rmsy": "r_msy",
    "f_current_over_fmsy": "f_status",
    "ssb_over_msst": "msst_status",
    "ssb_over_ssbmsy": "stock_status",
    **{f"0.{share}_fmsy": f"f_{share}_fmsy" for share in (65, 75, 85)},
}
SENSITIVITIES = {
    "fmsy": ("f_msy", "per year"),
    "ssbmsy_mt": ("ssb_msy", "mt"),
    "msy_1000lb": ("msy", "1000 lb"),
    "f_current_over_fmsy": ("f_status", "ratio"),
    "ssb_over_ssbmsy": ("stock_status", "ratio"),
    "steepness": ("steepness", "ratio"),
    "r0_1000": ("r0", "1000 fish"),
}
SERIES = {
    "apical_f": ("f", "per year"),
    "f_over_fmsy": ("relative_f", "ratio"),
    "biomass_mt": ("biomass", "mt"),
    "biomass_over_unfished": ("biomass/b_unfished", "ratio"),
    "ssb_mt": ("ssb", "mt"),
    "ssb_over_ssbmsy": ("relative_ssb", "ratio"),
    "ssb_over_msst": ("ssb_over_msst", "ratio"),
}
PROJECTED = {
    "recruits_1000": ("recruits", "1000 fish"),
    "f": ("f", "per year"),
    "ssb_mt": ("ssb", "mt"),
    "removals_1000": ("landed_fish", "1000 fish"),
    "removals_1000lb": ("landings", "1000 lb"),
}
SCENARIOS = ("f_current", "f_75_fmsy", "f_zero", "f_rebuild", "f_75_fmsy_low_recruitment", "f_zero_low_recruitment")


def benchmarks(row, column):
    if column != "estimate":
        return OF_THE_ENSEMBLE
    return Number("base", BENCHMARKS.get(row.quantity, row.quantity), row.unit, "Table 16")


def sensitivities(row, column):
    if row.run != "base":
        return NOT_RUN
    if column == "spr_at_fmsy_percent":
        return Number("base", "spr_msy", "ratio", "Table 17", value=shifted(row.spr_at_fmsy_percent, -2))
    return AN_INPUT if column == "steepness" else Number("base", *SENSITIVITIES[column], "Table 17")


def time_series(row, column):
    if column == "proportion_female":
        return NOT_STORED
    return Number("base", *SERIES[column], "Table 8", row.year)


def projections(row, column):
    source = f"Table {18 + SCENARIOS.index(row.scenario)}"
    if column == "probability_rebuilt":
        return Number(row.scenario, "p_rebuilt", "probability", source, row.year)
    name, _, kind = column.rpartition("_")
    quantity, unit = PROJECTED[name]
    return Number(row.scenario, quantity + {"base": "", "median": "_p50"}[kind], unit, source, row.year)


def at_age(quantity, unit, source):
    def rule(row, column):
        if quantity == "abundance" and (row.year == "1974" or row.age == "1"):
            return AN_INPUT
        return Number("base", quantity, unit, source, row.year, row.age)

    return Printed("year age ocr", rule)


def removals_by_fleet(row, column):
    quantity, source = ("landings", "Table 15") if row.unit == "1000 lb" else ("landed_fish", "Table 14")
    if row.fleet == "total":
        return Number("base", quantity, row.unit, source, row.year) if quantity == "landings" else REPEATED
    return Number("base", quantity, row.unit, source, row.year, fleet=row.fleet)


def selectivity(row, column):
    if row.source == "average":
        return Number("base", "landings_selectivity", "", "Table 9", age=row.age)
    name = f"{row.source}_index" if row.source in ("chevron_trap", "vertical_longline") else row.source
    return Number("base", "selectivity", "", "Table 9", "2018", row.age, name)


def deviations(row, column):
    if row.parameter == "log_rec_dev" and row.year != "1974":
        return Number("base", "recruitment_deviation", "", "Appendix B", row.year)
    return "It is a parameter of a fit. The abundance and F that it gives are compared."


TABLES = {
    "benchmarks": Printed("quantity unit", benchmarks),
    "sensitivities": Printed("run description", sensitivities),
    "time_series": Printed("year", time_series),
    "projections": Printed("scenario year", projections),
    "numbers_at_age": at_age("abundance", "1000 fish", "Table 6"),
    "biomass_at_age": at_age("biomass", "1000 lb", "Table 7"),
    "f_at_age": at_age("f", "per year", "Table 11"),
    "removals_at_age_number": at_age("landed_fish", "1000 fish", "Table 12"),
    "removals_at_age_weight": at_age("landings", "1000 lb", "Table 13"),
    "total_abundance": Printed(
        "year ocr", lambda row, _: Number("base", "abundance", "1000 fish", "Table 6", row.year)
    ),
    "f_by_fleet": Printed(
        "year fleet ocr", lambda row, _: Number("base", "f", "per year", "Table 10", row.year, fleet=row.fleet)
    ),
    "removals_by_fleet": Printed("year fleet unit ocr", removals_by_fleet),
    "selectivity": Printed("age source", selectivity),
    "parameters": Printed("parameter status", lambda *_: AN_INPUT),
    "parameter_deviations": Printed("parameter year age", deviations),
}

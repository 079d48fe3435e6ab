"""The printed tables of SEDAR 16, for either migratory group."""

import re

from support.printed.cells import AN_INPUT, NOT_RUN, NOT_STORED, REPEATED, Number, Printed, shifted

RUNS = {
    "base": "base",
    "base-patch": "patch",
    "equal-weight": "equal_weight",
    "estimated-variance": "estimated_variance",
    "continuity": "continuity",
}
NO_BOOTSTRAP = "Only the base run has a bootstrap here."
SSB = "1e9 eggs"
BENCHMARKS = {
    "yield_spr30_lb": ("yield_spr30", "lb"),
    "f_2006": ("f_current", "per year"),
    "f_current": ("f_recent", "per year"),
    "ssb_2006": ("ssb_current", SSB),
    "ssb_2006_over_ssb_spr30": ("stock_status", "ratio"),
    "ssb_2006_over_msst": ("msst_status", "ratio"),
    "f_2006_over_f_spr30": ("f_status", "ratio"),
    "f_2006_over_mfmt": ("f_status", "ratio"),
    "mfmt": ("mfmt", "per year"),
    "msst": ("msst", SSB),
}
AT_A_RATE = {
    "f": ("f", "per year"),
    "ssb": ("ssb", SSB),
    "ssb_per_recruit": ("ssbpr", "1e6 eggs"),
    "yield_per_recruit": ("ypr", "kg"),
}
SERIES = {
    "f_apical": ("f", "per year"),
    "f_over_mfmt": ("relative_f", "ratio"),
    "ssb": ("ssb", SSB),
    "ssb_over_msst": ("ssb_over_msst", "ratio"),
    "ssb_over_ssb_spr40": ("ssb/ssb_spr40", "ratio"),
    "biomass_t": ("mean_biomass", "t"),
    "yield_t": ("landings", "t"),
}
IN_WEIGHT = ("nc_trip_ticket", "commercial_logbook")


def of_a_run(rule):
    """The rule also gets our name of the run, and whether the stock is the Gulf's."""

    def named(row, column):
        stock, _, run = row.run.partition("-")
        return NOT_RUN if run == "status-quo" else rule(row, column, RUNS[run], stock == "gulf")

    return named


@of_a_run
def benchmarks(row, column, run, gulf):
    if row.quantity == "m":
        return AN_INPUT
    if column != "value" and run != "base":
        return NO_BOOTSTRAP
    if found := re.fullmatch(r"(f|ssb|ssb_per_recruit|yield_per_recruit)_(spr\d+|[678]5)", row.quantity):
        name, unit = AT_A_RATE[found[1]]
        quantity = f"{name}_{found[2]}" + ("_fmsy" if found[2].isdigit() else "")
    elif row.quantity in ("oy_lb", "f_oy"):  # the Atlantic's OY is at 40% SPR, and the Gulf's at 85% of the MFMT
        name, unit = ("yield", "lb") if row.quantity == "oy_lb" else ("f", "per year")
        quantity = f"{name}_{'85_fmsy' if gulf else 'spr40'}"
    else:
        quantity, unit = BENCHMARKS[row.quantity]
    source = "Table 3.18" if run == "continuity" else "Table 3.43" if gulf else "Table 3.42"
    return Number(run, quantity + {"value": "", "lower_80": "_p10", "upper_80": "_p90"}[column], unit, source)


@of_a_run
def status_probabilities(row, column, run, gulf):
    if run != "base":
        return NO_BOOTSTRAP
    share = shifted(getattr(row, column), -2)
    return Number(run, column.replace("percent", "p"), "probability", "Table 3.41", value=share)


@of_a_run
def time_series(row, column, run, gulf):
    return Number(run, *SERIES[row.quantity], "Table 3.37" if "ssb" in row.quantity else "Table 3.39", row.year)


@of_a_run
def projections(row, column, run, gulf):
    quantity, unit = SERIES[row.quantity]
    if quantity == "ssb_over_msst" and int(row.year) > 2006:
        quantity = "ssb/msst"
    source = "Table 3.46" if gulf else "Table 3.44" if run == "base" else "Table 3.45"
    if int(row.year) <= 2006:
        return NOT_STORED if row.quantity == "biomass_t" else Number(run, quantity, unit, source, row.year)
    if run == "base":
        return Number(row.scenario, quantity, unit, source, row.year)
    return Number(run, quantity, unit, source, row.year, scenario=row.scenario)


@of_a_run
def likelihood(row, column, run, gulf):
    source = "Table 3.13" if run == "continuity" else "Table 3.32"
    if row.quantity in ("objective", "n_parameters", "aic", "aicc", "bic"):
        return Number(run, row.quantity, "", source)
    negative = row.value.removeprefix("-") if row.value.startswith("-") else f"-{row.value}"
    if row.quantity == "loglik_index":
        return Number(run, "objective:index", "", source, fleet=row.index, value=negative)
    if row.quantity == "loglik_constraint" and float(row.value):
        return Number(run, "objective:vulnerability", "", source, value=negative)
    return REPEATED if row.quantity.startswith("loglik") else NOT_STORED


@of_a_run
def parameters(row, column, run, gulf):
    source = "Table 3.14" if run == "continuity" else "Table 3.34" if gulf else "Table 3.33"
    if column != "estimate":
        return f"{NOT_STORED} The bootstrap keeps benchmarks and yearly totals, and not its parameters."
    if row.parameter == "f_ratio_to_age_2":
        return AN_INPUT
    if row.parameter == "q":  # ours is per tonne
        value = shifted(row.estimate, 3) if row.index in IN_WEIGHT else ""
        return Number(run, f"q:{row.index}", "", source, value=value)
    quantity, unit = {"n_2007": ("abundance", "fish"), "f_2006": ("f", "per year")}[row.parameter]
    return Number(run, quantity, unit, source, row.parameter[-4:], row.age)


@of_a_run
def numbers_at_age(row, column, run, gulf):
    return Number(run, "abundance", "fish", "Table 3.36" if gulf else "Table 3.35", row.year, row.age)


@of_a_run
def index_selectivity(row, column, run, gulf):
    source = "Table 3.38" if run == "base" else "Table 3.16" if gulf else "Table 3.15"
    return Number(run, "relative_selectivity", "", source, row.year or "2006", row.age, f"{row.index}_index")


@of_a_run
def stock_recruit(row, column, run, gulf):
    if row.parameter in ("steepness", "cv", "ssb_hinge"):
        return "The curve's form and scatter are settings here."
    quantity, unit = {"r0": ("r0", "fish"), "r_max": ("r0", "fish"), "s0": ("ssb_unfished", SSB)}[row.parameter]
    return Number(run, quantity, unit, "Table 3.17" if run == "continuity" else "Table 3.40")


TABLES = {
    "benchmarks": Printed("run quantity note", benchmarks),
    "status_probabilities": Printed("run", status_probabilities),
    "time_series": Printed("run year quantity", time_series),
    "projections": Printed("run scenario year quantity", projections),
    "likelihood": Printed("run quantity index", likelihood),
    "parameters": Printed("run parameter age index", parameters),
    "numbers_at_age": Printed("run year age", numbers_at_age),
    "index_selectivity": Printed("run index year age", index_selectivity),
    "stock_recruit": Printed("run parameter note", stock_recruit),
}

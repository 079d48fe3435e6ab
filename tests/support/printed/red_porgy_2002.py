"""The printed tables of the 2002 assessment of red porgy."""

from support.printed.cells import AN_INPUT, NOT_RUN, NOT_STORED, REPEATED, Number, Printed, shifted

RUNS = ("base", "x57", "x60", "x61", "schaefer", "schaefer_1984", "fox")
ESTIMATES = {
    "fmsy": ("f_msy", "per year"),
    "ssb_msy": ("ssb_msy", "mt"),
    "bmsy": ("b_msy", "mt"),
    "msst": ("msst", "mt"),
    "msy": ("msy", "mt"),
    "f2001_over_fmsy": ("f_status", "ratio"),
    "ssb2001_over_ssbmsy": ("stock_status", "ratio"),
    "b2001_over_bmsy": ("stock_status", "ratio"),
}
SERIES = {"ssb": "ssb", "abundance": "abundance", "recruits": "recruits", "f": "f", "f_over_fmsy": "relative_f"}


def estimates(row, column):
    if row.run not in RUNS:
        return NOT_RUN
    if column != "value" and row.run.startswith("x"):
        return "A sensitivity run has no standard errors here."
    quantity, unit = ESTIMATES[row.quantity]
    return Number(row.run, quantity + {"value": "", "lower_80": "_p10", "upper_80": "_p90"}[column], unit, "Table 3")


def equilibrium(row, column):
    rate = "msy" if row.percent_fmsy == "100" else f"{row.percent_fmsy}_fmsy"
    name, unit = {"f": ("f", "per year"), "yield_mt": ("yield", "mt"), "ssb_mt": ("ssb", "mt")}[column]
    return Number("base", f"{name}_{rate}".replace("yield_msy", "msy"), unit, "Memo Table 3")


def time_series(row, column):
    if row.quantity.startswith("landings"):
        return AN_INPUT
    return Number("base", SERIES[row.quantity], row.unit.replace("yr", "year"), "Advisory table", row.year)


def savings(row, column):
    if row.year != "overall":
        return "The yearly counts behind it were not printed."
    if row.amendment == "9":
        return AN_INPUT
    share = shifted(row.saving_percent, -2)
    return Number("base", f"saving:amendment_12:{row.fleet}", "ratio", "Table 4", value=share)


def rebuilding(row, column):
    share = shifted(row.probability_percent, -2)
    return Number(row.scenario, "p_rebuilt", "probability", "Section 8.3", row.year, value=share)


def addendum(row, column):
    if row.year == "2001":
        return "Our projections start in 2002."
    return Number(row.scenario, f"landings_{column.split('_')[1]}", "mt", "Addendum Table 1", row.year)


def memo(row, column):
    if row.run not in RUNS:
        return NOT_RUN
    return Number(f"strategy_{row.strategy}", "landings_p50", "mt", "Memo Table 1", row.year)


def always(reason, labels):
    return Printed(labels, lambda *_: reason)


TABLES = {
    "estimates": Printed("run quantity note", estimates),
    "equilibrium": Printed("percent_fmsy", equilibrium),
    "time_series": Printed("year quantity unit", time_series),
    "savings": Printed("amendment year fleet note", savings),
    "rebuilding_probability": Printed("scenario year first_year_above_half", rebuilding),
    "addendum_projections": Printed("scenario year", addendum),
    "memo_projections": Printed("run strategy year", memo),
    "addendum_totals": always(REPEATED, "scenario"),
    "memo_totals": always(REPEATED, "run strategy"),
    "time_series_summary": always(f"{NOT_STORED} They keep series by year, and not their means.", "quantity unit"),
    "recreational_total": always(AN_INPUT, "year unit"),
    "likelihood": always("The data and weights behind it were not printed.", "component"),
    "parameter_counts": always("It describes the model, and is no estimate.", "component"),
}

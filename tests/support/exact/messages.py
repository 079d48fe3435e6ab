"""What Otolith should say about a simulated stock, as patterns. Anything else that it says is a false alarm."""

from support.exact.history import YEARS, recent_years

# By the reason why a stock has no benchmarks.
REFUSALS = {
    "no peak": "yield has no peak",
    "proxy out of reach": "brings the spawning potential ratio down to",
    "collapse at the proxy": "collapses at the proxy",
}
MISSING_YEAR = 'fleet "trawl" has no value for 2015'


def has_a_zero_in_the_last_year(case):
    caught = dict.fromkeys(range(case.settings["ages"]["first"], case.settings["ages"]["last"] + 1), 0)
    for row in case.tables["catch_at_age"]:
        if row["year"] == YEARS[-1] and row["age"] in caught:
            caught[row["age"]] += row["number"]
    return 0 in caught.values()


def required_warnings(case):
    options, model, old = case.options, case.options.model, case.options.format == 1
    conditions = {"an index of zero has no logarithm": options.index_gaps == "zero"}
    if model in ("catch_at_age", "given"):
        default_lag = getattr(options, "lag", "default") == "default"
        conditions["fish of age 0 come from the spawning of the year before"] = (
            old and options.first_age == 0 and default_lag
        )
    if model == "catch_at_age":
        conditions[f"{MISSING_YEAR}, so its F is taken from the neighbouring years"] = options.missing_landings
        conditions["recruitment deviations must sum to zero"] = old
        conditions['"line" is blank beyond'] = options.age_samples == "fewer_ages" and options.layout == "wide"
    if model == "given":
        conditions[MISSING_YEAR] = options.missing_landings and not (options.given_f or options.given_landings)
    if model == "vpa":
        conditions['fleet "line" has no rows for 2005-2008'] = options.fleet_years == "starts_late"
        conditions["in 2020, the last year, is zero"] = has_a_zero_in_the_last_year(case)
        conditions["the curve's level is the mean recruitment"] = old and options.curve != "constant"
    return [pattern for pattern, holds in conditions.items() if holds]


def permitted_warnings(case):
    """True things that may also be said."""
    conditions = {
        MISSING_YEAR: getattr(case.options, "missing_landings", False),
        "selectivity_years": not case.trajectories["landings"][recent_years(case.options)].any(),
    }
    return required_warnings(case) + [pattern for pattern, holds in conditions.items() if holds]

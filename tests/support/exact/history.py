"""What happened to a fishery over the years, whatever the model: effort, closures, and gaps in the surveys."""

import numpy as np
from support.exact.options import stream

YEARS = np.arange(2005, 2021)
CLOSED_YEARS = {
    "none": [],
    "first_year": [2005],
    "interior": [2011, 2012],
    "last_year": [2020],
    "last_two_years": [2019, 2020],
    "last_three_years": [2018, 2019, 2020],
}
LINE_YEARS = {"all": [2005, 2020], "starts_late": [2009, 2020], "ends_early": [2005, 2018]}
MISSING_LANDINGS = 2015
RELEASE_MORTALITY = 0.4
Q_TREND, Q_TREND_YEARS = 0.03, [2008, 2016]

# F in the first year, at mid-series and in the last year.
COURSES = {
    "trawl": [0.08, 0.45, 0.2],
    "line": [0.06, 0.1, 0.15],
    "line discards": [0.02, 0.04, 0.08],
    "shrimp": [0.05, 0.08, 0.06],
}


def effort(options, name):
    """The yearly F that a fishery would have if it were never closed."""
    course = np.interp(YEARS, [YEARS[0], 2013, YEARS[-1]], COURSES[name])
    random = stream(options.seed, name)
    f = course * random.uniform(0.7, 1.3) * np.exp(random.normal(0, 0.2, len(YEARS)))
    if name == "trawl" and getattr(options, "missing_landings", False):
        gap = MISSING_LANDINGS - YEARS[0]
        f[gap] = np.sqrt(f[gap - 1] * f[gap + 1])
    return f


def exists(options, fleet):
    first, last = LINE_YEARS[options.fleet_years if fleet == "line" else "all"]
    return np.isin(YEARS, range(first, last + 1))


def may_land(options, fleet):
    """A closure of one fleet is of the line fleet. Bycatch goes on through any closure."""
    affected = fleet == "line" or (fleet == "trawl" and options.closed == "all_fleets")
    return exists(options, fleet) & ~(affected & np.isin(YEARS, CLOSED_YEARS[options.closure]))


def may_discard(options):
    """Where a closure stops only landings, the line fleet goes on catching and releasing fish."""
    return exists(options, "line") if options.closure_stops == "landings" else may_land(options, "line")


def catchability(options):
    """The catch rate's catchability, relative to the first year."""
    elapsed = np.clip(YEARS, *Q_TREND_YEARS) - Q_TREND_YEARS[0]
    forms = {"none": np.ones(len(YEARS)), "compound": (1 + Q_TREND) ** elapsed, "linear": 1 + Q_TREND * elapsed}
    return forms[options.q_trend]


def recent_years(options):
    return YEARS[-1] - options.recent_years < YEARS


def pattern_years(options, landings):
    """The years that give the future fishing pattern: the recent ones, or else the last that had landings."""
    recent = recent_years(options)
    return recent if landings[recent].any() else YEARS[landings > 0][-1] == YEARS


def geometric_mean(recent):
    """That of the years above zero, times their share of all the years."""
    fished = (recent > 0).sum(axis=0)
    logs = np.log(np.where(recent > 0, recent, 1)).sum(axis=0)
    return np.exp(logs / np.maximum(fished, 1)) * fished / len(recent)

"""The settings that describe a simulated stock truly. No estimate starts from the truth."""

from support.exact import advice, fisheries, history
from support.exact.biology import RED_TIDE, RED_TIDE_YEAR
from support.exact.history import YEARS
from support.exact.population import R0, RECRUITMENT_SD, STEEPNESS
from support.exact.production import EXPONENTS
from support.exact.recruitment import VPA_YEARS
from support.exact.tables import CV, TABLE_M


def common_settings(options):
    recent = [f"last-{options.recent_years - 1}", "last"]
    settings = {
        "format": options.format,
        "stock": {"name": "Simulated stock"},
        "model": options.model,
        "years": {"first": YEARS[0], "last": YEARS[-1]},
        "fleets": {"trawl": {}, "line": {}},
        "indices": {"survey": {"cv": CV}, "cpue": {"cv": CV}},
        "benchmarks": {"msst": advice.MSST, "current_f_years": recent, "selectivity_years": list(recent)},
        "projections": {"last_year": "last+5", "catch_limit_years": advice.LIMIT_YEARS},
        "report": {"units": {"biomass": options.report_unit, "catch": options.report_unit}},
    }
    if options.fleet_years == "ends_early":
        settings["fleets"]["line"]["years"] = history.LINE_YEARS["ends_early"]
    if options.multiplier != 1:
        settings["fleets"]["line"]["multiplier"] = options.multiplier
    if options.q_trend != "none":
        trend = {"trend": history.Q_TREND, "trend_form": options.q_trend, "trend_years": history.Q_TREND_YEARS}
        settings["indices"]["cpue"]["catchability"] = trend
    if options.current_ssb == "last+1" and not getattr(options, "spawning_time", 0):
        settings["benchmarks"]["current_ssb_year"] = "last+1"
    if options.interim != "none":
        settings["projections"]["management_starts"] = "last+2"
    if options.interim == "landings":
        settings["projections"]["interim"] = {"landings": 1000 * advice.INTERIM_LANDINGS, "unit": "kg"}
    if getattr(options, "discards", "none") != "none":
        settings["fleets"]["line"]["discards"] = {"release_mortality": history.RELEASE_MORTALITY}
    return settings


def aged_settings(stock):
    options, ages = stock.options, stock.biology.ages
    settings = common_settings(options)
    settings["ages"] = {"first": ages[0], "last": ages[-1]}
    settings["biology"] = {"spawning_time": options.spawning_time, "spawners": options.spawners}
    if options.mortality == "constant":
        settings["biology"]["natural_mortality"] = stock.biology.m[0, 0]
    if options.mortality == "rescaled":
        settings["biology"] |= {"natural_mortality": TABLE_M / 2, "natural_mortality_of_table": TABLE_M}
    settings["indices"]["survey"] |= {"timing": options.survey_timing, "measures": options.survey_measures}
    settings["indices"]["cpue"]["timing"] = 0.5
    if options.bycatch:
        settings["fleets"]["shrimp"] = {"directed": False}

    benchmarks = settings["benchmarks"]
    measure, _, weighting = options.f_measure.partition("_by_")
    benchmarks |= {"f_measure": measure, "selectivity": options.pattern}
    if measure == "mean":
        benchmarks |= {"f_ages": ages[advice.F_STEPS][[0, -1]], "f_weighting": weighting or "equal"}
    if options.proxy_spr:
        benchmarks["proxy_spr"] = options.proxy_spr
    if options.future_recruits == "recent":
        settings["projections"]["recruitment_years"] = advice.RECENT_RECRUITS
    return settings


def logistic_curve(stock, curve):
    """Given estimates state a curve. A fit has to find it."""
    known = {"a50": stock.options.first_age + curve[0], "slope": curve[1]}
    return {"form": "logistic"} | (known if stock.options.model == "given" else {})


def curve_by_age(stock, values):
    """The same for a value at each age. Even a fit is told which are 0 and 1."""
    given = stock.options.model == "given"
    return {"form": "by_age"} | {
        f"age_{age}": value if given or value in (0, 1) else {"start": 0.5}
        for age, value in zip(stock.biology.ages, values, strict=True)
    }


def separable_settings(stock):
    options, settings = stock.options, aged_settings(stock)
    trawl, line = settings["fleets"]["trawl"], settings["fleets"]["line"]
    trawl["selectivity"] = logistic_curve(stock, fisheries.TRAWL)
    if options.zero_cells:
        trawl["selectivity"] = curve_by_age(stock, fisheries.KNIFE_EDGE)
    line["selectivity"] = [logistic_curve(stock, fisheries.LINE)]
    if options.selectivity == "two_periods":
        line["selectivity"].append({"from": fisheries.SECOND_PERIOD} | logistic_curve(stock, fisheries.LATER_LINE))
    if options.discards == "own_curve":
        line["discards"]["selectivity"] = [curve_by_age(stock, fisheries.SMALL_FISH)]
    elif options.discards != "none":
        line["discards"]["selectivity"] = options.discards
    if options.bycatch:
        settings["fleets"]["shrimp"]["selectivity"] = curve_by_age(stock, fisheries.SHRIMP)
    settings["indices"]["survey"]["selectivity"] = logistic_curve(stock, fisheries.SURVEY)
    settings["indices"]["cpue"]["selectivity_of"] = "trawl"
    return settings


def catch_at_age_settings(stock):
    options, settings = stock.options, separable_settings(stock)
    for fleet in settings["fleets"].values():
        fleet["cv"] = CV
        if "discards" in fleet:
            fleet["discards"]["cv"] = CV
    if options.age_samples == "in_weight":
        settings["fleets"]["line"]["age_comps"] = {"measures": "weight"}
    recruitment = {"steepness": STEEPNESS, "sd": RECRUITMENT_SD}
    model = settings["catch_at_age"] = {"recruitment": recruitment}
    if not options.bias_correction:
        recruitment["bias_correction"] = "none"
    if options.lag != "default":
        recruitment["lag"] = stock.lag
    if options.start == "equilibrium" and options.format == 2:
        recruitment["deviations"] = {"years": ["first+1", "last"]}
        model["initial"] = {"age_deviations": None}
    if options.red_tide:
        model["episodic_mortality"] = [{"year": RED_TIDE_YEAR}]
    return settings


def given_settings(stock):
    options, settings = stock.options, separable_settings(stock)
    settings |= {"model": "catch_at_age", "estimates": "given"}
    settings["given"] = {"source": "A simulation", "r0": R0, "steepness": STEEPNESS}
    if options.bias_correction:
        settings["given"]["recruitment_sd"] = RECRUITMENT_SD
    if options.red_tide:
        settings["given"]["episodic_mortality"] = {RED_TIDE_YEAR: RED_TIDE}
    if options.given_selectivity:
        del settings["fleets"]["trawl"]["selectivity"]
    return settings


def vpa_settings(stock):
    options, ages, settings = stock.options, stock.biology.ages, aged_settings(stock)
    settings["indices"]["survey"]["ages"] = [ages[2], ages[-1]]
    settings["indices"]["cpue"]["vulnerability"] = options.vulnerability
    settings["indices"]["young"] = {"cv": CV, "ages": [ages[0], ages[1]], "timing": 0.25}
    settings["indices"]["old"] = {"cv": CV, "ages": [ages[-1], ages[-1]]}
    recruitment = {"form": options.curve, "mean": options.recruitment_mean, "years": VPA_YEARS}
    if options.curve == "beverton_holt":
        recruitment["steepness"] = STEEPNESS
    settings["vpa"] = {"recruitment": recruitment}
    if options.plus_group_ratio != "one":
        ratio = fisheries.PLUS_GROUP_RATIOS["fixed"] if options.plus_group_ratio == "fixed" else {"start": 1}
        settings["vpa"]["plus_group_ratio"] = [{"ratio": ratio}]
    return settings


def production_settings(pool):
    options, settings = pool.options, common_settings(pool.options)
    model = settings["production"] = {"shape": options.shape, "loss": options.loss, "use_cvs": options.use_cvs}
    model["indices"] = {"survey": {"follows": options.follows}}
    if not options.use_cvs:
        for index in settings["indices"].values():
            del index["cv"]
    if options.discards == "none":
        del settings["benchmarks"]["selectivity_years"]
    if options.format == 1:  # its objective is the bare sum of squares, whose gradients are tiny near an exact fit
        settings["estimation"] = {"gradient_limit": 1e-7}
    if options.effort:
        model["indices"]["cpue"] = {"effort_of": "trawl"}
    if options.shape == "generalized":
        model["exponent"] = EXPONENTS["generalized"]
    if options.first_biomass == "unfished":
        model["b1_over_k"] = 1
    return settings

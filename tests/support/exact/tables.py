"""The data that a perfect observer would take from a simulated stock: long tables, in tonnes and fish."""

import numpy as np
from support.exact import history
from support.exact.biology import MATURITY_PERIODS, N_AGES, STEPS, WEIGHED_YEARS, logistic
from support.exact.fisheries import SURVEY, proportion_released
from support.exact.history import RELEASE_MORTALITY, YEARS

CV, SAMPLE_SIZE = 0.001, 1_000_000
TABLE_M = 0.4  # a rescaled curve of M is typed as if it stood for this constant, and its true level is half of it
MISSING_INDEX = {"missing_years": [2005, 2006, 2010, 2016], "missing_last_year": [2020]}
ZERO_INDEX = 2014
OLDER_SHARES = [0.5, 0.3, 0.2]
MISREADING = 0.8 * np.eye(N_AGES) + 0.15 * np.eye(N_AGES, k=-1) + 0.05 * np.eye(N_AGES, k=1)
MISREADING /= MISREADING.sum(axis=1, keepdims=True)


def by_year(values, kept=True, **labels):
    kept = np.broadcast_to(kept, len(YEARS))
    return [{"year": year, **labels, "value": value} for year, value in zip(YEARS[kept], values[kept], strict=True)]


def by_year_and_age(values, ages, column, kept=True, **labels):
    kept = np.broadcast_to(kept, len(YEARS))
    return [
        {"year": year, **labels, "age": age, column: value}
        for year, row in zip(YEARS[kept], values[kept], strict=True)
        for age, value in zip(ages, row, strict=True)
    ]


def as_aged(fish, stock):
    """Fish by year and age, and their ages. Readers may tell apart ages that the model pools."""
    ages = stock.biology.ages
    if stock.options.plus_group == "as_modelled":
        return fish, ages
    return np.hstack([fish[:, :-1], fish[:, -1:] * OLDER_SHARES]), np.append(ages, ages[-1] + [1, 2])


def life_history_tables(stock):
    biology, options = stock.biology, stock.options
    columns, tables = {}, {}
    if options.mortality != "constant":
        columns["natural_mortality"] = biology.m * (2 if options.mortality == "rescaled" else 1)
    if options.weights == "by_source":
        sources = ["spawning"] * (options.spawners != "fecundity") + [each.source for each in stock.fisheries]
        sources += ["survey"] * (options.survey_measures == "weight")
        tables["weight_at_age"] = by_year_and_age(biology.weight, biology.ages, "weight_mt", source="")
        for source in biology.source_weights:
            if source in sources:
                tables["weight_at_age"] += by_year_and_age(
                    biology.weight_of(source), biology.ages, "weight_mt", source=source
                )
    elif options.weights == "every_fourth_year":
        tables["weight_at_age"] = by_year_and_age(
            biology.weight, biology.ages, "weight_mt", np.isin(YEARS, WEIGHED_YEARS)
        )
    else:
        columns["weight_mt"] = biology.weight
    if options.sexes != "unstated":
        female = options.sexes == "proportion_female"
        columns[options.sexes] = biology.female_share if female else 1 - biology.female_share
    sexes_differ = biology.male_maturity is not biology.female_maturity
    if sexes_differ and options.spawners == "both_sexes":
        columns["male_maturity"] = biology.male_maturity
    if options.maturity == "by_period":
        tables["female_maturity"] = [
            {"first_year": first, "last_year": last, "age": age, "proportion_mature": mature}
            for first, last in MATURITY_PERIODS
            for age, mature in zip(biology.ages, biology.female_maturity[first - YEARS[0]], strict=True)
        ]
    else:
        columns["female_maturity" if sexes_differ else "maturity"] = biology.female_maturity
    if options.spawners == "fecundity":
        columns["fecundity"] = biology.fecundity

    changing = any(np.ptp(values, axis=0).any() for values in columns.values())
    tables["life_history"] = [
        ({"year": YEARS[row]} if changing else {})
        | {"age": age}
        | {name: values[row, step] for name, values in columns.items()}
        for row in range(len(YEARS) if changing else 1)
        for step, age in enumerate(biology.ages)
    ]
    return tables


def reported_share(options, fleet, kind="landings"):
    """The line fleet's landings may be under-reported, which its multiplier makes up for."""
    return 1 / options.multiplier if (fleet, kind) == ("line", "landings") else 1


def catch_rows(options, fleet, kind, tonnes, fish=None, measure="weight"):
    """A fleet has zeros while it was closed, and no rows outside its years."""
    reported = history.exists(options, fleet)
    if fleet == "trawl" and getattr(options, "missing_landings", False):
        reported &= YEARS != history.MISSING_LANDINGS
    rows = []
    for row in np.flatnonzero(reported):
        in_weight = {"weight": True, "numbers": False, "by_fleet": fleet == "trawl", "by_row": row % 2}[measure]
        value, unit = (tonnes[row], "mt") if in_weight else (fish[row], "fish")
        if kind == "discards" and {"dead": True, "released": False, "by_row": row % 3}[options.discards_are]:
            unit += " dead"
        elif kind == "discards":
            value /= RELEASE_MORTALITY
        value *= reported_share(options, fleet, kind)
        rows.append({"year": YEARS[row], "fleet": fleet, "value": value, "unit": unit})
    return rows


def catch_tables(stock):
    options, tables = stock.options, {}
    for each in stock.fisheries:
        measure = options.landings_in if each.kind == "landings" else options.discards_in
        tonnes, fish = stock.catch_weight(each), stock.catch(each).sum(axis=1)
        tables.setdefault(each.kind, []).extend(catch_rows(options, each.fleet, each.kind, tonnes, fish, measure))
    if options.discards == "released":
        tables["proportion_released"] = by_year_and_age(
            proportion_released(options), stock.biology.ages, "proportion", fleet="line"
        )
    return tables


def present(stock, timing):
    """The fish alive at a time of year, or on average over it."""
    return stock.numbers * ((1 - np.exp(-stock.z)) / stock.z if timing == "average" else np.exp(-timing * stock.z))


def survey_selectivity(options):
    return logistic(STEPS, *SURVEY) if options.model != "vpa" else 1.0 * (STEPS >= 2)


def survey_of(stock):
    options = stock.options
    per_fish = {"numbers": 1, "weight": stock.biology.weight_of("survey"), "spawning_output": stock.output}
    fish = present(stock, options.survey_timing) * survey_selectivity(options)
    return np.sum(fish * per_fish[options.survey_measures], axis=1)


def index_rows(options, survey, catch_rate, rate_years=True):
    """The survey has the gaps, and the catch rate has the trend in catchability."""
    survey = survey / survey.mean()
    if options.index_gaps == "zero":
        survey[YEARS == ZERO_INDEX] = 0
    surveyed = ~np.isin(YEARS, MISSING_INDEX.get(options.index_gaps, []))
    catch_rate = 40 * history.catchability(options) * catch_rate / catch_rate.mean()
    return by_year(survey, surveyed, index="survey") + by_year(catch_rate, rate_years, index="cpue")


def composition_tables(stock):
    options = stock.options
    samples = {"survey": present(stock, options.survey_timing) * survey_selectivity(options)}
    for fishery in stock.fisheries:
        if fishery.kind == "landings" or options.discards == "own_curve":
            weighed = options.age_samples == "in_weight" and fishery.fleet == "line"
            samples[fishery.source] = stock.catch(fishery) * (stock.biology.weight_of(fishery.source) if weighed else 1)
    tables = {"age_comps": [], "sample_sizes": []}
    for source, caught in samples.items():
        sampled = caught.sum(axis=1) > 0
        if options.age_samples == "some_years":
            sampled &= (0 if source == "survey" else 1) != YEARS % 3
        fish, ages = as_aged(caught @ MISREADING if options.age_samples == "misread" else caught, stock)
        if options.age_samples == "fewer_ages" and source == "line":
            fish, ages = np.column_stack([fish[:, :4], fish[:, 4:].sum(axis=1)]), ages[:5]
        proportions = fish / np.where(sampled, fish.sum(axis=1), 1)[:, None]
        tables["age_comps"] += by_year_and_age(proportions, ages, "proportion", sampled, source=source)
        tables["sample_sizes"] += [
            {"year": year, "source": source, "kind": "age", "n_fish": SAMPLE_SIZE} for year in YEARS[sampled]
        ]
    if options.age_samples == "misread":
        ages = stock.biology.ages
        tables["ageing_error"] = [
            {"true_age": ages[true], "read_age": ages[read], "proportion": proportion}
            for (true, read), proportion in np.ndenumerate(MISREADING)
        ]
    return tables


def separable_tables(stock):
    catch_rate = np.sum(present(stock, 0.5) * stock.fisheries[0].selectivity, axis=1)
    indices = index_rows(stock.options, survey_of(stock), catch_rate)
    return life_history_tables(stock) | catch_tables(stock) | {"indices": indices}


def catch_at_age_tables(stock):
    return separable_tables(stock) | composition_tables(stock)


def given_tables(stock):
    options, ages = stock.options, stock.biology.ages
    numbers = by_year_and_age(stock.numbers, ages, "value", unit="fish")
    if options.given_numbers == "first_year_and_recruits":
        numbers = [row for row in numbers if row["year"] == YEARS[0] or row["age"] == ages[0]]
    tables = separable_tables(stock) | {"given_numbers": numbers}
    with_own_f = [each for each in stock.fisheries if each.kind == "landings" or options.discards != "released"]
    if options.given_f:
        tables["given_f"] = [row for each in with_own_f for row in by_year(each.full_f, source=each.source)]
    if options.given_ssb:
        tables["given_ssb"] = by_year(stock.ssb)
    if options.given_landings:  # and the observed ones are then a tenth too high
        landed = [each for each in stock.fisheries if each.kind == "landings"]
        tables["given_landings"] = [
            row for each in landed for row in by_year(stock.catch_weight(each), fleet=each.fleet, unit="mt")
        ]
        tables["landings"] = [row | {"value": 1.1 * row["value"]} for row in tables["landings"]]
    if options.given_selectivity:
        tables["given_selectivity"] = by_year_and_age(stock.fisheries[0].selectivity, ages, "value", source="trawl")
    return tables


def vpa_tables(stock):
    options, ages, trawl = stock.options, stock.biology.ages, stock.fisheries[0]
    tables = life_history_tables(stock) | {"catch_at_age": []}
    for fishery in stock.fisheries:
        kept = history.exists(options, fishery.fleet)
        catch, read_ages = as_aged(stock.catch(fishery) * reported_share(options, fishery.fleet), stock)
        tables["catch_at_age"] += by_year_and_age(catch, read_ages, "number", kept, fleet=fishery.fleet, unit="fish")

    selectivity, fished = np.ones(N_AGES), True
    if options.vulnerability == "fixed":
        selectivity = logistic(STEPS, *SURVEY)
        tables["fixed_selectivity"] = [
            {"index": "cpue", "age": age, "value": value} for age, value in zip(ages, selectivity, strict=True)
        ]
    if options.vulnerability.startswith("partial_catch"):
        selectivity, fished = trawl.selectivity, trawl.full_f > 0
        if options.vulnerability == "partial_catch_constant":
            selectivity = trawl.f.sum(axis=0)
        catch, read_ages = as_aged(stock.catch(trawl), stock)
        tables["partial_catch"] = by_year_and_age(catch, read_ages, "number", fished, index="cpue", unit="fish")
    catch_rate = np.sum(present(stock, 0.5) * selectivity, axis=1)
    tables["indices"] = index_rows(options, survey_of(stock), catch_rate, fished)
    tables["indices"] += by_year(1e-6 * present(stock, 0.25)[:, :2].sum(axis=1), index="young")
    # After a closed year, the catches say nothing of how the two oldest ages were divided.
    tables["indices"] += by_year(1e-3 * stock.numbers[:, -1], index="old")
    return tables


def production_tables(pool):
    options, tables = pool.options, {}
    for (fleet, kind), f in pool.f.items():
        tables.setdefault(kind, []).extend(catch_rows(options, fleet, kind, f * pool.average))
    survey = {"average": pool.average, "start": pool.biomass[:-1], "end": pool.biomass[1:]}[options.follows]
    return tables | {"indices": index_rows(options, survey, pool.average, pool.f["trawl", "landings"] > 0)}

"""One small invented stock, as an assessment of each of the four kinds.

Its settings are few, so that most keys meet their defaults. Files that only some settings need are in `spare/`.
"""

import json

import numpy as np
import pandas as pd
from scipy.special import expit
from support import reef_fish, trips

YEARS, AGES = np.arange(2000, 2014), np.arange(1, 7)
M = 0.3
LENGTH = 600 * (1 - np.exp(-0.3 * (AGES + 1)))
WEIGHT_KG, MATURITY = 1e-8 * LENGTH**3, expit(2 * (AGES - 2.5))
A50 = {"trawl": 2.5, "line": 3.5, "survey": 1.5, "cpue": 2.5}
SLOPE = 2
EFFORT = np.interp(YEARS, [2000, 2006, 2013], [0.2, 1.3, 0.5])
FULL_F = {"trawl": 0.5 * EFFORT, "line": 0.2 * EFFORT[::-1]}

_EVERY_KIND = {
    "format": 2,
    "stock": {"name": "Invented"},
    "years": {"first": 2000, "last": 2013},
    "fleets": {"trawl": {}, "line": {}},
    "indices": {"survey": {}, "cpue": {}},
    "projections": {"last_year": "last+6"},
}
_WITH_AGES = {
    "ages": {"first": 1, "last": 6},
    "biology": {"natural_mortality": M},
    "benchmarks": {"simulation": {"replicates": 0}},
}
_FITTED = {
    "estimation": {"restarts": 0, "variant_restarts": 0},
    "diagnostics": {"peels": 0, "hindcast": 0, "leave_one_out": False},
}
_FIXED_SELECTIVITY = {name: {"selectivity": [{"a50": a50, "slope": SLOPE}]} for name, a50 in A50.items()}
SETTINGS = {
    "catch_at_age": {**_EVERY_KIND, **_WITH_AGES, **_FITTED, "catch_at_age": {"recruitment": {"steepness": 0.7}}},
    "vpa": {
        **_EVERY_KIND,
        **_WITH_AGES,
        **_FITTED,
        "model": "vpa",
        "vpa": {"terminal_f": {1: 0.02, 2: 0.08, 5: {"ratio": 1, "of_age": 4}}},
        "benchmarks": {"proxy_spr": 0.4, "simulation": {"replicates": 0}},
    },
    "production": {**_EVERY_KIND, **_FITTED, "model": "production"},
    "given": {
        **_EVERY_KIND,
        **_WITH_AGES,
        "estimates": "given",
        "given": {"source": "an earlier assessment", "r0": 1e6, "steepness": 0.7, "recruitment_sd": 0.4},
        "fleets": {name: _FIXED_SELECTIVITY[name] for name in FULL_F},
        "indices": {name: _FIXED_SELECTIVITY[name] for name in ("survey", "cpue")},
    },
}
STOCKS = tuple(SETTINGS)


def _selectivity(source):
    return expit(SLOPE * (AGES - A50[source]))


def _population(random):
    """Abundance, and the fish that each source caught or saw, by [year, age]."""
    f = {fleet: np.outer(full, _selectivity(fleet)) for fleet, full in FULL_F.items()}
    z = M + f["trawl"] + f["line"]
    numbers = np.zeros(z.shape)
    numbers[0] = 1e6 * np.exp(-0.4 * (AGES - 1))
    numbers[0, -1] *= 3
    numbers[:, 0] = 1e6 * random.lognormal(0, 0.3, len(YEARS))
    for year in range(1, len(YEARS)):
        survivors = numbers[year - 1] * np.exp(-z[year - 1])
        numbers[year, 1:] = survivors[:-1]
        numbers[year, -1] += survivors[-1]
    fish = {fleet: numbers * f[fleet] / z * (1 - np.exp(-z)) for fleet in f}
    fish |= {index: numbers * _selectivity(index) for index in ("survey", "cpue")}
    return numbers, fish


def _yearly(values, **columns):
    return pd.DataFrame({"year": YEARS, "value": values, **columns})


def _by_age(column, values, **columns):
    cells = {"year": np.repeat(YEARS, len(AGES)), "age": np.tile(AGES, len(YEARS))}
    return pd.DataFrame({**cells, column: np.ravel(values), **columns})


def _shares(fish):
    return fish / fish.sum(axis=1, keepdims=True)


def _sampled_fish(random, fish):
    """One row for each fish measured. Later years have larger samples."""
    samples = []
    for source in ("trawl", "survey"):
        for position, year in enumerate(YEARS):
            count = 40 + 3 * position
            age = random.choice(AGES, count, p=_shares(fish[source])[position])
            sample = {
                "year": year,
                "source": source,
                "trip": np.arange(count) // 8,
                "stratum": random.choice(["north", "south"], count),
                "age": age,
                "length_mm": np.round(LENGTH[age - 1] * random.normal(1, 0.1, count)),
            }
            samples.append(pd.DataFrame(sample))
    return pd.concat(samples, ignore_index=True)


def _compositions(sampled, column):
    """The proportions are rounded, as published ones are."""
    shares = sampled.groupby(["year", "source"])[column].value_counts(normalize=True)
    return shares.round(2).reset_index()


def _sample_sizes(sampled, kind):
    sizes = sampled.groupby(["year", "source"]).size().reset_index(name="n_fish")
    return sizes.assign(kind=kind, n_trips=sizes["n_fish"] // 8, n_effective=sizes["n_fish"] // 2)


def _model_tables(random):
    numbers, fish = _population(random)
    sampled = _sampled_fish(random, fish)
    binned = sampled.assign(length_mm=50 * np.round(sampled["length_mm"] / 50).clip(5, 11))
    landings, catches, predicted_ages, predicted_lengths, indices = [], [], [], [], []
    for fleet in FULL_F:
        landings.append(_yearly(fish[fleet] @ WEIGHT_KG / 1000, fleet=fleet, unit="mt", cv=0.05))
        catches.append(_by_age("number", fish[fleet], fleet=fleet))
    for index in ("survey", "cpue"):
        values = fish[index] @ WEIGHT_KG / 1e6 * random.lognormal(0, 0.15, len(YEARS))
        indices.append(_yearly(values, index=index, cv=np.linspace(0.15, 0.25, len(YEARS))))
    for source in ("trawl", "survey"):
        predicted_ages.append(_by_age("proportion", _shares(fish[source]), source=source))
        predicted_lengths.append(_compositions(binned[binned["source"] == source], "length_mm").assign(proportion=0.15))
    life = pd.DataFrame({"age": AGES, "weight_kg": WEIGHT_KG, "maturity": MATURITY})
    landings, indices, catches = pd.concat(landings), pd.concat(indices), pd.concat(catches)
    closed = (landings["fleet"] == "trawl") & (landings["year"] < 2003)
    zero = (catches["year"] == 2001) & catches["age"].isin([1, 5])
    abundance = _by_age("value", numbers, unit="fish")
    discards = _yearly(np.linspace(20, 40, len(YEARS)), fleet="trawl", unit="mt", cv=0.1)
    return {
        "landings": landings,
        "indices": indices,
        "life_history": life,
        "catch_at_age": catches,
        "age_comps": _compositions(sampled, "age"),
        "sample_sizes": _sample_sizes(sampled, "age"),
        "given_numbers": abundance.query("year == 2000 or age == 1"),
        "spare/all_numbers": abundance,
        "spare/late_catch": catches[(catches["fleet"] == "line") | (catches["year"] > 2002)],
        "given_f": pd.concat([_yearly(f, source=fleet) for fleet, f in FULL_F.items()]),
        "given_age_comps": pd.concat(predicted_ages),
        "spare/length_comps": _compositions(binned, "length_mm"),
        "spare/given_length_comps": pd.concat(predicted_lengths),
        "spare/both_sample_sizes": pd.concat([_sample_sizes(sampled, "age"), _sample_sizes(sampled, "length")]),
        "spare/discards": discards,
        "spare/discards_without_cv": discards.drop(columns="cv"),
        "spare/landings_without_cv": landings.drop(columns="cv"),
        "spare/indices_without_cv": indices.drop(columns="cv"),
        "spare/late_landings": landings.assign(value=landings["value"].mask(closed, 0)),
        "spare/late_rows": landings[~closed],
        "spare/landings_without_unit": landings.drop(columns="unit"),
        "spare/indices_twice": indices.assign(revised=indices["value"] ** 2, final=indices["value"] ** 3).drop(
            columns="value"
        ),
        "spare/coded_indices": indices.assign(value=indices["value"].mask(indices["year"] == 2006, 99)),
        "spare/landings_in_fish": landings.assign(unit="1000 fish"),
        "spare/gutted_landings": landings.assign(unit="mt gutted"),
        "spare/gappy_indices": indices[indices["year"] != 2006],
        "spare/cpue_alone": indices[indices["index"] == "cpue"],
        "spare/catch_with_zero": catches.assign(number=catches["number"].mask(zero, 0)),
        "spare/partial_catch": _by_age("number", fish["trawl"] / 2, index="survey"),
        "spare/fixed_selectivity": pd.DataFrame({"index": "survey", "age": AGES, "value": _selectivity("survey")}),
        "spare/given_selectivity": pd.DataFrame({"source": "trawl", "age": AGES, "value": _selectivity("trawl")}),
        "spare/proportion_released": _by_age("proportion", np.full(numbers.shape, 0.2), fleet="trawl"),
        "spare/weights_alone": life.drop(columns="maturity"),
        "spare/maturity_alone": life.drop(columns="weight_kg"),
        "spare/full_life_history": life.assign(natural_mortality=M + 0.2 / AGES, fecundity=1000 * LENGTH),
        "spare/changing_weights": _by_age("weight_kg", np.outer(np.linspace(1.1, 1, len(YEARS)), WEIGHT_KG)),
        "fish": sampled.assign(age=sampled["age"].mask(sampled.index % 3 == 0)),
        "spare/fish": _sampled_fish(random, fish),
    }


def _trips(seed):
    simulated = trips.simulate(
        500, seed, years=4, method="zero_inflated_poisson", species=3, interaction=0.12, depth=0.2
    )
    return simulated.trips.assign(effort=simulated.trips["hours"], kept=simulated.trips["catch"] // 2)


def _records(random):
    conversions = []
    for source, target, share in (("whole", "sectioned", 0.2), ("whole", "burnt", 0.3), ("burnt", "sectioned", 0.4)):
        conversions += [(source, target, 4, 4, 1 - share), (source, target, 4, 5, share)]
    strata = [_yearly(value, source="trawl", stratum=name, unit="fish") for name, value in (("north", 9), ("south", 1))]
    anglers_trips = {"year": np.repeat(YEARS, 12), "month": np.tile(np.arange(1, 13), len(YEARS)), "anglers": 2}
    anglers_trips["catch"] = random.poisson(10, 12 * len(YEARS))
    published = {"run": ["base"], "quantity": "msy", "year": np.nan, "value": 300, "unit": "mt"}
    prices = _yearly(np.arange(len(YEARS)), port="north", gear="net", tax=0.5)
    return {
        "specimens": reef_fish.specimens(random, 300).drop(columns="year"),
        "spare/specimens": reef_fish.specimens(random, 300).drop(columns="year"),
        "paired_ages": reef_fish.paired_ages(random).assign(burnt=reef_fish.paired_ages(random)["whole"]),
        "spare/paired_ages": reef_fish.paired_ages(random),
        "spare/age_conversion": pd.DataFrame(
            conversions, columns=["from_reading", "to_reading", "from_age", "to_age", "proportion"]
        ),
        "spare/strata": pd.concat(strata),
        "spare/observers": pd.DataFrame({"year": YEARS, "fleet": "trawl", "discarded": YEARS - 1990, "kept": 20}),
        "spare/more_observers": pd.DataFrame({"year": YEARS, "fleet": "trawl", "discarded": 15, "kept": 20}),
        "spare/stations": _trips(1),
        "spare/more_stations": _trips(2),
        "spare/trips": pd.DataFrame({**anglers_trips, "sector": "boats"}),
        "spare/prices": prices,
        "spare/more_prices": prices.assign(value=7),
        "published/key_numbers": pd.DataFrame(published),
    }


_OF_EACH_KIND = {
    "catch_at_age": {"landings", "life_history", "age_comps", "sample_sizes"},
    "vpa": {"catch_at_age", "life_history"},
    "production": {"landings"},
    "given": {"landings", "life_history", "age_comps", "sample_sizes", "given_numbers", "given_f", "given_age_comps"},
}


def write_stocks(parent):
    """Each kind's folder, by its name."""
    random = np.random.default_rng(1)
    tables = _model_tables(random) | _records(random)
    texts = {}
    for name, table in tables.items():
        texts[name] = table.to_csv(index=False, float_format="%.5g", lineterminator="\n")
    # This file does not show whether 2.001 is about two or about two thousand.
    texts["spare/dotted"] = "year;index;value;cv\n" + "".join(f"{y};survey;{y / 1000:.3f};1\n" for y in YEARS)
    of_some_kinds = set().union(*_OF_EACH_KIND.values())
    folders = {}
    for stock, settings in SETTINGS.items():
        folder = folders[stock] = parent / stock
        (folder / "spare").mkdir(parents=True)
        (folder / "published").mkdir()
        for name, text in texts.items():
            if name in of_some_kinds:
                (folder / "spare" / f"{name}.csv").write_text(text, encoding="utf-8")
            if name in _OF_EACH_KIND[stock] or name not in of_some_kinds:
                (folder / f"{name}.csv").write_text(text, encoding="utf-8")
        (folder / "spare" / "rules.csv").write_text("period,measure\n2005,Límite de talla\n", encoding="cp1252")
        (folder / "assessment.yml").write_text(json.dumps(settings, indent=1), encoding="utf-8")
    return folders

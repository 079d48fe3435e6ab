"""The simulated reef fish, from its true population to raw records. It shares no code with Otolith.

`python -m support.reef_fish FOLDER`, run in `tests/`, writes the example's records.
"""

import sys
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.special import expit

YEARS, AGES = np.arange(1995, 2025), np.arange(1, 16)
LINF, K, T0, LENGTH_CV = 720.0, 0.2, -0.8, 0.1
A, B, LOG_SD, WHOLE_PER_GUTTED = 1.4e-5, 3.0, 0.12, 1.08  # weight in g
MATURITY, MALE = (3.2, 1.6), (8.0, 0.6)  # midpoint and slope by age
MAXIMUM_AGE, R0, STEEPNESS, SIGMA_R = 28, 9e5, 0.8, 0.35
SELECTIVITY = {"handline": (4.2, 2.0), "headboat": (3.0, 2.2), "private": (3.0, 2.2), "traps": (2.2, 2.0)}
_PULSE = np.interp(YEARS, [1995, 2004, 2010, 2016, 2024], [0.25, 1.0, 1.0, 0.5, 0.42])
FULL_F = {"handline": 0.2 * _PULSE, "headboat": 0.04 * _PULSE, "private": 0.09 * _PULSE}
RELEASED_PER_KEPT, RELEASE_MORTALITY = 0.5, np.where(YEARS < 2012, 0.3, 0.2)
SURVEY_YEARS = YEARS[YEARS >= 2006]


def length_at(age):
    return LINF * (1 - np.exp(-K * (age - T0)))


def ogive(age, curve):
    return expit(curve[1] * (age - curve[0]))


def natural_mortality(ages):
    shape = length_at(np.arange(3, MAXIMUM_AGE + 1) + 0.5) ** -1.5
    return 4.899 * MAXIMUM_AGE**-0.916 * length_at(ages + 0.5) ** -1.5 / shape.mean()


WEIGHT = A * np.exp(LOG_SD**2 / 2) * length_at(AGES + 0.5) ** B / 1e6  # tonnes
SPAWNING = WEIGHT * ((1 - ogive(AGES, MALE)) * ogive(AGES, MATURITY) + ogive(AGES, MALE))


def _per_recruit(z):
    numbers = np.exp(-np.append(0, np.cumsum(z[:-1])))
    numbers[-1] /= 1 - np.exp(-z[-1])
    return numbers


def population(random):
    """Numbers, total mortality and each fleet's catch, by [year, age]."""
    f = {fleet: np.outer(full, ogive(AGES, SELECTIVITY[fleet])) for fleet, full in FULL_F.items()}
    z = natural_mortality(AGES) + sum(f.values()) + f["headboat"] * (RELEASED_PER_KEPT * RELEASE_MORTALITY)[:, None]
    unfished = _per_recruit(natural_mortality(AGES)) @ SPAWNING
    alpha, beta = 4 * STEEPNESS * R0 / (5 * STEEPNESS - 1), R0 * unfished * (1 - STEEPNESS) / (5 * STEEPNESS - 1)
    first = _per_recruit(z[0])
    numbers = [first * (np.exp(SIGMA_R**2 / 2) * alpha - beta / (first @ SPAWNING))]
    deviations = random.normal(0, SIGMA_R, len(YEARS) - 1)
    for total, deviation in zip(z, deviations - deviations.mean(), strict=False):
        ssb, alive = numbers[-1] @ SPAWNING, numbers[-1] * np.exp(-total)
        numbers.append(np.array([alpha * ssb / (beta + ssb) * np.exp(deviation), *alive[:-2], alive[-2:].sum()]))
    numbers = np.array(numbers)
    return numbers, z, {fleet: numbers * each / z * (1 - np.exp(-z)) for fleet, each in f.items()}


def specimens(random, count=1200):
    """Half come from a fishery with a size limit, which keeps only the faster growers of the young ages."""
    chances = np.exp(-0.17 * np.arange(MAXIMUM_AGE))
    age = random.choice(np.arange(1, MAXIMUM_AGE + 1), 2 * count, p=chances / chances.sum()) + random.random(2 * count)
    length = length_at(age) * random.normal(1, LENGTH_CV, len(age))
    limit = np.where(random.random(len(age)) < 0.5, 400, np.nan)
    whole = A * length**B * random.lognormal(0, LOG_SD, len(age))
    male = random.random(len(age)) < ogive(np.floor(age), MALE)
    fish = {
        "year": random.integers(1995, 2016, len(age)),
        "age": np.floor(100 * age) / 100,
        "length_mm": length.round(),
        "minimum_length_mm": limit,
        "weight_g": whole.round(),
        "gutted_weight_g": np.where(limit > 0, whole / random.normal(WHOLE_PER_GUTTED, 0.02, len(age)), np.nan).round(),
        "sex": np.where(male, "M", "F"),
        "mature": (male | (random.random(len(age)) < ogive(np.floor(age), MATURITY))).astype(int),
    }
    return pd.DataFrame(fish)[~(length < limit)].head(count).sort_values("year", kind="stable")


def _sample(random, year, source, at_age, count, aged, stratum="", first_trip=1):
    age = random.choice(AGES, count, p=at_age / at_age.sum())
    return pd.DataFrame(
        {
            "year": year,
            "source": source,
            "stratum": stratum,
            "trip": first_trip + np.arange(count) // 6,
            "length_mm": (length_at(age + 0.5) * random.normal(1, LENGTH_CV, count)).round(),
            "age": np.where(random.random(count) < aged, age, np.nan),
        }
    )


def fish_and_strata(random, surveyed, catch):
    """The handline's older fish are landed in the north, which is sampled far beyond its share."""
    samples, strata, north = [], [], 0.6 * ogive(AGES, (6, 0.7))
    for at, year in enumerate(YEARS):
        for name, share, count, first_trip in (("north", north, 84, 1), ("south", 1 - north, 48, 20)):
            landed = catch["handline"][at] * share
            samples.append(_sample(random, year, "handline", landed, count, 0.6, name, first_trip))
            strata.append((year, "handline", name, round(landed @ WEIGHT, 1), "mt"))
        samples.append(_sample(random, year, "headboat", catch["headboat"][at], 18 if year < 1998 else 90, 0))
        if year in SURVEY_YEARS:
            samples.append(_sample(random, year, "traps", surveyed[at], 72, 1))
    return pd.concat(samples), pd.DataFrame(strata, columns=["year", "source", "stratum", "value", "unit"])


def headboat_trips(random, abundance, each_year=220):
    """The fleet moves offshore, where catch rates are higher, so its nominal rate hides the decline."""
    year = np.repeat(YEARS, each_year)
    relative, count = np.repeat(abundance / abundance.mean(), each_year), len(year)
    offshore = random.random(count) < np.interp(year, [1995, 2012], [0.15, 0.85])
    season = random.choice(["winter", "spring", "summer", "fall"], count)
    reef, anglers = random.random(count) < 0.7, random.integers(12, 60, count)
    rate = 0.25 * relative * np.where(offshore, 2.4, 1) * np.where(season == "summer", 1.3, 1)
    caught = random.random(count) < np.where(reef, np.where(offshore, 0.85, 0.7), 0.02)
    trips = {"year": year, "season": season, "area": np.where(offshore, "offshore", "inshore"), "anglers": anglers}
    trips["catch"] = caught * np.maximum(np.round(anglers * rate * random.lognormal(0, 0.6, count)), 1).astype(int)
    others = {"grunt": (0.75, 0.1), "triggerfish": (0.55, 0.08), "dolphinfish": (0.06, 0.6), "bonito": (0.1, 0.5)}
    trips |= {name: (random.random(count) < np.where(reef, *chances)).astype(int) for name, chances in others.items()}
    return pd.DataFrame(trips)


def trap_stations(random, abundance, each_year=130):
    year = np.repeat(SURVEY_YEARS, each_year)
    relative, count = np.repeat(abundance / abundance.mean(), each_year), len(year)
    depth = random.uniform(20, np.interp(year, [2006, 2024], [55, 80]))
    bottom = random.choice(["rock", "mixed", "sand"], count, p=[0.45, 0.35, 0.2])
    mean = 4 * relative * np.exp(0.018 * (depth - 45))
    absent = random.random(count) < pd.Series(bottom).map({"rock": 0.1, "mixed": 0.3, "sand": 0.7})
    catch = ~absent * random.negative_binomial(3, 3 / (3 + mean))
    return pd.DataFrame({"year": year, "bottom": bottom, "depth_m": depth.round(), "catch": catch})


def catches(random, catch):
    def observed(fleet, values, unit, cv):
        noisy = values * random.lognormal(0, cv, len(YEARS))
        return pd.DataFrame({"year": YEARS, "fleet": fleet, "value": noisy.round(2), "unit": unit})

    kept = {fleet: each.sum(axis=1) / 1000 for fleet, each in catch.items()}
    handline = observed("handline", catch["handline"] @ WEIGHT / 0.45359237 / WHOLE_PER_GUTTED, "klb gutted", 0.04)
    headboat = observed("headboat", kept["headboat"], "1000 fish", 0.05).query("year != 2013")
    private = observed("private", kept["private"], "1000 fish", 0.1).query("year >= 2000")
    discards = observed("headboat", kept["headboat"] * RELEASED_PER_KEPT, "1000 fish", 0.1)
    return pd.concat([handline, headboat, private]), discards.query("year >= 2004 and year != 2013")


def paired_ages(random, count=400):
    """Whole otoliths undercount the rings of old fish."""
    age = random.choice(AGES, count, p=(chances := np.exp(-0.12 * AGES)) / chances.sum())
    return pd.DataFrame({"sectioned": age, "whole": age - random.binomial(np.maximum(age - 3, 0), 0.15)})


def records(seed=1):
    """Every file of the example, by its name."""
    streams = np.random.default_rng(seed).spawn(7)
    numbers, z, catch = population(streams[0])
    middle = numbers * np.exp(-z / 2)
    surveyed = middle * ogive(AGES, SELECTIVITY["traps"])
    landings, discards = catches(streams[1], catch)
    fish, strata = fish_and_strata(streams[2], surveyed, catch)
    indexed = {"headboat": middle @ ogive(AGES, SELECTIVITY["headboat"]), "traps": surveyed.sum(axis=1)}
    truth = {"year": YEARS, "ssb_mt": numbers @ SPAWNING, "recruits": numbers[:, 0]}
    truth |= {"f": (z - natural_mortality(AGES)).max(axis=1)}
    truth |= {f"{name}_index": values / values.mean() for name, values in indexed.items()}
    return {
        "landings": landings,
        "discards": discards,
        "specimens": specimens(streams[3]),
        "fish": fish,
        "landings_by_region": strata,
        "headboat_trips": headboat_trips(streams[4], indexed["headboat"]),
        "trap_stations": trap_stations(streams[5], indexed["traps"][-len(SURVEY_YEARS) :]),
        "paired_ages": paired_ages(streams[6]),
        "truth": pd.DataFrame(truth),
    }


def write(folder):
    for name, table in records().items():
        table.to_csv(folder / f"{name}.csv", index=False, float_format="%.6g", encoding="utf-8", lineterminator="\n")


if __name__ == "__main__":
    write(Path(sys.argv[1]))

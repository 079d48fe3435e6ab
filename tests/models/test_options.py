"""Options of the catch-at-age model, against values worked out from the simulator's states."""

import numpy as np
import pandas as pd
import pytest
from scipy.special import expit
from support import simulator as sim
from support.stock import SEED, at_truth, series_of, write_stock

import otolith
from otolith.fit import Label

TRUTH, AGES, ELAPSED = sim.simulate(SEED), sim.AGES, sim.YEARS - 1981
TOTAL = sim.M + sum(np.outer(f, sim.selectivity(fleet)) for fleet, f in sim.FULL_F.items())
DOME = expit(2 * (AGES - 3)) * (1 - expit(0.8 * (AGES - 7)))


def close(ours, expected):
    np.testing.assert_allclose(ours, expected, rtol=1e-9)


@pytest.mark.parametrize(
    ("options", "factor"),
    [
        ({"trend": 0.02}, 1.02**ELAPSED),
        ({"trend": 0.02, "trend_form": "linear"}, 1 + 0.02 * ELAPSED),
        ({"trend": -0.03, "trend_years": [1990, 2000]}, 0.97 ** np.clip(sim.YEARS - 1990, 0, 10)),
    ],
)
def test_catchability_trend(cod, options, factor):
    fit = at_truth(otolith.variant(cod, {"indices.survey.catchability": options}))
    close(series_of(fit, "survey").predicted, TRUTH.expected["survey"] * factor)


@pytest.mark.parametrize(
    ("form", "factor"), [("compound", 1.02 ** np.arange(21)), ("linear", 1 + 0.02 * np.arange(21))]
)
def test_a_trend_starts_from_the_catchability_of_the_index_s_first_year(cod, form, factor):
    options = {"trend": 0.02, "trend_form": form, "trend_years": [1990, "last"]}
    fit = at_truth(otolith.variant(cod, {"indices.acoustic.catchability": options}))
    close(series_of(fit, "acoustic").predicted, (TRUTH.expected["acoustic"][9:] * factor)[::2])


def test_catchability_random_walk(cod):
    steps = np.random.default_rng(1).normal(0, 0.1, 20)
    known = {Label("log_q_step", "index", "acoustic", 1991 + year): step for year, step in enumerate(steps)}
    fit = at_truth(otolith.variant(cod, {"indices.acoustic.catchability.random_walk_sd": 0.1}), known)
    expected = TRUTH.expected["acoustic"][9:] * np.exp(np.append(0, steps.cumsum()))
    close(series_of(fit, "acoustic").predicted, expected[::2])
    close(fit.likelihood["catchability_walk"], np.sum((steps / 0.1) ** 2) / 2)


def test_recruitment_lag(cod):
    fit = at_truth(otolith.variant(cod, {"catch_at_age.recruitment.lag": 3}))
    close(fit.by_age.numbers, sim.simulate(SEED, lag=3).numbers)


def test_an_index_averaged_over_the_year(cod):
    fit = at_truth(otolith.variant(cod, {"indices.survey.timing": "average"}))
    average = TRUTH.numbers[:-1] * (1 - np.exp(-TOTAL)) / TOTAL
    close(series_of(fit, "survey").predicted, 1e-6 * average @ sim.selectivity("survey"))


def test_spawning_within_the_year(cod):
    fit = at_truth(otolith.variant(cod, {"biology.spawning_time": 0.25}))
    close(fit.ssb[:-1], sim.spawners(fit.by_age.numbers[:-1] * np.exp(-TOTAL / 4)))
    close(fit.by_age.recruitment.unfished_spawners, sim.PHI0 * np.exp(-sim.M / 4))
    assert np.isnan(fit.ssb[-1])


@pytest.mark.parametrize(
    ("spawners", "output"),
    [("females", 0.4 * sim.MATURITY * sim.WEIGHT), ("fecundity", 0.4 * sim.MATURITY * 1e4 * AGES)],
)
def test_what_spawning_stock_counts(tmp_path, spawners, output):
    folder = write_stock(tmp_path, life_history=lambda t: t.assign(proportion_female=0.4, fecundity=1e4 * t["age"]))
    fit = at_truth(otolith.load(folder, changes={"biology.spawners": spawners}))
    close(fit.ssb, fit.by_age.numbers @ output)


def test_natural_mortality_at_age_is_rescaled(tmp_path):
    folder = write_stock(tmp_path, life_history=lambda t: t.assign(natural_mortality=0.2 + 0.4 / t["age"]))
    numbers = at_truth(otolith.load(folder, changes={"biology.natural_mortality_of_table": 0.5})).by_age.numbers
    total = TOTAL - sim.M + (0.2 + 0.4 / AGES) * sim.M / 0.5
    close(numbers[1:, 1:-1], (numbers[:-1] * np.exp(-total))[:, :-2])


def test_weights_by_source(tmp_path):
    weights = pd.DataFrame({"source": "trawl", "age": AGES, "weight_kg": 1000 * sim.WEIGHT + 0.2})
    fit = at_truth(otolith.load(write_stock(tmp_path, weight_at_age=weights)))
    trawl = TRUTH.sampled["trawl"] @ (sim.WEIGHT + 0.0002)
    close(series_of(fit, "trawl").predicted, trawl)
    close(fit.landings, trawl + TRUTH.sampled["angling"] @ sim.WEIGHT)
    close(fit.ssb[:-1], TRUTH.ssb)
    close(series_of(fit, "acoustic").predicted, TRUTH.expected["acoustic"][9::2])


@pytest.mark.parametrize(
    ("period", "expected"),
    [
        ({"a50": 3, "slope": 1, "flat_from": 4}, expit(np.minimum(AGES, 4) - 3)),
        ({"a50": 8, "slope": 1, "rescale": True}, expit(AGES - 8) / expit(2)),
        (
            {"form": "double_logistic", "a50": 3, "slope": 2, "descending_offset": 4, "descending_slope": 0.8},
            DOME / DOME.max(),
        ),
        (
            {"form": "logistic_exponential", "a50": 2, "slope": 1, "full_age": 4, "width": 3},
            np.where(AGES < 4, expit(AGES - 2), np.exp(-((AGES - 4) ** 2) / 9)),
        ),
        ({"form": "by_age", "flat_from": 8, **{f"age_{age}": age / 10 for age in AGES.tolist()}}, AGES.clip(0, 8) / 10),
        ({"form": "flat"}, np.ones(10)),
    ],
    ids=["flat_from", "rescaled", "double_logistic", "logistic_exponential", "by_age", "flat"],
)
def test_selectivity_of_a_later_period(cod, period, expected):
    fit = at_truth(otolith.variant(cod, {"fleets.angling.selectivity": [{}, {"from": 2000, **period}]}))
    close(fit.by_age.selectivity[1], [sim.selectivity("angling")] * 19 + [expected] * 11)


@pytest.mark.parametrize(
    "edit",
    [lambda t, gap: t[~gap], lambda t, gap: t.assign(value=t["value"].mask(gap))],
    ids=["rows left out", "blank values"],
)
def test_log_f_is_interpolated_over_a_gap_in_landings(tmp_path, edit):
    folder = write_stock(tmp_path, landings=lambda t: edit(t, t.eval("fleet == 'trawl' and year in (1990, 1991)")))
    f = at_truth(otolith.load(folder)).by_age.full_f[0]
    close(f[8:12], np.geomspace(f[8], f[11], 4))


def test_a_zero_catch_means_no_fishing(tmp_path):
    folder = write_stock(tmp_path, landings=lambda t: t.assign(value=t["value"].mask(t.index == 9, 0)))
    f = at_truth(otolith.load(folder)).by_age.full_f[0]
    assert np.flatnonzero(f == 0).tolist() == [9]


def test_initial_f_and_age_deviations(cod):
    changes = {"catch_at_age.initial": {"f": 0.2, "fleets": ["trawl"], "age_deviations": {"weight": 2}}}
    fit = at_truth(otolith.variant(cod, changes), {Label("initial_deviation", age=3): 0.5})
    expected = sim.equilibrium_numbers(sim.M + 0.2 * sim.selectivity("trawl")) * np.exp(0.5 * (AGES == 3))
    close(fit.by_age.numbers[0], expected)
    close(fit.likelihood["initial_ages"], 2 * 0.5**2)

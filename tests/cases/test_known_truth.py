"""Fits to simulated data are unbiased, and their intervals cover the truth."""

import numpy as np
import pytest
from support import simulator as sim
from support.stock import write_stock

import otolith
from otolith.diagnostics.refits import Run
from otolith.results.benchmarks import benchmark_tables

pytestmark = [pytest.mark.long, pytest.mark.xdist_group("known truth")]
REPLICATES = 50
QUANTITIES = ("ssb", "f", "last_ssb", "last_f", "msy", "f_msy", "ssb_msy")


@pytest.fixture(scope="module")
def trials(tmp_path_factory):
    """By quantity: the truth, the estimate and its published 95% limits, each [replicate, year]."""
    found, benchmarks = {name: [] for name in QUANTITIES}, sim.msy()
    for seed in range(1, REPLICATES + 1):
        folder = write_stock(tmp_path_factory.mktemp("trial"), seed)
        assessment = otolith.load(folder, changes={"benchmarks.simulation.replicates": 0})
        tables = benchmark_tables(
            "base", Run.of(assessment.settings, otolith.estimate(assessment, restarts=0)), assessment
        )
        truth = sim.simulate(seed)
        for name, values in {"ssb": truth.ssb, "f": truth.f, **benchmarks}.items():
            table = tables["benchmarks" if name in benchmarks else "trajectories"]
            rows = table[table["quantity"] == name][["value", "lower", "upper"]].to_numpy()[: np.size(values)]
            found[name].append(np.vstack([values, rows.T]))
    found |= {f"last_{name}": np.array(found[name])[:, :, -1:] for name in ("ssb", "f")}
    return {name: np.swapaxes(each, 0, 1) for name, each in found.items()}


def test_the_model_at_the_true_parameters_is_the_simulator(cod, true_fit):
    truth = sim.simulate(0)
    np.testing.assert_allclose(true_fit.by_age.numbers, truth.numbers, rtol=1e-10)
    np.testing.assert_allclose(true_fit.ssb[:-1], truth.ssb, rtol=1e-10)
    np.testing.assert_allclose(true_fit.f, truth.f, rtol=1e-10)
    for each in true_fit.series:
        expected = truth.expected[each.observed.name][each.observed.years - 1981]
        np.testing.assert_allclose(each.predicted, expected, rtol=1e-10)
    found, expected = otolith.benchmarks(true_fit, cod.settings), sim.msy()
    assert found["msy"] == pytest.approx(expected["msy"], rel=1e-6)
    assert found["f_msy"] == pytest.approx(expected["f_msy"], abs=0.00025)
    assert found["ssb_msy"] == pytest.approx(expected["ssb_msy"], rel=1e-3)


@pytest.mark.parametrize("quantity", QUANTITIES)
def test_unbiased(trials, quantity):
    """The mean log error is within three of its standard errors of zero, or within 1%, and never beyond 5%."""
    truth, estimate, _, _ = trials[quantity]
    errors = np.log(estimate / truth).mean(axis=1)
    noise = errors.std(ddof=1) / np.sqrt(REPLICATES)
    print(f"{quantity}: bias {errors.mean():.2%}, with a standard error of {noise:.2%}")
    assert abs(errors.mean()) < min(max(3 * noise, 0.01), 0.05)


@pytest.mark.parametrize("quantity", QUANTITIES)
def test_intervals_cover_and_are_no_wider_than_they_need_be(trials, quantity):
    """Of 50 sound 95% intervals, fewer than 43 cover three times in a thousand."""
    truth, estimate, lower, upper = trials[quantity]
    coverage = np.mean((lower <= truth) & (truth <= upper))
    spread = np.sqrt(np.mean((np.log(estimate / truth) / (np.log(upper / lower) / 3.92)) ** 2))
    print(f"{quantity}: coverage {coverage:.1%}; errors are {spread:.2f} standard errors")
    assert coverage >= 0.86
    assert 0.7 < spread < 1.3

"""The fit, its standard errors, the ensemble and the projections assume the same errors."""

import numpy as np
import pytest
from scipy.integrate import simpson
from scipy.optimize import minimize
from support.faults import by_year, estimates, fitted, members, projected, stock

import otolith
from otolith.diagnostics.ensemble import kept

pytestmark = pytest.mark.long


def log_spread(runs, quantity):
    return np.log([each.quantities[quantity] for each in kept(runs)]).std(ddof=1)


def relative_error(table, quantity):
    return table["se"][quantity] / table["value"][quantity]


def schaefer_by_integration(assessment):
    """F at MSY, MSY and the next year's OFL, from n/2 ln(SS) and the lognormal prior, by small steps of time."""
    catches, log_index, steps = assessment.catches[0].values, np.log(assessment.indices[0].values), 50

    def year(biomass, f, r, k):
        path = k * (r - f) / r / (1 + (k * (r - f) / r / biomass - 1) * np.exp((f - r) * np.linspace(0, 1, steps + 1)))
        return path[-1], simpson(path, dx=1 / steps)

    def history(logs):
        f_msy, msy, first = np.exp(logs)
        r, k, averages = 2 * f_msy, 2 * msy / f_msy, []
        biomass = first * k
        for catch in catches:
            f = catch / biomass
            for _ in range(15):
                f = catch / year(biomass, f, r, k)[1]
            biomass, average = year(biomass, f, r, k)
            averages.append(average)
        return np.log(averages), f_msy * year(biomass, f_msy, r, k)[1]

    def objective(logs):
        squares = len(catches) * np.var(log_index - history(logs)[0]) + max(logs[2], 0) ** 2
        return len(catches) / 2 * np.log(squares) + (logs[0] - np.log(0.1)) ** 2 / (2 * 0.5**2)

    with np.errstate(all="ignore"):  # the search also tries stocks that cannot yield the catches
        best = minimize(objective, np.log([0.25, 1280, 0.9]), method="Nelder-Mead", tol=1e-7).x
    return [*np.exp(best[:2]), history(best)[1]]


@pytest.mark.parametrize("version", [1, 2])
def test_a_production_models_prior_is_weighed_against_its_likelihood(version):
    assessment = stock("production-prior", {"format": version})
    table, _ = estimates(assessment)
    found = [*table["value"][["f_msy", "msy"]], by_year(projected(assessment)["catch_limits"], "ofl")[2025]]
    assert found == pytest.approx(schaefer_by_integration(assessment), rel=1e-4)
    assert table["value"][["f_msy", "stock_status"]].tolist() == pytest.approx([0.246, 1.009], abs=0.0005)
    assert table["se"]["f_msy"] > 0
    with_cvs = fitted(stock("production-prior", {"format": version, "production.use_cvs": True}))
    assert with_cvs.benchmarks["f_msy"] == pytest.approx(0.236, abs=0.0005)


@pytest.mark.parametrize("loss", ["squares", "absolute"])
def test_without_a_prior_the_likelihood_and_the_sum_give_the_same_estimates_and_errors(loss):
    runs = [stock("production-prior", {"production": {"loss": loss}, "format": version}) for version in (1, 2)]
    by_sum, by_likelihood = (estimates(each)[0].loc[["msy", "f_status"], ["value", "se"]] for each in runs)
    np.testing.assert_allclose(by_likelihood, by_sum, rtol=2e-3)
    total, likelihood, count, power = *(fitted(each).fit.objective for each in runs), 24, 1 + (loss == "squares")
    assert likelihood == pytest.approx(count / power * (1 + np.log(total / count)), abs=1e-3)


def test_a_production_ensemble_spreads_as_its_standard_errors_do_with_a_strong_prior():
    changes = {"format": 2, "production.f_msy.prior.sd": 0.1, "ensemble.replicates": 150}
    assessment = stock("production-prior", changes)
    table, runs = estimates(assessment)[0], members(assessment, fitted(assessment))
    assert log_spread(runs, "f_msy") == pytest.approx(relative_error(table, "f_msy"), rel=0.2)
    median = np.median([each.quantities["f_msy"] for each in kept(runs)])
    assert median == pytest.approx(table["value"]["f_msy"], rel=0.04)


@pytest.mark.parametrize("variance", ["additive", pytest.param("concentrated", marks=pytest.mark.long)])
def test_a_vpas_ensemble_has_the_variance_of_its_fit_and_of_its_mean_recruitment(variance):
    changes = {"format": 2, "vpa.variance": variance, "ensemble.replicates": 150}
    assessment = stock("vpa-ensemble-added-variance", changes)
    table, runs = estimates(assessment)[0], members(assessment, run := fitted(assessment))
    for quantity in ("ssb_current", "r0", "msy"):
        assert log_spread(runs, quantity) == pytest.approx(relative_error(table, quantity), rel=0.2)
    assert relative_error(table, "r0") > run.fit.by_age.recruitment.scatter / np.sqrt(22)


def test_format_1_draws_with_the_added_variance_too():
    assessment = stock("vpa-ensemble-added-variance", {"ensemble.replicates": 100})
    assert log_spread(members(assessment, fitted(assessment)), "ssb_current") == pytest.approx(0.24, abs=0.04)


def test_r0_is_known_no_better_than_the_mean_of_its_year_classes():
    """Thirty years and five older year classes, each with an SD of 0.6, about a median of 1e7."""
    assessment = stock("r0-se-too-small", {"format": 2, "ensemble.replicates": 60})
    table, runs = estimates(assessment)[0], members(assessment, fitted(assessment))
    assert table["lower"]["r0"] < 1e7 < table["upper"]["r0"]
    for quantity in ("r0", "msy", "ssb_msy"):
        assert 0.6 / np.sqrt(35) < relative_error(table, quantity) < 0.13
        assert log_spread(runs, quantity) == pytest.approx(relative_error(table, quantity), rel=0.3)


def test_unseen_year_classes_follow_the_curve_or_are_named():
    run = fitted(stock("unseen-year-classes", {"format": 2}))
    states = run.fit.by_age
    assert run.fit.years[states.unseen].tolist() == [2022, 2023, 2024]
    np.testing.assert_allclose(states.numbers[-4:-1, 0], states.recruitment.at(run.fit.ssb[-5:-2]), rtol=1e-3)
    np.testing.assert_allclose(states.numbers[-4:-1, 0], 1e6, rtol=0.02)
    cautions = estimates(stock("unseen-year-classes"))[1]
    assert "recruits of 2022-2024" in cautions
    assert "deviations.years in 2021" in cautions


def test_a_recruitment_sd_that_the_deviations_belie_is_named():
    assert "SD of 0.60, but the estimates show" in estimates(stock("unseen-year-classes"))[1]
    assert "estimates show" not in estimates(stock("r0-se-too-small"))[1]


def test_recruitment_varies_without_a_bias_correction():
    tables = projected(stock("projections-without-variation"))
    assert tables["scenarios"]["value"][0] == pytest.approx(0.399)
    assert tables["scenarios"]["p_rebuilt"][0] == pytest.approx(0.70, abs=0.005)
    limits = [by_year(tables["projections"], "ssb", column)[2032] for column in ("p05", "p95")]
    assert limits == pytest.approx([932, 2358], abs=0.5)


@pytest.mark.parametrize("mean", ["arithmetic", "geometric"])
def test_a_vpas_replicates_have_the_mean_recruitment_that_was_asked_for(mean):
    projections = {"last_year": "last+30", "replicates": 4000, "scenarios": {"limit": {"f": "msy"}}}
    changes = {"vpa.recruitment.mean": mean, "projections": projections, "ensemble.replicates": 0}
    assessment = stock("vpa-ensemble-added-variance", changes)
    logs = np.log(fitted(assessment).fit.by_age.numbers[:22, 0])
    median = np.exp(logs).mean() * np.exp(-logs.var(ddof=1) / 2) if mean == "arithmetic" else np.exp(logs.mean())
    assert by_year(projected(assessment)["projections"], "recruits", "p50").mean() == pytest.approx(median, rel=0.005)


@pytest.mark.parametrize("steepness", [0.95, 0.7])
def test_a_vpas_curve_passes_through_its_estimates(steepness):
    curve = {"form": "beverton_holt", "steepness": steepness}
    run = fitted(stock("vpa-hindcast-leak", {"format": 2, "vpa.recruitment": curve}))
    assert run.fit.by_age.recruitment_deviations[:22].mean() == pytest.approx(0, abs=1e-9)


def test_a_vpas_curve_that_cannot_reach_its_estimates_gives_no_benchmarks():
    curve = {"form": "beverton_holt", "steepness": 0.25}
    fit = otolith.estimate(stock("vpa-hindcast-leak", {"format": 2, "vpa.recruitment": curve}), restarts=0)
    with pytest.raises(otolith.OtolithError, match=r"Raise vpa\.recruitment\.steepness"):
        otolith.benchmarks(fit)


@pytest.mark.parametrize(
    ("name", "changes"),
    [
        ("production-prior", {}),
        ("vpa-ensemble-added-variance", {}),
        ("benchmarks-other-settings", {"indices.survey.weight": 0.25, "fleets.commercial.age_comps.weight": 0.5}),
    ],
)
def test_simulated_data_scatter_about_the_predictions_as_the_likelihood_says(name, changes):
    assessment = stock(name, changes)
    fit = fitted(assessment).fit
    simulated = [otolith.simulate(assessment, fit, number) for number in range(60)]
    for series in fit.series:
        key = (series.observed.kind, series.observed.name)
        own = [each for one in simulated for each in (*one.catches, *one.indices) if (each.kind, each.name) == key]
        normalised = np.log([each.values / series.predicted for each in own]) / series.sigma
        assert [normalised.mean(), normalised.std()] == pytest.approx([0, 1], abs=0.08)
    for place, composition in enumerate(fit.compositions):
        proportions = np.array([one.compositions[place].proportions for one in simulated])
        expected, size = composition.predicted, composition.weight * composition.observed.size[:, None]
        chi_squared = (size * (proportions - expected) ** 2 / expected).sum(axis=2)
        assert chi_squared.mean() == pytest.approx(expected.shape[1] - 1, rel=0.1)
    assert otolith.estimate(simulated[0], restarts=0).objective != fit.objective

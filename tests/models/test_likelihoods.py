"""Each term of the objective, against SciPy's distributions."""

import numpy as np
import pandas as pd
import pytest
from scipy import special, stats
from support import simulator as sim
from support.stock import SEED, at_truth, composition_of, series_of, write_stock

import otolith
from otolith.fit import Label
from otolith.modelling.engine import jax
from otolith.models.catch_at_age.special import log_rising_factorial

TRUTH = sim.simulate(SEED)
SERIES, AGED = sim.observe(TRUTH, SEED)
SHARES = {source: fish / fish.sum(axis=1, keepdims=True) for source, fish in TRUTH.sampled.items()}


def multinomial(observed, expected):
    return -sim.FISH_AGED * np.sum(observed * np.log(expected))


def test_lognormal_terms(true_fit):
    for name, cv in (("landings:trawl", sim.CATCH_CV), ("landings:angling", sim.CATCH_CV), ("index:survey", 0.2)):
        source, law = name.partition(":")[2], stats.norm(0, np.sqrt(np.log(1 + cv**2)))
        expected = np.sum(law.logpdf(0) - law.logpdf(np.log(SERIES[source] / TRUTH.expected[source])))
        assert true_fit.likelihood[name] == pytest.approx(expected, rel=1e-8)


def test_multinomial_term(true_fit):
    assert true_fit.likelihood["age_landings:trawl"] == pytest.approx(multinomial(AGED["trawl"], SHARES["trawl"]))


def test_recruitment_term(true_fit):
    expected = -stats.norm(0, sim.SIGMA_R).logpdf(TRUTH.deviations).sum() - 29 * np.log(2 * np.pi) / 2
    assert true_fit.likelihood["recruitment"] == pytest.approx(expected)


def test_each_weight_scales_its_own_source_alone(cod, true_fit):
    changes = {"fleets.trawl.weight": 3, "indices.survey.weight": 0.5, "fleets.angling.age_comps.weight": 0.1}
    factors = {"landings:trawl": 3, "index:survey": 0.5, "age_landings:angling": 0.1}
    expected = {name: factors.get(name, 1) * term for name, term in true_fit.likelihood.items()}
    assert at_truth(otolith.variant(cod, changes)).likelihood == pytest.approx(expected)


def test_dirichlet_multinomial_term(cod):
    changed = otolith.variant(cod, {"fleets.trawl.age_comps": {"likelihood": "dirichlet_multinomial", "log_theta": -1}})
    counts = np.round(AGED["trawl"] * sim.FISH_AGED).astype(int)
    density = stats.dirichlet_multinomial.logpmf(counts, np.exp(-1) * sim.FISH_AGED * SHARES["trawl"], sim.FISH_AGED)
    constant = special.gammaln(sim.FISH_AGED + 1) - special.gammaln(counts + 1).sum(axis=1)
    assert at_truth(changed).likelihood["age_landings:trawl"] == pytest.approx(np.sum(constant - density), rel=1e-9)


def test_unread_bins_are_pooled(tmp_path):
    def blanked(table):
        return table.assign(proportion=table["proportion"].mask((table["source"] == "trawl") & (table["age"] > 6)))

    fit = at_truth(otolith.load(write_stock(tmp_path, age_comps=blanked)))
    pooled = (np.column_stack([each[:, :6], each[:, 6:].sum(axis=1)]) for each in (AGED["trawl"], SHARES["trawl"]))
    assert fit.likelihood["age_landings:trawl"] == pytest.approx(multinomial(*pooled))


def test_small_samples_are_not_fitted(tmp_path):
    folder = write_stock(tmp_path, sample_sizes=lambda t: t.assign(n_fish=t["n_fish"].mask(t["year"] < 1991, 9)))
    fit = at_truth(otolith.load(folder, changes={"catch_at_age.compositions.minimum_sample_size": 10}))
    assert fit.likelihood["age_landings:trawl"] == pytest.approx(multinomial(AGED["trawl"][10:], SHARES["trawl"][10:]))


def test_ageing_error_smears_the_predictions(tmp_path):
    key = 0.7 * np.eye(10) + 0.2 * np.eye(10, k=1) + 0.1 * np.eye(10, k=-1)
    key /= key.sum(axis=1, keepdims=True)
    rows = [(true + 1, read + 1, key[true, read]) for true, read in np.argwhere(key)]
    errors = pd.DataFrame(rows, columns=["true_age", "read_age", "proportion"])
    fit = at_truth(otolith.load(write_stock(tmp_path, ageing_error=errors)))
    np.testing.assert_allclose(composition_of(fit, "survey").predicted, SHARES["survey"] @ key, rtol=1e-9)


@pytest.mark.parametrize("older_ages", ["pool", "drop"])
def test_ages_above_the_last_bin(cod, older_ages):
    changes = {"fleets.trawl.age_comps.last_age": 7, "catch_at_age.compositions.older_ages": older_ages}
    fitted = composition_of(at_truth(otolith.variant(cod, changes)), "trawl")
    last = SHARES["trawl"][:, 6:].sum(axis=1) if older_ages == "pool" else SHARES["trawl"][:, 6]
    np.testing.assert_allclose(fitted.predicted[:, -1], last, rtol=1e-9)
    np.testing.assert_allclose(fitted.observed.proportions[:, -1], AGED["trawl"][:, 6:].sum(axis=1), atol=1e-12)


@pytest.mark.parametrize(
    ("kind", "law"),
    [
        ("normal", stats.norm(0.6, 0.2)),
        ("lognormal", stats.norm(np.log(0.6), 0.2)),  # of the logarithm, whose mode is the stated median
        ("beta", stats.beta(3, 2)),
    ],
)
def test_priors(cod, kind, law):
    steepness = {"start": 0.7, "prior": {"kind": kind, "mean": 0.6, "sd": 0.2}}
    changed, points = otolith.variant(cod, {"catch_at_age.recruitment.steepness": steepness}), np.array([0.5, 0.9])
    terms = [at_truth(changed, {Label("steepness"): point}).likelihood["priors"] for point in points]
    assert np.diff(terms) == pytest.approx(-np.diff(law.logpdf(np.log(points) if kind == "lognormal" else points)))


def test_an_index_out_of_use_is_shown_but_not_fitted(cod, true_fit):
    fit = at_truth(otolith.variant(cod, {"indices.acoustic.use": False}))
    assert fit.objective == pytest.approx(true_fit.objective - true_fit.likelihood["index:acoustic"])
    assert series_of(fit, "acoustic").residuals.mean() == pytest.approx(0, abs=1e-12)


def test_log_rising_factorial():
    x, count = (each.ravel() for each in np.meshgrid(np.geomspace(1e-30, 1e6, 60), [0, 1e-3, 0.5, 1, 7.3, 150, 2e4]))
    values, slopes = jax.jit(lambda x: jax.jvp(lambda x: log_rising_factorial(x, count), (x,), (0 * x + 1,)))(x)
    np.testing.assert_allclose(values, special.gammaln(x + count) - special.gammaln(x), rtol=1e-9, atol=2e-8)
    np.testing.assert_allclose(slopes, special.digamma(x + count) - special.digamma(x), rtol=1e-9, atol=1e-12)


def test_student_s_t_applies_to_one_kind_of_series(cod, true_fit):
    changes = {"catch_at_age.series_likelihoods.index": "log_t", "indices.survey.weight": 2}
    terms, law = at_truth(otolith.variant(cod, changes)).likelihood, stats.t(4, 0, np.sqrt(np.log(1 + 0.2**2)))
    expected = np.sum(law.logpdf(0) - law.logpdf(np.log(SERIES["survey"] / TRUTH.expected["survey"])))
    assert terms["index:survey"] == pytest.approx(2 * expected, rel=1e-8)
    assert terms["landings:trawl"] == pytest.approx(true_fit.likelihood["landings:trawl"])

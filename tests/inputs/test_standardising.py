"""Indices from trips, against a simulated truth and against statsmodels."""

from itertools import product

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
import statsmodels.formula.api as smf
from numpy.testing import assert_allclose
from patsy import dmatrix
from pydantic import ValidationError
from scipy.linalg import block_diag
from scipy.special import expit
from support.trips import simulate, table

from otolith.deriving.trips import maximising, standardise
from otolith.errors import InputError
from otolith.settings.trips import TripIndex

pytestmark = pytest.mark.long

ZIP, ZINB = "zero_inflated_poisson", "zero_inflated_negative_binomial"
SPECIES = [f"species_{number}" for number in range(10)]
TRIPS = simulate(2000, years=5).trips


def run(trips, seed=1, **settings):
    common = {"file": "trips.csv", "effort": ["anglers", "hours"], "factors": ["area", "type"]}
    return standardise(table(trips), TripIndex(**common | settings), seed)


def notes(found):
    return " ".join(found["notes"]["note"])


def with_rates(trips):
    return trips.assign(rate=trips["catch"] / trips["anglers"] / trips["hours"], caught=(trips["catch"] > 0) * 1.0)


def grid_rows(trips, formula):
    """A formula's rows over every combination of levels, by [year, point, column]."""
    names = ["year", "area", "type"]
    grid = pd.DataFrame(product(*(sorted(set(trips[name])) for name in names)), columns=names)
    rows = np.asarray(dmatrix(formula, grid.assign(depth=trips["depth"].mean())))
    return rows.reshape(trips["year"].nunique(), -1, rows.shape[1])


def numerical_cvs(log_index, point, covariance):
    steps = 1e-5 * np.eye(len(point))
    gradient = np.array([log_index(point + step) - log_index(point - step) for step in steps]).T / 2e-5
    return np.sqrt(np.expm1(np.diag(gradient @ covariance @ gradient.T)))


@pytest.mark.parametrize("method", ["delta_lognormal", ZIP, ZINB])
def test_finds_the_trend_that_the_nominal_rate_misses(method):
    simulated = simulate(20_000, method=method, interaction=0.25)
    found = run(simulated.trips, method=method, factors=["month", "area", "type"], stepwise={}, relative=False)
    index, kept = found["index"], found["terms"].query("kept")
    assert (np.abs(np.log(index["value"] / simulated.truth)) < 3.5 * index["cv"]).all()
    assert index["cv"].max() < 0.05
    assert (index["nominal"] / simulated.truth).iloc[-1] > 2
    part = "lognormal" if method == "delta_lognormal" else "count"
    assert kept[kept["term"].str.contains("×")][["part", "term"]].to_numpy().tolist() == [[part, "area × type"]]
    residuals = found["residuals"].query("0.02 < probability < 0.98")
    assert_allclose(residuals["observed"], residuals["expected"], atol=0.1)


@pytest.mark.parametrize(("average", "relative"), list(product(["least_squares", "predictions"], [False, True])))
def test_delta_lognormal_equals_statsmodels(average, relative):
    trips = with_rates(simulate(4000, years=4, depth=0.3).trips)
    formula = "C(year) * type + area * type + depth + I(depth**2)"
    binomial = smf.glm(f"caught ~ {formula}", trips, family=sm.families.Binomial()).fit(tol=1e-12)
    lognormal = smf.ols(f"np.log(rate) ~ {formula}", trips.query("caught > 0")).fit()
    rows = grid_rows(trips, formula)
    rows = rows.mean(axis=1, keepdims=True) if average == "least_squares" else rows
    leverage = np.einsum("ypi,ij,ypj->yp", rows, lognormal.normalized_cov_params, rows)

    def log_index(point):
        first, second = np.split(point[:-1], 2)
        rates = (expit(rows @ first) * np.exp(rows @ second + point[-1] * (1 - leverage) / 2)).mean(axis=1)
        return np.log(rates / rates.mean() if relative else rates)

    point = np.concatenate([binomial.params, lognormal.params, [lognormal.scale]])
    covariance = block_diag(binomial.cov_params(), lognormal.cov_params(), 2 * lognormal.scale**2 / lognormal.df_resid)
    settings = {"covariates": "depth", "degrees": {"depth": 2}, "interactions": [("year", "type"), ("area", "type")]}
    found = run(trips, average=average, relative=relative, **settings)
    assert_allclose(found["index"]["value"], np.exp(log_index(point)), rtol=1e-7)
    assert_allclose(found["index"]["cv"], numerical_cvs(log_index, point, covariance), rtol=1e-3)
    last = found["terms"].groupby("part").last()
    assert_allclose(last["deviance"], [binomial.deviance, lognormal.ssr])
    assert_allclose(last["aic"], [binomial.aic, lognormal.aic + 2])  # ours counts the variance
    assert_allclose(last["explained"], [1 - binomial.deviance / binomial.null_deviance, lognormal.rsquared])


@pytest.mark.parametrize("method", [ZIP, ZINB])
def test_zero_inflated_equals_statsmodels(method):
    trips, formulas = simulate(1500, years=4, method=method).trips, ("C(year) + area + type", "C(year) + area")
    count, zero = (np.asarray(dmatrix(formula, trips)) for formula in formulas)
    kind = sm.ZeroInflatedPoisson if method == ZIP else sm.ZeroInflatedNegativeBinomialP
    model = kind(trips["catch"].to_numpy(), count, zero, exposure=(trips["anglers"] * trips["hours"]).to_numpy())
    point = model.fit(method="bfgs", maxiter=500, gtol=1e-8, disp=False, skip_hessian=True).params
    count_rows, zero_rows = (grid_rows(trips, formula).mean(axis=1) for formula in formulas)

    def log_index(point):
        return np.log(expit(-zero_rows @ point[:7])) + count_rows @ point[7:15]

    found = run(trips, method=method, zero_terms=["year", "area"], relative=False)
    assert found["fit"]["log_likelihood"].item() == pytest.approx(model.loglike(point), abs=1e-5)
    assert_allclose(found["index"]["value"], np.exp(log_index(point)), rtol=1e-4)
    covariance = np.linalg.inv(-sm.tools.numdiff.approx_hess(point, model.loglike))
    assert_allclose(found["index"]["cv"], numerical_cvs(log_index, point, covariance), rtol=1e-3)
    if method == ZINB:
        assert found["fit"]["dispersion"].item() == pytest.approx(point[-1], rel=1e-4)


def test_cvs_match_the_scatter_of_simulations():
    samples = [simulate(500, seed, years=5) for seed in range(120)]
    found = [run(each.trips)["index"] for each in samples]
    ratios = np.array([index["value"] / samples[0].trend for index in found])
    assert np.sqrt(np.mean([index["cv"] ** 2 for index in found]) / ratios.var(axis=0).mean()) == pytest.approx(1, 0.1)
    assert_allclose(ratios.mean(axis=0), 1, atol=0.04)


@pytest.mark.parametrize("method", ["delta_lognormal", ZINB])
def test_bootstrap_agrees_with_the_delta_method(method):
    trips = simulate(1500, years=5, method=method).trips
    delta, boot = (run(trips, method=method, cv=cv, replicates=100)["index"] for cv in ("delta_method", "bootstrap"))
    assert_allclose(boot["value"], delta["value"])
    assert_allclose(boot["cv"], delta["cv"], rtol=0.25)


def test_bootstrap_of_clusters_sees_that_repeated_trips_add_nothing():
    trips = TRIPS.assign(outing=np.arange(len(TRIPS)).astype(str))
    repeated = run(pd.concat([trips] * 4), cv="bootstrap", replicates=100, cluster="outing")
    assert_allclose(repeated["index"]["cv"], run(trips)["index"]["cv"], rtol=0.25)


def test_results_depend_on_the_seed_but_not_on_the_order_of_rows():
    settings = {"cv": "bootstrap", "replicates": 20}
    first, shuffled = run(TRIPS, **settings), run(TRIPS.sample(frac=1, random_state=1), **settings)
    for name, frame in first.items():
        pd.testing.assert_frame_equal(frame, shuffled[name], rtol=1e-12)
    assert not np.allclose(run(TRIPS, 2, **settings)["index"]["cv"], first["index"]["cv"])


def test_an_empty_cell_is_predicted_by_the_main_effects_whatever_the_levels_are_called():
    logs = pd.DataFrame({"a": [0.0, 0.5, 0.2], "b": [1.0, 0.9, 1.6], "c": [0.4, 1.3, np.nan]}, [2000, 2001, 2002])
    cells = logs.stack().dropna().rename_axis(["year", "area"]).reset_index(name="log")
    additive = smf.ols("log ~ C(year) + area", cells).fit()
    filled = logs.fillna(additive.predict(pd.DataFrame({"year": [2002], "area": ["c"]})).item())
    trips = cells.loc[np.repeat(cells.index, 2 * (cells.index + 1))]
    trips = trips.assign(catch=np.exp(trips["log"] + np.resize([1e-4, -1e-4], len(trips))))
    for names in ({}, {"a": "z"}):
        settings = {"effort": [], "factors": "area", "interactions": [("year", "area")], "relative": False}
        found = run(trips.replace({"area": names}), **settings)
        assert_allclose(found["index"]["value"], np.exp(filled.mean(axis=1)), rtol=1e-6)
    assert "1 of the 9 combinations of year × area had no positive trip" in notes(found)
    assert "4 of the combinations of year × area had fewer than 10 positive trips" in notes(found)
    assert "no binomial part" in notes(found)


def test_species_select_the_trips_in_the_habitat():
    simulated = simulate(20_000, species=10)
    trips = with_rates(simulated.trips).assign(rare=(np.arange(20_000) % 50 == 0) * 1.0)
    trips[SPECIES] = trips[SPECIES].replace(0, np.nan)
    found = run(trips, factors=["month", "area", "type"], stephens_maccall={"species": [*SPECIES, "rare"]})
    direct = sm.Logit(trips["caught"], sm.add_constant((trips[SPECIES] > 0) * 1.0)).fit(disp=False)
    species, selection = found["species"], found["selection"].iloc[0]
    assert species["used"].tolist() == [True] * 10 + [False]
    assert_allclose(species[["coefficient", "se"]][:10].T, [direct.params[1:], direct.bse[1:]], rtol=1e-4)
    assert selection["kept"] == (direct.predict() > selection["threshold"] - 1e-7).sum()
    assert selection["kept"] == pytest.approx(trips["caught"].sum(), rel=0.03)
    assert selection["kept"] + selection["below_threshold"] == selection["offered"] == 20_000
    errors = [np.abs(np.log(each["index"]["value"] / simulated.trend)).max() for each in (found, run(trips))]
    assert errors[0] < 0.15 < 0.3 < errors[1]
    rule = {"species": SPECIES, "threshold": 0.5, "keep_positive": True}
    kept = run(trips, stephens_maccall=rule)["selection"]["kept"].item()
    assert kept == ((direct.predict() >= 0.5) | (trips["caught"] > 0)).sum()


@pytest.mark.parametrize("criterion", ["deviance", "bic"])
def test_main_effects_are_selected_best_first(criterion):
    stepwise = {"main_effects": True, "criterion": criterion}
    terms = run(TRIPS, factors=["vessel", "type", "area"], stepwise=stepwise)["terms"].query("part == 'lognormal'")
    assert terms.query("kept")["term"].tolist() == ["intercept", "year", "area", "type"]
    assert terms.query("not kept")["term"].tolist() == ["vessel", "type × area"]


@pytest.mark.parametrize(("column", "level"), [("year", 2001), ("area", "offshore")])
def test_a_level_that_is_always_positive_is_named_and_stays_finite(column, level):
    trips = with_rates(TRIPS[(TRIPS[column] != level) | (TRIPS["catch"] > 0)])
    found = run(trips)
    assert f"every trip was positive where {column} is " in notes(found)
    assert str(level) in notes(found)
    assert found["fit"]["stabilised"].tolist() == [True, False]
    assert found["index"]["cv"].max() < 0.1
    assert run(trips, cv="bootstrap", replicates=20)["index"]["cv"].max() < 0.15


def test_a_year_that_is_always_positive_gets_half_a_zero_trip():
    trips = TRIPS[(TRIPS["year"] != 2001) | (TRIPS["catch"] > 0)]
    both, positive = (run(each, factors=[], relative=False)["index"] for each in (trips, trips.query("catch > 0")))
    assert_allclose(both["value"] / positive["value"], (both["positive_trips"] + 0.5) / (both["trips"] + 1))


def test_counts_without_extra_zeros_or_overdispersion():
    trips = TRIPS.assign(catch=np.random.default_rng(0).binomial(4, (TRIPS["year"] - 1999) / 10) * 1.0)
    found = run(trips, method=ZINB, effort=[], factors=[], relative=False)
    assert "not overdispersed" in notes(found)
    assert "extra zeros vanish" in notes(found)
    assert_allclose(found["index"]["value"], found["index"]["nominal"], rtol=0.01)


def test_unusable_trips_are_counted_and_left_out():
    extra = TRIPS[:10].assign(area=["", *["lagoon"] * 9], catch=[1, np.nan, *[0] * 8], hours=[1, 1, 0, *[1] * 7])
    found = run(pd.concat([TRIPS, extra]).assign(gear="line"), factors=["area", "type", "gear"])
    assert found["selection"][["incomplete", "in_unfished_levels", "kept"]].iloc[0].tolist() == [3, 7, 2000]
    assert_allclose(found["index"]["value"], run(TRIPS)["index"]["value"])
    for words in ("blank area, from row 2002", "zero hours, from row 2004", 'area is "lagoon"', "the same gear"):
        assert words in notes(found)


def test_a_year_with_no_positive_trip_can_be_omitted():
    trips = TRIPS.assign(catch=TRIPS["catch"].where(TRIPS["year"] != 2002, 0))
    row = np.argmax(trips["year"] == 2002) + 2
    with pytest.raises(InputError, match=rf"trips.csv, row {row}: no trip in 2002 has a catch above 0.*omit_years"):
        run(trips)
    assert run(trips, omit_years=[2002])["index"]["year"].tolist() == [2000, 2001, 2003, 2004]


LATE = TRIPS["year"] > 2003
GEAR = {"factors": ["area", "gear", "type"]}


@pytest.mark.parametrize(
    ("columns", "settings", "message"),
    [
        ({"gear": np.where(LATE, "new", "old")}, GEAR, 'gear is confounded with year .*"new" and year 2004 occur only'),
        ({"gear": np.where(LATE & (TRIPS["catch"] > 0), "new", "old")}, GEAR, "with year among the positive trips"),
        ({"gear": TRIPS["area"] + "!"}, GEAR, "gear is confounded with area"),
        ({"depth": TRIPS["year"] * 0.37}, {"covariates": "depth"}, "depth is confounded with year"),
        ({}, {"covariates": "hours", "factors": [], "degrees": {"hours": 2}}, "too few for a polynomial"),
        ({"hours": np.append(-1, TRIPS["hours"][1:])}, {}, "row 2: hours cannot be negative"),
        ({}, {"method": ZIP}, r"row \d+: catch must be a whole number"),
        ({}, {"factors": "port"}, 'no column "port"'),
        ({"year": 2000}, {}, "at least two years"),
        ({"catch": (TRIPS["catch"] > 0) * 1.0}, {"effort": []}, "rates do not vary"),
        ({}, {"cv": "bootstrap", "cluster": "area"}, "at least 10 clusters"),
        ({"a": TRIPS["catch"]}, {"stephens_maccall": {"species": "a"}}, '"a" was caught on exactly the trips'),
        ({"a": LATE * 1.0, "b": LATE * 2.0}, {"stephens_maccall": {"species": ["a", "b"]}}, '"a", "b" follow from'),
        ({"a": 0.0}, {"stephens_maccall": {"species": "a"}}, "no other species was caught on at least 5%"),
    ],
)
def test_faults(columns, settings, message):
    with pytest.raises(InputError, match=message):
        run(TRIPS.assign(**columns), **settings)


def test_a_fit_that_does_not_converge_is_refused(monkeypatch):
    minimize = maximising.optimize.minimize
    monkeypatch.setattr(
        maximising.optimize, "minimize", lambda *a, **k: minimize(*a, **k | {"options": {"maxiter": 1}})
    )
    with pytest.raises(InputError, match="the binomial model cannot be fitted: it did not converge"):
        run(TRIPS)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"factors": "Year"}, "year is always in the model"),
        ({"stephens_maccall": {"species": ["catch"]}}, "named twice"),
        ({"interactions": [("year", "area")]}, '"area" is not year, a factor or a covariate'),
        ({"cluster": "vessel"}, "needs cv: bootstrap"),
        ({"zero_terms": []}, "needs a zero-inflated method"),
    ],
)
def test_settings_that_contradict_themselves(settings, message):
    with pytest.raises(ValidationError, match=message):
        TripIndex(file="trips.csv", **settings)

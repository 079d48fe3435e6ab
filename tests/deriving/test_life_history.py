import numpy as np
import pandas as pd
import pytest
from support import reef_fish as truth
from support.places import SNOWY
from threadpoolctl import threadpool_limits

import otolith
from otolith.deriving import curves
from otolith.deriving.mortality import ESTIMATORS
from otolith.errors import InputError
from otolith.inputs import variant
from otolith.settings.derive_biology import GrowthCurve

NO_WEIGHTS = "age,maturity\n1,0\n2,0.5\n3,1\n4,1\n"
TRUE = {
    "growth": {"linf": truth.LINF, "k": truth.K, "t0": truth.T0, "length_cv": truth.LENGTH_CV},
    "length_weight": {"a": truth.A, "b": truth.B},
    "whole_per_gutted": {"ratio": truth.WHOLE_PER_GUTTED},
    "female_maturity": dict(zip(("midpoint", "slope"), truth.MATURITY, strict=True)),
    "proportion_male": dict(zip(("midpoint", "slope"), truth.MALE, strict=True)),
}


def test_every_fitted_parameter_is_within_three_standard_errors_of_the_truth(reef):
    errors = reef.derivation.notes["curve_errors"]
    assert len(errors) == sum(map(len, TRUE.values()))
    for row in errors.itertuples():
        true = TRUE[row.name][row.parameter]
        assert abs(reef.derivation.fitted[row.name][row.parameter] - true) < 3 * row.se < abs(true)


@threadpool_limits.wrap(1)
def test_standard_errors_match_the_spread_of_repeated_samples():
    found = {"growth": [], "ogive": []}
    for seed in range(60):
        fish = truth.specimens(np.random.default_rng(seed), 400)
        limit = fish["minimum_length_mm"].fillna(0).to_numpy()
        age, length = fish["age"].to_numpy(), fish["length_mm"].to_numpy()
        found["growth"].append(curves.fit_growth(age, length, limit, GrowthCurve()))
        found["ogive"].append(curves.fit_ogive(np.floor(age), (fish["sex"] == "M").to_numpy(float)))
    for estimates in found.values():
        values, errors = (pd.DataFrame([each[part] for each in estimates]) for part in (0, 1))
        assert (errors.mean() / values.std()).between(0.75, 1.3).all()


def test_a_size_limit_biases_growth_unless_it_is_declared():
    fish = truth.specimens(np.random.default_rng(1), 20_000)
    age, length, limit = (fish[name].fillna(0).to_numpy() for name in ("age", "length_mm", "minimum_length_mm"))
    declared, ignored = (curves.fit_growth(age, length, each, GrowthCurve()) for each in (limit, 0 * limit))
    young = [curves.von_bertalanffy(2.5, *list(each.values.values())[:3]) for each in (declared, ignored)]
    assert young[0] == pytest.approx(truth.length_at(2.5), rel=0.005)
    assert young[1] > 1.005 * truth.length_at(2.5)


def test_whole_ages_count_as_caught_at_the_models_time_of_year(small):
    ages = np.repeat(np.arange(1, 9), 2)
    lengths = truth.length_at(ages + 0.5) * np.tile([0.99, 1.01], 8)
    fish = pd.DataFrame({"age": ages, "length_mm": lengths}).to_csv(index=False)
    found = small("{life_history: {growth: {k: 0.2}}}", {"biology.growth": {"length_cv": 0.2}}, specimens=fish)
    growth = found.settings.biology.growth
    assert (growth.linf.start, growth.k.start, growth.t0.start) == pytest.approx((truth.LINF, 0.2, truth.T0), rel=1e-3)
    assert growth.length_cv.start == 0.2


@pytest.mark.parametrize(
    ("curve", "changes", "factor"),
    [
        ("log_sd: 0.2, unit: g", {}, np.exp(0.02)),
        ("log_sd: 0.2, unit: g, bias_correction: false", {}, 1),
        ("unit: kg gutted", {}, 1000 * 1.1),
        ("unit: g", {"report.units.basis": "gutted"}, 1 / 1.1),
    ],
)
def test_weight_follows_from_given_parameters(small, curve, changes, factor):
    derive = f"{{life_history: {{whole_per_gutted: 1.1, length_weight: {{a: 1.0e-5, b: 3, {curve}}}}}}}"
    weight = small(derive, changes, life_history=NO_WEIGHTS).life_history.weight[0]
    lengths = 600 * (1 - np.exp(-0.3 * (np.arange(1, 5) + 1.5)))
    assert weight * 1e6 == pytest.approx(1e-5 * lengths**3 * factor)


def test_weights_follow_growth_that_the_model_estimates(small):
    derive = "{life_history: {length_weight: {a: 1.0e-5, b: 3, unit: g, log_sd: 0.2}}}"
    found = small(derive, {"biology.growth.k": {"start": 0.3}}, life_history=NO_WEIGHTS)
    assert found.life_history.weight is None
    assert found.settings.biology.length_weight.a == pytest.approx(1e-11 * np.exp(0.02))


def test_an_ogive_by_length_is_averaged_over_the_lengths_at_spawning(small):
    derive = "{life_history: {female_maturity: {by: length, midpoint: 350, slope: 0.05}}}"
    found = small(derive, {"biology.growth.length_cv": 0.15}, life_history="age,weight_kg\n1,1\n2,2\n3,3\n4,4\n")
    lengths = 600 * (1 - np.exp(-0.3 * np.arange(2, 6))) * np.random.default_rng(0).normal(1, 0.15, (200_000, 1))
    mature = (1 / (1 + np.exp(-0.05 * (lengths - 350)))).mean(axis=0)
    assert found.life_history.female_maturity[0] == pytest.approx(mature, abs=0.003)


def test_estimators_give_the_values_that_reports_print():
    assert round(ESTIMATORS["hewitt_hoenig"](56), 2) == 0.08  # snowy grouper, 2020
    assert round(ESTIMATORS["hewitt_hoenig"](35), 2) == 0.12  # its earlier assessment
    assert round(ESTIMATORS["hoenig"](29), 2) == 0.14  # red grouper, 2009
    assert ESTIMATORS["then"](20) == pytest.approx(0.3150, abs=1e-4)


def test_charnov_reproduces_the_snowy_groupers_table_1(tmp_path):
    published = pd.read_csv(SNOWY / "life_history.csv")
    for file in SNOWY.glob("*.*"):
        (tmp_path / file.name).write_bytes(file.read_bytes())
    published.drop(columns="natural_mortality").to_csv(tmp_path / "life_history.csv", index=False)
    derive = {"maximum_age": 56, "curve": "charnov", "ages": [4, 56]}
    found = otolith.inputs.load(tmp_path, None, {"derive.natural_mortality": derive, "report.reproduces": None})
    assert found.life_history.natural_mortality[0] == pytest.approx(published["natural_mortality"], abs=0.002)


@pytest.mark.parametrize(("curve", "power"), [("lorenzen", -0.288), ("lorenzen_ocean", -0.305)])
def test_lorenzen_takes_a_tables_weights_and_carries_the_last_on(small, curve, power):
    rates = small(f"{{natural_mortality: {{curve: {curve}, ages: [2, 6]}}}}").life_history.natural_mortality[0]
    assert rates / rates[0] == pytest.approx(np.arange(1, 5) ** power)
    assert np.mean([*rates[1:], rates[-1], rates[-1]]) == pytest.approx(0.2)


def test_a_sensitivity_and_a_draw_rescale_the_curve_alike(reef):
    base, constant = reef.life_history.natural_mortality, reef.settings.biology.natural_mortality
    assert constant == ESTIMATORS["then"](truth.MAXIMUM_AGE)
    for changes, wanted in (
        ({"biology.natural_mortality": 0.1}, 0.1),
        ({"derive.natural_mortality.maximum_age": 40}, ESTIMATORS["then"](40)),
    ):
        for changed in (variant(reef, changes), reef.with_settings(changes)):
            assert changed.settings.biology.natural_mortality == wanted
            assert changed.life_history.natural_mortality == pytest.approx(base * wanted / constant)


def test_a_draw_of_growth_moves_the_weights(reef):
    for key in ("biology.growth.linf", "derive.life_history.growth.linf"):
        longer = reef.with_settings({key: 1.1 * reef.settings.biology.growth.linf.start})
        ratio = 1.1 ** reef.derivation.fitted["length_weight"]["b"]
        assert longer.life_history.weight == pytest.approx(ratio * reef.life_history.weight)


SPECIMENS = "age,length_mm,sex,mature\n" + "".join(f"{age},{100 * age},F,{int(age > 3)}\n" for age in range(1, 13))


@pytest.mark.parametrize(
    ("derive", "files", "message"),
    [
        ("{life_history: {growth: fit}}", {}, "specimens.csv: the file is missing"),
        ("{life_history: {growth: fit}}", {"specimens": "age,length_mm\n1,100\n2,x\n"}, "specimens.csv, row 3"),
        ("{life_history: {growth: fit}}", {"specimens": "age,length_mm\n1,100\n"}, "it needs 10 fish"),
        ("{life_history: {growth: fit}}", {"specimens": SPECIMENS}, "growth cannot be fitted"),
        ("{life_history: {length_weight: fit}}", {"specimens": SPECIMENS}, 'column "weight_g" is missing'),
        ("{life_history: {female_maturity: fit}}", {"specimens": SPECIMENS}, "do not overlap"),
        ("{life_history: {proportion_male: fit}}", {"specimens": SPECIMENS + "3,300,H,1\n"}, 'row 14: sex "H"'),
        ("{life_history: {female_maturity: {midpoint: 2, slope: 1}}}", {}, 'column "maturity" is also derived'),
        ("{life_history: {length_weight: {a: 1, b: 3, unit: g gutted}}}", {}, "needs whole_per_gutted"),
        ("{natural_mortality: {curve: charnov}}", {}, "a curve needs ages"),
        ("{natural_mortality: {curve: lorenzen, ages: [1, 9]}}", {"life_history": NO_WEIGHTS}, "needs a weight"),
    ],
)
def test_faults_name_their_cause(small, derive, files, message):
    with pytest.raises(InputError, match=message):
        small(derive, **files)

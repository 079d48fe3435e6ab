import numpy as np
import pytest
from support.stock import series_of, write_stock

import otolith
from otolith.estimation import delta_method, search
from otolith.fit import Label
from otolith.modelling.problem import problem_of


def test_restarts_confirm_the_optimum(cod, cod_fit):
    found = search(cod, restarts=3, covariance=False)
    assert found.optima[0].searches == (0, 1, 2, 3)
    assert found.fit.objective == pytest.approx(cod_fit.objective, abs=1e-6)


def test_an_unconverged_fit_raises_with_its_remedy(cod):
    with pytest.raises(otolith.OtolithError, match=r"did not converge.*estimation\.max_iterations"):
        otolith.estimate(otolith.variant(cod, {"estimation.max_iterations": 1}), restarts=0)


def test_a_standard_error_agrees_with_the_likelihood_profile(cod, cod_fit):
    """One standard error to either side raises a negative log-likelihood by a half."""
    error = delta_method(problem_of(cod), cod_fit, lambda fit: np.log([fit.scalars["r0"]]))[0]
    rises = []
    for side in (-error, error):
        held = otolith.variant(cod, {"catch_at_age.recruitment.log_r0": float(np.log(cod_fit.scalars["r0"]) + side)})
        rises.append(search(held, start=cod_fit, restarts=0, covariance=False).fit.objective - cod_fit.objective)
    assert np.mean(rises) == pytest.approx(0.5, rel=0.02)


def test_a_bound_holds_and_is_reported(cod):
    fit = otolith.estimate(otolith.variant(cod, {"fleets.trawl.selectivity.a50": {"upper": 2.5}}), restarts=0)
    place = fit.estimates.labels.index(Label("a50", "landings", "trawl", 1981))
    assert fit.estimates.values[place] == 2.5
    assert np.flatnonzero(fit.estimates.on_bound).tolist() == [place]


def test_reweighting_recovers_cvs_that_were_understated(tmp_path):
    folder = write_stock(tmp_path, indices=lambda table: table.assign(cv=0.05))
    found = search(otolith.load(folder, changes={"estimation.reweight_indices": {}}), restarts=0, covariance=False)
    for name in ("survey", "acoustic"):
        cv = 0.05 * found.changes[f"indices.{name}.cv_multiplier"]
        residuals = series_of(found.fit, name).residuals
        assert residuals.std(ddof=1) / np.sqrt(np.log(1 + cv**2)) == pytest.approx(1, abs=0.02)
        assert 0.1 < cv < 0.3


def test_units_and_row_order_do_not_change_the_fit(cod_fit, tmp_path):
    def in_pounds_and_fish(table):
        weighed = table["unit"] == "mt"
        values = table["value"] * np.where(weighed, 2204.6226218488, 1000)
        return table.assign(value=values, unit=np.where(weighed, "lb", "fish")).sample(frac=1, random_state=1)

    folder = write_stock(
        tmp_path,
        landings=in_pounds_and_fish,
        indices=lambda table: table.assign(value=1e6 * table["value"])[::-1],
        age_comps=lambda table: table.assign(proportion=100 * table["proportion"])[::-1],
    )
    np.testing.assert_allclose(otolith.estimate(otolith.load(folder), restarts=0).ssb, cod_fit.ssb, rtol=1e-5)

"""The named axes of a fit's arrays and a stock's."""

import json
from dataclasses import fields, replace

import numpy as np
import pytest
from support import simulator as sim

from otolith.advice.stock import AgeStock, BiomassStock, stacked, stock_of
from otolith.fit import AgeStructure, Fit, SurplusProduction
from otolith.storage import restore, save


def test_every_array_has_its_axes(cod, true_fit):
    states, sample = true_fit.by_age, true_fit.compositions[0]
    stock = stock_of(true_fit, cod.settings)
    for owner in (true_fit, states, true_fit.estimates, true_fit.series[0], sample, sample.observed, stock):
        arrays = {each.name for each in fields(owner) if isinstance(getattr(owner, each.name), np.ndarray)}
        assert arrays - set(owner.axes) <= {"years", "ages"}
    assert states.axes["selectivity"] == states.axes["catch"] == ("fishery", "year", "age")


@pytest.mark.parametrize("name", ["numbers", "weight", "catch_weight", "full_f", "selectivity"])
def test_a_transposed_array_is_refused(true_fit, name):
    with pytest.raises(ValueError, match=rf"AgeStructure.{name} has shape .* should have length"):
        replace(true_fit.by_age, **{name: getattr(true_fit.by_age, name).T})


def test_the_refusal_names_the_field_the_axis_and_what_it_disagrees_with(true_fit):
    with pytest.raises(ValueError) as raised:
        replace(true_fit.by_age, weight=true_fit.by_age.weight[:-1])
    assert str(raised.value) == (
        "AgeStructure.weight has shape (30, 10), but its axes are [year + 1, age]: "
        '"year + 1" should have length 31, to agree with numbers.'
    )
    with pytest.raises(ValueError, match=r"selectivity .* it needs 3, not 2"):
        replace(true_fit.by_age, selectivity=true_fit.by_age.selectivity[0])
    with pytest.raises(ValueError, match="index_selectivity"):
        replace(true_fit.by_age, index_selectivity={"survey": np.ones((10, 30))})


def test_a_single_fishery_cannot_be_transposed_either(true_fit):
    states = true_fit.by_age
    first = {name: getattr(states, name)[:1] for name in ("fisheries", "catch_weight", "full_f", "selectivity")}
    alone = replace(states, **first)
    with pytest.raises(ValueError, match='"fishery" should have length 1'):
        replace(alone, full_f=alone.full_f.T)


def test_the_parts_of_a_fit_must_agree_with_it(true_fit):
    series, sample, estimates = true_fit.series[0], true_fit.compositions[0], true_fit.estimates
    for owner, name, wrong, field in [
        (true_fit, "ssb", true_fit.ssb[:-1], "ssb"),
        (true_fit, "covariance", np.eye(2), "covariance"),
        (true_fit, "dynamics", SurplusProduction("schaefer", 1.0, 10.0, discards=np.ones(29)), "discards"),
        (series, "sigma", series.sigma[1:], "sigma"),
        (series.observed, "cv", series.observed.cv[1:], "cv"),
        (sample, "predicted", sample.predicted.T, "predicted"),
        (estimates, "lower", estimates.lower[1:], "lower"),
    ]:
        with pytest.raises(ValueError, match=rf"\.{field} has shape"):
            replace(owner, **{name: wrong})


def test_one_year_of_weights_serves_for_all(true_fit):
    states = replace(true_fit.by_age, catch_weight=true_fit.by_age.catch_weight[:, :1])
    np.testing.assert_array_equal(states.removals, true_fit.by_age.removals)
    assert replace(true_fit, dynamics=states).labelled("catch_weight").equals(true_fit.labelled("catch_weight"))


def test_any_field_of_a_stock_may_have_replicates(cod, true_fit):
    stock = stock_of(true_fit, cod.settings)
    three = stacked([stock, stock.scaled(2)], np.array([0, 1, 1]))
    assert three.labelled("numbers")[2, 4] == 2 * stock.labelled("numbers")[4]
    assert replace(stock, numbers=three.numbers, r0=5.0).opening(3).numbers.shape == (3, 10)
    with pytest.raises(ValueError, match=r'AgeStock.numbers .* "replicate" should have length 3'):
        replace(three, numbers=three.numbers.T)
    with pytest.raises(ValueError, match=r"BiomassStock.biomass .* to agree with msy"):
        BiomassStock("schaefer", np.ones(3), np.ones(()), np.ones(4))
    assert AgeStock.axes["numbers"] == ("replicate", "age")


def test_an_array_comes_with_its_labels(true_fit):
    states, numbers = true_fit.by_age, true_fit.labelled("numbers")
    assert numbers.index.names == ["year", "age"]
    assert (numbers[1981, 3], numbers[2011, 10]) == (states.numbers[0, 2], states.numbers[-1, -1])
    assert true_fit.labelled("catch")["landings:angling", 1990, 4] == states.catch[1, 9, 3]
    assert true_fit.labelled("index_selectivity")["acoustic", 2010, 2] == states.index_selectivity["acoustic"][-1, 1]
    assert true_fit.labelled("f").index.tolist() == sim.YEARS.tolist()
    assert true_fit.series[-1].labelled("predicted").index.tolist() == sim.ACOUSTIC_YEARS.tolist()
    assert true_fit.compositions[0].labelled("predicted")[1982, 3] == true_fit.compositions[0].predicted[1, 2]
    assert true_fit.estimates.labelled("values")["log_r0"] == pytest.approx(np.log(sim.R0))


def test_a_covariance_has_the_estimated_parameters_on_both_axes(true_fit):
    fit = replace(true_fit, covariance=4 * np.eye(true_fit.estimates.estimated.sum()))
    assert fit.labelled("covariance")["log_r0", "log_r0"] == 4


def test_a_labelled_array_is_a_copy(true_fit):
    assert not np.shares_memory(true_fit.labelled("f").to_numpy(), true_fit.f)


def test_an_array_that_is_not_there_is_named(true_fit):
    with pytest.raises(ValueError, match='Did you mean "numbers"'):
        true_fit.labelled("number")
    with pytest.raises(ValueError, match='no array "episodic_mortality"'):
        true_fit.labelled("episodic_mortality")


def test_the_axes_are_not_stored(true_fit, tmp_path):
    save(tmp_path / "fit.json", Fit, true_fit)
    (stored,) = json.loads((tmp_path / "fit.json").read_bytes().partition(b"\n")[2])
    assert list(stored["dynamics"]) == [each.name for each in fields(AgeStructure)]
    assert restore(tmp_path / "fit.json", Fit).labelled("numbers").equals(true_fit.labelled("numbers"))

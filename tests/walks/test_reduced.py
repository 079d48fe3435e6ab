"""Plain stocks with one unusual thing each: the truth comes back, or a message names the cause."""

import pytest
from support.exact import reduced
from support.faults import estimates, said
from support.walking import TOLERANCES, advice_in, assert_same, fit_of, trajectories_in

import otolith


def warnings_or_refusal(case, tmp_path):
    try:
        return said(otolith.load(case.write(tmp_path / "stock")))
    except otolith.InputError as error:
        return str(error)


@pytest.mark.parametrize(
    "stock",
    [
        pytest.param(reduced.bycatch_beside_a_closure, marks=pytest.mark.long),
        reduced.bycatch_through_a_moratorium,
        pytest.param(reduced.catch_and_release, marks=pytest.mark.long),
        reduced.given_catch_and_release,
        reduced.given_age_zero,
        reduced.given_missing_year,
        reduced.given_landings_of_one_fleet,
        reduced.given_landings_of_earlier_years,
        reduced.given_landings_and_a_multiplier,
    ],
)
def test_the_truth_comes_back_with(stock, tmp_path):
    case = stock()
    fit = fit_of(otolith.load(case.write(tmp_path / "stock")))
    assert_same(trajectories_in(fit) | advice_in(fit), case.trajectories | case.advice, TOLERANCES[case.options.model])


@pytest.mark.parametrize("table", ["landings", "discards"])
def test_given_estimates_name_catches_that_stop_early(table, tmp_path):
    message = warnings_or_refusal(reduced.given_catches_stop_early(table), tmp_path)
    assert f'fleet "line" has no {table} after 2018' in message


def test_a_vpa_names_an_age_that_a_fixed_selectivity_lacks(tmp_path):
    assert "fixed_selectivity.csv" in warnings_or_refusal(reduced.fixed_selectivity_lacks_an_age(), tmp_path)


def test_a_vpa_names_a_cell_that_a_partial_catch_lacks(tmp_path):
    assert "partial_catch.csv" in warnings_or_refusal(reduced.partial_catch_lacks_a_cell(), tmp_path)


def test_a_fishing_pattern_from_outside_the_years_typed_is_named(tmp_path):
    assessment = otolith.load(reduced.moratorium().write(tmp_path / "stock"))
    _, cautions = estimates(assessment)
    assert "selectivity_years" in said(assessment) + cautions


@pytest.mark.long
def test_a_hockey_sticks_collapse_is_put_down_to_its_hinge(tmp_path):
    fit = fit_of(otolith.load(reduced.hinge_above_the_proxy().write(tmp_path / "stock")))
    with pytest.raises(otolith.OtolithError, match="hinge"):
        otolith.benchmarks(fit)


@pytest.mark.filterwarnings("error::RuntimeWarning")
def test_given_estimates_take_no_logarithm_of_an_index_of_zero(tmp_path):
    case = reduced.given_index_of_zero()
    fit = fit_of(otolith.load(case.write(tmp_path / "stock")))
    assert_same(trajectories_in(fit), case.trajectories, TOLERANCES["given"])


def test_an_index_has_the_given_selectivity_of_the_fleet_that_it_names(tmp_path):
    """Its values are without error, so only the true selectivity predicts them."""
    fit = fit_of(otolith.load(reduced.plain_case("given", given_selectivity=True).write(tmp_path / "stock")))
    cpue = next(each for each in fit.series if each.observed.name == "cpue")
    assert cpue.predicted == pytest.approx(cpue.observed.values, rel=1e-6)

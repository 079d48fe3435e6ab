"""A check can fail, and says when it could not be made."""

from dataclasses import replace

import numpy as np
import pytest
from support.faults import by_year, cautions, fitted, projected, stock

import otolith
from otolith.diagnostics.recruitment import recruitment_pattern
from otolith.diagnostics.refits import Refitter
from otolith.diagnostics.retrospective import hindcast, peels
from otolith.diagnostics.scorecard import scorecard
from otolith.estimation import Search


def checks(run, name, peeled=None, predictions=()):
    found = scorecard(run, Search(run.fit, (), 1), peeled or {}, list(predictions))
    return [each for each in found if each.check == name]


def predictions_of(assessment):
    return hindcast(Refitter(assessment, fitted(assessment).fit))


def test_a_vpas_hindcast_does_not_see_what_it_predicts():
    honest, spoilt = (
        predictions_of(stock("vpa-hindcast-leak", changes)) for changes in ({}, {"tables.indices": "tripled.csv"})
    )
    assert [each.observed for each in spoilt] == pytest.approx([0.84, 3 * 1.47])
    assert [each.predicted for each in spoilt] == [each.predicted for each in honest]


def test_a_year_class_that_no_index_has_seen_gets_the_mean_recruitment():
    for start in (0.02, 0.8):
        changes = {"years.last_observed": 2023, "vpa.terminal_f": {1: {"start": start}}}
        recruits = fitted(stock("vpa-hindcast-leak", changes)).fit.by_age.numbers[:-1, 0]
        assert recruits[-1] == pytest.approx(np.exp(np.log(recruits[:-1]).mean()), rel=1e-4)


def test_a_hindcast_needs_no_later_catches():
    predictions = predictions_of(stock("hindcast-drops-years"))
    assert [each.year for each in predictions if np.isfinite(each.predicted)] == [2018, 2019, 2020, 2021, 2022]


def test_failed_refits_are_counted_and_named():
    assessment = stock("hindcast-drops-years", {"diagnostics.hindcast": 19, "diagnostics.peels": 19})
    run = fitted(assessment)
    refitter = Refitter(assessment, run.fit)
    predictions, peeled = hindcast(refitter), peels(refitter)
    lacking = [each for each in predictions if each.outcome]
    assert {2004, 2005} <= {each.year for each in lacking}
    (score,) = checks(run, "mase", predictions=predictions)
    assert (score.failed_refits, score.count) == (len(lacking), 19 - len(lacking))
    rho = checks(run, "mohns_rho", peeled)[0]
    assert rho.failed_refits >= 2
    assert rho.failed_refits + rho.count == 19
    assert any("2004 was left out" in each for each in refitter.skipped)


def test_a_check_whose_refits_all_fail_is_not_made():
    assessment = stock("hindcast-drops-years")
    run = fitted(assessment)
    refitter = Refitter(otolith.variant(assessment, {"estimation.max_iterations": 1}), run.fit)
    for (check,) in (checks(run, "mase", predictions=hindcast(refitter)), checks(run, "mohns_rho", peels(refitter))):
        assert (check.passed, check.failed_refits, check.note) == (None, 5, "no refit succeeded")


def test_a_fall_in_recruitment_fails_its_check_and_can_set_the_limits():
    assessment = stock("recruitment-shift-unflagged")
    run, usual = fitted(assessment), projected(assessment)
    assert [each.passed for each in checks(run, "recruitment_pattern")] == [False]
    assert "Since 2011" in cautions(usual)
    scenarios = {"limit": {"f": "msy"}}
    recent = projected(
        stock(assessment.name, {"projections": {"recruitment_years": [2011, "last"], "scenarios": scenarios}})
    )
    level = np.exp(np.log(run.fit.by_age.numbers[-13:-1, 0]).mean())
    np.testing.assert_allclose(by_year(recent["projections"], "recruits"), level)
    np.testing.assert_allclose(by_year(recent["catch_limits"], "ofl"), by_year(recent["projections"], "landings")[:5])
    assert cautions(recent) == ""
    with_abc = projected(stock(assessment.name, {"projections.recruitment_years": [2011, "last"]}))
    assert by_year(with_abc["catch_limits"], "abc")[2027] < 0.7 * by_year(usual["catch_limits"], "abc")[2027]


def test_every_model_with_recruits_has_the_check():
    assert [each.passed for each in checks(fitted(stock("r0-se-too-small")), "recruitment_pattern")] == [True]
    assert checks(fitted(stock("vpa-hindcast-leak")), "recruitment_pattern")[0].count == 24
    assert checks(fitted(otolith.load("snowy-grouper-2020")), "recruitment_pattern")[0].passed is False
    assert checks(fitted(stock("vpa-unit-column")), "recruitment_pattern")[0].note == "too few estimated year classes"
    assert checks(fitted(stock("production-prior")), "recruitment_pattern") == []


def test_the_check_seldom_fails_by_chance_and_seldom_misses_a_shift():
    fit, random = fitted(stock("r0-se-too-small", {"format": 2})).fit, np.random.default_rng(1)

    def failing(shift):
        deviations = random.normal(0, 0.5, (200, 31)) + shift * (np.arange(31) >= 24)
        fits = (replace(fit, dynamics=replace(fit.by_age, recruitment_deviations=each)) for each in deviations)
        return np.mean([recruitment_pattern(each).chance < 0.05 for each in fits])

    assert 0.005 < failing(0) < 0.08
    assert failing(np.log(0.3)) > 0.9

import numpy as np
import pytest
from scipy import stats
from support import simulator as sim

import otolith
from otolith.diagnostics.ensemble import ensemble, replicate
from otolith.diagnostics.refits import Refitter, Run
from otolith.diagnostics.replicates import quantile
from otolith.results.ensemble import ensemble_tables
from otolith.settings.analyses import Draw

pytestmark = pytest.mark.xdist_group("ensemble")


@pytest.fixture(scope="module")
def members(cod, cod_fit):
    return ensemble(Refitter(cod, cod_fit))


@pytest.mark.parametrize(
    ("draw", "law"),
    [
        ({}, stats.uniform(0.3, 0.6)),
        ({"distribution": "normal", "mean": 0.6, "sd": 0.2}, stats.norm(0.6, 0.2)),
        ({"distribution": "lognormal", "mean": 0.6, "sd": 0.2}, stats.lognorm(0.2, scale=0.6)),
        ({"distribution": "beta", "mean": 0.6, "sd": 0.2}, stats.beta(3, 2)),
    ],
)
def test_draws_follow_their_truncated_distributions(draw, law):
    shares = np.array([0, 0.1, 0.5, 0.9, 1])
    ours = [quantile(Draw(lower=0.3, upper=0.9, **draw), share) for share in shares]
    np.testing.assert_allclose(ours, law.ppf(law.cdf(0.3) + shares * (law.cdf(0.9) - law.cdf(0.3))), rtol=1e-9)


def test_resampled_data_have_the_stated_errors(cod):
    copies = [replicate(cod, number)[0] for number in range(200)]
    for kind, cv in (("catches", sim.CATCH_CV), ("indices", sim.INDEX_CV)):
        ratios = np.array([getattr(each, kind)[0].values for each in copies]) / getattr(cod, kind)[0].values
        assert ratios.mean() == pytest.approx(1, abs=cv / 25)
        assert ratios.std() == pytest.approx(cv, rel=0.04)
    shares, drawn = cod.compositions[0].proportions, np.array([each.compositions[0].proportions for each in copies])
    variance = np.mean(shares * (1 - shares)) / sim.FISH_AGED
    assert np.mean((drawn - shares) ** 2) == pytest.approx(variance, rel=0.04)


def test_members_match_cold_refits(cod, members):
    for member in members[::4]:
        assessment, draws = replicate(cod, member.number)
        fit = otolith.estimate(assessment, restarts=0)
        assert assessment.settings.biology.natural_mortality == draws["biology.natural_mortality"]
        assert member.objective == pytest.approx(fit.objective, abs=1e-4)
        assert member.quantities["msy"] == pytest.approx(otolith.benchmarks(fit, assessment.settings)["msy"], rel=1e-4)


def test_dropped_runs_are_counted_by_reason_and_leave_the_summaries(cod, cod_fit, members):
    msy = np.sort([member.quantities["msy"] for member in members])
    strict = otolith.variant(cod, {"ensemble.keep": {"ranges": {"msy": [0, float(msy[10:12].mean())]}}})
    sifted = ensemble(Refitter(strict, cod_fit))
    tables = ensemble_tables("base", Run.of(strict.settings, cod_fit), sifted)
    assert dict(tables["ensemble_counts"][["reason", "count"]].to_numpy()) == {"kept": 11, "out_of_range:msy": 5}
    np.testing.assert_allclose(np.sort(tables["ensemble_values"].query("quantity == 'msy'")["value"]), msy[:11])
    overfishing = np.mean([member.quantities["f_status"] > 1 for member in sifted if not member.dropped])
    assert tables["probabilities"].set_index("quantity")["value"]["p_overfishing"] == overfishing


def test_unconverged_runs_are_dropped(cod, cod_fit):
    hurried = otolith.variant(cod, {"estimation.max_iterations": 1, "ensemble.replicates": 3})
    assert [member.dropped for member in ensemble(Refitter(hurried, cod_fit))] == ["not_converged"] * 3

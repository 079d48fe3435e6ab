"""An imported model against ASAP's: a separate calculation on synthetic files, and archived results."""

import re

import numpy as np
import pytest
from scipy.optimize import brentq
from support import asap_model
from support.asap_file import parts_of, text_of
from support.places import shared

import otolith
from otolith.estimation import search
from otolith.importing.asap3 import draft_of, import_asap3, read_asap3
from otolith.importing.asap3.constants import in_asap_terms
from otolith.importing.asap3.sources import sources_of
from otolith.importing.r_text import parse_r
from otolith.modelling.engine import jax
from otolith.modelling.problem import problem_of

pytestmark = pytest.mark.long

ARCHIVED_MONTHS = (0.292, 0.75, 0.167, 0.292)  # of the haddock run; its input file has others
ARCHIVED_TERMS = {
    "landings": "lk.catch.total",
    "discards": "lk.discard.total",
    "index": "lk.index.fit.total",
    "age_landings": "lk.catch.age.comp",
    "age_index": "lk.index.age.comp",
    "recruitment": "lk.Recruit.devs",
}
synthetic = pytest.mark.xdist_group("asap_synthetic")


def at_a_point(folder, seed, **parts):
    """A synthetic file, ASAP's parameters near its guesses, our problem, and our values of the same point."""
    (folder / "run.dat").write_text(text_of(parts_of(seed) | parts), encoding="utf-8")
    dat = read_asap3(folder / "run.dat")
    assessment, point = draft_of(dat, "run.dat").load(), asap_model.drawn(dat, seed)
    problem = problem_of(assessment)
    known, ours = (
        asap_model.as_ours(dat, point, assessment.settings.fleets, assessment.settings.indices),
        problem.parameters,
    )
    values = [
        known[label] if phase > 0 else start
        for label, phase, start in zip(ours.labels, ours.phase, ours.start, strict=True)
    ]
    return dat, point, problem, np.array(values)


def described(problem, values):
    with jax.disable_jit():
        return problem.describe(values)


@synthetic
@pytest.mark.parametrize("seed", range(4))
def test_every_term_is_asap_s(tmp_path, seed):
    dat, point, problem, values = at_a_point(tmp_path, seed, **({"phases": [1] * 8} if seed % 2 else {}))
    fit = described(problem, values)
    ours = in_asap_terms(fit.likelihood, dat, list(sources_of(dat)))
    assert ours == pytest.approx(asap_model.objective(dat, point), rel=1e-8, abs=1e-6)
    np.testing.assert_allclose(fit.ssb[:-1], asap_model.population(dat, point).ssb, rtol=1e-9)


@synthetic
def test_the_eased_form_is_the_same_model(tmp_path):
    _, _, problem, values = at_a_point(tmp_path, 1, phases=[1] * 8)
    with jax.disable_jit():
        eased = problem.reparameterised()
        entered = eased.enter(values)
        assert not np.allclose(entered, values)
        np.testing.assert_allclose(eased.leave(entered), values, atol=1e-9)


@synthetic
@pytest.mark.parametrize("weighting", [1, 2, 3])
def test_mean_f_and_a_fleet_that_is_not_directed(tmp_path, weighting):
    changes = {"directed": [1, 0], "f_weighting": weighting, "f_ages": [2, 4], "first_f": [0.3, 0.05]}
    dat, point, problem, values = at_a_point(tmp_path, 0, **changes)
    fit, state = described(problem, values), asap_model.population(dat, point)
    directed, other = state.landed + state.dead
    weights = {1: np.ones_like(directed), 2: state.numbers, 3: state.numbers * dat.weight(-1)}[weighting]
    np.testing.assert_allclose(fit.f, np.average(directed[:, 1:4], axis=1, weights=weights[:, 1:4]))

    def spawners(f):
        total = dat.natural_mortality[-1] + f
        return asap_model.per_recruit(total) @ (fit.by_age.spawning_output[-1] * np.exp(-dat.spawning_time * total))

    multiple = brentq(lambda each: spawners(each * directed[-1] + other[-1]) / spawners(0) - 0.4, 0, 100)
    settings = problem.assessment.with_settings({"benchmarks.proxy_spr": 0.4, "benchmarks.max_f": 30}).settings
    found = otolith.benchmarks(fit, settings)
    assert found["f_status"] == pytest.approx(1 / multiple)
    assert found["ssb_unfished"] == pytest.approx(1000 * state.r0 * spawners(0))


@pytest.mark.parametrize(
    ("stock", "file", "result"),
    [
        ("simple", "asap_simple.dat", "asap_simple.rdat"),
        ("gb_yellowtail", "GBYT.dat", "GBYT_000.rdat"),
        ("wham_base3", "BASE_3.DAT", "BASE_3.RDAT"),
    ],
)
def test_a_refit_matches_the_archived_result(stock, file, result):
    text = shared("peers", "asap3", stock, result).read_text(encoding="utf-8")
    archived, dat = (
        parse_r(text.replace(".Names = NULL", "x = NULL"), result),
        read_asap3(shared("peers", "asap3", stock, file)),
    )
    assessment = draft_of(dat, file).load()
    if stock == "wham_base3":
        indices = assessment.settings.indices
        assert [1 + 12 * index.timing for index in indices.values()] == pytest.approx([4.5, 10, 3, 4.5])
        months = zip(indices, ARCHIVED_MONTHS, strict=True)
        assessment = assessment.with_settings({f"indices.{name}.timing": (month - 1) / 12 for name, month in months})
    fit = search(assessment, restarts=0, covariance=False).fit
    terms, found = (
        in_asap_terms(fit.likelihood, dat, list(sources_of(dat))),
        otolith.benchmarks(fit, assessment.settings),
    )
    assert fit.converged
    assert sum(terms.values()) == pytest.approx(archived["like"]["lk.total"], abs=0.01)
    for group, name in ARCHIVED_TERMS.items():
        assert terms[group] == pytest.approx(archived["like"][name], abs=0.002)
    np.testing.assert_allclose(fit.ssb[:-1], archived["SSB"], rtol=1e-4)
    np.testing.assert_allclose(fit.f, archived["F.report"], rtol=1e-4)
    for ours, theirs in (("f_spr30", "F30"), ("f_spr40", "F40"), ("f_01", "F01")):
        assert found[ours] == pytest.approx(archived["Fref"][theirs], rel=1e-4)


def test_variable_recruitment_gets_a_run_at_its_mean():
    draft = import_asap3(shared("peers", "asap3", "gb_yellowtail", "GBYT.dat"))
    assert "Mean recruitment is 1.37 times the curve" in " ".join(draft.warnings)
    assert list(draft.load().settings.sensitivities) == ["mean_recruitment"]


def test_four_fleets_converge():
    draft = import_asap3(shared("peers", "asap3", "summer_flounder", "ex5_summerflounder.dat"))
    assert re.search(r"A first search converged.+ in ASAP's terms", draft.verdict)
    assert "Hessian" not in draft.verdict
    settings = draft.load().settings
    assert (len(settings.fleets), settings.benchmarks.proxy_spr) == (4, 0.4)

"""An imported VPA against the program's result beside its input."""

import numpy as np
import pytest
from support.places import shared
from support.vpa2box import YEARS, objective_and_ssb, random_run, result_texts, texts, write

from otolith.estimation import search
from otolith.importing.vpa2box import import_vpa2box

pytestmark = [pytest.mark.long, pytest.mark.xdist_group("vpa_result")]


def moved(run):
    """Estimates that are not the starting values, nor an optimum."""
    random = np.random.default_rng(5)
    free = [place for place, each in enumerate(run.parameters) if each[3] > 0]
    return {place: run.parameters[place][1] * random.uniform(0.9, 1.1) for place in free}


def archived_fit(draft):
    return search(draft.load(draft.settings["sensitivities"]["archived"]["set"]), restarts=0).fit


def with_a_catch_of_one_fish():
    run = random_run(3)
    run.catch[-2, 0] = 1
    return run


@pytest.mark.parametrize("switches", [{}, {"q": 1}, {"terminal": 2}])
def test_estimates_short_of_the_minimum_become_a_run(tmp_path, switches):
    run = random_run(3, **switches)
    objective, ssb = objective_and_ssb(run, moved(run))
    draft = import_vpa2box(write(tmp_path, texts(run) | result_texts(run, moved(run))))
    assert draft.verdict.startswith("The folder does not reproduce") and "stopped short of a minimum" in draft.verdict
    assert f"and {objective:.2f} in its report" in draft.verdict
    np.testing.assert_allclose(archived_fit(draft).ssb[:-1], ssb, rtol=1e-6)


def test_a_result_that_rests_on_the_solver_says_so_first(tmp_path):
    run = with_a_catch_of_one_fish()
    draft = import_vpa2box(write(tmp_path, texts(run) | result_texts(run, moved(run), coarse_f=8e-6)))
    assert "rests on the program's solver tolerance" in draft.verdict.splitlines()[0]
    assert f"1 fish, of age 1 in {YEARS[-2]}" in draft.warnings[0]
    assert "that VPA-2BOX would" not in draft.verdict


def test_a_gap_beyond_the_tolerance_is_not_blamed_on_the_solver(tmp_path):
    run = with_a_catch_of_one_fish()
    draft = import_vpa2box(write(tmp_path, texts(run) | result_texts(run, moved(run), coarse_f=1e-3)))
    assert "solver" not in draft.notes() and "The objectives differ at the program's estimates" in draft.verdict


@pytest.mark.parametrize("kept", ["run.rep", "run.est"])
def test_either_file_alone_is_compared(tmp_path, kept):
    run = random_run(3)
    draft = import_vpa2box(write(tmp_path, texts(run) | {kept: result_texts(run, moved(run))[kept]}))
    assert draft.verdict.startswith(f"The folder does not reproduce VPA-2BOX's result in {kept}")
    assert ("sensitivities" in draft.settings) == (kept == "run.est")


def test_estimates_of_another_run_are_not_offered(tmp_path):
    run = random_run(3)
    other = {"run.est": result_texts(run, dict.fromkeys((1, 2, 3), 1.0))["run.est"]}
    draft = import_vpa2box(write(tmp_path, texts(run) | result_texts(run, moved(run)) | other))
    assert "sensitivities" not in draft.settings and "do not give the spawning stock of run.rep" in draft.warnings[-1]


def test_a_result_of_other_years_is_not_compared(tmp_path):
    run = random_run(3)
    report = result_texts(run, {})["run.rep"].rpartition("\r\n")[0]
    draft = import_vpa2box(write(tmp_path, texts(run) | {"run.rep": report}))
    assert "could not be checked against run.rep" in draft.warnings[0] and "1990 to 2002" in draft.warnings[0]
    assert "published/key_numbers" not in draft.tables


def test_bluefin_of_2017_rests_on_the_solver():
    draft = import_vpa2box(shared("peers", "vpa2box", "bft_east_2017", "bfte2017.c1"))
    assert "rests on the program's solver tolerance" in draft.verdict.splitlines()[0]
    assert "475146 there (-11.84%)" in draft.warnings[0] and "that VPA-2BOX would" not in draft.verdict
    fit = archived_fit(draft)
    assert fit.converged and fit.ssb[-2] == pytest.approx(475146, rel=1e-3)

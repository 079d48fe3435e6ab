import math
import re

import numpy as np
import pytest
from support.damage import corrupted
from support.places import shared
from support.vpa2box import YEARS, objective_and_ssb, random_run, texts, write

from otolith.errors import InputError
from otolith.estimation import search
from otolith.importing.vpa2box import import_vpa2box
from otolith.importing.vpa2box.control import read_control
from otolith.importing.vpa2box.data import read_data
from otolith.importing.vpa2box.specifications import read_specifications
from otolith.modelling.problem import problem_of

pytestmark = pytest.mark.long

SWITCHES = [
    {"curve": 1, "q": 1},
    {"weighting": 0.5, "additive": 1, "curve": -2, "scale": 0},
    {"weighting": 999, "terminal": 2},
]


@pytest.mark.parametrize("seed", range(10))
def test_what_is_written_is_read_back(tmp_path, seed):
    run = random_run(seed, **SWITCHES[seed % 3])
    control = read_control(write(tmp_path, texts(run, version=3 + seed % 2)))
    data = read_data(control.data)
    given = read_specifications(control, data)
    assert control.title == "Año 1: a test"
    assert (control.weighting, control.searched_q) == (run.switches["weighting"], run.switches["q"] > 0)
    np.testing.assert_array_equal([*data.catch.values()], run.catch)
    np.testing.assert_array_equal([*data.weights.values()], run.weights)
    for index, (*about, values, rows) in zip(data.indices.values(), run.indices, strict=True):
        assert [index.units, index.selectivity, index.month, *index.ages] == about
        assert index.observed == values
        np.testing.assert_array_equal([*index.selection.values()], rows)
    every = [*given.terminal, *given.ratios, *given.mortality, *given.transfer, *given.stock_recruit, *given.variance]
    read = [(each.lower, each.start, each.upper, each.sd) for each in (*every, *given.catchability)]
    np.testing.assert_allclose(read, np.delete(run.parameters, 3, axis=1), rtol=1e-9)


def _with_the_files_q(run, problem):
    """The starting values, with each catchability in our units at the file's."""
    values = problem.start().copy()
    for place, label in enumerate(problem.parameters.labels):
        if label.name == "log_q":
            number = int(label.source[-1]) - 1
            units, *_, observed, _ = run.indices[number]
            year = 0 if label.year == min(observed) else label.year - YEARS[0]
            q = run.parameters[(number - 4) * len(YEARS) + year][1] * (1000 if units == 2 else 1)
            values[place] = math.log(q) + np.log([value for value, _ in observed.values()]).mean()
    return values


@pytest.mark.parametrize(("seed", "switches"), list(enumerate(SWITCHES)))
def test_the_imported_model_has_the_programs_objective(tmp_path, monkeypatch, seed, switches):
    monkeypatch.setattr("otolith.models.vpa.model._ROUNDING", 1e-8)
    run = random_run(seed, **switches)
    draft = import_vpa2box(write(tmp_path, texts(run)))
    problem = problem_of(draft.load())
    fit, (objective, ssb) = problem.describe(_with_the_files_q(run, problem)), objective_and_ssb(run)
    assert draft.verdict == "The folder refits the model that VPA-2BOX would."
    assert fit.objective == pytest.approx(objective, rel=1e-6)
    np.testing.assert_allclose(fit.ssb[:-1], ssb, rtol=1e-7)


def test_peels_and_runs_without_an_index_converge(tmp_path):
    base = import_vpa2box(write(tmp_path, texts(random_run(3, additive=0)))).load()
    fit = search(base, restarts=0).fit
    assert fit.converged and fit.convergence.hessian_positive
    for changes in ({"indices.index_1.use": False}, {"years.last": YEARS[-3]}):
        assert search(base.with_settings(changes), start=fit, like=base, restarts=0, covariance=False).fit.converged


@pytest.mark.parametrize("name", ["run.ctl", "Run.dat", "run.par"])
def test_a_truncated_file_is_refused_with_its_line(tmp_path, name):
    files = texts(random_run(0))
    lines = files[name].removesuffix("@@EOF@@\r\n").splitlines()
    for kept in np.random.default_rng(1).permutation(len(lines))[:25]:
        with pytest.raises(InputError, match=rf"{name}, line {max(kept, 1)}: expected .*, but the file ends"):
            import_vpa2box(write(tmp_path, files | {name: "\n".join(lines[:kept])}))


def test_a_corrupted_file_is_imported_or_refused(tmp_path):
    files, random, refused = texts(random_run(0, q=1, curve=1)), np.random.default_rng(2), []
    for name in [*files] * 15:
        try:
            import_vpa2box(write(tmp_path, files | {name: corrupted(files[name], random)})).load()
        except InputError as error:
            refused.append(str(error))
    assert 10 < len(refused) < 45
    assert all(re.match(r"\w+\.\w+(, line \d+: |: it gives an invalid)", each) for each in refused)


@pytest.mark.parametrize(
    ("name", "old", "new", "message"),
    [
        ("run.ctl", "1 ZONES", "2 ZONES", "line 9: this run has two zones"),
        (
            "run.ctl",
            "'run.par'",
            "'other.par'",
            'line 4: expected the name of the parameter file, but there is no "oth',
        ),
        ("Run.dat", "\r\n1991 ", "\r\n1991 x", "line 8: expected value 1 of 7 of the catch at age in 1991"),
        ("Run.dat", "0 0.5 1 1 2 2 2", "0 0.5 1", "line 5: expected 6 values of fecundity at age, but found 3"),
    ],
)
def test_refusals(tmp_path, name, old, new, message):
    files = texts(random_run(0))
    with pytest.raises(InputError, match=message):
        import_vpa2box(write(tmp_path, files | {name: files[name].replace(old, new, 1)}))


@pytest.mark.parametrize(
    ("name", "old", "new", "warning"),
    [
        ("run.ctl", "0 1.0 0 0", "1 1.0 0 0", "tagging data"),
        ("Run.dat", "1 1 1 4 -1 2 6", "1 2 1 4 -1 2 6", "is normal in the file"),
        ("Run.dat", "1 1 1 4 -1 2 6", "1 1 5 4 -1 2 6", "mortality rate"),
        ("Run.dat", "1 7 6 6", "1 7 6 7", "not expanded to age 7"),
        ("run.par", "$ 6 0 0 1 0", "$ 6 0 0.1 1 0", "transfer coefficients"),
    ],
)
def test_what_is_not_honoured_is_named(tmp_path, name, old, new, warning):
    files = texts(random_run(0))
    draft = import_vpa2box(write(tmp_path, files | {name: files[name].replace(old, new, 1)}))
    assert "does not fit quite" in draft.verdict and warning in draft.warnings[0]
    draft.load()


def test_bluefin_refits_to_the_archived_optimum():
    draft = import_vpa2box(shared("peers", "vpa2box", "bft_east_2010", "bfte2010.c1"))
    assert "Its numbers agree with VPA-2BOX's result" in draft.verdict
    assert not any("cv" in row for row in draft.tables["indices"])  # the control file gives one CV for all
    fit = search(draft.load(), covariance=False).fit
    assert fit.converged and fit.objective == pytest.approx(22.75, abs=0.01)
    assert fit.ssb[-2] == pytest.approx(138104, rel=0.02)


def test_yellowfin_has_the_archived_objective_and_then_a_lower_one():
    draft = import_vpa2box(shared("peers", "vpa2box", "yft_2008_run5", "yft2008.ctl"))
    assert "the objective is -25.06 here" in draft.verdict and "moves from 179,8" in draft.warnings[-1]
    fit = search(draft.load(), restarts=0, covariance=False).fit
    assert fit.converged and fit.objective < -25.06

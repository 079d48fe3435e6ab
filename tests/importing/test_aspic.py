import re

import numpy as np
import pytest
from support.aspic import B1, MSY, YEARS, K, Q, result_text, series, text
from support.damage import corrupted
from support.places import shared

from otolith.advice import benchmarks_if_any
from otolith.diagnostics.replicates import resampled
from otolith.equations import PRODUCTION_CURVES, production_curve
from otolith.errors import InputError
from otolith.estimation import search
from otolith.importing.aspic import import_aspic
from otolith.importing.aspic.folder import add_model
from otolith.importing.aspic.reading import read_run
from otolith.importing.aspic.run import SERIES_TYPES
from otolith.importing.draft import Draft

pytestmark = pytest.mark.long


@pytest.fixture
def saved(tmp_path):
    def save(content):
        (tmp_path / "run.inp").write_text(content, encoding="utf-8")
        return tmp_path / "run.inp"

    return save


def unfitted(file):
    """The model, without the search for its starting values."""
    add_model(draft := Draft(file.name), read_run(file))
    return draft.load()


@pytest.mark.parametrize("seed", range(9))
def test_what_is_written_is_read_back(saved, seed):
    random, version = np.random.default_rng(seed), (3, 5, 7)[seed % 3]
    data = series(["CC", *random.choice(SERIES_TYPES, seed % 4).tolist()], noise=0.2, seed=seed)
    weights = random.uniform(0.1, 3, len(data)).tolist()
    run = read_run(saved(text(data, version, weights=weights)))
    assert (run.version, run.mode, run.trials, run.max_f, run.seed) == (version, "BOT", 50, 8, 1234)
    assert run.parameters["b1_over_k"].value == 0.8 and run.parameters["msy"] == (1300, True, (100, 9000))
    assert run.parameters.get("f_msy") == (None if version == 5 else (0.25, True, (0.01, 2)))
    assert [each.weight for each in run.series] == weights
    for number, (each, (kind, rows)) in enumerate(zip(run.series, data, strict=True), 1):
        assert (each.title, each.kind) == (f'Series {number}, "{kind}"', kind)
        assert [list(row[1 : 3 + each.has_catch]) for row in each.rows] == rows


@pytest.mark.parametrize(
    ("kinds", "version", "model", "exponent"),
    [
        (["CE", "I0", "I2", "B0", "B1"], 3, "", 2.0),
        (["CC", "B2"], 5, "GENFIT EFT SSE 25 75 50", 1.4),
        (["CC", "I1"], 7, "GENFIT YLD LAV", 3.0),
    ],
)
def test_exact_data_give_back_the_truth(saved, kinds, version, model, exponent):
    assessment = unfitted(saved(text(series(kinds, exponent), version, model)))
    fit = search(assessment, restarts=2, covariance=False).fit
    benchmarks, peak = benchmarks_if_any(fit, assessment.settings), exponent ** (1 / (1 - exponent))
    assert fit.converged
    found = [
        benchmarks["msy"],
        benchmarks["ssb_msy"],
        fit.scalars["b1_over_k"],
        fit.scalars["q:series_1_" + kinds[0].lower()],
    ]
    np.testing.assert_allclose(found, [MSY, peak * K, B1, Q], rtol=1e-3)


@pytest.mark.parametrize(("shape", "exponent"), [("schaefer", 2.0), ("fox", 1.0)])
def test_the_generalized_curve_includes_the_named_ones(shape, exponent):
    named, general, f = PRODUCTION_CURVES[shape], production_curve(np, "generalized", exponent), np.array([0, 0.4, 3])
    np.testing.assert_allclose(general.year(np, 3000, f, MSY, K), named.year(np, 3000, f, MSY, K), rtol=1e-6)
    np.testing.assert_allclose(general.equilibrium(np, f), named.equilibrium(np, f), rtol=1e-5)


def test_a_bootstrap_conditioned_on_effort_keeps_the_effort(saved):
    base = unfitted(saved(text(series(["CC", "B2"], noise=0.1), model="GENFIT EFT SSE 25 75 50")))
    base = base.with_settings({"ensemble.method": "residuals"})
    other = resampled(base, 1, search(base, restarts=0, covariance=False).fit)
    assert not np.allclose(other.catches[0].values, base.catches[0].values)
    np.testing.assert_allclose(*(each.catches[0].values / each.indices[0].values for each in (base, other)))


def test_yearly_weights_multiply_the_squares(saved):
    data, weights = series(["CC"], noise=0.2), np.linspace(0, 3, len(YEARS))
    data = [("CC", [[*row, weight] for row, weight in zip(data[0][1], weights.tolist(), strict=True)])]
    fit = search(unfitted(saved(text(data, model="LOGISTIC YLD WTDSSE"))), restarts=0).fit
    assert fit.objective == pytest.approx(weights[1:] @ fit.series[0].residuals ** 2, rel=1e-7)


def test_reweighting_equalises_the_mean_squares(saved):
    data = [*series(["CC"], noise=0.05), *series(["I1"], noise=0.4, seed=1)]
    fit = search(import_aspic(saved(text(data, mode="IRF"))).load(), restarts=0).fit
    first, second = ((each.normalised_residuals**2).sum() / (each.observed.fitted.sum() - 2) for each in fit.series)
    assert first == pytest.approx(second, rel=1e-3)


@pytest.mark.parametrize(
    ("result", "said"),
    [
        (result_text(), "Its numbers agree with ASPIC's result in run.fit"),
        (result_text(msy=1.1 * MSY), "yield at the target F is 1000 here and 1100 there"),
        (result_text(msy=1.1 * MSY, objective=0.5), "The objective is lower here"),
        (result_text(msy=1.1 * MSY, code=20), "ended with error code 20"),
        (result_text(years=YEARS[:-1]), "could not be checked against run.fit. It is of another run"),
        ("", "could not be checked against run.fit. It holds none"),
        (None, "None was made, because no result"),
    ],
    ids=range(7),
)
def test_the_fit_is_checked_against_a_result_beside_it(saved, result, said):
    file = saved(text(series(["CC"]), mode="FIT"))
    if result is not None:
        file.with_suffix(".fit").write_text(result, encoding="utf-8")
    draft = import_aspic(file)
    assert said in draft.notes()
    assert draft.verdict.startswith("The folder does not reproduce") == ("1.100E+03" in (result or ""))


@pytest.mark.parametrize("version", [3, 5, 7])
def test_a_truncated_file_is_refused_with_its_line(saved, version):
    lines = text(series(["CE", "I0"]), version).splitlines()
    for kept in range(len(lines)):
        with pytest.raises(InputError, match=rf"run.inp, line {max(kept, 1)}: expected .*, but the file ends"):
            import_aspic(saved("\n".join(lines[:kept])))


def test_a_corrupted_file_is_imported_or_refused(saved):
    data, random, refused = series(["CE", "I0"]), np.random.default_rng(3), []
    for version in (3, 5, 7) * 40:
        try:
            unfitted(saved(corrupted(text(data, version, "GENFIT YLD SSE 25 75 50"), random)))
        except InputError as error:
            refused.append(str(error))
    assert 40 < len(refused) < 120
    assert all(re.match(r"run.inp(, line \d+: expected|: it gives an invalid)", each) for each in refused)


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ([1982, 1.0, -1.0], "line 27: expected the catch of 1982, but it is missing"),
        ([1982, 0.0, 5.0], "line 27: expected an index above zero"),
        ([1983, 1.0, 5.0], 'line 27: expected year 1982 of .*, but found "1983"'),
        ([1982, 1.0], "line 27: expected the catch of 1982, but the line ends"),
    ],
)
def test_refusals(saved, row, message):
    data = series(["CC"])
    data[0][1][2] = row
    with pytest.raises(InputError, match=message):
        import_aspic(saved(text(data)))


@pytest.mark.parametrize(
    ("file", "objective", "msy", "f_msy"),
    [
        ("albacore_north_run6/aspic.inp", 14.92913, 36221.8, 0.08011),
        ("bigeye_run3/aspic.inp", 6.70373, 84220, 0.1322),
        ("blue_marlin_cont/bumcont1bbot.inp", 59.08405, 2705, 0.0541),
    ],
)
def test_archived_runs(file, objective, msy, f_msy):
    draft = import_aspic(shared("peers", "aspic", *file.split("/")))
    assert "Its numbers agree with ASPIC's result" in draft.verdict and draft.comparison.count(": yes") == 7
    assessment = draft.load()
    fit = search(assessment).fit
    benchmarks = benchmarks_if_any(fit, assessment.settings)
    assert fit.converged and fit.convergence.hessian_positive
    assert fit.objective == pytest.approx(objective, abs=1e-3)
    assert (benchmarks["msy"], benchmarks["f_msy"]) == pytest.approx((msy, f_msy), rel=0.01)

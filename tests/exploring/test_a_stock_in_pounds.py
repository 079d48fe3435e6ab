"""A Fox model that reports in pounds and has gaps in its index, against answers worked out in NumPy."""

import functools
import shutil

import numpy as np
import pytest
from scipy.optimize import least_squares
from support.small_stock import FIRST, INDEX, LANDINGS, write_small_stock

import otolith
from otolith import OtolithError

pytestmark = pytest.mark.xdist_group("exploring")

POUNDS = 1 / 0.45359237e-3  # in a tonne
SETTINGS = """\
format: 2
production: {shape: fox, b1_over_k: 1}
report: {units: {catch: lb, biomass: million lb}}
"""
YEARS = 19
SURVEYED = np.setdiff1d(np.arange(YEARS), [4, 5, 12])
NODES, WEIGHTS = np.polynomial.legendre.leggauss(10)


def fox_year(biomass, f, r, k):
    """Biomass at the end of a year, and its mean over the year. Log biomass decays to its equilibrium."""
    equilibrium = np.log(k) - f / r
    times = np.append((NODES + 1) / 2, 1)
    path = np.exp(equilibrium + (np.log(biomass) - equilibrium) * np.exp(-r * times))
    return path[-1], path[:-1] @ WEIGHTS / 2


def fox_history(r, k, years):
    """Biomass at the start of each year and of the next, and each year's mean."""
    starts, means = [k], []
    for catch in LANDINGS[:years]:
        f = 0.0
        for _ in range(30):  # F is the catch over the mean biomass, which depends on F
            f = min(catch / fox_year(starts[-1], f, r, k)[1], 2)
        end, mean = fox_year(starts[-1], f, r, k)
        starts.append(end)
        means.append(mean)
    return np.array(starts), np.array(means)


@functools.cache
def fox_estimates(years=YEARS):
    """The rate r and the capacity K, by least squares."""
    surveyed = SURVEYED[years > SURVEYED]

    def residuals(logs):
        _, means = fox_history(*np.exp(logs), years)
        ratios = np.log(np.take(INDEX, surveyed) / means[surveyed])
        return ratios - ratios.mean()

    return np.exp(least_squares(residuals, np.log([0.2, 1500]), xtol=1e-12, ftol=1e-12).x)


def write_stock(folder, more=""):
    write_small_stock(folder, SETTINGS + more)
    rows = "".join(f"{FIRST + place},cpue,{INDEX[place]},0.2\n" for place in SURVEYED)
    (folder / "indices.csv").write_text(f"year,index,value,cv\n{rows}", encoding="utf-8")
    return folder


@pytest.fixture(scope="module")
def fit(tmp_path_factory):
    return otolith.estimate(otolith.load(write_stock(tmp_path_factory.mktemp("pounds") / "stock")))


@pytest.fixture(scope="module")
def projected(fit):
    return otolith.project(fit, {f: {"f": f} for f in (0.1, 0.2)}, last_year=2024, replicates=5)


def test_benchmarks_and_their_units(fit):
    r, k = fox_estimates()
    _, means = fox_history(r, k, YEARS)
    catchability = np.exp(np.log(np.take(INDEX, SURVEYED) / means[SURVEYED]).mean())
    found = fit.benchmarks().loc[["f_msy", "msy", "b_msy", "q:cpue"]]
    expected = [r, r * k / np.e * POUNDS, k / np.e * POUNDS / 1e6, catchability]
    assert found["value"].tolist() == pytest.approx(expected, rel=1e-4)
    assert found["unit"].tolist() == ["per year", "lb", "million lb", "per mt"]


def test_projected_landings_by_scenario(projected):
    r, k = fox_estimates()
    biomass, landings = fox_history(r, k, YEARS)[0][-1], []
    for _ in range(3):
        biomass, mean = fox_year(biomass, 0.2, r, k)
        landings.append(0.2 * mean * POUNDS)
    found = projected.table(scenario=0.2, quantity="landings")
    assert found["value"].tolist() == pytest.approx(landings, rel=1e-4)
    assert found.equals(projected.table(run="0.2", quantity="landings"))
    with pytest.raises(OtolithError, match=r'no run "base". Choose from: 0.1, 0.2'):
        projected.table(run="base")


def test_mohns_rho(fit):
    full, _ = fox_history(*fox_estimates(), YEARS)
    peeled, _ = fox_history(*fox_estimates(YEARS - 1), YEARS - 1)
    rho = peeled[YEARS - 2] / full[YEARS - 2] - 1
    assert otolith.retrospective(fit, peels=1).mohns_rho["ssb"] == pytest.approx(rho, abs=1e-4)


def test_rows_of_a_comparison(fit):
    doubled = otolith.variant(fit.assessment, {"fleets.all.multiplier": 2, "report.units.catch": "mt"})
    runs = otolith.compare({"base": fit, 2: doubled, "same": fit})
    r, k = fox_estimates()
    [msy] = runs.table("benchmarks", run=2, quantity="msy").itertuples()
    assert (msy.difference, msy.unit) == (pytest.approx(r * k / np.e * POUNDS, rel=1e-4), "lb")
    assert runs.table(quantity=["msy", "oy"]).shape == (2, 3)
    assert runs.table("trajectories", quantity="f", year=2021)["run"].tolist() == runs.labels
    assert runs.table("settings", run="same").empty
    for equal in ({"run": "Base"}, {"quantity": "MSY"}, {"Quantity": "msy"}):
        with pytest.raises(OtolithError, match="Did you mean"):
            runs.table("benchmarks", **equal)


def test_a_fit_repeats_the_warnings_on_its_inputs(fit):
    assert 'Caution: indices.csv: column "cv" is not used' in str(fit.summary())
    assert len(fit.table("warnings")) == 1


def test_the_warnings_outlive_the_files_of_another_run(tmp_path):
    folder = write_stock(tmp_path / "stock", "sensitivities: {other: {set: {tables.indices: other.csv}}}\n")
    shutil.copy(folder / "indices.csv", folder / "other.csv")
    fit = otolith.estimate(otolith.load(folder))
    shutil.rmtree(folder)
    assert 'column "cv" is not used' in str(fit.summary())


def test_a_profile_names_its_setting_and_says_that_it_is_in_tonnes(fit):
    profiled = otolith.profile(fit, "production.msy", [80, 90, 100])
    assert "production.msy" in str(profiled)
    assert "in tonnes" in str(profiled)


def test_a_seed_gives_other_random_numbers(fit):
    def spread_of_landings(**options):
        projected = otolith.project(fit, {"a": {"f": 0.1}}, last_year=2022, replicates=5, **options)
        return projected.table(quantity="landings")["se"].item()

    def drawn_msy(**options):
        return otolith.ensemble(fit, 2, **options).table("ensemble_values", quantity="msy")["value"].tolist()

    for drawn in (spread_of_landings, drawn_msy):
        assert drawn() == drawn(seed=1) != drawn(seed=2)


@pytest.mark.parametrize(
    ("call", "said"),
    [
        (lambda fit: fit.table("projections"), r"comes from otolith.project\(fit\)"),
        (lambda fit: fit.plot("retrospective"), r"comes from otolith.retrospective\(fit\)"),
        (lambda fit: fit.table("ssb"), r'table\("trajectories", quantity="ssb"\)'),
        (lambda fit: otolith.project(fit, {"a": {"f": 0}}, years=5), 'no option "years".* Choose from: .*last_year'),
        (lambda fit: otolith.profile(fit, 3, [1, 2, 3]), "3 is not the path of a setting"),
        (lambda fit: otolith.profile(fit, "production.msy", [80, 90]), "at least 3 different values"),
        (lambda fit: otolith.profile(fit, "production.msy", [80, 80, 80]), "at least 3 different values"),
    ],
)
def test_a_slip_gets_its_remedy(fit, call, said):
    with pytest.raises(OtolithError, match=said):
        call(fit)

"""A fit's summary, benchmarks, tables and plots, in every model."""

import io
import pickle
import pkgutil
import shutil
from dataclasses import replace

import numpy as np
import pytest
from matplotlib import pyplot
from matplotlib.figure import Figure
from PIL import Image
from support.manual import starter
from support.small_stock import LANDINGS, edit, write_small_stock

import otolith
from otolith import OtolithError, storage
from otolith.exploring.explorable import NotConvergedWarning

pytestmark = pytest.mark.xdist_group("exploring")

POUNDS = 1 / 0.45359237e-3  # in a tonne
NAME = "Mérou <b>&</b> $5 or $6 of a_b~c~"


@pytest.fixture(scope="module")
def small(tmp_path_factory):
    folder = write_small_stock(tmp_path_factory.mktemp("small") / "stock", "report: {units: {catch: lb}}\n")
    edit(folder / "assessment.yml", "{name: Invented}", f'{{name: "{NAME}"}}')
    edit(folder / "assessment.yml", "{cpue: {}}", f'{{cpue: {{label: "{NAME}"}}}}')
    return otolith.load(folder)


@pytest.fixture(scope="module")
def small_fit(small):
    return otolith.estimate(small)


@pytest.fixture(scope="module")
def given_fit():
    return otolith.estimate(otolith.load("snowy-grouper-2020"))


@pytest.fixture(scope="module")
def vpa_fit():
    return otolith.estimate(otolith.load(starter("vpa")), restarts=0)


@pytest.fixture(scope="module")
def stopped(small):
    return otolith.estimate(otolith.variant(small, {"estimation.max_iterations": 1}), allow_unconverged=True)


def texts(figure):
    return [each.get_text() for each in figure.findobj(lambda each: hasattr(each, "get_text"))]


@pytest.mark.long
@pytest.mark.parametrize("which", ["small_fit", "cod_fit", "vpa_fit", "given_fit"])
def test_all_that_a_fit_lists_can_be_made(request, which):
    fit = request.getfixturevalue(which)
    assert len(repr(fit)) < 200
    assert "MSST" in str(fit.summary())
    assert fit.plots[:2] == ["trajectories", "status"]
    assert {"trajectories", "benchmarks", "data_series"} <= set(fit.tables)
    assert all(len(fit.table(name)) for name in fit.tables)
    # Drawing is slow, and the last two fits have hardly a figure that the first two lack.
    for name in fit.plots if which in ("small_fit", "cod_fit") else fit.plots[:2]:
        assert fit.plot(name).axes


def test_tables_benchmarks_and_plots_are_in_the_reporting_units(small_fit):
    landings = small_fit.table("trajectories", quantity="landings")
    assert landings["value"].tolist() == pytest.approx(np.multiply(LANDINGS[:19], POUNDS))
    assert set(landings["unit"]) == {"lb"}
    msy = small_fit.benchmarks().loc["msy"]
    assert (msy["value"], msy["unit"]) == (pytest.approx(otolith.benchmarks(small_fit)["msy"] * POUNDS), "lb")
    axes = small_fit.plot("trajectories").axes[2]
    assert axes.get_ylabel() == "Landings (lb)"
    assert axes.lines[0].get_ydata() == pytest.approx(landings["value"].to_numpy())


def test_the_error_of_msy_is_that_of_its_parameter(small_fit):
    estimated = [label.name for label in small_fit.estimates.labels_of(small_fit.estimates.estimated)]
    log_error = np.sqrt(np.diag(small_fit.covariance))[estimated.index("log_msy")]
    msy = small_fit.benchmarks().loc["msy"]
    assert msy["se"] == pytest.approx(msy["value"] * log_error, rel=1e-4)
    assert msy["upper"] == pytest.approx(msy["value"] * np.exp(1.96 * log_error), rel=1e-4)
    assert (msy["level"], msy["note"]) == (0.95, "")


def test_given_estimates_have_their_sources_errors_or_say_that_they_have_none(given_fit):
    found = given_fit.benchmarks()
    assert found.loc["f_msy", ["se", "level", "note"]].tolist() == [0.04, 0.9, "The uncertainty is the source's."]
    assert np.isnan(found.loc["f_current", "se"])
    assert found.loc["f_current", "note"] == "No standard error: the estimates were given, not fitted."
    assert "given estimates" in repr(given_fit)
    assert "converged" not in str(given_fit.summary())


def test_a_vpas_catchability_is_per_fish_and_its_aic_is_no_estimate(vpa_fit):
    found = vpa_fit.benchmarks()
    units = {"numbers": "per fish", "weight": "per mt"}
    for name, index in vpa_fit.settings.indices.items():
        assert found.loc[f"q:{name}", "unit"] == units[index.measures]
    assert "a measure of fit" in found.loc["aic", "note"]


def test_a_fit_without_a_covariance_says_why(small_fit):
    convergence = replace(small_fit.convergence, hessian_positive=False, message="Fix K.")
    flat = replace(small_fit, covariance=None, convergence=convergence)
    assert flat.benchmarks()["se"].isna().all()
    assert "No standard error: the Hessian is not positive definite.\nFix K." in str(flat.summary())


def test_a_fit_that_did_not_converge_says_so_everywhere(stopped):
    assert "NOT CONVERGED" in repr(stopped)
    assert "WARNING: The fit did not converge" in str(stopped.summary())
    assert "Status: not determined" in str(stopped.summary())
    assert "must not be used" in stopped._repr_html_()
    assert "NOT CONVERGED" in texts(stopped.plot("status"))
    for ask in (stopped.benchmarks, stopped.table, lambda: otolith.project(stopped, {"none": {"f": 0}})):
        with pytest.warns(NotConvergedWarning, match="must not be used") as caught:
            ask()
        assert caught[0].filename == __file__


def test_a_fit_without_benchmarks_still_has_its_trajectories(cod_fit):
    states = replace(cod_fit.by_age, recruitment=replace(cod_fit.by_age.recruitment, fault="The curve is flat."))
    fit = replace(cod_fit, dynamics=states)
    assert "This fit has no benchmarks. The curve is flat." in str(fit.summary())
    assert fit.plot().axes
    assert "status" not in fit.plots
    for ask in (fit.benchmarks, lambda: fit.plot("status"), lambda: otolith.project(fit)):
        with pytest.raises(OtolithError, match="The curve is flat"):
            ask()


def test_typed_text_stays_text(small, small_fit):
    assert NAME in repr(small_fit)
    assert NAME in repr(small)
    for shown in (small, small_fit, small_fit.summary(), otolith.retrospective(small_fit).results):
        assert "Mérou &lt;b&gt;&amp;&lt;/b&gt; $5 or $6 of a_b~c~" in shown._repr_html_()
    assert NAME.replace("$", r"\$") in texts(small_fit.plot("fit_indices"))


def test_an_assessment_shows_the_rows_that_it_reads(small):
    shown = otolith.variant(small, {"years.last": 2020})._repr_html_()
    assert all(text in shown for text in ("landings.csv", ">18<", ">2003–2020<", "cpue"))


def test_a_figure_is_the_users_own_and_pyplot_holds_none(small_fit):
    before, figure = pyplot.get_fignums(), small_fit.plot("status")
    assert isinstance(figure, Figure)
    assert figure is not small_fit.plot("status")
    assert pyplot.get_fignums() == before
    figure.savefig(saved := io.BytesIO())
    assert Image.open(saved).width == 6.5 * 300
    assert Image.open(io.BytesIO(figure._repr_png_())).width == 6.5 * 120


def test_changing_a_table_changes_no_other(small_fit):
    table = small_fit.table("benchmarks")
    table.loc[:, "value"] = 0.0
    assert small_fit.table("benchmarks")["value"].all()


def test_an_unknown_name_lists_the_choices(small_fit):
    with pytest.raises(OtolithError, match=r'no plot "stats". Did you mean "status"\? Choose from: biomass, '):
        small_fit.plot("stats")
    with pytest.raises(OtolithError, match=r'no table "at_age".* Choose from: benchmarks, '):
        small_fit.table("at_age")
    with pytest.raises(OtolithError, match='Did you mean "ssb"'):
        small_fit.table("trajectories", quantity="SSB")
    with pytest.raises(AttributeError, match=r"'fit_model'. Choose from: Analysis, .*estimate"):
        otolith.fit_model  # noqa: B018
    assert dir(otolith) == sorted(otolith.__all__)


def test_no_public_name_is_also_a_module():
    """Importing the module would put it in the place of the name."""
    assert not {module.name for module in pkgutil.iter_modules(otolith.__path__)} & set(otolith.__all__)


def test_a_pickled_fit_outlives_its_folder_and_its_working_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_small_stock(tmp_path / "stock")
    fit = otolith.estimate(otolith.load("stock"))
    size, expected = len(pickle.dumps(fit)), fit.benchmarks()
    assert len(pickle.dumps(fit)) == size

    monkeypatch.chdir(tmp_path.parent)
    restored = pickle.loads(pickle.dumps(fit))
    assert otolith.retrospective(restored).table()["last_year"].tolist() == [2020]
    shutil.rmtree(tmp_path / "stock")
    assert pickle.loads(pickle.dumps(fit)).benchmarks().equals(expected)


def test_a_fit_without_its_assessment_is_not_shown_under_another(small, small_fit, tmp_path):
    storage.save(tmp_path / "fit.json", otolith.Fit, small_fit)
    other = otolith.variant(small, {"benchmarks.msst": 0.9})
    for fit in (storage.restore(tmp_path / "fit.json", otolith.Fit), small_fit.under(other.settings)):
        assert repr(fit) == repr(small_fit)
        assert fit._repr_html_() is None
        with pytest.raises(OtolithError, match=r"Make it with otolith\.estimate"):
            fit.benchmarks()
    found = otolith.estimate(other).benchmarks()["value"]
    assert found["msst"] == pytest.approx(0.9 * found["ssb_msy"])

"""The sentences that say where a fit fails, and those on catches and discards over time."""

import pandas as pd
import pytest
from report.stock import write_results

from otolith.report.study import ReportResults
from otolith.report.values import misfits, status
from otolith.results import Results
from otolith.results.folder import write_table

QUIET = [1.05, 0.95] * 10


def said_of(folder, kind, checks=(), **sources):
    """Each source has its predictions over its observations, up to 2010."""
    rows = [
        {"run": "base", "kind": kind, "source": name, "year": year, "observed": 1.0, "predicted": each, "fitted": True}
        for name, ratios in sources.items()
        for year, each in enumerate(ratios, 2011 - len(ratios))
    ]
    more = {"series_fits": rows} | ({"scorecard": list(checks)} if checks else {})
    return dict(misfits.series_misses(ReportResults(write_results(folder, more=more))))[f"fit.{kind}"]


def test_the_largest_misfit_is_judged_in_logarithms(tmp_path):
    said = said_of(tmp_path, "index", trawl=[0.23, 3.33, *QUIET], trap=QUIET)
    assert said == "up to a factor of 4.3, for the trawl index in 1989, when the model is too low"


def test_a_close_fit_takes_few_words(tmp_path):
    assert said_of(tmp_path, "landings", trawl=QUIET) == "less than 6% in every year"


def test_a_lasting_miss_has_its_years_and_its_direction(tmp_path):
    said = said_of(tmp_path, "index", trawl=[0.9, *[1.3] * 9, 0.9, *QUIET[:8]], trap=QUIET)
    assert said.endswith("it is on average too high by 30% for the trawl index in 1993–2001")


@pytest.mark.parametrize(
    ("trawl", "trap", "told"),
    [
        (1.5, 1.0, "above the trawl index: if that index is right, there are fewer fish than estimated"),
        (0.6, 0.7, "below the trawl index and the trap index: if those indices are right, there are more fish"),
        (1.5, 0.7, "above the trawl index but below the trap index, so the indices conflict on current status"),
    ],
)
def test_a_miss_in_the_last_years_has_its_bearing_on_the_advice(tmp_path, trawl, trap, told):
    said = said_of(tmp_path, "index", trawl=QUIET + [trawl] * 3, trap=QUIET + [trap] * 3)
    assert f"Throughout 2008–2010 the model lies {told}" in said


def test_a_catch_beyond_its_stated_error_is_named(tmp_path):
    check = {"run": "base", "check": "catch_fit", "value": 5.5, "passed": False, "kind": "landings"}
    said = said_of(tmp_path, "landings", [check | {"source": "trap", "year": 1990}], trap=[0.6, *QUIET])
    assert said.endswith("The misses exceed the stated error, most of all for the trap fleet in 1990")


def test_compositions_are_missed_in_named_years_and_lengths(tmp_path):
    source = {"run": "base", "by": "length", "kind": "landings", "source": "headboat"}
    years = range(1981, 2011)
    samples = [
        source | {"year": year, "fitted": True, "observed_mean": 400, "predicted_mean": mean}
        for year, mean in zip(years, [412] * 18 + [399, 401] * 6, strict=True)
    ]
    cells = [
        source | {"year": year, "bin": length, "observed": 0.25, "predicted": share}
        for year in years
        for length, share in ((200, 0.27), (300, 0.15), (400, 0.22), (500, 0.36))
    ]
    study = ReportResults(write_results(tmp_path, more={"composition_samples": samples, "composition_fits": cells}))
    said = dict(misfits.composition_misses(study))["fit.length"].replace("\N{NO-BREAK SPACE}", " ")
    assert "too few fish of 300–400 mm for the headboat fleet" in said
    assert said.endswith("too high by 12 mm for the headboat fleet in 1981–1998")


def values_with(folder, quantity, values, records=()):
    """The base run's values, with this series from 2001."""
    results = write_results(folder)
    paths = pd.DataFrame(results.table("trajectories"))
    own = pd.DataFrame({"run": "base", "quantity": quantity, "year": range(2001, 2011), "value": values, "unit": "mt"})
    write_table(folder / "trajectories.csv", pd.concat([paths[paths["quantity"] != quantity], own]))
    data = pd.DataFrame(results.table("data_series"))
    write_table(folder / "data_series.csv", pd.concat([data, data[data["year"].isin(records)].assign(kind=quantity)]))
    said = dict(status.estimates(ReportResults(Results(folder))))
    return {name: text.replace("\N{NO-BREAK SPACE}", " ") for name, text in said.items()}


@pytest.mark.parametrize(
    ("landings", "told"),
    [
        ([90, 90, 90, 90, 25, 100, 100, 100, 100, 120], "20% above the median of 2005–2009"),
        ([90, 90, 90, 90, 90, 90, 0, 1, 0, 45], "50% below the median of 2002–2006"),
        ([0] * 9 + [45], "with little or none in any earlier year"),
    ],
)
def test_landings_are_not_compared_with_a_closure_or_their_lowest(tmp_path, landings, told):
    assert values_with(tmp_path, "landings", landings)["landings.recently"] == told


def test_discards_that_were_not_estimated_are_not_zero(tmp_path):
    said = values_with(tmp_path, "discards", [0] * 6 + [40, 0, 20, 30], records=range(2007, 2011))
    assert (said["discards.2006"], said["discards.2008"]) == ("not estimated", "0 mt")
    assert said["discards.story"].startswith("fell from 40.0 mt in 2007")
    assert said["discards.lowest_year"] == "2008"

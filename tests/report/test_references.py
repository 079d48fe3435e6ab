"""Which run a sensitivity belongs with, and which recruits are assumed."""

import json

import pandas as pd
import pytest
from support.places import REPOSITORY

import otolith
from otolith.report.study import ReportResults
from otolith.results import Results
from otolith.results.folder import FORMAT, write_table
from otolith.workflow.plan import run_settings


def study_of(folder, settings, **tables):
    fits = [(run, each.estimates, True) for run, each in settings.items()]
    tables["convergence"] = pd.DataFrame(fits, columns=["run", "origin", "converged"])
    for name, table in tables.items():
        write_table(folder / f"{name}.csv", table)
    dumped = {run: each.model_dump(mode="json") for run, each in settings.items()}
    manifest = {"format": FORMAT, "files": {f"{name}.csv": "" for name in tables}}
    (folder / "settings.json").write_text(json.dumps(dumped), encoding="utf-8")
    (folder / "manifest.json").write_text(json.dumps(manifest), encoding="utf-8")
    return ReportResults(Results(folder))


def series(**years):
    rows = [("base", quantity, year, 1.0, "") for quantity, own in years.items() for year in own]
    return pd.DataFrame(rows, columns=["run", "quantity", "year", "value", "unit"])


def test_a_sensitivity_belongs_with_the_model_that_it_varies(tmp_path):
    study = study_of(tmp_path, run_settings(otolith.load(REPOSITORY / "data" / "red-grouper-2009")))
    assert "red_tide_mean_timing" in study.sensitivities
    for run in study.sensitivities:
        assert study.reference(run) == ("refit_red_tide" if run.startswith("red_tide") else "refit")


def test_recruits_without_an_estimated_deviation_are_assumed(tmp_path, cod):
    first, last = cod.settings.years.first, cod.settings.years.last
    trajectories = series(recruits=range(first, last + 2), recruitment_deviation=range(first, last - 1))
    study = study_of(tmp_path, {"base": cod.settings}, trajectories=trajectories)
    assert study.assumed_recruit_years == [last - 1, last]
    assert study.observed_years("recruits").index[-1] == last - 2


@pytest.mark.parametrize(("patch", "assumed"), [(0, []), (2, [2005, 2006])])
def test_patched_recruits_of_a_vpa_are_assumed(tmp_path, cod, patch, assumed):
    tree = cod.settings.model_dump(mode="json") | {"model": "vpa", "years": {"first": 2000, "last": 2006}}
    tree["vpa"]["recruitment"]["patch"] = patch
    settings = type(cod.settings).model_validate(tree)
    study = study_of(tmp_path, {"base": settings}, trajectories=series(recruits=range(2000, 2008)))
    assert study.assumed_recruit_years == assumed

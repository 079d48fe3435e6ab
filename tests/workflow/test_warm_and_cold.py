"""After any single edit, a run on a warm cache gives the bytes of a run on none."""

import shutil
from pathlib import Path

import numpy as np
import openpyxl
import pytest
from support.command import assert_same_tables, contents
from support.small_stock import edit, stages_in_this_process, write_small_stock, write_tables

import otolith
from otolith.inputs import Settings
from otolith.workflow import plan
from otolith.workflow.output import Output
from otolith.workflow.pipeline import Pipeline
from otolith.workflow.request import Request

pytestmark = [pytest.mark.long, pytest.mark.xdist_group("warm and cold")]
MORE = """\
tables: {savings_counts: "book.xlsx#Old", regulations: "book.xlsx#Rules"}
sensitivities: {fox: {set: {production.shape: fox}}}
ensemble: {replicates: 2, method: residuals}
savings:
  years: [last-2, last]
  sectors: {boats: {fleets: [all], release_mortality: 0}}
  measures: {size: {}, trip: {limits: {boats: {trip_limit: 20}}}}
projections: {replicates: 5, last_year: last+2, runs: [fox], scenarios: {size: {f: size}, trip: {f: trip}}}
report:
  data_tables: {effort: {file: effort.csv, caption: Effort., rows: [year], value: days}}
"""
SHEETS = {
    "Old": [["measure", "sector", "given_saving"], ["size", "boats", 0.1]],
    "New": [["measure", "sector", "given_saving"], ["size", "boats", 0.6]],
    "Rules": [["period", "measure"], ["From 2010", "A size limit"]],
    "Other rules": [["period", "measure"], ["From 2012", "A trip limit"]],
}
READINGS = [
    {"tables.savings_counts": "book.xlsx#New"},
    {"tables.regulations": "book.xlsx#Other rules"},
    {"reading.files": {"trips.csv": {"columns": {"catch": "other"}}}},
    {"reading.files": {"effort.csv": {"missing": ["99"]}}},
    {"reading.missing": ["0.39"]},
]
SETTINGS = [
    {"seed": 2},
    {"production.shape": "fox"},
    {"benchmarks.msst": 0.5},
    {"benchmarks.current_f_years": ["last", "last"]},
    {"sensitivities.fox.set": {"benchmarks.oy": 0.5}},
    {"second_models": {"fox_too": {"set": {"production.shape": "fox"}}}},
    {"diagnostics.limits.mase": 0.1},
    {"ensemble.residuals.inflated": True},
    {"savings.sectors.boats.release_mortality": 0.5},
    {"projections.p_star": 0.3},
]
FILES = ["landings.csv", "indices.csv", "trips.csv", "effort.csv"]


def update(parent, changes=None):
    request = Request(parent / "stock", 2022, changes or {}, update=True, previous=parent / "previous")
    with stages_in_this_process():
        Pipeline(request, parent / "out").run()
    return parent / "out"


@pytest.fixture(scope="module")
def warm(tmp_path_factory):
    """A stock that gives every stage something to read, after a run of them all."""
    parent = tmp_path_factory.mktemp("warm")
    folder, book = write_small_stock(parent / "stock", MORE), openpyxl.Workbook()
    write_tables(folder, 2022)
    for name, rows in SHEETS.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(folder / "book.xlsx")
    trips = "".join(f"{year},boats,{catch},{2 * catch}\n" for year in (2020, 2021) for catch in (25, 40))
    (folder / "trips.csv").write_text(f"year,sector,catch,other\n{trips}", encoding="utf-8")
    (folder / "effort.csv").write_text("year,days\n2020,99\n2021,120\n", encoding="utf-8")
    shutil.copytree(folder, parent / "previous")
    update(parent)
    return parent


def assert_warm_equals_cold(warm, place, changes=None):
    shutil.copytree(place, cold := place.with_name("cold"), ignore=shutil.ignore_patterns("out"))
    assert_same_tables(update(place, changes), update(cold, changes))
    before, after = (contents(each / "out" / "results", "*.csv") for each in (warm, cold))
    tables = {name for name in after if "/" not in name} - {"changes_settings.csv"}
    assert any(before.get(name) != after[name] for name in tables), "the edit changed nothing"


def assert_changed_stages_have_other_keys(warm, place, changes=None):
    """The same promise at half the cost: after one cold run, no stage whose tables differ has kept its key."""
    shutil.rmtree(place / "out")
    outputs = [Output(each, draft=False) for each in (warm / "out", update(place, changes))]
    before, after = (otolith.Results(each.folder).manifest["stages"] for each in outputs)
    files = [{name: contents(each.stage(name), "*.csv") for name in before} for each in outputs]
    changed = [name for name in before if files[0][name] != files[1][name]]
    assert changed, "the edit changed nothing"
    assert [name for name in changed if before[name] == after[name]] == []


@pytest.mark.parametrize("changes", [READINGS[0], SETTINGS[0], {"report.units.catch": "klb"}], ids=str)
def test_a_warm_run_equals_a_cold_one(warm, tmp_path, changes):
    assert_warm_equals_cold(warm, shutil.copytree(warm, tmp_path / "warm"), changes)


@pytest.mark.parametrize("changes", READINGS[1:] + SETTINGS[1:], ids=lambda changes: next(iter(changes)))
def test_a_changed_setting(warm, tmp_path, changes):
    assert_changed_stages_have_other_keys(warm, shutil.copytree(warm, tmp_path / "cold"), changes)


@pytest.mark.parametrize("file", [*(f"stock/{name}" for name in FILES), "previous/landings.csv"])
def test_a_changed_cell(warm, tmp_path, file):
    place = shutil.copytree(warm, tmp_path / "warm")
    lines = (place / file).read_text(encoding="utf-8").splitlines()
    line = lines[np.random.default_rng(list(file.encode())).integers(1, len(lines) - 1)]
    cells, column = line.split(","), 2 if "trips" in file else 1
    cells[column] = f"{1.2 * float(cells[column]):g}"
    edit(place / file, line, ",".join(cells))
    assert_changed_stages_have_other_keys(warm, place)


def test_the_saving_of_the_other_sheet_is_used(warm, tmp_path):
    out = update(shutil.copytree(warm, tmp_path / "warm"), READINGS[0])
    assert otolith.Results(out).number("raw_saving:size") == pytest.approx(0.6)


def keys(assessment):
    return {name: step.key(assessment, Path(), []) for name, step in plan.STEPS.items()}


def test_a_section_of_the_settings_that_no_stage_claims_reruns_them_all(warm, monkeypatch):
    assert Settings.model_fields.keys() >= plan._PLACED
    monkeypatch.setattr(plan, "_PLACED", plan._PLACED - {"stock"})
    one, other = (keys(otolith.load(warm / "stock", changes={"stock.name": name})) for name in ("One", "Other"))
    assert not set(one.values()) & set(other.values())


def test_records_count_for_the_peels_even_where_the_base_runs_inputs_stay(tmp_path):
    folder = shutil.copytree(plan.bundled_project() / "data" / "simulated-reef-fish", tmp_path / "reef")
    base = otolith.load(folder)
    header, *rows = (folder / "paired_ages.csv").read_text(encoding="utf-8").splitlines()
    (folder / "paired_ages.csv").write_text("\n".join([header, *reversed(rows)]), encoding="utf-8")
    before = plan._sources(otolith.load("simulated-reef-fish"))
    assert otolith.load(folder).fingerprint() == base.fingerprint()
    assert plan._sources(base) != before

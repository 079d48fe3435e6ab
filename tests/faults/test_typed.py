"""Whatever is typed acts, or is named."""

import numpy as np
import pandas as pd
import pytest
from support.faults import STOCKS, by_year, copied, estimates, fitted, projected, said, stock

import otolith
from otolith.inputs import load
from otolith.inputs.snapshot import snapshot, write_files
from otolith.register import folder_of
from otolith.results.quantities import unit_of

pytestmark = pytest.mark.filterwarnings("ignore::otolith.errors.UnreadWarning")
PRODUCTION, VPA, CATCH_AT_AGE = "production-prior", "vpa-hindcast-leak", "benchmarks-other-settings"
UNREAD = [
    (PRODUCTION, "indices.survey.catchability.random_walk_sd", 0.1, "catchability.trend"),
    (PRODUCTION, "indices.survey.catchability.log_q", -5, "production.indices"),
    (PRODUCTION, "indices.survey.timing", 0.5, "follows"),
    (PRODUCTION, "indices.survey.cv_multiplier", 2, "use_cvs"),
    (PRODUCTION, "ensemble.method", "residuals", "ensemble.replicates"),
    (VPA, "vpa.recruitment.steepness", 0.7, "beverton_holt"),
    (VPA, "vpa.recruitment.hinge", 500, "hockey_stick"),
    (VPA, "indices.adults.added_sd", 0.3, "vpa.variance"),
    (VPA, "indices.adults.selectivity.a50", 3, "vulnerability"),
    (VPA, "indices.adults.selectivity_of", "all_gears", "vulnerability"),
    (VPA, "indices.adults.catchability.log_q", -5, "vpa.indices"),
    (VPA, "indices.adults.catchability.random_walk_sd", 0.1, "vpa.indices"),
    (VPA, "catch_at_age.recruitment.steepness", 0.7, "vpa.recruitment.steepness"),
    (VPA, "reading.files.catch.unit", "1000 fish", "no table is read"),
    (CATCH_AT_AGE, "benchmarks.f_ages", [2, 4], "f_measure"),
    (CATCH_AT_AGE, "indices.survey.added_sd", 0.3, "cv_multiplier"),
    (CATCH_AT_AGE, "indices.survey.vulnerability", "fixed", "selectivity"),
    (CATCH_AT_AGE, "vpa.recruitment.patch", 2, "catch_at_age.recruitment"),
]


@pytest.mark.parametrize(("name", "path", "value", "remedy"), UNREAD, ids=[f"{each[0]} {each[1]}" for each in UNREAD])
def test_an_unread_setting_is_a_warning_in_format_1_and_an_error_in_format_2(name, path, value, remedy):
    (warning,) = (line for line in said(stock(name, {path: value})).splitlines() if f"{path}:" in line)
    assert remedy in warning
    with pytest.raises(otolith.InputError, match=f"{path}: .*{remedy}"):
        stock(name, {path: value, "format": 2})


def test_python_warns_of_an_unread_setting_too():
    with pytest.warns(UserWarning, match="vpa.recruitment.hinge"):
        stock(VPA, {"vpa.recruitment.hinge": 500})
    with pytest.warns(UserWarning, match="vpa.recruitment.hinge"):
        otolith.variant(stock(VPA), {"vpa.recruitment.hinge": 500})
    with pytest.raises(otolith.InputError, match=r"vpa\.recruitment\.hinge"):
        otolith.variant(stock(VPA, {"format": 2}), {"vpa.recruitment.hinge": 500})


def test_a_setting_that_any_run_reads_may_be_inherited_but_a_runs_own_changes_must_act():
    second = {"format": 2, "production.shape": "fox", "second_models.biomass.set": {"model": "production"}}
    assert said(stock("r0-se-too-small", second)) == ""
    for idle in ({"production.shape": "fox"}, {"projections.p_star": 0.3}, {"diagnostics.peels": 2}):
        with pytest.raises(otolith.InputError, match=f"sensitivities.idle.set.{next(iter(idle))}"):
            stock(CATCH_AT_AGE, {"format": 2, "sensitivities.idle.set": idle})


def test_a_part_of_a_parameter_that_no_run_reads_is_named_though_a_sensitivity_reads_the_rest():
    changes = {
        "production.indices.survey.catchability": {"start": 0.001, "upper": 1},
        "sensitivities.fox.set": {"production.shape": "fox"},
    }
    assert "catchability.start: this is read only with effort_of" in said(stock(PRODUCTION, changes))


def test_a_copy_without_an_idle_id_keeps_its_periods_of_selectivity(tmp_path):
    periods = [{"id": "early"}, {"from": "last-5", "a50": 3}]
    changed = load(STOCKS / CATCH_AT_AGE).with_settings({"indices.survey.selectivity": periods})
    write_files(tmp_path / "copy", snapshot(changed, []))
    kept = load(tmp_path / "copy").settings.indices["survey"].selectivity
    assert [(period.start, period.id) for period in kept] == [("first", None), ("last-5", None)]


def test_a_draw_that_would_be_uniform_after_all_is_named():
    draw = {"mean": 0.3, "sd": 0.02, "lower": 0.1, "upper": 0.5}
    warnings = said(stock(CATCH_AT_AGE, {"ensemble": {"replicates": 4, "draws": {"biology.natural_mortality": draw}}}))
    assert "sd: this is read only with a distribution of normal" in warnings


def test_a_change_on_the_command_line_may_leave_the_files_settings_idle_and_its_copy_loads(tmp_path):
    curve = "  recruitment: {form: beverton_holt, steepness: 0.7}\ndiagnostics"
    folder = copied(VPA, tmp_path, assessment=lambda text: "format: 2\n" + text.replace("diagnostics", curve))
    changed = load(folder, changes={"vpa.recruitment.form": "constant"})
    write_files(tmp_path / "copy", snapshot(changed, []))
    assert load(tmp_path / "copy").settings.vpa.recruitment.form == "constant"


@pytest.mark.parametrize(
    ("name", "table", "text", "words"),
    [
        (VPA, "discards", "year,fleet,value,unit\n2020,all_gears,5,mt\n", "belong in catch_at_age.csv"),
        (VPA, "partial_catch", "year,index,age,number\n2020,adults,3,5\n", "vulnerability"),
        (CATCH_AT_AGE, "length_comp", "year,source,length_mm,proportion\n", "save it as length_comps.csv"),
        (
            CATCH_AT_AGE,
            "life_history",
            lambda text: text.replace("\n", ",5\n").replace(",5", ",fecundity", 1),
            "spawners",
        ),
        (CATCH_AT_AGE, "ageing_error", "true_age,1,2,3\n1,0.9,0.3,0\n2,0.1,0.6,0.4\n3,0,0.1,0.6\n", "transposed"),
    ],
    ids=["discards of a VPA", "partial catch", "misspelt file", "fecundity", "transposed matrix"],
)
def test_an_unused_or_misread_table_is_named(tmp_path, name, table, text, words):
    assert words not in said(stock(name))
    assert words in said(load(copied(name, tmp_path, **{table: text})))


def test_a_production_model_applies_a_trend_in_catchability():
    changes = {"production": {}, "indices.survey.catchability.trend": 0.03}
    found = fitted(stock(PRODUCTION, changes)).benchmarks
    assert [found["stock_status"], found["f_status"]] == pytest.approx([0.698, 0.875], abs=0.0005)
    assert by_year(projected(stock(PRODUCTION, changes))["catch_limits"], "ofl")[2025] == pytest.approx(1042, abs=0.5)


def _thousands(shape):
    long = pd.read_csv(STOCKS / "vpa-unit-column" / "catch_at_age.csv").drop(columns="unit")
    wide = long.pivot(index="year", columns="age", values="number")
    return {
        "column": long.assign(unit="1000 fish").to_csv(index=False),
        "setting": long.to_csv(index=False),
        "heading": long.rename(columns={"number": "number (1000 fish)"}).to_csv(index=False),
        "wide headings": wide.rename(columns="{} (1000 fish)".format).to_csv(),
        "wide setting": wide.to_csv(),
        "row of units": wide.to_csv().replace("\n", "\n" + ",1000 fish" * 4 + "\n", 1),
    }[shape]


@pytest.mark.parametrize("shape", ["column", "setting", "heading", "wide headings", "wide setting", "row of units"])
def test_a_vpas_catch_takes_a_unit(tmp_path, shape):
    changes = {"reading": {"files": {"catch_at_age.csv": {"unit": "1000 fish"}}}} if "setting" in shape else {}
    assessment = load(copied("vpa-unit-column", tmp_path, catch_at_age=_thousands(shape)), changes=changes)
    assert said(assessment) == ""
    assert fitted(assessment).fit.landings[-1] == pytest.approx(735)


def test_a_vpas_catch_is_no_weight_and_a_title_in_thousands_is_doubted(tmp_path):
    with pytest.raises(otolith.InputError, match=r"row 2: .*not a number of fish"):
        load(copied("vpa-unit-column", tmp_path / "a", catch_at_age=lambda text: text.replace("1000 fish", "mt")))
    titled = copied("vpa-unit-column", tmp_path / "b", catch_at_age="Numbers at age ('000)\n" + _thousands("setting"))
    assert "reading.files.catch_at_age.csv.unit" in said(load(titled))


def test_rows_beyond_the_models_ages_are_named():
    assert "above 4, the plus group, are not used" in said(stock("lowered-plus-group"))
    whole = {"ages.last": 8, "indices.older.ages": [3, 8]}
    assert said(stock("lowered-plus-group", whole)) == ""
    lowered = {"sensitivities.lower.set": {"ages.last": 4, "indices.older.ages": [3, 4]}}
    assert "(In sensitivities.lower.)" in said(stock("lowered-plus-group", whole | lowered))
    raised = {"ages.first": 2, "indices.ones.ages": [2, 2]}
    assert "catches below age 2" in said(stock("lowered-plus-group", whole | raised))


def test_a_fleet_without_a_year_is_named_unless_its_years_say_so():
    assert 'fleet "line" has no rows for 2024' in said(stock("vpa-fleet-without-a-year"))
    assert said(stock("vpa-fleet-without-a-year", {"fleets.line.years": ["first", 2023]})) == ""
    with pytest.raises(otolith.InputError, match="catch in 2023, outside its years"):
        stock("vpa-fleet-without-a-year", {"fleets.line.years": ["first", 2022]})


def test_eggs_are_never_labelled_as_a_weight_nor_the_reverse():
    eggs = stock("eggs-labelled-tonnes")
    weight = stock("eggs-labelled-tonnes", {"biology.spawners": "females", "report.units.ssb": "1e9 eggs"})
    assert [unit_of("ssb_msy", each.settings) for each in (eggs, weight)] == [("eggs", 1), ("mt", 1)]
    assert all("report.units.ssb" in said(each) for each in (eggs, weight))


def test_the_msst_is_a_fraction_or_an_amount():
    with pytest.raises(otolith.InputError, match=r"benchmarks\.msst: 300 would be 300 times"):
        stock(PRODUCTION, {"benchmarks.msst": 300})
    table, _ = estimates(stock(PRODUCTION, {"benchmarks.msst": "2.5 million kg"}))
    assert table["value"]["msst"] == pytest.approx(2500)
    assert table["value"]["msst_status"] == pytest.approx(table["value"]["ssb_current"] / 2500)
    with pytest.raises(otolith.InputError, match="does not convert"):
        stock("eggs-labelled-tonnes", {"benchmarks.msst": "300 mt"})


def test_blank_cvs_are_told_once_for_each_index():
    with pytest.raises(otolith.InputError) as failure:
        stock("blank-cv-flood")
    (problem,) = failure.value.problems
    assert "vpa.variance: concentrated" in problem.cause
    assert "2017-2022" in problem.cause


def test_a_survey_needs_no_cells_beyond_its_ages():
    assert "blank beyond" not in said(stock("survey-ages-false-note"))
    assert "blank beyond 3" in said(stock("survey-ages-false-note", {"indices.survey.ages": None}))


def test_numpy_values_are_plain_values():
    changes = {
        "catch_at_age.recruitment.steepness": np.linspace(0.6, 0.9, 4)[1],
        "catch_at_age.recruitment.sd": np.float32(0.5),
        "benchmarks.current_f_years": np.array([2020, 2022]),
    }
    settings = otolith.variant(stock(CATCH_AT_AGE, year=np.int64(2023)), changes).settings
    recruitment = settings.catch_at_age.recruitment
    assert (recruitment.steepness.start, recruitment.steepness.fixed, recruitment.sd.start) == (0.7, True, 0.5)
    assert (settings.years.last, settings.benchmarks.current_f_years) == (2023, (2020, 2022))


@pytest.mark.parametrize(
    ("name", "changes", "path", "old"),
    [
        (CATCH_AT_AGE, {}, "catch_at_age.recruitment.deviations.sum_to_zero", True),
        ("age-zero-recruits", {}, "catch_at_age.recruitment.lag", 1),
        (CATCH_AT_AGE, {"ensemble.replicates": 4}, "ensemble.redraw_priors", False),
        (CATCH_AT_AGE, {"ensemble.replicates": 4, "indices.survey.weight": 0.2}, "ensemble.errors", "stated"),
        (VPA, {"vpa.recruitment.form": "beverton_holt"}, "vpa.recruitment.level", "mean_recruitment"),
    ],
)
def test_format_1_warns_of_an_unsound_default_until_it_is_named(name, changes, path, old):
    assert path in said(stock(name, changes))
    assert path not in said(stock(name, changes | {path: old}))
    assert path not in said(stock(name, changes | {"format": 2}))


@pytest.mark.parametrize(
    ("model", "table"), [("production", "landings"), ("vpa", "indices"), ("catch_at_age", "sample_sizes")]
)
def test_a_table_that_is_needed_cannot_be_left_out_in_silence(model, table):
    with pytest.raises(otolith.InputError, match=f"tables.{table}: these settings need this table"):
        otolith.load(folder_of(model) / "starter", changes={f"tables.{table}": None})

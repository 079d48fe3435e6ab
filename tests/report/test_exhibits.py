"""Tables and figures, made of small invented results."""

import numpy as np
import pandas as pd
import pytest
from report.stock import YEARS, write_results
from support.places import SNOWY

from otolith import run
from otolith.report.exhibits import registered
from otolith.report.figures.common import FILLED, source_colour
from otolith.report.figures.drawing import draw
from otolith.report.figures.marks import Line
from otolith.report.figures.plot import Panel, Plot
from otolith.report.study import ReportResults
from otolith.report.tables.common import as_given
from otolith.report.tables.derived_indices import term_name
from otolith.typesetting.document import Cell, Table

pytestmark = pytest.mark.long

AGED = {"model": "catch_at_age", "ages": {"first": 1, "last": 3}, "biology": {"natural_mortality": 0.2}}
INDICES = {"indices": {"trawl": {}, "traps": {}}}


def made(study, block):
    return {getattr(item, "id", ""): item for item in registered()[0][block](study)}


def cells(table: Table):
    return [[each.text if isinstance(each, Cell) else str(each) for each in row.cells] for row in table.body]


def headings(table: Table):
    return [column.label for column in table.columns]


def series(kind, source, values, run="base", **more):
    labels = {"run": run, "kind": kind, "source": source, "quantity": kind, "unit": "mt" * (kind != "index")}
    return [labels | {"year": year, "value": value, "cv": 0.1} | more for year, value in zip(YEARS, values)]  # noqa: B905


def fits(kind, source, run="base"):
    fit = {"observed": 90.0, "predicted": 80.0, "sigma": 0.1, "residual": np.log(9 / 8), "fitted": True}
    return series(kind, source, [0] * 10, run, **fit)


def at_age(run="base", scale=1.0):
    return [
        {"run": run, "quantity": name, "year": year, "age": age, "value": value, "unit": unit}
        for year in YEARS.tolist()
        for age in (1, 2, 3)
        for name, value, unit in (
            ("abundance", scale * (300 if year - age == 2003 else 100) / age, "fish"),
            ("f", 0.1 * age + 0.2 * (year == 2005), "per year"),
        )
    ]


def parameter(name, value, estimated=True, **more):
    blank = {"run": "base", "kind": "", "source": "", "year": None, "age": None, "on_bound": False}
    return blank | {"name": name, "value": value, "se": 0.25, "lower": -9, "upper": 9, "estimated": estimated} | more


def test_filled_years_are_marked_wherever_catches_are_shown(tmp_path):
    fills = [{"table": "landings", "source": "all_boats", "year": 2009, "value": 90}]
    study = ReportResults(
        write_results(tmp_path, more={"derived_fills": fills, "series_fits": fits("landings", "all_boats")})
    )
    for block in ("landings_table", "recent_table", "advisory_table", "fishing_table"):
        (table,) = made(study, block).values()
        marked = [
            {row[0], headings(table)[at]} for row in cells(table) for at, cell in enumerate(row) if cell[0] == "†"
        ]
        assert len(marked) == 1 and "2009" in marked[0], block
        assert any("filled" in note.lower() for note in table.notes)
    for block in ("coverage_figure", "catch_figure", "landings_fits"):
        (plot,) = made(study, block).values()
        (mark,) = (mark for mark in plot.panels[0].marks if mark.label == FILLED)
        assert mark.data[mark.data > 0].index.tolist() == [2009], block
    stripes = made(study, "catch_figure")["fig-landings"]
    assert b"<pattern" in draw(stripes) and draw(stripes) == draw(stripes)


def test_what_never_changes_is_a_note_and_not_a_column(tmp_path):
    schedules = {"mean_weight": (0.24, 3, 11.4), "natural_mortality": (0.2,) * 3, "proportion_female": (0.5,) * 3}
    schedules |= dict.fromkeys(("female_maturity", "male_maturity"), (0, 0.5, 1))
    units = {"mean_weight": "kg", "natural_mortality": "per year"}
    rows = [
        {"quantity": name, "first_year": first, "last_year": last, "age": age, "value": v, "unit": units.get(name, "")}
        for name, values in schedules.items()
        for first, last in ([(2001, 2004), (2005, 2010)] if "maturity" in name else [(2001, 2010)])
        for age, v in enumerate(np.array(values) * (0.5 if last == 2004 else 1), 1)
    ]
    study = ReportResults(write_results(tmp_path, more={"data_life_history": rows}, changes=AGED))
    last_year, periods = made(study, "life_history_table").values()
    assert headings(last_year) == ["Age", "Weight", "Proportion mature"]
    assert cells(last_year)[0] == ["1", "0.24", "0.000"]
    assert "M, 0.2\N{NO-BREAK SPACE}per year" in last_year.notes[0]
    assert cells(periods)[1] == ["2", "0.25", "0.50"]
    assert made(study, "schedule_figure")["fig-schedules"].panels[0].marks[-1].data[[2004, 2010]].tolist() == [0.5, 1]
    landings = made(study, "landings_table")["tbl-landings"]
    assert (len(landings.columns), list(landings.notes)) == (2, ["Every value has a CV of 0.10."])


@pytest.mark.parametrize(
    ("values", "printed"),
    [([1.58, 0.7], ["1.58", "0.70"]), ([96.31, 153.6], ["96.3", "153.6"]), ([0, 2482.2, 0.2], ["0", "2,482", "<1"])],
)
def test_inputs_have_steady_decimals_and_no_invented_zeros(values, printed):
    assert as_given(pd.Series(values, dtype=float)).tolist() == printed


def test_a_column_is_named_with_its_unit():
    assert term_name("depth_m × gear_type").replace("\\", "") == "depth (m) × gear type"


def test_indices_share_a_scale_and_keep_their_colours_in_a_second_model(tmp_path):
    data = [*series("index", "trawl", range(1, 11)), *series("index", "traps", [400, 600])]
    more = {"data_series": data, "series_fits": fits("index", "traps")}
    study = ReportResults(write_results(tmp_path, more=more, changes=INDICES, other_changes={"indices": {"traps": {}}}))
    for block in ("index_comparison", "advisory_indices"):
        (plot,) = made(study, block).values()
        assert plot.panels[0].marks[1].data.tolist() == [0.8, 1.2]
    assert source_colour(study.of("low_m"), "index", "traps") == source_colour(study, "index", "traps")
    assert cells(made(study, "index_fit_table")["tbl-index-fits"])[0] == ["2001", "90.0", "80.0"]


def test_length_percentiles_leave_out_samples_that_were_badly_read(tmp_path):
    source = {"run": "base", "by": "length", "kind": "landings", "source": "all_boats"}
    samples = [
        source | {"year": 2001 + at, "fitted": True, "unread_share": share} for at, share in enumerate((0, 0, 0.4))
    ]
    bins = [source | {"year": year, "bin": mm, "observed": 0.5} for year in (2001, 2002, 2003) for mm in (250, 350)]
    study = ReportResults(write_results(tmp_path, more={"composition_samples": samples, "composition_fits": bins}))
    plot = made(study, "length_figure")["fig-lengths"]
    points = plot.panels[0].marks[0]
    assert points.data.to_dict() == {2001: 300, 2002: 300}
    assert [limit[2001] for limit in points.limits] == pytest.approx([220, 380])
    assert "left out" in plot.caption


def test_cohorts_and_readings_are_drawn_as_bubbles(tmp_path):
    readings = [
        {"true_age": true, "read_age": read, "proportion": 0.8 if true == read else 0.1}
        for true in (1, 2, 3)
        for read in (1, 2, 3)
    ]
    study = ReportResults(
        write_results(tmp_path, more={"at_age": at_age(), "data_ageing_error": readings}, changes=AGED)
    )
    cohorts = made(study, "cohort_figure")["fig-cohorts"]
    assert "at age 3 in 2005" in cohorts.caption and "recruited in 2004" in cohorts.alt
    assert draw(cohorts).count(b"<use") > 60
    assert "80% of readings agree" in made(study, "ageing_figure")["fig-ageing"].alt


def test_a_legend_of_long_names_makes_the_figure_taller_rather_than_the_panel_shorter():
    def height(names):
        lines = [Line(pd.Series([1.0, 2.0]), name) for name in names]
        return float(draw(Plot("fig-a", "", "", [Panel("y", lines)])).split(b'height="')[1].split(b"pt")[0])

    assert height(f"{at} " + "long name " * 5 for at in range(6)) - height("abcdef") >= 21


def test_the_tables_of_a_vpa(tmp_path):
    parameters = [
        parameter("log_terminal_f", -1.6, age=2),
        parameter("added_sd", 0.3, False, kind="index", source="trawl"),
    ]
    catch = [row | {"source": "all_boats", "note": "derived" * (row["year"] == 2001)} for row in at_age()[::2]]
    options = {"vpa": {"terminal_f": {1: {"ratio": 0.5, "of_age": 2}}}, "indices": {"trawl": {"vulnerability": "flat"}}}
    more = {
        "parameters": parameters,
        "at_age": at_age(),
        "data_catch_at_age": catch,
        "series_fits": fits("index", "trawl"),
    }
    study = ReportResults(write_results(tmp_path, more=more, changes=AGED | options | {"model": "vpa"}))
    assert cells(made(study, "leading_parameters")["tbl-parameters"]) == [
        ["1", "0.5 × F at age 2", "0.100", "–", "100.0"],
        ["2", "Estimated", "0.200", "0.25", "50.0"],
        ["3+", "Ratio to F at age 2", "0.300", "–", "33.3"],
    ]
    assert cells(made(study, "vpa_index_table")["tbl-vpa-indices"])[0][3:6] == ["Equal at its ages", "0.30", "0.10"]
    catches = made(study, "catch_at_age_tables")["tbl-catch-at-age"]
    assert cells(catches)[0] == ["2001", "†\xa0100.0", "†\xa050.0", "†\xa033.3", "183.3"]
    assert not made(study, "landings_table") and not made(study, "parameter_counts")


def test_ages_fixed_at_one_selectivity_share_a_row(tmp_path):
    fleet = {"kind": "landings", "source": "all_boats", "year": 2001}
    parameters = [parameter(f"age_{age}", min(age / 2, 1), age == 1, **fleet) for age in (1, 2, 3)]
    study = ReportResults(write_results(tmp_path, more={"parameters": parameters}, changes=AGED))
    assert cells(made(study, "other_parameters")["tbl-other-parameters"]) == [
        ["Selectivity at age 1", "0.500", "0.250", "−9", "9", ""],
        ["Selectivity at ages 2–3", "1", "–", "–", "–", "Fixed"],
    ]


@pytest.mark.parametrize("scale", [1, 2])
def test_a_second_model_has_its_own_tables_only_where_they_differ(tmp_path, scale):
    data = [*series("landings", "all_boats", [90] * 10), *series("landings", "all_boats", [90 * scale] * 10, "low_m")]
    models = {"sensitivities": {}, "second_models": {"low_m": {"label": "Other", "set": {"seed": 2}}}}
    more = {"data_series": data, "at_age": [*at_age(), *at_age("low_m", scale)]}
    study = ReportResults(write_results(tmp_path, other=(1200, 0.3, True), more=more, changes=AGED | models))
    section = made(study, "second_model_sections")
    assert ("tbl-model-1-landings" in section, "tbl-model-1-at-age-abundance" in section) == (scale > 1,) * 2
    assert section["tbl-model-1-series"].caption == "Estimates by year: Other."
    assert cells(section["tbl-model-1-series"])[-1][:4] == ["2010", "1,200", "1.20", "1.60"]
    assert "@tbl-model-1-" in section[""].text
    assert cells(made(study, "model_table")["tbl-models"])[1][-3:] == ["1.60", "1.20", "1.50"]


def test_gutted_weights_are_named_beside_the_limits(tmp_path):
    study = ReportResults(
        write_results(tmp_path, projected=[700, 900, 1100], changes={"report": {"units": {"basis": "gutted"}}})
    )
    for block in ("management_table", "catch_limit_table", "criteria_for_management", "advisory_table"):
        (table,) = made(study, block).values()
        assert "Catches are in gutted weight." in table.notes
    summary = made(study, "scenario_summary")["tbl-scenarios"]
    assert cells(summary)[0][headings(summary).index("Total landings")] == "240.0"


def test_the_tables_of_savings(tmp_path):
    options = {
        "years": [2008, 2010],
        "sectors": {"boats": {"fleets": ["all_boats"], "release_mortality": 0.25}},
        "measures": {"size_limit": {}, "bag_limit": {}},
        "calibration": {"measure": "size_limit", "f": 0.1},
    }
    sector = {"source": "boats", "share": 1.0, "saving": 0.4}
    sectors = [
        sector | {"measure": "size_limit", "year": None, "origin": "trips"},
        sector | {"measure": "size_limit", "year": 2009, "origin": "trips"},
        sector | {"measure": "bag_limit", "year": None, "origin": "given"},
    ]
    totals = [
        {"measure": name, "raw_saving": 0.4, "net_saving": 0.3, "first_f": 0.14, "f": 0.1}
        for name in options["measures"]
    ]
    more = {"savings_by_sector": sectors, "savings": totals}
    study = ReportResults(write_results(tmp_path, more=more, changes={"savings": options}))
    by_sector, yearly, overall = map(cells, made(study, "savings_tables").values())
    assert by_sector[0] == ["Boats", "Trip records", "100.0", "25.0", "40.0"]
    assert yearly == [["2009", "40.0"]]
    assert overall == [
        ["Size limit", "40.0", "30.0", "0.140", "†\xa00.100"],
        ["Bag limit (savings given)", "40.0", "30.0", "0.140", "0.100"],
    ]


def test_the_sexes_make_up_the_spawning_stock(tmp_path):
    study = ReportResults(run(SNOWY, until="benchmarks", out=tmp_path, jobs=1))
    females, males = (mark.data for mark in made(study, "sex_figure")["fig-sexes"].panels[0].marks)
    assert (females + males).tolist() == pytest.approx(study.series("ssb").tolist())
    life = pd.read_csv(SNOWY / "life_history.csv")
    biomass, f = (study.table("at_age", quantity=name, year=2018)["value"] for name in ("biomass", "f"))
    survivors = biomass * np.exp(-(life["natural_mortality"] + f) / 2)
    assert males[2018] == pytest.approx((survivors * (1 - life["proportion_female"])).sum())


def test_an_update_ranks_proportions_by_their_difference_and_names_a_removed_run_once(tmp_path):
    cell = {"source": "all_boats", "change": "revised", "year": 2005, "place": "", "unit": ""}
    revised = [
        cell | {"table": "age_comps", "column": "proportion", "old": 7.1e-5, "new": 2.35e-4, "relative": 2.3},
        cell | {"table": "landings", "column": "value", "old": 80.0, "new": 90.0, "relative": 0.125},
    ]
    settings = [
        {"setting": f"sensitivities.{key}", "old_value": "1", "new_value": ""}
        for key in ("high_m.set.seed", "high_m.set.model", "low_m.set.model")
    ]
    summary = {"table": "age_comps", "source": "all_boats", "new_rows": 0, "removed_rows": 0, "revised_values": 1}
    summary |= {f"{end}_{kind}_year": 2005 for end in ("first", "last") for kind in ("new", "revised")}
    more = {"changes_data": revised, "changes_settings": settings, "changes_summary": [summary]}
    study = ReportResults(write_results(tmp_path, more=more))
    assert cells(made(study, "change_table")["tbl-changes"])[0][-2:] == ["0.0002", "+0.0002"]
    revisions = cells(made(study, "revision_table")["tbl-revisions"])
    assert [row[-3:] for row in revisions] == [["80", "90", "+12.5%"], ["0.0001", "0.0002", "+0.0002"]]
    changes = cells(made(study, "setting_table")["tbl-setting-changes"])
    assert changes == [["high\\_m", "Included", "Removed"], ["model", "1", "–"]]

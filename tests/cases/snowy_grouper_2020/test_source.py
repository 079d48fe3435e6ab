"""What the report takes from other assessments: the source's uncertainty, earlier series and published numbers."""

import math
import shutil

import numpy as np
import pandas as pd
import pytest
from scipy.stats import lognorm
from support.given_results import stage_tables, study_of
from support.places import SNOWY
from support.published import KLB

import otolith
from otolith.errors import InputError
from otolith.inputs import elsewhere, warnings_of
from otolith.inputs.snapshot import write_files
from otolith.report.figures.elsewhere import earlier_figure, source_peel_figure
from otolith.report.figures.marks import Band
from otolith.report.figures.status import status_figure
from otolith.report.tables.provenance import published_table
from otolith.report.tables.source import source_sensitivity_table, source_table
from otolith.report.tables.status import management_table
from otolith.report.values import earlier, fits, published, source
from otolith.results.quantities import dimension_of
from otolith.workflow.plan import snapshot_of

pytestmark = pytest.mark.xdist_group("snowy source")
QUICK = {"projections.decision_table": None, "projections.replicates": 300, "benchmarks.simulation.replicates": 0}
EARLIER = "assessment,last_year,quantity,year,value,unit\n"


@pytest.fixture(scope="module")
def tables():
    return stage_tables(otolith.load(SNOWY, changes=QUICK))


@pytest.fixture(scope="module")
def study(tables, tmp_path_factory):
    return study_of(otolith.load(SNOWY, changes=QUICK), tables, tmp_path_factory.mktemp("results"))


@pytest.fixture
def folder(tmp_path):
    return shutil.copytree(SNOWY, tmp_path / "stock", ignore=shutil.ignore_patterns("published", "text"))


def loaded(folder, changes=None, year=None, **files):
    for name, text in files.items():
        (folder / f"{name}.csv").write_text(text, encoding="utf-8")
    return otolith.load(folder, year=year, changes={"report.reproduces": None, **QUICK, **(changes or {})})


@pytest.fixture
def changed(folder, tables):
    """The same estimates, with other files or settings."""
    kept = {name: tables[name] for name in ("convergence", "benchmarks", "trajectories", "data_series")}

    def make(changes=None, edited=None, **files):
        return study_of(loaded(folder, changes, **files), kept | (edited or {}), folder.parent / "results")

    return make


def cells(table):
    return [[str(getattr(cell, "text", cell)) for cell in row.cells] for row in table.body]


def test_the_probabilities_are_the_sources(study):
    assert study.uncertainty_is_given
    assert study.probability("p_overfishing") == 0.55
    assert math.isnan(study.probability("p_overfished"))
    assert study.results.table("key_numbers", run="base", quantity="p_overfishing").empty
    assert dict(source.source(study))["source.confidence"].startswith(
        "Of the source's 3,054 runs, 82% found that the stock is below SSB~MSY~, and 55% found that overfishing is"
    )
    assert any("63%" in note.replace("\\", "") for note in next(source_table(study)).notes)


def test_an_interval_from_a_standard_error_has_that_error_and_says_so(study):
    lower, upper = study.interval("f_status")
    shape = lognorm(math.log(upper / lower) / (2 * 1.6448536), scale=math.sqrt(lower * upper))
    assert (shape.median(), shape.std()) == pytest.approx((1.08, 0.59))
    table = next(management_table(study))
    assert table.columns[-1].label == "90% interval from the source’s SE"
    assert "0.50–2.32" in cells(table)[2]
    assert "lognormal" in dict(source.source(study))["source.basis"]


def test_stated_intervals_are_converted_and_drawn(changed, study):
    ratios = study.series("relative_ssb")
    series = "".join(f"2018,relative_ssb,{year},{at},,{at / 2},{at * 2},0.8\n" for year, at in ratios.items())
    found = changed(
        source_benchmarks="last_year,quantity,value,unit,se,lower,upper,level\n"
        "2018,msy,241,mt,,200,300,80%\n2018,f_msy,0.101,,0.04,,,\n",
        source_trajectories=f"last_year,quantity,year,value,unit,lower,upper,level\n{series}",
    )
    assert found.interval_name == "80% interval from the source"
    assert found.interval("msy") == pytest.approx((200 / KLB, 300 / KLB))
    assert found.interval("f_msy") is None
    np.testing.assert_allclose(found.band("relative_ssb").upper, 2 * ratios)
    marks = [mark for panel in next(status_figure(found)).panels for mark in panel.marks if isinstance(mark, Band)]
    assert [mark.label for mark in marks] == [found.interval_name]


def test_the_sources_sensitivities(study):
    text = dict(source.source(study))["source.sensitivities"].replace("\\", "")
    assert "In the source's seven sensitivity runs, SSB/SSB~MSY~ runs from 0.06 to 1.42" in text
    assert "With “Steepness 0.94”, overfishing is not occurring." in text
    assert cells(next(source_sensitivity_table(study)))[2][1:] == [
        "0.84",
        "332",
        "0.066",
        "9,040",
        "1,431",
        "0.06",
        "2.44",
    ]


def test_mohns_rho_is_stated_or_follows_from_the_peels(changed, study):
    assert math.isnan(study.source_rho("ssb"))
    ssb = study.series("ssb")
    rows = [(0, 2016, 1), (0, 2017, 1), (1, 2016, 3), (1, 2017, 1.2), (2, 2015, 3), (2, 2016, 1.4)]
    peels = "".join(f"2018,ssb,{peel},{year},{ssb[year] * factor},mt\n" for peel, year, factor in rows)
    found = changed(
        source_peels=f"last_year,quantity,peel,year,value,unit\n{peels}",
        source_rho="last_year,quantity,value\n2018,f,-0.1\n",
    )
    assert (found.source_rho("ssb"), found.source_rho("f")) == pytest.approx((0.3, -0.1))
    adjusted = [found.results.number(f"{name}_adjusted") / found.value(name) for name in ("msst_status", "f_status")]
    assert adjusted == pytest.approx([1 / 1.3, 1 / 0.9])
    text = dict(source.source(found))["source.retrospective"]
    assert "rho of 0.30 for spawning stock and −0.10 for F" in text
    assert "overestimated spawning stock by more" in text
    assert [mark.label for mark in next(source_peel_figure(found)).panels[0].marks[1:3]] == ["To 2017", "To 2016"]


def test_another_year_shows_none_of_it(folder, tables):
    assessment = loaded(folder, year=2017)
    assert any("for data through 2018, not 2017" in str(each) for each in warnings_of(assessment))
    found = study_of(assessment, tables, folder.parent / "results")
    assert not (found.uncertainty_is_given or found.interval_name or list(source_sensitivity_table(found)))


def test_another_definition_of_a_benchmark_shows_none_of_it(changed, tables):
    benchmarks = tables["benchmarks"].copy()
    benchmarks.loc[benchmarks["quantity"] == "msst_status", "value"] *= 0.75 / 0.5
    found = changed({"benchmarks.msst": 0.5}, {"benchmarks": benchmarks})
    assert not (found.uncertainty_is_given or found.interval("msy") or list(source_sensitivity_table(found)))
    assert "msst_status is 0.7218 here, and 0.48 in the source" in found.cautions("source")[0].replace("\\", "")


def test_only_a_second_model_with_its_own_tables_has_any(changed, tables, folder):
    shutil.copy(folder / "source_probabilities.csv", folder / "own.csv")
    runs = {
        "second_models": {
            "own": {"set": {"given.r0": 253798, "tables.source_probabilities": "own.csv"}},
            "heir": {"set": {"given.r0": 253799}},
        },
        "sensitivities": {"other": {"set": {"benchmarks.oy": 0.5}}},
    }
    copies = {
        name: pd.concat(tables[name].assign(run=run) for run in ("base", "own", "heir", "other"))
        for name in ("convergence", "benchmarks", "trajectories")
    }
    found = changed(runs, copies)
    assert (found.of("own").probability("p_overfishing"), found.of("own").interval("msy")) == (0.55, None)
    assert not (found.of("heir").uncertainty_is_given or found.of("other").uncertainty_is_given)
    assert "For the run “Own”, of the source's 3,054 runs" in dict(source.source(found))["source.status"]


def test_the_tables_are_in_the_snapshot_and_move_no_fit(folder, tmp_path):
    before = loaded(folder)
    after = loaded(folder, earlier_trajectories=f"{EARLIER}Old,2012,f,2012,0.3,\n")
    assert before.fingerprint() == after.fingerprint()
    write_files(tmp_path / "again", snapshot_of(after))
    again = otolith.load(tmp_path / "again")
    for name in ("source_benchmarks", "source_probabilities", "source_sensitivities", "earlier_trajectories"):
        assert again.tables[name]["value"].tolist() == after.tables[name]["value"].tolist() != []


SPREAD = "last_year,quantity,value,unit,se,lower,upper,level\n"


@pytest.mark.parametrize(
    ("name", "text", "fault"),
    [
        ("source_benchmarks", f"{SPREAD}2018,fmsy,0.1,,0.1,,,\n", 'row 2: quantity "fmsy" .* "f_msy"'),
        ("source_benchmarks", f"{SPREAD}2018,msy,5,fish,1,,,\n", "row 2: msy cannot be converted"),
        ("source_benchmarks", f"{SPREAD}2018,msy,5,lb gutted,1,,,\n", "row 2: msy cannot be converted"),
        ("source_benchmarks", f"{SPREAD}2018,msy,5,mt,,4,6,\n", "row 2: an interval needs its level"),
        ("source_benchmarks", f"{SPREAD}2018,msy,5,mt,,6,4,0.9\n", "row 2: lower is above upper"),
        ("source_benchmarks", f"{SPREAD}2018,msy,5,mt,,,,\n", "row 2: this row has no se"),
        ("source_rho", "last_year,quantity,value\n2017,f,0.1\n", "row 2: last_year is not 2018"),
        ("source_probabilities", "last_year,quantity,value,ratio\n2018,p_overfished,55,1\n", "row 2: value 55"),
        ("source_sensitivities", "last_year,sensitivity,quantity,value,unit\n2018,A,msy,5,mt\n", "row 2: .* base run"),
        ("source_peels", "last_year,quantity,peel,year,value,unit\n2018,f,1,2017,0.1,\n", "row 2: Mohn's rho needs"),
        ("earlier_trajectories", f"{EARLIER}Old,2012,ssb,2012,3,mtt\n", 'row 2: .* "relative"'),
        ("earlier_trajectories", f"{EARLIER}Old,2012,ssb,2015,3,mt\n", "row 2: this year lies more than"),
    ],
)
def test_a_fault_is_named_by_file_and_row(folder, name, text, fault):
    with pytest.raises(InputError, match=f"{name}.csv, {fault}"):
        loaded(folder, **{name: text})


def test_quantities_measure_what_the_results_do():
    for quantity, dimension in (elsewhere.SCALARS | elsewhere.SERIES).items():
        assert (dimension_of(quantity) or "ratio") == dimension


def test_earlier_assessments_are_converted_or_scaled(changed, study):
    ssb, recruits = study.series("ssb"), study.series("recruits")
    rows = [f"the 2013 one,2012,ssb,{year},{ssb[year] * 1250},kg" for year in (2011, 2012)]
    rows += ["the 2013 one,2012,relative_f,2012,0.9,", "Later,2019,f,2012,0.3,"]
    rows += [f"A*,2002,recruits,{year},{value},relative" for year, value in ((2001, 1), (2002, 3))]
    found = changed(earlier_trajectories=EARLIER + "\n".join(rows))
    text = earlier.finding(found)
    assert "the base run's spawning stock is 20% lower, both on average over 2011–2012 and in 2012" in text
    assert "F/MFMT in 2012 was 0.90 then and is 4.46 now, on the other side of 1" in text
    assert "Its recruitment is on another scale: in 2002 it was 150% of its mean" in text
    assert "A\\*" in text
    assert "Later" not in text
    plot = next(earlier_figure(found))
    assert plot.panels[1].marks[1].data.mean() == pytest.approx(recruits.loc[2001:2002].mean())
    assert "Units differ for recruitment of A" in plot.caption


def test_an_update_does_not_show_its_previous_assessment_twice(changed, tables):
    bridge = {"bridge_steps": pd.DataFrame({"last_year": [2012]}), "previous_trajectories": tables["trajectories"]}
    found = changed(None, bridge, earlier_trajectories=f"{EARLIER}New,2012,f,2012,0.3,\nOld,2002,f,2002,0.3,\n")
    assert [each.label for each in earlier.earlier_series(found)] == ["Old"]


def test_assumed_recruitment_is_not_narrated(study):
    assert study.assumed_recruit_years == [2018]
    assert study.series("recruits").index[-1] == 2018
    assert "53% below its mean for 1974–2017" in dict(fits.population(study))["recruits.finding"]
    assert dict(source.assumed_recruits(study))["recruits.assumed"].startswith("Recruitment in 2018 is not estimated")


def test_every_published_number_has_ours_beside_it(study):
    comparison = study.results.table("comparison")
    assert len(comparison) > 7000
    assert comparison["ours"].notna().all()


def test_the_comparison_leads_with_what_disagrees(study):
    row = study.results.table("comparison", run="f_current", quantity="p_rebuilt", year=2039).iloc[0]
    assert row["published"] == pytest.approx(0.38, abs=0.005)
    assert row["gap"] == pytest.approx(row["ours"] - row["published"])
    assert row["gap"] < -0.3
    first, second, *_ = published.finding(study).split("). ")
    assert first.startswith("**Ours disagree with ")
    assert second.startswith("Among probabilities, the largest gap is in the probability of being at the target")
    differing, agreeing = published_table(study)
    assert all(row[-1] for row in cells(differing)), "each disagreement has its cause"
    assert any(row[4].endswith(" points") for row in cells(differing))
    assert any(row[0] == "MSY" for row in cells(agreeing))


def test_a_number_that_rounds_to_the_published_one_agrees(study):
    row = study.results.table("comparison", run="base", quantity="f_65_fmsy").iloc[0]
    assert (row["published"], row["rounding"], row["agrees"]) == (0.07, pytest.approx(0.005), True)
    assert abs(row["difference"]) > 0.05

"""What the report tells a Council, against the results that it rests on."""

import re

import pytest
from support import random_stocks
from support.advising import studied
from support.intervals import loaded

from otolith.report.exhibits import registered
from otolith.report.figures.status import phase_figure
from otolith.report.rounding import ratio
from otolith.report.tables.advice import advice_box
from otolith.report.tables.catch_limits import catch_limit_table, sector_table
from otolith.report.tables.decisions import decision_table
from otolith.report.tables.projections import scenario_summary, scenario_table
from otolith.report.tables.status import benchmark_table, management_table
from otolith.report.values import limits, projections, rebuilding
from otolith.report.values.projections import Forecast
from otolith.typesetting.document import Cell

pytestmark = pytest.mark.xdist_group("advice in words")
SCENARIOS = {"at_mfmt": {"f": "msy"}, "rebuild": {"f": "rebuild"}, "closed": {"f": 0}}
POUNDS_IN_A_TONNE = 2204.6226


def plain(text):
    return re.sub(r"[*\\]", "", text.text if isinstance(text, Cell) else text).replace("\xa0", " ").replace("’", "'")


def box(study):
    (table,) = advice_box(study)
    return {plain(row.cells[0]): plain(row.cells[1]) for row in table.body}


def rows(table):
    return [[plain(cell).strip() for cell in row.cells] for row in table.body]


def said(study, *makers):
    return {name: plain(text) if isinstance(text, str) else text for maker in makers for name, text in maker(study)}


def first_limit(study, name, run="base"):
    return study.table("catch_limits", run, quantity=name).iloc[0]


def depleted(**projected):
    """A VPA under a plan that began long ago."""
    plan = {"start": 2012, "year": 2029}
    options = {"p_star": 0.45, "rebuilding": plan, "scenarios": SCENARIOS, "replicates": 400, **projected}
    return {"projections": options, "benchmarks.proxy_spr": 0.6, "diagnostics.peels": 0}


@pytest.fixture(scope="module")
def under_a_plan(tmp_path_factory):
    changes = depleted(
        runs=["low_m"],
        sectors={"commercial": 0.25, "recreational": 0.75},
        decision_table={"landings": [1, 2, 3, 1e6], "unit": "mt", "runs": ["low_m"]},
    )
    changes |= {"ensemble.replicates": 24, "report.units.advice": "lb"}
    changes |= {"sensitivities": {"low_m": {"label": "Low M", "set": {"biology.natural_mortality": 0.15}}}}
    return studied(loaded(random_stocks.vpa(7), changes), tmp_path_factory.mktemp("plan"))


@pytest.fixture(scope="module")
def narrow(tmp_path_factory):
    changes = depleted(uncertainty="recruitment", rebuilding={"year": 2029}) | {"ensemble.replicates": 24}
    changes["benchmarks.simulation"] = {"replicates": 20, "years": 20}
    return studied(loaded(random_stocks.vpa(7), changes), tmp_path_factory.mktemp("narrow"))


def test_the_risk_beside_a_catch_is_that_of_taking_it(under_a_plan):
    forecast = Forecast.of(under_a_plan)
    assert not forecast.path("at_mfmt", "p_overfishing").any()
    risk = forecast.path("at_mfmt", "p_overfishing_at_catch")[2025]
    assert 0.25 < risk < 0.75
    for table in (scenario_table(forecast, "at_mfmt", "tbl-s"), *scenario_summary(under_a_plan)):
        labels = [plain(column.label) for column in table.columns]
        assert rows(table)[0][labels.index("Risk of overfishing")] == f"{risk:.0%}"
        assert labels[labels.index("Risk of overfishing") - 1] == "Landings"
        assert "Above MFMT" not in labels


def test_a_narrower_basis_is_named_beside_each_number(narrow, under_a_plan):
    (table,) = scenario_summary(narrow)
    labels = [plain(column.label) for column in table.columns]
    assert {"Risk of overfishing (recruitment only)", "Probability at target (recruitment only)"} <= set(labels)
    sentences = said(narrow, projections.projections, rebuilding.rebuilding)
    for name in ("scenarios.finding", "scenarios.at_mfmt.outcome", "rebuilding.finding"):
        assert "(recruitment only)" in sentences[name]
    assert "recruitment only" not in box(narrow)["Limits"]  # the ABC uses the ensemble
    makers, wordings = registered()
    everything = [list(each(under_a_plan)) for each in (makers["scenarios"], makers["decision_table"], *wordings)]
    assert "recruitment only" not in repr(everything)


def test_a_plan_under_way_is_named_and_binds(under_a_plan):
    advice, abc, plan = box(under_a_plan), *(first_limit(under_a_plan, each) for each in ("abc", "rebuilding_catch"))
    assert advice["Rebuilding"].startswith("The plan began in 2012, and must bring the stock to SSB~60%~ by 2029.")
    assert abc["value"] > plan["value"]
    assert "The ABC is above the plan's catch in every year, so the plan binds." in advice["Limits"]
    assert re.search(r"the ABC is [^(]+\([^)]+\), with a risk of overfishing of 45%", advice["Limits"], re.IGNORECASE)
    assert not under_a_plan.has("t_max")
    finding = said(under_a_plan, rebuilding.rebuilding)["rebuilding.finding"]
    assert "count from the plan's start in 2012 and were set then, so they are not computed again" in finding


def test_the_times_of_a_new_plan_say_what_they_count_from(narrow):
    finding = said(narrow, rebuilding.rebuilding)["rebuilding.finding"]
    assert "For a new plan from 2025, the shortest time (T~min~) is" in finding
    assert "ten years, or until 2035" in finding


def test_limits_are_in_the_councils_unit_and_beside_the_present_catch(under_a_plan):
    (table,) = catch_limit_table(under_a_plan)
    pounds = float(rows(table)[1][1].replace(",", ""))
    assert rows(table)[1][0] == "In lb"
    assert pounds == pytest.approx(first_limit(under_a_plan, "ofl")["value"] * POUNDS_IN_A_TONNE, rel=0.005)
    assert re.search(r"Landings in 2024 were .*; the rebuilding plan's catch is .* that\.", box(under_a_plan)["Limits"])
    (sectors,) = sector_table(under_a_plan)
    share = float(rows(sectors)[0][1].replace(",", "")) / first_limit(under_a_plan, "rebuilding_catch")["value"]
    assert (rows(sectors)[0][0], share) == ("Commercial, 25% (mt)", pytest.approx(0.25, rel=0.01))


def test_the_ofl_and_the_landings_at_the_mfmt_are_told_apart(under_a_plan):
    ofl, at_mfmt = (first_limit(under_a_plan, name)["value"] for name in ("ofl", "yield_at_mfmt"))
    assert ofl != at_mfmt
    definitions = said(under_a_plan, limits.limits)["limits.definitions"]
    assert definitions.startswith("The OFL is the median of the replicates' landings at their MFMT")
    (table,) = catch_limit_table(under_a_plan)
    assert not any("MFMT" in row[0] for row in rows(table))


def test_the_methods_say_what_another_run_starts_from(under_a_plan):
    kept = under_a_plan.table("risk_basis", "low_m")["starts"].item()
    sentence = said(under_a_plan, projections.projections)["projections.other_runs"]
    assert sentence == f"The run “Low M” starts from its own ensemble, which kept {kept} of 24 refits."


def test_a_scenario_that_rebuilds_only_without_chance_is_called_that(under_a_plan):
    forecast = Forecast.of(under_a_plan)
    forecast.scenarios = [
        each._replace(p_rebuilt=0.44) if each.run == "rebuild" else each for each in forecast.scenarios
    ]
    assert "Under “Rebuild” (44%) the deterministic projection meets the target, but" in plain(forecast.finding)
    assert "so it is more likely than not to fall short" in forecast.outcome(forecast.scenarios[1])
    assert "ranges from" not in forecast.finding


def test_levels_with_the_same_outcome_share_a_row_of_the_decision_table(under_a_plan):
    (table,) = decision_table(under_a_plan)
    assert rows(table)[:2] == [["1 to 3", "<1%", "<1%"], ["1,000,000", ">99%", ">99%"]]


def test_the_run_that_authors_name_opens_the_summary(under_a_plan):
    study = type(under_a_plan)(under_a_plan.results)
    study.settings = study.settings.model_copy(
        update={"report": study.settings.report.model_copy(update={"advice_run": "low_m"})}
    )
    ours, base = (ratio(study.value("msst_status", run)) for run in ("low_m", "base"))
    assert ours != base
    assert f"SSB/MSST is {ours}" in box(study)["Status"]
    assert re.match(rf"The run “Low M”, a .* base run, in which SSB/MSST is {base}", box(study)["Model"])
    assert next(catch_limit_table(study)).body[0].group.endswith("Low M, on which the advice rests")
    (status,) = (row for row in rows(next(management_table(study))) if row[0].startswith("SSB/MSST"))
    assert status[3:5] == [ours, base]


def test_simulated_percentiles_are_not_passed_off_as_an_interval(narrow):
    (table,) = benchmark_table(narrow)
    assert "It is not a confidence interval." in " ".join(table.notes)


def test_a_retrospective_pattern_stands_beside_the_verdict(tmp_path, under_a_plan):
    stock = random_stocks.vpa(2)
    catches = stock.tables["catch_at_age"]
    catches.loc[catches["year"] > 2020, "number"] *= 4
    study = studied(loaded(stock, {"diagnostics.peels": 4, "projections": {}}), tmp_path)
    adjusted = study.results.number("msst_status_adjusted")
    assert list(box(study))[:2] == ["Status", "Retrospective"]
    assert f"SSB/MSST from {ratio(study.value('msst_status'))} to {ratio(adjusted)}" in box(study)["Retrospective"]
    assert "With that adjustment overfishing would not be occurring." in box(study)["Retrospective"]
    assert "outside" in box(study)["Retrospective"]
    assert "The limits are not adjusted for the retrospective pattern" in box(study)["Retrospective"]
    (point,) = (each for each in next(phase_figure(study)).panels[0].marks if each.label.startswith("Adjusted"))
    assert point.data.iloc[0] == study.results.number("f_status_adjusted")
    assert "Retrospective" not in box(under_a_plan)


def test_the_advice_of_a_production_model_never_speaks_of_recruitment(tmp_path):
    options = depleted(decision_table={"landings": [10], "unit": "mt"})["projections"]
    study = studied(loaded(random_stocks.production(1), {"projections": options, "diagnostics.peels": 0}), tmp_path)
    makers, _ = registered()
    names = ("advice_box", "catch_limit_table", "decision_table", "scenarios", "scenario_spreads", "scenario_summary")
    assert "recruit" not in repr([list(makers[name](study)) for name in names]).lower()
    assert box(study)["Basis of risk"].endswith("from their standard errors.")


def test_a_run_under_which_the_limit_is_far_riskier_is_named(tmp_path):
    assessment = loaded(random_stocks.production(1), {"projections": {}, "diagnostics.peels": 0})
    near_the_ofl = 0.9 * first_limit(studied(assessment, tmp_path / "first"), "ofl")["value"]
    changes = {
        "sensitivities": {"less": {"label": "Less catch", "set": {"fleets.trawl.multiplier": 0.5}}},
        "projections": {"decision_table": {"landings": [near_the_ofl], "unit": "mt", "runs": ["less"]}},
        "diagnostics.peels": 0,
    }
    study = studied(loaded(random_stocks.production(1), changes), tmp_path / "second")
    (warnings,) = projections.scenario_findings(study)
    assert "but of more than 99% if the run “Less catch” is right" in plain(warnings.text)


def test_a_limit_far_above_the_present_catch_or_the_long_term_yield_says_so(tmp_path):
    stock = random_stocks.vpa(2)
    stock.tables["catch_at_age"].loc[stock.tables["catch_at_age"]["year"] > 2016, "number"] *= 0.2
    study = studied(loaded(stock, {"projections": {}, "diagnostics.peels": 0}), tmp_path)
    ofl = first_limit(study, "ofl")["value"]
    assert f"the OFL is {ofl / study.series('landings')[2024]:.2g} times that." in box(study)["Limits"]
    assert f"It is also {ofl / study.value('msy'):.1f} times the long-term yield" in box(study)["Limits"]

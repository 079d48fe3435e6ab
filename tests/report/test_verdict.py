"""The grade of the diagnostics, the scorecard's table, and what the summary makes of other runs."""

import pandas as pd
import pytest
from report.stock import report_text, undrawn, write_results

from otolith.report.study import ReportResults
from otolith.report.tables import diagnostics as tables
from otolith.report.values import cautions, diagnostics, refits
from otolith.report.values.verdict import diagnostics_verdict
from otolith.results import Results
from otolith.results.folder import write_table

BLANK = {"run": "base", "kind": "", "source": "", "lower": None, "upper": None, "count": 5, "note": "", "year": None}


def check(name, passed, value=0.5, **more):
    return BLANK | {"check": name, "passed": passed, "value": value} | more


def rho(kind, value):
    return check("mohns_rho", -0.15 <= value <= 0.2, value, kind=kind, lower=-0.15, upper=0.2)


def trends(failing, total):
    of_index = {"kind": "index", "lower": 0.05}
    return [check("runs_test", each >= failing, source=f"survey_{each}", **of_index) for each in range(total)]


def study_of(folder, checks=(), more=None, **options):
    tables = {"scorecard": list(checks)} if checks else {}
    return ReportResults(write_results(folder, more=tables | (more or {}), **options))


def summary_cautions(study):
    (prose,) = cautions.cautions(study)
    return prose.text


SHIFT = [
    check("recruitment_pattern", False, 0.001, kind="recruits", lower=0.05),
    check("recruitment_shift", None, 0.46, kind="recruits", year=2005),
]


@pytest.mark.parametrize(
    ("checks", "verdict"),
    [
        ([], "Incomplete: no diagnostic check could be made."),
        (trends(0, 3), "Incomplete: there is no retrospective analysis"),
        ([rho("ssb", 0), *trends(0, 2)], "Good: the base run passes all three checks."),
        ([rho("ssb", 0), *trends(1, 16)], "Good: no more checks fail than chance would explain. The base run fails 1"),
        ([rho("ssb", 0), *trends(1, 2)], "Fair: what fails makes the results less certain"),
        ([rho("ssb", 0), check("bounds", False, 2), *trends(0, 20)], "Fair:"),
        ([rho("ssb", 0), *trends(12, 16)], "Weak: the model describes the data poorly"),
        ([rho("ssb", 0.25)], "Weak: a retrospective pattern suggests that biomass is overestimated."),
        ([rho("ssb", 0), *SHIFT], "Weak: recruitment since 2005 has been 46% of the level that the advice assumes, so"),
        ([rho("f", -0.35)], "Poor: allowing for the retrospective pattern reverses the finding on overfishing."),
        ([rho("ssb", 1.04), rho("f", -0.35)], "Poor: allowing for the retrospective pattern reverses both findings"),
    ],
)
def test_the_grade_follows_what_fails(tmp_path, checks, verdict):
    assert diagnostics_verdict(study_of(tmp_path, checks, ssb=1400, f=0.196)).startswith(verdict)


def test_a_reversal_within_the_interval_is_a_bias_and_no_more(tmp_path):
    more = {
        "ensemble_counts": [{"run": "base", "reason": "kept", "count": 100}],
        "ensemble_benchmarks": [{"run": "base", "quantity": "msst_status", "p05": 0.7, "p95": 1.06}],
    }
    within, beyond = (study_of(tmp_path / str(each), [rho("ssb", each)], more, ssb=655) for each in (-0.17, -0.3))
    assert diagnostics_verdict(within).startswith("Weak: a retrospective pattern suggests that biomass is underest")
    assert diagnostics_verdict(beyond).startswith("Poor:")


def test_an_unconverged_fit_is_poor_and_a_second_model_has_its_own_grade(tmp_path):
    models = {"second_models": {"low_m": {"label": "Fox model", "set": {"seed": 2}}}, "sensitivities": {}}
    study = study_of(tmp_path, [rho("ssb", 0) | {"run": "low_m"}], converged=False, changes=models)
    assert diagnostics_verdict(study) == "Poor: the fit did not converge, so it supports no advice."
    assert diagnostics_verdict(study.of("low_m")) == "Good: the Fox model passes the only check."


@pytest.fixture
def given(tmp_path):
    """Given estimates that pass their checks, and a refit with a retrospective pattern."""
    models = {"second_models": {"low_m": {"label": "Refit", "set": {"seed": 2}}}, "sensitivities": {}}
    checks = [*trends(0, 2), rho("ssb", -0.5) | {"run": "low_m"}]
    fits = pd.DataFrame(study_of(tmp_path, checks, changes=models).results.table("convergence"))
    write_table(tmp_path / "convergence.csv", fits.assign(origin=["given", "estimated"]))
    return ReportResults(Results(tmp_path))


def test_given_estimates_answer_for_the_faults_of_their_refit(given):
    assert diagnostics_verdict(given) == (
        "Weak: in the refit, a retrospective pattern suggests that biomass is underestimated. "
        "The base run passes both checks that can be made without a refit."
    )


def test_a_sources_uncertainty_is_called_the_sources(given):
    given.uncertainty_is_given = True
    assert "The uncertainty of status is the source's" in summary_cautions(given)
    assert "No measure of uncertainty" not in summary_cautions(given)


def test_the_scorecard_fails_an_sdnr_and_says_which_is_no_test(tmp_path):
    why = "the variance is estimated from the same residuals"
    checks = [
        check("sdnr", False, 1.9, kind="index", source="trawl", upper=1.54),
        check("sdnr", None, 0.98, kind="index", source="trap", note=why),
    ]
    fits = [
        {"run": "base", "kind": "index", "source": source, "year": year, "quantity": "index", "unit": "index"}
        | {"observed": 1.0, "predicted": 1.2, "residual": -0.18, "sigma": 0.1, "fitted": True}
        for source in ("trawl", "trap")
        for year in (2005, 2006)
    ]
    indices = {"indices": {"trawl": {}, "trap": {}}}
    study = study_of(tmp_path, checks, {"series_fits": fits}, changes=indices)
    (table,) = tables.scorecard(study)
    cells = [[getattr(cell, "text", cell) for cell in each.cells] for each in table.body]
    assert cells[0][1:] == ["1.90", "at most 1.54", "Fail", "@fig-fit-indices"]
    assert cells[1][1:] == ["0.98", "–", "No test", "@fig-fit-indices"]
    assert dict(diagnostics.diagnostics(study))["sdnr.finding"].endswith(f"that is no test, since {why}.")
    assert "The data scatter more than is assumed for the trawl index." in summary_cautions(study)


def test_the_scorecard_points_to_the_analyses_that_have_no_limit(tmp_path):
    counts = [{"run": "base", "reason": why, "count": count} for why, count in (("kept", 99), ("not_converged", 1))]
    more = {"ensemble_counts": counts, "left_out": [refit(0.8, 0.5, source="trawl")]}
    (table,) = tables.scorecard(study_of(tmp_path, [check("bounds", True, 0)], more))
    assert [(each.cells[1], each.cells[-1]) for each in table.body[1:]] == [
        ("1", "@tbl-left-out"),
        ("99 of 100", "@sec-ensemble"),
    ]


def refit(msst_status, f_status, **labels):
    status = {"msst_status": msst_status, "stock_status": 0.75 * msst_status, "f_status": f_status}
    return {"run": "base", "converged": True, "objective": 4.0, **status, **labels}


def test_a_collapsed_refit_is_called_that_and_its_status_is_no_finding(tmp_path):
    usual, fallen = {"ssb_difference": 0.1, "f_difference": 0.0}, {"ssb_difference": -0.96, "f_difference": 30}
    more = {
        "left_out": [refit(0.8, 0.5, source="trawl"), refit(0.036, 15.1, source="trap")],
        "optima": [refit(0.8, 0.5, optimum=1, searches=3), refit(0.036, 15.1, optimum=2, searches=1)],
        "profiles": [refit(0.8, 0.5, profile="k", at=2), refit(0.036, 15.1, profile="k", at=1)],
        "peels": [refit(0.8, 0.5, last_year=2009, **usual), refit(0.036, 15.1, last_year=2008, **fallen)],
    }
    study = study_of(tmp_path, [rho("ssb", -0.43)], more, other=(27, 3.02, True))
    findings = (refits.left_out, refits.optima, refits.profiles, refits.sensitivities, diagnostics.rho)
    for said in (*(finding(study) for finding in findings), summary_cautions(study)):
        assert "collapse" in said
        assert "15.1" not in said
    assert "Without the trap index, the fit collapses and gives no status." in summary_cautions(study)
    for maker in (tables.left_out_table, tables.optima_table, tables.profile_table, tables.peel_table):
        (table,) = maker(study)
        assert [getattr(each.cells[-1], "text", "") for each in table.body] == ["", "Collapsed"]
    (table,) = tables.sensitivity_table(study)
    assert table.body[1].cells[0] == "Lower M (collapsed)"


def test_a_refit_that_is_merely_much_worse_is_a_finding(tmp_path):
    study = study_of(tmp_path, more={"left_out": [refit(0.2, 4, source="trap")]})
    assert "Without the trap index, overfishing is occurring (F is 4.00 times the MFMT)." in summary_cautions(study)


@pytest.mark.parametrize("section", ["second_models", "sensitivities"])
@pytest.mark.parametrize("for_advice", [True, False])
def test_a_run_that_is_not_for_advice_is_no_evidence_in_the_summary(tmp_path, section, for_advice):
    run = {"label": "Continuity run", "set": {"seed": 2}, "for_advice": for_advice}
    study = study_of(tmp_path, other=(800, 0.1, True), changes={"sensitivities": {}, section: {"low_m": run}})
    assert ("In the continuity run, the stock is not overfished" in summary_cautions(study)) == for_advice
    assert "he continuity run" in getattr(refits, section)(study)


def test_an_interval_that_holds_r0_comes_with_a_caution(tmp_path):
    changes = {"model": "vpa", "ages": {"first": 1, "last": 5}, "ensemble": {"replicates": 100}}
    more = {"ensemble_counts": [{"run": "base", "reason": "kept", "count": 100}]}
    assert "held fixed" not in summary_cautions(study_of(tmp_path / "varied", more=more, changes=changes))
    changes["ensemble"]["hold"] = {"vpa.recruitment.r0": "r0"}
    said = summary_cautions(study_of(tmp_path / "held", more=more, changes=changes))
    assert "Unfished recruitment (R~0~) is held fixed, so the MSY and the stock's benchmarks are far less" in said


def test_a_production_models_diagnostics_never_speak_of_recruitment(tmp_path):
    checks = [rho("ssb", 0.3), *trends(1, 2), check("sdnr", None, 1.0, kind="index", source="survey_0", note="why")]
    text = report_text(tmp_path, more={"scorecard": checks})
    assert "Weak: a retrospective pattern suggests that biomass is overestimated." in text
    assert "recruit" not in text.lower()


def test_the_verdict_is_a_value_even_without_checks(tmp_path):
    assert undrawn(tmp_path).values["diagnostics.verdict"] == "Incomplete: no diagnostic check could be made."

import re

import pytest
from report.stock import FLEET, report_text, undrawn, write_results

from otolith.report.study import ReportResults
from otolith.report.values.status import status


@pytest.mark.parametrize(
    ("ssb", "f", "verdict"),
    [
        (600, 0.3, "overfished, and overfishing is occurring"),
        (600, 0.1, "overfished, but overfishing is not occurring"),
        (1200, 0.3, "not overfished, but overfishing is occurring"),
        (1200, 0.1, "not overfished, and overfishing is not occurring"),
        (750, 0.2, "not overfished, and overfishing is not occurring"),
    ],
)
def test_each_quadrant_has_its_own_verdict(tmp_path, ssb, f, verdict):
    document = undrawn(tmp_path, ssb=ssb, f=f)
    assert document.values["status.verdict"] == verdict
    assert (document.conditions["overfished"], document.conditions["overfishing"]) == (ssb < 750, f > 0.2)


@pytest.mark.parametrize(
    ("ssb", "f", "history"),
    [
        (600, 0.3, "F has been above the MFMT since 2007, and biomass has been below the MSST since 2009."),
        (700, 0.1, "F was never above the MFMT, and biomass was below the MSST only in 2010."),
        (1200, 0.3, "F has been above the MFMT since 2007, and biomass was never below the MSST."),
        (750, 0.2, "At no time since 2001 has biomass been below the MSST, or F above the MFMT."),
    ],
)
def test_the_years_beyond_each_limit(tmp_path, ssb, f, history):
    assert undrawn(tmp_path, ssb=ssb, f=f).values["status.history"] == history


def ensemble(overfished, overfishing):
    shares = {"p_overfished": overfished, "p_below_ssb_msy": overfished, "p_overfishing": overfishing}
    return {
        "ensemble_counts": [{"run": "base", "reason": "kept", "count": 12}],
        "probabilities": [{"run": "base", "kind": "ensemble", "quantity": k, "value": v} for k, v in shares.items()],
    }


@pytest.mark.parametrize(
    ("shares", "told", "disputed"),
    [
        ((0, 0), "None of the 12 runs in this ensemble finds the stock", "whether the stock is overfished"),
        ((1, 1 / 12), "all find the stock overfished and 1 (8%) finds that overfishing is occurring", ""),
        ((0.5, 0.5), "6 (50%) find the stock overfished and 6 (50%) find that", ""),
        ((0.75, 0.75), "9 (75%) find the stock overfished", "whether overfishing is occurring"),
    ],
)
def test_an_ensemble_is_counted_and_its_dissent_named(tmp_path, shares, told, disputed):
    said = dict(status(ReportResults(write_results(tmp_path, ssb=600, f=0.1, more=ensemble(*shares)))))
    assert told in said["status.confidence"]
    assert (said["ensemble_disagrees"], said["ensemble.disputed"]) == (bool(disputed), disputed)


def test_the_summary_explains_failed_checks_without_jargon(tmp_path):
    check = {"run": "base", "passed": False, "lower": -0.15, "upper": 0.2, "source": "", "count": 5}
    checks = [check | {"check": "mohns_rho", "kind": "ssb", "value": 0.32}]
    checks += [check | {"check": "bounds", "kind": "", "value": 12}]
    (cautions,) = undrawn(tmp_path, more={"scorecard": checks}).blocks["cautions"]
    assert "Fits with fewer years of data put biomass 32% higher, on average, than the full fit" in cautions.text
    assert "pushes 12 parameters to the limit" in cautions.text
    assert "rho" not in cautions.text


def test_a_stock_just_past_its_limits_does_not_look_as_if_it_were_on_them(tmp_path):
    text = report_text(tmp_path, ssb=749.8, f=0.20004)
    assert "749.8 mt, is 0.9997 times the MSST of 750.0 mt" in text
    assert "0.20004 per year, is 1.0002 times the MFMT of 0.20000 per year" in text


def test_the_chapters_leave_out_what_has_nothing_behind_it(tmp_path):
    text = report_text(tmp_path, ssb=900)
    assert "Although not overfished, the stock is below BMSY." in text
    assert "Overfishing is occurring when current F exceeds the MFMT" in text
    assert f"The landings cover 2001–2010 for the fleet “{FLEET}”" in text
    assert "They include the landings. There is no index of abundance." in text
    assert "No measure of uncertainty is available." in text
    assert not re.search(r"\b(fleets|OFL|ABC|probability|scenario)\b", text[: text.index("Abbreviations", 900)])
    for absent in ("all_boats", "low_m", "Projections", "pawning stock (", "ensemble", "Discards", " .", " ,"):
        assert absent not in text


def test_an_unconverged_fit_gives_no_status(tmp_path):
    text = report_text(tmp_path, converged=False, projected=[700, 900, 1100])
    assert text.index("did not converge") < text.index("was assessed with")
    summary = text[text.index("was assessed with") : text.index("The data cover")]
    assert "not determined" in summary
    assert "he stock is overfished, but" not in summary
    assert "overfishing limit (OFL)" not in summary


def test_a_sensitivity_run_that_reverses_a_finding_is_named(tmp_path):
    finding = undrawn(tmp_path, other=(800, 0.1, True)).values["sensitivities.finding"]
    assert "Neither finding" not in finding
    assert "In the run “Lower M”, the stock is not overfished (1.07 times the MSST)." in finding


def test_no_run_agrees_or_disagrees_with_an_unconverged_one(tmp_path):
    finding = undrawn(tmp_path, converged=False, other=(800, 0.1, True)).values["sensitivities.finding"]
    assert finding == "In this run, biomass is 1.07 times the MSST and F is 0.50 times the MFMT."


def test_an_unconverged_sensitivity_run_shows_no_numbers(tmp_path):
    document = undrawn(tmp_path, other=(800, 0.1, False))
    label, *cells = document.blocks["sensitivity_table"][0].body[1].cells
    assert (label, set(cells)) == ("Lower M (not converged)", {"–"})
    assert not document.blocks["sensitivity_figure"]
    assert "runs.low_m.f_status" not in document.values


@pytest.mark.parametrize(
    ("options", "told"),
    [
        ({"projected": [700, 1010, 1100]}, "reaches B~MSY~ in 2012, and is 1.10 times"),
        ({"projected": [700, 900, 999]}, "does not reach B~MSY~ by 2013, and is 0.999 times"),
        ({"projected": [1100, 1000, 900]}, "starts at or above B~MSY~, but is 0.90 times"),
        ({"projected": [700, 800, 900], "outcome": "unreachable"}, "cannot be met in time"),
        ({"projected": [700, 300, 100], "capped": 1.0}, "cannot be taken in full"),
    ],
)
def test_scenario_outcomes(tmp_path, options, told):
    document = undrawn(tmp_path, **options)
    assert told in document.values["scenarios.plan.outcome"]
    side = "at or above" if options["projected"][-1] >= 1000 else "below"
    assert f"biomass is {side} B~MSY~ in 2013 under the only scenario" in document.values["scenarios.finding"]
    assert bool(document.blocks["scenario_findings"]) == (len(options) > 1)


def test_a_better_optimum_is_in_the_summary_with_its_effect(tmp_path):
    check = {"run": "base", "check": "better_optimum", "value": 1.5, "passed": False, "lower": None, "upper": 0.001}
    best = {"run": "base", "optimum": 1, "searches": 3, "converged": True, "objective": 2.5, "f_status": 1.2}
    more = {
        "scorecard": [check | {"kind": "", "source": "", "count": 4}],
        "optima": [best | {"stock_status": 0.9, "msst_status": 1.2}],
    }
    finding = undrawn(tmp_path, more=more).values["better_optimum.finding"]
    assert "lower the objective by 1.50" in finding
    assert "**the stock is not overfished, but overfishing is occurring**" in finding


def test_another_runs_ensemble_is_not_the_base_runs(tmp_path):
    document = undrawn(tmp_path, more={"ensemble_counts": [{"run": "low_m", "reason": "kept", "count": 900}]})
    assert not (document.conditions["ensemble_run"] or document.conditions["intervals"])

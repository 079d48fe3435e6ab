"""The sentences on a VPA, on savings and on refits of given estimates, and the names of sources within sentences."""

import pandas as pd
import pytest
from report.stock import report_text, write_results

from otolith.models.vpa import values as vpa
from otolith.report.study import ReportResults
from otolith.report.values import cautions, estimation, refits
from otolith.report.values.phrases import at_time, fleets_named, in_sentence, run_in_sentence
from otolith.results import Results
from otolith.results.folder import write_table
from otolith.typesetting.document import escape


@pytest.mark.parametrize(
    ("label", "noun", "told"),
    [
        ("Commercial handline", "fleet", "the commercial handline fleet"),
        ("Private and charter boats", "fleet", "the private and charter boats"),
        ("Florida trap", "fleet", "the Florida trap fleet"),
        ("Fleet 2", "fleet", "Fleet 2"),
        ("All gears", "fleet", "all gears"),
        ("Total catch", "fleet", "the total catch"),
        ("All", "fleet", "the fishery"),
        ("Cpue", "index", "the CPUE index"),
        ("Longline cpue", "index", "the longline CPUE"),
        ("Commercial logbooks", "index", "the index from commercial logbooks"),
        ("Headboat", "index", "the headboat index"),
        ("SEAMAP video survey", "index", "the SEAMAP video survey"),
        ("Fall River survey", "index", "the Fall River survey"),
        ("Headboats under the limit", "index", "the index “Headboats under the limit”"),
    ],
)
def test_a_label_takes_its_place_in_a_sentence(label, noun, told):
    assert in_sentence(escape(label), noun) == told


@pytest.mark.parametrize(
    ("label", "told"),
    [
        ("Continuity run", "the continuity run"),
        ("Schaefer production model from 1984", "the Schaefer production model from 1984"),
        ("Red-tide model, as published", "the red\\-tide model (as published)"),
        ("Continuity run, with a derived catch", "the continuity run with a derived catch"),
        ("Ages as in the old model", "the run “Ages as in the old model”"),
        ("Lower M", "the run “Lower M”"),
    ],
)
def test_a_run_takes_its_place_in_a_sentence(tmp_path, label, told):
    study = ReportResults(
        write_results(tmp_path, changes={"sensitivities": {"low_m": {"label": label, "set": {"seed": 2}}}})
    )
    assert run_in_sentence(study, "low_m") == run_in_sentence(study.of("low_m"), "base") == told
    assert run_in_sentence(study, "base") == "the base run"


def test_fleets_share_their_noun(tmp_path):
    said = fleets_named(ReportResults(write_results(tmp_path)), ["handline", "private_boats", "trap"])
    assert said == "the handline and trap fleets, and the private boats"


def test_a_time_of_year_is_told_in_months():
    assert [at_time(each) for each in (0.25, 0.833, 0.375)] == [
        f"{months} months into the year" for months in ("three", "ten", "4.5")
    ]


def vpa_study(folder, parameters=(), **options):
    terminal = [{"name": "log_terminal_f", "age": age, "estimated": age > 1} for age in (1, 2, 3)]
    rows = [{"run": "base", **each} for each in (*terminal, *parameters)]
    changes = {"model": "vpa", "ages": {"first": 1, "last": 5}, "vpa": options}
    return ReportResults(write_results(folder, changes=changes, more={"parameters": rows}))


def test_a_vpa_tells_how_each_f_of_its_last_year_is_found(tmp_path):
    said = dict(vpa.vpa(vpa_study(tmp_path, terminal_f={"4": {"of_age": 3, "ratio": 1}})))
    assert said["vpa.terminal"].startswith(
        "F in 2010 is estimated at ages 2–3 and fixed at age 1. At age 4 it equals that at age 3. The ratio"
    )
    assert not any(said[name] for name in ("vpa.penalised", "vpa.patch", "vpa.partial", "vpa.estimated_m"))


def test_a_vpa_describes_the_options_that_it_uses(tmp_path):
    recruitment = {"form": "beverton_holt", "steepness": 0.95, "patch": 2}
    penalty = {"years": 3, "ages": [2, 4], "sd": 0.4}
    said = dict(vpa.vpa(vpa_study(tmp_path, recruitment=recruitment, vulnerability_penalty=penalty)))
    assert "a Beverton-Holt curve with a steepness fixed at 0.95" in said["vpa.recruitment"]
    assert said["vpa.recruitment"].endswith("The recruitment patch replaces the recruits of 2009–2010.")
    assert said["vpa.penalty"] == "ages 2–4 over the last three years"
    assert said["beverton_holt"]


@pytest.mark.parametrize(("estimated", "exact"), [(False, "catches and natural mortality"), (True, "catches")])
def test_a_vpa_that_estimates_m_does_not_call_it_exact(tmp_path, estimated, exact):
    study = vpa_study(tmp_path, [{"name": "log_natural_mortality", "age": 1, "estimated": estimated}])
    study.interval_name = "95% confidence interval"
    (prose,) = cautions.cautions(study)
    assert f"The {exact} are taken as exact" in prose.text


def test_savings_say_which_rates_are_given(tmp_path):
    savings = {
        "years": [2001, 2003],
        "given_f": 0.5914,
        "sectors": {"boats": {"fleets": ["all_boats"], "release_mortality": 0.1}},
        "measures": {"closure": {"label": "Amendment 3"}},
        "calibration": {"measure": "closure", "f": 0.107},
    }
    sector = {"measure": "closure", "source": "boats", "year": None, "share": 1.0, "saving": 0.5, "origin": "given"}
    more = {
        "savings": [{"measure": "closure", "raw_saving": 0.5, "net_saving": 0.45, "first_f": 0.325, "f": 0.107}],
        "savings_by_sector": [sector],
    }
    text = report_text(tmp_path, projected=[700, 900, 1100], changes={"savings": savings}, more=more)
    assert "the catch that it would have saved in 2001–2003" in text
    assert "That mean, 0.5914 per year, is given, and is not the base run’s estimate." in text
    assert "The F under Amendment 3 is also given, as 0.107 per year" in text


@pytest.fixture
def refitted(tmp_path):
    """Given estimates of an overfished stock, and a refit that finds otherwise."""
    models = {"second_models": {"low_m": {"label": "Our fit", "set": {"seed": 2}}}, "sensitivities": {}}
    fits = pd.DataFrame(write_results(tmp_path, other=(800, 0.1, True), changes=models).table("convergence"))
    write_table(tmp_path / "convergence.csv", fits.assign(origin=["given", "estimated"]))
    return ReportResults(Results(tmp_path))


def test_the_methods_of_given_estimates_are_those_of_their_refit(refitted):
    said = dict(estimation.estimation(refitted.fitted))
    assert (said["refitted"], said["fitted.Name"]) == (True, "Our fit")


def test_a_refit_that_disagrees_with_given_estimates_says_on_what(refitted):
    assert refits.second_models(refitted).startswith(
        "Our fit finds, unlike the base run, that the stock is not overfished: B/MSST is 1.07"
    )
    (prose,) = cautions.cautions(refitted)
    assert "for the base run, whose estimates were not fitted here. Status is uncertain" in prose.text
    assert "In our fit, the stock is not overfished (1.07 times the MSST)." in prose.text

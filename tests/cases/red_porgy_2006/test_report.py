"""One render of the example: its refit, its sensitivities and its report."""

import html
import re
import shutil
import subprocess
import sys

import pytest
from support.command import command
from support.places import PORGY, shared
from support.published import assert_as_printed, printed
from support.risks import contradictions

from otolith import Results
from otolith.report.wording import number_word

pytestmark = [pytest.mark.long, pytest.mark.xdist_group("porgy report")]
# The base run and the published sensitivities are fitted as shipped. `benchmarks/render.py` runs the rest at full size.
FEWER_REFITS = [
    "diagnostics.peels=2",
    "diagnostics.hindcast=1",
    "diagnostics.profiles={m: {label: Natural mortality, key: biology.natural_mortality, values: [0.22, 0.225, 0.23]}}",
    "diagnostics.leave_one_out=false",
    "sensitivities.no_zero_catch.set.estimation.variant_restarts=0",
    "ensemble.replicates=12",
    "projections.decision_table.runs=[s2]",
]
NUMBER = r"(\d[\d,]*(?:\.\d+)?)"
QUOTED = {
    "ssb_current": rf"both sexes, was {NUMBER} mt",
    "msst_status": rf"{NUMBER} times the minimum stock size threshold",
    "stock_status": rf"It is {NUMBER} times the target",
    "f_current": rf"fishing mortality \( ?F ?\) was {NUMBER}",
    "f_status": rf"{NUMBER} times the maximum fishing mortality threshold",
    "mfmt": rf"Overfishing limit on F: FMSY per year {NUMBER}",
    "msst": rf"× SSBMSY mt {NUMBER}",
    "ssb_msy": rf"in equilibrium at FMSY mt {NUMBER}",
    "msy": rf"Long-term landings at FMSY mt {NUMBER}",
    "oy": rf"of FMSY mt {NUMBER}",
    ("ssb", 1972): rf"from {NUMBER} mt in 1972",
    ("ssb", 1997): rf"to {NUMBER} mt in 1997",
    ("landings", 2004): rf"estimates them, were {NUMBER} mt in 2004",
    ("ofl", 2007): rf"For 2007, the OFL is {NUMBER} mt",
    ("abc", 2007): rf"The ABC is {NUMBER} mt",
    ("rebuilding_catch", 2007): rf"The rebuilding plan’s catch is {NUMBER} mt",
}


@pytest.fixture(scope="module")
def out(tmp_path_factory):
    folder = tmp_path_factory.mktemp("porgy")
    command("render", PORGY, "--out", folder, "--jobs", 2, *(f"--set={each}" for each in FEWER_REFITS))
    return folder


@pytest.fixture(scope="module")
def results(out):
    return Results(out / "results")


@pytest.fixture(scope="module")
def summary(out):
    """The executive summary's text."""
    page = (out / "report.html").read_text(encoding="utf-8")
    section = page.partition('id="sec-summary"')[2].partition("<h2")[0]
    return " ".join(html.unescape(re.sub(r"<[^>]*>", "", re.sub(r"</t[dh]>", " ", section))).split())


def test_the_refit(results):
    assert results.table("convergence")["converged"].all()
    ours = [results.number(name) for name in ("f_msy", "msy", "ssb_msy", "f_status", "stock_status")]
    assert_as_printed(ours, ["0.200", "284", "3236", "0.391", "0.661"], 0.05, "Refit", or_rounding=False)


@pytest.mark.parametrize("run", ["s1", "s2", "s3", "s4", "s5", "s6"])
def test_table_33(results, run):
    row = printed(PORGY, "sensitivities").set_index("run").loc[run]
    ours = [results.number(name, run) for name in ("f_status", "e_status", "stock_status", "msst_status")]
    published = row[["f_over_fmsy", "e_over_emsy", "ssb_over_ssbmsy", "ssb_over_msst"]]
    assert_as_printed(ours, published, 0.1, f"Table 33 {run}", or_rounding=False)


def test_the_production_model_is_the_second_model(results):
    ours = [results.number(name, "production") for name in ("msy", "f_status", "stock_status")]
    assert_as_printed(ours, ["413.1", "0.2915", "0.6784"], 0.005, "Appendix G", or_rounding=False)


@pytest.mark.parametrize("quantity", QUOTED, ids=str)
def test_the_summary_quotes_the_results(summary, results, quantity):
    name, year = (quantity, None) if isinstance(quantity, str) else quantity
    quoted = re.search(QUOTED[quantity], summary)
    assert quoted, summary
    assert_as_printed(results.number(name, year=year), quoted[1].replace(",", ""), 0, f"Summary {name}")


def test_the_summary_gives_the_published_verdict(summary):
    assert "The stock is overfished, but overfishing is not occurring (Table 1)." in summary


def test_the_summary_counts_the_ensemble_s_runs(summary, results):
    ratios = results.table("ensemble_values", run="base", quantity="msst_status")["value"]
    counted = re.search(r"Of the (\d+) runs in this ensemble, (\w+)(?: \(\d+%\))? finds? the stock overfished", summary)
    assert counted, summary
    below = (ratios < 1).sum()
    assert counted[2] in {len(ratios): ["all"], 0: ["none"]}.get(below, [str(below), number_word(below)])
    assert int(counted[1]) == len(ratios)


def test_a_larger_catch_never_has_a_smaller_risk(results):
    tables = {name: results.table(name) for name in ("projections", "catch_limits", "decision_table")}
    assert {basis for table in tables.values() for basis in table["basis"]} == {"ensemble"}
    compared, found = contradictions(tables, 2007)
    assert compared > 300
    assert not found


def test_the_projections_start_with_the_summary_s_probability_of_being_overfished(results):
    in_2005 = results.number("p_overfished", "current_f", 2005)
    assert in_2005 == pytest.approx(results.number("p_overfished"), abs=0.01)


def test_the_summary_names_the_plan_and_the_limit_that_binds(summary, results):
    assert results.number("abc", year=2007) > results.number("rebuilding_catch", year=2007)
    assert "The plan began in 1999, and must bring the stock to SSBMSY by 2018." in summary
    assert re.search("The ABC is above the plan’s catch in .*the plan binds", summary)


@pytest.mark.skipif(not shutil.which("pdftotext"), reason="poppler-utils is not installed")
def test_the_main_text_is_at_most_45_pages(out):
    text = subprocess.run(["pdftotext", out / "report.pdf", "-"], capture_output=True, encoding="utf-8", check=True)
    pages = text.stdout.split("\f")
    first_with = lambda words: next(number for number, page in enumerate(pages, 1) if words in page)  # noqa: E731
    assert first_with("Basis of risk") == 3
    assert 30 < first_with("Fisheries Research") <= 45  # a journal in the references


@pytest.mark.skipif(not shutil.which("pdftotext"), reason="poppler-utils is not installed")
def test_the_report_has_no_visible_defect(out):
    checker = [sys.executable, shared("tools", "check_report.py"), out / "report.pdf", out / "report.html"]
    checked = subprocess.run(checker, capture_output=True, encoding="utf-8", errors="replace", check=False)
    assert checked.returncode == 0, checked.stdout + checked.stderr

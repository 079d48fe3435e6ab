"""Importing an invented BAM result, whose numbers come from a separate calculation."""

import numpy as np
import pandas as pd
import pytest
from support import bam_stock as truth
from support.bam_file import LARGE, MSST_FRACTION, parts_of, write
from support.bam_stock import Stock

import otolith
from otolith.importing.bam import import_bam
from otolith.models.catch_at_age.given import given_fit

pytestmark = pytest.mark.long

FINE = np.linspace(0, 1, 5001)
AGREES = "Its numbers agree with BAM's result"


@pytest.fixture(scope="module")
def stock():
    return Stock(discards=True)


def advice_of(draft, changes=None):
    assessment = draft.load({"estimates": "given"} | (changes or {}))
    fit = given_fit(assessment)
    return fit, otolith.benchmarks(fit, assessment.settings)


def assert_benchmarks(found, stock, at):
    expected = {
        "mfmt": at["f"],
        "msy": at["landings"],
        "ssb_msy": at["ssb"],
        "msst": MSST_FRACTION * at["ssb"],
        "f_status": stock.current_f / at["f"],
        "stock_status": stock.ssb[-1] / at["ssb"],
    }
    assert {name: found[name] for name in expected} == pytest.approx(expected, rel=1e-3)


def published(draft):
    return {row["quantity"]: row["value"] for row in draft.tables["published/key_numbers"]}


def test_the_folder_has_the_data_estimates_and_benchmarks(stock, tmp_path):
    notes = otolith.import_assessment("bam", write(tmp_path, parts_of(stock)), tmp_path / "stock")
    assessment = otolith.load(tmp_path / "stock")
    fit = otolith.estimate(assessment)
    assert fit.origin == "given" and AGREES in notes and "## Warnings" not in notes
    assert "selectivity of rGN (discards)" in notes.partition("What a refit would need")[2]
    np.testing.assert_allclose(fit.ssb[:-1], stock.ssb, rtol=1e-5)
    np.testing.assert_allclose(fit.f, stock.total_f.max(axis=1), rtol=1e-5)
    assert_benchmarks(otolith.benchmarks(fit, assessment.settings), stock, stock.at_msy(FINE))

    landings, discards = (pd.read_csv(tmp_path / "stock" / f"{name}.csv") for name in ("landings", "discards"))
    assert landings.groupby("fleet")["unit"].first().to_dict() == {"cHL": "klb", "rGN": "1000 fish"}
    np.testing.assert_allclose(landings["value"], [*stock.observed["cHL"], *stock.observed["rGN"]], rtol=1e-6)
    np.testing.assert_allclose(discards["value"] * 0.25, stock.observed["rGN.D"], rtol=1e-6)


@pytest.mark.parametrize(
    "renamed",
    [
        [],
        [("log.dm.agec.cHL", "log.dm.cHL.ac"), ("log.dm.lenc.rGN", "log.dm.rGN.lc")],
        [("log.dm.agec.cHL", "log_dm_ac_cHL"), ("log.dm.lenc.rGN", "log_dm_lc_rGN")],
    ],
)
def test_a_file_that_determines_the_model_is_refitted(tmp_path, renamed):
    stock = Stock()
    draft = import_bam(write(tmp_path, parts_of(stock), renamed))
    settings = draft.load().settings
    assert settings.estimates == "estimated" and not draft.needed and AGREES in draft.verdict
    assert f"an objective of {sum(stock.terms.values()):.2f}, as BAM does" in " ".join(draft.inferred)
    assert settings.fleets["cHL"].age_comps.log_theta.start == truth.LOG_THETA["age"]
    assert settings.fleets["rGN"].length_comps.log_theta.start == truth.LOG_THETA["length"]


def test_another_objective_keeps_the_given_estimates(tmp_path):
    parts = parts_of(Stock())
    parts["like"]["lk.total"] += 0.1
    draft = import_bam(write(tmp_path, parts))
    assert draft.settings["estimates"] == "given" and "Whatever else the model's source" in draft.needed[0]


@pytest.mark.parametrize(("status", "ratio"), [("F30", 0.3), ("F40", 0.4)])
def test_the_proxy_is_the_one_behind_msst(stock, tmp_path, status, ratio):
    draft = import_bam(write(tmp_path, parts_of(stock, status=status)))
    at = stock.at_spr(ratio, FINE)
    assert_benchmarks(advice_of(draft)[1], stock, at)
    assert AGREES in draft.verdict and published(draft)["f_msy"] == pytest.approx(at["f"])
    assert draft.settings["projections"]["scenarios"]["f_msy"]["label"] == f"F at {ratio:.0%} SPR"
    on_curve = advice_of(draft, draft.settings["sensitivities"]["curve"]["set"])[1]
    assert on_curve["ssb_msy"] == pytest.approx(stock.equilibrium(at["f"])["ssb"], rel=1e-3)


def test_a_proxy_may_be_named_only_by_its_level(stock, tmp_path):
    parts = parts_of(stock, status="F40")
    parts["spr.brps"] = {name.replace("F40", "Fproxy"): value for name, value in parts["spr.brps"].items()}
    parts["spr.brps"]["SPR.proxy.level"] = 0.4
    assert_benchmarks(advice_of(import_bam(write(tmp_path, parts)))[1], stock, stock.at_spr(0.4, FINE))


def test_a_proxy_without_its_own_msst_is_found_by_the_fraction(stock, tmp_path):
    parts = parts_of(stock, status="F40")
    del parts["spr.brps"]["msst.F40"]
    assert_benchmarks(advice_of(import_bam(write(tmp_path, parts)))[1], stock, stock.at_spr(0.4, FINE))


def test_a_refit_says_that_its_proxy_rests_on_the_curve(tmp_path):
    draft = import_bam(write(tmp_path, parts_of(Stock(steepness=0.5), status="F40")))
    assert draft.settings["estimates"] == "estimated"
    assert "does not reproduce" in draft.verdict and "take a mean recruitment" in draft.verdict


@pytest.mark.parametrize("lists_its_grid", [True, False])
def test_f_msy_on_the_edge_of_the_grid_is_no_result(tmp_path, lists_its_grid):
    stock = Stock(steepness=0.99, discards=True)
    parts = parts_of(stock, highest_f=0.5)
    assert parts["parms"]["Fmsy"] == 0.5
    if not lists_its_grid:
        del parts["eq.series"]
    draft = import_bam(write(tmp_path, parts))
    assert "0.5, is only the edge of BAM's grid" in draft.warnings[0] and "check `benchmarks.proxy" in draft.warnings[0]
    assert_benchmarks(advice_of(draft)[1], stock, stock.at_spr(0.3, FINE))
    assert published(draft)["f_msy"] == pytest.approx(parts["spr.brps"]["F30"])


@pytest.mark.parametrize(("fraction", "doubt"), [(1.2, "lies above the target"), (0.9137, "no usual share")])
def test_an_msst_of_no_listed_target_is_doubted(stock, tmp_path, fraction, doubt):
    parts = parts_of(stock)
    parts["parms"]["msst"] = fraction * parts["parms"]["SSBmsy"]
    assert doubt in import_bam(write(tmp_path, parts)).warnings[0]


def test_a_proxy_without_its_spawning_stock_is_still_the_target(stock, tmp_path):
    parts = parts_of(stock, status="F40")
    del parts["spr.brps"]["SSB.F40"]
    draft = import_bam(write(tmp_path, parts))
    assert draft.settings["benchmarks"]["proxy_spr"] == 0.4
    assert "MSST is" in draft.warnings[0] and "0.75 by default" in draft.warnings[1]


@pytest.mark.parametrize(
    ("left_out", "named"),
    [
        (("cHL",), "leaves out the landings of cHL (Commercial handline),"),
        (("rGN", "rGN.D"), "the landings of rGN (General recreational) and the discards of rGN"),
    ],
)
def test_a_fleet_that_total_f_leaves_out_is_named(tmp_path, left_out, named):
    stock = Stock(discards=True, left_out=left_out)
    draft = import_bam(write(tmp_path, parts_of(stock)))
    assert draft.verdict.startswith("The folder does not reproduce") and named in draft.verdict
    assert f"{stock.current_f / stock.at_msy(FINE)['f']:.4f}"[:-1] in draft.warnings[0]
    assert named in draft.settings["report"]["reproduces"]["approximation"]
    assert not any("current_f_years" in each for each in draft.warnings)
    np.testing.assert_allclose(advice_of(draft)[0].ssb[:-1], stock.ssb, rtol=1e-5)


def test_a_fleet_without_catches_in_the_file_is_missed_aloud(stock, tmp_path):
    parts = parts_of(stock)
    del parts["t.series"]["D.rGN.ob"]
    assert "total F is not the sum of the fleets" in import_bam(write(tmp_path, parts)).verdict


@pytest.mark.parametrize(
    ("name", "per_pound", "has_catches"),
    [
        ("wgt.{}.klb", 0.001, False),
        ("wholewgt.lb.{}", 1, False),
        ("wholewgt.{}.mt", truth.KLB / 1000, False),
        ("wholewgt.{}.klb", 1, True),  # misnamed
        ("unheard.of.{}", 1, True),
    ],
)
def test_a_fleet_keeps_its_weights_under_any_name(tmp_path, name, per_pound, has_catches):
    stock = Stock(discards=True, heavier=(1.3, 1.3))
    parts = parts_of(stock)
    pounds = {code: parts["size.age.fishery"][f"wholewgt.{code}.lb"] for code in stock.f}
    parts["size.age.fishery"] = {
        name.format(code): each._replace(values=each.values * per_pound) for code, each in pounds.items()
    }
    if not has_catches:
        del parts["CLD.est.mats"]
    fit, found = advice_of(import_bam(write(tmp_path, parts)))
    np.testing.assert_allclose(fit.by_age.catch_weight[:2, -1], [1.3 * truth.WEIGHT] * 2, rtol=1e-5)
    assert_benchmarks(found, stock, stock.at_msy(FINE))


def test_other_units_and_changing_weights(tmp_path):
    stock = Stock(discards=True, heavier=(1.3, 1.3), growing=0.02)
    parts = parts_of(stock, LARGE)
    parts["size.age.fishery"] = {}
    draft = import_bam(write(tmp_path, parts, [("Lw.rGN", "Lw.misnamed")]))
    fit, found = advice_of(draft)
    assert AGREES in draft.verdict and not draft.warnings
    np.testing.assert_allclose(fit.by_age.numbers[:-1], stock.numbers, rtol=1e-6)
    np.testing.assert_allclose(fit.by_age.weight[:-1], stock.weight, rtol=1e-5)
    np.testing.assert_allclose(fit.ssb[:-1], stock.ssb, rtol=1e-5)
    np.testing.assert_allclose(draft.load().catches[0].values, stock.observed["cHL"] * truth.KLB, rtol=1e-6)
    assert_benchmarks(found, stock, stock.at_msy(FINE))
    assert draft.settings["catch_at_age"]["recruitment"]["log_r0"]["start"] == pytest.approx(np.log(truth.R0))


def test_a_file_without_weights_is_refused(stock, tmp_path):
    parts = parts_of(stock, LARGE)
    del parts["B.age"]
    with pytest.raises(otolith.InputError, match=r"run\.rdat: the weights at age are unknown"):
        import_bam(write(tmp_path, parts))


def test_an_unknown_unit_is_named(stock, tmp_path):
    parts = parts_of(stock)
    parts["info"]["units.landings"] = "bushels"
    assert '"bushels" of info$units.landings is not understood' in import_bam(write(tmp_path, parts)).warnings[0]


def test_a_coarse_grid_is_named_as_the_cause(stock, tmp_path):
    assert "on a grid with steps of 0.125" in import_bam(write(tmp_path, parts_of(stock, step=0.125))).verdict


def test_averaged_weights_are_named_as_the_cause(tmp_path):
    draft = import_bam(write(tmp_path, parts_of(Stock(discards=True, heavier=(2, 0.5)))))
    assert "the fleets' weights averaged by their full F" in draft.verdict


@pytest.mark.parametrize(
    ("section", "name", "called"),
    [("parms", "msy.klb", "yield at the target F"), ("t.series", "B", "biomass in 2005")],
)
def test_any_other_difference_is_stated(stock, tmp_path, section, name, called):
    parts = parts_of(stock)
    parts[section][name] = parts[section][name] * (1.05 if section == "parms" else 1 + 0.05 * (truth.YEARS == 2005))
    draft = import_bam(write(tmp_path, parts))
    assert "does not reproduce" in draft.verdict and "do not show why" in draft.verdict
    assert f"{called} is" in draft.warnings[0] and "-4.76%" in draft.warnings[0]

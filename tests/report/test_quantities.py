"""The register of quantities: its page, its families, and names of the user's that look like its own."""

import doctest
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from support.given_results import stage_tables, study_of
from support.places import REPOSITORY
from support.small_stock import edit, write_small_stock

import otolith
from otolith import quantities, register
from otolith.quantities import CATCH, NUMBER, PER_YEAR, SAVING, Quantity, is_registered, kind_of, registered
from otolith.report.compared import both_values, number_name
from otolith.report.names import name_of
from otolith.results.agreement import judged
from otolith.results.reference import with_quantities


@pytest.fixture(scope="module")
def stock(tmp_path_factory):
    """A production model whose index has a name like that of a number of fish, and its tables."""
    folder = write_small_stock(tmp_path_factory.mktemp("quantities") / "stock", "report: {units: {catch: klb}}\n")
    for file in ("assessment.yml", "indices.csv"):
        edit(folder / file, "cpue", "age0_recruits")
    assessment = otolith.load(folder)
    return assessment, stage_tables(assessment)


@pytest.fixture(scope="module")
def study(stock, tmp_path_factory):
    return study_of(*stock, tmp_path_factory.mktemp("results"))


@pytest.fixture
def declare(monkeypatch):
    """Adds quantities as a model's folder would."""

    def add(*own):
        part_of = register.part_of

        def with_own(model, part, *usual):
            return (*part_of(model, part, *usual), *own) if part == "quantities" else part_of(model, part, *usual)

        monkeypatch.setattr(register, "part_of", with_own)
        quantities._by_name.cache_clear()

    yield add
    quantities._by_name.cache_clear()


def published_row(quantity):
    place = {"run": "base", "fleet": "", "age": np.nan, "year": np.nan}
    return SimpleNamespace(quantity=quantity, published=0.4, ours=np.nan, **place)


def test_the_page_is_current():
    page = (REPOSITORY / "docs" / "results.md").read_text(encoding="utf-8")
    assert with_quantities(page) == page, "Run python -m otolith.results.reference docs/results.md"
    assert with_quantities(page.replace("`f_rebuild` (", "`f_typo` (")) == page


def test_the_examples_hold():
    failed, attempted = doctest.testmod(quantities)
    assert attempted
    assert not failed


def test_every_key_number_and_parameter_is_registered(study):
    names = {name for table in study.results.table_names for name in study.results.table(table).get("quantity", ())}
    assert [name for name in {*names, *study.table("parameters")["name"]} if not is_registered(name)] == []
    assert [name for name in study.table("key_numbers")["quantity"] if not registered(name).definition] == []


def test_every_label_can_be_printed(study):
    for each in quantities.declared():
        if each.kind is not quantities.PENALTY:
            label = name_of(study, each.name.partition(":")[0].replace("RATE", "sprNN").replace("NN", "35"))
            assert label
            assert not any(blank in label for blank in ("{", "RATE", "NN"))


@pytest.mark.parametrize(
    ("name", "label", "noaa"),
    [
        ("f_spr37_5", "F~37.5%~", "fishing_mortality_spr37_5"),
        ("f_01", "F~0.1~", "fishing_mortality_01"),
        ("yield_75_fmax", "Yield at 75% of F~max~", "landings_75_fmax"),
        ("yield_at_65_fmsy", "Landings at 65% of F~MSY~", "landings_at_65_fmsy"),
        ("ssb_oy", "B at F~OY~", "spawning_biomass_oy"),
        ("ssb_msy", "B~MSY~", "spawning_biomass_msy"),
    ],
)
def test_a_family_fills_its_blanks(study, name, label, noaa):
    assert (name_of(study, name), registered(name).noaa) == (label, noaa)


@pytest.mark.parametrize("name", ["f_typo", "f_spr", "f_80_fmax", "ssb_mine", "p_value", "deep_fish", "high_f", ""])
def test_a_likeness_to_a_registered_name_is_not_enough(name):
    assert not is_registered(name)
    assert kind_of(name) is NUMBER


@pytest.mark.parametrize("own", ["deep_fish", "age0_recruits", "red_status", "night_shift", "no_saving:a", "trawl_se"])
def test_an_id_does_not_decide_what_a_quantity_is(own):
    kinds = {f"q:{own}": NUMBER, f"f_expected:{own}": PER_YEAR, f"saving:{own}:{own}": SAVING}
    assert {name: kind_of(name) for name in kinds} == kinds
    compared = pd.DataFrame({"quantity": list(kinds), "published": 0.01, "ours": 0.02, "difference": 1.0})
    assert judged(compared)["agrees"].tolist() == [False, False, True]


def test_the_catchability_of_an_index_of_recruits_is_not_taken_for_fish(stock, study):
    fitted = stock[1]["benchmarks"].set_index("quantity")["value"]["q:age0_recruits"]
    assert study.value("q:age0_recruits") == pytest.approx(fitted)
    assert study.unit("q:age0_recruits") == ""
    assert study.results.table("standard_output", label="catchability")["fleet"].tolist() == ["age0_recruits"]


def test_an_index_may_end_like_a_standard_error(study):
    assert number_name(study, published_row("q:age0_recruits_se")) == "Catchability, Age0 recruits, SE"
    assert quantities.split_spread("q:trawl_se", {"trawl_se"}) == ("q:trawl_se", False, "")
    assert quantities.split_spread("q:trawl_se_se", {"trawl_se"}) == ("q:trawl_se", False, "se")


def test_a_published_number_that_is_not_registered_prints_under_its_name(study):
    assert number_name(study, published_row("old_yield_p50")) == "Old yield, median"
    assert [both_values(published_row(name))[0] for name in ("old_yield", "p_collapse")] == ["0.4", "40%"]


def with_scalar(stock, name, folder):
    assessment, tables = stock
    row = pd.DataFrame({"run": ["base"], "quantity": name, "value": 100.0})
    return study_of(assessment, tables | {"benchmarks": pd.concat([tables["benchmarks"], row])}, folder)


def test_a_scalar_that_is_not_registered_is_warned_of_and_not_converted(stock, study, tmp_path):
    found = with_scalar(stock, "yield_lost", tmp_path)
    assert (found.value("yield_lost"), found.unit("yield_lost")) == (100, "")
    assert '"yield_lost" is not registered' in found.table("warnings")["warning"].iloc[-1]
    assert len(found.table("warnings")) == len(study.table("warnings")) + 1


def test_a_model_declares_its_own(stock, study, declare, tmp_path):
    declare(Quantity("yield_lost", CATCH, "Yield lost below {ssb_msy}", "in the last year", "forgone"))
    found = with_scalar(stock, "yield_lost", tmp_path)
    assert (found.value("yield_lost"), found.unit("yield_lost")) == (pytest.approx(220.46, abs=0.01), "klb")
    assert name_of(found, "yield_lost") == "Yield lost below B~MSY~"
    assert len(found.results.table("standard_output", label="forgone")) == 1
    assert len(found.table("warnings")) == len(study.table("warnings"))


@pytest.mark.parametrize("name", ["msy", "f_max", "aic"])
def test_a_model_cannot_redefine_a_quantity(declare, name):
    declare(Quantity(name, NUMBER, "Mine"))
    with pytest.raises(otolith.OtolithError, match=f'"{name}" is in the register twice'):
        registered("ssb")

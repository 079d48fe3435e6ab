"""`Results` tells a typo from what one assessment lacks."""

import re

import pytest
from support.places import REPOSITORY

from otolith import OtolithError, Results
from otolith.quantities import is_registered, penalty_label
from otolith.results import names
from otolith.selectivity import parameter_label

pytestmark = [pytest.mark.long, pytest.mark.xdist_group("workflow"), pytest.mark.filterwarnings("error")]


@pytest.fixture(scope="module")
def results(finished):
    return Results(finished.out)


@pytest.mark.parametrize(
    ("table", "equal", "meant"),
    [
        ("trajectory", {}, "trajectories"),
        ("trajectories", {"quantity": "SSB"}, "ssb"),
        ("trajectories", {"quantity": ["f", "recruit"]}, "recruits"),
        ("benchmarks", {"quantity": "ssb_mys"}, "ssb_msy"),
        ("trajectories", {"runs": "base"}, "run"),
        ("trajectories", {"run": "bsae"}, "base"),
        ("series_fits", {"source": "Survey"}, "survey"),
    ],
)
def test_a_typo_is_an_error_with_the_choices(results, table, equal, meant):
    with pytest.raises(OtolithError, match=f'Did you mean "{meant}"\\? Choose from: .*{meant}'):
        results.table(table, **equal)


def test_what_only_this_assessment_lacks_is_an_empty_frame(results):
    assert results.table("savings", measure="size").empty
    assert results.table("data_table_effort").empty
    for quantity in ("discards", "f_spr45", "carrying_capacity", "q:trap", "abc", "oy_p05"):
        assert results.table("trajectories", quantity=quantity).empty
    assert results.table("at_age", run="high_m").empty
    with pytest.warns(UserWarning, match="Choose from: base, high_m"):
        assert results.table("trajectories", run="fox").empty


def test_a_list_gives_the_rows_of_each(results):
    rows = results.table("trajectories", run=["base", "high_m"], quantity="f", year=range(2000, 2002))
    assert rows[["run", "year"]].to_numpy().tolist() == [[run, y] for run in ("base", "high_m") for y in (2000, 2001)]
    with pytest.raises(OtolithError, match="holds no text"):
        results.table("trajectories", year="2000")


def test_a_missing_number_is_still_a_key_error(results):
    for quantity, cause in (("MSY", 'Did you mean "msy"'), ("ssb", "Give a year from 1981 to"), ("abc", "0 rows")):
        with pytest.raises(KeyError, match=cause):
            results.number(quantity)


def test_results_print_a_summary(results, finished):
    assert results.folder == finished.out / "results"
    assert re.match(
        r"Results of Simulated cod, with data through 2010\n.*high_m.*key_numbers", repr(results), re.DOTALL
    )


def test_the_register_has_every_name_that_is_written_or_asked_for(results):
    source = "".join(file.read_text(encoding="utf-8") for file in (REPOSITORY / "src/otolith/report").rglob("*.py"))
    tables = {*results.table_names, *re.findall(r'\.table\(\s*"(\w+)"', source)}
    quantities = set(re.findall(r'(?:quantity=|\.series\(|\.band\(|\.interval\(|\.probability\()"(\w+)"', source))
    for name in results.table_names:
        quantities |= set(results.table(name).get("quantity", ()))
    assert [name for name in tables if not names.is_table(name)] == []
    assert [name for name in quantities if name and not is_registered(name)] == []
    parameters, terms = results.table("parameters"), results.table("likelihood", source="")
    assert [name for name in parameters["name"] if not (is_registered(name) or parameter_label(name))] == []
    assert [name for name in terms["component"] if not penalty_label(name)] == []

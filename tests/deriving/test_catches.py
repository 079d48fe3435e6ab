import numpy as np
import pytest

from otolith.errors import InputError

OBSERVED = "year,fleet,discarded,kept\n2002,line,1,10\n2002,line,5,10\n2003,line,2,20\n2003,boat,9,9\n"


def series(assessment, name, kind="landings", column="values"):
    found = next(each for each in assessment.catches if (each.kind, each.name) == (kind, name))
    return dict(zip(found.years.tolist(), getattr(found, column).tolist(), strict=True))


@pytest.mark.parametrize(
    ("fill", "added"),
    [
        ("years: [2005, 2005], method: interpolate", {2005: 8}),
        ("years: [first, 2004], method: average", {2001: 19 / 3, 2002: 19 / 3}),
        ("years: [2002, 2002], method: average, reference_years: [2003, 2004]", {2002: 7}),
        ("years: [first, 2002], method: ratio, of: line, reference_years: [2003, 2005]", {2001: 2, 2002: 4}),
        ("years: [2001, 2001], method: ratio, of: line, ratio: 50, unit: kg, per: mt", {2001: 0.5}),
        ("years: [2004, 2004], method: average, replace: true", {2004: 4}),
    ],
)
def test_a_fill_adds_its_years_and_leaves_the_data(small, fill, added):
    found = small(f"{{fills: [{{fleet: boat, {fill}}}]}}")
    assert series(found, "boat") == pytest.approx({2003: 3, 2004: 11, 2006: 5} | added)
    assert found.derivation.notes["fills"]["year"].tolist() == list(added)


def test_filled_values_never_give_a_mean(small):
    first = "{fleet: boat, years: [2005, 2005], method: interpolate}"
    found = small(f"{{fills: [{first}, {{fleet: boat, years: [2002, 2002], method: average}}]}}")
    assert series(found, "boat")[2002] == pytest.approx(19 / 3)


def test_a_discard_ratio_comes_from_the_years_with_both_and_moves_with_the_data_year(small):
    derive = "{fills: [{table: discards, fleet: line, years: [first, last], method: ratio}]}"
    assert series(small(derive), "line", "discards")[2001] == pytest.approx(10 * 330 / 110 * 0.5)
    assert series(small(derive, year=2005), "line", "discards")[2001] == pytest.approx(10 * 100 / 50 * 0.5)


def test_observed_trips_give_each_years_ratio_and_its_cv(small):
    fill = "table: discards, fleet: line, years: [2001, 2003], method: ratio, observed: seen.csv, unit: kg"
    found = small(f"{{fills: [{{{fill}}}]}}", discards=None, seen=OBSERVED)
    assert series(found, "line", "discards") == pytest.approx({2001: 10 * 0.1, 2002: 20 * 0.15, 2003: 30 * 0.05})
    cvs = series(found, "line", "discards", "cv")
    assert (cvs[2002], cvs[2003]) == pytest.approx((0.2 / 0.3, 0.2))  # one trip gives no CV, so the fleet's serves


def test_release_mortality_changes_by_period(small):
    found = small("{release_mortality: {line: {2006: 0.1}}}")
    assert series(found, "line", "discards") == pytest.approx({2005: 50, 2006: 23})


@pytest.mark.parametrize(("linear", "wanted"), [("false", [0.3, 0.3, 0.2, 0.2]), ("true", [0.3, 0.25, 0.2, 0.2])])
def test_cvs_change_by_period_but_a_fill_keeps_its_own(small, linear, wanted):
    periods = f"periods: {{2003: 0.3, 2005: 0.2}}, linear: {linear}"
    fill = "{fleet: boat, years: [2005, 2005], method: interpolate, cv: 0.6}"
    found = small(f"{{fills: [{fill}], cvs: [{{source: line, {periods}}}, {{source: boat, {periods}}}]}}")
    assert list(series(found, "line", column="cv").values()) == pytest.approx([0.1, 0.1, *wanted])
    assert series(found, "boat", column="cv")[2005] == 0.6


@pytest.mark.parametrize(("basis", "wanted"), [("whole", [12, 10, 10]), ("gutted", [10, 10 / 1.2, 10])])
def test_catches_are_brought_to_the_reports_basis(small, basis, wanted):
    rows = "year,fleet,value,unit\n2004,line,10,mt gutted\n2005,line,10,mt whole\n2006,line,10,mt\n2006,boat,1,mt\n"
    found = small("{life_history: {whole_per_gutted: 1.2}}", {"report.units.basis": basis}, landings=rows)
    assert np.array(list(series(found, "line").values())) == pytest.approx(wanted)


@pytest.mark.parametrize(
    ("derive", "message"),
    [
        ("{fills: [{fleet: bot, years: [2001, 2002], method: average}]}", '"bot" is no fleet. Did you mean "boat"'),
        ("{fills: [{fleet: boat, years: [2001, 2002], method: interpolate}]}", "2001 does not lie between"),
        ("{fills: [{fleet: boat, years: [2001, 2002], method: ratio}]}", "needs another series"),
        ("{fills: [{fleet: line, table: discards, of: boat, years: [2001, 2002], method: ratio}]}", '"boat" in 2001'),
        (
            "{fills: [{fleet: line, table: discards, years: [2001, 2001], method: ratio, ratio: 1, unit: fish}]}",
            'cannot all be put in "fish"',
        ),
        ("{fills: [{fleet: boat, table: discards, years: [2003, 2003], method: average}]}", "no fleet with discards"),
        ("{cvs: [{table: indices, source: line, periods: {2001: 0.1}}]}", '"line" is no index'),
    ],
)
def test_faults_name_their_line(small, derive, message):
    with pytest.raises(InputError, match=f"assessment.yml, line 8: derive.*{message}"):
        small(derive)

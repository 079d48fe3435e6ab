import math
import re
from itertools import pairwise

import pandas as pd
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from otolith.report import rounding, wording
from otolith.report.figures.style import lettering
from otolith.typesetting.document import escape


@pytest.mark.parametrize(
    ("value", "printed"),
    [(0.661, "0.66"), (0.9962, "0.996"), (1.0004, "1.0004"), (1.0, "1.00"), (0.002, "0.002"), (math.nan, "–")],
)
def test_a_ratio_never_rounds_onto_its_threshold(value, printed):
    assert rounding.ratio(value) == printed


@given(st.floats(0.5, 1.5).filter(lambda value: abs(value - 1) > 1e-8))
def test_a_printed_ratio_lies_on_the_same_side_as_the_true_one(value):
    assert (float(rounding.ratio(value)) - 1) * (value - 1) > 0


@pytest.mark.parametrize(
    ("value", "printed"),
    [
        (3180.58, "3,181"),
        (0.20626, "0.206"),
        (99.96, "100"),
        (-0.0012, "−0.00120"),
        (2.8e-6, "2.80 × 10^−6^"),
        (0, "0"),
    ],
)
def test_significant_digits(value, printed):
    assert rounding.significant(value) == printed


def test_two_values_that_are_compared_are_told_apart():
    assert rounding.apart(0.20012, 0.20034) == ("0.2001", "0.2003")
    assert rounding.apart(0.2, 0.2) == ("0.200", "0.200")


@pytest.mark.parametrize(
    ("probability", "needed", "printed"),
    [(0, 0.5, "<1%"), (0.996, 0.5, ">99%"), (0.497, 0.5, "49.7%"), (0.698, 0.7, "69.8%"), (0.698, 0.5, "70%")],
)
def test_probabilities(probability, needed, printed):
    assert rounding.chance(probability, needed) == printed


def test_a_column_keeps_its_decimals_and_prints_only_zero_as_zero():
    assert list(rounding.steady(pd.Series([120.44, 3, 0.01, 0, math.nan]))) == ["120.4", "3.0", "<0.1", "0.0", "–"]


@pytest.mark.parametrize(
    ("unit", "spoken"), [("1000 fish", "thousand fish"), ("klb gutted", "thousand lb gutted"), ("500 kg", "× 500 kg")]
)
def test_a_unit_that_starts_with_a_number_does_not_run_into_the_value(unit, spoken):
    assert wording.amount(12, unit) == f"12.0\N{NO-BREAK SPACE}{spoken}"


@pytest.mark.parametrize(
    ("before", "after", "told"),
    [(100, 130, "rose by 30%"), (100, 0.2, "fell by 99.8%"), (100, 103, "changed little"), (0, 5, "rose from zero")],
)
def test_change(before, after, told):
    assert wording.change(before, after) == told


def test_a_course_is_told_in_the_order_of_its_years():
    series = pd.Series([500, 100, 900, 400], [2001, 2002, 2003, 2004])
    assert wording.course(series) == "reached a low of 100 in 2002, peaked at 900 in 2003 and stood at 400 in 2004"


@pytest.mark.parametrize(
    ("values", "told"),
    [
        (
            [500, 100, 900, 400],
            "fell from 500 in 2001 to 100 in 2002, rose to 900 in 2003, and then fell to 400 in 2004",
        ),
        ([100, 300, 200, 900], "rose from 100 in 2001 to 900 in 2004"),
        ([500, 900, 600, 100], "rose from 500 in 2001 to 900 in 2002, and then fell by 89% to 100 in 2004"),
        ([4505, 4585, 2340, 2444], "fell by 49%, from 4,585 in 2002 to 2,340 in 2003, and stood at 2,444 in 2004"),
        ([500, 500.1, 500, 500], "stayed at 500 in 2001–2004"),
    ],
)
def test_a_story_is_told_by_its_turning_points(values, told):
    assert wording.story(pd.Series(values, [2001, 2002, 2003, 2004])) == told


@given(st.lists(st.integers(0, 999), min_size=2, max_size=40))
def test_a_story_is_short_and_true_and_names_both_extremes_and_the_end(values):
    assume(len(set(values)) > 1)
    told = wording.story(pd.Series(values, range(2001, 2001 + len(values)), float))
    points = [(int(year), float(value)) for value, year in re.findall(r"([\d.]+) in (\d{4})", told)]
    assert all(values[year - 2001] == value for year, value in points)
    assert {min(values), max(values)} <= {value for _, value in points}
    assert points == sorted(points)
    assert points[-1][0] == 2000 + len(values)
    assert len(points) <= 4
    for verb, (before, after) in zip(re.findall("rose|fell|stood", told), pairwise(points), strict=True):
        assert verb in ("stood", "rose" if after[1] > before[1] else "fell")
    assert "high" not in told  # a table beside it may hold other years


def test_a_story_keeps_one_unit():
    told = wording.story(pd.Series([6110, 818], [2001, 2002]), "1000 fish")
    assert told == "fell by 87%, from 6.11\N{NO-BREAK SPACE}million fish in 2001 to 0.818 in 2002"


@pytest.mark.parametrize(
    ("value", "unit", "told"),
    [
        (573452, "1000 fish", "573 million fish"),
        (573452000, "fish", "573 million fish"),
        (1573452, "1000 fish", "1.57 billion fish"),
        (7796, "klb", "7.796 million lb"),
        (573452, "mt", "573,452 mt"),
    ],
)
def test_millions_have_few_digits(value, unit, told):
    assert wording.amount(value, unit).replace("\N{NO-BREAK SPACE}", " ") == told


@pytest.mark.parametrize(
    ("number", "spoken"),
    [
        ("7,796", "7.796 million lb"),
        ("1,000.4", "1.0004 million lb"),
        ("1,200–3,400", "1.200–3.400 million lb"),
        ("900–1,100", "900–1,100 thousand lb"),
    ],
)
def test_thousands_of_thousands_are_millions_with_the_same_digits(number, spoken):
    assert wording.spoken(number, "klb").replace("\N{NO-BREAK SPACE}", " ") == spoken


def test_only_a_computed_setting_is_shortened():
    assert [rounding.brief(each) for each in (0.5914, 0.472381, 12000)] == ["0.5914", "0.472", "12,000"]


def test_broken_runs_of_years_are_not_joined():
    assert wording.spans([1990, 1991, 1992, 1995]) == "1990–1992 and 1995"


def test_only_our_own_subscripts_become_math_in_a_figure():
    assert lettering(f"F~35%~ of {escape('$5 to $6 ~x~ _y')}") == r"F$_{35\%}$ of \$5 to \$6 ~x~ _y"

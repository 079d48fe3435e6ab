"""Legal inputs that would mislead are warned of, or refused."""

import pytest
from support.stock import write_stock

import otolith


def remarks(folder, changes=None):
    """What `otolith check` says, the reminders of unwritten text aside."""
    try:
        problems = otolith.check(folder, changes=changes)
    except otolith.InputError as error:
        problems = error.problems
    return "\n".join(str(problem) for problem in problems if not problem.file.startswith("text/"))


def test_sound_inputs_draw_no_remark(cod):
    assert remarks(cod.folder) == ""


@pytest.mark.parametrize(
    ("edits", "words"),
    [
        ({"landings": lambda t: t.query("fleet != 'trawl' or year < 2010")}, ["trawl", "after 2009"]),
        ({"landings": lambda t: t.query("fleet != 'trawl' or year != 1990")}, ["trawl", "1990"]),
        ({"indices": lambda t: t.assign(value=t["value"].mask(t.index == 3, 0))}, ["indices.csv, row 5", "zero"]),
        ({"age_comps": lambda t: t.query("source != 'survey' or year != 2009 or age > 3")}, ["age_comps.csv", "2009"]),
        ({"landings": lambda t: t.assign(value=t["value"].mask(t.index == 9, 0))}, ["age_comps.csv", "1990"]),
        ({"landings": lambda t: t[1:]}, ["trawl", "1981", "taken as zero"]),
        ({"landings": lambda t: t.assign(unit=t["unit"].mask(t.index == 9, "kg"))}, ["row 11", "falls", "1990"]),
        ({"indices": lambda t: t.assign(cv=20)}, ["indices.csv, row 2", "percent", "0.2"]),
        ({"age_comps": lambda t: t.assign(proportion=t["proportion"].mask(t.index == 3, 9))}, ["1981", "sums to 9."]),
        ({"life_history": lambda t: t.rename(columns={"weight_kg": "weight_mt"})}, ["life_history.csv", "tonnes"]),
    ],
    ids=[
        "rows stop early",
        "gap in landings",
        "index of zero",
        "sample lost rows",
        "sample of no catch",
        "first year lacking",
        "thousandfold",
        "CV in percent",
        "sample far above one",
        "heavy fish",
    ],
)
def test_doubtful_data(tmp_path, edits, words):
    said = remarks(write_stock(tmp_path, **edits))
    assert [word for word in words if word not in said] == [], said


def test_landings_alone_cannot_give_a_stock_s_size(tmp_path):
    folder = write_stock(tmp_path, indices=None, age_comps=None, sample_sizes=None)
    assert "composition" in remarks(folder, {"indices": {}})


@pytest.mark.parametrize("total", [100, 150, 3456.7])
def test_percentages_and_counts_draw_no_remark(tmp_path, total):
    folder = write_stock(tmp_path, age_comps=lambda t: t.assign(proportion=(t["proportion"] * total).round(4)))
    assert remarks(folder) == ""

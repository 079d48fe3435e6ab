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
    ],
    ids=["rows stop early", "gap in landings", "index of zero", "sample lost rows", "sample of no catch"],
)
def test_doubtful_data(tmp_path, edits, words):
    said = remarks(write_stock(tmp_path, **edits))
    assert [word for word in words if word not in said] == [], said


def test_landings_alone_cannot_give_a_stock_s_size(tmp_path):
    folder = write_stock(tmp_path, indices=None, age_comps=None, sample_sizes=None)
    assert "composition" in remarks(folder, {"indices": {}})

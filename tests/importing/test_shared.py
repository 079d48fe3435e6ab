"""What the importers share, and what is kept of the first release."""

import numpy as np

from otolith.importing.draft import Draft
from otolith.importing.first_release import read_cells
from otolith.importing.usual import identifiers


def test_arrays_become_rows_in_the_order_of_their_axes():
    draft = Draft("file")
    draft.add_rows("t", year=np.array([[1990], [1991]]), fleet="trawl", age=range(1, 3), value=[[1.5, 2], [3, 4]])
    draft.add_rows("none", year=np.array([], int), fleet="trawl")
    assert list(draft.tables) == ["t"]
    assert list(draft.tables["t"][0]) == ["year", "fleet", "age", "value"]
    assert [tuple(row.values()) for row in draft.tables["t"]] == [
        (1990, "trawl", 1, 1.5),
        (1990, "trawl", 2, 2),
        (1991, "trawl", 1, 3),
        (1991, "trawl", 2, 4),
    ]


def test_a_schedule_is_written_when_any_of_its_columns_changes():
    draft, mortality, weight = Draft("file"), np.ones((4, 2)), np.ones((4, 2))
    weight[2, 1] = 5
    draft.add_schedules("t", np.arange(1990, 1994), np.array([1, 2]), {}, mortality=mortality, weight=weight)
    assert [(row["year"], row["weight"]) for row in draft.tables["t"][1::2]] == [(1990, 1), (1992, 5), (1993, 1)]


def test_identifiers_are_plain_and_distinct():
    titles = ["Año (kg)", "ano-kg", "Total", "2010", f"* {'a' * 50}"]
    assert identifiers(titles) == ["ano_kg", "ano_kg_2", "series_total", "series_2010", "a" * 40]


def test_the_first_release_s_reader_of_cells(tmp_path):
    (tmp_path / "r.csv").write_bytes(b"Trips\nTrip ID;Area;Lon\nb; x ;-80,5\n")
    assert read_cells(tmp_path, "r.csv") == (["trip id", "area", "lon"], [(3, ["b", "x", "-80,5"])])

"""`Analysis.table` with a great-tables GT or a pandas Styler."""

import json

import pandas as pd
import pytest
from great_tables import GT
from typesetting.styled import LANDINGS, landings

import otolith
from otolith.results.folder import FORMAT, MANIFEST
from otolith.typesetting.document import Document
from otolith.workflow.kernel import CONTEXT


@pytest.fixture
def analysis(tmp_path, monkeypatch):
    (tmp_path / "results").mkdir()
    (tmp_path / "results" / MANIFEST).write_text(json.dumps({"format": FORMAT, "assessment": "cod"}), encoding="utf-8")
    monkeypatch.setenv(CONTEXT, json.dumps(dict.fromkeys(("folder", "out", "stage"), str(tmp_path))))
    return otolith.Analysis()


def test_a_gt_is_printed_as_formatted_and_stored_at_full_precision(analysis, tmp_path):
    printed = analysis.table("landings", landings(), notes="One *more*.")
    assert printed.iloc[0].tolist() == ["Trawl", "1,234.5", "2.00e-5", "10%"]
    (table,) = Document.load(tmp_path / "document").blocks["own.landings"]
    assert (table.id, table.caption, table.notes[-1]) == ("tbl-landings", "Landings of *Pagrus*", "One *more*.")
    assert table.body[0].group_look.fill == "#90ee90"
    pd.testing.assert_frame_equal(pd.read_csv(tmp_path / "tables" / "tbl-landings.csv"), LANDINGS)


def test_a_styler_keeps_its_index_and_its_levels(analysis, tmp_path):
    frame = LANDINGS.groupby("region").agg({"landed": ["min", "max"]})
    printed = analysis.table("range", frame.style.format(precision=0), "Range.")
    assert printed.iloc[0].tolist() == ["North", "22", "1235"]
    stored = pd.read_csv(tmp_path / "tables" / "tbl-range.csv")
    assert stored.iloc[0].to_dict() == {"region": "North", "landed: min": 22, "landed: max": 1234.5123}


def test_faults_name_the_table(analysis):
    drawn = GT(pd.DataFrame({"a": ["1 2 3"]})).fmt_nanoplot("a")
    for cause, call in {
        "nanoplot": lambda: analysis.table("t", drawn, "Caption."),
        "Remove units and decimals": lambda: analysis.table("t", landings(), decimals=0),
        "caption, or a title": lambda: analysis.table("t", GT(LANDINGS)),
        "needs a caption": lambda: analysis.table("t", LANDINGS),
    }.items():
        with pytest.raises(otolith.InputError, match=f'"t": .*{cause}'):
            call()

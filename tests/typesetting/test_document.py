import shutil
from pathlib import Path

import pytest
from typesetting.sample import SVG, make_document

from otolith.typesetting.document import Column, Document, Markdown, Table, escape, join, markdown


def test_a_saved_document_can_move_and_keeps_markup_apart_from_literal_text(project: Path, tmp_path: Path) -> None:
    moved = Path(shutil.move(project / "document", tmp_path / "moved"))
    original, loaded = make_document(project), Document.load(moved)
    assert loaded.blocks["status"][0] == original.blocks["status"][0]
    assert loaded.blocks["status"][1].svg.is_relative_to(moved)
    assert loaded.blocks["status"][1].svg.read_text(encoding="utf-8") == SVG
    assert [type(loaded.values[key]) for key in ("f.name", "fleet")] == [Markdown, str]
    assert [type(term) for term in loaded.abbreviations] == [str, str, Markdown]


def test_composing_escapes_plain_arguments_only() -> None:
    composed = markdown(r"$\frac{a}{b}$ {fleet} {rate}", fleet="H&L *2*", rate=Markdown("F~MSY~"))
    assert composed == r"$\frac{a}{b}$ H\&L \*2\* F~MSY~"
    assert escape(composed) is composed
    assert join(["a_b", Markdown("*c*")], ", ") == r"a\_b, *c*"


def test_a_table_refuses_a_short_row_and_an_id_that_cannot_be_referred_to() -> None:
    with pytest.raises(ValueError, match="row 2 has 1 cells for 2 columns"):
        Table("tbl-a", "", [Column("a"), Column("b")], [["1", "2"], ["1"]])
    with pytest.raises(ValueError, match="tbl-"):
        Table("tbl-H&L", "", [], [])

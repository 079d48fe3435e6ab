import re
import zipfile

from report.stock import PROJECT, undrawn

from otolith.inputs import Settings
from otolith.report.review import write_review_documents
from otolith.report.texts import wanted_texts


def test_the_review_documents_repeat_and_keep_their_shape(tmp_path):
    terms = [{"text": "State the status.", "sections": ["sec-status"]}]
    undrawn(tmp_path, projected=[700, 900, 1100], changes={"report": {"terms_of_reference": terms}})
    (tmp_path / "text").mkdir()
    (tmp_path / "text" / "summary.md").write_text("See @tbl-benchmarks.\n\n" * 60, encoding="utf-8")
    first, second = (
        write_review_documents(PROJECT, tmp_path / "document", tmp_path / "text", tmp_path / name) for name in "ab"
    )
    assert [file.read_bytes() for file in first] == [file.read_bytes() for file in second]
    assert len(re.findall(rb"/Type ?/Page\b", first[0].read_bytes())) == 2
    with zipfile.ZipFile(first[1]) as form:
        parts = b"".join(map(form.read, form.namelist())).decode("utf-8", "replace")
    assert "report.html" in parts and "sec-status" in parts and "State the status." in parts
    assert tmp_path.name not in parts


def test_a_stock_is_asked_only_for_texts_that_apply_to_it():
    plain = {"stock": {"name": "A"}, "years": {"first": 2001, "last": 2010}, "fleets": {"all": {}}, "model": "vpa"}
    fuller = plain | {"model": "catch_at_age", "fleets": {"all": {"discards": {"release_mortality": 0.1}}}}
    few, more = (
        {slot.name for slot in wanted_texts(PROJECT, Settings.model_validate(each))} for each in (plain, fuller)
    )
    assert more - few == {"discards", "compositions"}
    assert "discussion" in few
    assert not {"indices", "sensitivities"} & more

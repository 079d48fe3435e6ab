"""Other BAM stocks: their archived benchmarks follow from their imported estimates."""

import pytest
from support.places import shared
from support.published import KLB, assert_as_printed

import otolith

ARCHIVED = {  # F at MSY, MSY in klb, and spawning stock at MSY
    "tilefish": ["0.282", "541.623", "19.913"],
    "gag": ["0.3679", "1455.102", "1563.904"],
    "red_porgy": ["0.18", "531.367", "2883.71"],
}


@pytest.mark.parametrize("stock", ARCHIVED)
def test_archived_benchmarks(stock, tmp_path):
    notes = otolith.import_assessment("bam", shared("peers", "bam", stock, "bam.rdat"), tmp_path / stock)
    assessment = otolith.load(tmp_path / stock, changes={"estimates": "given"})
    found = otolith.benchmarks(otolith.estimate(assessment), assessment.settings)
    ours = [found["f_msy"], found["msy"] / KLB, found["ssb_msy"]]
    assert_as_printed(ours, ARCHIVED[stock], 0.01, stock, or_rounding=False)
    assert "refit" in notes


def test_a_file_cut_short_is_refused_and_nothing_is_written(tmp_path):
    whole = shared("peers", "bam", "tilefish", "bam.rdat").read_bytes()
    (tmp_path / "cut.rdat").write_bytes(whole[: len(whole) // 2])
    with pytest.raises(otolith.InputError, match=r"cut\.rdat, line \d+"):
        otolith.import_assessment("bam", tmp_path / "cut.rdat", tmp_path / "stock")
    assert not (tmp_path / "stock").exists()

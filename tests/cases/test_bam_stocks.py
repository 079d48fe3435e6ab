"""Other BAM stocks: their archived benchmarks and status follow from their imported estimates."""

import numpy as np
import pandas as pd
import pytest
from support.places import shared
from support.published import KLB, assert_as_printed

import otolith

pytestmark = pytest.mark.long

ARCHIVED = {  # F at MSY, MSY in klb, and spawning stock at MSY
    "tilefish": ["0.282", "541.623", "19.913"],
    "gag": ["0.3679", "1455.102", "1563.904"],
    "red_porgy": ["0.18", "531.367", "2883.71"],
    "scamp": ["0.2215", "216.199", "1960.175"],
}


def imported(stock, folder, file="bam.rdat"):
    """The notes, and the fit and benchmarks of the given estimates."""
    notes = otolith.import_assessment("bam", shared("peers", "bam", stock, file), folder / stock)
    assessment = otolith.load(folder / stock, changes={"estimates": "given"})
    fit = otolith.estimate(assessment)
    return notes, fit, otolith.benchmarks(fit, assessment.settings)


@pytest.mark.parametrize("stock", ARCHIVED)
def test_archived_benchmarks(stock, tmp_path):
    notes, _, found = imported(stock, tmp_path)
    ours = [found["f_msy"], found["msy"] / KLB, found["ssb_msy"]]
    assert_as_printed(ours, ARCHIVED[stock], 0.01, stock, or_rounding=False)
    assert "refit" in notes and "agree with BAM's result" in notes


def test_cobia_is_judged_by_f40(tmp_path):
    notes, _, found = imported("cobia", tmp_path)
    ours = [found[name] for name in ("mfmt", "msst", "ssb_msy", "f_status", "stock_status")]
    assert ours == pytest.approx([0.6934, 2630.54, 3507.39, 0.18382, 1.93726], rel=2e-4)
    assert "F at MSY, 2, is only the edge of BAM's grid" in notes
    published = pd.read_csv(tmp_path / "cobia" / "published" / "key_numbers.csv", index_col="quantity")
    assert published.loc["f_msy", "value"] == 0.6934


def test_spanish_mackerel_names_the_fleet_that_its_total_f_lacks(tmp_path):
    notes, fit, found = imported("spanish_mackerel", tmp_path)
    assert "total F leaves out the landings of cHL" in notes.partition("##")[0]
    assert "0.9757585 here and 0.7680532 there" in notes
    assert [fit.ssb[-2], found["f_msy"], found["stock_status"]] == pytest.approx([6725.4, 0.5161, 1.04987], rel=2e-4)


def test_black_sea_bass_has_its_fleets_weights(tmp_path):
    notes, _, found = imported("black_sea_bass", tmp_path, "endyr2015-bam.rdat")
    assert [found["f_msy"], found["msy"] / KLB, found["msst"]] == pytest.approx([0.3639, 1100.55, 195.277], rel=2e-4)
    assert "agree with BAM's result" in notes


def test_menhaden_is_in_thousands_of_tonnes_and_billions_of_fish(tmp_path):
    notes, fit, found = imported("menhaden", tmp_path)
    assert "F at MSY, 10, is only the edge of BAM's grid" in notes and "agree with BAM's result" in notes
    assert [found["mfmt"], found["msy"], found["ssb_msy"]] == pytest.approx([3.101, 966419, 824282], rel=2e-4)
    last_year = [fit.by_age.numbers[-2, 0], fit.biomass[-2], fit.landings[-1], fit.ssb[-2]]
    np.testing.assert_allclose(last_year, [52.88367e9, 6781899, 175131.9, 2601550], rtol=1e-5)


def test_a_file_cut_short_is_refused_and_nothing_is_written(tmp_path):
    whole = shared("peers", "bam", "tilefish", "bam.rdat").read_bytes()
    (tmp_path / "cut.rdat").write_bytes(whole[: len(whole) // 2])
    with pytest.raises(otolith.InputError, match=r"cut\.rdat, line \d+"):
        otolith.import_assessment("bam", tmp_path / "cut.rdat", tmp_path / "stock")
    assert not (tmp_path / "stock").exists()

"""A VPA's standard table, as a reviewer gets it."""

import zipfile

import pytest
from numpy.testing import assert_allclose

from otolith import Results

pytestmark = [pytest.mark.long, pytest.mark.xdist_group("review")]


def test_the_package_holds_the_standard_table(package, tmp_path):
    with zipfile.ZipFile(package) as archive:
        archive.extractall(tmp_path)
    results = Results(next(tmp_path.glob("**/data/results")))
    assert "data/results/standard_output.csv" in next(tmp_path.glob("**/manifest-sha256.txt")).read_text("utf-8")
    rows = results.table("standard_output", module_name="time_series", label="spawning_biomass")
    assert_allclose(rows["estimate"], results.table("key_numbers", run="base", quantity="ssb")["value"])
    assert (rows["uncertainty"] > 0).all()

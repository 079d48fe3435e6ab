"""The tour runs in a real kernel, and shows what it says."""

import nbformat
import pytest
from support.manual import DOCS

from otolith.workflow.kernel import Kernel

TOUR = DOCS / "tour.ipynb"
# Once pyplot has made a figure, Jupyter has a way of its own to show them.
WITH_PYPLOT = ["from matplotlib import pyplot\npyplot.close(pyplot.figure())\nfit.plot()", "fit.plot().show()"]


def test_the_tour_is_stored_without_outputs():
    assert not any(cell.get("outputs") for cell in nbformat.read(TOUR, 4).cells)


@pytest.mark.long
def test_each_cell_of_the_tour_shows_one_table_or_one_figure(tmp_path):
    tour, home = nbformat.read(TOUR, 4), tmp_path / "home"
    tour.cells += map(nbformat.v4.new_code_cell, WITH_PYPLOT)
    nbformat.write(tour, tmp_path / "tour.ipynb")
    home.mkdir()
    with Kernel(tmp_path, {}, home) as kernel:
        kernel.execute(tmp_path / "tour.ipynb", tmp_path / "executed.ipynb", {}, tmp_path / "failed.ipynb")

    cells = [cell for cell in nbformat.read(tmp_path / "executed.ipynb", 4).cells if cell.cell_type == "code"]
    assert len(cells) > 10
    for cell in cells:
        (shown,) = (output.data for output in cell.outputs if output.output_type != "stream")
        assert "Warning" not in "".join(output.get("text", "") for output in cell.outputs)
        assert len(shown["text/plain"]) < 3000
        assert "image/png" in shown if ".plot(" in cell.source else "<table" in shown["text/html"]
    assert not list(home.iterdir())

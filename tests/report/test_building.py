import subprocess
import sys

from report.stock import write_results

from otolith.report.building import build_document
from otolith.report.figures.drawing import draw
from otolith.report.figures.marks import Line
from otolith.report.figures.plot import Panel, Plot
from otolith.report.study import ReportResults
from otolith.storage import DiskCache


def test_the_same_results_give_the_same_bytes(tmp_path):
    results, built = write_results(tmp_path / "results"), []
    for folder in (tmp_path / "first", tmp_path / "second"):
        document = build_document(results, folder)
        built.append({file.relative_to(folder): file.read_bytes() for file in folder.rglob("*") if file.is_file()})
    assert built[0] == built[1]
    alt = document.blocks["biomass_figure"][0].alt.replace("\N{NO-BREAK SPACE}", " ")
    assert "fell by 67%, from 1,800 mt in 2001 to 600 mt in 2010" in alt
    assert "Line chart of Biomass (mt), from 600 to 1,800, against Year, from 2001 to 2010." in alt


def test_many_panels_continue_in_figures_that_fit_a_page(tmp_path):
    line = Line(ReportResults(write_results(tmp_path)).series("ssb"))
    pages = list(Plot("fig-many", "Fits. More.", "", [Panel("Index", [line])] * 18).paged())
    assert [len(page.panels) for page in pages] == [6, 6, 6]
    assert (pages[0].id, pages[2].caption) == ("fig-many", "Fits, part 3 of 3. More.")
    assert b'width="468pt" height="453.6pt"' in draw(pages[2])


def test_the_report_layer_imports_no_science():
    code = "import sys, otolith.report.building as b; b.registered(); print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout.split()
    science = ("jax", "otolith.fit", "otolith.modelling", "otolith.estimation", "otolith.advice", "otolith.diagnostics")
    assert [name for name in loaded if name.startswith(science)] == []


def test_only_figures_whose_content_changed_are_drawn_again(tmp_path):
    def drawn(name, **options):
        ids = []

        def recording(function, plots, label):
            ids.extend(plot.id for plot in plots)
            return [f"<svg>{name}</svg>".encode()] * len(plots)

        results = write_results(tmp_path / name, **options)
        document = build_document(results, tmp_path / name / "document", recording, DiskCache(tmp_path / "memory"))
        return set(ids), document.blocks["biomass_figure"][0].svg.read_text(encoding="utf-8")

    first, _ = drawn("first")
    assert drawn("same") == (set(), "<svg>first</svg>")
    changed, biomass = drawn("changed", ssb=601)
    assert set() < changed < first
    assert biomass == "<svg>changed</svg>"

"""A starter renders as it stands, says that it is made up, and takes a user's own tables and names."""

import html
import json
import re

import docx
import openpyxl
import pandas as pd
import pytest
from support.command import pages
from support.places import PORGY

import otolith
from otolith.report.figures.style import lettering
from otolith.report.study import label_of
from otolith.workflow.archive import unpack
from otolith.workflow.starter import MODELS

pytestmark = pytest.mark.long

NAMES = ["Rec. H&L 50% / Año #2", "=1+1", r"_a_b $x$ *c* <b> @d [e] \f {{< var x >}}"]


def made_up(folder):
    return sorted(warning.file for warning in otolith.check(folder) if "made-up" in warning.cause)


@pytest.mark.parametrize("model", MODELS)
def test_a_starter_is_valid_and_says_that_it_is_made_up(tmp_path, model):
    folder = otolith.new(tmp_path / "my stock", model=model)
    assert (folder.name, otolith.load(tmp_path / "my stock").settings.model) == ("my-stock", model)
    assert made_up(folder) == sorted(file.name for file in folder.glob("*.csv"))
    assert [each for each in otolith.check(folder) if "made-up" not in each.cause and "text/" not in each.file] == []
    link = re.match(r"# yaml-language-server: \$schema=(\S+)", (folder / "assessment.yml").read_text(encoding="utf-8"))
    assert "fleets" in json.loads((folder / link[1]).read_bytes())["properties"]


def test_a_placeholder_is_one_until_its_numbers_are_replaced(tmp_path):
    folder = otolith.new(tmp_path / "mine", model="production")
    table = pd.read_csv(folder / "indices.csv", skiprows=1, encoding="utf-8")
    (folder / "indices.csv").unlink()
    table[::-1].to_excel(folder / "indices.xlsx", index=False)
    assert made_up(folder) == ["indices.xlsx", "landings.csv"]
    table.assign(survey=table["survey"] + 1).to_excel(folder / "indices.xlsx", index=False)
    assert made_up(folder) == ["landings.csv"]


def test_the_production_starter_s_defaults_fit_a_real_stock(tmp_path):
    folder = otolith.new(tmp_path / "mine", model="production")
    for name in ("landings", "indices"):
        (folder / f"{name}.csv").write_bytes((PORGY / f"production_{name}.csv").read_bytes())
    indices = {name: {} for name in pd.read_csv(folder / "indices.csv", encoding="utf-8")["index"]}
    changes = {"years": {"first": 1972, "last": 2004}, "fleets": {"total": {}}, "indices": indices}
    assert otolith.estimate(otolith.load(folder, changes=changes), restarts=0).convergence.converged


def test_a_figure_letters_a_name_as_typed():
    assert [lettering(label_of(name, None)).replace(r"\$", "$") for name in NAMES] == NAMES
    assert not re.search(r"(?<!\\)\$", lettering(label_of(NAMES[2], None))), "matplotlib would read it as mathematics"


def test_odd_names_in_a_wide_workbook_reach_every_output_as_typed(tmp_path):
    folder, out = otolith.new(tmp_path / "mine", model="production"), tmp_path / "out"
    total = pd.read_csv(folder / "landings.csv", skiprows=1, index_col="year", encoding="utf-8").iloc[:, 0]
    (folder / "landings.csv").unlink()
    pd.DataFrame({f"{name} (mt)": total / 3 for name in NAMES}).to_excel(
        folder / "data.xlsx",
        sheet_name="Landings",
        engine="xlsxwriter",
        engine_kwargs={"options": {"strings_to_formulas": False}},
    )
    changes = {"fleets": {name: {} for name in NAMES}, f"fleets.{NAMES[0]}.multiplier": 1.1, "sensitivities": {}}
    changes |= {"estimation.restarts": 0, "ensemble.replicates": 0, "diagnostics": {"peels": 0, "hindcast": 0}}
    changes |= {"projections": None}
    otolith.render(folder, to="pdf,html,docx", year=2022, changes=changes, out=out, jobs=1, quiet=True)
    bag = unpack(otolith.package(folder, out=tmp_path / "review.zip", results=out, quiet=True), tmp_path / "bag")
    cells = [cell for sheet in openpyxl.load_workbook(bag / "data" / "tables.xlsx") for row in sheet for cell in row]
    texts = {
        "pdf": " ".join(pdf := pages(out / "report.pdf")),
        "html": html.unescape(re.sub(r"<[^>]*>", "", (out / "report.html").read_text(encoding="utf-8"))),
        "docx": " ".join(each.text for each in docx.Document(out / "report.docx").paragraphs),
        "workbook": " ".join(str(cell.value) for cell in cells),
        "csv": " ".join(file.read_text(encoding="utf-8") for file in (bag / "data" / "tables").iterdir()),
    }
    squeezed = {kind: "".join(text.split()) for kind, text in texts.items()}
    assert [(kind, name) for kind in texts for name in NAMES if "".join(name.split()) not in squeezed[kind]] == []
    assert not [cell for cell in cells if cell.data_type == "f"]
    assert "indices.csv are made-up placeholders" in pdf[0]
    packaged = otolith.load(bag / "data" / "project")
    assert packaged.fingerprint() == otolith.load(folder, year=2022, changes=changes).fingerprint()

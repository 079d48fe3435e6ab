"""A folder of workbooks and wide tables is the same assessment as its clean twin, and so are its snapshots."""

import shutil

import pandas as pd
import pytest
from support.stock import tables_of, write_stock

import otolith
from otolith.inputs.snapshot import snapshot, write_files
from otolith.settings.key_paths import split_assignment, with_changes
from otolith.tables.workbooks import sheet_names

# Excel keeps 15 digits.
TABLES = {name: table.round(9) for name, table in tables_of(0).items()}


def wide_tables():
    landings = TABLES["landings"].assign(heading=lambda t: t["fleet"].str.title() + " (" + t["unit"] + ")")
    landings = landings.pivot(index=["year", "cv"], columns="heading", values="value")
    indices = TABLES["indices"].pivot(index="year", columns="index", values=["value", "cv"])
    indices.columns = [name if column == "value" else f"{name} CV" for column, name in indices.columns]
    ages = TABLES["age_comps"].pivot(index=["year", "source"], columns="age", values="proportion")
    sizes = TABLES["sample_sizes"].pivot(index=["year", "kind"], columns="source", values="n_fish")
    wide = {
        "landings": landings,
        "indices": indices,
        "age_comps": ages.rename(columns={10: "10+"}),
        "sample_sizes": sizes,
    }
    return TABLES | {name: table.reset_index() for name, table in wide.items()}


def one_workbook(folder):
    with pd.ExcelWriter(folder / "Cod data.xlsx") as book:
        pd.DataFrame({"vessel": ["confidential"]}).to_excel(book, sheet_name="Logbooks")
        for name, table in wide_tables().items():
            table.to_excel(book, sheet_name=name.replace("_", " ").title(), index=False, startrow=2, startcol=1)


def workbooks(folder):
    for name, table in TABLES.items():
        table.to_excel(folder / f"{name}.xlsx", index=False)


def european(folder):
    for name, table in wide_tables().items():
        table.to_csv(folder / f"{name.title()}.CSV", index=False, sep=";", decimal=",", encoding="utf-16", na_rep="-")


@pytest.fixture(scope="module")
def clean(tmp_path_factory):
    return write_stock(tmp_path_factory.mktemp("clean"), **TABLES)


@pytest.mark.parametrize("save", [one_workbook, workbooks, european])
def test_the_same_assessment_however_it_is_saved(clean, tmp_path, save):
    save(folder := write_stock(tmp_path, **dict.fromkeys(TABLES)))
    assert [each for each in otolith.check(folder) if not each.file.startswith("text/")] == []
    for year in (2010, 2004):
        assessment, expected = otolith.load(folder, year=year), otolith.load(clean, year=year).fingerprint()
        write_files(tmp_path / str(year), files := snapshot(assessment, []))
        again = otolith.load(tmp_path / str(year))
        assert (assessment.fingerprint(), again.fingerprint()) == (expected, expected)
        assert again.files["landings"]["year"].max() == year
        assert snapshot(again, []) == files
    for book in (tmp_path / "2010").glob("*.xlsx"):
        assert "Logbooks" not in sheet_names(book, book.name)


def test_a_table_that_is_there_twice(clean, tmp_path):
    one_workbook(folder := shutil.copytree(clean, tmp_path / "cod"))
    assert "Cod data.xlsx#Landings: this is not read" in "\n".join(map(str, otolith.check(folder)))
    (folder / "landings.csv").unlink()
    TABLES["landings"].to_excel(folder / "landings.xlsx", index=False)
    with pytest.raises(otolith.InputError, match=r"could also be this table.*tables\.landings"):
        otolith.load(folder)
    chosen = otolith.load(folder, changes={"tables.landings": "Cod data.xlsx"})
    assert chosen.files["landings"].file == "Cod data.xlsx#Landings"


def test_a_table_outside_the_folder_is_refused(clean):
    with pytest.raises(otolith.InputError, match="within the assessment's folder"):
        otolith.load(clean, changes={"tables.landings": "../landings.xlsx#Sheet1"})


@pytest.mark.parametrize(
    ("name", "typed"),
    [("Rec. H&L 50% / Año #2",) * 2, ("=1+1",) * 2, ("St.",) * 2, ("F=0.2 line", '"F=0.2 line"'), (1, "1")],
)
def test_any_name_can_be_part_of_a_path(name, typed):
    path, value = split_assignment(f"fleets.{typed}.label=a=b")
    assert with_changes({"fleets": {name: {}}}, {path: value}, ["fleets"]) == {"fleets": {name: {"label": "a=b"}}}

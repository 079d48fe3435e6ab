"""A rerun is compared with every row of every table of a package's results."""

import shutil

import pandas as pd
import pytest
from review.test_package import files_of, with_true_hashes, written
from support.small_stock import stages_in_this_process, write_small_stock, write_tables

import otolith
from otolith.results.folder import read_table, write_table
from otolith.workflow.comparing import compare_results
from otolith.workflow.output import seal
from otolith.workflow.pipeline import Pipeline
from otolith.workflow.request import Request

pytestmark = [pytest.mark.long, pytest.mark.xdist_group("rerun")]
MORE = """\
sensitivities: {same: {set: {seed: 1}}}
ensemble: {replicates: 8, method: residuals}
projections: {p_star: 0.4, replicates: 20, last_year: last+3, scenarios: {now: {f: current}}}
"""


@pytest.fixture(scope="module")
def fresh(tmp_path_factory):
    """The results of an update."""
    parent = tmp_path_factory.mktemp("rerun")
    folder = write_small_stock(parent / "stock", MORE)
    with stages_in_this_process():
        otolith.run(folder, out=parent / "out")
        write_tables(folder, 2022, {2015: 180})
        (folder / "text").mkdir()
        (folder / "text" / "discussion.md").write_text("The catch was 158 mt.\n", encoding="utf-8")
        (folder / "text" / "50% done.txt").write_text("A name that BagIt escapes.\n", encoding="utf-8")
        return Pipeline(Request(folder, 2022, update=True), parent / "out").run()


def changed(fresh, tmp_path, edits, other_code=False, reseal=True):
    """The results with some tables edited, or deleted where the edit is None."""
    folder = shutil.copytree(fresh.folder, tmp_path / "results", dirs_exist_ok=True)
    manifest = {key: value for key, value in fresh.manifest.items() if key != "files"}
    if other_code:
        del manifest["code"]
        manifest["stages"] = dict.fromkeys(manifest["stages"], "another")
    seal(folder, **manifest)
    for name, change in edits.items():
        file = folder / f"{name}.csv"
        write_table(file, change(read_table(file))) if change else file.unlink()
    if reseal:
        seal(folder, **manifest)
    return otolith.Results(folder)


def without(*quantities):
    return lambda table: table[~table["quantity"].isin(quantities)]


def test_results_agree_with_themselves_in_any_order_of_rows(fresh, tmp_path):
    found = compare_results(changed(fresh, tmp_path, {"key_numbers": lambda table: table[::-1]}), fresh)
    assert (found.findings, found.notes) == ([], [])
    assert (found.tables, found.numbers) == (len(fresh.table_names), len(fresh.table("key_numbers")))


def doubled(table):
    """The largest number of the last column that has fractions, or else the text of the last column."""
    fractions = [
        column for column in table if table[column].dtype.kind == "f" and (abs(table[column] % 1) > 0.01).any()
    ]
    if not fractions:
        return table.assign(**{table.columns[-1]: "other"})
    values = table[fractions[-1]]
    return table.assign(**{fractions[-1]: values.mask(values.abs() == values.abs().max(), 2 * values + 1)})


@pytest.mark.parametrize("change", [None, lambda table: table[1:], doubled], ids=["deleted", "shortened", "altered"])
def test_a_change_in_any_table_is_found(fresh, tmp_path, change):
    assert {"catch_limits", "bridge_steps", "warnings", "update_warnings"} <= set(fresh.table_names)
    findings = compare_results(changed(fresh, tmp_path, dict.fromkeys(fresh.table_names, change)), fresh).findings
    unnoticed = [name for name in fresh.table_names if not any(f" {name}.csv" in each for each in findings)]
    assert set(unnoticed) <= {"key_numbers"}  # its findings name the quantity instead
    assert compare_results(changed(fresh, tmp_path, {"key_numbers": change}), fresh).findings


def test_added_rows_tables_and_lost_columns_are_found(fresh, tmp_path):
    edits = {"catch_limits": lambda table: pd.concat([table, table[:1]]), "peels": lambda table: table.iloc[:, :-1]}
    packaged = changed(fresh, tmp_path, edits)
    (packaged.folder / "advice.csv").write_text("abc\n9140\n", encoding="utf-8")
    kinds = [finding.split(":")[0] for finding in compare_results(packaged, fresh).findings]
    assert kinds == ["not in the rerun", "not in the rerun", "not in the package"]


def test_what_a_later_release_adds_is_a_note(fresh, tmp_path):
    edits = dict.fromkeys(("key_numbers", "benchmarks"), without("oy"))
    edits |= {"hindcast": None, "peels": lambda table: table.iloc[:, :-1]}
    older = compare_results(changed(fresh, tmp_path, edits, other_code=True), fresh)
    assert (older.findings, len(older.notes)) == ([], 5)
    assert compare_results(changed(fresh, tmp_path, edits), fresh).findings
    assert compare_results(changed(fresh, tmp_path, edits, other_code=True, reseal=False), fresh).findings


def test_the_first_releases_standard_errors_are_noted_as_corrected(fresh, tmp_path):
    edits = {"benchmarks": lambda table: table.assign(se=table["se"] / 2)}
    older = compare_results(changed(fresh, tmp_path, edits, other_code=True), fresh)
    assert older.findings == []
    assert "corrects" in older.notes[-1] and "se in benchmarks.csv" in older.notes[-1]
    assert compare_results(changed(fresh, tmp_path, edits), fresh).findings
    edits = {"benchmarks": lambda table: table.assign(value=table["value"] / 2)}
    assert compare_results(changed(fresh, tmp_path, edits, other_code=True), fresh).findings


@pytest.mark.parametrize("edits", [{"key_numbers": without("abc", "ofl")}, {"catch_limits": doubled}])
def test_an_older_package_cannot_hide_a_changed_catch_limit(fresh, tmp_path, edits):
    assert compare_results(changed(fresh, tmp_path, edits, other_code=True), fresh).findings


def test_a_package_of_an_update_verifies_until_its_catch_limits_are_changed(fresh, tmp_path):
    out = fresh.folder.parent
    with stages_in_this_process():
        file = otolith.package(out.parent / "stock", out=tmp_path / "review.zip", results=out)
        verdict = otolith.verify(file, rerun=True)
        assert (verdict.findings, verdict.notes, verdict.tables) == ([], [], len(fresh.table_names))
        files = files_of(file)
        assert b"text/50%25 done.txt" in files["manifest-sha256.txt"]
        altered = changed(fresh, tmp_path, {"key_numbers": without("abc", "ofl"), "catch_limits": doubled})
        for name in ("key_numbers.csv", "catch_limits.csv", "manifest.json"):
            files[f"data/results/{name}"] = (altered.folder / name).read_bytes()
        findings = otolith.verify(written(tmp_path, with_true_hashes(files)), rerun=True).findings
    assert "not in the package: abc of base in 2023" in findings
    assert any(each.startswith("differs: value in catch_limits.csv") for each in findings)

"""A stage reruns when, and only when, something that it uses has changed."""

import pandas as pd
import pytest
from support.command import assert_same_tables, command, stages_run
from support.stock import SETTINGS

from otolith import Results

pytestmark = [pytest.mark.long, pytest.mark.xdist_group("workflow")]


def test_labels_comments_and_prose_rerun_nothing(copied, finished):
    (copied.folder / "text").mkdir()
    (copied.folder / "text" / "summary.md").write_text("A new sentence.\n", encoding="utf-8")
    settings = SETTINGS.replace("Trawl", "Otter trawl").replace("High M", "Higher M") + "# A remark\n"
    (copied.folder / "assessment.yml").write_text(settings, encoding="utf-8")
    assert stages_run(command(*copied.arguments())) == []
    assert Results(copied.out / "results").settings.fleets["trawl"].label == "Otter trawl"
    assert_same_tables(copied.out, finished.out)


def test_reporting_units_rerun_nothing_and_convert_the_results(copied, finished):
    assert stages_run(command(*copied.arguments("--set", "report.units={catch: klb, biomass: kg}"))) == []
    before, after = (Results(each.out / "results") for each in (finished, copied))
    assert after.number("msy") == pytest.approx(before.number("msy") / 0.45359237)
    assert after.number("ssb", year=2000) == pytest.approx(1000 * before.number("ssb", year=2000))
    assert after.number("stock_status") == before.number("stock_status")


def test_a_scenario_reruns_only_the_projections(copied):
    said = command(*copied.arguments("--set", "projections.scenarios.closed={f: 0}"))
    assert stages_run(said) == ["projections"]
    assert Results(copied.out / "results").number("landings", "closed", 2011) == 0


def test_changed_data_are_refitted_and_leave_nothing_stale(copied, finished):
    landings = pd.read_csv(copied.folder / "landings.csv", encoding="utf-8")
    landings.assign(value=2 * landings["value"]).to_csv(copied.folder / "landings.csv", index=False, encoding="utf-8")
    (copied.out / "report.pdf").write_bytes(b"a report of the earlier data")
    assert stages_run(command(*copied.arguments("--until", "benchmarks"))) == ["data", "fit", "benchmarks"]
    before, after = (Results(each.out / "results") for each in (finished, copied))
    assert after.number("msy") == pytest.approx(2 * before.number("msy"), rel=1e-5)
    assert set(after.table("key_numbers")["run"]) == {"base"}
    assert "projections" not in after
    assert not (copied.out / "report.pdf").exists()


def test_a_damaged_published_table_is_restored(copied, finished):
    (copied.out / "results" / "key_numbers.csv").write_text("run,quantity\n", encoding="utf-8")
    (copied.out / "results" / "trajectories.csv").unlink()
    assert stages_run(command(*copied.arguments())) == []
    assert_same_tables(copied.out, finished.out)


def test_damaged_stages_are_computed_again(copied, finished):
    kept = copied.out / ".cache" / "kept" / "full"
    for file in (kept / "fit" / "state.json", *(kept / "refits" / "fit").iterdir()):
        file.write_bytes(file.read_bytes().replace(b"0.7", b"0.8"))
    (kept / "sensitivities" / "manifest.json").write_bytes(b"\xff{")
    (kept / "projections" / "tables" / "catch_limits.csv").unlink()
    (copied.out / "results" / "manifest.json").write_bytes(b"[]")
    assert stages_run(command(*copied.arguments())) == ["fit", "sensitivities", "projections"]
    assert_same_tables(copied.out, finished.out)

"""Last year's assessment is never lost or invented."""

import shutil
from pathlib import Path

import pytest
from support.command import contents
from support.small_stock import edit, stages_in_this_process, write_small_stock, write_tables

import otolith
from otolith.typesetting.document import Document
from otolith.workflow import pipeline, quarto
from otolith.workflow.output import seal
from otolith.workflow.pipeline import Pipeline
from otolith.workflow.request import Request

pytestmark = [pytest.mark.long, pytest.mark.xdist_group("history")]
STOCK, OUT = Path("data/stock"), Path("_output/stock")
REVISED = {2015: 180}


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with stages_in_this_process():
        yield write_small_stock(STOCK)


def run(year=None, out=None, until=None, **options):
    results = Pipeline(Request(STOCK, year, **options), out).run(until)
    report = results.folder.parent / "report.html"
    if until is None and not report.exists():
        report.write_text(f"The report of {results.manifest['key']}", encoding="utf-8")
    return results


def update(year=2022, **options):
    return run(year, update=True, **options)


def edition(folder=OUT):
    return {name: content for name, content in contents(folder).items() if not name.startswith((".cache", "earlier"))}


def kept():
    return sorted(each.name for each in (OUT / "earlier").glob("*"))


def previous_msy(results):
    return results.table("previous_benchmarks", quantity="msy")["value"].item()


def revisions(results):
    return results.table("changes_data", change="revised")[["year", "old", "new"]].to_numpy().tolist()


def words():
    """The values of the report, which is made with them."""
    found = {}
    Pipeline(Request(STOCK, draft=otolith.Results(OUT).manifest["draft"])).report(
        lambda folder: found.update(Document.load(folder).values)
    )
    return {name: text.replace("\u00a0", " ") for name, text in found.items()}


@pytest.fixture
def assessed():
    """The final assessment of 2021, after which a year of data and a revision have arrived: its files, and its MSY."""
    msy = run().number("msy")
    write_tables(STOCK, 2022, REVISED)
    return edition(), msy


def test_an_update_keeps_the_earlier_output_and_bridges_from_it(assessed):
    results = update()
    assert edition(OUT / "earlier" / "2021") == assessed[0]
    assert revisions(results) == [[2015, 94, 180]]
    assert previous_msy(results) == pytest.approx(assessed[1], rel=1e-12)
    said = words()
    assert "B/MSST from 1.19 to" in said["update.finding"]
    assert "MSY from 79.5 mt to" in said["update.finding"]
    assert "revises one earlier value" in said["update.changes"]


def test_without_earlier_results_no_history_is_claimed(capsys):
    write_tables(STOCK, 2022, REVISED)
    assert "previous_benchmarks" not in update()
    assert "no results of 2021 to bridge from" in capsys.readouterr().err
    write_tables(STOCK, 2022, {2015: 170})
    run(2021)  # this is no earlier assessment, as it follows the update
    assert "changes_data" not in update()
    said = words()
    assert "not those of any earlier assessment" in said["update.finding"]
    assert "not known whether any of them has been revised" in said["update.changes"]
    assert "No earlier value" not in said["update.changes"]
    assert "previous estimate" not in said["update.revision"]


def test_a_repeated_update_and_later_plain_runs_change_nothing(assessed):
    update()
    updated = edition()
    for again in (update, run, lambda: run(until="benchmarks"), lambda: run(2022)):
        assert again().manifest["last_year"] == 2022
        assert edition() == updated
    assert kept() == ["2021"]
    assert "updated to 2022" in str(otolith.check(STOCK)[0])


@pytest.mark.parametrize("change", [("last: 2021", "last: 2022"), ("peels: 1", "peels: 2")])
def test_a_plain_run_after_an_edit_keeps_the_bridge(assessed, change):
    update()
    edit(STOCK / "assessment.yml", *change)
    results = run()
    assert (results.manifest["last_year"], revisions(results)) == (2022, [[2015, 94, 180]])


def test_the_next_years_update_bridges_from_this_years(assessed):
    msy, updated = update().number("msy"), edition()
    write_tables(STOCK, 2023, REVISED | {2022: 150})
    results = update(2023)
    assert revisions(results) == [[2022, 140, 150]]
    assert previous_msy(results) == pytest.approx(msy, rel=1e-12)
    assert [edition(OUT / "earlier" / year) for year in kept()] == [assessed[0], updated]
    assert run().manifest["last_year"] == 2023
    assert len(revisions(update(2023, previous=2021))) == 1


@pytest.mark.parametrize("asked", [{"year": 2021}, {"changes": {"years.last": 2021}}])
def test_a_look_back_loses_nothing_and_is_not_taken_for_the_assessment(assessed, asked):
    update()
    updated = edition()
    looked = run(**asked)
    assert (looked.manifest["last_year"], "bridge_steps" in looked) == (2021, False)
    assert edition(OUT / "earlier" / "2022") == updated
    assert previous_msy(run()) == pytest.approx(assessed[1], rel=1e-12)
    assert kept() == ["2021", "2021-2", "2022"]
    assert edition(OUT / "earlier" / "2021") == assessed[0]


def test_a_year_that_is_typed_by_hand_acts_and_loses_nothing(assessed, capsys):
    edit(STOCK / "assessment.yml", "last: 2021", "last: 2022")
    assert run().manifest["last_year"] == 2022
    assert "is kept in" in capsys.readouterr().err
    assert edition(OUT / "earlier" / "2021") == assessed[0]
    assert revisions(update()) == [[2015, 94, 180]]
    edit(STOCK / "assessment.yml", "last: 2022", "last: 2020")
    assert run().manifest["last_year"] == 2020


@pytest.mark.parametrize("draft", [False, True])
def test_a_plain_run_on_the_new_tables_does_not_rewrite_history(draft):
    msy = run(draft=draft).number("msy")
    write_tables(STOCK, 2022, REVISED)
    assert run(draft=draft).number("msy") > 1.05 * msy
    assert previous_msy(update(draft=draft)) == pytest.approx(msy, rel=1e-12)


def test_settings_that_were_settled_after_new_rows_arrived_are_the_previous_ones():
    run()
    write_tables(STOCK, 2022)
    edit(STOCK / "assessment.yml", "peels: 1", "peels: 2")
    run()
    assert "changes_settings" not in update()


def test_a_final_is_kept_from_a_draft_and_from_other_data_but_not_from_another_try():
    run()
    edit(STOCK / "assessment.yml", "peels: 1", "peels: 2")
    run()
    assert kept() == []
    write_tables(STOCK, 2021, REVISED)
    msy = run().number("msy")
    run(draft=True, changes={"production.shape": "fox"})
    assert kept() == ["2021", "2021-2"]
    write_tables(STOCK, 2022, REVISED)
    results = update()
    assert (results.manifest["previous"]["origin"], previous_msy(results)) == ("final", pytest.approx(msy, rel=1e-12))


def test_a_draft_update_leaves_no_mark_on_the_final_one():
    edit(STOCK / "assessment.yml", "peels: 1", "peels: 4")
    run()
    write_tables(STOCK, 2023)
    assert "changes_settings" not in update(draft=True)
    assert update(2023, draft=True).manifest["previous"]["last_year"] == 2021  # a draft is passed over
    final = run()
    assert (final.manifest["last_year"], final.manifest["draft"], "changes_settings" in final) == (2023, False, False)


@pytest.mark.parametrize("moment", ["Pipeline._bring_up_to_date", "Publication.publish", "Output.replace"])
def test_an_interrupted_update_loses_nothing(assessed, monkeypatch, moment):
    def interrupt(*_):
        raise KeyboardInterrupt

    owner, method = moment.split(".")
    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(getattr(pipeline, owner), method, interrupt)
        update()
    assert edition() == assessed[0]
    run()
    assert revisions(update()) == [[2015, 94, 180]]
    assert edition(OUT / "earlier" / "2021") == assessed[0]


def test_a_run_that_waited_for_an_update_does_not_undo_it(assessed):
    waiting = Pipeline(Request(STOCK))
    update()
    assert waiting.run().manifest["last_year"] == 2022


def test_an_update_within_one_year_is_not_compared_with_itself():
    for _ in range(2):
        results = update(2021, previous=2021, changes={"benchmarks.msst": 0.5})
        assert results.table("changes_settings")["setting"].tolist() == ["benchmarks.msst"]


def test_quartos_door(assessed, monkeypatch):
    monkeypatch.setenv("OTOLITH_YEAR", "2022")
    assert revisions(Pipeline(quarto.request_of_quarto()).run()) == [[2015, 94, 180]]
    updated = edition()
    Pipeline(quarto.request_of_quarto()).run()
    monkeypatch.delenv("OTOLITH_YEAR")
    Pipeline(quarto.request_of_quarto()).run()
    assert edition() == updated


def test_an_update_into_another_folder_finds_the_usual_one(assessed):
    assert revisions(update(out=Path("elsewhere"))) == [[2015, 94, 180]]
    assert edition() == assessed[0]


def test_another_stocks_results_are_kept_but_not_bridged_from():
    otolith.run(shutil.copytree(STOCK, "other"), out=OUT)
    write_tables(STOCK, 2022)
    assert update().manifest["previous"]["origin"] == "cut"
    assert kept() == ["2021"]


def test_altered_earlier_results_are_refused(assessed):
    edit(OUT / "results" / "key_numbers.csv", "base,msy,,", "base,msy,,1")
    with pytest.raises(otolith.InputError, match="changed or damaged"):
        update()
    results = update(previous=OUT / "results" / "inputs")
    assert (results.manifest["previous"]["origin"], revisions(results)) == ("inputs", [[2015, 94, 180]])
    assert kept() == ["2021"]


def test_stored_numbers_that_a_refit_does_not_give_are_the_ones_quoted(assessed):
    edit(OUT / "results" / "key_numbers.csv", "base,msy,,7", "base,msy,,6")
    manifest = otolith.Results(OUT).manifest
    seal(OUT / "results", **{key: manifest[key] for key in manifest.keys() - {"code", "catches_until", "files"}})
    update()
    finding = words()["update.finding"]
    assert "MSY from 69.5 mt to 88" in finding
    assert "do not give the results that were stored" in finding
    assert "all of this comes from the data" not in finding


def test_tables_that_lost_the_updates_year_are_refused_with_the_reason(assessed):
    update()
    write_tables(STOCK, 2021)
    with pytest.raises(otolith.InputError, match="updated to 2022"):
        run()

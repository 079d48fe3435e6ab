"""The simulated reef fish, from its records to its report."""

import numpy as np
import pandas as pd
import pytest
from support import reef_fish
from support.places import REPOSITORY

import otolith
from otolith.errors import InputError
from otolith.inputs import load, variant, warnings_of
from otolith.inputs.snapshot import snapshot, write_files
from otolith.report.building import build_document
from otolith.typesetting import typeset

pytestmark = pytest.mark.long

BLANK = b'<svg xmlns="http://www.w3.org/2000/svg" width="100pt" height="50pt" viewBox="0 0 100 50"></svg>'


def test_the_records_are_those_of_the_simulator(reef, tmp_path):
    reef_fish.write(tmp_path)
    for file in tmp_path.iterdir():
        pd.testing.assert_frame_equal(pd.read_csv(file), pd.read_csv(reef.folder / file.name), rtol=1e-5)


@pytest.mark.parametrize("name", ["headboat", "traps"])
def test_standardising_finds_the_trend_that_the_nominal_rate_misses(reef, name):
    index = reef.derivation.notes["trip_index"].query("source == @name").set_index("year")
    true = pd.read_csv(reef.folder / "truth.csv", index_col="year")[f"{name}_index"][index.index]
    slopes = {each: np.polyfit(index.index, np.log(index[each] / true), 1)[0] for each in ("value", "nominal_all")}
    assert abs(slopes["value"]) < abs(slopes["nominal_all"]) / 2


def test_an_earlier_year_uses_no_later_record_and_its_snapshot_repeats_it(reef, reef_copy, tmp_path):
    for file in reef_copy.glob("*.csv"):
        if "year" in (table := pd.read_csv(file)):
            table[table["year"] <= 2012].to_csv(file, index=False)
    earlier = load(reef.folder, 2012)
    assert earlier.derivation.fitted != reef.derivation.fitted
    assert earlier.fingerprint() == load(reef_copy, 2012).fingerprint()
    assert earlier.fingerprint() == variant(reef, {"years.last": 2012}).fingerprint()
    write_files(tmp_path / "kept", snapshot(earlier, []))
    assert pd.read_csv(tmp_path / "kept" / "headboat_trips.csv")["year"].max() == 2012
    assert load(tmp_path / "kept").fingerprint() == earlier.fingerprint()


def test_a_change_that_needs_the_records_is_never_ignored(reef):
    change = {"derive.indices.headboat.factors": []}
    assert variant(reef, change).fingerprint() != reef.fingerprint()
    with pytest.raises(InputError, match="read again"):
        reef.with_settings(change)
    draw = {"ensemble.draws": {"derive.fills.0.cv": {"lower": 0.1, "upper": 0.3}}}
    with pytest.raises(InputError, match="does not read the records again"):
        load(reef.folder, None, draw)


def test_the_report_recovers_the_truth_and_marks_what_was_filled(reef, tmp_path):
    lean = {"sensitivities": {}, "diagnostics": {"peels": 0, "hindcast": 0, "leave_one_out": False}, "ensemble": {}}
    lean |= {"estimation.restarts": 0, "projections": None}
    results = otolith.run(reef.folder, changes=lean, out=tmp_path, jobs=1, quiet=True)
    truth = pd.read_csv(reef.folder / "truth.csv", index_col="year")
    ssb = results.table("trajectories", run="base", quantity="ssb").set_index("year").loc[truth.index]
    assert results.number("converged") == 1
    assert truth["ssb_mt"].between(ssb["lower"], ssb["upper"]).mean() >= 0.9

    def derived_only(draw, plots, _):
        """The other figures are drawn by other tests."""
        own = ("fig-curves", "fig-mortality", "fig-fills", "fig-trip")
        return [draw(plot) if plot.id.startswith(own) else BLANK for plot in plots]

    document = build_document(results, tmp_path / "document", derived_only)
    (page,) = typeset(REPOSITORY, tmp_path / "document", reef.folder / "text", tmp_path, ["html"])
    text = page.read_text(encoding="utf-8")
    assert "This stock is simulated" in document.front.notices[0]
    for name in ("Parameters of the life-history curves", "Nominal and standardized catch rates", "Age-length key"):
        assert name in text
    fills = results.table("derived_fills")
    assert len(fills) == 16
    assert text.count("†") >= len(fills)


def test_a_year_before_the_survey_began_does_without_it(reef):
    early = load(reef.folder, 2005, {"diagnostics": {}, "sensitivities": {}})
    assert [each.name for each in early.indices if len(each.years)] == ["headboat"]
    assert any('enough fish of "traps"' in each.cause for each in warnings_of(early))


def test_records_saved_another_way_give_the_same_inputs(reef, reef_copy):
    trips, fish = (pd.read_csv(reef_copy / name) for name in ("headboat_trips.csv", "fish.csv"))
    trips.loc[::3, "area"], fish.loc[::3, "source"] = trips["area"].str.title(), fish["source"].str.upper()
    trips.rename(columns=str.upper).to_csv(reef_copy / "headboat_trips.csv", sep="\t", index=False, encoding="utf-16")
    fish.to_csv(reef_copy / "fish.csv", sep=";", decimal=",", na_rep="NA", index=False)
    saved = load(reef_copy, None, {"sensitivities": {}})
    for name, column in (("indices", "value"), ("age_comps", "proportion"), ("length_comps", "proportion")):
        assert saved.tables[name][column] == pytest.approx(reef.tables[name][column])

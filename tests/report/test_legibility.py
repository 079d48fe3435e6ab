"""What a reader needs in order to read a figure or a table rightly: totals, keys, names and marks."""

import re

import numpy as np
import pandas as pd
import pytest
from report.stock import YEARS, report_text, write_results
from report.test_exhibits import AGED, INDICES, at_age, cells, fits, headings, made, series

from otolith.report.figures import drawing
from otolith.report.figures.common import ASSUMED, OFF_SCALE, compared
from otolith.report.figures.marks import Bubbles, Events, Line, Points
from otolith.report.figures.plot import Panel, Plot
from otolith.report.study import ReportResults

REGULATIONS = [
    {"year": None, "period": "To 2002", "measure": "none"},
    {"year": 2003, "period": "2003", "measure": "trawl ban"},
    {"year": 2007, "period": "Early 2007", "measure": "$5 fee"},
    {"year": 2007, "period": "Late 2007", "measure": "closed."},
]


def written(plot: Plot) -> list[str]:
    """Matplotlib gives each text in a comment."""
    return re.findall(r"<!-- (.*?) -->", drawing.draw(plot).decode())


def by_fleet(kind, source, quantity, values, unit="mt"):
    return series(kind, source, values, quantity=quantity, unit=unit)


def with_trajectory(folder, quantity, values, **options):
    """The invented results, with one more yearly quantity."""
    write_results(folder, **options)
    rows = pd.DataFrame({"run": "base", "quantity": quantity, "year": YEARS, "value": values, "unit": "mt"})
    whole = pd.concat([pd.read_csv(folder / "trajectories.csv"), rows]).to_dict("records")
    return ReportResults(write_results(folder, **options | {"more": options.get("more", {}) | {"trajectories": whole}}))


def test_landings_in_two_units_get_the_total_in_weight(tmp_path):
    counted = series("landings", "anglers", [40] * 10, quantity="landed_fish", unit="1000 fish")
    modelled = [
        *by_fleet("landings", "boats", "landings", [90] * 10),
        *by_fleet("landings", "anglers", "landings", range(10, 20)),
    ]
    more = {"data_series": [*series("landings", "boats", [90] * 10), *counted], "by_fleet": modelled}
    study = ReportResults(write_results(tmp_path, more=more, changes={"fleets": {"boats": {}, "anglers": {}}}))
    plot = made(study, "catch_figure")["fig-landings"]
    weight, numbers = ([mark for mark in panel.marks if isinstance(mark, Line)] for panel in plot.panels)
    assert (weight[0].data.tolist(), numbers) == (list(range(100, 110)), [])
    assert "the model's total in weight" in plot.caption


def test_circles_have_a_key_on_their_own_scale():
    circles = Bubbles(pd.DataFrame({1: [0.02, 0.8], 2: [0.1, np.nan]}), largest=12, in_percent=True)
    assert circles.key_values().tolist() == pytest.approx([0.05, 0.2, 0.5])
    assert circles.diameters(np.array([0.2, 0.8])).tolist() == [6, 12]
    assert {"5%", "20%", "50%"} <= set(written(Plot("fig-a", "", "", [Panel("Age", [circles])])))


def test_a_spike_is_cut_and_its_peak_is_written_but_a_higher_run_is_whole(tmp_path):
    study = ReportResults(write_results(tmp_path))
    base = study.series("relative_f")
    panel = compared(study, "relative_f", {"Spike": base.mask(base.index == 2004, 21.2)})
    (peak,) = (mark for mark in panel.marks if mark.label == OFF_SCALE)
    assert 1 < panel.top < 2
    assert (peak.data.to_dict(), peak.note) == ({2004: panel.top}, "21.2")
    assert compared(study, "relative_f", {"Higher": 10 * base}).top is None


def test_fits_share_their_years_and_are_never_squeezed(tmp_path):
    names = [f"index_{number}" for number in range(5)]
    rows = [row for start, name in enumerate(names) for row in fits("index", name)[start : start + 4]]
    study = ReportResults(
        write_results(tmp_path, more={"series_fits": rows}, changes={"indices": {name: {} for name in names}})
    )
    plots = made(study, "index_fits").values()
    assert {panel.x_limits for plot in plots for panel in plot.panels} == {(2000.3, 2008.7)}
    assert min(plot.height for plot in plots) >= 1.75


def test_regulation_lines_are_lettered_and_named_as_in_the_table(tmp_path):
    study = ReportResults(write_results(tmp_path, more={"data_regulations": REGULATIONS}))
    texts = [" ".join(text.split()) for text in written(made(study, "catch_figure")["fig-landings"])]
    assert {"a", "b", "(a) 2003: trawl ban. (b) 2007: $5 fee, then closed."} <= set(texts)
    assert [row[-1] for row in cells(made(study, "regulations_table")["tbl-regulations"])] == ["–", "a", "b", "b"]


def test_many_regulations_are_named_in_the_table_alone_and_crowded_letters_join(tmp_path):
    many = [{"year": year, "period": str(year), "measure": "a long rule " * 5} for year in YEARS.tolist()]
    study = ReportResults(write_results(tmp_path, more={"data_regulations": many}))
    (events,) = (mark for mark in made(study, "catch_figure")["fig-landings"].panels[0].marks if type(mark) is Events)
    texts = written(Plot("fig-a", "", "", [Panel("y", [events], x_limits=(1900, 2020))]))
    assert {"a–j", "The letters are those of the table of regulations."} <= set(texts)


def test_a_note_leaves_a_cloud_of_points():
    from matplotlib.figure import Figure

    x, y = np.random.default_rng(1).uniform(0.45, 0.55, (2, 400))
    marks = [Points(pd.Series(y, x), size=2), Points(pd.Series([0.5], [0.5]), note="2004")]
    axes = Figure((6, 2.4), dpi=72).add_subplot(xlim=(0, 1), ylim=(0, 1))
    drawing._place_notes(axes, Panel("y", marks))
    (note,) = axes.texts
    middle = axes.transData.transform(note.xy) + note.xyann
    assert not (abs(axes.transData.transform(np.column_stack([x, y])) - middle) < (10, 4)).all(axis=1).any()
    assert note.arrow_patch is not None


def test_discards_without_data_are_missing_but_a_reported_zero_is_zero(tmp_path):
    values = [0] * 8 + [5, 6]
    reported = [*series("landings", "all_boats", [90] * 10), *series("discards", "all_boats", values)[7:]]
    modelled = [*by_fleet("discards", "all_boats", "discards", values)]
    study = with_trajectory(tmp_path, "discards", values, more={"data_series": reported, "by_fleet": modelled})
    table = made(study, "fishing_table")["tbl-fishing"]
    column = [row[headings(table).index("Dead discards")] for row in cells(table)]
    assert column[6:] == ["–", "0.000", "5.000", "6.000"]
    assert "not estimated" in table.notes[0]
    for block in ("recent_table", "advisory_table"):
        (table,) = made(study, block).values()
        (row,) = (row for row in cells(table) if row[0].startswith("Dead discards"))
        assert [row[headings(table).index(year)] == "–" for year in ("2007", "2008")] == [True, False], block
    assert float(row[-1]) == pytest.approx(11 / 3, abs=0.01)  # the mean of the years that were estimated


def test_assumed_recruitment_is_marked(tmp_path, monkeypatch):
    monkeypatch.setattr(ReportResults, "assumed_recruit_years", [2010], raising=False)
    study = with_trajectory(tmp_path, "recruits", range(100, 110), more={"at_age": at_age()}, changes=AGED)
    plot = made(study, "recruitment_figure")["fig-recruitment"]
    (rings,) = (mark for mark in plot.panels[0].marks if mark.label == ASSUMED)
    assert rings.data.to_dict() == {2010: 109}
    assert "Recruitment in 2010 is assumed, not estimated." in plot.caption
    for block, name in (("stock_table", "tbl-stock"), ("at_age_tables", "tbl-at-age-abundance")):
        table = made(study, block)[name]
        assert [row[0] for row in cells(table) for cell in row if cell.startswith("‡")] == ["2010"]
        assert "‡ Assumed, not estimated." in table.notes


def test_a_vpa_gives_its_selectivity_in_every_year(tmp_path):
    fleet = {"run": "base", "kind": "landings", "source": "all_boats"}
    curves = [
        fleet | {"year": year, "age": age, "value": 1 if age > 1 else (year - 2000) / 20}
        for year in YEARS.tolist()
        for age in (1, 2, 3)
    ]
    more = {"selectivity": curves, "by_fleet": by_fleet("landings", "all_boats", "landings", [90] * 10)}
    study = ReportResults(write_results(tmp_path, more=more, changes=AGED | INDICES | {"model": "vpa"}))
    table, plot = made(study, "yearly_selectivity").values()
    assert cells(table)[2] == ["2003", "0.15", "1.00", "1.00"]
    assert plot.panels[0].marks[0].data.shape == (10, 3)


def test_a_fleet_that_releases_fish_has_its_whole_f(tmp_path):
    parts = [
        by_fleet(kind, "all_boats", "f", [f] * 10, "per year") for kind, f in (("landings", 0.2), ("discards", 0.05))
    ]
    released = [{"run": "base", "source": "all_boats", "year": 2001, "age": 1, "value": 0.5}]
    more = {"by_fleet": [*parts[0], *parts[1]], "data_proportion_released": released}
    study = ReportResults(write_results(tmp_path, more=more))
    assert cells(made(study, "fleet_tables")["tbl-f-by-whole-fleet"])[0] == ["2001", "0.250"]


@pytest.mark.parametrize("outline", ["sedar", "noaa"])
def test_yearly_tables_and_scenarios_are_in_appendices(tmp_path, outline):
    options = {"more": {"data_regulations": REGULATIONS}, "changes": {"report": {"outline": outline}}}
    text = report_text(tmp_path, projected=[700, 900, 1100], **options)
    for caption in ("Reported landings", "The stock by year", "Fishing by year", "Projection by year"):
        assert len(re.findall(rf"Table [A-Z]\.\d+\. {caption}", text)) == 1, caption
    assert "the regulations last changed in 2007" in text

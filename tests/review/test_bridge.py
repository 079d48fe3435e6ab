"""The bridge between two assessments, and the list of what changed."""

import inspect
import re
import sys
from itertools import count
from pathlib import Path

import numpy as np
import pytest
from support.places import shared
from support.stock import write_stock

import otolith
from otolith.diagnostics.bridge import bridge, intermediate_steps
from otolith.diagnostics.refits import Refitter, Run
from otolith.inputs.changes import data_changes, setting_changes
from otolith.results.update import update_warnings
from otolith.settings import Settings
from otolith.settings.file import sections_in
from otolith.settings.windows import dated_settings

pytestmark = pytest.mark.long


def bridged(previous, current):
    base = Run.of(current.settings, otolith.estimate(current))
    return bridge(previous, current, base, Refitter(current, base.fit))


def edited(file, old, new):
    text = file.read_text(encoding="utf-8")
    assert old in text
    file.write_text(text.replace(old, new), encoding="utf-8")


@pytest.mark.xdist_group("red porgy bridge")
def test_red_porgy_from_2001_to_2004():
    few = {"estimation.restarts": 2, "estimation.variant_restarts": 0}
    previous, current = (otolith.load("red-porgy-2006", year=year, changes=few) for year in (2001, 2004))
    steps = bridged(previous, current)
    assert [(step.kind, step.source) for step in steps[:3]] == [
        ("previous", ""),
        ("catches", ""),
        ("indices", "chevron_trap"),
    ]
    assert (steps[-1].kind, len(steps)) == ("age_comps", 9)
    assert all(step.run.fit.converged for step in steps)
    np.testing.assert_array_equal(steps[0].run.fit.ssb, otolith.estimate(previous).ssb)
    np.testing.assert_array_equal(steps[-1].run.fit.ssb, otolith.estimate(current).ssb)


def test_imported_snowy_grouper_from_2013_to_2018(tmp_path):
    files = {2013: ("retro", "endyr2013-bam.rdat"), 2018: ("bam.rdat",)}
    for year, parts in files.items():
        otolith.import_assessment("bam", shared("peers", "bam", "snowy_grouper", *parts), tmp_path / str(year))
    few = {"estimation.restarts": 0, "estimation.variant_restarts": 0}
    steps = bridged(*(otolith.load(tmp_path / str(year), changes=few) for year in files))
    assert "catches" in [step.kind for step in steps]
    for step, year in ((steps[0], 2013), (steps[-1], 2018)):
        archived = otolith.estimate(otolith.load(tmp_path / str(year), changes={"estimates": "given"}))
        np.testing.assert_allclose(step.run.fit.ssb[:-1], archived.ssb[:-1], rtol=0.01)


def test_each_step_adds_one_change_and_nothing_later_leaks_in(tmp_path):
    old, new = (otolith.new(tmp_path / name, example="red-porgy-2006") for name in ("old", "new"))
    edited(new / "landings.csv", "1990,headboat,104.8", "1990,headboat,131.0")
    previous = otolith.load(old, year=2001)
    current = otolith.load(new, changes={"biology.natural_mortality": 0.2})
    steps, joint = intermediate_steps(previous, current)
    assert not joint
    revised, catches, index = list(steps.values())[:3]
    assert list(steps)[:3] == [("revised", ""), ("catches", ""), ("indices", "chevron_trap")]
    assert revised.fingerprint() == otolith.load(new, year=2001).fingerprint()
    assert max(each.years[-1] for each in (*catches.indices, *catches.compositions)) == 2001
    assert max(each.years[-1] for each in catches.catches) == 2004
    assert (index.indices[1].years[-1], max(each.years[-1] for each in index.compositions)) == (2004, 2001)
    assert list(steps.values())[-1].fingerprint() == otolith.load(new).fingerprint()
    assert setting_changes(previous, current) == [("biology.natural_mortality", "0.225", "0.2")]


def test_a_revision_is_measured_and_a_change_of_unit_is_none(tmp_path):
    folder = otolith.new(tmp_path / "project", example="red-porgy-2006")
    edited(folder / "landings.csv", "1990,headboat,104.8", "1990,headboat,131.0")
    edited(folder / "landings.csv", "1991,headboat,129.9,1000 fish", "1991,headboat,129900,fish")
    edited(folder / "indices.csv", "1984,florida_trap,0.788,0.472\n", "")
    changes = data_changes(otolith.load("red-porgy-2006"), otolith.load(folder))
    assert [(each.source, each.year, each.old, each.new) for each in changes if each.change == "revised"] == [
        ("headboat", 1990, 104.8, 131)
    ]
    assert {(each.source, each.year) for each in changes if each.change != "revised"} == {("florida_trap", 1984)}


def test_the_warnings_of_an_update(tmp_path):
    folder = otolith.new(tmp_path / "project", example="red-porgy-2006")
    for file in (folder / "text").glob("*.md"):
        file.unlink()
    text = "Trawls were banned in 1989 [@sedar2002].\n\nBy 2001, SSB was 1,356 mt, or {{< var ssb.2001 >}}.\n"
    (folder / "text" / "discussion.md").write_text(text, encoding="utf-8")
    warnings = update_warnings(otolith.load(folder), 2001)
    assert [(each["line"], each["figures"]) for each in warnings if each["check"] == "typed_figure"] == [
        ("3", "2001, 1,356")
    ]
    stopped = {(each["by"], each["kind"], each["source"]) for each in warnings if each["check"] == "stops_early"}
    assert {("", "index", "headboat"), ("", "index", "florida_trap"), ("length", "landings", "trap")} <= stopped
    assert not {source for _, _, source in stopped} & {"trawl", "chevron_trap"}  # one was closed, the other goes on


@pytest.mark.parametrize(
    ("changes", "named"),
    [
        ({}, []),
        ({"benchmarks.current_f_years": [2007, 2009]}, ["benchmarks.current_f_years"]),
        ({"benchmarks.selectivity_years": [1995, 1997]}, ["benchmarks.selectivity_years"]),
        ({"benchmarks.current_f_years": [2007, "last"]}, ["benchmarks.current_f_years"]),
        ({"benchmarks.current_f_years": [2008, 2010]}, []),
        ({"benchmarks.current_ssb_year": 2009}, ["benchmarks.current_ssb_year"]),
        ({"projections.scenarios.current.recruitment_years": [1990, "last"]}, []),
        (
            {"projections.scenarios.current.recruitment_years": [2000, 2009]},
            ["projections.scenarios.current.recruitment_years"],
        ),
        ({"catch_at_age.recruitment.deviations.years": [1982, 2007]}, ["catch_at_age.recruitment.deviations.years"]),
        ({"catch_at_age.recruitment.penalties": [{"years": [1982, 1990], "weight": 1}]}, []),
        (
            {"catch_at_age.recruitment.penalties": [{"years": [2007, 2009], "weight": 1}]},
            ["catch_at_age.recruitment.penalties.0.years"],
        ),
        (
            {"sensitivities.high_m.set": {"benchmarks.current_f_years": [2009, 2009]}},
            ["sensitivities.high_m.set.benchmarks.current_f_years"],
        ),
        ({"years.last_observed": 2009}, ["years.last_observed"]),
    ],
)
def test_an_update_names_the_years_that_it_left_behind(tmp_path, changes, named):
    warnings = update_warnings(otolith.load(write_stock(tmp_path), changes=changes), 2009)
    assert [each["name"] for each in warnings if each["check"] == "old_years"] == named


def test_every_year_and_window_of_the_schema_is_found():
    sections, waiting = set(), [Settings]
    while waiting:
        sections.add(section := waiting.pop())
        waiting += {
            each for about in section.model_fields.values() for each in sections_in(about.annotation)
        } - sections
    found = set()
    for section in sections:
        for name in section.model_fields:
            for years in (2009, (2007, 2009)):
                filled = section.model_construct(**dict.fromkeys(section.model_fields) | {name: years})
                if list(dated_settings(filled)):
                    owner = next(each for each in section.__mro__ if name in inspect.get_annotations(each))
                    found.add((owner, name))
    files = {sys.modules[section.__module__].__file__ for section in sections}
    source = "".join(Path(file).read_text(encoding="utf-8") for file in files)
    assert len(found) == len(re.findall(r"^    \w+: .*\b(?:Year|Window)\b", source, re.MULTILINE)) > 15


@pytest.mark.parametrize(
    ("unfit", "carrier"), [(range(1, 2), ("indices", "chevron_trap")), (range(1, 99), ("settings", ""))]
)
def test_a_change_that_cannot_be_fitted_alone_marks_the_step_that_carries_it(monkeypatch, unfit, carrier):
    previous, current, calls = otolith.load("red-porgy-2006", year=2001), otolith.load("red-porgy-2006"), count(1)
    monkeypatch.setattr("otolith.diagnostics.bridge.problems_of", lambda _: ["unfit"] * (next(calls) in unfit))
    steps, joint = intermediate_steps(previous, current)
    assert ("catches", "") not in steps
    assert joint == {carrier}

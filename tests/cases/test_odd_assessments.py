"""Legal assessments of unusual shape run through every stage and give sound numbers."""

import numpy as np
import pandas as pd
import pytest
from support import simulator as sim
from support.places import PORGY
from support.stock import SEED, SETTINGS, write_stock

import otolith

pytestmark = pytest.mark.long
TRUTH = sim.simulate(SEED)
QUICK = {
    "estimation": {"restarts": 0, "variant_restarts": 0},
    "diagnostics": {"peels": 1, "hindcast": 1},
    "ensemble.replicates": 3,
    "projections.rebuilding": {"year": "last+10"},
    "projections.p_star": 0.4,
    "projections.scenarios.rebuild": {"f": "rebuild"},
}
FIXED = {name: {"a50": a50, "slope": slope} for name, (a50, slope) in sim.CURVES.items()}
NAMES = {"trawl": "St. John's trawl 1.5", "angling": "NA", "survey": "Año: otoño", "acoustic": "01"}
SAMPLED = ("age_comps", "sample_sizes")


def run(folder, changes=None, **options):
    results = otolith.run(folder, changes=QUICK | (changes or {}), out=folder.parent / "out", jobs=1, **options)
    numbers = results.table("key_numbers")
    assert numbers[~np.isfinite(numbers["value"])].empty
    assert not numbers.duplicated(["run", "quantity", "year"]).any()
    assert results.table("convergence")["converged"].all()
    assert len(results.table("peels")) == 1
    assert results.table("ensemble_counts", reason="kept")["count"].item() == 3
    return results


def ssb_error(results):
    ssb = results.table("trajectories", run="base", quantity="ssb")["value"][:30]
    return np.abs(np.log(ssb / TRUTH.ssb)).mean()


def test_one_fleet_and_no_indices(tmp_path):
    def total(table):
        return table.query("fleet == 'trawl'").assign(
            value=TRUTH.expected["trawl"] + TRUTH.sampled["angling"] @ sim.WEIGHT
        )

    edits = dict.fromkeys(SAMPLED, lambda table: table.query("source == 'trawl'"))
    results = run(
        write_stock(tmp_path, landings=total, indices=None, **edits), {"fleets": {"trawl": {}}, "indices": {}}
    )
    assert ssb_error(results) < 0.2


def test_no_compositions(tmp_path):
    changes = {f"{'indices' if name == 'survey' else 'fleets'}.{name}.selectivity": FIXED[name] for name in FIXED}
    assert ssb_error(run(write_stock(tmp_path, age_comps=None, sample_sizes=None), changes)) < 0.2


def test_one_fleet_starts_late_and_another_ends_early(tmp_path):
    def kept(column):
        return lambda t: t.query(f"not ({column} == 'angling' and year < 1990 or {column} == 'trawl' and year > 2005)")

    folder = write_stock(tmp_path, landings=kept("fleet"), **dict.fromkeys(SAMPLED, kept("source")))
    results = run(folder, {"fleets.trawl.years": ["first", 2005]})
    f = results.table("by_fleet", run="base", quantity="f").query("value > 0").groupby("source")["year"]
    assert (f.min().to_dict(), f.max().to_dict()) == (
        {"angling": 1990, "trawl": 1981},
        {"angling": 2010, "trawl": 2005},
    )
    pattern = results.table("benchmarks_at_age", run="base", quantity="landings_selectivity")["value"]
    np.testing.assert_allclose(pattern, sim.selectivity("angling"), atol=0.15)


def test_odd_names(tmp_path, cod_fit):
    settings = SETTINGS
    for name, odd in NAMES.items():
        settings = settings.replace(name, f'"{odd}"')
    edits = dict.fromkeys(("landings", "indices", *SAMPLED), lambda table: table.replace(NAMES))
    results = run(write_stock(tmp_path / "a b.c", settings=settings, **edits))
    assert results.number("objective") == pytest.approx(cod_fit.objective, abs=1e-6)
    assert set(results.table("series_fits")["source"]) == set(NAMES.values())
    assert set(results.table("left_out")["source"]) == {NAMES["survey"], NAMES["acoustic"]}


def test_a_production_model_alone(tmp_path):
    landings = pd.read_csv(PORGY / "production_landings.csv", encoding="utf-8")
    indices = pd.read_csv(PORGY / "production_indices.csv", encoding="utf-8")
    settings = "stock: {name: Porgy}\nmodel: production\nyears: {first: 1972, last: 2004}\nfleets: {total: {}}\n"
    absent = dict.fromkeys((*SAMPLED, "life_history"))
    folder = write_stock(tmp_path, settings=settings, landings=landings, indices=indices, **absent)
    changes = {"indices": {name: {} for name in indices["index"]}, "projections.last_year": "last+150"}
    results = run(folder, changes | {"projections.scenarios.long": {"f": "msy"}, "ensemble.method": "residuals"})
    assert results.number("msy") == pytest.approx(413.1, rel=0.005)
    assert results.number("landings", "long", 2154) == pytest.approx(results.number("msy"), rel=0.001)
    assert results.table("ensemble_values", quantity="msy")["value"].std() > 1, "the replicates are all alike"

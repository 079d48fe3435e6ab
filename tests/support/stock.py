"""The simulated stock as an assessment folder. Tests that keep its shape share one compiled model."""

import numpy as np
import pandas as pd
from support import simulator as sim

from otolith.fit import Label
from otolith.modelling.problem import problem_of

SEED = 0
SETTINGS = f"""\
stock: {{name: Simulated cod}}
years: {{first: 1981, last: 2010}}
ages: {{first: 1, last: 10}}
biology: {{natural_mortality: {sim.M}}}
fleets:
  trawl: {{label: Trawl}}
  angling: {{label: Angling}}
indices:
  survey: {{timing: 0.5}}
  acoustic: {{measures: weight, selectivity_of: trawl}}
catch_at_age:
  recruitment: {{steepness: {sim.STEEPNESS}, sd: {sim.SIGMA_R}, deviations: {{sum_to_zero: true}}}}
estimation: {{restarts: 2, variant_restarts: 1}}
benchmarks:
  simulation: {{replicates: 50, years: 50}}
sensitivities:
  high_m: {{label: High M, set: {{biology.natural_mortality: 0.3}}}}
diagnostics: {{peels: 3, hindcast: 3}}
ensemble:
  replicates: 16
  redraw_priors: false
  draws:
    biology.natural_mortality: {{lower: 0.2, upper: 0.3}}
projections:
  replicates: 200
  uncertainty: recruitment
  scenarios:
    current: {{f: current}}
"""


def _series(column, series, source, years=sim.YEARS, size=1, **others):
    values = series[source][years - sim.YEARS[0]] / size
    return pd.DataFrame({"year": years, column: source, "value": values, **others})


def tables_of(seed):
    series, ages = sim.observe(sim.simulate(seed), seed)
    landings = [
        _series("fleet", series, "trawl", unit="mt", cv=sim.CATCH_CV),
        _series("fleet", series, "angling", size=1000, unit="1000 fish", cv=sim.CATCH_CV),
    ]
    indices = [
        _series("index", series, "survey", cv=sim.INDEX_CV),
        _series("index", series, "acoustic", sim.ACOUSTIC_YEARS, cv=sim.INDEX_CV),
    ]
    cells = {"year": np.repeat(sim.YEARS, len(sim.AGES)), "age": np.tile(sim.AGES, len(sim.YEARS))}
    return {
        "landings": pd.concat(landings, ignore_index=True),
        "indices": pd.concat(indices, ignore_index=True),
        "age_comps": pd.concat(
            (pd.DataFrame({**cells, "source": name, "proportion": each.ravel()}) for name, each in ages.items()),
            ignore_index=True,
        ),
        "sample_sizes": pd.concat(
            (
                pd.DataFrame({"year": sim.YEARS, "source": name, "kind": "age", "n_fish": sim.FISH_AGED})
                for name in ages
            ),
            ignore_index=True,
        ),
        "life_history": pd.DataFrame({"age": sim.AGES, "weight_kg": 1000 * sim.WEIGHT, "maturity": sim.MATURITY}),
    }


def write_stock(parent, seed=SEED, settings=SETTINGS, **edits):
    """Each edit names a table, and is a new table, a function of the usual one, or None to leave it out."""
    folder, tables = parent / "cod", tables_of(seed)
    folder.mkdir(parents=True)
    tables |= {name: edit(tables[name]) if callable(edit) else edit for name, edit in edits.items()}
    for name, table in tables.items():
        if table is not None:
            table.to_csv(folder / f"{name}.csv", index=False, encoding="utf-8")
    (folder / "assessment.yml").write_text(settings, encoding="utf-8")
    return folder


def true_parameters():
    known = {Label("log_r0"): np.log(sim.R0)}
    for year, deviation in zip(sim.YEARS[1:].tolist(), sim.simulate(SEED).deviations, strict=True):
        known[Label("recruitment_deviation", year=year)] = deviation
    for source, (a50, slope) in sim.CURVES.items():
        kind = "landings" if source in sim.FULL_F else "index"
        known |= {Label("a50", kind, source, 1981): a50, Label("slope", kind, source, 1981): slope}
    for fleet, f in sim.FULL_F.items():
        known[Label("log_mean_f", "landings", fleet)] = np.log(f).mean()
        for year, deviation in zip(sim.YEARS.tolist(), np.log(f) - np.log(f).mean(), strict=True):
            known[Label("log_f_deviation", "landings", fleet, year)] = deviation
    return known | {Label("log_q", "index", name): np.log(q) for name, q in sim.CATCHABILITY.items()}


def true_values(problem, others=None):
    """Fixed parameters, and those that the simulator lacks, keep their starting values."""
    known, parameters = true_parameters() | (others or {}), problem.parameters
    values = [known.get(label, start) for label, start in zip(parameters.labels, parameters.start, strict=True)]
    return np.where(parameters.phase > 0, values, parameters.start)


def at_truth(assessment, others=None):
    """The model run forward from the simulator's parameters."""
    problem = problem_of(assessment)
    return problem.describe(true_values(problem, others))


def series_of(fit, name, kind=None):
    return next(each for each in fit.series if each.observed.name == name and kind in (None, each.observed.kind))


def composition_of(fit, name):
    return next(each for each in fit.compositions if each.observed.name == name)

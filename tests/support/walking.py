"""The steps that the walks through the options share. `OTOLITH_WALKS=100` gives each walk 100 seeds."""

import os

import numpy as np
import pytest

import otolith
from otolith.diagnostics.refits import Run
from otolith.results.projections import projection_tables

# The largest relative error allowed in a stock without sampling error.
TOLERANCES = {
    "catch_at_age": 5e-4,  # the recruitment prior pulls against CVs of 0.001 and samples of a million fish
    "vpa": 1e-4,  # maxima over ages are rounded off
    "production": 1e-4,  # the loss of absolute values is rounded off, and the search stops at a small gradient
    "given": 1e-6,  # nothing is fitted, but the flat peak of a yield curve is found only to about 1e-7
}


def seeds(counts):
    """Test parameters from the number of seeds of each model, and how many of the first are quick."""
    return [
        pytest.param(model, seed, marks=[] if seed < quick else [pytest.mark.long])
        for model, (count, quick) in counts.items()
        for seed in range(max(count, int(os.environ.get("OTOLITH_WALKS", "0"))))
    ]


def fit_of(assessment):
    """A VPA gets restarts, which cost it little: a selectivity scaled by its maximum can leave local optima."""
    return otolith.estimate(assessment, restarts=4 if assessment.settings.model == "vpa" else 0)


def trajectories_in(fit):
    found = {"ssb": fit.ssb[: len(fit.years)], "f": fit.f, "landings": fit.landings}
    if fit.by_age is not None:
        found["recruits"] = fit.by_age.numbers[: len(fit.years), 0]
    return found


def advice_in(fit):
    benchmarks = otolith.benchmarks(fit)
    found = {name: benchmarks[name] for name in ("f_msy", "msy", "ssb_msy", "f_status", "stock_status", "msst_status")}
    limits = projection_tables(Run.of(fit.settings, fit), [], {})["catch_limits"]
    return found | {"ofl": limits.loc[limits["quantity"] == "ofl", "value"].to_numpy()}


def assert_same(found, right, tolerance):
    """Names every quantity that is off, with its largest relative error. A zero must be a zero."""
    assert found.keys() == right.keys()
    wrong = {}
    for name, values in right.items():
        assert np.shape(found[name]) == np.shape(values), name
        error = np.max(np.abs(found[name] - values) / np.maximum(np.abs(values), 1e-9))
        if not error <= tolerance:
            wrong[name] = f"{error:.2g}"
    assert not wrong, f"relative errors above {tolerance}: {wrong}"

"""Whether the 95% intervals of one simulated stock hold its truth."""

import json
import tempfile
from pathlib import Path

import numpy as np

import otolith
from otolith.diagnostics.ensemble import ensemble, kept
from otolith.diagnostics.refits import Refitter, Run
from otolith.results.benchmarks import benchmark_tables


def loaded(stock, changes):
    with tempfile.TemporaryDirectory() as scratch:
        for name, table in stock.tables.items():
            table.to_csv(Path(scratch, f"{name}.csv"), index=False, encoding="utf-8")
        Path(scratch, "assessment.yml").write_text(json.dumps(stock.settings), encoding="utf-8")
        return otolith.load(scratch, changes=changes)


def held(stock, replicates=0, changes=None):
    """By quantity, from standard errors or from an ensemble of this size. A fit without intervals holds nothing."""
    assessment = loaded(stock, {"ensemble.replicates": replicates} | (changes or {}))
    run = Run.of(assessment.settings, otolith.estimate(assessment, restarts=0, allow_unconverged=True))
    if not (run.fit.converged and run.benchmarks):
        return dict.fromkeys(stock.truth, False)
    if replicates:
        runs = kept(ensemble(Refitter(assessment, run.fit)))
        limits = {name: np.quantile([each.quantities[name] for each in runs], [0.025, 0.975]) for name in stock.truth}
    else:
        table = benchmark_tables("base", run, assessment)["benchmarks"].set_index("quantity")
        limits = {name: (table["lower"][name], table["upper"][name]) for name in stock.truth}
    return {name: bool(lower <= stock.truth[name] <= upper) for name, (lower, upper) in limits.items()}

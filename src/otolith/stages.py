"""The steps of Otolith's own stages, which the notebooks in `analysis/` call. They work in tonnes and fish.

The examples here are run after those of `help(otolith)` and `help(otolith.update)`, and:

    >>> from otolith.stages import *
    >>> stage = Stage("diagnostics", "my-stock", None, "{}", False)
    >>> run, refitter, search = stage.run(), stage.refitter(), stage.fitted["base"].search
"""

from otolith.advice.savings import savings
from otolith.diagnostics.bases import bases_of_risk
from otolith.diagnostics.bridge import bridge
from otolith.diagnostics.ensemble import ensemble
from otolith.diagnostics.influence import profiles, without_each_index
from otolith.diagnostics.refits import sensitivities
from otolith.diagnostics.retrospective import hindcast, peels
from otolith.diagnostics.scorecard import scorecard
from otolith.results.benchmarks import benchmark_tables, sensitivity_tables
from otolith.results.bridge import bridge_tables
from otolith.results.data import data_tables
from otolith.results.diagnostics import diagnostic_tables
from otolith.results.ensemble import ensemble_tables
from otolith.results.fits import fit_tables
from otolith.results.frames import warning_tables
from otolith.results.projections import projection_tables
from otolith.results.savings import savings_tables
from otolith.results.update import change_tables
from otolith.workflow.stage import Stage

__all__ = [
    "Stage",
    "bases_of_risk",
    "benchmark_tables",
    "bridge",
    "bridge_tables",
    "change_tables",
    "data_tables",
    "diagnostic_tables",
    "ensemble",
    "ensemble_tables",
    "fit_tables",
    "hindcast",
    "peels",
    "profiles",
    "projection_tables",
    "savings",
    "savings_tables",
    "scorecard",
    "sensitivities",
    "sensitivity_tables",
    "warning_tables",
    "without_each_index",
]

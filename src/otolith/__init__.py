"""Otolith turns a folder of fishery data into a Stock Assessment Report.

The examples of its functions and classes are run after:

    >>> import os, otolith
    >>> folder = otolith.new("my-stock", model="production")
    >>> os.chdir("my-stock")
    >>> results, assessment = otolith.run("my-stock"), otolith.load("my-stock")
    >>> fit = otolith.estimate(assessment)
"""

import importlib
from typing import TYPE_CHECKING, Any

import otolith.moved  # noqa: F401  (first, so that it sees every other import)
from otolith.errors import InputError, OtolithError

if TYPE_CHECKING:
    from otolith.advice.benchmarks import benchmarks
    from otolith.api import check, import_assessment, load, new, package, render, run, update, upgrade, variant, verify
    from otolith.diagnostics.simulating import simulate
    from otolith.estimation import NotConvergedError, estimate
    from otolith.exploring.comparison import compare
    from otolith.exploring.ensembles import ensemble
    from otolith.exploring.profiles import profile
    from otolith.exploring.projections import project
    from otolith.exploring.retrospectives import retrospective
    from otolith.fit import Fit
    from otolith.inputs import Assessment
    from otolith.results import Results
    from otolith.workflow.analysis import Analysis
    from otolith.workflow.current import current_results

__all__ = [
    "Analysis",
    "Assessment",
    "Fit",
    "InputError",
    "NotConvergedError",
    "OtolithError",
    "Results",
    "benchmarks",
    "check",
    "compare",
    "current_results",
    "ensemble",
    "estimate",
    "import_assessment",
    "load",
    "new",
    "package",
    "profile",
    "project",
    "render",
    "retrospective",
    "run",
    "simulate",
    "update",
    "upgrade",
    "variant",
    "verify",
]
# Imported on first use, so that the command line starts at once.
_HOMES = {
    "Analysis": "workflow.analysis",
    "benchmarks": "advice",
    "estimate": "estimation",
    "NotConvergedError": "estimation",
    "simulate": "diagnostics.simulating",
    "compare": "exploring.comparison",
    "current_results": "workflow.current",
    "ensemble": "exploring.ensembles",
    "profile": "exploring.profiles",
    "project": "exploring.projections",
    "retrospective": "exploring.retrospectives",
    "Fit": "fit",
    "Assessment": "inputs",
    "Results": "results",
}


def __getattr__(name: str) -> Any:
    if name not in __all__:
        raise AttributeError(f"module 'otolith' has no attribute {name!r}. Choose from: {', '.join(__all__)}.")
    return getattr(importlib.import_module(f"otolith.{_HOMES.get(name, 'api')}"), name)


def __dir__() -> list[str]:
    return list(__all__)

"""Small invented stocks, each unlike the examples in one way, and the steps that their tests share."""

import shutil

from support.places import REPOSITORY

import otolith
from otolith.diagnostics.ensemble import ensemble, kept
from otolith.diagnostics.refits import Refitter, Run
from otolith.inputs import warnings_of
from otolith.results.benchmarks import benchmark_tables
from otolith.results.projections import projection_tables

STOCKS = REPOSITORY / "tests" / "faults" / "stocks"


def stock(name, changes=None, year=None):
    return otolith.load(STOCKS / name, year=year, changes=changes)


def copied(name, parent, **texts):
    """A copy of a stock's folder, in which each table or `assessment` has another text, or a function of its own."""
    folder = shutil.copytree(STOCKS / name, parent / name)
    for table, text in texts.items():
        file = folder / (f"{table}.yml" if table == "assessment" else f"{table}.csv")
        file.write_text(text(file.read_text(encoding="utf-8")) if callable(text) else text, encoding="utf-8")
    return folder


def said(assessment):
    return "\n".join(map(str, warnings_of(assessment)))


def fitted(assessment):
    return Run.of(assessment.settings, otolith.estimate(assessment, restarts=0))


def estimates(assessment):
    """The benchmarks with their standard errors, by quantity, and the cautions on the fit."""
    tables = benchmark_tables("base", fitted(assessment), assessment)
    return tables["benchmarks"].set_index("quantity"), cautions(tables)


def cautions(tables):
    return " ".join(f"{each.warning} {each.note}" for each in tables["warnings"].itertuples())


def members(assessment, run):
    return ensemble(Refitter(assessment, run.fit))


def projected(assessment):
    run = fitted(assessment)
    return projection_tables(run, [each.start for each in kept(members(assessment, run))], {})


def by_year(table, quantity, column="value"):
    return table[table["quantity"] == quantity].set_index("year")[column]

"""What becomes of one case: whether the loader names its key, and which result it changes."""

import functools
import json
import re
from typing import NamedTuple

from support import key_results as results
from support.key_cases import covers
from support.key_report import REPORT_PARTS, front_pages, further_tables, tables_in_units
from support.key_results import Trial, same
from support.key_situations import OF_THE_REPORT

from otolith.errors import InputError, OtolithError
from otolith.inputs import load, variant
from otolith.inputs.loading import users_variant

OF_A_MODEL = (results.parameters, results.model, results.benchmarks)
# The results that are compared, cheapest first. A key takes those of the first path that covers it.
COMPARED = {
    "report.units.advice": REPORT_PARTS,
    "report.units": (front_pages, tables_in_units),
    "report.data_tables": (further_tables, *REPORT_PARTS),
    "given.source": (front_pages,),
    OF_THE_REPORT: (front_pages, *REPORT_PARTS),
    "benchmarks": (results.benchmarks,),
    "projections.uncertainty projections.retrospective_adjustment": (results.risks,),
    "projections.replicates projections.rebuilding.probability": (results.projections, results.risks),
    "projections savings": (results.projections,),
    "estimation": (results.optimum, results.other_runs),
    "second_models sensitivities": (results.other_runs,),
    "diagnostics": (results.diagnostics,),
    "ensemble": (results.replicates,),
    "seed": (results.projections,),
    "derive.compositions ...pooled_years fleets.*.years": (results.observations, results.model),
    "derive": (results.derived_inputs, results.model),
    "...encoding": (results.regulations,),
    "...decimal": (results.observations,),
}


class Outcome(NamedTuple):
    named: str = ""  # what the loader says of the key
    changed: str = ""  # the first result that differs
    fault: str = ""  # why the case could not be tried


@functools.cache
def _stock(folder):
    return load(folder)


def _changes(folder, tree):
    """The sections that differ from the stock's own."""
    own = _stock(folder).typed.tree
    return {name: section for name, section in tree.items() if section != own.get(name)}


@functools.lru_cache(maxsize=64)
def _trial(folder, changes_as_text):
    """`variant` does not refuse what is unread, so such a setting can be shown to change nothing."""
    return Trial(variant(_stock(folder), json.loads(changes_as_text)))


def _is_about(problem, keys):
    """Whether a message has the key, or a section that holds it, as its subject."""
    subjects = [problem.cause.partition(": ")[0]]
    if others := re.search(r"The same holds for (.*)\.$", problem.cause):
        subjects += others[1].split(", ")
    path = ".".join(keys)
    return any(path == subject or path.startswith(subject + ".") for subject in subjects)


def _said_of(case, loading):
    try:
        problems = loading().unread.values()
    except InputError as error:
        problems = error.problems
    return next((problem.cause for problem in problems if _is_about(problem, case.keys)), "")


def _compared(path):
    for patterns, kinds in COMPARED.items():
        if any(covers(pattern, path) for pattern in patterns.split()):
            return kinds
    return OF_A_MODEL


def _first_change(before, after, path):
    for kind in _compared(path):
        if not same(before.result(kind), after.result(kind)):
            return kind.__name__
    return ""


def outcome_of(folder, path, case):
    named = changed = fault = ""
    try:
        before = _trial(folder, json.dumps(_changes(folder, case.before)))
        named = _said_of(case, lambda: users_variant(before.assessment, case.change))
        changed = _first_change(before, Trial(variant(before.assessment, case.change)), path)
    except OtolithError as error:
        fault = str(error)
    if not (named or changed):
        # `load` takes ten times as long, and makes a few more checks.
        named = _said_of(case, lambda: load(folder, changes=_changes(folder, case.after)))
    return Outcome(named, changed, fault)

"""The terms of the runs' objectives, and whether each can be set against the first run's.

Two terms can only if they are the same function of the same data. In doubt, they are said not to be.
"""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from otolith.exploring.comparison.runs import ComparedRun
from otolith.inputs.changes import flattened
from otolith.report.study import records
from otolith.units import is_unit, parse_unit

TOTAL = "total"
# What a model's section may have that shapes the likelihood of every series, or of every composition.
_OF_SERIES = ("lognormal", "zero_catch", "loss", "use_cvs", "by_likelihood", "variance", "sd")
_OF_COMPOSITIONS = ("likelihood", "offset", "older_ages")
# The settings that shape a penalty or prior, and those of a source's data that only look like them.
_OF_PENALTIES = re.compile(
    r"prior|penalt|smoothness|curvature|weight$|[._]sd([._]|$)|\.limit|likelihood_mean|log_expected|biomass_ratio"
    r"|deviations\.(years|sum_to_zero)|shifts\.years|\.expected$|random_walk"
)
_OF_DATA = re.compile(r"(fleets|indices)\.[^.]+\.((discards|age_comps|length_comps)\.)?(weight|added_sd)")


def _same(one: pd.DataFrame, other: pd.DataFrame, *columns: str) -> bool:
    ours, theirs = (each.reindex(columns=list(columns)).to_numpy(float) for each in (one, other))
    return ours.shape == theirs.shape and np.allclose(ours, theirs, rtol=1e-8, atol=0, equal_nan=True)


def _in_one_unit(rows: pd.DataFrame, column: str) -> pd.DataFrame:
    """In tonnes or fish, whatever the reporting units. `in_weight` tells which."""
    if not len(rows):
        return rows
    units = [parse_unit(text) if is_unit(text) else None for text in rows["unit"]]
    sizes = [unit.size if unit else 1.0 for unit in units]
    in_weight = [bool(unit and unit.kind == "weight") for unit in units]
    return rows.assign(**{column: rows[column] * sizes}, in_weight=in_weight)


def _fitted(run: ComparedRun, table: str, **equal: str) -> pd.DataFrame:
    rows = run.study.table(table, **equal)
    return rows[rows["fitted"].astype(bool)] if len(rows) else rows


def _source_settings(run: ComparedRun, kind: str, name: str) -> Any:
    if kind == "index":
        return run.settings.indices[name]
    return run.settings.fleets[name].discards if kind == "discards" else run.settings.fleets[name]


def _series_errors(run: ComparedRun, kind: str, name: str) -> list[Any]:
    model = run.settings.of_model
    of_the_index = getattr(model, "indices", {}).get(name) if kind == "index" else None
    return [
        *(getattr(model, key, None) for key in _OF_SERIES),
        getattr(getattr(model, "series_likelihoods", None), kind, None),
        getattr(of_the_index, "variance_parameter", None),
        getattr(of_the_index, "effort_of", None),
        getattr(_source_settings(run, kind, name), "added_sd", None),
    ]


def _series_fault(first: ComparedRun, run: ComparedRun, kind: str, name: str) -> str:
    both = (first, run)
    one, other = (_in_one_unit(_fitted(each, "series_fits", kind=kind, source=name), "observed") for each in both)
    if not _same(one, other, "year", "observed", "in_weight"):
        return "other data"
    if not _same(one, other, "cv"):
        return "other CVs"
    if len({_source_settings(each, kind, name).weight for each in both}) > 1:
        return "another weight"
    return "another likelihood" if _series_errors(first, kind, name) != _series_errors(run, kind, name) else ""


def _composition_fault(first: ComparedRun, run: ComparedRun, by: str, kind: str, name: str) -> str:
    samples, cells, weights, likelihoods = [], [], [], []
    for each in (first, run):
        samples.append(_fitted(each, "composition_samples", by=by, kind=kind, source=name))
        observed = each.study.table("composition_fits", by=by, kind=kind, source=name)
        cells.append(observed[observed["year"].isin(samples[-1]["year"])])
        source = each.settings.indices[name] if kind == "index" else each.settings.fleets[name]
        own, shared = getattr(source, f"{by}_comps"), each.settings.composition_options
        weights.append(own.weight)
        form = {key: getattr(shared, key) for key in _OF_COMPOSITIONS}
        likelihoods.append(form | {"likelihood": own.likelihood or shared.likelihood})
    same_cells = _same(cells[0], cells[1], "year", "bin", "observed")
    if not (same_cells and _same(samples[0], samples[1], "first_year", "conditional")):
        return "other data"
    if not _same(samples[0], samples[1], "size"):
        return "other sample sizes"
    if weights[0] != weights[1]:
        return "another weight"
    return "another likelihood" if likelihoods[0] != likelihoods[1] else ""


def _penalty_settings(run: ComparedRun) -> dict[str, Any]:
    """Whether a parameter is estimated counts too, if it has a prior."""
    sections = {"biology", "fleets", "indices", run.settings.model}
    values = dict(flattened(run.settings.model_dump(mode="json", include=sections)))
    found = {path: value for path, value in values.items() if _OF_PENALTIES.search(path) and value}
    for path in [path for path in found if path.endswith(".prior.kind")]:
        phase = path.removesuffix("prior.kind") + "phase"
        found[phase] = values[phase] is None or values[phase] > 0
    return {path: value for path, value in found.items() if not _OF_DATA.fullmatch(path)}


def _penalty_fault(first: ComparedRun, run: ComparedRun) -> str:
    if (first.settings.years.first, first.settings.years.last) != (run.settings.years.first, run.settings.years.last):
        return "other years"
    if first.settings.ages != run.settings.ages:
        return "other ages"
    models = (first.settings.of_model, run.settings.of_model)
    if len({getattr(model, "by_likelihood", None) for model in models}) > 1:
        return "another likelihood"
    return "other penalties or priors" if _penalty_settings(first) != _penalty_settings(run) else ""


def _same_catches(first: ComparedRun, run: ComparedRun) -> bool:
    """A model that takes its catches as known has no term for them."""
    for table, keys in (("data_series", ["year"]), ("data_catch_at_age", ["year", "age"])):
        catches = []
        for each in (first, run):
            rows = each.study.table(table)
            rows = rows[rows["kind"].isin(["landings", "discards"])] if "kind" in rows else rows
            rows = rows.sort_values(["source", *keys], kind="stable") if len(rows) else rows
            catches.append(_in_one_unit(rows, "value"))
        if not _same(catches[0], catches[1], *keys, "value", "in_weight"):
            return False
    return True


def _terms(run: ComparedRun) -> dict[tuple[str, str], float]:
    return {(each.component, each.source): each.value for each in records(run.study.table("likelihood"))}


def _run_fault(first: ComparedRun, run: ComparedRun) -> str:
    """What sets every term apart."""
    if not _terms(first):
        return f"{first.label} has no likelihood"
    if failed := [each.label for each in (first, run) if not each.study.converged]:
        return f"{failed[0]} did not converge"
    return "another model" if first.settings.model != run.settings.model else ""


def _term_fault(first: ComparedRun, run: ComparedRun, component: str, source: str) -> str:
    if not source:
        return _penalty_fault(first, run)
    if not all((component, source) in _terms(each) for each in (first, run)):
        return "fitted in only one"
    by, _, kind = component.rpartition("_")
    return _composition_fault(first, run, by, kind, source) if by else _series_fault(first, run, kind, source)


def _faults(first: ComparedRun, run: ComparedRun) -> dict[tuple[str, str], str]:
    """For each term of either run, and for their sum: why it cannot be compared, or nothing."""
    of_the_run = _run_fault(first, run)
    faults = {term: of_the_run or _term_fault(first, run, *term) for term in _terms(first) | _terms(run)}
    reasons = [reason.replace("fitted in only one", "other data") for reason in faults.values() if reason]
    if not (reasons or run.settings.of_model.fits_catches or _same_catches(first, run)):
        reasons.append("other catches")
    return {(TOTAL, ""): ", ".join(sorted(set(reasons), key=str.lower)), **faults}


def likelihood_frame(runs: Sequence[ComparedRun]) -> pd.DataFrame:
    """The total, then each term. There is a `difference` only where the `note` gives no reason against it."""
    first, rows = runs[0], []
    totals = {}
    for run in runs:
        if terms := _terms(run):
            totals[run.label] = terms | {(TOTAL, ""): sum(terms.values())}
    for run in (each for each in runs if each.label in totals):
        own, reference = totals[run.label], totals.get(first.label, {})
        faults = dict.fromkeys([(TOTAL, ""), *own], "") if run is first else _faults(first, run)
        for (component, source), fault in faults.items():
            if fault and (component, source) not in own:
                continue
            value = own.get((component, source), 0.0)  # a penalty of zero is not stored
            difference = np.nan if fault or run is first else value - reference.get((component, source), 0.0)
            rows.append((run.label, component, source, value, difference, fault))
    return pd.DataFrame(rows, columns=["run", "component", "source", "value", "difference", "note"])

"""The uncertainty that the source of given estimates states. Every sentence says that it is the source's."""

import math
from collections.abc import Iterator
from typing import Any

import pandas as pd

from otolith.inputs.elsewhere import OWN_BASE_RUN
from otolith.report.exhibits import Wording, words
from otolith.report.names import lower, name_of
from otolith.report.rounding import exact, fixed, percent, ratio, significant
from otolith.report.study import BASE, ReportResults, groups, records
from otolith.report.wording import clauses, counted, listing, quoted, spans
from otolith.typesetting.document import escape

_TABLES = ("benchmarks", "trajectories", "probabilities", "sensitivities", "peels")


def models_with(study: ReportResults, *tables: str) -> list[ReportResults]:
    """The base run and the second models that have any of these tables of their source."""
    runs = (BASE, *study.second_models)
    return [study.of(run) for run in runs if any(len(study.table(f"source_{name}", run)) for name in tables)]


def event(study: ReportResults, probability: str) -> str:
    return {
        "p_overfished": "the stock is overfished",
        "p_below_ssb_msy": f"the stock is below {study.symbols.ssb_msy}",
        "p_overfishing": "overfishing is occurring",
    }[probability]


def _probabilities(study: ReportResults) -> str:
    rows = records(study.table("source_probabilities"))
    if not rows:
        return ""
    if math.isnan(rows[0].runs):
        parts = [f"that {event(study, row.quantity)} at {percent(row.value, 0, 0.5, 1)}" for row in rows]
        return f"The source puts the probability {clauses(parts)}."
    parts = [f"{percent(row.value, 0, 0.5, 1)} found that {event(study, row.quantity)}" for row in rows]
    return f"Of the source's {counted(rows[0].runs, 'run')}, {clauses(parts)}."


def _intervals(study: ReportResults) -> str:
    parts, spanned = [], []
    for quantity, question in (("msst_status", "the stock is overfished"), ("f_status", "overfishing is occurring")):
        if interval := study.interval(quantity):
            parts.append(f"{ratio(interval.lower)}–{ratio(interval.upper)} for {name_of(study, quantity)}")
            if interval.lower < 1 < interval.upper:
                spanned.append(f"whether {question}")
    if not parts:
        return ""
    text = f"The {study.interval_name} is {listing(parts)}"
    return f"{text}, which leaves open {listing(spanned)}." if spanned else f"{text}."


def confidence(study: ReportResults) -> str:
    """How sure the source is of the two findings on status."""
    return " ".join(filter(None, [_probabilities(study), _intervals(study)]))


def _of_each(study: ReportResults, sentences: list[tuple[ReportResults, str]]) -> str:
    """Where a second model has something to say, each model is named."""
    said = [(model, text) for model, text in sentences if text]
    if all(model is study for model, _ in said):
        return " ".join(text for _, text in said)
    return " ".join(f"For {model.name}, {lower(text)}" for model, text in said)


def _status_of(rows: pd.DataFrame) -> dict[str, float]:
    return dict(zip(rows["quantity"], rows["value"], strict=True))


def _changes(study: ReportResults, base: dict[str, float], run: dict[str, float]) -> Iterator[str]:
    """The findings on which one of the source's runs departs from its base run."""
    stock = "msst_status" if "msst_status" in run else "stock_status"
    if stock in run and (run[stock] < 1) != (base[stock] < 1):
        below = "overfished" if stock == "msst_status" else f"below {study.symbols.ssb_msy}"
        yield f"the stock is {below}" if run[stock] < 1 else f"the stock is not {below}"
    if "f_status" in run and (run["f_status"] > 1) != (base["f_status"] > 1):
        yield "overfishing is occurring" if run["f_status"] > 1 else "overfishing is not occurring"


def sensitivities(study: ReportResults) -> str:
    runs = {label: _status_of(rows) for label, rows in groups(study.table("source_sensitivities"), "label")}
    base = runs.pop(OWN_BASE_RUN, {})
    if not runs:
        return ""
    stock, ranges = "msst_status" if "msst_status" in base else "stock_status", []
    for quantity in (stock, "f_status"):
        if values := [run[quantity] for run in runs.values() if quantity in run]:
            low, high = ratio(min(values)), ratio(max(values))
            ranges.append(f"{name_of(study, quantity)} {f'is {low}' if low == high else f'runs from {low} to {high}'}")
    if not ranges:
        return f"The source gives no status for its {counted(len(runs), 'sensitivity run')}."
    others: dict[str, list[str]] = {}
    for label, run in runs.items():
        if finding := " and ".join(_changes(study, base, run)):
            others.setdefault(finding, []).append(quoted(escape(label)))
    sentences = [f"In the source's {counted(len(runs), 'sensitivity run')}, {listing(ranges)}."]
    sentences += [f"With {listing(labels, 'or')}, {finding}." for finding, labels in others.items()]
    return " ".join(sentences if others else [*sentences, "No such ratio crosses 1."])


def series_name(study: ReportResults, quantity: str) -> str:
    return "recruitment" if quantity == "recruits" else lower(name_of(study, quantity))


def retrospective(study: ReportResults) -> str:
    quantities = [quantity for quantity, _ in groups(study.table("source_peels"), "quantity")]
    if not quantities:
        return ""
    low, high = study.settings.diagnostics.limits.mohns_rho
    rhos = {series_name(study, quantity): study.source_rho(quantity) for quantity in quantities}
    values = listing(f"{fixed(rho, 2, (low, high))} for {name}" for name, rho in rhos.items())
    text, usual = f"The source's retrospective analysis has a Mohn's rho of {values}.", f"{exact(low)} to {exact(high)}"
    beyond = [
        f"{'over' if rho > 0 else 'under'}estimated {name}" for name, rho in rhos.items() if not low <= rho <= high
    ]
    if beyond:
        return f"{text} Its runs with fewer years {listing(beyond)} by more than the usual range of {usual} allows."
    return f"{text} That is within the usual range of {usual}."


def _basis(study: ReportResults) -> str:
    """How an interval was made where the source prints none."""
    models = models_with(study, "benchmarks", "trajectories")
    tables = (model.table(f"source_{name}", origin="se") for model in models for name in _TABLES[:2])
    if not any(len(rows) and rows["se"].notna().any() for rows in tables):
        return ""
    return (
        "Where the source states standard errors and no intervals, the intervals here are those of a lognormal "
        "distribution with that standard error, about the source's median or else its estimate."
    )


def _steepness(study: ReportResults) -> str:
    rows: list[Any] = records(study.table("source_benchmarks", quantity="steepness"))
    value = f"the source's steepness of {significant(study.value('steepness'))}"
    if rows and rows[0].se > 0:
        return f"{value}, which has a standard error of {significant(rows[0].se, 2)}"
    return value


@words
def source(study: ReportResults) -> Wording:
    yield "uncertainty_given", study.uncertainty_is_given
    yield "source.confidence", confidence(study)
    models = models_with(study, *_TABLES)
    yield "source.status", _of_each(study, [(model, confidence(model)) for model in models])
    yield "source.sensitivities", _of_each(study, [(model, sensitivities(model)) for model in models])
    yield "source.retrospective", _of_each(study, [(model, retrospective(model)) for model in models])
    yield "source_retrospective", bool(models_with(study, "peels"))
    yield "source.basis", _basis(study)
    yield "source.steepness", _steepness(study) if study.given else ""


@words
def assumed_recruits(study: ReportResults) -> Wording:
    """Years before the data are not narrated at all."""
    years = [year for year in study.assumed_recruit_years if year >= study.first_data_year]
    yield "recruits_assumed", bool(years)
    text = f"Recruitment in {spans(years)} is not estimated, but taken from the stock-recruit curve."
    yield "recruits.assumed", text if years else ""

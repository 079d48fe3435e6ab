"""The comparison with published numbers, gathered into the lines that a report has room for."""

import math
from typing import Any, NamedTuple

import pandas as pd

from otolith.quantities import PROBABILITY, SAVING, is_registered, kind_of, registered, split_spread
from otolith.report.names import component_name, lower, name_of
from otolith.report.rounding import exact, fixed, percent, significant
from otolith.report.study import BASE, ReportResults, label_of, records
from otolith.report.wording import capital
from otolith.results.agreement import CLOSE, judged
from otolith.typesetting.document import escape

_BLANKS = {"scenario": "", "fleet": "", "source": "", "note": ""}


class Line(NamedTuple):
    """Published numbers of one kind, such as a yearly series. They are shown by the one that is furthest from ours."""

    worst: Any
    size: int
    differing: int
    notes: tuple[str, ...]


def comparison_of(study: ReportResults) -> pd.DataFrame:
    """With every optional column."""
    if (table := study.results.table("comparison")).empty:
        return table
    columns = list(dict.fromkeys([*table, *_BLANKS, "age"]))
    return judged(table.reindex(columns=columns).astype(dict.fromkeys(_BLANKS, object)).fillna(_BLANKS))


def _kind(each: Any) -> tuple[Any, ...]:
    """What the numbers of one line share: all but their year, age, fleet, percentile, reference rate or level."""
    quantity, _, spread = split_spread(each.quantity.partition(":")[0])
    if (found := registered(quantity)) and found.rate not in ("", "msy"):
        quantity = "at other rates"
    if spread not in ("", "se"):
        spread = "percentile"
    return each.run, each.scenario, quantity, spread, pd.isna(each.age), bool(each.fleet), ":" in each.quantity


def lines_of(comparison: pd.DataFrame) -> list[Line]:
    kinds: dict[tuple[Any, ...], list[Any]] = {}
    for each in records(comparison):
        kinds.setdefault((*_kind(each), pd.isna(each.ours)), []).append(each)
    lines = []
    for own in kinds.values():
        differing = [each for each in own if not each.agrees]
        close = [each for each in own if abs(each.gap) <= CLOSE]  # and not merely within the rounding
        worst = max(differing or close or own, key=lambda each: 0 if pd.isna(each.gap) else abs(each.gap))
        notes = tuple(dict.fromkeys(each.note for each in (worst, *own) if each.note))
        lines.append(Line(worst, len(own), len(differing), notes))
    return lines


def scenario_of(study: ReportResults, each: Any) -> str:
    """The label of the number's projection; empty if it is of none."""
    scenarios = study.settings.projections.scenarios if study.settings.projections else {}
    name = each.scenario or (each.run if each.run in scenarios else "")
    return label_of(name, scenarios.get(name)) if name else ""


def _fleet(study: ReportResults, name: str, run: str) -> str:
    sampled = study.results.run_settings[run].sampled_source(name)
    return study.source(*sampled[:2], run) if sampled else label_of(name, None)


def _measures_and_sectors(study: ReportResults) -> dict[str, Any]:
    savings = study.settings.savings
    return {**savings.measures, **savings.sectors} if savings else {}


def _detail(study: ReportResults, stem: str, detail: str, run: str) -> str:
    """What follows the colon of a quantity."""
    if stem == "objective":
        return f"term for {lower(component_name(study, detail, '', run))}"
    known = _measures_and_sectors(study)
    if all(part in known for part in detail.split(":")):
        return ", ".join(label_of(part, known[part]) for part in detail.split(":"))
    return f"landing {escape(detail)}"


def number_name(study: ReportResults, each: Any) -> str:
    """One published number, without its run."""
    run = each.run if each.run in study.results.run_settings else BASE
    ids = {*study.results.run_settings[run].indices, *_measures_and_sectors(study)}
    quantity, is_simulated, ending = split_spread(each.quantity, ids)
    spread = []
    if ending:
        name = {"se": "SE", "p50": "median"}.get(ending) or f"{int(ending[1:])}th percentile"
        spread = [f"simulated {name}" if is_simulated else name]
    stem, _, detail = quantity.partition(":")
    if (found := registered(stem)) and found.argument == "INDEX":
        parts = [name_of(study, quantity, run)]
    elif "/" in stem:
        parts = [capital(" over ".join(lower(name_of(study, each, run)) for each in stem.split("/")))]
    else:
        parts = ["Predicted index" if stem == "index" else name_of(study, stem, run)]
        parts += [_detail(study, stem, detail, run)] if detail else []
    parts += [_fleet(study, each.fleet, run)] if each.fleet else []
    parts += [] if pd.isna(each.age) else [f"age {each.age:.0f}"]
    parts += [] if pd.isna(each.year) else [f"{each.year:.0f}"]
    return ", ".join([*parts, *spread])


def is_share(each: Any) -> bool:
    """Whether a published number is printed in percent."""
    if not is_registered(each.quantity):  # nothing of ours is set against it, so its name is all that is known
        return each.quantity.startswith("p_")
    return kind_of(each.quantity) in (PROBABILITY, SAVING)


def both_values(each: Any) -> tuple[str, str]:
    """The published number, and ours."""
    if is_share(each):
        return f"{exact(100 * each.published)}%", percent(each.ours, 0, 1)
    if each.quantity == "n_parameters":
        return exact(each.published), fixed(each.ours, 0)
    published, rounding = exact(each.published), getattr(each, "rounding", 0.5)
    if 1e-5 < rounding < 0.1:  # with the zeros that were printed
        published = fixed(each.published, round(-math.log10(2 * rounding)))
    return published, significant(each.ours, 4 if abs(each.ours) >= 10 else 3)

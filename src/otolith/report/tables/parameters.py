"""Tables of the parameters."""

from collections import Counter
from collections.abc import Callable, Iterator
from itertools import groupby
from typing import Any

import pandas as pd

from otolith.report.exhibits import fitted_block
from otolith.report.model_methods import methods_of
from otolith.report.names import is_selectivity, name_of, parameter_name
from otolith.report.rounding import MISSING, decimals_for, exact, fixed, significant
from otolith.report.study import ReportResults, groups, records
from otolith.report.tables.common import column, grid, pruned, row, table
from otolith.report.wording import listing
from otolith.typesetting.document import Cell, Column, Row, Table

_YEARLY = {
    "recruitment_deviation": "recruitment",
    "a50_shift": "selectivity",
    "log_q_step": "catchability",
    "log_f_deviation": "log F",
}
_UNITS = {"linf": "lengths are in mm", "t0": "ages are in years", "log_r0": "recruitment is in fish"}


def _estimate(each: Any) -> list[str]:
    """A value and its SE, with the same decimals. A fixed value is shown as it was set."""
    if not each.estimated:
        return [exact(float(f"{each.value:.4g}")), MISSING]
    if 0 < abs(each.value) < 1e-4 and not each.se > 1e-3:
        return [significant(each.value), significant(each.se, 2)]
    decimals = min(max(3 if abs(each.value) < 100 else 1, decimals_for(2 * each.se, 1)), 6)
    return [fixed(each.value, decimals), fixed(each.se, 0 if each.se >= 10 else decimals)]


def _rows(study: ReportResults, parameters: list[Any], group: str) -> Iterator[Row]:
    """Neighbouring ages whose selectivity is fixed at one value share a row."""

    def stretch(each: Any) -> object:
        return (str(each.year), each.value) if each.name.startswith("age_") and not each.estimated else id(each)

    for _, members in groupby(parameters, stretch):
        each, *others = members
        name = parameter_name(study, each, sourced=not group)
        if others:
            name = name.replace(f"age {each.name[4:]}", f"ages {each.name[4:]}–{others[-1].name[4:]}", 1)
        state = Cell("On a bound", "caution") if each.on_bound else "" if each.estimated else "Fixed"
        bounds = [exact(float(f"{limit:.3g}")) if each.estimated else MISSING for limit in (each.lower, each.upper)]
        yield row([name, *_estimate(each), *bounds, state], group)


def _listed(study: ReportResults, name: str, caption: str, parameters: list[Any]) -> Table:
    sources: dict[str, list[Any]] = {}
    for each in sorted(parameters, key=lambda each: bool(each.source)):
        group = study.source(each.kind, each.source) + " (index)" * (each.kind == "index") if each.source else ""
        sources.setdefault(group, []).append(each)
    bounds = [column(label, spanner="Bounds") for label in ("Lower", "Upper")]
    columns = ["Parameter", "Estimate", "SE", *bounds, Column("Note", align="center")]
    rows = (line for group, members in sources.items() for line in _rows(study, members, group))
    return pruned(table(name, caption, columns, rows))


def _is_leading(parameter: Any) -> bool:
    return not parameter.source and parameter.name not in _YEARLY and pd.isna(parameter.age)


def _own_table(study: ReportResults) -> Callable[[ReportResults], Table] | None:
    """The model's own table of leading parameters. The full list then has them too."""
    return methods_of(study).leading_parameters if len(study.table("parameters")) else None


@fitted_block
def leading_parameters(study: ReportResults) -> Iterator[Table]:
    if own_table := _own_table(study):
        yield own_table(study)
    elif leading := list(filter(_is_leading, records(study.table("parameters")))):
        units = listing(_UNITS[each.name] for each in leading if each.name in _UNITS)
        note = f" {units[:1].upper()}{units[1:]}." * bool(units)
        yield _listed(study, "tbl-parameters", f"The leading parameters.{note}", leading)


def _deviations(study: ReportResults, name: str, names: list[str]) -> Iterator[Table]:
    parameters = study.table("parameters")
    filled, chosen = [], parameters[parameters["name"].isin(names)] if len(parameters) else parameters
    for (what, kind, source), rows in groups(chosen, "name", "kind", "source"):
        cells = [
            f"{fixed(each.value, 2)} ({'bound' if each.on_bound else fixed(each.se, 2, [0])})" for each in records(rows)
        ]
        spanner = name_of(study, what) if source and len(names) > 1 else ""
        label = study.source(kind, source) if source else name_of(study, what)
        filled.append((column(label, spanner=spanner), pd.Series(cells, rows["year"].to_numpy(int))))
    if filled:
        caption = f"Yearly deviations in {listing(_YEARLY[each] for each in chosen['name'].unique())}. Standard errors "
        caption += "are in parentheses. Where a series must sum to zero, the model uses these values less their mean."
        yield grid(name, caption, "Year", filled)


@fitted_block
def other_parameters(study: ReportResults) -> Iterator[Table]:
    every, parameters = bool(_own_table(study)), records(study.table("parameters"))
    if others := [each for each in parameters if every or not (_is_leading(each) or each.name in _YEARLY)]:
        caption = (
            "Parameters, on the scale on which they are estimated." if every else "Parameters by source and by age."
        )
        yield _listed(study, "tbl-other-parameters", caption, others)
    *others, of_f = _YEARLY
    yield from _deviations(study, "tbl-deviations", others)
    yield from _deviations(study, "tbl-f-deviations", [of_f])


def _group(study: ReportResults, name: str) -> str:
    if is_selectivity(name):
        return "Selectivity curves"
    return "Growth" if name in ("linf", "growth_k", "t0") else name_of(study, name)


@fitted_block
def parameter_counts(study: ReportResults) -> Iterator[Table]:
    """Only where yearly or selectivity parameters make the full list too long to count."""
    parameters = records(study.table("parameters"))
    if _own_table(study) or not any(each.name in _YEARLY or is_selectivity(each.name) for each in parameters):
        return
    counts = Counter((_group(study, each.name), each.estimated) for each in parameters)
    names = dict.fromkeys(name for name, _ in counts)
    rows = [row([name, str(counts[name, True]), str(counts[name, False])]) for name in names]
    estimated = sum(each.estimated for each in parameters)
    rows.append(row(["Total", str(estimated), str(len(parameters) - estimated)], emphasis="bold"))
    yield table("tbl-parameter-counts", "The number of parameters.", ["Parameter", "Estimated", "Fixed"], rows)

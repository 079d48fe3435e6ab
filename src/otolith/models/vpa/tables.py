"""Tables of a VPA's estimates and of its fit."""

import math
from collections.abc import Iterator

from otolith.models.vpa.settings import Link, Vpa
from otolith.report.exhibits import block
from otolith.report.names import age_names, name_of
from otolith.report.rounding import MISSING, exact, fixed, scientific, significant, steady
from otolith.report.study import BASE, ReportResults, by, records
from otolith.report.tables.common import column, table, text_column
from otolith.report.values.methods import measured
from otolith.typesetting.document import Table

_VULNERABILITY = {
    "flat": "Equal at its ages",
    "fixed": "Fixed, from a table",
    "partial_catch_constant": "Partial catch, pooled",
    "partial_catch_annual": "Partial catch, yearly",
}


def terminal_table(study: ReportResults) -> Table:
    last, rows = study.years.last, []
    f, numbers = (by(study.table("at_age", quantity=name, year=last), index="age") for name in ("f", "abundance"))
    parameters = {int(each.age): each for each in records(study.table("parameters", name="log_terminal_f"))}
    for age, name, abundance in zip(f.index, age_names(study, f.index), steady(numbers), strict=True):
        each, rule = parameters.get(age), study.settings.of(Vpa).terminal_f.get(age)
        if age - f.index[0] < study.settings.of(Vpa).recruitment.patch:
            how, each = "From the recruitment patch", None
        elif isinstance(rule, Link):
            how = f"{exact(rule.ratio)} × F at age {rule.of_age}"
        elif each is None:
            how = f"Ratio to F at age {age - 1}"
        else:
            how = "On a bound" if each.on_bound else "Estimated" if each.estimated else "Fixed"
        rows.append([name, how, fixed(f[age], 3, [0]), fixed(each.se, 2) if each else MISSING, abundance])
    columns = [
        "Age",
        text_column("Basis of F"),
        column("F", "per year"),
        "SE of log F",
        column("Abundance", study.unit("abundance")),
    ]
    caption = f"F at age in {last}, and abundance at the start of that year."
    return table("tbl-parameters", caption, columns, rows)


def _catchability(value: float) -> str:
    return scientific(value, 3) if 0 < value < 0.1 else significant(value)


@block
def vpa_index_table(study: ReportResults) -> Iterator[Table]:
    if study.settings.model != "vpa":
        return
    added, rows = {each.source: each.value for each in records(study.table("parameters", name="added_sd"))}, []
    for name, index in study.settings.indices.items():
        fits = study.table("series_fits", kind="index", source=name, fitted=True)
        timing = "Average" if isinstance(index.timing, str) else fixed(index.timing, 2)
        cells = [study.source("index", name), measured(study, index).capitalize(), timing]
        cells += [_VULNERABILITY[index.vulnerability], *[fixed(added.get(name, math.nan), 2)] * bool(added)]
        rows.append([*cells, fixed(fits["sigma"].mean(), 2), _catchability(study.value(f"q:{name}"))])
    columns = ["Index", *map(text_column, ("Follows", "Timing", "Selectivity")), *["Added SD"] * bool(added)]
    note = "Timing is a fraction of the year, or the average over it. Catchability is per fish, per tonne or per unit "
    caption = "How each index is predicted, with its log-scale SD and its catchability."
    changing = any(index.catchability for index in study.settings.of(Vpa).indices.values())
    note += "of fecundity." + " Where it changes, its geometric mean is shown." * changing
    yield table("tbl-vpa-indices", caption, [*columns, "Mean SD", "Catchability"], rows, [note])


@block
def criteria_table(study: ReportResults) -> Iterator[Table]:
    names = ("aic", "aicc", "bic")
    if runs := [run for run in (BASE, *study.sensitivities, *study.second_models) if study.has("aic", run)]:
        rows = (
            [study.run_label(run), fixed(study.fits[run].objective, 2), *(fixed(study.value(n, run), 1) for n in names)]
            for run in runs
            if study.fits[run].converged
        )
        note = "The criteria count catchabilities and estimated variances as parameters. Lower is better, but only "
        note += "runs that fit the same indices can be compared."
        columns = ["Run", "Objective", *(name_of(study, name) for name in names)]
        yield table("tbl-criteria", "The objective and information criteria of each VPA.", columns, rows, [note])

"""Tables of the derived life history."""

import math
from collections.abc import Iterator

from otolith.report.exhibits import block
from otolith.report.rounding import MISSING, exact, fixed, significant
from otolith.report.study import ReportResults, groups, records
from otolith.report.tables.common import row, table, text_column
from otolith.typesetting.document import Table, escape

CURVES = {
    "growth": "Growth",
    "length_weight": "Weight at length",
    "whole_per_gutted": "Whole and gutted weight",
    "female_maturity": "Maturity of females",
    "male_maturity": "Maturity of males",
    "proportion_male": "Sex ratio",
}
ESTIMATORS = {
    "hoenig": ("@hoenig1983", "4.31 *t*^−1.01^"),
    "hewitt_hoenig": ("@hewitt2005", "4.22 / *t*"),
    "then": ("@then2015", "4.899 *t*^−0.916^"),
}
_PARAMETERS = {
    "linf": "Asymptotic length, *L*~∞~ (mm)",
    "k": "Growth coefficient, *K* (per year)",
    "t0": "Age at length zero, *t*~0~ (years)",
    "length_cv": "CV of length at age",
    "b": "Exponent, *b*",
    "log_sd": "SD of log weight, *σ*",
    "bias_correction": "Bias correction",
    "ratio": "Whole weight over gutted weight",
}


def _parameter_name(study: ReportResults, curve: str, parameter: str) -> str:
    curves = study.settings.derive.life_history if study.settings.derive else None
    assert curves
    if parameter == "a" and curves.length_weight:
        return f"Coefficient, *a* ({escape(curves.length_weight.unit)})"
    if curve not in curves.ogives:
        return _PARAMETERS[parameter]
    state, by_age = "male" if curve == "proportion_male" else "mature", curves.ogives[curve].by == "age"
    if parameter == "slope":
        return f"Slope (per {'year' if by_age else 'mm'})"
    return f"Age at 50% {state} (years)" if by_age else f"Length at 50% {state} (mm)"


@block
def curves_table(study: ReportResults) -> Iterator[Table]:
    if (curves := study.table("derived_curves")).empty:
        return
    rows, any_fitted = [], bool(curves["se"].notna().any())
    for name, parameters in groups(curves, "name"):
        fish = parameters["fish"].max()
        group = CURVES[name] + (", given" if math.isnan(fish) else f", fitted to {fixed(fish, 0)} fish")
        for each in records(parameters):
            computed = each.parameter == "bias_correction" or not math.isnan(fish)
            cells = [_parameter_name(study, name, each.parameter), (significant if computed else exact)(each.value)]
            error = MISSING if math.isnan(each.se) else significant(each.se, 2)
            rows.append(row([*cells, error] if any_fitted else cells, group))
    columns = ["Parameter", "Value", *["Standard error"] * any_fitted]
    yield table("tbl-curves", "Parameters of the life-history curves.", columns, rows)


@block
def mortality_table(study: ReportResults) -> Iterator[Table]:
    if len(estimates := study.table("derived_mortality")):
        rows = (
            row([*ESTIMATORS[each.name], significant(each.value)], emphasis="bold" if each.used else None)
            for each in records(estimates)
        )
        caption = f"Natural mortality from a maximum age, *t*, of {exact(estimates['maximum_age'][0])} years."
        caption += " The estimate in bold is the one used." * bool(estimates["used"].any())
        yield table("tbl-mortality", caption, ["Estimator", text_column("Formula"), "M (per year)"], rows)

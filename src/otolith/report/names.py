"""The printed names of quantities, parameters and terms of the objective."""

import math
import re
from typing import Any

from otolith.quantities import penalty_label, registered
from otolith.report.study import BASE, ReportResults, label_of, records
from otolith.report.wording import capital, heading_unit
from otolith.selectivity import parameter_label
from otolith.typesetting.document import escape

_DATA = {
    "landings": "Landings",
    "discards": "Discards",
    "index": "Indices",
    "length": "Length compositions",
    "age": "Age compositions",
}


def target_name(study: ReportResults, target: str, run: str = BASE) -> str:
    """The F behind a family of benchmarks, such as `spr35` or `75_fmsy`; empty if it names none."""
    found = registered(f"f_{target}")
    return name_of(study, found.name, run) if found and found.rate else ""


def name_of(study: ReportResults, quantity: str, run: str = BASE) -> str:
    """A quantity or parameter. One that is not registered is called by its name."""
    if not (found := registered(quantity)):
        return parameter_label(quantity) or label_of(quantity, None)
    symbols, (_, _, own_id) = study.symbols_of(run), quantity.partition(":")
    label = found.label.format(Stock=capital(symbols.stock), **symbols._asdict())
    if not own_id:
        return label
    return f"{label}, {study.source('index', own_id, run) if found.argument == 'INDEX' else label_of(own_id, None)}"


def lower(name: str) -> str:
    """One of our own names in the middle of a sentence. Symbols keep their capitals."""
    return name[0].lower() + name[1:] if re.match(r"[A-Z][a-z]", name) else name


def axis_of(study: ReportResults, quantity: str, unit: str | None = None, run: str = BASE) -> str:
    shown = heading_unit(study.unit(quantity, run) if unit is None else unit)
    return name_of(study, quantity, run) + (f" ({shown})" if shown else "")


def is_selectivity(parameter: str) -> bool:
    return bool(parameter_label(parameter))


def parameter_name(study: ReportResults, row: Any, prefix: str = "", run: str = BASE, sourced: bool = True) -> str:
    """A parameter, with the source, year and age that single it out."""
    name, kind, source, year, age = (getattr(row, prefix + key) for key in ("name", "kind", "source", "year", "age"))
    details = [study.source(kind, source, run)] if source and sourced else []
    periodic = is_selectivity(name) or name == "log_f_ratio"
    if not (math.isnan(year) or (periodic and _has_one_period(study, name, kind, source, run))):
        details.append(f"{'from ' * periodic}{year:.0f}")
    details += [] if math.isnan(age) else [f"age {age:.0f}"]
    return name_of(study, name, run) + (f" ({', '.join(details)})" if details else "")


def _has_one_period(study: ReportResults, name: str, kind: str, source: str, run: str) -> bool:
    own = records(study.table("parameters", run, kind=kind, source=source))
    return len({each.year for each in own if each.name == name or is_selectivity(each.name)}) == 1


def component_group(component: str, source: str) -> str:
    return _DATA.get(component.partition("_")[0], label_of(component, None)) if source else "Penalties and priors"


def component_name(study: ReportResults, component: str, source: str, run: str = BASE) -> str:
    if not source:
        return penalty_label(component) or label_of(component, None)
    return study.source(component.rpartition("_")[2], source, run)


def tested_name(study: ReportResults, kind: str, source: str, run: str = BASE) -> str:
    """What a row of the scorecard tests."""
    if not source:
        return lower(name_of(study, kind, run)) if kind else ""
    measure = kind.partition("_")[0]
    return f"{component_name(study, kind, source, run)} {'index' if measure == 'index' else f'mean {measure}'}"


def setting_name(key: str, about: Any) -> str:
    """A setting that is drawn or profiled."""
    return label_of(key.rpartition(".")[2], about)


def age_names(study: ReportResults, ages: Any) -> list[str]:
    last = study.settings.ages.last if study.settings.ages else None
    return [f"{age:g}{'+' if age == last else ''}" for age in ages]


def typed(value: object) -> str:
    """A cell of one of the user's own tables."""
    if isinstance(value, float):
        return "" if math.isnan(value) else f"{value:g}"
    return escape(value)

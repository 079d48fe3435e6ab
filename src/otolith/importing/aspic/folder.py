"""An ASPIC run as tables and the settings of a production model."""

import math
from typing import Any, NoReturn

from scipy.optimize import brentq

from otolith.errors import InputError, InputProblem
from otolith.importing.aspic.run import Guess, Row, Run, Series
from otolith.importing.draft import Draft
from otolith.importing.usual import identifiers, readable, rounded

_FOLLOWS = {"0": "start", "2": "end"}
_FIRST_YEAR = 2001  # for files that number their years from 1
_VARIANCE_AT_MEAN_WEIGHT = 0.04  # only ratios count, but a yearly weight must be stored as some CV


def exponent_of(percent: float) -> float:
    """The exponent of the curve whose peak lies at this percentage of K."""
    power = brentq(lambda p: (math.log1p(p) / p if p else 1) + math.log(percent / 100), -1 + 1e-9, 1e4, xtol=1e-13)
    return rounded(1 + power)


def _refuse(run: Run, row: Row, cause: str) -> NoReturn:
    raise InputError(InputProblem(run.file, cause, f"line {row.line}"))


def _parameter(draft: Draft, name: str, guess: Guess) -> float | dict[str, float]:
    if not guess.estimated:
        return guess.value
    if not guess.bounds:
        return {"start": guess.value}
    lower, upper = max(guess.bounds[0], 1e-9), guess.bounds[1]
    if (start := min(max(guess.value, lower), upper)) != guess.value:
        draft.inferred.append(f"`production.{name}` starts on a bound, because the file's guess lies beyond it.")
    return {"start": start, "lower": lower, "upper": upper}


def _abundance(run: Run, series: Series, row: Row) -> float | None:
    """A row's value of the index. ASPIC's rules say which gaps and zeros are allowed."""
    if series.has_catch and row.catch < 0:
        why = "Otolith cannot estimate a missing catch" if run.on_effort else "the model is conditioned on it"
        if not (run.on_effort and series.kind == "CE" and row.value == 0):
            _refuse(run, row, f"expected the catch of {row.year}, but it is missing, and {why}.")
    if series.has_catch and run.on_effort and row.value < 0 < row.catch:
        _refuse(run, row, f"expected the effort or CPUE of {row.year}, on which the model is conditioned.")
    if series.kind == "CE":
        if row.value >= 0 and (row.value > 0) != (row.catch > 0):
            _refuse(run, row, f"expected the effort and catch of {row.year} to be both zero, or both above zero.")
        return row.catch / row.value if row.value > 0 else None
    if row.value == 0:
        _refuse(run, row, f"expected an index above zero for {row.year}. A missing value is a negative number.")
    return row.value if row.value > 0 and row.catch != 0 else None


def _observed(draft: Draft, run: Run, series: Series) -> dict[Row, float]:
    values = {row: value for row in series.rows if (value := _abundance(run, series, row)) is not None}
    if unfished := [str(row.year) for row in series.rows if row.value > 0 and row.catch == 0]:
        draft.warnings.append(
            f'"{series.title}" has a CPUE but no catch in {", ".join(unfished)}. ASPIC does not fit such values, so '
            "they are left out."
        )
    if run.objective == "WTDSSE":
        return {row: value for row, value in values.items() if row.precision > 0}
    for row in values:
        if row.precision <= 0:
            _refuse(run, row, f"expected a CV above zero for {row.year}.")
    return values


def _index_options(run: Run, name: str, series: Series) -> dict[str, Any]:
    options: dict[str, Any] = {"follows": _FOLLOWS[series.kind[1]]} if series.kind[1] in _FOLLOWS else {}
    on_effort, q = run.on_effort and series.has_catch, series.q
    if series.kind[0] == "B" or not q.estimated:
        options["catchability"] = 1 if series.kind[0] == "B" else q.value
    elif q.bounds:
        options["catchability"] = {"lower": max(q.bounds[0], 1e-30), "upper": q.bounds[1]}
    if on_effort and q.estimated and q.value > 0 and (not q.bounds or q.bounds[0] <= q.value <= q.bounds[1]):
        options["catchability"] = {"start": q.value, **options.get("catchability", {})}
    return options | ({"effort_of": name} if on_effort else {})


def _add_series(draft: Draft, run: Run, shift: int) -> dict[str, Any]:
    """The tables, fleets and indices. Returns the model's options for single indices."""
    observed = [_observed(draft, run, series) for series in run.series]
    total = sum(series.weight * len(values) for series, values in zip(run.series, observed, strict=True))
    if not total or not any(series.has_catch for series in run.series):
        _refuse(run, run.series[-1].rows[-1], "expected a series of type CC or CE, and index values with some weight.")
    scale, options = sum(map(len, observed)) / total, {}
    fleets, indices = draft.settings["fleets"], draft.settings["indices"]
    for name, series, values in zip(identifiers(each.title for each in run.series), run.series, observed, strict=True):
        if any(row.catch > 0 for row in series.rows):
            fleets[name] = {"label": readable(series.title)}
            for row in series.rows:
                draft.add("landings", year=row.year + shift, fleet=name, value=max(row.catch, 0.0), unit="mt")
        if not values:
            continue
        weight, cvs = series.weight * scale, {row: row.precision for row in values}
        if run.objective == "WTDSSE":
            unit = min(_VARIANCE_AT_MEAN_WEIGHT * sum(cvs.values()) / len(cvs), 20 * min(cvs.values()))
            weight, cvs = weight * unit, {row: math.sqrt(math.expm1(unit / each)) for row, each in cvs.items()}
        for row, value in values.items():
            cv = {} if math.isnan(cvs[row]) else {"cv": cvs[row]}
            draft.add("indices", year=row.year + shift, index=name, value=value, **cv)
        indices[name] = {"label": readable(series.title)} | (
            {"weight": rounded(weight)} if rounded(weight) != 1 else {}
        )
        indices[name] |= {} if weight else {"use": False}
        if own := _index_options(run, name, series):
            options[name] = own
    if len(fleets) == 1:  # its title is that of the index that came with it
        next(iter(fleets.values()))["label"] = "All fleets"
    if abs(scale - 1) > 1e-9:
        draft.inferred.append(
            f"`weight` of each index is the file's times {scale:.4g}, so that a value's mean weight is 1."
        )
    return options


def _shape(draft: Draft, run: Run) -> dict[str, Any]:
    if not (run.shape.startswith("GEN") and run.peak):
        return {"shape": "fox" if run.shape == "FOX" else "schaefer"}
    value, estimated, bounds = run.peak
    exponent = Guess(exponent_of(value), estimated, bounds and (exponent_of(bounds[0]), exponent_of(bounds[1])))
    draft.inferred.append("`production.exponent` stands for the file's shape, which is biomass at MSY over K.")
    return {"shape": "generalized", "exponent": _parameter(draft, "exponent", exponent)}


def add_model(draft: Draft, run: Run) -> list[str]:
    """Returns the ways in which the model differs from ASPIC's."""
    first, last = run.series[0].rows[0].year, run.series[0].rows[-1].year
    if shift := 0 if first >= 1000 and last <= 3000 else (1900 if 30 <= first < 100 else _FIRST_YEAR - first):
        draft.warnings.append(
            f"The file's years {first} to {last} are not calendar years. They begin at {first + shift}."
        )
    draft.settings |= {
        "format": 1,
        "stock": {"name": run.title.lstrip("* ") or run.file},
        "model": "production",
        "years": {"first": first + shift, "last": last + shift},
        "seed": abs(run.seed),
        "fleets": {},
        "indices": {},
    }
    draft.warnings.append(
        "The file names no unit. Catches are taken to be in tonnes; results are in the catches' unit."
    )
    indices = _add_series(draft, run, shift)
    model = _shape(draft, run) | {name: _parameter(draft, name, guess) for name, guess in run.parameters.items()}
    model |= {"b1_penalty": run.b1_penalty} | ({"max_f": run.max_f} if run.max_f else {})
    model |= {"loss": "absolute"} if run.objective == "LAV" else {}
    model |= {"use_cvs": True} if run.objective in ("WTDSSE", "MLE", "MAP") else {}
    draft.settings["production"] = model | ({"indices": indices} if indices else {})

    departures = []
    if run.objective == "WTDSSE":
        draft.inferred.append(
            "`cv` in `indices.csv` stands for the file's yearly weights: each is weight / ln(1 + CV²)."
        )
    if run.objective in ("MLE", "MAP"):
        departures.append(f"The objective {run.objective} becomes least squares on logs, weighted by the file's CVs.")
    if run.shape == "GENGRID" and run.peak and run.peak.estimated:
        departures.append(
            "The shape is estimated anywhere in the range of the file's grid, and profiled over the grid."
        )
    if run.multiple:
        draft.warnings.append(
            f"ASPIC keeps the generalized fit within a factor of {run.multiple:g} of a logistic one. Here only the "
            "file's own bounds hold."
        )
    if run.version == 3:
        draft.warnings.append(
            "The file is read as one of version 3: with r for K, and B1 as a ratio to biomass at MSY."
        )
    return departures

"""From a file of specimens to the parameters of the life-history curves."""

from collections.abc import Callable, Iterator, Mapping
from functools import partial
from typing import NamedTuple

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

from otolith.arrays import Floats
from otolith.deriving import curves
from otolith.deriving.derivation import Fitted, Notes
from otolith.deriving.records import AMOUNT, NOTE, SIZE, Records
from otolith.errors import InputError, InputProblem
from otolith.settings.derive import Derive
from otolith.settings.derive_biology import DerivedLifeHistory
from otolith.tables.layouts import OPTIONAL_YEAR, Table
from otolith.units import parse_unit

_UNITS = ("g", "kg", "lb")
_COLUMNS = {
    "year": OPTIONAL_YEAR,
    "age": AMOUNT,
    "length_mm": SIZE,
    "minimum_length_mm": AMOUNT,
    "sex": NOTE,
    "mature": NOTE,
    **{f"{prefix}weight_{unit}": SIZE for prefix in ("", "gutted_") for unit in _UNITS},
}
_MALE = {"m": 1, "male": 1, "f": 0, "female": 0, "u": np.nan, "unknown": np.nan}
_MATURE = dict.fromkeys(("1", "y", "yes", "true", "mature"), 1.0) | dict.fromkeys(
    ("0", "n", "no", "false", "immature"), 0.0
)
_MOST_POINTS, _OUTLYING = 400, 6  # drawn in a figure; standard deviations


class _Task(NamedTuple):
    curve: str
    x: Floats
    y: Floats
    fit: Callable[..., curves.Estimate]
    more: tuple[Floats, ...] = ()


def _column(fish: Table, name: str) -> Floats:
    if name not in fish:
        raise InputError(InputProblem(fish.file, f'column "{name}" is missing, and a curve that is fitted needs it.'))
    return fish[name]


def _coded(fish: Table, name: str, codes: Mapping[str, float]) -> Floats:
    texts = np.char.lower(_column(fish, name).astype(str))
    unknown = np.flatnonzero(~np.isin(texts, ["", *codes]))
    if len(unknown):
        cause = f"is none of: {', '.join(codes)}. Leave it blank if it is not known."
        raise InputError(*(fish.problem(at, f'{name} "{fish[name][at]}" {cause}') for at in unknown[:20]))
    return pd.Series(texts).map(codes).to_numpy(float)


def _grams(fish: Table, basis: str) -> Floats:
    prefix = "gutted_" * (basis == "gutted")
    unit = next((unit for unit in _UNITS if f"{prefix}weight_{unit}" in fish), "g")
    return _column(fish, f"{prefix}weight_{unit}") * parse_unit(unit).size * 1e6


def _tasks(fish: Table, options: DerivedLifeHistory) -> Iterator[_Task]:
    if options.growth and options.growth.fitted:
        age, length, limit = _column(fish, "age"), _column(fish, "length_mm"), fish.numbers("minimum_length_mm")
        if len(short := np.flatnonzero(length < limit)):
            cause = "the fish is shorter than its minimum_length_mm. Blank the limit, or remove the row."
            raise InputError(*(fish.problem(at, cause) for at in short[:20]))
        age = age + options.time_of_year * (not np.nansum(age % 1))
        yield _Task("growth", age, length, partial(curves.fit_growth, given=options.growth), (np.nan_to_num(limit),))
    if (relation := options.length_weight) and relation.fitted:
        unit = parse_unit(relation.unit)
        weight = _grams(fish, "gutted" if "gutted" in unit.qualifiers else "whole") / (unit.size * 1e6)
        yield _Task("length_weight", _column(fish, "length_mm"), weight, curves.fit_weight)
    if options.whole_per_gutted == "fit":
        yield _Task("whole_per_gutted", _grams(fish, "gutted"), _grams(fish, "whole"), curves.fit_gutting)
    for name, ogive in options.ogives.items():
        if ogive.fitted:
            x = np.floor(_column(fish, "age")) if ogive.by == "age" else _column(fish, "length_mm")
            y = _coded(fish, "sex", _MALE)
            if name != "proportion_male":
                y = np.where(y == (name == "male_maturity"), _coded(fish, "mature", _MATURE), np.nan)
            yield _Task(name, x, y, curves.fit_ogive)


def _points(task: _Task, x: Floats, y: Floats) -> pd.DataFrame:
    """An even selection of the fish; for an ogive, the share in each class."""
    if task.fit is curves.fit_ogive:
        classes = x if len(np.unique(x)) <= 60 else pd.cut(x, 25, labels=False)
        shares = pd.DataFrame({"x": x, "y": y}).groupby(classes)
        return shares.mean().assign(fish=shares.size(), name=task.curve)
    chosen = np.lexsort((y, x))[np.unique(np.linspace(0, len(x) - 1, _MOST_POINTS).round().astype(int))]
    return pd.DataFrame({"x": x[chosen], "y": y[chosen], "fish": 1, "name": task.curve})


def _outliers(fish: Table, task: _Task, values: Mapping[str, float]) -> Iterator[InputProblem]:
    """A slip of the decimal point moves a curve a long way."""
    if task.curve == "growth":
        mean = curves.von_bertalanffy(task.x, values["linf"], values["k"], values["t0"])
        residuals, what = task.y / mean - 1, "length is far from that of its age"
    elif task.curve == "length_weight":
        residuals, what = np.log(task.y / task.x ** values["b"]), "weight is far from that of its length"
    else:
        return
    distance = abs(residuals - np.nanmedian(residuals))
    far = np.flatnonzero(distance > _OUTLYING * max(1.4826 * np.nanmedian(distance), 0.02))
    if len(far):
        others = f" So it is with {len(far) - 1} more." * (len(far) > 1)
        yield fish.problem(far[np.argmax(distance[far])], f"this fish's {what}, and it is in the fit.{others}")


def _fit_all(fish: Table, options: DerivedLifeHistory, oldest: bool) -> tuple[Fitted, Notes, list[InputProblem]]:
    fitted, estimates, points, warnings = {}, [], [], list[InputProblem]()
    for task in _tasks(fish, options):
        known = ~np.isnan(task.x + task.y)
        x, y, *more = (values[known] for values in (task.x, task.y, *task.more))
        try:
            with threadpool_limits(1):  # every process must get the same digits
                found = task.fit(x, y, *more)
        except curves.CannotFitError as error:
            raise InputError(InputProblem(fish.file, f"{task.curve} cannot be fitted: {error}.")) from None
        fitted[task.curve] = found.values
        limited = int((more[0] > 0).sum()) if more else 0
        estimates += [(task.curve, name, error, len(x), limited) for name, error in found.errors.items()]
        points.append(_points(task, x, y))
        warnings += _outliers(fish, task, found.values)
    if oldest:
        if not (_column(fish, "age") >= 1).any():
            raise InputError(InputProblem(fish.file, "no fish is a year old or more, so there is no maximum age."))
        fitted["maximum_age"] = {"age": float(np.floor(np.nanmax(fish["age"])))}
    notes = {"curve_errors": pd.DataFrame(estimates, columns=["name", "parameter", "se", "fish", "limited"])}
    return fitted, notes | ({"specimens": pd.concat(points, ignore_index=True)} if points else {}), warnings


def fit_specimens(records: Records, derive: Derive) -> tuple[Fitted, Notes, list[InputProblem]]:
    """The parameters of every curve that is to be fitted. The file is read only if there is one."""
    options = derive.life_history or DerivedLifeHistory()
    oldest = bool(derive.natural_mortality and derive.natural_mortality.maximum_age == "oldest_specimen")
    shapes = (options.growth, options.length_weight, *options.ogives.values())
    if not (oldest or options.whole_per_gutted == "fit" or any(each and each.fitted for each in shapes)):
        return {}, {}, []
    return records.remembered(
        lambda: _fit_all(records.read(options.specimens, _COLUMNS), options, oldest),
        (options, oldest),
        options.specimens,
    )

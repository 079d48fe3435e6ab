"""The file's series and age samples, as ASAP fits them."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

import numpy as np

from otolith.arrays import Floats, Ints
from otolith.importing.asap3.dat import Dat, usable_cv
from otolith.importing.usual import readable, snake_case
from otolith.tables.layouts import SPAWNING

_EARLIEST_YEAR, YEAR_ZERO = 1000, 2000  # years that are only numbered are counted from the second


@dataclass(frozen=True)
class Source:
    """One fleet's landings or discards, or one index. Arrays are by row of the file."""

    kind: Literal["landings", "discards", "index"]
    position: int  # among the fleets or the indices
    name: str
    label: str
    years: Ints
    values: Floats
    cv: Floats
    weight: float
    ages: Ints
    at_age: Floats  # [row, age of its range], as typed
    sizes: Floats  # zero where ASAP fits no sample

    @property
    def key(self) -> str:
        """Its name in the tables that mix kinds."""
        return f"{self.name}_discards" if self.kind == "discards" else self.name

    @property
    def proportions(self) -> Floats:
        counts = np.maximum(self.at_age, 0)
        return counts / np.maximum(counts.sum(axis=1, keepdims=True), 1e-300)


def calendar(dat: Dat) -> Ints:
    return dat.years + (YEAR_ZERO if dat.years[0] < _EARLIEST_YEAR else 0)


def _ids(labels: list[str], defaults: list[str]) -> list[str]:
    """Distinct short names. Unlike in `identifiers`, the number of the fleet or index settles a clash."""
    found: list[str] = []
    for label, default in zip(labels, defaults, strict=True):
        name = snake_case(label)[:40].strip("_")
        if not name[:1].isalpha() or name in (SPAWNING, "na", "nan", "null", "none", "total", "all", "label"):
            name = f"{default}_{name}".strip("_")
        name = re.sub(r"_(landings|discards|index)$", r"\1", name)
        while name in found:
            name = f"{name}_{default}"
        found.append(name)
    return found


def _labels(names: list[str], kind: str) -> list[str]:
    names = [readable(name) for name in names]
    return [
        f"{name} ({number})" if name and names.count(name) > 1 else name or f"{kind} {number}"
        for number, name in enumerate(names, 1)
    ]


def sources_of(dat: Dat) -> Iterator[Source]:
    """Each fleet's landings and discards, then every index, used or not."""
    fleets, years = len(dat.fleet_names), calendar(dat)
    labels = [*_labels(dat.fleet_names, "Fleet"), *_labels(dat.index_names, "Index")]
    defaults = [f"fleet_{n + 1}" if n < fleets else f"index_{n + 1 - fleets}" for n in range(len(labels))]
    names = _ids(labels, defaults)
    parts: tuple[tuple[Literal["landings", "discards"], Floats, Floats, Floats, Floats], ...] = (
        ("landings", dat.catch, dat.catch_cv, dat.catch_lambda, dat.catch_size),
        ("discards", dat.discards, dat.discard_cv, dat.discard_lambda, dat.discard_size),
    )
    for fleet in range(fleets):
        ages = np.arange(dat.fleet_ages[0, fleet], dat.fleet_ages[1, fleet] + 1)
        for kind, data, cv, weights, sizes in parts:
            totals, at_age = data[fleet, :, -1], data[fleet][:, ages - 1]
            series = (years, totals, usable_cv(cv[:, fleet]), float(weights[fleet]))
            fitted = np.maximum(sizes[:, fleet], 0) * (totals > 0)
            yield Source(kind, fleet, names[fleet], labels[fleet], *series, ages, at_age, fitted)
    for index, every in enumerate(dat.indices):
        present = every[(every[:, 1] > 0) & np.isin(every[:, 0], dat.years)]
        rows = present[np.unique(present[:, 0], return_index=True)[1]]
        ages = dat.ages[(dat.ages >= dat.index_ages[0, index]) & (dat.ages <= dat.index_ages[1, index])]
        observed = rows[:, 0].astype(np.int64) + (years[0] - dat.years[0])
        series = (observed, rows[:, 1], usable_cv(rows[:, 2]), float(dat.index_lambda[index]))
        fitted = np.maximum(rows[:, -1], 0) * (dat.index_has_ages[index] == 1)
        yield Source(
            "index", index, names[fleets + index], labels[fleets + index], *series, ages, rows[:, ages + 2], fitted
        )

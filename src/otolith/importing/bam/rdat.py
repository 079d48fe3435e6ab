"""The contents of a BAM result file, by names that do not depend on its author's spelling."""

import re
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from otolith.arrays import Floats, Ints
from otolith.errors import InputError, InputProblem
from otolith.importing.bam.units import Units, units_of
from otolith.importing.r_text import Matrix, parse_r
from otolith.importing.usual import legacy_text

_MISSING = -9999  # BAM writes -99999
KLB = 0.45359237  # tonnes


class Source(NamedTuple):
    """A fleet's landings or discards, or a survey."""

    kind: str
    name: str

    @property
    def code(self) -> str:
        """As BAM spells it."""
        return f"{self.name}.D" if self.kind == "discards" else self.name

    @property
    def letter(self) -> str:
        """BAM's L for landings and D for discards."""
        return self.kind[0].upper()

    @property
    def in_tables(self) -> str:
        return self.name if self.kind == "landings" else f"{self.name}_{self.kind}"


def _tidied(value: Any, depth: int = 0) -> Any:
    """Names with dots for underscores. Within a section, a vector does not need the names of its elements."""
    if not isinstance(value, dict):
        return value
    if depth > 1:
        return np.array(list(value.values()))
    return {name.replace("_", "."): _tidied(item, depth + 1) for name, item in value.items()}


def agree(ours: Floats | float, theirs: Floats | float, tolerance: float = 2e-5) -> bool:
    """Equality to the seven digits that the file holds, where it has a value."""
    known = ~np.isnan(theirs)
    return bool(np.any(known)) and np.allclose(
        np.asarray(ours)[known], np.asarray(theirs)[known], rtol=tolerance, atol=1e-9
    )


@dataclass(frozen=True)
class Rdat:
    file: str
    parts: dict[str, Any]

    @classmethod
    def read(cls, path: Path) -> "Rdat":
        parts = _tidied(parse_r(legacy_text(path), path.name))
        rdat = cls(path.name, parts if isinstance(parts, dict) else {})
        if missing := [name for name in ("parms", "t.series", "a.series", "N.age", "Z.age") if name not in rdat.parts]:
            raise InputError(
                InputProblem(path.name, f"this is not the .rdat of a BAM run: it has no {', '.join(missing)}.")
            )
        return rdat

    def section(self, name: str) -> dict[str, Any]:
        return self.parts[name] if isinstance(self.parts.get(name), dict) else {}

    def find(self, section: str, *names: str) -> Any:
        """The first of these names that a section has; None if it has none."""
        return next((self.section(section)[name] for name in names if name in self.section(section)), None)

    def need(self, section: str, *names: str) -> Any:
        if (found := self.find(section, *names)) is None:
            raise InputError(
                InputProblem(self.file, f"{section} has no {' or '.join(names)}, which every BAM result needs.")
            )
        return found

    def benchmark(self, *names: str) -> float | None:
        """A number above zero from either of the two sections that hold benchmarks."""
        for section in ("parms", "spr.brps"):
            if isinstance(value := self.find(section, *names), float) and value > 0:
                return value
        return None

    @cached_property
    def units(self) -> Units:
        return units_of(self.section("info"))

    @cached_property
    def years(self) -> Ints:
        return np.arange(int(self.need("parms", "styr")), int(self.need("parms", "endyr")) + 1)

    @cached_property
    def ages(self) -> Ints:
        return self.need("a.series", "age").astype(int)

    def yearly(self, *names: str, section: str = "t.series") -> Floats | None:
        """A column over the model's years, with NaN for what is missing."""
        if (column := self.find(section, *names)) is None:
            return None
        known = dict(zip(self.need(section, "year").tolist(), column.tolist(), strict=True))
        values = np.array([known.get(year, np.nan) for year in self.years.tolist()])
        return np.where(values > _MISSING, values, np.nan)

    def by_age(self, value: Any, extra_years: int = 0) -> Floats | None:
        """A matrix over the model's years and ages. A vector holds in every year."""
        shape = (len(self.years) + extra_years, len(self.ages))
        if isinstance(value, np.ndarray) and value.shape == shape[1:]:
            return np.tile(value, (shape[0], 1))
        if not isinstance(value, Matrix) or value.values.shape[1] != shape[1]:
            return None
        years = np.array(value.rows, float) if value.rows else self.years[0] + np.arange(len(value.values))
        rows = np.searchsorted(years, self.years[0] + np.arange(shape[0]))
        values = value.values[np.minimum(rows, len(years) - 1)]
        return np.where((rows < len(years))[:, None], values, np.nan)

    def matrix(self, name: str, extra_years: int = 0) -> Floats:
        if (values := self.by_age(self.parts.get(name), extra_years)) is None:
            raise InputError(InputProblem(self.file, f"{name} must be a matrix with a column for each age."))
        return values

    @cached_property
    def numbers(self) -> Floats:
        """Fish on 1 January, by [year, age]."""
        return self.matrix("N.age") * self.units.numbers.size

    def catch_in_fish(self, source: Source) -> Floats | None:
        """A fishery's predicted catch, by [year, age]."""
        catch = self.by_age(self.find("CLD.est.mats", f"{source.letter}n.{source.name}"))
        return None if catch is None else catch * self.units.numbers.size

    def catch_in_weight(self, source: Source) -> Floats | None:
        """The same in tonnes."""
        catch = self.by_age(self.find("CLD.est.mats", f"{source.letter}w.{source.name}"))
        return None if catch is None else catch * self.units.catch.size

    def _named(self, pattern: str, section: str = "t.series") -> list[str]:
        return [found[1] for name in self.section(section) if (found := re.fullmatch(pattern, name))]

    @cached_property
    def fisheries(self) -> list[Source]:
        landings, discards = self._named(r"L\.(.+)\.ob"), self._named(r"D\.(.+)\.ob")
        if not landings:
            raise InputError(InputProblem(self.file, "t.series has no observed landings, such as L.cHL.ob."))
        return [Source("landings", name) for name in landings] + [Source("discards", name) for name in discards]

    @cached_property
    def compositions(self) -> list[tuple[str, str, Source]]:
        """Each set of compositions: its name in the file, whether of age or length, and its source."""
        known = {source.code: source for source in self.fisheries} | {
            f"D.{each.name}": each for each in self.fisheries if each.kind == "discards"
        }
        names = self._named(r"([al]comp\..+)\.ob", "comp.mats")
        return [
            (name, "age" if name[0] == "a" else "length", known.get(name[6:], Source("index", name[6:])))
            for name in names
        ]

    @cached_property
    def surveys(self) -> list[Source]:
        """The indices, and any survey that has only compositions."""
        indices = [Source("index", name) for name in self._named(r"U\.(.+)\.ob")]
        return list(dict.fromkeys(indices + [source for _, _, source in self.compositions if source.kind == "index"]))

    def selectivity(self, source: Source) -> Floats | None:
        codes = [source.code, *((f"D.{source.name}", "D") if source.kind == "discards" else ())]
        return self.by_age(self.find("sel.age", *(f"sel.{shape}.{code}" for code in codes for shape in "mv")))

    def full_f(self, source: Source) -> Floats | None:
        f = self.yearly(f"F.{source.code}", f"F.{source.letter}.{source.name}")
        return None if f is None else np.nan_to_num(f)

    def controls(self, *names: str) -> Floats | None:
        """A scalar parameter's start, bounds, phase, prior mean, spread and type, then its estimate."""
        found = self.find("parm.cons", *names)
        return found if found is not None and len(found) == 8 else None

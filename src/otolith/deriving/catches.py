"""Landings and discards, brought to one basis of weight, filled, and given their CVs and release mortality."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from otolith.deriving.derivation import Notes
from otolith.deriving.gaps import CannotFillError, filled_years
from otolith.deriving.records import Records
from otolith.deriving.schedules import to_basis
from otolith.errors import InputError
from otolith.settings import Settings
from otolith.settings.derive import CvPeriods, Fill
from otolith.settings.file import SettingsFile
from otolith.units import parse_unit

TABLES = ("landings", "discards")
_FILL_COLUMNS = ["table", "source", "year", "value", "unit", "method", "ratio", "per", "of", "of_table"]
_FILL_COLUMNS += ["first_year", "last_year", "replaced", "replaced_unit"]


def by_period(periods: Mapping[int, float], years: pd.Series, linear: bool = False) -> pd.Series:
    """Each year's value; NaN before the first period."""
    starts, values = np.array(sorted(periods.items()), float).T
    found = np.interp(years, starts, values) if linear else values[np.searchsorted(starts, years, "right") - 1]
    return pd.Series(found, years.index).where(years >= starts[0])


def with_cvs(rows: pd.DataFrame, column: str, about: CvPeriods) -> pd.DataFrame:
    cv = by_period(about.periods, rows["year"], about.linear).where(rows[column] == about.source)
    own = rows.reindex(columns=["own_cv", "cv"]).astype(float)
    return rows.assign(cv=own["own_cv"].fillna(cv).fillna(own["cv"]))


def _basis_of(unit: str) -> str:
    return min(parse_unit(unit).qualifiers & {"whole", "gutted"}, default="") if unit else ""


@dataclass
class Catches:
    """The two tables as frames, which each step changes."""

    frames: dict[str, pd.DataFrame]
    settings: Settings
    notes: Notes = field(default_factory=dict)

    def _note(self, name: str, rows: pd.DataFrame) -> None:
        if len(rows):
            self.notes[name] = pd.concat([self.notes[name], rows], ignore_index=True) if name in self.notes else rows

    def convert_weights(self) -> None:
        """Weights on the other basis are left for the checks to refuse if no factor is known."""
        wanted = self.settings.report.units.basis
        other = "gutted" if wanted == "whole" else "whole"
        if not (factor := to_basis(other, self.settings)):
            return
        for name, rows in self.frames.items():
            chosen = np.array([_basis_of(unit) == other for unit in rows["unit"]], bool)
            if chosen.any():
                rows.loc[chosen, "value"] *= factor
                rows.loc[chosen, "unit"] = rows["unit"][chosen].str.lower().str.replace(other, wanted)
                changed = rows[chosen].dropna(subset="value")[["fleet", "year"]].rename(columns={"fleet": "source"})
                self._note("converted", changed.assign(table=name, factor=factor))

    def fill(self, records: Records, fill: Fill) -> None:
        if (new := filled_years(records, fill, self.frames, self.settings.years)).empty:
            return
        rows = self.frames[fill.table]
        gone = (rows["fleet"] == fill.fleet) & rows["year"].isin(new["year"])
        old = rows[gone].set_index("year").reindex(new["year"]).reset_index()
        own_cv = new.reindex(columns=["cv"])["cv"] if fill.cv is None else pd.Series(fill.cv, new.index)
        added = new[["year", "value", "unit"]].assign(fleet=fill.fleet, own_cv=own_cv, cv=own_cv.fillna(old["cv"]))
        self.frames[fill.table] = pd.concat([rows[~gone], added.assign(filled=True)], ignore_index=True)
        method = "observed" if fill.observed else "given" if fill.ratio else fill.method
        base = {"of": fill.of or fill.fleet, "of_table": fill.of_table} if fill.method == "ratio" else {}
        about = new.assign(table=fill.table, source=fill.fleet, method=method, **base)
        about = about.assign(replaced=old["value"], replaced_unit=old["unit"].where(old["value"].notna()))
        self._note("fills", about.reindex(columns=_FILL_COLUMNS))

    def kill(self, fleet: str, periods: Mapping[int, float]) -> None:
        """Releases become dead discards."""
        rows = self.frames["discards"]
        rate = by_period(periods, rows["year"])
        alive = np.array([bool(unit) and "dead" not in parse_unit(unit).qualifiers for unit in rows["unit"]], bool)
        chosen = (rows["fleet"] == fleet) & rate.notna() & rows["value"].notna() & alive
        released = rows[chosen][["year", "value", "unit"]].rename(columns={"value": "released"})
        self._note("releases", released.assign(source=fleet, rate=rate[chosen]))
        rows.loc[chosen, "value"] *= rate[chosen]
        rows.loc[chosen, "unit"] = [f"{unit.lower().replace('released', '').strip()} dead" for unit in released["unit"]]


def derived_catches(
    records: Records, frames: Mapping[str, pd.DataFrame], settings: Settings, typed: SettingsFile
) -> Catches:
    """What the settings say of a fleet that this run lacks is passed over."""
    assert settings.derive
    whole = {name: frames[name].assign(filled=False, cv=frames[name].get("cv", np.nan)) for name in TABLES}
    catches = Catches(whole, settings)
    catches.convert_weights()
    for position, fill in enumerate(settings.derive.fills):
        fleet = settings.fleets.get(fill.fleet)
        if fleet and (fleet.discards or "discards" not in (fill.table, fill.of_table)):
            try:
                catches.fill(records, fill)
            except CannotFillError as error:
                raise InputError(typed.problem(("derive", "fills", position), f"{error}.")) from None
    catches.convert_weights()  # a given ratio may be on the other basis too
    for name, periods in settings.derive.release_mortality.items():
        catches.kill(name, periods)
    for about in settings.derive.cvs:
        if about.table in TABLES:
            catches.frames[about.table] = with_cvs(catches.frames[about.table], "fleet", about)
    return catches

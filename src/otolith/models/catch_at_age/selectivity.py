"""Selectivity of every fishery and index. Each distinct curve is computed once, and years point at curves."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from otolith.arrays import Bools, Floats, Ints
from otolith.fit import Label
from otolith.modelling.centres import squares
from otolith.modelling.engine import Array, jnp
from otolith.modelling.parameters import Builder
from otolith.models.catch_at_age.deviations import centre, filling
from otolith.models.catch_at_age.frame import ModelAxes
from otolith.selectivity import FORMS, Default
from otolith.settings.sources import SelectivityPeriod


class Curves(NamedTuple):
    """The curves of one form: one for each period, or for each year of a period with shifts."""

    period: Ints  # [curve]: its row of the form's parameters
    ages: Floats  # [curve, age]: the age at which it is evaluated, which stops rising where the curve turns flat
    shift: Ints | None  # [curve]: its place among the yearly shifts, whose last is zero
    rescaled: Bools | None  # [curve]


class Shifts(NamedTuple):
    free: Floats  # [period with shifts, year]
    filling: Floats  # [period with shifts, year, year]
    weight: Floats  # [period with shifts]
    centres: Floats  # [period with shifts, year]


class Curvature(NamedTuple):
    """All are by the periods of the form `by_age`."""

    weight: Floats  # [period, age - 2]
    counted: Bools  # [period, age]: false where the logarithm counts as zero
    centres: Floats  # [period, age - 2]


class SelectivityData(NamedTuple):
    curves: dict[str, Curves]  # by form; the curves are numbered through the forms in alphabetical order
    shifts: Shifts | None
    maxima: Bools | None  # [further curve, curve]: each further curve is the highest of these at each age
    curve_of: Ints  # [source, year]
    covered: Floats | None  # [source, 1, age]: 0 for the ages that an index leaves out
    curvature: Curvature | None


def selectivity(parameters: Mapping[str, Array], data: SelectivityData) -> tuple[Array, dict[str, Array]]:
    """Selectivity by [source, year, age], and its penalties."""
    penalties, shifts = {}, jnp.zeros(1)
    if data.shifts:
        deviations, penalties["deviation_means"] = centre(parameters["a50_shift"], data.shifts.free)
        penalties["selectivity_shifts"] = squares(data.shifts.weight[:, None], deviations, data.shifts.centres)
        shifts = jnp.append(jnp.sum(data.shifts.filling * deviations[:, None, :], axis=2), shifts)
    curves = []
    for form, (period, ages, shift, rescaled) in sorted(data.curves.items()):
        values = parameters[f"selectivity:{form}"][period]
        arguments = [values[:, column, None] for column in range(values.shape[1])]
        if shift is not None:
            arguments[list(FORMS[form].defaults(0, 1)).index("a50")] += shifts[shift, None]
        curve = FORMS[form].curve(jnp, ages, *arguments)
        if rescaled is not None:
            curve /= jnp.where(rescaled, curve.max(axis=1), 1)[:, None]
        curves.append(curve)
    all_curves = jnp.concatenate(curves)
    if data.maxima is not None:
        highest = jnp.where(data.maxima[:, :, None], all_curves, 0).max(axis=1)
        all_curves = jnp.concatenate([all_curves, highest])
    if data.curvature:
        logs = jnp.log(jnp.where(data.curvature.counted, parameters["selectivity:by_age"], 1))
        bends = jnp.diff(logs, n=2, axis=1)
        penalties["selectivity_curvature"] = squares(data.curvature.weight, bends, data.curvature.centres)
    selected = all_curves[data.curve_of]
    if data.covered is not None:
        selected = selected * data.covered
    return selected, penalties


@dataclass(frozen=True, eq=False)
class _Period:
    owner: tuple[str, str]
    settings: SelectivityPeriod
    years: Bools  # in which it applies


def _last_distinct_age(period: SelectivityPeriod) -> float:
    return np.inf if period.flat_from is None else float(period.flat_from)


def _own_periods(source: tuple[str, str], frame: ModelAxes) -> Sequence[SelectivityPeriod]:
    """Empty for a source that uses another's curves."""
    kind, name = source
    if kind == "index":
        return frame.settings.indices[name].periods
    fleet = frame.settings.fleets[name]
    if kind == "discards" and fleet.discards:
        return () if isinstance(fleet.discards.selectivity, str) else fleet.discards.selectivity
    return fleet.periods


def _periods(frame: ModelAxes) -> list[_Period]:
    periods = []
    for source in frame.sources:
        own = _own_periods(source, frame)
        starts = [frame.settings.years.resolve(period.start) for period in own[1:]]
        current = np.searchsorted(starts, frame.years, side="right")
        periods += [_Period(source, period, current == position) for position, period in enumerate(own)]
    return periods


def _owner(source: tuple[str, str], frame: ModelAxes) -> tuple[str, str]:
    """The source whose curves another uses."""
    if _own_periods(source, frame):
        return source
    kind, name = source
    lender = (frame.settings.indices if kind == "index" else frame.settings.fleets)[name].selectivity_of
    if not lender:
        return "landings", name  # discards follow their fleet
    return ("landings" if lender in frame.settings.fleets else "index"), lender


def _add_parameters(builder: Builder, frame: ModelAxes, period: _Period, row: int, informed: bool) -> None:
    """A period that no catch or observation falls in says nothing of its parameters, which then stay fixed."""
    form = period.settings.form
    first_year = int(frame.years[period.years][0]) if period.years.any() else None
    for column, (name, default) in enumerate(FORMS[form].defaults(int(frame.ages[0]), int(frame.ages[-1])).items()):
        given = period.settings.parameter(name)
        if not informed:
            given = given.model_copy(update={"phase": -1})
        scale = min(1, (default.upper - default.lower) / 5)
        label = Label(name, *period.owner, first_year)
        builder.add(f"selectivity:{form}", (row, column), label, given, default, scale, jitter=0.2 * scale)


def _shifts(builder: Builder, frame: ModelAxes, periods: list[_Period], seen: dict[tuple[str, str], Bools]) -> Shifts:
    builder.block("a50_shift", (len(periods), len(frame.years)))
    rows = []
    for row, period in enumerate(periods):
        shifts = period.settings.shifts
        assert shifts
        free = frame.within(shifts.years) & period.years & seen[period.owner]
        for year in np.flatnonzero(free).tolist():
            label = Label("a50_shift", *period.owner, int(frame.years[year]))
            builder.add("a50_shift", (row, year), label, shifts, Default(0, -5, 5, phase=3), jitter=0.1)
        earlier = free.cumsum() == 0
        rows.append((free, filling(free, np.zeros_like(free), earlier, shifts.earlier_years_average), shifts.weight))
    free_years, matrices, weights = (np.array(column, float) for column in zip(*rows, strict=True))
    return Shifts(free_years, matrices, weights, frame.centres("selectivity shifts", free_years.shape))


def _curvature(frame: ModelAxes, periods: list[_Period]) -> Curvature | None:
    by_age = [period.settings for period in periods if period.settings.form == "by_age"]
    weights, counted = np.zeros((len(by_age), len(frame.ages) - 2)), np.zeros((len(by_age), len(frame.ages)), bool)
    for row, period in enumerate(by_age):
        given = [period.parameter(f"age_{age}") for age in frame.ages]
        fixed = np.array([each.fixed for each in given])
        selected = np.array([not (each.fixed and each.start == 0) for each in given])
        counted[row] = selected
        if period.curvature:
            three_in_a_row = selected[:-2] & selected[1:-1] & selected[2:]
            weights[row, three_in_a_row & (frame.ages[2:] <= _last_distinct_age(period))] = period.curvature.weight
            if period.curvature.fixed_ages == "as_one":
                counted[row, fixed] = False
    return Curvature(weights, counted, frame.centres("curvature", weights.shape)) if weights.any() else None


def _is_rescaled(period: SelectivityPeriod) -> bool:
    return FORMS[period.form].rescaled if period.rescale is None else period.rescale


def set_up_selectivity(builder: Builder, frame: ModelAxes, active: Bools) -> SelectivityData:
    """`active` tells, by [source, year], where a source has a catch or a fitted observation."""
    every, years = _periods(frame), len(frame.years)
    periods = [period for period in every if not period.settings.same_as]
    owners = [_owner(source, frame) for source in frame.sources]
    seen = {owner: active[[each == owner for each in owners]].sum(axis=0) > 0 for owner in owners}
    shifted = [period for period in periods if period.settings.shifts]
    shifts = _shifts(builder, frame, shifted, seen) if shifted else None

    curves, count = {}, 0
    curve_of = {owner: np.zeros(years, np.int64) for owner in owners}
    for form in sorted({period.settings.form for period in periods}):
        members = [period for period in periods if period.settings.form == form]
        builder.block(f"selectivity:{form}", (len(members), len(FORMS[form].defaults(frame.ages[0], frame.ages[-1]))))
        rows, shift_places = list[int](), list[int]()  # by curve
        for row, period in enumerate(members):
            name = period.settings.id
            users = [period, *(each for each in every if name and each.settings.same_as == name)]
            informed = any((user.years & seen[user.owner]).any() for user in users)
            _add_parameters(builder, frame, period, row, informed)
            places = [-1]  # one curve, without a shift
            if period.settings.shifts:
                places = (shifted.index(period) * years + np.flatnonzero(period.years)).tolist()
            for user in users:
                curve_of[user.owner][user.years] = count + np.arange(len(places))
            rows += [row] * len(places)
            shift_places += places
            count += len(places)
        flat_from = np.array([_last_distinct_age(member.settings) for member in members])[rows]
        rescaled = np.array([_is_rescaled(member.settings) for member in members])
        curves[form] = Curves(
            period=np.array(rows),
            ages=np.minimum(frame.ages, flat_from[:, None]),
            shift=np.array(shift_places) if max(shift_places) >= 0 else None,
            rescaled=rescaled[rows] if rescaled.any() else None,
        )

    pointers, maxima = np.array([curve_of[owner] for owner in owners]), []
    for source, (kind, name) in enumerate(frame.sources):
        discards = frame.settings.fleets[name].discards if kind == "discards" else None
        if discards and discards.selectivity == "fleet_maximum":
            maxima.append(np.isin(np.arange(count), pointers[source, frame.modelled]))
            pointers[source] = count + len(maxima) - 1
    index_ages = [frame.settings.indices[name].ages if kind == "index" else None for kind, name in frame.sources]
    return SelectivityData(
        curves=curves,
        shifts=shifts,
        maxima=np.array(maxima) if maxima else None,
        curve_of=pointers,
        covered=frame.within_ages(index_ages),
        curvature=_curvature(frame, periods),
    )

"""Selectivity of every fishery and index. Each distinct curve is computed once, and years point at curves."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from otolith.arrays import Bools, Floats, Ints
from otolith.fit import Label
from otolith.modelling.centres import squares
from otolith.modelling.engine import Array, jnp
from otolith.modelling.parameters import Builder
from otolith.models.catch_at_age.deviations import centre, filling
from otolith.models.catch_at_age.frame import Frame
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
    bank = jnp.concatenate(curves)
    if data.maxima is not None:
        bank = jnp.concatenate([bank, jnp.where(data.maxima[:, :, None], bank, 0).max(axis=1)])
    if data.curvature:
        logs = jnp.log(jnp.where(data.curvature.counted, parameters["selectivity:by_age"], 1))
        bends = jnp.diff(logs, n=2, axis=1)
        penalties["selectivity_curvature"] = squares(data.curvature.weight, bends, data.curvature.centres)
    selected = bank[data.curve_of]
    return selected if data.covered is None else selected * data.covered, penalties


@dataclass(frozen=True)
class _Period:
    owner: tuple[str, str]
    settings: SelectivityPeriod
    years: Bools  # in which it applies


def _last_distinct_age(period: SelectivityPeriod) -> float:
    return np.inf if period.flat_from is None else float(period.flat_from)


def _periods(frame: Frame) -> list[_Period]:
    settings, periods = frame.settings, []
    for kind, name in frame.sources:
        own = (settings.indices if kind == "index" else settings.fleets)[name].periods
        if kind == "discards" and (discards := settings.fleets[name].discards):
            own = () if isinstance(discards.selectivity, str) else discards.selectivity
        starts = [settings.years.resolve(period.start) for period in own[1:]]
        current = np.searchsorted(starts, frame.years, side="right")
        periods += [_Period((kind, name), period, current == position) for position, period in enumerate(own)]
    return periods


def _owner(source: tuple[str, str], frame: Frame) -> tuple[str, str]:
    """The source whose curves another uses."""
    (kind, name), fleets = source, frame.settings.fleets
    if kind == "discards" and (discards := fleets[name].discards) and not isinstance(discards.selectivity, str):
        return source
    kind = "index" if kind == "index" else "landings"
    if lender := (frame.settings.indices if kind == "index" else fleets)[name].selectivity_of:
        return ("landings" if lender in fleets else "index"), lender
    return kind, name


def _add_parameters(builder: Builder, frame: Frame, period: _Period, row: int, informed: bool) -> None:
    """A period that no catch or observation falls in says nothing of its parameters, which then stay fixed."""
    form, first_year = period.settings.form, int(frame.years[period.years][0]) if period.years.any() else None
    for column, (name, default) in enumerate(FORMS[form].defaults(int(frame.ages[0]), int(frame.ages[-1])).items()):
        given = period.settings.parameter(name)
        if not informed:
            given = given.model_copy(update={"phase": -1})
        scale = min(1, (default.upper - default.lower) / 5)
        label = Label(name, *period.owner, first_year)
        builder.add(f"selectivity:{form}", (row, column), label, given, default, scale, jitter=0.2 * scale)


def _shifts(builder: Builder, frame: Frame, periods: list[_Period], seen: Mapping[tuple[str, str], Bools]) -> Shifts:
    builder.block("a50_shift", (len(periods), len(frame.years)))
    rows = []
    for row, period in enumerate(periods):
        shifts = period.settings.shifts
        assert shifts
        free = frame.within(shifts.years) & period.years & seen[period.owner]
        for year in np.flatnonzero(free).tolist():
            label = Label("a50_shift", *period.owner, int(frame.years[year]))
            builder.add("a50_shift", (row, year), label, shifts, Default(0, -5, 5, 3), jitter=0.1)
        earlier = free.cumsum() == 0
        rows.append((free, filling(free, np.zeros_like(free), earlier, shifts.earlier_years_average), shifts.weight))
    free_years, matrices, weights = (np.array(column, float) for column in zip(*rows, strict=True))
    return Shifts(free_years, matrices, weights, frame.centres("selectivity shifts", free_years.shape))


def _curvature(frame: Frame, periods: list[_Period]) -> Curvature | None:
    rows = []
    for period in (each.settings for each in periods if each.settings.form == "by_age"):
        given = [period.parameter(f"age_{age}") for age in frame.ages]
        fixed, selected = np.array([[each.fixed, not (each.fixed and each.start == 0)] for each in given]).T
        smoothing = period.curvature
        counted = selected & ~(fixed & bool(smoothing and smoothing.fixed_ages == "as_one"))
        rows.append(
            (
                (smoothing.weight if smoothing else 0.0)
                * (selected[:-2] & selected[1:-1] & selected[2:] & (frame.ages[2:] <= _last_distinct_age(period))),
                counted,
            )
        )
    if not any(weight.any() for weight, _ in rows):
        return None
    weights, counted = map(np.array, zip(*rows, strict=True))
    return Curvature(weights, counted, frame.centres("curvature", weights.shape))


def _covered(frame: Frame) -> Floats | None:
    limits = [frame.settings.indices[name].ages if kind == "index" else None for kind, name in frame.sources]
    first, last = np.array([each or frame.ages[[0, -1]] for each in limits]).T[:, :, None, None]
    return ((frame.ages >= first) & (frame.ages <= last)).astype(float) if any(limits) else None


def set_up_selectivity(builder: Builder, frame: Frame, active: Bools) -> SelectivityData:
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
        rows, places = list[int](), list[int]()
        for row, period in enumerate(members):
            name = period.settings.id
            users = [period, *(each for each in every if name and each.settings.same_as == name)]
            _add_parameters(builder, frame, period, row, any((each.years & seen[each.owner]).any() for each in users))
            among = next((position for position, each in enumerate(shifted) if each is period), None)
            own = [-1] if among is None else (among * years + np.flatnonzero(period.years)).tolist()
            for user in users:
                curve_of[user.owner][user.years] = count + np.arange(len(own))
            rows, places, count = rows + [row] * len(own), places + own, count + len(own)
        flat_from = np.array([_last_distinct_age(member.settings) for member in members])[rows]
        rescaled = np.array(
            [FORMS[form].rescaled if m.settings.rescale is None else m.settings.rescale for m in members]
        )
        curves[form] = Curves(
            np.array(rows),
            np.minimum(frame.ages, flat_from[:, None]),
            np.array(places) if max(places) >= 0 else None,
            rescaled[rows] if rescaled.any() else None,
        )

    pointers, maxima = np.array([curve_of[owner] for owner in owners]), []
    for source, (kind, name) in enumerate(frame.sources):
        discards = frame.settings.fleets[name].discards if kind == "discards" else None
        if discards and discards.selectivity == "fleet_maximum":
            maxima.append(np.isin(np.arange(count), pointers[source, frame.modelled]))
            pointers[source] = count + len(maxima) - 1
    return SelectivityData(
        curves, shifts, np.array(maxima) if maxima else None, pointers, _covered(frame), _curvature(frame, periods)
    )

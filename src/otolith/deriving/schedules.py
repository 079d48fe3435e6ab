"""The columns of the life history that follow from curves. They depend on the settings alone, so a draw moves them."""

import numpy as np
from scipy import special

from otolith.arrays import Floats, Ints
from otolith.deriving.curves import von_bertalanffy
from otolith.deriving.derivation import DERIVED_ROW
from otolith.deriving.mortality import SHAPES, scaled_curve
from otolith.settings import Settings
from otolith.settings.derive_biology import Ogive
from otolith.tables.layouts import WEIGHT_COLUMNS, Table
from otolith.tables.life_history import schedule_of, weight_column
from otolith.units import parse_unit

# What each derived column would clash with.
RIVALS = {
    "weight_mt": tuple(WEIGHT_COLUMNS),
    "female_maturity": ("female_maturity", "maturity"),
    "male_maturity": ("male_maturity",),
    "proportion_male": ("proportion_male", "proportion_female"),
    "natural_mortality": ("natural_mortality",),
}


def to_basis(basis: str, settings: Settings) -> float | None:
    """What brings a whole or a gutted weight to the report's basis; None if that is not known."""
    curves = settings.derive.life_history if settings.derive else None
    if basis == settings.report.units.basis:
        return 1.0
    if not (curves and isinstance(ratio := curves.whole_per_gutted, float)):
        return None
    return ratio if basis == "gutted" else 1 / ratio


def weight_coefficients(settings: Settings) -> tuple[float, float] | None:
    """a and b of the mean weight in tonnes, on the report's basis."""
    curves = settings.derive.life_history if settings.derive else None
    if not (curves and (curve := curves.length_weight) and curve.a and curve.b):
        given = settings.biology.length_weight
        return (given.a * parse_unit(given.unit).size, given.b) if given else None
    unit = parse_unit(curve.unit)
    factor = to_basis("gutted" if "gutted" in unit.qualifiers else "whole", settings)
    correction = float(np.exp(curve.bias_correction * curve.log_sd**2 / 2))
    return (curve.a * correction * unit.size * factor, curve.b) if factor else None


def growth_is_estimated(settings: Settings) -> bool:
    growth = settings.biology.growth
    fixed = not growth or all(each.fixed for each in (growth.linf, growth.k, growth.t0))
    return not fixed and settings.of_model.fits_samples and settings.estimates == "estimated"


def mean_length(settings: Settings, ages: Ints | Floats, time: float | None = None) -> Floats:
    """In mm, at a time of year; by default, that of the model's lengths. No fish is shorter than 1 mm."""
    growth = settings.biology.growth
    assert growth and growth.linf.start and growth.k.start and growth.t0.start is not None
    age = ages + (growth.time_of_year if time is None else time)
    return np.maximum(von_bertalanffy(np.asarray(age, float), growth.linf.start, growth.k.start, growth.t0.start), 1)


def _share(ogive: Ogive, settings: Settings, ages: Ints) -> Floats:
    """An ogive by length is averaged over the lengths of each age at spawning."""
    assert ogive.slope is not None and ogive.midpoint is not None
    if ogive.by == "age":
        return special.expit(ogive.slope * (ages - ogive.midpoint))
    assert settings.biology.growth
    deviates = np.linspace(-5, 5, 401)
    density = np.exp(-(deviates**2) / 2)
    spread = 1 + (settings.biology.growth.length_cv.start or 0) * deviates
    lengths = mean_length(settings, ages, settings.biology.spawning_time)[:, None] * spread
    return special.expit(ogive.slope * (lengths - ogive.midpoint)) @ density / density.sum()


def _size(of: str, table: Table, settings: Settings, ages: Ints) -> Floats:
    """Weights from a table are the last year's, and fish beyond its ages weigh what its oldest do."""
    if of == "length":
        return mean_length(settings, ages)
    if (column := weight_column(table)) and settings.ages:
        known = np.arange(settings.ages.first, settings.ages.last + 1)
        return np.interp(ages, known, schedule_of(table, column, np.array([settings.years.last]), known)[0])
    relation = weight_coefficients(settings) if settings.biology.growth else None
    return relation[0] * mean_length(settings, ages) ** relation[1] if relation else np.full(len(ages), np.nan)


def mortality_at(ages: Ints, table: Table, settings: Settings) -> Floats | None:
    """The scaled curve of M, if there is one. `table` is the life history as saved."""
    options = settings.derive.natural_mortality if settings.derive else None
    if not (options and options.ages and options.curve != "constant" and settings.biology.natural_mortality):
        return None
    shape, averaged = SHAPES[options.curve], np.arange(options.ages[0], options.ages[1] + 1)
    sizes = (_size(shape.of, table, settings, each) for each in (ages, averaged))
    with np.errstate(divide="ignore", invalid="ignore"):
        return scaled_curve(next(sizes), shape, next(sizes), settings.biology.natural_mortality)


def derived_columns(table: Table, settings: Settings, ages: Ints) -> dict[str, Floats]:
    curves, columns = settings.derive.life_history if settings.derive else None, {}
    if curves:
        columns = {name: _share(ogive, settings, ages) for name, ogive in curves.ogives.items()}
        if curves.length_weight and not growth_is_estimated(settings) and (relation := weight_coefficients(settings)):
            columns["weight_mt"] = relation[0] * mean_length(settings, ages) ** relation[1]
    if (mortality := mortality_at(ages, table, settings)) is not None:
        columns["natural_mortality"] = mortality
    return columns


def with_schedules(table: Table, settings: Settings) -> Table:
    """The life history with its derived columns. Without a file, it has just those."""
    if not (settings.derive and settings.ages) or not settings.has_ages:
        return table
    ages = table["age"] if len(table) else np.arange(settings.ages.first, settings.ages.last + 1)
    if not (columns := derived_columns(table, settings, ages)):
        return table
    rows = table.rows if len(table) else np.full(len(ages), DERIVED_ROW)
    return Table(table.file, {**table.columns, "age": ages, **columns}, rows)

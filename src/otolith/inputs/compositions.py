"""Age and length compositions as the models see them: one matrix for each source."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Annotated, Any, Literal

import numpy as np

from otolith.arrays import BIN, Axes, Bools, Floats, HasAxes, Ints
from otolith.inputs.series import Kind, Series
from otolith.settings import Settings
from otolith.settings.model import AgeConversion
from otolith.settings.sources import CompositionFit, Fleet, Source
from otolith.tables.layouts import Table

Measure = Literal["age", "length"]
BIN_COLUMNS: dict[Measure, str] = {"age": "age", "length": "length_mm"}
LARGEST_PROPORTION_SUM = 1.1  # above this, a sample is taken for counts or percentages


@dataclass(frozen=True)
class Composition(HasAxes):
    """One source's samples, at most one a year. An unread bin is NaN."""

    measure: Measure
    kind: Kind
    name: str
    years: Annotated[Ints, Axes("year")]
    spans: Annotated[Ints, Axes("year", "end")]  # the first and last year whose fish the sample combines
    bins: Annotated[Floats, Axes("bin")]  # ages, or midpoints in mm
    proportions: Annotated[Floats, Axes("year", "bin")]
    remainder: Annotated[Floats, Axes("year")]  # the share of fish in the unread bins together
    conditional: Annotated[Bools, Axes("year")]  # that share is unknown, so the sample only compares the bins read
    size: Annotated[Floats, Axes("year")]
    fitted: Annotated[Bools, Axes("year")]

    def __post_init__(self) -> None:
        """Not checked: no model makes these, and a simulation may replace the samples without their years."""

    def axis_labels(self) -> dict[str, Any]:
        return {"year": self.years, "bin": self.bins, "end": ("first", "last")}


def options_of(source: Source, measure: Measure) -> CompositionFit:
    return source.age_comps if measure == "age" else source.length_comps


def bins_of(rows: Table, source: Source, measure: Measure, settings: Settings) -> Floats:
    """The bins that a source's rows fall into."""
    if measure == "age":
        assert settings.ages
        last = rows["age"].max() if source.age_comps.last_age is None else source.age_comps.last_age
        return np.arange(settings.ages.first, min(last, settings.ages.last) + 1, dtype=float)
    if given := source.length_comps.bins:
        return np.arange(given.first, given.last + given.width / 2, given.width)
    lengths = np.unique(rows["length_mm"])
    width = np.diff(lengths).min() if len(lengths) > 1 else 1.0
    return np.arange(lengths[0], lengths[-1] + width / 2, width)


def nearest_bins(values: Floats, bins: Floats) -> Ints:
    """The position of each value's bin. Values beyond the ends join the end bins."""
    return np.searchsorted((bins[1:] + bins[:-1]) / 2, values)


def reading_matrix(true_ages: Ints, read_ages: Ints, shares: Floats, ages: Floats) -> Floats:
    """The chance of each age being read as each other, by [true, read]. An age without rows is read as it is."""
    within = (true_ages >= ages[0]) & (true_ages <= ages[-1])
    matrix = np.zeros((len(ages), len(ages)))
    np.add.at(matrix, (nearest_bins(true_ages[within], ages), nearest_bins(read_ages[within], ages)), shares[within])
    matrix += np.diag(matrix.sum(axis=1) == 0)
    return matrix / matrix.sum(axis=1, keepdims=True)


def conversion_rows(table: Table, conversion: AgeConversion) -> Table:
    return table.where(
        (table["from_reading"] == conversion.from_reading) & (table["to_reading"] == conversion.to_reading)
    )


def sample_sizes(table: Table, measure: Measure, source: str, years: Ints, column: str) -> Floats:
    """The size of each year's sample; NaN where the table has none."""
    rows = table.where((table["kind"] == measure) & (table["source"] == source))
    known = dict(zip(rows["year"].tolist(), rows.numbers(column).tolist(), strict=True))
    return np.array([known.get(year, np.nan) for year in years.tolist()], float)


def unfished(catches: Sequence[Series], settings: Settings, source: str, years: Ints) -> Bools:
    """The years in which a sampled fleet has no F, so that the model has no catch to compare a sample with."""
    kind, name, about = settings.sampled_source(source) or ("index", "", None)
    if not isinstance(about, Fleet):
        return np.zeros(len(years), bool)
    shared = about.discards and about.discards.selectivity == "released"
    of_kind = {each.kind: each for each in catches if each.name == name}
    series, own = of_kind["landings" if shared else kind], of_kind[kind]
    caught = np.isin(years, own.years[own.values > 0])  # fish may be released in a year without landings
    if not len(series.years):
        return ~caught
    early = (years < series.years[0]) & (not about.earlier_years_average or series.kind != "landings")
    zero = np.isin(years, series.years[series.values == 0]) & (not settings.of_model.fits_zero_catches)
    return (years >= settings.years.first) & (early | zero | (years > series.years[-1])) & ~caught


def _composition(
    tables: Mapping[str, Table], catches: Sequence[Series], rows: Table, measure: Measure, settings: Settings
) -> Composition:
    source_name, options = str(rows["source"][0]), settings.composition_options
    sampled = settings.sampled_source(source_name)
    assert sampled
    kind, name, source = sampled
    bins = bins_of(rows, source, measure, settings)
    years, sample = np.unique(rows["year"], return_inverse=True)
    proportions = np.zeros((len(years), len(bins)))
    np.add.at(proportions, (sample, nearest_bins(rows[BIN_COLUMNS[measure]], bins)), rows["proportion"])
    if measure == "age" and options.convert_ages:
        key = conversion_rows(tables["age_conversion"], options.convert_ages)
        proportions = proportions @ reading_matrix(key["from_age"], key["to_age"], key["proportion"], bins)

    read_sum, unread = np.nansum(proportions, axis=BIN), np.isnan(proportions).any(axis=BIN)
    conditional = unread & (read_sum > LARGEST_PROPORTION_SUM)
    if measure == "length":
        flags = tables["length_comp_flags"]
        conditional |= np.isin(years, flags["year"][flags["source"] == source_name])
    remainder = np.where(unread & ~conditional, np.maximum(1 - read_sum, 0), 0)
    if options.rescale:
        total = np.where(read_sum > 0, read_sum + remainder, 1)
        proportions, remainder = proportions / total[:, None], remainder / total

    pooled = options_of(source, measure).pooled_years
    spans = np.array([pooled.get(year, (year, year)) for year in years.tolist()], np.int64)
    size = sample_sizes(tables["sample_sizes"], measure, source_name, years, options.sample_size)
    fitted = (size > 0) & (size >= options.minimum_sample_size)
    fitted &= spans[:, 1] <= (settings.years.last_observed or settings.years.last)
    fitted &= ~unfished(catches, settings, source_name, spans[:, 1])
    keep = (read_sum > 0) & (spans[:, 0] >= settings.years.first) & (spans[:, 1] <= settings.years.last)
    return Composition(
        measure=measure,
        kind=kind,
        name=name,
        years=years[keep],
        spans=spans[keep],
        bins=bins,
        proportions=proportions[keep],
        remainder=remainder[keep],
        conditional=conditional[keep],
        size=size[keep],
        fitted=fitted[keep],
    )


def compositions(tables: Mapping[str, Table], catches: Sequence[Series], settings: Settings) -> tuple[Composition, ...]:
    """Every source's compositions: lengths, then ages, each in the order of the settings."""
    order = {name: position for position, name in enumerate([*settings.fleets, *settings.indices])}
    found = []
    for measure in ("length", "age"):
        table = tables[f"{measure}_comps"]
        sources = np.unique(table["source"])
        made = (
            _composition(tables, catches, table.where(table["source"] == name), measure, settings) for name in sources
        )
        found += sorted((each for each in made if len(each.years)), key=lambda each: order[each.name])
    return tuple(found)

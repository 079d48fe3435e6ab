"""Length and age compositions from records of fish."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from otolith.arrays import Floats, Ints
from otolith.deriving.derivation import frame_of
from otolith.deriving.records import AMOUNT, NAME, NOTE, SIZE, Records, required
from otolith.errors import InputError, InputProblem, suggest
from otolith.settings.common import Ages
from otolith.settings.derive import AgesFromFish, CompositionsFromFish, Minimums
from otolith.settings.sources import LengthBins
from otolith.tables.hints import known_name, names_of
from otolith.tables.layouts import LAYOUTS, Column
from otolith.units import parse_unit

_FISH = {"source": NAME, "trip": NOTE, "stratum": NOTE, "length_mm": SIZE, "age": AMOUNT, "count": AMOUNT}
_LANDINGS = {"source": NAME, "stratum": NAME, "value": required(AMOUNT), "unit": LAYOUTS["landings"].columns["unit"]}
Relation = tuple[float, float] | None  # of weight in tonnes to length


class Sampled(NamedTuple):
    """One source's compositions of one kind."""

    measure: str
    cells: pd.DataFrame  # year, age or length_mm, proportion
    sizes: pd.DataFrame  # for each year: n_fish, n_trips, kept, and the shares `covered` and `borrowed`
    key: pd.DataFrame | None = None  # length_mm, age, proportion, over all years


def _midpoints(bins: LengthBins) -> Floats:
    return bins.first + bins.width * np.arange(round((bins.last - bins.first) / bins.width) + 1)


def _length_bin(fish: pd.DataFrame, bins: LengthBins) -> Ints:
    position = np.floor((fish["length_mm"].to_numpy() - bins.first) / bins.width + 0.5 + 1e-9)
    return np.clip(position, 0, len(_midpoints(bins)) - 1).astype(int)


def _age_bin(fish: pd.DataFrame, ages: Ints) -> Ints:
    return (np.clip(np.floor(fish["age"].to_numpy()), ages[0], ages[-1]) - ages[0]).astype(int)


def _landed(fish: pd.DataFrame, landings: pd.DataFrame, relation: Relation, file: str) -> pd.Series:
    """The number of fish landed by year and stratum. A weight is divided by the mean weight of the fish measured."""
    units = [parse_unit(text or "fish") for text in landings["unit"]]
    index = pd.MultiIndex.from_frame(landings[["year", "stratum"]])
    amounts = pd.Series(landings["value"].to_numpy() * [unit.size for unit in units], index)
    in_weight = np.array([unit.kind == "weight" for unit in units], bool)
    if not in_weight.any():
        return amounts
    if relation is None or "length_mm" not in fish or fish["length_mm"].isna().all():
        cause = "landings in weight need lengths and a length-weight relation, to turn them into numbers of fish."
        raise InputError(InputProblem(file, cause, f"row {landings['row'][in_weight].iloc[0]}"))
    measured = fish.dropna(subset="length_mm")
    measured = measured.assign(weight=measured["count"] * relation[0] * measured["length_mm"] ** relation[1])
    mean = pd.Series(np.nan, index)
    for level in (["year", "stratum"], ["year"]):  # a stratum without lengths takes the year's mean, or that of all
        sums = measured.groupby(level)[["weight", "count"]].sum()
        keys = index if len(level) > 1 else index.get_level_values("year")
        mean = mean.fillna(pd.Series((sums["weight"] / sums["count"]).reindex(keys).to_numpy(), index))
    return amounts.where(~in_weight, amounts / mean.fillna(measured["weight"].sum() / measured["count"].sum()))


def _raised(fish: pd.DataFrame, landed: pd.Series | None, options: CompositionsFromFish) -> tuple[Floats, pd.Series]:
    """The number that each row stands for, and by year the share of the landings whose strata were sampled."""
    if landed is None:
        return fish["count"].to_numpy(), pd.Series(dtype=float)
    strata = pd.MultiIndex.from_frame(fish[["year", "stratum"]])
    totals = landed.reindex(strata).to_numpy()
    lacking = fish[~(totals > 0)].drop_duplicates(["year", "stratum"])
    if problems := [
        InputProblem(options.file, f'{options.weighting} has no landings for stratum "{name}" in {year}.', f"row {row}")
        for year, name, row in zip(lacking["year"], lacking["stratum"], lacking["row"], strict=True)
    ]:
        raise InputError(*problems)
    sampled = fish.groupby(["year", "stratum"])["count"].transform("sum").to_numpy()
    covered = landed[landed.index.isin(strata)].groupby("year").sum() / landed.groupby("year").sum()
    return fish["count"].to_numpy() * totals / sampled, covered


def _by_year(years: Ints, fish: pd.DataFrame, bins: Ints, count: int, amounts: Floats) -> Floats:
    """Sums by [year, bin]."""
    sums = np.zeros((len(years), count))
    np.add.at(sums, (np.searchsorted(years, fish["year"]), bins), amounts)
    return sums


def _sizes(fish: pd.DataFrame, limits: Minimums, file: str) -> pd.DataFrame:
    if "trip" in fish and (unknown := fish["trip"] == "").any():
        raise InputError(
            InputProblem(file, "trip is blank, so the trips cannot be counted.", f"row {fish['row'][unknown].iloc[0]}")
        )
    sizes = fish.groupby("year")["count"].sum().to_frame("n_fish")
    trips = fish.drop_duplicates([each for each in ("year", "source", "trip") if each in fish]).groupby("year").size()
    sizes["n_trips"] = trips.astype(float) if "trip" in fish else np.nan
    sizes["kept"] = (sizes["n_fish"] >= limits.minimum_fish) & ~(sizes["n_trips"] < limits.minimum_trips)
    return sizes


def _sampled(measure: str, bins: Floats | Ints, numbers: Floats, sizes: pd.DataFrame) -> Sampled:
    """`numbers` is by [year of `sizes`, bin]."""
    kept = sizes["kept"].to_numpy()
    shares = numbers[kept] / numbers[kept].sum(axis=1, keepdims=True)
    cells = {
        "year": np.repeat(sizes.index[kept], len(bins)),
        "age" if measure == "age" else "length_mm": np.tile(bins, kept.sum()),
        "proportion": shares.ravel(),
    }
    return Sampled(measure, pd.DataFrame(cells), sizes.reset_index())


def age_length_keys(aged: Floats, annual: bool) -> tuple[Floats, Floats]:
    """From fish by [year, length, age], the share of each age at a length, and by [year, length] where it is borrowed.

    A length at which no fish was aged that year takes all years' fish, and failing those the nearest length's.
    """
    pooled = aged.sum(axis=0)
    known = np.flatnonzero(pooled.sum(axis=1))
    nearest = known[abs(np.arange(len(pooled))[:, None] - known).argmin(axis=1)]
    own = aged if annual else np.broadcast_to(pooled, aged.shape)
    borrowed = own.sum(axis=2) == 0
    counts = np.where(borrowed[:, :, None], pooled[nearest], own)
    return counts / counts.sum(axis=2, keepdims=True), borrowed


def _by_key(
    everyone: pd.DataFrame, source: str, options: CompositionsFromFish, ages: Ints, landed: pd.Series | None
) -> Sampled:
    about, bins = options.ages, options.key_bins or (options.lengths and options.lengths.bins)
    assert about and bins
    measured, lengths = everyone[everyone["source"] == source].dropna(subset="length_mm"), _midpoints(bins)
    aged = everyone[everyone["source"].isin(about.key_sources or [source])].dropna(subset=["age", "length_mm"])
    if aged.empty:
        raise InputError(
            InputProblem(options.file, f'no fish has both an age and a length, for the key of "{source}".')
        )
    years = np.union1d(measured["year"], aged["year"])
    cell = _length_bin(aged, bins) * len(ages) + _age_bin(aged, ages)
    counts = _by_year(years, aged, cell, len(lengths) * len(ages), aged["count"].to_numpy())
    counts = counts.reshape(len(years), len(lengths), len(ages))
    keys, borrowed = age_length_keys(counts, about.key == "annual")
    amounts, covered = _raised(measured, landed, options)
    at_length = _by_year(years, measured, _length_bin(measured, bins), len(lengths), amounts)

    # An annual key knows no more than its aged fish, nor the sample more than its measured ones.
    sizes = _sizes(measured, about, options.file)
    if about.key == "annual":
        of_key = _sizes(aged, about, options.file)
        sizes = pd.concat([sizes, of_key]).loc[sizes.index.intersection(of_key.index)].groupby("year").min()
    rows = np.searchsorted(years, sizes.index)
    sizes["covered"] = covered
    sizes["borrowed"] = (at_length * borrowed).sum(axis=1)[rows] / at_length.sum(axis=1)[rows]
    pooled = pd.DataFrame(counts.sum(axis=0), pd.Index(lengths, name="length_mm"), pd.Index(ages, name="age"))
    key = pooled[pooled.sum(axis=1) > 0].melt(ignore_index=False, value_name="fish").reset_index()
    return _sampled("age", ages, np.einsum("yl,yla->ya", at_length, keys)[rows], sizes)._replace(key=key)


def _counted(
    measure: str, fish: pd.DataFrame, options: CompositionsFromFish, ages: Ints, landed: pd.Series | None
) -> Sampled:
    limits: Minimums | None = options.ages if measure == "age" else options.lengths
    assert limits
    if options.lengths and measure == "length":
        fish = fish.dropna(subset="length_mm")
        bins, positions = _midpoints(options.lengths.bins), _length_bin(fish, options.lengths.bins)
    else:
        fish = fish.dropna(subset="age")
        bins, positions = ages.astype(float), _age_bin(fish, ages)
    sizes = _sizes(fish, limits, options.file)
    amounts, sizes["covered"] = _raised(fish, landed, options)
    return _sampled(measure, bins, _by_year(sizes.index.to_numpy(), fish, positions, len(bins), amounts), sizes)


def _columns(options: CompositionsFromFish) -> dict[str, Column]:
    keyed = bool(options.ages and options.ages.key != "none")
    needed = {
        "length_mm": options.lengths or keyed,
        "age": options.ages,
        "stratum": options.weighting,
        "trip": any(each and each.minimum_trips for each in (options.lengths, options.ages)),
    }
    return {name: required(column) if needed.get(name) else column for name, column in _FISH.items()}


def _age_bins(about: AgesFromFish | None, ages: Ages) -> Ints:
    last = ages.last if not about or about.last_age is None else min(about.last_age, ages.last)
    return np.arange(ages.first, last + 1)


def compositions_of(
    records: Records, source: str, options: CompositionsFromFish, ages: Ages, relation: Relation, key_sources: set[str]
) -> list[Sampled]:
    """A source's length compositions and then its age compositions, as far as they are asked for.

    `key_sources` are those of every key, which need be no fleet or index.
    """
    everyone = frame_of(records.read(options.file, _columns(options)))
    everyone["count"] = everyone.reindex(columns=["count"])["count"].fillna(1)
    everyone = everyone[everyone["count"] > 0]
    known = names_of(records.tree)["source"] | key_sources
    strays = everyone[~everyone["source"].isin(known)].drop_duplicates("source")
    if problems := [
        InputProblem(options.file, f'source "{name}" is not in assessment.yml.{suggest(name, known)}', f"row {row}")
        for name, row in zip(strays["source"], strays["row"], strict=True)
    ]:
        raise InputError(*problems)
    fish, landed, bins = everyone[everyone["source"] == source], None, _age_bins(options.ages, ages)
    if len(bins) < 2:
        raise InputError(InputProblem("assessment.yml", f'the last_age of "{source}" must be above the first age.'))
    if fish.empty:
        return []
    if options.weighting:
        landings = frame_of(records.read(options.weighting, _LANDINGS, ("source", "year", "stratum")))
        landings = landings[landings["source"] == source]
        known = set(landings["stratum"])
        spelt = {name: known_name(name, known) or name for name in set(fish["stratum"])}
        fish = fish.assign(stratum=fish["stratum"].map(spelt))
        everyone = pd.concat([fish, everyone[everyone["source"] != source]])
        landed = _landed(fish, landings, relation, options.weighting)
    found = [_counted("length", fish, options, bins, landed)] if options.lengths else []
    if options.ages and options.ages.key != "none":
        return [*found, _by_key(everyone, source, options, bins, landed)]
    return [*found, _counted("age", fish, options, bins, landed)] if options.ages else found

"""The steps from records to an index, and the tables that document them."""

from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np
import pandas as pd
from scipy import special
from threadpoolctl import threadpool_limits

from otolith.deriving.trips import records as screening
from otolith.deriving.trips.averaging import Grid
from otolith.deriving.trips.cautions import cautions
from otolith.deriving.trips.design import Codes, Floats
from otolith.deriving.trips.families import Binomial, Family, Lognormal, ZeroInflated
from otolith.deriving.trips.maximising import NoFit
from otolith.deriving.trips.stepwise import Model, Search
from otolith.deriving.trips.targeting import SPECIES_COLUMNS, Targeting, select_trips
from otolith.errors import InputError, InputProblem
from otolith.randomness import stream
from otolith.settings.trips import TripIndex
from otolith.tables.layouts import Table

_QUANTILES = 100


def standardise(records: Table, options: TripIndex, seed: int) -> dict[str, pd.DataFrame]:
    """An index from one row for each trip. Every frame is always there, though `species` and `notes` may be empty.

    - `index`, by `year`: `value`, `cv`, and 95% limits `lower` and `upper`; `nominal`, the mean catch rate of the trips
      used, and `nominal_all`, that before their selection, both scaled as `value` is; `trips`, `positive_trips`.
    - `terms`: `part` (binomial, lognormal, count or zero), `step`, `term`, its `df`, and with it in the model the
      `residual_df`, `deviance`, `reduction` of the deviance per degree of freedom, `p_value`, `aic`, `bic` and share of
      the null deviance `explained`; `kept` (true or false). The count and zero parts share one sequence of steps.
    - `species`: `species`, `occurrence`, `coefficient`, `se`, `used` (true or false).
    - `selection`, one row: trips `offered`, `incomplete` (with a blank, or no effort), `below_threshold`,
      `in_unfished_levels` and `kept`; `positives_offered` (of the complete trips), `positives`, and the `threshold`.
    - `residuals`: `part` (binomial, lognormal or count), `probability`, and that quantile of the standard normal
      (`expected`) and of the residuals (`observed`).
    - `fit`: `part`, `trips`, `parameters`, `log_likelihood`, `dispersion` (the lognormal's variance, or the negative
      binomial's 1/k) and `stabilised` (true or false).
    - `notes`: `note`, a sentence that the user and the report's reader should see.
    """
    notes: list[str] = []
    screening.check_values(records, options)
    offered = np.flatnonzero(~np.isin(records["year"], options.omit_years))
    complete = screening.complete(records, options, offered, notes)
    screening.require_positives(records, options, offered, complete, "complete trip" if notes else "trip")
    with threadpool_limits(1):
        targeting = _targeting(records, options, complete, notes)
        screening.require_positives(records, options, offered, complete[targeting.keep], "selected trip")
        rows = screening.in_fished_levels(records, options, complete[targeting.keep], notes)
        trips = screening.trips_of(records, options, rows, notes)
        models, terms = [], []
        for family in _families(records.file, trips, options, notes):
            with _blaming(records.file, f"the {family.name} model cannot be fitted", "Use fewer terms, or pool levels"):
                search = Search(family, options, notes)
                models.append(search.run())
            terms += search.rows
            notes += cautions(models[-1], trips, options)
        with _blaming(records.file, "the index cannot be computed", "Use fewer terms, or pool levels"):
            grid = Grid(trips, models, options)
            variances = grid.bootstrap_variances(seed, notes) if options.cv == "bootstrap" else grid.delta_variances()
        value, residuals = grid.index(), [_quantiles(model, seed) for model in models]
    years, year = screening.coded(records["year"][rows])
    if (vague := ~(variances < np.log(101))).any():
        cause = f"the trips hardly determine the index in {screening.listed(years[vague])}, where its CV is above 10"
        raise InputError(InputProblem(records.file, f"{cause}. Use fewer terms, or list those years in omit_years"))
    caught, spread = records[options.catch] > 0, np.exp(special.ndtri(0.975) * np.sqrt(variances))
    index = {
        "year": years.astype(int),
        "value": value,
        "cv": np.sqrt(np.expm1(variances)),
        "lower": value / spread,
        "upper": value * spread,
        "nominal": _nominal(records, options, rows),
        "nominal_all": _nominal(records, options, complete),
        "trips": np.bincount(year),
        "positive_trips": np.bincount(year[caught[rows]]),
    }
    selection = {
        "offered": len(offered),
        "incomplete": len(offered) - len(complete),
        "below_threshold": int((~targeting.keep).sum()),
        "in_unfished_levels": int(targeting.keep.sum()) - len(rows),
        "kept": len(rows),
        "positives_offered": int(caught[complete].sum()),
        "positives": int(caught[rows].sum()),
        "threshold": targeting.threshold,
    }
    return {
        "index": pd.DataFrame(index),
        "terms": pd.DataFrame(terms),
        "species": targeting.species,
        "selection": pd.DataFrame([selection]),
        "residuals": pd.concat(residuals, ignore_index=True),
        "fit": pd.DataFrame(map(_summary, models)),
        "notes": pd.DataFrame({"note": notes}, dtype=str),
    }


@contextmanager
def _blaming(file: str, what: str, remedy: str) -> Iterator[None]:
    try:
        yield
    except NoFit as cause:
        raise InputError(InputProblem(file, f"{what}: {cause}. {remedy}")) from None


def _targeting(records: Table, options: TripIndex, rows: Codes, notes: list[str]) -> Targeting:
    if not (rule := options.stephens_maccall):
        return Targeting(np.ones(len(rows), bool), np.nan, pd.DataFrame(columns=SPECIES_COLUMNS))
    others = {name: records[name][rows] > 0 for name in rule.species}
    with _blaming(records.file, "trips cannot be selected by their species", "Change or remove stephens_maccall"):
        return select_trips(others, records[options.catch][rows] > 0, rule, notes)


def _families(file: str, trips: screening.Trips, options: TripIndex, notes: list[str]) -> list[Family]:
    caught = trips.catch > 0
    positive = trips.cells.where(caught)
    screening.require_unconfounded(file, trips.cells, "the trips")
    screening.require_unconfounded(file, positive, "the positive trips")
    if options.method != "delta_lognormal":
        return [ZeroInflated(trips.cells, trips.catch, trips.effort, options.method != "zero_inflated_poisson")]
    lognormal = Lognormal(positive, (trips.catch / trips.effort)[caught])
    if caught.all():
        notes.append("Every trip was positive, so the index has no binomial part.")
        return [lognormal]
    return [Binomial(trips.cells, caught), lognormal]


def _nominal(records: Table, options: TripIndex, rows: Codes) -> Floats:
    year = screening.coded(records["year"][rows])[1]
    rates = records[options.catch][rows] / screening.effort_of(records, options, rows)
    means = np.bincount(year, rates) / np.bincount(year)
    return means / means.mean() if options.relative else means


def _quantiles(model: Model, seed: int) -> pd.DataFrame:
    part = model.family.parts[0]
    residuals = model.family.residuals(model.fitted, stream(seed, f"{part} residuals"))
    count = min(_QUANTILES, len(residuals))
    chances = (np.arange(count) + 0.5) / count
    observed = np.quantile(residuals, chances, method="hazen")
    return pd.DataFrame(
        {"part": part, "probability": chances, "expected": special.ndtri(chances), "observed": observed}
    )


def _summary(model: Model) -> dict[str, object]:
    fitted = model.fitted
    log_dispersion = fitted.predictors().get("dispersion", [np.nan])[0]
    return {
        "part": model.family.parts[0],
        "trips": len(model.family.cells.of_trip),
        "parameters": fitted.parameters,
        "log_likelihood": fitted.log_likelihood,
        "dispersion": fitted.variance or np.exp(log_dispersion),
        "stabilised": fitted.stabilised,
    }

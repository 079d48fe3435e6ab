"""The inputs as tidy tables, as the models see them."""

from collections.abc import Iterator, Mapping

import numpy as np
import pandas as pd

from otolith.inputs import Assessment, warnings_of
from otolith.inputs.compositions import sample_sizes
from otolith.inputs.data_tables import read_data_table
from otolith.inputs.series import Series, units_of
from otolith.results.derived import derivation_tables
from otolith.results.frames import Tables, grid, stacked, warning_tables
from otolith.tables.layouts import Table
from otolith.tables.life_history import schedule_of

_IN_FISH = {"landings": "landed_fish", "discards": "discarded_fish", "releases": "released_fish"}


def quantities_of(kind: str, in_weight: np.ndarray) -> np.ndarray:
    """What each value of a series is."""
    return np.full(len(in_weight), "index") if kind == "index" else np.where(in_weight, kind, _IN_FISH[kind])


def _series(run: str, series: Series) -> pd.DataFrame:
    quantity = quantities_of(series.kind, series.in_weight)
    labels = {"run": run, "kind": series.kind, "source": series.name}
    return grid(labels, {"year": series.years}, quantity=quantity, value=series.values, cv=series.cv)


def _releases(assessment: Assessment) -> pd.DataFrame:
    """Discards before release mortality, where the table gives them so."""
    table = assessment.tables["discards"]
    units = units_of(table)
    frame = pd.DataFrame({"run": "base", "kind": "releases", "source": table["fleet"], "year": table["year"]})
    frame["quantity"] = quantities_of("releases", np.array([unit.kind == "weight" for unit in units], bool))
    frame["value"], frame["cv"] = table["value"] * [unit.size for unit in units], table.numbers("cv")
    return frame[
        np.array(["dead" not in unit.qualifiers for unit in units], bool)
        & (table["year"] >= assessment.settings.years.first)
    ]


def _catch_at_age(run: str, assessment: Assessment) -> pd.DataFrame:
    table = assessment.tables["catch_at_age"]
    source = table["fleet"] if "fleet" in table else next(iter(assessment.settings.fleets))
    labels = {"run": run, "source": source, "year": table["year"], "age": table["age"], "quantity": "landed_fish"}
    frame = pd.DataFrame({**labels, "value": table["number"], "note": table.columns.get("note", "")})
    return frame[frame["year"] >= assessment.settings.years.first]


def _partial_catch(assessment: Assessment) -> pd.DataFrame:
    table = assessment.tables["partial_catch"]
    labels = {"source": table["index"], "year": table["year"], "age": table["age"], "quantity": "landed_fish"}
    frame = pd.DataFrame({**labels, "value": table["number"]})
    return frame[frame["year"] >= assessment.settings.years.first]


def _proportion_released(assessment: Assessment) -> Iterator[pd.DataFrame]:
    settings, table = assessment.settings, assessment.tables["proportion_released"]
    for name, fleet in settings.fleets.items():
        if settings.ages and fleet.discards and fleet.discards.selectivity == "released":
            axes = {"year": np.arange(settings.years.first, settings.years.last + 1)}
            axes["age"] = np.arange(settings.ages.first, settings.ages.last + 1)
            shares = schedule_of(table.where(table["fleet"] == name), "proportion", axes["year"], axes["age"])
            yield grid({"source": name}, axes, value=shares)


def _samples(assessment: Assessment) -> Iterator[pd.DataFrame]:
    sizes, settings = assessment.tables["sample_sizes"], assessment.settings
    fitted = {(each.measure, each.kind, each.name): each.years[each.fitted] for each in assessment.compositions}
    for measure, source in dict.fromkeys(zip(sizes["kind"].tolist(), sizes["source"].tolist(), strict=True)):
        if sampled := settings.sampled_source(source):
            years = sizes["year"][
                (sizes["kind"] == measure) & (sizes["source"] == source) & (sizes["year"] >= settings.years.first)
            ]
            counts = {
                column: sample_sizes(sizes, measure, source, years, column)
                for column in ("n_fish", "n_trips", "n_effective")
            }
            used = np.isin(years, fitted.get((measure, *sampled[:2]), ()))
            yield grid(
                {"by": measure, "kind": sampled[0], "source": sampled[1]}, {"year": years}, **counts, fitted=used
            )


def _life_history(assessment: Assessment) -> Iterator[pd.DataFrame]:
    """Each schedule, once for every period in which it is constant."""
    settings = assessment.settings
    if not settings.has_ages or not settings.ages:
        return
    history, ages = assessment.life_history, np.arange(settings.ages.first, settings.ages.last + 1)
    schedules = {
        name: getattr(history, name)
        for name in ("natural_mortality", "proportion_female", "female_maturity", "male_maturity")
    }
    for name, values in (schedules | {"mean_weight": history.weight}).items():
        if values is not None:
            starts = np.flatnonzero(np.append(True, (values[1:-1] != values[:-2]).any(axis=1)))
            for first, end in zip(starts, [*starts[1:], len(values) - 1], strict=True):
                period = {"first_year": settings.years.first + first, "last_year": settings.years.first + end - 1}
                yield grid({"quantity": name, **period}, {"age": ages}, value=values[first])


def _as_read(table: Table | None) -> pd.DataFrame:
    return pd.DataFrame(dict(table.where(table.rows.argsort()).columns)) if table else pd.DataFrame()


def fitted_data_tables(runs: Mapping[str, Assessment]) -> Tables:
    """Those of the `data_tables` that need no file to be read again."""
    assessment = runs["base"]
    series = [_series(run, each) for run, data in runs.items() for each in (*data.catches, *data.indices)]
    return {
        "data_series": stacked([*series, _releases(assessment)]),
        "data_catch_at_age": stacked(_catch_at_age(run, data) for run, data in runs.items()),
        "data_partial_catch": _partial_catch(assessment),
        "data_proportion_released": stacked(_proportion_released(assessment)),
        "data_samples": stacked(_samples(assessment)),
        "data_life_history": stacked(_life_history(assessment)),
        **{
            f"data_{name}": _as_read(assessment.tables[name])
            for name in ("regulations", "age_conversion", "ageing_error")
        },
        **derivation_tables(assessment),
    }


def data_tables(runs: Mapping[str, Assessment]) -> Tables:
    """The data of the base run, and the yearly series of each second model.

    Args:
        runs: The assessments by id, as in `Stage.models`.
    Example:
        >>> data_tables(stage.models)["data_series"]["source"].unique().tolist()
        ['all_gears', 'survey']
    """
    assessment = runs["base"]
    further = assessment.settings.report.data_tables.items()
    return {
        **fitted_data_tables(runs),
        **{f"data_table_{name}": _as_read(read_data_table(assessment, about).table) for name, about in further},
        **warning_tables(warnings_of(assessment)),
    }

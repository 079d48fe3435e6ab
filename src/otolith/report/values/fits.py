"""How closely the model follows the total landings, and what it makes of the population."""

import pandas as pd

from otolith.report.exhibits import Wording, words
from otolith.report.rounding import fixed, percent, significant
from otolith.report.study import ReportResults, by, groups
from otolith.report.wording import compared, listing, span

_RECENT = 5  # years
_FLAT = 0.9  # of its peak, above which a selectivity is not called domed


def landings_misfit(study: ReportResults) -> pd.Series:
    """By year, the model's landings over those reported, less 1. Each fleet counts by its landings in weight."""
    weights = {name: by(rows) for name, rows in groups(study.table("by_fleet", quantity="landings"), "source")}
    fitted, reported = [], []
    for name, rows in groups(study.table("series_fits", kind="landings"), "source"):
        if name in weights:
            reported.append(
                (weights[name] * by(rows, "observed") / by(rows[rows["predicted"] > 0], "predicted")).dropna()
            )
            fitted.append(weights[name][reported[-1].index])
    if not fitted:
        return pd.Series(dtype=float)
    ours, theirs = (pd.concat(each, axis=1).sum(axis=1) for each in (fitted, reported))
    return (ours / theirs[theirs > 0] - 1).dropna()


def _mean_ages(study: ReportResults) -> str:
    means = [
        f"{fixed((rows['age'] * rows['value']).sum() / rows['value'].sum(), 1)}{' years' * (not position)} in {year}"
        for position, year in enumerate((study.first_data_year, study.years.last))
        if len(rows := study.table("at_age", quantity="abundance", year=year))
    ]
    return listing(means)


@words
def population(study: ReportResults) -> Wording:
    if not study.aged:
        return
    pattern = by(study.table("benchmarks_at_age", quantity="landings_selectivity"), index="age")
    pattern /= pattern.max()
    yield "selectivity.half_age", str((pattern >= 0.5).idxmax())
    domed = (
        f"peaks at age {pattern.idxmax()} and falls to {percent(pattern.iloc[-1], 0)} of that peak in the plus group"
    )
    flat = f"is at or near its peak from age {(pattern[::-1] >= _FLAT).cummin().iloc[::-1].idxmax()} on"
    yield "selectivity.shape", flat if pattern.iloc[-1] >= _FLAT else domed
    yield "mean_age", _mean_ages(study)
    recruits = study.observed_years("recruits")
    recent = recruits.iloc[-_RECENT:]
    yield (
        "recruits.finding",
        f"In {span(recent.index)} it was on average {compared(recent.mean(), recruits.mean())} "
        f"its mean for {span(recruits.index)}." * (len(recruits) > _RECENT),
    )
    error = study.value("steepness", column="se")
    precision = f" (SE {significant(error, 2)})" if error > 0 else ""
    bound = len(study.table("parameters", name="steepness", on_bound=True)) > 0
    yield (
        "steepness.estimate",
        significant(study.value("steepness")) + (", which is on its bound" if bound else precision),
    )

"""A fit as tidy tables."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from otolith.diagnostics import residuals
from otolith.estimation import Search
from otolith.fit import AgeStructure, Fit, Label
from otolith.randomness import stream
from otolith.results.data import quantities_of
from otolith.results.frames import Tables, grid, stacked


def convergence_table(run: str, fit: Fit) -> pd.DataFrame:
    row: dict[str, object] = {"run": run, "model": fit.model, "origin": fit.origin, "converged": fit.converged}
    if fit.convergence and fit.estimates:
        row |= {
            "objective": fit.objective,
            "max_gradient": fit.convergence.max_gradient,
            "hessian_positive": fit.convergence.hessian_positive,
            "parameters": int(fit.estimates.estimated.sum()),
            "on_bound": int(fit.estimates.on_bound.sum()),
            "message": fit.convergence.message,
        }
    return pd.DataFrame([row])


def likelihood_table(fit: Fit, **labels: object) -> pd.DataFrame:
    """The terms of the objective. A penalty that is not in force is left out."""
    terms = [(*name.partition(":")[::2], value) for name, value in fit.likelihood.items() if value or ":" in name]
    return pd.DataFrame(
        [{**labels, "component": name, "source": source, "value": value} for name, source, value in terms]
    )


def _parameters(run: str, fit: Fit) -> pd.DataFrame:
    if not (estimates := fit.estimates):
        return pd.DataFrame()
    errors = np.full(len(estimates.values), np.nan)
    if fit.covariance is not None:
        errors[estimates.estimated] = np.sqrt(np.diag(fit.covariance))
    errors[estimates.on_bound] = np.nan
    table = pd.DataFrame(estimates.labels, columns=list(Label._fields)).astype({"year": float, "age": float})
    table.insert(0, "run", run)
    limits = {"lower": estimates.lower, "upper": estimates.upper, "phase": estimates.phase}
    return table.assign(
        value=estimates.values, se=errors, **limits, estimated=estimates.estimated, on_bound=estimates.on_bound
    )


def _series_fits(run: str, fit: Fit) -> Iterator[pd.DataFrame]:
    for each in fit.series:
        series, residual = each.observed, each.residuals
        yield grid(
            {"run": run, "kind": series.kind, "source": series.name},
            {"year": series.years},
            quantity=quantities_of(series.kind, series.in_weight),
            observed=series.values,
            predicted=each.predicted,
            cv=series.cv,
            sigma=np.where(np.isfinite(each.sigma), each.sigma, np.nan),
            residual=residual,
            normalised_residual=np.where(series.fitted, residual / each.sigma, np.nan),
            fitted=series.fitted,
        )


def _compositions(run: str, fit: Fit, seed: int) -> Tables:
    cells, samples = [], []
    for number, each in enumerate(fit.compositions):
        observed, means = each.observed, residuals.sample_means(each)
        labels = {"run": run, "by": observed.measure, "kind": observed.kind, "source": observed.name}
        cells.append(
            grid(
                labels,
                {"year": observed.years, "bin": observed.bins},
                observed=observed.proportions,
                predicted=residuals.shown_predictions(each),
                pearson=residuals.pearson_residuals(each),
                one_step_ahead=residuals.one_step_ahead_residuals(each, stream(seed, "residuals", number)),
            )
        )
        samples.append(
            grid(
                labels,
                {"year": observed.years},
                first_year=observed.spans[:, 0],
                size=observed.size,
                effective_size=residuals.effective_size(each),
                unread_share=observed.remainder,
                conditional=observed.conditional,
                observed_mean=means.observed,
                predicted_mean=means.predicted,
                standard_error=means.standard_error,
                normalised_residual=means.residuals,
                fitted=observed.fitted,
            )
        )
    return {"composition_fits": stacked(cells), "composition_samples": stacked(samples)}


def _ages(run: str, fit: Fit, states: AgeStructure) -> Tables:
    years, weight = fit.years, states.weight[:-1]
    directed = states.directed(fit.settings) if fit.settings else np.ones_like(states.landed)
    landed, discarded = directed & states.landed, directed & ~states.landed
    at_age = {
        "abundance": states.numbers,
        "biomass": states.numbers * states.weight,
        "f": states.fishing_mortality.sum(axis=0),
        "landed_fish": states.catch[landed].sum(axis=0),
        "landings": (states.catch * states.catch_weight)[landed].sum(axis=0),
    }
    if discarded.any():
        at_age["discarded_fish"] = states.catch[discarded].sum(axis=0)
    if not directed.all():
        at_age["undirected_fish"] = states.catch[~directed].sum(axis=0)
    by_fleet = []
    for (kind, fleet), f, catch, removals in zip(
        states.fisheries, states.full_f, states.catch, states.removals, strict=True
    ):
        in_fish, in_weight = quantities_of(kind, np.array([False, True]))
        for quantity, values in (("f", f), (in_weight, removals), (in_fish, catch.sum(axis=1))):
            by_fleet.append(
                grid({"run": run, "kind": kind, "source": fleet, "quantity": quantity}, {"year": years}, value=values)
            )
    curves: dict[tuple[str, str], np.ndarray] = dict(zip(states.fisheries, states.selectivity, strict=True))
    curves |= {("index", name): values for name, values in states.index_selectivity.items()}
    biology = {
        "length": states.length,
        "length_cv": states.length_cv,
        "mean_weight": weight[-1],
        "natural_mortality": states.natural_mortality[-2],
        "spawning_output": states.spawning_output[-2],
    }
    return {
        "at_age": stacked(
            grid(
                {"run": run, "quantity": name},
                {"year": years[0] + np.arange(len(values)), "age": states.ages},
                value=values,
            )
            for name, values in at_age.items()
        ),
        "by_fleet": stacked(by_fleet),
        "selectivity": stacked(
            grid({"run": run, "kind": kind, "source": name}, {"year": years, "age": states.ages}, value=values)
            for (kind, name), values in curves.items()
        ),
        "biology": stacked(
            grid({"run": run, "quantity": name}, {"age": states.ages}, value=values)
            for name, values in biology.items()
            if values is not None
        ),
    }


def fit_tables(run: str, found: Search, seed: int) -> Tables:
    """Everything about one fit that needs no benchmark.

    Args:
        run, found, seed: The model's id, its search, and the seed of its randomised residuals.
    Example:
        >>> parameters = fit_tables("base", search, stage.settings.seed)["parameters"]
    """
    fit, changes = found.fit, [(run, key, value) for key, value in found.changes.items() if value is not None]
    return {
        "reweighting": pd.DataFrame(changes, columns=["run", "setting", "value"]),
        "convergence": convergence_table(run, fit),
        "parameters": _parameters(run, fit),
        "likelihood": likelihood_table(fit, run=run),
        "series_fits": stacked(_series_fits(run, fit)),
        **_compositions(run, fit, seed),
        **(_ages(run, fit, fit.by_age) if fit.by_age else {}),
    }

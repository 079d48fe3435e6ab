"""Benchmarks, status and trajectories as tidy tables, with their uncertainty."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from scipy.special import ndtr

from otolith.advice import benchmarks, trajectories
from otolith.advice.benchmarks import spawning_ratio
from otolith.advice.projecting import median_over_curve
from otolith.advice.simulated_benchmarks import simulated_benchmarks
from otolith.advice.stock import AgeStock, stock_of
from otolith.diagnostics.cautions import fit_cautions
from otolith.diagnostics.refits import Run
from otolith.equations import survivorship
from otolith.estimation import delta_method
from otolith.fit import Fit
from otolith.inputs import Assessment, Settings
from otolith.inputs.elsewhere import STATUS_RATIOS
from otolith.modelling.problem import problem_of
from otolith.quantities import kind_of
from otolith.results.fits import convergence_table
from otolith.results.frames import Tables, caution_tables, grid, merged, percentiles, stacked, yearly
from otolith.settings.advice import percent

_Z = 1.959963984540054  # for 95% intervals
_ROUNDING = 1e-7  # a standard error below this share of its value is that of a quantity taken as exact


def years_of(settings: Settings) -> dict[str, int]:
    """The year that each quantity of current status refers to; for a mean over years, the last."""
    options = settings.benchmarks
    f_year, ssb_year = (
        settings.years.resolve(options.current_f_years[1]),
        settings.years.resolve(options.current_ssb_year),
    )
    of_fishing = ("f_current", "f_status", "f_status_adjusted", "e_current", "e_status")
    of_stock = ("ssb_current", "stock_status", "msst_status", "stock_status_adjusted", "msst_status_adjusted")
    return dict.fromkeys(of_fishing, f_year) | dict.fromkeys(of_stock, ssb_year)


def scalar_table(values: Mapping[str, float], settings: Settings, **labels: object) -> pd.DataFrame:
    years = years_of(settings)
    return pd.DataFrame(
        {**labels, "quantity": name, "year": years.get(name, np.nan), "value": value}
        for name, value in values.items()
        if not np.isnan(value)
    )


def series_table(run: Run, /, **labels: object) -> pd.DataFrame:
    return yearly(labels, int(run.fit.years[0]), trajectories(run.fit, run.settings, run.benchmarks))


def run_tables(name: str, run: Run) -> Tables:
    """A run's benchmarks and trajectories, without uncertainty."""
    return {
        "benchmarks": scalar_table(run.benchmarks | run.fit.scalars, run.settings, run=name),
        "trajectories": series_table(run, run=name),
    }


def sensitivity_tables(runs: Mapping[str, Run]) -> Tables:
    """Each run's benchmarks, trajectories, convergence and cautions.

    Args:
        runs: From `sensitivities`.
    Example:
        >>> trajectories = sensitivity_tables(stage.earlier("sensitivities"))["trajectories"]
    """
    parts = []
    for name, run in runs.items():
        parts += [run_tables(name, run), caution_tables(name, fit_cautions(run))]
        parts.append({"convergence": convergence_table(name, run.fit)})
    return merged(*parts)


def _with_intervals(table: pd.DataFrame, errors: np.ndarray) -> pd.DataFrame:
    value, signed = table["value"].to_numpy(), [kind_of(name).signed for name in table["quantity"]]
    errors = np.where(errors > _ROUNDING * abs(value), errors, np.nan)
    factor = np.exp(np.minimum(_Z * errors / np.where(value > 0, value, np.nan), 50))
    lower, upper = np.where(signed, [value - _Z * errors, value + _Z * errors], [value / factor, value * factor])
    return table.assign(se=errors, lower=lower, upper=upper)


def _with_standard_errors(name: str, run: Run, assessment: Assessment) -> Tables:
    def quantities(fit: Fit) -> np.ndarray:
        fit = fit.under(run.settings)
        found = benchmarks(fit, run.settings)
        return np.concatenate([list((found | fit.scalars).values()), *trajectories(fit, run.settings, found).values()])

    tables, values = run_tables(name, run), quantities(run.fit)
    errors = np.full_like(values, np.nan)
    if run.fit.covariance is not None:
        errors = delta_method(problem_of(assessment), run.fit, quantities)
    scalars, series = np.split(errors[~np.isnan(values)], [len(tables["benchmarks"])])
    return {
        "benchmarks": _with_intervals(tables["benchmarks"], scalars),
        "trajectories": _with_intervals(tables["trajectories"], series),
    }


def _probabilities(name: str, table: pd.DataFrame) -> pd.DataFrame:
    """The chance of each status if its ratio is lognormal with the delta method's standard error."""
    ratios, rows = table.set_index("quantity"), []
    for quantity, ratio in STATUS_RATIOS.items():
        value, error = ratios["value"][ratio], ratios["se"][ratio]
        if error > 0:
            above_one = np.log(value) * value / error  # in standard errors
            chance = ndtr(above_one if ratio == "f_status" else -above_one)
            rows.append({"run": name, "kind": "delta", "quantity": quantity, "value": chance})
    return pd.DataFrame(rows)


def _curves(name: str, run: Run) -> Tables:
    stock = stock_of(run.fit, run.settings)
    at_spr = [run.benchmarks.get(f"f_spr{percent(ratio)}", np.nan) for ratio in run.settings.benchmarks.spr]
    marked = [*at_spr, run.benchmarks["f_current"]]
    f = np.linspace(
        0, min(np.nanmax([3 * run.benchmarks["f_msy"], *np.multiply(marked, 1.3)]), run.settings.benchmarks.max_f), 151
    )
    curves, tables = stock.equilibrium(f), {}
    if isinstance(stock, AgeStock) and (states := run.fit.by_age):
        each, ssb, lag = stock.per_recruit(f), run.fit.ssb[: len(run.fit.years)], states.recruitment.lag
        curves |= {
            "landings_per_recruit": each["landings"],
            "ssb_per_recruit": each["ssb"],
            "spr": spawning_ratio(stock, f),
        }
        spawners = np.linspace(0, 1.1 * max(ssb.max(), run.benchmarks["ssb_msy"]), 101)
        curve = states.recruitment.at(spawners)
        median = curve * median_over_curve(stock, stock.scatter)
        points = {
            "curve": (
                np.arange(101),
                {"ssb": spawners, "median_recruits": median, "mean_recruits": curve * np.exp(stock.variance / 2)},
            ),
            "estimate": (run.fit.years[lag:], {"ssb": ssb[: len(ssb) - lag], "recruits": states.numbers[lag:-1, 0]}),
        }
        at_msy = survivorship(np, stock.natural_mortality + run.benchmarks["f_msy"] * (stock.landed + stock.discarded))
        pattern = {
            "landings_selectivity": stock.landed,
            "discards_selectivity": stock.discarded,
            "abundance": run.benchmarks["r_msy"] * at_msy,
        }
        tables = {
            "stock_recruit": stacked(
                grid({"run": name, "kind": kind, "quantity": quantity}, {"point": places}, value=values)
                for kind, (places, columns) in points.items()
                for quantity, values in columns.items()
            ),
            "benchmarks_at_age": stacked(
                grid({"run": name, "quantity": quantity}, {"age": states.ages}, value=values)
                for quantity, values in pattern.items()
            ),
        }
    return {
        "equilibrium": stacked(
            grid({"run": name, "quantity": quantity}, {"f": f}, value=values) for quantity, values in curves.items()
        ),
        **tables,
    }


def _spawners_by_sex(name: str, fit: Fit, assessment: Assessment) -> pd.DataFrame:
    """The spawning stock split by sex, where it counts both and the split is not the same at every age."""
    if not (states := fit.by_age) or assessment.settings.biology.spawners != "both_sexes":
        return pd.DataFrame()
    life = assessment.life_history
    females = (life.proportion_female * life.female_maturity)[:-1]
    mature = females + ((1 - life.proportion_female) * life.male_maturity)[:-1]
    share = np.divide(females, mature, out=np.zeros_like(mature), where=mature > 0)
    if np.ptp(share[mature > 0]) < 1e-9:
        return pd.DataFrame()
    output = (states.numbers * states.spawning_output)[:-1] * np.exp(-states.spawning_time * states.total_mortality)
    female, ssb = np.vecdot(output, share) / output.sum(axis=1), fit.ssb[: len(fit.years)]
    return yearly({"run": name}, int(fit.years[0]), {"ssb_female": ssb * female, "ssb_male": ssb * (1 - female)})


def benchmark_tables(name: str, run: Run, assessment: Assessment) -> Tables:
    """A run's benchmarks and trajectories with their standard errors, its curves, and the simulated percentiles.

    Args:
        name, run, assessment: The model's id, its run, and its assessment from `Stage.fitted`.
    Example:
        >>> curves = benchmark_tables("base", run, stage.fitted["base"].assessment)["equilibrium"]
    """
    if not run.benchmarks:
        return run_tables(name, run)
    tables = _with_standard_errors(name, run, assessment)
    simulated = simulated_benchmarks(run.fit, run.settings, run.benchmarks)
    return {
        **tables,
        **_curves(name, run),
        **caution_tables(name, fit_cautions(run)),
        "spawners_by_sex": _spawners_by_sex(name, run.fit, assessment),
        "probabilities": _probabilities(name, tables["benchmarks"]),
        "simulated_benchmarks": pd.DataFrame(
            {"run": name, "quantity": quantity, **percentiles(draws)} for quantity, draws in simulated.items()
        ),
    }

"""Growth, weight and ogives, fitted to specimens."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy import optimize, special

from otolith.arrays import Floats
from otolith.settings.derive_biology import GrowthCurve

_FEWEST = 10


class Estimate(NamedTuple):
    values: dict[str, float]
    errors: dict[str, float]  # standard errors of those that were estimated


class CannotFitError(ValueError):
    """The specimens do not determine a curve. The message says why."""


def von_bertalanffy(age: Floats, linf: float, k: float, t0: float) -> Floats:
    return linf * -np.expm1(-k * (age - t0))


def _require(x: Floats, distinct: int, what: str) -> None:
    if len(x) < _FEWEST or len(np.unique(x)) < distinct:
        raise CannotFitError(f"it needs {_FEWEST} fish of {distinct} or more {what}, and there are {len(x)} fish")


def _covariance(objective: Callable[[Floats], float], optimum: Floats) -> Floats:
    from statsmodels.tools.numdiff import approx_hess3

    hessian = approx_hess3(optimum, objective)
    if not np.isfinite(hessian).all() or np.linalg.eigvalsh(hessian)[0] <= 0:
        raise CannotFitError("the lengths do not determine it. Give linf or t0")
    return np.linalg.inv(hessian)


def fit_growth(age: Floats, length: Floats, least_length: Floats, given: GrowthCurve) -> Estimate:
    """Maximum likelihood, with normal lengths of constant CV, truncated below each fish's size limit."""
    _require(np.floor(age), 3, "ages")
    longest = float(np.quantile(length, 0.99))
    start = {"linf": longest, "k": 2 / max(float(np.median(age)) + 1, 2), "t0": age.min() - 1, "length_cv": 0.15}
    held = given.model_dump(exclude_none=True)
    free = [name for name in start if name not in held]
    if held.get("t0", -np.inf) >= age.min():
        raise CannotFitError(f"t0 must be below the youngest age, {age.min():g}")
    limited = least_length > 0

    def natural(x: Floats) -> dict[str, float]:
        """The search is over logarithms; for t0, that of its distance below the youngest fish."""
        sizes = dict(zip(free, np.exp(x).tolist(), strict=True))
        return held | sizes | ({"t0": float(age.min()) - sizes["t0"]} if "t0" in sizes else {})

    def objective(x: Floats) -> float:
        at = natural(x)
        mean = von_bertalanffy(age, at["linf"], at["k"], at["t0"])
        sd = at["length_cv"] * mean
        legal = special.log_ndtr(((mean - least_length) / sd)[limited])
        return float((np.sum(np.log(sd) + ((length - mean) / sd) ** 2 / 2) + legal.sum()) / len(age))

    first = np.log([1.0 if name == "t0" else start[name] for name in free])
    bounds = [(each - 7, each + 5) for each in first]
    found = optimize.minimize(
        objective, first, method="L-BFGS-B", jac="3-point", bounds=bounds, options={"ftol": 1e-15, "gtol": 1e-9}
    )
    values = natural(found.x)
    if "linf" in free and values["linf"] > 3 * length.max():
        raise CannotFitError("the lengths show no sign of levelling off. Give linf")
    if abs(found.jac).max() > 1e-4:
        raise CannotFitError("the search did not converge. Give linf or t0")
    errors = np.exp(found.x) * np.sqrt(np.diag(_covariance(objective, found.x)) / len(age))
    return Estimate({name: values[name] for name in start}, dict(zip(free, errors.tolist(), strict=True)))


def fit_weight(length: Floats, weight: Floats) -> Estimate:
    """Least squares of log weight on log length."""
    from scipy.stats import linregress

    _require(length, 3, "lengths")
    line = linregress(np.log(length), np.log(weight))
    residuals = np.log(weight) - line.intercept - line.slope * np.log(length)
    a, sd = float(np.exp(line.intercept)), float(np.sqrt(residuals @ residuals / (len(length) - 2)))
    errors = {"a": a * float(line.intercept_stderr), "b": float(line.stderr)}
    return Estimate({"a": a, "b": float(line.slope), "log_sd": sd}, errors)


def ratio_of_sums(top: Floats, bottom: Floats) -> tuple[float, float]:
    """The ratio estimator and its standard error, which one pair cannot give."""
    ratio, count = float(top.sum() / bottom.sum()), len(top)
    variance = np.sum((top - ratio * bottom) ** 2) / (count * (count - 1)) if count > 1 else np.nan
    return ratio, float(np.sqrt(variance) / bottom.mean())


def fit_gutting(gutted: Floats, whole: Floats) -> Estimate:
    _require(gutted, 2, "weights")
    ratio, error = ratio_of_sums(whole, gutted)
    return Estimate({"ratio": ratio}, {"ratio": error})


def fit_ogive(x: Floats, outcome: Floats) -> Estimate:
    """Logistic regression."""
    from statsmodels.discrete.discrete_model import Logit

    _require(x, 2, "ages or lengths")
    yes, no = x[outcome == 1], x[outcome == 0]
    if not (len(yes) and len(no)) or yes.min() >= no.max() or no.min() >= yes.max():
        raise CannotFitError("the two kinds of fish do not overlap, so no slope fits. Give midpoint and slope")
    centre, spread = x.mean(), x.std()
    found = Logit(outcome, np.column_stack([np.ones(len(x)), (x - centre) / spread])).fit(disp=False, maxiter=200)
    (level, slope), covariance = found.params, found.cov_params()
    if not found.mle_retvals["converged"] or abs(slope) < 1e-8:
        raise CannotFitError("the share does not change with age or length. Give it as a column of the life history")
    gradient = spread * np.array([-1 / slope, level / slope**2])
    errors = {"midpoint": np.sqrt(gradient @ covariance @ gradient), "slope": np.sqrt(covariance[1, 1]) / spread}
    values = {"midpoint": float(centre - spread * level / slope), "slope": float(slope / spread)}
    return Estimate(values, {name: float(error) for name, error in errors.items()})

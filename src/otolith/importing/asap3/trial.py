"""One fit of the imported model, which tells whether it converges and which benchmarks it has."""

from contextlib import suppress

import numpy as np

from otolith.advice.benchmarks import benchmarks_if_any
from otolith.advice.stock import AgeStock, stock_of
from otolith.estimation import search
from otolith.fit import Fit
from otolith.importing.asap3.advice import FLAT_STEEPNESS, use_proxy
from otolith.importing.draft import Draft
from otolith.inputs import Assessment

_HIGHEST_F = 10
_NOTABLE_BIAS = 1.1


def trial_fit(assessment: Assessment) -> Fit:
    return search(assessment, restarts=0).fit


def settle_benchmarks(draft: Draft, assessment: Assessment, fit: Fit) -> float | None:
    """Choose benchmarks that this fit has. Returns the mean F at which landings have an apical F of 1."""
    options = draft.settings["benchmarks"]

    def exist() -> bool:
        with suppress(ValueError):
            return bool(benchmarks_if_any(fit, assessment.with_settings({"benchmarks": dict(options)}).settings))
        return False

    if "proxy_spr" not in options and fit.scalars["steepness"] >= FLAT_STEEPNESS:
        use_proxy(draft, "the fit puts steepness at or next to 1")
    elif "proxy_spr" not in options and not exist():
        use_proxy(draft, "the fit's yield curve has no peak")
    if not exist():
        options["max_f"] = _HIGHEST_F
    if not exist():
        draft.warnings.append("The fit has no F at MSY and none at the proxy. Define `benchmarks` before a run.")
    stock = stock_of(fit, assessment.settings)
    assert isinstance(stock, AgeStock)
    return float(1 / stock.landed.max()) if stock.landed.max() > 0 else None


def note_mean_recruitment(draft: Draft, fit: Fit) -> None:
    """Where recruitment varies much, benchmarks at its median flatter the stock's status."""
    assert fit.by_age
    ratio = float(np.exp(fit.by_age.recruitment_deviations[:-1]).mean())
    if ratio > _NOTABLE_BIAS:
        draft.warnings.append(
            f"Mean recruitment is {ratio:.2f} times the curve on which the benchmarks rest, as ASAP's do. That lowers "
            "the target for spawning stock. The sensitivity run `mean_recruitment` corrects for it."
        )
        changes = {"catch_at_age.recruitment.bias_correction": "sample"}
        draft.add_sensitivity("mean_recruitment", "Benchmarks at mean recruitment", changes)


def verdict(fit: Fit, constant: float) -> str:
    assert fit.convergence
    opening, message = "The folder refits the file's model.", fit.convergence.message
    offset = f"To compare an objective with ASAP's, which includes constants, add {constant:.3f}."
    if not fit.converged:
        return f"{opening} A first search did not converge; a run adds restarts. {message} {offset}"
    return (
        f"{opening} A first search converged, with a spawning stock of {fit.ssb[-2]:.7g} in {fit.years[-1]} and an "
        f"objective of {fit.objective:.3f}, or {fit.objective + constant:.3f} in ASAP's terms. {offset}"
    ) + f" {message}" * (fit.convergence.hessian_positive is False)

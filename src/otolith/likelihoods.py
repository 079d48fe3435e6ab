"""The likelihoods of the catch-at-age model's data. Settings, the model and the report all read these two tables."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

TINY = 1e-30
_DEGREES_OF_FREEDOM = 4


class Samples(NamedTuple):
    """Compositions, as a likelihood sees them."""

    counts: Any  # [sample, bin]: proportions times the sample size
    size: Any  # [sample]
    predicted: Any  # [sample, bin]: proportions
    offset: Any  # `compositions.offset` for a likelihood without a dispersion, whose counts include it
    theta: Any  # [sample]: the source's dispersion, if the likelihood has one
    log_rising: Callable[[Any, Any], Any]  # ln Γ(x + n) - ln Γ(x), which the array module lacks


@dataclass(frozen=True)
class Likelihood:
    """A negative log-likelihood without its constants, and how the report states it."""

    label: str
    terms: Callable[..., Any]
    introduction: str  # the sentence that leads to the equation
    equation: str
    spoken: str  # the equation's alt text
    reference: str  # the equation's id
    dispersed: bool = False  # each source of compositions has the parameter `log_theta`
    # Of a series: (generator, count, weight) gives errors in units of sigma, which already includes the weight.
    draw: Callable[..., Any] = lambda random, count, weight: random.normal(size=count)


def _multinomial(xp: Any, samples: Samples) -> Any:
    return -xp.sum(samples.counts * xp.log(samples.predicted + (samples.offset + TINY)), axis=1)


def _dirichlet_multinomial(xp: Any, samples: Samples) -> Any:
    concentration = samples.theta * samples.size
    classes = samples.log_rising(concentration[:, None] * samples.predicted + TINY, samples.counts)
    return samples.log_rising(concentration, samples.size) - classes.sum(axis=1)


def _student_t(xp: Any, residuals: Any, precision: Any, weight: Any) -> Any:
    squares = precision * residuals**2 / xp.where(weight > 0, weight, 1)
    return weight * (_DEGREES_OF_FREEDOM + 1) / 2 * xp.log1p(squares / _DEGREES_OF_FREEDOM)


def _draw_student_t(random: Any, count: int, weight: float) -> Any:
    """A weight raises the density to a power, which gives a t distribution with other degrees of freedom."""
    freedom = max(weight * (_DEGREES_OF_FREEDOM + 1) - 1, _DEGREES_OF_FREEDOM / 2)
    return random.standard_t(freedom, count) * (weight * _DEGREES_OF_FREEDOM / freedom) ** 0.5


# `terms` takes (array module, Samples), and gives each sample's term before its weight.
COMPOSITION_LIKELIHOODS: dict[str, Likelihood] = {
    "multinomial": Likelihood(
        "Multinomial",
        _multinomial,
        "Under the multinomial likelihood, a sample with proportions $p_b$ in its bins adds",
        r"-w\, n \sum_b p_b \ln \hat{p}_b",
        "Minus the weight times the sample size times the sum over bins of the observed proportion times the log of "
        "the predicted one.",
        "eq-multinomial",
    ),
    "dirichlet_multinomial": Likelihood(
        "Dirichlet-multinomial",
        _dirichlet_multinomial,
        r"The Dirichlet-multinomial likelihood [@thorson2017] lets a dispersion parameter $\theta$ for each source "
        r"reduce the effective sample size to $(1 + \theta n) / (1 + \theta)$. A sample with proportions $p_b$ in its "
        "bins adds",
        r"w \left [\ln \frac{\Gamma(\theta n + n)}{\Gamma(\theta n)} - \sum_b \ln "
        r"\frac{\Gamma(\theta n \hat{p}_b + n p_b)}{\Gamma(\theta n \hat{p}_b)} \right]",
        "The weight times the negative log of the Dirichlet-multinomial probability, with concentration theta times "
        "the sample size.",
        "eq-dirichlet",
        dispersed=True,
    ),
}

# `terms` takes (array module, ln(predicted / observed), weight / variance, weight), and gives each weighted term, by
# [source, year]. Where nothing is fitted the third is zero, and the term must be too.
SERIES_LIKELIHOODS: dict[str, Likelihood] = {
    "lognormal": Likelihood(
        "Lognormal",
        lambda xp, residuals, precision, weight: precision * residuals**2 / 2,
        "are lognormal",
        r"w \sum_y \frac{\ln^2 (x_y / \hat{x}_y)}{2 \sigma_y^2}",
        "The weight times the sum over years of the squared log ratio of observed to predicted, over twice the "
        "variance.",
        "eq-lognormal",
    ),
    "log_t": Likelihood(
        "Student's t on logs",
        _student_t,
        "follow Student's t distribution on the log scale, with four degrees of freedom, which gives outliers less say",
        r"\frac{5 w}{2} \sum_y \ln \left(1 + \frac{\ln^2 (x_y / \hat{x}_y)}{4 \sigma_y^2}\right)",
        "Five halves of the weight times the sum over years of the log of one plus the squared log ratio of observed "
        "to predicted over four times the variance.",
        "eq-log-t",
        draw=_draw_student_t,
    ),
}

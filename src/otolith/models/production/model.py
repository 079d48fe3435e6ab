"""Biomass through the years, and the objective."""

from typing import Literal, NamedTuple

from otolith.arrays import Floats
from otolith.equations import ProductionCurve, production_curve
from otolith.modelling.engine import Array, compiled, jax, jnp
from otolith.modelling.parameters import Priors, prior_penalty

SHORTFALL_WEIGHT = 100
_MOST_NEWTON_STEPS = 30
_ROUNDING = 1e-4  # absolute values are rounded off within about this distance of zero, so that they have a gradient
_HALVINGS = 56
_SMALLEST_SD = 0.01  # of an index; as a fit nears perfection, its likelihood would otherwise rise without end


class ProductionStructure(NamedTuple):
    """The parameters are the logs of MSY, K or F at MSY, B1/K, any exponent, and each catchability of effort."""

    shape: str
    from_the_end: bool = False  # the third parameter is the last biomass over K, not the first
    by_f_msy: bool = False  # the second parameter is F at MSY, not K
    absolute: bool = False
    follows: tuple[str, ...] = ()  # of each index; empty if all follow the average
    with_effort: tuple[int, ...] = ()  # the indices that give a fleet's effort
    variance: Literal["unweighed", "known", "estimated"] = "unweighed"  # the first: the objective is the plain sum


class ProductionData(NamedTuple):
    catch: Floats  # [year], without that of fleets whose effort is given
    modelled: Floats  # [year]: 0 for years that only pad the arrays
    log_index: Floats  # [index, year], without any trend in its catchability
    weight: Floats  # [index, year]; zero where nothing is fitted
    b1_penalty: float
    max_f: float
    priors: dict[str, Priors]
    log_q_bounds: Floats | None = None  # [2, index]
    effort: Floats | None = None  # [index with effort, year]
    prior_weight: float = 1.0
    errors_in_a_residual: float = 1.0


class ProductionPredictions(NamedTuple):
    biomass: Array  # [year + 1], on 1 January
    average: Array  # [year]
    f: Array  # [year]
    capacity: Array
    log_q: Array  # [index]
    log_predicted: Array  # [index, year]
    index_terms: Array  # [index]
    penalties: dict[str, Array]
    further_squares: Array  # the penalties that count as residuals, before they are weighed

    @property
    def objective(self) -> Array:
        return sum(self.penalties.values(), self.index_terms.sum())


def _biomass_path(
    known: Array, msy: Array, k: Array, curve: ProductionCurve, by_effort: Array, data: ProductionData, backwards: bool
) -> tuple[Array, Array, Array]:
    """Biomass by [year + 1], and by [year] its average and the F that takes the catch, from either end."""
    sign = -1 if backwards else 1  # time runs backwards when growth and fishing both change sign

    def advance(biomass: Array, year: tuple[Array, Array, Array]) -> tuple[Array, tuple[Array, Array, Array]]:
        catch, modelled, other_f = year

        def year_of(f: Array) -> tuple[Array, Array]:
            total_f = f if other_f is None else f + other_f
            return curve.year(jnp, biomass, sign * total_f, sign * msy, k)

        def newton(f: Array) -> Array:
            taken, slope = jax.jvp(lambda f: f * year_of(f)[1], (f,), (jnp.ones(()),))
            return jnp.clip(f + (catch - taken) / jnp.maximum(slope, 1e-9 * biomass), 0, data.max_f)

        def moving(search: tuple[Array, Array, Array]) -> Array:
            f, previous, steps = search
            return (abs(f - previous) > 1e-8) & (steps < _MOST_NEWTON_STEPS)

        def step(search: tuple[Array, Array, Array]) -> tuple[Array, Array, Array]:
            f, _, steps = search
            return jax.lax.stop_gradient(newton(f)), f, steps + 1

        root, _, _ = jax.lax.while_loop(moving, step, (jnp.zeros(()), jnp.ones(()), jnp.zeros((), int)))
        f = newton(root)  # at the root, one more Newton step carries the exact derivative of the solution
        following, average = year_of(f)
        following = jnp.where(modelled > 0, following, biomass)
        return following, (following, average, f)

    years: tuple[Array, Array, Array] = (data.catch, data.modelled, by_effort)
    _, (others, average, f) = jax.lax.scan(advance, known, years, reverse=backwards)
    biomass = jnp.append(others, known) if backwards else jnp.append(known, others)
    return biomass, average, f


def _absolute(residuals: Array) -> Array:
    return jnp.sqrt(residuals**2 + _ROUNDING**2)


def _median(ratios: Array, weight: Array) -> Array:
    """Each row's weighted median. The objective is least there, so the median's own derivative does not count."""
    ratios = jax.lax.stop_gradient(jnp.where(weight > 0, ratios, 0))

    def halved(_: int, ends: tuple[Array, Array]) -> tuple[Array, Array]:
        low, high = ends
        middle = (low + high) / 2
        residuals = ratios - middle[:, None]
        higher = jnp.sum(weight * residuals / _absolute(residuals), axis=1) > 0
        return jnp.where(higher, middle, low), jnp.where(higher, high, middle)

    return jax.lax.fori_loop(0, _HALVINGS, halved, (ratios.min(axis=1), ratios.max(axis=1)))[0]


def _log_catchability(ratios: Array, of_effort: Array, data: ProductionData, structure: ProductionStructure) -> Array:
    if structure.absolute:
        log_q = _median(ratios, data.weight)
    else:
        log_q = jnp.sum(data.weight * ratios, axis=1) / jnp.maximum(data.weight.sum(axis=1), 1e-300)
    if data.log_q_bounds is not None:
        lower, upper = data.log_q_bounds
        log_q = jnp.where(log_q <= lower, lower, jnp.where(log_q >= upper, upper, log_q))
    return log_q.at[jnp.array(structure.with_effort)].set(of_effort) if structure.with_effort else log_q


def _weighed(loss: Array, data: ProductionData, structure: ProductionStructure) -> tuple[Array, Array]:
    """What divides the loss to give a negative log-likelihood, normal or Laplace, and what each index then adds."""
    counts = data.errors_in_a_residual * (data.weight > 0).sum(axis=1)
    if structure.variance == "unweighed":
        return 1.0, 0.0
    if structure.variance == "known":
        return (0.5**0.5 if structure.absolute else 2.0), 0.0
    power = 1 if structure.absolute else 2
    least = _SMALLEST_SD**power * data.weight.sum() / (data.weight > 0).sum()
    mean_loss = jnp.maximum(loss / counts.sum(), least)
    return power * mean_loss, counts * jnp.log(mean_loss) / power


def _predict(vector: Array, data: ProductionData, structure: ProductionStructure) -> ProductionPredictions:
    values, generalized = jnp.exp(vector), structure.shape == "generalized"
    of_stock, log_q_of_effort = values[:3], vector[4:] if generalized else vector[3:]
    msy, k_or_f_msy, b_over_k = of_stock
    curve = production_curve(jnp, structure.shape, values[3] if generalized else None)
    capacity = msy / (k_or_f_msy * curve.bmsy_over_k) if structure.by_f_msy else k_or_f_msy
    by_effort = None if data.effort is None else jnp.exp(log_q_of_effort) @ data.effort
    known_biomass = b_over_k * capacity
    biomass, average, f = _biomass_path(known_biomass, msy, capacity, curve, by_effort, data, structure.from_the_end)

    times = {"average": average, "start": biomass[:-1], "end": biomass[1:]}
    log_followed = jnp.log(jnp.stack([times[time] for time in structure.follows]) if structure.follows else average)
    ratios = data.log_index - log_followed
    log_q = _log_catchability(ratios, log_q_of_effort, data, structure)
    residuals = ratios - log_q[:, None]
    losses = jnp.sum(data.weight * (_absolute(residuals) if structure.absolute else residuals**2), axis=1)

    fished, b1_over_k = data.catch > 0, biomass[0] / capacity
    shortfall = jnp.log(jnp.where(fished, f * average, 1) / jnp.where(fished, data.catch, 1))
    # These two count as further residuals, so the estimates are the same whether or not the loss is weighed.
    too_large = data.b1_penalty * jnp.maximum(jnp.log(b1_over_k), 0) ** 2
    not_taken = SHORTFALL_WEIGHT * jnp.sum(shortfall**2)
    divisor, added = _weighed(losses.sum() + too_large + not_taken, data, structure)
    index_terms = losses / divisor + added
    penalties = {
        "initial_biomass": too_large / divisor,
        "catch_shortfall": not_taken / divisor,
        "priors": data.prior_weight * prior_penalty(values.at[2].set(b1_over_k), data.priors),
    }
    return ProductionPredictions(
        biomass=biomass,
        average=average,
        f=f if by_effort is None else f + by_effort,
        capacity=capacity,
        log_q=log_q,
        log_predicted=log_followed + log_q[:, None],
        index_terms=index_terms,
        penalties=penalties,
        further_squares=too_large + not_taken,
    )


EQUATIONS = compiled(_predict)
evaluate, objective_and_gradient = EQUATIONS

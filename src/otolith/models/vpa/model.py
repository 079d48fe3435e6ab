"""The VPA's predictions of the indices, and its objective."""

from dataclasses import dataclass
from typing import NamedTuple

from otolith.equations import share_alive
from otolith.modelling.engine import Array, compiled, jax, jnp
from otolith.modelling.parameters import Priors, Shapes, prior_penalty, unpack
from otolith.models.vpa.families import ParameterFamily
from otolith.models.vpa.recruitment import RecruitmentWalk, StockRecruitData, curve_penalty, normal_terms
from otolith.models.vpa.recursion import recursion
from otolith.models.vpa.unknowns import UnseenYearClasses, ZeroCatches, unseen_penalty, with_zeros

_ROUNDING = 1e-3  # maxima are rounded off where values lie within about this share of each other


@dataclass(frozen=True)
class VpaStructure:
    shapes: Shapes
    vulnerability: tuple[str, ...]  # of each index
    timing: tuple[float | str, ...]
    concentrated: bool  # each index's variance is its mean squared residual
    penalised: tuple[tuple[str, str], ...] = ()  # families with penalised differences, each with its term's name


class VpaData(NamedTuple):
    catch: Array  # [year, age]
    natural_mortality: Array  # [year, age]
    terminal_source: Array  # [age - 1]: the age whose parameter gives each age's last F
    terminal_ratio: Array  # [age - 1]
    selection: Array  # [index, year, age]: fixed selectivity, or partial over total catch; zero outside its ages
    weight: Array  # [index, year, age]: what one fish counts for
    log_trend: Array  # [index, year]
    log_observed: Array  # [index, year]
    fitted: Array  # [index, year]: 1 or 0
    emphasis: Array  # [index]
    variance: Array  # [index, year], from the CVs
    penalised: Array  # [year - 1, age]: 1 where the change in vulnerability from that year to the next counts
    penalty_sd: float
    priors: dict[str, Priors]
    families: dict[str, ParameterFamily]  # by block
    recruitment_walk: RecruitmentWalk | None
    recruitment_curve: StockRecruitData | None
    centres: dict[str, Array]  # by penalty or family
    errors_in_a_residual: float
    zeros: ZeroCatches | None
    unseen: UnseenYearClasses | None = None


class VpaPredictions(NamedTuple):
    numbers: Array  # [year, age]
    f: Array  # [year, age]
    natural_mortality: Array  # [year, age]
    selectivity: Array  # [index, year, age]
    predicted: Array  # [index, year]
    sigma: Array  # [index, year]
    log_q: Array  # [index]; the mean over its fitted years, if it changes
    index_terms: Array  # [index]
    penalties: dict[str, Array]

    @property
    def objective(self) -> Array:
        return sum(self.penalties.values(), self.index_terms.sum())


def _highest(values: Array) -> Array:
    """The maximum over ages. A sharp one would put kinks in the objective, and its optimum often lies on one."""
    logs = jnp.log(values + 1e-300)
    return jnp.exp(_ROUNDING * jax.nn.logsumexp(logs / _ROUNDING, axis=-1, keepdims=True))


def _selectivity(form: str, selection: Array, f: Array, fitted: Array) -> Array:
    if form == "partial_catch_annual":
        return f * selection / _highest(f * selection + 1e-30)
    if form == "partial_catch_constant":
        # An index that is not fitted is still predicted, from all its years.
        pooled = jnp.where(fitted.any(), fitted, 1) @ (f * selection)
        return jnp.broadcast_to(pooled / _highest(pooled + 1e-30), f.shape)
    return selection


def catchability_block(row: int) -> str:
    return f"log_q_{row}"


def _where_given(family: ParameterFamily, logs: Array, otherwise: Array) -> Array:
    return jnp.where(family.given, jnp.exp(logs), otherwise)


def _variance(parameters: dict[str, Array], logs: dict[str, Array], data: VpaData) -> Array:
    variance, added = data.variance, parameters["added_sd"]
    if "log_sd_factor" in logs:
        variance = variance * jnp.exp(2 * logs["log_sd_factor"])[:, None]
    if "log_added_sd" in logs:
        added = _where_given(data.families["log_added_sd"], logs["log_added_sd"], added)
    return variance + added[:, None] ** 2 + parameters["shared_sd"] ** 2


def _log_catchability(
    ratios: Array, variance: Array, counts: Array, logs: dict[str, Array], data: VpaData
) -> tuple[Array, Array]:
    """By [index], and by [index, year]. Where it is no parameter, it is the weighted mean of the log ratios."""
    precision = data.fitted / variance
    log_q = jnp.sum(precision * ratios, axis=1) / jnp.where(data.fitted.any(axis=1), precision.sum(axis=1), 1)
    yearly_log_q = jnp.broadcast_to(log_q[:, None], ratios.shape)
    for row in range(len(log_q)):
        if (block := catchability_block(row)) in logs:
            yearly_log_q = yearly_log_q.at[row].set(logs[block])
            log_q = log_q.at[row].set(logs[block] @ data.fitted[row] / counts[row, 0])
    return log_q, yearly_log_q


def _predict(vector: Array, data: VpaData, structure: VpaStructure) -> VpaPredictions:
    parameters = unpack(vector, structure.shapes)
    terminal = jnp.exp(parameters["log_terminal_f"])[data.terminal_source] * data.terminal_ratio
    logs = {block: parameters[block][family.source] for block, family in data.families.items()}
    mortality = data.natural_mortality
    if "log_natural_mortality" in logs:
        mortality = _where_given(data.families["log_natural_mortality"], logs["log_natural_mortality"], mortality)
    ratio, penalties = jnp.exp(logs["log_f_ratio"]), {}
    if data.zeros:
        terminal, ratio, penalty = with_zeros(data.zeros, parameters, terminal, ratio, data.catch, mortality)
        penalties["oldest_ages_split"] = penalty
    numbers, f = recursion(terminal, ratio, data.catch, mortality)
    total = mortality + f

    alive = jnp.stack([share_alive(jnp, total, time) for time in structure.timing])
    by_index = zip(structure.vulnerability, data.selection, data.fitted, strict=True)
    selectivity = jnp.stack([_selectivity(form, selection, f, fitted) for form, selection, fitted in by_index])
    log_available = jnp.log(jnp.sum(selectivity * data.weight * alive * numbers, axis=2) + 1e-300) + data.log_trend
    ratios = (data.log_observed - log_available) * data.fitted
    counts = jnp.maximum(data.fitted.sum(axis=1, keepdims=True), 1)
    variance = _variance(parameters, logs, data)
    log_q, yearly_log_q = _log_catchability(ratios, variance, counts, logs, data)
    residuals = (ratios - yearly_log_q) * data.fitted
    if structure.concentrated:
        mean_square = jnp.sum(residuals**2, axis=1, keepdims=True) / (data.errors_in_a_residual * counts)
        variance = jnp.broadcast_to(mean_square + 1e-12, variance.shape)
    yearly = residuals**2 / variance + data.errors_in_a_residual * jnp.log(variance)
    index_terms = data.emphasis * jnp.sum(data.fitted * yearly, axis=1) / 2

    changes = jnp.diff(jnp.log(f / _highest(f[:, :-1])), axis=0)
    penalties |= {
        "vulnerability": normal_terms(changes, data.penalty_sd, data.penalised, data.centres["vulnerability"]),
        "priors": prior_penalty(jnp.exp(vector), data.priors),
    }
    for block, term in structure.penalised:
        family = data.families[block]
        differences = parameters[block] - parameters[block][family.other]
        penalty = normal_terms(differences, family.sd, family.counted, data.centres[block])
        penalties[term] = penalties.get(term, 0) + penalty
    if walk := data.recruitment_walk:
        steps = jnp.diff(jnp.log(numbers[:, 0]))
        penalties["recruitment_changes"] = normal_terms(steps, walk.sd, walk.counted, data.centres["recruitment"])
    if data.unseen:
        penalties["unseen_year_classes"] = unseen_penalty(data.unseen, numbers[:, 0])
    if data.recruitment_curve:
        penalties["stock_recruit_curve"] = curve_penalty(data.recruitment_curve, parameters, numbers, total)
    return VpaPredictions(
        numbers=numbers,
        f=f,
        natural_mortality=mortality,
        selectivity=selectivity,
        predicted=jnp.exp(log_available + yearly_log_q),
        sigma=jnp.sqrt(variance),
        log_q=log_q,
        index_terms=index_terms,
        penalties=penalties,
    )


EQUATIONS = compiled(_predict)
evaluate, objective_and_gradient = EQUATIONS

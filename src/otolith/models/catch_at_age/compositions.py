"""Age and length compositions: their predictions and their likelihood.

Sources with the same bins and likelihood form a group, whose samples are the rows of one matrix.
"""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from otolith.arrays import Bools, Floats, Ints
from otolith.fit import Label
from otolith.inputs import Assessment, Settings
from otolith.inputs.compositions import Composition, nearest_bins, options_of, reading_matrix
from otolith.likelihoods import COMPOSITION_LIKELIHOODS, TINY, Samples
from otolith.modelling.engine import Array, jax, jnp
from otolith.modelling.parameters import Builder
from otolith.models.catch_at_age.biology import Biology
from otolith.models.catch_at_age.frame import Frame
from otolith.models.catch_at_age.settings import CatchAtAge
from otolith.models.catch_at_age.special import log_rising_factorial
from otolith.selectivity import Default
from otolith.settings.sources import CompositionFit


class Unread(NamedTuple):
    bins: Bools  # [sample, bin]
    conditional: Bools  # [sample]


class Group(NamedTuple):
    """Exactly one of the first three fields says how ages fall into bins."""

    age_key: Floats | None  # [age, bin]
    length_edges: Floats | None  # between bins
    length_midpoints: Floats | None
    member: Ints  # [sample]: its place among the assessment's compositions
    cells: Ints  # [sample, year combined]: its place among all sources' years
    combined: Floats  # [sample, year combined]: 1, or 0 for padding
    unread: Unread | None
    counts: Floats  # [sample, class]; with unread bins, the last class pools them
    weight: Floats  # [sample]
    size: Floats  # [sample]
    offset: float
    weighed: Bools | None  # [sample]: its proportions are of weight


def _key(group: Group, biology: Biology) -> Array:
    """The share of each age in each bin, by [age, bin]."""
    if group.age_key is not None:
        return jnp.asarray(group.age_key)
    assert biology.length is not None and biology.length_cv is not None
    mean, sd = biology.length[:, None], (biology.length_cv * biology.length)[:, None]
    if group.length_midpoints is not None:
        return jax.nn.softmax(-(((group.length_midpoints - mean) / sd) ** 2) / 2, axis=1)
    assert group.length_edges is not None
    longer = jax.scipy.special.erfc((jnp.append(0.0, group.length_edges) - mean) / (sd * np.sqrt(2)))
    return -jnp.diff(longer, axis=1, append=0.0) / longer[:, :1]


def predict_compositions(group: Group, sampled: Array, biology: Biology) -> Array:
    """Proportions by [sample, bin]. `sampled` holds the fish caught or available, by [source, year, age]."""
    taken = sampled.reshape(-1, sampled.shape[2])[group.cells]
    if group.weighed is not None:
        weights = jnp.broadcast_to(biology.sampled_weight, sampled.shape).reshape(-1, sampled.shape[2])[group.cells]
        taken *= jnp.where(group.weighed[:, None, None], weights, 1)
    fish = jnp.sum(taken * group.combined[:, :, None], axis=1) + TINY
    return fish / fish.sum(axis=1, keepdims=True) @ _key(group, biology)


def composition_likelihood(parameters: Mapping[str, Array], group: Group, predicted: Array, name: str) -> Array:
    """The negative log-likelihood of each sample."""
    if group.unread:
        read = jnp.where(group.unread.bins, 0, predicted)
        pooled = jnp.sum(predicted - read, axis=1, keepdims=True)
        divisor = jnp.where(group.unread.conditional[:, None], read.sum(axis=1, keepdims=True) + TINY, 1)
        predicted = jnp.concatenate([read, pooled], axis=1) / divisor
    likelihood = COMPOSITION_LIKELIHOODS[name]
    theta = jnp.exp(parameters["log_theta"])[group.member] if likelihood.dispersed else None
    samples = Samples(group.counts, group.size, predicted, group.offset, theta, log_rising_factorial)
    return group.weight * likelihood.terms(jnp, samples)


def fit_options(composition: Composition, settings: Settings) -> tuple[CompositionFit, str]:
    """A source's options, and the name of its likelihood."""
    source = (settings.indices if composition.kind == "index" else settings.fleets)[composition.name]
    options = options_of(source, composition.measure)
    return options, options.likelihood or settings.of(CatchAtAge).compositions.likelihood


def grouped(assessment: Assessment) -> dict[tuple[str, bytes, str], list[int]]:
    """The members of each group, by their place among the assessment's compositions."""
    groups: dict[tuple[str, bytes, str], list[int]] = {}
    for member, each in enumerate(assessment.compositions):
        groups.setdefault((each.measure, each.bins.tobytes(), fit_options(each, assessment.settings)[1]), []).append(
            member
        )
    return groups


def _age_key(bins: Floats, frame: Frame, assessment: Assessment) -> Floats:
    ages, errors = frame.ages.astype(float), assessment.tables["ageing_error"]
    key = np.eye(len(bins))[nearest_bins(ages, bins)]
    if frame.settings.of(CatchAtAge).compositions.older_ages == "drop":
        key[ages > bins[-1]] = 0
    return reading_matrix(errors["true_age"], errors["read_age"], errors["proportion"], ages) @ key


def _group(members: list[int], likelihood: str, rows: int, frame: Frame, assessment: Assessment) -> Group:
    options, each = frame.settings.of(CatchAtAge).compositions, [assessment.compositions[member] for member in members]
    lengths = [len(composition.years) for composition in each]
    # Rows beyond the samples only pad the arrays: they repeat the last sample and have no weight.
    order = np.minimum(np.arange(max(rows, sum(lengths))), sum(lengths) - 1)

    def joined(field: str) -> Floats:
        return np.concatenate([getattr(composition, field) for composition in each])[order]

    def repeated(values: list[int] | list[float]) -> Floats:
        return np.repeat(values, lengths)[order]

    spans, proportions, conditional = joined("spans"), joined("proportions"), joined("conditional") > 0
    years = spans[:, :1] + np.arange(int((spans[:, 1] - spans[:, 0]).max()) + 1)
    sources = repeated([frame.sources.index((composition.kind, composition.name)) for composition in each])
    cells = sources[:, None] * len(frame.years) + np.minimum(years, spans[:, 1:]) - frame.years[0]
    weight = repeated([fit_options(composition, frame.settings)[0].weight for composition in each]) * joined("fitted")
    weight[sum(lengths) :] = 0

    unread = np.isnan(proportions)
    partial = unread.any() or conditional.any()
    if partial:
        pooled = np.where(unread.any(axis=1) & ~conditional, joined("remainder"), np.nan)
        proportions = np.column_stack([proportions, pooled])
    size = np.where(weight > 0, joined("size"), 1.0)
    offset = 0.0 if COMPOSITION_LIKELIHOODS[likelihood].dispersed else options.offset
    counts = size[:, None] * np.nan_to_num(proportions + offset)
    weighed = repeated([getattr(fit_options(one, frame.settings)[0], "measures", "") == "weight" for one in each]) > 0
    bins, by_age, density = each[0].bins, each[0].measure == "age", options.length_key == "density"
    return Group(
        _age_key(bins, frame, assessment) if by_age else None,
        None if by_age or density else (bins[1:] + bins[:-1]) / 2,
        None if by_age or not density else bins,
        repeated(members).astype(np.int64),
        cells.astype(np.int64),
        (years <= spans[:, 1:]).astype(float),
        Unread(unread, conditional) if partial else None,
        counts,
        weight,
        size,
        offset,
        weighed if weighed.any() else None,
    )


def set_up_compositions(builder: Builder, frame: Frame, assessment: Assessment, like: Assessment) -> tuple[Group, ...]:
    builder.block("log_theta", (max(len(assessment.compositions), len(like.compositions)),))
    for member, composition in enumerate(assessment.compositions):
        options, likelihood = fit_options(composition, frame.settings)
        if COMPOSITION_LIKELIHOODS[likelihood].dispersed and options.weight and composition.fitted.any():
            label = Label(f"log_theta_{composition.measure}", composition.kind, composition.name)
            builder.add("log_theta", (member,), label, options.log_theta, Default(0, -8, 8, 4), jitter=0.2)
    rows = {
        key: sum(len(like.compositions[member].years) for member in members) for key, members in grouped(like).items()
    }
    return tuple(
        _group(members, key[2], rows.get(key, 0), frame, assessment) for key, members in grouped(assessment).items()
    )

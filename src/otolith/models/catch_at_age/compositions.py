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
from otolith.modelling.parameters import Builder, Default
from otolith.models.catch_at_age.biology import Biology
from otolith.models.catch_at_age.frame import ModelAxes
from otolith.models.catch_at_age.settings import CatchAtAge
from otolith.models.catch_at_age.special import log_rising_factorial
from otolith.settings.sources import CompositionFit


class UnreadBins(NamedTuple):
    bins: Bools  # [sample, bin]
    conditional: Bools  # [sample]


class CompositionGroup(NamedTuple):
    """Exactly one of the first three fields says how ages fall into bins."""

    age_key: Floats | None  # [age, bin]
    length_edges: Floats | None  # between bins
    length_midpoints: Floats | None
    member: Ints  # [sample]: its place among the assessment's compositions
    cells: Ints  # [sample, year combined]: its place among all sources' years
    combined: Floats  # [sample, year combined]: 1, or 0 for padding
    unread: UnreadBins | None
    counts: Floats  # [sample, class]; with unread bins, the last class pools them
    weight: Floats  # [sample]
    size: Floats  # [sample]
    offset: float
    weighed: Bools | None  # [sample]: its proportions are of weight


def _age_to_bin(group: CompositionGroup, biology: Biology) -> Array:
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


def predict_compositions(group: CompositionGroup, sampled: Array, biology: Biology) -> Array:
    """Proportions by [sample, bin]. `sampled` holds the fish caught or available, by [source, year, age]."""
    taken = sampled.reshape(-1, sampled.shape[2])[group.cells]
    if group.weighed is not None:
        weights = jnp.broadcast_to(biology.sampled_weight, sampled.shape).reshape(-1, sampled.shape[2])[group.cells]
        taken *= jnp.where(group.weighed[:, None, None], weights, 1)
    fish = jnp.sum(taken * group.combined[:, :, None], axis=1) + TINY
    return fish / fish.sum(axis=1, keepdims=True) @ _age_to_bin(group, biology)


def composition_likelihood(
    parameters: Mapping[str, Array], group: CompositionGroup, predicted: Array, name: str
) -> Array:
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
        _, likelihood = fit_options(each, assessment.settings)
        groups.setdefault((each.measure, each.bins.tobytes(), likelihood), []).append(member)
    return groups


def _age_key(bins: Floats, frame: ModelAxes, assessment: Assessment) -> Floats:
    ages, errors = frame.ages.astype(float), assessment.tables["ageing_error"]
    key = np.eye(len(bins))[nearest_bins(ages, bins)]
    if frame.settings.of(CatchAtAge).compositions.older_ages == "drop":
        key[ages > bins[-1]] = 0
    return reading_matrix(errors["true_age"], errors["read_age"], errors["proportion"], ages) @ key


def _group(
    members: list[int], likelihood: str, rows: int, frame: ModelAxes, assessment: Assessment
) -> CompositionGroup:
    options = frame.settings.of(CatchAtAge).compositions
    compositions = [assessment.compositions[member] for member in members]
    own_options = [fit_options(each, frame.settings)[0] for each in compositions]
    samples = [len(each.years) for each in compositions]
    # Rows beyond the samples only pad the arrays: they repeat the last sample and have no weight.
    order = np.minimum(np.arange(max(rows, sum(samples))), sum(samples) - 1)

    def joined(field: str) -> Floats:
        return np.concatenate([getattr(each, field) for each in compositions])[order]

    def repeated(values: list[int] | list[float]) -> Floats:
        return np.repeat(values, samples)[order]

    spans = joined("spans")
    first_year, last_year = spans[:, :1], spans[:, 1:]
    years = first_year + np.arange(int((last_year - first_year).max()) + 1)
    sources = repeated([frame.sources.index((each.kind, each.name)) for each in compositions])
    cells = sources[:, None] * len(frame.years) + np.minimum(years, last_year) - frame.years[0]
    weight = repeated([each.weight for each in own_options]) * joined("fitted")
    weight[sum(samples) :] = 0

    proportions, conditional = joined("proportions"), joined("conditional") > 0
    unread = np.isnan(proportions)
    partly_read = unread.any() or conditional.any()
    if partly_read:
        pooled = np.where(unread.any(axis=1) & ~conditional, joined("remainder"), np.nan)
        proportions = np.column_stack([proportions, pooled])
    size = np.where(weight > 0, joined("size"), 1.0)
    offset = 0.0 if COMPOSITION_LIKELIHOODS[likelihood].dispersed else options.offset
    weighed = repeated([getattr(each, "measures", "") == "weight" for each in own_options]) > 0
    bins = compositions[0].bins
    key = "age" if compositions[0].measure == "age" else options.length_key
    return CompositionGroup(
        age_key=_age_key(bins, frame, assessment) if key == "age" else None,
        length_edges=(bins[1:] + bins[:-1]) / 2 if key == "cumulative" else None,
        length_midpoints=bins if key == "density" else None,
        member=repeated(members).astype(np.int64),
        cells=cells.astype(np.int64),
        combined=(years <= last_year).astype(float),
        unread=UnreadBins(unread, conditional) if partly_read else None,
        counts=size[:, None] * np.nan_to_num(proportions + offset),
        weight=weight,
        size=size,
        offset=offset,
        weighed=weighed if weighed.any() else None,
    )


def set_up_compositions(
    builder: Builder, frame: ModelAxes, assessment: Assessment, like: Assessment
) -> tuple[CompositionGroup, ...]:
    builder.block("log_theta", (max(len(assessment.compositions), len(like.compositions)),))
    for member, composition in enumerate(assessment.compositions):
        options, likelihood = fit_options(composition, frame.settings)
        if COMPOSITION_LIKELIHOODS[likelihood].dispersed and options.weight and composition.fitted.any():
            label = Label(f"log_theta_{composition.measure}", composition.kind, composition.name)
            builder.add("log_theta", (member,), label, options.log_theta, Default(0, -8, 8, phase=4), jitter=0.2)
    groups, to_match = [], grouped(like)
    for key, members in grouped(assessment).items():
        _, _, likelihood = key
        rows = sum(len(like.compositions[member].years) for member in to_match.get(key, []))
        groups.append(_group(members, likelihood, rows, frame, assessment))
    return tuple(groups)

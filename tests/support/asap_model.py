"""ASAP 3's model in its own terms and units, written apart from ours: steps in log F, thousands of fish, lambdas."""

import math
from collections import defaultdict
from types import SimpleNamespace

import numpy as np

from otolith.fit import Label

HALF_LOG_TWO_PI = math.log(2 * math.pi) / 2
NAMES = {2: ["a50", "scale"], 3: ["a50", "scale", "descending_a50", "descending_scale"]}


def _rows(table, form):
    ages = len(table) - 6
    return table[{1: slice(ages), 2: slice(ages, ages + 2), 3: slice(ages + 2, None)}[form]]


def drawn(dat, seed):
    """Parameters near the guesses. One that is not estimated is at its guess, as is one that no data bear on."""
    random, phases, years = np.random.default_rng(seed), dat.phases, len(dat.years)

    def noise(on, *shape):
        return on * random.uniform(-0.1, 0.1, shape)

    def curve(table, form, seen=True):
        rows = _rows(table, form)
        return rows[:, 0] * np.exp(noise((rows[:, 1] > 0) & seen, len(rows)))

    ranges = [(dat.ages >= first) & (dat.ages <= last) for first, last in dat.index_ages.T]
    recruits = 4 * noise(phases.recruitment > 0, years)
    return SimpleNamespace(
        blocks=[
            curve(*each, n in dat.blocks)
            for n, each in enumerate(zip(dat.block_parameters, dat.block_forms, strict=True), 1)
        ],
        curves=[
            curve(table, form, (ranges[index] if form == 1 else True) & (dat.index_fleets[index] < 1))
            for index, (table, form) in enumerate(zip(dat.index_parameters, dat.index_forms, strict=True))
        ],
        log_f=np.log(dat.first_f) + noise(phases.first_f > 0, len(dat.first_f)),
        f_steps=noise(phases.f_steps > 0, len(dat.first_f), years - 1),
        recruits=recruits - recruits.mean(),
        older=noise(phases.first_numbers > 0, len(dat.ages) - 1),
        log_q=np.log(dat.first_q) + noise(phases.first_q > 0, len(dat.first_q)),
        q_steps=[noise(phases.q_steps > 0, max((rows[:, 1] > 0).sum() - 1, 0)) for rows in dat.indices],
        log_scale=math.log(dat.scale) + noise(phases.scale > 0),
        steepness=dat.steepness + noise(phases.steepness > 0),
    )


def _curve(values, form, ages):
    if form == 1:
        return values
    curve = 1 / (1 + np.exp((values[0] - ages) / values[1]))
    curve = curve * (1 - 1 / (1 + np.exp((values[2] - ages) / values[3]))) if form == 3 else curve
    return curve / curve.max()


def per_recruit(total):
    alive = np.append(1, np.exp(-total[:-1]).cumprod())
    return np.append(alive[:-1], alive[-1] / (1 - math.exp(-total[-1])))


def population(dat, p):
    curves = np.array([_curve(values, form, dat.ages) for values, form in zip(p.blocks, dat.block_forms, strict=True)])
    selected, log_f = curves[dat.blocks - 1], np.column_stack([p.log_f, p.f_steps]).cumsum(axis=1)
    f = np.exp(log_f)[:, :, None] * selected
    landed, dead = f * (1 - dat.released), f * dat.released * dat.release_mortality[:, None, None]
    total = dat.natural_mortality + (landed + dead).sum(axis=0)
    fecundity = dat.maturity * (1 if dat.maturity_is_fecundity else dat.weights[dat.weight_pointers[-2] - 1])
    mortality, h = dat.natural_mortality[-1], p.steepness
    unfished = per_recruit(mortality) @ (fecundity[-1] * np.exp(-dat.spawning_time * mortality))
    r0 = math.exp(p.log_scale) / (1 if dat.scale_is_recruits else unfished)
    output = fecundity * np.exp(-dat.spawning_time * total)
    numbers, expected = np.zeros_like(total), np.zeros(len(total))
    numbers[0, 1:] = dat.first_numbers[1:] * np.exp(p.older)
    for year in range(len(total)):
        before = max(year - 1, 0)
        parents = numbers[before] @ output[before]
        expected[year] = 4 * h * r0 * parents / (r0 * unfished * (1 - h) + (5 * h - 1) * parents)
        numbers[year, 0] = expected[year] * math.exp(p.recruits[year])
        if year:
            survivors = numbers[before] * np.exp(-total[before])
            numbers[year, 1:] = np.append(survivors[:-2], survivors[-2:].sum())
    ssb = (numbers * output).sum(axis=1)
    parts = {"selected": selected, "log_f": log_f, "f": f, "landed": landed, "dead": dead, "total": total}
    return SimpleNamespace(**parts, numbers=numbers, expected=expected, ssb=ssb, r0=r0)


def _normal(errors, cv):
    """ln sigma once for each CV."""
    variance = np.log(1 + np.where(np.asarray(cv) > 0, cv, 100) ** 2)
    return np.sum(np.log(variance)) / 2 + np.sum(np.square(errors) / variance) / 2


def _multinomial(dat, size, counts, fish, counted=True):
    observed = counts / counts.sum() if counts.sum() else counts
    predicted = np.maximum(fish / (fish.sum() or 1), 1e-15)
    constant = sum(math.lgamma(int(size * each + 0.5) + 1) for each in observed) - math.lgamma(int(size) + 1)
    return dat.constants * constant - size * np.sum(counted * observed * np.log(predicted))


def _catches(dat, state, terms):
    average = state.numbers * (1 - np.exp(-state.total)) / state.total
    kinds = {
        "landings": (state.landed, dat.catch, dat.catch_cv, dat.catch_lambda, dat.catch_size),
        "discards": (state.dead, dat.discards, dat.discard_cv, dat.discard_lambda, dat.discard_size),
    }
    for fleet, (first, last) in enumerate(dat.fleet_ages.T):
        for place, (kind, (f, data, cv, weight, size)) in enumerate(kinds.items()):
            ages, totals = slice(first - 1, last), data[fleet, :, -1]
            fish = (f[fleet] * average)[:, ages]
            predicted = (fish * dat.weights[dat.weight_pointers[2 * fleet + place] - 1][:, ages]).sum(axis=1)
            constant = (HALF_LOG_TWO_PI + np.log(totals[totals > 0]))[-place:].sum() * dat.constants
            terms[kind] += weight[fleet] * (
                constant + _normal(np.log((totals + 1e-5) / (predicted + 1e-5)), cv[:, fleet])
            )
            for year, row in enumerate(data[fleet]):
                counted = not place or dat.released[fleet, year, ages] > 0
                terms[f"age_{kind}"] += _multinomial(
                    dat, size[year, fleet], row[ages] * (row[-1] > 0), fish[year], counted
                )


def _indices(dat, p, state, terms):
    for index in np.flatnonzero(dat.index_used):
        month, link, seen = dat.index_months[index], dat.index_fleets[index], dat.indices[index, :, 1] > 0
        alive = (1 - np.exp(-state.total)) / state.total if month == -1 else np.exp((1 - month) / 12 * state.total)
        curve = state.selected[link - 1] if link > 0 else _curve(p.curves[index], dat.index_forms[index], dat.ages)
        ages, rows = slice(dat.index_ages[0, index] - 1, dat.index_ages[1, index]), dat.indices[index, seen]
        fish = {2: (state.numbers * alive * curve)[seen, ages]}
        fish[1] = fish[2] * dat.weights[dat.index_weights[index] - 1][seen, ages]
        log_q = np.append(p.log_q[index], p.q_steps[index]).cumsum()
        errors = np.log(rows[:, 1] / fish[dat.index_units[index]].sum(axis=1)) - log_q
        constant = dat.constants * np.sum(HALF_LOG_TWO_PI + np.log(rows[:, 1]))
        terms["index"] += dat.index_lambda[index] * (constant + _normal(errors, rows[:, 2]))
        for row, sampled in (
            zip(rows, fish[dat.index_age_units[index]], strict=True) if dat.index_has_ages[index] else ()
        ):
            terms["age_index"] += _multinomial(dat, row[-1], row[3:-1][ages], sampled)


def _penalties(dat, p, state):
    def term(phase, weight, cv, errors, guess=1):
        return (phase > 0) * weight * (dat.constants * (HALF_LOG_TWO_PI + math.log(guess)) + _normal(errors, cv))

    def prior(phase, weight, cv, value, guess):
        return term(phase, weight, cv, math.log(value / guess), guess) if weight else 0

    phases, used = dat.phases, np.flatnonzero(dat.index_used)
    curves = [*zip(dat.block_parameters, dat.block_forms, p.blocks, strict=True)]
    for table, form, values in curves + [(dat.index_parameters[n], dat.index_forms[n], p.curves[n]) for n in used]:
        yield from (prior(*row[1:], value, row[0]) for row, value in zip(_rows(table, form), values, strict=True))
    for fleet, guess in enumerate(dat.first_f):
        yield prior(phases.first_f, *dat.first_f_penalty.of(fleet), math.exp(p.log_f[fleet]), guess)
        yield term(phases.f_steps, *dat.f_step_penalty.of(fleet), p.f_steps[fleet])
    for index in used:
        yield prior(phases.first_q, *dat.first_q_penalty.of(index), math.exp(p.log_q[index]), dat.first_q[index])
        yield term(phases.q_steps, *dat.q_step_penalty.of(index), p.q_steps[index])
    yield prior(phases.steepness, *dat.steepness_penalty, p.steepness, dat.steepness)
    yield prior(phases.scale, *dat.scale_penalty, math.exp(p.log_scale), dat.scale)
    expected = dat.first_numbers if dat.first_numbers_flag == 2 else state.expected[0] * per_recruit(state.total[0])
    yield term(phases.first_numbers, *dat.first_numbers_penalty, np.log(state.numbers[0] / expected))
    yield (phases.first_numbers > 0) * dat.first_numbers_penalty.weight * np.log(expected).sum()
    yield 1000 * np.sum(np.maximum(state.f.max(axis=2) - dat.max_f, 0) ** 2)


def objective(dat, p):
    """By the importer's groups."""
    state, terms = population(dat, p), defaultdict(float)
    _catches(dat, state, terms)
    _indices(dat, p, state, terms)
    constant = dat.constants * np.sum(HALF_LOG_TWO_PI + np.log(state.expected))
    weight = dat.recruitment_lambda * (dat.phases.recruitment > 0)
    terms["recruitment"] = weight * (constant + _normal(p.recruits, dat.recruitment_cv))
    return {"age_index": 0.0, **terms, "penalties": sum(_penalties(dat, p, state))}


def as_ours(dat, p, fleets, indices):
    """The same point as our model's parameters, by label. `fleets` and `indices` are the folder's names."""
    state, years = population(dat, p), dat.years.tolist()
    found = {Label("log_r0"): math.log(1000 * state.r0), Label("steepness"): p.steepness}
    found |= {Label("recruitment_deviation", year=year): value for year, value in zip(years, p.recruits, strict=True)}
    found |= {Label("initial_deviation", age=age): value for age, value in enumerate(p.older, 2)}

    def curve(values, form, *owner):
        names = NAMES.get(form) or [f"age_{age}" for age in dat.ages]
        return {Label(name, *owner): value for name, value in zip(names, values, strict=True)}

    for name, log_f, blocks in zip(fleets, state.log_f, dat.blocks - 1, strict=True):
        found |= {Label("log_mean_f", "landings", name): log_f.mean(), Label("log_first_f", "landings", name): log_f[0]}
        for year, value, block in zip(years, log_f - log_f.mean(), blocks, strict=True):
            found[Label("log_f_deviation", "landings", name, year)] = value
            found |= curve(p.blocks[block], dat.block_forms[block], "landings", name, year)
    for index, name in enumerate(indices):
        found[Label("log_q", "index", name)] = p.log_q[index] - math.log(1000) * (dat.index_units[index] != 1)
        found |= curve(p.curves[index], dat.index_forms[index], "index", name, years[0])
        later = dat.years[dat.indices[index, :, 1] > 0][1:].tolist()
        found |= {
            Label("log_q_step", "index", name, year): step for year, step in zip(later, p.q_steps[index], strict=True)
        }
    return found

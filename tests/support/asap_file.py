"""Synthetic ASAP 3 files, in which a seed sets every switch."""

import numpy as np

YEARS, AGES, FLEETS, BLOCKS, INDICES, MATRICES, FIRST_YEAR = 9, 5, 2, 4, 4, 3, 1990
# The file's parts, in order. Those that are no field of `Dat` are its counts and its end.
ORDER = """counts natural_mortality maturity_is_fecundity spawning_time maturity matrices weights weight_pointers blocks
block_forms block_parameters fleet_ages f_ages f_weighting constants release_mortality catch discards released
index_units index_age_units index_weights index_months index_fleets index_forms index_ages index_has_ages index_used
index_parameters indices phases recruitment_cv index_lambda catch_lambda discard_lambda catch_cv discard_cv catch_size
discard_size first_f_penalty f_step_penalty first_numbers_penalty recruitment_lambda first_q_penalty q_step_penalty
steepness_penalty scale_penalty first_numbers_flag first_numbers first_f first_q scale_is_recruits scale steepness max_f
ignore_guesses project directed final_year projection closing end""".split()  # noqa: SIM905
_ONE_A_LINE = ("counts", "first_numbers_penalty", "steepness_penalty", "scale_penalty")


def parts_of(seed):
    random = np.random.default_rng(seed)

    def between(low, high, *shape):
        return np.round(random.uniform(low, high, shape), 4)

    def among(choices, *shape):
        return random.choice(choices, shape or None)

    def penalty(*shape, weights=(0, 1, 2.5)):
        return np.array([among(weights, *shape), among([0, 0.3, 0.8], *shape)])

    def selectivity(count):
        guesses = np.concatenate([between(0.2, 0.9, count, AGES), between(0.8, 3, count, 6)], axis=1)
        return np.stack([guesses, among([-1, 1, 2], count, AGES + 6), *penalty(count, AGES + 6)], axis=2)

    def catches(total):
        return np.concatenate(
            [between(0, 50, FLEETS, YEARS, AGES), between(total, 2 * total, FLEETS, YEARS, 1)], axis=2
        )

    indices = between(0.1, 0.6, INDICES, YEARS, AGES + 4)
    indices[:, :, 0] = FIRST_YEAR + np.arange(YEARS)
    indices[:, :, 1] = np.where(random.uniform(size=(INDICES, YEARS)) < 0.25, -999, between(5, 20, INDICES, YEARS))
    indices[:, :, -1] = among([0, 20, 35.5], INDICES, YEARS)
    released = between(0.05, 0.6, FLEETS, YEARS, AGES) * among([0, 1, 1], FLEETS, 1, 1) * (np.arange(AGES) < 4)
    last = FIRST_YEAR + YEARS - 1
    return {
        "counts": [YEARS, FIRST_YEAR, AGES, FLEETS, BLOCKS, INDICES],
        "natural_mortality": between(0.15, 0.4, YEARS, AGES),
        "maturity_is_fecundity": among([0, 1]),
        "spawning_time": between(0, 0.9),
        "maturity": np.sort(between(0.05, 1, YEARS, AGES)),
        "matrices": MATRICES,
        "weights": np.sort(between(0.2, 3, MATRICES, YEARS, AGES)),
        "weight_pointers": among([1, 2, 3], 2 * FLEETS + 4),
        "blocks": np.repeat(among([1, 2, 3, 4], FLEETS, 3), 3, axis=1),
        "block_forms": random.permutation([1, 1, 2, 3]),
        "block_parameters": selectivity(BLOCKS),
        "fleet_ages": np.array([among([1, 2], FLEETS), among([4, 5], FLEETS)]),
        "f_ages": [among([2, 3]), among([3, 5])],
        "f_weighting": among([1, 2, 3]),
        "constants": among([0, 1]),
        "release_mortality": between(0.2, 1, FLEETS),
        "catch": catches(100),
        "discards": catches(10) * released.any(axis=(1, 2), keepdims=True),
        "released": released,
        "index_units": among([1, 2], INDICES),
        "index_age_units": among([1, 2], INDICES),
        "index_weights": among([1, 2, 3], INDICES),
        "index_months": among([-1, 0, 1, 4.5, 12], INDICES),
        "index_fleets": among([-1, -1, 1, 2], INDICES),
        "index_forms": among([1, 2, 3], INDICES),
        "index_ages": np.array([among([1, 2, 3], INDICES), among([3, 5, 5], INDICES)]),
        "index_has_ages": among([0, 1, 1], INDICES),
        "index_used": random.permutation([1, 1, 1, 0]),
        "index_parameters": selectivity(INDICES),
        "indices": indices,
        "phases": among([-1, 1, 2, 3], 8),
        "recruitment_cv": among([0, 0.1, 0.5, 0.5], YEARS),
        "index_lambda": among([1, 0.5], INDICES),
        "catch_lambda": among([1, 3], FLEETS),
        "discard_lambda": among([0, 1, 2], FLEETS),
        "catch_cv": between(0.05, 0.2, YEARS, FLEETS),
        "discard_cv": among([0, 0.3], YEARS, FLEETS),
        "catch_size": among([0, 30, 60], YEARS, FLEETS),
        "discard_size": among([0, 25], YEARS, FLEETS),
        "first_f_penalty": penalty(FLEETS),
        "f_step_penalty": penalty(FLEETS),
        "first_numbers_penalty": penalty(),
        "recruitment_lambda": among([0, 1, 0.4]),
        "first_q_penalty": penalty(INDICES),
        "q_step_penalty": penalty(INDICES, weights=(1, 4)),
        "steepness_penalty": penalty(),
        "scale_penalty": penalty(),
        "first_numbers_flag": among([1, 2]),
        "first_numbers": between(100, 900, AGES),
        "first_f": between(0.1, 0.3, FLEETS),
        "first_q": between(0.005, 0.02, INDICES),
        "scale_is_recruits": among([0, 1]),
        "scale": between(800, 2000),
        "steepness": between(0.5, 0.9),
        "max_f": among([0.15, 5]),
        "ignore_guesses": 0,
        "project": among([0, 1]),
        "directed": [1, among([0, 1])],
        "final_year": last + 4,
        "projection": [[last + n, -1, *rule, 1] for n, rule in enumerate([(1, 80), (2, 0.35), (5, 0.2), (3, -99)], 1)],
        "closing": [0, 1, 1000, 200, 7, 1, FIRST_YEAR, last, 1],
        "end": -23456,
    }


def text_of(parts, names=("Trawl", "Rec. H&L 50%", "Año #1", "Trawl", "=1+1", "Fall")):
    lines = ["# ASAP VERSION 3.0", "# A synthetic stock", "#"]
    for name in ORDER:
        values = np.atleast_1d(np.asarray(parts[name], float))
        rows = values.reshape(-1, 1 if name in _ONE_A_LINE else values.shape[-1]) if values.size else []
        lines += [f"# {name}", *("  ".join(f"{value:.10g}" for value in row) for row in rows)]
    named = [f"#${name}" for name in names]
    return "\n".join([*lines, "# Fleet Names", *named[:FLEETS], "# Survey Names", *named[FLEETS:], "#", ""])

"""The options that a simulated stock may have, and the choice among them that a seed makes.

The first value of each is the plainest, and a value that is repeated is chosen more often.
"""

import zlib
from types import SimpleNamespace

import numpy as np

EVERY_MODEL = {
    "format": [2, 2, 2, 1],
    "closure": ["none", "interior", "last_year", "first_year", "last_two_years", "last_three_years"],
    "closed": ["one_fleet", "all_fleets"],
    "fleet_years": ["all", "all", "starts_late", "ends_early"],
    "index_gaps": ["none", "missing_years", "missing_last_year", "zero"],
    "q_trend": ["none", "compound", "linear"],
    "recent_years": [3, 3, 5],
    "current_ssb": ["last", "last+1"],
    "interim": ["none", "current_f", "landings"],
    "multiplier": [1, 1, 1.25],
    "later_rows": [False, True],
    "layout": ["long", "wide"],
    "catch_unit": ["mt", "kg", "klb", "million lb"],
    "number_unit": ["fish", "1000 fish"],
    "report_unit": ["mt", "klb", "kg"],
}

WITH_AGES = {
    "first_age": [1, 0, 2],
    "bycatch": [False, True],
    "spawning_time": [0, 0, 0.35, 0.9],
    "mortality": ["constant", "by_age", "by_year", "rescaled"],
    "weights": ["constant", "by_year", "by_source", "every_fourth_year"],
    "weight_unit": ["kg", "g", "lb"],
    "maturity": ["constant", "by_year", "by_period"],
    "spawners": ["both_sexes", "females", "fecundity"],
    "sexes": ["unstated", "proportion_female", "proportion_male"],
    "selectivity": ["constant", "two_periods"],
    "zero_cells": [False, True],
    "plus_group": ["as_modelled", "older_ages_in_data"],
    "survey_timing": [0, 0.6, "average"],
    "survey_measures": ["numbers", "weight", "spawning_output"],
    "proxy_spr": [None, 0.3, 0.45],
    "f_measure": ["apical", "summed", "mean", "mean_by_numbers", "mean_by_biomass"],
    "pattern": ["last_year", "mean_f_at_age"],
    "future_recruits": ["curve", "curve", "recent"],
}

SEPARABLE = {
    "discards": ["none", "fleet", "fleet_maximum", "own_curve", "released"],
    "discards_are": ["released", "dead", "by_row"],
    "landings_in": ["weight", "numbers", "by_fleet", "by_row"],
    "discards_in": ["weight", "numbers", "by_row"],
    "closure_stops": ["all_fishing", "landings"],
    "missing_landings": [False, True],
    "red_tide": [False, False, True],
    "bias_correction": [True, False],
}

OPTIONS = {
    "catch_at_age": EVERY_MODEL
    | WITH_AGES
    | SEPARABLE
    | {
        "lag": ["default", "a_year_longer"],
        "start": ["equilibrium", "year_classes"],
        "age_samples": ["every_year", "some_years", "fewer_ages", "misread", "in_weight"],
    },
    "given": EVERY_MODEL
    | WITH_AGES
    | SEPARABLE
    | {
        "q_trend": ["none"],  # given estimates refuse one
        "given_numbers": ["all", "first_year_and_recruits"],
        "given_ssb": [False, True],
        "given_landings": [False, False, True],
        "given_f": [True, False],
        "given_selectivity": [False, True],
    },
    "vpa": EVERY_MODEL
    | WITH_AGES
    | {
        "curve": ["constant", "hockey_stick", "beverton_holt"],
        "recruitment_mean": ["geometric", "arithmetic"],
        "plus_group_ratio": ["one", "fixed", "estimated"],
        "vulnerability": ["flat", "fixed", "partial_catch_constant", "partial_catch_annual"],
    },
    "production": EVERY_MODEL
    | {
        "shape": ["schaefer", "fox", "generalized"],
        "first_biomass": ["unfished", "depleted"],
        "discards": ["none", "steady_share", "changing_share"],
        "discards_are": ["released", "dead", "by_row"],
        "closure_stops": ["all_fishing", "landings"],
        "follows": ["average", "start", "end"],
        "loss": ["squares", "squares", "absolute"],
        "use_cvs": [False, True],
        "effort": [False, False, True],
    },
}


# Options that do nothing unless another allows it.
NEEDS = {
    "closed": lambda options: options.closure != "none",
    "closure_stops": lambda options: options.closure != "none" and options.discards != "none",
    "discards_are": lambda options: options.discards != "none",
    "discards_in": lambda options: options.discards != "none",
    "current_ssb": lambda options: not getattr(options, "spawning_time", 0),
    "start": lambda options: options.format == 2,
}


def stream(seed, purpose):
    """Random numbers of their own for each purpose, so that changing one option leaves the rest of a stock alone."""
    return np.random.default_rng([seed, zlib.crc32(purpose.encode())])


def choose(model, seed, **fixed):
    """One value of each option. Values are dealt like cards, so a few successive seeds meet them all."""
    chosen = {}
    for name, values in OPTIONS[model].items():
        deal, card = divmod(seed, len(values))
        chosen[name] = values[stream(deal, model + name).permutation(len(values))[card]]
    return SimpleNamespace(model=model, seed=seed, **(chosen | fixed))


def in_effect(options):
    """The options, with their values, that make a difference to this stock."""
    names = [name for name in OPTIONS[options.model] if name not in NEEDS or NEEDS[name](options)]
    return {(name, getattr(options, name)) for name in names}

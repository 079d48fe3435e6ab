"""The fisheries of a stock with ages: a trawl, a line fleet that may discard, and a shrimp fleet's bycatch."""

from dataclasses import dataclass

import numpy as np
from support.exact.biology import STEPS, every_year, logistic
from support.exact.history import RELEASE_MORTALITY, YEARS, effort, may_discard, may_land

SECOND_PERIOD = 2013

# Logistic curves: years from recruitment to half selection, and slope.
TRAWL, LINE, LATER_LINE, SURVEY = (1.6, 2.0), (1.2, 1.8), (2.3, 2.4), (0.6, 1.5)
SMALL_FISH = np.array([0.6, 1, 0.5, 0.2, 0.1, 0.1])
SHRIMP = np.array([1, 0.6, 0.2, 0.05, 0.05, 0.05])
KNIFE_EDGE = np.array([0, 0.35, 0.8, 1, 0.9, 0.9])
PLUS_GROUP_RATIOS = {"one": 1, "fixed": 0.7, "estimated": 1.2}


@dataclass
class Fishery:
    """One fleet's landings or dead discards."""

    fleet: str
    kind: str
    full_f: np.ndarray
    selectivity: np.ndarray

    @property
    def f(self):
        return self.full_f[:, None] * self.selectivity

    @property
    def source(self):
        return self.fleet if self.kind == "landings" else f"{self.fleet}_discards"

    @property
    def directed(self):
        return self.fleet != "shrimp"


def line_selectivity(options):
    selectivity = every_year(logistic(STEPS, *LINE))
    if options.selectivity == "two_periods":
        selectivity[YEARS >= SECOND_PERIOD] = logistic(STEPS, *LATER_LINE)
    return selectivity


def proportion_released(options):
    """Small fish are released, and more of them as time goes on. In a closure, all are."""
    released = logistic(STEPS, np.linspace(0.5, 1.8, len(YEARS))[:, None], -1.5)
    released[~may_land(options, "line")] = 1
    return released


def line_fisheries(options):
    selectivity, kind = line_selectivity(options), getattr(options, "discards", "none")
    if kind == "released":
        f, released = effort(options, "line") * may_discard(options), proportion_released(options)
        return [
            Fishery("line", "landings", f, selectivity * (1 - released)),
            Fishery("line", "discards", f, selectivity * released * RELEASE_MORTALITY),
        ]
    landings = Fishery("line", "landings", effort(options, "line") * may_land(options, "line"), selectivity)
    if kind == "none":
        return [landings]
    curves = {
        "fleet": selectivity,
        "fleet_maximum": every_year(selectivity.max(axis=0)),
        "own_curve": every_year(SMALL_FISH),
    }
    f = effort(options, "line discards") * may_discard(options)
    return [landings, Fishery("line", "discards", f, curves[kind])]


def as_a_vpa_has_it(fishery, options):
    """The plus group's F is a ratio times that of the age before, and a fleet's full F is its highest."""
    selectivity = fishery.selectivity.copy()
    selectivity[:, -1] = PLUS_GROUP_RATIOS[options.plus_group_ratio] * selectivity[:, -2]
    if options.zero_cells:
        selectivity[3, 0] = selectivity[9, 2] = 0
        if fishery.full_f[-1] > 0:
            selectivity[-1, 0] = 0  # no recruits are caught in the last year
    highest = selectivity.max(axis=1)
    return Fishery(fishery.fleet, fishery.kind, fishery.full_f * highest, selectivity / highest[:, None])


def fisheries_of(options):
    trawl = every_year(KNIFE_EDGE if options.zero_cells else logistic(STEPS, *TRAWL))
    fisheries = [Fishery("trawl", "landings", effort(options, "trawl") * may_land(options, "trawl"), trawl)]
    fisheries += line_fisheries(options)
    if options.bycatch:
        fisheries.append(Fishery("shrimp", "landings", effort(options, "shrimp"), every_year(SHRIMP)))
    return [as_a_vpa_has_it(each, options) for each in fisheries] if options.model == "vpa" else fisheries

"""Simulated trips. The stock falls while the fleet moves to better grounds, so the nominal catch rate misleads."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import expit

from otolith.tables.layouts import Table

AREAS = {"north": -0.8, "centre": -0.2, "south": 0.2, "offshore": 0.8}
TYPES = {"half day": -0.2, "full day": 0.2}


@dataclass(frozen=True)
class Simulated:
    """Trips, and by year the true catch rate at the least-squares means, at the mean depth and in the habitat."""

    trips: pd.DataFrame
    truth: np.ndarray

    @property
    def trend(self) -> np.ndarray:
        return self.truth / self.truth.mean()


def table(trips: pd.DataFrame) -> Table:
    columns = {name: each.to_numpy(None if each.dtype.kind in "fi" else str) for name, each in trips.items()}
    return Table("trips.csv", columns, np.arange(len(trips)) + 2)


def simulate(
    size: int,
    seed: int = 0,
    *,
    years: int = 10,
    method: str = "delta_lognormal",
    species: int = 0,
    interaction: float = 0,
    depth: float = 0,
    vessel_sd: float = 0,
) -> Simulated:
    """`interaction` is that of area and type in the catch rate, `depth` the effect of 20 m, and `vessel_sd` the
    spread of each vessel's luck in each year. With other `species`, ever fewer trips fish in the stock's habitat."""
    random = np.random.default_rng(seed)
    abundance = np.linspace(0.5, -0.5, years) + 0.15 * np.sin(1.3 * np.arange(years))
    year, month = random.integers(years, size=size), random.integers(12, size=size)
    time = year / (years - 1)
    area, kind = random.binomial(3, 0.25 + 0.5 * time), random.binomial(1, 0.3 + 0.4 * time)
    vessel, metres = random.integers(40, size=size), random.normal(50, 20, size).clip(5, 95).round(1)
    anglers, hours = random.integers(5, 40, size), np.where(kind, 9.0, 4.5)
    conditions = (
        np.array(list(AREAS.values()))[area]
        + np.array(list(TYPES.values()))[kind]
        + 0.3 * np.sin(month * np.pi / 6)
        + depth * (metres - 50) / 20
    )
    log_rate = -3 + abundance[year] + conditions + interaction * (area - 1.5) * (2 * kind - 1)
    log_rate += random.normal(0, vessel_sd, (years, 40))[year, vessel]
    present = random.random(size) < expit(0.4 + abundance[year] + 0.6 * conditions)
    mean, truth = np.exp(log_rate) * anglers * hours, expit(0.4 + abundance) * np.exp(-3 + abundance)
    if method == "delta_lognormal":
        catch = mean * random.lognormal(-(0.8**2) / 2, 0.8, size)
    else:
        catch = random.poisson(mean * (1 if method == "zero_inflated_poisson" else random.gamma(2, 1 / 2, size)))
    habitat = random.random(size) < (0.8 - 0.5 * time if species else 1)
    trips = {
        "year": 2000 + year,
        "month": (month + 1).astype(str),
        "area": np.array(list(AREAS))[area],
        "type": np.array(list(TYPES))[kind],
        "vessel": np.char.add("v", vessel.astype(str)),
        "depth": metres,
        "anglers": anglers.astype(float),
        "hours": hours,
        "catch": (catch * present * habitat).astype(float),
    }
    for number in range(species):  # even ones share the habitat, and odd ones avoid it
        chance = np.where(habitat == (number % 2 == 0), 0.55, 0.04)
        trips[f"species_{number}"] = (random.random(size) < chance) * random.integers(1, 20, size).astype(float)
    return Simulated(pd.DataFrame(trips), truth)

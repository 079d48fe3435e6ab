"""The selection of trips by the other species that they caught (Stephens and MacCall 2004)."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy import sparse, special

from otolith.deriving.trips.design import Cells, Design, Floats, grouped, weighted_product
from otolith.deriving.trips.families import Binomial
from otolith.deriving.trips.maximising import NoFit
from otolith.settings.trips import StephensMacCall

SPECIES_COLUMNS = ["species", "occurrence", "coefficient", "se", "used"]


@dataclass(frozen=True)
class Targeting:
    """Which trips are kept, and why."""

    keep: NDArray[np.bool_]
    threshold: float
    species: pd.DataFrame


def select_trips(
    others: dict[str, NDArray[np.bool_]], caught: NDArray[np.bool_], options: StephensMacCall, notes: list[str]
) -> Targeting:
    """`others` says, for each species, which trips caught it."""
    shares = {name: float(present.mean()) for name, present in others.items()}
    used = [name for name, share in shares.items() if 0 < share < 1 and share >= options.min_occurrence]
    if not used:
        raise NoFit(f"no other species was caught on at least {100 * options.min_occurrence:g}% of trips, but not all")
    if caught.all():
        raise NoFit("every trip caught the stock")
    if same := next((name for name in used if np.array_equal(others[name], caught)), None):
        raise NoFit(f'"{same}" was caught on exactly the trips that caught the stock, so it is no other species')
    first, of_trip = grouped([others[name] for name in used])
    cells = Cells({}, {}, of_trip)
    present = np.column_stack([np.ones(len(first), bool), *(others[name][first] for name in used)])
    design = Design(sparse.csr_array(present).astype(float), cells.total())
    if design.rank <= len(used):
        gram = weighted_product(design.matrix, design.trips, design.matrix)
        unknown = np.abs(np.diag(design.basis @ design.basis.T @ gram) - 1)[1:] > 1e-6
        names = ", ".join(f'"{name}"' for name, each in zip(used, unknown, strict=True) if each)
        raise NoFit(f"the catches of {names} follow from each other")
    family = Binomial(cells, caught)
    fitted = family.settled(family.fit({"binomial": design}))
    if fitted.stabilised:
        notes.append(
            "Some species always or never came with the stock. "
            "Their coefficients were kept finite by one imagined trip for each, half of it positive."
        )
    chance = special.expit(fitted.predictors()["binomial"]).round(12)[of_trip]
    threshold = _equalising(chance, int(caught.sum())) if options.threshold == "equal" else options.threshold
    assert fitted.covariance is not None
    errors = np.sqrt(np.diag(design.basis @ fitted.covariance @ design.basis.T))
    coefficients = design.basis @ fitted.coefficients["binomial"]
    estimates = {name: (coefficients[place], errors[place]) for place, name in enumerate(used, 1)}
    rows = [(name, share, *estimates.get(name, (np.nan, np.nan)), name in used) for name, share in shares.items()]
    keep = (chance >= threshold) | (caught & options.keep_positive)
    return Targeting(keep, threshold, pd.DataFrame(rows, columns=SPECIES_COLUMNS))


def _equalising(chance: Floats, positives: int) -> float:
    """The threshold that the nearest number of trips reach. Trips with the same species go together."""
    values, counts = np.unique(chance, return_counts=True)
    return float(values[np.abs(np.cumsum(counts[::-1])[::-1] - positives).argmin()])

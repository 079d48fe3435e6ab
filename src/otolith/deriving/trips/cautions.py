"""What a reader must know of a fitted model: where the trips said too little, and what was done about it."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from otolith.deriving.trips.design import Cells, Term, grouped
from otolith.deriving.trips.records import Trips, listed
from otolith.deriving.trips.stepwise import Model, term_name
from otolith.settings.trips import TripIndex

_FEW = 10


def cautions(model: Model, trips: Trips, options: TripIndex) -> Iterator[str]:
    cells, fitted = model.family.cells, model.fitted
    for part, terms in model.terms.items():
        for term in (each for each in terms if len(each) == 2 and _of_factors(cells, each)):
            size = cells.width([term])
            if empty := size - len(grouped([cells.codes[name] for name in term])[0]):
                yield (
                    f"In the {part} part, {empty} of the {size} combinations of {term_name(term)} had no "
                    f"{'positive ' * (part == 'lognormal')}trip, and were predicted from the main effects."
                )
    yield from _thin(model, options)
    if fitted.stabilised:
        terms = list(dict.fromkeys(term for held in model.terms.values() for term in held))
        causes = "; ".join(_one_sided(cells, terms, trips.catch > 0)) or (
            "the extra zeros vanish for some trips" if "zero" in model.terms else "its terms predict some trips exactly"
        )
        yield (
            f"The {model.family.name} model had infinite coefficients: {causes}. They were kept finite by adding one "
            "imagined trip for each coefficient."
            + " Least-squares means are sensitive to such levels; compare them with the average of predictions."
            * (options.average == "least_squares")
        )
    if "dispersion" in fitted.designs and fitted.predictors()["dispersion"][0] < np.log(1e-3):
        yield "The counts were not overdispersed, so the negative binomial is in effect a Poisson."


def _thin(model: Model, options: TripIndex) -> Iterator[str]:
    """A year's cells count alike, however few their trips; and resampling a few shows too little variation."""
    cells, part, bootstrap = model.family.cells, model.family.parts[0], options.cv == "bootstrap"
    for term in model.terms[part]:
        if "year" in term and _of_factors(cells, term) and (len(term) == 2 or bootstrap):
            sizes = np.bincount(grouped([cells.codes[name] for name in term])[1], cells.total())
            what = "years" if len(term) == 1 else f"combinations of {term_name(term)}"
            if count := np.count_nonzero(sizes < _FEW):
                yield (
                    f"In the {part} part, {count} of the {what} "
                    f"had fewer than {_FEW} {'positive ' * (part == 'lognormal')}trips, so the "
                    + ("bootstrap's CVs are too low." if bootstrap else "index may be biased and its CVs are rough.")
                )


def _of_factors(cells: Cells, term: Term) -> bool:
    return all(cells.variables[name].polynomial is None for name in term)


def _one_sided(cells: Cells, terms: list[Term], caught: NDArray[np.bool_]) -> Iterator[str]:
    """The levels, and combinations of levels, in which all trips or none caught the stock."""
    positives, trips = cells.total(caught), cells.total()
    for term in (each for each in terms if each and _of_factors(cells, each)):
        group = grouped([cells.codes[name] for name in term])[1]
        some, every = np.bincount(group, positives), np.bincount(group, trips)
        if len(term) == 1 and (some == every).any():
            yield f"every trip was positive where {term[0]} is {listed(cells.variables[term[0]].levels[some == every])}"
        elif len(term) == 2 and (count := np.count_nonzero((some == every) | (some == 0))):
            yield f"all trips or none were positive in {count} of the combinations of {term_name(term)}"

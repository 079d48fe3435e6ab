"""From fitted models to yearly catch rates under the same conditions, and their CVs."""

from collections.abc import Sequence
from dataclasses import replace
from math import prod

import numpy as np
from scipy import sparse, special

from otolith.deriving.trips.design import Floats
from otolith.deriving.trips.maximising import Fitted, NoFit
from otolith.deriving.trips.records import Trips
from otolith.deriving.trips.stepwise import Model
from otolith.randomness import stream
from otolith.settings.trips import TripIndex

MAX_GRID = 2_000_000


class Grid:
    """The points at which the models predict: as many in every year, year by year."""

    def __init__(self, trips: Trips, models: Sequence[Model], options: TripIndex) -> None:
        self.trips, self.models, self.options = trips, models, options
        cells, terms = trips.cells, {part: held for model in models for part, held in model.terms.items()}
        self.years = cells.variables["year"].width
        if options.average == "least_squares":
            self.rows = {part: cells.balanced(held) for part, held in terms.items()}
        else:
            used = {name for held in terms.values() for term in held for name in term}
            sizes = {n: v.width for n, v in cells.variables.items() if n in used and v.polynomial is None}
            if (size := prod(sizes.values())) > MAX_GRID:
                raise NoFit(f"average: predictions needs {size} combinations of levels, and the limit is {MAX_GRID}")
            codes = dict.fromkeys(cells.variables, np.full(size, -1))
            codes |= dict(zip(sizes, np.indices(tuple(sizes.values())).reshape(len(sizes), -1), strict=True))
            self.rows = {part: cells.matrix(held, codes) for part, held in terms.items()}
        # Half the variance turns a median into a mean; less half the prediction's own, which exp() would add.
        lognormal = models[-1].fitted.designs.get("lognormal")
        self.correction = (1 - lognormal.leverage(self.rows["lognormal"])) / 2 if lognormal else np.zeros(1)

    def _points(self, fits: Sequence[Fitted]) -> tuple[Floats, dict[str, Floats | float]]:
        """The log catch rate at each point, and its derivative by each part's predictor."""
        logs, slopes = [], dict[str, Floats | float]()
        for fitted in fits:
            for part in (each for each in fitted.designs if each in self.rows):
                predictor = self.rows[part] @ (fitted.designs[part].basis @ fitted.coefficients[part])
                if sign := {"binomial": 1, "zero": -1}.get(part):
                    logs.append(special.log_expit(sign * predictor))
                    slopes[part] = sign * special.expit(-sign * predictor)
                else:
                    logs.append(predictor + (fitted.variance or 0) * self.correction)
                    slopes[part] = 1.0
        return np.sum(logs, axis=0).reshape(self.years, -1), slopes

    def index(self, fits: Sequence[Fitted] | None = None) -> Floats:
        rates = np.exp(self._points(fits or [model.fitted for model in self.models])[0]).mean(axis=1)
        return rates / rates.mean() if self.options.relative else rates

    def delta_variances(self) -> Floats:
        """Of the log index, by the delta method. The models are independent."""
        logs, slopes = self._points([model.fitted for model in self.models])
        shares, points = special.softmax(logs, axis=1).ravel(), np.arange(logs.size)
        mean = sparse.csr_array((shares, (points // logs.shape[1], points)))
        contrast = np.eye(self.years) - self.options.relative * self.index() / self.index().sum()
        variances = np.zeros(self.years)
        for model in self.models:
            fitted = model.fitted
            blocks = [
                ((mean * slopes[part]) @ self.rows[part]) @ design.basis
                if part in self.rows
                else np.zeros((self.years, design.rank))
                for part, design in fitted.designs.items()
            ]
            gradient = contrast @ np.hstack(blocks)
            variances += ((gradient @ fitted.covariance) * gradient).sum(axis=1)
            if fitted.variance:
                left = len(model.family.cells.of_trip) - fitted.designs["lognormal"].rank
                variances += (contrast @ (mean @ self.correction)) ** 2 * 2 * fitted.variance**2 / left
        return variances

    def bootstrap_variances(self, seed: int, notes: list[str]) -> Floats:
        """Of the log index. Trips get random weights rather than random counts, so no replicate loses a level."""
        trips, wanted, logs = self.trips, self.options.replicates, []
        groups = np.arange(len(trips.catch)) if trips.clusters is None else trips.clusters
        for number in range(wanted):
            weights = stream(seed, "trip bootstrap", number).exponential(size=groups.max() + 1)[groups]
            try:
                fits = [
                    _refit(model, weights[trips.catch > 0] if "lognormal" in model.terms else weights)
                    for model in self.models
                ]
            except NoFit:
                continue
            logs.append(np.log(self.index(fits)))
        if len(logs) < 0.9 * wanted:
            raise NoFit(f"{wanted - len(logs)} of {wanted} bootstrap replicates did not converge")
        if len(logs) < wanted:
            notes.append(f"{wanted - len(logs)} of {wanted} bootstrap replicates did not converge and were left out.")
        return np.var(logs, axis=0, ddof=1)


def _refit(model: Model, weights: Floats) -> Fitted:
    family, fitted = model.family, model.fitted
    fitted = replace(fitted, covariance=None) if fitted.stabilised else family.fit(fitted.designs, fitted, weights)
    return family.settled(fitted, weights)

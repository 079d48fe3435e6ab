"""The distributions of catches: binomial, lognormal, and zero-inflated counts."""

from abc import ABC, abstractmethod
from collections.abc import Mapping

import numpy as np
from numpy.typing import NDArray
from scipy import linalg, special

from otolith.deriving.trips.design import Cells, Design, Floats
from otolith.deriving.trips.maximising import Fitted, NoFit, Slopes, maximise

_POISSON = -30.0  # the log dispersion at which a negative binomial is a Poisson


class Family(ABC):
    """Trips and the distribution of their catches. `weights` are a bootstrap's, by trip."""

    name: str
    parts: tuple[str, ...]
    cells: Cells

    @abstractmethod
    def fit(self, designs: Mapping[str, Design], near: Fitted | None = None, weights: Floats | None = None) -> Fitted:
        """By maximum likelihood, starting from another fit."""

    @abstractmethod
    def residuals(self, fitted: Fitted, random: np.random.Generator) -> Floats:
        """One for each trip. They are standard normal if the model is right."""

    def settled(self, fitted: Fitted, weights: Floats | None = None) -> Fitted:
        """The same fit or, if it has infinite coefficients, one that keeps them finite."""
        return fitted


class _Iterated(Family):
    @abstractmethod
    def slopes(self, predictors: Mapping[str, Floats], weights: Floats) -> Slopes: ...

    @abstractmethod
    def start(self, near: Fitted | None) -> dict[str, Floats]: ...

    @abstractmethod
    def prior(self, part: str, predictor: Floats) -> tuple[Floats, Floats, Floats]:
        """The log likelihood of one imagined, ordinary trip in each cell, and its two derivatives."""

    saturated = 0.0  # the log likelihood of a perfect fit
    constant: Mapping[str, Design] = {}  # the parts that every model of the family has, whatever its terms

    def fit(
        self,
        designs: Mapping[str, Design],
        near: Fitted | None = None,
        weights: Floats | None = None,
        stabilised: bool = False,
    ) -> Fitted:
        designs = {**designs, **self.constant}
        each = np.ones(len(self.cells.of_trip)) if weights is None else weights
        imagined = {part: designs[part].trips * designs[part].leverage() for part in self.parts if stabilised}

        def likelihood(predictors: Mapping[str, Floats]) -> Slopes:
            slopes = self.slopes(predictors, each)
            for part, trips in imagined.items():
                value, first, second = self.prior(part, predictors[part])
                slopes.value += float(trips @ value)
                slopes.first[part] += trips * first
                slopes.second[part, part] += trips * second
            return slopes

        coefficients, covariance = maximise(designs, likelihood, self.start(near))
        value = self.slopes({part: designs[part].predict(coefficients[part]) for part in designs}, each).value
        return Fitted(designs, coefficients, covariance, value, 2 * (self.saturated - value), stabilised=stabilised)

    def settled(self, fitted: Fitted, weights: Floats | None = None) -> Fitted:
        if fitted.covariance is None:
            fitted = self.fit(fitted.designs, fitted, weights, stabilised=True)
        if fitted.covariance is None:
            raise NoFit("the trips do not determine all of its terms")
        return fitted


def _logistic(predictor: Floats, successes: Floats | float, trials: Floats | float) -> tuple[Floats, Floats, Floats]:
    chance = special.expit(predictor)
    value = successes * predictor - trials * np.logaddexp(0, predictor)
    return value, successes - trials * chance, -trials * chance * special.expit(-predictor)


def _randomised(below: Floats, up_to: Floats, random: np.random.Generator) -> Floats:
    """Quantile residuals of a discrete distribution, from the chances of less and of no more than was caught."""
    return special.ndtri(np.clip(random.uniform(size=len(below)) * (up_to - below) + below, 1e-15, 1 - 1e-15))


class Binomial(_Iterated):
    """Whether a trip caught the stock, with a logit link."""

    name, parts = "binomial", ("binomial",)

    def __init__(self, cells: Cells, caught: NDArray[np.bool_]) -> None:
        self.cells, self.caught = cells, caught

    def slopes(self, predictors: Mapping[str, Floats], weights: Floats) -> Slopes:
        totals = self.cells.total(weights * self.caught), self.cells.total(weights)
        value, first, second = _logistic(predictors["binomial"], *totals)
        return Slopes(value.sum(), {"binomial": first}, {("binomial", "binomial"): second})

    def start(self, near: Fitted | None) -> dict[str, Floats]:
        predictor = near.predictors()["binomial"] if near else special.logit(self.caught.mean())
        return {"binomial": np.clip(predictor, -8, 8)}

    def prior(self, part: str, predictor: Floats) -> tuple[Floats, Floats, Floats]:
        return _logistic(predictor, 0.5, 1)

    def residuals(self, fitted: Fitted, random: np.random.Generator) -> Floats:
        none = special.expit(-fitted.predictors()["binomial"])[self.cells.of_trip]
        return _randomised(np.where(self.caught, none, 0), np.where(self.caught, 1, none), random)


class Lognormal(Family):
    """The catch rates of the trips that caught the stock."""

    name, parts = "lognormal", ("lognormal",)

    def __init__(self, cells: Cells, rates: Floats) -> None:
        self.cells, self.logs = cells, np.log(rates)

    def fit(self, designs: Mapping[str, Design], near: Fitted | None = None, weights: Floats | None = None) -> Fitted:
        design, trips = designs["lognormal"], len(self.logs)
        if trips <= design.rank:
            raise NoFit(f"{trips} positive trips are too few for {design.rank} coefficients")
        each = np.ones(trips) if weights is None else weights / weights.mean()
        coefficients = design.project(self.cells.total(each * self.logs))  # unweighted, the design is orthonormal
        if weights is not None:
            coefficients = linalg.solve(design.cross(self.cells.total(each), design), coefficients, assume_a="pos")
        squares = float(each @ (self.logs - design.predict(coefficients)[self.cells.of_trip]) ** 2)
        if squares < 1e-16 * trips:
            raise NoFit("the positive catch rates do not vary about it")
        variance, value = squares / (trips - design.rank), -trips / 2 * (np.log(2 * np.pi * squares / trips) + 1)
        return Fitted(designs, {"lognormal": coefficients}, variance * np.eye(design.rank), value, squares, variance)

    def residuals(self, fitted: Fitted, random: np.random.Generator) -> Floats:
        assert fitted.variance is not None
        left = 1 - fitted.designs["lognormal"].leverage()[self.cells.of_trip]
        errors = self.logs - fitted.predictors()["lognormal"][self.cells.of_trip]
        return errors[left > 1e-6] / np.sqrt(fitted.variance * left[left > 1e-6])


class ZeroInflated(_Iterated):
    """Counts with extra zeros. A negative binomial's log dispersion is a third predictor, which is constant."""

    name, parts = "zero-inflated", ("count", "zero")

    def __init__(self, cells: Cells, catch: Floats, effort: Floats, overdispersed: bool) -> None:
        self.cells, self.catch, self.offset = cells, catch.astype(np.intp), np.log(effort)
        self.constant = {"dispersion": cells.design([()])} if overdispersed else {}
        self.log_rate = np.log(catch.sum() / effort.sum())
        self.factorials = special.gammaln(catch + 1)
        self.saturated = float((special.xlogy(catch, catch) - catch - self.factorials).sum())

    def start(self, near: Fitted | None) -> dict[str, Floats]:
        """Away from the edges, where the likelihood is flat."""
        at = near.predictors() if near else {"count": self.log_rate, "zero": np.array(-1.0)}
        return {
            "count": np.clip(at["count"], self.log_rate - 6, self.log_rate + 6),
            "zero": np.clip(at["zero"], -4, 4),
            "dispersion": np.maximum(at.get("dispersion", 0.0), -4),
        }

    def prior(self, part: str, predictor: Floats) -> tuple[Floats, Floats, Floats]:
        if part == "zero":
            return _logistic(predictor, 0.5, 1)
        ratio = np.exp(np.minimum(predictor - self.log_rate, 50))
        return (predictor - ratio) / 2, (1 - ratio) / 2, -ratio / 2

    def _by_trip(self, predictors: Mapping[str, Floats]) -> tuple[Floats, Floats, float]:
        log_mean = np.minimum(predictors["count"][self.cells.of_trip] + self.offset, 50)
        dispersion = np.clip(predictors["dispersion"][0], _POISSON, 30) if self.constant else _POISSON
        return log_mean, predictors["zero"][self.cells.of_trip], np.exp(dispersion)

    def slopes(self, predictors: Mapping[str, Floats], weights: Floats) -> Slopes:
        catch, (log_mean, zero, alpha) = self.catch, self._by_trip(predictors)
        mean, steps = np.exp(log_mean), alpha * np.arange(catch.max())

        def below_catch(values: Floats) -> Floats:  # differences of gamma functions, exact even near the Poisson
            return np.append(0, np.cumsum(values))[catch]

        spread, share, total = np.log1p(alpha * mean), alpha * mean / (1 + alpha * mean), catch + 1 / alpha
        count = below_catch(np.log1p(steps)) + catch * log_mean - total * spread - self.factorials
        first = {"count": (catch - mean) * (1 - share)}
        second = {("count", "count"): -mean * (1 + alpha * catch) * (1 - share) ** 2}
        if self.constant:
            first["dispersion"] = below_catch(steps / (1 + steps)) + spread / alpha - total * share
            second["count", "dispersion"] = -first["count"] * share
            second["dispersion", "dispersion"] = (
                below_catch(steps / (1 + steps) ** 2) + (2 * share - spread) / alpha - total * share * (1 - share)
            )

        extra = np.where(catch > 0, 0, special.expit(zero - count))  # the chance that this trip is an extra zero
        doubt, chance = extra * (1 - extra), special.expit(zero)
        value = np.where(catch > 0, count, np.logaddexp(zero, count)) - np.logaddexp(0, zero)
        second = {(a, b): (1 - extra) * each + doubt * first[a] * first[b] for (a, b), each in second.items()}
        second |= {(part, "zero"): -doubt * each for part, each in first.items()}
        second["zero", "zero"] = doubt - chance * (1 - chance)
        first = {part: (1 - extra) * each for part, each in first.items()} | {"zero": extra - chance}
        return Slopes(
            float(weights @ value),
            {part: self.cells.total(weights * each) for part, each in first.items()},
            {pair: self.cells.total(weights * each) for pair, each in second.items()},
        )

    def residuals(self, fitted: Fitted, random: np.random.Generator) -> Floats:
        log_mean, zero, alpha = self._by_trip(fitted.predictors())
        mean, extra = np.exp(log_mean), special.expit(zero)

        def up_to(catch: NDArray[np.intp]) -> Floats:
            held = np.maximum(catch, 0)
            if alpha < 1e-6:
                count = special.pdtr(held, mean)
            else:
                count = special.betainc(1 / alpha, held + 1, 1 / (1 + alpha * mean))
            return np.where(catch < 0, 0, extra + (1 - extra) * count)

        return _randomised(up_to(self.catch - 1), up_to(self.catch), random)

"""What every model returns. Weights are in tonnes and numbers in fish."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING, Annotated, Any, Literal, NamedTuple

import numpy as np
from pydantic import Field, GetPydanticSchema

from otolith.arrays import AGE, FISHERY, Axes, Bools, Floats, HasAxes, Ints
from otolith.equations import median_recruits
from otolith.errors import OtolithError, suggest
from otolith.inputs.assessment import Assessment
from otolith.inputs.compositions import Composition
from otolith.inputs.series import Series
from otolith.settings import Settings
from otolith.summary import Summary

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

    from otolith.exploring.fit_view import FitView

# These mark a field that a fit has in Python, and that the stages' stored fits leave out.
_UNSTORED, _UNCHECKED = Field(exclude=True), GetPydanticSchema(lambda _, schema_of: schema_of(Any))


class Label(NamedTuple):
    """Identifies a parameter, so that one run can start from another's estimates."""

    name: str
    kind: str = ""  # of the source: landings, discards or index
    source: str = ""
    year: int | None = None  # for selectivity, the period's first year
    age: int | None = None


@dataclass(frozen=True)
class Estimates(HasAxes):
    """Every parameter, estimated or fixed."""

    labels: tuple[Label, ...]
    values: Annotated[Floats, Axes("parameter")]
    lower: Annotated[Floats, Axes("parameter")]
    upper: Annotated[Floats, Axes("parameter")]
    phase: Annotated[Ints, Axes("parameter")]  # below 1 for a fixed parameter

    def axis_labels(self) -> dict[str, Any]:
        return {"parameter": self.labels}

    @property
    def estimated(self) -> Bools:
        return self.phase > 0

    @property
    def on_bound(self) -> Bools:
        return self.estimated & ((self.values <= self.lower) | (self.values >= self.upper))

    def labels_of(self, chosen: Bools) -> list[Label]:
        """Such as those that are `estimated`, or `on_bound`."""
        return [self.labels[place] for place in np.flatnonzero(chosen)]


@dataclass(frozen=True)
class Convergence:
    """Whether the optimiser reached a minimum. `message` names the remedy if it did not."""

    converged: bool
    max_gradient: float  # the largest, leaving out parameters held by a bound
    message: str
    evaluations: int = 0
    hessian_positive: bool | None = None  # None if it was not computed


@dataclass(frozen=True)
class FittedSeries(HasAxes):
    """A series and its predictions."""

    observed: Series
    predicted: Annotated[Floats, Axes("year")]
    sigma: Annotated[Floats, Axes("year")]  # the log-scale SD that the likelihood implies, weights included
    likelihood: str = "lognormal"  # its name in `SERIES_LIKELIHOODS`
    weight: float = 1.0  # on that likelihood

    def axis_labels(self) -> dict[str, Any]:
        return self.observed.axis_labels()

    @property
    def residuals(self) -> Floats:
        """ln(observed / predicted); NaN where either is missing or zero."""
        known = (self.observed.values > 0) & (self.predicted > 0)
        return np.log(np.divide(self.observed.values, self.predicted, where=known, out=np.full(len(known), np.nan)))

    def levelled(self) -> "FittedSeries":
        """An index that is not fitted has no catchability, so it is shown at the level of its observations."""
        known = self.residuals[~np.isnan(self.residuals)]
        return replace(self, predicted=self.predicted * np.exp(known.mean())) if len(known) else self

    @property
    def normalised_residuals(self) -> Floats:
        """The fitted values' residuals, in standard deviations."""
        return (self.residuals / self.sigma)[self.observed.fitted]


@dataclass(frozen=True)
class FittedComposition(HasAxes):
    """A source's compositions and their predictions."""

    observed: Composition
    predicted: Annotated[Floats, Axes("year", "bin")]  # unread bins included
    weight: float
    theta: float | None  # the Dirichlet-multinomial's dispersion; None for a multinomial

    def __post_init__(self) -> None:
        samples, bins = self.observed.proportions.shape
        self.check_axes(year=samples, bin=bins)

    def axis_labels(self) -> dict[str, Any]:
        return self.observed.axis_labels()


@dataclass(frozen=True)
class StockRecruit:
    """Median recruitment: a Beverton-Holt curve. At a steepness of 1 it is flat or, with a hinge, a hockey stick."""

    r0: float
    steepness: float
    unfished_spawners: float  # per recruit
    variance: float  # of log recruitment; mean recruitment is exp(variance / 2) times the curve
    lag: int
    hinge: float = 0.0  # below this spawning stock, recruitment falls in proportion
    scatter: float | None = None  # the standard deviation of log recruitment, if it is not that of the bias correction
    is_mean: bool = False  # the curve was put through the mean of recruitment, so its median is lower
    fault: str = ""  # why the curve does not describe this stock, which then has no benchmarks

    def at(self, spawners: Floats) -> Floats:
        return median_recruits(spawners, self.r0, self.steepness, self.unfished_spawners, self.hinge)


class Fishery(NamedTuple):
    """One cause of fishing mortality."""

    kind: Literal["landings", "discards"]
    fleet: str


@dataclass(frozen=True)
class AgeStructure(HasAxes):
    """The states of a model with ages. Arrays of the stock itself also cover the year after the last."""

    ages: Ints
    numbers: Annotated[Floats, Axes("year + 1", "age")]  # on 1 January
    natural_mortality: Annotated[Floats, Axes("year + 1", "age")]
    weight: Annotated[Floats, Axes("year + 1", "age")]
    catch_weight: Annotated[Floats, Axes("fishery", "year", "age")]
    spawning_output: Annotated[Floats, Axes("year + 1", "age")]  # per fish
    spawning_time: float
    fisheries: tuple[Fishery, ...]
    full_f: Annotated[Floats, Axes("fishery", "year")]
    selectivity: Annotated[Floats, Axes("fishery", "year", "age")]
    recruitment: StockRecruit
    recruitment_deviations: Annotated[Floats, Axes("year + 1")]  # NaN where there is none
    index_selectivity: Annotated[dict[str, Floats], Axes("index", "year", "age")] = field(default_factory=dict)
    length: Annotated[Floats | None, Axes("age")] = None  # in mm
    length_cv: Annotated[Floats | None, Axes("age")] = None
    episodic_mortality: Annotated[Floats | None, Axes("year")] = None  # extra natural mortality at every age
    unseen: Annotated[Bools | None, Axes("year")] = None  # year classes that were assumed, since no data show them

    def axis_labels(self) -> dict[str, Any]:
        """The years are known only to the `Fit`."""
        return {"fishery": self.fisheries, "age": self.ages}

    @cached_property
    def fishing_mortality(self) -> Annotated[Floats, Axes("fishery", "year", "age")]:
        return self.full_f[:, :, None] * self.selectivity

    @cached_property
    def total_mortality(self) -> Annotated[Floats, Axes("year", "age")]:
        episodes = 0 if self.episodic_mortality is None else self.episodic_mortality[:, None]
        return self.natural_mortality[:-1] + episodes + self.fishing_mortality.sum(axis=FISHERY)

    @cached_property
    def catch(self) -> Annotated[Floats, Axes("fishery", "year", "age")]:
        """Fish killed."""
        total = self.total_mortality
        return self.fishing_mortality * self.numbers[:-1] * -np.expm1(-total) / total

    @cached_property
    def removals(self) -> Annotated[Floats, Axes("fishery", "year")]:
        """The weight killed."""
        return np.vecdot(self.catch, self.catch_weight)

    @property
    def landed(self) -> Bools:
        """Which fisheries are landings."""
        return np.array([fishery.kind == "landings" for fishery in self.fisheries])

    def yearly_f(
        self, measure: Literal["apical", "summed", "mean"], counted: Bools | None = None, shares: Floats | None = None
    ) -> Floats:
        """Each year's F by the assessment's definition, of the fisheries counted. A mean needs each age's share."""
        fisheries = slice(None) if counted is None else counted
        if measure == "summed":
            return self.full_f[fisheries].sum(axis=FISHERY)
        at_age = self.fishing_mortality[fisheries].sum(axis=FISHERY)
        return at_age.max(axis=AGE) if shares is None else np.vecdot(at_age, shares)

    def directed(self, settings: Settings) -> Bools:
        """Which fisheries make up the stock's F."""
        undirected = {name for name, fleet in settings.fleets.items() if not fleet.directed}
        return np.array([fishery.fleet not in undirected for fishery in self.fisheries])

    def stock_f(self, settings: Settings) -> Floats:
        """Each year's F, as the benchmarks define it."""
        return self.yearly_f(settings.benchmarks.f_measure, self.directed(settings), self.f_shares(settings))

    def landings(self, settings: Settings) -> Floats:
        """The weight that the directed fleets landed in each year."""
        return self.removals[self.landed & self.directed(settings)].sum(axis=FISHERY)

    def f_shares(self, settings: Settings) -> Floats | None:
        """Each age's share in a mean F, by [year, age]; None if F is no mean."""
        options = settings.benchmarks
        if options.f_measure != "mean" or not options.f_ages:
            return None
        weights = np.ones_like(self.numbers) if options.f_weighting == "equal" else self.numbers
        if options.f_weighting == "biomass":
            weights = weights * self.weight
        youngest, oldest = options.f_ages
        weights = (weights[:-1] + 1e-300) * ((self.ages >= youngest) & (self.ages <= oldest))
        return weights / weights.sum(axis=AGE, keepdims=True)


@dataclass(frozen=True)
class SurplusProduction(HasAxes):
    """The production curve of a model without ages."""

    shape: str
    msy: float
    carrying_capacity: float
    exponent: float = 2.0  # of the generalized curve alone
    discards: Annotated[Floats | None, Axes("year")] = None  # the dead discards, if any, which `msy` and F include


# Of a fleet or index, these leave the estimates as they are. Reweighting changes the last as it fits.
_OF_NO_EFFECT = {"__all__": {"label", "directed", "cv_multiplier"}}


def _differences(made_with: Settings, other: Settings) -> list[str]:
    """The sections of the settings that would have given other estimates."""
    model = ["model", "estimates", "years", "given", made_with.model]
    if made_with.has_ages:
        model += ["ages", "biology"]
    differing = [name for name in model if getattr(made_with, name) != getattr(other, name)]
    for name in ("fleets", "indices"):
        if getattr(made_with, name) != getattr(other, name):
            ours = made_with.model_dump(include={name}, exclude={name: _OF_NO_EFFECT})
            if ours != other.model_dump(include={name}, exclude={name: _OF_NO_EFFECT}):
                differing.append(name)
    return differing


@dataclass(frozen=True, repr=False)
class Fit(HasAxes):
    """A model's account of a stock, from `estimate`. Nothing downstream needs to know which model made it.

    Args:
        model, origin, settings: Which model, whether "estimated" or "given", and the settings it was made with.
        years, ssb, biomass, f, landings: The stock and its fishing by year, in tonnes.
        dynamics: The states at age, or the production curve.
        series, compositions: The observations and their predictions.
        estimates, scalars, covariance: Every parameter, the main ones by name, and the covariance of those estimated.
        likelihood, convergence: The terms of the objective, and whether it reached a minimum.
        assessment, reweighting: What `estimate` was given, and the changes that reweighting made to its settings.
    Example:
        >>> fit.origin, len(fit.years), len(fit.biomass)
        ('estimated', 24, 25)
    """

    model: str
    years: Ints
    ssb: Annotated[Floats, Axes("year + 1")]  # total biomass without ages; NaN where it needs an F that is not known
    biomass: Annotated[Floats, Axes("year + 1")]
    f: Annotated[Floats, Axes("year")]
    landings: Annotated[Floats, Axes("year")]  # of the directed fleets, without discards
    dynamics: AgeStructure | SurplusProduction
    scalars: dict[str, float]  # the parameters that runs are compared by
    series: tuple[FittedSeries, ...] = ()
    compositions: tuple[FittedComposition, ...] = ()
    likelihood: dict[str, float] = field(default_factory=dict)  # by "component" or "component:source"
    estimates: Estimates | None = None
    convergence: Convergence | None = None
    covariance: Annotated[Floats | None, Axes("estimated", "estimated")] = None  # zero for parameters on a bound
    origin: Literal["estimated", "given"] = "estimated"
    settings: Settings | None = None  # those that it was made with
    assessment: Annotated[Assessment | None, _UNCHECKED, _UNSTORED] = field(default=None, compare=False)
    reweighting: Annotated[dict[str, float | None], _UNSTORED] = field(default_factory=dict, compare=False)

    def __post_init__(self) -> None:
        super().__post_init__()
        if isinstance(self.dynamics, HasAxes):
            self.dynamics.check_axes(year=len(self.years))

    @cached_property
    def remembered(self) -> dict[str, Any]:
        """What was worked out from this fit, so that no table or figure has to wait for it twice."""
        return {}

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "remembered"}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update({"reweighting": {}} | state)  # a fit that an earlier version pickled has none

    def axis_labels(self) -> dict[str, Any]:
        if not self.estimates:
            return {"year": self.years}
        return {"year": self.years, "estimated": self.estimates.labels_of(self.estimates.estimated)}

    def labelled(self, name: str, **labels: Any) -> "pd.Series":
        """A copy of one array of the fit or of its `dynamics`, as a pandas Series indexed by its axes.

        Args:
            name: The array, such as "ssb", or "numbers" by year and age.
            labels: By axis, for one that the fit has no labels for.
        Example:
            >>> fit.labelled("f").index.tolist()[-2:]
            [2023, 2024]
        """
        if name in self.dynamics.axes:
            return self.dynamics.labelled(name, **{"year": self.years, **labels})
        if name not in self.axes:
            raise ValueError(f'This fit has no array "{name}".{suggest(name, self.axes | self.dynamics.axes)}')
        return super().labelled(name, **labels)

    def require_made_with(self, settings: Settings) -> None:
        """Refuse settings that would have given other estimates."""
        if self.settings and settings is not self.settings and (differing := _differences(self.settings, settings)):
            raise OtolithError(
                f"This fit was made with other settings for {', '.join(differing)}. Estimate it again with these."
            )

    def under(self, settings: Settings) -> "Fit":
        """The same estimates, with F and landings as these settings define them."""
        if settings is self.settings:
            return self
        assessment = self.assessment if self.assessment and settings == self.settings else None
        fit = replace(self, settings=settings, assessment=assessment)
        if not (states := self.by_age):
            return fit
        return replace(fit, f=states.stock_f(settings), landings=states.landings(settings))

    @property
    def objective(self) -> float:
        return sum(self.likelihood.values())

    @property
    def converged(self) -> bool:
        """False only for an estimated fit that did not reach a minimum."""
        return self.convergence is None or self.convergence.converged

    @property
    def by_age(self) -> AgeStructure | None:
        return self.dynamics if isinstance(self.dynamics, AgeStructure) else None

    @property
    def subject(self) -> str:
        """The stock, the model and the years."""
        years = f"{self.years[0]}–{self.years[-1]}"
        if self.settings is None:
            return f"{self.model}, {years}"
        model = "given estimates" if self.origin == "given" else self.settings.of_model.full_title
        return f"{self.settings.stock.name}: {model}, {years}"

    def __repr__(self) -> str:
        if self.convergence is None:
            return f"<Fit of {self.subject}>"
        outcome = "converged" if self.converged else "NOT CONVERGED"
        return f"<Fit of {self.subject}; {outcome}, objective {self.objective:.3f}>"

    def _repr_html_(self) -> str | None:
        return self.summary()._repr_html_() if self.assessment else None

    def _view(self) -> "FitView":
        # The one import against the flow of the layers. No stage comes here.
        from otolith.exploring.fit_view import view_of

        return view_of(self)

    def summary(self) -> Summary:
        """Convergence, status and the main benchmarks with their errors. It prints as text, and in Jupyter as a table.

        Example:
            >>> print(fit.summary())
            My stock: ... model, 2001–2024
            Estimation: converged, ...
        """
        return self._view().summary()

    def benchmarks(self) -> "pd.DataFrame":
        """Benchmarks, status and the main parameters by quantity, in the reporting units.

        `se` is the standard error, and `lower` and `upper` an interval at `level`. If there is none, `note` says why.

        Example:
            >>> msy = fit.benchmarks().loc["msy"]
            >>> msy["unit"], bool(msy["lower"] < msy["value"] < msy["upper"])
            ('mt', True)
        """
        return self._view().benchmarks()

    @property
    def tables(self) -> list[str]:
        """The names that `table` takes."""
        return self._view().tables

    def table(self, name: str = "trajectories", /, **equal: object) -> "pd.DataFrame":
        """One of the fit's `tables` as a data frame, as `results/` would have it: in the reporting units.

        Args:
            name: The table.
            equal: The value that a column must have. A list stands for any of its values.
        Example:
            >>> fit.table("trajectories", quantity="f")["year"].tolist()[-2:]
            [2023, 2024]
        """
        return self._view().table(name, **equal)

    @property
    def plots(self) -> list[str]:
        """The names that `plot` takes."""
        return self._view().plots

    def plot(self, name: str = "trajectories") -> "Figure":
        """One of the fit's `plots`, as the report draws it. It is a matplotlib figure, which can be changed and saved.

        Args:
            name: The plot.
        Example:
            >>> fit.plot("status").savefig("status.png")
        """
        return self._view().plot(name)

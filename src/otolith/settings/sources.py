"""Settings for the sources of data: fleets, their discards, and indices."""

from typing import TYPE_CHECKING, Annotated, Any, Literal, Self

from pydantic import BeforeValidator, ConfigDict, Field, model_validator

from otolith.errors import suggest
from otolith.likelihoods import COMPOSITION_LIKELIHOODS, SERIES_LIKELIHOODS
from otolith.selectivity import FORMS
from otolith.settings.common import Bounded, Count, NonNegative, Parameter, Positive, Proportion, Section, Window, Year

if TYPE_CHECKING:
    CompositionLikelihood = str
    SeriesLikelihood = str
else:
    CompositionLikelihood, SeriesLikelihood = Literal[*COMPOSITION_LIKELIHOODS], Literal[*SERIES_LIKELIHOODS]


class Shifts(Bounded):
    """Yearly deviations in `a50`, which sum to zero. Start 0, bounds [-5, 5], phase 3."""

    years: Window = ("first", "last")
    """The years with a deviation of their own, within the period."""
    earlier_years_average: Count = 0
    """Earlier years of the period take the mean of this many first deviations; 0 gives them none."""
    weight: NonNegative = 0
    """Weight on the squared deviations."""


class Curvature(Section):
    """Smooths `by_age`: a penalty on the squared second differences of its log, from the first selected age on."""

    weight: NonNegative
    """The weight."""
    fixed_ages: Literal["as_given", "as_one"] = "as_given"
    """How ages that are not estimated count. The 1998 version of ASAP counts them as 1, whatever their value."""


class SelectivityPeriod(Section):
    """Selectivity from one year until the next period begins. The form's parameters are keys of the same mapping."""

    model_config = ConfigDict(extra="allow")
    __pydantic_extra__: dict[str, Parameter] = Field(init=False)

    start: Year = Field("first", alias="from")
    """The period's first year."""
    form: str = "logistic"
    """One of the selectivity forms."""
    rescale: bool | None = None
    """Divide the curve by its maximum. By default, the double and the scaled forms are."""
    flat_from: Count | None = None
    """Older fish have the selectivity of this age."""
    shifts: Shifts | None = None
    curvature: Curvature | None = None
    id: str | None = None
    """A name by which other periods can share this curve."""
    same_as: str | None = None
    """Share the curve of the period with this `id`, of any fleet or index."""

    @model_validator(mode="after")
    def _known_form(self) -> Self:
        if self.form not in FORMS:
            raise ValueError(f'selectivity form "{self.form}" is unknown.{suggest(self.form, FORMS)}')
        shaped = self.form != "logistic" or self.parameters or self.shifts or self.curvature
        if self.same_as and (shaped or self.id or self.rescale is not None or self.flat_from is not None):
            raise ValueError('a period with same_as takes no other key but "from"')
        return self

    @property
    def parameters(self) -> dict[str, Parameter]:
        return self.__pydantic_extra__

    def parameter(self, name: str) -> Parameter:
        """A parameter's settings. An age of `by_age` beyond the flat tail's start has no effect, so it is fixed."""
        if name.startswith("age_") and self.flat_from is not None and int(name[4:]) > self.flat_from:
            return self.parameter(f"age_{self.flat_from}").model_copy(update={"phase": -1, "prior": None})
        return self.parameters.get(name) or Parameter()


def _as_periods(value: Any) -> Any:
    return [value] if isinstance(value, dict) else value


Periods = Annotated[tuple[SelectivityPeriod, ...], BeforeValidator(_as_periods)]


class LengthBins(Section):
    """Bins are equally wide, in mm. One that a year's rows leave out holds no fish."""

    first: Positive
    """Midpoint of the first bin."""
    last: Positive
    """Midpoint of the last bin."""
    width: Positive
    """Width of every bin."""

    @model_validator(mode="after")
    def _whole_bins(self) -> Self:
        steps = (self.last - self.first) / self.width
        if steps < 1 or abs(steps - round(steps)) > 1e-6:
            raise ValueError("last must be a whole number of widths above first")
        return self


class CompositionFit(Section):
    """How one source's age or length compositions are fitted."""

    weight: NonNegative = 1
    """Weight on the likelihood."""
    likelihood: CompositionLikelihood | None = None
    """Replaces `catch_at_age.compositions.likelihood` for this source."""
    log_theta: Parameter = Parameter()
    """Log of the Dirichlet-multinomial's dispersion. Start 0, bounds [-8, 8], phase 4."""
    pooled_years: dict[int, tuple[int, int]] = Field(default_factory=dict)
    """Samples that combine several years: the year in the table, then the first and last year combined."""


class AgeCompositionFit(CompositionFit):
    """How its age compositions are fitted."""

    last_age: Count | None = None
    """The last age bin, which also holds older fish. By default, the oldest age in the source's rows."""
    measures: Literal["numbers", "weight"] = "numbers"
    """Whether the proportions are of fish or of their weight."""


class LengthCompositionFit(CompositionFit):
    """How its length compositions are fitted."""

    bins: LengthBins | None = None
    """The bins. By default, the midpoints in the source's rows."""


class Source(Section):
    """What fleets and indices have in common."""

    label: str | None = None
    """The name that the report prints."""
    selectivity: Periods = ()
    """One selectivity, or a list of periods. By default, logistic and constant in time."""
    selectivity_of: str | None = None
    """Use the selectivity of this fleet or index."""
    weight: NonNegative = 1
    """Weight on the likelihood of the landings or index."""
    cv: Positive | None = None
    """The CV of rows that have none."""
    cv_for_all: bool = False
    """Use that CV for every row, whatever the table says."""
    age_comps: AgeCompositionFit = AgeCompositionFit()
    length_comps: LengthCompositionFit = LengthCompositionFit()

    @model_validator(mode="after")
    def _one_selectivity(self) -> Self:
        if self.selectivity and self.selectivity_of:
            raise ValueError("give selectivity or selectivity_of, not both")
        if self.cv_for_all and self.cv is None:
            raise ValueError("cv_for_all needs a cv")
        return self

    @property
    def periods(self) -> tuple[SelectivityPeriod, ...]:
        """Its own selectivity; empty if it borrows one."""
        return () if self.selectivity_of else self.selectivity or (SelectivityPeriod.model_validate({}),)


class Discards(Section):
    """A fleet's discards, needed if it has rows in `discards.csv`."""

    release_mortality: Proportion
    """Share of released fish that die. Rows whose unit says "dead" are not multiplied by it."""
    selectivity: Literal["fleet", "fleet_maximum", "released"] | Periods = "fleet"
    """The fleet's selectivity, its maximum at each age over all years, or periods; each with an F of their own. With
    `released`, the fleet's one F and selectivity are split by `proportion_released.csv`."""
    weight: NonNegative = 1
    """Weight on the likelihood."""
    cv: Positive | None = None
    """The CV of rows that have none."""
    multiplier: Positive = 1
    """Multiplies the observed discards, for sensitivity runs."""


class Fleet(Source):
    """A fleet, named as in the tables. At least one is required."""

    years: Window = ("first", "last")
    """The years in which the fleet existed. Zeros outside them are never fitted."""
    earlier_years_average: Count = 0
    """Model years before its first landings take the mean log F of this many first years; 0 means no fishing."""
    multiplier: Positive = 1
    """Multiplies the observed landings, for sensitivity runs."""
    discards: Discards | None = None
    ages: tuple[Count, Count] | None = None
    """The first and last age that its landings, discards and compositions count. It still kills fish of other ages."""
    log_first_f: Parameter | None = None
    """Log F in its first year with a catch. It replaces the mean as a parameter, so it can be fixed or have a prior.
    Start ln(0.1), bounds [-25, 2]."""
    f_random_walk_sd: Positive | None = None
    """Standard deviation of the yearly steps of a random walk in its log F."""
    directed: bool = True
    """If false, its F is left out of the stock's F, and stays at its recent level in benchmarks and projections."""


class Catchability(Section):
    """An index's catchability."""

    log_q: Parameter = Parameter()
    """Log catchability in the index's first year, per fish or per tonne. Start from the data, bounds [-45, 25]."""
    trend: Annotated[float, Field(gt=-1)] = 0
    """Yearly proportional change, such as 0.02."""
    trend_form: Literal["compound", "linear"] = "compound"
    """Whether the change compounds."""
    trend_years: Window = ("first", "last")
    """The years over which catchability changes; it is constant before and after."""
    random_walk_sd: Positive | None = None
    """Standard deviation of the steps of a random walk in log catchability. Steps: start 0, bounds [-3, 3], phase 4."""
    random_walk_steps: Literal["yearly", "per_observation"] = "yearly"
    """The walk takes a step each year or, as in ASAP, one from each observation to the next, however far apart."""


class Index(Source):
    """An abundance index, named as in `indices.csv`."""

    measures: Literal["numbers", "weight", "spawning_output"] = "numbers"
    """What the index is proportional to. In a production model it is always biomass."""
    ages: tuple[Count, Count] | None = None
    """The first and last age that it covers. By default, all."""
    timing: Annotated[float, Field(ge=-1 / 12, le=1)] | Literal["average"] = 0
    """Fraction of the year that has passed at the survey, or the average over the year. Down to a month below zero,
    which ASAP's months 0 to 1 amount to, the year's mortality is run backwards."""
    cv_multiplier: Positive = 1
    """Multiplies every CV."""
    use: bool = True
    """If false, the index is shown but not fitted; its compositions still are."""
    catchability: Catchability = Catchability()
    vulnerability: Literal["flat", "fixed", "partial_catch_constant", "partial_catch_annual"] = "flat"
    """Its selectivity in a VPA: equal at all ages, from `fixed_selectivity.csv`, or from `partial_catch.csv`, pooled
    over years (Butterworth-Geromont) or year by year (Powers-Restrepo)."""
    added_sd: NonNegative = 0
    """In a VPA, a standard deviation whose square is added to the variance from its CVs. Where that is estimated, from
    this if it is larger: start 0.1, bounds [0.0001, 5]."""

"""The section `catch_at_age` of the settings."""

from collections.abc import Mapping
from typing import Any, ClassVar, Literal, Self

from pydantic import Field, model_validator

from otolith.settings.common import (
    Bounded,
    Count,
    NonNegative,
    NumberUnit,
    Parameter,
    Positive,
    Section,
    WeightUnit,
    Window,
    fixed,
)
from otolith.settings.key_paths import branch
from otolith.settings.model import CompositionOptions, ModelSettings
from otolith.settings.sources import SeriesLikelihood


class DeviationPenalty(Section):
    """A weight on squared recruitment deviations. Penalties whose years overlap add up."""

    years: Window = ("first", "last")
    """The years penalised."""
    weight: NonNegative
    """The weight."""


class RecruitmentDeviations(Bounded):
    """Yearly log deviations from the stock-recruit curve. Start 0, bounds [-5, 5], phase 2."""

    years: Window = ("first+1", "last")
    """The years with a deviation."""
    sum_to_zero: bool = True
    """Make them sum to zero, as AD Model Builder does. The mean of these years is then taken for the stock's long-term
    level, so the standard errors of R0, MSY and stock status are too small."""


class Recruitment(Section):
    """Beverton-Holt recruitment."""

    log_r0: Parameter = Parameter()
    """Log of unfished recruitment, in fish. Start from the data, bounds [1, 35]."""
    steepness: Parameter = Parameter()
    """Steepness, from 0.2 to 1. Start 0.75, bounds [0.21, 0.99], phase 2."""
    lag: Count | None = None
    """Years from spawning to recruitment. By default the first age; in format 1, at least 1. With 0, fish of age 0
    come from the same year's spawning, and cannot take part in it."""
    unfished_biology: Literal["last_year", "yearly"] = "last_year"
    """Whether the curve's unfished spawners per recruit come from the last year or follow each year's biology."""
    deviations: RecruitmentDeviations = RecruitmentDeviations()
    sd: Parameter | None = fixed(0.6)
    """Standard deviation in the deviations' normal likelihood; null leaves only the penalties. Start 0.6, bounds [0.1,
    2], phase 4."""
    sd_by_year: dict[int, Positive] = Field(default_factory=dict)
    """Replaces `sd` in the likelihood of these years' deviations."""
    weight: NonNegative = 1
    """Weight on that likelihood."""
    log_expected_term: bool = False
    """Add the log of the curve's recruitment in each year with a deviation, which draws recruitment down. ASAP does
    so among its "likelihood constants"."""
    likelihood_mean: Literal["zero", "minus_half_variance"] = "zero"
    """The deviations' mean in that likelihood. The Beaufort model uses minus half the variance."""
    penalties: tuple[DeviationPenalty, ...] = ()
    bias_correction: Literal["sd", "sample", "none"] = "sd"
    """The variance v in mean recruitment, exp(v/2) times the curve: `sd` squared, that of the deviations, or zero."""
    sample_years: Window = ("first", "last")
    """The deviations that give the sample variance."""
    years_without_deviation: Literal["mean", "median"] = "mean"
    """Whether years without a deviation get the bias correction."""

    @model_validator(mode="after")
    def _usable(self) -> Self:
        self.steepness.require_within("steepness", 0.2, 1)
        if self.sd:
            self.sd.require_within("sd", 1e-6)
        elif self.bias_correction == "sd":
            raise ValueError('without sd, bias_correction must be "sample" or "none"')
        elif self.sd_by_year:
            raise ValueError("sd_by_year needs an sd")
        if self.likelihood_mean != "zero" and not self.deviations.sum_to_zero:
            raise ValueError(
                "this likelihood_mean would make the curve the mean of recruitment, which benchmarks and projections "
                "take for its median. Leave it out, or set deviations.sum_to_zero to true"
            )
        return self


class BiomassRatio(Section):
    """A penalty that draws first-year biomass, relative to unfished biomass, towards a value."""

    value: Positive
    """The ratio."""
    weight: NonNegative
    """Weight on the squared difference."""


class AgeDeviations(Bounded):
    """Log deviations of first-year abundance from equilibrium, for every age but the first; null gives an exact
    equilibrium. Format 2 has them by default, unless `numbers` are stated or recruitment has no `sd` or no deviations.
    Start 0, bounds [-15, 15], phase 3."""

    weight: NonNegative | Literal["recruitment"] = 1
    """Weight on the squared deviations. With `recruitment`, they are past year classes, and have the likelihood of the
    recruitment deviations."""


class InitialNumbers(Section):
    """First-year abundance that is stated, not derived. Recruits follow the spawning of that year's older fish."""

    at_age: tuple[Positive, ...]
    """Fish at every age. `age_deviations` apply to all but the first, which serves only as an expected value."""
    expected: Literal["stated", "equilibrium"] = "stated"
    """What `age_deviations.weight` draws abundance towards, at every age: these numbers, or the equilibrium of the
    curve's recruits under the first year's mortality."""
    log_expected_weight: NonNegative = 0
    """Weight on the sum of the logs of those expected values, which draws an equilibrium down. ASAP adds it."""


class Initial(Section):
    """The first year's abundance: an equilibrium age structure or stated numbers, with optional deviations."""

    numbers: InitialNumbers | None = None
    f: Literal["first_year"] | Parameter = "first_year"
    """The equilibrium's fishing mortality: that of the first year, or a parameter. Start 0.05, bounds [0, 2]."""
    fleets: tuple[str, ...] = ()
    """The fleets that share that parameter, in proportion to their F in the first three years. By default, all."""
    recruits: Literal["equilibrium", "unfished", "first_year"] = "equilibrium"
    """The equilibrium's recruitment: what its mortality allows, the unfished level, or that level times the first
    year's deviation."""
    multiplier: Parameter = fixed(1)
    """Multiplies that recruitment. Start 1, bounds [0.05, 5]."""
    age_deviations: AgeDeviations | None = None
    biomass_ratio: BiomassRatio | None = None
    first_year_survival: Literal["actual", "equilibrium"] = "actual"
    """The mortality before spawning and surveys in the first year. The Beaufort model uses the equilibrium's."""

    @model_validator(mode="after")
    def _one_structure(self) -> Self:
        for name in ("f", "fleets", "recruits", "multiplier", "first_year_survival") if self.numbers else ():
            if getattr(self, name) != type(self).model_fields[name].default:
                raise ValueError(f"{name} describes an equilibrium, which numbers replaces. Keep one")
        return self


class FishingMortality(Section):
    """Each fleet's fishing mortality: a log mean and yearly deviations that sum to zero."""

    log_mean: Bounded = Bounded()
    """The log means. Start from the data, bounds [-25, 2]."""
    deviations: Bounded = Bounded()
    """The deviations. Start from the data, bounds [-20, 10]."""
    limit: Positive = 5
    """F above this limit is penalised."""
    limit_weight: NonNegative = 1
    """Weight on the squared excess."""
    limit_applies_to: Literal["sum", "each_fleet"] = "sum"
    """The limit is on the sum of all full Fs, or on each fleet's F at its most selected age."""
    random_walk_weight: NonNegative = 0
    """Weight on the squared changes in each fleet's log F from one year to the next."""


class Episode(Section):
    """A year of extra natural mortality, the same at all ages, such as a red tide. Benchmarks leave it out."""

    year: int
    """The year."""
    rate: Parameter = Parameter()
    """The extra mortality. Start 0.1, bounds [0, 3], phase 3."""

    @model_validator(mode="after")
    def _not_negative(self) -> Self:
        self.rate.require_within("rate", 0)
        return self


class Lognormal(Section):
    """The likelihood of landings, discards and indices."""

    sigma: Literal["exact", "cv"] = "exact"
    """The log-scale standard deviation: sqrt(ln(1 + CV^2)), or the CV itself as some older programs have it."""
    offset: NonNegative = 0
    """Added to observed and predicted values before their logarithm is taken."""
    index_offset: NonNegative | None = None
    """The offset for indices, if it differs."""
    offset_weight_unit: WeightUnit = "mt"
    """The offset's unit for catches in weight."""
    offset_number_unit: NumberUnit = "1000 fish"
    """The offset's unit for catches in numbers."""


class SeriesLikelihoods(Section):
    """The likelihood of each kind of series. All take their standard deviations and offsets from `lognormal`."""

    landings: SeriesLikelihood = "lognormal"
    """That of landings."""
    discards: SeriesLikelihood = "lognormal"
    """That of discards."""
    index: SeriesLikelihood = "lognormal"
    """That of indices."""


class CatchAtAge(ModelSettings):
    """The statistical catch-at-age model."""

    title = "statistical catch-at-age model"
    called = "the catch-at-age model"
    has_ages = fits_catches = fits_samples = True
    defaults_of_format_2: ClassVar[Mapping[str, Any]] = {
        "recruitment.deviations.sum_to_zero": False,
        "recruitment.deviations.years": ["first", "last"],
        "initial.age_deviations": {"weight": "recruitment"},
    }

    recruitment: Recruitment = Recruitment()
    initial: Initial = Initial()
    f: FishingMortality = FishingMortality()
    episodic_mortality: tuple[Episode, ...] = ()
    zero_catch: Literal["no_fishing", "observation"] = "no_fishing"
    """A zero catch means no fishing, or is fitted like any other value, where it can outweigh the rest of the data."""
    lognormal: Lognormal = Lognormal()
    series_likelihoods: SeriesLikelihoods = SeriesLikelihoods()
    compositions: CompositionOptions = CompositionOptions()

    @model_validator(mode="after")
    def _zero_has_a_logarithm(self) -> Self:
        if self.zero_catch == "observation" and not self.lognormal.offset:
            raise ValueError("fitting a zero catch as an observation needs lognormal.offset above 0")
        return self

    @model_validator(mode="after")
    def _year_classes_have_an_sd(self) -> Self:
        ages = self.initial.age_deviations
        if ages and ages.weight == "recruitment" and (self.initial.numbers or not self.recruitment.sd):
            raise ValueError(
                'an initial.age_deviations.weight of "recruitment" needs recruitment.sd, and no initial.numbers'
            )
        return self

    @classmethod
    def defaults_for(cls, typed: Mapping[str, Any]) -> Mapping[str, Any]:
        """The first year's ages can vary like recruitment only if that varies, and they are not stated."""
        defaults = dict(cls.defaults_of_format_2)
        like_recruitment = defaults.pop("initial.age_deviations")
        has_sd = branch(typed, "recruitment").get("sd", True) is not None
        phase = branch(typed, "recruitment", "deviations").get("phase")
        switched_off = isinstance(phase, int) and phase < 1
        if has_sd and not switched_off and not branch(typed, "initial").get("numbers"):
            defaults["initial.age_deviations.weight"] = like_recruitment["weight"]
        return defaults

    @property
    def fits_zero_catches(self) -> bool:
        return self.zero_catch == "observation"

    @property
    def redraws_priors(self) -> bool:
        return True

    @property
    def fixes_r0(self) -> bool:
        return self.recruitment.log_r0.fixed

    @property
    def states_first_year(self) -> bool:
        return self.initial.numbers is not None

    def recruitment_lag(self, first_age: int, folder_format: int) -> int:
        if self.recruitment.lag is not None:
            return self.recruitment.lag
        return max(first_age, 1) if folder_format == 1 else first_age


SETTINGS = CatchAtAge

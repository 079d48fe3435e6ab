"""Settings for an index of abundance that is standardised from records of trips or survey stations."""

from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from otolith.settings.common import Probability, Proportion, Section


def _listed(value: Any) -> Any:
    return (value,) if isinstance(value, str) else value


Heading = Annotated[str, AfterValidator(lambda name: name.strip().lower()), Field(min_length=1)]
Headings = Annotated[tuple[Heading, ...], BeforeValidator(_listed)]
Pairs = tuple[tuple[Heading, Heading], ...]


class StephensMacCall(Section):
    """Selects the trips that fished where the stock lives, judged by the other species that they caught. Without it,
    all are used."""

    species: Headings = Field(min_length=1)
    """The columns with the catch of other species. A blank or 0 means not caught."""
    min_occurrence: Proportion = 0.05
    """A species is used if it was caught on at least this share of trips."""
    threshold: Literal["equal"] | Probability = "equal"
    """The least probability of a trip that is kept. `equal` keeps as many trips as caught the stock."""
    keep_positive: bool = False
    """Also keep the trips below the threshold that caught the stock."""


class Stepwise(Section):
    """Forward selection of terms, for each part of the model on its own. Year is always kept. `{}` tries the
    interactions of the factors."""

    main_effects: bool = False
    """Also select among the factors and covariates. Otherwise all of them are kept."""
    candidates: Pairs | None = None
    """The interactions to try, each a pair of columns, of which one may be `year`. Default: all pairs of factors."""
    criterion: Literal["deviance", "aic", "bic"] = "deviance"
    """What a term must improve: the deviance per degree of freedom, or an information criterion."""
    significance: Probability = 0.05
    """Under `deviance`, the level of the chi-square test that a term must pass."""
    min_reduction: Proportion = 0.01
    """Under `deviance`, the share by which a term must reduce the deviance per degree of freedom."""


class TripIndex(Section):
    """An index standardised from a table with one row for each trip, and a `year` column."""

    file: str
    """The table of trips."""
    method: Literal["delta_lognormal", "zero_inflated_poisson", "zero_inflated_negative_binomial"] = "delta_lognormal"
    """The model. The zero-inflated ones need catches that are counts."""
    catch: Heading = "catch"
    """The column with the catch of the stock."""
    effort: Headings = ("effort",)
    """The column of effort, or several to multiply, such as `[anglers, hours]`. With `[]`, each row is one unit."""
    factors: Headings = ()
    """Columns of categories that affect the catch rate, such as month and area."""
    covariates: Headings = ()
    """Columns of numbers that affect it, such as depth."""
    degrees: dict[Heading, Annotated[int, Field(ge=1, le=8)]] = Field(default_factory=dict)
    """The degree of a covariate's polynomial, where it is not 1."""
    interactions: Pairs = ()
    """Interactions that are always in the model, each a pair of columns, of which one may be `year`."""
    zero_terms: Headings | None = None
    """The factors and covariates, and `year`, that a zero-inflated model's extra zeros depend on. Default: all."""
    omit_years: tuple[int, ...] = ()
    """Years whose trips are left out, and which get no value."""
    stephens_maccall: StephensMacCall | None = None
    stepwise: Stepwise | None = None
    average: Literal["least_squares", "predictions"] = "least_squares"
    """What is averaged over all combinations of levels: each part's linear predictor, or the predicted catch rates."""
    relative: bool = True
    """Divide the index by its mean. Otherwise it is in catch per unit of effort."""
    cv: Literal["delta_method", "bootstrap"] = "delta_method"
    """How the CVs are obtained."""
    replicates: int = Field(200, ge=20, le=10_000)
    """The size of the bootstrap."""
    cluster: Heading | None = None
    """A column, such as the vessel, whose trips are not independent. The bootstrap resamples them together."""

    @model_validator(mode="after")
    def _columns_have_one_role(self) -> Self:
        species = self.stephens_maccall.species if self.stephens_maccall else ()
        for others in ((*self.factors, *self.covariates), self.effort):
            names = ("year", self.catch, *others, *species)
            if twice := next((name for name in names if names.count(name) > 1), None):
                always = ": year is always in the model" * (twice == "year")
                raise ValueError(f'the column "{twice}" is named twice{always}')
        if self.cluster and self.cv != "bootstrap":
            raise ValueError("cluster needs cv: bootstrap")
        if self.cluster in ("year", self.catch):
            raise ValueError(f'"{self.cluster}" cannot be the cluster')
        return self

    @model_validator(mode="after")
    def _terms_are_declared(self) -> Self:
        pairs = (*self.interactions, *((self.stepwise and self.stepwise.candidates) or ()))
        for name in (*(name for pair in pairs for name in pair), *(self.zero_terms or ())):
            if name not in ("year", *self.factors, *self.covariates):
                raise ValueError(f'"{name}" is not year, a factor or a covariate')
        for first, second in pairs:
            if first == second:
                raise ValueError(f'"{first}" cannot interact with itself')
        for name in self.degrees:
            if name not in self.covariates:
                raise ValueError(f'"{name}" has a degree but is not a covariate')
        if self.zero_terms is not None and self.method == "delta_lognormal":
            raise ValueError("zero_terms needs a zero-inflated method")
        return self

    def columns(self) -> dict[str, Literal["number", "text"]]:
        """The columns that the table must have besides `year`. Any of them may have blanks."""
        species = self.stephens_maccall.species if self.stephens_maccall else ()
        kinds: dict[str, Literal["number", "text"]] = {}
        for name in (*self.factors, *filter(None, [self.cluster])):
            kinds[name] = "text"
        for name in (self.catch, *self.effort, *self.covariates, *species):
            kinds[name] = "number"
        return kinds

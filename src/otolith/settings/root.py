"""The whole of `assessment.yml`."""

from typing import TYPE_CHECKING, Any, Literal, Self, TypeVar

from pydantic import Field, create_model, model_validator

import otolith.limits as limits
from otolith.register import MODELS
from otolith.settings.advice import Benchmarks, Projections
from otolith.settings.analyses import Diagnostics, Ensemble, Variant
from otolith.settings.biology import Biology
from otolith.settings.common import Ages, Count, Section, Years
from otolith.settings.derive import Derive
from otolith.settings.estimation import Estimation, Given
from otolith.settings.formats import with_defaults_of_format
from otolith.settings.model import CompositionOptions, ModelSettings, model_sections
from otolith.settings.reading import TableReading
from otolith.settings.report import Report, Stock
from otolith.settings.savings import Savings
from otolith.settings.sources import Fleet, Index, SelectivityPeriod, Source

OfModel = TypeVar("OfModel", bound=ModelSettings)
_SECTIONS = model_sections()
_KEYS = {section: model for model, section in _SECTIONS.items()}
_UNSAMPLED = CompositionOptions()
if TYPE_CHECKING:
    ModelName = str
else:
    ModelName = Literal[MODELS]


class _StockAndData(Section):
    """The keys that come before the models' sections."""

    format: Literal[1, 2] = 1
    """The version of the assessment folder's format. Format 2 has sounder defaults, and refuses a setting that no run
    reads, where format 1 warns of it."""
    stock: Stock
    model: ModelName = MODELS[0]
    """The model."""
    estimates: Literal["estimated", "given"] = "estimated"
    """Whether Otolith fits the model, or takes states that were estimated elsewhere and derives the advice."""
    years: Years
    ages: Ages | None = None
    seed: Count = 1
    """The seed of every random number."""
    tables: dict[str, str | None] = Field(default_factory=dict)
    """Files that stand in for the usual ones, such as `landings: data.xlsx#Catch`; null leaves a table out."""
    reading: TableReading = TableReading()
    placeholders: dict[str, str] = Field(default_factory=dict)
    """The made-up tables of a starter, each with a hash of its numbers. The report is marked while any is in use."""
    biology: Biology = Biology()
    fleets: dict[str, Fleet] = Field(min_length=1)
    indices: dict[str, Index] = Field(default_factory=dict)
    derive: Derive | None = None


if TYPE_CHECKING:
    _WithModels = _StockAndData
else:
    _fields = {model: (section, Field(section(), description=section.__doc__)) for model, section in _SECTIONS.items()}
    _WithModels = create_model("_WithModels", __base__=_StockAndData, **_fields)


class Settings(_WithModels):
    """Everything about an assessment that is not in its tables."""

    given: Given | None = None
    estimation: Estimation = Estimation()
    benchmarks: Benchmarks = Benchmarks()
    second_models: dict[str, Variant] = Field(default_factory=dict)
    """Other models of the same stock. Each is fitted from its own starting values, and gets standard errors, fits,
    diagnostics and, if it sets one, an ensemble."""
    sensitivities: dict[str, Variant] = Field(default_factory=dict)
    """Sensitivity runs. Each starts from the base estimates, and gets benchmarks. One that sets every key that a second
    model sets, some to the same value, is listed as a variation of that model."""
    diagnostics: Diagnostics = Diagnostics()
    ensemble: Ensemble = Ensemble()
    savings: Savings | None = None
    projections: Projections | None = None
    report: Report = Report()

    @model_validator(mode="before")
    @classmethod
    def _defaults_of_format(cls, tree: Any) -> Any:
        return with_defaults_of_format(tree)

    @model_validator(mode="after")
    def _within_limits(self) -> Self:
        bins = [each.length_comps.bins for each in (*self.fleets.values(), *self.indices.values())]
        ahead = self.years.resolve(self.projections.last_year) - self.years.last if self.projections else 0
        sizes = {
            "fleets": (len(self.fleets), limits.FLEETS),
            "indices": (len(self.indices), limits.INDICES),
            "years of projections": (ahead, limits.YEARS),
            "length bins": (
                max((each and (each.last - each.first) / each.width + 1) or 0 for each in bins),
                limits.LENGTH_BINS,
            ),
        }
        for what, (size, limit) in sizes.items():
            if size > limit:
                raise ValueError(f"there are {size:,.0f} {what}. The limit is {limit:,}")
        return self

    def of(self, section: type[OfModel]) -> OfModel:
        """One model's section, for that model's own code: `settings.of(Vpa)` is `settings.vpa`, with its type."""
        return getattr(self, _KEYS[section])

    @property
    def of_model(self) -> ModelSettings:
        """The section of the model in use, which says what that model has."""
        return getattr(self, self.model)

    @property
    def has_ages(self) -> bool:
        return self.of_model.has_ages

    @property
    def composition_options(self) -> CompositionOptions:
        return getattr(self.of_model, "compositions", _UNSAMPLED)

    @property
    def recruitment_lag(self) -> int:
        """Years from spawning to recruitment, in a model with ages."""
        assert self.ages
        return self.of_model.recruitment_lag(self.ages.first, self.format)

    @property
    def selectivity_periods(self) -> list[SelectivityPeriod]:
        """Those that are typed, of every fleet, its discards and every index."""
        periods = [period for each in (*self.fleets.values(), *self.indices.values()) for period in each.selectivity]
        for fleet in self.fleets.values():
            if fleet.discards and not isinstance(fleet.discards.selectivity, str):
                periods += fleet.discards.selectivity
        return periods

    def sampled_source(self, name: str) -> tuple[Literal["landings", "discards", "index"], str, Source] | None:
        """What a composition's `source` was sampled from: its kind, its name and its settings.

        A fleet comes before an index of the same name. The endings `_landings`, `_discards` and `_index` choose.
        """
        kinds: dict[Literal["landings", "index", "discards"], dict[str, Source]] = {
            "landings": dict(self.fleets),
            "index": dict(self.indices),
            "discards": {key: fleet for key, fleet in self.fleets.items() if fleet.discards},
        }
        for kind, sources in kinds.items():
            if name in sources:
                return kind, name, sources[name]
        for kind, sources in kinds.items():
            if name.endswith(f"_{kind}") and (stem := name.removesuffix(f"_{kind}")) in sources:
                return kind, stem, sources[stem]
        return None

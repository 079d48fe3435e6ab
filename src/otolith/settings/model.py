"""What the section of every model has in common: the facts that other code asks in place of the model's name."""

from collections.abc import Mapping
from typing import Any, ClassVar, Literal

from otolith.register import MODELS, part_of
from otolith.settings.common import NonNegative, Section
from otolith.settings.sources import CompositionLikelihood


class AgeConversion(Section):
    """Converts every age composition from one way of reading to another, by `age_conversion.csv`."""

    from_reading: str
    """The reading of the data."""
    to_reading: str
    """The reading to fit."""


class CompositionOptions(Section):
    """The treatment of all age and length compositions."""

    likelihood: CompositionLikelihood = "multinomial"
    """The likelihood."""
    sample_size: Literal["n_fish", "n_trips", "n_effective"] = "n_fish"
    """The column of `sample_sizes.csv` that gives each sample's size."""
    minimum_sample_size: NonNegative = 0
    """Smaller samples are not fitted."""
    rescale: bool = True
    """Make each sample sum to 1. Without it, rounded proportions are fitted as typed."""
    offset: NonNegative = 1e-10
    """Added to observed and predicted proportions in the multinomial likelihood."""
    length_key: Literal["cumulative", "density"] = "cumulative"
    """Length at age: the normal integrated over each bin with the tails pooled, or its density at the midpoints."""
    older_ages: Literal["pool", "drop"] = "pool"
    """Predicted ages above the last bin join it. Some Beaufort models drop them, which biases the fit."""
    convert_ages: AgeConversion | None = None


class ModelSettings(Section):
    """A model's own section of the settings, whose key is the name of its folder."""

    title: ClassVar[str]  # in the report, after "a"
    called: ClassVar[str]  # in messages, with its article
    has_ages: ClassVar[bool] = False
    catch_table: ClassVar[str] = "landings"  # or the catch at age, which is then taken as known
    fits_catches: ClassVar[bool] = False  # they have errors, like an index
    fits_samples: ClassVar[bool] = False  # of ages and lengths, by a key `compositions`; and so it can estimate growth
    traces_cohorts_back: ClassVar[bool] = False  # from their survivors, so that recruitment is no parameter
    defaults_of_format_2: ClassVar[Mapping[str, Any]] = {}  # by path in the section, where they differ from its own

    @classmethod
    def defaults_for(cls, typed: Mapping[str, Any]) -> Mapping[str, Any]:
        """Those defaults of format 2 that suit the section as it was typed."""
        return cls.defaults_of_format_2

    @property
    def full_title(self) -> str:
        """The title, with whichever option sets its kind apart."""
        return self.title

    @property
    def redraws_priors(self) -> bool:
        """Whether the fit has priors or penalties whose centres the ensemble can draw."""
        return False

    @property
    def fits_zero_catches(self) -> bool:
        """Otherwise a catch of zero means that there was no fishing."""
        return False

    @property
    def fixes_r0(self) -> bool:
        return False

    @property
    def states_first_year(self) -> bool:
        """Whether the first year's abundance is typed."""
        return False

    @property
    def patched_years(self) -> int:
        """In how many last years the curve's recruitment replaces the estimates."""
        return 0

    def recruitment_lag(self, first_age: int, folder_format: int) -> int:
        """Years from spawning to recruitment."""
        return first_age


def model_sections() -> dict[str, type[ModelSettings]]:
    return {name: part_of(name, "settings") for name in MODELS}

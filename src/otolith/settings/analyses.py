"""Settings for the analyses that refit the model: other runs, diagnostics and the ensemble."""

from typing import Any, Literal, Self

from pydantic import Field, model_validator

from otolith.settings.common import Count, Positive, Probability, Section


class Variant(Section):
    """A run is a set of changes to the base run, whose settings the projections, savings and report still follow."""

    label: str | None = None
    """The name that the report prints."""
    set: dict[str, Any] = Field(min_length=1)
    """The changes: each key is a path such as `biology.natural_mortality`, whose value is replaced."""
    for_advice: bool = True
    """False for a run that was never meant for advice, such as a continuity run. The summary then leaves it out."""

    @property
    def changes(self) -> dict[str, Any]:
        # A run has an ensemble only if it sets one. Projections and savings follow the base run's settings.
        return {"ensemble": {}, **self.set, "projections": None, "savings": None}


class Profile(Section):
    """A likelihood profile: refits with one setting held at each of several values."""

    label: str | None = None
    """The name that the report prints."""
    key: str
    """The setting's path, such as `catch_at_age.recruitment.steepness`."""
    values: tuple[float, ...] = Field(min_length=3)
    """The values."""


class Limits(Section):
    """The limits of the diagnostics scorecard."""

    mohns_rho: tuple[float, float] = (-0.15, 0.20)
    """The accepted range of Mohn's rho. Short-lived stocks commonly use -0.22 to 0.30."""
    runs_test: Probability = 0.05
    """The lowest accepted p-value of the runs test."""
    sdnr: Probability = 0.05
    """The chance that residuals of the assumed size exceed the SDNR's limit: 0.05 gives its 95% chi-squared limit."""
    catch_fit: Probability = 0.05
    """The chance that errors with the stated CVs alone put any year's landings, or discards, beyond the limit."""
    recruitment_pattern: Probability = 0.05
    """The lowest accepted p-value of the test for runs and recent shifts in recruitment."""
    mase: Positive = 1
    """The hindcast's mean absolute scaled error must be below this."""
    correlation: Probability = 0.95
    """Parameter correlations above this are listed."""


class Diagnostics(Section):
    """Diagnostics that need refits."""

    peels: Count = 5
    """Years removed, one at a time, in the retrospective analysis."""
    hindcast: Count = 5
    """Years of each index predicted one year ahead."""
    leave_one_out: bool = True
    """Refit without each index in turn."""
    profiles: dict[str, Profile] = Field(default_factory=dict)
    limits: Limits = Limits()


class Draw(Section):
    """The distribution of one setting across the ensemble, by its path."""

    label: str | None = None
    """The name that the report prints."""
    distribution: Literal["uniform", "normal", "lognormal", "beta"] = "uniform"
    """The family. All but the uniform are truncated at the bounds."""
    mean: float | None = None
    """The mean before truncation; for a lognormal, the median."""
    sd: Positive | None = None
    """The standard deviation before truncation; for a lognormal, that of the logarithm."""
    lower: float | None = None
    """Lower bound."""
    upper: float | None = None
    """Upper bound."""

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if self.lower is not None and self.upper is not None and self.lower >= self.upper:
            raise ValueError("the lower bound must be below the upper bound")
        if self.distribution == "uniform":
            if self.lower is None or self.upper is None:
                raise ValueError("a uniform distribution needs lower and upper")
        elif self.mean is None or self.sd is None:
            raise ValueError(f"a {self.distribution} distribution needs mean and sd")
        elif self.distribution == "lognormal" and self.mean <= 0:
            raise ValueError("a lognormal distribution needs a mean above 0")
        elif self.distribution == "beta" and self.sd**2 >= self.mean * (1 - self.mean):
            raise ValueError("a beta distribution needs a mean between 0 and 1, and a variance below mean x (1 - mean)")
        return self


class Keep(Section):
    """The rules that a run of the ensemble must pass to be kept."""

    gradient: Positive = 1e-3
    """The largest gradient allowed, bounds aside."""
    off_bounds: tuple[str, ...] = ()
    """Parameters that may not end on a bound, such as `log_r0`."""
    ranges: dict[str, tuple[float, float]] = Field(default_factory=dict)
    """The accepted range of benchmarks and parameters, such as `f_msy` or `recruitment_sd`."""
    tails: dict[str, Probability] = Field(default_factory=dict)
    """The share of runs to drop from each tail of a benchmark or parameter, such as `r0: 0.005`."""


class ResidualBootstrap(Section):
    """The resampling of the indices' normalised residuals."""

    pooled: bool = False
    """Draw from the residuals of all indices together, not of each on its own."""
    inflated: bool = False
    """Multiply them by sqrt(N / (N - p)), for N values and p parameters, catchabilities included."""
    normal: bool = False
    """Draw them from a standard normal distribution instead: a parametric bootstrap about the fit's predictions."""


class Ensemble(Section):
    """The Monte Carlo/bootstrap ensemble: refits to resampled data, with settings drawn at random."""

    replicates: Count = 0
    """The number of refits; 0 turns the ensemble off."""
    method: Literal["parametric", "residuals"] = "parametric"
    """Data are drawn from their own sampling errors, or the indices are rebuilt from resampled residuals."""
    residuals: ResidualBootstrap = ResidualBootstrap()
    bias_corrected: bool = False
    """Shift the percentiles for the share of runs below the base estimate, as ASPIC does."""
    hold: dict[str, str] = Field(default_factory=dict)
    """Settings held at a quantity of the base fit, by path, such as `vpa.recruitment.r0: r0`."""
    resample: tuple[Literal["landings", "discards", "indices", "compositions"], ...] = (
        "landings",
        "discards",
        "indices",
        "compositions",
    )
    """The data that the parametric method resamples."""
    errors: Literal["fitted", "stated"] = "stated"
    """In a catch-at-age model, the parametric method's errors are those of the likelihood, with its weights and
    dispersions, or those of the stated CVs and sample sizes alone. Other models always use the likelihood's."""
    redraw_priors: bool = False
    """Also draw the centre of each prior and normal penalty, that of each recruitment deviation among them, and a VPA's
    mean recruitment. Without this, whatever they determine hardly varies between runs."""
    composition_sample_size: Literal["n_fish", "fitted"] = "n_fish"
    """Compositions are redrawn with the number of fish sampled, where known, or with the sample size fitted."""
    draws: dict[str, Draw] = Field(default_factory=dict)
    keep: Keep = Keep()

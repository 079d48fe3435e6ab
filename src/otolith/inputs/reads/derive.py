"""What the models read of `derive`. A curve that is fitted is always read, since the report shows the fit."""

from otolith.deriving.mortality import SHAPES
from otolith.inputs.reads.declaring import Declared, Typed, When, under
from otolith.settings import Settings
from otolith.settings.derive import Derive
from otolith.settings.derive_biology import DerivedLifeHistory
from otolith.units import parse_unit

_CURVES = ("growth", "length_weight", "female_maturity", "male_maturity", "proportion_male")


def _derive(settings: Settings) -> Derive:
    return settings.derive or Derive()


def _curves(settings: Settings) -> DerivedLifeHistory:
    return _derive(settings).life_history or DerivedLifeHistory()


def is_fitted(typed: Typed, curve: str) -> bool:
    return curve in typed.run.derivation.fitted


def has_ogive_by_length(settings: Settings) -> bool:
    return any(ogive.by == "length" for ogive in _curves(settings).ogives.values())


def derives_from_length(settings: Settings) -> bool:
    """Whether weight, maturity, the sex ratio or M follows from length at age."""
    mortality = _derive(settings).natural_mortality
    shape = SHAPES.get(mortality.curve) if mortality else None
    return bool(_curves(settings).length_weight or has_ogive_by_length(settings) or (shape and shape.of == "length"))


def _gives_the_time_of_lengths(typed: Typed) -> bool:
    is_overridden = typed.run.typed.value("biology.growth.time_of_year") is not None
    return is_fitted(typed, "growth") or bool(typed.section.growth and not is_overridden)


def _converts_weights(typed: Typed) -> bool:
    relation = typed.section.length_weight
    is_gutted = relation and "gutted" in parse_unit(relation.unit).qualifiers
    on_other_basis = relation and is_gutted != (typed.settings.report.units.basis == "gutted")
    return typed.value == "fit" or on_other_basis or "converted" in typed.run.derivation.notes


def _has_key(typed: Typed) -> bool:
    ages = _derive(typed.settings).compositions[str(typed.keys[2])].ages
    return bool(ages and ages.key != "none")


_WITH_KEY = When(_has_key, "with an ages.key of annual or pooled")
_BY_DEVIANCE = When(lambda at: at.section.criterion == "deviance", "with criterion: deviance")

DERIVED: Declared = {
    "derive.life_history.specimens": When(
        lambda at: at.run.derivation.fitted, "where a curve is fitted, or the maximum_age is oldest_specimen"
    ),
    "derive.life_history.time_of_year": When(
        _gives_the_time_of_lengths, "with derive.life_history.growth. Use biology.growth.time_of_year"
    ),
    "derive.life_history.length_weight.log_sd": When(
        lambda at: at.section.bias_correction, "with bias_correction: true"
    ),
    "derive.life_history.length_weight.bias_correction": When(
        lambda at: at.section.log_sd or is_fitted(at, "length_weight"), "with a log_sd, or for a curve that is fitted"
    ),
    "derive.life_history.whole_per_gutted": When(
        _converts_weights, "where a unit says whole or gutted, and report.units.basis says the other", of_data=True
    ),
    "derive.natural_mortality.estimator": When(
        lambda at: at.run.typed.value("biology.natural_mortality") is None,
        "without biology.natural_mortality, which comes first. Keep one of the two",
    ),
    "derive.natural_mortality.ages": When(lambda at: at.section.curve != "constant", "with a curve of M by age"),
    **under("derive.compositions.*", "key_bins", "ages.key_sources", when=_WITH_KEY),
    "derive.indices.*.replicates": When(lambda at: at.section.cv == "bootstrap", "with cv: bootstrap"),
    **under("derive.indices.*.stepwise", "significance", "min_reduction", when=_BY_DEVIANCE),
    "derive.fills.of_table": When(lambda at: at.section.method == "ratio", "with method: ratio"),
}

WITHOUT_AGES: Declared = under(
    "derive.life_history",
    *_CURVES,
    when=When(lambda at: is_fitted(at, str(at.keys[2])), "by a model with ages. Leave it out"),
)

"""What the VPA reads."""

from otolith.inputs.reads.declaring import ALWAYS, Reads, Typed, When, under
from otolith.inputs.reads.derive import derives_from_length, has_ogive_by_length, is_fitted
from otolith.inputs.reads.shared import (
    AFTER_THE_FIRST_PERIOD,
    ERRORS_ARE_FITTED,
    ESTIMATED,
    EVERY_MODEL,
    FOR_BLANK_CVS,
    WITH_AGES,
    WITH_TRENDS,
    covers_no_earlier_year,
    first_year_of,
)
from otolith.models.vpa.settings import Vpa


def _first_catchability_in_time(typed: Typed) -> bool:
    return covers_no_earlier_year(typed, first_year_of(typed, "index", str(typed.keys[2])))


def _uses_growth(typed: Typed) -> bool:
    return derives_from_length(typed.settings) or is_fitted(typed, "growth")


def _cvs_are_used(typed: Typed) -> bool:
    return bool(typed.section.table == "indices" and _USES_CVS.holds(typed))


_USES_CVS = When(
    lambda at: at.settings.of(Vpa).variance not in ("shared", "concentrated"), "where vpa.variance uses the CVs"
)
_DERIVES = When(_uses_growth, "to derive weight, maturity or M from length. A VPA takes them from its tables")
_SPREADS_AN_OGIVE = When(
    lambda at: has_ogive_by_length(at.settings) or is_fitted(at, "growth"), "for a derived ogive with by: length"
)
_DERIVED_CVS = When(_cvs_are_used, "for indices, where vpa.variance uses the CVs. A VPA takes its catch as exact")
_NOT_ESTIMATED = When(lambda _: False, "by a catch-at-age model. A VPA does not estimate growth, so give bare numbers")

VPA = Reads(
    Vpa.called,
    {
        **EVERY_MODEL,
        **ESTIMATED,
        **WITH_AGES,
        **WITH_TRENDS,
        **ERRORS_ARE_FITTED,
        **dict.fromkeys(("biology.growth", "derive.life_history.growth"), _DERIVES),
        "...growth.length_cv": _SPREADS_AN_OGIVE,
        **under("biology.growth", "cv_by_age", "cv_smoothness", when=_NOT_ESTIMATED),
        **{
            f"biology.growth.{parameter}.{key}": _NOT_ESTIMATED
            for parameter in ("linf", "k", "t0", "length_cv")
            for key in ("lower", "upper", "phase", "prior")
        },
        **under("derive.cvs", "table", "source", "periods", "linear", when=_DERIVED_CVS),
        "vpa.plus_group_ratio.from": When(
            lambda at: covers_no_earlier_year(at, at.settings.years.first), AFTER_THE_FIRST_PERIOD, of_data=True
        ),
        "vpa.indices.*.catchability.from": When(_first_catchability_in_time, AFTER_THE_FIRST_PERIOD, of_data=True),
        "indices.*.vulnerability": ALWAYS,
        "indices.*.cv": [_USES_CVS, FOR_BLANK_CVS],
        **under("indices.*", "cv_for_all", "cv_multiplier", when=_USES_CVS),
        "indices.*.added_sd": When(
            lambda at: at.settings.of(Vpa).variance in ("additive", "estimated"),
            "with vpa.variance: additive or estimated",
        ),
        "vpa": ALWAYS,
        "vpa.indices.*.variance_parameter": When(
            lambda at: at.settings.of(Vpa).variance in ("scaled", "estimated"), "with vpa.variance: scaled or estimated"
        ),
        "vpa.recruitment.steepness": When(
            lambda at: at.section.form == "beverton_holt", "with vpa.recruitment.form: beverton_holt"
        ),
        "vpa.recruitment.hinge": When(
            lambda at: at.section.form == "hockey_stick", "with vpa.recruitment.form: hockey_stick"
        ),
        "vpa.recruitment.level": When(
            lambda at: at.section.form != "constant" and not at.section.r0,
            "for a vpa.recruitment.form that is not constant, without an r0",
        ),
    },
    (
        "catch_at_age",
        "partial_catch",
        "fixed_selectivity",
        "indices",
        "life_history",
        "female_maturity",
        "weight_at_age",
    ),
    {
        "catch_at_age.recruitment": "Use vpa.recruitment.",
        "catch_at_age.recruitment.steepness": "Use vpa.recruitment.steepness, with form: beverton_holt.",
        "catch_at_age.episodic_mortality": "Give that year its own natural_mortality in life_history.csv.",
        "biology.length_weight": "Give weights in life_history.csv, or use derive.life_history.length_weight.",
        "fleets": "It takes the catch at age as exact.",
        **dict.fromkeys(
            ("indices.*.selectivity", "indices.*.selectivity_of"), "Use the index's ages and vulnerability."
        ),
        "indices.*.catchability": "Use the index's catchability under vpa.indices.",
        **dict.fromkeys(("landings.csv", "discards.csv"), "All removals belong in catch_at_age.csv."),
    },
)

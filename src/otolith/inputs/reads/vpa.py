"""What the VPA reads."""

from otolith.inputs.reads.declaring import ALWAYS, Reads, When, under
from otolith.inputs.reads.shared import ERRORS_ARE_FITTED, ESTIMATED, EVERY_MODEL, WITH_AGES, WITH_TRENDS

_USES_CVS = When(
    lambda at: at.settings.vpa.variance not in ("shared", "concentrated"), "where vpa.variance uses the CVs"
)
_DERIVES = When(lambda at: at.settings.derive, "to derive the life history. A VPA takes weights at age from its tables")

VPA = Reads(
    "a VPA",
    {
        **EVERY_MODEL,
        **ESTIMATED,
        **WITH_AGES,
        **WITH_TRENDS,
        **ERRORS_ARE_FITTED,
        "biology.growth": _DERIVES,
        "indices.*.vulnerability": ALWAYS,
        **under("indices.*", "cv", "cv_for_all", "cv_multiplier", when=_USES_CVS),
        "indices.*.added_sd": When(
            lambda at: at.settings.vpa.variance in ("additive", "estimated"), "with vpa.variance: additive or estimated"
        ),
        "vpa": ALWAYS,
        "vpa.indices.*.variance_parameter": When(
            lambda at: at.settings.vpa.variance in ("scaled", "estimated"), "with vpa.variance: scaled or estimated"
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
        "catch_at_age": "Use the section vpa, or set model: catch_at_age.",
        "catch_at_age.recruitment": "Use vpa.recruitment.",
        "catch_at_age.recruitment.steepness": "Use vpa.recruitment.steepness, with form: beverton_holt.",
        "catch_at_age.episodic_mortality": "Give that year its own natural_mortality in life_history.csv.",
        "production": "Use the section vpa, or set model: production.",
        "biology.length_weight": "Give weights in life_history.csv, or use derive.life_history.length_weight.",
        "fleets": "It takes the catch at age as exact.",
        **dict.fromkeys(
            ("indices.*.selectivity", "indices.*.selectivity_of"), "Use the index's ages and vulnerability."
        ),
        "indices.*.catchability": "Use the index's catchability under vpa.indices.",
        **dict.fromkeys(("landings.csv", "discards.csv"), "All removals belong in catch_at_age.csv."),
    },
)

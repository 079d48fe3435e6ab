"""The methods of a VPA, from its settings."""

from otolith.inputs.settings.vpa import Link
from otolith.report.exhibits import Wording, words
from otolith.report.rounding import exact
from otolith.report.study import Study, records
from otolith.report.tables.catch_at_age import derived_note
from otolith.report.wording import counted, listing, span, spans

_VARIANCES = {
    "input": r"$\ln(1 + \mathrm{CV}^2)$, from each value's CV",
    "additive": r"$\ln(1 + \mathrm{CV}^2)$, from each value's CV, plus the square of an added SD that is fixed for "
    "each index",
    "estimated": r"$\ln(1 + \mathrm{CV}^2)$, from each value's CV, plus the square of an added SD that is estimated "
    "for each index",
    "shared": "one estimate for all values of all indices; their CVs are not used",
    "concentrated": "each index's mean squared residual; the CVs are not used",
}


def _terminal(study: Study) -> str:
    ages = records(study.table("parameters", name="log_terminal_f"))
    parts = [
        f"{how} at {'ages' if len(chosen) > 1 else 'age'} {spans(chosen)}"
        for how, estimated in (("estimated", True), ("fixed", False))
        if (chosen := [each.age for each in ages if each.estimated == estimated])
    ]
    text = f"F in {study.years.last} is {listing(parts)}."
    links = [
        f"at age {age} it is {exact(rule.ratio)} times that at age {rule.of_age}"
        for age, rule in study.settings.vpa.terminal_f.items()
        if isinstance(rule, Link)
    ]
    return text + f" Also, {listing(links)}." * bool(links)


def _ratios(study: Study) -> str:
    found = records(study.table("parameters", name="log_f_ratio"))
    given = {
        max(study.years.resolve(each.start), study.years.first): each for each in study.settings.vpa.plus_group_ratio
    }
    first = study.settings.vpa.plus_group_ratio[0]
    parts = [
        ("estimated" if each.estimated else f"fixed at {exact(given.get(each.year, first).ratio.start or 1)}")
        + f" from {each.year:.0f}" * (len(found) > 1)
        for each in found
    ]
    return f"The ratio of the plus group's F to that of the age before is {listing(parts)}."


def _recruitment(study: Study) -> str:
    options = study.settings.vpa.recruitment
    level = "an input" if options.r0 else f"the {options.mean} mean recruitment of {study.window(options.years)}"
    hinge = "a given spawning stock" if options.hinge else "the mean of the five lowest spawning stocks"
    form = {
        "constant": "take recruitment to be constant at $R_0$",
        "hockey_stick": f"take recruitment to be $R_0$ above {hinge}, and to fall in a straight line to zero below it",
        "beverton_holt": f"use a Beverton-Holt curve with a steepness fixed at {exact(options.steepness)}",
    }[options.form]
    text = f"Benchmarks and projections {form}. The level $R_0$, {study.amount('r0')}, is {level}."
    if options.patch:
        years = span(range(study.years.last + 1 - options.patch, study.years.last + 1))
        text += f" The recruits of {years} are patched."
    return text


def vpa_settings(study: Study) -> str:
    """What sets one VPA apart from another, in sentences."""
    variance = f"The variance of the indices is {_VARIANCES[study.settings.vpa.variance]}."
    unpenalized = "Changes in vulnerability are not penalized." * (not study.settings.vpa.vulnerability_penalty)
    return " ".join([_terminal(study), _ratios(study), variance, unpenalized, _recruitment(study)])


@words
def vpa(study: Study) -> Wording:
    if not study.vpa:
        return
    options, forms = study.settings.vpa, {index.vulnerability for index in study.settings.indices.values()}
    yield "vpa.terminal", f"{_terminal(study)} {_ratios(study)}"
    yield "vpa.variance", _VARIANCES[options.variance]
    yield "vpa.recruitment", _recruitment(study)
    yield "vpa.derived", derived_note(study).replace(" Its ", "The ")
    yield "vpa.pooled", "partial_catch_constant" in forms
    yield "vpa.yearly", "partial_catch_annual" in forms
    yield "vpa.partial", any(form.startswith("partial") for form in forms)
    yield "vpa.smoothed", bool(options.vulnerability_penalty) or any(form.startswith("partial") for form in forms)
    yield "vpa.trends", any(index.catchability.trend for index in study.settings.indices.values())
    yield "vpa.patch", any(each.vpa.recruitment.patch for each in study.results.run_settings.values())
    yield "vpa.penalised", bool(penalty := options.vulnerability_penalty)
    if penalty:
        yield "vpa.penalty", f"ages {span(penalty.ages)} over the last {counted(penalty.years, 'year')}"
        yield "vpa.penalty_sd", exact(penalty.sd)

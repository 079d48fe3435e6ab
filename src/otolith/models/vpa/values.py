"""The methods of a VPA, from its settings."""

from collections.abc import Iterable, Sequence
from itertools import chain

from otolith.models.vpa.settings import Link, Period, Related, Vpa
from otolith.report.exhibits import Wording, words
from otolith.report.rounding import brief, exact
from otolith.report.study import ReportResults, records
from otolith.report.tables.catch_at_age import derived_note
from otolith.report.values.data import mortality_estimated
from otolith.report.values.phrases import named
from otolith.report.values.priors import Named, parameters_of
from otolith.report.wording import capital, counted, listing, span, spans
from otolith.settings.common import Parameter

_VARIANCES = {
    "input": r"$\ln(1 + \mathrm{CV}^2)$, from each value's CV",
    "additive": r"$\ln(1 + \mathrm{CV}^2)$, from each value's CV, plus the square of an added SD that is fixed for "
    "each index",
    "estimated": r"$\ln(1 + \mathrm{CV}^2)$, from each value's CV, plus the square of an added SD that is estimated "
    "for each index",
    "shared": "one estimate for all values of all indices; their CVs are not used",
    "concentrated": "each index's mean squared residual; the CVs are not used",
}


def _terminal(study: ReportResults) -> str:
    ages = records(study.table("parameters", name="log_terminal_f"))
    parts = [
        f"{how} at {'ages' if len(chosen) > 1 else 'age'} {spans(chosen)}"
        for how, estimated in (("estimated", True), ("fixed", False))
        if (chosen := [each.age for each in ages if each.estimated == estimated])
    ]
    text = f"F in {study.years.last} is {listing(parts)}." if parts else ""
    closed = [each.age for each in records(study.table("parameters")) if each.name == "log_terminal_numbers"]
    if closed:
        text += f" Age {spans(closed)} had no catch in {study.years.last}, so abundance is estimated there instead."
    links = [
        f"at age {age} it {'equals' if rule.ratio == 1 else f'is {brief(rule.ratio)} times'} that at age {rule.of_age}"
        for age, rule in study.settings.of(Vpa).terminal_f.items()
        if isinstance(rule, Link) and not {age, rule.of_age} & set(closed)
    ]
    return f"{text} {capital('; '.join(links))}.".strip() if links else text.strip()


def _zeros(study: ReportResults) -> str:
    if study.settings.of(Vpa).zero_catch == "one_fish":
        return "A catch of zero counts as one fish."
    text = "A catch of zero means an F of zero."
    if study.settings.of(Vpa).zero_catch == "one_fish_at_oldest_ages":
        text += " At the two oldest ages, in an earlier year with other catches, it counts as one fish."
    if years := [each.year for each in records(study.table("parameters", name="log_oldest_split"))]:
        text += (
            f" In {spans(years)}, no F ratio can divide the two oldest ages, so their ratio is estimated, with a wide "
            "prior about its usual value."
        )
    return text


def _how(rule: Related, other: str, step_sd: float | None = None) -> str:
    """How a parameter is found. `other` names the one that it follows, if it follows any."""
    if step_sd:
        return f"a random walk whose yearly log steps have an SD of {exact(step_sd)}"
    if rule.like_sd:
        return f"estimated around that of {other} with a log-scale SD of {exact(rule.like_sd)}"
    if rule.tied:
        return f"equal to that of {other}"
    return f"fixed at {brief(rule.start or 1)}" if rule.fixed else "estimated"


def _by_period(study: ReportResults, periods: Sequence[Period]) -> str:
    starts = [study.years.first, *(max(study.years.resolve(each.start), study.years.first) for each in periods[1:])]
    used = {start: period for start, period in zip(starts, periods, strict=True) if start <= study.years.last}
    parts = [(_how(each.parameter, str(each.parameter.like), each.random_walk_sd), year) for year, each in used.items()]
    if len(parts) == 1:
        return parts[0][0]
    if not any(each.random_walk_sd or each.parameter.like is not None for each in used.values()) and len(parts) < 8:
        return listing(f"{how} from {year}" for how, year in parts)
    ends, years = [*list(used)[1:], study.years.last + 1], dict[str, list[int]]()
    for (how, first), end in zip(parts, ends, strict=True):
        years.setdefault(how, []).extend([first] if how == "estimated" else range(first, end))
    return listing(f"{how}{' anew' * (how == 'estimated')} in {spans(each)}" for how, each in years.items())


def _penalty_note(rules: Iterable[Related], periods: Iterable[Period] = ()) -> str:
    penalised = any(rule.like_sd for rule in rules) or any(p.random_walk_sd or p.parameter.like_sd for p in periods)
    return (
        r" Each such log difference $d$ with an SD of $\tau$ adds $d^2 / (2 \tau^2) + \ln \tau$ to the objective."
        * penalised
    )


def _ratios(study: ReportResults) -> str:
    periods = study.settings.of(Vpa).plus_group_ratio
    text = f"The ratio of the plus group's F to that of the age before is {_by_period(study, periods)}."
    return text + _penalty_note((), periods)


def _mortality(study: ReportResults) -> str:
    rules, ages = study.settings.of(Vpa).natural_mortality, dict[str, list[int]]()
    for age, rule in rules.items():
        ages.setdefault(_how(rule, f"age {rule.like}"), []).append(age)
    parts = [f"{how} at {'ages' if len(each) > 1 else 'age'} {spans(each)}" for how, each in ages.items()]
    return f"Natural mortality $M$ is {listing(parts)}.{_penalty_note(rules.values())}" if rules else ""


def _catchability(study: ReportResults) -> str:
    own = {
        name: index.catchability
        for name, index in study.settings.of(Vpa).indices.items()
        if index.catchability and study.has(f"q:{name}")
    }
    parts = [
        f"The catchability of {named(study, 'index', name)} is {_by_period(study, periods)}."
        for name, periods in own.items()
    ]
    text = "Some catchabilities are parameters of the search instead, and change only in years with a value."
    return f"{text} {' '.join(parts)}{_penalty_note((), chain(*own.values()))}" if own else ""


def _variance(study: ReportResults) -> str:
    options = study.settings.of(Vpa)
    rules = {
        name: rule
        for name, index in options.indices.items()
        if (rule := index.variance_parameter) and options.variance in ("scaled", "estimated")
    }
    if not rules:
        return _VARIANCES["input" if options.variance == "scaled" else options.variance]
    what = "times the square of a factor" if options.variance == "scaled" else "plus the square of an added SD"
    text, names = rf"$\ln(1 + \mathrm{{CV}}^2)$, from each value's CV, {what} that is ", dict[str, list[str]]()
    fitted = [name for name in study.settings.indices if study.has(f"q:{name}")]
    first = next(iter(rules))
    if set(fitted) <= set(rules) and all(rule.tied and rule.like == first for rule in list(rules.values())[1:]):
        return f"{text}{_how(rules[first], '')} for all the indices together"
    for name in dict.fromkeys([*rules, *fitted]):
        usual = Related(phase=-1 if options.variance == "scaled" else None)
        other = named(study, "index", str(rule.like)) if (rule := rules.get(name, usual)).like is not None else ""
        names.setdefault(_how(rule, other), []).append(named(study, "index", name))
    text += "; ".join(f"{how} for {'each of ' * (len(each) > 1)}{listing(each)}" for how, each in names.items())
    return text + f".{_penalty_note(rules.values())}".removesuffix(".")


def _recruitment_penalties(study: ReportResults) -> Wording:
    walk, curve = study.settings.of(Vpa).recruitment_penalty, study.settings.of(Vpa).stock_recruit_penalty
    yield "vpa.recruitment_penalised", bool(walk)
    yield "vpa.curve_penalised", bool(curve)
    if walk:
        yield "vpa.recruitment_years", f"the last {counted(walk.years, 'year')}"
        yield "vpa.recruitment_sd", exact(walk.sd)
    if curve and study.settings.ages:
        born = study.years.first + study.settings.ages.first
        yield "vpa.curve_years", span(year for year in study.years.span(curve.years) if year >= born)
        yield "vpa.curve_errors", "those of the logarithms" if curve.errors == "lognormal" else "in numbers of fish"
        yield "vpa.curve_sd", "a parameter" if curve.sd else "the value that makes this least"


def _recruitment(study: ReportResults) -> str:
    options = study.settings.of(Vpa).recruitment
    level = "an input" if options.r0 else f"the {options.mean} mean recruitment of {study.window(options.years)}"
    if options.level == "through_estimates" and options.form != "constant" and not options.r0:
        level = f"that at which the curve gives {level}"
    hinge = "a given spawning stock" if options.hinge else "the mean of the five lowest spawning stocks"
    form = {
        "constant": "take recruitment to be constant at $R_0$",
        "hockey_stick": f"take recruitment to be $R_0$ above {hinge}, and to fall in a straight line to zero below it",
        "beverton_holt": f"use a Beverton-Holt curve with a steepness fixed at {exact(options.steepness)}",
    }[options.form]
    text = f"Benchmarks and projections {form}. The level $R_0$, {study.amount('r0')}, is {level}."
    if not options.r0:
        text += " Standard errors include the error of that mean."
    if options.mean == "arithmetic" and study.settings.projections:
        text += " Random recruitment in projections has the curve for its mean."
    if options.patch:
        years = span(range(study.years.last + 1 - options.patch, study.years.last + 1))
        text += f" The recruitment patch replaces the recruits of {years}."
    return text


def vpa_settings(study: ReportResults) -> str:
    """What sets one VPA apart from another, in sentences."""
    variance = f"The variance of the indices is {_variance(study)}."
    unpenalized = "Changes in vulnerability are not penalized." * (not study.settings.of(Vpa).vulnerability_penalty)
    options = study.settings.of(Vpa)
    walk = "Recent changes in recruitment are penalized." * bool(options.recruitment_penalty)
    curve = "Departures from a stock-recruit curve are penalized." * bool(options.stock_recruit_penalty)
    parts = [_terminal(study), _ratios(study), _mortality(study), variance, _catchability(study), unpenalized]
    return " ".join(filter(None, [*parts, walk, curve, _recruitment(study)]))


def parameters(study: ReportResults) -> Named:
    """Those that can have a prior."""
    options = study.settings.of(Vpa)
    yield from (("the last year's F", each) for each in options.terminal_f.values() if isinstance(each, Parameter))
    yield from (("the plus group's F ratio", each.ratio) for each in options.plus_group_ratio)
    yield from (("natural mortality", each) for each in options.natural_mortality.values())
    indices = options.indices.values()
    yield from (("the indices' variance", each.variance_parameter) for each in indices if each.variance_parameter)
    yield from (("catchability", period.q) for each in indices for period in each.catchability)
    yield from (("the stock-recruit curve", each) for _, each in parameters_of(options.stock_recruit_penalty))


@words
def vpa(study: ReportResults) -> Wording:
    is_vpa = study.settings.model == "vpa"
    yield "vpa", is_vpa
    yield "curve_is_mean", is_vpa and study.settings.of(Vpa).recruitment.mean == "arithmetic"
    yield "vpa.estimated_m", mortality_estimated(study)
    # Only a VPA offers other forms of recruitment.
    yield "beverton_holt", study.settings.of(Vpa).recruitment.form == "beverton_holt" if is_vpa else study.aged
    if not is_vpa:
        return
    options, forms = study.settings.of(Vpa), {index.vulnerability for index in study.settings.indices.values()}
    yield "vpa.terminal", f"{_terminal(study)} {_ratios(study)}"
    yield "vpa.zeros", _zeros(study)
    yield "vpa.variance", _variance(study)
    yield "vpa.mortality", _mortality(study)
    yield "vpa.searched_q", bool(_catchability(study))
    yield "vpa.catchability", _catchability(study)
    yield from _recruitment_penalties(study)
    yield "vpa.recruitment", _recruitment(study)
    yield "vpa.derived", derived_note(study).replace(" Its ", "The ")
    yield "vpa.pooled", "partial_catch_constant" in forms
    yield "vpa.yearly", "partial_catch_annual" in forms
    yield "vpa.partial", any(form.startswith("partial") for form in forms)
    partial = (name for name, index in study.settings.indices.items() if index.vulnerability.startswith("partial"))
    yield "vpa.partial_indices", listing(named(study, "index", name) for name in partial)
    yield "vpa.smoothed", bool(options.vulnerability_penalty) or any(form.startswith("partial") for form in forms)
    yield "vpa.trends", any(index.catchability.trend for index in study.settings.indices.values())
    yield "vpa.patch", any(each.of(Vpa).recruitment.patch for each in study.results.run_settings.values())
    yield "vpa.penalised", bool(penalty := options.vulnerability_penalty)
    if penalty:
        yield "vpa.penalty", f"ages {span(penalty.ages)} over the last {counted(penalty.years, 'year')}"
        yield "vpa.penalty_sd", exact(penalty.sd)

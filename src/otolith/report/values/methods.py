"""The methods, from the settings that were used."""

from collections.abc import Iterator
from typing import Any

from pydantic import BaseModel

from otolith.inputs.settings.common import Parameter
from otolith.report.exhibits import Wording, words
from otolith.report.names import lower, name_of
from otolith.report.rounding import exact
from otolith.report.study import BASE, Study, by, groups, records
from otolith.report.tables.methods import composition_options, own_periods, period_years
from otolith.report.values.status import at_time
from otolith.report.wording import counted, listing, number_word, span, spans
from otolith.selectivity import FORMS

_SIZES = {"n_fish": "the number of fish", "n_trips": "the number of trips", "n_effective": "a given effective size"}
_SETTING_NAMES = {"k": "growth_k", "sd": "recruitment_sd", "f": "initial_f", "multiplier": "initial_multiplier"}


def _treatment(study: Study, name: str) -> str:
    """Such as "estimated" or "fixed at 0.84"."""
    rows = records(study.table("parameters", name=name))
    return (
        "estimated" if not rows or any(row.estimated for row in rows) else f"fixed at {exact(round(rows[0].value, 6))}"
    )


def _is_estimated(study: Study, name: str) -> bool:
    return len(study.table("parameters", name=name, estimated=True)) > 0


def _with_priors(section: BaseModel) -> Iterator[tuple[str, Parameter]]:
    return (
        (name, value) for name, value in section if isinstance(value, Parameter) and value.prior and not value.fixed
    )


def _priors(study: Study) -> Iterator[tuple[str, Parameter]]:
    settings, model = study.settings, study.settings.catch_at_age
    if not study.aged:
        names = {"msy": "MSY in tonnes", "k": "carrying capacity in tonnes", "b1_over_k": "first-year biomass over K"}
        yield from ((names[name], each) for name, each in _with_priors(settings.production))
        return
    for section in filter(None, (settings.biology.growth, model.recruitment, model.initial)):
        yield from (
            (lower(name_of(study, _SETTING_NAMES.get(name, name))), each) for name, each in _with_priors(section)
        )
    for (kind, source), periods in own_periods(study).items():
        for _, period in period_years(study, periods) if isinstance(periods, tuple) else ():
            yield from (("selectivity", each) for _, each in _with_priors(period))
        if kind == "index":
            yield from (("log catchability", each) for _, each in _with_priors(settings.indices[source].catchability))
    for (measure, kind, source), _ in groups(study.table("composition_samples", fitted=True), "by", "kind", "source"):
        options, dirichlet = composition_options(study, measure, kind, source)
        yield from (("the log dispersion of compositions", each) for _, each in _with_priors(options) if dirichlet)


def _described_priors(study: Study) -> str:
    found: dict[str, list[Any]] = {}
    for name, parameter in _priors(study):
        found.setdefault(name, []).append(parameter.prior)
    parts = []
    for name, priors in found.items():
        prior, centre = priors[0], "median" if priors[0].kind == "lognormal" else "mean"
        if name == "selectivity" or len(set(priors)) > 1:
            parts.append(
                f"{counted(len(priors), 'parameter')} of {name} ({listing(dict.fromkeys(p.kind for p in priors))})"
            )
        else:
            parts.append(
                f"{name} ({prior.kind}, {centre} {exact(round(prior.mean, 6))}, SD {exact(round(prior.sd, 6))})"
            )
    return listing(parts)


@words
def estimation(study: Study) -> Wording:
    options, fit = study.settings.estimation, study.fits[BASE]
    yield "priors", not study.given and bool(priors := _described_priors(study))
    yield "restarts", not study.given and options.restarts > 0
    yield "reweighted", bool(options.reweight_indices)
    yield "standard_errors", study.value("stock_status", column="se") > 0
    if not study.given:
        yield "priors.list", priors
        yield "parameters.count", f"{fit.parameters:,.0f}"
        yield "restarts.count", counted(options.restarts, "time")
        yield "gradient.limit", exact(options.gradient_limit)
    models = [study.results.run_settings[run] for run in (BASE, *study.second_models)]
    production = next((each.production for each in models if each.model == "production"), None)
    yield "production_model", production is not None
    if production:
        yield "production.b1_weight", exact(production.b1_penalty)
        yield "production.b1_penalised", production.b1_penalty > 0
        yield "production.max_f", exact(production.max_f)
    yield "second_models", bool(study.second_models)
    yield "f_summed", study.aged and study.settings.benchmarks.f_measure == "summed"
    yield "steepness_estimated", _is_estimated(study, "steepness")
    yield "growth_estimated", any(_is_estimated(study, name) for name in ("linf", "growth_k", "t0"))
    simulation = study.settings.benchmarks.simulation
    yield "simulated", "simulated_benchmarks" in study.results
    yield "simulated.size", f"{simulation.replicates:,} stocks for {simulation.years:,} years"


def _first_year(study: Study) -> str:
    initial, first = study.settings.catch_at_age.initial, study.years.first
    mortality = "that year's mortality"
    if initial.f != "first_year":
        fleets = listing(study.source("landings", name) for name in initial.fleets) or "the fleets"
        shared = f"shared among {fleets} in proportion to their early F" if len(initial.fleets) != 1 else f"of {fleets}"
        mortality = f"an initial F ({_treatment(study, 'initial_f')}), {shared}"
    level = "the unfished level" if initial.recruits == "unfished" else "the equilibrium level for that mortality"
    if (multiplier := _treatment(study, "initial_multiplier")) != "fixed at 1":
        level += f" times a multiplier that is {multiplier}"
    text = f"The age structure of {first} is in equilibrium with {mortality}, and its recruitment is {level}."
    if initial.age_deviations:
        weight = exact(initial.age_deviations.weight)
        text += f" Each older age has a log deviation from this, whose square is penalized with a weight of {weight}."
    if (penalty := initial.biomass_ratio) and penalty.weight:
        text += (
            f" A penalty with a weight of {exact(penalty.weight)} draws that year's biomass toward "
            f"{exact(penalty.value)} of the unfished level."
        )
    return text


def _deviations(study: Study) -> str:
    options, years = study.settings.catch_at_age.recruitment, study.series("recruitment_deviation").index
    if years.empty:
        return "No deviations are estimated, so recruitment follows the curve."
    text = f"The deviations $d_y$ cover {spans(years)} and sum to zero."
    if options.sd:
        mean = "zero" if options.likelihood_mean == "zero" else r"$-\sigma_R^2/2$"
        text += rf" They have a normal likelihood with a mean of {mean} and an SD, $\sigma_R$, that is "
        text += f"{_treatment(study, 'recruitment_sd')}."
    weights = [
        f"{exact(each.weight)} in {span(covered)}"
        for each in options.penalties
        if each.weight and (covered := set(years) & set(study.years.span(each.years)))
    ]
    if weights:
        adding = ", which add up where they overlap" * (len(weights) > 1)
        text += (
            f" Their squares are penalized with {'weights' if adding else 'a weight'} of {listing(weights)}{adding}."
        )
    corrected = options.years_without_deviation == "mean" and options.bias_correction != "none"
    return (
        f"{text} A year without a deviation takes the curve {'times' if corrected else 'without'} the bias correction."
    )


def _catchability(study: Study) -> Iterator[str]:
    for name, index in study.settings.indices.items():
        timing = "averaged over the year" if isinstance(index.timing, str) else at_time(index.timing)
        about, text = index.catchability, f"{study.source('index', name)} follows {index.measures} {timing}"
        if about.trend:
            text += (
                f", with catchability {'rising' if about.trend > 0 else 'falling'} by {exact(100 * abs(about.trend))}% "
                f"a year ({about.trend_form}) over {study.window(about.trend_years)}"
            )
        if about.random_walk_sd:
            text += f", with a random walk in log catchability (SD {exact(about.random_walk_sd)})"
        reweighted = records(study.table("reweighting", setting=f"indices.{name}.cv_multiplier"))
        multiplier = reweighted[0].value if reweighted else index.cv_multiplier
        yield text + f", and its CVs are multiplied by {multiplier:.3g}" * (multiplier != 1)


def _indices(study: Study) -> str:
    described = list(_catchability(study))
    labels = [study.source("index", name) for name in study.settings.indices]
    endings = {text.removeprefix(label) for text, label in zip(described, labels, strict=True)}
    return f"Each index{endings.pop()}." if len(endings) == 1 and len(labels) > 1 else f"{listing(described)}."


@words
def catch_at_age(study: Study) -> Wording:
    if not study.aged:
        return
    settings, model = study.settings, study.settings.catch_at_age
    biology, recruitment, options = settings.biology, model.recruitment, settings.benchmarks
    lag = recruitment.lag or max(settings.ages.first if settings.ages else 1, 1)
    variance = {
        "sd": r"the variance of log recruitment, $\sigma_R^2$",
        "sample": f"the sample variance of the deviations of {study.window(recruitment.sample_years)}",
        "none": "zero",
    }
    yield "recruitment.lag", str(lag)
    yield "recruitment.variance", variance[recruitment.bias_correction]
    yield "bias_corrected", study.value("bias_correction") > 1
    pattern = by(study.table("benchmarks_at_age", quantity="landings_selectivity"), index="age")
    yield "selectivity.half_age", str((pattern >= pattern.max() / 2).idxmax())
    yield "selectivity.years", study.window(options.selectivity_years)
    first = options.exploitation_from_age
    yield "exploitation.ages", f"ages {first} and older" if first else "all ages"
    if study.given:
        return
    forms = {each.form for periods in own_periods(study).values() if isinstance(periods, tuple) for each in periods}
    yield "selectivity_equations", any(FORMS[form].equation for form in forms)
    yield "steepness.treatment", _treatment(study, "steepness")
    yield "recruitment.deviations", _deviations(study)
    yield "yearly_unfished", recruitment.unfished_biology == "yearly"
    yield "initial.described", _first_year(study)
    yield "indices.described", _indices(study)
    yield "f.limit", exact(model.f.limit)
    yield "f_limited", model.f.limit_weight > 0
    early = {
        fleet.earlier_years_average
        for name, fleet in settings.fleets.items()
        if len(rows := study.table("data_series", kind="landings", source=name))
        and rows["year"].min() > study.years.first
    } - {0}
    yield "early_f", bool(early)
    yield "early_f.years", listing(map(number_word, sorted(early)), "or")
    yield "growth", bool(biology.growth)
    if growth := biology.growth:
        free = [name for name in ("linf", "growth_k", "t0") if _treatment(study, name) == "estimated"]
        yield "growth.treatment", {0: "fixed", 3: "estimated within the model"}.get(len(free), "in part estimated")
        yield "growth.time", exact(growth.time_of_year)
        cv = "a CV for each age" if growth.cv_by_age else f"one CV for all ages, {_treatment(study, 'length_cv')}"
        smooth = (
            ", and squared differences between successive CVs are penalized with a weight of "
            f"{exact(growth.cv_smoothness)}"
        )
        yield "growth.cv", cv + smooth * bool(growth.cv_by_age and growth.cv_smoothness)
    relation = biology.length_weight if study.table("data_life_history", quantity="mean_weight").empty else None
    yield "length_weight", bool(relation)
    if relation:
        yield "length_weight.described", f"{exact(relation.a)} × length^{exact(relation.b)}^, in {relation.unit}"
    kinds = {
        composition_options(study, *key)[1]
        for key, _ in groups(study.table("composition_samples", fitted=True), "by", "kind", "source")
    }
    yield "multinomial", False in kinds
    yield "dirichlet", True in kinds
    yield "sigma_is_cv", model.lognormal.sigma == "cv"
    yield "ageing_error", "data_ageing_error" in study.results
    smallest = model.compositions.minimum_sample_size
    yield (
        "compositions.size",
        _SIZES[model.compositions.sample_size] + f"; samples below {exact(smallest)} are left out" * (smallest > 0),
    )

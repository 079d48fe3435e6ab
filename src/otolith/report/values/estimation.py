"""Which models were fitted, and how."""

from collections.abc import Iterator
from typing import Any

from pydantic import BaseModel

from otolith.inputs.settings.common import Parameter
from otolith.report.exhibits import Wording, fitted_words, words
from otolith.report.names import lower, name_of
from otolith.report.rounding import exact
from otolith.report.study import BASE, Study, groups
from otolith.report.tables.methods import composition_options, own_periods, period_years
from otolith.report.wording import capital, counted, listing

_SETTING_NAMES = {"k": "growth_k", "sd": "recruitment_sd", "f": "initial_f", "multiplier": "initial_multiplier"}


def _is_estimated(study: Study, name: str) -> bool:
    return len(study.table("parameters", name=name, estimated=True)) > 0


def _has_prior(parameter: Parameter) -> bool:
    return bool(parameter.prior) and not parameter.fixed


def _with_priors(section: BaseModel) -> Iterator[tuple[str, Parameter]]:
    return ((name, value) for name, value in section if isinstance(value, Parameter) and _has_prior(value))


def _priors(study: Study) -> Iterator[tuple[str, Parameter]]:
    settings, model = study.settings, study.settings.catch_at_age
    if not study.aged:
        names = {"msy": "MSY in tonnes", "k": "carrying capacity in tonnes", "b1_over_k": "first-year biomass over K"}
        names |= {"f_msy": "F at MSY", "exponent": "the production curve's exponent"}
        yield from ((names[name], each) for name, each in _with_priors(settings.production))
        return
    if study.vpa:
        rules = [*settings.vpa.terminal_f.values()]
        yield from (("the last year's F", each) for each in rules if isinstance(each, Parameter) and _has_prior(each))
        ratios = [period.ratio for period in settings.vpa.plus_group_ratio]
        yield from (("the plus group's F ratio", each) for each in ratios if _has_prior(each))
        indices, curve = settings.vpa.indices.values(), settings.vpa.stock_recruit_penalty
        others = [("natural mortality", each) for each in settings.vpa.natural_mortality.values()]
        others += [("the indices' variance", each.variance_parameter) for each in indices if each.variance_parameter]
        others += [("catchability", period.q) for each in indices for period in each.catchability]
        yield from ((name, each) for name, each in others if _has_prior(each))
        yield from (("the stock-recruit curve", each) for _, each in (_with_priors(curve) if curve else ()))
        return
    yield from (("episodic mortality", each.rate) for each in model.episodic_mortality if _has_prior(each.rate))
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
        elif prior.kind == "triangular":
            lowest, mode, highest = map(exact, prior.corners)
            parts.append(f"{name} (triangular from {lowest} to {highest}, with its mode at {mode})")
        else:
            parts.append(
                f"{name} ({prior.kind}, {centre} {exact(round(prior.mean, 6))}, SD {exact(round(prior.sd, 6))})"
            )
    return listing(parts)


@fitted_words
def estimation(study: Study) -> Wording:
    options, fit = study.settings.estimation, study.fits[BASE]
    yield "fitted", not study.given
    yield "refitted", bool(study.label)
    yield "fit_converged", study.converged
    yield "fitted.name", study.name
    yield "fitted.Name", capital(study.name)
    yield "priors", not study.given and bool(priors := _described_priors(study))
    yield "restarts", not study.given and options.restarts > 0
    yield "first_kept", options.keep == "first"
    yield "reweighted", bool(options.reweight_indices)
    yield "catch_at_age_fit", study.settings.model == "catch_at_age" and not study.given
    if not study.given:
        yield "priors.list", priors
        yield "parameters.count", f"{fit.parameters:,.0f}"
        yield "restarts.count", counted(options.restarts, "time")
        yield "gradient.limit", exact(options.gradient_limit)


@words
def models(study: Study) -> Wording:
    every = [study.results.run_settings[run] for run in (BASE, *study.second_models)]
    productions = [each.production for each in every if each.model == "production"]
    yield "production_model", bool(productions)
    yield from ((shape, any(each.shape == shape for each in productions)) for shape in ("schaefer", "fox"))
    if productions:
        weights = dict.fromkeys(exact(each.b1_penalty) for each in productions)
        yield "production.b1_weight", listing(weights, "or")
        yield "production.b1_penalised", any(each.b1_penalty for each in productions)
        yield "production.max_f", listing(dict.fromkeys(exact(each.max_f) for each in productions), "or")
    yield "second_models", bool(study.second_models)
    yield "standard_errors", study.value("stock_status", column="se") > 0
    yield "f_summed", study.aged and study.settings.benchmarks.f_measure == "summed"
    yield "steepness_estimated", _is_estimated(study, "steepness")
    yield "growth_estimated", any(_is_estimated(study, name) for name in ("linf", "growth_k", "t0"))
    simulation = study.settings.benchmarks.simulation
    yield "simulated", len(study.table("simulated_benchmarks")) > 0
    yield "simulated.size", f"{simulation.replicates:,} stocks for {simulation.years:,} years"

"""The methods of a production model, from its settings."""

from otolith.models.production.settings import Production
from otolith.report.exhibits import Wording, words
from otolith.report.rounding import brief, exact, percent
from otolith.report.study import BASE, ReportResults
from otolith.report.values.phrases import named, run_in_sentence
from otolith.report.values.priors import Named, parameters_of
from otolith.report.wording import capital, listing
from otolith.settings.common import Parameter

_TIMES = {"start": "biomass at the year's start", "end": "biomass at the year's end"}


def _parameters(model: ReportResults) -> str:
    options = model.settings.of(Production)
    second = ("F~MSY~", options.f_msy) if options.f_msy else ("the carrying capacity $K$", options.k)
    given = [("MSY", options.msy), second, ("first-year biomass relative to $K$", options.b1_over_k)]
    given += [("the exponent", options.exponent)] * (options.shape == "generalized")
    held = [
        f"{name} at {brief(each.start)}" + " mt" * (each is options.msy or each is options.k)
        for name, each in given
        if each.fixed and each.start
    ]
    return f"The parameters are {listing(name for name, _ in given)}." + f" The fit holds {listing(held)}." * bool(held)


def _fishing(model: ReportResults) -> str:
    options = model.settings.of(Production)
    solved = f"solved so as to take the reported catch, up to a limit of {exact(options.max_f)} per year."
    if fleets := [named(model, "landings", each.effort_of) for each in options.indices.values() if each.effort_of]:
        return (
            f"The model is conditioned on the effort of {listing(fleets)}: F is an estimated catchability times the "
            f"catch over the catch rate, and the catch is predicted. For any other catch, F is {solved}"
        )
    return f"Each year's F is {solved}"


def _catchability(given: Parameter) -> str:
    if given.fixed and given.start:
        return (
            "is an estimate of biomass itself" if given.start == 1 else f"has its catchability fixed at {given.start:g}"
        )
    return ""


def _indices(model: ReportResults) -> str:
    options, exceptions = model.settings.of(Production), []
    for name, index in options.indices.items():
        parts = [
            f"tracks {_TIMES[index.follows]}" if index.follows in _TIMES else "",
            _catchability(index.catchability),
        ]
        exceptions += [f"{named(model, 'index', name)} {listing(filter(None, parts))}"] * any(parts)
    for name, source in model.settings.indices.items():
        if trend := source.catchability.trend:
            exceptions.append(
                f"the catchability of {named(model, 'index', name)} changes by {exact(100 * trend)}% a year"
            )
    found = "the value that fits it best" if options.loss == "absolute" or options.indices else "found in closed form"
    text = f"An index is proportional to the year's average biomass, and its catchability is {found}."
    return text + f" However, {'; '.join(exceptions)}." * bool(exceptions)


def _objective(model: ReportResults) -> str:
    options = model.settings.of(Production)
    absolute = options.loss == "absolute"
    cvs = ", each residual divided by the SD that its CV gives." if options.use_cvs else "; their CVs are not used."
    robust = (
        " Absolute values resist outliers. They are rounded off within about 0.0001 of zero, and the standard errors"
        " are those that this method has if the errors are lognormal."
    )
    loss = f"the weighted sum of the {'absolute' if absolute else 'squared'} log residuals of the indices"
    if not options.by_likelihood:
        return f"The objective is {loss}{cvs}{robust * absolute}"
    errors = f"The objective is the negative log-likelihood of {'Laplace' if absolute else 'normal'} log residuals"
    if options.use_cvs:
        return f"{errors}, each with the SD that its CV gives.{robust * absolute}"
    return f"{errors}, with one estimated variance, so the fit minimizes {loss}{cvs}{robust * absolute}"


def _discards(model: ReportResults) -> str:
    if not model.has("d_msy"):
        return ""
    share = model.value("msy") / (model.value("msy") + model.value("d_msy"))
    return (
        "The model removes dead discards along with the landings, and F and the parameter MSY include both. Yields and "
        f"catch limits are landings alone, {percent(share)} of the removals, as in "
        f"{model.window(model.settings.benchmarks.selectivity_years)}."
    )


def parameters(study: ReportResults) -> Named:
    """Those that can have a prior."""
    names = {"msy": "MSY in mt", "k": "carrying capacity in mt", "b1_over_k": "first-year biomass over K"}
    names |= {"f_msy": "F~MSY~", "exponent": "the production curve's exponent"}
    return ((names[name], each) for name, each in parameters_of(study.settings.of(Production)))


@words
def production(study: ReportResults) -> Wording:
    runs = [run for run in (BASE, *study.second_models) if study.results.run_settings[run].model == "production"]
    models = {run: study if run == BASE else study.of(run) for run in runs}
    productions = [each.settings.of(Production) for each in models.values()]
    yield "production.generalized", any(each.shape == "generalized" for each in productions)
    yield "production_model", bool(productions)
    yield "production.base", BASE in runs
    yield from ((shape, any(each.shape == shape for each in productions)) for shape in ("schaefer", "fox"))
    if productions:
        weights = dict.fromkeys(exact(each.b1_penalty) for each in productions)
        yield "production.b1_weight", listing(weights, "or")
        yield "production.b1_penalised", any(each.b1_penalty and not each.b1_over_k.fixed for each in productions)
        yield "production.max_f", listing(dict.fromkeys(exact(each.max_f) for each in productions), "or")
    said, text = set[str](), ""
    for run, model in models.items():
        parts = (part(model) for part in (_parameters, _fishing, _discards, _indices, _objective))
        if new := [sentences for sentences in parts if sentences and sentences not in said]:
            if said:
                text += f" {capital(run_in_sentence(study, run))} differs as follows. "
            text += " ".join(new)
            said |= set(new)
    yield "production.described", text

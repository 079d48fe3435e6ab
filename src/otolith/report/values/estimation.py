"""Which models were fitted, and how."""

from otolith.report.exhibits import Wording, fitted_words, words
from otolith.report.model_methods import methods_of
from otolith.report.rounding import exact
from otolith.report.study import BASE, ReportResults
from otolith.report.values.phrases import run_in_sentence
from otolith.report.values.priors import described_priors
from otolith.report.wording import capital, counted, number_word


def _is_estimated(study: ReportResults, name: str) -> bool:
    return len(study.table("parameters", name=name, estimated=True)) > 0


@fitted_words
def estimation(study: ReportResults) -> Wording:
    options, fit = study.settings.estimation, study.fits[BASE]
    yield "fitted", not study.given
    yield "refitted", bool(study.label)
    yield "fit_converged", study.converged
    yield "fitted.name", run_in_sentence(study)
    yield "fitted.Name", capital(run_in_sentence(study))
    yield "priors", not study.given and bool(priors := described_priors(methods_of(study).parameters(study)))
    yield "restarts", not study.given and options.restarts > 0
    yield "first_kept", options.keep == "first"
    yield "reweighted", bool(options.reweight_indices)
    if not study.given:
        yield "priors.list", priors
        yield "parameters.count", number_word(fit.parameters)
        yield "restarts.count", counted(options.restarts, "time")
        yield "gradient.limit", exact(options.gradient_limit)


@words
def models(study: ReportResults) -> Wording:
    yield "exact_catches", study.exact_catches
    yield "traced_back", study.traced_back
    yield "second_models", bool(study.second_models)
    yield "standard_errors", study.value("stock_status", column="se") > 0
    yield "f_summed", study.aged and study.settings.benchmarks.f_measure == "summed"
    yield "steepness_estimated", _is_estimated(study, "steepness")
    yield "growth_estimated", any(_is_estimated(study, name) for name in ("linf", "growth_k", "t0"))
    simulation = study.settings.benchmarks.simulation
    yield "simulated", len(study.table("simulated_benchmarks")) > 0
    yield "simulated.size", f"{simulation.replicates:,} stocks of {simulation.years:,} years each"

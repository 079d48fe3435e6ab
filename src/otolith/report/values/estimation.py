"""Which models were fitted, and how."""

from otolith.report.exhibits import Wording, fitted_words, words
from otolith.report.model_methods import methods_of
from otolith.report.rounding import brief, exact
from otolith.report.study import BASE, ReportResults, records
from otolith.report.tables.catch_at_age import derived_note
from otolith.report.values.phrases import run_in_sentence
from otolith.report.values.priors import described_priors
from otolith.report.wording import capital, counted, number_word


def _is_estimated(study: ReportResults, name: str) -> bool:
    return len(study.table("parameters", name=name, estimated=True)) > 0


def treatment(study: ReportResults, name: str) -> str:
    """Such as "estimated" or "fixed at 0.84"."""
    rows = records(study.table("parameters", name=name))
    return "estimated" if not rows or any(row.estimated for row in rows) else f"fixed at {brief(rows[0].value)}"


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
    yield "one_parameter", not study.given and fit.parameters == 1
    yield "first_kept", options.keep == "first"
    yield "reweighted", bool(options.reweight_indices)
    if not study.given:
        yield "priors.list", priors
        if study.aged:
            is_a_parameter = len(study.table("parameters", name="steepness")) > 0
            assumed = f"fixed at {brief(study.value('steepness'))}"
            yield "steepness.treatment", treatment(study, "steepness") if is_a_parameter else assumed
        yield "parameters.count", number_word(fit.parameters)
        yield "restarts.count", counted(options.restarts, "time")
        yield "gradient.limit", exact(options.gradient_limit)


@words
def models(study: ReportResults) -> Wording:
    yield "exact_catches", study.exact_catches
    yield "traced_back", study.traced_back
    yield "capacity_known", study.has("carrying_capacity")
    yield "first_biomass_known", study.has("b1_over_k")
    yield "catch.derived", derived_note(study).replace(" Its ", "The ")
    yield "second_models", bool(study.second_models)
    yield "standard_errors", study.value("stock_status", column="se") > 0
    yield "f_summed", study.aged and study.settings.benchmarks.f_measure == "summed"
    yield "steepness_estimated", _is_estimated(study, "steepness")
    yield "growth_estimated", any(_is_estimated(study, name) for name in ("linf", "growth_k", "t0"))
    simulation = study.settings.benchmarks.simulation
    yield "simulated", len(study.table("simulated_benchmarks")) > 0
    yield "simulated.size", f"{simulation.replicates:,} stocks of {simulation.years:,} years each"

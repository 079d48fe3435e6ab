"""The methods that the age-structured models share, from the settings that were used."""

from otolith.report.exhibits import Wording, words
from otolith.report.model_methods import methods_of
from otolith.report.names import age_names
from otolith.report.rounding import exact, significant
from otolith.report.study import ReportResults, records
from otolith.report.values.phrases import named
from otolith.report.wording import listing
from otolith.settings.sources import Index


def measured(study: ReportResults, index: Index) -> str:
    """Such as "numbers at ages 3–20+"."""
    what = index.measures.replace("_", " ")
    return f"{what} at {age_range(study, index.ages)}" if index.ages else what


def age_range(study: ReportResults, ages: tuple[int, int]) -> str:
    names = list(dict.fromkeys(age_names(study, ages)))
    return f"age{'s' * (len(names) > 1)} {'–'.join(names)}"


def episodes(study: ReportResults) -> str:
    """The years of extra natural mortality, in a sentence."""
    if study.given and study.settings.given:
        rates = [f"{exact(rate)} in {year} (given)" for year, rate in study.settings.given.episodic_mortality.items()]
    else:
        rates = [
            f"{significant(each.value)} in {each.year:.0f} ({'estimated' if each.estimated else 'fixed'})"
            for each in records(study.table("parameters", name="episodic_mortality"))
        ]
    return bool(rates) * (
        f"An episodic mortality of {listing(rates)} is added to M at every age. Benchmarks leave it out."
    )


@words
def age_structure(study: ReportResults) -> Wording:
    yield "mean_f_at_age", study.settings.benchmarks.selectivity == "mean_f_at_age"
    yield "bias_corrected", study.value("bias_correction") > 1
    if not study.aged:
        return
    options = study.settings.benchmarks
    yield "recruitment.variance", methods_of(study).recruitment_variance(study)
    yield "episodes.described", episodes(study)
    splits = [fleet.discards.selectivity == "released" for fleet in study.settings.fleets.values() if fleet.discards]
    yield "released_discards", any(splits)
    yield "separate_discards", not all(splits)
    weighting = {"equal": "", "numbers": ", weighted by abundance,", "biomass": ", weighted by biomass,"}
    mean = options.f_ages if options.f_measure == "mean" else None
    yield "f_mean", bool(mean)
    yield "f_weighted", bool(mean) and options.f_weighting != "equal"
    yield "f.mean", f"the mean over {age_range(study, mean)}{weighting[options.f_weighting]}" if mean else ""
    single = f"the fishing mortality at {age_range(study, mean)}" if mean and mean[0] == mean[1] else ""
    average = (
        f"the mean fishing mortality over {age_range(study, mean)}{weighting[options.f_weighting]}" if mean else ""
    )
    yield "f.measure", single or average.removesuffix(",")
    undirected = [named(study, "landings", name) for name, fleet in study.settings.fleets.items() if not fleet.directed]
    yield "undirected", bool(undirected)
    yield "undirected.fleets", listing(undirected)
    yield "selectivity_summed", len(study.settings.fleets) > 1 or bool(splits)
    yield "selectivity_averaged", len(study.years.span(options.selectivity_years)) > 1
    yield "selectivity.years", study.window(options.selectivity_years)
    first = options.exploitation_from_age
    yield "exploitation.ages", f"ages {first} and older" if first else "all ages"

"""The methods of a catch-at-age model, from its settings."""

import re
from collections.abc import Iterator, Mapping

from otolith.models.catch_at_age.settings import CatchAtAge, InitialNumbers
from otolith.report.exhibits import Wording, fitted_words
from otolith.report.names import lower, name_of
from otolith.report.rounding import brief, exact, significant
from otolith.report.study import ReportResults, groups, records
from otolith.report.tables.methods import composition_options, own_periods, period_years
from otolith.report.values.estimation import treatment
from otolith.report.values.methods import age_range, episodes, measured
from otolith.report.values.phrases import at_time, named
from otolith.report.values.priors import Named, parameters_of
from otolith.report.wording import capital, listing, number_word, span, spans
from otolith.selectivity import FORMS
from otolith.settings.sources import Index, Source

_SETTING_NAMES = {"k": "growth_k", "sd": "recruitment_sd", "f": "initial_f", "multiplier": "initial_multiplier"}
_SIZES = {
    "n_fish": "the number of fish sampled",
    "n_trips": "the number of trips sampled",
    "n_effective": "an effective size that is supplied with the data",
}


def _stated_first_year(study: ReportResults, numbers: InitialNumbers) -> str:
    deviations = study.settings.of(CatchAtAge).initial.age_deviations
    estimated = deviations and treatment(study, "initial_deviation") == "estimated"
    text = (
        f"In {study.years.first}, abundance at each age but the first is "
        f"{'estimated, as a log deviation from a stated number' if estimated else 'fixed at a stated number'}. That "
        "year's recruitment is predicted from the spawning stock of those older fish."
    )
    if deviations and deviations.weight and deviations.weight != "recruitment":
        expected = {
            "stated": "the stated numbers",
            "equilibrium": "its equilibrium under that year's mortality",
        }[numbers.expected]
        text += (
            f" The squared log ratios of abundance at every age to {expected} are penalized with a weight of "
            f"{significant(deviations.weight)}."
        )
    return text


def _first_year(study: ReportResults) -> str:
    initial, first = study.settings.of(CatchAtAge).initial, study.years.first
    if initial.numbers:
        return _stated_first_year(study, initial.numbers)
    mortality = "that year's mortality"
    if initial.f != "first_year" and treatment(study, "initial_f") == "fixed at 0":
        mortality = "natural mortality alone"
    elif initial.f != "first_year":
        fleets = listing(named(study, "landings", name) for name in initial.fleets) or "the fleets"
        shared = f"shared among {fleets} in proportion to their early F" if len(initial.fleets) != 1 else f"of {fleets}"
        mortality = f"an initial F ({treatment(study, 'initial_f')}), {shared}"
    level = {
        "unfished": "the unfished level",
        "equilibrium": "the equilibrium level for that mortality",
        "first_year": "the unfished level times that year's own deviation, which every age shares",
    }[initial.recruits]
    if (multiplier := treatment(study, "initial_multiplier")) != "fixed at 1":
        level += f" times a multiplier that is {multiplier}"
    text = f"The age structure of {first} is in equilibrium with {mortality}, and its recruitment is {level}."
    if initial.age_deviations and initial.age_deviations.weight == "recruitment":
        sd = study.settings.of(CatchAtAge).recruitment.sd
        spread = "the SD" if sd and sd.fixed else "the starting value of the SD"
        text += f" Each older age is a past year class, whose log deviation is normal with {spread} of recruitment."
    elif initial.age_deviations and initial.age_deviations.weight != "recruitment":
        weight = exact(initial.age_deviations.weight)
        text += f" Each older age has a log deviation from this, whose square is penalized with a weight of {weight}."
    if (penalty := initial.biomass_ratio) and penalty.weight:
        text += (
            f" A penalty with a weight of {exact(penalty.weight)} draws that year's biomass toward "
            f"{exact(penalty.value)} of the unfished level."
        )
    return text


def _other_sds(sd_by_year: dict[int, float], years: set[int]) -> str:
    found: dict[str, list[int]] = {}
    for year in sorted(years & sd_by_year.keys()):
        found.setdefault(significant(sd_by_year[year]), []).append(year)
    return f", but {listing(f'{sd} in {spans(own)}' for sd, own in found.items())}" * bool(found)


def _deviations(study: ReportResults) -> str:
    options, years = study.settings.of(CatchAtAge).recruitment, study.series("recruitment_deviation").index
    if years.empty or treatment(study, "recruitment_deviation") != "estimated":
        return "No deviations are estimated, so recruitment follows the curve."
    text = f"The deviations $d_y$ cover {spans(years)}{' and sum to zero' * options.deviations.sum_to_zero}."
    if options.sd:
        mean = "zero" if options.likelihood_mean == "zero" else r"$-\sigma_R^2/2$"
        text += rf" They have a normal likelihood with a mean of {mean} and an SD, $\sigma_R$, that is "
        text += f"{treatment(study, 'recruitment_sd')}{_other_sds(options.sd_by_year, set(years))}."
        text += f" That likelihood has a weight of {exact(options.weight)}." * (options.weight != 1)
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
    level = (
        "the mean of the curve, with the bias correction" if corrected else "that of the curve, with no bias correction"
    )
    ending = f" In a year without a deviation, recruitment is {level}."
    return text + ending * bool(years[0] > study.years.first or years[-1] < study.years.last)


def _fleets(study: ReportResults) -> Iterator[str]:
    """What sets single fleets apart."""
    for name, fleet in study.settings.fleets.items():
        label = named(study, "landings", name)
        if first := fleet.log_first_f:
            stated = ""
            if first.fixed and first.start is not None:
                stated = f", and is fixed at {significant(first.start)}"
            elif (prior := first.prior) and prior.mean is not None and prior.sd:
                stated = f", with a {prior.kind} prior at {significant(prior.mean)} (SD {significant(prior.sd)})"
            yield f"For {label}, the first year's log F takes the place of the mean{stated}."
        if fleet.f_random_walk_sd:
            yield f"The log F of {label} is a random walk, with steps of SD {significant(fleet.f_random_walk_sd)}."
        if fleet.ages:
            yield f"The predicted catches and compositions of {label} count only {age_range(study, fleet.ages)}."


def _weighed(study: ReportResults) -> str:
    settings = study.settings
    sources: dict[str, Mapping[str, Source]] = {"landings": settings.fleets, "index": settings.indices}
    return listing(
        named(study, kind, name)
        for kind, each in sources.items()
        for name, source in each.items()
        if source.age_comps.measures == "weight"
    )


def _timing(timing: float | str) -> str:
    if isinstance(timing, str):
        return "averaged over the year"
    return at_time(timing) if timing >= 0 else f"{significant(-365 * timing, 2)} days before the year begins"


def _common_cv(study: ReportResults) -> float | None:
    """The CV, if one replaces those of every index."""
    found = {index.cv if index.cv_for_all else None for index in study.settings.indices.values()}
    return found.pop() if len(found) == 1 else None


def _index(study: ReportResults, name: str, index: Index) -> str:
    """What an index is proportional to, and what else sets it apart."""
    what = re.sub("^numbers", "abundance", re.sub("^weight", "biomass", measured(study, index)))
    about, text = index.catchability, f"{what}{',' * bool(index.ages)} {_timing(index.timing)}"
    if index.cv_for_all and index.cv and not _common_cv(study):
        text += f", with a CV of {brief(index.cv)} in every year"
    if about.trend:
        text += (
            f", with catchability {'rising' if about.trend > 0 else 'falling'} by {brief(100 * abs(about.trend))}% "
            f"a year ({about.trend_form}) over {study.window(about.trend_years)}"
        )
    if about.random_walk_sd:
        text += f", with a random walk in log catchability (SD {brief(about.random_walk_sd)})"
    reweighted = records(study.table("reweighting", setting=f"indices.{name}.cv_multiplier"))
    multiplier = reweighted[0].value if reweighted else index.cv_multiplier
    return text + f", with CVs multiplied by {multiplier:.3g}" * (multiplier != 1)


def _indices(study: ReportResults) -> str:
    alike: dict[str, list[str]] = {}
    for name, index in study.settings.indices.items():
        if index.use:
            alike.setdefault(_index(study, name, index), []).append(named(study, "index", name))
    sentences = [
        f"Each index tracks {text}."
        if len(alike) == 1 < len(names)
        else f"{capital(listing(names))} track{'s' * (len(names) == 1)} {text}."
        for text, names in alike.items()
    ]
    return " ".join(sentences) + (f" Every value is given a CV of {brief(cv)}." if (cv := _common_cv(study)) else "")


def parameters(study: ReportResults) -> Named:
    """Those that can have a prior."""
    settings, model = study.settings, study.settings.of(CatchAtAge)
    yield from (("episodic mortality", each.rate) for each in model.episodic_mortality)
    for section in (settings.biology.growth, model.recruitment, model.initial):
        yield from (
            (lower(name_of(study, _SETTING_NAMES.get(name, name))), each) for name, each in parameters_of(section)
        )
    for (kind, source), periods in own_periods(study).items():
        for _, period in period_years(study, periods) if isinstance(periods, tuple) else ():
            yield from (("selectivity", each) for _, each in parameters_of(period))
        if kind == "index":
            yield from (("log catchability", each) for _, each in parameters_of(settings.indices[source].catchability))
    for (measure, kind, source), _ in groups(study.table("composition_samples", fitted=True), "by", "kind", "source"):
        options, dirichlet = composition_options(study, measure, kind, source)
        yield from (("the log dispersion of compositions", each) for _, each in parameters_of(options) if dirichlet)


@fitted_words
def catch_at_age(study: ReportResults) -> Wording:
    settings, model = study.settings, study.settings.of(CatchAtAge)
    is_fitted = settings.model == "catch_at_age" and not study.given
    yield "catch_at_age_fit", is_fitted
    if not is_fitted:
        return
    biology, recruitment = settings.biology, model.recruitment
    yield "recruitment.lag", str(settings.recruitment_lag)
    yield "fitted.episodes", episodes(study) * bool(study.label)
    yield "f_walk", model.f.random_walk_weight > 0
    yield "f.walk_weight", brief(model.f.random_walk_weight)
    curves = [each for periods in own_periods(study).values() if isinstance(periods, tuple) for each in periods]
    yield "curvature", any(each.curvature and each.curvature.weight for each in curves)
    yield "selectivity_equations", any(r"\eta" in FORMS[each.form].equation for each in curves if not each.same_as)
    yield "selectivity_scales", any(r"\beta" in FORMS[each.form].equation for each in curves)
    yield "recruitment.deviations", _deviations(study)
    yield "yearly_unfished", recruitment.unfished_biology == "yearly"
    yield "initial.described", _first_year(study)
    yield "indices.described", _indices(study)
    yield "f.limit", exact(model.f.limit)
    yield "f_limited_by_fleet", model.f.limit_applies_to == "each_fleet"
    yield "f_constant", treatment(study, "log_f_deviation") != "estimated"
    yield "fleets.described", " ".join(_fleets(study))
    yield "weighed_compositions", bool(weighed := _weighed(study))
    yield "compositions.weighed", weighed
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
        free = [name for name in ("linf", "growth_k", "t0") if treatment(study, name) == "estimated"]
        yield "growth.treatment", {0: "fixed", 3: "estimated within the model"}.get(len(free), "in part estimated")
        yield "growth.time", brief(growth.time_of_year)
        cv = "a CV for each age" if growth.cv_by_age else f"one CV for all ages, {treatment(study, 'length_cv')}"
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

"""The methods, from the settings that were used."""

from collections.abc import Iterator, Mapping

from otolith.inputs.settings.models import InitialNumbers
from otolith.inputs.settings.sources import Index, Source
from otolith.report.exhibits import Wording, fitted_words, words
from otolith.report.names import age_names
from otolith.report.rounding import exact, significant
from otolith.report.study import Study, by, groups, records
from otolith.report.tables.methods import composition_options, own_periods
from otolith.report.values.status import at_time
from otolith.report.wording import listing, number_word, span, spans
from otolith.selectivity import FORMS

_SIZES = {"n_fish": "the number of fish", "n_trips": "the number of trips", "n_effective": "a given effective size"}


def _treatment(study: Study, name: str) -> str:
    """Such as "estimated" or "fixed at 0.84"."""
    rows = records(study.table("parameters", name=name))
    return (
        "estimated" if not rows or any(row.estimated for row in rows) else f"fixed at {exact(round(rows[0].value, 6))}"
    )


def _stated_first_year(study: Study, numbers: InitialNumbers) -> str:
    deviations = study.settings.catch_at_age.initial.age_deviations
    estimated = deviations and _treatment(study, "initial_deviation") == "estimated"
    text = (
        f"In {study.years.first}, abundance at each age but the first is "
        f"{'estimated, as a log deviation from a stated number' if estimated else 'fixed at a stated number'}. That "
        "year's own recruitment takes the spawning stock of those older fish as its $S$."
    )
    if deviations and deviations.weight:
        expected = {
            "stated": "the stated numbers",
            "equilibrium": "the equilibrium of the curve's recruits under that year's mortality",
        }[numbers.expected]
        text += (
            f" The squared log ratios of abundance at every age to {expected} are penalized with a weight of "
            f"{significant(deviations.weight)}."
        )
    return text


def _first_year(study: Study) -> str:
    initial, first = study.settings.catch_at_age.initial, study.years.first
    if initial.numbers:
        return _stated_first_year(study, initial.numbers)
    mortality = "that year's mortality"
    if initial.f != "first_year" and _treatment(study, "initial_f") == "fixed at 0":
        mortality = "natural mortality alone"
    elif initial.f != "first_year":
        fleets = listing(study.source("landings", name) for name in initial.fleets) or "the fleets"
        shared = f"shared among {fleets} in proportion to their early F" if len(initial.fleets) != 1 else f"of {fleets}"
        mortality = f"an initial F ({_treatment(study, 'initial_f')}), {shared}"
    level = {
        "unfished": "the unfished level",
        "equilibrium": "the equilibrium level for that mortality",
        "first_year": "the unfished level times that year's own deviation, which every age shares",
    }[initial.recruits]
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


def _other_sds(sd_by_year: dict[int, float], years: set[int]) -> str:
    found: dict[str, list[int]] = {}
    for year in sorted(years & sd_by_year.keys()):
        found.setdefault(significant(sd_by_year[year]), []).append(year)
    return f", but {listing(f'{sd} in {spans(own)}' for sd, own in found.items())}" * bool(found)


def _deviations(study: Study) -> str:
    options, years = study.settings.catch_at_age.recruitment, study.series("recruitment_deviation").index
    if years.empty or _treatment(study, "recruitment_deviation") != "estimated":
        return "No deviations are estimated, so recruitment follows the curve."
    text = f"The deviations $d_y$ cover {spans(years)} and sum to zero."
    if options.sd:
        mean = "zero" if options.likelihood_mean == "zero" else r"$-\sigma_R^2/2$"
        text += rf" They have a normal likelihood with a mean of {mean} and an SD, $\sigma_R$, that is "
        text += f"{_treatment(study, 'recruitment_sd')}{_other_sds(options.sd_by_year, set(years))}."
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
    ending = f" A year without a deviation takes the curve {'times' if corrected else 'without'} the bias correction."
    return text + ending * bool(years[0] > study.years.first or years[-1] < study.years.last)


def measured(study: Study, index: Index) -> str:
    """Such as "numbers at ages 3–20+"."""
    ages = list(dict.fromkeys(age_names(study, index.ages or ())))
    return index.measures.replace("_", " ") + f" at age{'s' * (len(ages) > 1)} {'–'.join(ages)}" * bool(ages)


def _ages(study: Study, ages: tuple[int, int]) -> str:
    names = list(dict.fromkeys(age_names(study, ages)))
    return f"age{'s' * (len(names) > 1)} {'–'.join(names)}"


def _fleets(study: Study) -> Iterator[str]:
    """What sets single fleets apart."""
    for name, fleet in study.settings.fleets.items():
        label = study.source("landings", name)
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
            yield f"The predicted catches and compositions of {label} count only {_ages(study, fleet.ages)}."


def _weighed(study: Study) -> str:
    settings = study.settings
    sources: dict[str, Mapping[str, Source]] = {"landings": settings.fleets, "index": settings.indices}
    return listing(
        study.source(kind, name)
        for kind, each in sources.items()
        for name, source in each.items()
        if source.age_comps.measures == "weight"
    )


def _timing(timing: float | str) -> str:
    if isinstance(timing, str):
        return "averaged over the year"
    return at_time(timing) if timing >= 0 else f"{significant(-365 * timing, 2)} days before the year begins"


def episodes(study: Study) -> str:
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


def _common_cv(study: Study) -> float | None:
    """The CV, if one replaces those of every index."""
    found = {index.cv if index.cv_for_all else None for index in study.settings.indices.values()}
    return found.pop() if len(found) == 1 else None


def _catchability(study: Study) -> Iterator[str]:
    for name, index in study.settings.indices.items():
        timing = _timing(index.timing)
        about, text = index.catchability, f"{study.source('index', name)} follows {measured(study, index)} {timing}"
        if index.cv_for_all and index.cv and not _common_cv(study):
            text += f", with a CV of {exact(index.cv)} in every year"
        if about.trend:
            text += (
                f", with catchability {'rising' if about.trend > 0 else 'falling'} by {exact(100 * abs(about.trend))}% "
                f"a year ({about.trend_form}) over {study.window(about.trend_years)}"
            )
        if about.random_walk_sd:
            text += f", with a random walk in log catchability (SD {exact(round(about.random_walk_sd, 6))})"
        reweighted = records(study.table("reweighting", setting=f"indices.{name}.cv_multiplier"))
        multiplier = reweighted[0].value if reweighted else index.cv_multiplier
        yield text + f", and its CVs are multiplied by {multiplier:.3g}" * (multiplier != 1)


def _indices(study: Study) -> str:
    described = list(_catchability(study))
    labels = [study.source("index", name) for name in study.settings.indices]
    endings = {text.removeprefix(label) for text, label in zip(described, labels, strict=True)}
    text = f"Each index{endings.pop()}" if len(endings) == 1 and len(labels) > 1 else ". ".join(described)
    return f"{text}." + (f" Every value is given a CV of {exact(cv)}." if (cv := _common_cv(study)) else "")


@words
def age_structure(study: Study) -> Wording:
    yield "mean_f_at_age", study.settings.benchmarks.selectivity == "mean_f_at_age"
    yield "beverton_holt", study.aged and (not study.vpa or study.settings.vpa.recruitment.form == "beverton_holt")
    yield "bias_corrected", study.value("bias_correction") > 1
    if not study.aged:
        return
    recruitment, options = study.settings.catch_at_age.recruitment, study.settings.benchmarks
    variance = {
        "sd": r"the variance of log recruitment, $\sigma_R^2$",
        "sample": f"the sample variance of the deviations of {study.window(recruitment.sample_years)}",
        "none": "zero",
    }
    yield "recruitment.variance", variance["sd" if study.given else recruitment.bias_correction]
    yield "episodes.described", episodes(study)
    splits = [fleet.discards.selectivity == "released" for fleet in study.settings.fleets.values() if fleet.discards]
    yield "released_discards", any(splits)
    yield "separate_discards", not all(splits)
    pattern = by(study.table("benchmarks_at_age", quantity="landings_selectivity"), index="age")
    yield "selectivity.half_age", str((pattern >= pattern.max() / 2).idxmax())
    weighting = {"equal": "", "numbers": ", weighted by abundance,", "biomass": ", weighted by biomass,"}
    mean = options.f_ages if options.f_measure == "mean" else None
    yield "f_mean", bool(mean)
    yield "f_weighted", bool(mean) and options.f_weighting != "equal"
    yield "f.mean", f"the mean over {_ages(study, mean)}{weighting[options.f_weighting]}" if mean else ""
    undirected = [study.source("landings", name) for name, fleet in study.settings.fleets.items() if not fleet.directed]
    yield "undirected", bool(undirected)
    yield "undirected.fleets", listing(undirected)
    yield "selectivity_averaged", len(study.years.span(options.selectivity_years)) > 1
    yield "selectivity.years", study.window(options.selectivity_years)
    first = options.exploitation_from_age
    yield "exploitation.ages", f"ages {first} and older" if first else "all ages"


@fitted_words
def catch_at_age(study: Study) -> Wording:
    settings, model = study.settings, study.settings.catch_at_age
    if study.given or settings.model != "catch_at_age":
        return
    biology, recruitment = settings.biology, model.recruitment
    yield "recruitment.lag", str(recruitment.lag or max(settings.ages.first if settings.ages else 1, 1))
    yield "fitted.episodes", episodes(study) * bool(study.label)
    yield "f_walk", model.f.random_walk_weight > 0
    yield "f.walk_weight", exact(model.f.random_walk_weight)
    curves = [each for periods in own_periods(study).values() if isinstance(periods, tuple) for each in periods]
    yield "curvature", any(each.curvature and each.curvature.weight for each in curves)
    yield "selectivity_equations", any(r"\eta" in FORMS[each.form].equation for each in curves if not each.same_as)
    yield "selectivity_scales", any(r"\beta" in FORMS[each.form].equation for each in curves)
    yield "steepness.treatment", _treatment(study, "steepness")
    yield "recruitment.deviations", _deviations(study)
    yield "yearly_unfished", recruitment.unfished_biology == "yearly"
    yield "initial.described", _first_year(study)
    yield "indices.described", _indices(study)
    yield "f.limit", exact(model.f.limit)
    yield "f_limited_by_fleet", model.f.limit_applies_to == "each_fleet"
    yield "f_constant", _treatment(study, "log_f_deviation") != "estimated"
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

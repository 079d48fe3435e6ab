"""The printed names of quantities, parameters and terms of the objective."""

import math
import re
from typing import Any

from otolith.report.study import BASE, ReportResults, label_of, records
from otolith.report.wording import capital, heading_unit
from otolith.selectivity import parameter_label
from otolith.typesetting.document import escape

_QUANTITIES = {
    "ssb": "{Stock}",
    "biomass": "Total biomass",
    "abundance": "Abundance",
    "recruits": "Recruits",
    "recruitment_deviation": "Log recruitment deviation",
    "f": "F",
    "landings": "Landings",
    "landed_fish": "Landings",
    "discards": "Dead discards",
    "discarded_fish": "Dead discards",
    "undirected_catch": "Undirected catch",
    "undirected_fish": "Undirected catch",
    "releases": "Releases",
    "released_fish": "Releases",
    "index": "Index",
    "exploitation": "Exploitation rate",
    "spr": "SPR",
    "relative_ssb": "{ssb}/{ssb_msy}",
    "ssb_over_msst": "{ssb}/MSST",
    "relative_biomass": "B/B~{at}~",
    "relative_f": "F/MFMT",
    "relative_exploitation": "E/E~{at}~",
    "stock_status": "{ssb}/{ssb_msy}",
    "msst_status": "{ssb}/MSST",
    "f_status": "F/MFMT",
    "e_status": "E/E~{at}~",
    "ssb_current": "Current {stock}",
    "f_current": "Current F",
    "e_current": "Current exploitation rate",
    "f_recent": "Recent F",
    "f_msy": "{f_msy}",
    "ssb_msy": "{ssb_msy}",
    "msy": "{msy}",
    "msy_fish": "{msy} in numbers",
    "b_msy": "B~{at}~",
    "r_msy": "Recruits at {f_msy}",
    "e_msy": "E~{at}~",
    "spr_msy": "SPR at {f_msy}",
    "d_msy": "Dead discards at {f_msy}",
    "d_msy_fish": "Dead discards at {f_msy} in numbers",
    "mfmt": "MFMT",
    "msst": "MSST",
    "oy": "OY",
    "ofl": "OFL",
    "abc": "ABC",
    "rebuilding_catch": "Rebuilding plan's catch",
    "f_rebuild": "F that rebuilds",
    "msst_status_adjusted": "{ssb}/MSST, adjusted",
    "stock_status_adjusted": "{ssb}/{ssb_msy}, adjusted",
    "f_status_adjusted": "F/MFMT, adjusted",
    "p_overfishing_at_catch": "Risk of overfishing",
    "yield_at_mfmt": "Landings at the MFMT",
    "yield_at_oy": "Landings at F~OY~",
    "ssb_unfished": "Unfished {stock}",
    "b_unfished": "Unfished total biomass",
    "generation_time": "Generation time",
    "t_min": "T~min~",
    "t_max": "T~max~",
    "r0": "Unfished recruitment, R~0~",
    "steepness": "Steepness",
    "recruitment_sd": "SD of log recruitment",
    "bias_correction": "Bias correction",
    "initial_f": "Initial F",
    "linf": "Asymptotic length",
    "growth_k": "Growth coefficient",
    "t0": "Age at length zero",
    "carrying_capacity": "Carrying capacity, K",
    "b1_over_k": "First-year biomass over K",
    "episodic_mortality": "Episodic mortality",
    "p_overfished": "Probability of being overfished",
    "p_overfishing": "Probability of overfishing",
    "p_rebuilt": "Probability of being at the target",
    "aic": "AIC",
    "aicc": "AICc",
    "bic": "BIC",
    "log_terminal_f": "Log F in the last year",
    "log_terminal_numbers": "Log abundance in the last year",
    "log_oldest_split": "Log ratio of the two oldest ages",
    "log_f_ratio": "Log F ratio of the plus group",
    "added_sd": "Added SD",
    "shared_sd": "SD of all indices",
    "objective": "Objective",
    "n_parameters": "Number of estimated parameters",
    "length": "Length",
    "length_cv": "CV of length",
    "mean_weight": "Weight",
    "natural_mortality": "M",
    "proportion_female": "Proportion female",
    "female_maturity": "Females mature",
    "male_maturity": "Males mature",
    "maturity": "Proportion mature",
    "ssb_female": "Females",
    "ssb_male": "Males",
    "spawning_output": "Spawning output",
    "landings_per_recruit": "Landings per recruit",
    "ssb_per_recruit": "Spawning stock per recruit",
    "log_r0": "Log unfished recruitment",
    "initial_multiplier": "Multiplier of initial abundance",
    "initial_deviation": "Log deviation of initial abundance",
    "log_mean_f": "Mean log F",
    "log_f_deviation": "Log F deviation",
    "log_q": "Log catchability",
    "log_q_step": "Step in log catchability",
    "a50_shift": "Shift in age at 50% selection",
    "log_first_f": "Log F in the first year",
    "log_theta_age": "Log dispersion of age compositions",
    "log_theta_length": "Log dispersion of length compositions",
    "log_msy": "Log MSY in tonnes",
    "log_carrying_capacity": "Log carrying capacity in tonnes",
    "log_b1_over_k": "Log first-year biomass over K",
    "log_sd_factor": "Log factor on the SD",
    "log_added_sd": "Log added SD",
    "log_natural_mortality": "Log M",
    "log_maximum_recruits": "Log maximum recruitment in fish",
    "log_half_saturation": "Log spawning stock at half of maximum recruitment",
    "log_departure_sd": "Log SD of departures from the stock-recruit curve",
    "autocorrelation": "Autocorrelation of departures from the stock-recruit curve",
    "log_f_msy": "Log F at MSY",
    "log_exponent": "Log exponent of the production curve",
    "exponent": "Exponent of the production curve",
}
_PENALTIES = {
    "recruitment": "Recruitment deviations",
    "recruitment_penalty": "Penalty on recruitment deviations",
    "deviation_means": "Centering of deviations",
    "initial_biomass": "First-year biomass",
    "initial_ages": "First-year abundance at age",
    "length_cv_smoothness": "Smoothness of length CVs",
    "log_expected_recruits": "Log of expected recruitment",
    "log_expected_initial": "Log of expected first-year abundance",
    "high_f": "F above its limit",
    "catchability_walk": "Random walk in catchability",
    "f_random_walk": "Random walk in F",
    "selectivity_curvature": "Curvature of selectivity",
    "vulnerability": "Recent changes in vulnerability",
    "catch_shortfall": "Landings not taken",
    "recruitment_changes": "Recent changes in recruitment",
    "stock_recruit_curve": "Departures from the stock-recruit curve",
    "oldest_ages_split": "Ratio of the two oldest ages in years without their catch",
    "unseen_year_classes": "Year classes that no index has seen",
    "f_ratio_changes": "Changes in the plus group's F ratio",
    "catchability_changes": "Changes in catchability",
    "mortality_differences": "Differences in M between ages",
    "variance_differences": "Differences in variance between indices",
}
_DATA = {
    "landings": "Landings",
    "discards": "Discards",
    "index": "Indices",
    "length": "Length compositions",
    "age": "Age compositions",
}


def target_name(study: ReportResults, target: str, run: str = BASE) -> str:
    """The F behind a family of benchmarks, such as `spr35` or `75_fmsy`; empty if it names none."""
    f_msy = study.symbols_of(run).f_msy
    if found := re.fullmatch(r"spr([\d_]+)|([\d_]+)_fmsy", target):
        share = (found[1] or found[2]).replace("_", ".")
        return f"F~{share}%~" if found[1] else f"{share}% of {f_msy}"
    per_recruit = {"01": "F~0.1~", "90ypr": "F at 90% of peak landings per recruit", "75_fmax": "75% of F~max~"}
    return {"msy": f_msy, "oy": "F~OY~", "max": "F~max~", **per_recruit}.get(target, "")


def name_of(study: ReportResults, quantity: str, run: str = BASE) -> str:
    """A quantity or parameter."""
    symbols = study.symbols_of(run)
    if quantity in _QUANTITIES:
        return _QUANTITIES[quantity].format(Stock=capital(symbols.stock), **symbols._asdict())
    if quantity.startswith("q:"):
        return f"Catchability, {study.source('index', quantity[2:], run)}"
    what, _, target = quantity.partition("_")
    if what == "yield" and (at := target_name(study, target.removeprefix("at_"), run)):
        return f"{'Landings' if target.startswith('at_') else 'Yield'} at {at}"
    measures = {"ssb": symbols.ssb, "ypr": "Landings per recruit", "ssbpr": "SSB per recruit", "spr": "SPR"}
    if what in ("f", *measures) and (at := target_name(study, target, run)):
        return at if what == "f" else f"{measures[what]} at {at}"
    return parameter_label(quantity) or label_of(quantity, None)


def lower(name: str) -> str:
    """One of our own names in the middle of a sentence. Symbols keep their capitals."""
    return name[0].lower() + name[1:] if re.match(r"[A-Z][a-z]", name) else name


def axis_of(study: ReportResults, quantity: str, unit: str | None = None, run: str = BASE) -> str:
    shown = heading_unit(study.unit(quantity, run) if unit is None else unit)
    return name_of(study, quantity, run) + (f" ({shown})" if shown else "")


def is_selectivity(parameter: str) -> bool:
    return bool(parameter_label(parameter))


def parameter_name(study: ReportResults, row: Any, prefix: str = "", run: str = BASE, sourced: bool = True) -> str:
    """A parameter, with the source, year and age that single it out."""
    name, kind, source, year, age = (getattr(row, prefix + key) for key in ("name", "kind", "source", "year", "age"))
    details = [study.source(kind, source, run)] if source and sourced else []
    periodic = is_selectivity(name) or name == "log_f_ratio"
    if not (math.isnan(year) or (periodic and _has_one_period(study, name, kind, source, run))):
        details.append(f"{'from ' * periodic}{year:.0f}")
    details += [] if math.isnan(age) else [f"age {age:.0f}"]
    return name_of(study, name, run) + (f" ({', '.join(details)})" if details else "")


def _has_one_period(study: ReportResults, name: str, kind: str, source: str, run: str) -> bool:
    own = records(study.table("parameters", run, kind=kind, source=source))
    return len({each.year for each in own if each.name == name or is_selectivity(each.name)}) == 1


def component_group(component: str, source: str) -> str:
    return _DATA.get(component.partition("_")[0], label_of(component, None)) if source else "Penalties and priors"


def component_name(study: ReportResults, component: str, source: str, run: str = BASE) -> str:
    if not source:
        return _PENALTIES.get(component) or label_of(component, None)
    return study.source(component.rpartition("_")[2], source, run)


def tested_name(study: ReportResults, kind: str, source: str, run: str = BASE) -> str:
    """What a row of the scorecard tests."""
    if not source:
        return lower(name_of(study, kind, run)) if kind else ""
    measure = kind.partition("_")[0]
    return f"{component_name(study, kind, source, run)} {'index' if measure == 'index' else f'mean {measure}'}"


def setting_name(key: str, about: Any) -> str:
    """A setting that is drawn or profiled."""
    return label_of(key.rpartition(".")[2], about)


def age_names(study: ReportResults, ages: Any) -> list[str]:
    last = study.settings.ages.last if study.settings.ages else None
    return [f"{age:g}{'+' if age == last else ''}" for age in ages]


def typed(value: object) -> str:
    """A cell of one of the user's own tables."""
    if isinstance(value, float):
        return "" if math.isnan(value) else f"{value:g}"
    return escape(value)

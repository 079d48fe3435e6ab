"""The `vpa` section of the settings, from the control and parameter files."""

from typing import Any

from otolith.errors import InputError, InputProblem
from otolith.importing.draft import Draft
from otolith.importing.vpa2box.control import Control
from otolith.importing.vpa2box.data import Data, Index
from otolith.importing.vpa2box.rules import Rule, estimated, periods_of, rules_of
from otolith.importing.vpa2box.specifications import Specification, Specifications
from otolith.importing.vpa2box.tables import index_scale
from otolith.importing.vpa2box.terminal import terminal_rules

_KG_PER_TONNE = 1000


def _mortality(draft: Draft, data: Data, given: Specifications, departures: list[str]) -> dict[int, Rule]:
    for row, each in zip(draft.tables["life_history"], given.mortality, strict=True):
        row["natural_mortality"] = each.holder.start
    rules = rules_of(dict(zip(data.model_ages, given.mortality, strict=True)), given.mortality, departures, 0.005)
    return {age: rule for age, rule in rules.items() if isinstance(rule, dict)}


def _variance(
    draft: Draft, control: Control, given: Specifications, indices: dict[str, Index], departures: list[str]
) -> tuple[str, dict[str, Rule]]:
    """The kind of variance, and the indices' parameters of it."""
    members = {name: given.variance[index.number - 1] for name, index in indices.items() if index.distribution}
    rules, neutral = rules_of(members, given.variance, departures, 0.003), (0,) if control.additive else (0, 1)
    others = {name: rule for name, rule in rules.items() if rule not in neutral}
    if control.concentrated and others:
        departures.append("Each index's variance is its mean squared residual, without the file's scaling of that.")
    if control.concentrated or not others:
        return "concentrated" if control.concentrated else "input", {}
    if not control.additive:
        return "scaled", {name: rule if isinstance(rule, dict) else abs(rule) for name, rule in others.items()}
    if any(isinstance(rule, dict) for rule in rules.values()):
        return "estimated", {
            name: rule if isinstance(rule, dict) else abs(rule) or 1e-9 for name, rule in rules.items()
        }
    for name, rule in others.items():
        draft.settings["indices"][name]["added_sd"] = abs(rule)  # type: ignore[arg-type]
    return "additive", {}


def _catchability(
    control: Control, data: Data, given: Specifications, index: Index, departures: list[str]
) -> list[dict[str, Any]]:
    own = given.catchability[(index.number - 1) * len(data.years) : index.number * len(data.years)]
    members = {year: own[year - data.years.start] for year in index.observed}
    scale = index_scale(control, index) * (_KG_PER_TONNE if index.units == 2 else 1)
    rules = rules_of(members, own, departures, scale=scale)
    for rule in rules.values():
        if isinstance(rule, dict) and "phase" not in rule and control.parameters != control.estimates:
            rule.pop("start", None)  # the data give a better start than a guess
    return periods_of(rules, "q")


def _curve_parameter(given: Specification, departures: list[str], floor: float = 0) -> Rule:
    if given.method not in ("fixed", "free", "prior"):  # the program leaves out these parameters' priors
        departures.append(f"The stock-recruit parameter on line {given.line} follows another. Here it is on its own.")
    return given.holder.start if given.holder.method == "fixed" else estimated(given.holder, floor)


def _stock_recruit(control: Control, given: Specifications, departures: list[str]) -> dict[str, Any]:
    assert control.stock_recruit
    (kind, *years), (maximum, half, _, rho, sd) = control.stock_recruit, given.stock_recruit
    correlation: Rule = rho.holder.start
    if rho.method != "fixed":
        stated = {"start": rho.start, "lower": rho.lower, "upper": rho.upper}
        correlation = {name: min(max(value, -0.999), 0.999) for name, value in stated.items()}
    return {
        "years": years,
        "errors": "lognormal" if abs(kind) == 1 else "normal",
        "maximum": _curve_parameter(maximum, departures),
        "half_saturation": _curve_parameter(half, departures),
        "autocorrelation": correlation,
    } | ({"sd": _curve_parameter(sd, departures, 0.003)} if kind > 0 else {})


def _penalties(
    draft: Draft, control: Control, data: Data, given: Specifications, departures: list[str]
) -> dict[str, Any]:
    penalties: dict[str, Any] = {}
    if control.vulnerability:
        years, sd, first, last = control.vulnerability
        if (ages := [max(first, data.ages.start), min(last, data.plus_group)]) == sorted(ages):
            penalties["vulnerability_penalty"] = {"years": years, "ages": ages, "sd": sd}
        else:
            draft.warnings.append("The vulnerability penalty covers none of the model's ages, so it has no effect.")
    if control.stock_recruit:
        penalties["stock_recruit_penalty"] = _stock_recruit(control, given, departures)
        if control.recruitment:
            draft.inferred.append("The stock-recruit penalty replaces that on recent recruitment, as in the program.")
    elif control.recruitment:
        penalties["recruitment_penalty"] = dict(zip(("years", "sd"), control.recruitment, strict=True))
    return penalties


def _unhonoured(draft: Draft, control: Control, data: Data, given: Specifications, departures: list[str]) -> None:
    if not control.zones_stated:
        draft.warnings.append("The control file lacks the number of zones and the model type. One zone is assumed.")
    if control.tags:
        departures.append("The tagging data and their parameters are left out: Otolith's VPA has no tags.")
    elif given.spare:
        draft.warnings.append(
            f"{given.file} has {given.spare} more parameters than the model. Check that none is misplaced."
        )
    if any(each.holder.start or each.method != "fixed" for each in given.transfer):
        departures.append("The transfer coefficients are left out: no fish leave the one zone.")
    if data.catch_distribution:
        draft.warnings.append("The file gives the catch a distribution, but here it is exact, in the bootstrap too.")
    if not control.stock_recruit and any(each.method != "fixed" for each in given.stock_recruit):
        draft.inferred.append("The stock-recruit parameters are not estimated, because their penalty is switched off.")


def add_model(
    draft: Draft, control: Control, data: Data, given: Specifications, indices: dict[str, Index], departures: list[str]
) -> None:
    for each in (*given.ratios, *given.mortality):
        if each.holder.start <= 0:
            cause = f"expected an F ratio or natural mortality above 0, but found {each.holder.start:g}."
            raise InputError(InputProblem(given.file, cause, f"line {each.line}"))
    ratios = rules_of(dict(zip(data.years, given.ratios, strict=True)), given.ratios, departures, 0.001)
    variance, parameters = _variance(draft, control, given, indices, departures)
    own: dict[str, dict[str, Any]] = {name: {"variance_parameter": rule} for name, rule in parameters.items()}
    for name, index in indices.items() if control.searched_q else ():
        if index.distribution:
            own.setdefault(name, {})["catchability"] = _catchability(control, data, given, index, departures)
    model = {
        "terminal_f": terminal_rules(control, data, given, departures),
        "plus_group_ratio": periods_of(ratios, "ratio"),
        "natural_mortality": _mortality(draft, data, given, departures),
        "zero_catch": "one_fish" if any(not row["number"] for row in draft.tables["catch_at_age"]) else None,
        "variance": variance,
        "indices": own,
        **_penalties(draft, control, data, given, departures),
    }
    draft.settings["vpa"] = {key: value for key, value in model.items() if value}
    if control.terminal_abundance:
        draft.inferred.append(
            "`vpa.terminal_f` holds the F that leaves each of the file's survivors, and their bounds."
        )
        if model["natural_mortality"]:
            departures.append("The bounds and fixed values of the survivors are converted to F at the starting M.")
    _unhonoured(draft, control, data, given, departures)

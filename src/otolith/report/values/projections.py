"""What the projections assume and find."""

import re
from collections.abc import Iterator
from typing import Any, Self

import pandas as pd

from otolith.report.exhibits import Wording, block, words
from otolith.report.names import lower
from otolith.report.rounding import chance, exact, percent, ratio, significant
from otolith.report.study import BASE, ReportResults, by, groups, label_of, records
from otolith.report.values import bases
from otolith.report.values.councils_unit import catch_in_words
from otolith.report.values.diagnostics import checks_made, failed, recent_shift
from otolith.report.values.limits import Limits
from otolith.report.values.phrases import odds, run_in_sentence
from otolith.report.values.rules import described, interim_in_words, solved_level
from otolith.report.wording import amount, bullets, capital, counted, listing, quoted, share_of, span
from otolith.settings.advice import Projections, Schedule
from otolith.typesetting.document import Prose

_NEAR_LIMIT = 0.15  # a level of landings within this share of a limit speaks for that limit
_MUCH_RISKIER = 0.25


class Forecast:
    """The projections of one study."""

    def __init__(self, study: ReportResults, options: Projections) -> None:
        self.study, self.options = study, options
        self.basis = records(study.table("projection_basis"))[0]
        self.scenarios = records(study.results.table("scenarios"))
        self.start = study.years.resolve(options.management_starts)
        self.end = study.years.resolve(options.last_year)
        rebuilding = options.rebuilding
        self.target_year = study.years.resolve(rebuilding.year) if rebuilding else self.end
        self.target = "the MSST" if rebuilding and rebuilding.target == "msst" else study.symbols.ssb_msy
        self.needed = (rebuilding.probability if rebuilding else None) or 0.5
        self.noisy = bases.recruitment_varies(study)
        self.inexact = any(each.f_error for each in options.scenarios.values())
        self.random = bool(self.basis.replicates > 1 and (self.noisy or self.inexact or self.basis.runs > 1))
        self.kind = bases.basis_of(study)
        self.by_chance = bool(rebuilding and rebuilding.probability) and self.random

    @classmethod
    def of(cls, study: ReportResults) -> Self | None:
        options = study.settings.projections
        return cls(study, options) if options and "projection_basis" in study.results else None

    def label(self, run: str) -> str:
        return label_of(run, self.options.scenarios.get(run))

    def is_random(self, run: str) -> bool:
        """Whether the replicates of the base run, or of another that is projected, differ."""
        inexact = self.inexact and self.basis.replicates > 1
        return bool(inexact) or bases.has_risk(self.study, bases.basis_of(self.study, run), run)

    def tagged(self, text: str) -> str:
        return bases.tagged(text, self.study, self.kind)

    def risk(self, scenario: str) -> pd.Series:
        """The chance of overfishing if the printed landings are taken; empty if there is no measure of it."""
        if not bases.has_risk(self.study, self.kind):
            return pd.Series(dtype=float)
        return self.path(scenario, "p_overfishing_at_catch")

    def path(self, run: str, quantity: str) -> pd.Series:
        return by(self.study.table("projections", run, quantity=quantity))

    def by_run(self) -> dict[str, pd.DataFrame]:
        """The paths of every scenario, for the base run and for each other run that was projected."""
        base = self.study.results.table("projections").rename(columns={"run": "scenario"})
        return {BASE: base, **dict(groups(self.study.results.table("other_projections"), "run"))}

    def schedule(self, schedule: Schedule, solved: Any = None) -> str:
        return described(self.study, schedule, solved)

    def rule(self, row: Any) -> str:
        """What a scenario does, in sentences."""
        scenario, rebuilding = self.options.scenarios[row.run], self.options.rebuilding
        text = f"From {self.start}, this scenario assumes {self.schedule(scenario, row)}."
        if scenario.f_error:
            lowest, highest = map(exact, scenario.f_error)
            text += f" In the replicates, each year's F is multiplied by a uniform draw from {lowest} to {highest}."
        if row.outcome == "met" and rebuilding:
            how = f"with a probability of {exact(100 * self.needed)}%"
            how = how if self.by_chance else "without random variation"
            level = f"The level of {solved_level(self.study, row)}" if scenario.then else "That level"
            text += (
                f" {level}, which is rounded down, is the highest that meets the target in {self.target_year} {how}."
            )
        if (window := scenario.recruitment_years or self.options.recruitment_years) and self.study.aged:
            years = self.study.window(window)
            text += f" Recruitment stays around its geometric mean of {years}, and the benchmarks are unchanged."
            if self.random and self.noisy:
                text += (
                    " That level is the median of the replicates, so on average they have more recruits than "
                    "the deterministic projection."
                )
        return text

    def flag(self, row: Any) -> str:
        flags = {"unreachable": ["target unreachable"], "unconstrained": ["target sets no limit"]}.get(row.outcome, [])
        return capital("; ".join(flags + ["F capped"] * bool(row.p_capped > 0)))

    def outcome(self, row: Any) -> str:
        """What comes of a scenario, in sentences."""
        stock, year = capital(self.study.symbols.stock), self.target_year
        final = f"{ratio(self._over_target(row.run))} times"
        if pd.isna(row.rebuilt_year):
            when = "then" if year == self.end else f"in {year}"
            text = f"{stock} does not reach {self.target} by {self.end}, and is {final} that level {when}."
        elif row.rebuilt_year == self.study.years.last + 1:
            joint = "and" if self._over_target(row.run) >= 1 else "but"
            text = f"{stock} starts at or above {self.target}, {joint} is {final} that level in {year}."
        elif row.rebuilt_year == year:
            text = f"{stock} reaches {self.target} in {year}."
        else:
            late = ", after the deadline" * bool(row.rebuilt_year > year)
            text = (
                f"{stock} reaches {self.target} in {row.rebuilt_year:.0f}{late}, and is {final} that level in {year}."
            )
        if self.random:
            text = f"In the deterministic projection, {lower(text)}"
            likely = self.tagged(odds(row.p_rebuilt, self.needed))
            text += f" The probability that it is at or above {self.target} in {year} is {likely}"
            only_on_paper = self._over_target(row.run) >= 1 and row.p_rebuilt < 0.5
            text += ", so it is more likely than not to fall short." if only_on_paper else "."
        if self.by_chance and not pd.isna(row.likely_rebuilt_year):
            text += f" That probability first reaches {percent(self.needed)} in {row.likely_rebuilt_year:.0f}."
        if row.outcome == "unreachable":
            text += " **The target cannot be met in time, even with this scenario's fishing set to zero.**"
        if row.outcome == "unconstrained":
            text += (
                " **The target is met at every level tried, so the level shown is the search's limit and no advice.**"
            )
        if row.p_capped > 0:
            where = f"In {percent(row.p_capped, 0, 1)} of replicates the" if self.random else "The"
            text += (
                f" **{where} landings cannot be taken in full**, because F reaches its cap of "
                f"{exact(self.options.max_f)}."
            )
        return text

    def _finding_without_chance(self) -> str:
        met = {quoted(self.label(row.run)): self._over_target(row.run) >= 1 for row in self.scenarios}
        passing, failing = ([name for name in met if met[name] == wanted] for wanted in (True, False))
        side = "at or above" if passing else "below"
        text = f"In the projections, {self.study.symbols.stock} is {side} {self.target} in {self.target_year}"
        text += f" under {share_of(len(passing) or len(met), len(met), 'scenario')}"
        if len(met) == 1:
            text += f", {listing(met)}"
        text += " (@tbl-scenarios)"
        if len(failing) >= len(passing) > 0:
            text += f": {listing(passing)}"
        elif passing and failing:
            text += f". It falls short under {listing(failing)}"
        return f"{text}."

    def _with_chances(self, rows: list[Any]) -> str:
        return listing(f"{quoted(self.label(row.run))} ({odds(row.p_rebuilt, self.needed)})" for row in rows)

    @property
    def finding(self) -> str:
        """Which scenarios meet the target in its year, and with what probability."""
        if not (self.random and self.scenarios):
            return self._finding_without_chance()
        passing = [row for row in self.scenarios if row.p_rebuilt >= self.needed]
        failing = [row for row in self.scenarios if row.p_rebuilt < self.needed]
        event = f"{self.study.symbols.stock} is at or above {self.target} in {self.target_year}"
        level = self.tagged(f"{'at least' if passing else 'less than'} {exact(100 * self.needed)}%")
        share = share_of(len(passing) or len(failing), len(self.scenarios), "scenario")
        text = f"The probability that {event} is {level} under {share} (@tbl-scenarios)"
        on_paper = [row for row in failing if self._over_target(row.run) >= 1]
        if len(self.scenarios) == 1:
            text += f", {self._with_chances(self.scenarios)}."
        elif not failing:
            text += f". It is lowest under {self._with_chances([min(passing, key=lambda row: row.p_rebuilt)])}."
        elif not passing:
            text += f". It is highest under {self._with_chances([max(failing, key=lambda row: row.p_rebuilt)])}."
        elif len(passing) <= len(failing) or on_paper:
            text += f": {self._with_chances(passing)}."
        else:
            text += f". It falls short under {self._with_chances(failing)}."
        if on_paper:
            text += (
                f" Under {self._with_chances(on_paper)} the deterministic projection meets the target, but that "
                f"probability is under {exact(100 * self.needed)}%."
            )
        unnamed = [row for row in failing if quoted(self.label(row.run)) not in text]
        if recent := [row for row in unnamed if self.options.scenarios[row.run].recruitment_years]:
            text += (
                f" With recruitment as it was in some past years, it falls short under {self._with_chances(recent)}."
            )
        return text

    def _over_target(self, run: str) -> float:
        limit = self.study.value("msst" if self.target == "the MSST" else "ssb_msy")
        return self.path(run, "ssb")[self.target_year] / limit

    @property
    def interim(self) -> str:
        return interim_in_words(self.study, self.options)

    @property
    def limit_definitions(self) -> str:
        return Limits(self.study, self.options).definitions

    @property
    def other_runs(self) -> str:
        """What the replicates of each other projected run start from."""
        if "risk_basis" not in self.study.results and self.options.other_runs:
            return "The replicates of every other run start from its own estimates, taken as known."
        sentences = []
        for basis, rows in groups(self.study.results.table("risk_basis").iloc[1:], "basis"):
            names = listing(run_in_sentence(self.study, run) for run in rows["run"])
            subject = f"{capital(names)} starts from"
            if len(rows) > 1:
                labels = listing(quoted(self.study.run_label(run)) for run in rows["run"])
                subject = f"Each of the runs {labels} starts from"
            if basis == "ensemble":
                kept = listing(f"{row.starts:,} of {row.refits:,}" for row in records(rows))
                sentences.append(f"{subject} its own {self.study.ensemble_name}, which kept {kept} refits.")
            elif basis == "standard_errors":
                sentences.append(f"{subject} draws from the covariance of its estimates.")
            else:
                sentences.append(f"{subject} its own estimates, taken as known.")
        return " ".join(sentences)


def _shift_is_in_doubt(study: ReportResults) -> bool:
    """Whether peels overestimate recruitment that has lately been high, or underestimate one that has been low."""
    shift, peeled = recent_shift(study), checks_made(study, "mohns_rho")
    rhos = [each.value for each in peeled if each.kind == "recruits" and failed(each)]
    return bool(shift and rhos and (rhos[0] > 0) == (shift.value > 1))


def _riskier_run(study: ReportResults, forecast: Forecast) -> str:
    """The run of the decision table under which a catch near the first limit is far riskier than the advice says."""
    run, decisions = study.settings.report.advice_run, study.results.table("decision_table")
    limits = Limits.of(study, run)
    if not limits or decisions.empty or run not in set(decisions["run"]) or not limits.random:
        return ""
    limit = limits.values(limits.binding[forecast.start])[forecast.start]
    first = decisions[decisions["year"] == forecast.start]
    level = min(first["value"], key=lambda each: abs(each - limit))
    risks = first[first["value"] == level].groupby("run")["p_overfishing"].first()
    worst = str(risks.idxmax())
    if abs(level - limit) > _NEAR_LIMIT * limit or risks[worst] - risks[run] < _MUCH_RISKIER:
        return ""
    ours, theirs = (
        bases.tagged(odds(risks[each], 0), study, bases.basis_of(study, each), each) for each in (run, worst)
    )
    return (
        f"Landings of {catch_in_words(study, level)} in {forecast.start} have a risk of overfishing of {ours}, but "
        f"of {theirs} if {run_in_sentence(study, worst)} is right (@tbl-decisions)."
    )


@block
def scenario_findings(study: ReportResults) -> Iterator[Prose]:
    """For the summary: the warnings that a row of its tables cannot hold."""
    if not (forecast := Forecast.of(study)):
        return
    items = [f"**{caution}**" for caution in study.cautions("catch_limits")]
    if items and _shift_is_in_doubt(study):
        items.append(
            "The retrospective pattern suggests that this recent recruitment will be revised toward the curve."
        )
    if riskier := _riskier_run(study, forecast):
        items.append(riskier)
    if window := forecast.options.recruitment_years:
        items.append(f"The limits assume that recruitment stays as it was in {study.window(window)}.")
    flagged = filter(forecast.flag, forecast.scenarios)
    items += [f"{quoted(forecast.label(each.run))}: {lower(forecast.outcome(each))}" for each in flagged]
    if items:
        yield Prose(bullets(items))


@words
def projections(study: ReportResults) -> Wording:
    forecast, limits = Forecast.of(study), study.table("catch_limits")
    yield "projections", forecast is not None
    yield "scenarios", bool(forecast and forecast.scenarios)
    yield "random_projections", bool(forecast and forecast.random)
    yield "abc", len(limits) > 0 and bool((limits["quantity"] == "abc").any())
    if not forecast:
        return
    options, basis = forecast.options, forecast.basis
    yield "projections.years", span([study.years.last + 1, forecast.end])
    yield "projections.start", str(forecast.start)
    yield "projections.replicates", f"{basis.replicates:,}"
    yield "projections.recruitment_sd", significant(basis.recruitment_sd, 2)
    yield "projections.truncation", f", truncated at {exact(options.truncation or 0)} SD" * bool(options.truncation)
    yield "resampled_recruitment", study.aged and bool(options.recruitment_residuals)
    yield "implementation_error", forecast.inexact
    if options.recruitment_residuals:
        yield "projections.residual_years", study.window(options.recruitment_residuals)
    fixed = any(rule.f is None for rule in options.rules)
    yield "fixed_landings", bool(options.decision_table or options.has_abc) or fixed
    yield "landings_by_fleet", study.aged and any(rule.by_fleet for rule in options.rules)
    windows = [options.recruitment_years, *(each.recruitment_years for each in options.scenarios.values())]
    yield "scenario_recruitment", any(windows)
    yield "recent_recruitment", bool(options.recruitment_years)
    if options.recruitment_years:
        yield "projections.recruitment_years", study.window(options.recruitment_years)
    yield "abc.p_star", f"{exact(100 * options.p_star)}%" if options.p_star else ""
    yield "abc_buffered", bool(options.p_star) and (forecast.noisy or basis.abc_runs > 1)
    # Released chapters say under this condition that T_min has the plan's probability, which holds for one half alone.
    yield "rebuilding_by_chance", forecast.by_chance and forecast.needed == 0.5
    yield "rebuilding.probability", f"{exact(100 * forecast.needed)}%"
    yield "projections.max_f", exact(options.max_f)
    yield "projections.interim", forecast.interim
    yield "interim", bool(forecast.interim)
    yield "projections_from_ensemble", basis.kind == "ensemble"
    yield "projections_from_covariance", basis.kind == "standard_errors"
    yield "projections_take_estimates_as_known", basis.kind == "recruitment"
    yield "projections.other_runs", forecast.other_runs
    yield "risks_at_catch", bases.has_risk(study, forecast.kind) and "risk_basis" in study.results
    yield "scenarios.count", counted(len(forecast.scenarios), "scenario")
    yield "scenarios.finding", forecast.finding
    yield "rebuilding.year", str(forecast.target_year)
    yield "rebuilding.target", forecast.target
    firsts = records(study.results.table("catch_limits", quantity="ofl", year=forecast.start))
    others = [(run_in_sentence(study, row.run), amount(row.value, row.unit)) for row in firsts if row.run != BASE]
    yield "other_limits", " ".join(f"In {name}, the OFL is {limit}." for name, limit in others)
    for (run, name), rows in groups(study.results.table("catch_limits"), "run", "quantity"):
        key = name if run == BASE else re.sub(r"[^\w.]", "_", f"runs.{run}.{name}")
        yield f"{key}.first", amount(rows["value"].iloc[0], rows["unit"].iloc[0])
        yield from ((f"{key}.{each.year}", amount(each.value, each.unit)) for each in records(rows))
    for each in forecast.scenarios:
        key = "scenarios." + re.sub(r"\W", "_", each.run)
        yield f"{key}.rule", forecast.rule(each)
        yield f"{key}.outcome", forecast.outcome(each)
        yield f"{key}.p_rebuilt", chance(each.p_rebuilt, forecast.needed)
        if each.outcome == "met":
            yield f"{key}.level", amount(each.value, each.unit)
        if not pd.isna(each.rebuilt_year):
            yield f"{key}.rebuilt_year", f"{each.rebuilt_year:.0f}"

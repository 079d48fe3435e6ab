"""What the projections assume and find."""

import re
from collections.abc import Iterator
from typing import Any, Self

import pandas as pd

from otolith.inputs.settings.advice import Projections, Schedule
from otolith.report.document import Prose
from otolith.report.exhibits import Wording, block, words
from otolith.report.names import lower
from otolith.report.rounding import chance, exact, percent, ratio, significant
from otolith.report.study import BASE, Study, by, groups, label_of, records
from otolith.report.values.phrases import odds
from otolith.report.values.rules import described, solved_level
from otolith.report.wording import amount, bullets, capital, counted, listing, quoted, share_of, span

_SHORT_REBUILDING = 10  # years


class Forecast:
    """The projections of one study."""

    def __init__(self, study: Study, options: Projections) -> None:
        self.study, self.options = study, options
        self.basis = records(study.table("projection_basis"))[0]
        self.scenarios = records(study.results.table("scenarios"))
        self.start = study.years.resolve(options.management_starts)
        self.end = study.years.resolve(options.last_year)
        rebuilding = options.rebuilding
        self.target_year = study.years.resolve(rebuilding.year) if rebuilding else self.end
        self.target = "the MSST" if rebuilding and rebuilding.target == "msst" else study.symbols.ssb_msy
        self.needed = (rebuilding.probability if rebuilding else None) or 0.5
        self.noisy = study.aged and bool(self.basis.recruitment_sd > 0 or options.recruitment_residuals)
        self.inexact = any(each.f_error for each in options.scenarios.values())
        self.random = bool(self.basis.replicates > 1 and (self.noisy or self.inexact or self.basis.runs > 1))
        self.by_chance = bool(rebuilding and rebuilding.probability) and self.random

    @classmethod
    def of(cls, study: Study) -> Self | None:
        options = study.settings.projections
        return cls(study, options) if options and "projection_basis" in study.results else None

    def label(self, run: str) -> str:
        return label_of(run, self.options.scenarios.get(run))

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
            how = how if rebuilding.probability else "in the deterministic projection"
            text += (
                f" The level of {solved_level(self.study, row)}, which is rounded down, is the highest that "
                f"meets the target in {self.target_year} {how}."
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
            likely = odds(row.p_rebuilt, self.needed)
            text += f" The probability that it is at or above {self.target} in {year} is {likely}."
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

    @property
    def finding(self) -> str:
        """Which scenarios meet the target in its year, by the test that the rebuilding settings ask for."""
        by_chance = self.by_chance
        met = {
            quoted(self.label(row.run)): row.p_rebuilt >= self.needed if by_chance else self._over_target(row.run) >= 1
            for row in self.scenarios
        }
        passing, failing = ([name for name in met if met[name] == wanted] for wanted in (True, False))
        stock, target, alone = self.study.symbols.stock, f"{self.target} in {self.target_year}", len(met) == 1
        if by_chance:
            text = f"the probability that {stock} is at or above {target} is {'at least' if passing else 'less than'} "
            text += f"{exact(100 * self.needed)}%"
        else:
            text = f"{stock} is {'at or above' if passing else 'below'} {target}"
        under = f"under {share_of(len(passing) or len(met), len(met), 'scenario')}" + f", {listing(met)}" * alone
        text += f" {under} (@tbl-scenarios)"
        if len(failing) >= len(passing) > 0:
            text += f": {listing(passing)}"
        elif passing and failing:
            text += f". It falls short under {listing(failing)}"
        if by_chance or not (self.random and met):
            return f"{capital(text)}." if by_chance else f"In the projections, {text}."
        low, high = (odds(pick(row.p_rebuilt for row in self.scenarios), self.needed) for pick in (min, max))
        spread = f"is {low}" if low == high else f"ranges from {low} to {high}"
        return (
            f"In projections without random variation, {text}. With random variation, the probability of being "
            f"at or above {self.target} {spread}."
        )

    def _over_target(self, run: str) -> float:
        limit = self.study.value("msst" if self.target == "the MSST" else "ssb_msy")
        return self.path(run, "ssb")[self.target_year] / limit

    @property
    def interim(self) -> str:
        years = range(self.study.years.last + 1, self.start)
        rule = self.schedule(self.options.interim) if years else ""
        return f"{rule.removesuffix(' a year') if len(years) == 1 else rule} in {span(years)}" if years else ""

    @property
    def limit_definitions(self) -> str:
        p_star, interim = self.options.p_star, f" All assume {self.interim}." * bool(self.interim)
        if window := self.options.recruitment_years:
            interim += f" Recruitment stays around its geometric mean of {self.study.window(window)}."
        if not p_star or self.study.table("catch_limits", quantity="abc").empty:
            return (
                f"The OFL is the landings at the MFMT. Each row holds its own F in every year. No ABC was set.{interim}"
            )
        if self.basis.abc_runs > 1:
            basis = "over the ensemble" + " and future recruitment" * self.study.aged
        elif self.noisy:
            basis = "counting future recruitment as the only uncertainty, so the buffer is too small"
        else:
            basis = "in principle; **the projections include no uncertainty, so it has no buffer**"
        return (
            rf"The ABC has a {exact(100 * p_star)}% probability (P\*) of overfishing, {basis}. The OFL is the median "
            "landings at the MFMT if the earlier ABCs are taken. The last two rows are "
            f"deterministic, with F held in every year.{interim}"
        )


@block
def scenario_findings(study: Study) -> Iterator[Prose]:
    """For the summary: the warnings that a row of its tables cannot hold."""
    if not (forecast := Forecast.of(study)):
        return
    items = [f"**{caution}**" for caution in study.cautions("catch_limits")]
    if window := forecast.options.recruitment_years:
        items.append(f"The limits assume that recruitment stays as it was in {study.window(window)}.")
    flagged = filter(forecast.flag, forecast.scenarios)
    items += [f"{quoted(forecast.label(each.run))}: {lower(forecast.outcome(each))}" for each in flagged]
    if items:
        yield Prose(bullets(items))


@words
def projections(study: Study) -> Wording:
    forecast, limits = Forecast.of(study), study.table("catch_limits")
    yield "projections", forecast is not None
    yield "scenarios", bool(forecast and forecast.scenarios)
    yield "rebuilding", bool(forecast and forecast.options.rebuilding)
    yield "random_projections", bool(forecast and forecast.random)
    yield "abc", len(limits) > 0 and bool((limits["quantity"] == "abc").any())
    yield "rebuilding_time", study.has("t_min")
    yield "rebuilding_limit", study.has("t_max")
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
    rules = [rule for each in (options.interim, *options.scenarios.values()) for rule in each.rules]
    yield "fixed_landings", bool(options.decision_table or options.p_star) or any(rule.f is None for rule in rules)
    windows = [options.recruitment_years, *(each.recruitment_years for each in options.scenarios.values())]
    yield "scenario_recruitment", any(windows)
    yield "recent_recruitment", bool(options.recruitment_years)
    if options.recruitment_years:
        yield "projections.recruitment_years", study.window(options.recruitment_years)
    yield "curve_is_mean", study.vpa and study.settings.vpa.recruitment.mean == "arithmetic"
    yield "abc.p_star", f"{exact(100 * options.p_star)}%" if options.p_star else ""
    yield "abc_buffered", forecast.noisy or basis.abc_runs > 1
    # Released chapters say under this condition that T_min has the plan's probability, which holds for one half alone.
    yield "rebuilding_by_chance", forecast.by_chance and forecast.needed == 0.5
    yield "rebuilding.probability", f"{exact(100 * forecast.needed)}%"
    yield "projections.max_f", exact(options.max_f)
    yield "projections.interim", forecast.interim
    yield "interim", bool(forecast.interim)
    yield "projections_from_ensemble", basis.kind == "ensemble"
    yield "scenarios.count", counted(len(forecast.scenarios), "scenario")
    yield "scenarios.finding", forecast.finding
    yield "rebuilding.year", str(forecast.target_year)
    yield "rebuilding.target", forecast.target
    if study.has("t_min"):
        yield "rebuilding.t_min", counted(study.value("t_min"), "year")
        yield "rebuilding.t_max", counted(study.value("t_max"), "year") if study.has("t_max") else ""
        yield "rebuilding_short", study.value("t_min") <= study.value("t_max") == _SHORT_REBUILDING
        yield "rebuilding_needed", study.value("t_min") > 0
    firsts = records(study.results.table("catch_limits", quantity="ofl", year=forecast.start))
    others = [(quoted(study.run_label(row.run)), amount(row.value, row.unit)) for row in firsts if row.run != BASE]
    yield "other_limits", " ".join(f"In the run {name}, the OFL is {limit}." for name, limit in others)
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

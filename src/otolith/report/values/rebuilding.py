"""The rebuilding plan: its years, the time that it may take, and the catch that it allows."""

from otolith.quantities import SHORT_REBUILDING
from otolith.report.exhibits import Wording, words
from otolith.report.rounding import exact
from otolith.report.study import BASE, ReportResults, label_of
from otolith.report.values.bases import basis_of, has_risk, tagged
from otolith.report.values.phrases import odds
from otolith.report.wording import amount, counted, listing, quoted
from otolith.settings.projections import Rebuilding

_RULES = {
    "generation": "T~min~ plus one generation",
    "twice": "twice T~min~",
    "at_75_mfmt": "the time that rebuilding takes at 75% of the MFMT",
}


class Plan:
    """The rebuilding plan, as one run sees it."""

    def __init__(self, study: ReportResults, options: Rebuilding, run: str = BASE) -> None:
        assert study.settings.projections
        self.study, self.options, self.run = study, options, run
        self.managed = study.years.resolve(study.settings.projections.management_starts)
        self.start = self.managed if options.start is None else study.years.resolve(options.start)
        self.deadline = study.years.resolve(options.year)
        self.target = "the MSST" if options.target == "msst" else study.symbols_of(run).ssb_msy
        self.basis = basis_of(study, run)

    @classmethod
    def of(cls, study: ReportResults, run: str = BASE) -> "Plan | None":
        options = study.settings.projections
        if not (options and options.rebuilding and "projection_basis" in study.results):
            return None
        return cls(study, options.rebuilding, run)

    def _value(self, quantity: str) -> float:
        return self.study.value(quantity, self.run)

    def _has(self, quantity: str) -> bool:
        return self.study.has(quantity, self.run)

    @property
    def unfished_quantity(self) -> str:
        """The time to the target without fishing. The first release knew it only as T_min."""
        return "years_to_rebuild" if "risk_basis" in self.study.results else "t_min"

    @property
    def outline(self) -> str:
        goal = f"bring the stock to {self.target} by {self.deadline}"
        if self.options.start is None:
            return f"The plan must {goal}."
        began = "began" if self.start <= self.study.years.last else "starts"
        return f"The plan {began} in {self.start}, and must {goal}."

    @property
    def fishing(self) -> str:
        """The fishing that the plan allows, and its chance of success."""
        if "risk_basis" not in self.study.results:
            return ""
        if not self._has("p_rebuilt_under_plan"):
            return "Fishing at the MFMT would meet that, so the plan sets no lower limit."
        if self._value("f_rebuild") == 0:
            return f"**Even with no fishing from {self.managed} the plan would fail,** so it allows no catch."
        assert self.study.settings.projections
        if name := self.options.scenario:
            how = f"the plan's scenario, {quoted(label_of(name, self.study.settings.projections.scenarios[name]))}"
        else:
            how = f"the highest constant F that meets it, {amount(self._value('f_rebuild'), 'per year')}"
        if not has_risk(self.study, self.basis, self.run):
            verb = "does" if self._value("p_rebuilt_under_plan") >= 0.5 else "does not"
            return f"Under {how}, the stock {verb} reach the target in time."
        needed, chance = self.options.probability or 0.5, self._value("p_rebuilt_under_plan")
        shown = tagged(odds(chance, needed), self.study, self.basis, self.run)
        if not (name or self.options.probability):
            how = how.replace("meets it", "meets it without random variation")
        text = f"Under {how}, the probability of success is {shown}"
        if chance >= needed:
            return f"{text}."
        return f"{text}, **which is under {exact(100 * needed)}%.**"

    @property
    def without_fishing(self) -> str:
        if not self._has(self.unfished_quantity):
            return "Even without fishing, the stock does not reach its target within 200 years."
        if not (years := self._value(self.unfished_quantity)):
            return f"The stock is likely to be at its target in {self.managed} already."
        by_chance = ""
        if has_risk(self.study, self.basis, self.run):
            by_chance = tagged(", with an even chance", self.study, self.basis, self.run)
        year = self.managed + int(years)
        return f"With no fishing from {self.managed}, the stock would reach {self.target} in {year}{by_chance}."

    @property
    def times(self) -> str:
        """T_min and T_max, or why they are left out."""
        if self.start <= self.study.years.last:
            return (
                f"The shortest and longest times allowed (T~min~ and T~max~) count from the plan's start "
                f"in {self.start} and were set then, so they are not computed again."
            )
        if not self._value("t_min") > 0:
            return ""
        which = f"For a new plan from {self.start}" if self.options.start is None else f"Counted from {self.start}"
        text = f"{which}, the shortest time (T~min~) is {counted(self._value('t_min'), 'year')}"
        if not self._has("t_max"):
            return f"{text}. {self._other_rules('The chosen rule gives no longest time (T~max~), but ')}".strip()
        rule = _RULES[self.options.t_max_rule]
        if self._value("t_min") <= SHORT_REBUILDING:
            rule = "the limit for a stock that can rebuild within ten"
        last = int(self.start + self._value("t_max"))
        longest = counted(self._value("t_max"), "year")
        text += f". The longest allowed (T~max~) is {rule}: {longest}, or until {last}."
        text = f"{text} {self._other_rules('By the other rules of National Standard 1, ')}".strip()
        if self.deadline > last:
            text += f" **The deadline of {self.deadline} is later than that allows**"
            text += ", unless the plan began earlier." if self.options.start is None else "."
        return text

    def _other_rules(self, opening: str) -> str:
        others = [
            f"{words} is {counted(self._value(f't_max_{rule}'), 'year')}"
            for rule, words in _RULES.items()
            if rule != self.options.t_max_rule and self._has(f"t_max_{rule}")
        ]
        return f"{opening}{listing(others)}." if others else ""


@words
def rebuilding(study: ReportResults) -> Wording:
    plan = Plan.of(study)
    has_time = bool(plan and study.has(plan.unfished_quantity))
    yield "rebuilding", plan is not None
    yield "rebuilding_time", has_time
    # Released chapters say under this condition that T_max counts from the start of management, and by the first rule.
    as_released = bool(plan and plan.start == plan.managed and plan.options.t_max_rule == "generation")
    yield "rebuilding_limit", as_released and study.has("t_max")
    if not plan:
        return
    yield "rebuilding.start", str(plan.start)
    yield "rebuilding.finding", " ".join(filter(None, (plan.outline, plan.fishing, plan.without_fishing, plan.times)))
    if has_time:
        years = study.value(plan.unfished_quantity)
        yield "rebuilding.t_min", counted(years, "year")
        yield "rebuilding.t_max", counted(study.value("t_max"), "year") if study.has("t_max") else ""
        yield "rebuilding_short", years <= SHORT_REBUILDING
        yield "rebuilding_needed", years > 0

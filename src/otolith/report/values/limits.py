"""The catch limits in words: how each is defined, which binds, and how it stands to the present catch."""

import pandas as pd

from otolith.report.exhibits import Wording, words
from otolith.report.rounding import exact, percent, significant
from otolith.report.study import BASE, ReportResults, by, label_of, records
from otolith.report.values import adjustment
from otolith.report.values.bases import basis_of_limits, has_risk, sources, statement, tagged
from otolith.report.values.councils_unit import catch_in_words
from otolith.report.values.phrases import odds, run_in_sentence
from otolith.report.values.rules import interim_in_words, named_f, ramp_in_words
from otolith.report.wording import capital, quoted, span, spans
from otolith.settings.projections import Projections

LEGAL = {"ofl": "the OFL", "abc": "the ABC", "rebuilding_catch": "the rebuilding plan's catch"}
_MUCH_MORE = 1.5  # from this multiple of the present catch on, a limit is told as a multiple
_SAME = 0.01
_RECENT = 3  # years
_CLOSED = 0.1  # of the recent mean: a year with less is no measure of the present fishery


class Limits:
    """One run's catch limits."""

    def __init__(self, study: ReportResults, options: Projections, run: str = BASE) -> None:
        self.study, self.options, self.run = study, options, run
        self.start = study.years.resolve(options.management_starts)
        self.basis = basis_of_limits(study, run)
        self.random = has_risk(study, self.basis, run)

    @classmethod
    def of(cls, study: ReportResults, run: str = BASE) -> "Limits | None":
        options = study.settings.projections
        return cls(study, options, run) if options and len(study.table("catch_limits", run)) else None

    def values(self, name: str) -> pd.Series:
        return by(self.study.table("catch_limits", self.run, quantity=name))

    def risks(self, name: str) -> pd.Series:
        """Empty if the projections have no uncertainty."""
        rows = self.study.table("catch_limits", self.run, quantity=name)
        return by(rows, "p_overfishing_at_catch").dropna() if self.random else pd.Series(dtype=float)

    @property
    def legal(self) -> list[str]:
        """The limits that this run has."""
        return [name for name in LEGAL if len(self.values(name))]

    @property
    def binding(self) -> pd.Series:
        """The name of each year's lowest limit."""
        rows = self.study.table("binding_limits", self.run)
        if rows.empty:
            return pd.Series(self.legal[-1], self.values("ofl").index)
        return pd.Series(rows["quantity"].to_numpy(), rows["year"].to_numpy(int))

    def _abc_rule(self) -> str:
        rule, study = self.options.abc, self.study.of(self.run)
        if self.options.p_star:
            text = rf"The ABC has a {exact(100 * self.options.p_star)}% probability (P\*) of overfishing"
            if not self.random:
                text += " in principle; **the projections include no uncertainty, so it has no buffer**"
            elif self.basis == "recruitment":
                text += ", counting future recruitment as the only uncertainty, so the buffer is too small"
            if rule.ramp:
                text += f", or less, since F is {ramp_in_words(study, rule.ramp)}"
        else:
            assert rule.f is not None
            text = f"The ABC is the landings at {named_f(self.study, rule.f, rule.fraction, self.run)}"
            if rule.ramp:
                text += f", {ramp_in_words(study, rule.ramp)}"
        if rule.constant_years > 1:
            years = span(self.values("abc").index[: rule.constant_years])
            level = (
                "the mean of the yearly values" if rule.constant == "mean" else "the most that keeps to this every year"
            )
            return f"{text}. In {years} it is held constant, at {level}."
        return f"{text}."

    @property
    def definitions(self) -> str:
        if "abc" not in self.legal:
            sentences = ["The OFL is the landings at the MFMT, with the earlier OFLs taken. No ABC was set."]
        elif self.options.p_star and self.random:
            ofl = "The OFL is the median of the replicates' landings at their MFMT, with the earlier ABCs taken."
            sentences = [ofl, self._abc_rule()]
        else:
            sentences = ["The OFL is the landings at the MFMT, with the earlier ABCs taken.", self._abc_rule()]
        if "rebuilding_catch" in self.legal and self.options.rebuilding:
            if name := self.options.rebuilding.scenario:
                sentences.append(f"The plan's catch is that of {quoted(label_of(name, self.options.scenarios[name]))}.")
            else:
                sentences.append("The plan's catch is that of the highest constant F that rebuilds in time.")
        if interim := interim_in_words(self.study, self.options):
            sentences.append(f"All assume {interim}.")
        if window := self.options.recruitment_years:
            sentences.append(f"Recruitment stays around its geometric mean of {self.study.window(window)}.")
        return " ".join(sentences)

    def _with_risk(self, name: str) -> str:
        text = f"{LEGAL[name]} is {catch_in_words(self.study, self.values(name)[self.start])}"
        if self.start in (risks := self.risks(name)).index:
            risk = tagged(odds(risks[self.start], 0), self.study, self.basis, self.run)
            return f"{text}, with a risk of overfishing of {risk}"
        return text

    def _which_binds(self) -> str:
        if "rebuilding_catch" not in self.legal:
            return ""
        other = LEGAL["abc" if "abc" in self.legal else "ofl"]
        by_plan = self.binding.index[self.binding == "rebuilding_catch"]
        if by_plan.empty:
            return f"{capital(other)} is the lower in every year, so it binds."
        if len(by_plan) == len(self.binding):
            return f"**{capital(other)} is above the plan's catch in every year, so the plan binds.**"
        text = f"**{capital(other)} is above the plan's catch in {spans(by_plan)}, when the plan binds.**"
        return f"{text} In the other years {other} binds."

    def _beside_present_catch(self) -> str:
        # Runs of one model differ little in the landings that they fit, and the summary quotes the base run's.
        same_model = self.study.results.run_settings[self.run].model == self.study.settings.model
        landings, name = self.study.series("landings", BASE if same_model else self.run), self.binding[self.start]
        limit, year = self.values(name)[self.start], self.study.years.last
        present = landings[year]
        text = f"Landings in {year} were {catch_in_words(self.study, present)}"
        if present <= _CLOSED * landings.loc[:year].iloc[-_RECENT - 1 :].mean() or not present or not limit:
            return f"{text}."
        if limit / present >= _MUCH_MORE:
            return f"{text}; {LEGAL[name]} is **{significant(limit / present, 2)} times** that."
        if abs(limit / present - 1) < _SAME:
            return f"{text}; {LEGAL[name]} is about the same."
        side = "above" if limit > present else "below"
        return f"{text}; {LEGAL[name]} is {percent(abs(limit / present - 1))} {side} that."

    def _beside_msy(self) -> str:
        name = self.binding[self.start]
        multiple = self.values(name)[self.start] / self.study.value("msy", self.run)
        if multiple < _MUCH_MORE:
            return ""
        return f"It is also {significant(multiple, 2)} times the long-term yield, so it cannot last."

    def _of_other_runs(self) -> list[str]:
        return [
            f"In {run_in_sentence(self.study, run)}, the OFL is "
            f"{catch_in_words(self.study, Limits(self.study, self.options, run).values('ofl')[self.start])}."
            for run in limited_runs(self.study)
            if run != self.run
        ]

    @property
    def advice(self) -> str:
        """The first year's limits, for a Council."""
        first, *others = (self._with_risk(name) for name in self.legal)
        sentences = [f"For {self.start}, {first}.", *(f"{capital(each)}." for each in others)]
        if "abc" not in self.legal:
            sentences.append("This report sets no ABC.")
        sentences += [self._which_binds(), self._beside_present_catch(), self._beside_msy(), *self._of_other_runs()]
        return " ".join(filter(None, sentences))

    @property
    def basis_of_risk(self) -> str:
        if not self.random:
            return "The projections include no uncertainty, so no risk can be given."
        return f"{statement(self.study, self.basis, self.run)} {self._hardly_varies()}".strip()

    def _hardly_varies(self) -> str:
        """Until new recruits reach the catch, replicates that differ in nothing else have nearly one limit."""
        at_oy = self.risks("yield_at_oy")
        if self.basis != "recruitment" or at_oy.empty or at_oy[self.start] > 0:
            return ""
        return "**In the first years a risk says little more than whether a catch is above the OFL.**"

    @property
    def note_on_risks(self) -> str:
        if self.risks("ofl").empty:
            return ""
        return (
            "A risk is the probability that taking that catch is overfishing, after the catches that it assumes. "
            f"It allows for {sources(self.study, self.basis, self.run)}."
        )

    @property
    def note_on_adjustment(self) -> str:
        return adjustment.in_the_projections(self.study, self.run)


def limited_runs(study: ReportResults) -> list[str]:
    """The runs that have catch limits, that of the advice first."""
    runs = list(dict.fromkeys(each.run for each in records(study.results.table("catch_limits"))))
    return sorted(runs, key=lambda run: run != study.settings.report.advice_run)


@words
def limits(study: ReportResults) -> Wording:
    yield "several_projected", len(limited_runs(study)) > 1
    if found := Limits.of(study):
        yield "limits.advice", found.advice
        yield "limits.definitions", found.definitions

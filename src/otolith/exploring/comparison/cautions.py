"""What a reader must know before setting the runs' numbers against each other."""

from collections.abc import Iterator, Sequence
from itertools import combinations
from typing import NamedTuple

import pandas as pd

from otolith.exploring.comparison.likelihoods import TOTAL
from otolith.exploring.comparison.measures import alike, definitions_of, differing_definitions
from otolith.exploring.comparison.runs import ComparedRun
from otolith.inputs.checks.placeholders import placeholders_in_use
from otolith.report.names import lower
from otolith.report.study import BASE, records
from otolith.report.wording import listing, quoted

_MEASURED = {
    "ssb": "spawning stock",
    "biomass": "total biomass",
    "f": "F",
    "recruits": "recruitment",
    "landings": "landings",
}


class Caution(NamedTuple):
    kind: str
    text: str  # plain, and not Markdown

    @property
    def is_warning(self) -> bool:
        """Whether a run's own numbers are in doubt, and not only their likeness to another's."""
        return self.kind in ("not_converged", "stale", "draft", "placeholders")


def _named(runs: Sequence[ComparedRun]) -> str:
    return listing(quoted(run.label) for run in runs)


def _by_wording(wordings: Sequence[tuple[str, ComparedRun]]) -> str:
    """Such as: 2022 in “a” and “b”; 2024 in “c”."""
    gathered: dict[str, list[ComparedRun]] = {}
    for words, run in wordings:
        gathered.setdefault(words, []).append(run)
    return "; ".join(f"{words} in {_named(runs)}" for words, runs in gathered.items())


def _of_one_run(run: ComparedRun) -> Iterator[Caution]:
    name, study, fit = quoted(run.label), run.study, run.study.fits[BASE]
    if not study.converged:
        text = f"{name} did not converge, so its numbers must not be used, and no difference is taken with them."
        yield Caution("not_converged", text)
    elif getattr(fit, "hessian_positive", None) is False:
        yield Caution("hessian", f"{name}: {fit.message}")
    if run.changed_since:
        text = f"The assessment in {run.changed_since} has changed since {name} was computed. It is shown as it was."
        yield Caution("stale", text)
    if run.manifest.get("draft"):
        yield Caution("draft", f"{name} is a draft, with few restarts, so its numbers may change.")
    if study.given:
        source = f" from {run.settings.given.source.rstrip('.')}" if run.settings.given else ""
        yield Caution("given", f"The estimates of {name} are given{source}. Otolith fitted nothing to obtain them.")
    if not study.has("f_msy"):
        yield Caution("no_benchmarks", f"{name} has no benchmarks under its settings, and so no status.")
    if (advice_run := (run.assessment or run).settings.report.advice_run) != BASE:
        text = f"The advice of {name} rests on its run {quoted(advice_run)}. What is compared is its base run."
        yield Caution("advice_run", text)
    if run.assessment is None:
        yield Caution("no_inputs", f"The inputs of {name} cannot be read, so they are not compared.")
    if run.of_first_release:
        text = f"{name} comes from the first release, which understated some standard errors. They are left out."
        yield Caution("first_release", text)


def _of_measures(runs: Sequence[ComparedRun]) -> Iterator[Caution]:
    conversions = []
    for quantity, words in _MEASURED.items():
        groups = alike(quantity, runs)
        if len(groups) > 1:
            measures = _by_wording([(group.measure, run) for group in groups for run in group.runs])
            yield Caution("measure", f"The measure of {words} differs, so it is shown apart: {measures}.")
        for group in groups:
            units = dict.fromkeys(run.study.unit(quantity) for run in group.runs if group.factor(run) != 1)
            if units:
                conversions.append(f"{words} from {listing(units)} to {group.unit}")
    if conversions:
        yield Caution("units", f"The reporting units differ, and are converted: {'; '.join(conversions)}.")


def _of_status(runs: Sequence[ComparedRun]) -> Iterator[Caution]:
    if len({run.settings.years.last for run in runs}) > 1:
        ends = _by_wording([(str(run.settings.years.last), run) for run in runs])
        yield Caution("years", f"The data end in different years: {ends}.")
    topics = dict.fromkeys(
        topic
        for one, other in combinations(runs, 2)
        for ratio in ("f_status", "msst_status")
        for topic in differing_definitions(ratio, one.settings, other.settings)
    )
    if topics:
        in_order = [lower(topic) for topic in definitions_of(runs[0].settings) if topic in topics]
        yield Caution("definition", f"The runs define status differently, in: {listing(in_order)}.")


def _are_the_same(one: ComparedRun, other: ComparedRun) -> bool:
    if not (one.assessment and other.assessment):
        return False
    return one.assessment.fingerprint("benchmarks") == other.assessment.fingerprint("benchmarks")


def _of_all(runs: Sequence[ComparedRun]) -> Iterator[Caution]:
    if made_up := [run for run in runs if run.assessment and placeholders_in_use(run.assessment)]:
        whose = "every run" if len(made_up) == len(runs) else _named(made_up)
        yield Caution("placeholders", f"Some data of {whose} are a starter's made-up placeholders.")
    if len({run.settings.stock.name for run in runs}) > 1:
        stocks = _by_wording([(run.settings.stock.name, run) for run in runs])
        yield Caution("stock", f"The stock's name differs: {stocks}.")
    if len({run.code for run in runs}) > 1:
        yield Caution("code", "The runs were not all computed by the same code of Otolith, which can move a number.")
    for position, run in enumerate(runs):
        if twin := next((each for each in runs[:position] if _are_the_same(each, run)), None):
            text = f"{quoted(run.label)} has the same data, model and benchmark settings as {quoted(twin.label)}."
            yield Caution("same", text)


def cautions_of(runs: Sequence[ComparedRun], likelihood: pd.DataFrame) -> list[Caution]:
    """The warnings come first."""
    cautions = [caution for run in runs for caution in _of_one_run(run)]
    cautions += [*_of_all(runs), *_of_measures(runs), *_of_status(runs)]
    totals = records(likelihood[(likelihood["component"] == TOTAL) & (likelihood["note"] != "")])
    converged = {run.label for run in runs if run.study.converged}  # the others have a warning of their own
    totals = [each for each in totals if each.run in converged]
    if totals and runs[0].study.converged and not runs[0].study.given:
        apart = "; ".join(f"{quoted(each.run)} ({each.note})" for each in totals)
        text = f"The total objective of {quoted(runs[0].label)} cannot be compared with that of {apart}."
        cautions.append(Caution("likelihood", text))
    return sorted(cautions, key=lambda caution: not caution.is_warning)

"""What an update changed, and why."""

import math
from typing import Any, Self

import pandas as pd

from otolith.report.document import escape
from otolith.report.exhibits import Wording, words
from otolith.report.names import name_of
from otolith.report.rounding import percent, ratio
from otolith.report.study import Study, by, groups, label_of, records
from otolith.report.values.status import verdict
from otolith.report.wording import amount, capital, counted, listing, quoted, span

_TABLES = {
    "length_comps": "Length compositions",
    "age_comps": "Age compositions",
    "partial_catch": "Partial catches",
}
_COUNTS = ("new_rows", "revised_values", "removed_rows")
_STATUS = ("msst_status", "f_status")


def table_name(name: str) -> str:
    return _TABLES.get(name) or label_of(name, None)


def source_name(study: Study, table: str, source: str) -> str:
    """A source as a table of the inputs names it. One that today's settings lack keeps its id."""
    if table in ("indices", "partial_catch", "fixed_selectivity", "given_indices"):
        return study.source("index", source)
    sampled = study.settings.sampled_source(source)
    return study.source(*sampled[:2]) if sampled else label_of(source, None)


class Bridge:
    """The steps from the previous assessment to the base run."""

    def __init__(self, study: Study) -> None:
        self.study, self.steps = study, records(study.table("bridge_steps"))
        self.first, self.last = self.steps[0], self.steps[-1]
        self.previous_year = int(self.first.last_year)
        self._values = {(row.step, row.quantity): row.value for row in records(study.table("bridge_benchmarks"))}
        # The last step that keeps the previous settings has all the new data, unless the steps between were skipped.
        before = self.steps[-2] if self.last.kind == "settings" else self.last
        whole = before.last_year == self.last.last_year and (before is self.last or not self.last.joint)
        self.all_data = before if whole and before is not self.first else None

    @classmethod
    def of(cls, study: Study) -> Self | None:
        return cls(study) if "bridge_steps" in study.results else None

    def value(self, step: Any, quantity: str) -> float:
        return self._values.get((step.step, quantity), math.nan) if step.converged else math.nan

    def series(self, step: Any, quantity: str) -> pd.Series:
        values = by(self.study.table("bridge_trajectories", step=step.step, quantity=quantity))
        return values.loc[: step.last_year] if quantity == "recruits" else values

    def fault(self, step: Any) -> str:
        return "not converged" if not step.converged else "no benchmarks" * math.isnan(self.value(step, "f_status"))

    def label(self, step: Any) -> str:
        if step.kind == "settings":
            changed = self.all_data and "changes_settings" in self.study.results
            return "New settings" if changed else "All other changes" if len(self.steps) > 2 else "All changes"
        if step.source:
            what = "index values" if step.kind == "indices" else table_name(step.kind).lower()
            return f"New {what}: {source_name(self.study, step.kind, step.source)}"
        names = {"previous": "Previous assessment", "revised": "Revised history", "catches": "New catches"}
        return names.get(step.kind) or label_of(step.kind, None)

    def moves(self, start: Any, end: Any) -> str:
        return listing(
            f"{name_of(self.study, each)} from {ratio(self.value(start, each))} to {ratio(self.value(end, each))}"
            for each in _STATUS
        )


def _outcome(bridge: Bridge) -> str:
    study, first, last = bridge.study, bridge.first, bridge.last
    text = f"This is an update of an assessment whose data ended in {bridge.previous_year}."
    if bridge.fault(first) or bridge.fault(last):
        return f"{text} One of the two fits did not converge or has no benchmarks, so their findings are not compared."
    before, now = (verdict(*(bridge.value(step, each) for each in _STATUS)) for step in (first, last))
    changed = f" **Status has changed.** By that assessment, the stock was {before.replace(' is ', ' was ')}."
    text += " Both findings on status are as they were." if before == now else changed
    msy = [amount(bridge.value(step, "msy"), study.unit("msy")) for step in (first, last)]
    return (
        f"{text} The update moves {bridge.moves(first, last)}, and the {study.symbols.msy} from {msy[0]} to {msy[1]}."
    )


def _causes(bridge: Bridge) -> str:
    """New data, told apart from a new model."""
    if bridge.fault(bridge.first) or bridge.fault(bridge.last):
        return ""
    if not (middle := bridge.all_data) or bridge.fault(middle):
        return "The effect of new data could not be told apart from that of any change of model."
    if middle is bridge.last:
        return "The model is unchanged, so all of this comes from the data and the years that have passed."
    return (
        f"Under the previous settings, the data alone move {bridge.moves(bridge.first, middle)}. "
        f"{bridge.label(bridge.last)} then move {bridge.moves(middle, bridge.last)}."
    )


def revision(bridge: Bridge) -> str:
    """How the view of the previous assessment's last year has changed."""
    study, year = bridge.study, bridge.previous_year
    then = by(study.table("previous_trajectories", quantity="ssb")).get(year, math.nan)
    if not (then > 0 and (now := study.series("ssb").get(year, math.nan)) > 0):
        return ""
    shift = f"{percent(abs(now / then - 1), 0)} {'above' if now > then else 'below'}"
    return (
        f"{capital(study.symbols.stock)} in {year} is now estimated at {amount(now, study.unit('ssb'))}, "
        + ("practically the same as" if math.isclose(now, then, rel_tol=5e-4) else shift)
        + f" the previous estimate of {amount(then, study.unit('ssb'))}."
    )


def hindsight(study: Study) -> pd.DataFrame:
    """The previous projections, for the years that now have data."""
    paths = study.table("previous_projections")
    return paths[paths["year"] <= study.years.last] if len(paths) else paths


def projection_finding(study: Study) -> str:
    paths, taken = hindsight(study), study.series("landings")
    if paths.empty:
        return ""
    scenarios = groups(paths[paths["quantity"] == "landings"], "label")
    label, rows = min(scenarios, key=lambda each: (by(each[1]) - taken).abs().mean())
    year, own = rows["year"].max(), paths[paths["label"] == label]
    projected, now = by(own[own["quantity"] == "ssb"])[year], study.series("ssb")[year]
    nearest = "came nearest to" if len({tuple(rows["value"]) for _, rows in scenarios}) > 1 else "can be set against"
    return (
        f"The landings of the scenario {quoted(escape(label))} {nearest} those taken in {span(rows['year'])}. It "
        f"projected a {study.symbols.stock} of {amount(projected, study.unit('ssb'))} in {year}, and the estimate "
        f"is now {amount(now, study.unit('ssb'))}."
    )


@words
def update(study: Study) -> Wording:
    yield "update", bool(bridge := Bridge.of(study))
    if not bridge:
        return
    changes = study.table("changes_summary")
    new, revised, removed = (int(changes[each].sum()) if len(changes) else 0 for each in _COUNTS)
    yield "update.previous_year", str(bridge.previous_year)
    yield "update.finding", f"{_outcome(bridge)} {_causes(bridge)}"
    yield "update.revision", revision(bridge)
    yield "update.projections", projection_finding(study)
    counts = [("adds", new, "row"), ("revises", revised, "earlier value"), ("removes", removed, "row")]
    done = [f"{verb} {counted(count, noun)}{' of data' * (noun == 'row')}" for verb, count, noun in counts if count]
    settings = len(study.table("changes_settings"))
    done += [f"changes {counted(settings, 'setting')}"] * bool(settings)
    kept = ["earlier value"] * (not revised and not removed) + ["setting"] * (not settings)
    yield (
        "update.changes",
        f"The update {listing(done)}. " * bool(done) + f"No {listing(kept, 'or')} has changed." * bool(kept),
    )
    yield "update.stepwise", len(bridge.steps) > 2
    yield "update.stored", len(study.table("previous_trajectories", origin="stored")) > 0
    yield "update.stopped", len(study.table("update_warnings", check="stops_early")) > 0

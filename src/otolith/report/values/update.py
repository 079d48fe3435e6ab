"""What an update changed, and why."""

import math
from types import SimpleNamespace
from typing import Any, Self

import pandas as pd

from otolith.report.exhibits import Wording, words
from otolith.report.names import name_of
from otolith.report.rounding import percent, ratio
from otolith.report.study import ReportResults, by, groups, label_of, records
from otolith.report.values.status import verdict
from otolith.report.wording import amount, capital, counted, listing, quoted, span
from otolith.typesetting.document import escape

_TABLES = {
    "length_comps": "Length compositions",
    "age_comps": "Age compositions",
    "partial_catch": "Partial catches",
}
_COUNTS = ("new_rows", "revised_values", "removed_rows")
_STATUS = ("msst_status", "f_status")
_QUOTED = (*_STATUS, "stock_status", "msy", "f_msy", "ssb_msy")
_SAME = 0.002  # the relative difference up to which a refit is said to give the stored numbers


def table_name(name: str) -> str:
    return _TABLES.get(name) or label_of(name, None)


def source_name(study: ReportResults, table: str, source: str) -> str:
    """A source as a table of the inputs names it. One that today's settings lack keeps its id."""
    if table in ("indices", "partial_catch", "fixed_selectivity", "given_indices"):
        return study.source("index", source)
    sampled = study.settings.sampled_source(source)
    return study.source(*sampled[:2]) if sampled else label_of(source, None)


def _origin(study: ReportResults) -> str:
    """Where the previous assessment came from. Results of the first release have no note of it."""
    if about := study.results.manifest.get("previous"):
        return about["origin"]
    return "unknown" if len(study.table("previous_trajectories", origin="refitted")) else "final"


class Bridge:
    """The steps from the previous assessment to the base run."""

    def __init__(self, study: ReportResults) -> None:
        self.study, self.steps = study, records(study.table("bridge_steps"))
        self.first, self.last = self.steps[0], self.steps[-1]
        self.previous_year = int(self.first.last_year)
        self._values = {(row.step, row.quantity): row.value for row in records(study.table("bridge_benchmarks"))}
        # The last step that keeps the previous settings has all the new data, unless the steps between were skipped.
        before = self.steps[-2] if self.last.kind == "settings" else self.last
        whole = before.last_year == self.last.last_year and (before is self.last or not self.last.joint)
        self.all_data = before if whole and before is not self.first else None
        self.origin = _origin(study)
        self.has_results = self.origin in ("final", "draft")
        self.has_inputs = self.has_results or self.origin == "inputs"
        # The first step is a refit. What the previous assessment gave is its stored numbers, where there are any.
        self.start = self._as_stored() or self.first
        self.reproduced = self.start is self.first or all(map(self._is_reproduced, _QUOTED))

    def _as_stored(self) -> Any:
        stored = {row.quantity: row.value for row in records(self.study.table("previous_benchmarks"))}
        if not stored:
            return None
        self._values |= {(None, quantity): value for quantity, value in stored.items()}
        converged = bool(stored.get("converged", True))  # given estimates have no such row
        return SimpleNamespace(step=None, kind="stored", source="", last_year=self.previous_year, converged=converged)

    def _is_reproduced(self, quantity: str) -> bool:
        stored, again = self.value(self.start, quantity), self.value(self.first, quantity)
        return math.isclose(stored, again, rel_tol=_SAME) or (math.isnan(stored) and math.isnan(again))

    @property
    def name(self) -> str:
        """What the update is compared with. Only stored results are called an assessment's."""
        names = {"final": "previous assessment", "draft": "previous draft", "inputs": "rerun of the previous inputs"}
        return names.get(self.origin, f"refit to {self.previous_year}")

    @classmethod
    def of(cls, study: ReportResults) -> Self | None:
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
        if step.kind in ("previous", "stored"):
            return capital(self.name) + (", run again" if step.kind == "previous" and not self.reproduced else "")
        names = {"revised": "Revised history", "catches": "New catches"}
        return names.get(step.kind) or label_of(step.kind, None)

    def moves_with_msy(self, start: Any, end: Any) -> str:
        before, after = (amount(self.value(step, "msy"), self.study.unit("msy")) for step in (start, end))
        return f"{self.moves(start, end)}, and the {self.study.symbols.msy} from {before} to {after}"

    def moves(self, start: Any, end: Any) -> str:
        return listing(
            f"{name_of(self.study, each)} from {ratio(self.value(start, each))} to {ratio(self.value(end, each))}"
            for each in _STATUS
        )


def _basis(bridge: Bridge) -> str:
    """What the update is compared with, and what that is worth."""
    year = bridge.previous_year
    if bridge.origin == "cut":
        return (
            f"This is an update from {year}, but no earlier results were available. It is compared with a refit of "
            f"today's data, cut at {year}, whose values are not those of any earlier assessment."
        )
    text = f"This is an update of an assessment whose data ended in {year}."
    if bridge.origin == "draft":
        return f"{text} Only draft results of it were available, and it is compared with those."
    if not bridge.has_results:
        return (
            f"{text} Its results were not available, so they were recomputed, and may differ from those that it gave."
        )
    return text


def _outcome(bridge: Bridge) -> str:
    first, last, text = bridge.start, bridge.last, _basis(bridge)
    if bridge.fault(first) or bridge.fault(last):
        return f"{text} One of the two fits did not converge or has no benchmarks, so their findings are not compared."
    before, now = (verdict(*(bridge.value(step, each) for each in _STATUS)) for step in (first, last))
    was = before.replace(" is ", " was ")
    moves = f"moves {bridge.moves_with_msy(first, last)}."
    if not bridge.has_results:
        same, other = "Both findings on status are the same in that refit.", f"By that refit, the stock was {was}."
        return f"{text} {same if before == now else other} Compared with it, the update {moves}"
    same, other = "Both findings on status are as they were.", f"By that assessment, the stock was {was}."
    return f"{text} {same if before == now else f'**Status has changed.** {other}'} The update {moves}"


def _rerun(bridge: Bridge) -> str:
    """What changed with no change of data or settings, as when the software has been corrected."""
    if bridge.reproduced:
        return ""
    text = "The previous data and settings, run again, do not give the results that were stored"
    if bridge.fault(bridge.start) or bridge.fault(bridge.first):
        return f"{text}."
    return f"{text}: that alone moves {bridge.moves_with_msy(bridge.start, bridge.first)}."


def _causes(bridge: Bridge) -> str:
    """New data, told apart from a new model."""
    if bridge.fault(bridge.first) or bridge.fault(bridge.last):
        return ""
    if not (middle := bridge.all_data) or bridge.fault(middle):
        return "The effect of new data could not be told apart from that of any change of model."
    if middle is bridge.last and not bridge.has_inputs:
        return "Both fits have the same model, so they differ only through the data and the years that have passed."
    if middle is bridge.last and not bridge.reproduced:
        return "The rest comes from the data and the years that have passed."
    if middle is bridge.last:
        return "The model is unchanged, so all of this comes from the data and the years that have passed."
    settings = "the previous settings" if bridge.has_inputs else "that refit's settings"
    return (
        f"Under {settings}, the data alone move {bridge.moves(bridge.first, middle)}. "
        f"{bridge.label(bridge.last)} then move {bridge.moves(middle, bridge.last)}."
    )


def _changes(bridge: Bridge) -> str:
    changes, settings = bridge.study.table("changes_summary"), len(bridge.study.table("changes_settings"))
    new, revised, removed = (int(changes[each].sum()) if len(changes) else 0 for each in _COUNTS)
    counts = [("adds", new, "row"), ("revises", revised, "earlier value"), ("removes", removed, "row")]
    done = [f"{verb} {counted(count, noun)}{' of data' * (noun == 'row')}" for verb, count, noun in counts if count]
    done += [f"changes {counted(settings, 'setting')}"] * bool(settings)
    if not bridge.has_inputs:
        text = f"Compared with the {bridge.name}, the update {listing(done)}. " if done else ""
        return text + (
            "The data and settings that the earlier assessment used are not on record, so it is not known whether any "
            "of them has been revised."
        )
    kept = ["earlier value"] * (not revised and not removed) + ["setting"] * (not settings)
    return f"The update {listing(done)}. " * bool(done) + f"No {listing(kept, 'or')} has changed." * bool(kept)


def revision(bridge: Bridge) -> str:
    """How the view of the previous assessment's last year has changed."""
    study, year = bridge.study, bridge.previous_year
    then = by(study.table("previous_trajectories", quantity="ssb")).get(year, math.nan)
    if not (then > 0 and (now := study.series("ssb").get(year, math.nan)) > 0):
        return ""
    shift = f"{percent(abs(now / then - 1), 0)} {'above' if now > then else 'below'}"
    then_text = amount(then, study.unit("ssb"))
    earlier = f"previous estimate of {then_text}" if bridge.has_results else f"{then_text} of the {bridge.name}"
    return (
        f"{capital(study.symbols.stock)} in {year} is now estimated at {amount(now, study.unit('ssb'))}, "
        + ("practically the same as" if math.isclose(now, then, rel_tol=5e-4) else shift)
        + f" the {earlier}."
    )


def hindsight(study: ReportResults) -> pd.DataFrame:
    """The previous projections, for the years that now have data."""
    paths = study.table("previous_projections")
    return paths[paths["year"] <= study.years.last] if len(paths) else paths


def projection_finding(study: ReportResults) -> str:
    paths, taken = hindsight(study), study.series("landings")
    if paths.empty:
        return ""
    caveat = "These projections were computed now, and are not those that an earlier assessment gave. "
    caveat = "" if _origin(study) in ("final", "draft") else caveat
    scenarios = groups(paths[paths["quantity"] == "landings"], "label")
    label, rows = min(scenarios, key=lambda each: (by(each[1]) - taken).abs().mean())
    year, own = rows["year"].max(), paths[paths["label"] == label]
    projected, now = by(own[own["quantity"] == "ssb"])[year], study.series("ssb")[year]
    nearest = "came nearest to" if len({tuple(rows["value"]) for _, rows in scenarios}) > 1 else "can be set against"
    return caveat + (
        f"The landings of the scenario {quoted(escape(label))} {nearest} those taken in {span(rows['year'])}. It "
        f"projected a {study.symbols.stock} of {amount(projected, study.unit('ssb'))} in {year}, and the estimate "
        f"is now {amount(now, study.unit('ssb'))}."
    )


@words
def update(study: ReportResults) -> Wording:
    yield "update", bool(bridge := Bridge.of(study))
    if not bridge:
        return
    yield "update.previous_year", str(bridge.previous_year)
    yield "update.finding", " ".join(filter(None, (_outcome(bridge), _rerun(bridge), _causes(bridge))))
    yield "update.revision", revision(bridge)
    yield "update.projections", projection_finding(study)
    yield "update.changes", _changes(bridge)
    yield "update.compared_with", f"the {bridge.name}"
    yield "update.on_record", bridge.has_inputs
    yield "update.stepwise", len(bridge.steps) > 2
    yield "update.stored", len(study.table("previous_trajectories", origin="stored")) > 0
    yield "update.stopped", len(study.table("update_warnings", check="stops_early")) > 0

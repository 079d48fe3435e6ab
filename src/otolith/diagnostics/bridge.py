"""The bridge from a previous assessment to the current one, one change at a time.

Every step but the last keeps the previous settings, so that the effect of new data is told apart from that of a new
model.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from otolith.diagnostics.refits import FIT_ONLY, Refitter, Run
from otolith.errors import InputError
from otolith.estimation import Search, search
from otolith.inputs import Assessment
from otolith.inputs.changes import sources_of
from otolith.inputs.checks import problems_of, settings_problems
from otolith.tables.layouts import LAYOUTS, SPAWNING, Table

_ONE_AT_A_TIME = ("indices", "length_comps", "age_comps")  # the new years of all other tables come with the catches
Source = tuple[str, str]  # a table, and a source in it
_SETTINGS: Source = ("settings", "")


@dataclass(frozen=True)
class BridgeStep:
    kind: str  # previous, revised, catches, indices, length_comps, age_comps or settings
    source: str
    run: Run
    joint: bool = False  # it also carries an earlier change, which could not be fitted alone


def _joined(name: str, first: Table, second: Table) -> Table:
    """Two tables' rows together, in the order of the key."""
    if not (len(first) and len(second)):
        return first if len(first) else second

    def column(table: Table, heading: str) -> np.ndarray:
        if heading in table:
            return table[heading]
        return np.full(len(table), np.nan if LAYOUTS[name].columns[heading].kind == "number" else "")

    headings = {**first.columns, **second.columns}
    columns = {heading: np.concatenate([column(first, heading), column(second, heading)]) for heading in headings}
    table = Table(second.file, columns, np.concatenate([first.rows, second.rows]))
    key = [table[heading] for heading in LAYOUTS[name].key if heading in table]
    return table.where(np.lexsort(key[::-1])) if key else table


def _known(assessment: Assessment, name: str, table: Table) -> np.ndarray:
    """The rows whose source an assessment's settings can fit."""
    sources, settings = sources_of(table), assessment.settings
    if "fleet" in table:
        known = [each for each, fleet in settings.fleets.items() if name != "discards" or fleet.discards]
    elif "index" in table:
        known = list(settings.indices)
    else:
        known = [each for each in set(sources.tolist()) if each in ("", SPAWNING) or settings.sampled_source(each)]
    return np.isin(sources, known)


def _mixed(previous: Assessment, current: Assessment, later: set[Source] | None) -> Assessment:
    """The previous model with today's history, and, unless `later` is None, today's catches and these later sources."""
    tables, last = {}, previous.settings.years.last
    for name in previous.files:
        new, old = current.tables[name], previous.tables[name]
        if name not in current.files:
            continue
        usable = _known(previous, name, new)
        if name in _ONE_AT_A_TIME:
            added = [source for table, source in later or () if table == name]
            is_new_year = new.numbers(LAYOUTS[name].year) > last
            usable &= ~is_new_year | np.isin(sources_of(new), added)
        # A source that today's model has dropped is a change of settings, so it stays until the last step.
        tables[name] = _joined(name, old.where(~_known(current, name, old)), new.where(usable))
    year = last if later is None else current.settings.years.last
    return replace(previous, files=previous.tables | tables).with_settings({"years.last": year, **FIT_ONLY})


def _candidates(previous: Assessment, current: Assessment) -> Iterator[tuple[Source, Assessment]]:
    yield ("revised", ""), _mixed(previous, current, None)
    added: set[Source] = set()
    yield ("catches", ""), _mixed(previous, current, added)
    for name in _ONE_AT_A_TIME:
        table = current.tables[name]
        for source in np.unique(sources_of(table)[table["year"] > previous.settings.years.last]).tolist():
            added.add((name, source))
            yield (name, source), _mixed(previous, current, added)


def intermediate_steps(previous: Assessment, current: Assessment) -> tuple[dict[Source, Assessment], set[Source]]:
    """The assessments between the two, and the steps that also carry a change that the old settings cannot fit alone.

    One that changes nothing is skipped.
    """
    before, now = previous.settings, current.settings
    if "given" in (before.estimates, now.estimates) or before.model != now.model:
        return {}, set()
    steps, joint = {}, set()
    seen = previous.fingerprint()
    waiting = False  # whether a change that could not be fitted awaits the next step
    try:
        for source, step in _candidates(previous, current):
            if (fingerprint := step.fingerprint()) == seen:
                continue
            seen = fingerprint
            unfit = any(settings_problems(step.settings)) or bool(problems_of(step))
            if not unfit:
                steps[source] = step
                if waiting:
                    joint.add(source)
            waiting = unfit
    except InputError:
        waiting = True
    if waiting:
        joint.add(_SETTINGS)
    return steps, joint


def bridge(previous: Assessment, current: Assessment, base: Run, refitter: Refitter) -> list[BridgeStep]:
    """Refits from one assessment to the next. The first is a plain run of the previous one, and the last the base run.

    Args:
        previous, current: The two assessments.
        base, refitter: The current one's, from `Stage.run` and `Stage.refitter`.
    Example:
        >>> [step.kind for step in bridge(stage.previous()[0], stage.assessment, run, refitter)]
        ['previous', 'catches', 'indices']
    """
    key = [previous.fingerprint()]
    found = refitter.memory.remembered(
        key, Search, lambda: search(previous, covariance=False, workers=refitter.workers)
    )
    between, joint = intermediate_steps(previous, current)
    last = _SETTINGS
    if between and list(between.values())[-1].fingerprint("benchmarks") == current.fingerprint("benchmarks"):
        last, _ = between.popitem()  # no setting has changed, so the base run is the last step of data
    runs = refitter.refit(between, "bridge", restarts=True)
    return [
        BridgeStep("previous", "", Run.of(previous.settings, found.fit)),
        *(BridgeStep(*source, run, joint=source in joint) for source, run in runs.items()),
        BridgeStep(*last, base, joint=last in joint),
    ]

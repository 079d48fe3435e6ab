"""Earlier assessments' series, against the base run's."""

from typing import NamedTuple

import pandas as pd

from otolith.quantities import RELATIVE, kind_of
from otolith.report.exhibits import Wording, words
from otolith.report.rounding import percent, ratio
from otolith.report.study import ReportResults, by, groups
from otolith.report.values.source import series_name
from otolith.report.wording import clauses, compared, span
from otolith.typesetting.document import escape

_NARRATED = ("ssb", "f", "recruits")


class Earlier(NamedTuple):
    """One series of an earlier assessment."""

    label: str
    last_year: int
    quantity: str
    values: pd.Series  # on the base run's scale
    rescaled: bool  # to the base run's mean over the years that they share


def earlier_series(study: ReportResults) -> list[Earlier]:
    """An update shows the assessment that it updates in its own chapter, so that one is left out here."""
    table, steps = study.table("earlier_trajectories"), study.table("bridge_steps")
    if len(table) and len(steps) and len(study.table("previous_trajectories")):
        table = table[table["last_year"] != steps["last_year"].iloc[0]]
    found = []
    for (label, quantity), rows in groups(table, "label", "quantity"):
        values, ours = by(rows).sort_index(), study.series(quantity)
        shared, rescaled = values.index.intersection(ours.index), not rows["comparable"].iloc[0]
        if ours.empty or (rescaled and not (len(shared) > 1 and values[shared].mean() > 0)):
            continue
        if rescaled:
            values *= ours[shared].mean() / values[shared].mean()
        found.append(Earlier(escape(label), int(rows["last_year"].iloc[0]), quantity, values, rescaled))
    return found


def _shared(study: ReportResults, each: Earlier) -> tuple[pd.Series, pd.Series]:
    """Our estimates and the earlier ones, in the years that both have."""
    ours = study.observed_years(each.quantity)
    years = ours.index.intersection(each.values.index[each.values.index <= each.last_year])
    return ours[years], each.values[years]


def _higher(ours: float, theirs: float) -> str:
    """Such as "12% higher"."""
    return compared(ours, theirs).replace("above", "higher").replace("below", "lower").replace("close to", "similar")


def _level(study: ReportResults, each: Earlier) -> str:
    ours, theirs = _shared(study, each)
    name, last = series_name(study, each.quantity), ours.index[-1]
    mean, end = _higher(ours.mean(), theirs.mean()), _higher(ours[last], theirs[last])
    if len(ours) == 1:
        return f"{name} is {end} in {last}"
    if mean == end:
        return f"{name} is {mean}, both on average over {span(ours.index)} and in {last}"
    return f"{name} is {mean} on average over {span(ours.index)} and {end} in {last}"


def _trend(study: ReportResults, each: Earlier) -> str:
    """Where the scales differ, only the course can be compared."""
    ours, theirs = _shared(study, each)
    if len(ours) < 2 or not (ours.mean() > 0 and theirs.mean() > 0):
        return ""
    now, then = (percent(series.iloc[-1] / series.mean()) for series in (ours, theirs))
    return (
        f"Its {series_name(study, each.quantity)} is on another scale: in {ours.index[-1]} it was {then} of its mean "
        f"for {span(ours.index)}, against {now} in the base run."
    )


def _status(study: ReportResults, each: Earlier) -> str:
    ours, theirs = _shared(study, each)
    now, then = ours.iloc[-1], theirs.iloc[-1]
    text = f"{series_name(study, each.quantity)} in {ours.index[-1]} was {ratio(then)} then and is {ratio(now)} now"
    return f"{text}, on the other side of 1" if (now < 1) != (then < 1) else text


def _against(study: ReportResults, label: str, series: list[Earlier]) -> str:
    series = [each for each in series if len(_shared(study, each)[0])]
    if not series:
        return f"The series of {label} share no year with the base run's estimates."
    ratios = [each for each in series if kind_of(each.quantity) is RELATIVE]
    others = [each for each in series if each.quantity not in {ratio.quantity for ratio in ratios}]
    others = [each for each in others if each.quantity in _NARRATED] or others
    levels = [_level(study, each) for each in others if not each.rescaled]
    sentences = [f"The estimates of {label} used data through {series[0].last_year}."]
    if levels:
        sentences.append(f"Compared with them, the base run's {clauses(levels)}.")
    if statuses := [_status(study, each) for each in ratios if not each.rescaled]:
        sentences.append(f"Against each assessment's own benchmarks, {clauses(statuses)}.")
    sentences += [_trend(study, each) for each in (*others, *ratios) if each.rescaled]
    return " ".join(filter(None, sentences))


def finding(study: ReportResults) -> str:
    by_label: dict[str, list[Earlier]] = {}
    for each in earlier_series(study):
        by_label.setdefault(each.label, []).append(each)
    return " ".join(_against(study, label, series) for label, series in by_label.items())


@words
def earlier(study: ReportResults) -> Wording:
    yield "earlier.finding", finding(study)

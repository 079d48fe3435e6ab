"""How the results compare with the published ones. What disagrees comes first."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from otolith.quantities import PROBABILITY, kind_of
from otolith.report.compared import both_values, comparison_of, lines_of, number_name, scenario_of
from otolith.report.exhibits import Wording, words
from otolith.report.names import lower
from otolith.report.rounding import fixed, percent
from otolith.report.study import BASE, ReportResults, records
from otolith.report.wording import counted, number_word, quoted, share_of
from otolith.results.agreement import CLOSE
from otolith.typesetting.document import escape

_HEADLINES = ("f_msy", "mfmt", "msy", "ssb_msy", "msst", "f_status", "stock_status", "msst_status", "ofl", "abc")


def _size(difference: float) -> str:
    return "less than 0.1%" if difference < 0.0005 else f"{fixed(100 * difference, int(difference < 0.1))}%"


def _worst(rows: pd.DataFrame) -> Any:
    return records(rows)[int(rows["gap"].abs().to_numpy().argmax())]


def _furthest(study: ReportResults, rows: pd.DataFrame) -> str:
    """The largest gap among these rows, to follow "is in"."""
    each = _worst(rows)
    name, (published, ours) = lower(number_name(study, each)), both_values(each)
    places = []
    if each.run != BASE and each.run in study.results.run_settings:
        places.append(f"run {quoted(study.run_label(each.run))}")
    if scenario := scenario_of(study, each):
        places.append(f"projection {quoted(scenario)}")
    subject = f"the {name}" if name[0].islower() else name
    subject += f" ({', '.join(places)})" if places else ""
    if each.by_difference:
        return f"{subject}: {ours} here, against the published {published}"
    return f"{subject}: ours is {percent(abs(each.gap), CLOSE)} {'higher' if each.ours > each.published else 'lower'}"


def _disagreement(study: ReportResults, matched: pd.DataFrame) -> Iterator[str]:
    differing = matched[~matched["agrees"]]
    share = share_of(len(differing), len(matched), "published number")
    yield f"**Ours disagree with {share}** (@tbl-published)."
    if len(chances := differing[differing["quantity"].map(kind_of) == PROBABILITY]):
        yield f"Among probabilities, the largest gap is in {_furthest(study, chances)}."
    is_headline = (matched["run"] == BASE) & matched["quantity"].isin(_HEADLINES)
    if len(headlines := matched[is_headline & ~matched["agrees"]].dropna(subset="gap")):
        yield f"In the base run's main benchmarks, status and limits, the largest is in {_furthest(study, headlines)}."
        if cause := _worst(headlines).note:
            yield escape(cause)
    others = differing[~is_headline[differing.index] & ~differing["by_difference"] & differing["age"].isna()]
    if len(others := others.dropna(subset="gap")):
        opening = "Among other totals and rates" if len(chances) or len(headlines) else "Leaving aside numbers by age"
        yield f"{opening}, the largest gap is in {_furthest(study, others)}."
    if is_headline.any() and matched["agrees"][is_headline].all():
        yield "The base run's main benchmarks, status and limits agree, as far as they were published."
    if not all(line.differing for line in lines_of(matched)):
        yield "@tbl-published-agreeing has the numbers that agree."


def finding(study: ReportResults) -> str:
    comparison = comparison_of(study)
    matched, sentences = comparison.dropna(subset="ours"), list[str]()
    if len(matched):
        if matched["agrees"].all():
            sentences.append(f"Ours agree with {share_of(len(matched), len(matched), 'published number')} compared.")
        else:
            sentences += _disagreement(study, matched)
        sentences.append(
            f"Two numbers agree if they are within {CLOSE:.0%} of each other, or ours rounds to the published one."
        )
        if PROBABILITY in map(kind_of, matched["quantity"]):
            sentences.append(f"Two probabilities agree within {number_word(round(100 * CLOSE))} percentage points.")
        if len(gaps := matched["gap"][~matched["by_difference"]].abs().dropna()):
            sentences.append(f"The median relative difference is {_size(gaps.median())}.")
    if missing := len(comparison) - len(matched):
        sentences.append(f"There is no comparison for {counted(missing, 'published number')}.")
    return " ".join(sentences)


@words
def published(study: ReportResults) -> Wording:
    if len(study.results.table("comparison")) and study.settings.report.reproduces:
        yield "published.citation", escape(study.settings.report.reproduces.citation)
        yield "published.finding", finding(study)

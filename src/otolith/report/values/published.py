"""How the results compare with the published ones."""

from otolith.report.document import escape
from otolith.report.exhibits import Wording, words
from otolith.report.names import lower, name_of
from otolith.report.rounding import fixed
from otolith.report.study import BASE, Study, records
from otolith.report.wording import counted, quoted, share_of

_CLOSE = 0.05


def _size(difference: float) -> str:
    return "less than 0.1%" if difference < 0.0005 else f"{fixed(100 * difference, int(difference < 0.1))}%"


@words
def published(study: Study) -> Wording:
    if (comparison := study.results.table("comparison")).empty or not study.settings.report.reproduces:
        return
    yield "published.citation", escape(study.settings.report.reproduces.citation)
    matched, text = comparison.dropna(subset="difference"), ""
    if len(matched):
        gaps = matched["difference"].abs()
        worst = records(matched)[int(gaps.to_numpy().argmax())]
        run = worst.run if worst.run in study.results.run_settings else BASE
        where = f" in the run {quoted(study.run_label(run))}" * (run != BASE)
        close, largest = int((gaps <= _CLOSE).sum()), lower(name_of(study, worst.quantity, run))
        text = (
            f"The two agree to within {_CLOSE:.0%} for {share_of(close, len(gaps), 'number')} compared. The median "
            f"difference is {_size(gaps.median())}, and the largest is {_size(gaps.max())}, "
            f"for {'the ' * largest[0].islower()}{largest}{where}."
        )
    missing = len(comparison) - len(matched)
    yield (
        "published.finding",
        text + f" There is no comparison for {counted(missing, 'published number')}." * bool(missing),
    )

"""How the results compare with the published ones."""

from otolith.report.document import escape
from otolith.report.exhibits import Wording, words
from otolith.report.names import lower, name_of
from otolith.report.rounding import fixed
from otolith.report.study import BASE, Study, records
from otolith.report.wording import counted, quoted, share_of

_CLOSE = 0.05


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
        where = f" of the run {quoted(study.run_label(run))}" * (run != BASE)
        text = (
            f"The difference is within {_CLOSE:.0%} for {share_of(int((gaps <= _CLOSE).sum()), len(gaps), 'number')} "
            f"compared, and its median size is {fixed(100 * gaps.median(), 1)}%. The largest, "
            f"{fixed(100 * gaps.max(), 1)}%, is in {lower(name_of(study, worst.quantity, run))}{where}."
        )
    missing = len(comparison) - len(matched)
    yield (
        "published.finding",
        text + f" There is no comparison for {counted(missing, 'published number')}." * bool(missing),
    )

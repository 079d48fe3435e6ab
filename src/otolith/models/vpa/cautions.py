"""What a finished VPA shows to be doubtful."""

from collections.abc import Iterator

from otolith.diagnostics.cautions import Caution, unseen_years
from otolith.diagnostics.refits import Run
from otolith.inputs.checks.phrases import spans


def _unseen(run: Run) -> Iterator[Caution]:
    if len(years := unseen_years(run.fit)):
        finding = f"No index or composition has seen the recruits of {spans(years)}, so they are taken to be average."
        yield Caution("unseen", finding, "Or link their F in vpa.terminal_f.")


CAUTIONS = (_unseen,)

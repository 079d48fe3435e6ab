import re

import pytest
from support.command import command, pages

from otolith import Results

pytestmark = pytest.mark.long


def test_an_unconverged_fit_is_announced_by_the_command_and_on_the_first_page(fresh):
    changes = ["estimation={max_iterations: 2, restarts: 0}", "diagnostics={peels: 0, hindcast: 0}", "sensitivities={}"]
    said = command(*fresh.arguments("--to", "pdf", *(f"--set={each}" for each in changes), verb="render"), status=None)
    assert 'the fit of run "base" did not converge' in said
    assert Results(fresh.out / "results").number("converged") == 0
    text = pages(fresh.out / "report.pdf")
    assert "not converge" in text[0].lower()
    assert "no finding is made" in " ".join(text)
    assert not re.search(r"The stock is (not |neither )?overfished(?! when)", " ".join(text))

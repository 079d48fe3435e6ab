"""Checks the imported model against the program's own estimates, if they lie beside its input."""

from otolith.estimation import search
from otolith.importing.draft import Draft
from otolith.models import problem_of

_SAME_OBJECTIVE, _SAME_STOCK = 0.1, 0.02


def check_estimates(draft: Draft, at_estimates: Draft) -> None:
    """`at_estimates` is the same import with the estimates file for its parameter file."""
    archived = [row["value"] for row in draft.tables.get("published/key_numbers", []) if row["quantity"] == "objective"]
    assessment = at_estimates.load()
    problem = problem_of(assessment)
    if not archived or any(label.name == "log_q" for label in problem.parameters.labels):
        return  # catchabilities do not start from the file's values
    theirs = problem.describe(problem.start())
    found = (
        f"At the program's estimates the objective is {theirs.objective:.2f} here, and {archived[0]:.2f} in its report."
    )
    if not abs(theirs.objective - archived[0]) <= _SAME_OBJECTIVE:
        draft.warnings.append(f"{found} Either those files are of another run, or the models differ.")
        return
    draft.verdict += f" {found}"
    ours = search(assessment, restarts=0, covariance=False).fit
    if ours.converged and abs(ours.ssb[-2] / theirs.ssb[-2] - 1) > _SAME_STOCK:
        draft.warnings.append(
            f"The program stopped short of a minimum. From its estimates the objective falls to {ours.objective:.2f}, "
            f"and the last spawning stock moves from {theirs.ssb[-2]:,.0f} to {ours.ssb[-2]:,.0f}. The sensitivity "
            "run `archived` holds the last year's F at the program's estimates."
        )
        draft.settings["report"]["reproduces"]["approximation"] = (
            "The model is the same, but the search here goes on to a lower objective and a different stock size."
        )
        rules = at_estimates.settings["vpa"]["terminal_f"]
        held = {age: rule.get("start", rule) if isinstance(rule, dict) else rule for age, rule in rules.items()}
        run = {"label": "Last F as VPA-2BOX estimated it", "set": {"vpa.terminal_f": held}}
        draft.settings["sensitivities"] = {"archived": run}

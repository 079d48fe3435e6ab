"""Steps of the first release's readers and importers. Today's do without them, but users' programs may call them."""

from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING

from otolith.advice import NoBenchmarkError, benchmarks
from otolith.estimation import search
from otolith.importing.draft import Draft
from otolith.modelling.problem import problem_of
from otolith.models.catch_at_age.given import given_fit
from otolith.tables.hints import Hints
from otolith.tables.reader import read_body
from otolith.units import parse_unit

if TYPE_CHECKING:
    from otolith.importing.bam.rdat import Rdat

_SAME_BENCHMARK, _SAME_OBJECTIVE, _SAME_STOCK = 0.01, 0.1, 0.02
ARCHIVED = (
    ("f_msy", "per year", "Fmsy"),
    ("msy", "klb", "msy.klb"),
    ("ssb_msy", None, "SSBmsy"),
    ("b_msy", "mt", "Bmsy"),
    ("r_msy", "fish", "Rmsy"),
    ("d_msy_fish", "1000 fish", "Dmsy.knum"),
    ("f_spr30", "per year", "F30"),
    ("f_status", "ratio", "Fend.Fmsy.mean"),
    ("stock_status", "ratio", "SSBend.SSBmsy"),
)


def read_cells(folder: Path, file: str, hints: Hints | None = None) -> tuple[list[str], list[tuple[int, list[str]]]]:
    """A file's header, in lower case, and its rows of trimmed text with their line numbers."""
    body = read_body(folder, file, None, hints or Hints())
    rows = [(int(body.sheet.lines[position]), body.sheet.row(position)) for position in body.rows]
    return [name.lower() for name in body.headings], rows


def is_gutted(rdat: "Rdat") -> bool:
    return "gut" in str(rdat.find("info", "units.landings"))


def add_archived(draft: Draft, program: str, file: Path, numbers: Iterable[tuple[str, int | str, float, str]]) -> None:
    """The program's own results, as quantity, year, value and unit. The report compares the refit with them."""
    for quantity, year, value, unit in numbers:
        draft.add(
            "published/key_numbers", run="base", quantity=quantity, year=year, value=value, unit=unit, source=file.name
        )
    if "published/key_numbers" in draft.tables:
        citation = f"{draft.settings['stock']['name']}, as fitted by {program}."
        draft.settings["report"] = {"reproduces": {"citation": citation, "year": draft.settings["years"]["last"]}}
        draft.inferred.append(
            f"`published/key_numbers.csv` is from {file.name}, which is taken to be this run's result."
        )


def check_benchmarks(draft: Draft, rdat: "Rdat") -> None:
    """Recompute MSY from the given estimates. A stock that has none gets BAM's usual proxy."""
    assessment = draft.load()
    try:
        ours = benchmarks(given_fit(assessment), assessment.settings)
    except NoBenchmarkError as error:
        draft.settings["benchmarks"]["proxy_spr"] = 0.3
        draft.warnings.append(f"`benchmarks.proxy_spr` is set to 0.3. {error}")
        return
    for quantity, unit, name in ARCHIVED[:3]:
        value = ours[quantity] / (parse_unit(unit).size if unit == "klb" else 1)
        if (theirs := rdat.find("parms", name)) and abs(value / theirs - 1) > _SAME_BENCHMARK:
            draft.warnings.append(
                f"Recomputed from the estimates, {quantity} is {value:.5g}, but the file has {theirs:.5g}. "
                "Check `benchmarks` and `given`."
            )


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

"""Holds an import to the program's own result, and says in the notes and on the report's first page where they part."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from otolith.arrays import Floats, Ints
from otolith.importing.draft import Draft

USUAL_TOLERANCE = 0.01
UNKNOWN_CAUSE = "The files do not show why."
EQUALLY_GOOD = "The two fit the data equally well, so the data do not settle these numbers."
_NEGLIGIBLE = 1e-4  # of a series' highest value: programs leave a trace of F in a year without catch
_MOST_NAMED = 3
_NAMES = {
    "objective": "the objective",
    "ssb": "spawning stock",
    "biomass": "biomass",
    "recruits": "recruitment",
    "landings": "the landed weight",
    "f": "F",
    "f_msy": "the target F",
    "msy": "yield at the target F",
    "ssb_msy": "spawning stock at the target F",
    "b_msy": "biomass at the target F",
    "r_msy": "recruitment at the target F",
    "d_msy_fish": "the dead discard at the target F",
    "msst": "MSST",
    "f_spr30": "F at 30% SPR",
    "f_spr40": "F at 40% SPR",
    "f_01": "F0.1",
    "f_status": "current F over the target",
    "stock_status": "current stock over the target",
}


@dataclass(frozen=True)
class Comparison:
    """One of the program's numbers beside ours, both in `unit`."""

    quantity: str  # as in key_numbers.csv
    theirs: float
    ours: float
    unit: str
    source: str  # where the program's number stands
    year: int | None = None
    tolerance: float = USUAL_TOLERANCE  # a fraction of their value; for the objective, a difference
    in_report: bool = True  # false if the report defines the quantity otherwise

    @property
    def difference(self) -> float:
        return self.ours - self.theirs if self.quantity == "objective" else self.ours / self.theirs - 1

    @property
    def agrees(self) -> bool:
        return bool(abs(self.difference) <= self.tolerance)

    @property
    def name(self) -> str:
        return _NAMES[self.quantity] + (f" in {self.year}" if self.year else "")

    @property
    def shown_difference(self) -> str:
        if np.isnan(self.difference):
            return "none to compare"
        return f"{self.difference:+.3f}" if self.quantity == "objective" else f"{self.difference:+.2%}"


def compare_years(
    quantity: str, years: Ints, theirs: Floats, ours: Floats, unit: str, source: str, tolerance: float = USUAL_TOLERANCE
) -> list[Comparison]:
    """Compares every year. Returns the last, and also the worst if that one disagrees."""
    counted = np.flatnonzero(theirs > _NEGLIGIBLE * np.nan_to_num(theirs).max())
    yearly = [
        Comparison(quantity, float(theirs[each]), float(ours[each]), unit, source, int(years[each]), tolerance)
        for each in counted
    ]
    if not yearly:
        return []
    last, worst = yearly[-1], max(yearly, key=lambda each: np.nan_to_num(abs(each.difference), nan=np.inf))
    return [last] if worst.agrees or worst is last else [last, worst]


def disagreements(comparisons: Sequence[Comparison]) -> list[Comparison]:
    return [each for each in comparisons if not each.agrees]


def _table(program: str, comparisons: Sequence[Comparison]) -> str:
    lines = [f"| Quantity | Unit | {program} | Here | Difference | Within |", "|---|---|--:|--:|--:|---|"]
    for each in comparisons:
        cells = (each.name, each.unit, f"{each.theirs:.7g}", f"{each.ours:.7g}", each.shown_difference)
        limit = f"{each.tolerance:.2g}" if each.quantity == "objective" else f"{each.tolerance:.0%}"
        lines.append(f"| {' | '.join(cells)} | {limit}: {'yes' if each.agrees else 'NO'} |")
    return "\n".join(lines)


def _publish(draft: Draft, citation: str, comparisons: Sequence[Comparison]) -> None:
    """The report prints these beside the results of each run."""
    for each in comparisons:
        if each.in_report:
            number = {"quantity": each.quantity, "year": each.year or "", "value": each.theirs, "unit": each.unit}
            draft.add("published/key_numbers", run="base", **number, source=each.source)
    if "published/key_numbers" in draft.tables:
        reproduces = {"citation": citation, "year": draft.settings["years"]["last"]}
        draft.settings.setdefault("report", {})["reproduces"] = reproduces


def _summary(differing: Sequence[Comparison]) -> str:
    """The first disagreement of each quantity, for the first few quantities."""
    firsts: dict[str, Comparison] = {}
    for each in differing:
        firsts.setdefault(each.quantity, each)
    named = [
        f"{each.name} is {each.ours:.7g} here and {each.theirs:.7g} there ({each.shown_difference})"
        for each in firsts.values()
    ]
    more = ["and more, as the comparison below shows"] if len(named) > _MOST_NAMED else []
    return "; ".join(named[:_MOST_NAMED] + more)


def record_comparison(
    draft: Draft, program: str, file: str, comparisons: Sequence[Comparison], cause: str, citation: str = ""
) -> None:
    """Writes the comparison into the notes and the folder. A disagreement, with its `cause`, opens the verdict.

    The comparisons come in order of importance. `cause` is also printed in the report, so it is plain prose, and its
    first sentence must stand alone.
    """
    if not comparisons:
        note_unreadable(draft, file, "It holds none of the numbers that are compared.")
        return
    draft.comparison = f"With {file}. A series is compared in every year.\n\n{_table(program, comparisons)}"
    _publish(draft, citation or f"{draft.settings['stock']['name']}, as fitted by {program}.", comparisons)
    if not (differing := disagreements(comparisons)):
        draft.verdict += f" Its numbers agree with {program}'s result in {file}."
        return
    finding = f"The folder does not reproduce {program}'s result in {file}"
    first_sentence = cause.partition(". ")[0].removesuffix(".")
    draft.verdict = f"{finding}. {first_sentence}. The first warning has the numbers.\n\n{draft.verdict}"
    draft.warnings.insert(0, f"{finding}: {_summary(differing)}. {cause}")
    if reproduces := draft.settings.get("report", {}).get("reproduces"):
        reproduces["approximation"] = cause


def note_no_result(draft: Draft, sought: str) -> None:
    draft.comparison = f"None was made, because no result ({sought}) lies beside {draft.origin}."


def note_unreadable(draft: Draft, file: str, why: str) -> None:
    draft.comparison = f"None could be made with {file}."
    draft.warnings.insert(0, f"The import could not be checked against {file}. {why}")

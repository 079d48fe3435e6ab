"""Builds a model term by term, and keeps the table of what each explains."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import Any

import numpy as np
from scipy import special

from otolith.deriving.trips.design import MAX_COLUMNS, Term
from otolith.deriving.trips.families import Family
from otolith.deriving.trips.maximising import Fitted, NoFit
from otolith.settings.trips import Stepwise, TripIndex


def term_name(term: Term) -> str:
    return " × ".join(term) or "intercept"


@dataclass(frozen=True)
class Model:
    """A family's chosen terms, by part, and their fit."""

    family: Family
    terms: dict[str, list[Term]]
    fitted: Fitted


class Search:
    """Starts from intercepts, and adds the terms that the settings require or select."""

    def __init__(self, family: Family, options: TripIndex, notes: list[str]) -> None:
        self.family, self.options, self.notes = family, options, notes
        self.trips, self.step = len(family.cells.of_trip), 0
        self.terms: dict[str, list[Term]] = {part: [()] for part in family.parts}
        self.fitted = family.fit({part: family.cells.design([()]) for part in family.parts})
        self.null_deviance = self.fitted.deviance
        self.rows = [
            self._row(family.parts[0], (), self.fitted)
            | {"df": self.fitted.designs[family.parts[0]].rank, "reduction": np.nan, "kept": True}
        ]

    def run(self) -> Model:
        options, known = self.options, self.family.cells.variables
        stepwise, pairs = options.stepwise, [pair for pair in options.interactions if set(pair) <= set(known)]
        mains: list[Term] = [(name,) for name in known]
        optional = stepwise is not None and stepwise.main_effects
        required = [term for term in mains if not optional or term == ("year",) or any(term[0] in p for p in pairs)]
        for terms in (required, pairs):
            for part, term in self._open(terms):
                if (part, term) in self._open([term]):
                    fitted = self._with(part, term)
                    self._keep(part, term, fitted, self._row(part, term, fitted))
        if stepwise:
            self._select(mains, stepwise)
            tried = stepwise.candidates
            self._select(list(combinations(options.factors, 2) if tried is None else tried), stepwise)
        return Model(self.family, self.terms, self.family.settled(self.fitted))

    def _open(self, terms: Sequence[Term]) -> list[tuple[str, Term]]:
        """The terms that each part lacks and may take. An interaction needs its main effects."""
        allowed = self.options.zero_terms
        return [
            (part, term)
            for part, held in self.terms.items()
            for term in terms
            if term not in held and term[::-1] not in held
            if len(term) == 1 or all((name,) in held for name in term)
            if part != "zero" or allowed is None or set(term) <= set(allowed)
        ]

    def _with(self, part: str, term: Term) -> Fitted:
        terms = [*self.terms[part], term]
        if (width := self.family.cells.width(terms)) > MAX_COLUMNS:
            raise NoFit(f"with {term_name(term)} it has {width} coefficients, and the limit is {MAX_COLUMNS}")
        return self.family.fit({**self.fitted.designs, part: self.family.cells.design(terms)}, self.fitted)

    def _left(self, fitted: Fitted) -> int:
        return self.trips - sum(design.rank for design in fitted.designs.values())

    def _row(self, part: str, term: Term, fitted: Fitted) -> dict[str, Any]:
        before, left = self.fitted, self._left(fitted)
        if left < 1:
            raise NoFit(f"{self.trips} trips are too few for {fitted.parameters} coefficients")
        df, gain = fitted.parameters - before.parameters, 2 * (fitted.log_likelihood - before.log_likelihood)
        return {
            "part": part,
            "step": self.step + bool(term),
            "term": term_name(term),
            "df": df,
            "residual_df": left,
            "deviance": fitted.deviance,
            "reduction": 1 - (fitted.deviance / left) / (before.deviance / self._left(before)),
            "p_value": special.chdtrc(df, max(gain, 0)) if df else np.nan,
            "aic": 2 * fitted.parameters - 2 * fitted.log_likelihood,
            "bic": np.log(self.trips) * fitted.parameters - 2 * fitted.log_likelihood,
            "explained": 1 - fitted.deviance / self.null_deviance,
            "kept": False,
        }

    def _keep(self, part: str, term: Term, fitted: Fitted, row: dict[str, Any]) -> None:
        self.terms[part].append(term)
        self.fitted, self.step = fitted, self.step + 1
        self.rows.append(row | {"kept": True})

    def _select(self, terms: Sequence[Term], rule: Stepwise) -> None:
        """Add the best term for as long as it passes. Those left over are listed as they stood at the last step."""
        failed: set[tuple[str, Term]] = set()
        while candidates := [each for each in self._open(terms) if each not in failed]:
            now = next(row for row in reversed(self.rows) if row["kept"])
            rows, best, best_gain = [], None, -np.inf
            for part, term in candidates:
                try:
                    fitted = self._with(part, term)
                    rows.append(row := self._row(part, term, fitted))
                except NoFit as cause:
                    failed.add((part, term))
                    self.notes.append(f"The {part} part could not be tried with {term_name(term)}: {cause}.")
                    continue
                gain = row["reduction"] if rule.criterion == "deviance" else now[rule.criterion] - row[rule.criterion]
                if row["df"] and gain > best_gain:
                    best, best_gain = (part, term, fitted, row), gain
            by_deviance = rule.criterion == "deviance"
            needed = rule.min_reduction if by_deviance else 0
            if not best or best_gain <= needed or (by_deviance and best[3]["p_value"] > rule.significance):
                self.rows += rows
                return
            self._keep(*best)

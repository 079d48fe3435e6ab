"""Refits of changed assessments, each started from the base fit and remembered once finished."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from functools import partial
from typing import Any, TypeVar

from otolith.advice import Benchmarks, benchmarks_if_any
from otolith.errors import InputError
from otolith.estimation import Workers, search
from otolith.fit import Fit
from otolith.inputs import Assessment, Settings, variant
from otolith.storage import DiskCache

Id = TypeVar("Id")
FIT_ONLY: dict[str, Any] = {"ensemble": {}, "projections": None, "savings": None}  # changes that drop what follows


@dataclass(frozen=True)
class Run:
    """A fit, with the settings that it was made under and the benchmarks that follow."""

    settings: Settings
    fit: Fit
    benchmarks: Benchmarks

    @classmethod
    def of(cls, settings: Settings, fit: Fit) -> "Run":
        fit = fit.under(settings)
        return cls(settings, fit, benchmarks_if_any(fit, settings))


def _refit(base: Assessment, start: Fit | None, task: tuple[Assessment, int]) -> Fit:
    assessment, restarts = task
    like = base if base.settings.model == assessment.settings.model else None
    fit = search(assessment, start=start, like=like, restarts=restarts, covariance=False).fit
    if not fit.converged and not restarts:
        return search(assessment, start=fit, like=like, restarts=2, covariance=False).fit
    return fit


@dataclass(frozen=True)
class Refitter:
    """A base run, and the means to refit variations of it."""

    assessment: Assessment
    fit: Fit
    workers: Workers = field(default_factory=Workers)
    memory: DiskCache = field(default_factory=DiskCache)
    skipped: list[str] = field(default_factory=list)  # refits that failed or were not possible, each with its cause

    def refit(
        self, variants: Mapping[Id, Assessment], label: str, restarts: bool = False, afresh: bool = False
    ) -> dict[Id, Run]:
        """Fit each of these assessments, with its `variant_restarts` if asked.

        `afresh` starts each from its own starting values, so that it owes nothing to the base run's data.
        """
        base, start = ("", None) if afresh else (self.assessment.fingerprint(), self.fit)
        keys = {name: (base, each.fingerprint(), restarts) for name, each in variants.items()}
        recalled = {name: self.memory.recall(key, Fit) for name, key in keys.items()}
        fits = {name: fit for name, fit in recalled.items() if fit}
        searches = {name: each.settings.estimation.variant_restarts for name, each in variants.items()}
        # The longest go first, so that no worker is left with one of them at the end.
        waiting = sorted((name for name in variants if name not in fits), key=lambda name: -searches[name])
        tasks = [(variants[name], searches[name] if restarts else 0) for name in waiting]
        self.workers.progress(label, len(fits), len(variants))
        for position, fit in self.workers.as_finished(partial(_refit, self.assessment, start), tasks):
            fits[waiting[position]] = fit
            self.memory.remember(keys[waiting[position]], Fit, fit)
            self.workers.progress(label, len(fits), len(variants))
        return {name: Run.of(each.settings, fits[name]) for name, each in variants.items()}

    def refit_possible(
        self, changes: Mapping[Id, Mapping[str, Any]], label: str, restarts: bool = False, afresh: bool = False
    ) -> dict[Id, Run]:
        """Fit those changes that leave a valid assessment. A long peel, for one, may leave too few data."""
        if self.fit.origin == "given":
            return {}
        variants = {}
        for name, each in changes.items():
            try:
                variants[name] = variant(self.assessment, {**each, **FIT_ONLY})
            except InputError as error:
                self.skipped.append(f"{label.capitalize()}: {name} was left out. {error.problems[0].cause}")
        runs = self.refit(variants, label, restarts, afresh)
        if failed := [str(name) for name, run in runs.items() if not run.fit.converged]:
            count = f"{len(failed)} of {len(changes)}"
            self.skipped.append(f"{label.capitalize()}: {count} refits did not converge ({', '.join(failed)}).")
        return runs


def sensitivities(refitter: Refitter, only: Collection[str] | None = None) -> dict[str, Run]:
    """The sensitivity runs that the settings declare, by id.

    Args:
        refitter: The base run's, from `Stage.refitter`.
        only: The ids to keep to, if not every run is wanted.
    Example:
        >>> sensitivities(refitter)["fox"].fit.converged
        True
    """
    base = refitter.assessment
    wanted = {name: each for name, each in base.settings.sensitivities.items() if only is None or name in only}
    declared = {name: variant(base, each.changes) for name, each in wanted.items()}
    return refitter.refit(declared, "sensitivity runs", restarts=True)

"""The basis of risk of each run that is projected: how far its starting stock and its benchmarks are uncertain."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, Literal

from otolith.advice import benchmarks
from otolith.advice.drawing import as_vector, drawn_starts
from otolith.advice.replicates import ProjectionStart
from otolith.arrays import Floats
from otolith.diagnostics.ensemble import ensemble, kept
from otolith.diagnostics.refits import Refitter, Run
from otolith.diagnostics.retrospective import mohns_rho, peels
from otolith.errors import InputError
from otolith.estimation import search
from otolith.estimation.uncertainty import independent_errors
from otolith.fit import Fit
from otolith.inputs import Assessment, Settings, variant
from otolith.modelling.problem import problem_of
from otolith.randomness import stream
from otolith.settings.key_paths import overlaps
from otolith.settings.projections import Projections

_MOST_PAIRS = 500  # of draws from a covariance


@dataclass(frozen=True)
class RiskBasis:
    """What a run's replicates start from. With recruitment as the basis, all start from its own estimates."""

    kind: Literal["ensemble", "standard_errors", "recruitment"] = "recruitment"
    members: Sequence[ProjectionStart] = ()  # the ensemble's kept runs
    refits: int = 0  # that the ensemble made, kept or not
    errors: Floats | None = None  # of the start's numbers, by [axis, number]
    rho: float | None = None  # of spawning stock, where the start is adjusted for it

    def starts(self, start: ProjectionStart, settings: Settings) -> list[ProjectionStart]:
        if self.kind == "ensemble":
            return list(self.members)
        if self.errors is None:
            return [start]
        assert settings.projections
        pairs = min(math.ceil(settings.projections.replicates / 2), _MOST_PAIRS)
        return drawn_starts(start, self.errors, pairs, stream(settings.seed, "covariance"))


def _inherited_ensemble(base: Settings, changes: Mapping[str, Any]) -> dict[str, Any]:
    """The base run's ensemble, without the draws of whatever the other run sets for itself."""
    tree = base.ensemble.model_dump(mode="json")
    for group in ("draws", "hold"):
        for key in list(tree[group]):
            if any(overlaps(key.split("."), path.split(".")) for path in changes):
                del tree[group][key]
    return tree


def _from_ensemble(refitter: Refitter) -> RiskBasis | None:
    key = ("ensemble", refitter.assessment.fingerprint("ensemble", "benchmarks"), refitter.fit.objective)
    starts = refitter.memory.remembered(
        key, list[ProjectionStart], lambda: [member.start for member in kept(ensemble(refitter)) if member.start]
    )
    return RiskBasis("ensemble", starts, refitter.assessment.settings.ensemble.replicates) if len(starts) > 1 else None


def _from_covariance(refitter: Refitter) -> RiskBasis | None:
    assessment, fit = refitter.assessment, refitter.fit
    if fit.covariance is None:
        return None

    def numbers(moved: Fit) -> Floats:
        return as_vector(ProjectionStart.of(moved, assessment.settings, benchmarks(moved, assessment.settings)))

    key = ("covariance", assessment.fingerprint("benchmarks"), fit.objective)
    errors = refitter.memory.remembered(key, Floats, lambda: independent_errors(problem_of(assessment), fit, numbers))
    return RiskBasis("standard_errors", errors=errors)


def _refitter_of_sensitivity(base: Refitter, name: str, run: Run) -> Refitter:
    """A sensitivity run is stored without its covariance, so that is taken here, at its own optimum."""
    assessment = variant(base.assessment, base.assessment.settings.sensitivities[name].changes)

    def refit() -> tuple[Fit, dict[str, float | None]]:
        found = search(assessment, start=run.fit, restarts=0)
        return found.fit, found.changes

    key = ("sensitivity", assessment.fingerprint(), run.fit.objective)
    fit, reweighting = base.memory.remembered(key, tuple[Fit, dict[str, float | None]], refit)
    return replace(base, assessment=assessment.with_settings(reweighting), fit=fit)


def _with_ensemble(refitter: Refitter, base: Assessment, name: str) -> Refitter:
    """A run of the base run's model that has no ensemble of its own takes the base run's."""
    own, declared = refitter.assessment.settings, base.settings.second_models | base.settings.sensitivities
    if own.ensemble.replicates or not base.settings.ensemble.replicates or own.model != base.settings.model:
        return refitter
    inherited = _inherited_ensemble(base.settings, declared[name].set)
    return replace(refitter, assessment=refitter.assessment.with_settings({"ensemble": inherited}))


def _basis_of_other(refitter: Refitter, base: Assessment, name: str, options: Projections) -> RiskBasis:
    found = None
    if options.uncertainty in ("fullest", "ensemble"):
        try:
            found = _from_ensemble(_with_ensemble(refitter, base, name))
        except InputError:
            found = None  # the run lacks something that the ensemble draws, holds or sifts by
    if not found and options.uncertainty != "recruitment":
        found = _from_covariance(refitter)
    return found or RiskBasis()


def _basis_of_base(refitter: Refitter, members: Sequence[ProjectionStart], options: Projections) -> RiskBasis:
    if options.uncertainty in ("fullest", "ensemble") and len(members) > 1:
        return RiskBasis("ensemble", members, refitter.assessment.settings.ensemble.replicates)
    if options.uncertainty in ("fullest", "standard_errors"):
        return _from_covariance(refitter) or RiskBasis()
    return RiskBasis()


def bases_of_risk(
    models: Mapping[str, Refitter], members: Sequence[ProjectionStart], sensitivities: Mapping[str, Run]
) -> dict[str, RiskBasis]:
    """The basis of risk of the base run, and of each other run that is projected.

    Args:
        models: The refitters of the base run and the second models, by id.
        members, sensitivities: The starts that the base run's ensemble kept, and the sensitivity runs.
    Example:
        >>> bases_of_risk({"base": refitter}, stage.earlier("ensemble"), {})["base"].kind
        'ensemble'
    """
    base = models["base"]
    if not (options := base.assessment.settings.projections):
        return {}
    needs_refits = options.uncertainty != "recruitment" or options.retrospective_adjustment
    bases = {}
    for name in ("base", *options.other_runs):
        run = sensitivities.get(name) or Run.of(models[name].assessment.settings, models[name].fit)
        bases[name] = _basis_of_base(base, members, options) if name == "base" else RiskBasis()
        if not (needs_refits and run.benchmarks and run.fit.converged and run.fit.origin == "estimated"):
            continue
        refitter = _refitter_of_sensitivity(base, name, run) if name in sensitivities else models[name]
        if name != "base":
            bases[name] = _basis_of_other(refitter, base.assessment, name, options)
        if options.retrospective_adjustment:
            rho = mohns_rho(Run.of(refitter.assessment.settings, refitter.fit), peels(refitter))
            bases[name] = replace(bases[name], rho=rho.get("ssb"))
    return bases

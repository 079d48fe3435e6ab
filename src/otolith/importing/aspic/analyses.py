"""What is done with an ASPIC run's model: reweighting, the bootstrap and projections."""

from pathlib import Path

import numpy as np

from otolith.estimation import search
from otolith.importing.aspic.folder import exponent_of
from otolith.importing.aspic.optimum import BOUNDED, SETTINGS
from otolith.importing.aspic.run import Run
from otolith.importing.draft import Draft
from otolith.importing.usual import add_bootstrap, add_projections, rounded

_MOST_REWEIGHTINGS = 100


def reweight(draft: Draft) -> list[str]:
    """Refit until each index's weight is the inverse of its mean square. Returns what went wrong, if anything."""
    assessment, indices = draft.load(), draft.settings["indices"]
    fit, power = search(assessment, covariance=False).fit, 2 if draft.settings["production"].get("loss") else 1
    weights = {name: each.get("weight", 1) for name, each in indices.items() if each.get("use", True)}
    for _ in range(_MOST_REWEIGHTINGS):
        fitted = [each.normalised_residuals for each in fit.series if each.observed.name in weights]
        counts, old = np.array([len(each) for each in fitted]), np.array([*weights.values()])
        squares = np.array([each @ each for each in fitted]) / np.maximum(counts - 2, 1)
        if not (fit.converged and squares.min() > 1e-8):
            break
        new = old / squares ** (1 / power)
        new *= (counts @ old) / (counts @ new)
        weights = dict(zip(weights, new.tolist(), strict=True))
        if np.allclose(new, old, rtol=1e-5):
            for name, weight in weights.items():
                indices[name]["weight"] = rounded(weight)
            draft.inferred.append("`weight` of each index was found by iterative reweighting (IRF), and is now fixed.")
            return []
        changed = assessment.with_settings({f"indices.{name}.weight": weight for name, weight in weights.items()})
        fit = search(changed, start=fit, restarts=0, covariance=False).fit
    return ["Iterative reweighting (IRF) did not settle, so the indices keep the file's weights."]


def add_analyses(draft: Draft, run: Run, file: Path | None = None, *, within_bounds: bool) -> None:
    """`file` is not needed."""
    draft.settings["benchmarks"] = {"current_f_years": ["last", "last"], "current_ssb_year": "last+1"}
    draft.inferred.append("`benchmarks`: status is that of the last year's F and of the biomass after it, as in ASPIC.")
    if run.grid_step >= 1 and run.peak and run.peak.bounds:
        grid = np.arange(run.peak.bounds[0], run.peak.bounds[1] + 1e-9, run.grid_step).tolist()
        profile = {"label": "Exponent", "key": "production.exponent", "values": [exponent_of(each) for each in grid]}
        draft.settings |= {"diagnostics": {"profiles": {"exponent": profile}}} if len(grid) > 2 else {}
    trials = run.trials if run.mode == "BOT" else 0
    add_bootstrap(draft, trials, residuals={"pooled": True, "inflated": True}, bias_corrected=True)
    if within_bounds:
        names = [name for name, key in SETTINGS.items() if name in BOUNDED and key in run.parameters]
        draft.settings["ensemble"]["keep"] = {"off_bounds": names}
        draft.inferred.append("`ensemble.keep`: trials that end on a bound are dropped as in ASPIC, but not replaced.")
    draft.inferred.append(
        "`estimation`: Otolith's search replaces the file's Monte Carlo search, tolerances, restarts and time steps. "
        "The report's intervals have its own coverage, whatever the file's."
    )
    add_projections(draft, "F at MSY")

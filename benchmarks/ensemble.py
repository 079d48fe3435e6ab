"""The snowy grouper ensemble: its speed, its convergence, and its agreement with the published report.

python benchmarks/ensemble.py PATH/TO/snowy_grouper/bam.rdat [--replicates N] [--projections N] [--sample N] [--jobs N]

The ensemble is timed as a user runs it, so its time includes starting the processes and solving the anchors.
Compilation and the base fit come first, and are timed apart.
"""

import argparse
import json
import shutil
import statistics
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd
from measuring import Scores, Usage, measured
from scipy import optimize
from threadpoolctl import threadpool_limits

import otolith
from otolith import storage
from otolith.advice.replicates import ProjectionStart, deterministic, stochastic
from otolith.advice.scenarios import run_scenario
from otolith.diagnostics.ensemble import replicate
from otolith.estimation import search
from otolith.modelling.problem import problem_of
from otolith.workflow.output import Output

PUBLISHED = Path(__file__).resolve().parents[1] / "data" / "snowy-grouper-2020" / "published"
STEEPNESS = {"distribution": "beta", "mean": 0.75095, "sd": 0.14488, "lower": 0.32, "upper": 0.99}
SCENARIOS = {"f_current": {"f": "current"}, "f_75_fmsy": {"f": "msy", "fraction": 0.75}, "f_zero": {"f": 0}}
MEDIANS = {  # the rows of Table 16, by our names
    "f_msy": "fmsy",
    "b_msy": "bmsy",
    "ssb_msy": "ssbmsy",
    "msst": "msst",
    "msy": "msy",
    "r_msy": "rmsy",
    "f_status": "f_current_over_fmsy",
    "msst_status": "ssb_over_msst",
    "stock_status": "ssb_over_ssbmsy",
}


def settings(replicates: int, projections: int) -> dict[str, object]:
    draws = {
        "biology.natural_mortality": {"lower": 0.05, "upper": 0.12},
        "catch_at_age.recruitment.steepness": STEEPNESS,
        "catch_at_age.initial.f": {"lower": 0.12, "upper": 0.19},
    }
    return {
        "second_models": {},
        "diagnostics": {"peels": 0, "hindcast": 0, "leave_one_out": False},
        "ensemble": {"replicates": replicates, "draws": draws, "keep": {"off_bounds": ["log_r0"]}},
        "projections": {
            "last_year": 2039,
            "management_starts": 2023,
            "interim": {"landings": 210, "unit": "klb"},
            "rebuilding": {"year": 2039, "probability": 0.5},
            "replicates": projections,
            "uncertainty": "ensemble",
            "scenarios": SCENARIOS,
        },
    }


def run(folder: Path, out: Path, changes: dict[str, object], jobs: int, until: str) -> Usage:
    assignments = (f"--set={key}={json.dumps(value)}" for key, value in changes.items())
    cache = str(folder.parent / "cache")
    return measured("run", folder, "--out", out, "--jobs", jobs, "--until", until, *assignments, OTOLITH_CACHE=cache)


def ensemble_afresh(folder: Path, out: Path, changes: dict[str, object], jobs: int) -> Usage:
    """No replicate of an earlier run is recalled."""
    shutil.rmtree(Output(out, draft=False).memory("ensemble"), ignore_errors=True)
    return run(folder, out, changes, jobs, "ensemble")


def baseline(assessment: otolith.Assessment) -> tuple[float, float]:
    """CPU seconds and objective of SciPy's L-BFGS-B from the starting values, compilation aside."""
    problem = problem_of(assessment)
    values, parameters = problem.start().copy(), problem.parameters
    free = parameters.phase > 0

    def objective(point: np.ndarray) -> tuple[float, np.ndarray]:
        values[free] = point
        value, gradient = problem.objective(values)
        return value, gradient[free]

    objective(values[free])
    started, bounds = time.process_time(), optimize.Bounds(parameters.lower[free], parameters.upper[free])
    limits = {"gtol": 1e-3, "ftol": 0, "maxiter": 50_000, "maxfun": 50_000}
    found = optimize.minimize(objective, values[free], jac=True, method="L-BFGS-B", bounds=bounds, options=limits)
    return time.process_time() - started, found.fun


def score_refits(scores: Scores, assessment: otolith.Assessment, results: otolith.Results, sample: int) -> None:
    runs = results.table("ensemble_runs")
    for reason, count in results.table("ensemble_counts")[["reason", "count"]].itertuples(index=False):
        scores.note(f"  runs {reason}", str(count))
    share = np.mean((runs["max_gradient"] < 1e-3) | runs["reason"].str.startswith("on_bound"))
    scores.check("Refits with a gradient below 1e-3, or on the bound", f"{share:.1%}", "at least 95%", share >= 0.95)

    # The sample is of all runs, so a run that was dropped in error shows as one that a cold refit improves on.
    gaps, errors, ssb_msy = [], [], results.table("ensemble_values", quantity="ssb_msy").set_index("replicate")["value"]
    for row in runs.sample(min(sample, len(runs)), random_state=1).itertuples():
        changed = replicate(assessment, row.replicate)[0]
        cold = search(changed, like=assessment, restarts=0, covariance=False).fit
        gaps.append(row.objective - cold.objective)
        if row.reason == "kept" and abs(gaps[-1]) < 0.01:
            errors.append(abs(ssb_msy[row.replicate] / otolith.benchmarks(cold, changed.settings)["ssb_msy"] - 1))
    worse, better = sum(gap >= 0.01 for gap in gaps), sum(gap <= -0.01 for gap in gaps)
    scores.check(f"Of {len(gaps)} runs, objectives 0.01 above a cold refit's", str(worse), "none", not worse)
    scores.note("  objectives 0.01 below it", str(better))
    scores.note("  largest excess", f"{max(gaps):.2g}")
    scores.at_most("  largest difference in SSB at MSY, at one optimum", 100 * max(errors, default=np.nan), 0.5, "%")


def score_published(scores: Scores, results: otolith.Results) -> None:
    table = pd.read_csv(PUBLISHED / "benchmarks.csv", index_col="quantity", encoding="utf-8")["ensemble_median"]
    medians = results.table("ensemble_benchmarks").set_index("quantity")["p50"]
    for name, row in MEDIANS.items():
        error = medians[name] / table[row] - 1
        value = f"{medians[name]:.4g} ({error:+.1%})"
        scores.check(f"Table 16 median of {name}", value, f"{table[row]:g} within 5%", abs(error) <= 0.05)
    table = pd.read_csv(PUBLISHED / "projections.csv", index_col=["scenario", "year"], encoding="utf-8")
    for name in SCENARIOS:
        ours = results.table("projections", run=name, quantity="p_rebuilt").set_index("year")["value"]
        published = table["probability_rebuilt"][name]
        scores.note(f"Probability rebuilt in 2039, {name}", f"{ours[2039]:.3f}", f"{published[2039]:.3f}")
        scores.at_most("  largest difference in any year", (ours - published).abs().max(), 0.05)


def projection_seconds(assessment: otolith.Assessment, out: Path) -> float:
    starts = storage.restore(Output(out, draft=False).stage("ensemble") / "state.json", list[ProjectionStart])
    options, times = assessment.settings, []
    assert starts and options.projections
    for scenario in options.projections.scenarios.values():
        started = time.perf_counter()
        run_scenario(deterministic(starts[0], options), stochastic(starts, options), scenario)
        times.append(time.perf_counter() - started)
    return max(times)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("rdat", type=Path)
    for name, default in (("replicates", 4000), ("projections", 20_000), ("sample", 30), ("jobs", 2)):
        parser.add_argument(f"--{name}", type=int, default=default)
    options, scores = parser.parse_args(), Scores()
    count, tenth = options.replicates, max(options.replicates // 10, 2)
    with tempfile.TemporaryDirectory() as temporary, threadpool_limits(1):
        folder, out = Path(temporary) / "snowy", Path(temporary) / "out"
        otolith.import_assessment("bam", options.rdat, folder)
        changes = settings(count, options.projections)
        first, small, full = (
            ensemble_afresh(folder, out, settings(size, options.projections), options.jobs)
            for size in (1, tenth, count)
        )
        scores.note("Compilation, the base fit and one replicate", f"{first.seconds:.3g} s")
        scores.note(f"Wall time of {tenth} refits", f"{small.seconds:.3g} s")
        each = sum(full.cpu.values()) / count
        scores.at_most(f"CPU time a refit, of {count}", each, 0.15, "s")
        scores.at_most(f"Wall time of {count} refits on {options.jobs} cores", full.seconds, 360, "s")
        scores.at_most(f"Wall time of {count} refits over that of {tenth}", full.seconds / small.seconds, 10)
        scores.memory("Ensemble", full)
        scores.memory("Projections", run(folder, out, changes, options.jobs, "projections"))

        assessment, results = otolith.load(folder, changes=changes), otolith.Results(out / "results")
        seconds, objectives = zip(*(baseline(replicate(assessment, number)[0]) for number in range(3)), strict=True)
        ours = results.table("ensemble_runs")["objective"][:3]
        scores.note("Baseline: cold L-BFGS-B, CPU time a refit, mean of 3", f"{statistics.mean(seconds):.3g} s")
        scores.note("  its objective above ours, at most", f"{max(np.array(objectives) - ours):.2g}")
        scores.note("  its time over ours", f"{statistics.mean(seconds) / each:.3g}")
        score_refits(scores, assessment, results, options.sample)
        took = projection_seconds(assessment, out)
        scores.at_most(f"{options.projections} projections of the slowest scenario", took, 3, "s")
        score_published(scores, results)
    scores.finish()


if __name__ == "__main__":
    main()

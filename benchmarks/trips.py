"""Standardising simulated trips: time and memory for 500,000, and the honesty of the CVs.

python benchmarks/trips.py [from_file] [speed] [accuracy]
"""

import json
import multiprocessing
import shutil
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np
import psutil
from measuring import GB, Scores, Usage, measured

from otolith.deriving.trips import standardise
from otolith.settings.trips import TripIndex

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from support.trips import simulate, table

TRIPS, SPECIES, SAMPLES = 500_000, 30, 300
COMMON = {"file": "trips.csv", "effort": ["anglers", "hours"], "factors": ["month", "area", "type"]}
PAIRS = [("month", "area"), ("month", "type"), ("area", "type"), ("year", "area"), ("year", "month"), ("year", "type")]
SELECTED = {"stephens_maccall": {"species": [f"species_{n}" for n in range(SPECIES)]}}
STEPWISE = {"stepwise": {"candidates": PAIRS}}
ZIP, ZINB = {"method": "zero_inflated_poisson"}, {"method": "zero_inflated_negative_binomial"}
LARGE = {
    "Selection, stepwise": SELECTED | STEPWISE,
    "The same, bootstrap of 200": SELECTED | STEPWISE | {"cv": "bootstrap"},
    "All trips, depth, vessel": STEPWISE | {"covariates": "depth", "factors": ["month", "area", "type", "vessel"]},
    "Negative binomial, stepwise": ZINB | STEPWISE,
}
THIN = "Year × area, thin cells"  # a known limit, of which the user is warned
SMALL = {  # trips, settings, simulation
    "Delta-lognormal": (1000, {}, {}),
    "Year × area": (20_000, {"interactions": [("year", "area")]}, {}),
    THIN: (1000, {"interactions": [("year", "area")]}, {}),
    "Bootstrap": (1000, {"cv": "bootstrap", "replicates": 20}, {}),
    "Bootstrap of vessels": (3000, {"cv": "bootstrap", "replicates": 20, "cluster": "vessel"}, {"vessel_sd": 0.4}),
    "Poisson": (1000, ZIP, ZIP),
    "Negative binomial": (1000, ZINB, ZINB),
}


def timed(settings: dict) -> tuple[float, float, float, float]:
    """Wall and CPU seconds, the process's peak memory with the simulated table in it, and the worst error."""
    options = TripIndex(**COMMON | settings)
    species = SPECIES if options.stephens_maccall else 0
    simulated = simulate(TRIPS, years=40, method=options.method, species=species, interaction=0.2)
    records, usage, started, cpu = table(simulated.trips), Usage(), time.perf_counter(), time.process_time()
    index = standardise(records, options, 1)["index"]
    usage.sample(psutil.Process())
    error = np.abs(index["value"] / simulated.trend - 1).max()
    return time.perf_counter() - started, time.process_time() - cpu, max(usage.memory.values()) / GB, error


def from_file(scores: Scores) -> None:
    """`otolith check` on a folder whose index comes from a CSV file of trips, with an empty cache and again."""
    example = Path(__file__).parents[1] / "data" / "simulated-reef-fish"
    with tempfile.TemporaryDirectory() as temporary:
        folder = shutil.copytree(example, Path(temporary) / "stock")
        trips = simulate(TRIPS, years=30, species=SPECIES, interaction=0.2).trips
        trips.assign(year=trips["year"] - trips["year"].max() + 2024).to_csv(folder / "trips.csv", index=False)
        index = json.dumps(COMMON | SELECTED | STEPWISE)
        check = ["check", folder, "--set", f"derive.indices.headboat={index}", "--set", "sensitivities={}"]
        for name in ("From a CSV file", "The same, cached"):
            usage = measured(*check, OTOLITH_CACHE=str(Path(temporary) / "cache"))
            scores.at_most(f"{name}: time", usage.seconds, 120, "s")
            scores.memory(name, usage)


def speed(scores: Scores) -> None:
    for name, settings in LARGE.items():
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as fresh:
            wall, cpu, memory, error = fresh.submit(timed, settings).result()
        scores.at_most(f"{name}: time", wall, 100, "s")
        scores.note(f"{name}: CPU time", f"{cpu:.3g} s")
        scores.at_most(f"{name}: peak memory", memory, 1.3, "GB")
        scores.note(f"{name}: worst error of the index", f"{error:.1%}")


def accuracy(scores: Scores) -> None:
    for name, (size, settings, world) in SMALL.items():
        ratios, cvs, covered = [], [], []
        for seed in range(SAMPLES):
            simulated = simulate(size, seed, **world)
            index = standardise(table(simulated.trips), TripIndex(**COMMON | settings), seed)["index"]
            ratios.append(index["value"] / simulated.trend)
            cvs.append(index["cv"])
            covered.append((index["lower"] < simulated.trend) & (simulated.trend < index["upper"]))
        honesty = np.sqrt(np.mean(np.square(cvs)) / np.mean(np.var(ratios, axis=0) / np.mean(ratios, axis=0) ** 2))
        if name == THIN:
            scores.note(f"{name}: stated CV / true CV", f"{honesty:.2f}")
        else:
            scores.check(f"{name}: stated CV / true CV", f"{honesty:.2f}", "0.9 to 1.1", 0.9 <= honesty <= 1.1)
        scores.note(f"{name}: 95% limits that hold the truth", f"{np.mean(covered):.1%}")
        scores.note(f"{name}: largest bias in a year", f"{np.abs(np.mean(ratios, axis=0) - 1).max():.1%}")


if __name__ == "__main__":
    scores = Scores()
    for part in (from_file, speed, accuracy):
        if part.__name__ in (sys.argv[1:] or [part.__name__]):
            part(scores)
    scores.finish()

"""Fits and renders a simulated stock of ten times the usual size: 100 years, 50 ages and 12 fleets.

python benchmarks/large_stock.py [--draft] [--jobs N] [--keep DIR]
"""

import argparse
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
from measuring import Scores, measured
from render import stages

YEARS, AGES = np.arange(1921, 2021), np.arange(1, 51)
FLEETS = [f"{region} {gear}" for region in ("North", "Central", "South") for gear in ("trawl", "line", "pot", "sport")]
SURVEYS = ["Shelf survey", "Slope survey", "Juvenile survey"]
SAMPLED = YEARS >= 1971
M, R0, STEEPNESS, SIGMA_R, FISH_AGED = 0.08, 5e6, 0.7, 0.4, 200
WEIGHT = 4e-3 * (1 - np.exp(-0.1 * (AGES + 1))) ** 3  # tonnes
MATURITY = 1 / (1 + np.exp(-0.7 * (AGES - 10)))
SELECTIVITY = {
    name: 1 / (1 + np.exp(-0.8 * (AGES - a50)))
    for name, a50 in zip(FLEETS + SURVEYS, [*np.linspace(6, 14, len(FLEETS)), 7, 11, 3], strict=True)
}
SETTINGS = f"""\
stock: {{name: Simulated rockfish}}
years: {{first: {YEARS[0]}, last: {YEARS[-1]}}}
ages: {{first: {AGES[0]}, last: {AGES[-1]}}}
biology: {{natural_mortality: {M}}}
fleets: {{{", ".join(f"{name}: {{cv: 0.05}}" for name in FLEETS)}}}
indices: {{{", ".join(f"{name}: {{cv: 0.2}}" for name in SURVEYS)}}}
catch_at_age:
  recruitment: {{steepness: {STEEPNESS}, sd: {SIGMA_R}}}
estimation: {{restarts: 4, variant_restarts: 0}}
sensitivities:
  high_m: {{label: High M, set: {{biology.natural_mortality: 0.1}}}}
ensemble: {{replicates: 20}}
projections:
  scenarios:
    current: {{f: current}}
    msy: {{f: msy}}
"""


def simulate(random: np.random.Generator) -> tuple[np.ndarray, dict[str, np.ndarray]]:
    """Abundance and each fleet's catch, by [year, age], from textbook equations."""
    peaks = dict(zip(FLEETS, np.linspace(1965, 2000, len(FLEETS)), strict=True))
    full_f = {name: np.interp(YEARS, [YEARS[0], peak, YEARS[-1]], [2e-4, 0.012, 0.003]) for name, peak in peaks.items()}
    fishing = {name: np.outer(f, SELECTIVITY[name]) for name, f in full_f.items()}
    z = M + sum(fishing.values())
    unfished = np.exp(-M * (AGES - AGES[0])) / np.where(AGES[-1] == AGES, 1 - np.exp(-M), 1)
    numbers, ssb0 = [R0 * unfished], R0 * unfished @ (WEIGHT * MATURITY)
    for year in range(len(YEARS) - 1):
        depletion, alive = numbers[-1] @ (WEIGHT * MATURITY) / ssb0, numbers[-1] * np.exp(-z[year])
        expected = 4 * STEEPNESS * R0 * depletion / (1 - STEEPNESS + (5 * STEEPNESS - 1) * depletion)
        recruits = expected * random.lognormal(-(SIGMA_R**2) / 2, SIGMA_R)
        numbers.append(np.array([recruits, *alive[:-2], alive[-2] + alive[-1]]))
    return np.array(numbers), {name: f / z * np.array(numbers) * -np.expm1(-z) for name, f in fishing.items()}


def write_stock(folder: Path) -> np.ndarray:
    """Write the assessment's folder, and return the true spawning stock."""
    random = np.random.default_rng(1)
    numbers, catches = simulate(random)
    surveyed = {name: numbers * SELECTIVITY[name] for name in SURVEYS}
    rows = {name: [] for name in ("landings", "indices", "age_comps", "sample_sizes")}
    for name, fish in (catches | surveyed).items():
        if name in catches:
            values = fish @ WEIGHT * random.lognormal(0, 0.05, len(YEARS))
            rows["landings"].append(pd.DataFrame({"year": YEARS, "fleet": name, "value": values, "unit": "mt"}))
        else:
            values = 1e-6 * fish.sum(axis=1) * random.lognormal(0, 0.2, len(YEARS))
            rows["indices"].append(pd.DataFrame({"year": YEARS, "index": name, "value": values})[SAMPLED])
        aged = random.multinomial(FISH_AGED, fish[SAMPLED] / fish[SAMPLED].sum(axis=1, keepdims=True))
        cells = {"year": np.repeat(YEARS[SAMPLED], len(AGES)), "age": np.tile(AGES, SAMPLED.sum())}
        rows["age_comps"].append(pd.DataFrame({**cells, "source": name, "proportion": aged.ravel() / FISH_AGED}))
        sizes = {"year": YEARS[SAMPLED], "source": name, "kind": "age", "n_fish": FISH_AGED}
        rows["sample_sizes"].append(pd.DataFrame(sizes))
    rows["life_history"] = [pd.DataFrame({"age": AGES, "weight_kg": 1000 * WEIGHT, "maturity": MATURITY})]
    folder.mkdir(parents=True, exist_ok=True)
    for name, parts in rows.items():
        pd.concat(parts).to_csv(folder / f"{name}.csv", index=False, encoding="utf-8")
    (folder / "assessment.yml").write_text(SETTINGS, encoding="utf-8")
    return numbers @ (WEIGHT * MATURITY)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--draft", action="store_true")
    parser.add_argument("--jobs", type=int, default=2)
    parser.add_argument("--keep", type=Path, help="leave the inputs and the report in this folder")
    options, scores = parser.parse_args(), Scores()
    with tempfile.TemporaryDirectory() as temporary:
        work = options.keep or Path(temporary)
        truth, out = write_stock(work / "rockfish"), work / "out"
        scores.note("check", f"{measured('check', work / 'rockfish').seconds:.3g} s")
        render = ("render", work / "rockfish", "--jobs", options.jobs, "--out", out, *["--draft"] * options.draft)
        usage = measured(*render, OTOLITH_CACHE=str(work / "cache"))
        scores.note("First render", f"{usage.seconds:.0f} s")
        scores.note("  CPU time", f"{sum(usage.cpu.values()):.0f} s")
        for stage, took in stages(usage.said).items():
            scores.note(f"  {stage}", took)
        scores.memory("First render", usage)
        numbers = pd.read_csv(out / "results" / "key_numbers.csv", encoding="utf-8").query("run == 'base'")
        converged = bool(numbers.query("quantity == 'converged'")["value"].item())
        scores.check("The base fit converged", "yes" if converged else "no", "yes", converged)
        ssb = numbers.query("quantity == 'ssb'")["value"].to_numpy()[: len(YEARS)]
        scores.note("Mean error of SSB against the simulated truth", f"{100 * np.abs(ssb / truth - 1).mean():.1f} %")
    scores.finish()


if __name__ == "__main__":
    main()

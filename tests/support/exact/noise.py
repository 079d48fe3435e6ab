"""Sampling error. Exact data fit perfectly however they are weighted, so they would hide a misplaced weight."""

from copy import deepcopy

import numpy as np
from support.exact.options import stream

CV, SAMPLE_SIZES = 0.05, (100, 400)


def with_noise(case):
    """Indices get errors and CVs that differ by row. So do a catch-at-age model's catches and samples."""
    case = deepcopy(case)
    options, tables = case.options, case.tables
    random = stream(options.seed, "noise")
    series = ["indices", "landings", "discards"] if options.model == "catch_at_age" else ["indices"]
    for row in (row for name in series for row in tables.get(name, [])):
        row["cv"] = CV * random.uniform(0.5, 1.5)
        row["value"] *= np.exp(random.normal(0, row["cv"]))
    for row in tables.get("sample_sizes", []):
        row["n_fish"] = int(random.integers(*SAMPLE_SIZES))
    for row in tables.get("age_comps", []):
        row["proportion"] = 100 * row["proportion"] * random.uniform(0.8, 1.2)  # as if counted
    return case

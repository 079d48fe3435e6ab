"""ASPIC input files for a stock whose truth is known, which is integrated numerically."""

import numpy as np
from scipy.integrate import solve_ivp

YEARS = range(1980, 2005)
MSY, K, B1, Q = 1000, 10_000, 0.9, 2e-4
EFFORT = np.round(np.interp(YEARS, [1980, 1992, 1997, 2004], [200, 1800, 500, 700]))


def truth(exponent=2.0):
    """Biomass at each year's start, average biomass, and catch."""
    rate = exponent ** (exponent / (exponent - 1)) * MSY / K / (exponent - 1)
    biomass, average = [B1 * K], []
    for f in Q * EFFORT:

        def change(_, state, f=f):
            return rate * state[0] * (1 - (state[0] / K) ** (exponent - 1)) - f * state[0], state[0]

        end, mean = solve_ivp(change, (0, 1), (biomass[-1], 0), rtol=1e-10, atol=1e-8).y[:, -1]
        biomass.append(end)
        average.append(mean)
    return np.array(biomass), np.array(average), Q * EFFORT * average


def series(kinds, exponent=2.0, noise=0.0, seed=0):
    """Each series' type and rows. Only the first may have catches."""
    (biomass, average, catch), random, found = truth(exponent), np.random.default_rng(seed), []
    for kind in kinds:
        level = {"0": biomass[:-1], "2": biomass[1:]}.get(kind[1], average) * {"B": 1, "I": 0.01, "C": Q}[kind[0]]
        level = level * random.lognormal(0, noise, len(YEARS))
        level[random.integers(len(YEARS), size=3 * (kind[0] != "C"))] = -1
        columns = {"CC": (level, catch), "CE": (catch / level, catch)}.get(kind, (level,))
        found.append((kind, [[year, *map(float, row)] for year, *row in zip(YEARS, *columns, strict=True)]))
    return found


def text(data, version=5, model="LOGISTIC YLD SSE", mode="BOT", weights=None):
    count, weights = len(data), weights or [1] * len(data)
    if version == 7:
        lines = ["ASPIC-V7", "# comment", '"A test"', f"{mode} 102 50 95", model, f"{len(YEARS)} {count}", "0 30000"]
        lines += ["1e-8 3e-8 1e-4", "8.0 6 24", "1234", "B1K 0.8 1 0.1 2 penalty 0", "MSY 1300 1 100 9000"]
        lines += ["Fmsy 0.25 1 0.01 2", *(f"q 1e-4 1 {weight} 1e-7 1" for weight in weights)]
        lines += ["pos 50 1 20 80 8.0"] * model.startswith("GEN") + ["DATA"]
    else:
        old = version == 3
        lines = [
            f"'{mode}'  ## mode",
            '"*A test"',
            "'EFF'" if old else model,
            "2",
            "50 80",
            "0 10000",
            "1d-8",
            "3d-8 6",
        ]
        lines += ["1d-4 12", "8d0", "0d0", count, " ".join(map(str, weights)), 1.6 if old else 0.8, "1.3D+03"]
        lines += [0.5 if old else 12000, f"{count}*1d-4", ", ".join("1" * (count + 3)), "100 9000"]
        lines += ["0.02 4" if old else "2000 90000", "1234", f"{len(YEARS)}  ## years"]
    for number, (kind, rows) in enumerate(data, 1):
        lines += [f'"Series {number}, ""{kind}"""', kind, *("\t".join(map(repr, row)) for row in rows)]
    return "\n".join(map(str, lines)) + "\n"


def result_text(msy=MSY, objective=0.0, code=0, years=YEARS):
    """A result file with the truth of the logistic stock."""
    (biomass, average, catch), f_msy = truth(), 2 * MSY / K
    lines = [
        f"PROGRAM STATUS INFORMATION     error code {code:3}",
        f"TOTAL OBJECTIVE FUNCTION:     {objective:.8E}",
        "MANAGEMENT and DERIVED PARAMETER ESTIMATES",
        f"MSY       Maximum sustainable yield     {msy:.3E}",
        f"Bmsy      Stock biomass giving MSY      {K / 2:.3E}",
        f"Fmsy      Fishing mortality rate at MSY {f_msy:.3E}",
        f"B./Bmsy   Ratio: B({YEARS[-1] + 1})/Bmsy    {2 * biomass[-1] / K:.3E}",
        f"F./Fmsy   Ratio: F({YEARS[-1]})/Fmsy    {Q * EFFORT[-1] / f_msy:.3E}",
        "ESTIMATED POPULATION TRAJECTORY",
    ]
    for row, year in enumerate(years):
        lines.append(
            f"{row + 1:3} {year} {Q * EFFORT[row]:9.3f} {biomass[row]:.3E} {average[row]:.3E} {catch[row]:.3E}"
        )
    return "\n".join(lines)

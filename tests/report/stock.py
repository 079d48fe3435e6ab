"""A small `results/` folder of invented numbers, so that the report can be tested without a fit."""

import json
import re
from html import unescape
from pathlib import Path

import numpy as np
import pandas as pd

from otolith.report.building import build_document
from otolith.results import Results
from otolith.results.folder import FORMAT, write_table
from otolith.typesetting import typeset
from otolith.typesetting.document import Document

PROJECT = Path(__file__).resolve().parents[2]
FLEET = "_Rec. H&L 50% / Año #2 $5 to $6 *"
YEARS = np.arange(2001, 2011)
SSB_MSY, MSST, MFMT = 1000.0, 750.0, 0.2
_UNITS = {"f": "per year", "ssb": "mt", "landings": "mt", "biomass": "mt"}


def _settings(projected: bool) -> dict:
    projections = {"last_year": 2013, "rebuilding": {"year": 2013}, "scenarios": {"plan": {"f": "rebuild"}}}
    return {
        "stock": {"name": "Invented stock"},
        "model": "production",
        "years": {"first": 2001, "last": 2010},
        "fleets": {"all_boats": {"label": FLEET}},
        "benchmarks": {"current_f_years": ["last", "last"]},
        "sensitivities": {"low_m": {"label": "Lower M", "set": {"seed": 2}}},
        "projections": projections if projected else None,
    }


def _run(name: str, ssb: float, f: float, converged: bool) -> dict[str, pd.DataFrame]:
    rates = {"f_msy": MFMT, "mfmt": MFMT, "f_oy": 0.15, "f_current": f}
    weights = {"msy": 200, "oy": 187.5, "ssb_msy": SSB_MSY, "ssb_oy": 1250, "msst": MSST, "ssb_current": ssb}
    weights |= {"ssb_unfished": 2000, "carrying_capacity": 2000}
    ratios = {"f_status": f / MFMT, "stock_status": ssb / SSB_MSY, "msst_status": ssb / MSST}
    scalars = [
        {"run": name, "quantity": quantity, "value": value, "unit": unit}
        for unit, values in (("per year", rates), ("mt", weights), ("ratio", ratios))
        for quantity, value in values.items()
    ]
    stock, fishing = np.linspace(1800, ssb, len(YEARS)), np.linspace(0.05, f, len(YEARS))
    series = {"ssb": stock, "f": fishing, "landings": stock * fishing, "relative_f": fishing / MFMT}
    series |= {"relative_ssb": stock / SSB_MSY, "ssb_over_msst": stock / MSST}
    fit = {"run": name, "origin": "estimated", "converged": converged, "objective": 4.0, "parameters": 3}
    fit |= {"max_gradient": 1e-6 if converged else 3.0, "hessian_positive": None, "message": "It ran out of steps."}
    return {
        "benchmarks": pd.DataFrame(scalars),
        "trajectories": _by_year(name, YEARS, series),
        "convergence": pd.DataFrame([fit]),
    }


def _by_year(run: str, years: np.ndarray, series: dict) -> pd.DataFrame:
    return pd.concat(
        pd.DataFrame({"run": run, "quantity": name, "year": years, "value": values, "unit": _UNITS.get(name, "ratio")})
        for name, values in series.items()
    )


def _projections(ssb: list[float], outcome: str, capped: float) -> dict[str, pd.DataFrame]:
    years, stock = np.arange(2011, 2014), np.array(ssb)
    paths = {"ssb": stock, "relative_ssb": stock / SSB_MSY, "f": 0.1, "landings": 80.0}
    summary = {
        "run": "plan",
        "value": 0.1,
        "outcome": outcome,
        "p_rebuilt": 0.0,
        "p_capped": capped,
        "unit": "per year",
    }
    summary["rebuilt_year"] = next(iter(years[stock >= SSB_MSY]), np.nan)
    basis = {"kind": "recruitment", "runs": 1, "abc_runs": 1, "replicates": 1, "f_current": 0.1, "recruitment_sd": 0}
    return {
        "projections": _by_year("plan", years, paths),
        "scenarios": pd.DataFrame([summary]),
        "projection_basis": pd.DataFrame([basis]),
        "catch_limits": _by_year("base", years, {"ofl": 151.4, "yield_at_mfmt": 151.4}).assign(unit="mt"),
    }


def write_results(
    folder: Path,
    ssb: float = 600,
    f: float = 0.1,
    converged: bool = True,
    other: tuple[float, float, bool] | None = None,
    projected: list[float] | None = None,
    outcome: str = "met",
    capped: float = 0.0,
    more: dict[str, list[dict]] | None = None,
    changes: dict | None = None,
    other_changes: dict | None = None,
) -> Results:
    """`other` is the sensitivity run's SSB, F and convergence; `projected` is SSB in the three years ahead.

    `more` are the rows of further tables, `changes` further settings, and `other_changes` those of the other run alone.
    """
    base, sensitivity = _run("base", ssb, f, converged), _run("low_m", *(other or (ssb, f, True)))
    tables = {name: pd.concat([base[name], sensitivity[name]]) for name in base}
    landings = {"run": "base", "kind": "landings", "source": "all_boats", "year": YEARS, "quantity": "landings"}
    tables["data_series"] = pd.DataFrame({**landings, "value": 90.0, "cv": 0.1, "unit": "mt"})
    curve = np.linspace(0, 0.4, 9)
    yields = {
        "run": "base",
        "quantity": "landings",
        "f": curve,
        "value": 2000 * curve * (1 - curve / 0.4),
        "unit": "mt",
    }
    tables["equilibrium"] = pd.DataFrame(yields)
    tables |= _projections(projected, outcome, capped) if projected else {}
    tables |= {name: pd.DataFrame(rows) for name, rows in (more or {}).items()}
    folder.mkdir(parents=True, exist_ok=True)
    for name, table in tables.items():
        write_table(folder / f"{name}.csv", table)
    manifest = {"format": FORMAT, "files": [f"{name}.csv" for name in tables], "assessment": "invented", "key": "0"}
    manifest |= {"last_year": 2010, "seed": 1, "draft": False, "date": "2011-03-01", "inputs": {}}
    manifest["versions"] = {"otolith": "1"}
    settings = dict.fromkeys(("base", "low_m"), _settings(bool(projected)) | (changes or {}))
    settings["low_m"] = settings["low_m"] | (other_changes or {})
    for name, content in (("manifest", manifest), ("settings", settings)):
        (folder / f"{name}.json").write_text(json.dumps(content), encoding="utf-8")
    return Results(folder)


def undrawn(folder: Path, **options) -> Document:
    """The document, with one empty picture in place of every figure."""
    results = write_results(folder / "results", **options)
    blank = b'<svg xmlns="http://www.w3.org/2000/svg" width="9" height="9"/>'
    return build_document(results, folder / "document", lambda function, tasks, label: [blank] * len(tasks))


def report_text(folder: Path, **options) -> str:
    """The words of the whole report, from the project's own chapters."""
    undrawn(folder, **options)
    (page,) = typeset(PROJECT, folder / "document", folder / "text", folder / "out", ["html"])
    body = re.sub(r"<(script|style|nav)\b.*?</\1>", "", page.read_text(encoding="utf-8"), flags=re.DOTALL)
    return " ".join(unescape(re.sub(r"<[^>]+>", "", body)).split())

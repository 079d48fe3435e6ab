"""The invented stock of `bam_stock` as a BAM result file, in the spellings and units that real ones have."""

from typing import NamedTuple

import numpy as np
from support import bam_stock as truth
from support.bam_stock import AGES, KLB, YEARS

MSST_FRACTION = 0.8


class Units(NamedTuple):
    labels: dict
    fish: float
    biomass: float  # tonnes
    catch: float  # tonnes
    ending: str  # of the names of catches in weight


USUAL = Units({"naa": "number fish", "biomass": "metric tons", "landings": "1000 lb whole"}, 1, 1, KLB, "klb")
LARGE = Units({"naa": "billion fish", "biomass": "1000s mt", "landings": "1000s mt"}, 1e9, 1000, 1000, "mt")


class Matrix(NamedTuple):
    values: np.ndarray
    columns: np.ndarray = AGES


def _every_year(at_age):
    return Matrix(np.tile(at_age, (len(YEARS), 1)))


def _control(value, lower, upper, phase=2):
    """Start, bounds, phase, no prior, and the estimate."""
    return np.array([value, lower, upper, phase, value, -0.5, 1, value])


def _controls(stock, units):
    log_r0 = np.log(truth.R0 / units.fish)
    found = {
        "Linf": _control(truth.LINF, 100, 2000, -1),
        "K": _control(truth.K, 0.05, 1, -1),
        "t0": _control(truth.T0, -4, 0, -1),
        "len.cv.val": _control(truth.LENGTH_CV, 0.05, 0.5, -1),
        "log.R0": _control(log_r0, log_r0 - 3, log_r0 + 3, 1),
        "steep": _control(stock.steepness, 0.21, 1, -1),
        "rec.sigma": _control(truth.SIGMA, 0.1, 1, -1),
        "F.init": _control(truth.INITIAL_F, 0, 1, -1),
        "log.dm.agec.cHL": _control(truth.LOG_THETA["age"], -5, 5),
        "log.dm.lenc.rGN": _control(truth.LOG_THETA["length"], -5, 5),
    }
    for code, (a50, slope) in truth.LOGISTIC.items():
        found |= {f"selpar.A50.{code}": _control(a50, 0.5, 7), f"selpar.slope.{code}": _control(slope, 0.1, 10)}
    return found


def _benchmarks(stock, units, status, grid):
    """`status` is the target whose MSST is the stock's."""
    at = stock.at_msy(grid)
    msy = {
        "Fmsy": at["f"],
        "SSBmsy": at["ssb"] / units.biomass,
        "Bmsy": at["biomass"] / units.biomass,
        "Rmsy": at["recruits"] / units.fish,
        f"msy.{units.ending}": at["landings"] / units.catch,
        "msst": MSST_FRACTION * at["ssb"] / units.biomass,
        "Fend.Fmsy.mean": stock.current_f / at["f"],
        "SSBend.SSBmsy": stock.ssb[-1] / at["ssb"],
    }
    proxies = {}
    for name, ratio in (("F30", 0.3), ("F40", 0.4)):
        at = stock.at_spr(ratio, np.linspace(0, 1, 5001))
        proxies |= {
            name: at["f"],
            f"SSB.{name}": at["ssb"] / units.biomass,
            f"msst.{name}": MSST_FRACTION * at["ssb"] / units.biomass,
            f"R.{name}": at["recruits"] / units.fish,
            f"L.{name}.{units.ending}": at["landings"] / units.catch,
            f"Fend.{name}.mean": stock.current_f / at["f"],
            f"SSBend.SSB{name}": stock.ssb[-1] / at["ssb"],
        }
    return msy | ({} if status == "Fmsy" else {"msst": proxies[f"msst.{status}"]}), proxies


def _fisheries(stock, units):
    """Their part of the yearly series, their catches at age, and their weights."""
    series, catches, weights = {}, {}, {}
    for code, f in stock.f.items():
        letter, name = "D" if code.endswith(".D") else "L", code.removesuffix(".D")
        scale = KLB / units.catch if code == "cHL" else 1
        series |= {
            f"F.{code}": f,
            f"{letter}.{name}.ob": stock.observed[code] * scale,
            f"{letter}.{name}.pr": stock.predicted[code] * scale,
            f"cv.{letter}.{name}": np.full(len(YEARS), truth.CATCH_CV),
        }
        catches[f"{letter}n.{name}"] = Matrix(stock.catch[code] / units.fish)
        catches[f"{letter}w.{name}"] = Matrix(stock.catch[code] * stock.catch_weight[code] / units.catch)
        weights[f"wholewgt.{code}.lb"] = _every_year(stock.catch_weight[code] / KLB * 1000)
    for total in ("Ln", "Lw"):
        catches[f"{total}.total"] = Matrix(catches[f"{total}.cHL"].values + catches[f"{total}.rGN"].values)
    series[f"total.L.{units.ending}"] = catches["Lw.total"].values.sum(axis=1)
    return series, catches, weights


def parts_of(stock, units=USUAL, status="Fmsy", highest_f=1.0, step=0.0002):
    """The file's sections. BAM seeks F at MSY from 0 to `highest_f`."""
    grid = np.linspace(0, highest_f, round(highest_f / step) + 1)
    msy, proxies = _benchmarks(stock, units, status, grid)
    series, catches, weights = _fisheries(stock, units)
    labels = units.labels | {"ssb": units.labels["biomass"]}
    trips = np.full(len(YEARS), truth.TRIPS)
    at_age = {
        "age": AGES,
        "prop.female": np.full(len(AGES), 0.5),
        "mat.female": truth.MATURITY,
        "reprod": truth.SPAWNING_OUTPUT * units.fish / units.biomass,
        "M": truth.M,
        "F.initial": stock.initial_f,
    }
    if units is USUAL:
        at_age |= {"wgt.mt": truth.WEIGHT, "wholewgt.wgted.L.klb": stock.pattern[2] / KLB}
    else:
        at_age |= {"weight.spawn": truth.WEIGHT, "weight.middle": 1.2 * truth.WEIGHT}
    return {
        "info": {"title": "An invented run", "species": "Invented snapper", "rec.model": "BH-steep"}
        | {f"units.{name}": label for name, label in labels.items()},
        "parms": {
            "styr": YEARS[0],
            "endyr": YEARS[-1],
            "spawn.time": truth.SPAWNING_TIME,
            "D.mort.rGN": 0.25,
            "BH.biascorr": truth.BIAS,
            "BH.Phi0": truth.PHI0 * units.fish / units.biomass,
            "BH.R0": truth.R0 / units.fish,
            "BH.steep": stock.steepness,
            "R.sigma.par": truth.SIGMA,
            **msy,
        },
        "spr.brps": proxies,
        "parm.cons": _controls(stock, units),
        "parm.tvec": {"year": YEARS, "log.rec.dev": stock.deviations},
        "like": {
            "lk.total": sum(stock.terms.values()),
            "lk.U.sCT": stock.terms["sCT"],
            "lk.agec.cHL": stock.terms["age"],
            "lk.lenc.rGN": stock.terms["length"],
        },
        "N.age": Matrix(stock.numbers / units.fish),
        "N.age.mdyr": Matrix(stock.middle / units.fish),
        "B.age": Matrix(stock.numbers * stock.weight / units.biomass),
        "F.age": Matrix(stock.total_f),
        "Z.age": Matrix(stock.z),
        "size.age.fishery": weights,
        "sel.age": {"sel.v.wgted.tot": stock.pattern[0]}
        | {f"sel.m.{code}": _every_year(truth.selectivity(code)) for code in (*stock.f, "sCT")},
        "comp.mats": {
            "acomp.cHL.ob": Matrix(stock.samples["age"]),
            "acomp.cHL.pr": Matrix(stock.shares["age"]),
            "lcomp.rGN.ob": Matrix(stock.samples["length"], truth.LENGTH_BINS),
            "lcomp.rGN.pr": Matrix(stock.shares["length"], truth.LENGTH_BINS),
        },
        "t.series": {
            "year": YEARS,
            "F.full": stock.total_f.max(axis=1),
            "SSB": stock.ssb / units.biomass,
            "B": (stock.numbers * stock.weight).sum(axis=1) / units.biomass,
            "U.sCT.ob": stock.observed["sCT"],
            "U.sCT.pr": stock.predicted["sCT"],
            "cv.U.sCT": np.full(len(YEARS), truth.INDEX_CV),
            "acomp.cHL.n": trips,
            "lcomp.rGN.n": trips,
            **series,
        },
        "a.series": at_age,
        "eq.series": {"F.eq": grid},
        "CLD.est.mats": catches,
    }


def _quoted(names):
    return "c(" + ", ".join(f'"{name}"' for name in names) + ")"


def as_r(value):
    """R text, to seven digits."""
    if isinstance(value, dict):
        return "structure(list(\n" + ",\n".join(map(as_r, value.values())) + f"),\n.Names = {_quoted(value)})"
    if isinstance(value, Matrix):
        rows, columns = value.values.shape
        names = f"list({_quoted(YEARS)}, {_quoted(value.columns)})"
        return f"structure({as_r(value.values.T.ravel())}, .Dim = c({rows}, {columns}), .Dimnames = {names})"
    if isinstance(value, np.ndarray):
        return "c(" + ", ".join(map(as_r, value)) + ")"
    return f'"{value}"' if isinstance(value, str) else f"{value:.7g}"


def write(folder, parts, renamed=()):
    """`renamed` holds pairs of a name and what the file calls it instead."""
    text = as_r(parts)
    for old, new in renamed:
        assert f'"{old}"' in text, old
        text = text.replace(f'"{old}"', f'"{new}"')
    (folder / "run.rdat").write_text(text, encoding="utf-8")
    return folder / "run.rdat"

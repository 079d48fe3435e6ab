"""The settings of a refit. The file states some; the rest are those under which its numbers follow from each other."""

import math
from itertools import combinations
from typing import Any

import numpy as np

from otolith.arrays import Floats
from otolith.fit import Label
from otolith.importing.bam.controls import parameter, shifted, widest
from otolith.importing.bam.estimates import fishing
from otolith.importing.bam.rdat import Rdat, Source, agree
from otolith.importing.bam.selectivity import add_selectivity
from otolith.importing.bam.weights import stock_weight
from otolith.importing.draft import Draft

Estimates = dict[Label, float]


def _scalars(rdat: Rdat, at: Estimates, names: dict[str, tuple[str, ...]], **labels: str) -> dict[str, Any]:
    """The settings of those scalar parameters that the file has. `labels` are ours, where they differ from the key."""
    found = {key: controls for key, theirs in names.items() if (controls := rdat.controls(*theirs)) is not None}
    at |= {Label(labels.get(key, key)): controls[-1] for key, controls in found.items()}
    return {key: parameter(controls) for key, controls in found.items()}


def relative_year(rdat: Rdat, year: int) -> int | str:
    """A year near the end of the data moves with it."""
    back = int(rdat.years[-1] - year)
    return "first" if year == rdat.years[0] else "last" if not back else f"last-{back}" if back <= 7 else year


def _recruits_spawn(draft: Draft) -> bool:
    history = draft.load({"estimates": "given"}).life_history
    return bool((history.spawning_per_fish + history.spawning_per_tonne)[:, 0].any())


def _recruitment(draft: Draft, rdat: Rdat, at: Estimates) -> dict[str, Any]:
    settings: dict[str, Any] = {}
    if rdat.find("parms", "rec.lag") == 0 and draft.settings["ages"]["first"] == 0 and not _recruits_spawn(draft):
        settings["lag"] = 0
    if (controls := rdat.controls("log.R0")) is not None:
        in_fish = shifted(controls, math.log(rdat.units.numbers.size))
        settings["log_r0"], at[Label("log_r0")] = parameter(in_fish), in_fish[-1]
    settings |= _scalars(rdat, at, {"steepness": ("steep",), "sd": ("rec.sigma",)}, sd="recruitment_sd")
    deviations = rdat.yearly("log.rec.dev", section="parm.tvec")
    if deviations is None or not (known := np.nan_to_num(deviations) != 0).any():
        draft.needed.append("The years of the recruitment deviations.")
        return settings
    years, squares = rdat.years[known].tolist(), deviations[known] ** 2
    at |= {
        Label("recruitment_deviation", year=year): value for year, value in zip(years, deviations[known], strict=True)
    }
    bounds = rdat.find("parm.tvec.cons", "log.rec.dev")
    settings["deviations"] = {
        "years": [relative_year(rdat, years[0]), relative_year(rdat, years[-1])],
        **widest([] if bounds is None else [bounds]),
    }
    settings["likelihood_mean"] = "minus_half_variance"
    draft.inferred.append(f"Recruitment deviations run from {years[0]} to {years[-1]}, with BAM's likelihood.")
    for term, weight_name, order in (("lk.SRearly", "w.R.init", 1), ("lk.SRend", "w.R.end", -1)):
        if penalty := rdat.find("like", term):
            weight = rdat.find("like", weight_name) or 1
            count = int(abs(weight * squares[::order].cumsum() - penalty).argmin())
            window = sorted((years[::order][0], years[::order][count]))
            settings.setdefault("penalties", []).append(
                {"years": [relative_year(rdat, year) for year in window], "weight": weight}
            )
            draft.inferred.append(
                f"Squared recruitment deviations are penalised from {window[0]} to {window[1]}, which gives {term}."
            )
    if rdat.find("parms", "R.autocorr"):
        draft.needed.append("Autocorrelated recruitment, which Otolith does not have.")
    return settings


def _initial(draft: Draft, rdat: Rdat, at: Estimates) -> dict[str, Any]:
    settings = _scalars(rdat, at, {"f": ("F.init",)}, f="initial_f") | {"first_year_survival": "equilibrium"}
    bounds, deviations = rdat.find("parm.avec.cons", "log.Nage.dev"), rdat.find("parm.avec", "log.Nage.dev")
    if bounds is not None and deviations is not None and bounds[2] > 0:
        settings["age_deviations"] = {**widest([bounds]), "weight": rdat.find("like", "w.Nage.init") or 0}
        at |= {
            Label("initial_deviation", age=age): value
            for age, value in zip(rdat.ages[:0:-1].tolist(), deviations[::-1], strict=False)
        }
    early = {source.name: fishing(rdat, source) for source in rdat.fisheries if source.kind == "landings"}
    shares = {name: (np.exp(np.log(f[:3]).mean()), curves[0]) for name, (f, curves) in early.items() if f[:3].all()}
    wanted, level = rdat.find("a.series", "F.initial"), at.get(Label("initial_f"))
    counts = range(min(len(shares), 8), 0, -1) if level and wanted is not None else ()
    for names in (each for count in counts for each in combinations(shares, count)):
        pattern = sum(shares[name][0] * shares[name][1] for name in names) / sum(shares[name][0] for name in names)
        if agree(at[Label("initial_f")] * pattern, wanted, 1e-4):
            draft.inferred.append(
                f"The initial F is shared by {', '.join(names)}, which gives the file's initial F at age."
            )
            return settings | {"fleets": list(names)}
    if level != 0:
        draft.needed.append("How the initial F is spread over ages: no set of fleets gives the file's values.")
    return settings


def _fishing(draft: Draft, rdat: Rdat, at: Estimates) -> dict[str, Any]:
    means, deviations = [], []
    for source in rdat.fisheries:
        f, letter = fishing(rdat, source)[0], source.letter
        observed = rdat.yearly(f"{letter}.{source.name}.ob")
        assert observed is not None
        if (fished := (observed > 0) & (f > 0)).any():
            logs = np.log(f[fished])
            at[Label("log_mean_f", *source)] = logs.mean()
            at |= {
                Label("log_f_deviation", *source, year): value
                for year, value in zip(rdat.years[fished].tolist(), logs - logs.mean(), strict=True)
            }
        if (f[np.isnan(observed)] > 0).any():
            draft.needed.append(f"The rule that gives the {source.kind} of {source.name} an F in years without data.")
        means.append(rdat.controls(f"log.avg.F.{letter}.{source.name}", f"log.avg.F.{source.code}"))
        deviations.append(rdat.find("parm.tvec.cons", f"log.F.dev.{letter}.{source.name}", f"log.F.dev.{source.code}"))
    return {
        "log_mean": widest([each[1:4] for each in means if each is not None]),
        "deviations": widest([each for each in deviations if each is not None]),
        "limit_weight": 0,
    }


def _index(draft: Draft, rdat: Rdat, source: Source, at: Estimates) -> None:
    index = draft.settings["indices"][source.name]
    predicted, curves = rdat.yearly(f"U.{source.name}.pr"), rdat.selectivity(source)
    if predicted is None or curves is None or not (years := predicted > 0).any():
        return
    middle = rdat.numbers * np.exp(-rdat.matrix("Z.age") / 2)
    if "N.age.mdyr" in rdat.parts:
        middle = rdat.matrix("N.age.mdyr") * rdat.units.numbers.size
    for timing, alive in ((0.5, middle), (0, rdat.numbers)):
        for measures, weight in (("numbers", 1), ("weight", stock_weight(rdat))):
            q = (predicted / (alive * curves * weight).sum(axis=1))[years]
            if agree(q / q.mean(), np.ones_like(q), 1e-4):
                index |= {"timing": timing, "measures": measures}
                at[Label("log_q", *source)] = np.log(q.mean())
                controls = rdat.controls(f"log.q.cpue.{source.name}", f"log.q.{source.name}")
                if controls is not None and abs(controls[-1] - np.log(q.mean())) < 1e-3:
                    index["catchability"] = {"log_q": parameter(controls, with_start=False)}
                when = "at mid-year" if timing else "on 1 January"
                draft.inferred.append(f"The index {source.name} follows {measures} {when}, with constant catchability.")
                return
    draft.needed.append(f"The timing, unit or changing catchability of the index {source.name}.")


def _compositions(draft: Draft, rdat: Rdat, at: Estimates) -> dict[str, Any]:
    settings: dict[str, Any] = {"likelihood": "dirichlet_multinomial", "sample_size": "n_trips", "rescale": False}
    for name, measure, source in rdat.compositions:
        code, (long, short) = name[6:], ("agec", "ac") if measure == "age" else ("lenc", "lc")
        spellings = (f"{long}.{code}", f"{code}.{short}", f"{short}.{code}", f"{code}.{long}")
        about = draft.settings["indices" if source.kind == "index" else "fleets"][source.name]
        if not rdat.find("like", *(f"lk.{each}" for each in spellings)):
            about[f"{measure}_comps"] = {"weight": 0}
        elif (controls := rdat.controls(*(f"log.dm.{each}" for each in spellings))) is None:
            draft.needed.append(f"The likelihood of {name}, which is not the Dirichlet-multinomial.")
        else:
            about.setdefault(f"{measure}_comps", {"log_theta": parameter(controls)})
            at[Label(f"log_theta_{measure}", *source)] = controls[-1]
        predicted = rdat.find("comp.mats", f"{name}.pr")
        if measure == "age" and predicted and predicted.values.sum(axis=1).min() < 0.999:
            settings["older_ages"] = "drop"
    if rdat.compositions:
        draft.inferred.append(
            "Compositions are Dirichlet-multinomial, with trips as the sample size, and are not rescaled."
        )
    if "older_ages" in settings:
        draft.inferred.append(
            "Predicted ages above the last bin are dropped, not pooled, since the predictions sum to less than 1."
        )
    return settings


def _offset(draft: Draft, rdat: Rdat) -> float:
    """The small constant under which the indices give the file's likelihood."""

    def misfit(offset: float) -> float:
        gaps = []
        for name in draft.settings["indices"]:
            columns: list[Floats | None] = [
                rdat.yearly(each) for each in (f"U.{name}.ob", f"U.{name}.pr", f"cv.U.{name}")
            ]
            if (term := rdat.find("like", f"lk.U.{name}")) and all(column is not None for column in columns):
                observed, predicted, cv = np.array(columns)
                gaps.append(
                    np.nansum(np.log((predicted + offset) / (observed + offset)) ** 2 / np.log1p(cv**2)) / 2 - term
                )
        return float(np.abs(gaps).sum())

    offset = min((1e-4, 1e-5, 0.0), key=misfit)
    draft.inferred.append(
        f"The lognormal likelihood adds {offset:g} to each value, which best gives the indices' terms."
    )
    return offset


def add_model(draft: Draft, rdat: Rdat) -> Estimates:
    """Returns BAM's estimates under our labels."""
    at: Estimates = {}
    names = {"linf": ("Linf",), "k": ("K",), "t0": ("t0",), "length_cv": ("len.cv.val", "len.cv")}
    growth = {key: value for key, theirs in names.items() if (value := rdat.find("parms", *theirs)) is not None}
    growth |= _scalars(rdat, at, names, k="growth_k")
    if growth.keys() >= {"linf", "k", "t0"}:
        draft.settings["biology"]["growth"] = growth
    elif draft.tables.pop("length_comps", None):
        draft.tables.pop("given_length_comps", None)
        draft.warnings.append("The length compositions are left out, since the file has no growth curve.")
    add_selectivity(draft, rdat, at)
    for source in rdat.surveys:
        _index(draft, rdat, source, at)
    draft.settings["catch_at_age"] = {
        "recruitment": _recruitment(draft, rdat, at),
        "initial": _initial(draft, rdat, at),
        "f": _fishing(draft, rdat, at),
        "lognormal": {"offset": _offset(draft, rdat), "offset_weight_unit": rdat.units.catch.name},
        "compositions": _compositions(draft, rdat, at),
    }
    return at
